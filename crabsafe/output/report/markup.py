"""The author's parsed Markdown, as blocks. What can't be kept is named in a warning."""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import unquote

from crabsafe import limits
from crabsafe.cautions import Caution, Place
from crabsafe.errors import InputError, quote
from crabsafe.inputs.files import Files
from crabsafe.output.blocks import Block, Figure, Heading, Prose, Span, Table, slug
from crabsafe.output.figures.style import TALLEST, WIDTH
from crabsafe.output.formats.equations import not_set

# As Quarto writes one, and as R Markdown does once its backslash is gone. Then a raised text.
_MARKS = re.compile(
    r"(?<![\w@])@(?P<label>(?:fig|tbl)-[a-z0-9]+(?:-[a-z0-9]+)*)"
    r"|(?:(?:Figure|Fig\.|Table) )?@ref\((?P<kind>fig|tab):(?P<name>[\w-]+)\)"
    r"|\^(?P<raised>[\w+−-]{1,12})\^"
)
_SETTINGS = re.compile(r"\s*\{(?:[^{}]*#(?:fig|tbl)-([\w-]+))?[^{}]*\}\s*$")
_LOST = {
    r"\[\^[^\]]+\]": "a footnote with no text",
    r"</?[a-zA-Z][\w-]*( [^<>]*)?/?>|<!--": "HTML",
    r"\[-?@\w[^\]]*\]": "a citation from a bibliography",
    r"^:::": "a Quarto block",
    r"\\[a-zA-Z]{2,}\{": "TeX outside an equation",
}
_IMAGE_BYTES, _IMAGE_PIXELS, _LONGEST_TEX = 20_000_000, 40_000_000, 1000
_HIGHEST_NOTE = 1  # a note within a note is not followed


