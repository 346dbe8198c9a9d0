"""A stock's history and status."""

from collections.abc import Iterable
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from crabsafe.assessment import Assessment, Status, Value
from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.output.numbers import scales
from crabsafe.series import Floats, log_variance
from crabsafe.units import TONNE

_ESTIMATE = "In part the model's estimate"


def drawn(values: Iterable[Value]) -> Floats:
    """Missing and confidential values become gaps."""
    return np.array([value if isinstance(value, float) else np.nan for value in values])


def _in_pounds_too(axes: Any, quantity: str) -> None:
    axes.set_ylim(bottom=0)
    style.second_unit(axes, "right", quantity, TONNE, scales(axes.get_ylim()[1])[0].unit)


def catch_figures(result: Assessment) -> list[Figure]:
    rows, spec = result.catches, result.stock.spec
    years = [row.year for row in rows]
    retained = drawn(row.retained for row in rows)
    fisheries = rows[0].bycatch_mortality if rows else {}
    mortality, ratios = (
        {name: drawn(getattr(row, key)[name] for row in rows) for name in fisheries}
        for key in ("bycatch_mortality", "bycatch_ratio")
    )

    def axes_for(canvas: Any, y: str) -> Any:
        axes = canvas.subplots()
        axes.set_xlim(years[0] - 1, years[-1] + 1)
        style.label_axes(axes, "Year" if spec.season.calendar else "Season (starting year)", y)
        return axes

    def draw_retained(canvas: Any) -> None:
        axes = axes_for(canvas, "Retained catch (t)")
        weighed = np.array(["retained" in row.modelled for row in rows])
        axes.bar(
            years, np.where(weighed, np.nan, retained), color=style.BLUE, label="Retained catch"
        )
        if weighed.any():
            look = {"facecolor": "white", "edgecolor": style.BLUE, "label": _ESTIMATE}
            axes.bar(np.array(years)[weighed], retained[weighed], **look)
        _in_pounds_too(axes, "Retained catch")

    def draw_fisheries(lines: dict[str, Floats], y: str, canvas: Any) -> None:
        axes = axes_for(canvas, y)
        for i, (name, values) in enumerate(lines.items()):
            look = style.line_style(i) | {"marker": style.MARKERS[i % len(style.MARKERS)]}
            axes.plot(years, values, markersize=3, label=style.named(name), **look)
            sources = {name} if lines is mortality else {name, "retained"}
            if any(estimated := [bool(sources & set(row.modelled)) for row in rows]):
                look |= {"linestyle": "none", "markerfacecolor": "white", "markersize": "4.5"}
                label = style.unlisted(f"{name}: {_ESTIMATE.lower()}")
                axes.plot(np.array(years)[estimated], values[estimated], label=label, **look)
        axes.set_ylim(bottom=0)
        if lines is mortality:
            _in_pounds_too(axes, "Bycatch mortality")
        style.legend_below(canvas, axes, width=24)

    figures: dict[str, tuple[Any, str, Any]] = {
        "retained-catch": (retained, "Retained catch.", draw_retained),
        "bycatch": (
            list(mortality.values()),
            "Bycatch mortality by fishery.",
            partial(draw_fisheries, mortality, "Bycatch mortality (t)"),
        ),
        "bycatch-ratio": (
            list(ratios.values()),
            "The ratio of bycatch mortality to retained catch, in seasons with a fishery.",
            partial(draw_fisheries, ratios, "Bycatch mortality / retained"),
        ),
    }
    modelled = {name for row in rows for name in row.modelled}
    hollow = {
        "retained-catch": "retained" in modelled,
        "bycatch": modelled - {"retained"},
        "bycatch-ratio": modelled,
    }
    left_out = " Missing and confidential seasons are left out."
    key = " What is hollow is in part the model's estimate."
    return [
        Figure(name, caption + left_out + (key if hollow[name] else ""), draw, 2.8)
        for name, (values, caption, draw) in figures.items()
        if np.isfinite(values).any()
    ]


