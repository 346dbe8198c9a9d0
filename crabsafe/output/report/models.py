"""Several models side by side."""

from collections.abc import Mapping
from itertools import pairwise
from math import exp, sqrt
from statistics import fmean

import numpy as np

from crabsafe.analyses.chapter import curves_and_catchability, main_parameters
from crabsafe.analyses.pairing import SharedNames, shared_names
from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Paragraph, Record, Table
from crabsafe.output.figures import history, tidy
from crabsafe.output.figures import models as figures
from crabsafe.output.numbers import MISSING, fixed, number
from crabsafe.output.report.model import parameter_name
from crabsafe.output.tables.fit import labels
from crabsafe.output.tables.ofl import side_by_side
from crabsafe.results.fits import SAME_OPTIMUM, FitReport
from crabsafe.seasons import span
from crabsafe.series import Series, log_variance
from crabsafe.units import Weight

Names = Mapping[str, SharedNames]
_MOST_PERIODS = 6  # of a catchability, which otherwise has its mean
_PAIRED = "A row holds the same data in every model, whatever each calls them."


def models_side_by_side(results: Mapping[str, Assessment], preferred: str | None) -> list[Block]:
    """results: by name. Those that are not models have only their limits and biomass."""
    named = {
        (f"{name} (preferred)" if name == preferred else name): result
        for name, result in sorted(results.items(), key=lambda pair: pair[0] != preferred)
    }
    choice = f"The author's preferred model is {preferred}."
    blocks: list[Block] = [Paragraph(choice if preferred else "No model is marked as preferred.")]
    blocks += side_by_side(list(named.values()), "Model", list(named))
    models = {name: result for name, result in named.items() if result.fit}
    blocks += [_estimates(models)] if models else []
    if biomass := {name: result.biomass for name, result in named.items() if result.biomass}:
        blocks.append(figures.biomass(biomass))
    if len(models) < 2:
        return blocks
    fits = {name: result.model_fit for name, result in models.items()}
    shared = shared_names({name: result.stock.as_model for name, result in models.items()})
    rows = {name: curves_and_catchability(result) for name, result in models.items()}
    recruits = {
        name: Series({row.year: row.recruits for row in fit.population})
        for name, fit in fits.items()
    }
    caption = "Recruits in each model. With two sexes or areas, this is their mean."
    return [
        *blocks,
        history.lines("models-recruits", caption, "Recruits (millions)", recruits, size=1e6),
        _components(fits, shared),
        _parameters(models, shared),
        *_catchability({name: own["catchability"] for name, own in rows.items()}, shared),
        *figures.curves(rows, shared),
        *figures.fits(fits, shared),
    ]


def _table(title: str, cells: Mapping[str, Mapping[str, str]], *notes: str) -> Table:
    names = list(dict.fromkeys(name for column in cells.values() for name in column))
    rows = [[name, *(column.get(name, MISSING) for column in cells.values())] for name in names]
    return Table(title, ["", *cells], rows, notes)


def _estimates(models: Mapping[str, Assessment]) -> Table:
    rows: dict[str, list[list[str]]] = {}
    for name, result in models.items():
        for each in result.model_fit.estimates:
            label = labels(result)[each.name] + (" (t)" if isinstance(each.value, Weight) else "")
            rows.setdefault(label, []).append([name, *_with_interval(each.value, each.se)])
    cells = [[label, *row] for label, own in rows.items() for row in own]
    headers = ["", "Model", "Estimate", "SE", "95% low", "95% high"]
    note = "Standard errors are from the Hessian, and the intervals are lognormal."
    return Table("Estimates of each model", headers, cells, [note], stub=2)


def _with_interval(value: object, se: object) -> list[str]:
    assert isinstance(value, float)
    values: list[float | None] = [value, None, None, None]
    if isinstance(se, float) and value > 0:
        spread = exp(1.96 * sqrt(log_variance(se / value)))
        values = [value, se, value / spread, value * spread]
    decimals = 3 if not isinstance(value, Weight) else 0 if value >= 100 else 1
    return [fixed(x, decimals) for x in values]


def _parameters(models: Mapping[str, Assessment], shared: Names) -> Table:
    first, cells = next(iter(models.values())), {}
    for name, result in models.items():
        cells[name] = {
            parameter_name(first, shared[name].of(x.name), x.years): number(x.value, 4)
            + (f" ({number(x.se, 2)})" if x.se else "")
            for x in main_parameters(result)
        }
    title = "Estimated parameters, other than those by year or size"
    note = "Standard errors are in brackets. A dash is fixed, or not in that model."
    return _table(title, cells, note)


def _catchability(rows: Mapping[str, list[Record]], shared: Names) -> list[Block]:
    """A period ends wherever any model's does, so that a row is of the same years in all."""
    by_series: dict[str, dict[str, dict[int, float]]] = {}
    for name, own in rows.items():
        for series, periods in tidy.grouped(own, "series").items():
            by_series.setdefault(shared[name].series[series], {})[name] = {
                year: row["q"]
                for row in periods
                for year in range(row["first_year"], row["last_year"] + 1)
            }
    cells = []
    for series, models in by_series.items():
        steady = [x for x in models.values() if len(set(x.values())) <= _MOST_PERIODS]
        years = sorted({year for by_year in models.values() for year in by_year})
        changes = {b for x in steady for a, b in pairwise(x) if x[a] != x[b]}
        for start, end in pairwise(sorted({years[0], *changes, years[-1] + 1})):
            period = [year for year in years if start <= year < end]
            known = ([x for y, x in models.get(name, {}).items() if y in period] for name in rows)
            values = [number(fmean(each), 4) if each else MISSING for each in known]
            cells.append([series, span(range(period[0], period[-1] + 1)), *values])
    note = f"Estimated or fixed. One that changes every year has its mean. {_PAIRED}"
    table = Table("Catchability by period", ["Index", "Years", *rows], cells, [note], stub=2)
    return [table] if cells else []


def _component_name(name: str, shared: SharedNames) -> str:
    """A penalty or a prior is named after its gear or its series."""
    if name in shared.series:
        return shared.series[name]
    return shared.of(shared.of(name, "penalty_", "_"), "prior_", "_")


def _components(fits: Mapping[str, FitReport], shared: Names) -> Table:
    values = {
        name: {_component_name(part, shared[name]): x for part, x in fit.components.items()}
        for name, fit in fits.items()
    }
    parts = dict.fromkeys(part for own in values.values() for part in own)
    sets: dict[str, list[str]] = {}
    cells = {}
    for name, fit in fits.items():
        sets.setdefault(fit.data_digest, []).append(name)
        cells[name] = {part: fixed(values[name].get(part), 2) for part in parts} | {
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
    return _table(
        "Likelihood components", cells, note, _PAIRED, *(doubts or ["Every fit converged."])
    )