@dataclass
class Markup:
    name: str  # of the file
    files: Files  # which finds its images, and takes its warnings
    fill: Callable[[str], str]  # puts in the numbers that a text cites
    notes: dict[int, Any] = field(default_factory=dict)
    line: int = 1

    def warn(self, finding: str, advice: str = "") -> None:
        caution = Caution("author-text", finding, where=Place(self.name, self.line), advice=advice)
        if caution not in self.files.warnings:
            self.files.warnings.append(caution)

    def read(self, root: Any) -> list[Block]:
        listed = (note for x in root.children if x.type == "footnote_block" for note in x.children)
        self.notes = {note.meta["id"]: note for note in listed}
        blocks: list[Block] = []
        for block in self._blocks(root):
            last, text = blocks[-1] if blocks else None, _plain(getattr(block, "spans", ()))
            if isinstance(last, Table) and not last.title and re.match(r"(Table)?: ", text):
                title, name = _named(text.partition(": ")[2])
                blocks[-1] = last._replace(title=title, name=name)
            else:
                blocks.append(block)
        return blocks

    def _blocks(self, parent: Any, depth: int = 0, marker: str = "") -> Iterator[Block]:
        for node in parent.children:
            self.line = node.map[0] + 1 if node.map else self.line
            if node.type == "heading":
                yield Heading(self._text_only(node, "a heading"), int(node.tag[1]))
            elif node.type == "paragraph":
                yield from self._paragraph(node.children[0], marker, depth)
            elif node.type.startswith("math_block"):
                yield Prose([self._math(node.content)], "", depth)
            elif node.type in ("fence", "code_block"):
                if node.type == "fence" and node.info.startswith("{"):
                    self.warn("this code is shown, and is not run.")
                lines = filter(None, node.content.splitlines())
                yield from (Prose([Span(self.fill(x), code=True)], "", depth) for x in lines)
            elif node.type == "table":
                head, *rows = (
                    [self._text_only(cell, "a table") for cell in row.children]
                    for part in node.children
                    for row in part.children
                )
                yield Table("", head, rows, verbatim=True)
            elif node.type.endswith("_list"):
                for i, item in enumerate(node.children, int(node.attrs.get("start", 1))):
                    bullet = "-" if node.type == "bullet_list" else f"{i}."
                    yield from self._blocks(item, depth + 1, bullet)
            elif node.type != "footnote_block":
                yield from self._blocks(node, depth + 1)
            marker = ""

    def _paragraph(self, inline: Any, marker: str, depth: int) -> Iterator[Block]:
        """An image is a figure, after any words that stand beside it."""
        images = [(x, x.next_sibling) for x in inline.children if x.type == "image"]
        figures = []
        for node, after in images:
            name = ""
            if after and after.type == "text" and (given := re.match(r"\{[^{}]*\}", after.content)):
                name, after.token.content = _named(given[0])[1], after.content[given.end() :]
            figures.append(self._figure(node, name))
        spans = [x for node in inline.children if node.type != "image" for x in self._spans(node)]
        if not images or _plain(spans).strip():
            yield Prose(spans, marker, depth)
        yield from figures

    def _figure(self, node: Any, name: str) -> Block:
        from PIL import Image

        address, caption = unquote(str(node.attrs["src"])), self._text_only(node, "a caption")
        path = PurePosixPath(address.replace("\\", "/"))
        try:
            if ":" in address or path.is_absolute() or ".." in path.parts:
                raise InputError("it must be a file in this text's folder, or below it.")
            content = self.files.read(address, min(_IMAGE_BYTES, limits.DATA_FILE_BYTES))[1]
            picture = Image.open(io.BytesIO(content), formats=("PNG", "JPEG"))
            if picture.width * picture.height > _IMAGE_PIXELS:
                raise InputError(f"it has over {_IMAGE_PIXELS:,} pixels. Make it smaller.")
            pixels = picture.convert("RGBA")
        except (InputError, OSError, ValueError, Image.DecompressionBombError) as error:
            why = error if isinstance(error, InputError) else "it is not a PNG or JPEG file."
            self.warn(f"the image {quote(address)} is left out: {why}")
            return Prose([Span(f"[Image left out: {caption or path.name}]", bold=True)])
        if not caption:
            self.warn(
                "this image has no caption, and so no alternative text.", advice="Give it one."
            )
        height = min(pixels.height * min(WIDTH / pixels.width, 1 / 96), TALLEST - 1)
        draw, alt = partial(_show, pixels), self.fill(str(node.attrs.get("title", "")))
        return Figure(name or slug(path.stem), caption, draw, max(height, 0.5), alt=alt, own=True)

    def _text_only(self, node: Any, where: str) -> str:
        spans = [x for child in node.children for x in self._spans(child)]
        if any(x.note or x.math or x.refers for x in spans):
            self.warn(f"{where} keeps only plain text, and not an equation, note or reference.")
        return "".join(x.refers or x.text for x in spans)

    def _math(self, given: str) -> Span:
        tex = " ".join(self.fill(given).split())
        span = Span(tex, math=True, place=Place(self.name, self.line))
        # These would end the equation in Markdown, or be run by Quarto as a shortcode.
        if len(tex) > _LONGEST_TEX or re.search(r"[`$]|\{\s*\{\s*<", tex):
            self.files.warnings.append(not_set(span))
            return Span(tex, code=True)
        return span

    def _spans(self, node: Any, style: Span | None = None, notes: int = 0) -> Iterator[Span]:
        style = style or Span("")
        if node.type == "text":
            yield from self._words(node.content, style)
        elif node.type == "code_inline":
            yield style._replace(text=self.fill(node.content), code=True)
        elif node.type.startswith("math_inline"):
            yield self._math(node.content)
        elif node.type.endswith("break"):
            self.line += 1
            yield style._replace(text=" ")
        elif node.type == "footnote_ref" and notes < _HIGHEST_NOTE:
            parts = (x for x in self.notes[node.meta["id"]].walk() if x.type == "inline")
            spans = [x for part in parts for x in (*self._spans(part, None, notes + 1), Span(" "))]
            yield Span("", note=tuple(spans[:-1]))
        elif node.type in ("image", "footnote_ref"):
            self.warn("an image or a note can't stand here, and is left out.")
            return
        address = str(node.attrs["href"]) if node.type == "link" else style.link
        if address and not re.match(r"(https?|mailto):", address):
            self.warn(f"the link to {quote(address)} is left out, as it is not a web address.")
            address = ""
        style = style._replace(
            bold=style.bold or node.type == "strong",
            italic=style.italic or node.type == "em",
            script="sub" if node.type == "sub" else style.script,
            link=address,
        )
        for child in node.children:
            yield from self._spans(child, style, notes)

    def _words(self, text: str, style: Span) -> Iterator[Span]:
        for pattern, what in _LOST.items():
            if lost := re.search(pattern, text):
                self.warn(f"{quote(lost[0])} is {what}, and is shown as it was typed.")
        done = 0
        for match in [*_MARKS.finditer(text), None]:
            if before := text[done : match.start() if match else None]:
                yield style._replace(text=self.fill(before))
            if match and match["raised"]:
                yield style._replace(text=match["raised"], script="sup")
            elif match:
                kind = "tbl" if match["kind"] == "tab" else "fig"
                label = match["label"] or f"{kind}-{slug(match['name'])}"
                yield Span("", refers=label, place=Place(self.name, self.line))
            done = match.end() if match else done


def _plain(spans: Any) -> str:
    return "".join(span.text or span.refers for span in spans)


def _named(text: str) -> tuple[str, str]:
    """A caption without its {#tbl-name}, and that name."""
    match = _SETTINGS.search(text)
    return (text[: match.start()], slug(match[1] or "")) if match else (text, "")


def _show(pixels: Any, canvas: Any) -> None:
    (axes := canvas.subplots()).imshow(pixels)
    axes.set_axis_off()
