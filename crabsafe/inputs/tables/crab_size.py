"""Whether a length or a weight can be a crab's. Surveys, observers and models all ask here."""

from collections.abc import Iterator, Sequence
from math import log10
from typing import Any

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.errors import InputError, quote
from crabsafe.inputs.tables.columns import Columns
from crabsafe.seasons import span
from crabsafe.series import Floats, Grid
from crabsafe.surprise import Limits, expectations
from crabsafe.units import weight_at_length

_LONGEST_MM = 500
_USUAL_MM = (25, 250)  # for the longest in a sample
_USUAL_A = 5e-4  # g per cubic mm: within a factor of 3 for every king, snow and Tanner crab
PLAUSIBLE = 1.0  # powers of ten from that
_ADULT_MM = np.array([120.0])
_UNLIKE_LENGTHS = 5  # times; a year in cm is 10 times off


def warn_of_odd_years(
    table: Columns, role: str, values: Floats, years: Any, factor: float, advice: str
) -> None:
    """A slip of units in one year hides among the rows of a whole file."""
    known, years = values > 0, np.asarray(years)
    medians = {y: np.median(values[known & (years == y)]) for y in np.unique(years[known]).tolist()}
    found = expectations(medians, Limits(least=factor, most=factor, drifts=False))
    if odd := {year: x.value / x.expected for year, x in found.items() if x.surprising}:
        first, ratio = next(iter(odd.items()))
        size = f"{max(ratio, 1 / ratio):,.1f} times {'larger' if ratio > 1 else 'smaller'}"
        finding = f"the values of {span(odd)} are about {size} than in the years around."
        row = int(np.flatnonzero((years == first) & known)[0])
        table.warnings.append(
            Caution("unit", finding, where=table.place(row, role), years=odd, advice=advice)
        )


def check_lengths(
    table: Columns, length: Floats, counted: Any, years: Any, role: str = "length"
) -> None:
    """counted: which rows stand for any crab. years: of each row."""
    header, years = table.headers[role], np.asarray(years)
    leave_out = f"leave such rows out with 'where: {{{header}: {{min: 1, max: {_USUAL_MM[1]}}}}}'"
    for row in np.flatnonzero(counted & ~((length > 0) & (length <= _LONGEST_MM)))[:1]:
        raise InputError(
            f"{table.place(row, role)}: {quote(table.cells[role][row])} is not a crab's "
            f"length in mm. Correct it, or {leave_out}; those crab are then not counted."
        )
    table.warn(
        "odd-record",
        rows := np.flatnonzero(counted & (length > _USUAL_MM[1])),
        role,
        f"a crab of {length[rows].max(initial=0):g} mm is larger than any of these species, and "
        "weighs heavily in the estimate.",
        advice=f"Correct it, or {leave_out}.",
    )
    warn_if_not_in_mm(table, role, length, counted, years)


def warn_if_not_in_mm(table: Columns, role: str, length: Floats, counted: Any, years: Any) -> None:
    grown = np.unique(years[counted & (length >= _USUAL_MM[0])])
    advice = "Check that the lengths are in mm."
    if len(rows := np.flatnonzero(counted & ~np.isin(years, grown))):
        small = set(years[rows].tolist())
        finding = f"in {span(small)}, no crab reaches {_USUAL_MM[0]} mm."
        where = table.place(rows[0], role)
        table.warnings.append(Caution("unit", finding, where=where, years=small, advice=advice))
    else:
        own = np.where(counted, length, 0)
        warn_of_odd_years(table, role, own, years, _UNLIKE_LENGTHS, advice)


def times_usual(weights: Sequence[float] | Floats, lengths: Sequence[float] | Floats) -> float:
    """How many times heavier than real crab these are; 0 if none has a weight. weights: t."""
    ratios = np.asarray(weights) / weight_at_length(np.maximum(lengths, 1e-9), _USUAL_A, 3)
    return float(np.median(ratios[ratios > 0])) if (ratios > 0).any() else 0.0


def _impossible(weights: Floats, lengths: Floats) -> str | None:
    ratio = times_usual(weights, lengths)
    if not ratio or abs(log10(ratio)) < PLAUSIBLE:
        return None
    i = np.flatnonzero(weights)[-1]
    grams, usual = (1e6 * x for x in (weights[i], weight_at_length(lengths[i], _USUAL_A, 3)))
    return (
        f"a crab of {lengths[i]:g} mm weighs {float(f'{grams:.3g}'):,.10g} g here, and a real one "
        f"about {float(f'{usual:.1g}'):,.10g} g."
    )


def warn_if_not_in_grams(
    table: Columns, role: str, weights: Floats, lengths: Floats, years: Any
) -> None:
    """weights: t. Each year is held against real crab, so a file of one year is checked too."""
    known = (weights > 0) & (lengths > 0)
    rows = {year: known & (years == year) for year in np.unique(years[known]).tolist()}
    problems = {year: _impossible(weights[own], lengths[own]) for year, own in rows.items()}
    if odd := [year for year, problem in problems.items() if problem]:
        finding = f"in {span(odd)}, {problems[odd[0]]}"
        advice = "Weights must be in g, and sizes in mm."
        where = table.place(int(rows[odd[0]].argmax()), role)
        table.warnings.append(Caution("unit", finding, where=where, years=odd, advice=advice))


def allometry_warnings(given: Any, key: str, lengths: Floats = _ADULT_MM) -> Iterator[Caution]:
    """given: with `a` and `b`."""
    if given and (problem := _impossible(weight_at_length(lengths, given.a, given.b), lengths)):
        advice = "'a' gives grams from mm. If yours gives kg, multiply it by 1,000."
        yield Caution("impossible-crab", problem, key, advice=advice)


def model_warnings(model: Any, data: Any) -> Iterator[Caution]:
    lengths = np.array(model.bins.midpoints if model.bins else list(model.stages.values()))
    if not _USUAL_MM[0] <= lengths[-1] <= _LONGEST_MM:
        finding = f"the largest bin is at {lengths[-1]:g} mm."
        advice = "Check that the bins are in mm."
        key = "model.bins" if model.bins else "model.stages"
        yield Caution("impossible-crab", finding, key, advice=advice)
        return
    for name, sex in model.sexes.items():
        for part in ("weight", "immature_weight"):
            given, key = getattr(sex, part), f"model.sexes.{name}.{part}"
            if given and given.unit:
                yield from _table_warnings(given, key, data.get(f"{key}.by_year"), lengths)
            else:
                yield from allometry_warnings(given, key, lengths)


def _table_warnings(given: Any, key: str, grid: Grid | None, lengths: Floats) -> Iterator[Caution]:
    problems = {
        year: problem
        for year, row in (grid.rows if grid else {0: given.by_bin}).items()
        if len(row) == len(lengths)
        and (problem := _impossible(np.array(row) * given.unit.size, lengths))
    }
    for year, problem in list(problems.items())[:1]:
        finding = f"{(f'in {span(problems)}, ' if grid else '')}{problem}"
        advice = "Check the weights' 'unit'."
        where = grid.places.get(year) if grid else None
        yield Caution(
            "impossible-crab", finding, key, where, problems if grid else (), advice=advice
        )
