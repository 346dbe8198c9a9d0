"""A year's biomass, as it is reported."""

from math import exp
from statistics import NormalDist

from crabsafe.assessment import Estimate
from crabsafe.estimators.smoothers import Smoothed
from crabsafe.series import Series
from crabsafe.units import Weight

Z_95 = NormalDist().inv_cdf(0.975)


def estimate(
    year: int, value: float, sigma: float | None, survey: Series | None = None
) -> Estimate:
    """A year's biomass with its lognormal 95% interval."""
    seen = survey.values.get(year) if survey else None
    return Estimate(
        year=year,
        estimate=Weight(value),
        low=Weight(value * exp(-Z_95 * sigma)) if sigma else None,
        high=Weight(value * exp(Z_95 * sigma)) if sigma else None,
        observed=None if seen is None else Weight(seen),
        cv=survey.cvs.get(year) if survey else None,
    )


def smoothed_estimates(smoothed: Smoothed, survey: Series) -> list[Estimate]:
    by_year = smoothed.estimates.items()
    return [estimate(year, mmb, smoothed.sigmas.get(year), survey) for year, mmb in by_year]
