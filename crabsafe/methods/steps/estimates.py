"""A year's biomass, as it is reported."""

from math import exp
from statistics import NormalDist

from crabsafe.assessment import Estimate
from crabsafe.series import Series
from crabsafe.units import Weight

_Z_95 = NormalDist().inv_cdf(0.975)


def estimate(
    year: int, value: float, sigma: float | None, survey: Series | None = None
) -> Estimate:
    """A year's biomass with its lognormal 95% interval."""
    low, high = (Weight(value * exp(z * sigma)) if sigma else None for z in (-_Z_95, _Z_95))
    seen = survey.values.get(year) if survey else None
    observed = None if seen is None else Weight(seen)
    return Estimate(
        year, Weight(value), low, high, observed, survey.cvs.get(year) if survey else None
    )
