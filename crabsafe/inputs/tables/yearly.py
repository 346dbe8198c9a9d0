"""A series: one value a year, from one row or from the sum of several."""

import re
from collections import Counter
from dataclasses import replace
from math import inf, isclose, isnan
from statistics import median
from typing import Any

import numpy as np

from crabsafe import limits
from crabsafe.errors import InputError, Problems, quote
from crabsafe.inputs.files import Files
from crabsafe.inputs.numbers import bare, gap_reason, readings, tidy
from crabsafe.inputs.spec.schema.base import Filter, SeriesSpec, YearlySource
from crabsafe.inputs.tables.columns import Columns, label, likewise
from crabsafe.inputs.tables.filters import where
from crabsafe.inputs.tables.parts import check_names, merged, summed, without_totals
from crabsafe.inputs.tables.species import SPECIES_NAMES, warn_of_species
from crabsafe.inputs.tables.stated_units import check_unit
from crabsafe.inputs.tables.table import YEAR_NAMES, Wanted, read_table
from crabsafe.seasons import CRAB_YEAR_STARTS, NEW_YEAR, span
from crabsafe.series import BLANK, CLOSED, Floats, Role, Series, Spread, total
from crabsafe.surprise import MATTERS, repeated_runs, wild_records

_DATE_NAMES = ("date of landing", "landing date", "date landed", "date")
_AREA_NAMES = ("strata", "stratum", "subarea", "area", "region", "district", "survey")
_PERCENT = re.compile(r"%|(?<![a-z])(per ?cent(age)?|pct|perc)(?![a-z])", re.IGNORECASE)
_OF_LOGARITHM = re.compile(r"(?<![a-z])(log|ln)(?![a-z])", re.IGNORECASE)
_LEAST_CV = 0.005
_SPREAD_NAMES = {
    "log_sd_column": ("the SD of a logarithm", r"srv.sd|(log|ln).?s[de]|s[de].?(log|ln)|ln"),
    "se_column": ("a standard error", r"se|sem|sd|std|stderr|stdev|error"),
    "variance_column": ("a variance", r"var|variance"),
}


def year_column(spec: YearlySource) -> Wanted:
    return Wanted([spec.year_column] if spec.year_column else YEAR_NAMES, "year_column")


def read_series(
    files: Files, spec: SeriesSpec, find_cv: bool = False, role: Role = Role.OTHER
) -> Series:
    """One column by year. With `find_cv`, a column called cv or <column>_cv needs no naming."""
    wanted = {
        "year": year_column(spec),
        "value": Wanted([spec.column], "column", numeric=True),
        "unit": Wanted(["unit", "units"], "unit", required=False),
    }
    for key, name in spec.spreads.items():
        wanted["spread"] = Wanted([name], key, numeric=True)
    if find_cv and spec.cv is None and not spec.spreads:
        names = [f"{spec.column} cv", f"cv {spec.column}", "cv", "cv percent", "cv pct"]
        wanted["spread"] = Wanted(names, "cv_column", required=False, numeric=True)
    if spec.sum_over:
        wanted["part"] = Wanted([spec.sum_over], "sum_over")
    if column := getattr(spec, "strata_column", None):
        wanted["stratum"] = Wanted([column], "strata_column")
    for name in spec.prefer:
        wanted["prefer"] = Wanted([name], "prefer")
    if spec.sum_rows or spec.sum_over:
        wanted["species"] = Wanted(SPECIES_NAMES, "where", required=False)
    if spec.sum_rows and role == Role.INDEX:
        wanted["area"] = Wanted(_AREA_NAMES, "sum_over", required=False)
    if spec.sum_rows and role == Role.CATCH:  # as of fish tickets, which may have only a date
        if not spec.year_column:
            wanted["year"] = Wanted([*YEAR_NAMES, *_DATE_NAMES], "year_column")
        starts = spec.season_starts or (CRAB_YEAR_STARTS if files.crab_years else NEW_YEAR)
        spec = spec.model_copy(update={"season_starts": starts})
    table = read_table(files, spec, wanted)
    for value in spec.prefer.values():
        table = _preferred(table, value)
    check_unit(table, spec.unit)
    warn_of_species(table)
    if "matrix" in table and not {"stratum", "part"} & table.cells.keys():
        table = _matrix_as_strata(table, spec)
    if "stratum" not in table:
        return replace(_series(table, spec, role), spread=_spread(table, spec))
    strata = _strata(table, spec, role)
    return replace(total(strata.values()), strata=strata, spread=_spread(table, spec))


