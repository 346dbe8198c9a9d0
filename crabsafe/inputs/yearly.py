"""Tables with one row a year: series and length compositions."""

import re
from math import isnan

from crabsafe import limits
from crabsafe.errors import InputError, Problems, quote
from crabsafe.inputs.columns import Columns, label
from crabsafe.inputs.files import Files
from crabsafe.inputs.numbers import bare, gap_reason, readings
from crabsafe.inputs.schema.base import LengthsSpec, SeriesSpec, YearlySource
from crabsafe.inputs.table import Wanted, read_table
from crabsafe.seasons import span
from crabsafe.series import BLANK, Lengths, Series, total
from crabsafe.units import find_unit

YEAR_NAMES = (
    *("season", "year", "crab year", "fishing season", "fishery season", "fishing year"),
    *("survey year", "calendar year", "yr", "seasons", "years"),
)
# R's make.names puts an X before a header that is a number.
_LENGTH_HEADER = re.compile(r"[XxLl]?_?(\d{1,3}(?:[.,]\d+)?) ?(?:mm)?\+?", re.ASCII)


def _year_column(spec: YearlySource) -> Wanted:
    return Wanted([spec.year_column] if spec.year_column else YEAR_NAMES, "year_column")


def read_series(files: Files, spec: SeriesSpec, find_cv: bool = False) -> Series:
    """One column by year. With `find_cv`, a column called cv or <column>_cv needs no naming."""
    wanted = {
        "year": _year_column(spec),
        "value": Wanted([spec.column], "column"),
        "unit": Wanted(["unit", "units"], "unit", required=False),
    }
    if spec.cv_column:
        wanted["cv"] = Wanted([spec.cv_column], "cv_column")
    elif find_cv and spec.cv is None:
        names = [f"{spec.column} cv", f"cv {spec.column}", "cv"]
        wanted["cv"] = Wanted(names, "cv_column", required=False)
    if spec.sum_over:
        wanted["part"] = Wanted([spec.sum_over], "sum_over")
    for name in spec.prefer:
        wanted["prefer"] = Wanted([name], "prefer")
    table = read_table(files, spec, wanted)
    for value in spec.prefer.values():
        table = _preferred(table, value)
    _check_unit(files, table, spec)

    parts = table.labels("part") if spec.sum_over else [""] * len(table.lines)
    series = {
        name: _series(table.subset([part == name for part in parts]), spec)
        for name in sorted(set(parts))
    }
    result = total(series.values()) if spec.sum_over else series[""]
    if partial := [y for y in result.gaps if any(y in part.values for part in series.values())]:
        files.warnings.append(
            f"{table.name}: not every {quote(spec.sum_over)} has a value in {span(partial)}, "
            "so the sum is missing there."
        )
    return result.keep(lambda year: year not in spec.exclude)


def _series(table: Columns, spec: SeriesSpec) -> Series:
    problems = Problems()
    with problems.collect():
        years = _distinct_years(table)
    with problems.collect():
        numbers = table.numbers("value").tolist()
    with problems.collect():
        cvs = table.cvs("cv").tolist() if "cv" in table else [float("nan")] * len(table.lines)
    problems.raise_any()
    series = Series({})
    for row in sorted(range(len(years)), key=years.__getitem__):
        year = years[row]
        if isnan(numbers[row]):
            series.gaps[year] = gap_reason(bare(table.cells["value"][row])) or BLANK
            continue
        series.values[year] = numbers[row] * spec.unit.size
        if (cv := spec.cv if isnan(cvs[row]) else cvs[row]) is not None:
            series.cvs[year] = cv
    return series


def _distinct_years(table: Columns) -> list[int]:
    years = table.years("year")
    first: dict[int, int] = {}
    problems: list[str] = []
    for row, year in enumerate(years):
        if first.setdefault(year, row) != row and len(problems) < 3:
            problems.append(
                f"{table.place(row)}: the season {quote(table.cells['year'][row])} is repeated; it "
                f"is also on line {table.lines[first[year]]}. Remove one row, choose between them "
                "with 'where' or 'prefer', or add them with 'sum_over'."
            )
    if problems:
        raise InputError(*problems)
    return years


