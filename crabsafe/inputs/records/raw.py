"""The agencies' raw records, with a count of those that each rule drops.

Vessels and permit holders become numbers as they are read, and no message quotes one.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from crabsafe.cautions import Caution
from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.files import Files
from crabsafe.inputs.numbers import bare, gap_reason
from crabsafe.inputs.records import screen
from crabsafe.inputs.records.measures import KM2, TONNES, stated_unit
from crabsafe.inputs.records.roles import Names, wanted_columns
from crabsafe.inputs.records.screen import Records
from crabsafe.inputs.spec.schema.samples import RecordsSpec
from crabsafe.inputs.tables.columns import Columns, label
from crabsafe.inputs.tables.crab_size import warn_if_not_in_mm
from crabsafe.inputs.tables.dates import read_dates
from crabsafe.inputs.tables.filters import where
from crabsafe.inputs.tables.privacy import hide_figures, vessel_name
from crabsafe.inputs.tables.species import SPECIES_NAMES, refuse_several_species
from crabsafe.inputs.tables.stated_units import counts_crab, weight_unit_in
from crabsafe.inputs.tables.table import Wanted, read_table
from crabsafe.series import Floats

Mask = NDArray[np.bool_]
Labels = NDArray[np.object_]  # with "" for what is not known
VESSEL_NAMES = ("adfg", "vessel", "vessel id", "vessel adfg", "adfg number", "vessel name")
_IDENTIFIES = re.compile(
    r"adfg|vessel|permit|holder|processor|captain|skipper|owner|observer|trip|ticket|boat",
    re.IGNORECASE,
)
_NEVER_QUOTED = ("vessel", "vessels", "permit_holder", "trip")
_LONGEST_CRAB = 300.0  # mm
_FEW_RECORDS = 10  # of which each could have a twin by chance


class Dropped(NamedTuple):
    step: str
    file: str
    rule: str
    records: int


@dataclass
class Log:
    """What became of the records of one run."""

    read: dict[str, int] = field(default_factory=dict)
    dropped: list[Dropped] = field(default_factory=list)
    step: str = ""  # the one that is running

    def count(self, file: str, rule: str, records: Any) -> None:
        self.dropped.append(Dropped(self.step, file, rule, int(records)))


@dataclass(frozen=True, eq=False, repr=False)
class Raw:
    """Columns by their role. Each method gives one value for each row, in the file's order."""

    table: Columns
    file: str
    unknown: frozenset[str]
    log: Log
    left_out: Columns | None = None  # the rows that the spec's `where` did not keep

    def __contains__(self, role: str) -> bool:
        return role in self.table

    def __len__(self) -> int:
        return len(self.table.lines)

    @property
    def others(self) -> Self | None:
        return replace(self, table=self.left_out, left_out=None) if self.left_out else None

    def dated(self, years: Any) -> Self:
        return replace(self, table=self.table.dated(years))

    def _distinct(self, role: str) -> tuple[NDArray[np.intp], Columns]:
        """Each row's cell among the distinct ones; and a table of those, at their first lines."""
        positions, cells = pd.factorize(np.array(self.table.cells[role], dtype=object))
        firsts = np.unique(positions, return_index=True)[1]
        lines = [self.table.lines[row] for row in firsts]
        distinct = replace(self.table, cells={role: cells.tolist()}, lines=lines, found_years=None)
        return positions, distinct

    def _is_unknown(self, cell: str) -> bool:
        return bool(gap_reason(bare(cell))) or label(cell) in self.unknown

    def labels(self, role: str, needed: bool = False) -> Labels:
        positions, distinct = self._distinct(role)
        each = ["" if self._is_unknown(cell) else label(cell) for cell in distinct.cells[role]]
        found = np.array(each, dtype=object)[positions]
        if needed:
            self.refuse(found == "", role, "this has no value. Fill it in.")
        return found

    def identities(self, role: str) -> Floats:
        """A number for each vessel or person, which means nothing outside this run.

        It is negative for a cell such as "Unknown", which may be any of the others.
        """
        positions, cells = pd.factorize(self.labels(role))
        names = np.array([vessel_name(cell) for cell in cells], dtype=object)
        numbers = np.where(names == "", -1.0 - np.arange(len(names)), pd.factorize(names)[0])
        return np.where(cells == "", np.nan, numbers)[positions]

    def coded(self, role: str, codes: Mapping[Any, Collection[str]], key: str | None) -> Labels:
        """The name of each row's code. key: of the codes in the spec, if they are there."""
        names = {label(code): name for name, each in codes.items() for code in each}

        def parse(cell: str) -> str:
            if label(cell) not in names and not self._is_unknown(cell):
                fix = f"Correct it, or add it to '{key}'." if key else suggest(cell, codes)
                known = "that the spec knows" if key else "of this column"
                raise ValueError(f"{quote(cell, 12)} is not a code {known}. {fix}")
            return names.get(label(cell), "")

        positions, distinct = self._distinct(role)
        return np.array(distinct.convert(role, parse), dtype=object)[positions]

    def numbers(self, role: str, *, needed: bool = False, positive: bool = False) -> Floats:
        """NaN where it is not known."""
        positions, distinct = self._distinct(role)
        cells, values = distinct.cells[role], np.full(len(distinct.lines), np.nan)
        if distinct.delimiter == "," and distinct.decimal != "comma":  # so most need no thought
            values = pd.to_numeric(pd.Series(cells), errors="coerce").to_numpy(float, copy=True)
        codes = pd.to_numeric(pd.Series(sorted(self.unknown), dtype=object), errors="coerce")
        plain = (values > 0) & (values < 1e15) & ~np.isin(values, codes)
        odd = np.zeros(len(cells), bool)
        odd[~plain] = [label(cells[i]) not in self.unknown for i in np.flatnonzero(~plain)]
        values[~plain] = np.nan
        if odd.any():
            hide_figures(compress(cells, odd))
            values[odd] = distinct.subset(odd.tolist()).numbers(
                role, positive=positive, signed=True
            )
        found = values[positions]
        fix = "Correct it. If it stands for a value that is not known, add it to 'unknown'."
        self.refuse(found < 0, role, f"this is negative. {fix}")
        if needed:
            self.refuse(np.isnan(found), role, "this has no value. Fill it in.")
        return found

    def tonnes(self, role: str, usual: str, *, needed: bool = False) -> Floats:
        """A column of weights. usual: the agency's unit, unless the header names another."""
        header = self.table.headers[role]
        if counts_crab(header):
            finding = f"{quote(header)} is read in {usual}, but its name says that it counts crab."
            self.table.warn_of_file("unit", finding, advice="Name the weights with 'columns'.")
        named = weight_unit_in(header)
        size = named.size if named else TONNES[stated_unit(header, TONNES) or usual]
        return self.numbers(role, needed=needed) * size

    def areas(self, *roles: str) -> list[float]:
        """The size of each column's unit, in square nautical miles. Only their ratio matters."""
        stated = {role: stated_unit(self.table.headers[role], KM2) for role in roles}
        if all(stated.values()):
            return [KM2[str(unit)] / KM2["nmi2"] for unit in stated.values()]
        for role, unit in stated.items():
            if unit not in (None, "nmi2"):
                finding = (
                    f"the column {quote(self.table.headers[role])} is read in square nautical "
                    f"miles, but its name says {unit}."
                )
                advice = "End the headers of both areas with their unit: nmi2, km2 or ha."
                self.table.warn_of_file("unit", finding, advice=advice)
        return [1.0 for _ in roles]

    def sizes(self, *, weighed: bool = False) -> Floats:
        """An impossible size is one crab in a composition, but would swamp a mean weight."""
        found = self.numbers("size", positive=True)
        finding = f"no crab is over {_LONGEST_CRAB:g} mm."
        advice = "Correct it, or add its code to 'unknown'."
        if weighed:
            self.refuse(found > _LONGEST_CRAB, "size", f"{finding} {advice}")
        self.warn("odd-record", found > _LONGEST_CRAB, "size", finding, advice=advice)
        return found

    def years(self, role: str = "year") -> NDArray[np.int64]:
        positions, distinct = self._distinct(role)
        return np.array(distinct.years(role))[positions]

    def dates(self, order: str | None, role: str = "date") -> pd.Series:
        positions, distinct = self._distinct(role)
        days = read_dates(distinct, role, order, self._is_unknown)
        return pd.Series(pd.to_datetime(days, errors="coerce")[positions])

    def refuse(self, faulty: Mask, role: str | None, message: str) -> None:
        self.table.refuse(np.flatnonzero(faulty), role, message)

    def warn(self, name: str, rows: Mask, role: str | None, finding: str, advice: str = "") -> None:
        self.table.warn(name, np.flatnonzero(rows).tolist(), role, finding, advice)

    def screened(self, rows: pd.DataFrame, of: str) -> Records:
        """These rows, once their number and their copies are looked at. of: what they are."""
        records = Records(self.table, rows)
        cells = pd.DataFrame(self.table.cells).loc[rows.index]
        screen.warn_of_copies(records, cells.assign(found_year=rows["year"]), _FEW_RECORDS)
        screen.screen_counts(records, of)
        return records

    def check_crab(self, crab: pd.DataFrame, amount: str) -> None:
        """Of a fishery's crab, or of chelae. amount: the column of how many a row stands for."""
        records = self.screened(crab, "records of crab")
        screen.screen_shares(records, crab[amount], "the sample")
        sizes = records.in_file(crab["size"])
        warn_if_not_in_mm(self.table, "size", sizes, sizes > 0, records.years)

    def drop(self, frame: pd.DataFrame, dropped: Any, rule: str) -> pd.DataFrame:
        """The frame's other rows. Its index is their position in the file."""
        self.log.count(self.file, rule, np.sum(dropped))
        return frame[~np.asarray(dropped, dtype=bool)]

    def marks(self, rows: Iterable[int]) -> Mask:
        return np.isin(np.arange(len(self)), list(rows))


