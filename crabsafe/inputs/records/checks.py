"""The slips that a survey's records can hold. Both of the spec's survey blocks are checked here.

Each block reads its own headers into the same two frames:

- hauls: year, district, stratum, station, type, retow, and swept or else distance and width;
- crab: haul (its position among the hauls), year, sex, size (mm), weight (t), and crab, the
  number that the row stands for.

A row's index is its position in the file's table, so that a warning can give its line.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crabsafe.errors import InputError, quote
from crabsafe.inputs.records import screen
from crabsafe.inputs.records.screen import Records
from crabsafe.inputs.tables.columns import Columns
from crabsafe.inputs.tables.crab_size import check_lengths, warn_if_not_in_grams, warn_of_odd_years
from crabsafe.inputs.tables.species import species_in
from crabsafe.seasons import span
from crabsafe.surprise import AMOUNT, MATTERS, STEADY, Limits, expectations, wild_records
from crabsafe.words import in_a_list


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
_UNLIKE_CRAB = 5  # in weight at length, of one crab or of a year's
_UNLIKE_STRATA = 4  # in area for each haul
_USUALLY = 0.75  # the share of its other tows in which a station has crab
_EMPTY_HAULS = Limits(least=1.25, most=1.25)
_FEW_CRAB = 3  # in a haul, of which each could have a twin by chance


def check_hauls(hauls: Records, unit: float = 1.0) -> None:
    """unit: of the tows' measures, in km or km2."""
    for role in TOWS:
        if role in hauls.table:
            _check_tows(hauls, role, hauls.rows[role] * unit)
    first_tows = hauls._replace(rows=hauls.rows[~hauls.rows["retow"]])
    screen.screen_counts(first_tows, "hauls")
    types = first_tows.rows.groupby(["year", "station"])["type"].transform("nunique")
    finding = "this station has tows of two types, which are averaged."
    first_tows.warn("odd-record", types > 1, "haul_type", finding, advice="Name any 'retows'.")


def _check_tows(hauls: Records, role: str, values: pd.Series) -> None:
    tow = TOWS[role]
    impossible = ~values.between(tow.least, tow.most)
    odd = ~(values / values.median()).between(1 / tow.times_usual, tow.times_usual)
    for low in (False, True):
        odd.iloc[wild_records(values.to_numpy(), low)] = True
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


def check_coverage(strata: Records) -> None:
    """A year that lacks part of the usual area. Strata may be merged or split, if it stays."""
    rows = strata.rows.drop_duplicates(["year", "district", "stratum"])
    names = rows.groupby("year")["stratum"].agg(set)
    covered = rows.groupby("year")["area"].sum().to_dict()
    lacking: dict[tuple[str, ...], list[int]] = {}
    for year, found in expectations(covered, STEADY._replace(drifts=False)).items():
        towed = Counter(name for other in found.from_years for name in names[other] - names[year])
        usual = sorted(name for name, years in towed.items() if 2 * years > len(found.from_years))
        if usual and found.value < (1 - MATTERS) * found.expected:
            lacking.setdefault(tuple(name.upper() for name in usual), []).append(year)
    for absent, years in lacking.items():
        finding = (
            f"in {span(years)} there is no haul in {in_a_list(absent)}, so the estimate is of a "
            "smaller area than in other years."
        )
        advice = "Add those hauls, or leave the year out with 'where'."
        strata.table.warn_of_file("unequal-surveys", finding, years, advice)


def check_areas_per_haul(strata: Records, hauls: Sequence[str]) -> None:
    """For areas that have no other year to be held against. hauls: the stratum of each."""
    each = strata.rows["area"] / strata.rows["stratum"].map(Counter(hauls)).replace(0, np.nan)
    if each.count() > 2:
        odd = (np.abs(np.log(each.replace(0, np.nan) / each.median()))) > np.log(_UNLIKE_STRATA)
        finding = "for its number of hauls, this area is far from those of the other strata."
        strata.warn("surprising-value", odd, "area", finding, advice="Check it, and its unit.")


def check_crab(crab: Records, hauls: Columns) -> None:
    """What holds of crab that were measured, and of catches that were weighed whole."""
    for role in ("district", "stratum"):
        if role in crab.table:
            _check_names(crab, hauls, role)
    caught = crab._replace(rows=crab.rows[crab.rows["crab"] != 0])
    screen.warn_of_copies(caught, caught.rows, _FEW_CRAB, by="haul")
    screen.screen_counts(caught, "crab measured")
    _screen_empty_hauls(caught, hauls)


def _screen_empty_hauls(crab: Records, hauls: Columns) -> None:
    """A download that lacks some hauls leaves stations empty that have crab in other years."""
    towed = pd.DataFrame({"year": hauls.years("year")})
    towed["has_crab"] = towed.index.isin(crab.rows["haul"])
    towed["station"] = hauls.labels("station") if "station" in hauls else ""
    towed = towed[towed["year"].isin(crab.rows["year"])]
    at_station = towed.groupby("station")["has_crab"]
    others = at_station.transform("size") - 1
    usual = towed[at_station.transform("sum") - towed["has_crab"] >= _USUALLY * others.clip(1)]
    by_year = usual.groupby("year")["has_crab"]
    found = expectations(by_year.mean().to_dict(), _EMPTY_HAULS)
    for year, share in found.items():
        by_chance = np.sqrt(share.expected * (1 - share.expected) / by_year.size()[year])
        if share.surprising and share.expected - share.value > 3 * by_chance:
            what = "the share of the usual hauls that have crab"
            screen.doubt(crab, None, what, year, share, "Check that the download is whole.")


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
    kept = crab._replace(rows=rows[counted & sized])
    _screen_crab(kept)
    return kept.rows


def _screen_crab(crab: Records) -> None:
    table, rows = crab
    bulk = rows["size"] ** 3
    if "weight" in table:
        at_length = (rows["weight"] / bulk).replace(0, np.nan)
        odd = np.abs(np.log(at_length / at_length.median())) > np.log(_UNLIKE_CRAB)
        finding = "this weight is far from that of other crab of its size."
        crab.warn("odd-record", odd, "weight", finding, advice="Check its weight and its size.")
    screen.screen_shares(crab, rows["crab"] * bulk, "the catch")
    if "sampling_factor" in table:
        screen.screen_level(crab, rows["crab"], "sampling_factor", AMOUNT)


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
    screen.screen_shares(catches, catches.rows["weight"], "the catch", "weight")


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
