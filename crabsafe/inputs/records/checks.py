"""The slips that a survey's records can hold. Both of the spec's survey blocks are checked here.

Each block reads its own headers into the same two frames:

- hauls: year, district, stratum, station, type, retow, and swept or else distance and width;
- crab: haul (its position among the hauls), year, sex, size (mm), weight (t), and crab, the
  number that the row stands for.

A row's index is its position in the file's table, so that a warning can give its line.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crabsafe.errors import InputError, quote
from crabsafe.inputs.tables.columns import Columns
from crabsafe.inputs.tables.crab_size import check_lengths, warn_if_not_in_grams, warn_of_odd_years
from crabsafe.inputs.tables.species import species_in
from crabsafe.seasons import span
from crabsafe.series import Floats


class Tow(NamedTuple):
    """What one measure of a tow can be, in km or km2."""

    least: float
    most: float
    times_usual: float  # larger or smaller than that of the file's median tow


TOWS = {
    "width": Tow(least=1e-3, most=0.1, times_usual=4),
    "distance": Tow(least=0.02, most=30, times_usual=20),
    "swept": Tow(least=2e-5, most=3, times_usual=30),
}
# How many times larger or smaller than the years around it a whole year must be, to be a slip.
_UNLIKE_TOWS = 1.6  # a nautical mile is 1.852 km
_UNLIKE_AREAS = 3  # a square one is 3.43 square km
_UNLIKE_CATCHES = 100  # a year in g among kg is 1,000 times off
_FEW_CRAB = 3  # of which each could have a twin by chance


class Records(NamedTuple):
    table: Columns
    rows: pd.DataFrame

    def warn(self, name: str, rows: Any, role: str | None, finding: str, advice: str = "") -> None:
        self.table.warn(name, self.rows.index[rows], role, finding, advice)

    def in_file(self, values: Any) -> Floats:
        """A value for each row of the file: 0 where it is not known, or the row is not used."""
        found = np.zeros(len(self.table.lines))
        found[self.rows.index] = np.nan_to_num(values)
        return found

    @property
    def years(self) -> Any:
        return self.in_file(self.rows["year"]).astype(int)


def check_hauls(hauls: Records, unit: float = 1.0) -> None:
    """unit: of the tows' measures, in km or km2."""
    for role in TOWS:
        if role in hauls.table:
            _check_tows(hauls, role, hauls.rows[role] * unit)
    first_tows = hauls._replace(rows=hauls.rows[~hauls.rows["retow"]])
    types = first_tows.rows.groupby(["year", "station"])["type"].transform("nunique")
    finding = "this station has tows of two types, which are averaged."
    first_tows.warn("odd-record", types > 1, "haul_type", finding, advice="Name any 'retows'.")


def _check_tows(hauls: Records, role: str, values: pd.Series) -> None:
    tow = TOWS[role]
    impossible = ~values.between(tow.least, tow.most)
    odd = ~(values / values.median()).between(1 / tow.times_usual, tow.times_usual)
    finding = "this is far from that of a survey's tow, and the estimate depends on it."
    advice = "Check it, and its unit."
    hauls.warn("odd-record", impossible if impossible.any() else odd, role, finding, advice=advice)
    if not impossible.any():
        advice = "Check their unit, unless the tows were really different."
        by_row = hauls.in_file(values)
        warn_of_odd_years(hauls.table, role, by_row, hauls.years, _UNLIKE_TOWS, advice)


def check_areas(strata: Records) -> None:
    """strata: year, district, stratum and area. A stratum may have many rows."""
    rows = strata.rows
    first = rows.groupby(["year", "district", "stratum"])["area"].transform("first")
    fix = "Correct one, or choose with 'where'."
    if "year" not in strata.table:
        fix += " If the areas are by year, name that column with 'columns.year'."
    message = f"this stratum has another area in an earlier row. {fix}"
    strata.table.refuse(rows.index[rows["area"] != first], "area", message)
    usual = rows.groupby(["district", "stratum"])["area"].transform("median")
    relative = strata.in_file(rows["area"] / usual.replace(0, np.inf))
    advice = "Check their unit."
    warn_of_odd_years(strata.table, "area", relative, strata.years, _UNLIKE_AREAS, advice)


def check_crab(crab: Records, hauls: Columns) -> None:
    """What holds of crab that were measured, and of catches that were weighed whole."""
    for role in ("district", "stratum"):
        if role in crab.table:
            _check_names(crab, hauls, role)
    by_sex = crab.rows[crab.rows["crab"] != 0].groupby(["year", "sex"], observed=True)
    # One haul of a single crab clears its year, and so spares the work.
    doubtful = (own for _, own in by_sex if np.gcd.reduce(np.bincount(own["haul"])) > 1)
    copied = (own["year"].iloc[0] for own in doubtful if is_copied(own, _FEW_CRAB))
    warn_of_copies(crab.table, copied)


