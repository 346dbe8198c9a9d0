"""The look of every figure, and its conversion to an image."""

import io
import re
import textwrap
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from crabsafe.errors import InputError
from crabsafe.output.blocks import SYMBOL, Figure, Picture, Record, printable
from crabsafe.output.figures.finish import described, finish_years
from crabsafe.output.figures.points import UNLISTED, plotted
from crabsafe.output.numbers import number
from crabsafe.units import Unit
from crabsafe.words import readable

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7"),
)
GREY, BLACK = "#777777", "#000000"
DASHES = ("-", "--", "-.", ":")
MARKERS = "os^Dv"
IMAGE_FORMATS = ("png", "svg", "pdf")
WIDTH, TALLEST = 6.5, 8.2  # inches: the text of a letter page, with room for a caption
SIZE = "Carapace size (mm)"  # length in king crab, and width in snow and Tanner crab
T = TypeVar("T")
RECENT = 12  # years
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "text.parse_math": False,  # a $ in a stock's name is a dollar sign
    "svg.hashsalt": "crabsafe",
}
_UNDATED: dict[str, Any] = {"png": None, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def check_image_format(path: Path) -> None:
    """A path with no suffix is a folder."""
    if (name := path.suffix[1:].lower()) and name not in IMAGE_FORMATS:
        raise InputError(f"A figure can't be saved as .{name}. Use .png, .svg or .pdf.")


class Rendered(NamedTuple):
    png: bytes
    alt: str
    plotted: list[Record]


def picture_of(figure: Figure) -> Picture:
    return figure.picture or Picture(*_drawn([figure], "png"))


def rendered(figure: Figure) -> Rendered:
    content, alt, rows = picture_of(figure)
    caption = re.sub(r"^Figure \d+\. ", "", figure.caption)
    return Rendered(content, printable(figure.alt or f"{caption} {alt}".strip()), rows)


def image(figures: Sequence[Figure], kind: str = "png") -> bytes:
    """One image with the figures one above another."""
    return _drawn(figures, kind)[0]


def _drawn(figures: Sequence[Figure], kind: str) -> tuple[bytes, str, list[Record]]:
    """With a description of the last figure, and its points."""
    import matplotlib
    from matplotlib.figure import Figure as Canvas
    from matplotlib.text import Text

    heights = [figure.height for figure in figures]
    stream = io.BytesIO()
    # Not the user's own settings, so that the same inputs give the same bytes.
    defaults = {key: x for key, x in dict.items(matplotlib.rcParamsDefault) if key != "backend"}
    with matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore", UserWarning)  # of glyphs that the font lacks
        canvas = Canvas(figsize=(WIDTH, sum(heights)), layout="constrained")
        parts = canvas.subfigures(len(figures), squeeze=False, height_ratios=heights)
        for figure, part in zip(figures, parts[:, 0], strict=True):
            figure.draw(part)
            for axes in (x for x in part.axes if getattr(x, "by_year", False)):
                finish_years(axes, figure.years)
            for text in (texts := part.findobj(Text)):
                text.set_text(figure.relabel(text.get_text()))
            alt = described(part)
            rows = [] if figure.data else plotted(part, figure.relabel)
            for text in texts:
                _set(text)
        canvas.savefig(stream, format=kind, dpi=150, metadata=_UNDATED[kind])
    return stream.getvalue(), alt, rows


def _set(text: Any) -> None:
    """Only our symbols are ever read as mathematics."""
    words = text.get_text()
    if width := getattr(text, "line_width", None):
        words = textwrap.fill(words, width, max_lines=3, placeholder="...")
    if SYMBOL.search(words) and not set(words) & set("$\\"):
        words = SYMBOL.sub(lambda m: f"${m[1]}_\\mathrm{{{m[2]}}}$".replace("%", "\\%"), words)
        text.set_parse_math(True)
    if words != text.get_text():
        text.set_text(words)


def line_style(i: int) -> dict[str, str]:
    """Lines differ in dash as well as colour."""
    return {"color": COLOURS[i % len(COLOURS)], "linestyle": DASHES[i % len(DASHES)]}


def named(name: str) -> str:
    """A series' whole name, as its label. A legend shortens it."""
    return printable(name).lstrip("_")  # Matplotlib drops a legend label that starts with _


def unlisted(name: str) -> str:
    """The label of a series that the figure's CSV file names, and its legend does not."""
    return UNLISTED + named(name)


def plain_text(text: str, width: int = 60) -> str:
    text = named(text)
    return text if len(text) <= width else f"{text[: width - 3]}..."


def panels(canvas: Any, count: int, columns: int, **shared: Any) -> list[Any]:
    columns = min(columns, count)
    grid = canvas.subplots(ceil(count / columns), columns, squeeze=False, **shared).ravel().tolist()
    for spare in grid[count:]:
        spare.remove()
    return grid[:count]


def each_panel(
    canvas: Any, items: Collection[T], columns: int = 3, **shared: Any
) -> Iterator[tuple[Any, T]]:
    return zip(panels(canvas, len(items), columns, **shared), items, strict=True)


def pages(caption: str, items: Sequence[Any], most: int) -> list[tuple[str, Sequence[Any]]]:
    """The captions and items of as few figures as will hold them, shared out evenly."""
    count = ceil(len(items) / most)
    each = ceil(len(items) / (count or 1))
    return [
        (f"{caption} Part {i + 1} of {count}." if count > 1 else caption, items[i * each :][:each])
        for i in range(count)
    ]


def title(axes: Any, name: str, width: int) -> None:
    """A name from the spec, as words on up to three lines."""
    text = axes.set_title(plain_text(readable(name), 3 * width), loc="left", fontsize=8)
    axes.set_label(readable(named(name)))
    text.line_width = width  # it is wrapped once it has its label


def label_axes(axes: Any, x: str, y: str, title: str = "") -> None:
    axes.set(xlabel=plain_text(x), ylabel=plain_text(y))
    if title:
        axes.set_title(plain_text(title), loc="left")
    if x.startswith(("Year", "Season")):
        axes.by_year = True
        axes.xaxis.get_major_locator().set_params(integer=True, steps=[1, 2, 5, 10], nbins=7)
        axes.xaxis.set_major_formatter("{x:.0f}")
    for axis in (axes.yaxis, axes.xaxis):
        if type(axis.get_major_formatter()).__name__ == "ScalarFormatter":
            axis.set_major_formatter(lambda value, _: number(round(value, 12), 6))


def second_unit(axes: Any, side: str, quantity: str, shown: Unit, other: Unit) -> None:
    """An axis on the top or right that gives the weights in the other unit."""
    factor = shown.size / other.size
    add = axes.secondary_xaxis if side == "top" else axes.secondary_yaxis
    twin = add(side, functions=(lambda x: x * factor, lambda x: x / factor))
    axis = twin.xaxis if side == "top" else twin.yaxis
    axis.set_label_text(f"{quantity} ({other.name})")
    axis.set_major_formatter(lambda value, _: number(round(value, 12), 6))
    # Left to choose, the ticks can widen after the layout is fixed, and push the label out.
    axis.get_major_locator().set_params(nbins=6 if side == "top" else 7, steps=[1, 2, 5, 10])


def line(axes: Any, x: Any, y: Any, label: str, colour: str = BLUE, **look: Any) -> None:
    axes.plot(x, y, color=colour, label=label, **look)


def dots(
    axes: Any, x: Any, y: Any, label: str, colour: str = BLUE, size: float = 3, form: str = "o"
) -> None:
    """form: Matplotlib's marker, with a - if the dots are joined."""
    axes.plot(x, y, form, color=colour, markersize=size, label=label)


def label_point(axes: Any, text: object, x: float, y: float, above: int, size: int) -> None:
    axes.annotate(str(text), (x, y), (4, above), textcoords="offset points", fontsize=size)


def points_with_intervals(axes: Any, x: Any, y: Any, sigma: Any, label: str = "Observed") -> None:
    """Observations, with lognormal 95% intervals."""
    low, high = y * np.exp(-1.96 * sigma), y * np.exp(1.96 * sigma)
    interval_bars(axes, x, low, high, f"{label}, 95% interval")
    dots(axes, x, y, label, BLACK, size=2.5)


def interval_bars(axes: Any, x: Any, low: Any, high: Any, name: str) -> None:
    axes.vlines(x, low, high, color=GREY, linewidth=0.6, label=unlisted(name))


def band(axes: Any, x: Any, low: Any, high: Any, label: str = "95% interval", **look: Any) -> None:
    axes.fill_between(
        x, low, high, linewidth=0, label=label, **{"color": SKY, "alpha": 0.35} | look
    )


def histogram(axes: Any, values: Any, bins: int, label: str) -> None:
    axes.stairs(*np.histogram(values, bins), fill=True, color=SKY, label=label)


def with_recent(canvas: Any, years: Sequence[int], draw: Callable[[Any], None]) -> Any:
    """All the years, and beside them the latest, where lines that are compared differ most."""
    if len(years) < 2 * RECENT:
        draw(axes := canvas.subplots())
        return axes
    axes, recent = canvas.subplots(1, 2, width_ratios=(3, 2))
    draw(axes)
    draw(recent)
    recent.shown_years = (max(years) - RECENT + 1, max(years))
    recent.yaxis.label.set_visible(False)
    recent.locator_params("x", nbins=4)
    for each, name in ((axes, "All years"), (recent, "Recent years")):
        each.set_title(name, loc="left")
    return axes


def legend_of(*panels: Any, width: int = 60) -> tuple[list[Any], list[str]]:
    """Each series that these panels name, once, with its name cut to `width` characters."""
    handles: dict[str, Any] = {}
    for axes in panels:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles.setdefault(label, handle)
    return list(handles.values()), [plain_text(label, width) for label in handles]


def legend_below(canvas: Any, *panels: Any, columns: int = 4, width: int = 60) -> None:
    canvas.legend(*legend_of(*panels, width=width), loc="outside lower center", ncols=columns)
