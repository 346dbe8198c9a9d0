"""Projections, peels, Francis weights and the bridge follow the rules of the assessment."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from helpers import edit
from next_season import (
    AT_PAR,
    AT_START,
    JSON,
    SIMULATED,
    advanced_model,
    append,
    drop_lines,
    gmacs_folder,
    named,
    repeat_last_row,
    words,
)

MEAN = ("--recruitment", "mean")
STATE = """harvest_strategy:
  inputs: {males: {model: {from_length: 130, measure: biomass}}}
  of: males
  rate: {by: males, steps: [{at: 0 t, rate: 0.3}]}"""


def project(cli, stock, *options, at=AT_PAR):
    return cli("project", stock, *at, *options, *JSON).json


def by_strategy(found, key, year):
    return [each["years"][year][key]["median"]["t"] for each in found["strategies"]]


@pytest.mark.slow
def test_the_projected_abc_is_the_one_that_ofl_sets(cli):
    abc = ("--set", "abc={p_star: 0.3, extra_sigma: 0.4, buffer: 0}")
    now = cli("ofl", SIMULATED, *abc, *JSON).json
    assert now["abc"]["t"] == approx(872, abs=0.5)
    found = project(cli, SIMULATED, *abc, "--rules", "abc,ofl", "--years", 1, "--draws", 51, at=())
    at_abc, at_ofl = by_strategy(found, "catch", 0)
    assert at_abc / at_ofl == approx(now["abc"]["t"] / now["ofl"]["t"])
    assert cli("project", SIMULATED, *AT_PAR, "--set", "abc=null", "--rules", "abc").refused(
        "sets no ABC"
    )


@pytest.mark.parametrize(("limit", "tonnes"), [("abc", 819.41), ("ofl", 1092.55)])
@pytest.mark.parametrize("bycatch", [1, 3])
def test_a_limit_is_on_the_total_dead_catch(cli, limit, tonnes, bycatch):
    found = project(
        cli, SIMULATED, *MEAN, "--f", 0.6, "--at-most", limit, "--bycatch", bycatch, "--years", 1
    )
    assert by_strategy(found, "catch", 0) == approx([tonnes], abs=0.01)


@pytest.mark.slow
def test_the_state_s_rule_is_held_too(cli):
    cli("import", SIMULATED, *AT_PAR, "-o", "s")
    append("s/stock.yaml", STATE)
    free = project(cli, "s", *MEAN, "--rules", "state", "--years", 1, at=AT_START)
    assert by_strategy(free, "catch", 0)[0] > 1093
    assert named(free, "tac-above-limit")
    held = project(
        cli, "s", *MEAN, "--rules", "state", "--at-most", "abc", "--years", 1, at=AT_START
    )
    assert (by_strategy(held, "catch", 0), named(held, "tac-above-limit")) == (
        approx([819.41], abs=0.01),
        [],
    )


def test_tmin_allows_no_fishing_at_all(cli):
    options = (*MEAN, "--f", 0, "--set", "ofl.spawning_share=0.84")
    times = project(cli, SIMULATED, *options)["rebuilding"]
    assert (times["tmin"], list(times["tmax"].values())) == (10, [10, 10, 10])
    assert times["tmin_with_bycatch"] == 11
    assert list(times["tmax_with_bycatch"].values()) == approx([25.4, 22, 16], abs=0.05)
    assert "leads to a different Tmax" in words(cli("project", SIMULATED, *AT_PAR, *options).out)


def test_tmin_is_counted_from_the_plan_s_first_year(cli):
    options = (*MEAN, "--set", "ofl.spawning_share=0.84")
    later = project(cli, SIMULATED, *options, "--plan-start", "2027/28")["rebuilding"]
    # Two years at the ABC leave more crab than there are now, and fewer than no fishing would.
    assert (later["first_year"], 8 <= later["tmin"] < 10) == (2027, True)
    assert cli("project", SIMULATED, *AT_PAR, "--plan-start", 2028).refused("within 2 years")


def test_a_stock_that_is_overfished_is_not_approaching_it(cli):
    options = ("--set", "ofl.spawning_share=0.9", *MEAN, "--f", 0, "--years", 3)
    found = project(cli, SIMULATED, *options)
    assert (found["overfished"], found["approaching_overfished"]) == (True, False)
    assert found["strategies"][0]["approaching_overfished"] is False
    text = words(cli("project", SIMULATED, *AT_PAR, *options).out)
    assert (text.count("already overfished"), "is approaching overfished" in text) == (2, False)


def test_approaching_is_the_chance_within_two_years():
    from crabsafe.analyses.projection import _approaching

    # Neither year alone has an even chance, but three of five paths fall below in one of them.
    status = np.array([[0.4, 0.6], [0.4, 0.6], [0.6, 0.4], [0.6, 0.6], [0.6, 0.6]])
    assert [_approaching({"status": status}, x) for x in (False, True, None)] == [True, False, None]


def test_the_years_of_a_curve_set_only_its_sd(cli):
    options = ("--recruitment", "ricker", "--recruitment-years", "2005-2010", "--draws", 9)
    assert "2005/06-2010/11 set only the SD" in project(cli, SIMULATED, *options)["notes"][1]


def test_a_prj_s_constant_recruitment(cli):
    folder = gmacs_folder(("sim.prj", "1 6  #", "4 6  #"), ("sim.prj", "2000 0.6", "500 0.6"))
    assert by_strategy(project(cli, folder), "mmb", -1)[:2] == approx([3410.0, 1101.1], abs=0.1)


def test_a_prj_s_fixed_bmsy_and_state_rule(cli):
    folder = gmacs_folder(
        ("sim.prj", "1 1 -1", "1 1 6000"), ("sim.prj", "0 0 0  # no", "1 1 2 0.0017 0.0019  #")
    )
    found = project(cli, folder, *MEAN)
    assert (found["bmsy"]["t"], found["strategies"][1]["year_rebuilt"]) == (6000, None)
    (warning,) = named(found, "unused-setting")
    assert (warning["line"], "'harvest_strategy'" in warning["text"]) == (28, True)
    assert not named(cli("ofl", folder, *AT_PAR, *JSON).json, "unused-setting")
    cli("import", folder, *AT_PAR, "-o", "imported")
    assert named(project(cli, "imported", *MEAN, at=AT_START), "unused-setting")


def test_a_prj_s_own_years_for_projections(cli):
    folder = gmacs_folder(
        ("sim.prj", "0  # growth\n0 0  # selectivity\n1 6", "2010\n2005 2014\n1 6")
    )
    found = project(cli, folder, *MEAN)
    last_mmb, first_catch = by_strategy(found, "mmb", -1)[2], by_strategy(found, "catch", 0)[2]
    assert (first_catch, last_mmb) == approx((1672.3, 2625.4), abs=0.1)
    assert by_strategy(found, "ofl", 0)[2] == approx(1092.5, abs=0.1)
    assert "--set projection.growth_year=2010" in named(found, "unused-setting")[0]["text"]


def peels(cli, folder):
    return cli("diagnose", folder, "--peels", 3, *JSON).json["retrospective"]


def test_a_peel_has_no_later_tags(cli):
    tags = (
        "3 4\n5 1 5 1 1 1 2024 150\n5 1 6 1 1 1 2024 30\n6 1 6 1 1 1 2024 180\n6 1 7 1 1 1 2024 15"
    )
    found = peels(cli, gmacs_folder(("sim.dat", "0 0  # no growth data", tags)))
    assert [x["mmb"]["t"] for x in found["peels"]] == approx([4222.7, 3053.4, 2498.0], abs=0.1)


def test_a_peel_moves_the_last_recruit_deviation_back(cli):
    found = peels(cli, gmacs_folder(("sim.ctl", "2005 2024  # the", "2005 2022  # the")))
    assert [x["mmb"]["t"] for x in found["peels"]] == approx([4059.4, 3321.1, 1962.4], abs=0.1)
    assert found["mohns_rho"] == approx(-0.137, abs=0.0005)


@pytest.mark.slow
def test_a_peel_of_an_advanced_stock_is_last_year_s_assessment(cli):
    (peel,) = cli("diagnose", advanced_model(cli), "--peels", 1, *JSON).json["retrospective"][
        "peels"
    ]
    assert (peel["ofl"]["t"], peel["mmb"]["t"]) == approx(
        (1092.5455, 3948.529), rel=1e-4
    )  # GMACS's


def test_francis_weights_allow_for_a_multiplier_and_for_few_years(cli):
    folder = gmacs_folder(
        ("sim.ctl", "1 0.1 5 0 0.1 5 -1  # sample", "0.25 0.1 5 0 0.1 5 -1  # sample")
    )
    found = cli("diagnose", folder, "--francis", *JSON).json["francis"]
    assert found["weights"][-1]["Survey_lengths"] == approx(3.1, abs=0.05)
    assert found["refits"][-1]["ofl"]["t"] == approx(1084, abs=1)
    folder = gmacs_folder(("sim.dat", "21 20 20", "21 20 3"), name="few")
    drop_lines(folder / "sim.dat", r"20([01]\d|2[01]) 2 1 1 0 0 0 200")
    result = cli("diagnose", folder, "--francis", *JSON).json
    assert "Pot_total_lengths" not in result["francis"]["weights"][-1]
    assert "the variance of 3 residuals" in named(result, "francis")[0]["text"]


@pytest.mark.slow
def test_the_bridge_of_a_model(cli):
    advanced_model(cli)
    result = cli("compare", "old", "new", *JSON).json
    labels = [step["label"] for step in result["bridge"]]
    assert labels == ["The new season, with its catch", "New indices", "Reference years"]
    assert [step["ofl"]["t"] for step in result["bridge"]] == approx([942, 657, 673], abs=0.5)
    assert [step["bmsy"]["t"] for step in result["bridge"][1:]] == approx([3703, 3587], abs=0.5)


@pytest.mark.slow
def test_the_bridge_shows_revisions_and_keeps_to_a_few_steps(cli):
    advanced_model(cli)
    edit("new/Pot_retained_catch.csv", "2024,1291.6", "2024,1300")
    edit("new/Pot_total_lengths.csv", "2024,200", "2024,150")
    for file in Path("new").glob("*lengths.csv"):
        repeat_last_row(file)
    for old, new in (
        ("alpha: 0.1", "alpha: 0.05"),
        ("beta: 0.25", "beta: 0.2"),
        ("buffer: 0.25}", "buffer: 0.2}"),
    ):
        edit("new/stock.yaml", old, new)
    result = cli("compare", "old", "new", *AT_START, *JSON).json
    assert [step["label"] for step in result["bridge"]] == [
        *("Revised data", "The new season, with its catch", "New indices", "New lengths"),
        *("Reference years", "Other settings"),
    ]
    assert (
        len(cli("compare", "old", "new", "--each", *AT_START, *JSON).json["bridge"])
        == 2 + 1 + 1 + 3 + 2 + 3
    )
    text = words(cli("compare", "old", "new", *AT_START).out)
    assert "2024/25 value revised 1,291.6 1,300" in text
    (lengths,) = [x for x in result["data"] if x["kind"] == "revised" and x["what"] == "lengths"]
    assert (lengths["year"], lengths["part"], lengths["old"], lengths["new"]) == (
        2024,
        "sample size",
        200,
        150,
    )
