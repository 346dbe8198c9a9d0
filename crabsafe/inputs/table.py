"""The one table reader: finds the header and the data in a file as people save it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

from crabsafe import limits
from crabsafe.errors import InputError, Problems, quote, suggest
from crabsafe.inputs.columns import Columns
from crabsafe.inputs.files import Files
from crabsafe.inputs.grids import Grid, Row, grids, too_many_rows
from crabsafe.inputs.numbers import bare, readings, tidy
from crabsafe.inputs.schema.base import Source

_HEADER_SEARCH_ROWS = 200
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|n|sd|sem?|cv)\b", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d([/-]\d+)?")
_NOTE = re.compile(r"[#*†‡^]|(notes?|sources?|footnotes?|units?)\b|[a-z][.)] ", re.IGNORECASE)


@dataclass(frozen=True)
class Wanted:
    """A column to look for, under any of its names."""

    names: Sequence[str]
    key: str  # the spec key that names the column
    required: bool = True


def simplify(name: str) -> str:
    """A header without case, spacing, punctuation or footnote marks."""
    return re.sub(r"[\W_]+", "", bare(name).casefold())


def read_table(
    files: Files,
    source: Source,
    wanted: Mapping[str, Wanted],
    also: Callable[[str], bool] = lambda header: False,
) -> Columns:
    """The wanted columns of the rows that pass the source's `where`.

    Other columns whose header passes `also` come too, with the role `other.HEADER`.
    """
    filters = {f"where.{name}": Wanted([name], "where") for name in source.where}
    path, content = files.read(source.file, limits.DATA_FILE_BYTES)
    grid, start, header = _find_header(grids(path, content, source.sheet), {**wanted, **filters})
    positions = {
        role: position
        for role, column in {**wanted, **filters}.items()
        if (position := _position(grid, header, column)) is not None
    }
    taken = set(positions.values())
    for position, name in enumerate(header):
        if position in taken or not also(name):
            continue
        if positions.setdefault(f"other.{name}", position) != position:
            raise InputError(f"{grid.name} has two columns {quote(name)}. Rename or remove one.")

    sample = [row for _, row in islice(grid.rows(), start + 1, start + _HEADER_SEARCH_ROWS)]
    shift = _has_row_names(header, sample)
    # The last position only keeps itemgetter's result a tuple.
    pick = itemgetter(*(position + shift for position in positions.values()), 0)
    cells: list[str] = []
    lines = []
    for line, row in _data_rows(grid, start, [""] * shift + header, files.warnings):
        cells.extend(pick(row))
        lines.append(line)
    if not lines:
        raise InputError(f"{grid.name} has a header and no rows. Add the data.")
    columns = Columns(
        name=grid.name,
        headers={role: header[position] for role, position in positions.items()},
        cells={role: cells[i :: len(positions) + 1] for i, role in enumerate(positions)},
        lines=lines,
        decimal=source.decimal,
        delimiter=grid.delimiter,
        sample=[cell for row in sample for cell in row],
    )
    return columns.where({f"where.{name}": values for name, values in source.where.items()})


def _matches(header: list[str], column: Wanted) -> list[int]:
    for name in column.names:
        exact = [i for i, cell in enumerate(header) if cell == name]
        alike = [i for i, cell in enumerate(header) if cell and simplify(cell) == simplify(name)]
        if found := exact or alike:
            return found
    return []


def _position(grid: Grid, header: list[str], column: Wanted) -> int | None:
    found = _matches(header, column)
    if len(found) > 1:
        raise InputError(
            f"{grid.name}: columns {found[0] + 1} and {found[1] + 1} are both called "
            f"{quote(header[found[0]])}. Rename or remove one."
        )
    return found[0] if found else None


def _find_header(options: list[Grid], wanted: Mapping[str, Wanted]) -> tuple[Grid, int, list[str]]:
    """The first row that holds every required name; that row also settles the delimiter."""
    required = [column for column in wanted.values() if column.required]
    complete: list[tuple[Grid, int, list[str]]] = []
    nearest: tuple[tuple[int, int], Grid, list[str]] = ((0, 0), options[0], [])
    failure = None
    for grid in options:
        try:
            for index, (_, row) in enumerate(islice(grid.rows(), _HEADER_SEARCH_ROWS)):
                if len(row) > limits.COLUMNS:
                    raise InputError(
                        f"{grid.name} is over the limit of {limits.COLUMNS:,} columns. "
                        "Remove those that are not needed."
                    )
                header = [tidy(cell) for cell in row]
                hits = sum(bool(_matches(header, column)) for column in required)
                if hits == len(required):
                    complete.append((grid, index, header))
                    break
                score = (hits, 0 if grid.delimiter == " " else sum(map(bool, header)))
                if score > nearest[0]:
                    nearest = (score, grid, header)
        except InputError as error:
            failure = failure or error
        if complete and grid.delimiter:
            return complete[0]
    if len(complete) > 1:
        raise InputError(
            f"{' and '.join(grid.name for grid, _, _ in complete)} each have these columns. "
            "Choose one with 'sheet' in the spec."
        )
    if complete:
        return complete[0]
    (hits, _), grid, header = nearest
    if not header or (failure and not hits):
        raise failure or InputError(f"{grid.name} is empty. Add a header and the data.")
    raise InputError(
        *(
            f"{grid.name} has no column {quote(column.names[0])}. "
            f"{suggest(column.names[0], filter(None, header))} Name it with '{column.key}'."
            for column in required
            if not _matches(header, column)
        )
    )


def _has_row_names(header: list[str], sample: list[list[str]]) -> bool:
    """R's write.table numbers the rows, and gives that column no header."""
    rows = [row for row in sample if len(row) > 1]
    return (
        bool(rows)
        and all(len(row) == len(header) + 1 and row[0].isdecimal() for row in rows)
        and len({row[0] for row in rows}) == len(rows)
        and len(rows[0][0]) < 4  # not a year that a stray comma has pushed out
        and any(row[-1].strip() for row in rows)
    )


