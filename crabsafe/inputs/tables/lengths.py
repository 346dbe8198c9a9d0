"""Length compositions: a column for each bin, or a row for each size."""

import re
from collections.abc import Iterator
from math import isnan
from typing import TYPE_CHECKING

import numpy as np

from crabsafe import limits
from crabsafe.errors import InputError, quote
from crabsafe.inputs.files import Files
from crabsafe.inputs.numbers import bare, readings
from crabsafe.inputs.spec.schema.base import LengthsSpec
from crabsafe.inputs.tables.columns import Columns
from crabsafe.inputs.tables.crab_size import check_lengths
from crabsafe.inputs.tables.species import SPECIES_NAMES, warn_of_species
from crabsafe.inputs.tables.table import Wanted, read_table
from crabsafe.inputs.tables.yearly import refuse_repeats, year_column
from crabsafe.series import Lengths

if TYPE_CHECKING:
    from crabsafe.inputs.spec.schema.population import Bins

LENGTH_NAMES = (
    *("length", "length mm", "carapace length", "carapace length mm", "size", "cl", "size mm"),
    *("size 1mm", "length 1mm", "size bin", "size class", "size class mm"),
)
COUNT_NAMES = ("count", "crab", "frequency", "number", "n", "total", "abundance", "num crab")
# R's make.names puts an X before a header that is a number.
_LENGTH_HEADER = re.compile(r"[XxLl]?_?(\d{1,3}(?:[.,]\d+)?) ?(?:mm)?\+?", re.ASCII)
Sample = tuple[str, int, float, list[float]]  # its place, year, sample size and counts


def read_lengths(files: Files, spec: LengthsSpec, bins: "Bins | None" = None) -> Lengths:
    """Counts or shares at length. bins: the model's, for a file with a row for each size."""
    wanted = {"year": year_column(spec)}
    if spec.sample_size is None:
        names = [spec.sample_size_column] if spec.sample_size_column else ["sample size", "n"]
        wanted["n"] = Wanted(names, "sample_size_column' or 'sample_size", numeric=True)
    unread: list[str] = []

    def is_bin(header: str) -> bool:
        if not (match := _LENGTH_HEADER.fullmatch(header)):
            unread.append(header)
        return bool(match)

    table = read_table(files, spec, wanted, is_bin)
    columns = sorted(
        (float(match[1].replace(",", ".")), role)
        for role in table.cells
        if (match := _LENGTH_HEADER.fullmatch(role.removeprefix("other.")))
    )
    if bins and (spec.length_column or spec.count_column or not columns):
        for role, named, usual in (
            ("length", spec.length_column, LENGTH_NAMES),
            ("count", spec.count_column, COUNT_NAMES),
        ):
            wanted[role] = Wanted([named] if named else usual, f"{role}_column", numeric=True)
        wanted["species"] = Wanted(SPECIES_NAMES, "where", required=False)
        midpoints, samples = bins.midpoints, _binned(read_table(files, spec, wanted), spec, bins)
    elif 2 <= len(columns) == len(dict(columns)) <= limits.BINS:
        if others := {h for h in unread if h and not h.startswith("cv_")}:
            _warn_of_unread(read_table(files, spec, wanted, others.__contains__))
        midpoints, samples = list(dict(columns)), _wide(table, spec, [role for _, role in columns])
    else:
        raise InputError(
            f"{table.name} has {len(columns)} length columns. It needs 2 to {limits.BINS}, each "
            "headed by a different midpoint in mm, as in 37.5."
        )
    lengths = Lengths(tuple(midpoints), {}, {}, sample_size_column=table.headers.get("n"))
    for row, year in enumerate(table.years("year") if spec.exclude else ()):
        if year in spec.exclude:
            lengths.places.setdefault(year, table.place(row))
    for place, year, size, counts in sorted(samples, key=lambda sample: sample[1]):
        if size == 0 or not all(map(isnan, counts)):
            lengths.places[year] = place
        if size == 0 or all(map(isnan, counts)) or year in spec.exclude:
            continue
        if isnan(size) or not sum(counts) > 0:
            raise InputError(
                f"{place}: a length sample has a blank cell or no crab. Write 0 in an "
                "empty bin, and a sample size of 0 for a year with no sample."
            )
        lengths.shares[year] = tuple(count / sum(counts) for count in counts)
        lengths.sample_sizes[year] = size
        lengths.totals[year] = sum(counts)
    return lengths


def _sample_sizes(table: Columns, spec: LengthsSpec) -> list[float]:
    return (
        table.numbers("n").tolist()
        if "n" in table
        else [spec.sample_size or 0.0] * len(table.lines)
    )


def _wide(table: Columns, spec: LengthsSpec, roles: list[str]) -> Iterator[Sample]:
    years = table.years("year")
    refuse_repeats(table, years, "Choose between them with 'where', or remove one.")
    table = table.subset([year not in spec.exclude for year in years])
    counts = np.array([table.numbers(role) for role in roles]).T.tolist()
    places = map(table.place, range(len(counts)))
    return zip(places, table.years("year"), _sample_sizes(table, spec), counts, strict=True)


def _binned(table: Columns, spec: LengthsSpec, bins: "Bins") -> Iterator[Sample]:
    years, sizes = np.array(table.years("year")), np.array(_sample_sizes(table, spec))
    length, count = (table.numbers(role, required=True) for role in ("length", "count"))
    check_lengths(table, length, (count > 0) & (length > 0) & ~np.isin(years, spec.exclude), years)
    warn_of_species(table)
    last, header = len(bins.midpoints) - 1, table.headers["length"]
    position = np.searchsorted(bins.breaks, length + 1e-9) - 1
    width = np.diff(bins.breaks).min()
    table.warn(
        "outside-bins",
        np.flatnonzero(((position < 0) | (position > last)) & (count > 0)),
        "length",
        "this size is outside the model's bins, and counts in the end bin.",
        advice=f"To leave such crab out, give 'where: {{{header}: {{min: {bins.breaks[0]:g}}}}}', "
        "or a 'max'.",
    )
    first: dict[tuple[int, float], int] = {}
    pairs = enumerate(zip(years.tolist(), length.tolist(), strict=True))
    table.warn(
        "which-rows",
        (row for row, pair in pairs if first.setdefault(pair, row) != row),
        None,
        "rows of the same year and size are added.",
        advice="If they are of different sexes or fisheries, or one is a total, choose with "
        "'where'.",
    )
    if len(steps := np.diff(np.unique(length))) > 3 and steps.min() > 1.5 * width:
        raise InputError(
            f"{table.name}: its sizes are {steps.min():g} mm apart, too far for the model's "
            f"{width:g} mm bins. Widen those, or give the file a column for each midpoint."
        )
    for year in np.unique(years).tolist():
        rows = np.flatnonzero(years == year)
        if np.ptp(sizes[rows]):
            raise InputError(
                f"{table.place(rows[0], 'n')}: the sample size must be the same in all rows of "
                f"{year}. Name another column, or give one 'sample_size'."
            )
        counts = np.bincount(position[rows].clip(0, last), count[rows], last + 1)
        yield table.place(rows[0]), year, float(sizes[rows[0]]), counts.tolist()


def _warn_of_unread(table: Columns) -> None:
    """A bin whose header is mistyped would otherwise drop out unseen."""
    for role, header in table.headers.items():
        if role.startswith("other.") and all(readings(bare(cell)) for cell in table.cells[role]):
            table.warn_of_file(
                "unread-cells",
                f"the column {quote(header)} is not read.",
                advice="If it is a length bin, head it with its midpoint in mm.",
            )
