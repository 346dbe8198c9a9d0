"""A model's coming season: at any F, in each of two areas, and by the ABC's rule."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crabsafe.assessment import AreaLimit, RuleLimit
from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.methods.steps.ahead import Ahead
from crabsafe.models.estimation import uncertainty
from crabsafe.models.model import Model
from crabsafe.models.outlook.currencies import Currency, rule_for_abc
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.population.fishing import Part
from crabsafe.series import Floats, Role
from crabsafe.units import Weight

_RECENT_YEARS = 3


def ahead(model: Model, x: Floats, free: Any, covariance: Floats, stepped: bool) -> Ahead:
    """x: the estimates. covariance: of those that are `free`."""
    with np.errstate(all="ignore"):
        outlook = Outlook(model, uncertainty.stepped(x, free) if stepped else x[None])

    def catch(f: Any, closed: Any) -> tuple[Floats, Floats]:
        season = outlook.fished_at(f, outlook.numbers)
        return outlook.total(season, Part.DEAD), outlook.total(season, Part.LANDED)

    return Ahead(
        rule=outlook.rule,
        mmb=lambda f: outlook.fished_at(f, outlook.numbers).mmb[..., 0] * outlook.ones,
        catch=catch,
        standard_error=lambda rows: float(uncertainty.standard_errors(rows, covariance)),
    )


def by_area(model: Model, x: Floats) -> dict[str, AreaLimit]:
    """Of one model of two areas. Both are fished at the one F_OFL."""
    with np.errstate(all="ignore"):
        outlook = Outlook(model, x[None])
        _, fished = outlook.limit(outlook.numbers)
        swapped = model.faults.ofl_swaps_capture_and_death_rates
        dead = sum(fished.catch(fleet, Part.DEAD, swapped) for fleet in outlook.season.gears)
    mature = fished.at_mating * fished.rates.share_in_mmb
    past, last = outlook.past, outlook.season.now - 1
    before = past.at_mating * past.rates.share_in_mmb
    return {
        model.spec.label(sex): AreaLimit(
            mmb=Weight(fished.biomass(mature * model.of_sex(sex)).item()),
            last_mmb=Weight(past.biomass(before * model.of_sex(sex))[..., last].item()),
            ofl=Weight(fished.biomass(dead * model.of_sex(sex)).item()),
        )
        for sex in model.sexes
    }


def abc_rule(model: Model, x: Floats) -> RuleLimit | None:
    abc = model.stock.spec.abc
    if not (abc and abc.rule):
        return None
    with np.errstate(all="ignore"):
        outlook = Outlook(model, x[None])
        currency, rule = rule_for_abc(outlook, abc.rule)
        limit = currency.limit(rule, outlook, outlook.numbers)
    f_msy, share = float(rule.f_msy[0]), abc.rule.spawning_share
    if not 0 < f_msy < model.rules.largest_f:
        why = "every F leaves more" if f_msy else "the other fleets alone leave less"
        raise SpecError(
            "abc.rule",
            f"no F leaves {100 * share:g}% of {currency.meaning}, as {why}. Choose another share "
            "or currency: 'crabsafe equilibrium' shows what each F leaves, once this is removed.",
        )
    return RuleLimit(
        currency=currency.name,
        meaning=currency.meaning,
        spawning_share=share,
        f_msy=f_msy,
        bmsy=Weight(rule.bmsy[0]),
        biomass=Weight(limit.biomass[0]),
        ratio=float(limit.biomass[0] / rule.bmsy[0]),
        f=float(limit.f[0]),
        catch=Weight(limit.catch[0]),
    )


def check_currencies(model: Model) -> None:
    """Refuse any that holds no crab."""
    for name in model.stock.spec.reference_points.currencies:
        with np.errstate(all="ignore"):
            Currency(Outlook(model, model.parameters.start[None]), name)


def areas_with_no_index(model: Model) -> Iterator[Caution]:
    """An area with none has a recent biomass that follows from the other's, and its own catch."""
    stock = model.stock
    for sex in model.sexes if model.spec.areas else ():
        keys = [
            f"model.data.{name}.series"
            for name, data in model.spec.data.items()
            if data.series and data.sex in (None, sex)
        ]
        indices = [stock.series(key) for key in keys if stock.role(key) == Role.INDEX]
        latest = max((year for index in indices for year in index.values), default=None)
        if latest is None or latest < stock.spec.season.year - _RECENT_YEARS:
            since = "no index" if latest is None else f"no index after {latest}"
            finding = (
                f"{model.spec.label(sex)} has {since}, so little but its catches and sizes settles "
                "its biomass, and its part of the OFL."
            )
            advice = "Add its index, or check which area each index is of."
            yield Caution("area-without-index", finding, "model.areas", advice=advice)
