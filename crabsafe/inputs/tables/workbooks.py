"""Excel's .xlsx and .xls files, as rows of text cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, pairwise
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


_EMPTY_CELL = re.compile(rb"<(?:\w+:)?c\s(?=[^<>]*\br=)[^<>]*(?:/>|></(?:\w+:)?c>)")
_EMPTY_ROW = re.compile(rb"<(?:\w+:)?row\s(?=[^<>]*\br=)[^<>]*(?:/>|>\s*</(?:\w+:)?row>)")
_ROW = re.compile(rb"<(?:\w+:)?row\b")
# Programs that can't calculate store 0 as each formula's result, and leave the work to Excel.
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false)""")
_ZERO_RESULT = re.compile(rb"(</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*<((?:\w+:)?v)>0(?:\.0)?</\2>")
# Strict Open XML differs only in these, for what is read here.
_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml/main": (
        b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"purl.oclc.org/ooxml/officeDocument/relationships": (
        b"schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}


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
    """The workbook, with what openpyxl would lose spelled out, and without its empty cells."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
        raise ValueError(f"unzipped, it is over the limit of {limits.WORKBOOK_BYTES:,} bytes")
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    calculated = not any(_NOT_CALCULATED.search(archive.read(name)) for name in books)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            part = archive.read(name)
            for strict, usual in _STRICT.items():
                part = part.replace(strict, usual)
            if "/worksheets/" in name:
                _check_size(part)
                part = part if calculated else _ZERO_RESULT.sub(rb"\1", part)
                part = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", part))
            if "/worksheets/" in name or "sharedstrings" in name.lower():
                part = _SUPERSCRIPT_RUN.sub(
                    lambda m: m[1] + _footnote(m[2].decode()).encode(), part
                )
                part = _EMPTY_RESULT.sub(rb"\1<v> </v>", part)
            copy.writestr(name, part)
    return stream.getvalue()


def _check_size(sheet: bytes) -> None:
    """Before openpyxl builds a row, which it does whole."""
    starts = [match.start() for match in islice(_ROW.finditer(sheet), limits.SHEET_ROWS + 1)]
    if len(starts) > limits.SHEET_ROWS:
        raise ValueError(f"a sheet is over the limit of {limits.SHEET_ROWS:,} rows")
    for start, end in pairwise([*starts, sheet.rfind(b"sheetData>")]):
        if sheet.count(b"<", start, end) > limits.ROW_TAGS:
            raise ValueError("a row has more cells than a spreadsheet can hold")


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
        cells, pairs = 0, zip(values.values, formulas.values, strict=True)
        for line, (row, typed) in enumerate(pairs, start=1):
            cells += len(row)
            if len(row) > limits.COLUMNS or cells > limits.SHEET_CELLS or line > limits.SHEET_ROWS:
                raise InputError(
                    f"{path}, row {line}: the sheet is over the limit of {limits.COLUMNS:,} "
                    f"columns, {limits.SHEET_ROWS:,} rows or {limits.SHEET_CELLS:,} cells. Clear "
                    "the cells beyond the table."
                )
            if row:  # a formula that was never calculated shows as its text, not as a blank
                shown = zip(row, typed, strict=True)
                yield line, [_text(getattr(t, "text", t) if v is None else v) for v, t in shown]
    except InputError:
        raise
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
