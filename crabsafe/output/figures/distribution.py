"""The OFL's distribution."""

from typing import Any

import numpy as np

from crabsafe.assessment import Bootstrap
from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.output.numbers import scales


def distribution_figure(run: Bootstrap, title: str = "") -> Figure:
    result = run.assessment
    pounds, tonnes = scales(result.ofl)
    size = pounds.unit.size

    def draw(canvas: Any) -> None:
        density, cumulative = canvas.subplots(1, 2)
        low, high = run.central_range
        margin = (high - low) * 0.05 or high * 0.05 or size
        counts, edges = np.histogram(run.draws, 50, (max(0, low - margin), high + margin))
        shares = counts / len(run.draws)
        label = style.unlisted("Draws")
        density.stairs(100 * shares, edges / size, fill=True, color=style.SKY, label=label)
        below = np.mean(run.draws < edges[0])
        style.line(cumulative, edges / size, below + np.cumsum([0, *shares]), "Draws")
        cumulative.set_ylim(0, 1.02)
        marks = {"OFL": result.ofl, "Maximum ABC": result.max_abc, "ABC": result.abc}
        looks = zip((style.BLACK, style.RED, style.GREEN), style.DASHES, strict=False)
        for (name, value), (colour, dash) in zip(marks.items(), looks, strict=True):
            for axes in (density, cumulative) if value is not None else ():
                label = f"{name}, {pounds.labelled(value)}"
                axes.axvline((value or 0) / size, color=colour, linestyle=dash, label=label)
        for axes, y in ((density, "Share of draws (%)"), (cumulative, "Cumulative probability")):
            axes.locator_params(axis="x", nbins=5)
            style.label_axes(axes, f"OFL ({pounds.name})", y)
            style.second_unit(axes, "top", "OFL", pounds.unit, tonnes.unit)
        style.legend_below(canvas, density)
        if title:
            canvas.suptitle(style.plain_text(title, 170), fontsize=10).line_width = 85

    caption = f"Histogram and cumulative distribution of {len(run.draws):,} draws of the OFL."
    return Figure(f"{result.stock.id}-ofl-distribution", caption, draw, 3.6)
