"""One table of slips, run through both survey blocks on the same simulated records."""

import pandas as pd
import pytest
from pytest import approx

import crabsafe

from helpers import EXAMPLES, write

RECORDS = EXAMPLES / "prepare/simulated/records"
SPECS = {
    "area_swept_yaml": """\
survey:
  area_swept:
    hauls: {file: hauls.csv}
    specimens: {files: crab.csv}
    strata: {file: hauls.csv}
    weight: {a: 0.0003, b: 3.135}
    maturity: {from_length: 101}
    retows: leave-out
""",
    "prepare_yaml": """\
prepare:
  survey:
    hauls: {file: hauls.csv}
    specimens: {file: crab.csv}
    sexes: {male: 1, female: 2}
    retows: {haul_type: 17}
    categories: {male: {sex: male, from_length: 101}}
""",
}


def last(rows):
    return rows["YEAR"] == 2024


def put(column, value, rows=1):
    """Into the last rows of the file, which are of 2024."""
    return lambda x: x.assign(**{column: [*x[column][:-rows], *[value] * rows]})


def year_of(column, change):
    return lambda x: x.assign(**{column: x[column].mask(last(x), change(x[column]))})


def pasted(times):
    return lambda x: pd.concat([x, *[x[last(x)]] * times])


# The file, what is done to it, and the warning's name with the file that it names.
WARNED = {
    "the year twice": ("crab", pasted(1), "counted-twice crab.csv"),
    "the year three times": ("crab", pasted(2), "counted-twice crab.csv"),
    "inverted factors": ("crab", year_of("SAMPLING_FACTOR", lambda x: 1 / x), "odd-record crab.csv"),
    "a factor of zero": ("crab", put("SAMPLING_FACTOR", 0), "odd-record crab.csv"),
    "a crab of 400 mm": ("crab", put("SIZE", 400), "odd-record crab.csv"),
    "a crab of 280 mm": ("crab", put("SIZE", 280), "odd-record crab.csv"),
    "no size": ("crab", put("SIZE", ""), "odd-record crab.csv"),
    "no sex": ("crab", put("SEX", ""), "odd-record crab.csv"),
    "a year in cm": ("crab", year_of("SIZE", lambda x: x // 10), "unit crab.csv"),
    "a year with no crab": ("crab", lambda x: x[~last(x)], "no-specimens"),
    "a stratum mistyped": ("hauls", put("STRATUM", "DEPE"), "stratum-name crab.csv"),
    "a tow in square metres": ("hauls", put("AREA_SWEPT", 41000), "odd-record hauls.csv"),
    "a tow 100 times short": ("hauls", put("AREA_SWEPT", 0.00012), "odd-record hauls.csv"),
    "tows in km2": ("hauls", year_of("AREA_SWEPT", lambda x: x * 3.43), "unit hauls.csv"),
    "strata in km2": ("hauls", year_of("TOTAL_AREA", lambda x: x * 343 // 100), "unit hauls.csv"),
}  # fmt: skip
REFUSED = {
    "a code for no size": ("crab", put("SIZE", 999)),
    "a size of zero": ("crab", put("SIZE", 0)),
    "a negative factor": ("crab", put("SAMPLING_FACTOR", -1)),
    "no factor": ("crab", put("SAMPLING_FACTOR", "")),
    "a sex that is not known": ("crab", put("SEX", 7)),
    "a haul that is not there": ("crab", put("HAULJOIN", 5)),
    "another year than its haul's": ("crab", put("YEAR", 2009)),
    "a haul twice": ("hauls", lambda x: pd.concat([x, x[-1:]])),
    "a stratum with two areas": ("hauls", put("TOTAL_AREA", 5)),
    "no area swept": ("hauls", put("AREA_SWEPT", 0)),
}


def records(file=None, change=None):
    """Write both specs and their records. This returns the last line of the changed file."""
    write(".", **SPECS)
    frames = {"hauls": pd.read_csv(RECORDS / "haul.csv")}
    frames["crab"] = pd.read_csv(RECORDS / "specimen.csv.gz")
    if file:
        frames[file] = change(frames[file])
    frames["crab"]["CALCULATED_WEIGHT"] = 0.0003 * pd.to_numeric(frames["crab"]["SIZE"]) ** 3.135
    for name, frame in frames.items():
        frame.to_csv(f"{name}.csv", index=False)
    return len(frames[file or "crab"]) + 1


def outcome(spec):
    """Each year's tonnes, and each warning's name, file, line and years."""
    result = crabsafe.survey(spec)
    rows = [x for x in result.to_dict()["estimates"] if x.get("district", "all") == "all"]
    tonnes = {row["year"]: row["biomass"]["t"] for row in rows}
    found = set()
    for each in result.warnings:
        # What is of no one record stands at its block's own key, or file of hauls.
        place = (
            ("", None) if each.name in ("no-specimens", "thin-sample") else (each.file, each.line)
        )
        found.add((each.name, *place, each.years))
    return tonnes, found


def test_sound_records_give_the_same_biomass_and_no_warning():
    records()
    (one, warned), (other, also_warned) = outcome("area_swept.yaml"), outcome("prepare.yaml")
    assert one == approx(other, rel=1e-12)
    assert one[2024] == approx(12866, abs=1)
    assert warned == also_warned == set()


@pytest.mark.parametrize("slip", WARNED)
def test_both_blocks_warn_alike(slip):
    file, change, expected = WARNED[slip]
    records(file, change)
    (one, warned), (other, also_warned) = outcome("area_swept.yaml"), outcome("prepare.yaml")
    assert one == approx(other, rel=1e-12)
    assert warned == also_warned
    assert (expected, (2024,)) in {(f"{x[0]} {x[1]}".strip(), x[3]) for x in warned}


@pytest.mark.parametrize("slip", REFUSED)
@pytest.mark.parametrize("spec", ["area_swept.yaml", "prepare.yaml"])
def test_both_blocks_refuse_the_same_line(cli, slip, spec):
    file, change = REFUSED[slip]
    line = records(file, change)
    assert cli("survey", spec).refused(f"{file}.csv, line {line}")


def test_a_second_column_of_strata_among_the_crab_is_no_obstacle():
    records("crab", lambda x: pd.concat([x, x["STRATUM"]], axis=1))
    assert outcome("area_swept.yaml")[0][2024] == approx(12866, abs=1)
