"""Several models side by side."""

from collections.abc import Mapping
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from crabsafe.analyses.chapter import main_parameters
from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Figure, Paragraph, Table
from crabsafe.output.figures import history, style
from crabsafe.output.numbers import MISSING, fixed, number
from crabsafe.output.report.model import parameter_name
from crabsafe.output.tables.ofl import side_by_side
from crabsafe.results.fits import SAME_OPTIMUM
from crabsafe.series import Series


def models_side_by_side(results: Mapping[str, Assessment], preferred: str | None) -> list[Block]:
    """results: by name. Those that are not models have only their limits and biomass."""
    named = {
        (f"{name} (preferred)" if name == preferred else name): result
        for name, result in sorted(results.items(), key=lambda pair: pair[0] != preferred)
    }
    fits = {name: result.fit for name, result in named.items() if result.fit}
    mmb = {
        name: Series({row.year: row.estimate for row in result.biomass})
        for name, result in named.items()
        if result.biomass
    }
    choice = f"The author's preferred model is {preferred}."
    blocks: list[Block] = [Paragraph(choice if preferred else "No model is marked as preferred.")]
    blocks += side_by_side(list(named.values()), "Model", list(named))
    if mmb:
        caption = "Mature male biomass in each model."
        blocks.append(history.lines("models-mmb", caption, "MMB (t)", mmb))
    if len(fits) < 2:
        return blocks
    recruits = {
        name: Series({row.year: row.recruits for row in fit.population})
        for name, fit in fits.items()
    }
    parameters = {
        name: {parameter_name(result, x): number(x.value, 4) for x in main_parameters(result)}
        for name, result in named.items()
        if result.fit
    }
    caption = "Recruits in each model. With two sexes or areas, this is their mean."
    title = "Estimated parameters, other than those by year or size"
    return [
        *blocks,
        history.lines("models-recruits", caption, "Recruits (millions)", recruits, size=1e6),
        _components(fits),
        _table(title, parameters, "A dash is fixed, or not in that model."),
        *_curves(fits),
        *_fits(fits),
    ]


def _table(title: str, cells: Mapping[str, Mapping[str, str]], *notes: str) -> Table:
    names = list(dict.fromkeys(name for column in cells.values() for name in column))
    rows = [[name, *(column.get(name, MISSING) for column in cells.values())] for name in names]
    return Table(title, ["", *cells], rows, notes)


def _components(fits: Mapping[str, Any]) -> Table:
    parts = dict.fromkeys(name for fit in fits.values() for name in fit.components)
    sets: dict[str, list[str]] = {}
    cells = {}
    for name, fit in fits.items():
        sets.setdefault(fit.data_digest, []).append(name)
        cells[name] = {part: fixed(fit.components.get(part), 2) for part in parts} | {
            "Total objective": fixed(fit.objective, 2),
            "Parameters estimated": str(len(fit.parameters)),
        }
    constants = {name: fit.uniform_priors for name, fit in fits.items()}
    uneven = np.ptp(list(constants.values())) > SAME_OPTIMUM
    for name, fit in fits.items() if uneven else ():
        cells[name]["Objective without uniform priors"] = fixed(fit.objective - constants[name], 2)
    note = (
        "All fit the same data with the same weights, so their objectives can be compared. "
        "Priors and penalties may differ."
    )
    if uneven:
        note += (
            " A uniform prior adds a constant, the logarithm of its width, whatever the fit. So "
            "compare the objectives without uniform priors."
        )
    if len(sets) > 1:
        alike = "; ".join(" and ".join(names) for names in sets.values() if len(names) > 1)
        note = "The objectives can't be compared, because the data or their weights differ" + (
            f". The exceptions are {alike}." if alike else "."
        )
    doubts = [
        f"{name} {'did not converge' if fit.fitted else 'was not fitted'}."
        for name, fit in fits.items()
        if not (fit.fitted and fit.converged)
    ]
    return _table("Likelihood components", cells, note, *(doubts or ["Every fit converged."]))


def _curves(fits: Mapping[str, Any]) -> list[Figure]:
    """A curve that changes over time is shown as it last was."""
    shared: dict[str, dict[int, Any]] = {}
    for i, fit in enumerate(fits.values()):
        for name, curve in fit.curves.items():
            shared.setdefault(name.partition(", from ")[0], {})[i] = fit.midpoints, curve
    names, panels = list(fits), list(shared.items())

    def draw(part: list[Any], canvas: Any) -> None:
        grid = style.panels(canvas, len(part), 3)
        for axes, (name, models) in zip(grid, part, strict=True):
            for i, (sizes, curve) in models.items():
                look = style.line_style(i) if i else {"color": style.BLACK}
                axes.plot(sizes, curve, linewidth=1, label=style.named(names[i]), **look)
            axes.set_ylim(bottom=0)
            style.label_axes(axes, "Size (mm)", "Share")
            style.title(axes, name, 22)
        style.legend_below(canvas, *grid, columns=3, width=36)

    caption = "Selectivity, retention and molting in each model, as they were in the last year."
    return [
        Figure("models-curves", caption, partial(draw, part), 0.4 + 1.9 * ceil(len(part) / 3))
        for part in (panels[i : i + 12] for i in range(0, len(panels), 12))
    ]


def _fits(fits: Mapping[str, Any]) -> list[Figure]:
    shared: dict[tuple[str, str], dict[int, Any]] = {}
    for i, fit in enumerate(fits.values()):
        for each in (*fit.series, *fit.lengths):
            shared.setdefault((each.name, getattr(each, "unit", "")), {})[i] = each
    panels, names = [(key, x) for key, x in shared.items() if len(x) > 1], list(fits)

    def line(each: Any, key: str) -> tuple[Any, Any]:
        if hasattr(each, "unit"):
            return each.years, getattr(each, key)
        return each.midpoints, np.average(getattr(each, key), 0, each.sample_sizes)

    def figure(part: list[Any]) -> Figure:
        def draw(canvas: Any) -> None:
            grid = style.panels(canvas, len(part), 3)
            for axes, ((name, unit), models) in zip(grid, part, strict=True):
                x, y = line(next(iter(models.values())), "observed")
                style.dots(axes, x, y, style.unlisted("Observed"), style.GREY, size=2)
                for i, each in models.items():
                    look = style.line_style(i) if i else {"color": style.BLACK}
                    label = style.named(names[i])
                    axes.plot(*line(each, "predicted"), linewidth=1, label=label, **look)
                axes.set_ylim(bottom=0)
                style.label_axes(axes, "Year" if unit else "Length (mm)", unit or "Share")
                axes.locator_params(axis="x", nbins=3)
                style.title(axes, name, 22)
            style.legend_below(canvas, *grid, columns=3, width=36)

        caption = (
            "Each model's fit to the data that they share. Points are the first model's data, "
            "and lengths are for all years together."
        )
        return Figure("models-fits", caption, draw, 0.4 + 1.9 * ceil(len(part) / 3))

    return [figure(panels[i : i + 12]) for i in range(0, len(panels), 12)]
