"""How the summary ends, for a person and for a script."""

import csv
import io
from math import exp, log, sqrt
from pathlib import Path
from statistics import NormalDist

import pytest
from pytest import approx

import crabsafe
from crabsafe.output.numbers import both

from helpers import BUNDLED, ROOT, edit
from next_season import JSON, MSST, tier_4, words

SCENARIOS = [
    (stock, scenario)
    for stock in BUNDLED
    for scenario in (None, *crabsafe.load(ROOT / "stocks" / stock).spec.scenarios)
]
FIXED = "ofl.level_c={rule: fixed, amount: 5 t}"


def ending(run):
    return run.out.split("\n\n")[-1].splitlines()


@pytest.mark.parametrize(("stock", "scenario"), SCENARIOS)
def test_every_bundled_summary_ends_in_three_lines(stock, scenario):
    result = crabsafe.ofl(stock, scenario=scenario, explain=True)
    limits, status, spread = result.text().split("\n\n")[-1].splitlines()
    assert f"OFL {both(result.ofl)}" in limits and "ABC" in limits
    assert "overfishing" in status
    assert spread.startswith(("Bootstrap: ", "Distribution: "))


def test_the_first_commands_ending(cli):
    limits, status, spread = ending(cli("ofl", "aigkc"))
    assert limits == "2015/16: OFL 12.53 million lb (5,685 t); ABC 9.40 million lb (4,264 t)."
    assert status == "Tier 5. 2014/15: overfishing not judged. 2013/14: no overfishing."
    assert spread.startswith("Bootstrap: SD 1.19 million lb, CV 0.09, 95% interval")  # closed form
    assert ending(cli("bootstrap", "aigkc")) == [limits, status, spread]


def test_an_earlier_seasons_overfishing_is_not_lost(cli):
    tier_4("history: {unit: t, seasons: {2023/24: {ofl: 200}}}")
    status = " ".join(ending(cli("ofl", "s"))[1:-1])
    assert status.endswith("2024/25: overfished; overfishing not judged. 2023/24: overfishing.")


def test_a_ratio_is_not_rounded_onto_a_threshold(cli):
    """Before its catch, the stock is at 0.998 of B_MSY."""
    survey = 0.998 * 2 * MSST * exp(0.105)
    edit(tier_4() / "survey.csv", "2025,2000", f"2025,{survey}")
    assert "Tier 4b, 0.998 of B_MSY" in cli("ofl", "s", "--set", "ofl.status_at=before-catch").out


def test_the_json_has_the_bootstrap(cli):
    found = cli("ofl", "aigkc", *JSON).json["bootstrap"]
    whole = cli("bootstrap", "aigkc", *JSON).json
    assert found["sd"]["lb"] == approx(1_186_131, rel=0.01)  # the closed form
    assert (found["sd"], found["cv"]) == (whole["sd"], whole["cv"])
    assert (found["low"], found["high"]) == (
        whole["quantiles"]["0.025"],
        whole["quantiles"]["0.975"],
    )
    assert all(x["bootstrap"] for x in cli("ofl", "aigkc", "--all-scenarios", *JSON).json)


def test_the_csv_says_which_season_each_verdict_is_about(cli):
    *_, last, now = csv.DictReader(io.StringIO(cli("ofl", tier_4(), "--format", "csv").out))
    assert (now["name"], now["buffer"], now["season"]) == ("Made-up crab", "0.25", "2025/26")
    assert float(now["ratio"]) == approx(float(now["mmb_t"]) / (2 * MSST))
    assert (now["overfished"], now["overfished_season"]) == ("true", "2024/25")
    assert (now["overfishing"], now["overfishing_season"]) == ("", "")
    assert (last["overfishing"], last["overfishing_season"]) == ("false", "2024/25")
    assert last["above_abc"] == "false"


def test_a_withheld_bootstrap_is_said_to_be(case):
    name = "withheld-bootstrap-unsaid"
    assert ending(case(name, "ofl ."))[-1].startswith("Bootstrap: withheld")
    assert case(name, "ofl . --format json").json["bootstrap"] is None
    out = case(name, "bootstrap .").out
    assert "is withheld" in out and "Conf." not in out
    case(name, "report . -o chapter.md")
    assert "The distribution is withheld" in Path("chapter.md").read_text("utf-8")


def chance_of_opening(survey):
    """MMB at mating, with no catch, is above a quarter of B_MSY. The survey's CV is 0.2."""
    least = 0.25 * 2 * MSST * exp(0.105)
    return 1 - NormalDist(log(survey), sqrt(log(1.04))).cdf(log(least))


@pytest.mark.parametrize("survey", [550, 800])
def test_a_spread_from_draws_above_level_c(cli, survey):
    edit(tier_4() / "survey.csv", "2025,2000", f"2025,{survey}")
    other = cli("ofl", "s", "--set", FIXED, *JSON).json["bootstrap"]["other_level"]
    assert other["share"] == approx(chance_of_opening(survey), rel=0.1)
    assert (other["closed"], other["ofl_elsewhere"]["t"]) == (False, 5)
    line = ending(cli("ofl", "s", "--set", FIXED))[-1]
    assert "5.00 t in every draw at level c" in line and "CV" not in line
    out = words(cli("bootstrap", "s", "--set", FIXED).out)
    assert "(5.00 t) in all draws at level c" in out
    assert ("quantile" in out) == (chance_of_opening(survey) > 0.025)


def test_a_spread_from_draws_at_level_c(cli):
    edit(tier_4() / "survey.csv", "2025,2000,0.2", "2025,960,0.02")
    line = ending(cli("ofl", "s", "--set", "ofl.level_c={rule: fixed, amount: 100 t}"))[-1]
    assert line.endswith("of draws close the fishery.") and "CV" not in line


@pytest.mark.slow
def test_a_chapter_has_no_empty_histogram(cli):
    cli("report", "pibkc", "--scenario", "random-effects", "-o", "chapter.md")
    chapter = Path("chapter.md").read_text("utf-8")
    assert "3,971 lb (1.80 t) in all draws at level c" in chapter
    assert "Histogram" not in chapter and "% quantile" not in chapter


@pytest.mark.parametrize(
    "command",
    [
        "ofl pibkc --format json",
        "ofl pibkc -o limits.csv",
        "sensitivity pibkc --format csv",
        "compare pibkc:all-years pibkc --format json",
        "bootstrap --draws 9 --format json",
    ],
)
def test_a_script_is_told_that_it_got_a_bundled_stock(cli, command):
    Path("pibkc").mkdir()  # with no spec in it
    run = cli(*command.split())
    assert "pibkc is a bundled example, of the season 2009/10" in run.err


def test_it_is_not_told_so_of_its_own(cli, copy_of):
    copy_of("pibkc", "pibkc")
    assert cli("ofl", "pibkc", "--strict", *JSON).err == ""
    run = cli("ofl", "aigkc", "--scenario", "2011-12", "--strict", *JSON)
    assert (run.code, "of the season 2011/12" in run.err) == (0, True)
