"""Figures of several models together. The first is the bold one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from crabsafe.analyses.pairing import SharedNames
from crabsafe.output.blocks import Figure, Record
from crabsafe.output.figures import style
from crabsafe.output.figures.tidy import grouped
from crabsafe.results.diagnostics import Retrospective
from crabsafe.results.fits import FitReport, LengthsFit, SeriesFit
from crabsafe.results.values import Estimate
from crabsafe.seasons import span
from crabsafe.series import Floats

_PANELS = 12  # to a figure
_MOST_PERIODS = 4  # of a curve, which is otherwise shown in its first and its last


class Line(NamedTuple):
    model: str
    position: int  # among all the models, which sets its colour
    x: Any
    y: Any
    observed: Any = None


class Panel(NamedTuple):
    name: str
    detail: str  # after the name, in its title
    x: str
    y: str
    lines: list[Line]


def _look(position: int) -> dict[str, Any]:
    return style.line_style(position) if position else {"color": style.BLACK}


def biomass(models: Mapping[str, Sequence[Estimate]]) -> Figure:
    def panel(axes: Any) -> None:
        for i, (name, rows) in enumerate(models.items()):
            years, look = [row.year for row in rows], _look(i)
            width = 1.2 if i else 2
            axes.plot(years, [x.estimate for x in rows], label=style.named(name), lw=width, **look)
            if all(row.high for row in rows):
                low, high = [row.low for row in rows], [row.high for row in rows]
                label = style.unlisted(f"{name}, 95% interval")
                style.band(axes, years, low, high, label, color=look["color"], alpha=0.1)
        highest = max(row.estimate for rows in models.values() for row in rows)
        axes.set_ylim(0, min(axes.get_ylim()[1], 1.5 * highest))
        style.label_axes(axes, "Year", "MMB (t)")

    def draw(canvas: Any) -> None:
        years = sorted({row.year for rows in models.values() for row in rows})
        style.legend_below(canvas, style.with_recent(canvas, years, panel), columns=3, width=36)

    caption = "Mature male biomass in each model, with any 95% interval shaded."
    return Figure("models-mmb", caption, draw, 3.0 + 0.15 * (len(models) // 3))


def _draw_panels(panels: Sequence[Panel], canvas: Any) -> None:
    grid = style.panels(canvas, len(panels), 3)
    for axes, panel in zip(grid, panels, strict=True):
        _draw_data(axes, [line for line in panel.lines if line.observed is not None])
        for line in panel.lines:
            look = _look(line.position)
            axes.plot(line.x, line.y, linewidth=1, label=style.named(line.model), **look)
        axes.set_ylim(bottom=0)
        style.label_axes(axes, panel.x, panel.y)
        axes.locator_params(axis="x", nbins=3)
        style.title(axes, panel.name + panel.detail, 24)
    style.legend_below(canvas, *grid, columns=3, width=36)


def _draw_data(axes: Any, lines: Sequence[Line]) -> None:
    """Once for all the models that have the same; and in its own colour for one that has not."""
    alike: list[list[Line]] = []
    for line in lines:
        same = next((group for group in alike if _same_data(group[0], line)), None)
        if same:
            same.append(line)
        else:
            alike.append([line])
    for i, group in enumerate(alike):
        whose = f", {' and '.join(line.model for line in group)}" if len(alike) > 1 else ""
        colour = _look(group[0].position)["color"] if i else style.GREY
        label = style.unlisted(f"Observed{whose}")
        form = style.MARKERS[i % len(style.MARKERS)]
        style.dots(axes, group[0].x, group[0].observed, label, colour, size=2, form=form)


def _same_data(one: Line, other: Line) -> bool:
    return np.array_equal(one.x, other.x) and np.allclose(one.observed, other.observed, rtol=1e-4)


def _paged(name: str, caption: str, panels: Sequence[Panel]) -> list[Figure]:
    return [
        Figure(name, own, partial(_draw_panels, part), 0.4 + 1.9 * ceil(len(part) / 3))
        for own, part in style.pages(caption, panels, _PANELS)
    ]


def fits(models: Mapping[str, FitReport], shared: Mapping[str, SharedNames]) -> list[Figure]:
    panels: dict[tuple[str, str], Panel] = {}
    for i, (model, fit) in enumerate(models.items()):
        every: list[SeriesFit | LengthsFit] = [*fit.series, *fit.lengths]
        for each in every:
            if isinstance(each, SeriesFit):
                x, y = "Year", each.unit
                line = Line(model, i, each.years, each.predicted, each.observed)
            else:
                x, y = "Size (mm)", "Share"
                both = (each.predicted, each.observed)
                line = Line(
                    model, i, each.midpoints, *(np.average(z, 0, each.sample_sizes) for z in both)
                )
            name = shared[model].series[each.name]
            panels.setdefault((name, y), Panel(name, "", x, y, [])).lines.append(line)
    caption = (
        "Each model's fit to its own data, with lengths for all years together. Grey points are "
        "the first model's data. Where another's differ, they are in its colour."
    )
    return _paged("models-fits", caption, list(panels.values()))


Curve = dict[int, tuple[Floats, Floats]]  # by year: sizes, and the share at each


def _by_year(rows: Sequence[Record], column: str) -> Curve:
    found: Curve = {}
    for own in grouped(rows, "first_year").values():
        curve = np.array([row["size_mm"] for row in own]), np.array([row[column] for row in own])
        found |= dict.fromkeys(range(own[0]["first_year"], own[0]["last_year"] + 1), curve)
    return found


def _curves_of(
    rows: Mapping[str, list[Record]], gear: Callable[[str], str]
) -> Iterator[tuple[tuple[str, str, str], Curve]]:
    """By whose it is, what it is, and its sex."""
    for sex, of_sex in grouped(rows["selectivity"], "sex").items():
        for fleet, own in grouped(of_sex, "fleet").items():
            for kind in ("selectivity", "retention"):
                yield (gear(fleet), f" {kind}", sex), _by_year(own, kind)
    for sex, own in grouped(rows["molting"], "sex").items():
        yield ("Molting", "", sex), _by_year(own, "share")


def curves(
    rows: Mapping[str, Mapping[str, list[Record]]], shared: Mapping[str, SharedNames]
) -> list[Figure]:
    """A period ends wherever any model's does."""
    every: dict[tuple[str, str, str], dict[str, Curve]] = {}
    for model, own in rows.items():
        for key, curve in _curves_of(own, shared[model].gears.__getitem__):
            if any(np.ptp(shares) for _, shares in curve.values()):
                every.setdefault(key, {})[model] = curve
    two_sexes, panels = len({sex for *_, sex in every}) > 1, []
    for (name, kind, sex), models in every.items():
        periods = _periods(list(models.values()))
        for years in periods if len(periods) <= _MOST_PERIODS else (periods[0], periods[-1]):
            lines = [
                Line(model, list(rows).index(model), *curve[max(known)])
                for model, curve in models.items()
                if (known := curve.keys() & set(years))
            ]
            detail = kind + (f", {sex}" if two_sexes else "")
            detail += f", {span(years)}" if len(periods) > 1 else ""
            panels.append(Panel(name, detail, "Size (mm)", "Share", lines))
    caption = (
        "Selectivity, retention and molting in each model, by period. A curve with more than "
        f"{_MOST_PERIODS} periods has its first and its last."
    )
    return _paged("models-curves", caption, panels)