def _spread(table: Columns, spec: SeriesSpec) -> Spread:
    if "spread" not in table:
        return Spread()
    kind: Any = next(iter(spec.spreads), "cv").removesuffix("_column")
    in_percent = kind == "cv" and _in_percent(replace(table, warnings=[]), spec)
    return Spread(table.headers["spread"], "percent" if in_percent else kind)


def _matrix_as_strata(table: Columns, spec: SeriesSpec) -> Columns:
    """Each column of a matrix in an ADMB report is a stratum."""
    if (count := len(set(table.cells["matrix"]))) == 1 or spec.sum_rows:
        return table
    if not hasattr(spec, "strata_column"):
        raise InputError(
            f"{table.name}: {quote(spec.column)} holds {count} strata. Add them with "
            "'sum_over: stratum', or choose one with 'where: {stratum: 1}'."
        )
    cells = table.cells | {"stratum": table.cells["matrix"]}
    return replace(table, cells=cells, headers=table.headers | {"stratum": "stratum"})


def _strata(table: Columns, spec: SeriesSpec, role: Role) -> dict[str, Series]:
    names = table.convert("stratum", _stratum)
    if len(set(names)) > limits.STRATA:
        raise InputError(
            f"{table.name} has {len(set(names)):,} strata, over the limit of {limits.STRATA}. "
            "Check 'strata_column'."
        )
    # A fault in a column is told once, and not for each stratum.
    rows = _grouped(names, _rows(table, spec))
    strata = {
        name: _series(table.subset([x == name for x in names]), spec, role, own)
        for name, own in rows.items()
    }
    strata = without_totals(table, "stratum", names, strata)
    check_names(table, names, strata)
    return merged(table, strata, getattr(spec, "merge_strata", {}))


def _stratum(cell: str) -> str:
    if not (name := tidy(cell)):
        raise ValueError("the stratum is blank. Name it, or leave the row out with 'where'.")
    return name


def _series(
    table: Columns, spec: SeriesSpec, role: Role, rows: list[Series] | None = None
) -> Series:
    rows = rows or _rows(table, spec)
    if spec.sum_rows and role == Role.INDEX:
        _warn_of_coverage(table, rows, spec)
    series = _summed(table, rows, spec) if spec.sum_over or spec.sum_rows else _joined(rows)
    if spec.absent_years == "zero":
        absent = set(range(series.years[0], series.years[-1])) - set(series.years)
        values = series.values | dict.fromkeys(absent, 0.0)
        series = replace(series, values=dict(sorted(values.items())))
    first_rows = {row.years[0]: i for i, row in reversed(list(enumerate(rows)))}
    places: dict[int, str] = {year: table.place(i) for year, i in first_rows.items()}
    if not (spec.sum_over or spec.sum_rows or "stratum" in table):
        years = (row.years[0] for row in rows)
        series = replace(series, decimals=dict(zip(years, table.decimals("value"), strict=True)))
    return replace(series, places=places).keep(lambda year: year not in spec.exclude)


