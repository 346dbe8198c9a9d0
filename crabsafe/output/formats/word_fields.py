"""What Word keeps up to date by itself: numbers of pages, captions and notes, and references."""

import zlib
from collections.abc import Callable
from typing import Any

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.story import StoryPart
from docx.text.paragraph import Paragraph


def element(tag: str, /, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(x) for key, x in attributes.items()})


def mark(anchor: str) -> str:
    """Word takes only short, plain names for its bookmarks."""
    return f"_Ref{zlib.crc32(anchor.encode())}"


def bookmarked(paragraph: Any, anchor: str, fill: Callable[[], object]) -> None:
    """Around what `fill` adds to the paragraph."""
    number = zlib.crc32(anchor.encode()) >> 1
    paragraph._p.append(element("bookmarkStart", id=number, name=mark(anchor)))
    fill()
    paragraph._p.append(element("bookmarkEnd", id=number))


def begin_field(paragraph: Any, instruction: str) -> None:
    code = OxmlElement("w:instrText", {qn("xml:space"): "preserve"})
    code.text = f" {instruction} "
    ends = (element("fldChar", fldCharType=kind) for kind in ("begin", "separate"))
    for part in (next(ends), code, next(ends)):
        paragraph.add_run()._r.append(part)


def end_field(paragraph: Any) -> None:
    paragraph.add_run()._r.append(element("fldChar", fldCharType="end"))


def field(paragraph: Any, instruction: str, shown: str) -> None:
    """shown: until Word works it out again."""
    begin_field(paragraph, instruction)
    paragraph.add_run(shown)
    end_field(paragraph)


def update_on_opening(document: Any) -> None:
    """Only Word can know the pages for the contents."""
    settings = document.settings.element
    settings.find(qn("w:compat")).addprevious(element("updateFields", val="true"))


class Footnotes:
    """python-docx has none of its own."""

    def __init__(self, document: Any) -> None:
        self.document, self.part = document, None

    def add(self, paragraph: Any) -> Any:
        """Mark this place, and give the note's paragraph."""
        if self.part is None:
            self.part = self._new_part()
        notes = self.part.element
        notes.append(note := element("footnote", id=len(notes) - 1))
        note.append(OxmlElement("w:p"))
        own = Paragraph(note[0], self.part)
        own._p.style = self.document.styles["Table Note"].style_id
        for where, sign in (
            (paragraph, element("footnoteReference", id=len(notes) - 2)),
            (own, element("footnoteRef")),
        ):
            (run := where.add_run()).font.superscript = True
            run._r.append(sign)
        own.add_run(" ")
        return own

    def _new_part(self) -> Any:
        rules = "".join(
            f'<w:footnote w:type="{kind}" w:id="{i}"><w:p><w:r><w:{kind}/></w:r></w:p></w:footnote>'
            for i, kind in enumerate(("separator", "continuationSeparator"), -1)
        )
        notes = parse_xml(f"<w:footnotes {nsdecls('w', 'r', 'wp')}>{rules}</w:footnotes>")
        main = self.document.part
        part = StoryPart(
            PackURI("/word/footnotes.xml"), CONTENT_TYPE.WML_FOOTNOTES, notes, main.package
        )
        main.relate_to(part, RELATIONSHIP_TYPE.FOOTNOTES)
        return part
