"""Observer samples, pot lifts and fishery effort, as data frames."""

from collections.abc import Collection

import pandas as pd

from crabsafe.errors import quote, suggest
from crabsafe.inputs.files import Files
from crabsafe.inputs.records.roles import Names, index_rows, read_records
from crabsafe.inputs.spec.schema.samples import RecordsSpec
from crabsafe.inputs.tables.columns import Columns, label
from crabsafe.inputs.tables.crab_size import check_lengths
from crabsafe.inputs.tables.lengths import COUNT_NAMES, LENGTH_NAMES
from crabsafe.inputs.tables.species import SPECIES_NAMES, warn_of_species
from crabsafe.inputs.tables.table import YEAR_NAMES

_YEAR: Names = {"year": YEAR_NAMES}
_MONTH: Names = {"month": ("month",)}
_SPECIES: Names = {"species": SPECIES_NAMES}
_MONTHS = "january february march april may june july august september october november december"
_CATEGORY: Names = {"category": ("category", "group")}


def _month(cell: str) -> str:
    text = label(cell)
    for number, name in enumerate(_MONTHS.split(), 1):
        if text in (str(number), name, name[:3]):
            return str(number)
    raise ValueError(f"{quote(cell)} is not a month. Write it as 9, Sep or September.")


def _frame(table: Columns, categories: Collection[str] = (), optional: str = "") -> pd.DataFrame:
    """Every number is required, except in the column whose role is `optional`."""
    spelled = {label(name): name for name in categories}

    def category(cell: str) -> str:
        if label(cell) not in spelled:
            raise ValueError(
                f"{quote(cell)} is not in the spec's 'categories'. {suggest(cell, categories)}"
            )
        return spelled[label(cell)]

    warn_of_species(table)
    readers = {
        "year": table.years,
        "month": lambda role: table.convert(role, _month),
        "category": lambda role: table.convert(role, category),
    }
    return pd.DataFrame(
        {
            role: readers[role](role)
            if role in readers
            else table.numbers(role, required=role != optional, positive=role == "length")
            for role in table.cells
            if not role.startswith("where.") and role != "species"
        }
    )


def _once_each(table: Columns, frame: pd.DataFrame) -> pd.DataFrame:
    keys = [role for role in ("year", "month", "category") if role in frame]
    index_rows(table, list(frame[keys].itertuples(index=False)), " and ".join(keys))
    return frame


def read_length_frequencies(
    files: Files, source: RecordsSpec, categories: Collection[str]
) -> pd.DataFrame:
    required = {**_YEAR, **_CATEGORY, "length": LENGTH_NAMES, "count": COUNT_NAMES}
    table = read_records(files, source, required, _SPECIES)
    frame = _frame(table, categories)
    length, count, year = (frame[role].to_numpy() for role in ("length", "count", "year"))
    check_lengths(table, length, count > 0, year)
    return frame


def read_cpue(files: Files, source: RecordsSpec, categories: Collection[str]) -> pd.DataFrame:
    table = read_records(files, source, {**_YEAR, **_CATEGORY, "cpue": ("cpue", "crab per pot")})
    return _once_each(table, _frame(table, categories, optional="cpue"))


def read_effort(files: Files, source: RecordsSpec) -> pd.DataFrame:
    required = {**_YEAR, "pot_lifts": ("pot lifts", "effort", "pots")}
    table = read_records(files, source, required, {**_MONTH, "catch": ("catch crab",)})
    return _once_each(table, _frame(table))


def read_pots(files: Files, source: RecordsSpec) -> pd.DataFrame:
    required = {
        **_YEAR,
        "soak_hours": ("soak hours", "soak time hours", "soak h"),
        "crab": ("crab", "count", "number"),
    }
    return _frame(
        read_records(files, source, required, {**_MONTH, **_SPECIES}), optional="soak_hours"
    )