def biomass_figure(result: Assessment) -> Figure:
    """B_MSY and the MSST are drawn only against MMB at mating, which is what they judge."""
    status, rows = result.status, result.biomass
    from_survey = bool(status and not result.fit)
    estimates = [*drawn(row.estimate for row in rows), *_observed(result)]
    two_series = from_survey and not _same_at_mating(result)
    bmsy_at_survey = getattr(result.stock.spec.ofl, "bmsy_at", None) == "survey"

    def draw_one(canvas: Any) -> None:
        axes = canvas.subplots()
        _draw_estimates(axes, result)
        if from_survey:
            _draw_projected(axes, result)
        if status:
            _draw_reference_points(axes, status)
        _finish_biomass(axes, [*estimates, _highest(status)])
        style.legend_below(canvas, axes, columns=6)

    def draw_two(canvas: Any) -> None:
        assert status
        mating, survey = canvas.subplots(2, 1, sharex=True)
        years = [row.year for row in result.exploitation]
        mmb = drawn(row.mmb_at_mating for row in result.exploitation)
        mating.plot(years, mmb, ".-", color=style.PURPLE, markersize=4, label="MMB at mating")
        _draw_projected(mating, result)
        _draw_reference_points(mating, status)
        _finish_biomass(mating, [*mmb, _highest(status)], "At mating")
        mating.set_xlabel("")
        _draw_estimates(survey, result)
        _finish_biomass(survey, estimates, "At the survey")
        style.legend_below(canvas, mating, survey)

    caption = f"Mature male biomass at {'mating' if result.fit else 'the survey'}."
    if two_series:
        caption = "Mature male biomass at mating, which decides the status, and at the survey."
        if bmsy_at_survey and result.reference_years:
            caption += " This assessment takes B_MSY as a mean at the survey."
        if any(not isinstance(row.mmb_at_mating, float) for row in result.exploitation):
            caption += " Seasons whose catch is missing or confidential are left out of the first."
    elif from_survey:
        caption = "Mature male biomass, which this assessment takes to be the same at mating."
    if np.isfinite(drawn(row.cv for row in rows)).any():
        caption += " Bars are the survey's 95% intervals, cut off at the top of the figure."
    if two_series:
        return Figure("biomass", caption, draw_two, height=5.0)
    return Figure("biomass", caption, draw_one)


def _same_at_mating(result: Assessment) -> bool:
    """Whether the survey's MMB is that at mating, as it is with no catch or time between them."""
    assert result.status
    at_survey = {row.year: row.estimate for row in result.biomass}
    in_the_past = all(row.mmb_at_mating == at_survey[row.year] for row in result.exploitation)
    return in_the_past and result.status.mmb == result.biomass[-1].estimate


def _observed(result: Assessment) -> Floats:
    return drawn(row.observed for row in result.biomass)


def _highest(status: Status | None) -> float:
    return max(status.bmsy, status.mmb) if status else 0.0


def _draw_estimates(axes: Any, result: Assessment) -> None:
    """A model's MMB, or the survey's with its smoother."""
    rows, observed = result.biomass, _observed(result)
    years = [row.year for row in rows]
    estimates = drawn(row.estimate for row in rows)
    smoothed = not np.array_equal(observed, estimates)
    high = drawn(row.high for row in rows)
    if smoothed and np.isfinite(high).any():
        style.band(axes, years, drawn(row.low for row in rows), high)
    label = "Estimate" if smoothed else style.unlisted("Estimate")
    axes.plot(years, estimates, color=style.BLUE, label=label)
    if np.isfinite(observed).any():
        sigmas = np.sqrt(log_variance(drawn(row.cv for row in rows)))
        style.points_with_intervals(axes, years, observed, sigmas, "Survey")


def _draw_projected(axes: Any, result: Assessment) -> None:
    assert result.status
    year = result.stock.spec.season.year
    axes.plot(year, result.status.mmb, "o", color=style.PURPLE, fillstyle="none", label="Projected")