def _periods(models: Sequence[Curve]) -> list[range]:
    changes = {
        year
        for curve in models
        for before, year in pairwise(curve)
        if not np.array_equal(curve[before][1], curve[year][1])
    }
    ends = {min(map(min, models)), *changes, max(map(max, models)) + 1}
    return [range(*pair) for pair in pairwise(sorted(ends))]


def peels(models: Mapping[str, Retrospective]) -> list[Figure]:
    def draw(part: Sequence[tuple[str, Retrospective]], canvas: Any) -> None:
        for axes, (name, check) in style.each_panel(canvas, part):
            first = min(peel.year for peel in check.peels) - style.RECENT
            each = {"All data": check.full} | {f"To {x.year}": x.mmb or {} for x in check.peels}
            for i, (label, mmb) in enumerate(each.items()):
                shown = {year: x for year, x in mmb.items() if year >= first}
                axes.plot(list(shown), list(shown.values()), lw=1, label=label, **_look(i))
            axes.set_ylim(bottom=0)
            style.label_axes(axes, "Year", "MMB (t)")
            axes.locator_params(axis="x", nbins=3)
            style.title(axes, name, 24)

    caption = "Each model's recent MMB in black, and as each of its peels estimates it."
    return [
        Figure("models-retrospective", own, partial(draw, part), 0.3 + 1.9 * ceil(len(part) / 3))
        for own, part in style.pages(caption, list(models.items()), _PANELS)
    ]
