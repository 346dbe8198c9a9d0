"""Blocks as Markdown."""

import re
from collections.abc import Iterable

from crabsafe.output.blocks import (
    SYMBOL,
    Block,
    Figure,
    Heading,
    Paragraph,
    Prose,
    Span,
    Table,
    printable,
)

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
    parts, addresses, notes = [], iter(images), list[str]()
    for block in blocks:
        match block:
            case Heading():
                parts.append(f"{'#' * block.level} {escape(block.text)}")
                parts += map(escape_line, block.byline)
            case Paragraph():
                parts.append(
                    f"**{escape(block.text)}**" if block.strong else escape_line(block.text)
                )
            case Table():
                parts += [f"**{escape(block.title)}**"] if block.title else []
                rule = ["---:" if numeric else ":---" for numeric in block.numeric]
                rows = [map(escape, block.headers), rule, *(map(escape, r) for r in block.rows)]
                parts += ["\n".join(map(row, rows)), *map(escape_line, block.notes)]
            case Figure() if address := next(addresses, None):
                parts += [f"![{escape(block.caption)}]({address})", f"*{escape(block.caption)}*"]
            case Prose():
                parts.append(prose(block, notes))
    return "\n\n".join(parts + notes) + "\n"


def with_subscripts(escaped: str) -> str:
    return SYMBOL.sub(r"*\1*~\2~", escaped)


def prose(block: Prose, notes: list[str], quarto: bool = False) -> str:
    """notes: the footnotes so far, which it adds to."""
    if block.is_equation:
        return f"$${block.spans[0].text}$$"
    text = "".join(_span(span, not i, notes, quarto) for i, span in enumerate(block.spans))
    lead = f"{block.marker} " if block.marker else "> " if block.depth else ""
    return ("    " * (block.depth - 1) if block.marker else "") + lead + text


def row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _span(span: Span, first: bool, notes: list[str], quarto: bool) -> str:
    if span.note:
        text = prose(Prose([*span.note, Span("")]), notes, quarto)
        notes.append(f"[^n{len(notes) + 1}]: {text}")
        return f"[^n{len(notes)}]"
    if span.refers or span.math:
        return f"[@{span.refers}]" if span.refers else f"${span.text}$"
    if not (text := escape_line(span.text) if first else escape(span.text)):
        return " "
    # Quarto would run code that names a language, or holds a shortcode.
    if span.code and "`" not in span.text and not quarto:
        text = f"`{printable(span.text).strip()}`"
    elif span.script and quarto:
        sign = "~" if span.script == "sub" else "^"
        text = sign + text.replace(" ", "\\ ") + sign
    elif span.script:
        text = f"<{span.script}>{text}</{span.script}>"
    elif quarto:
        text = with_subscripts(text)
    stars = ("**" if span.bold else "") + ("*" if span.italic else "")
    text = f"{stars}{text}{stars}"
    if span.link and not span.link.startswith(("#figure-", "#table-")):
        text = f"[{text}](<{span.link}>)"
    before = " " if span.text[0].isspace() and not first else ""
    return before + text + (" " if span.text[-1].isspace() else "")
