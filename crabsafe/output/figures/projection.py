"""Fan charts of a projection, and its probabilities by year."""

from collections.abc import Sequence
from functools import partial
from math import ceil
from typing import Any

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.results.forecasts import ProjectedYear, Projection

_PAST_YEARS = 15


def projection_figures(result: Assessment, found: Projection) -> list[Figure]:
    height = 0.7 + 1.8 * ceil(len(found.strategies) / 3)
    shown = "under each strategy: the median and its 95% interval."
    mmb = partial(_fans, result, found, "mmb")
    catch = partial(_fans, result, found, "catch")
    chances = "The chance of being at or above B_MSY, and below the MSST."
    return [
        Figure("projected-mmb", f"MMB {shown}", mmb, height),
        Figure("projected-catch", f"Total catch {shown}", catch, height),
        Figure("projected-status", chances, partial(_chances, found), 3.0),
    ]


def fan(axes: Any, rows: Sequence[ProjectedYear], key: str) -> None:
    years = [row.year for row in rows]
    bands = [getattr(row, key) for row in rows]
    style.band(axes, years, [x.low for x in bands], [x.high for x in bands], alpha=0.45)
    style.line(axes, years, [x.median for x in bands], "Median")


def status_lines(axes: Any, bmsy: float, msst: float) -> None:
    for level, dash, name in ((bmsy, "--", "B_MSY"), (msst, ":", "MSST")):
        axes.axhline(level, color=style.GREY, linestyle=dash, linewidth=0.9, label=name)


def _fans(result: Assessment, found: Projection, key: str, canvas: Any) -> None:
    grid = style.panels(canvas, len(found.strategies), 3, sharey=True)
    past = {row.year: row.estimate for row in result.biomass[-_PAST_YEARS:]}
    for axes, outcome in zip(grid, found.strategies, strict=True):
        fan(axes, outcome.years, key)
        if key == "mmb":
            label = style.unlisted("Past estimates")
            style.line(axes, list(past), list(past.values()), label, style.BLACK)
            status_lines(axes, bmsy=found.bmsy, msst=found.msst)
        else:
            years = [row.year for row in outcome.years]
            ofls = [row.ofl.median for row in outcome.years]
            style.line(axes, years, ofls, "Median OFL", style.BLACK, linestyle="--", linewidth=0.9)
        style.label_axes(axes, "Year", "")
        axes.locator_params(axis="x", nbins=3)
        style.title(axes, outcome.name, 24)
    grid[0].set_ylim(bottom=0)
    canvas.supylabel("MMB (t)" if key == "mmb" else "Catch (t)", fontsize=9)
    style.legend_below(canvas, grid[0], columns=4)


def _chances(found: Projection, canvas: Any) -> None:
    grid = canvas.subplots(1, 2, sharey=True)
    titles = {"p_above_bmsy": "At or above B_MSY", "p_below_msst": "Below the MSST"}
    for axes, (key, label) in zip(grid, titles.items(), strict=True):
        for i, outcome in enumerate(found.strategies):
            years = [row.year for row in outcome.years]
            chances = [100 * getattr(row, key) for row in outcome.years]
            axes.plot(years, chances, label=style.named(outcome.name), **style.line_style(i))
        axes.axhline(50, color=style.GREY, linewidth=0.6, label=style.unlisted("Even chance"))
        axes.set_ylim(-2, 102)
        style.label_axes(axes, "Year", "Chance (%)" if axes is grid[0] else "", label)
    style.legend_below(canvas, grid[0], columns=3, width=30)
