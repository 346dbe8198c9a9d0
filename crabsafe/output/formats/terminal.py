"""Blocks for a terminal or a pipe."""

import io
import re

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from crabsafe.output.blocks import Block, Heading, Histogram, Paragraph, Table, printable

_GAP = 2
_LONGEST_WORD = 36
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(t|lb|million|thousand)\b)|(?<=million|housand) (?=lb)")
_GLUE = "\ue000"  # stands for a space at which no line may break
# Only a rule under the header, in characters that every console has.
_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def render(blocks: list[Block], width: int = 80, colour: bool = False) -> str:
    stream = io.StringIO()
    console = Console(
        file=stream,
        width=width,
        height=25,
        force_terminal=colour,
        force_jupyter=False,
        legacy_windows=False,
        color_system="standard" if colour else None,
    )

    def say(text: str, style: str = "") -> None:
        console.print(Text(_BEFORE_UNIT.sub(_GLUE, printable(text)), style), overflow="fold")

    for block in blocks:
        match block:
            case Heading():
                say(block.text, "bold")
                say("=-"[block.level > 1] * min(width, cell_len(block.text)))
            case Paragraph():
                say(block.text, "bold" if block.strong else "")
            case Table():
                if block.title:
                    say(block.title, "bold")
                for i, columns in enumerate(_parts(block, width)):
                    console.line(min(i, 1))
                    console.print(_grid(block, columns, width))
                for note in block.notes:
                    say(note)
            case Histogram():
                say(block.title, "bold")
                room = max(map(len, block.labels))
                for label, share in zip(block.labels, block.shares, strict=True):
                    bar = "#" * round(
                        max(5, min(50, width - room - 10)) * share / max(block.shares)
                    )
                    say(f"{label:>{room}} {share:6.1%} {bar}")
            case _:
                continue
        if not isinstance(block, Heading):
            console.line()
    lines = stream.getvalue().replace(_GLUE, " ").split("\n")
    return "\n".join(map(str.rstrip, lines)).rstrip() + "\n"


def _widths(table: Table) -> list[tuple[int, int, int]]:
    """For each column: the least width, that of its cells, and that with a one-line header."""
    widths = []
    for i, (header, numeric) in enumerate(zip(table.headers, table.numeric, strict=True)):
        cells = [row[i] for row in table.rows]
        words = [word for text in (header, *cells) for word in text.split()]
        least = min(_LONGEST_WORD, max(map(cell_len, words), default=1))
        whole = max([least, *map(cell_len, cells)])
        widths.append(
            (whole if numeric else max(least, min(whole, 14)), whole, max(whole, cell_len(header)))
        )
    return widths


def _parts(table: Table, width: int) -> list[list[int]]:
    """The columns in as many parts as the width needs, each part with the first column."""
    least = [widths[0] + _GAP for widths in _widths(table)]
    parts = [[0]]
    for i in range(1, len(least)):
        if len(parts[-1]) > 1 and sum(least[j] for j in (*parts[-1], i)) - _GAP > width:
            parts.append([0])
        parts[-1].append(i)
    return parts


def _grid(table: Table, columns: list[int], width: int) -> RichTable:
    wanted = _widths(table)
    widths = {i: wanted[i][0] for i in columns}
    spare = width - sum(widths.values()) - _GAP * (len(columns) - 1)
    for goal in (1, 2):
        while spare > 0 and (short := [i for i in columns if widths[i] < wanted[i][goal]]):
            widths[min(short, key=widths.__getitem__)] += 1
            spare -= 1
    grid = RichTable(box=_RULED, show_edge=False, padding=(0, _GAP - 1, 0, 0), pad_edge=False)
    numeric = table.numeric
    for i in columns:
        grid.add_column(
            Text(printable(table.headers[i])),
            width=widths[i],
            justify="right" if numeric[i] else "left",
            overflow="fold",
        )
    for row in table.rows:
        grid.add_row(*(Text(printable(row[i])) for i in columns))
    return grid
