"""The mark on an output from which a confidential catch can be worked out."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from crabsafe.cautions import not_for_publication
from crabsafe.output.blocks import Block, Figure, Paragraph, View
from crabsafe.output.figures.style import RED


def _stamp(figure: Figure, canvas: Any) -> None:
    figure.draw(canvas)
    canvas.text(0.5, 0.5, "Not for publication", color=RED, alpha=0.4, size=24, ha="center")


def marked_blocks(blocks: Sequence[Block], reason: str) -> list[Block]:
    mark = {"not_for_publication": not_for_publication(reason)}
    stamped = [
        b._replace(draw=partial(_stamp, b), mark=mark) if isinstance(b, Figure) else b
        for b in blocks
    ]
    return [*stamped[:1], Paragraph(not_for_publication(reason), strong=True), *stamped[1:]]


def marked(result: View, reason: str) -> View:
    """The result with the mark in each of its shapes."""
    mark = {"not_for_publication": not_for_publication(reason)}
    json = result.json
    return View(
        marked_blocks(result.blocks, reason),
        [each | mark for each in json] if isinstance(json, list) else json | mark,
        [record | mark for record in result.records],
    )
