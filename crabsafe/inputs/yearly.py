"""A series: one value a year, from one row or from the sum of several."""

import re
from dataclasses import replace
from math import isclose, isnan
from typing import Any

import numpy as np

from crabsafe.errors import InputError, Problems, quote
from crabsafe.inputs.columns import Columns, label
from crabsafe.inputs.files import Files
from crabsafe.inputs.filters import where
from crabsafe.inputs.numbers import bare, gap_reason, tidy
from crabsafe.inputs.schema.base import Filter, SeriesSpec, YearlySource
from crabsafe.inputs.slips import check_unit
from crabsafe.inputs.table import YEAR_NAMES, Wanted, read_table
from crabsafe.seasons import span
from crabsafe.series import BLANK, CLOSED, Floats, Series, total

_TOTAL = re.compile(r"(?<![a-z])(totals?|tot|all|sum|combined|overall|both)(?![a-z])")
_SPREAD_NAMES = {
    "log_sd_column": ("the SD of a logarithm", r"srv.sd|(log|ln).?s[de]|s[de].?(log|ln)"),
    "se_column": ("a standard error", r"se|sem|sd|std|stderr|stdev|error"),
    "variance_column": ("a variance", r"var|variance"),
}


def year_column(spec: YearlySource) -> Wanted:
    return Wanted([spec.year_column] if spec.year_column else YEAR_NAMES, "year_column")


def read_series(files: Files, spec: SeriesSpec, find_cv: bool = False) -> Series:
    """One column by year. With `find_cv`, a column called cv or <column>_cv needs no naming."""
    wanted = {
        "year": year_column(spec),
        "value": Wanted([spec.column], "column", numeric=True),
        "unit": Wanted(["unit", "units"], "unit", required=False),
    }
    for key, name in spec.spreads.items():
        wanted["spread"] = Wanted([name], key, numeric=True)
    if find_cv and spec.cv is None and not spec.spreads:
        names = [f"{spec.column} cv", f"cv {spec.column}", "cv"]
        wanted["spread"] = Wanted(names, "cv_column", required=False, numeric=True)
    if spec.sum_over:
        wanted["part"] = Wanted([spec.sum_over], "sum_over")
    if column := getattr(spec, "strata_column", None):
        wanted["stratum"] = Wanted([column], "strata_column")
    for name in spec.prefer:
        wanted["prefer"] = Wanted([name], "prefer")
    table = read_table(files, spec, wanted)
    for value in spec.prefer.values():
        table = _preferred(table, value)
    check_unit(table, spec.unit)
    if "stratum" not in table:
        return _series(table, spec)
    names = table.convert("stratum", _stratum)
    strata = {
        name: _series(table.subset([x == name for x in names]), spec) for name in sorted(set(names))
    }
    if twins := [
        name for name in strata if sum(name.casefold() == x.casefold() for x in strata) > 1
    ]:
        raise InputError(
            f"{table.name}: the strata {' and '.join(map(quote, twins[:2]))} differ only in "
            "letter case. Spell them alike."
        )
    return replace(total(strata.values()), strata=strata)


def _stratum(cell: str) -> str:
    if not (name := tidy(cell)):
        raise ValueError("the stratum is blank. Name it, or leave the row out with 'where'.")
    return name


def _series(table: Columns, spec: SeriesSpec) -> Series:
    rows = _rows(table, spec)
    series = _summed(table, rows, spec) if spec.sum_over or spec.sum_rows else _joined(rows)
    if spec.absent_years == "zero":
        absent = set(range(series.years[0], series.years[-1])) - set(series.years)
        values = series.values | dict.fromkeys(absent, 0.0)
        series = replace(series, values=dict(sorted(values.items())))
    places = {row.years[0]: table.place(i) for i, row in reversed(list(enumerate(rows)))}
    return replace(series, places=places).keep(lambda year: year not in spec.exclude)


def _rows(table: Columns, spec: SeriesSpec) -> list[Series]:
    """Each row, as a series of one year."""
    problems = Problems()
    with problems.collect():
        years = table.years("year")
        if not spec.sum_rows:
            refuse_repeats(table, years, _advice(spec))
    with problems.collect():
        numbers = table.numbers("value")
        cvs = _cvs(table, spec, numbers).tolist()
    problems.raise_any()
    reasons = table.convert("value", lambda cell: gap_reason(bare(cell)))
    if not spec.closed:
        table.warn(
            "closed-season",
            (i for i, reason in enumerate(reasons) if reason == CLOSED),
            "value",
            "Closed or NE has no value for now. Give the series 'closed: zero' if it means that "
            "none was caught, or else 'closed: missing'.",
        )
    rows = []
    for year, number, cv, reason in zip(years, numbers.tolist(), cvs, reasons, strict=True):
        if reason == CLOSED and spec.closed:
            number, reason = (0.0, None) if spec.closed == "zero" else (number, BLANK)
        cv = spec.cv if isnan(cv) else cv
        rows.append(
            Series({}, gaps={year: reason})
            if reason
            else Series({year: number * spec.unit.size}, {} if cv is None else {year: cv})
        )
    return rows


def _advice(spec: SeriesSpec) -> str:
    if spec.sum_over:
        return (
            "If the rows are single records, add them all with 'sum_rows: true'. If not, choose "
            "between them with 'where', or remove one."
        )
    return (
        "Choose between them with 'where' or 'prefer', or remove one. To add them, name the column "
        "of their parts with 'sum_over', or give 'sum_rows: true' if they are single records."
    )


