"""Blocks as Markdown."""

import re
from collections.abc import Iterable

from crabsafe.output.blocks import Block, Figure, Heading, Paragraph, Prose, Span, Table, printable

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
# An underscore inside a word is plain text already.
_MARKUP = re.compile(r"[\\`*\[\]{}|~$#@^<>&]|(?<![^\W_])_|_(?![^\W_])|:(?=//)")


def escape(text: str) -> str:
    return _MARKUP.sub(lambda m: _ENTITIES.get(m[0], "\\" + m[0]), printable(text).strip())


def escape_line(text: str) -> str:
    """Also keep the start of a line from opening a list."""
    return re.sub(r"^(\d*)([-+=:]|(?<=\d)[.)](?= |$))", r"\1\\\2", escape(text))


def render(blocks: list[Block], images: Iterable[str] = ()) -> str:
    """images: the address of each figure's file. Without them, figures are left out."""
    parts, addresses = [], iter(images)
    for block in blocks:
        match block:
            case Heading():
                parts.append(f"{'#' * block.level} {escape(block.text)}")
            case Paragraph():
                parts.append(
                    f"**{escape(block.text)}**" if block.strong else escape_line(block.text)
                )
            case Table():
                parts += [f"**{escape(block.title)}**"] if block.title else []
                rule = ["---:" if numeric else ":---" for numeric in block.numeric]
                rows = [map(escape, block.headers), rule, *(map(escape, r) for r in block.rows)]
                parts += ["\n".join(map(_row, rows)), *map(escape_line, block.notes)]
            case Figure() if address := next(addresses, None):
                parts += [
                    f"![{escape(block.caption)}]({address})",
                    f"*{escape(block.caption)}*",
                ]
            case Prose():
                text = "".join(_span(span, first=not i) for i, span in enumerate(block.spans))
                lead = f"{block.marker} " if block.marker else "> " if block.depth else ""
                indent = "    " * (block.depth - 1) if block.marker else ""
                parts.append(indent + lead + text)
    return "\n\n".join(parts) + "\n"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _span(span: Span, first: bool) -> str:
    if not (text := escape_line(span.text) if first else escape(span.text)):
        return " "
    if span.code and "`" not in span.text:
        text = f"`{printable(span.text).strip()}`"
    stars = ("**" if span.bold else "") + ("*" if span.italic else "")
    text = (
        f"[{stars}{text}{stars}](<{span.link}>)"
        if span.link and not span.link.startswith("#figure-")
        else f"{stars}{text}{stars}"
    )
    before = " " if span.text[0].isspace() and not first else ""
    return before + text + (" " if span.text[-1].isspace() else "")
