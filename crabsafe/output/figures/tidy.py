"""A chapter's figures of abundance, recruits and sizes, drawn from the model's tidy tables."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from crabsafe.output.blocks import Figure, Record
from crabsafe.output.figures import style
from crabsafe.series import Floats, log_variance
from crabsafe.words import crab_of, readable

Rows = Sequence[Record]
_YEARS_A_COLUMN, _MOST_COLUMNS = 10, 6
_LARGEST_RESIDUAL = 3
_TALLEST = 5.1  # inches, so that it shares a page with the fit to all years


def grouped(rows: Iterable[Record], key: str) -> dict[Any, list[Record]]:
    found: dict[Any, list[Record]] = {}
    for row in rows:
        found.setdefault(row[key], []).append(row)
    return found


def _column(rows: Rows, name: str) -> Floats:
    return np.array([row[name] for row in rows], float)


def _by_year_and_size(rows: Rows, name: str) -> tuple[list[int], Floats, Floats]:
    years = list(grouped(rows, "year"))
    sizes = _column(rows[: len(rows) // len(years)], "size_mm")
    return years, sizes, _column(rows, name).reshape(len(years), -1)


def _with_interval(rows: Rows, name: str) -> tuple[Floats, Floats, Floats]:
    """In millions, with a lognormal 95% interval if there is a standard error."""
    value = _column(rows, name)
    with np.errstate(all="ignore"):
        spread = np.exp(1.96 * np.sqrt(log_variance(_column(rows, f"{name}_se") / value)))
    return value / 1e6, value / spread / 1e6, value * spread / 1e6


def _with_ends(rows: Rows, name: str) -> list[Record]:
    """The rows with the ends of the interval that is drawn, in crab."""
    _, lows, highs = _with_interval(rows, name)
    return [
        row | {f"{name}_low": 1e6 * low, f"{name}_high": 1e6 * high}
        for row, low, high in zip(rows, lows, highs, strict=True)
    ]


def _intervals(rows: Rows, name: str) -> str:
    return ", with 95% intervals." if rows[0][f"{name}_se"] is not None else "."


def abundance(groups: dict[str, list[Record]]) -> Figure:
    def draw(canvas: Any) -> None:
        for axes, (name, rows) in style.each_panel(canvas, groups.items(), columns=1):
            years, (value, low, high) = _column(rows, "year"), _with_interval(rows, "numbers")
            style.band(axes, years, low, high)
            axes.plot(years, value, color=style.BLUE, label="Estimate")
            axes.set_ylim(0, min(axes.get_ylim()[1], 1.5 * value.max()) or None)
            style.label_axes(axes, "Year", "Million crab", readable(name))

    every = [row for rows in groups.values() for row in rows]
    caption = "Abundance at the start of each year" + _intervals(every, "numbers")
    height = min(1.9 * len(groups), style.TALLEST)
    return Figure("abundance", caption, draw, height, data=_with_ends(every, "numbers"))


def recruitment(rows: Rows) -> Figure:
    parts = grouped(rows, "area" if "area" in rows[0] else "sex")
    parts = dict(sorted(parts.items(), key=lambda part: part[0] == "female"))

    def draw(canvas: Any) -> None:
        for axes, (name, own) in style.each_panel(canvas, parts.items(), columns=1):
            years, (value, low, high) = _column(own, "year"), _with_interval(own, "recruits")
            axes.bar(years, value, 0.8, color=style.SKY, label="Estimate")
            axes.vlines(years, low, high, color=style.BLACK, linewidth=0.6)
            axes.set_ylim(0, min(axes.get_ylim()[1], 1.5 * value.max()) or None)
            style.label_axes(axes, "Year", "Recruits (millions)", crab_of(name))

    caption = "Recruits, by the crab year in which they join" + _intervals(rows, "recruits")
    return Figure("recruitment", caption, draw, 2.2 * len(parts), data=_with_ends(rows, "recruits"))


def deviations(rows: Rows) -> Figure:
    def draw(canvas: Any) -> None:
        above, below = canvas.subplots(2, 1, sharex=True, height_ratios=(3, 2))
        years, values, errors = (_column(rows, name) for name in ("year", "deviation", "se"))
        above.axhline(0, color=style.GREY, linewidth=0.8)
        style.interval_bars(above, years, values - 1.96 * errors, values + 1.96 * errors, "95%")
        style.dots(above, years, values, "Deviation")
        style.label_axes(above, "", "Deviation")
        style.dots(below, years, errors, "Standard error", form="o-")
        below.set_ylim(0, 1.1 * below.get_ylim()[1])
        style.label_axes(below, "Year", "Standard error")

    caption = "Each year's deviation of log recruitment with its 95% interval, and its SE."
    return Figure("recruitment-deviations", caption, draw, 3.4, data=rows)


def tags(rows: Rows) -> list[Figure]:
    sexes = grouped(rows, "sex")
    panels = {
        (f"{readable(sex)}, " if len(sexes) > 1 else "") + f"{out} year{'s' * (out > 1)} out": own
        for sex, of_sex in sexes.items()
        for out, own in grouped(of_sex, "years_out").items()
    }

    def draw(part: Sequence[tuple[str, Rows]], canvas: Any) -> None:
        for axes, (name, own) in style.each_panel(canvas, part):
            sizes, observed = _column(own, "size_mm"), _column(own, "observed")
            axes.bar(sizes, observed, 0.9 * np.diff(sizes).min(), color=style.SKY, label="Observed")
            style.line(axes, sizes, _column(own, "predicted"), "Predicted", style.BLACK, lw=1)
            style.title(axes, f"{name} ({observed.sum():,.0f} crab)", 28)
        canvas.supxlabel("Size at recapture (mm)", fontsize=9)
        canvas.supylabel("Crab", fontsize=9)

    caption = (
        "Fit to the tags, by years at liberty. Bars are recaptures, and the line is the model."
    )
    return [
        Figure(
            name="tags",
            caption=own,
            draw=partial(draw, part),
            height=0.4 + 1.7 * ceil(len(part) / 3),
            data=[row for _, of_panel in part for row in of_panel],
        )
        for own, part in style.pages(caption, list(panels.items()), 12)
    ]


def lengths_by_year(name: str, rows: Rows) -> Figure:
    """The years are cells of one panel, since hundreds of panels would take minutes to lay out."""
    years, sizes, observed = _by_year_and_size(rows, "observed")
    predicted = _by_year_and_size(rows, "predicted")[2]
    columns = min(max(ceil(len(years) / _YEARS_A_COLUMN), min(len(years), 4)), _MOST_COLUMNS)
    down = ceil(len(years) / columns)
    columns = ceil(len(years) / down)
    # A year of very few crab, all in one bin, would flatten the others.
    peaks = np.maximum(observed, predicted).max(axis=1)
    tallest = min(peaks.max(), 2 * np.median(peaks)) or peaks.max()
    top = 1.15 * tallest
    cut = " A few peaks are cut off." if peaks.max() > tallest else ""
    observed, predicted = np.minimum(observed, tallest), np.minimum(predicted, tallest)

    def draw(canvas: Any) -> None:
        from matplotlib.collections import LineCollection, PolyCollection
        from matplotlib.ticker import MaxNLocator

        axes = canvas.subplots()
        width = np.diff(sizes).min() if len(sizes) > 1 else 1.0
        edges = np.r_[sizes - width / 2, sizes[-1] + width / 2]

        def across(size: Any, column: int) -> Any:
            return column + 0.92 * (size - edges[0]) / np.ptp(edges)

        bars, lines, floors = [], [], []
        for i, year in enumerate(years):
            column, floor = i // down, down - 1 - i % down
            heights = floor + np.r_[0, np.repeat(observed[i], 2), 0] / top
            bars.append(np.c_[across(np.repeat(edges, 2), column), heights])
            lines.append(np.c_[across(sizes, column), floor + predicted[i] / top])
            floors.append([(column, floor), (column + 0.92, floor)])
            axes.text(column, floor + 0.9, str(year), fontsize=7, va="top")
        axes.add_collection(PolyCollection(bars, facecolors=style.SKY, linewidths=0))
        axes.add_collection(LineCollection(floors, colors=style.GREY, linewidths=0.4))
        axes.add_collection(LineCollection(lines, colors=style.BLACK, linewidths=0.8))
        ticks = [x for x in MaxNLocator(4).tick_values(*edges[[0, -1]]) if edges[0] < x < edges[-1]]
        axes.set(xlim=(-0.03, columns), ylim=(0, down), yticks=[])
        places = [across(x, column) for column in range(columns) for x in ticks]
        axes.set_xticks(places, [f"{x:g}" for x in ticks] * columns, fontsize=7)
        axes.set(xlabel=style.SIZE, ylabel=f"Share (0 to {top:.2g})")
        axes.spines["left"].set_visible(False)

    caption = f"Fit to {name} in each year. Shading is the data, and the line is the model.{cut}"
    return Figure(f"yearly-{name}", caption, draw, min(0.7 + 0.6 * down, _TALLEST), data=rows)


def _paged(
    name: str, caption: str, rows: Rows, panel: Callable[[Any, Rows], Any], across: int, each: int
) -> list[Figure]:
    """A panel for each series. each: panels to a figure."""

    def draw(part: Sequence[tuple[str, list[Record]]], canvas: Any) -> None:
        panels = style.panels(canvas, len(part), across)
        for axes, (series, own) in zip(panels, part, strict=True):
            mesh = panel(axes, own)
            axes.locator_params("x", nbins=10 // across)
            style.title(axes, series, 80 // across)
        if mesh:
            canvas.colorbar(mesh, ax=panels, label="Residual", shrink=0.5, extend="both")

    figures = []
    for own_caption, part in style.pages(caption, list(grouped(rows, "series").items()), each):
        height = 0.2 + 1.85 * ceil(len(part) / across)
        data = [row for _, own in part for row in own]
        figures.append(Figure(name, own_caption, partial(draw, part), height, data=data))
    return figures


def _mean_sizes(own: Rows) -> tuple[list[int], Floats, Floats, Floats]:
    """By year: the observed and the expected mean size, and half of a 95% interval, in mm."""
    years, sizes, observed = _by_year_and_size(own, "observed")
    predicted, n = (_by_year_and_size(own, key)[2] for key in ("predicted", "weighted_sample_size"))
    with np.errstate(all="ignore"):  # one of several that are joined may have no crab
        seen, expected = (x @ sizes / x.sum(axis=1) for x in (observed, predicted))
        variance = predicted @ sizes**2 / predicted.sum(axis=1) - expected**2
        error = 1.96 * np.sqrt(variance / (n[:, 0] * predicted.sum(axis=1)))
    return years, seen, expected, error


def _with_mean_sizes(own: Rows) -> list[Record]:
    """One series' rows, each with what is drawn for its year."""
    means = {
        year: {
            "mean_observed_mm": seen,
            "mean_predicted_mm": expected,
            "mean_low_mm": seen - error,
            "mean_high_mm": seen + error,
        }
        for year, seen, expected, error in zip(*_mean_sizes(own), strict=True)
    }
    return [row | means[row["year"]] for row in own]


