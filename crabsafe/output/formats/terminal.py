"""Blocks for a terminal or a pipe, drawn by Rich."""

import io
import re
from collections.abc import Sequence
from itertools import zip_longest

from rich import box
from rich.cells import cell_len, chop_cells
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from crabsafe.output.blocks import Block, Heading, Histogram, Paragraph, Table, Tone, printable

_GAP = 2
_LONGEST_WORD = 36
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(t|lb|million|thousand)\b)|(?<=million|housand) (?=lb)")
_PATH = re.compile(r"[/\\].*[/\\]|[/\\].*\.[A-Za-z]")  # two separators, or one and a suffix
_GLUE = "\ue000"  # stands for a space at which no line may break
_STYLES = {
    Tone.PLAIN: "",
    Tone.FOOTNOTE: "dim",
    Tone.WITHIN_LIMITS: "green",
    Tone.UNJUDGED: "yellow",
    Tone.BEYOND_LIMITS: "red",
}
# Rich's eight kinds of line, from the top of a table to its bottom.
_PLAIN_RULES = box.Box("    \n    \n----\n    \n    \n    \n    \n    \n", ascii=True)
_DRAWN_RULES = box.Box("    \n    \n────\n    \n────\n    \n    \n    \n")


def render(blocks: list[Block], width: int = 80, colour: bool = False, drawn: bool = False) -> str:
    """drawn: whether rules and bars may be drawn with more than ASCII."""
    page = io.StringIO()
    console = Console(
        file=page,
        width=100_000,  # lines are fitted below, so that Rich never has to cut one
        height=25,
        force_terminal=colour,
        force_jupyter=False,
        color_system="standard" if colour else None,
        no_color=False,
        legacy_windows=False,
    )

    def say(text: str, style: str = "", whole: str = "") -> None:
        text = text.replace(whole, whole.replace(" ", _GLUE)) if whole else text
        console.print(_wrapped(_BEFORE_UNIT.sub(_GLUE, printable(text)), width, style))

    for block, following in zip_longest(blocks, blocks[1:]):
        match block:
            case Heading():
                say(block.text, "bold")
                rule = ("━─" if drawn else "=-")[block.level > 1]
                say(rule * min(width, cell_len(block.text)))
            case Paragraph():
                say(
                    block.text,
                    f"{'bold' if block.strong else ''} {_STYLES[block.tone]}",
                    block.path,
                )
            case Table():
                if block.title:
                    say(block.title, "bold")
                for i, columns in enumerate(_parts(block, width)):
                    console.line(min(i, 1))
                    console.print(_rich_table(block, columns, width, drawn))
                for note in block.notes:
                    say(note, _STYLES[Tone.FOOTNOTE])
            case Histogram():
                say(block.title, "bold")
                room = max(map(len, block.labels))
                longest = max(5, min(50, width - room - 10))
                for label, share in zip(block.labels, block.shares, strict=True):
                    bar = ("█" if drawn else "#") * round(longest * share / max(block.shares))
                    say(f"{label:>{room}} {share:6.1%} {bar}")
            case _:
                continue
        is_followed = isinstance(following, Paragraph) and following.follows
        if not (isinstance(block, Heading) or is_followed):
            console.line()
    return "\n".join(line.rstrip() for line in page.getvalue().split("\n")).rstrip() + "\n"


def _room(text: str) -> int:
    return cell_len(text.replace(_GLUE, " "))


def _wrapped(text: str, width: int, style: str = "") -> Text:
    """A word longer than a line is folded, but a path stays whole so that it can be copied.

    Rich's own wrapping would fold or cut the path too.
    """
    lines = [text] if _room(text) <= width else [""]
    for word in re.findall(r"\s*\S+\s*", text) if _room(text) > width else ():
        bare = word.rstrip()
        if _room(lines[-1] + bare) <= width:
            lines[-1] += word
        else:
            folded = _room(bare) > width and not _PATH.search(bare)
            pieces = _folded(bare, width) if folded else [bare]
            pieces[-1] += word[len(bare) :]
            lines = (lines if lines[-1] else []) + pieces
    return Text("\n".join(line.rstrip() for line in lines).replace(_GLUE, " "), style.strip())


def _folded(word: str, width: int) -> list[str]:
    """A long key or name is broken between its words, if it has any."""
    lines = [""]
    for part in re.split(r"(?<=[._])(?=[A-Za-z])", word):
        if cell_len(lines[-1] + part) <= width:
            lines[-1] += part
        else:
            lines += chop_cells(part, width)
    return [line for line in lines if line]


def _widths(table: Table) -> list[tuple[int, int, int]]:
    """For each column: the least width, that of its cells, and that with a one-line header."""
    widths = []
    columns = zip(table.longest(cell_len), table.longest(_least_width), table.numeric, strict=True)
    for longest, folded, numeric in columns:
        least = max(folded.word, folded.header_word)
        whole = max(least, longest.cell)
        least = whole if numeric else max(least, min(whole, 14))
        widths.append((least, whole, max(whole, longest.header)))
    return widths


def _least_width(word: str) -> int:
    return cell_len(word) if _PATH.search(word) else min(_LONGEST_WORD, cell_len(word))


def _parts(table: Table, width: int) -> list[list[int]]:
    least = [widths[0] + _GAP for widths in _widths(table)]
    return table.parts(least, room=width + _GAP - sum(least[: table.stub]))


def _shared_out(table: Table, columns: Sequence[int], width: int) -> dict[int, int]:
    """Each column's width. Spare room goes to the cells first, and then to the headers."""
    wanted = _widths(table)
    widths = {i: wanted[i][0] for i in columns}
    spare = width - sum(widths.values()) - _GAP * (len(columns) - 1)
    for _ in range(-spare):
        widths[max(columns, key=widths.__getitem__)] -= 1
    for goal in (1, 2):
        while spare > 0 and (short := [i for i in columns if widths[i] < wanted[i][goal]]):
            widths[min(short, key=widths.__getitem__)] += 1
            spare -= 1
    return widths


def _rich_table(table: Table, columns: Sequence[int], width: int, drawn: bool) -> RichTable:
    widths, numeric = _shared_out(table, columns, width), table.numeric
    grid = RichTable(
        box=_DRAWN_RULES if drawn else _PLAIN_RULES,
        show_edge=False,
        padding=(0, _GAP - 1, 0, 0),  # the box has one space between columns too
        pad_edge=False,
        border_style="dim",
    )
    for i in columns:
        header = _wrapped(printable(table.headers[i]), widths[i])
        grid.add_column(header, justify="right" if numeric[i] else "left", no_wrap=True)
    for position, row in enumerate(table.rows):
        cells = (_wrapped(printable(row[i]), widths[i]) for i in columns)
        grid.add_row(*cells, style="bold" if position in table.bold_rows else None)
    return grid