def read_raw(
    files: Files,
    log: Log,
    source: RecordsSpec,
    unknown: Sequence[str],
    required: Names,
    optional: Names | None = None,
) -> Raw:
    """`required` and `optional` give the agency's headers for each role."""
    wanted = wanted_columns(source, required, {"species": SPECIES_NAMES, **(optional or {})})
    wanted |= {f"where.{name}": Wanted([name], "where") for name in source.where}
    whole = source.model_copy(update={"where": {}, "season_starts": None})
    every = table = read_table(files, whole, wanted, private=True)
    for role, header in source.columns.items():
        if role not in _NEVER_QUOTED and _IDENTIFIES.search(header):
            raise InputError(
                f"{table.name}: 'columns' takes {quote(header)} for the {role}, but that column "
                "identifies vessels or people. Name another."
            )
    for name, rule in source.where.items():
        table = _filtered(table, name, rule)
    refuse_several_species(table, source.where)
    log.read[source.file], left_out = len(every.lines), None
    if source.where:
        log.count(source.file, "left out by 'where'", len(every.lines) - len(table.lines))
    if len(table.lines) < len(every.lines):
        left_out = every.subset((~np.isin(every.lines, table.lines)).tolist())
    return Raw(table, source.file, frozenset(map(label, unknown)), log, left_out)


def _filtered(table: Columns, name: str, rule: Any) -> Columns:
    role = f"where.{name}"
    private = {table.headers.get(each) for each in ("vessel", "permit_holder")}
    if not _IDENTIFIES.search(name) and table.headers[role] not in private:
        return where(table, {role: rule})
    said: list[Caution] = []
    finding = f"'where' on {quote(name)} has a value that no row has, or leaves no row."
    advice = "Correct it."
    try:
        kept = where(replace(table, warnings=said), {role: rule})
    except InputError:
        raise InputError(f"{table.name}: {finding} {advice}") from None
    if said:
        table.warn_of_file("unused-setting", finding, advice=advice)
    return replace(kept, warnings=table.warnings)
