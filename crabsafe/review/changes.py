"""What differs between two stocks, in their settings and in their data."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import isclose
from typing import Any

import numpy as np

from crabsafe.assessment import CONF, Value
from crabsafe.inputs.schema.base import LengthsSpec, SeriesSpec, walk
from crabsafe.series import Data, Grid, Lengths, Records, Series
from crabsafe.stock import Stock
from crabsafe.units import Weight

Key = tuple[str, ...]
# These say how to read a file, so their effect is a change in the data.
_READING = {
    *SeriesSpec.model_fields,
    *LengthsSpec.model_fields,
    "hauls",
    "specimens",
    "strata",
    "groups",
    "leave_out",
    "retows",
    "years",
}
_NOT_COMPARED = ("scenarios", "published")
_NO_EFFECT = (
    "report",
    "projection",
    "harvest_strategy",
    "gmacs",
    "name",
    "species",
    "description",
    "notes",
    "rebuilding",
    "history",
    "confidential",
    "preliminary",
)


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
    what: str  # value, CV, lengths or hauls
    old: Value = None
    new: Value = None


@dataclass(frozen=True)
class Change:
    """One thing that can be applied alone."""

    label: str
    settings: list[Setting] = field(default_factory=list)
    data: dict[str, Data] = field(default_factory=dict)
    after: "Change | None" = None
    years: frozenset[int] = frozenset()  # whose catch it revises


def setting_changes(old: Any, new: Any, key: Key = ()) -> Iterator[Setting]:
    if isinstance(old, dict) and isinstance(new, dict):
        for name in {**old, **new}:
            if key or name not in _NOT_COMPARED:
                yield from setting_changes(old.get(name), new.get(name), (*key, name))
    elif old != new:
        yield Setting(key, old, new)


def data_changes(first: Stock[Any], second: Stock[Any], hidden: Collection[int]) -> Iterator[Datum]:
    blocks: Mapping[str, Any] = dict(walk(second.spec))
    for key in (key for key in second.data if key in first.data):
        old, new = first.data[key], second.data[key]
        if isinstance(old, Series) and isinstance(new, Series) and (old.strata or new.strata):
            yield from _by_stratum(
                key, old, new, Weight if blocks[key].unit.kind == "weight" else float
            )
        elif isinstance(old, Grid | Records):
            yield from [Datum(key, None, "revised", "table")] * (old != new)
        elif isinstance(old, Series) and isinstance(new, Series):
            kind = Weight if blocks[key].unit.kind == "weight" else float
            secret = () if key.startswith("survey.") else hidden
            for year, how in _yearly(old.values, new.values):
                pair = (x.values.get(year) for x in (old, new))
                yield Datum(
                    key,
                    year,
                    how,
                    "value",
                    *(x if x is None else CONF if year in secret else kind(x) for x in pair),
                )
            for year, _ in _yearly(old.cvs, new.cvs):
                if year in old.values and year in new.values:
                    yield Datum(key, year, "revised", "CV", old.cvs.get(year), new.cvs.get(year))
        elif isinstance(old, Lengths) and isinstance(new, Lengths):
            rows = (
                {y: (x.sample_sizes[y], *x.midpoints, *s) for y, s in x.shares.items()}
                for x in (old, new)
            )
            yield from (Datum(key, year, how, "lengths") for year, how in _yearly(*rows))
        elif not all(
            np.array_equal(a, b, equal_nan=getattr(a, "dtype", None) == np.float64)
            for a, b in zip(vars(old).values(), vars(new).values(), strict=True)
        ):
            yield Datum(key, None, "revised", "hauls")


def _by_stratum(key: str, old: Series, new: Series, kind: type) -> Iterator[Datum]:
    for name in {**old.strata, **new.strata}:
        a, b = (each.strata.get(name, Series({})) for each in (old, new))
        for year, how in _yearly(a.values, b.values):
            pair = (x if x is None else kind(x) for x in (a.values.get(year), b.values.get(year)))
            yield Datum(
                key,
                year,
                "revised" if how == "added" and year in old.years else how,
                f"value, {name}",
                *pair,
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


def steps(
    first: Stock[Any], second: Stock[Any], settings: list[Setting], data: list[Datum]
) -> list[Change]:
    """Revised data first, then new data, then each setting."""
    revisions, additions = [], []
    for key in dict.fromkeys(datum.series for datum in data):
        old, new = first.data[key], second.data[key]
        added = {d.year for d in data if d.series == key and d.kind == "added"}
        others = [d.year for d in data if d.series == key and d.kind != "added"]
        revision = None
        if others:
            years = frozenset(() if key.startswith("survey.") else filter(None, others))
            revision = Change(
                f"Revised data: {key}", data={key: _without(new, added, old)}, years=years
            )
            revisions.append(revision)
        if added:
            additions.append(Change(f"New data: {key}", data={key: new}, after=revision))
    changes = []
    for setting in settings:
        name, block = ".".join(setting.key), None
        for depth in range(len(setting.key)):
            if ".".join(setting.key[:depth]) in second.data:
                block = setting.key[depth]
        if setting.key[0] not in _NO_EFFECT and (block not in _READING or block == "years"):
            changes.append(Change(name, [setting]))
    return revisions + additions + changes


def _without(new: Data, added: set[int | None], old: Data) -> Data:
    if isinstance(new, Series) and isinstance(old, Series):
        kept = new.keep(lambda year: year not in added)
        return replace(
            kept, gaps={y: why for y, why in kept.gaps.items() if y not in added or y in old.gaps}
        )
    if isinstance(new, Lengths):
        rows = [
            {y: x for y, x in table.items() if y not in added}
            for table in (new.shares, new.sample_sizes)
        ]
        return replace(new, shares=rows[0], sample_sizes=rows[1])  # type: ignore[arg-type]
    return new
