"""Blocks as one HTML file that needs no other."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from html import escape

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
from crabsafe.output.figures.style import image

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; max-width: 54rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.7rem; line-height: 1.25 }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc }
.table { overflow-x: auto; margin: 1.2rem 0 }
table { border-collapse: collapse; font-size: .875rem; border-bottom: 1px solid #333 }
th, td { padding: .15rem .6rem; text-align: left; vertical-align: top }
th { border-block: 1px solid #333; vertical-align: bottom }
tbody tr:nth-child(even) { background: #f4f6f8 }
.number { text-align: right; font-variant-numeric: tabular-nums }
td.number, td.short { white-space: nowrap }
.title { font-weight: 600; margin: 0 0 .3rem }
.note, figcaption { font-size: .85rem; color: #444; margin: .3rem 0 }
.marker { display: inline-block; width: 1.5rem; margin-left: -1.5rem }
figure { margin: 1.2rem 0; break-inside: avoid }
sub { font-size: .72em; line-height: 0 }
a { color: #005a8d }
img { width: 100%; max-width: 44rem }
@media print { body { font-size: 10pt } table { font-size: 8pt }
  h2, h3, .title { break-after: avoid } }
"""


_CELL_STYLE = """
.crabsafe th, .crabsafe td { text-align: left; padding: .15rem .6rem }
.crabsafe .number { text-align: right; white-space: nowrap }
.crabsafe .title { font-weight: 600; margin-top: 1rem }
.crabsafe .note, .crabsafe figcaption { font-size: .85em; opacity: .8 }
.crabsafe img { width: 100%; max-width: 44rem }
"""


def _text(text: str) -> str:
    return escape(printable(text))


def _set(text: str) -> str:
    return SYMBOL.sub(r"<i>\1</i><sub>\2</sub>", _text(text))


def render(blocks: list[Block]) -> bytes:
    title = next(block.text for block in blocks if isinstance(block, Heading))
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        *(line for block in numbered(blocks) for line in _lines(block)),
        "</body>\n</html>\n",
    ]
    return "\n".join(lines).encode()


def fragment(blocks: Iterable[Block], warnings: Iterable[str]) -> str:
    """For a notebook's cell. Its styles apply to nothing outside it."""
    cautions = [Paragraph(f"Warning: {text}", strong=True) for text in dict.fromkeys(warnings)]
    lines = (line for block in (*cautions, *blocks) for line in _lines(block))
    return "\n".join([f'<div class="crabsafe"><style>{_CELL_STYLE}</style>', *lines, "</div>"])


def _lines(block: Block) -> Iterator[str]:
    match block:
        case Heading():
            yield (
                f'<h{block.level} id="{_text(block.anchor)}">'
                if block.anchor
                else f"<h{block.level}>"
            )
            yield f"{_set(block.text)}</h{block.level}>"
        case Paragraph():
            yield f"<p>{_span(Span(block.text, bold=block.strong))}</p>"
        case Prose():
            marker = f'<span class="marker">{block.bullet}</span>' if block.bullet else ""
            indent = f' style="margin: .3rem 0 .3rem {2 * block.depth}rem"' if block.depth else ""
            yield f"<p{indent}>{marker}{''.join(map(_span, block.spans))}</p>"
        case Table():
            yield '<div class="table">'
            yield from [f'<p class="title">{_set(block.title)}</p>'] if block.title else ()
            for part in block.split():
                numeric = part.numeric
                yield f"<table>\n<thead>{_row('th', part.headers, numeric)}</thead>\n<tbody>"
                yield from (_row("td", row, numeric) for row in part.rows)
                yield "</tbody>\n</table>"
            yield from (f'<p class="note">{_set(note)}</p>' for note in block.notes)
            yield "</div>"
        case Figure():
            source = f"data:image/png;base64,{b64encode(image([block])).decode()}"
            yield f'<figure id="{block.anchor}"><img alt="{_text(block.caption)}" src="{source}">'
            yield f"<figcaption>{_set(block.caption)}</figcaption></figure>"


def _span(span: Span) -> str:
    text = _text(span.text) if span.code else _set(span.text)
    for tag, wanted in (("code", span.code), ("em", span.italic), ("strong", span.bold)):
        text = f"<{tag}>{text}</{tag}>" if wanted else text
    return f'<a href="{_text(span.link)}">{text}</a>' if span.link else text


def _row(tag: str, cells: Sequence[str], numeric: list[bool]) -> str:
    def kind(cell: str, right: bool) -> str:
        return ' class="number"' if right else ' class="short"' if len(cell) <= 16 else ""

    pairs = zip(cells, numeric, strict=True)
    return f"<tr>{''.join(f'<{tag}{kind(c, right)}>{_set(c)}</{tag}>' for c, right in pairs)}</tr>"
