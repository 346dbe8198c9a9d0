"""Smoothers of a survey's biomass series."""

from dataclasses import dataclass, field
from math import sqrt

import numpy as np

from crabsafe.series import Floats, Series, log_variance

_SMALLEST_SD = 1e-4  # a process SD below this is zero
_LARGEST_SD = 50.0


@dataclass(frozen=True)
class Smoothed:
    estimates: dict[int, float]
    sigmas: dict[int, float] = field(default_factory=dict)  # SDs of the estimates' logarithms
    process_sd: float | None = None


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


def random_effects(survey: Series, first: int, last: int) -> Smoothed:
    """A random walk in log biomass, as in the R package rema.

    survey: values and CVs above zero. first, last: the years to estimate, which span the survey.
    """
    years = range(first, last + 1)
    observed = {
        y - first: (np.log(x), log_variance(survey.cvs[y])) for y, x in survey.values.items()
    }
    sd = _best_process_sd(observed)
    step = 1e-3
    cost, means, variances = _kalman(observed, len(years), sd * np.exp([-step, 0, step]))
    variance = variances[:, 1]
    curvature = (cost[0] - 2 * cost[1] + cost[2]) / step**2
    if sd and curvature > 0:  # the delta method, for the uncertainty of the process SD
        variance = variance + ((means[:, 2] - means[:, 0]) / (2 * step)) ** 2 / curvature
    return Smoothed(
        dict(zip(years, np.exp(means[:, 1]).tolist(), strict=True)),
        dict(zip(years, map(sqrt, variance), strict=True)),
        sd,
    )


def _best_process_sd(observed: dict[int, tuple[float, float]]) -> float:
    """Search a grid and zoom in, which can't stop at the lesser of two peaks."""
    grid = np.geomspace(_SMALLEST_SD, _LARGEST_SD, 200)
    for _ in range(5):
        best = int(np.argmin(_kalman(observed, max(observed) + 1, grid)[0]))
        sd = float(grid[best])
        grid = np.geomspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 41)
    return sd if sd > 2 * _SMALLEST_SD else 0.0


def _kalman(observed: dict[int, tuple[float, float]], n: int, sds: Floats) -> tuple[Floats, ...]:
    """For each process SD: -ln L, and each year's smoothed mean and variance.

    observed: an observation and its variance, by position among the `n` years.
    """
    start, process = min(observed), sds**2
    mean, variance = np.empty((2, n, len(sds)))
    mean[start], variance[start] = observed[start]  # what a flat start leaves after one survey
    cost = np.zeros(len(sds))
    for i in range(start + 1, n):
        mean[i], variance[i] = mean[i - 1], variance[i - 1] + process
        if i in observed:
            value, noise = observed[i]
            error, spread = value - mean[i], variance[i] + noise
            cost += (np.log(spread) + error**2 / spread) / 2
            mean[i] += variance[i] / spread * error
            variance[i] *= noise / spread
    for i in range(n - 2, start - 1, -1):
        gain = variance[i] / (variance[i] + process)
        mean[i] += gain * (mean[i + 1] - mean[i])
        variance[i] = gain * process + gain**2 * variance[i + 1]
    for i in range(start - 1, -1, -1):
        mean[i], variance[i] = mean[i + 1], variance[i + 1] + process
    return cost, mean, variance
