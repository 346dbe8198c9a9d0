"""What the one table reader notes of every table: its marked seasons, and what is never quoted."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from crabsafe.errors import never_quote
from crabsafe.inputs.numbers import bare, gap_reason
from crabsafe.inputs.spec.schema.base import Source
from crabsafe.inputs.tables.columns import Columns, is_season, label
from crabsafe.inputs.tables.dates import by_season
from crabsafe.seasons import parse_season

_PEOPLE = re.compile(
    r"adfg|vessel(?!s)|permit|holder|processor|captain|skipper|owner|boat(?!s)", re.IGNORECASE
)
_NOT_MARKS = ("", "no", "n", "na", "false", "0")
# As they are written without spaces or punctuation. A row of 0s or 9s is the same.
_NO_VESSEL = re.compile(
    r"(vessel|boat)?(0*|9{3,}|xxx+|nan?|nd|nil|none|null|unk|unkn|unkown|unknown|unnamed|missing"
    r"|unidentified|unspecified|undetermined|not(known|recorded|reported|given|available)|blank"
    r"|no(data|name|vessel)|tbd|others?|various|multiple|misc|redacted|anonymous)(vessel|boat)?"
)
_SHORTEST_NUMBER = 3  # of a vessel's, that could not as well be a code or a count


def names_people(header: str) -> bool:
    return bool(_PEOPLE.search(header))


def is_mark(cell: str) -> bool:
    return bare(cell).casefold() not in _NOT_MARKS


def vessel_name(cell: str) -> str:
    """The same for each way of writing one vessel; and empty for what only says "unknown"."""
    text = re.sub(r"^f/?v\b", "", label(cell))
    name = re.sub(r"[\W_]+", "", text)
    is_code = re.fullmatch(r"-\d+", text) or gap_reason(bare(cell))
    return "" if is_code or _NO_VESSEL.fullmatch(name) else name


def marked_seasons(table: Columns, marks: Sequence[str], source: Source) -> set[int]:
    """marks: a cell for each row. They count even in a row that `where` leaves out."""
    marked = {cell for cell in set(marks) if is_mark(cell)}
    if not marked:
        return set()
    if "year" not in table:
        finding = "its rows have no year, so its marks of confidential seasons are not read."
        table.warn_of_file("unread-cells", finding, advice="List those under 'confidential'.")
        return set()
    table = replace(table, warnings=[])
    if source.season_starts:
        table = by_season(table, source.season_starts, source.date_order)
    return set(table.subset([cell in marked for cell in marks]).years("year"))


def hide_names(columns: Iterable[Sequence[str]], numbers_too: bool) -> None:
    """numbers_too: a survey's vessels have numbers, which are public."""
    for cells in map(set, columns):
        names = [cell for cell in cells if vessel_name(cell)]
        numbers = {cell for cell in names if label(cell).isdecimal()}
        long_enough = {x for x in numbers if numbers_too and len(label(x)) >= _SHORTEST_NUMBER}
        hidden = (set(names) - numbers) | long_enough
        never_quote(spelling for cell in hidden for spelling in (cell, bare(cell), label(cell)))


def hide_amounts(table: Columns, roles: Iterable[str], seasons: Collection[int]) -> None:
    """A cell that can't be read may be a confidential catch with one slip in it."""
    if not seasons or "year" not in table:
        return
    rows = table.rows_with("year", lambda x: is_season(x) and parse_season(bare(x)).year in seasons)
    hide_figures({table.cells[role][row] for role in roles for row in rows})


def hide_figures(cells: Iterable[str]) -> None:
    figures = [cell for cell in cells if re.search("[1-9]", cell)]
    never_quote([*figures, *map(bare, figures)])
