"""A GMACS folder as users have it: in use, retyped, damaged, and imported."""

import os
import random
import re
from pathlib import Path

import pytest
from pytest import approx

from helpers import EXAMPLES, edit

EXAMPLE = EXAMPLES / "simulated-gmacs"
JSON, AT = ("--format", "json"), ("--at", "gmacs.par")
FUZZ_ROUNDS = int(os.environ.get("CRABSAFE_FUZZ_ROUNDS", 40))
PRINTED = (EXAMPLE / "Gmacsall.out").read_text()
OBJECTIVE, OFL = (
    float(re.search(rf"{key} ?: (\S+)", PRINTED)[1]) for key in ("Total", r"OFL\(tot\)")
)


@pytest.fixture
def mine(copy_of):
    return copy_of("simulated-gmacs")


def test_a_fit_and_its_pin(cli):
    found = cli("fit", EXAMPLE, "--save-pin", "ours.pin", *JSON).json
    assert (found["fit"]["objective"], found["ofl"]["t"]) == approx((OBJECTIVE, OFL), rel=1e-4)
    ours, theirs = (
        [float(x) for line in path.read_text().splitlines() if line[0] != "#" for x in line.split()]
        for path in (Path("ours.pin"), EXAMPLE / "gmacs.par")
    )
    assert ours == approx(theirs, abs=2e-3)


@pytest.mark.slow
def test_verify_fails_when_the_data_have_changed(cli, mine):
    assert cli("verify", mine, *JSON).json["faults"][0]["ofl_change"] > 0.005
    edit(mine / "sim.dat", " 0.15 1 0 1", " 0.25 1 0 1")
    run = cli("verify", mine)
    assert (run.code, "DIFFERS" in run.out) == (1, True)


def test_windows_habits_change_nothing(cli, mine):
    for path in list(mine.iterdir()):
        text = "# 5\xb0C \x97 Kodiak\n" * (
            path.suffix in (".ctl", ".dat")
        ) + path.read_text().replace(" ", "\t")
        path.unlink()
        path.with_name(path.name.upper()).write_bytes(text.replace("\n", "\r\n").encode("latin-1"))
    assert cli("ofl", mine, *AT, *JSON).json["ofl"]["t"] == approx(OFL, rel=1e-4)


def test_a_stray_pin_is_used_and_reported(cli, mine):
    (mine / "gmacs.par").rename(mine / "gmacs.pin")
    run = cli("ofl", mine, "--at", "start", *JSON)
    assert (run.json["ofl"]["t"], "gmacs.pin replaces" in run.err) == (approx(OFL, rel=1e-4), True)
    (mine / "gmacs.pin").write_text("1 2 3")
    assert "is not used here" in cli("check", mine).err


@pytest.mark.parametrize(
    ("file", "old", "new", "phrases"),
    [
        (
            "sim.dat",
            " 0.05 1 1 1 0 0.2\n",
            " 0.05 1 1 1 0.2\n",
            ["sim.dat, line 16", "expected 11 values, a row of catch"],
        ),
        ("sim.dat", " 0.05 1 1 1 0 0.2\n", " 0.05 1 1 1 0 0 0.2\n", ["sim.dat, line 16", "has 12"]),
        ("sim.dat", "3 3 1 1 1 8", "3 3 1 1 1 80000000", ["line 3", "size bins, from 1 to 200"]),
        ("sim.dat", "20 20 20", "2000000000 20 20", ["line 14", "the rows of a catch series"]),
        ("sim.ctl", "3 1 0  #", "5 1 0  #", ["does not implement growth 5 (von Bertalanffy)"]),
        ("sim.ctl", "2 2 2  #", "2 7 2  #", ["does not implement selectivity 7"]),
        ("sim.ctl", "0 1 1 0 0 0 0 0 0 0.3", "1 1 1 0 0 0 0 0 0 0.3", ["analytic catchability"]),
        ("sim.ctl", "7.5 5 12", "7,5 5 12", ["sim.ctl, line 15", "the start of log R0"]),
        ("sim.prj", "2020 2024", "2020 2031", ["sim.prj, line 7", "the last year of mean F"]),
        ("gmacs.dat", "sim.ctl", "other.ctl", ["gmacs.dat, line 3", "'other.ctl' is not in"]),
        ("gmacs.dat", "sim.dat\n", "King_crab\nsim.dat\n", ["GMACS 3.00"]),
        ("gmacs.dat", "tonnes", "1000_mt", ["impossible crab", "--weight-unit t"]),
        ("gmacs.par", "# G_pars_est[1]:", "1", ["gmacs.par holds", "counting the fixed"]),
    ],
)
def test_a_bad_file_is_refused_at_its_place(cli, mine, file, old, new, phrases):
    edit(mine / file, old, new)
    assert cli("ofl", mine, *AT).refused(*phrases)


