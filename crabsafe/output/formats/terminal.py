"""Blocks for a terminal or a pipe. Rich's own tables would add a tenth to a short run."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from crabsafe.output.blocks import Block, Heading, Histogram, Paragraph, Table, printable

_GAP = 2
_LONGEST_WORD = 36
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(t|lb|million|thousand)\b)|(?<=million|housand) (?=lb)")
_GLUE = "\ue000"  # stands for a space at which no line may break


def render(blocks: list[Block], width: int = 80, colour: bool = False) -> str:
    lines: list[str] = []

    def add(line: str, bold: bool = False) -> None:
        line = line.replace(_GLUE, " ").rstrip()
        lines.append(f"\x1b[1m{line}\x1b[0m" if bold and colour and line else line)

    def say(text: str, bold: bool = False) -> None:
        for line in _wrap(_BEFORE_UNIT.sub(_GLUE, printable(text)), width):
            add(line, bold)

    for block in blocks:
        match block:
            case Heading():
                say(block.text, bold=True)
                add("=-"[block.level > 1] * min(width, cell_len(block.text)))
            case Paragraph():
                say(block.text, block.strong)
            case Table():
                if block.title:
                    say(block.title, bold=True)
                for i, columns in enumerate(_parts(block, width)):
                    lines += [""] * min(i, 1)
                    for line, bold in _grid(block, columns, width):
                        add(line, bold)
                for note in block.notes:
                    say(note)
            case Histogram():
                say(block.title, bold=True)
                room = max(map(len, block.labels))
                for label, share in zip(block.labels, block.shares, strict=True):
                    bar = "#" * round(
                        max(5, min(50, width - room - 10)) * share / max(block.shares)
                    )
                    say(f"{label:>{room}} {share:6.1%} {bar}")
            case _:
                continue
        if not isinstance(block, Heading):
            add("")
    return "\n".join(lines).rstrip() + "\n"


def _room(text: str) -> int:
    return cell_len(text.replace(_GLUE, " "))  # plain text needs no table of widths


def _wrap(text: str, width: int) -> list[str]:
    """By the room that characters take on a screen. A word longer than a line is folded."""
    if _room(text) <= width:
        return [text.rstrip()]
    lines = [""]
    for word in re.findall(r"\s*\S+\s*", text):
        if _room(lines[-1] + word.rstrip()) <= width:
            lines[-1] += word
        else:
            pieces = chop_cells(word.rstrip(), width) if _room(word) > width else [word.rstrip()]
            pieces[-1] += word[len(word.rstrip()) :]
            lines = (lines if lines[-1] else []) + pieces
    return [line.rstrip() for line in lines]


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


def _grid(table: Table, columns: list[int], width: int) -> Iterator[tuple[str, bool]]:
    """Its lines, each with whether it is of the header."""
    wanted = _widths(table)
    widths = {i: wanted[i][0] for i in columns}
    spare = width - sum(widths.values()) - _GAP * (len(columns) - 1)
    for _ in range(-spare):
        widths[max(columns, key=widths.__getitem__)] -= 1
    for goal in (1, 2):
        while spare > 0 and (short := [i for i in columns if widths[i] < wanted[i][goal]]):
            widths[min(short, key=widths.__getitem__)] += 1
            spare -= 1
    numeric = table.numeric

    def padded(text: str, i: int) -> str:
        space = " " * (widths[i] - cell_len(text))
        return space + text if numeric[i] else text + space

    def lines(row: Sequence[str], header: bool) -> Iterator[tuple[str, bool]]:
        up = slice(None, None, -1 if header else 1)  # a short header sits on the rule
        cells = [_wrap(printable(row[i]), widths[i])[up] for i in columns]
        for texts in list(zip_longest(*cells, fillvalue=""))[up]:
            yield (" " * _GAP).join(map(padded, texts, columns)), header

    yield from lines(table.headers, header=True)
    yield "-" * (sum(widths.values()) + _GAP * (len(columns) - 1)), False
    for row in table.rows:
        yield from lines(row, header=False)
