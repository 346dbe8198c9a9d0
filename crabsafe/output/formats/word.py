"""Blocks as a Word document, with real tables, captions, references and contents."""

import io
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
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
from crabsafe.output.figures.style import WIDTH, rendered
from crabsafe.output.formats import word_fields as fields
from crabsafe.output.formats.archives import undated
from crabsafe.output.formats.equations import equation

_INCHES_A_CHARACTER = 0.072
_WIDEST_WORD = 3.3  # inches, which hold a long file name
_PADDING, _NARROWEST_TEXT = 0.17, 1.2
_SHORT_TABLE = 25  # rows: kept on one page
_BLACK = RGBColor(0, 0, 0)


def render(blocks: list[Block]) -> bytes:
    writer = _Writer(_blank(next(block for block in blocks if isinstance(block, Heading))))
    if any(isinstance(block, Table) and block.wide for block in blocks):
        _turn_sideways(writer.document.sections[0])
    for is_contents, run in groupby(
        numbered(blocks), lambda x: isinstance(x, Prose) and x.is_contents
    ):
        if is_contents:
            writer.contents([block for block in run if isinstance(block, Prose)])
        for block in () if is_contents else run:
            writer.add(block)
    writer.document.save(stream := io.BytesIO())
    return undated(stream)


def _blank(title: Heading) -> Any:
    document: Any = docx.Document()
    about, page, styles = document.core_properties, document.sections[0], document.styles
    about.title, about.comments, about.language = printable(title.text)[:250], "", "en-US"
    about.author = about.last_modified_by = ""
    page.left_margin = page.right_margin = Inches(1)
    styles["Normal"].font.name, styles["Normal"].font.size = "Arial", Pt(10)
    for name in ("Caption", *(f"Heading {level}" for level in range(1, 5))):
        styles[name].font.color.rgb = _BLACK
    styles["Caption"].font.bold = False
    styles["Caption"].paragraph_format.space_after = Pt(6)
    for name, size, space in (
        ("Table Text", 8.5, 0),
        ("Table Note", 8.5, 4),
        ("toc 2", 10, 2),
        ("toc 3", 10, 2),
    ):
        style = styles.add_style(name, 1)
        style.base_style, style.font.size = styles["Normal"], Pt(size)
        style.paragraph_format.space_after, style.paragraph_format.line_spacing = Pt(space), 1
        if name.startswith("toc"):
            stops = style.paragraph_format.tab_stops
            stops.add_tab_stop(Inches(WIDTH), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    styles["toc 3"].paragraph_format.left_indent = Inches(0.25)
    styles["Table Text"].paragraph_format.space_before = Pt(1.5)
    styles["Table Note"].paragraph_format.space_before = Pt(3)
    (footer := page.footer.paragraphs[0]).alignment = WD_ALIGN_PARAGRAPH.CENTER
    fields.field(footer, "PAGE", "1")
    return document


def _turn_sideways(page: Any) -> None:
    page.orientation = WD_ORIENT.LANDSCAPE
    page.page_width, page.page_height = page.page_height, page.page_width
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(0.75)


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


def _add_picture(run: Any, png: bytes, alt: str, **size: Any) -> None:
    run.add_picture(io.BytesIO(png), **size)._inline.docPr.set("descr", printable(alt))


class _Writer:
    def __init__(self, document: Any) -> None:
        self.document, self.footnotes = document, fields.Footnotes(document)

    def add(self, block: Block) -> None:
        document = self.document
        match block:
            case Heading():
                heading = document.add_heading("", block.level)
                if block.anchor:
                    fields.bookmarked(heading, block.anchor, lambda: _add_text(heading, block.text))
                else:
                    _add_text(heading, block.text)
                for line in block.byline:
                    _add_text(paragraph := document.add_paragraph(), line)
                    paragraph.paragraph_format.space_after = Pt(0)
            case Paragraph():
                self.spans(document.add_paragraph(), [Span(block.text, bold=block.strong)])
            case Prose():
                paragraph = document.add_paragraph(f"{block.bullet}\t" if block.bullet else "")
                paragraph.paragraph_format.left_indent = Inches(0.3 * block.depth)
                paragraph.paragraph_format.first_line_indent = Inches(-0.25 if block.bullet else 0)
                paragraph.paragraph_format.space_after = Pt(2) if block.marker else None
                paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER if block.is_equation else None
                self.spans(paragraph, block.spans)
            case Table():
                if block.title:
                    self.caption(block.title, block.anchor).paragraph_format.keep_with_next = True
                for i, part in enumerate(block.split()):
                    if i:
                        document.add_paragraph(style="Table Text")
                    _add_table(document, part)
                for note in block.notes:
                    _add_text(document.add_paragraph(style="Table Note"), note)
                document.add_paragraph(style="Table Text")
            case Figure():
                drawn, holder = rendered(block), document.add_paragraph()
                _add_picture(holder.add_run(), drawn.png, drawn.alt, width=Inches(WIDTH))
                holder.paragraph_format.keep_with_next = True
                holder.paragraph_format.space_after = Pt(2)
                below = self.caption(block.caption, block.anchor).paragraph_format
                below.keep_together, below.space_after = True, Pt(14)

    def caption(self, text: str, anchor: str) -> Any:
        """Its number is a field, so that one inserted before it renumbers it."""
        paragraph = self.document.add_paragraph(style="Caption")
        name, _, rest = text.partition(". ")
        kind, number = name.split()

        def numbered_name() -> None:
            paragraph.add_run(f"{kind} ")
            fields.field(paragraph, f"SEQ {kind} \\* ARABIC", number)

        fields.bookmarked(paragraph, anchor, numbered_name)
        _add_text(paragraph, f". {rest}")
        return paragraph

    def contents(self, lines: Sequence[Prose]) -> None:
        for line in lines:
            (span,) = line.spans
            paragraph = self.document.add_paragraph(style=f"toc {line.depth + 1}")
            if line is lines[0]:
                fields.begin_field(paragraph, 'TOC \\o "2-3" \\h \\z')
            paragraph._p.append(
                link := fields.element("hyperlink", anchor=fields.mark(span.link[1:]))
            )
            link.extend(run._r for run in _add_text(paragraph, span.text))
            paragraph.add_run("\t")
            fields.field(paragraph, f"PAGEREF {fields.mark(span.link[1:])} \\h", "")
        fields.end_field(paragraph)
        fields.update_on_opening(self.document)

    def spans(self, paragraph: Any, spans: Sequence[Span]) -> None:
        for span in spans:
            if span.note:
                self.spans(self.footnotes.add(paragraph), span.note)
            elif span.math and (drawn := equation(span.text)):
                run = paragraph.add_run()
                _add_picture(run, drawn.png, span.text, height=Pt(drawn.height))
                run._r.get_or_add_rPr().append(
                    fields.element("position", val=-round(2 * drawn.depth))
                )
            elif span.link.startswith("#"):
                fields.field(paragraph, f"REF {fields.mark(span.link[1:])} \\h", span.text)
            else:
                address = "" if span.link in ("", span.text) else f" ({span.link})"
                for run in _add_text(paragraph, span.text + address):
                    run.bold, run.italic = span.bold, span.italic or run.italic
                    run.font.name = "Consolas" if span.code or span.math else None
                    if span.script:
                        setattr(run.font, f"{span.script}script".replace("sup", "super"), True)


def _widths(table: Table, room: float) -> list[float]:
    """In inches. Numbers get the room they need, and text shares what is left."""
    needs, wishes, words = [], [], []
    for longest, is_numeric in zip(table.longest(), table.numeric, strict=True):
        bold = 1 + 1.25 * longest.header_word
        letters = 0 if is_numeric else 1.25 * longest.word  # an m is wider than a digit
        needs.append(_PADDING + _INCHES_A_CHARACTER * max(bold, letters, longest.cell))
        words.append(min(_PADDING + _INCHES_A_CHARACTER * longest.word, _WIDEST_WORD))
        wishes.append(max(needs[-1], _PADDING + _INCHES_A_CHARACTER * longest.header))
    if sum(wishes) <= room:
        return wishes
    cap, widths = room, needs
    while sum(widths) > room and cap > _NARROWEST_TEXT:
        cap *= 0.98
        widths = [max(min(need, cap), word) for need, word in zip(needs, words, strict=True)]
    return [width * min(1, room / sum(widths)) for width in widths]


def _rules(name: str, *sides: str) -> Any:
    borders = OxmlElement(f"w:{name}")
    borders.extend(fields.element(side, val="single", sz=6, color="000000") for side in sides)
    return borders


def _stays_with_next(row: int, table: Table) -> bool:
    """No page holds only a table's first rows, its last, or its notes. Row 0 is the header."""
    last = len(table.rows)
    if row == last:
        return bool(table.notes)
    return row < 3 or row > last - 3 or last <= _SHORT_TABLE


def _add_table(document: Any, table: Table) -> None:
    """As a journal sets one: ruled above, below and under the headers, which repeat."""
    grid = document.add_table(0, len(table.headers))
    grid.autofit = False
    settings = grid._tbl.tblPr
    settings.find(qn("w:tblLayout")).addprevious(_rules("tblBorders", "top", "bottom"))
    settings.append(fields.element("tblCaption", val=printable(table.title or "Table")[:250]))
    page = document.sections[0]
    room = (page.page_width - page.left_margin - page.right_margin) / Inches(1)
    for column, width in zip(grid.columns, _widths(table, room), strict=True):
        column.width = Inches(width)
    numeric, style = table.numeric, document.styles["Table Text"].style_id
    for i, cells in enumerate([table.headers, *table.rows]):
        row = grid.add_row()
        for name in ("cantSplit", "tblHeader")[: 2 - bool(i)]:
            row._tr.get_or_add_trPr().append(fields.element(name, val="true"))
        for cell, text, right in zip(row.cells, cells, numeric, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style  # by name, python-docx searches every style for each cell
            for run in _add_text(paragraph, text):
                run.bold = None if i else True
            if not i:
                header = [_rules("tcBorders", "bottom"), fields.element("vAlign", val="bottom")]
                cell._tc.get_or_add_tcPr().extend(header)
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if right else None
            paragraph.paragraph_format.keep_with_next = _stays_with_next(i, table)
