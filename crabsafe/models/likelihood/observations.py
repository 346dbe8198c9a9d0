"""Each component's data, laid out on the model's years and bins."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.fishing import Component
from crabsafe.models.parameters import Positions
from crabsafe.models.population.layout import Layout
from crabsafe.seasons import span
from crabsafe.series import Data, Floats, Lengths, Series, log_variance


@dataclass(frozen=True, eq=False)
class Observations:
    """A row for each year with data."""

    spec: Component
    years: tuple[int, ...]
    observed: Floats  # a series with its constant added, or shares by bin
    information: Floats  # 1 / the variance of the logarithm, or the sample size
    weights: Floats
    effort: Floats | None = None  # 0 where there is none
    idle: Floats = field(default_factory=lambda: np.zeros(0))  # information of unfitted catches
    midpoints: Floats | None = None  # of the bins in which lengths are compared
    columns: Positions | None = None  # by row: which of those each of the model's bins counts in

    @property
    def precision(self) -> Floats:
        """What the likelihood takes, before any parameter scales it and the emphasis applies."""
        return self.information * self.weights

    @property
    def used(self) -> NDArray[np.bool_]:
        return self.precision * self.spec.emphasis > 0


def data_key(name: str, spec: Component) -> str:
    return f"model.data.{name}.{'series' if spec.series else 'lengths'}"


def groups(specs: Mapping[str, Component]) -> dict[str, list[str]]:
    """The compositions that sum to 1 together, by the name of their part of the objective."""
    found: dict[str, list[str]] = {}
    for name, spec in specs.items():
        if spec.lengths:
            found.setdefault(spec.joined or name, []).append(name)
    return found


def observe(
    layout: Layout, data: Mapping[str, Data], warnings: list[Caution]
) -> dict[str, Observations]:
    specs, found = layout.spec.data, {}
    for name, spec in specs.items():
        if isinstance(series := data[data_key(name, spec)], Series):
            effort = {**layout.stock.data, **data}.get(f"model.data.{name}.effort")
            found[name] = _series(name, spec, series, effort, layout, warnings)
    for members in groups(specs).values():
        found |= _compositions(members, layout, data, warnings)
    return {name: found[name] for name in specs}


def _years(spec: Component, layout: Layout) -> range:
    """Those in which the model can predict these data."""
    return layout.years if layout.spec.at_year_start(spec) else layout.years[:-1]


def _weights(key: str, spec: Component, years: list[int], allowed: range) -> Floats:
    if not years:
        raise SpecError(key, f"no row in {span(allowed)} is usable. Check the years and the CVs.")
    weights = np.full(len(years), spec.weight)
    for adjustment in spec.adjust:
        weights[np.isin(years, adjustment.years)] *= adjustment.weight
    return weights


def _series(
    name: str,
    spec: Component,
    series: Series,
    given_effort: Data | None,
    layout: Layout,
    warnings: list[Caution],
) -> Observations:
    key, years = f"model.data.{name}", _years(spec, layout)
    cvs = series.cvs | {year: a.cv for a in spec.adjust for year in a.years if a.cv}
    fits_effort = layout.conventions.f_from_effort == "fitted"
    effort = given_effort.values if fits_effort and isinstance(given_effort, Series) else {}
    rows, idle, left_out = {}, [], []
    for year, value in sorted(series.values.items()):
        cv = cvs.get(year) or spec.zero_cv
        information = 1 / log_variance(np.hypot(cv, spec.extra_cv)) if cv else 0.0
        # A closed fishery has no F to fit.
        if year not in years or (spec.catch and not value and not effort.get(year)):
            idle += (
                [information] * layout.conventions.unfitted_catch_constants
                if cv and spec.catch
                else []
            )
        elif year not in cvs and (value > 0 or effort.get(year)):
            raise SpecError(f"{key}.series", f"{year} has no CV. Give 'cv_column' or 'cv'.")
        elif cv and (value + spec.constant > 0 or effort.get(year)):
            rows[year] = (
                (value and value + spec.constant) if effort else value + spec.constant,
                information,
            )
        else:
            left_out.append(year)
    if left_out:
        message = f"with a zero value or CV, {span(left_out)} is not fitted."
        where = series.places.get(left_out[0])
        warnings.append(Caution("unused-rows", message, key, where, left_out))
    weights = _weights(key, spec, list(rows), years)
    observed, information = np.array(list(rows.values())).T
    efforts = np.array([effort.get(year, 0.0) for year in rows]) if effort else None
    return Observations(spec, tuple(rows), observed, information, weights, efforts, np.array(idle))


def _compositions(
    names: list[str], layout: Layout, data: Mapping[str, Data], warnings: list[Caution]
) -> dict[str, Observations]:
    """A member with no sample in a year when another has one saw no crab then."""
    first, found, sizes = layout.spec.data[names[0]], {}, []
    allowed = min((_years(layout.spec.data[name], layout) for name in names), key=len)
    samples = {name: data[data_key(name, layout.spec.data[name])] for name in names}
    years = sorted(
        {y for x in samples.values() if isinstance(x, Lengths) for y in x.shares if y in allowed}
    )
    for name, lengths in samples.items():
        key, spec = f"model.data.{name}", layout.spec.data[name]
        assert isinstance(lengths, Lengths)
        if differing := [k for k in _SHARED if getattr(spec, k) != getattr(first, k)]:
            raise SpecError(
                f"{key}.{differing[0]}", f"this must be as in {names[0]}, to join them."
            )
        weights = _weights(key, spec, years, allowed)
        midpoints, from_data, columns = compared_bins(
            key, spec, np.array(lengths.midpoints), layout, warnings
        )
        n = np.array([lengths.sample_sizes.get(year, 0.0) for year in years])
        n *= (spec.largest_sample_size or n.max()) / (n.max() or 1)
        shares = (
            np.array([lengths.shares.get(y, [0.0] * len(from_data)) for y in years]) @ from_data
        )
        shares, by_row = _pool_tails(shares, columns, spec.tails)
        if len(names) > 1:
            counts = np.array([lengths.totals.get(year, 1.0) for year in years])
            shares *= joined_part(spec.joined_by or layout.conventions.joined_by, counts, n)[
                :, None
            ]
        found[name] = Observations(
            spec, tuple(years), shares, n, weights, midpoints=midpoints, columns=by_row
        )
        sizes.append(n)
    whole = sum(each.observed.sum(axis=1, keepdims=True) for each in found.values())
    return {
        name: replace(each, observed=each.observed / whole, information=np.sum(sizes, axis=0))
        for name, each in found.items()
    }


_SHARED = ("likelihood", "weight", "emphasis", "adjust", "add")


def joined_part(rule: str, counts: Floats, n: Floats) -> Floats:
    """How much one composition counts for among those that it is joined to."""
    return {"counts": counts, "sample-size": n, "counts-times-sample-size": counts * n}[rule]


def _pool_tails(
    shares: Floats, columns: Positions, least: float | None
) -> tuple[Floats, Positions]:
    if least is None:
        return shares, np.tile(columns, (len(shares), 1))
    last = shares.shape[1] - 1
    low = (shares.cumsum(axis=1) > least).argmax(axis=1)[:, None]
    high = np.maximum(last - (shares[:, ::-1].cumsum(axis=1) > least).argmax(axis=1)[:, None], low)
    ends = np.clip(np.arange(last + 1), low, high)
    pooled = [np.bincount(*row, last + 1) for row in zip(ends, shares, strict=True)]
    return np.array(pooled), np.clip(columns, low, high)


def compared_bins(
    key: str, spec: Component, data: Floats, layout: Layout, warnings: list[Caution]
) -> tuple[Floats, Floats, Positions]:
    """As `_common_bins`; but the data of a sex may end at the last bin that it reaches."""
    model = layout.length
    last = layout.spec.sexes[spec.sex].last_bin if spec.sex else None
    if last and len(data) == layout.bins_to(last) and np.allclose(data, model[: len(data)]):
        return data, np.eye(len(data)), np.minimum(np.arange(len(model)), len(data) - 1)
    return _common_bins(key, data, model, warnings)


def _common_bins(
    key: str, data: Floats, model: Floats, warnings: list[Caution]
) -> tuple[Floats, Floats, Positions]:
    """The wider set of bins, a matrix that pools the data to it, and each model bin's column."""
    if len(data) == len(model) and np.allclose(data, model):
        return model, np.eye(len(model)), np.arange(len(model))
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
        message = f"lengths outside {edges[0]:g}-{edges[-1]:g} mm count in the end bins."
        warnings.append(Caution("outside-bins", message, key))
    if wide is model:
        return model, pooling, np.arange(len(model))
    return data, np.eye(len(data)), pooling.argmax(axis=1)
