"""Which rows under a header are data. Only the cells that are read decide it."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.errors import Problems, quote
from crabsafe.inputs.columns import is_season
from crabsafe.inputs.grids import Grid, too_many_rows
from crabsafe.inputs.numbers import bare, gap_reason, readings, tidy
from crabsafe.inputs.workbooks import Row

_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|n|sd|sem?|cv)\b", re.IGNORECASE)
_NOTE = re.compile(r"[#*†‡^]|(notes?|sources?|footnotes?|units?)\b|[a-z][.)] ", re.IGNORECASE)
_DIGITS_OF_A_UNIT = re.compile(r"1,?000s?(?= ?[a-z)])|10\^\d|(?<=[a-z])\^?[23]\b", re.IGNORECASE)


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether the read cells of the row under the header are a second line of it."""
    texts = [text for text in map(tidy, cells) if not gap_reason(text)]
    return bool(texts) and not any(
        re.search(r"\d", _DIGITS_OF_A_UNIT.sub("", text)) or text.startswith("# ") for text in texts
    )


def _is_value(cell: str) -> bool:
    return bool(readings(bare(cell).rstrip("%"))) or is_season(cell)


def data_rows(
    grid: Grid, start: int, header: list[str], read: Sequence[int], warnings: list[Caution]
) -> Iterator[Row]:
    """start: the position of the header's last row. read: those of the columns that are read."""
    width = max(i for i, name in enumerate(header) if name) + 1
    cells, first, read = len(header), min(read), sorted(set(read))
    problems = Problems()
    notes: list[Row] = []  # footnotes and totals, unless more data follow them

    def fitted(line: int, row: list[str]) -> Iterator[Row]:
        overflows = any(map(str.strip, row[cells:]))
        if grid.delimiter and (len(row) < width or overflows):
            fix = "Put quotes around any value that holds the separator"
            problems.add(
                f"{grid.name}, line {line}: {quote(grid.delimiter.join(row))} has {len(row)} cells "
                f"where the header has {width}. {fix if overflows else 'Fill in the row'}."
            )
        else:
            yield line, row + [""] * (width - len(row))

    def own(row: list[str]) -> list[str]:
        return [text for i in read if i < len(row) and (text := row[i].strip())]

    def skip(line: int, row: list[str], what: str) -> None:
        if any(map(_is_value, own(row))):
            where = f"{grid.name}, {grid.row_word} {line}"
            warnings.append(Caution("unread-cells", f"{what} was not read.", where=where))

    leads: set[str] = set()  # first read cells that only a row of data can have
    for line, row in islice(grid.rows(), start + 1, None):
        whole = len(row) == cells and row[0][:1] != "#"
        if whole and not notes and (row[first].isdigit() or row[first] in leads):
            yield line, row  # the common case, kept cheap for files of a million rows
            continue
        if line > limits.ROWS:
            raise too_many_rows(grid.name)
        if len(problems.found) >= 20:
            break
        if row and row[0].lstrip().startswith("# "):
            skip(line, row, "a row that starts with '# ' holds a number, and")
            continue
        if [tidy(cell) for cell in row] == header:
            continue
        ragged = bool(grid.delimiter) and not width <= len(row) <= cells
        if not own(row) and not (ragged and any(map(_is_value, row))):
            continue
        if _is_note(row, own(row), ragged):
            notes.append((line, row))
            continue
        for earlier in (*notes, (line, row)):
            yield from fitted(*earlier)
        notes.clear()
        lead = row[first] if whole else ""
        if lead.strip() and not (" " in lead or _NOTE.match(lead) or _SUMMARY.match(lead)):
            leads.add(lead)
    problems.raise_any()
    for line, row in notes:
        lead = next(filter(None, map(str.strip, row)))
        skip(line, row, f"the {quote(lead)} row" if _SUMMARY.match(lead) else "a footnote")


def _is_note(row: list[str], own: list[str], ragged: bool) -> bool:
    """own: the read cells that are not blank. ragged: whether it has too few cells or too many."""
    lead = next(filter(None, map(str.strip, row)))
    if ragged and _NOTE.match(lead) and re.search("[ :]", lead):
        return True
    if any(map(_is_value, own)):  # but SE may be an area, in a row with its year
        dated = any(map(is_season, own[:-1])) or (len(own) > 1 and all(map(_is_value, own)))
        return bool(_SUMMARY.fullmatch(lead.rstrip(":"))) and not dated
    if lead.startswith("```"):
        return True
    if lead[0].isdigit() or lead[0] in "+-":
        return len(own) == 1 and bool(re.search(r" [^\W\d]{2,} [^\W\d]{2,}", lead))
    return bool(_NOTE.match(lead) or _SUMMARY.fullmatch(lead.rstrip(":")) or " " in lead)
