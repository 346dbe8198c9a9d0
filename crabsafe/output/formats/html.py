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
from crabsafe.output.figures.style import rendered
from crabsafe.output.formats.equations import equation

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
td.number, tbody .short { white-space: nowrap }
.title { font-weight: 600; margin: 0 0 .3rem }
tbody th { border: 0; font-weight: normal; vertical-align: top }
table + table { margin-top: .8rem }
.byline { margin: 0 }
.equation { text-align: center }
.note, figcaption { font-size: .85rem; color: #444; margin: .3rem 0 }
.marker { display: inline-block; width: 1.5rem; margin-left: -1.5rem }
figure { margin: 1.2rem 0; break-inside: avoid }
sub, sup { font-size: .72em; line-height: 0 }
a { color: #005a8d }
figure img { width: 100%; max-width: 44rem }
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
    notes: list[str] = []
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        *(line for block in numbered(blocks) for line in _lines(block, notes)),
        *(['<hr>\n<ol class="note">', *notes, "</ol>"] if notes else ()),
        "</body>\n</html>\n",
    ]
    return "\n".join(lines).encode()


def fragment(blocks: Iterable[Block], warnings: Iterable[str]) -> str:
    """For a notebook's cell. Its styles apply to nothing outside it."""
    cautions = [Paragraph(f"Warning: {text}", strong=True) for text in dict.fromkeys(warnings)]
    lines = (line for block in (*cautions, *blocks) for line in _lines(block, []))
    return "\n".join([f'<div class="crabsafe"><style>{_CELL_STYLE}</style>', *lines, "</div>"])


def _png(content: bytes) -> str:
    return f"data:image/png;base64,{b64encode(content).decode()}"


def _lines(block: Block, notes: list[str]) -> Iterator[str]:
    """notes: the footnotes so far, which it adds to."""
    match block:
        case Heading():
            anchor = f' id="{_text(block.anchor)}"' if block.anchor else ""
            yield f"<h{block.level}{anchor}>"
            yield f"{_set(block.text)}</h{block.level}>"
            yield from (f'<p class="byline">{_text(line)}</p>' for line in block.byline)
        case Paragraph():
            yield f"<p>{_span(Span(block.text, bold=block.strong), notes)}</p>"
        case Prose():
            marker = f'<span class="marker">{block.bullet}</span>' if block.bullet else ""
            look = f' style="margin: .3rem 0 .3rem {2 * block.depth}rem"' if block.depth else ""
            look += ' class="equation"' if block.is_equation else ""
            yield f"<p{look}>{marker}{''.join(_span(span, notes) for span in block.spans)}</p>"
        case Table():
            yield '<div class="table">'
            anchor = f' id="{block.anchor}"' if block.anchor else ""
            yield from [f'<p class="title"{anchor}>{_set(block.title)}</p>'] if block.title else ()
            named = f' aria-labelledby="{block.anchor}"' if block.anchor else ""
            for part in block.split():
                numeric = part.numeric
                yield f"<table{named}>\n<thead>{_row(part.headers, numeric, True)}</thead>\n<tbody>"
                yield from (_row(row, numeric, False) for row in part.rows)
                yield "</tbody>\n</table>"
            yield from (f'<p class="note">{_set(note)}</p>' for note in block.notes)
            yield "</div>"
        case Figure():
            drawn = rendered(block)
            picture = f'<img alt="{_text(drawn.alt)}" src="{_png(drawn.png)}">'
            yield f'<figure id="{block.anchor}">{picture}'
            yield f"<figcaption>{_set(block.caption)}</figcaption></figure>"


def _span(span: Span, notes: list[str]) -> str:
    if span.note:
        n, text = len(notes) + 1, "".join(_span(each, notes) for each in span.note)
        notes.append(f'<li id="note-{n}">{text} <a href="#noted-{n}">Back</a></li>')
        return f'<sup><a id="noted-{n}" href="#note-{n}">{n}</a></sup>'
    if span.math and (drawn := equation(span.text)):
        size = f"height: {drawn.height / 10:.2f}em; vertical-align: {-drawn.depth / 10:.2f}em"
        return f'<img alt="{_text(span.text)}" style="{size}" src="{_png(drawn.png)}">'
    span = span._replace(code=True) if span.math else span
    text = _text(span.text) if span.code else _set(span.text)
    tags = {span.script: span.script, "code": span.code, "em": span.italic, "strong": span.bold}
    for tag, wanted in tags.items():
        text = f"<{tag}>{text}</{tag}>" if wanted else text
    return f'<a href="{_text(span.link)}">{text}</a>' if span.link else text


def _row(cells: Sequence[str], numeric: list[bool], of_headers: bool) -> str:
    """The first cell of each row is its header, for those who hear the table read out."""
    found = []
    for i, (cell, right) in enumerate(zip(cells, numeric, strict=True)):
        tag, scope = (
            ("th", ' scope="col"') if of_headers else ("td", "") if i else ("th", ' scope="row"')
        )
        kind = ' class="number"' if right else ' class="short"' if len(cell) <= 16 else ""
        found.append(f"<{tag}{scope}{kind}>{_set(cell)}</{tag}>")
    return f"<tr>{''.join(found)}</tr>"
