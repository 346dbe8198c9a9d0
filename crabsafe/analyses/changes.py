"""What differs between two stocks, in their settings and in their data."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isclose
from typing import Any

import numpy as np

from crabsafe.assessment import CONF, Value
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.series import Grid, Hauls, Lengths, Records, Series
from crabsafe.stock import AnyStock
from crabsafe.units import Weight

Key = tuple[str, ...]
_NOT_COMPARED = ("scenarios", "published")


@dataclass(frozen=True)
class Setting:
    key: Key
    old: Any
    new: Any


@dataclass(frozen=True)
class Datum:
    series: str
    year: int | None
    kind: str  # added, removed or revised
    what: str  # value, CV, lengths, table or hauls
    old: Value = None
    new: Value = None
    part: str | None = None  # of a row of several numbers: the one that changed most


def setting_changes(old: Any, new: Any, key: Key = ()) -> Iterator[Setting]:
    if isinstance(old, dict) and isinstance(new, dict):
        for name in {**old, **new}:
            if key or name not in _NOT_COMPARED:
                yield from setting_changes(old.get(name), new.get(name), (*key, name))
    elif old != new:
        yield Setting(key, old, new)


def data_changes(first: AnyStock, second: AnyStock, hidden: Collection[int]) -> Iterator[Datum]:
    blocks: Mapping[str, Any] = dict(walk(second.spec))
    for key in (key for key in second.data if key in first.data):
        old, new = first.data[key], second.data[key]
        if isinstance(old, Series) and isinstance(new, Series) and (old.strata or new.strata):
            yield from _by_stratum(
                key, old, new, Weight if blocks[key].unit.kind == "weight" else float
            )
        elif isinstance(old, Grid) and isinstance(new, Grid):
            yield from _by_row(key, "table", old.rows, new.rows, new.headers, ())
        elif isinstance(old, Records):
            if old != new:
                yield Datum(key, None, "revised", "table")
        elif isinstance(old, Series) and isinstance(new, Series):
            kind = Weight if blocks[key].unit.kind == "weight" else float
            secret = () if key.startswith("survey.") else hidden
            for year, how in _yearly(old.values, new.values):
                pair = (x.values.get(year) for x in (old, new))
                was, now = (x if x is None else CONF if year in secret else kind(x) for x in pair)
                yield Datum(key, year, how, "value", was, now)
            for year, _ in _yearly(old.cvs, new.cvs):
                if year in old.values and year in new.values:
                    yield Datum(key, year, "revised", "CV", old.cvs.get(year), new.cvs.get(year))
        elif isinstance(old, Lengths) and isinstance(new, Lengths):
            before, after = (
                {y: (x.sample_sizes[y], *s) for y, s in x.shares.items()} for x in (old, new)
            )
            if old.midpoints != new.midpoints:  # so no row is the same, and none can be paired
                before = dict.fromkeys(before, ())
            parts = ["sample size", *(f"share at {length:g} mm" for length in new.midpoints)]
            yield from _by_row(key, "lengths", before, after, parts, hidden)
        elif isinstance(old, Hauls) and isinstance(new, Hauls) and set(new.years) - set(old.years):
            yield from (Datum(key, y, "added", "hauls") for y in new.years if y not in old.years)
        elif not all(
            np.array_equal(a, b, equal_nan=getattr(a, "dtype", None) == np.float64)
            for a, b in zip(vars(old).values(), vars(new).values(), strict=True)
        ):
            yield Datum(key, None, "revised", "hauls")


def _by_row(
    key: str,
    what: str,
    old: Mapping[int, tuple[float, ...]],
    new: Mapping[int, tuple[float, ...]],
    parts: Sequence[str],
    hidden: Collection[int],
) -> Iterator[Datum]:
    for year, how in _yearly(old, new):
        if how != "revised" or len(old[year]) != len(new[year]):
            yield Datum(key, year, how, what)
            continue
        i = int(np.abs(np.subtract(new[year], old[year])).argmax())
        before, after = (CONF if year in hidden else row[year][i] for row in (old, new))
        yield Datum(key, year, how, what, before, after, parts[i])


def _by_stratum(key: str, old: Series, new: Series, kind: type) -> Iterator[Datum]:
    for name in {**old.strata, **new.strata}:
        a, b = (each.strata.get(name, Series({})) for each in (old, new))
        for year, how in _yearly(a.values, b.values):
            was, now = (
                x if x is None else kind(x) for x in (a.values.get(year), b.values.get(year))
            )
            yield Datum(
                key,
                year,
                "revised" if how == "added" and year in old.years else how,
                f"value, {name}",
                was,
                now,
            )
        for year, _ in _yearly(a.cvs, b.cvs):
            if year in a.values and year in b.values:
                yield Datum(key, year, "revised", f"CV, {name}", a.cvs.get(year), b.cvs.get(year))


def _yearly(old: Mapping[int, Any], new: Mapping[int, Any]) -> Iterator[tuple[int, str]]:
    for year in sorted({*old, *new}):
        if year not in old or year not in new:
            yield year, "added" if year in new else "removed"
        elif old[year] != new[year] and not (
            isinstance(old[year], float) and isclose(old[year], new[year], rel_tol=1e-12)
        ):
            yield year, "revised"
