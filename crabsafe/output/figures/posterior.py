"""Posteriors and their traces."""

from collections.abc import Mapping
from typing import Any

from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.results.fits import Posterior
from crabsafe.units import Weight


def posterior_figures(posterior: Posterior, labels: Mapping[str, str]) -> list[Figure]:
    rows = [row for row in posterior.quantities + posterior.status[-1:] if row.r_hat is not None]

    def draw(canvas: Any) -> None:
        grid = canvas.subplots(len(rows), 2, squeeze=False, width_ratios=(2, 3))
        for row, (density, trace) in zip(rows, grid, strict=True):
            draws = posterior.draws[row.name]
            label = labels[row.name] + (" (t)" if isinstance(row.median, Weight) else "")
            style.histogram(density, draws.ravel(), 40, "Draws")
            density.axvline(row.median, color=style.BLACK, label="Median")
            if row.name == "last_status":
                density.axvline(0.5, color=style.RED, linestyle=":", label="MSST")
            density.locator_params(axis="x", nbins=4)
            for i, chain in enumerate(draws):
                colour = style.line_style(i)["color"]
                trace.plot(chain, linewidth=0.3, color=colour, label=f"Chain {i + 1}")
            style.label_axes(density, label, "Draws")
            style.label_axes(trace, "Iteration", label)

    caption = "Posteriors with their medians, and the trace of each chain. The MSST is dotted."
    return [Figure("posterior", caption, draw, min(1.5 * len(rows), style.TALLEST))] if rows else []