def refuse_repeats(table: Columns, years: list[int], advice: str) -> None:
    parts = table.labels("part") if "part" in table else [""] * len(years)
    first: dict[tuple[int, str], int] = {}
    problems: list[str] = []
    for row, key in enumerate(zip(years, parts, strict=True)):
        if first.setdefault(key, row) != row and len(problems) < 3:
            problems.append(
                f"{table.place(row)}: the season {quote(table.cells['year'][row])} is repeated; it "
                f"is also on {table.row_word} {table.lines[first[key]]}. {advice}"
            )
    if problems:
        raise InputError(*problems)


def _cvs(table: Columns, spec: SeriesSpec, numbers: Floats) -> Floats:
    """Each row's CV, from whichever measure of its spread the file gives."""
    if "spread" not in table:
        return np.full(len(numbers), np.nan)
    if spec.log_sd_column:
        return np.sqrt(np.expm1(table.cvs("spread", "Check that it is the SD of a log.") ** 2))
    if spec.se_column or spec.variance_column:
        errors = table.numbers("spread") ** (0.5 if spec.variance_column else 1)
        return errors / np.where(numbers > 0, numbers, np.inf)
    header = table.headers["spread"]
    for key, (what, pattern) in _SPREAD_NAMES.items():
        if (
            re.search(rf"(?<![a-z])({pattern})(?![a-z])", header.lower())
            and "cv" not in header.lower()
        ):
            advice = (
                f"By its name, this column is {what}. If so, name it with '{key}' in place of "
                "'cv_column'."
            )
            cvs = table.cvs("spread", advice)
            table.warn_of_file("which-column", f"{quote(header)} is read as a CV. {advice}")
            return cvs
    return table.cvs(
        "spread",
        "If it is a percentage, write it as {:g}. If it is a standard error or a variance, name "
        "the column with 'se_column' or 'variance_column' in place of 'cv_column'.",
    )


def _joined(rows: list[Series]) -> Series:
    """Rows of different years, as one series."""
    series = Series({})
    for row in sorted(rows, key=lambda row: row.years):
        for name in ("values", "cvs", "gaps"):
            getattr(series, name).update(getattr(row, name))
    return series


def _grouped(keys: list[Any], rows: list[Series]) -> dict[Any, list[Series]]:
    groups: dict[Any, list[Series]] = {key: [] for key in sorted(set(keys))}
    for key, row in zip(keys, rows, strict=True):
        groups[key].append(row)
    return groups


def _summed(table: Columns, rows: list[Series], spec: SeriesSpec) -> Series:
    def by_year(some: list[Series]) -> Series:
        return _joined(list(map(total, _grouped([r.years[0] for r in some], some).values())))

    names = table.labels("part") if spec.sum_over else [""] * len(rows)
    parts = {str(name): by_year(own) for name, own in _grouped(names, rows).items()}
    for name in list(parts) if len(parts) > 1 else ():
        rest = total(part for other, part in parts.items() if other != name)
        shared = [y for y, x in parts[name].values.items() if x and y in rest.values]
        equal = bool(shared) and all(
            isclose(parts[name].values[y], rest.values[y], rel_tol=0.005) for y in shared
        )
        here = [names.index(name)]
        if equal and _TOTAL.search(name):
            del parts[name]
            table.warn(
                "total-row",
                here,
                "part",
                f"{quote(name)} is the total of the others, and is left out.",
            )
        elif _TOTAL.search(name) or (equal and len(parts) > 2 and len(shared) > 1):
            table.warn(
                "total-row",
                here,
                "part",
                f"{quote(name)} looks like a total, and is added to the other parts. If it is one, "
                f"leave it out with 'where: {{{spec.sum_over}: {{not: {name}}}}}'.",
            )
    if spec.sum_rows:
        kept = [row for name, row in zip(names, rows, strict=True) if name in parts]
        result = by_year(kept)
        _warn_of_records(table, rows, result, spec)
        return result
    result = total(parts.values())
    if partial := [y for y in result.gaps if any(y in part.values for part in parts.values())]:
        table.warn_of_file(
            "incomplete-sum",
            f"not every {quote(spec.sum_over)} has a value in {span(partial)}, "
            "so the sum is missing there. If no row means zero, add 'sum_rows: true'.",
            partial,
        )
    return result


def _warn_of_records(table: Columns, rows: list[Series], sums: Series, spec: SeriesSpec) -> None:
    table.warn(
        "incomplete-sum",
        (i for i, row in enumerate(rows) if row.gaps),
        "value",
        "a record has no value, so its year's sum is missing. To add the others, give "
        f"'where: {{{spec.column}: {{min: 0}}}}'.",
    )
    years = [row.years[0] for row in rows]
    halves = [
        i
        for i, (year, row) in enumerate(zip(years, rows, strict=True))
        if row.values.get(year)
        and isclose(2 * row.values[year], sums.values.get(year, 0), rel_tol=1e-4)
    ]
    if len({years[i] for i in halves}) == len(set(years)) > 1:
        table.warn(
            "total-row",
            halves,
            "value",
            "in every year, one row equals the sum of the others. If it is their total, leave it "
            "out with 'where'.",
        )


def _preferred(table: Columns, value: str) -> Columns:
    covered = set(where(table, {"prefer": Filter.model_validate({"is": value})}).years("year"))
    rows = zip(table.years("year"), table.labels("prefer"), strict=True)
    return table.subset([year not in covered or kind == label(value) for year, kind in rows])
