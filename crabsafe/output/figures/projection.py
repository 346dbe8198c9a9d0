"""Fan charts of a projection, and its probabilities by year."""

from functools import partial
from math import ceil
from typing import Any

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.results.forecasts import Projection

_PAST_YEARS = 15


def projection_figures(result: Assessment, found: Projection) -> list[Figure]:
    height = 0.7 + 1.8 * ceil(len(found.strategies) / 3)
    fan = "under each strategy: the median and its 95% interval."
    return [
        Figure(
            "projected-mmb",
            f"MMB {fan}",
            partial(_fans, result, found, "mmb"),
            height,
        ),
        Figure(
            "projected-catch",
            f"Total catch {fan}",
            partial(_fans, result, found, "catch"),
            height,
        ),
        Figure(
            "projected-status",
            "The chance of being at or above B_MSY, and below the MSST.",
            partial(_chances, found),
            3.0,
        ),
    ]


def _fans(result: Assessment, found: Projection, key: str, canvas: Any) -> None:
    grid, past = (
        style.panels(canvas, len(found.strategies), 3, sharey=True),
        result.biomass[-_PAST_YEARS:],
    )
    for axes, outcome in zip(grid, found.strategies, strict=True):
        years, bands = (
            [row.year for row in outcome.years],
            [getattr(row, key) for row in outcome.years],
        )
        axes.fill_between(
            years,
            [x.low for x in bands],
            [x.high for x in bands],
            color=style.SKY,
            alpha=0.45,
            label="95% interval",
            linewidth=0,
        )
        axes.plot(years, [x.median for x in bands], color=style.BLUE, label="Median")
        if key == "mmb":
            axes.plot(
                [row.year for row in past],
                [row.estimate for row in past],
                color=style.BLACK,
                label=style.unlisted("Past estimates"),
            )
            for level, dash, name in ((found.bmsy, "--", "B_MSY"), (found.msst, ":", "MSST")):
                axes.axhline(level, color=style.GREY, linestyle=dash, linewidth=0.9, label=name)
        else:
            axes.plot(
                years,
                [row.ofl.median for row in outcome.years],
                "--",
                color=style.BLACK,
                linewidth=0.9,
                label="Median OFL",
            )
        style.label_axes(axes, "Year", "")
        axes.locator_params(axis="x", nbins=3)
        style.title(axes, outcome.name, 24)
    grid[0].set_ylim(bottom=0)
    canvas.supylabel("MMB (t)" if key == "mmb" else "Catch (t)", fontsize=9)
    style.legend_below(canvas, grid[0], columns=4)


def _chances(found: Projection, canvas: Any) -> None:
    grid = canvas.subplots(1, 2, sharey=True)
    for axes, key, label in zip(
        grid, ("p_above_bmsy", "p_below_msst"), ("At or above B_MSY", "Below the MSST"), strict=True
    ):
        for i, outcome in enumerate(found.strategies):
            chances = {row.year: 100 * getattr(row, key) for row in outcome.years}
            axes.plot(
                list(chances),
                list(chances.values()),
                label=style.named(outcome.name),
                **style.line_style(i),
            )
        axes.axhline(50, color=style.GREY, linewidth=0.6, label=style.unlisted("Even chance"))
        axes.set_ylim(-2, 102)
        style.label_axes(axes, "Year", "Chance (%)" if axes is grid[0] else "", label)
    style.legend_below(canvas, grid[0], columns=3, width=30)
