"""What each crab adds to mature biomass."""

import numpy as np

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


def share_in_mmb(value: Values, layout: Layout) -> Array:
    """Of each crab's weight. Where maturity is a state, the immature count for nothing."""
    shares = [
        [[float(name == "male") if sex.share_in_mmb is None else sex.share_in_mmb]]
        for name, sex in layout.spec.sexes.items()
    ]
    mature = np.array([[float(state != "immature")] for state in layout.spec.maturities])
    return maturity_curves(value, layout) * (shares * mature)
