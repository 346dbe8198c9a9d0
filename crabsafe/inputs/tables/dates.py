"""Dates of landing, grouped into seasons."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime

from crabsafe.errors import InputError, quote
from crabsafe.inputs.numbers import bare
from crabsafe.inputs.tables.columns import Columns, is_season
from crabsafe.seasons import Day

_TIME = re.compile(r"[ T:]\d{1,2}:\d{2}.*")
_PLAIN = (
    "%Y %m %d",
    "%Y%m%d",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d %Y",
    "%B %d %Y",
    "%d %b %y",
    "%d%b%Y",
)
_FORMATS = {
    "month-first": ("%m %d %Y", "%m %d %y", *_PLAIN),
    "day-first": ("%d %m %Y", "%d %m %y", *_PLAIN),
}
_SHORTEST = len("1/1/21")
_FIRST_OF_LAST_CENTURY = 50  # of years with two digits


def _date(cell: str, order: str) -> date | None:
    text = re.sub(r"[-/., ]+", " ", _TIME.sub("", bare(cell))[:40])
    if len(text) < _SHORTEST or (text.isdigit() and len(text) != 8) or is_season(cell):
        return None
    for spelling in _FORMATS[order]:
        with suppress(ValueError):
            found = datetime.strptime(text, spelling).date()
            early = "%y" in spelling and found.year >= 2000 + _FIRST_OF_LAST_CENTURY
            return found.replace(year=found.year - 100) if early else found
    return None


def _readings(cells: list[str], order: str | None) -> list[dict[str, date]]:
    """The cells that are dates, in each order of month and day that they might have."""
    return [
        {cell: day for cell in cells if (day := _date(cell, name))}
        for name in ([order] if order else _FORMATS)
    ]


def _was_a_season(day: date | None) -> bool:
    """Excel reads 2001/02 as the first of February 2001."""
    return bool(day and day.day == 1 and day.month == (day.year + 1) % 100)


def by_season(table: Columns, starts: Day, order: str | None) -> Columns:
    """The table with each date's season in its place. One with no dates stays as it is."""
    cells = [cell for cell in dict.fromkeys(table.cells["year"]) if not is_season(cell)]
    readings = _readings(cells, order)
    best = max(readings, key=len)
    if all(map(_was_a_season, best.values())):
        return table

    def season(day: date) -> str:
        return str(day.year - ((day.month, day.day) < starts))

    def parse(cell: str) -> str:
        if is_season(cell):
            return cell
        if cell not in best:
            raise ValueError(
                f"{quote(cell)} is not a date like the others. Write it as 2021-10-20."
            )
        return season(best[cell])

    seasons = table.convert("year", parse)
    for other in (reading for reading in readings if len(reading) == len(best)):
        for cell in (cell for cell in best if season(other[cell]) != season(best[cell])):
            raise InputError(
                f"{table.place(table.cells['year'].index(cell), 'year')}: {quote(cell)} could have "
                "its month or its day first, and its season depends on which. Add "
                "'date_order: month-first' or 'date_order: day-first' in the spec."
            )
    return replace(table, cells=table.cells | {"year": seasons})


def read_dates(
    table: Columns, role: str, order: str | None, is_unknown: Callable[[str], bool]
) -> list[date | None]:
    """A column of dates. Whether the month comes first is settled by those that can tell."""
    cells = [cell for cell in dict.fromkeys(table.cells[role]) if not is_unknown(cell)]
    best, *others = sorted(_readings(cells, order), key=len, reverse=True)

    def parse(cell: str) -> date | None:
        if cell not in best and not is_unknown(cell):
            raise ValueError(
                f"{quote(cell, 20)} is not a date like the others. Write it as 2021-10-20, or add "
                "it to 'unknown'."
            )
        if cell in best and any(len(x) == len(best) and x.get(cell) != best[cell] for x in others):
            raise ValueError(
                f"{quote(cell, 20)} could have its month or its day first. Add "
                "'date_order: month-first' or 'date_order: day-first' in the spec."
            )
        return best.get(cell)

    return table.convert(role, parse)
