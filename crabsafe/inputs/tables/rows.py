"""Which rows under a header are data. Only the cells that are read decide it."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, quote
from crabsafe.inputs.numbers import bare, gap_reason, tidy
from crabsafe.inputs.tables.columns import is_season, is_value, likewise
from crabsafe.inputs.tables.grids import Split, too_many_rows
from crabsafe.inputs.tables.workbooks import Row
from crabsafe.seasons import parse_season

_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|n|sd|sem?|cv)\b", re.IGNORECASE)
_NOTE = re.compile(r"[#*†‡^]|(notes?|sources?|footnotes?|units?)\b|[a-z][.)] ", re.IGNORECASE)
_DIGITS_OF_A_UNIT = re.compile(r"1,?000s?(?= ?[a-z)])|10\^\d|(?<=[a-z])\^?[23]\b", re.IGNORECASE)


_RULE = re.compile(r"[-–—=_:+|\s]*")


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether the read cells of the row under the header are a second line of it."""
    texts = [text for text in map(tidy, cells) if not gap_reason(text)]
    return bool(texts) and not any(
        re.search(r"\d", _DIGITS_OF_A_UNIT.sub("", text)) or text.startswith("# ") for text in texts
    )


def _is_header(row: list[str]) -> bool:
    """Of a table: names, or else a name and then a run of years."""
    first, *rest = [text for text in map(tidy, row) if text]
    if is_value(first) or _NOTE.match(first) or not rest:
        return False
    if all(map(is_season, rest)):
        years = [parse_season(bare(cell)).year for cell in rest]
        return len(years) > 1 and years == list(range(years[0], years[0] + len(years)))
    return not any(is_value(text) or gap_reason(text) for text in rest)


def data_rows(
    grid: Split,
    start: int,
    header: list[str],
    read: Sequence[int],
    warnings: list[Caution],
    private: bool = False,
    of_text: bool = False,
) -> Iterator[Row]:
    """start: the position of the header's last row. read: those of the columns that are read.

    of_text: whether a row of data may hold no number, and so look like a header or a note.
    """
    width = max(i for i, name in enumerate(header) if name) + 1
    cells, first, read = len(header), min(read), sorted(set(read))
    misfits: dict[str, list[Row]] = {}  # by their fix
    notes: list[Row] = []  # footnotes and totals, unless more data follow them

    def fitted(line: int, row: list[str]) -> Iterator[Row]:
        overflows = any(map(str.strip, row[cells:]))
        if grid.delimiter and (len(row) < width or overflows):
            fix = "Put quotes around any value that holds the separator"
            misfits.setdefault(fix if overflows else "Fill in the row", []).append((line, row))
        else:
            yield line, row + [""] * (width - len(row))

    def own(row: list[str]) -> list[str]:
        return [text for i in read if i < len(row) and (text := row[i].strip())]

    def skip(line: int, row: list[str], what: str) -> None:
        if any(map(is_value, own(row))):
            where = grid.place(line)
            warnings.append(Caution("unread-cells", f"{what} was not read.", where=where))

    leads: set[str] = set()  # first read cells that only a row of data can have
    last = 0  # the line of the latest row of data
    other_table = 0  # the line of what may be the header of another
    for line, row in islice(grid.rows(), start + 1, None):
        if not row:
            continue
        whole = len(row) == cells and row[0][:1] != "#"
        if whole and not notes and (row[first].isdigit() or row[first] in leads or of_text):
            yield (last := line), row  # the common case, kept cheap for files of a million rows
            continue
        if line > limits.ROWS:
            raise too_many_rows(grid.name)
        if sum(map(len, misfits.values())) >= 20:
            break
        if row and row[0].lstrip().startswith("# "):
            skip(line, row, "a row that starts with '# ' holds a number, and")
            continue
        if [tidy(cell) for cell in row] == header:
            # Two downloads may be joined, but a title says that these are other data.
            other_table = line - 1 if notes and notes[-1][0] == line - 1 else 0
            continue
        if all(map(_RULE.fullmatch, row)):
            continue
        after_a_gap, filled = 0 < last < line - 1, sum(bool(cell.strip()) for cell in row)
        if after_a_gap and filled == 1 and not any(map(is_value, row)) and own(row):
            notes.append((line, row))  # a title, or a note
            continue
        if (after_a_gap or (last and filled >= width)) and _is_header(row):
            titled = notes and notes[-1][0] == line - 1
            other_table = other_table or line - bool(titled)
            notes.append((line, row))
            continue
        ragged = bool(grid.delimiter) and not width <= len(row) <= cells
        if other_table and any(map(is_value, row)) and not _is_note(row, own(row), ragged):
            message = "another table starts here, and the rest of the file is not read."
            where = grid.place(other_table)
            warnings.append(Caution("unread-cells", message, where=where))
            notes = [note for note in notes if note[0] < other_table]
            break
        if not own(row) and not (ragged and any(map(is_value, row))):
            continue
        if _is_note(row, own(row), ragged):
            notes.append((line, row))
            continue
        for earlier in (*notes, (line, row)):
            yield from fitted(*earlier)
        notes.clear()
        last, other_table = line, 0
        lead = row[first] if whole else ""
        if lead.strip() and not (" " in lead or _NOTE.match(lead) or _SUMMARY.match(lead)):
            leads.add(lead)
    if misfits:
        raise InputError(
            *(_misfit(grid, rows, width, fix, private) for fix, rows in misfits.items())
        )
    for line, row in notes:
        lead = next(filter(None, map(str.strip, row)))
        skip(line, row, f"the {quote(lead)} row" if _SUMMARY.match(lead) else "a footnote")


def _misfit(grid: Split, rows: list[Row], width: int, fix: str, private: bool) -> str:
    (line, row), *rest = rows
    shown = "this row" if private else quote((grid.delimiter or "").join(row))
    return (
        f"{grid.name}, line {line}: {shown} has {len(row)} cells "
        f"where the header has {width}. {fix}.{likewise([f'line {each}' for each, _ in rest])}"
    )


def _is_note(row: list[str], own: list[str], ragged: bool) -> bool:
    """own: the read cells that are not blank. ragged: whether it has too few cells or too many."""
    lead = next(filter(None, map(str.strip, row)))
    if ragged and _NOTE.match(lead) and re.search("[ :]", lead):
        return True
    if any(map(is_value, own)):  # but SE may be an area, in a row with its year
        dated = any(map(is_season, own[:-1])) or (len(own) > 1 and all(map(is_value, own)))
        return bool(_SUMMARY.fullmatch(lead.rstrip(":"))) and not dated
    if lead.startswith("```"):
        return True
    if lead[0].isdigit() or lead[0] in "+-":
        return len(own) == 1 and bool(re.search(r" [^\W\d]{2,} [^\W\d]{2,}", lead))
    return bool(_NOTE.match(lead) or _SUMMARY.fullmatch(lead.rstrip(":")) or " " in lead)
