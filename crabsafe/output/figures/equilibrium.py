"""Yield and MMB at equilibrium."""

from typing import Any

import numpy as np

from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.output.numbers import number
from crabsafe.results.forecasts import Equilibrium, SteadyState
from crabsafe.words import readable

YIELDS = {"retained": "retained catch", "dead_males": "dead catch of males"}
_TICKS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000)
_NEARLY_STRAIGHT = 1.0  # the F up to which even ticks suit a scale of ln(1 + F)
_LAST_WITH_ROOM = 0.7  # of the axis, for a name to the right of its point
_ROW = 0.17  # inches, for each point


def currency_label(name: str) -> str:
    return "MMB" if name == "mmb" else readable(name)


def marked(found: Equilibrium) -> dict[str, SteadyState | None]:
    """Each point by its label, and the maximin last."""
    points = {}
    for point in found.points:
        symbol = point.name.replace("F", "F_")
        of = f", {currency_label(point.currency)}" if point.spawning_share else ""
        points[symbol + of] = point.state
    return points | ({"Maximin": found.maximin.state} if found.maximin else {})


def _f_axis(axes: Any, last: float) -> None:
    """On a scale of ln(1 + F), as the curve's steps are."""
    axes.set_xscale("function", functions=(lambda f: np.log1p(np.maximum(f, -0.5)), np.expm1))
    if last > _NEARLY_STRAIGHT:
        axes.set_xticks([0, *(f for f in _TICKS if np.log1p(last) / 10 < np.log1p(f))])
    axes.set_xlim(0, last)
    axes.xaxis.set_major_formatter("{x:g}")


def _name_beside(axes: Any, text: str, f: float, row: int, last: float) -> None:
    """To the right, which no line crosses, unless there is no room there."""
    side = -1 if np.log1p(f) > _LAST_WITH_ROOM * np.log1p(last) else 1
    axes.annotate(
        style.plain_text(text, 45),
        (f, row),
        (5 * side, 0),
        textcoords="offset points",
        horizontalalignment="left" if side > 0 else "right",
        verticalalignment="center",
        fontsize=8,
        bbox={"color": "white", "pad": 0},
    )


def points_on_curves(found: Equilibrium) -> Figure:
    f = [x.f for x in found.curve]
    points = {label: state for label, state in marked(found).items() if state}
    points = dict(sorted(points.items(), key=lambda point: -point[1].f))
    heights = (_ROW * (len(points) + 1), 1.8, 1.8)

    def draw(canvas: Any) -> None:
        names, yields, left = panels = canvas.subplots(3, sharex=True, height_ratios=heights)
        catch = [getattr(x, found.yield_is) for x in found.curve]
        style.line(yields, f, catch, YIELDS[found.yield_is].capitalize(), style.BLACK)
        dead = [x.catch for x in found.curve]
        style.line(yields, f, dead, "All dead catch", style.GREY, linestyle=":")
        for i, name in enumerate(found.currencies):
            shares = [100 * x.shares[name] for x in found.curve]
            left.plot(f, shares, label=style.named(currency_label(name)), **style.line_style(i))
        # Each point has a row, since their Fs are often too close to label on one.
        for row, (label, state) in enumerate(points.items()):
            name = style.unlisted(label)
            style.dots(names, state.f, row, name, style.BLACK)
            _name_beside(names, f"{label}: {number(state.f)}", state.f, row, last=f[-1])
            names.plot([state.f] * 2, [row, -1], color=style.GREY, linewidth=0.4, label=name)
            style.dots(yields, state.f, getattr(state, found.yield_is), name, style.BLACK)
            for axes in (yields, left):
                axes.axvline(state.f, color=style.GREY, linewidth=0.4, label=name)
        style.label_axes(yields, "", "Yield (t)")
        style.label_axes(left, "Directed F", "Biomass left (% of unfished)")
        names.set(ylim=(-0.7, len(points) - 0.3), yticks=[], label="Reference points")
        names.spines[["left", "bottom"]].set_visible(False)
        names.tick_params(length=0)
        yields.set_ylim(0, None)
        left.set_ylim(0, max(100, left.get_ylim()[1]))
        _f_axis(left, f[-1])
        style.legend_below(canvas, *panels, columns=3, width=30)

    caption = (
        "Yield, and the share of each currency that is left, at equilibrium with mean recruitment. "
        f"Each upright line is a reference point. Yield is the {YIELDS[found.yield_is]}. F is on a "
        "scale of ln(1 + F)."
    )
    return Figure("reference-points", caption, draw, min(sum(heights) + 1, style.TALLEST))


def yield_curves(found: Equilibrium) -> Figure:
    f, proxy = [x.f for x in found.curve], f"F_{100 * found.spawning_share:g}%"

    def draw(canvas: Any) -> None:
        panels = canvas.subplots(1, 2)
        for axes, name, label in zip(panels, ("retained", "mmb"), ("Yield", "MMB"), strict=True):
            mean = [getattr(x, name) for x in found.curve]
            axes.plot(f, mean, color=style.BLACK, label="Mean recruitment")
            for i, each in enumerate(found.msy):
                line, values = style.line_style(i), [getattr(x, name) for x in each.curve]
                axes.plot(f, values, linewidth=1, label=f"h = {each.steepness:g}", **line)
                if each.peak and each.peak.f <= f[-1]:
                    peak = style.unlisted(f"F_MSY, h = {each.steepness:g}")
                    style.dots(axes, each.peak.f, getattr(each.peak, name), peak, line["color"], 4)
            if found.proxy:
                axes.axvline(found.proxy.f, color=style.GREY, linewidth=0.8, label=proxy)
            style.label_axes(axes, "Directed F", f"{label} (t)")
        dead = [x.catch for x in found.curve]
        panels[0].plot(f, dead, ":", color=style.BLACK, label="With dead discards and bycatch")
        for axes in panels:
            axes.set_ylim(0, None)
            _f_axis(axes, f[-1])
        style.legend_below(canvas, panels[0], columns=3)

    caption = (
        "Retained yield and MMB at equilibrium, with mean recruitment and with a stock-recruit "
        "curve of steepness h. A dot marks F_MSY. F is on a scale of ln(1 + F)."
    )
    return Figure("equilibrium", caption, draw, 3.2)
