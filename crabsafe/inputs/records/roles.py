"""Long tables, with a row for each haul, crab or pot, whose columns are found by their role."""

from collections.abc import Iterable, Mapping, Sequence

from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.files import Files
from crabsafe.inputs.spec.schema.samples import RecordsSpec
from crabsafe.inputs.tables.columns import Columns
from crabsafe.inputs.tables.table import Wanted, read_table

Names = Mapping[str, Sequence[str]]
_NUMBERS = {
    *("length", "sampling_factor", "weight", "count", "distance", "width", "swept", "area"),
    *("cpue", "pot_lifts", "catch", "soak_hours", "crab"),
}


def read_records(
    files: Files, source: RecordsSpec, required: Names, optional: Names | None = None
) -> Columns:
    """`required` and `optional` give the usual headers for each role."""
    return read_table(files, source, wanted_columns(source, required, optional or {}))


def wanted_columns(source: RecordsSpec, required: Names, optional: Names) -> dict[str, Wanted]:
    usual = {**required, **optional}
    for role in source.columns:
        if role not in usual:
            raise InputError(f"'columns' has no role {quote(role)}. {suggest(role, usual)}")
    return {
        role: Wanted(
            [source.columns[role]] if role in source.columns else names,
            f"columns.{role}",
            role in required or role in source.columns,
            role in _NUMBERS,
        )
        for role, names in usual.items()
    }


def index_rows(table: Columns, keys: Iterable[object], what: str) -> dict[object, int]:
    """The row of each key, which must not repeat."""
    rows: dict[object, int] = {}
    for row, key in enumerate(keys):
        if rows.setdefault(key, row) != row:
            raise InputError(
                f"{table.place(row)}: this {what} is repeated; it is also on line "
                f"{table.lines[rows[key]]}. Remove one row, or narrow the rows with 'where'."
            )
    return rows