def mean_sizes(rows: Rows) -> list[Figure]:
    rows = [row for own in grouped(rows, "series").values() for row in _with_mean_sizes(own)]

    def panel(axes: Any, own: Rows) -> None:
        years, seen, expected, error = _mean_sizes(own)
        axes.plot(years, seen, "o", color=style.BLACK, markersize=2, label="Observed")
        axes.plot(years, expected, color=style.BLUE, linewidth=1.2, label="Predicted")
        low, high = np.nanmin([seen, expected]), np.nanmax([seen, expected])
        axes.vlines(years, seen - error, seen + error, color=style.GREY, linewidth=0.5, zorder=0)
        axes.set_ylim(low - (room := 0.3 * (high - low) + 1), high + room)
        style.label_axes(axes, "Year", "Mean size (mm)")

    caption = "Mean sizes with 95% intervals at the weighted sample sizes, and the model's line."
    return _paged("mean-sizes", caption, rows, panel, 3, 12)


def residuals_by_size(rows: Rows) -> list[Figure]:
    def panel(axes: Any, own: Rows) -> Any:
        years, sizes, residuals = _by_year_and_size(own, "osa_residual")
        every = np.arange(years[0], years[-1] + 1)
        cells = np.full((len(every), len(sizes)), np.nan)
        cells[np.array(years) - years[0]] = residuals
        half = (np.diff(sizes).min() if len(sizes) > 1 else 1.0) / 2
        edges = np.r_[every, every[-1] + 1] - 0.5, np.r_[sizes - half, sizes[-1] + half]
        limits = {"vmin": -_LARGEST_RESIDUAL, "vmax": _LARGEST_RESIDUAL}
        mesh = axes.pcolormesh(*edges, cells.T, cmap="RdBu", **limits)
        axes.set_facecolor("#d9d9d9")
        style.label_axes(axes, "Year", "Size (mm)")
        return mesh

    caption = (
        "One-step-ahead residuals by year and size. Blue is more crab than the model expects, and "
        "grey has no residual."
    )
    return _paged("residuals-by-size", caption, rows, panel, 2, 8)
