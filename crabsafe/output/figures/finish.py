"""What is done to every figure once it is drawn, and what can be read back from it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crabsafe.output.numbers import number
from crabsafe.series import Floats

_SPIKE = 3.0  # times the next highest, after at most two others
_MOST_SPIKES = 2
_FEWEST_YEARS = 10  # among which one can be a spike


def _data_lines(axes: Any) -> list[Any]:
    """Not those that mark a level or a year across the whole panel."""
    return [line for line in axes.lines if line.get_transform() == axes.transData]


def bars_in(axes: Any) -> Iterator[tuple[str, Floats, Floats]]:
    for bars in (x for x in axes.containers if hasattr(x, "patches")):
        x, y = np.array([(bar.get_center()[0], bar.get_height()) for bar in bars]).reshape(-1, 2).T
        yield bars.get_label(), x, y


def series_in(axes: Any) -> Iterator[tuple[str, Floats, Floats]]:
    """The name, x and y of each line, set of points and set of bars."""
    for line in _data_lines(axes):
        x, y = np.asarray(line.get_xydata(), float).T
        yield line.get_label(), x, y
    yield from bars_in(axes)


def finish_years(axes: Any, years: tuple[int, ...]) -> None:
    """For a panel whose x is the year. years: those to show, if not all."""
    years = getattr(axes, "shown_years", years)
    for line in _data_lines(axes):
        _break_at_gaps(line)
    if years:
        axes.set_xlim(years[0] - 0.6, years[-1] + 0.6)
    low, high = axes.get_xlim()
    points = np.hstack([np.zeros((2, 0)), *([x, y] for _, x, y in series_in(axes))])
    x, y = points[:, np.isfinite(points[1]) & (points[0] >= low) & (points[0] <= high)]
    if not years and len(np.unique(x)) == 1:  # around one year, Matplotlib would show centuries
        axes.set_xlim(x[0] - 2, x[0] + 2)
    if axes.get_ylim()[0] != 0 or not (y > 0).any():
        return
    if years:
        axes.set_ylim(0, min(axes.get_ylim()[1], 1.3 * y.max()))
    _cut_spikes(axes, np.rint(x), y)


def _break_at_gaps(line: Any) -> None:
    """A year on its own becomes a point."""
    x, y = np.asarray(line.get_xydata(), float).T
    if line.get_linestyle() == "None" or not len(gaps := np.flatnonzero(np.diff(x) > 1.5) + 1):
        return
    line.set_data(np.insert(x, gaps, np.nan), y := np.insert(y, gaps, np.nan))
    known = np.isfinite(np.r_[np.nan, y, np.nan])
    if (
        line.get_marker() in ("None", "")
        and (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any()
    ):
        line.set(marker="_", markersize=5, markeredgewidth=1.5, markevery=alone.tolist())


def _cut_spikes(axes: Any, x: Floats, y: Floats) -> None:
    """The top is lowered to show the other years, and each spike is labelled with its value."""
    peaks = sorted(((y[x == year].max(), year) for year in np.unique(x)), reverse=True)
    if len(peaks) < _FEWEST_YEARS:
        return
    for count in range(_MOST_SPIKES, 0, -1):
        if peaks[count - 1][0] > _SPIKE * (rest := peaks[count][0]) > 0:
            axes.set_ylim(0, 1.5 * rest)
            for i, (value, year) in enumerate(peaks[:count]):
                text, late = f"{year:.0f}: {number(value)}", year > x.mean()
                axes.annotate(
                    f"{text} ↑" if late else f"↑ {text}",
                    (year, 1.5 * rest),
                    (-4 if late else 4, -1 - 9 * i),
                    textcoords="offset points",
                    ha="right" if late else "left",
                    va="top",
                    fontsize=7,
                )
            return


def title_of(axes: Any) -> str:
    return " ".join((axes.get_title("left") or axes.get_title()).split())


def described(canvas: Any) -> str:
    """The panels and their axes, for a reader who can't see them."""
    panels = [axes for axes in canvas.axes if axes.has_data() and axes.axison]
    if len(titles := list(dict.fromkeys(filter(None, map(title_of, panels))))) > 1:
        return f"It has {len(panels)} panels: {'; '.join(titles)}."
    found = []
    for axes in (axes for axes in panels if axes.get_xlabel() and axes.get_ylabel()):
        points = np.hstack([np.zeros((2, 0)), *([x, y] for _, x, y in series_in(axes))])
        x, y = points[:, np.isfinite(points).all(axis=0)]
        text = f"{axes.get_ylabel()} against {axes.get_xlabel()}"
        if len(y) and getattr(axes, "by_year", False):
            text += (
                f", from {x.min():.0f} to {x.max():.0f}. The highest is {number(y.max())}, in "
                f"{x[y.argmax()]:.0f}"
            )
        found.append(f"{text}.")
    return " ".join(found)
