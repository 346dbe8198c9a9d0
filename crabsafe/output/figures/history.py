"""A model's history: its status, fishing, data, sizes and recruits."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.output.figures.stock import drawn
from crabsafe.results.diagnostics import SampleSizes
from crabsafe.results.fits import FitReport
from crabsafe.series import Series
from crabsafe.words import crab_of, readable

_FAR_BELOW_F_MSY = 0.25  # for the highest F, which a plain scale would then flatten


def kobe(result: Assessment) -> Figure:
    def draw(canvas: Any) -> None:
        axes, status, rows = canvas.subplots(), result.status, result.model_fit.population
        assert status
        spec, f = result.stock.as_model.spec, result.model_fit.f
        directed = map(spec.model.fleet_label, spec.ofl.directed or [spec.model.directed])
        x = drawn(row.mmb for row in rows) / status.bmsy
        y: Any = sum(drawn(f[name].values()) for name in directed) / (status.f_msy or np.nan)
        right, top = 1.08 * max(x.max(), 1.5), 1.08 * np.nanmax([*y, 1.5])
        worst = style.unlisted("Below B_MSY and above F_MSY")
        best = style.unlisted("Above B_MSY and below F_MSY")
        style.band(axes, [0, 1], 1, top, worst, color=style.RED, alpha=0.18)
        style.band(axes, [1, right], 0, 1, best, color=style.GREEN, alpha=0.12)
        corners = [*result.control_rule, (right, status.f_msy)]
        # In short steps, since its slope is a curve on a square-root scale.
        rule = np.concatenate([np.linspace(a, b, 10) for a, b in pairwise(corners)])
        ratios = rule[:, 1] / (status.f_msy or 1)
        style.line(axes, rule[:, 0], ratios, "Control rule", style.BLACK, linestyle="--")
        axes.axvline(0.5, color=style.GREY, linestyle=":", label="MSST")
        axes.plot(x, y, "o-", color=style.BLUE, markersize=2.5, linewidth=0.6, label="Each season")
        shown = np.flatnonzero(np.isfinite(y))
        for i in {*shown[:1], *shown[-1:], *shown[np.argsort(-y[shown])[:1]]}:
            style.dots(axes, x[i], y[i], style.unlisted(str(rows[i].year)), style.BLACK, 4, "s")
            style.label_point(axes, rows[i].year, x[i], y[i], above=4, size=8)
        axes.set(xlim=(0, right), ylim=(0, top))
        scale = ""
        if np.nanmax([*y, 0]) < _FAR_BELOW_F_MSY:
            axes.set_yscale("function", functions=(lambda f: np.sqrt(np.abs(f)), np.square))
            axes.set_yticks([0, 0.02, 0.1, 0.25, 0.5, 1, 1.5])
            scale = " (square-root scale)"
        style.label_axes(axes, "MMB / B_MSY", f"Directed F / F_MSY{scale}")
        style.legend_below(canvas, axes)

    caption = "Each season's directed F and MMB, against this year's reference points."
    return Figure("kobe", caption, draw, 3.6)


def fishing(fit: FitReport) -> Figure:
    def draw(canvas: Any) -> None:
        for axes, (name, rates) in style.each_panel(canvas, fit.f.items(), columns=2):
            look = {"marker": ".", "markersize": 3, "linewidth": 1}
            style.line(
                axes, list(rates), drawn(rates.values()), "Fully selected F", style.BLUE, **look
            )
            axes.set_ylim(bottom=0)
            style.label_axes(axes, "Year", "F")
            axes.locator_params(axis="x", nbins=5)
            style.title(axes, name, 45)

    caption = "Fully selected F on males, by fleet."
    return Figure("fishing", caption, draw, 1.8 * ceil(len(fit.f) / 2))


def coverage(fit: FitReport) -> Figure:
    rows = [(x.name, x.years, style.BLUE, "o") for x in fit.series]
    rows += [(x.name, x.years, style.GREY, "s") for x in fit.lengths]

    def draw(canvas: Any) -> None:
        axes = canvas.subplots()
        for i, (name, years, colour, marker) in enumerate(rows):
            label = style.named(readable(name))
            style.dots(axes, years, [-i] * len(years), label, colour, form=marker)
            axes.annotate(
                style.plain_text(readable(name), 50),
                (-0.01, -i),
                xycoords=("axes fraction", "data"),
                ha="right",
                va="center",
                fontsize=7,
            )
        style.label_axes(axes, "Year", "")
        axes.set(yticks=[], ylim=(0.3 - len(rows), 0.7))

    caption = (
        "The years of each catch and index (circles), and of each length composition (squares)."
    )
    return Figure("coverage", caption, draw, 0.8 + 0.16 * len(rows))


def numbers_at_size(fit: FitReport) -> Figure:
    def draw(canvas: Any) -> None:
        from matplotlib.colors import PowerNorm

        for axes, (sex, numbers) in style.each_panel(canvas, fit.numbers.items(), columns=1):
            years = fit.population[0].year + np.arange(len(numbers))
            mesh = axes.pcolormesh(
                years,
                fit.midpoints,
                numbers.T / 1e6,
                cmap="Blues",
                norm=PowerNorm(0.5, 0),
                shading="nearest",
                label="Million crab",
            )
            canvas.colorbar(mesh, ax=axes, label="Million crab")
            style.label_axes(axes, "Year", style.SIZE, crab_of(sex))

    caption = "Crab in each size bin at the start of the year."
    return Figure("numbers-at-size", caption, draw, 2.2 * len(fit.numbers))


def stock_and_recruits(fit: FitReport, lag: int) -> list[Figure]:
    pairs = list(zip(fit.population, fit.population[lag:], strict=False))

    def draw(canvas: Any) -> None:
        axes = canvas.subplots()
        millions = [young.recruits / 1e6 for _, young in pairs]
        style.dots(axes, [parents.mmb for parents, _ in pairs], millions, "Each year", size=3.5)
        for parents, young in {pairs[-1], *sorted(pairs, key=lambda pair: -pair[1].recruits)[:3]}:
            style.label_point(axes, parents.year, parents.mmb, young.recruits / 1e6, 2, size=7)
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
        style.label_axes(axes, "MMB (t)", "Recruits (millions)")

    caption = f"Recruits against the MMB of {lag} years before. Labels are years of mating."
    if len(parts := fit.population[0].recruits_by_sex) > 1:
        caption += f" Recruits are the mean of the two {'sexes' if 'male' in parts else 'areas'}."
    return [Figure("stock-and-recruits", caption, draw, 2.8)] if pairs else []


def sample_sizes(groups: Sequence[SampleSizes]) -> list[Figure]:
    def draw(canvas: Any) -> None:
        for axes, each in style.each_panel(canvas, groups):
            style.dots(axes, each.weighted, each.effective, "Each year", size=2.5)
            axes.axline((0, 0), slope=1, color=style.GREY, linewidth=0.8, label="Equal")
            axes.set(xlim=(0, None), ylim=(0, None))
            style.title(axes, each.name, 24)
        canvas.supxlabel("Weighted sample size", fontsize=9)
        canvas.supylabel("Effective sample size", fontsize=9)

    caption = (
        "Each year's effective sample size (McAllister and Ianelli 1997) against the weighted "
        "one. They are equal on the line."
    )
    height = min(0.4 + 1.8 * ceil(len(groups) / 3), style.TALLEST)
    return [Figure("sample-sizes", caption, draw, height)] if groups else []


def lines(name: str, caption: str, y: str, series: dict[str, Series], size: float = 1.0) -> Figure:
    """The first series is the bold one."""
    return Figure(name, caption, partial(_lines, y, series, size), 2.8 + 0.15 * (len(series) // 3))


def _lines(y: str, series: dict[str, Series], size: float, canvas: Any) -> None:
    def draw(axes: Any) -> None:
        for i, (label, each) in enumerate(series.items()):
            look = style.line_style(i) if i else {"color": style.BLACK, "linewidth": 2}
            values = np.array(list(each.values.values())) / size
            axes.plot(list(each.values), values, label=style.named(label), **look)
        axes.set_ylim(bottom=0)
        style.label_axes(axes, "Year", y)

    years = sorted({year for each in series.values() for year in each.values})
    style.legend_below(canvas, style.with_recent(canvas, years, draw), columns=3, width=36)
