"""Blocks as a LaTeX fragment that needs no package."""

import unicodedata
from collections.abc import Sequence

from crabsafe.output.blocks import Block, Heading, Paragraph, Table, printable

_ESCAPES = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    **{char: f"{{{char}}}" for char in "[]*`"},  # these mean something after \\, ! or ?
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "−": "$-$",
    **{char: f"$\\{unicodedata.name(char).split()[-1].lower()}$" for char in "αβγδθμνσψ"},
}
_TYPESET = set("–—‘’“”…°±×ßæÆøØœŒ§")
_ROWS_ON_A_PAGE = 40
_CHARACTERS_ON_A_LINE = 70


def escape(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", printable(text))))


def _character(char: str) -> str:
    if char in _ESCAPES:
        return _ESCAPES[char]
    parts = unicodedata.normalize("NFD", char)
    latin = parts[0].isascii() and char < "\u0180" and "\u0328" not in parts
    # pdfLaTeX stops at a character that it has no glyph for.
    return char if latin or char in _TYPESET else f"{{[}}U+{ord(char):04X}{{]}}"


def render(blocks: list[Block]) -> str:
    parts = []
    for block in blocks:
        match block:
            case Heading():
                parts.append(f"\\{'sub' * (block.level - 1)}section*{{{escape(block.text)}}}")
            case Paragraph():
                # Justified, a line that ends in a long path runs off the page.
                text = _bold(block.text) if block.strong else escape(block.text)
                parts.append(f"{{\\raggedright {text}\\par}}")
            case Table():
                parts += [f"\\medskip\\noindent {_bold(block.title)}\\par\\nobreak"]
                parts += [
                    _tabular(part, part.rows[start : start + _ROWS_ON_A_PAGE])
                    for part in block.split()
                    for start in range(0, len(part.rows), _ROWS_ON_A_PAGE)
                ]
                parts += [f"\\noindent{{\\footnotesize {escape(note)}}}" for note in block.notes]
                parts.append("\\medskip")
    return "\n\n".join(parts) + "\n"


def _bold(text: str) -> str:
    return f"\\textbf{{{escape(text)}}}"


def _tabular(table: Table, rows: Sequence[Sequence[str]]) -> str:
    widths = [longest.cell for longest in table._replace(rows=rows).longest()]
    long = [width > 24 for width in widths]
    room = _CHARACTERS_ON_A_LINE - sum(max(w, 5) + 2 for w in widths if w <= 24)
    share = max(0.15, room / _CHARACTERS_ON_A_LINE / max(1, sum(long)) - 0.03)
    columns = "".join(
        "r" if numeric else f"p{{{share:.2f}\\linewidth}}" if wraps else "l"
        for numeric, wraps in zip(table.numeric, long, strict=True)
    )
    crowded = sum(max(w, len(h)) + 2 for w, h in zip(widths, table.headers, strict=True)) > 70
    headers = [
        "\\shortstack{" + "\\\\".join(map(escape, header.split())) + "}"
        if crowded
        else escape(header)
        for header in table.headers
    ]
    lines = [" & ".join(cells) + r" \\" for cells in (headers, *(map(escape, r) for r in rows))]
    return "\n".join(
        [
            f"\\noindent{{\\small\\begin{{tabular}}{{{columns}}}",
            *("\\hline", lines[0], "\\hline", *lines[1:], "\\hline"),
            "\\end{tabular}}",
        ]
    )
