"""Each component's data, laid out on the model's years and bins."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crabsafe.errors import SpecError
from crabsafe.inputs.schema.model import Component
from crabsafe.seasons import span
from crabsafe.series import Floats, Lengths, Series, log_variance


@dataclass(frozen=True, eq=False)
class Observations:
    """A row for each year from the first with data to the last."""

    spec: Component
    years: range
    observed: Floats  # a series with its constant added, or shares by bin
    information: Floats  # 1 / the variance of the logarithm, or the sample size; 0 with no data
    weights: Floats
    midpoints: Floats | None = None  # of the bins in which lengths are compared
    pooling: Floats | None = None  # from the model's bins to those, if they differ

    @property
    def used(self) -> NDArray[np.bool_]:
        return self.information * self.weights > 0


def observe(
    name: str, spec: Component, data: object, years: range, length: Floats, warnings: list[str]
) -> Observations:
    """years: those in which the model can predict the data. length: its midpoints."""
    key = f"model.data.{name}"
    if isinstance(data, Series):
        rows = _series_rows(key, spec, data, years, warnings)
        midpoints = pooling = None
    else:
        assert isinstance(data, Lengths)
        midpoints, from_data, pooling = _common_bins(
            key, np.array(data.midpoints), length, warnings
        )
        sizes = {year: n for year, n in data.sample_sizes.items() if year in years}
        most = max(sizes.values(), default=1.0)
        scale = (spec.largest_sample_size or most) / most
        rows = {
            year: (np.array(data.shares[year]) @ from_data, n * scale) for year, n in sizes.items()
        }
    if not rows:
        raise SpecError(key, f"no row in {span(years)} is usable. Check the years and the CVs.")
    covered = range(min(rows), max(rows) + 1)
    filler = (rows[covered[0]][0], 0.0)
    observed, information = map(np.array, zip(*(rows.get(y, filler) for y in covered), strict=True))
    weights = np.full(len(covered), spec.weight)
    for adjustment in spec.adjust:
        weights[np.isin(covered, adjustment.years)] *= adjustment.weight
    return Observations(spec, covered, observed, information, weights, midpoints, pooling)


def _series_rows(
    key: str, spec: Component, series: Series, years: range, warnings: list[str]
) -> dict[int, tuple[float, float]]:
    cvs = series.cvs | {year: a.cv for a in spec.adjust for year in a.years if a.cv}
    rows, left_out = {}, []
    for year, value in series.values.items():
        if year not in years or (spec.catch and value == 0):  # a closed fishery has no F to fit
            continue
        if year not in cvs and value > 0:
            raise SpecError(f"{key}.series", f"{year} has no CV. Give 'cv_column' or 'cv'.")
        cv = cvs.get(year) or spec.zero_cv
        if cv and value + spec.constant > 0:
            rows[year] = (value + spec.constant, 1 / log_variance(np.hypot(cv, spec.extra_cv)))
        else:
            left_out.append(year)
    if left_out:
        warnings.append(f"{key}: with a zero value or CV, {span(left_out)} is not fitted.")
    return rows


def _common_bins(
    key: str, data: Floats, model: Floats, warnings: list[str]
) -> tuple[Floats, Floats, Floats | None]:
    """The wider of the two sets of bins, and matrices that pool the data and the model to it."""
    if len(data) == len(model) and np.allclose(data, model):
        return model, np.eye(len(model)), None
    fine, wide = (
        (model, data) if np.diff(data).min() > np.diff(model).min() * 1.001 else (data, model)
    )
    halves = np.diff(wide) / 2
    edges = np.array([wide[0] - halves[0], *(wide[:-1] + halves), wide[-1] + halves[-1]])
    straddles = np.abs(fine[:, None] - edges[1:-1]) < np.diff(fine).min() / 2 * 0.999
    pooling = np.eye(len(wide))[np.searchsorted(edges[1:-1], fine)]
    if straddles.any() or not pooling.any(axis=0).all():
        raise SpecError(
            key,
            f"the data's bins ({data[0]:g}, {data[1]:g} ... {data[-1]:g}) and the model's "
            f"({model[0]:g}, {model[1]:g} ... {model[-1]:g}) must share their edges and their "
            "range. Check the file's headers, or change model.bins.",
        )
    if fine[0] < edges[0] or fine[-1] > edges[-1]:
        warnings.append(
            f"{key}: lengths outside {edges[0]:g}-{edges[-1]:g} mm count in the end bins."
        )
    return (model, pooling, None) if wide is model else (data, np.eye(len(data)), pooling)
