"""Excel's .xlsx and .xls files, as rows of text cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from crabsafe import limits
from crabsafe.errors import InputError

Row = tuple[int, list[str]]
Rows = Callable[[], Iterator[Row]]
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUPERSCRIPT_RUN = re.compile(
    rb"""(vertAlign val=["']superscript["'](?:(?!rPr>).){0,999}rPr>"""
    rb"\s*<(?:\w+:)?t\b[^>]*>)([^<]*)",
    re.DOTALL,
)
_EMPTY_RESULT = re.compile(
    rb"""(t=["']str["'][^>]*>\s*<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)\s*)(?:<v\s*/>|<v></v>|(?=</c>))"""
)


def worksheets(path: Path, content: bytes) -> dict[str, Rows]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return _xlsx(path, content) if content.startswith(b"PK") else _xls(content)
    except Exception as error:  # neither library has one error for a damaged file
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> InputError:
    return InputError(
        f"{path} can't be read as a workbook ({error}). Save it as .xlsx or CSV, with no password."
    )


def _footnote(run: str) -> str:
    """Superscript text as a footnote mark, so that it never joins the number before it."""
    text = run.strip()
    return f"^{text}" if text[:1].isalpha() else text.translate(_RAISED)


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # Spelled so that no decimal-comma text in the same sheet can make it ambiguous.
        return text + "0" if re.search(r"\.\d{3}$", text) else text
    return "" if value is None else str(value)


def _made_plain(content: bytes) -> bytes:
    """The workbook, with what openpyxl would lose spelled out: superscripts and empty results."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
        raise ValueError(f"unzipped, it is over the limit of {limits.WORKBOOK_BYTES:,} bytes")
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            part = archive.read(name)
            if "/worksheets/" in name or "sharedstrings" in name.lower():
                part = _SUPERSCRIPT_RUN.sub(
                    lambda m: m[1] + _footnote(m[2].decode()).encode(), part
                )
                part = _EMPTY_RESULT.sub(rb"\1<v> </v>", part)
            copy.writestr(name, part)
    return stream.getvalue()


def _xlsx(path: Path, content: bytes) -> dict[str, Rows]:
    import openpyxl

    plain = _made_plain(content)
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(plain), read_only=True, data_only=results)
        for results in (True, False)
    )
    return {
        page.title: partial(_xlsx_rows, path, page, formulas[page.title])
        for page in values.worksheets
    }


def _xlsx_rows(path: Path, values: Any, formulas: Any) -> Iterator[Row]:
    try:
        for page in (values, formulas):
            page.reset_dimensions()  # other programs write them wrongly
        pairs = zip(values.values, formulas.values, strict=True)
        for line, (row, typed) in enumerate(pairs, start=1):
            # A formula that was never calculated shows as its text, not as a blank.
            yield line, [_text(t if v is None else v) for v, t in zip(row, typed, strict=True)]
    except Exception as error:
        raise _unreadable(path, error) from None


def _xls(content: bytes) -> dict[str, Rows]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())

    def cell(page: Any, row: int, column: int) -> str:
        kind, value = page.cell_type(row, column), page.cell_value(row, column)
        if kind == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(value, book.datemode))
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[value]
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value))
        text = _text(value)
        end = len(text)
        for start, font in reversed(page.rich_text_runlist_map.get((row, column), ())):
            if book.font_list[font].escapement == 1:
                text = text[:start] + _footnote(text[start:end]) + text[end:]
            end = start
        return text

    return {
        page.name: partial(iter, rows)
        for page in book.sheets()
        for rows in [
            [(i + 1, [cell(page, i, j) for j in range(page.ncols)]) for i in range(page.nrows)]
        ]
    }
