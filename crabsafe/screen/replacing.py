"""A copy of a stock with the expected value in a number's place. The stock itself never changes."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from crabsafe.screen.data import Datum, Measure
from crabsafe.series import Data, Grid, Hauls, Lengths, Records, Series, total
from crabsafe.stock import Spec, Stock


def with_expected(stock: Stock[Spec], data: Iterable[Datum]) -> Stock[Spec]:
    """As if each were typed into its file. A composition has no such value, and stays."""
    changed = dict(stock.data)
    for datum in data:
        changed[datum.key] = _replaced(changed[datum.key], datum)
    return stock.with_data(changed)


def _replaced(data: Data, datum: Datum) -> Data:
    factor = datum.found.expected / datum.found.value
    match data:
        case Series():
            return _in_series(data, datum, factor)
        case Lengths() if datum.measure is Measure.SAMPLE_SIZE:
            return replace(data, sample_sizes=_scaled(data.sample_sizes, datum, factor))
        case Grid():
            i = data.headers.index(datum.column)
            column = _scaled({year: row[i] for year, row in data.rows.items()}, datum, factor)
            rows = {y: (*row[:i], column[y], *row[i + 1 :]) for y, row in data.rows.items()}
            return replace(data, rows=rows)
        case Records() if datum.column and datum.record is not None:
            cells = list(data.columns[datum.column])
            cells[datum.record] = datum.found.expected
            return replace(data, columns=data.columns | {datum.column: cells})
        case Hauls():
            by_year = _scaled(dict.fromkeys(data.year.tolist(), 1.0), datum, factor)
            each = np.array([by_year[year] for year in data.year.tolist()])[data.specimen_haul]
            return replace(
                data,
                sampling_factor=data.sampling_factor * each,
                catch_weight=data.catch_weight * each,
            )
    return data


def _scaled(values: dict[int, float], datum: Datum, factor: float) -> dict[int, float]:
    assert datum.year
    last = max(values, default=0) if datum.found.onward else datum.year
    return {y: factor * x if datum.year <= y <= last else x for y, x in values.items()}


def _in_series(series: Series, datum: Datum, factor: float) -> Series:
    parts = dict(series.strata or series.parts)
    own = parts.get(datum.part, series)
    if datum.measure is Measure.CV:
        own = replace(own, cvs=_scaled(own.cvs, datum, factor))
    elif series.spread.kind in ("se", "variance"):  # which stays as it is written
        cvs = _scaled(own.cvs, datum, 1 / factor)
        own = replace(own, values=_scaled(own.values, datum, factor), cvs=cvs)
    else:
        own = replace(own, values=_scaled(own.values, datum, factor))
    if not parts:
        return own
    parts[datum.part] = own
    added = total(parts.values())
    return replace(
        series,
        values={year: added.values.get(year, x) for year, x in series.values.items()},
        cvs={year: added.cvs.get(year, cv) for year, cv in series.cvs.items()},
        strata=parts if series.strata else {},
        parts={} if series.strata else parts,
    )
