"""A stock of several areas: the whole, with each part beside it."""

from collections.abc import Mapping
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.output.figures.stock import catch_figures, drawn

ByName = Mapping[str, Assessment]
_ACROSS = 3


def _height(panels: int) -> float:
    return 0.8 + 2.1 * ceil(panels / _ACROSS)


def _mmb(result: Assessment) -> dict[int, Any]:
    """At mating, where there is a status to judge it by."""
    if result.parts:
        each = list(map(_mmb, result.parts.values()))
        years = sorted(set.intersection(*map(set, each)))
        return {year: drawn(part[year] for part in each).sum() for year in years}
    if result.exploitation:
        return {row.year: row.mmb_at_mating for row in result.exploitation}
    return {row.year: row.estimate for row in result.biomass}


def _biomass(named: ByName, canvas: Any) -> None:
    panels = list(style.each_panel(canvas, named.items(), _ACROSS, sharey=True))
    for axes, (name, result) in panels:
        mmb, status = _mmb(result), result.status
        of_models = result.fit or (result.parts and all(x.fit for x in result.parts.values()))
        if of_models and any(row.high for row in result.biomass):
            rows = result.biomass
            years = [row.year for row in rows]
            style.band(axes, years, drawn(x.low for x in rows), drawn(x.high for x in rows))
        style.line(axes, list(mmb), drawn(mmb.values()), "Estimate")
        if status:
            year = result.stock.spec.season.year
            axes.plot(
                year, status.mmb, "o", color=style.PURPLE, fillstyle="none", label="Projected"
            )
            axes.axhline(status.bmsy, color=style.GREEN, linestyle="--", label="B_MSY")
            axes.axhline(status.msst, color=style.RED, linestyle=":", label="MSST")
        style.label_axes(axes, "Year", "MMB (t)" if axes is panels[0][0] else "")
        axes.locator_params(axis="x", nbins=3)
        style.title(axes, name, 24)
    panels[0][0].set_ylim(bottom=0)
    style.legend_below(canvas, panels[0][0], columns=5)


def _control_rules(result: Assessment, named: ByName, canvas: Any) -> None:
    """F is over each part's own F_MSY, so that one line serves them all."""
    assert result.status
    axes, first = canvas.subplots(), next(iter(named.values()))
    statuses = {name: part.status for name, part in named.items() if part.status}
    end = 1.15 * max(1.3, *(status.ratio for status in statuses.values()))
    ratios, f = np.array(first.control_rule).T
    style.line(axes, [*ratios, end], [*(f / (f[-1] or 1)), 1], "Control rule")
    axes.axvline(
        result.status.msst / result.status.bmsy, color=style.RED, linestyle=":", label="MSST"
    )
    axes.axvline(result.status.ratio, color=style.GREY, linestyle="--", label="Whole stock")
    for i, (name, status) in enumerate(statuses.items()):
        look = {"marker": style.MARKERS[i % len(style.MARKERS)], "linestyle": "none", "zorder": 5}
        share = status.f_ofl / (status.f_msy or 1)
        style.line(axes, status.ratio, share, style.named(name), style.BLACK, clip_on=False, **look)
    axes.set(xlim=(0, end), ylim=(0, 1.2))
    style.label_axes(axes, "MMB at mating / B_MSY", "F_OFL / F_MSY")
    style.legend_below(canvas, axes, columns=5)


def _retained(named: ByName, canvas: Any) -> None:
    axes = canvas.subplots()
    years = sorted({row.year for part in named.values() for row in part.catches})
    below = np.zeros(len(years))
    for i, (name, part) in enumerate(named.items()):
        by_year = {row.year: row.retained for row in part.catches}
        landed = drawn(by_year.get(year) for year in years)
        colour = style.COLOURS[i % len(style.COLOURS)]
        axes.bar(years, landed, bottom=below, color=colour, label=style.named(name))
        below = below + np.nan_to_num(landed)
    style.label_axes(axes, "Season (starting year)", "Retained catch (t)")
    style.legend_below(canvas, axes)


def _recruits(named: ByName, canvas: Any) -> None:
    axes = canvas.subplots()
    for i, (name, part) in enumerate(named.items()):
        rows = part.model_fit.population
        millions = [row.recruits / 1e6 for row in rows]
        axes.plot(
            [row.year for row in rows], millions, label=style.named(name), **style.line_style(i)
        )
    axes.set_ylim(bottom=0)
    style.label_axes(axes, "Year", "Recruits (millions)")
    style.legend_below(canvas, axes)


def biomass_figures(result: Assessment, named: ByName) -> list[Figure]:
    """named: the parts, by their names for a reader."""
    if not result.biomass:
        return []
    panels = {"Whole stock": result, **named}
    when = "mating" if result.status else "the survey"
    caption = f"Mature male biomass at {when}, of the whole stock and of each part."
    return [Figure("biomass", caption, partial(_biomass, panels), _height(len(panels)))]


def control_rule_figures(result: Assessment, named: ByName, one_status: bool) -> list[Figure]:
    caption = "Each part's projected place on the control rule."
    if one_status:
        caption += " Its F is set where the whole stock's line crosses the rule."
    draw = partial(_control_rules, result, named)
    return [Figure("control-rule", caption, draw, 2.8)] if result.status else []


def catches_of_parts(result: Assessment, named: ByName) -> list[Figure]:
    """The ratio of bycatch is left out, since one part's is over the whole stock's landings."""
    found = [figure for figure in catch_figures(result) if figure.name == "bycatch"]
    if any(isinstance(row.retained, float) for part in named.values() for row in part.catches):
        caption = "Retained catch, by part. Missing and confidential seasons are left out."
        found.insert(0, Figure("retained-catch", caption, partial(_retained, named), 2.8))
    return found


def recruitment_figures(named: ByName) -> list[Figure]:
    models = {name: part for name, part in named.items() if part.fit}
    caption = "Recruits in each part. With two sexes, this is their mean."
    return [Figure("recruitment", caption, partial(_recruits, models), 2.6)] if models else []