def _rows(table: Columns, spec: SeriesSpec) -> list[Series]:
    """Each row, as a series of one year."""
    reasons = table.convert("value", lambda cell: gap_reason(bare(cell)))
    if not spec.closed:
        table.warn(
            "closed-season",
            (i for i, reason in enumerate(reasons) if reason == CLOSED),
            "value",
            "Closed or NE has no value for now.",
            advice="Give the series 'closed: zero' if it means that none was caught, or else "
            "'closed: missing'.",
        )
    problems = Problems()
    with problems.collect():
        years = table.years("year")
        if not spec.sum_rows:
            refuse_repeats(table, years, _advice(spec))
    numbers = np.full(len(reasons), np.nan)
    with problems.collect():
        numbers = table.numbers("value")
    with problems.collect():
        cvs = _cvs(table, spec, numbers).tolist()
    problems.raise_any()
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
    strata = list(map(tidy, table.cells.get("stratum", parts)))
    keys, first = list(zip(years, parts, strata, strict=True)), dict[Any, int]()
    if not (repeats := [row for row, key in enumerate(keys) if first.setdefault(key, row) != row]):
        return
    row, *rest = repeats
    raise InputError(
        f"{table.place(row)}: the season {quote(table.cells['year'][row])} is repeated; it "
        f"is also on {table.row_word} {table.lines[first[keys[row]]]}. {advice}"
        + likewise([f"{table.row_word} {table.lines[i]}" for i in rest[:9]])
    )


def _cvs(table: Columns, spec: SeriesSpec, numbers: Floats) -> Floats:
    """Each row's CV, from whichever measure of its spread the file gives."""
    if "spread" not in table:
        return np.full(len(numbers), np.nan)
    if spec.log_sd_column:
        return np.sqrt(np.expm1(table.cvs("spread", "Check that it is the SD of a log.") ** 2))
    if spec.se_column or spec.variance_column:
        errors = table.numbers("spread") ** (0.5 if spec.variance_column else 1)
        cvs = errors / np.where(numbers > 0, numbers, np.inf)
        _warn_if_of_logarithm(table, cvs)
        return cvs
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
            if key == "se_column":
                advice += " If it is of the logarithm, as sdmTMB's is, use 'log_sd_column'."
            cvs = table.cvs("spread", advice)
            table.warn_of_file("which-column", f"{quote(header)} is read as a CV.", advice=advice)
            return cvs
    return table.cvs(
        "spread",
        "If it is a percentage, write it as {:g}; or give 'cv_unit: percent' if they all are. If "
        "it is a standard error or a variance, name the column with 'se_column' or "
        "'variance_column' in place of 'cv_column'.",
        _in_percent(table, spec),
    )


def _warn_if_of_logarithm(table: Columns, cvs: Floats) -> None:
    """sdmTMB and VAST give the SE of an index's logarithm."""
    header = table.headers["spread"]
    known = cvs[cvs > 0]
    is_tiny = len(known) and np.median(known) < _LEAST_CV
    if is_tiny or _OF_LOGARITHM.search(header):
        finding = f"{quote(header)} is read in the series' own unit, but "
        finding += "no survey has so small a CV." if is_tiny else "its name says a logarithm."
        advice = "If it is the SE of the logarithm, as sdmTMB's is, name it with 'log_sd_column'."
        table.warn_of_file("which-column", finding, advice=advice)


def _in_percent(table: Columns, spec: SeriesSpec) -> bool:
    """A header may say % over cells that hold 0.2, which a spreadsheet shows as 20%."""
    header = table.headers["spread"]
    if spec.cv_unit == "fraction" or not (spec.cv_unit or _PERCENT.search(header)):
        return False
    plain = [min(readings(bare(cell)).values(), default=0) for cell in table.cells["spread"]]
    if not any(plain):
        return False
    percent = bool(spec.cv_unit) or median(filter(None, plain)) > 1
    if percent and max(plain) > 1:
        rows = (i for i, x in enumerate(plain) if 0 < x < 1)
        advice = "If it is a fraction, write it in percent like the others."
        table.warn("unit", rows, "spread", "this CV is under 1%.", advice)
    elif not percent and table.delimiter:
        table.warn_of_file(
            "unit",
            f"the column {quote(header)} is read as fractions, since its values are too small for "
            "percentages.",
            advice="Confirm that with 'cv_unit: fraction', or give 'cv_unit: percent'.",
        )
    return percent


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
    parts = without_totals(table, "part", names, parts)
    if spec.sum_rows:
        kept = [row for name, row in zip(names, rows, strict=True) if name in parts]
        result = by_year(kept)
        _warn_of_records(table, rows, result, spec)
        return result
    for i, (name, row) in enumerate(zip(names, rows, strict=True)):
        if name in parts:
            parts[name].places[row.years[0]] = table.place(i)
    advice = "If no row means zero, add 'sum_rows: true'."
    return replace(summed(table, parts, quote(spec.sum_over), advice), parts=parts)