def _check_names(crab: Records, hauls: Columns, role: str) -> None:
    """A mistyped name makes a stratum of its own, and so counts that area twice."""
    own = np.array(crab.table.labels(role), object)[crab.rows.index]
    of_haul = np.array(hauls.labels(role), object)[crab.rows["haul"]]
    # If none agrees, the files divide the survey in two ways, as NMFS's of the slope do.
    if (own == of_haul).any():
        finding = f"its haul has another {role} in {hauls.name.file_name}, and that one is used."
        crab.warn("stratum-name", own != of_haul, role, finding, advice="Correct one.")


def measured(crab: Records, size_role: str) -> pd.DataFrame:
    """The rows that have a sex, a size and crab. size_role: what the block calls that column."""
    table, rows = crab
    counted = rows["crab"] > 0
    sized = rows["size"].notna()
    sizes = crab.in_file(rows["size"])
    check_lengths(table, sizes, crab.in_file(counted & sized) > 0, crab.years, size_role)
    if "weight" in table:
        warn_if_not_in_grams(table, "weight", crab.in_file(rows["weight"]), sizes, crab.years)
        message = "with no value, it adds nothing to the biomass."
        crab.warn("odd-record", counted & sized & rows["weight"].isna(), "weight", message)
    crab.warn("odd-record", counted & ~sized, size_role, "with no value, it is left out.")
    crab.warn(
        "odd-record",
        (rows["crab"] < 0.99) & (counted | (rows["size"] > 0)),
        "sampling_factor" if "sampling_factor" in table else None,
        "a sampling factor is crab caught over crab measured, so it can't be under 1.",
        advice="Check it.",
    )
    return rows[counted & sized]


def warn_of_no_sex(crab: Records) -> None:
    """A row that stands for an empty haul has none, and no crab."""
    lacking = (crab.rows["sex"] == "") & (crab.rows["crab"] > 0)
    crab.warn("odd-record", lacking, "sex", "with no value, it is left out.")


def check_catch_weights(catches: Records) -> None:
    each = catches.rows["weight"]
    if "count" in catches.table:
        each = each / catches.rows["crab"].replace(0, np.inf)
    advice = "Check their unit."
    by_row = catches.in_file(each)
    warn_of_odd_years(catches.table, "weight", by_row, catches.years, _UNLIKE_CATCHES, advice)


def is_copied(records: pd.DataFrame, fewest: int) -> bool:
    """Two records may be alike, but not all of a year's, unless it was pasted in again."""
    copies = records.value_counts(sort=False, dropna=False).to_numpy()
    return bool(np.count_nonzero(copies) >= fewest and np.gcd.reduce(copies) > 1)


def warn_of_copies(table: Columns, years: Iterable[int]) -> None:
    if copied := set(map(int, years)):
        finding = (
            f"every record of {span(copied)} is there more than once, and each copy is counted."
        )
        advice = "If two downloads overlap, remove one."
        table.warn_of_file("counted-twice", finding, copied, advice=advice)


def check_files(files: Sequence[Records], hauls: Columns) -> None:
    """Files of crab may share hauls, if they hold different crab of one species."""
    for one, other in combinations(files, 2):
        _check_species(other.table, one.table)
        shared = np.intersect1d(one.rows["haul"], other.rows["haul"])
        if len(shared):
            names = f"{one.table.name.file_name} and {other.table.name.file_name}"
            _check_overlap(_by_haul(one.rows, shared), _by_haul(other.rows, shared), names, hauls)


def _check_species(table: Columns, other: Columns) -> None:
    """Only under the same header, since one file may have a code where another has a name."""
    own = species_in(table)
    theirs = species_in(other)
    if own and theirs and own != theirs and table.headers["species"] == other.headers["species"]:
        table.warn_of_file(
            "several-species",
            f"its species is {quote(own[0])}, and that of {other.name.file_name} is "
            f"{quote(theirs[0])}. They are pooled.",
            advice="If that is not meant, remove one file.",
        )


def _by_haul(crab: pd.DataFrame, hauls: Any) -> dict[int, Counter[Any]]:
    """The crab of each of these hauls, by sex and by length or weight."""
    own = crab[crab["haul"].isin(hauls)]
    found: dict[int, Counter[Any]] = {}
    amounts = own["size"].fillna(own["weight"])
    for haul, sex, amount in zip(own["haul"], own["sex"], amounts, strict=True):
        found.setdefault(haul, Counter())[sex, amount] += 1
    return found


def _check_overlap(
    one: dict[int, Counter[Any]], other: dict[int, Counter[Any]], files: str, hauls: Columns
) -> None:
    same = [haul for haul in one if one[haul] <= other[haul] or other[haul] <= one[haul]]
    if 2 * len(same) >= len(one):
        years = hauls.years("year")
        raise InputError(
            f"{files} have the same crab in {len(same):,} of the hauls of "
            f"{span(years[haul] for haul in same)}, from {hauls.place(min(same))}, so those would "
            "count twice. Remove one file, or leave those hauls out of it with its own 'where'."
        )
    alike = [h for h in one if {sex for sex, _ in one[h]} & {sex for sex, _ in other[h]}]
    hauls.warn(
        "counted-twice",
        sorted(alike),
        None,
        f"{files} both have crab of one sex from this haul, and all are counted.",
        advice="If they are the same crab, remove them from one file.",
    )
