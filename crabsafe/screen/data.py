"""Every number of a stock's data, with what is expected of it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from math import log, sqrt
from statistics import median
from typing import Any

import numpy as np

from crabsafe.cautions import NOWHERE, Place
from crabsafe.series import Grid, Lengths, Records, Role, Series, log_variance
from crabsafe.stock import AnyStock
from crabsafe.surprise import (
    AMOUNT,
    RATIO,
    SIZE,
    Expectation,
    Limits,
    expectations,
    wild_records,
)

_NO_LIMIT_RESTS_ON = ("gmacs", "report", "projection", "harvest_strategy")
_AMOUNTS = (  # the columns of a model's records that are screened
    *("count", "increment", "sample_size", "share_mature", "log_sd"),
    *("length", "release_length", "recapture_length"),
)
_Z_99 = 2.576
_STANDS_FOR_ZERO = 1e-9  # in a curve by year, whose logarithm GMACS takes
_OF_THE_ROW = 0.1  # of the largest cell, in a table by size; the tail of a curve is wild
_FILLED_BINS = 3  # of a sample, or two could be alike by chance
_BY_SIZE = RATIO._replace(most=6.0)  # of so many cells, some are far off by chance
_SHARES_ADD_UP = Limits(least=1.05, most=1.05)


class Measure(Enum):
    VALUE = "value"
    CV = "CV"
    SAMPLE_SIZE = "sample size"
    # These three judge a composition, which is then left out and not replaced.
    MEAN_SIZE = "mean size"
    LARGEST_SHARE = "largest share"
    SUM = "sum over the sizes"


@dataclass(frozen=True)
class Datum:
    """One number. `found` is in the units that the methods work in."""

    key: str
    measure: Measure
    place: Place
    year: int | None
    found: Expectation
    column: str | None = None  # its header
    part: str = ""  # its stratum, or its part of a sum
    record: int | None = None  # its position, in a table that is not by year
    repeats: int | None = None  # an earlier year, whose row is the same in every cell

    @property
    def is_composition(self) -> bool:
        return self.measure in (Measure.MEAN_SIZE, Measure.LARGEST_SHARE, Measure.SUM)

    @property
    def surprising(self) -> bool:
        return self.found.surprising or self.repeats is not None

    @property
    def row(self) -> tuple[object, ...]:
        return self.key, self.part, self.year, self.record


def data_of(stock: AnyStock, with_later_blocks: bool = False) -> list[Datum]:
    """with_later_blocks: also those that come after the limits, such as the harvest strategy."""
    found: list[Datum] = []
    for key, data in stock.data.items():
        if key.partition(".")[0] in _NO_LIMIT_RESTS_ON and not with_later_blocks:
            continue
        if isinstance(data, Series):
            for name, part in (data.strata or data.parts or {"": data}).items():
                found += of_series(key, part, stock.block(key).column, data.spread.header, name)
        elif isinstance(data, Lengths):
            found += _of_lengths(key, data)
        elif isinstance(data, Grid):
            file = stock.block(key).file
            if file not in stock.provenance.inputs:  # it was made from GMACS's files
                data = replace(data, places=dict.fromkeys(data.rows, stock.place(key)))
            found += _of_grid(key, data)
        elif isinstance(data, Records):
            found += _of_records(key, data)
    return found


def _judged(
    key: str,
    measure: Measure,
    values: Mapping[int, float],
    places: Mapping[int, Any],
    limits: Limits,
    **about: Any,
) -> list[Datum]:
    return [
        Datum(key, measure, places.get(year, NOWHERE), year, found, **about)
        for year, found in expectations(values, limits).items()
    ]


def _with_repeats(data: list[Datum], rows: Mapping[int, object]) -> Iterator[Datum]:
    first: dict[object, int] = {}
    earlier = {year: first.setdefault(row, year) for year, row in sorted(rows.items())}
    repeated = {year: other for year, other in earlier.items() if other != year}
    if 2 * len(repeated) >= len(rows):  # then they are set, and not measured
        repeated = {}
    for each in data:
        yield replace(each, repeats=repeated[each.year]) if each.year in repeated else each


def of_series(
    key: str, series: Series, column: str | None, cv_column: str | None, part: str = ""
) -> Iterator[Datum]:
    places, cvs = series.places, series.cvs
    values = _judged(key, Measure.VALUE, series.values, places, AMOUNT, column=column, part=part)
    values = [_within_its_error(each, cvs.get(each.year or 0, 0.0)) for each in values]
    # Round values repeat by chance, but not together with a CV that differs from year to year.
    measured = 2 * len(set(cvs.values())) > len(cvs) > 2
    rows = {y: (x, cvs[y]) for y, x in series.values.items() if x and measured and y in cvs}
    yield from _with_repeats(values, rows)
    if cv_column:
        yield from _judged(key, Measure.CV, cvs, places, AMOUNT, column=cv_column, part=part)


def _within_its_error(datum: Datum, cv: float) -> Datum:
    """A survey of a few crab is wild, and says so by its CV."""
    if datum.found.surprising and log(datum.found.times) < _Z_99 * sqrt(log_variance(cv)):
        return replace(datum, found=replace(datum.found, surprising=False))
    return datum


def _of_lengths(key: str, lengths: Lengths) -> Iterator[Datum]:
    places, shares = lengths.places, lengths.shares
    if column := lengths.sample_size_column:
        sizes = lengths.sample_sizes
        yield from _judged(key, Measure.SAMPLE_SIZE, sizes, places, AMOUNT, column=column)
    mean_sizes = {year: float(np.dot(row, lengths.midpoints)) for year, row in shares.items()}
    filled = {year: row for year, row in shares.items() if np.count_nonzero(row) >= _FILLED_BINS}
    yield from _with_repeats(_judged(key, Measure.MEAN_SIZE, mean_sizes, places, SIZE), filled)
    largest = {year: max(row) for year, row in shares.items()}
    yield from _judged(key, Measure.LARGEST_SHARE, largest, places, RATIO)
    totals = np.array(list(lengths.totals.values()))
    if totals.size and np.median(np.abs(totals / np.median(totals) - 1)) < 0.01:  # not counts
        yield from _judged(key, Measure.SUM, lengths.totals, places, _SHARES_ADD_UP)


def _of_grid(key: str, grid: Grid) -> Iterator[Datum]:
    if len(grid.headers) > 1 and all(abs(sum(row) - 1) < 0.01 for row in grid.rows.values()):
        return  # shares of a year, whose sum is a better check
    limits = _BY_SIZE if len(grid.headers) > 1 else RATIO
    worst: dict[int | None, Datum] = {}
    for i, header in enumerate(grid.headers):
        values = {year: row[i] for year, row in grid.rows.items()}
        if min(values.values(), default=0) < 0:  # a covariate about zero has no ratios
            continue
        values = {year: x for year, x in values.items() if x > _STANDS_FOR_ZERO}
        for each in _judged(key, Measure.VALUE, values, grid.places, limits, column=header):
            largest = max(grid.rows[each.year or 0])
            if max(each.found.value, each.found.expected) > _OF_THE_ROW * largest:
                worst[each.year] = max(each, worst.get(each.year, each), key=_how_far_off)
    yield from worst.values()


def _how_far_off(datum: Datum) -> tuple[bool, float]:
    return datum.surprising, abs(datum.found.value - datum.found.expected)


def _of_records(key: str, records: Records) -> Iterator[Datum]:
    """Tags and molts have no order in time, so each is held against all the others."""
    years = records.columns.get("year")
    for column in (name for name in _AMOUNTS if name in records.columns):
        values = np.array(records.columns[column])
        for i in (*wild_records(values), *wild_records(values, low=True)):
            found = Expectation(values[i], median(values[values > 0]), (), surprising=True)
            place: Any = records.places[i]
            year = years[i] if years else None
            yield Datum(key, Measure.VALUE, place, year, found, column, record=int(i))


def as_written(stock: AnyStock, datum: Datum, number: float) -> float:
    """A value or an expectation of this datum, in the unit of its file."""
    series = stock.data[datum.key]
    if not isinstance(series, Series):
        return number
    size = stock.block(datum.key).unit.size
    if datum.measure is Measure.VALUE:
        return number / size
    part = (series.strata or series.parts).get(datum.part, series)
    error = number * part.values.get(datum.year or 0, 0.0) / size
    return {
        "cv": number,
        "percent": 100 * number,
        "se": error,
        "variance": error**2,
        "log_sd": sqrt(log_variance(number)),
    }[series.spread.kind]


def of_catches(stock: AnyStock, data: Iterable[Datum]) -> list[Datum]:
    """The values of catch among these."""
    return [x for x in data if x.measure is Measure.VALUE and stock.role(x.key) is Role.CATCH]
