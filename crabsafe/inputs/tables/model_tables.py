"""A model's other tables: rows by year, tag recaptures, molt increments and maturity."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from crabsafe.errors import InputError
from crabsafe.inputs.files import Files
from crabsafe.inputs.spec.schema.base import GridSpec, Source
from crabsafe.inputs.tables.columns import Columns
from crabsafe.inputs.tables.table import Wanted, read_table
from crabsafe.inputs.tables.yearly import refuse_repeats, year_column
from crabsafe.series import Grid, Records

# By key in the spec: the columns of text, of seasons, of numbers, and those that may be absent.
RECORDS: dict[str, tuple[Sequence[str], ...]] = {
    "model.tags": (
        ("sex", "fleet"),
        ("year", "growth_year"),
        ("release_length", "recapture_length", "years_out", "count"),
        ("growth_year",),
    ),
    "model.increments": (("sex",), (), ("length", "increment", "log_sd"), ("log_sd",)),
    "model.maturity_data": (
        (),
        ("year",),
        ("from_length", "to_length", "sample_size", "share_mature"),
        (),
    ),
    "gmacs.pin_order": (("parameter", "element", "scale", "value"), (), (), ()),
}


def read_grid(files: Files, spec: GridSpec, signed: bool = False) -> Grid:
    """Every column but the year's and those of `where`, in the file's order."""
    table = read_table(files, spec, {"year": year_column(spec)}, bool)
    years = table.years("year")
    refuse_repeats(table, years, "Choose between them with 'where', or remove one.")
    roles = [role for role in table.cells if role.startswith("other.")]
    if not roles:
        raise InputError(f"{table.name} has no column beside the year. Add the values.")
    rows = np.array(
        [table.numbers(role, required=True, signed=signed) for role in roles]
    ).T.tolist()
    return Grid(
        tuple(table.headers[role] for role in roles),
        {
            year: tuple(row)
            for year, row in sorted(zip(years, rows, strict=True))
            if year not in spec.exclude
        },
        {year: table.place(row) for row, year in enumerate(years)},
    )


def read_model_records(files: Files, spec: Source, key: str) -> Records:
    texts, seasons, numbers, optional = RECORDS[key]
    wanted = {
        name: Wanted([name], "file", name not in optional, name in numbers)
        for name in (*texts, *seasons, *numbers)
    }
    table: Columns = read_table(files, spec, wanted)
    columns: dict[str, list[Any]] = {name: table.convert(name, str.strip) for name in texts}
    columns |= {name: table.years(name) for name in seasons if name in table}
    columns |= {
        name: table.numbers(name, required=True).tolist() for name in numbers if name in table
    }
    return Records(columns, [table.place(row) for row in range(len(table.lines))])
