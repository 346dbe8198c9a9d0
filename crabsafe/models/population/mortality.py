"""Natural mortality, per year, for each sex and maturity."""

from crabsafe.inputs.spec.schema.population import Mortality
from crabsafe.models.backend import Array, exp, space, stack
from crabsafe.models.parameters import Values
from crabsafe.models.population.layout import Layout, by_year

_USUAL = Mortality()


def natural_mortality(value: Values, layout: Layout) -> Array:
    """By year, sex, maturity and bin."""
    spec = layout.spec
    usual = layout.stock.spec.natural_mortality
    if not spec.mortality:
        return by_year(value(usual))
    bases: dict[str, Array] = {}  # by year and bin, before any changes
    rates: dict[str, Array] = {}
    for name in (*(group for group in spec.groups if group not in spec.mortality), *spec.mortality):
        own = spec.mortality.get(name, _USUAL)
        if own.same_as:
            bases[name] = bases[own.same_as]
            rates[name] = rates[own.same_as]
            continue
        changes = own.changes
        if own.relative_to:
            base = bases[own.relative_to] * exp(value(own.log_offset))[..., None]
        else:
            base = value.base(own.rate or usual)[..., None]
            changes = [*value.parameters.of(own.rate or usual).spec.changes, *changes]
        for larger in own.larger:
            if larger.rate:
                rate = value(larger.rate)[..., None]
            else:
                rate = base * exp(value(larger.log_offset))[..., None]
            applies = layout.length >= larger.from_length - 1e-9  # by midpoint, as a curve's is
            base = space(rate, base).where(applies, rate, base)
        bases[name] = base
        rates[name] = value.changed(base, changes, axes=1)
        if own.changes_with:
            rates[name] = rates[name] * rates[own.changes_with] / bases[own.changes_with]
    each = stack([rates[name] for name in spec.groups], -2)
    return each.reshape(*each.shape[:-2], *layout.shape[:2], -1)


def basic_mortality(layout: Layout, value: Values) -> Array:
    """The M of Tier 4's F_MSY, by year."""
    m = layout.stock.spec.natural_mortality
    return value(m) if layout.rules.tier_4_mortality_has_changes else value.base(m)
