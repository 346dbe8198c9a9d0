"""A file's bytes as numbered rows of text cells, whether it is delimited text or a workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from crabsafe import limits
from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.files import detect_encoding

Row = tuple[int, list[str]]
_DELIMITERS = ",;\t| "


@dataclass(frozen=True)
class Grid:
    """One way to split a file into cells: one delimiter, or one sheet."""

    name: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None


def grids(path: Path, content: bytes, sheet: str | None) -> list[Grid]:
    """Every way in which the file might be split. The caller keeps the one with its columns."""
    if content.startswith(b"PK\x03\x04"):
        return _sheets(path, content, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as .xlsx or CSV.")
    if sheet:
        raise InputError(f"{path} is text and has no sheet {quote(sheet)}. Remove 'sheet'.")
    if max(content.count(b"\n"), content.count(b"\r")) > limits.ROWS:
        raise too_many_rows(str(path))
    encoding = detect_encoding(content, path)
    return [
        Grid(str(path), partial(_text_rows, path, content, encoding, delimiter), delimiter)
        for delimiter in _DELIMITERS
    ]


def too_many_rows(name: str) -> InputError:
    return InputError(f"{name} is over the limit of {limits.ROWS:,} rows. Split it.")


def _text_rows(path: Path, content: bytes, encoding: str, delimiter: str) -> Iterator[Row]:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")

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


def _sheets(path: Path, content: bytes, sheet: str | None) -> list[Grid]:
    import openpyxl

    def book(data_only: bool) -> Any:
        with warnings.catch_warnings(action="ignore"):
            return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)

    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if size > limits.WORKBOOK_BYTES:
            raise ValueError(f"unzipped, it is over the limit of {limits.WORKBOOK_BYTES:,} bytes")
        values, formulas = book(True), book(False)
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise _unreadable(path, error) from None
    names = [page.title for page in values.worksheets]
    chosen = [name for name in names if sheet is None or name.casefold() == sheet.casefold()]
    if not chosen:
        raise InputError(f"{path} has no sheet {quote(sheet)}. {suggest(sheet or '', names)}")
    return [
        Grid(
            f"{path}, sheet {quote(name)}", partial(_sheet_rows, path, values[name], formulas[name])
        )
        for name in chosen
    ]


def _sheet_rows(path: Path, values: Any, formulas: Any) -> Iterator[Row]:
    try:
        for page in (values, formulas):
            page.reset_dimensions()  # other programs write them wrongly
        pairs = zip(values.values, formulas.values, strict=True)
        for line, (row, typed) in enumerate(pairs, start=1):
            # A formula that was never calculated shows as its text, not as a blank.
            yield line, [_text(t if v is None else v) for v, t in zip(row, typed, strict=True)]
    except Exception as error:
        raise _unreadable(path, error) from None


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # Spelled so that no decimal-comma text in the same sheet can make it ambiguous.
        return text + "0" if re.search(r"\.\d{3}$", text) else text
    return "" if value is None else str(value)


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(f"{path} can't be read as a workbook ({error}). Save it as .xlsx or CSV.")
