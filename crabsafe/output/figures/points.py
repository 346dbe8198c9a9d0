"""All that a figure draws, read back from it as the rows of its CSV file."""

from collections.abc import Callable, Iterator
from math import nan
from typing import Any, NamedTuple

import numpy as np

from crabsafe.output.blocks import Record
from crabsafe.output.figures.finish import bars_in, title_of

UNLISTED = "_ "  # before a label: Matplotlib leaves it out of the legend
UNNAMED = "unnamed"


class Drawn(NamedTuple):
    """One series. A level line has no x, and an upright one no y."""

    name: str
    x: Any
    y: Any
    value: Any = nan  # that a colour or a size stands for


def plotted(canvas: Any, relabel: Callable[[str], str]) -> list[Record]:
    rows = []
    panels = [axes for axes in canvas.axes if axes.get_label() != "<colorbar>"]
    for position, axes in enumerate(panels, 1):
        panel = relabel(axes.get_label() or title_of(axes)) or str(position)
        x_labels = (each.get_xlabel() for each in axes.get_shared_x_axes().get_siblings(axes))
        y_labels = (each.get_ylabel() for each in axes.get_shared_y_axes().get_siblings(axes))
        x_axis = axes.get_xlabel() or canvas.get_supxlabel() or max(x_labels)
        y_axis = axes.get_ylabel() or canvas.get_supylabel() or max(y_labels)
        for series in (*_lines(axes), *_patches(axes), *_collections(axes)):
            name = relabel(series.name)
            rows += [
                {
                    "panel": panel,
                    "series": name,
                    "x_axis": x_axis,
                    "x": x,
                    "y_axis": y_axis,
                    "y": y,
                    "value": value,
                }
                for x, y, value in _known_points(series)
            ]
    return rows


def _known_points(series: Drawn) -> Iterator[list[float]]:
    """A gap in a line has no row."""
    x = nan if series.x is None else series.x
    y = nan if series.y is None else series.y
    points = np.column_stack(np.broadcast_arrays(x, y, series.value)).astype(float)
    given = [series.x is not None, series.y is not None, np.ndim(series.value) > 0]
    return iter(points[np.isfinite(points[:, given]).all(axis=1)].tolist())


def _name(label: Any) -> str:
    """Matplotlib starts a label of its own making with _."""
    label = (label or "_").removeprefix(UNLISTED)
    return UNNAMED if label.startswith("_") else label


def _lines(axes: Any) -> Iterator[Drawn]:
    for line in axes.lines:
        x, y = np.asarray(line.get_xydata(), float).reshape(-1, 2).T
        name = _name(line.get_label())
        if line.get_transform() == axes.get_yaxis_transform():
            yield Drawn(name, x=None, y=y[:1])
        elif line.get_transform() == axes.get_xaxis_transform():
            yield Drawn(name, x=x[:1], y=None)
        else:
            yield Drawn(name, x, y)


def _patches(axes: Any) -> Iterator[Drawn]:
    """Bars, and histograms."""
    from matplotlib.patches import StepPatch

    for label, x, y in bars_in(axes):
        yield Drawn(_name(label), x, y)
    for patch in axes.patches:
        if isinstance(patch, StepPatch):
            heights, edges, _ = patch.get_data()
            yield Drawn(_name(patch.get_label()), (edges[:-1] + edges[1:]) / 2, heights)


def _collections(axes: Any) -> Iterator[Drawn]:
    """Grids of colour, bubbles, and intervals that are drawn as bands or as bars."""
    from matplotlib.collections import PathCollection, QuadMesh

    for each in axes.collections:
        name = _name(each.get_label())
        if isinstance(each, QuadMesh):
            corners = np.asarray(each.get_coordinates())
            x, y = ((corners[:-1, :-1] + corners[1:, 1:]) / 2).reshape(-1, 2).T
            yield Drawn(name, x, y, np.ma.asarray(each.get_array()).filled(nan).ravel())
        elif isinstance(each, PathCollection):
            x, y = np.asarray(each.get_offsets()).T
            yield Drawn(name, x, y, getattr(each, "values", nan))
        else:
            ends: dict[float, list[float]] = {}
            for path in each.get_paths():
                for x, y in path.vertices[np.isfinite(path.vertices).all(axis=1)]:
                    ends.setdefault(x, []).append(y)
            places = sorted(ends)
            yield Drawn(f"{name}, low", places, [min(ends[x]) for x in places])
            yield Drawn(f"{name}, high", places, [max(ends[x]) for x in places])