def _warn_of_coverage(table: Columns, rows: list[Series], spec: SeriesSpec) -> None:
    """An area with no row was not surveyed, which is not to say that it has no crab."""
    column = next((role for role in ("part", "area") if role in table), None)
    areas = table.labels(column) if column else [""] * len(rows)
    covered: dict[int, Counter[str]] = {}
    for row, area in zip(rows, areas, strict=True):
        if row.years[0] not in spec.exclude:
            covered.setdefault(row.years[0], Counter())[area] += 1
    fullest = max(covered.values(), key=Counter.total, default=None)
    if others := [year for year, own in covered.items() if own != fullest]:
        table.warn_of_file(
            "unequal-surveys",
            f"the rows of {span(others)} differ in their areas or their number from those of the "
            "other years, so the sums do not measure the same thing.",
            others,
            advice="To smooth each area and then add, write 'strata_column' in place of "
            "'sum_rows'.",
        )


def _warn_of_records(table: Columns, rows: list[Series], sums: Series, spec: SeriesSpec) -> None:
    table.warn(
        "incomplete-sum",
        (i for i, row in enumerate(rows) if row.gaps),
        "value",
        "a record has no value, so its year's sum is missing.",
        advice=f"To add the others, give 'where: {{{spec.column}: {{min: 0}}}}'.",
    )
    years = [row.years[0] for row in rows]
    counts: dict[int, Counter[float]] = {}
    for row in rows:
        for year, value in row.values.items():
            counts.setdefault(year, Counter())[value] += bool(value)
    twice = {
        y for y, own in counts.items() if len(+own) > 2 and not any(n % 2 for n in own.values())
    }
    table.warn(
        "counted-twice",
        (i for i, year in enumerate(years) if year in twice),
        "value",
        f"every value of {span(twice)} is there twice.",
        advice="If two downloads overlap, remove one.",
    )
    _screen_records(table, rows, sums, twice)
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
            "in every year, one row equals the sum of the others.",
            advice="If it is their total, leave it out with 'where'.",
        )


def _screen_records(table: Columns, rows: list[Series], sums: Series, told: set[int]) -> None:
    """What a year's sum can't show: which record is wild, and a part that is there twice."""
    years = np.array([row.years[0] for row in rows])
    values = np.array([sum(row.values.values()) for row in rows], float)
    for i in wild_records(values):
        if values[i] > MATTERS * sums.values.get(years[i], inf):
            finding = f"this one record makes far more of {years[i]} than any record should."
            table.warn("surprising-value", [i], "value", finding, "Check it against its source.")
    again = repeated_runs(values.view(np.uint64) + years.astype(np.uint64))
    again &= ~np.isin(years, list(told))
    finding = f"records of {span(years[again].tolist())} are there more than once."
    advice = "If two downloads overlap, remove one."
    table.warn("counted-twice", np.flatnonzero(again), "value", finding, advice)


def _preferred(table: Columns, value: str) -> Columns:
    covered = set(where(table, {"prefer": Filter.model_validate({"is": value})}).years("year"))
    rows = zip(table.years("year"), table.labels("prefer"), strict=True)
    return table.subset([year not in covered or kind == label(value) for year, kind in rows])
