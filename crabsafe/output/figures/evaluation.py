"""Strategies side by side: catch against risk, and fans of MMB and catch."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle
from math import ceil
from typing import Any

from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.output.figures.projection import fan, status_lines
from crabsafe.results.evaluations import Evaluation, Mean, Performance

_RISKS = {"p_overfishing": "Years of overfishing (%)", "p_below_msst": "Years below the MSST (%)"}
_FANS = {"mmb": "MMB", "retained": "Retained catch"}
_PANELS = 12  # of fans, in one figure


def by_truth(found: Evaluation) -> dict[str, list[Performance]]:
    truths: dict[str, list[Performance]] = {}
    for each in found.results:
        truths.setdefault(each.truth, []).append(each)
    return truths


def evaluation_figures(found: Evaluation) -> list[Figure]:
    truths = by_truth(found)
    caption = "Mean retained catch against risk. Bars reach two Monte Carlo errors to each side."
    figures = [Figure("catch-against-risk", caption, partial(_trade_offs, truths), 3.4)]
    columns = min(len(found.results) // len(truths), 4)
    for key, name in _FANS.items():
        caption = f"{name} of the true stock under each strategy: the median and its 95% interval."
        for i, (text, own) in enumerate(style.pages(caption, found.results, _PANELS), 1):
            draw = partial(_fans, own, key, columns, len(truths) > 1)
            label = f"evaluated-{key}" + (f"-{i}" if i > 1 else "")
            figures.append(Figure(label, text, draw, 0.7 + 1.7 * ceil(len(own) / columns)))
    return figures


def _point(axes: Any, risk: Mean, catch: Mean, name: str, colour: str, marker: str) -> None:
    x, across = 100 * (risk.mean or 0.0), 100 * 2 * (risk.se or 0.0)
    y, up = catch.mean or 0.0, 2 * (catch.se or 0.0)
    errors = style.unlisted(f"{name}, two errors")
    style.line(axes, [x - across, x + across], [y, y], errors, colour, linewidth=0.7)
    style.line(axes, [x, x], [y - up, y + up], errors, colour, linewidth=0.7)
    style.dots(axes, x, y, style.named(name), colour, size=5, form=marker)


def _trade_offs(truths: dict[str, list[Performance]], canvas: Any) -> None:
    """A colour is a strategy, and a shape is a truth."""
    panels = canvas.subplots(1, 2, sharey=True)
    for axes, (risk, label) in zip(panels, _RISKS.items(), strict=True):
        for (truth, own), marker in zip(truths.items(), cycle(style.MARKERS)):
            for each, colour in zip(own, cycle(style.COLOURS)):
                name = f"{each.strategy}, if {truth}" if len(truths) > 1 else each.strategy
                measures = each.measures
                _point(axes, getattr(measures, risk), measures.retained, name, colour, marker)
        right = max(axes.get_xlim()[1], 5)
        axes.set_xlim(-0.03 * right, right)
        style.label_axes(axes, "", "Mean retained catch (t)" if axes is panels[0] else "")
        axes.set_xlabel(label)
    panels[0].set_ylim(0, 1.1 * panels[0].get_ylim()[1])
    style.legend_below(canvas, panels[0], columns=min(max(len(truths), 2), 3), width=32)


def _fans(
    results: Sequence[Performance], key: str, columns: int, several: bool, canvas: Any
) -> None:
    grid = style.panels(canvas, len(results), columns, sharey=True)
    for axes, each in zip(grid, results, strict=True):
        fan(axes, each.years, key)
        if key == "mmb":
            status_lines(axes, bmsy=each.bmsy, msst=each.bmsy / 2)
        style.label_axes(axes, "Year", "")
        axes.locator_params(axis="x", nbins=3)
        style.title(
            axes, f"{each.strategy}, if {each.truth}" if several else each.strategy, 96 // columns
        )
    grid[0].set_ylim(bottom=0)
    canvas.supylabel(f"{_FANS[key]} (t)", fontsize=9)
    style.legend_below(canvas, grid[0], columns=4)
