"""An author's TeX as an image, for the formats that can't set it themselves."""

import io
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from crabsafe.cautions import Caution
from crabsafe.errors import quote
from crabsafe.output.blocks import Block, Prose, Span

_POINTS, _DPI = 11, 300


class Equation(NamedTuple):
    png: bytes
    height: float  # points
    depth: float  # of it, below the line


@cache
def equation(tex: str) -> Equation | None:
    """None for what Matplotlib's subset of TeX lacks."""
    import matplotlib
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import MathTextParser, math_to_image

    font, stream = FontProperties(size=_POINTS, math_fontfamily="stix"), io.BytesIO()
    settings: Any = {"text.usetex": False, "text.parse_math": True, "text.color": "k"}
    try:
        with matplotlib.rc_context(settings):
            size = MathTextParser("path").parse(f"${tex}$", dpi=72, prop=font)
            math_to_image(f"${tex}$", stream, font, _DPI, "png")
    except (ValueError, RecursionError):
        return None
    return Equation(stream.getvalue(), float(size.height), float(size.depth))


def not_set(span: Span) -> Caution:
    finding = f"{quote(span.text)} can't be set as an equation, and is shown as it was typed."
    return Caution("author-text", finding, where=span.place)


def equation_warnings(blocks: Iterable[Block]) -> list[Caution]:
    """For Word and HTML."""
    spans = (span for block in blocks if isinstance(block, Prose) for span in block.spans)
    with_notes = (each for span in spans for each in (span, *span.note))
    return [not_set(span) for span in with_notes if span.math and not equation(span.text)]
