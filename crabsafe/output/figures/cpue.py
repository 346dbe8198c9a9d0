"""A standardized CPUE: its index, how each term moves it, and its residuals."""

from collections.abc import Sequence
from math import ceil
from statistics import NormalDist
from typing import Any

import numpy as np

from crabsafe.output.blocks import Figure, Record
from crabsafe.output.figures import style
from crabsafe.output.figures.stock import drawn
from crabsafe.preparation.cpue import Standardized

_GROUPS = 20  # of pots by their fitted value. No pot is drawn alone, as each is one vessel's


def cpue_figures(
    found: Standardized, years: Sequence[Record], influence: Sequence[Record]
) -> list[Figure]:
    x = list(range(years[0]["year"], years[-1]["year"] + 1))  # so a line breaks at a missing year

    def series(rows: Sequence[Record], name: str) -> Any:
        return drawn(map({row["year"]: row[name] for row in rows}.get, x))

    def index(canvas: Any) -> None:
        axes = canvas.subplots()
        low, high = series(years, "low"), series(years, "high")
        style.band(axes, x, low, high, style.unlisted("Two standard errors"))
        style.dots(axes, x, series(years, "index"), "Standardized", form="o-")
        axes.plot(x, series(years, "nominal"), "--", color=style.GREY, label="Nominal")
        axes.set_ylim(bottom=0)
        axes.legend()
        style.label_axes(axes, "Year", "Index")

    def steps(canvas: Any) -> None:
        names = [name for name in influence[0] if name != "year"]
        panels = style.panels(canvas, max(len(names) - 1, 1), 2, sharey=True)
        for axes, before, name in zip(panels, names, names[1:] or names, strict=False):
            axes.plot(x, series(influence, before), "--", color=style.GREY, label="Before")
            axes.plot(x, series(influence, name), color=style.BLUE, label="After")
            style.title(axes, name.replace("with_", "Adding ").replace("_", " "), 30)
            style.label_axes(axes, "Year", "Index")

    def residuals(canvas: Any) -> None:
        quantiles, by_fit = canvas.subplots(1, 2)
        shares = np.linspace(0.01, 0.99, 99)
        normal = [NormalDist().inv_cdf(share) for share in shares]
        found_at = np.quantile(found.residuals, shares)
        quantiles.plot(normal, found_at, ".", color=style.BLUE, label="Residuals")
        quantiles.axline((0, 0), slope=1, color=style.GREY, linewidth=0.8, label="Normal")
        style.label_axes(quantiles, "Normal quantile", "Deviance residual")
        groups = np.array_split(np.argsort(found.fitted), min(_GROUPS, len(found.fitted)))
        middle = [found.fitted[each].mean() for each in groups]
        low, median, high = np.array(
            [np.quantile(found.residuals[each], [0.05, 0.5, 0.95]) for each in groups]
        ).T
        style.interval_bars(by_fit, middle, low, high, "90% of residuals")
        by_fit.plot(middle, median, "o", color=style.BLUE, markersize=3, label="Median")
        by_fit.axhline(0, color=style.GREY, linewidth=0.8, label="Zero")
        style.label_axes(by_fit, "Fitted crab per pot", "Median and 90% of residuals")

    caption = "The index with two standard errors, and the nominal CPUE."
    figures = [Figure("cpue-index", caption, index, 2.8)]
    caption = "The index before (dashed) and after each term is added."
    rows = max(ceil((len(influence[0]) - 2) / 2), 1)
    figures.append(Figure("cpue-influence", caption, steps, 2.0 * rows))
    if len(found.fitted):
        caption = "Deviance residuals against the normal, and by fitted value."
        figures.append(Figure("cpue-residuals", caption, residuals, 2.8))
    return figures