def _draw_reference_points(axes: Any, status: Status) -> None:
    axes.axhline(status.bmsy, color=style.GREEN, linestyle="--", label="B_MSY")
    axes.axhline(status.msst, color=style.RED, linestyle=":", label="MSST")


def _finish_biomass(axes: Any, values: list[float], title: str = "") -> None:
    """values: those that must show. An interval may run off the top."""
    tallest = np.nanmax(values)
    axes.set_ylim(top=np.clip(axes.get_ylim()[1], 1.08 * tallest, 1.6 * tallest) or None)
    style.label_axes(axes, "Year", "MMB (t)", title)
    _in_pounds_too(axes, "MMB")


def strata_figures(result: Assessment) -> list[Figure]:
    """Each stratum's biomass and each index, if there is more than one series."""
    fit = result.smoother
    if not fit or len(fit.strata) + len(fit.indices) < 2:
        return []

    def stratum(each: Any, axes: Any) -> None:
        rows, years = each.biomass, [row.year for row in each.biomass]
        low, middle, high, seen, cvs = (
            drawn(getattr(row, key) for row in rows)
            for key in ("low", "estimate", "high", "observed", "cv")
        )
        style.band(axes, years, low, high)
        panel(axes, years, middle, years, seen, cvs, f"{each.name or 'MMB'} (t)")

    def index(each: Any, axes: Any) -> None:
        seen, cvs = np.array(list(each.observed.values())).T
        name = f"Index {each.name}"
        panel(axes, each.years, each.predicted, list(each.observed), seen, cvs, name)

    def panel(axes: Any, years: Any, line: Any, when: Any, seen: Any, cvs: Any, name: str) -> None:
        style.line(axes, years, line, "Estimate")
        style.points_with_intervals(axes, when, seen, np.sqrt(log_variance(cvs)))
        axes.set_ylim(0, 1.5 * np.nanmax([*line, *seen]))
        style.label_axes(axes, "Year", "")
        axes.locator_params(axis="x", nbins=3)
        style.title(axes, name, 24)

    def draw(part: list[Any], canvas: Any) -> None:
        for axes, each in style.each_panel(canvas, part):
            each(axes)

    panels = [*(partial(stratum, x) for x in fit.strata), *(partial(index, x) for x in fit.indices)]
    caption = "The smoother's fit to each series. Bars and bands are 95% intervals."
    parts = [panels[i : i + 12] for i in range(0, len(panels), 12)]
    return [
        Figure("strata", caption, partial(draw, part), 1.9 * ceil(len(part) / 3)) for part in parts
    ]


def control_rule_figure(result: Assessment) -> Figure:
    status = result.status
    assert status

    def draw(canvas: Any) -> None:
        axes, end = canvas.subplots(), max(1.5, 1.15 * status.ratio)
        ratios, f = zip(*result.control_rule, (end, status.f_msy), strict=True)
        style.line(axes, ratios, f, "Control rule")
        axes.axvline(status.msst / status.bmsy, color=style.RED, linestyle=":", label="MSST")
        label = f"{result.stock.spec.season} (projected), level {status.level}"
        on_top = {"marker": "o", "linestyle": "none", "clip_on": False, "zorder": 5}
        style.line(axes, status.ratio, status.f_ofl, label, style.BLACK, **on_top)
        axes.set(xlim=(0, end), ylim=(0, 1.2 * status.f_msy or 1))
        style.label_axes(axes, "MMB at mating / B_MSY", "Directed F_OFL (per year)")
        style.legend_below(canvas, axes)

    return Figure("control-rule", "The stock's place on the control rule.", draw, 2.8)


def stock_figures(result: Assessment) -> list[Figure]:
    """Those that go with the executive summary."""
    figures = [biomass_figure(result)] if result.biomass else []
    figures += strata_figures(result)
    figures += [control_rule_figure(result)] if result.status else []
    return figures + catch_figures(result)