def _data_rows(grid: Grid, start: int, header: list[str], warnings: list[str]) -> Iterator[Row]:
    width = max(i for i, name in enumerate(header) if name) + 1
    first = next(i for i, name in enumerate(header) if name)
    problems = Problems()
    notes: list[Row] = []  # footnotes, unless more data follow them

    def fitted(line: int, row: list[str]) -> Iterator[Row]:
        overflows = any(map(str.strip, row[len(header) :]))
        if grid.delimiter and (len(row) < width or overflows):
            fix = "Put quotes around any value that holds the separator"
            problems.add(
                f"{grid.name}, line {line}: {quote(grid.delimiter.join(row))} has {len(row)} cells "
                f"where the header has {width}. {fix if overflows else 'Fill in the row'}."
            )
        else:
            yield line, row + [""] * (width - len(row))

    data_leads: set[str] = set()  # first cells that only a row of data can have
    cells = len(header)
    for line, row in islice(grid.rows(), start + 1, None):
        if len(row) == cells and not notes and (row[first].isdigit() or row[first] in data_leads):
            yield line, row  # the common case, kept cheap for files of a million rows
            continue
        if line > limits.ROWS:
            raise too_many_rows(grid.name)
        if len(problems.found) >= 20:
            break
        text = [cell for cell in map(str.strip, row) if cell]
        if not text or text[0].startswith("# "):
            continue
        if tidy(text[0]) == header[first] and [tidy(cell) for cell in row] == header:
            continue
        if _is_note(text):
            notes.append((line, row))
            continue
        for earlier in (*notes, (line, row)):
            yield from fitted(*earlier)
        notes.clear()
        if len(row) == cells and (lead := row[first]) == text[0] and not _may_open_a_note(lead):
            data_leads.add(lead)
    problems.raise_any()
    for line, row in notes:
        if _SUMMARY.match(label := "".join(row[first : first + 1]).strip()):
            warnings.append(f"{grid.name}, line {line}: the {quote(label)} row was not read.")


def _may_open_a_note(lead: str) -> bool:
    return bool(" " in lead or _NOTE.match(lead) or _SUMMARY.match(lead))


def _is_note(text: list[str]) -> bool:
    lead = text[0]
    if lead[0].isdigit() or lead[0] in "+-":
        return len(text) == 1 and bool(re.search(r" [^\W\d]{2,} [^\W\d]{2,}", lead))
    if _SUMMARY.fullmatch(lead.rstrip(":")):  # but SE may be an area, in a row with its year
        return not any(_YEAR.fullmatch(cell) for cell in text)
    if _NOTE.match(lead):  # but #12 may be a haul
        return bool(re.search("[ :]", lead)) or not any(map(readings, text))
    return " " in lead and not any(re.match(r"[\d.]", cell) or readings(cell) for cell in text)
