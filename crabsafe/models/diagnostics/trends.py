"""Each index and each mean size over the years, and whether its residuals run in streaks.

The runs test and its limits are those of ss3diags (Carvalho et al. 2021).
"""

from collections.abc import Sequence
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from crabsafe.models.diagnostics.data_fits import data_fits
from crabsafe.models.model import Model
from crabsafe.results.diagnostics import Runs
from crabsafe.series import Floats

_FEWEST_YEARS = 4
_OF_ONE_SIGN = 0.001  # the p of residuals that never change sign
# From control charts: the largest usual step as a multiple of the mean one, and that mean in SDs.
_LARGEST_STEP, _MEAN_STEP = 3.267, 1.128


class Trend(NamedTuple):
    name: str
    kind: str  # index, or mean size
    years: list[int]
    observed: list[float]
    predicted: list[float]


def trends(model: Model, x: Floats) -> list[Trend]:
    series, lengths = data_fits(model, x, model.stock.spec.confidential)
    found = [
        (each.name, "index", each.years, each.observed, each.predicted)
        for each in series
        if not model.spec.data[each.name].catch
    ]
    for each in lengths:
        with np.errstate(invalid="ignore"):  # one of several that are joined may have no crab
            means = (y @ each.midpoints / y.sum(axis=1) for y in (each.observed, each.predicted))
            found.append((each.name, "mean size", each.years, *means))  # type: ignore[arg-type]
    return [
        Trend(name, kind, *(np.array(y)[rows].tolist() for y in (years, observed, predicted)))
        for name, kind, years, observed, predicted in found
        if (rows := (observed > 0) & (predicted > 0)).any()
    ]


def runs_tests(model: Model, x: Floats) -> list[Runs]:
    return [
        runs_test(each.name, each.kind, each.years, np.log(each.observed) - np.log(each.predicted))
        for each in trends(model, x)
        if len(each.years) >= _FEWEST_YEARS
    ]


def runs_test(name: str, kind: str, years: Sequence[int], residuals: Floats) -> Runs:
    """One-sided, against too few runs of one sign."""
    signs = [x > 0 for x in residuals if x]
    runs = 1 + sum(a != b for a, b in pairwise(signs))
    n, pairs = len(signs), 2 * sum(signs) * (len(signs) - sum(signs))
    expected, p = 1 + pairs / max(n, 1), _OF_ONE_SIGN
    if pairs:
        variance = pairs * (pairs - n) / (n**2 * (n - 1))
        p = NormalDist().cdf((runs - expected) / variance**0.5) if variance else 1.0
    steps = np.abs(np.diff(residuals))
    usual = steps[steps < _LARGEST_STEP * steps.mean()]
    limit = 3 * float(usual.mean()) / _MEAN_STEP if len(usual) else 0.0
    outliers = [year for year, x in zip(years, residuals, strict=True) if abs(x) > limit]
    return Runs(
        name, kind, list(years), residuals.tolist(), int(runs), expected, p, limit, outliers
    )
