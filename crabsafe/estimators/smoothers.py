"""Smoothers of a survey's biomass series."""

from dataclasses import dataclass, field

import numpy as np

from crabsafe.results.estimates import SmootherFit
from crabsafe.series import Series, log_variance


@dataclass(frozen=True, eq=False, repr=False)
class Smoothed:
    estimates: dict[int, float]
    sigmas: dict[int, float] = field(default_factory=dict)  # SDs of the estimates' logarithms
    process_sd: float | None = None  # if there is only one
    fit: SmootherFit | None = None


def running_average(survey: Series, log_weights: bool = True) -> Smoothed:
    """The weighted mean of each year and its two neighbours (Szuwalski et al. 2015).

    Weights are 1 / ln(1 + CV^2), or else 1 / (CV x estimate)^2. A year with none is skipped.
    """
    variances = {
        year: float(log_variance(cv)) if log_weights else (cv * survey.values[year]) ** 2
        for year, cv in survey.cvs.items()
    }
    estimates = {}
    for year in range(min(survey.values), max(survey.values) + 1):
        if window := [y for y in (year - 1, year, year + 1) if variances.get(y)]:
            weights = [1 / variances[y] for y in window]
            estimates[year] = float(np.average([survey.values[y] for y in window], weights=weights))
    return Smoothed(estimates)
