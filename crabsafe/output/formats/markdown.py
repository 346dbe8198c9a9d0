"""Blocks as Markdown."""

import re
from collections.abc import Callable, Iterable

from crabsafe.output.blocks import Block, Figure, Heading, Paragraph, Prose, Table, printable

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
# An underscore inside a word is plain text already.
_MARKUP = re.compile(r"[\\`*\[\]{}|~$#@^<>&]|(?<![^\W_])_|_(?![^\W_])|:(?=//)")


def escape(text: str) -> str:
    return _MARKUP.sub(lambda m: _ENTITIES.get(m[0], "\\" + m[0]), printable(text).strip())


def escape_line(text: str) -> str:
    """Also keep the start of a line from opening a list."""
    return re.sub(r"^(\d*)([-+=:]|(?<=\d)[.)](?= |$))", r"\1\\\2", escape(text))


def render(blocks: list[Block], link: Callable[[Figure], str] | None = None) -> str:
    """`link` gives the address of a figure's file; without it, figures are left out."""
    parts = []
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
            case Figure() if link:
                parts += [
                    f"![{escape(block.caption)}]({link(block)})",
                    f"*{escape(block.caption)}*",
                ]
            case Prose():
                from crabsafe.output.formats.prose import to_markdown

                parts.append(to_markdown(block, escape_line))
    return "\n\n".join(parts) + "\n"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
