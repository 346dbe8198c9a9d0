"""A spec's `where`: which rows of a table are kept."""

import re
from collections.abc import Callable, Collection, Mapping
from math import inf

from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.numbers import bare
from crabsafe.inputs.spec.schema.base import Filter
from crabsafe.inputs.tables.columns import Columns, is_season, label
from crabsafe.seasons import parse_season

_RANGE = re.compile(r"(\d{1,9}(?:\.\d+)?)(?:/\d+)? ?[-–] ?(\d{1,9}(?:\.\d+)?)(?:/\d+)?")


def where(table: Columns, filters: Mapping[str, Filter]) -> Columns:
    """filters: by the role of the column that each tests."""
    for role, wanted in filters.items():
        table = _filtered(table, role, wanted)
    return table


def _filtered(table: Columns, role: str, wanted: Filter) -> Columns:
    cells, header = dict.fromkeys(table.cells[role]), quote(table.headers[role])
    kept = set(cells) if wanted.among is None else set()
    for value in wanted.among or ():
        if not (found := _matching(table, role, cells, value)):
            raise InputError(
                f"{table.name}: 'where' leaves no row whose {header} is {quote(value)}. "
                f"{suggest(label(value), dict.fromkeys(map(label, cells)))}"
            )
        kept |= found
    for value in wanted.other_than:
        if not (found := _matching(table, role, cells, value)):
            table.warn_of_file(
                "unused-setting", f"no row's {header} is {quote(value)}, so 'not' leaves none out."
            )
        kept -= found
    if wanted.min is not None or wanted.max is not None:
        low = -inf if wanted.min is None else wanted.min
        kept &= _between(table, role, low, inf if wanted.max is None else wanted.max)
    if not kept:
        raise InputError(f"{table.name}: 'where' on {header} leaves no row. Widen it.")
    return table.subset([cell in kept for cell in table.cells[role]])


def _matching(table: Columns, role: str, cells: Collection[str], value: str) -> set[str]:
    """The cells that equal the value; failing that, those in the range that it spells."""
    name = label(value)
    found = {cell for cell in cells if label(cell) == name}
    if not found and (ends := _RANGE.fullmatch(name)):
        return _between(table, role, float(ends[1]), float(ends[2]))
    return found


def _between(table: Columns, role: str, low: float, high: float) -> set[str]:
    """A blank is in no range."""
    read: Callable[[str], float] = table.reader(role)
    values = table.convert(
        role, lambda c: parse_season(bare(c)).year if is_season(c) else read(bare(c))
    )
    return {cell for cell, x in zip(table.cells[role], values, strict=True) if low <= x <= high}
