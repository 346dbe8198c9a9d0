"""A file's bytes as numbered rows of text cells, from text, a workbook or an ADMB report."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.files import STRAY, detect_encoding
from crabsafe.inputs.workbooks import Row, worksheets

_DELIMITERS = ",;\t| "
_ADMB_START = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(?:#[^\n]*\n\s*){0,9}[#$]? ?\w+\s*\n[ \t]*-?\d[-+.\de \t]*\r?\n"
)
_ADMB_VALUE = re.compile(r"[-+]?(?:[\d.]+(?:e[-+]?\d+)?|nan|inf)", re.IGNORECASE)


class Grid(NamedTuple):
    """One way to split a file into cells: one delimiter, or one sheet."""

    name: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    lengths: list[int] | None = None  # of the columns, where each is a list of its own

    @property
    def row_word(self) -> str:
        return "line" if self.delimiter else "value" if self.lengths else "row"


def grids(path: Path, content: bytes, sheet: str | None, warnings: list[Caution]) -> list[Grid]:
    """Every way in which the file might be split. The caller keeps the one with its columns."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheets = worksheets(path, content)
        chosen = [name for name in sheets if sheet is None or name.casefold() == sheet.casefold()]
        if not chosen:
            raise InputError(f"{path} has no sheet {quote(sheet)}. {suggest(sheet or '', sheets)}")
        return [Grid(f"{path}, sheet {quote(name)}", sheets[name]) for name in chosen]
    if sheet:
        raise InputError(f"{path} is text and has no sheet {quote(sheet)}. Remove 'sheet'.")
    if any(end in content and content.count(end) > limits.ROWS for end in (b"\n", b"\r")):
        raise too_many_rows(str(path))
    encoding = detect_encoding(content, path, warnings)
    return [
        Grid(str(path), partial(_text_rows, path, content, encoding, delimiter), delimiter)
        for delimiter in _DELIMITERS
    ] + _admb_report(path, content, encoding)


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
            if reader.line_num > line and any(_holds_rows(c, delimiter, len(cells)) for c in cells):
                raise csv.Error("a quotation mark is opened and not closed")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, line {line}: {error}. Mend it, or save the table again as CSV."
        ) from None


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    later_lines = re.split(r"\r\n?|\n", cell)[1:]
    return delimiter != " " and any(
        line.count(delimiter) >= max(1, width - 1) and re.search(r"\d", line)
        for line in later_lines
    )


def _admb_report(path: Path, content: bytes, encoding: str) -> list[Grid]:
    """ADMB writes each name on a line, and its values on the lines below. Each is a column."""
    if len(content) > limits.TEXT_FILE_BYTES * 20 or not _ADMB_START.match(content):
        return []
    columns: list[list[str]] = []
    for line in content.decode(encoding, STRAY).splitlines():
        if not (words := line.split()):
            continue
        if not _ADMB_VALUE.fullmatch(words[0]):
            columns.append([line.strip("#$ \t")])
        elif columns:
            columns[-1] += words
    columns = [column for column in columns if len(column) > 1][: limits.COLUMNS]
    return [
        Grid(
            str(path),
            lambda: enumerate(map(list, zip_longest(*columns, fillvalue=""))),
            lengths=[len(column) - 1 for column in columns],
        )
    ]
