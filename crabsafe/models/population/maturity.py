"""What each crab adds to mature biomass."""

import numpy as np

from crabsafe.inputs.spec.schema.harvest import KindOfCrab
from crabsafe.models.backend import Array, stack
from crabsafe.models.parameters import Values
from crabsafe.models.population.curves import curve
from crabsafe.models.population.layout import Layout


def maturity_curves(value: Values, layout: Layout) -> Array:
    """The share at each length that counts as mature, by year and sex."""
    curves = [
        curve(sex.maturity, value, layout, f"model.sexes.{name}.maturity")
        if sex.maturity
        else np.ones((1, len(layout.length)))
        for name, sex in layout.spec.sexes.items()
    ]
    return stack(curves, -2)[..., None, :]


def _mature_states(layout: Layout) -> Array:
    return np.array([[float(state != "immature")] for state in layout.spec.maturities])


def share_mature(value: Values, layout: Layout) -> Array:
    """By year, sex, maturity and bin."""
    return maturity_curves(value, layout) * _mature_states(layout)


def share_of_group(group: KindOfCrab, value: Values, layout: Layout) -> Array:
    """The share of crab that are of a group's sex, size and maturity."""
    sexes = layout.of_sex(*layout.sexes)
    if group.sex:
        sexes = layout.males if group.sex == "male" else 1 - layout.males
    share = sexes * (layout.length >= group.from_length)
    return share * share_mature(value, layout) if group.mature else share


def share_in_mmb(value: Values, layout: Layout) -> Array:
    """Of each crab's weight. Where maturity is a state, the immature count for nothing."""
    shares = layout.males.copy()
    for i, sex in enumerate(layout.spec.sexes.values()):
        if sex.share_in_mmb is not None:
            shares[i] = sex.share_in_mmb
    return maturity_curves(value, layout) * (shares * _mature_states(layout))
