"""A model beside its data."""

import re
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.output.figures.stock import biomass_figure
from crabsafe.results.fits import FitReport, LengthsFit, SeriesFit
from crabsafe.words import crab_of


def fit_figures(result: Assessment) -> list[Figure]:
    fit: FitReport = result.model_fit
    if not np.isfinite(fit.objective):
        return []
    figures = [biomass_figure(result)] if result.biomass else []
    figures.append(Figure("recruitment", "Estimated recruits.", partial(_recruitment, fit), 2.4))
    caption = "Selectivity, retention and molting, and the mean growth of a crab that molts."
    height = 0.3 + 1.9 * ceil((len(_by_owner(fit)) + 1) / 3)
    figures.append(Figure("selectivity-and-growth", caption, partial(_curves, fit), height))
    for series in fit.series:
        caption = f"Fit to {series.name}: data with 95% intervals, the model's line, and residuals."
        if series.input_sigma is not None:
            caption += (
                " Thick bars are from the input CVs. Thin bars with caps are as the model fits "
                "them, with any added CV and weight."
            )
        figures.append(Figure(f"fit-{series.name}", caption, partial(_series, series), 2.3))
    for lengths in fit.lengths:
        caption = (
            f"Fit to {lengths.name}: all years together (bars are data), and Pearson residuals, "
            "filled where the data are above the model."
        )
        figures.append(Figure(f"fit-{lengths.name}", caption, partial(_lengths, lengths), 2.7))
    return figures


def _recruitment(fit: FitReport, canvas: Any) -> None:
    axes, rows = canvas.subplots(), fit.population
    sexes = sorted(rows[0].recruits_by_sex, key="female".__eq__)  # males first
    width = 0.8 / len(sexes)
    for i, (sex, colour) in enumerate(zip(sexes, (style.BLUE, style.SKY), strict=False)):
        years = np.array([row.year for row in rows]) + (i - (len(sexes) - 1) / 2) * width
        millions = [row.recruits_by_sex[sex] / 1e6 for row in rows]
        axes.bar(years, millions, width, color=colour, label=crab_of(sex))
    style.label_axes(axes, "Year", "Recruits (millions)")
    if len(sexes) > 1:
        style.legend_below(canvas, axes)


def _by_owner(fit: FitReport) -> dict[str, dict[str, Any]]:
    """The curves of each gear; and molting, which is of a sex."""
    found: dict[str, dict[str, Any]] = {}
    for name, curve in fit.curves.items():
        match = re.fullmatch(r"(.*) ((?:selectivity|retention|molting).*)", name, re.DOTALL)
        assert match
        owner, label = match.groups()
        if label.startswith("molting"):
            owner, label = "Molting", label.replace("molting", owner)
        found.setdefault(owner, {})[label.replace(", from ", " ")] = curve
    return found


def _curves(fit: FitReport, canvas: Any) -> None:
    groups = {**_by_owner(fit), "Mean increment (mm)": fit.increments}
    for axes, (owner, curves) in style.each_panel(canvas, groups.items()):
        for i, (label, curve) in enumerate(curves.items()):
            axes.plot(fit.midpoints, curve, label=label, linewidth=1.2, **style.line_style(i))
        # The legend has room of its own above the curves.
        axes.set_ylim(0, max(np.nanmax(list(curves.values())), 1e-9) * (1.1 + 0.2 * len(curves)))
        axes.legend(fontsize=6, loc="upper left", borderaxespad=0.1, labelspacing=0.15)
        style.title(axes, owner, 24)
    canvas.supxlabel(style.SIZE, fontsize=9)


def _series(fit: SeriesFit, canvas: Any) -> None:
    values, residuals = canvas.subplots(1, 2, width_ratios=(3, 2))
    many = fit.unit == "crab" and fit.observed.max() > 1e6
    size, unit = (1e6, "million crab") if many else (1, fit.unit)
    observed, predicted = fit.observed / size, fit.predicted / size
    if fit.input_sigma is None:
        style.points_with_intervals(values, fit.years, observed, fit.sigma)
    else:
        _two_intervals(values, fit.years, observed, fit.input_sigma, fit.sigma)
    values.plot(fit.years, predicted, color=style.BLUE, label="Predicted")
    values.set_ylim(0, 1.4 * max(observed.max(), predicted.max()))
    residuals.axhline(0, color=style.GREY, linewidth=0.8, label="Zero")
    residuals.vlines(fit.years, 0, fit.residuals, color=style.BLUE, label="From zero")
    residuals.plot(fit.years, fit.residuals, ".", color=style.BLUE, markersize=3, label="Residual")
    quantity = unit[0].upper() + unit[1:] if len(unit) > 2 else f"Weight ({unit})"
    style.label_axes(values, "Year", quantity)
    style.title(values, fit.name, 55)
    style.label_axes(residuals, "Year", "Standardized residual")
    residuals.locator_params(axis="x", nbins=4)


def _two_intervals(axes: Any, years: Any, observed: Any, given: Any, fitted: Any) -> None:
    low, high = (observed * np.exp(z * given) for z in (-1.96, 1.96))
    label = style.unlisted("Observed, 95% interval from the input CV")
    axes.vlines(years, low, high, color=style.SKY, linewidth=2.5, label=label)
    style.points_with_intervals(axes, years, observed, fitted)
    caps = np.r_[observed * np.exp(-1.96 * fitted), observed * np.exp(1.96 * fitted)]
    style.dots(axes, 2 * list(years), caps, style.unlisted("Caps"), style.GREY, form="_")


def _lengths(fit: LengthsFit, canvas: Any) -> None:
    overall, residuals = canvas.subplots(1, 2, width_ratios=(2, 3))
    observed = np.average(fit.observed, 0, fit.sample_sizes)
    predicted = np.average(fit.predicted, 0, fit.sample_sizes)
    width = 0.9 * np.diff(fit.midpoints).min()
    overall.bar(fit.midpoints, observed, width, color=style.SKY, label="Observed")
    overall.plot(fit.midpoints, predicted, color=style.BLACK, label="Predicted")
    pearson = fit.pearson_residuals.ravel()
    lengths, years = (grid.ravel() for grid in np.meshgrid(fit.midpoints, fit.years))
    for sign, face, edge in ((1, style.BLUE, "none"), (-1, "none", style.RED)):
        rows = sign * pearson > 0
        areas = 7 * min(1, 900 / pearson.size) * np.minimum(np.abs(pearson[rows]), 4)
        bubbles = residuals.scatter(
            years[rows], lengths[rows], areas, facecolors=face, edgecolors=edge, linewidths=0.5
        )
        bubbles.set_label("Pearson residual")
        bubbles.values = pearson[rows]  # for the figure's CSV file
    style.label_axes(overall, style.SIZE, "Share")
    style.title(overall, fit.name, 38)
    style.label_axes(residuals, "Year", style.SIZE, "Residuals (largest circle: 4 or more)")
