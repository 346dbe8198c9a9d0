"""An author's TeX as an image, for the formats that can't set it themselves."""

import io
from functools import cache
from typing import NamedTuple

_POINTS, _DPI = 11, 300


class Equation(NamedTuple):
    png: bytes
    height: float  # points
    depth: float  # of it, below the line


@cache
def equation(tex: str) -> Equation:
    """Raises ValueError for what Matplotlib's subset of TeX lacks."""
    import matplotlib
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import MathTextParser, math_to_image

    font, stream = FontProperties(size=_POINTS, math_fontfamily="stix"), io.BytesIO()
    with matplotlib.rc_context({"text.usetex": False, "text.parse_math": True, "text.color": "k"}):
        size = MathTextParser("path").parse(f"${tex}$", dpi=72, prop=font)
        math_to_image(f"${tex}$", stream, font, _DPI, "png")
    return Equation(stream.getvalue(), float(size.height), float(size.depth))
