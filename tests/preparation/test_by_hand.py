"""The maturity and groundfish steps, on a few simulated records that are worked by hand."""

from math import log

import pytest
from pytest import approx

from helpers import edit, write

MATURITY = """\
prepare:
  maturity:
    specimens: {file: crab.csv}
    sexes: {male: 1, female: 2}
    shells: {used: 2, other: 3}
    line: {intercept: -1.6, slope: 1}   # mature if the chela is over 0.202 of the size
    bins: {from: 80, to: 130, width: 10}
"""
# Of 10 crab in each bin, 1, 2.5, 5, 7.5 and 9 are mature: a logistic whose odds triple each bin.
MATURE = {85: 1, 95: 2.5, 105: 5, 115: 7.5, 125: 9}
CHELAE = "YEAR,DISTRICT,SEX,SIZE,SHELL_CONDITION,CHELA_HEIGHT,SAMPLING_FACTOR\n" + "".join(
    f"2024,east,1,{size},2,{size * 0.21},{mature}\n2024,east,1,{size},2,{size * 0.19},{10 - mature}\n"
    for size, mature in MATURE.items()
)
NOT_COUNTED = """\
2024,east,2,100,2,30,50
2024,east,1,100,3,30,50
2024,east,1,100,2,NA,50
2024,east,1,130,2,30,50
"""


def maturity(cli, *settings):
    options = [f"--set=prepare.maturity.{each}" for each in settings]
    return cli("survey", "spec.yaml", "--format=json", *options)


def test_the_share_mature_and_its_ogive(cli):
    write(".", spec_yaml=MATURITY, crab_csv=CHELAE + NOT_COUNTED)
    found = maturity(cli).json
    east = [row for row in found["bins"] if row["district"] == "EAST"]
    assert [row["share_mature"] for row in east] == approx([0.1, 0.25, 0.5, 0.75, 0.9])
    assert [row["sample_size"] for row in east] == [2] * 5
    for ogive in found["ogives"]:
        assert (ogive["l50"], ogive["slope"]) == approx((105, log(3) / 10))


def test_sizes_at_which_none_or_all_are_mature(cli):
    write(".", spec_yaml=MATURITY, crab_csv=CHELAE)
    found = maturity(cli, "none_below=90", "all_from=120", "all_from_in={east: 110}").json
    shares = {
        district: [row["share_mature"] for row in found["bins"] if row["district"] == district]
        for district in ("EAST", "all")
    }
    assert shares["EAST"] == approx([0, 0.25, 0.5, 1, 1])
    assert shares["all"] == approx([0, 0.25, 0.5, 0.75, 1])


def test_a_chela_larger_than_its_crab(cli):
    write(".", spec_yaml=MATURITY, crab_csv=CHELAE + "2024,east,1,20,2,100,1\n")
    assert "crab.csv, line 12, column 'CHELA_HEIGHT'" in maturity(cli).err


GROUNDFISH = {
    "spec_yaml": """\
prepare:
  groundfish:
    estimates: {file: bycatch.csv}
    share: 0.5
    gears:
      trawl: {codes: [NPT, PTR], handling_mortality: 0.8}
      fixed: {codes: POT, handling_mortality: 0.5}
    measured: {file: lengths.csv}
    season_starts: 1 July
    sexes: {male: M, female: F}
    lengths:
      males: {sex: male, from: 100, to: 120, width: 10}
""",
    "bycatch_csv": """\
Crab Year,Fishery Code,Agency Gear Code,Estimate Wt (kg crab),Vessel
2022,BB,NPT,3000,a
2022,BB,NPT,1000,d
2022,BB,PTR,2000,b
2022,BB,POT,1000,c
2022,BB,POT,600,e
2022,BB,POT,400,f
2023,BB,POT,1000,a
2023,BB,POT,1000,b
""",
    "lengths_csv": """\
Haul Offload Date,Sex,Length (cm),Frequency,Vessel
2022-07-01,M,105,3,a
2023-06-30,M,115,4,b
2023-01-15,M,109,1,c
2023-01-15,F,105,9,c
""",
}


def groundfish(cli, *settings):
    options = [f"--set=prepare.groundfish.{each}" for each in settings]
    return cli("observer", "spec.yaml", "--format=json", *options)


def test_bycatch_dies_at_the_rate_of_its_gear(cli):
    write(".", **GROUNDFISH)
    public, two_vessels = groundfish(cli).json["bycatch"]
    assert (public["weight"]["t"], public["dead"]["t"]) == approx((4, 3 * 0.8 + 1 * 0.5))
    assert public["handling_mortality"] == approx(2.9 / 4)
    assert (two_vessels["year"], two_vessels["weight"]) == (2023, None)


@pytest.mark.parametrize(
    ("settings", "shares", "crab"),
    [((), [4 / 8, 4 / 8], 8), (("lengths.males.count=rows",), [2 / 3, 1 / 3], 3)],
)
def test_lengths_go_by_the_crab_year(cli, settings, shares, crab):
    write(".", **GROUNDFISH)
    found = groundfish(cli, *settings)
    (row,) = found.json["lengths"]["males"]
    assert (row["year"], row["sample_size"]) == (2022, crab)
    assert [row["105"], row["115"]] == approx(shares)
    assert ("[agency-fault]" in found.err) == bool(settings)


def test_a_gear_that_the_spec_lacks(cli):
    edit(write(".", **GROUNDFISH) / "bycatch.csv", "PTR", "HAL")
    assert groundfish(cli).refused("bycatch.csv, line 4", "prepare.groundfish.gears")
