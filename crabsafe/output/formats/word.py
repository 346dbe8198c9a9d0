"""Blocks as a Word document, with real tables."""

import io
import zipfile
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from crabsafe.output.blocks import (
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

_INCHES_A_CHARACTER = 0.072
_PADDING = 0.17
_SHORT_TABLE = 25  # rows: kept on one page


def render(blocks: list[Block]) -> bytes:
    document = _blank(next(block.text for block in blocks if isinstance(block, Heading)))
    for block in numbered(blocks):
        match block:
            case Heading():
                document.add_heading(printable(block.text), block.level)
            case Paragraph():
                _add_spans(document.add_paragraph(), [Span(block.text, bold=block.strong)])
            case Prose():
                paragraph = document.add_paragraph(
                    block.marker.replace("-", "•") + "\t" * bool(block.marker)
                )
                paragraph.paragraph_format.left_indent = Inches(0.3 * block.depth)
                paragraph.paragraph_format.first_line_indent = Inches(-0.25 * bool(block.marker))
                _add_spans(paragraph, block.spans)
            case Table():
                if block.title:
                    document.add_paragraph(
                        printable(block.title), "Caption"
                    ).paragraph_format.keep_with_next = True
                for part in block.split():
                    _add_table(document, part)
                    document.add_paragraph(style="Table Text")
                for note in block.notes:
                    document.add_paragraph(printable(note), "Table Note")
            case Figure():
                picture = document.add_picture(io.BytesIO(image([block])), width=Inches(WIDTH))
                picture._inline.docPr.set("descr", printable(block.caption))
                document.paragraphs[-1].paragraph_format.keep_with_next = True
                document.add_paragraph(printable(block.caption), "Caption")
    document.save(stream := io.BytesIO())
    return _undated(stream)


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


def _add_spans(paragraph: Any, spans: Sequence[Span]) -> None:
    for span in spans:
        address = f" ({span.link})" if span.link not in ("", span.text) else ""
        run = paragraph.add_run(printable(span.text + address))
        run.bold, run.italic = span.bold, span.italic
        run.font.name = "Consolas" if span.code else None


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
            paragraph.add_run(printable(text)).bold = not i
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if right else None
            paragraph.paragraph_format.keep_with_next = i < 2 or i < len(table.rows) <= _SHORT_TABLE


def _undated(stream: io.BytesIO) -> bytes:
    """The same inputs give the same bytes, once the archive has no clock in it."""
    with zipfile.ZipFile(stream) as dated, zipfile.ZipFile(clean := io.BytesIO(), "w") as archive:
        for name in dated.namelist():
            archive.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED)
    return clean.getvalue()
