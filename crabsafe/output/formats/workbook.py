"""Tables as an Excel workbook, with numbers as numbers and text as text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

import openpyxl
from lxml.etree import SerialisationError
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from crabsafe.errors import InputError
from crabsafe.output.blocks import Block, Heading, Paragraph, Record, Table, printable
from crabsafe.output.formats.archives import undated
from crabsafe.output.formats.data import plain

_ROWS = 1_048_576
_NAME = 29  # characters of a sheet's, which leaves two to tell twins apart
_NUMBER = re.compile(r"([-+]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.(\d+))?(e[-+]\d+)?)(%?)")
Cell = tuple[Any, str | None]  # with its number format


def render(blocks: Sequence[Block], records: Sequence[Record] = ()) -> bytes:
    """A sheet for each table as it is shown, for the unrounded records, and for the text."""
    book = _blank()
    titles = [block for block in blocks if isinstance(block, Heading) and block.level == 1]
    for heading, table in _under_titles(blocks):
        rows = [
            [_shown(text, i > 0 and not table.verbatim) for i, text in enumerate(row)]
            for row in table.rows
        ]
        below = [heading.text, table.title, *table.notes]
        stock = heading.stock if len(titles) > 1 else ""
        _add(book, table.title or "Table", table.headers, rows, below, stock)
    if columns := list(dict.fromkeys(name for record in records for name in record)):
        values = ([record.get(name) for name in columns] for record in records)
        _add(
            book,
            "Unrounded",
            columns,
            [
                [(plain(float(x) if isinstance(x, float) else x), None) for x in row]
                for row in values
            ],
        )
    texts: list[list[Cell]] = [
        [(block.text, None)]
        for block in blocks
        if isinstance(block, Paragraph)
        or (isinstance(block, Heading) and len(titles) > 1 and block.stock)
    ]
    if texts or not book.worksheets:
        _add(book, "Notes", ["Notes"], texts)
    return _saved(book)


def _under_titles(blocks: Sequence[Block]) -> Iterator[tuple[Heading, Table]]:
    """Each table, with the title that says whose it is."""
    heading = Heading("")
    for block in blocks:
        if isinstance(block, Heading) and block.level == 1:
            heading = block
        elif isinstance(block, Table):
            yield heading, block


def _shortened(name: str, most: int) -> str:
    """The end of a long title is what tells it from its twin in another unit."""
    end = most // 2 - 1
    return name if len(name) <= most else f"{name[: most - end - 1]}…{name[-end:]}"


def from_csv(content: bytes) -> bytes:
    """For a CSV of ours whose cells are numbers, but for its headers and labels."""
    if content.count(b"\n") >= _ROWS:
        raise InputError(f"A workbook's limit is {_ROWS:,} rows. Name a .csv file.")
    headers, *rows = csv.reader(io.StringIO(content.decode()))
    book = _blank()
    _add(
        book,
        "Data",
        [x.removeprefix("'") for x in headers],
        [[(_shown(x.removeprefix("'"), True)[0], None) for x in row] for row in rows],
    )
    return _saved(book)


def _shown(text: str, numeric: bool) -> Cell:
    if not (numeric and (match := _NUMBER.fullmatch(text))):
        return text, None
    digits, decimals, exponent, percent = match.groups()
    pattern = ("#,##0" if "," in digits else "0") + ("." + "0" * len(decimals) if decimals else "")
    value = float(digits.replace(",", "") + ("e-2" if percent else ""))
    return value, pattern + ("E+00" if exponent else "") + percent


def _blank() -> Any:
    book = openpyxl.Workbook()
    book.remove(book.active)
    return book


def _add(
    book: Any,
    title: str,
    headers: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    below: Iterable[str] = (),
    stock: str = "",
) -> None:
    """stock: to start the sheet's name, in a workbook of several."""
    stock, name = (re.sub(r"[][:*?/\\']", " ", printable(x)).strip() for x in (stock, title))
    start = f"{_shortened(stock, _NAME // 2)} " if stock else ""
    sheet = book.create_sheet(start + _shortened(name, _NAME - len(start)) or "Table")
    lines = [[(x, None) for x in headers], *rows, [], *([(text, None)] for text in below if text)]
    for i, line in enumerate(lines, 1):
        for j, (value, pattern) in enumerate(line, 1):
            text = isinstance(value, str | list | dict)
            cell = sheet.cell(i, j, printable(str(value)) if text else value)
            if text:
                cell.data_type = "s"  # or else one that starts with = would be a formula
            if pattern:
                cell.number_format = pattern
    for j, header in enumerate(headers):
        sheet.cell(1, j + 1).font = Font(bold=True)
        widest = max(len(str(x)) for x in (header, *(row[j][0] for row in rows[:200])))
        sheet.column_dimensions[get_column_letter(j + 1)].width = min(widest + 3, 60)
    sheet.freeze_panes = "A2"


def _saved(book: Any) -> bytes:
    book.properties.creator, book.properties.created = "", datetime(2000, 1, 1)
    try:
        book.save(stream := io.BytesIO())
    except SerialisationError:  # openpyxl keeps each sheet in a temporary file
        raise InputError(
            "The workbook was not written. Check that the temporary folder's disk has room."
        ) from None
    return undated(stream)
