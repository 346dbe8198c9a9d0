"""A stock's history and status."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from crabsafe.assessment import Assessment, Value
from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.output.numbers import scales
from crabsafe.series import Floats, log_variance
from crabsafe.units import TONNE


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
        axes.bar(years, retained, color=style.BLUE)
        _in_pounds_too(axes, "Retained catch")

    def draw_fisheries(lines: dict[str, Floats], y: str, canvas: Any) -> None:
        axes = axes_for(canvas, y)
        for i, (name, values) in enumerate(lines.items()):
            marker, label = style.MARKERS[i % len(style.MARKERS)], style.plain_text(name, 24)
            axes.plot(
                years, values, marker=marker, markersize=3, label=label, **style.line_style(i)
            )
        axes.set_ylim(bottom=0)
        if lines is mortality:
            _in_pounds_too(axes, "Bycatch mortality")
        style.legend_below(canvas, axes)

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
    return [
        Figure(name, f"{caption} Missing and confidential seasons are left out.", draw, 2.8)
        for name, (values, caption, draw) in figures.items()
        if np.isfinite(values).any()
    ]


def biomass_figure(result: Assessment) -> Figure:
    rows, status = result.biomass, result.status
    years, estimates = [row.year for row in rows], drawn(row.estimate for row in rows)
    observed = drawn(row.observed for row in rows)
    smoothed = not np.array_equal(observed, estimates)

    def draw(canvas: Any) -> None:
        axes = canvas.subplots()
        low, high = drawn(row.low for row in rows), drawn(row.high for row in rows)
        if smoothed and np.isfinite(high).any():
            axes.fill_between(
                years, low, high, color=style.SKY, alpha=0.35, linewidth=0, label="95% interval"
            )
        axes.plot(years, estimates, color=style.BLUE, label="Estimate" if smoothed else None)
        if np.isfinite(observed).any():
            sigmas = np.sqrt(log_variance(drawn(row.cv for row in rows)))
            style.points_with_intervals(axes, years, observed, sigmas, "Survey")
        if status:
            axes.axhline(status.bmsy, color=style.GREEN, linestyle="--", label="B_MSY")
            axes.axhline(status.msst, color=style.RED, linestyle=":", label="MSST")
        tallest = np.nanmax([*estimates, *observed, status.bmsy if status else 0])
        axes.set_ylim(top=min(axes.get_ylim()[1], 1.6 * tallest) or None)
        style.label_axes(axes, "Year", "MMB (t)")
        _in_pounds_too(axes, "MMB")
        style.legend_below(canvas, axes, 5)

    caption = f"Mature male biomass at {'mating' if result.fit else 'the survey'}."
    if np.isfinite(drawn(row.cv for row in rows)).any():
        caption += " Bars are the survey's 95% intervals, cut off at the top of the figure."
    return Figure("biomass", caption, draw)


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
        axes.fill_between(years, low, high, color=style.SKY, alpha=0.35, linewidth=0)
        panel(axes, years, middle, years, seen, cvs, f"{each.name or 'MMB'} (t)")

    def index(each: Any, axes: Any) -> None:
        seen, cvs = np.array(list(each.observed.values())).T
        panel(
            axes, each.years, each.predicted, list(each.observed), seen, cvs, f"Index {each.name}"
        )

    def panel(
        axes: Any, years: Any, line: Floats, when: Any, seen: Floats, cvs: Floats, name: str
    ) -> None:
        axes.plot(years, line, color=style.BLUE)
        style.points_with_intervals(axes, when, seen, np.sqrt(log_variance(cvs)))
        axes.set_ylim(0, 1.5 * np.nanmax([*line, *seen]))
        style.label_axes(axes, "Year", "")
        axes.locator_params(axis="x", nbins=3)
        style.title(axes, name, 24)

    def draw(part: list[Any], canvas: Any) -> None:
        for axes, each in zip(style.panels(canvas, len(part), 3), part, strict=True):
            each(axes)

    panels = [*(partial(stratum, x) for x in fit.strata), *(partial(index, x) for x in fit.indices)]
    caption = "The smoother's fit to each series. Bars and bands are 95% intervals."
    parts = [panels[i : i + 12] for i in range(0, len(panels), 12)]
    return [
        Figure("strata", caption, partial(draw, part), 1.9 * -(-len(part) // 3)) for part in parts
    ]


def control_rule_figure(result: Assessment) -> Figure:
    status = result.status
    assert status

    def draw(canvas: Any) -> None:
        axes, end = canvas.subplots(), max(1.5, 1.15 * status.ratio)
        axes.plot(
            *zip(*result.control_rule, (end, status.f_msy), strict=True),
            color=style.BLUE,
            label="Control rule",
        )
        axes.axvline(status.msst / status.bmsy, color=style.RED, linestyle=":", label="MSST")
        label = f"{result.stock.spec.season}, level {status.level}"
        axes.plot(
            status.ratio, status.f_ofl, "o", color=style.BLACK, clip_on=False, zorder=5, label=label
        )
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