def test_a_fixed_value_on_its_bound_moves_as_in_gmacs(cli, mine):
    edit(mine / "sim.ctl", "0.2 0.1 0.4 1", "0.1 0.1 0.4 1")
    assert "GMACS takes their middle, 0.25" in cli("check", mine).err


def test_the_weight_unit_settles_a_wrong_label(cli, mine):
    edit(mine / "gmacs.dat", "tonnes", "1000_mt")
    assert cli("ofl", mine, *AT, "--weight-unit", "t", *JSON).json["ofl"]["t"] == approx(
        OFL, rel=1e-4
    )


def test_a_year_is_added_by_adding_rows(cli):
    cli("import", EXAMPLE, "-o", "new", *AT)
    edit("new/stock.yaml", "season: 2025/26", "season: 2026/27")
    for path in Path("new").glob("[PST]*.csv"):
        last = path.read_text().splitlines()[-1]
        path.write_text(f"{path.read_text()}{int(last[:4]) + 1}{last[4:]}\n")
    found = cli("fit", "new", *JSON).json
    names = {row["name"] for row in found["fit"]["parameters"]}
    assert {"Pot.log_f.deviations[2025]", "recruitment.deviations[2025]"} <= names
    assert found["biomass"][-1]["year"] == 2025


def test_a_catch_left_blank_or_forgotten_is_reported(cli):
    cli("import", EXAMPLE, "-o", "new")
    assert "is missing" not in cli("ofl", "new", "--at", "start").err
    edit("new/Trawl_discarded_catch.csv", "2006,68.3", "2006,NA")
    edit("new/stock.yaml", "season: 2025/26", "season: 2026/27")
    said = " ".join(cli("ofl", "new", "--at", "start").err.split())
    assert "Trawl: the catch of 2006 is missing, so F is 0" in said
    for name in ("Trawl_discarded", "Pot_retained", "Pot_discarded"):
        assert f"{name}_catch.csv, line 21: there is no row for 2025" in said


@pytest.mark.parametrize(
    "command",
    [
        ["advance", EXAMPLE, "new", *AT],
        ["simulate", EXAMPLE, "-o", "new", *AT],
        ["init", "new", "--from", EXAMPLE],
    ],
)
def test_commands_that_write_a_stock(cli, command):
    assert cli(*command).code == 0
    assert cli("ofl", "new", "--at", "start", *JSON).json["name"].startswith("Simulated king crab")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_damage_gives_a_result_or_a_refusal(cli, mine, seed):
    chance = random.Random(seed)
    for _ in range(FUZZ_ROUNDS):
        path = mine / chance.choice(
            ["sim.ctl", "sim.ctl", "sim.ctl", "sim.dat", "sim.prj", "gmacs.dat", "gmacs.par"]
        )
        text = path.read_text()
        bare = re.sub("#.*", "", text)
        word = chance.choice(list(re.finditer(r"\S+", bare))[: chance.choice([40, 9999])])
        new = chance.choice(
            [
                "",
                "0",
                "1",
                "-1",
                "2",
                "3",
                "5",
                "11",
                "0.5",
                "1e9",
                "1e300",
                "nan",
                "x",
                "2010",
                "1 1",
            ]
        )
        path.write_text(bare[: word.start()] + new + bare[word.end() :])
        run = cli("ofl", mine, *AT)
        assert run.code == 0 or run.refused("Error: "), (path.name, word, new)
        path.write_text(text)
