"""Blocks as a Word document, with real tables."""

import io
import zlib
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from crabsafe.output.blocks import (
    SYMBOL,
    Block,
    Figure,
    Heading,
    Paragraph,
    Prose,
    Span,
    Table,
    numbered,
    printable,
)
from crabsafe.output.figures.style import WIDTH, image
from crabsafe.output.formats.archives import undated

_INCHES_A_CHARACTER = 0.072
_PADDING = 0.17
_SHORT_TABLE = 25  # rows: kept on one page


def render(blocks: list[Block]) -> bytes:
    document = _blank(next(block.text for block in blocks if isinstance(block, Heading)))
    for block in numbered(blocks):
        match block:
            case Heading():
                heading = document.add_heading("", block.level)
                _add_text(heading, block.text)
                _bookmark(heading, block.anchor)
            case Paragraph():
                _add_spans(document.add_paragraph(), [Span(block.text, bold=block.strong)])
            case Prose():
                paragraph = document.add_paragraph(f"{block.bullet}\t" if block.bullet else "")
                paragraph.paragraph_format.left_indent = Inches(0.3 * block.depth)
                paragraph.paragraph_format.first_line_indent = Inches(-0.25 if block.bullet else 0)
                paragraph.paragraph_format.space_after = Pt(2) if block.marker else None
                _add_spans(paragraph, block.spans)
            case Table():
                if block.title:
                    _add_text(title := document.add_paragraph(style="Caption"), block.title)
                    title.paragraph_format.keep_with_next = True
                for part in block.split():
                    _add_table(document, part)
                    document.add_paragraph(style="Table Text")
                for note in block.notes:
                    _add_text(document.add_paragraph(style="Table Note"), note)
            case Figure():
                picture = document.add_picture(io.BytesIO(image([block])), width=Inches(WIDTH))
                picture._inline.docPr.set("descr", printable(block.caption))
                (holder := document.paragraphs[-1]).paragraph_format.keep_with_next = True
                _bookmark(holder, block.anchor)
                _add_text(document.add_paragraph(style="Caption"), block.caption)
    document.save(stream := io.BytesIO())
    return undated(stream)


def _blank(title: str) -> Any:
    document: Any = docx.Document()
    about, page, styles = document.core_properties, document.sections[0], document.styles
    about.title, about.author, about.comments = printable(title)[:250], "", ""
    page.left_margin = page.right_margin = Inches(1)
    styles["Normal"].font.name, styles["Normal"].font.size = "Arial", Pt(10)
    styles["Caption"].font.color.rgb = RGBColor(0, 0, 0)
    for name, space in (("Table Text", 0), ("Table Note", 4)):
        style = styles.add_style(name, 1)
        style.base_style, style.font.size = styles["Normal"], Pt(8.5)
        style.paragraph_format.space_after, style.paragraph_format.line_spacing = Pt(space), 1
    return document


def _add_text(paragraph: Any, text: str) -> list[Any]:
    """Its runs, with each symbol's letter in italics and its subscript lowered."""
    runs = []
    for i, part in enumerate(SYMBOL.split(printable(text))):
        if part:
            runs.append(run := paragraph.add_run(part))
            if i % 3 == 1:
                run.italic = True
            elif i % 3:
                run.font.subscript = True
    return runs


def _mark(anchor: str) -> str:
    """Word takes only short, plain names."""
    return f"_Ref{zlib.crc32(anchor.encode())}"


def _bookmark(paragraph: Any, anchor: str) -> None:
    if anchor:
        number = {qn("w:id"): str(zlib.crc32(anchor.encode()) >> 1)}
        paragraph._p.append(OxmlElement("w:bookmarkStart", number | {qn("w:name"): _mark(anchor)}))
        paragraph._p.append(OxmlElement("w:bookmarkEnd", number))


def _add_spans(paragraph: Any, spans: Sequence[Span]) -> None:
    for span in spans:
        inner = span.link.startswith("#")
        runs = _add_text(
            paragraph,
            span.text if inner or span.link in ("", span.text) else f"{span.text} ({span.link})",
        )
        for run in runs:
            run.bold, run.italic = span.bold, span.italic or run.italic
            run.font.name = "Consolas" if span.code else None
        if inner:
            paragraph._p.append(
                link := OxmlElement("w:hyperlink", {qn("w:anchor"): _mark(span.link[1:])})
            )
            for run in runs:
                run.font.color.rgb = RGBColor(0, 0x5A, 0x8D)
                link.append(run._r)


def _widths(table: Table) -> list[float]:
    """In inches. Numbers get the room they need, and text shares what is left."""
    needs = []
    for i, header in enumerate(table.headers):
        bold = 1.35 * max(map(len, header.split()), default=1)
        needs.append(
            _PADDING + _INCHES_A_CHARACTER * max([bold, *(len(row[i]) for row in table.rows)])
        )
    cap = WIDTH
    while sum(min(need, cap) for need in needs) > WIDTH:
        cap *= 0.98
    return [min(need, cap) for need in needs]


def _add_table(document: Any, table: Table) -> None:
    grid = document.add_table(0, len(table.headers), "Table Grid")
    grid.autofit = False
    for column, width in zip(grid.columns, _widths(table), strict=True):
        column.width = Inches(width)
    numeric, style = table.numeric, document.styles["Table Text"].style_id
    for i, cells in enumerate([table.headers, *table.rows]):
        row = grid.add_row()
        for name in ("w:cantSplit", "w:tblHeader")[: 2 - bool(i)]:
            row._tr.get_or_add_trPr().append(OxmlElement(name, {qn("w:val"): "true"}))
        for cell, text, right in zip(row.cells, cells, numeric, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style  # by name, python-docx searches every style for each cell
            for run in _add_text(paragraph, text):
                run.bold = None if i else True
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if right else None
            paragraph.paragraph_format.keep_with_next = i < 2 or i < len(table.rows) <= _SHORT_TABLE
