"""A figure for each check of `crabsafe diagnose`."""

from collections.abc import Mapping, Sequence
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.results.diagnostics import Jitter, Profile, Retrospective, Reweighting, SelfTest
from crabsafe.results.estimates import Residuals


def peels(check: Retrospective) -> Figure:
    def draw(canvas: Any) -> None:
        axes = canvas.subplots()
        axes.plot(list(check.full), list(check.full.values()), color=style.BLACK, label="All data")
        for i, peel in enumerate(check.peels):
            if mmb := peel.mmb:
                label = f"To {peel.year}" if i < 11 else None
                axes.plot(
                    list(mmb),
                    list(mmb.values()),
                    marker="o",
                    markersize=4,
                    markevery=[-1],
                    linewidth=1,
                    label=label,
                    **style.line_style(i),
                )
        axes.set_ylim(bottom=0)
        style.label_axes(axes, "Year", "MMB (t)", "Retrospective")
        style.legend_below(canvas, axes, 6)

    return Figure("retrospective", "MMB as each peel estimates it.", draw)


def jitter(check: Jitter) -> Figure:
    def draw(canvas: Any) -> None:
        axes, best = canvas.subplots(), check.best
        ends = [r for r in check.starts if r.converged]
        gaps = [round(r.objective - best.objective, 3) for r in ends]
        axes.plot(
            gaps,
            [round(r.ofl or 0, 3) for r in ends],
            "o",
            color=style.BLUE,
            alpha=0.6,
            label="Jittered starts",
        )
        axes.plot(0, best.ofl, "x", color=style.BLACK, markersize=9, label="The fit")
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
        style.label_axes(axes, "Objective above the fit's", "OFL (t)", "Jitter")
        style.legend_below(canvas, axes)

    return Figure("jitter", "Where the jittered starts that converged ended.", draw, 2.8)


def profile(check: Profile, changes: Mapping[str, Sequence[float | None]]) -> Figure:
    def draw(canvas: Any) -> None:
        axes = canvas.subplots()
        total = np.array([r.objective if r.converged else np.nan for r in check.refits])
        least = min((r.objective for r in check.refits if r.converged), default=0)
        axes.plot(check.values, total - least, "o-", color=style.BLACK, linewidth=2, label="Total")
        for i, (name, column) in enumerate(changes.items()):
            axes.plot(
                check.values,
                np.array(column, float),
                label=style.plain_text(name, 24),
                **style.line_style(i),
            )
        style.label_axes(axes, check.parameter, "Above its lowest value", "Likelihood profile")
        style.legend_below(canvas, axes)

    return Figure("profile", f"The objective and its components over {check.parameter}.", draw, 3.6)


def self_test(check: SelfTest, names: Mapping[str, str]) -> Figure:
    def draw(canvas: Any) -> None:
        for axes, (quantity, label) in zip(canvas.subplots(1, 2), names.items(), strict=True):
            axes.hist(100 * np.array(check.errors(quantity)), 20, color=style.SKY)
            axes.axvline(0, color=style.BLACK)
            style.label_axes(axes, f"{label}: error (%)", "Replicates", "Self-test")

    return Figure("self-test", "Errors of refits to simulated data.", draw, 2.6)


def mean_lengths(check: Reweighting) -> Figure:
    def draw(canvas: Any) -> None:
        grid = canvas.subplots(len(check.mean_lengths), squeeze=False)[:, 0]
        for axes, (name, rows) in zip(grid, check.mean_lengths.items(), strict=True):
            observed, expected, error = np.array(list(rows.values())).T
            axes.errorbar(
                list(rows),
                observed,
                1.96 * error,
                fmt="o",
                markersize=2.5,
                color=style.BLACK,
                ecolor=style.GREY,
                elinewidth=0.6,
            )
            axes.plot(list(rows), expected, color=style.BLUE)
            axes.set_ylim(0.9 * min(*observed, *expected), 1.1 * max(*observed, *expected))
            style.label_axes(axes, "Year", "Mean length (mm)", f"{name}, reweighted")

    caption = "Mean lengths with 95% intervals at the last weights, and the model's line."
    return Figure("francis", caption, draw, 2.1 * len(check.mean_lengths))


def quantiles(found: Sequence[Residuals]) -> list[Figure]:
    def draw(part: Sequence[Residuals], canvas: Any) -> None:
        for axes, each in zip(style.panels(canvas, len(part), 3), part, strict=True):
            values = np.sort(each.known)
            normal = [NormalDist().inv_cdf((i + 0.5) / len(values)) for i in range(len(values))]
            axes.axline((0, 0), slope=1, color=style.GREY, linewidth=0.8)
            axes.plot(normal, values, ".", color=style.BLUE, markersize=3)
            axes.text(0.04, 0.88, f"SD {values.std():.2f}", transform=axes.transAxes, fontsize=8)
            style.title(axes, each.name, 24)
        canvas.supxlabel("Quantile of the standard normal", fontsize=9)
        canvas.supylabel("One-step-ahead residual", fontsize=9)

    caption = "One-step-ahead residuals against the standard normal, which is the line."
    parts = [found[i : i + 12] for i in range(0, len(found), 12)]
    return [
        Figure("residuals", caption, partial(draw, part), 0.4 + 1.8 * -(-len(part) // 3))
        for part in parts
    ]
