"""A figure for each check of `crabsafe diagnose`."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from functools import partial
from math import ceil
from statistics import NormalDist
from typing import Any

import numpy as np

from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.output.numbers import fixed
from crabsafe.results import diagnostics
from crabsafe.results.estimates import Residuals
from crabsafe.words import readable

_MOST_LINES = 7
_DOT_AT_END = {"marker": "o", "markersize": 4, "markevery": [-1], "linewidth": 1}


def peels(check: diagnostics.Retrospective) -> list[Figure]:
    def draw(full: Mapping[int, float], key: str, y: str, size: float, canvas: Any) -> None:
        def panel(axes: Any) -> None:
            values = np.array(list(full.values())) / size
            axes.plot(list(full), values, color=style.BLACK, label="All data")
            for i, peel in enumerate(check.peels):
                if own := getattr(peel, key):
                    values = np.array(list(own.values())) / size
                    label = f"To {peel.year}" if i < 11 else style.unlisted(f"To {peel.year}")
                    axes.plot(list(own), values, label=label, **_DOT_AT_END, **style.line_style(i))
            axes.set_ylim(bottom=0)
            style.label_axes(axes, "Year", y)

        style.legend_below(canvas, style.with_recent(canvas, list(full), panel), columns=6)

    mmb = partial(draw, check.full, "mmb", "MMB (t)", 1.0)
    recruits = partial(draw, check.recruits, "recruits", "Recruits (millions)", 1e6)
    caption = "Recruits as each peel estimates them, with any sexes or areas together."
    found = [Figure("retrospective", "MMB as each peel estimates it.", mmb)]
    return (
        [*found, Figure("retrospective-recruits", caption, recruits)] if check.recruits else found
    )


def jitter(check: diagnostics.Jitter) -> Figure:
    def draw(canvas: Any) -> None:
        axes, best = canvas.subplots(), check.best
        ends = [r for r in check.starts if r.converged]
        gaps = [round(r.objective - best.objective, 3) for r in ends]
        ofls = [round(r.ofl or 0, 3) for r in ends]
        axes.plot(gaps, ofls, "o", color=style.BLUE, alpha=0.6, label="Jittered starts")
        axes.plot(0, best.ofl, "x", color=style.BLACK, markersize=9, label="The fit")
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
        style.label_axes(axes, "Objective above the fit's", "OFL (t)", "Jitter")
        style.legend_below(canvas, axes)

    return Figure("jitter", "Where the jittered starts that converged ended.", draw, 2.8)


def profile(
    check: diagnostics.Profile, label: str, changes: Mapping[str, Sequence[float | None]]
) -> Figure:
    def draw(canvas: Any) -> None:
        axes = canvas.subplots()
        total = np.array([r.objective if r.converged else np.nan for r in check.refits])
        least = min((r.objective for r in check.refits if r.converged), default=0)
        axes.plot(check.values, total - least, "o-", color=style.BLACK, linewidth=2, label="Total")
        axes.axhline(1.92, color=style.GREY, linewidth=0.8, label=style.unlisted("95% limit"))
        largest = sorted(changes, key=lambda name: -max(x or 0 for x in changes[name]))
        for i, name in enumerate(largest[:_MOST_LINES]):
            column = np.array(changes[name], float)
            axes.plot(
                check.values, column, label=style.named(readable(name)), **style.line_style(i)
            )
        style.label_axes(axes, label, "Above its lowest value", "Likelihood profile")
        style.legend_below(canvas, axes, columns=2, width=44)

    caption = (
        f"The objective, and the components that change most, over {label}. The 95% interval is "
        "where the total is below the grey line."
    )
    return Figure(f"profile-{check.parameter}", caption, draw, 4.0)


def _pages(name: str, caption: str, found: Sequence[Any], draw: Any) -> list[Figure]:
    """A panel for each, and at most twelve to a figure."""
    return [
        Figure(name, own, partial(draw, part), 0.4 + 1.8 * ceil(len(part) / 3))
        for own, part in style.pages(caption, found, 12)
    ]


def hindcasts(check: diagnostics.Hindcast) -> list[Figure]:
    def draw(part: Sequence[diagnostics.Skill], canvas: Any) -> None:
        for axes, each in zip(panels := style.panels(canvas, len(part), 3), part, strict=True):
            years, observed, predicted, previous = zip(*map(astuple, each.predictions), strict=True)
            error = style.unlisted("Error")
            axes.vlines(years, observed, predicted, color=style.SKY, linewidth=0.8, label=error)
            axes.plot(years, previous, "_", color=style.GREY, label="Naive forecast")
            axes.plot(years, observed, "o", color=style.BLACK, markersize=3, label="Observed")
            axes.plot(years, predicted, "D", color=style.BLUE, markersize=3, label="Predicted")
            axes.set_xlim(years[0] - 0.6, years[-1] + 0.6)
            style.label_axes(axes, "Year", "Index" if each.kind == "index" else "Mean size (mm)")
            axes.locator_params("x", nbins=3)
            style.title(axes, f"{each.name} (MASE {fixed(each.mase, 2)})", 24)
        style.legend_below(canvas, panels[0])

    caption = "Hindcasts: each year as it was predicted from the data before it."
    return _pages("hindcast", caption, check.skills, draw)


def runs(found: Sequence[diagnostics.Runs]) -> list[Figure]:
    def draw(part: Sequence[diagnostics.Runs], canvas: Any) -> None:
        for axes, each in style.each_panel(canvas, part):
            shade = style.SKY if each.passed else style.ORANGE
            ends = each.years[0] - 0.6, each.years[-1] + 0.6
            style.band(axes, ends, -each.limit, each.limit, "Three SDs", color=shade, alpha=0.25)
            axes.set_xlim(ends)
            style.interval_bars(axes, each.years, 0, each.residuals, "From zero")
            style.dots(axes, each.years, each.residuals, "Residual", style.BLACK, size=2)
            style.label_axes(axes, "Year", "")
            axes.locator_params("x", nbins=3)
            style.title(axes, f"{each.name} (p = {each.p:.3f})", 24)
        canvas.supylabel("ln (observed / expected)", fontsize=9)

    caption = (
        "Residuals of the indices and mean sizes. The band is three SDs, and is orange where the "
        "runs test fails."
    )
    return _pages("runs", caption, found, draw)


def self_test(check: diagnostics.SelfTest, names: Mapping[str, str]) -> Figure:
    def draw(canvas: Any) -> None:
        for axes, (quantity, label) in zip(canvas.subplots(1, 2), names.items(), strict=True):
            style.histogram(axes, 100 * np.array(check.errors(quantity)), 20, "Replicates")
            axes.axvline(0, color=style.BLACK, label="No error")
            style.label_axes(axes, f"{label}: error (%)", "Replicates", "Self-test")

    return Figure("self-test", "Errors of refits to simulated data.", draw, 2.6)


def mean_lengths(check: diagnostics.Reweighting) -> Figure:
    def draw(canvas: Any) -> None:
        grid = canvas.subplots(len(check.mean_lengths), squeeze=False)[:, 0]
        for axes, (name, rows) in zip(grid, check.mean_lengths.items(), strict=True):
            observed, expected, error = np.array(list(rows.values())).T
            years, margin = list(rows), 1.96 * error
            style.interval_bars(axes, years, observed - margin, observed + margin, "95% interval")
            axes.plot(years, observed, "o", color=style.BLACK, markersize=2.5, label="Observed")
            axes.plot(years, expected, color=style.BLUE, label="Predicted")
            axes.set_ylim(0.9 * min(*observed, *expected), 1.1 * max(*observed, *expected))
            style.label_axes(axes, "Year", "Mean length (mm)", f"{name}, reweighted")

    caption = "Mean lengths with 95% intervals at the last weights, and the model's line."
    return Figure("francis", caption, draw, 2.1 * len(check.mean_lengths))


def quantiles(found: Sequence[Residuals]) -> list[Figure]:
    def draw(part: Sequence[Residuals], canvas: Any) -> None:
        for axes, each in style.each_panel(canvas, part):
            values = np.sort(each.known)
            normal = [NormalDist().inv_cdf((i + 0.5) / len(values)) for i in range(len(values))]
            axes.axline((0, 0), slope=1, color=style.GREY, linewidth=0.8, label="Normal")
            axes.plot(normal, values, ".", color=style.BLUE, markersize=3, label="Residuals")
            axes.text(0.04, 0.88, f"SD {values.std():.2f}", transform=axes.transAxes, fontsize=8)
            style.title(axes, each.name, 24)
        canvas.supxlabel("Quantile of the standard normal", fontsize=9)
        canvas.supylabel("One-step-ahead residual", fontsize=9)

    caption = "One-step-ahead residuals against the standard normal, which is the line."
    return _pages("residuals", caption, found, draw)
