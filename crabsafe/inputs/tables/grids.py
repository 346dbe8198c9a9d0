"""A file's bytes as numbered rows of text cells, from text, a workbook or an ADMB report."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from crabsafe import limits
from crabsafe.cautions import Caution, Place
from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.files import STRAY, detect_encoding
from crabsafe.inputs.tables import admb
from crabsafe.inputs.tables.columns import is_season, is_value
from crabsafe.inputs.tables.workbooks import Row, worksheets

_DELIMITERS = ",;\t| "
_PIECE = 1 << 22  # bytes


class Split(NamedTuple):
    """One way to split a file into cells: one delimiter, or one sheet."""

    name: Place
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    report: admb.AdmbReport | None = None  # whose rows depend on which columns are read

    @property
    def row_word(self) -> str:
        return "line" if self.delimiter else "value" if self.report else "row"

    def place(self, line: int) -> Place:
        return self.name.changed(line=line, row_word=self.row_word)


def grids(path: Path, content: bytes, sheet: str | None, warnings: list[Caution]) -> list[Split]:
    """Every way in which the file might be split. The caller keeps the one with its columns."""
    if content.startswith(b"\x1f\x8b"):
        content = _unpacked(path, content)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheets = worksheets(path, content)
        chosen = [name for name in sheets if sheet is None or name.casefold() == sheet.casefold()]
        if not chosen:
            raise InputError(f"{path} has no sheet {quote(sheet)}. {suggest(sheet or '', sheets)}")
        return [Split(Place(path, sheet=quote(name)), sheets[name]) for name in chosen]
    if sheet:
        raise InputError(f"{path} is text and has no sheet {quote(sheet)}. Remove 'sheet'.")
    if any(end in content and content.count(end) > limits.ROWS for end in (b"\n", b"\r")):
        raise too_many_rows(str(path))
    encoding = detect_encoding(content, path, warnings)
    return [
        Split(Place(path), partial(_text_rows, path, content, encoding, delimiter), delimiter)
        for delimiter in _DELIMITERS
    ] + _admb_report(path, content, encoding)


def _unpacked(path: Path, packed: bytes) -> bytes:
    """The limit on a file's size is on what it unpacks to."""
    import gzip
    import zlib

    pieces, size = [], 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
            while size <= limits.DATA_FILE_BYTES and (piece := stream.read(_PIECE)):
                pieces.append(piece)
                size += len(piece)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path} is cut short or damaged. Copy or compress it again.") from None
    if size > limits.DATA_FILE_BYTES:
        raise InputError(
            f"{path} unpacks to more than the limit of {limits.DATA_FILE_BYTES / 1e6:,.0f} MB. "
            "Check that it is the right file, or remove what is not needed."
        )
    return b"".join(pieces)


def too_many_rows(name: str) -> InputError:
    return InputError(f"{name} is over the limit of {limits.ROWS:,} rows. Split it.")


def _text_rows(path: Path, content: bytes, encoding: str, delimiter: str) -> Iterator[Row]:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, STRAY, newline="")

    def lines() -> Iterator[str]:
        while line := stream.readline(limits.LINE_CHARACTERS):
            if len(line) == limits.LINE_CHARACTERS:
                raise csv.Error(f"a line is over the limit of {len(line):,} characters")
            yield line.strip() if delimiter == " " else line

    # Checking each line is slow, and is needed only if some stretch of the file has no line end.
    step = limits.LINE_CHARACTERS // 2
    short = all(content.find(b"\n", i, i + step) >= 0 for i in range(0, len(content) - step, step))
    source = stream if short and delimiter != " " else lines()
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line = 1
    try:
        for cells in reader:
            # An unclosed quote swallows the rows below it into one cell.
            if reader.line_num > line and delimiter != " " and _holds_rows(cells, delimiter):
                raise csv.Error("a quotation mark is opened and not closed")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, line {line}: {error}. Mend it, or save the table again as CSV."
        ) from None


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines has one that looks like a row, as a note's would not."""
    for position, cell in enumerate(cells):
        before = cells[:position]
        for line in re.split(r"\r\n?|\n", cell)[1:]:
            parts = line.split(delimiter)
            if any(map(is_season, before)):
                if _kinds(parts[:position]) == _kinds(before) and len(parts) > position:
                    return True
                seasons = [i for i, each in enumerate(before) if is_season(each)]
                if len(parts) >= len(cells) and is_season(parts[seasons[0]]):
                    return True
            elif (
                len(parts) >= max(2, len(cells))
                and re.search(r"\d", line)
                and (not any(map(is_value, before)) or _kinds(parts[:position]) == _kinds(before))
            ):
                return True
    return False


def _kinds(cells: list[str]) -> list[tuple[bool, bool]]:
    return [(is_season(cell), is_value(cell) or not cell.strip()) for cell in cells]


def _admb_report(path: Path, content: bytes, encoding: str) -> list[Split]:
    if len(content) > limits.TEXT_FILE_BYTES * 20:
        return []
    if not (admb.START.match(content) or path.suffix.lower() == ".dat"):
        return []
    report = admb.AdmbReport(str(path), content.decode(encoding, STRAY))
    return [Split(Place(path), lambda: iter([(0, report.header)]), report=report)]