def _preferred(table: Columns, value: str) -> Columns:
    covered = set(table.where({"prefer": [value]}).years("year"))
    rows = zip(table.years("year"), table.labels("prefer"), strict=True)
    return table.subset([year not in covered or kind == label(value) for year, kind in rows])


def _check_unit(files: Files, table: Columns, spec: SeriesSpec) -> None:
    """Hold the spec's unit against any that the file states."""

    def check(cell: str) -> None:
        if (unit := find_unit(cell)) and unit.kind == spec.unit.kind and unit != spec.unit:
            raise ValueError(
                f"the file says {quote(cell)} but the spec says {quote(spec.unit.name)}. "
                "Correct 'unit', or narrow the rows with 'where'."
            )

    if "unit" in table:
        table.convert("unit", check)
    words = re.findall(r"[^\W_]+", table.headers["value"])
    stated = next(filter(None, (find_unit(" ".join(words[-n:])) for n in (3, 2, 1))), None)
    if stated and stated.kind == spec.unit.kind == "weight" and stated != spec.unit:
        files.warnings.append(
            f"{table.name}: the column {quote(table.headers['value'])} is read in "
            f"{spec.unit.name}, but its name says {stated.name}. Check 'unit'."
        )


def read_lengths(files: Files, spec: LengthsSpec) -> Lengths:
    """Counts or shares at length, in columns that are headed by the bins' midpoints."""
    wanted = {"year": _year_column(spec)}
    if spec.sample_size is None:
        names = [spec.sample_size_column] if spec.sample_size_column else ["sample size", "n"]
        wanted["n"] = Wanted(names, "sample_size_column")
    table = read_table(files, spec, wanted, lambda name: bool(name) and not name.startswith("cv_"))
    _warn_of_unread(files, table)
    bins = sorted(
        (float(match[1].replace(",", ".")), role)
        for role in table.cells
        if (match := _LENGTH_HEADER.fullmatch(role.removeprefix("other.")))
    )
    if not 2 <= len(bins) == len(dict(bins)) <= limits.BINS:
        raise InputError(
            f"{table.name} has {len(bins)} length columns. It needs 2 to {limits.BINS}, each "
            "headed by a different midpoint in mm, as in 37.5."
        )
    years = _distinct_years(table)
    table = table.subset([year not in spec.exclude for year in years])
    years = table.years("year")
    sizes = table.numbers("n").tolist() if "n" in table else [spec.sample_size or 0.0] * len(years)
    columns = [table.numbers(role).tolist() for _, role in bins]
    lengths = Lengths(tuple(dict(bins)), {}, {})
    for row in sorted(range(len(years)), key=years.__getitem__):
        counts = [column[row] for column in columns]
        if sizes[row] == 0 or all(map(isnan, counts)):
            continue
        if isnan(sizes[row]) or not sum(counts) > 0:
            raise InputError(
                f"{table.place(row)}: a length sample has a blank cell or no crab. Write 0 in an "
                "empty bin, and a sample size of 0 for a year with no sample."
            )
        lengths.shares[years[row]] = tuple(count / sum(counts) for count in counts)
        lengths.sample_sizes[years[row]] = sizes[row]
    return lengths


def _warn_of_unread(files: Files, table: Columns) -> None:
    """A bin whose header is mistyped would otherwise drop out unseen."""
    for role, header in table.headers.items():
        unread = role.startswith("other.") and not _LENGTH_HEADER.fullmatch(header)
        if unread and all(readings(bare(cell)) for cell in table.cells[role]):
            files.warnings.append(
                f"{table.name}: the column {quote(header)} is not read. If it is a length bin, "
                "head it with its midpoint in mm."
            )
