"""One stock in law from the assessments of its areas. Every stock here is made up."""

import re
import shutil
from math import exp, sqrt
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import crabsafe

from helpers import EXAMPLES, ROOT, assess, edit, write
from next_season import append, words

WHOLE = """\
format: 1
name: Made-up crab
method: sum-of-parts
parts: {east: east, west: west}
abc: {buffer: 0.25}
"""
HEAD = """\
format: 1
name: One area
season: 2025/26
catch: {retained: {file: catch.csv, column: landed, unit: t}}
"""
TIER_5 = HEAD + "tier: 5\nmethod: average-catch\nofl: {retained_years: 2022-2024}\n"
# With no time between survey, fishery and mating, MMB at mating is the survey's less the catch.
TIER_4 = HEAD + (
    "tier: 4\nmethod: survey-biomass\nnatural_mortality: 0.2\n"
    "survey: {mmb: {file: survey.csv, column: mmb, cv_column: cv, unit: t}, smoothing: none}\n"
    "ofl: {bmsy_years: 2022-2023, timing: {survey_to_fishery: 0, fishery_to_mating: 0}}\n"
)
LANDED = {"east": (300, 330, 390), "west": (101, 113, 77)}
SURVEYS = {"east": (4300, 4330, 5390, 6000), "west": (3101, 3113, 1077, 1200)}
BMSY = {"east": 4000, "west": 3000}


def stock(part=TIER_5, more=""):
    for name, landed in LANDED.items():
        catches = "".join(f"{2022 + i},{x}\n" for i, x in enumerate(landed))
        surveys = "".join(f"{2022 + i},{x},0.2\n" for i, x in enumerate(SURVEYS[name]))
        write(
            f"s/{name}",
            stock_yaml=part,
            catch_csv=f"season,landed\n{catches}",
            survey_csv=f"year,mmb,cv\n{surveys}",
        )
    return write("s", stock_yaml=WHOLE + more)


def ofl_under_one_status(biomass, bmsy):
    """The equations of docs/methods.md, solved here apart from the package."""

    def gap(f):
        x = biomass * exp(-f) / bmsy
        return 0.2 * min(1, (x - 0.1) / 0.9) - f

    return biomass * (1 - exp(-brentq(gap, 0, 0.21)))


def test_the_limits_are_the_sum_of_the_parts(cli):
    found = cli("ofl", stock(), "--strict", "--format", "json").json
    assert (found["season"], found["tier"]) == ("2025/26", 5)
    assert (found["ofl"]["t"], found["abc"]["t"]) == approx((340 + 97, 0.75 * 437))
    assert {name: x["ofl"]["t"] for name, x in found["parts"].items()} == approx(
        {"east": 340, "west": 97}
    )
    assert [row["total_catch"]["t"] for row in found["catches"]] == [401, 443, 467]


def test_each_parts_own_status_sets_its_f_and_the_verdict_is_of_the_whole():
    result = assess(stock(TIER_4))
    assert result.ofl == approx(ofl_under_one_status(6000, 4000) + ofl_under_one_status(1200, 3000))
    assert (result.status.bmsy, result.status.msst) == approx((7000, 3500))
    assert result.status.last_mmb == approx(5000 + 1000)
    assert (result.status.overfished, result.parts["west"].status.overfished) == (False, True)
    assert "is overfished" not in words(str(result))


def test_one_status_sets_every_f():
    result = assess(stock(TIER_4), ofl__status="combined")
    assert result.ofl == approx(ofl_under_one_status(7200, 7000))
    assert result.parts["east"].ofl == approx(result.ofl * 6000 / 7200)
    assert result.status.mmb == approx(7200 - result.ofl)


def test_the_distribution_is_that_of_a_sum_of_independent_parts(cli):
    found = cli("bootstrap", stock(), "--format", "json").json
    variance = sum(np.var(landed) / 3 for landed in LANDED.values())
    assert found["sd"]["t"] == approx(sqrt(variance), rel=0.01)
    assert "independent" in found["method"]


def test_p_star_is_a_quantile_of_the_sum():
    """Far above B_MSY, each OFL is a fixed share of a lognormal biomass."""
    folder = stock(TIER_4)
    edit("s/east/survey.csv", "2025,6000", "2025,20000")
    edit("s/west/survey.csv", "2025,1200", "2025,15000")
    noise = np.random.default_rng(5).normal(0, sqrt(np.log(1.04)), (400_000, 2))
    ofls = (1 - exp(-0.2)) * np.exp(noise) @ [20000, 15000]
    result = assess(folder, abc__p_star=0.25)
    assert result.abc == approx(0.75 * np.quantile(ofls, 0.25), rel=0.003)


def test_two_seasons_with_adopted_limits_that_differ(cli):
    history = "history:\n  unit: t\n  seasons:\n    2025/26: {ofl: 420.0, abc: 315.0, tac: 300}\n"
    first = stock(more=history)
    found = cli("ofl", first, "--strict", "--format", "json").json
    assert (found["ofl"]["t"], found["adopted"]["ofl"]["t"]) == approx((437, 420))

    assert cli("advance", first, "second").code == 0
    append("second/east/catch.csv", "2025,330")
    append("second/west/catch.csv", "2025,100")
    second = crabsafe.ofl("second")
    judged = second.performance[-2]
    # 430 t is within the computed OFL, and above the adopted one.
    assert (judged.ofl, judged.total_catch, judged.overfishing) == (420, 430, True)
    assert (second.ofl, second.adopted) == (approx(437), None)

    edit("second/stock.yaml", "  seasons:\n", "  seasons:\n    2026/27: {ofl: 450.0, abc: 340.0}\n")
    assert cli("advance", "second", "third").code == 0
    append("third/east/catch.csv", "2026,348")
    append("third/west/catch.csv", "2026,100")
    rows = crabsafe.ofl("third").performance[-3:-1]
    assert [(x.ofl, x.overfishing, x.above_acl) for x in rows] == [
        (420, True, True),
        (450, False, True),
    ]


def test_no_verdict_rests_on_one_parts_catch():
    folder = stock(TIER_4, more="history: {unit: t, seasons: {2024/25: {ofl: 500}}}\n")
    edit("s/west/catch.csv", "2024,77\n", "")
    result = assess(folder)
    row = result.performance[-2]
    assert (row.total_catch, row.overfishing, result.status.overfished) == (None, None, None)


@pytest.mark.parametrize("marked", ["s/stock.yaml", "s/west/stock.yaml"])
@pytest.mark.parametrize("status", ["by-part", "combined"])
@pytest.mark.parametrize(
    "line", ["ofl s --explain", "ofl s --format json", "ofl s --format csv", "advance s next"]
)
def test_a_confidential_catch_is_not_had_from_the_total(cli, marked, status, line):
    """Twins that differ in that catch alone print the same, but for the files' checksums."""
    printed = []
    for secret in (77, 91):
        shutil.rmtree("next", ignore_errors=True)
        stock(
            TIER_4,
            more=f"ofl: {{status: {status}}}\nhistory: {{seasons: {{2024: {{ofl: 900 t}}}}}}\n",
        )
        append(marked, "confidential: 2024")
        edit("s/west/catch.csv", "2024,77", f"2024,{secret}")
        run = cli(*line.split())
        assert run.code == 0
        printed.append(re.sub("[0-9a-f]{64}", "", run.out + run.err))
    assert printed[0] == printed[1]


def test_a_scenario_chooses_each_parts_scenario():
    folder = stock(
        TIER_5 + "scenarios: {late: {ofl: {retained_years: 2023-2024}}}\n",
        more="scenarios: {mixed: {parts: {east: {scenario: late}}}}\n",
    )
    assert crabsafe.ofl(f"{folder}:mixed").ofl == approx(360 + 97)
    (step,) = crabsafe.compare(folder, f"{folder}:mixed").to_dict()["bridge"]
    assert step["change"]["t"] == approx(20)


@pytest.mark.parametrize(
    ("path", "old", "new", "message"),
    [
        ("west/stock.yaml", "2025/26", "2024/25", "east has 2025/26 and west has 2024/25"),
        ("stock.yaml", "west: west", "west: wset", "parts.west: 'wset' is not a spec"),
        ("stock.yaml", "west: west", "west: .", "has parts of its own"),
        ("stock.yaml", ", west: west", "", "parts"),
        ("stock.yaml", "abc:", "ofl: {status: combined}\nabc:", "east has no status"),
        ("west/catch.csv", "113", "1l3", "west/catch.csv, line 3"),
    ],
)
def test_a_slip_is_named(cli, path, old, new, message):
    edit(stock() / path, old, new)
    assert cli("ofl", "s").refused(message)


def test_a_total_catch_ofl_is_not_added_to_a_retained_one(cli):
    frozen = ROOT / "tests/format1/sum-of-parts.yaml"
    assert cli("ofl", frozen, "--set", "parts.west.scenario=retained").refused("same catch")


def test_a_part_named_twice_is_warned_of(cli):
    edit(stock() / "stock.yaml", "west: west", "west: east")
    assert "[counted-twice]" in cli("check", "s").err


@pytest.mark.parametrize("command", ["fit", "mcmc", "equilibrium", "survey", "export -o x"])
def test_a_command_for_one_model_says_to_name_a_part(cli, command):
    assert cli(*command.split(), stock(TIER_4)).refused("Name a part", "east")


def test_sensitivity_changes_one_part_or_all():
    one = crabsafe.sensitivity(stock(), vary="parts.west.set.ofl.retained_years=2024").to_frame()
    assert list(one["ofl_t"])[-1] == approx(340 + 77)
    # The usual changes include each half of the years, which is taken in both parts at once.
    assert approx(360 + 95) in list(crabsafe.sensitivity("s").to_frame()["ofl_t"])


def test_the_tac_is_the_sum_of_the_parts():
    rule = (
        "harvest_strategy: {source: Made up., inputs: {males: 3000 t}, of: males,\n"
        "  rate: {by: males, steps: [{at: 1000 t, rate: 0.02}]}}\n"
    )
    folder = stock(TIER_5 + rule)
    edit("s/west/stock.yaml", "3000 t", "2000 t")
    assert crabsafe.tac(folder).to_dict()["tac"]["t"] == approx(0.02 * 5000)


def test_prepare_brings_each_part_up_to_date(cli):
    for name in LANDED:
        shutil.copytree(EXAMPLES / "prepare/simulated", f"s/{name}")
    kept = Path("s/west/retained.csv").read_text()
    Path("s/west/retained.csv").write_text("".join(kept.splitlines(keepends=True)[:-1]))
    folder = write("s", stock_yaml=WHOLE)
    assert cli("prepare", folder, "--check").code == 1
    assert cli("prepare", folder).code == 0
    assert Path("s/west/retained.csv").read_text() == kept


def of_two(east, west, entry):
    parts = f"{{east: {{stock: '{east}'{entry}}}, west: {{stock: '{west}'{entry}}}}}"
    return write("s", stock_yaml=WHOLE.replace("{east: east, west: west}", parts))


def twice(model, entry):
    return of_two(model, model, entry)


@pytest.mark.parametrize("status", ["by-part", "combined"])
@pytest.mark.parametrize(
    ("example", "at"),
    [
        ("simulated-gmacs", "gmacs.par"),
        ("simulated-two-sex", "start"),
        ("simulated-male", "start"),
        ("simulated-catch-survey", "start"),
        ("starter-survey-biomass", None),
        ("made-up-survey", None),
    ],
)
def test_two_copies_give_twice_the_ofl(example, at, status):
    one = crabsafe.ofl(EXAMPLES / example, at=at)
    both = assess(twice(EXAMPLES / example, f", at: {at}" if at else ""), ofl__status=status)
    assert (both.ofl, both.status.mmb) == approx((2 * one.ofl, 2 * one.status.mmb), rel=1e-6)
    assert (both.status.level, both.status.overfished) == (one.status.level, one.status.overfished)


@pytest.mark.parametrize("status", ["by-part", "combined"])
def test_two_copies_are_projected_as_twice_the_stock(status):
    model = EXAMPLES / "simulated-gmacs"
    asked = {"years": 3, "draws": 2, "recruitment": "mean", "f": "0.2", "rules": "ofl,abc"}
    one = crabsafe.project(model, at="gmacs.par", **asked)
    folder = twice(model, ", at: gmacs.par")
    both = crabsafe.project(folder, set={"ofl.status": status}, **asked)
    assert len(both.to_frame()) == len(one.to_frame()) == 9
    for single, double in zip(*(x.to_dict()["strategies"] for x in (one, both)), strict=True):
        for key in ("mmb", "catch", "ofl"):
            medians = [[year[key]["median"]["t"] for year in x["years"]] for x in (single, double)]
            assert medians[1] == approx([2 * x for x in medians[0]], rel=1e-6)


def golden_king_crab(reference):
    east, west = (reference / "public/gmacs" / name for name in ("eag", "wag"))
    return of_two(east, west, ", at: gmacs.par")


@pytest.mark.parametrize(
    ("status", "ofls"),
    [("by-part", (2394.35, 764.65, 3159.00)), ("combined", (2245.45, 892.45, 3137.91))],
)
def test_aleutian_golden_king_crab(reference, status, ofls):
    """The figures of docs/validation.md."""
    result = assess(golden_king_crab(reference), ofl__status=status)
    assert (*(part.ofl for part in result.parts.values()), result.ofl) == approx(ofls, abs=0.005)
    assert result.status.bmsy == approx(11259.16, abs=0.005)
    assert status == "by-part" or result.status.ratio == approx(0.93005, abs=5e-6)


def test_one_model_of_two_areas_gives_each_area(reference):
    result = crabsafe.ofl(reference / "public/gmacs-2026/aigkc-two-area", at="gmacs.par")
    areas = result.areas.values()
    assert sum(area.ofl for area in areas) == approx(result.ofl)
    assert sum(area.mmb for area in areas) == approx(result.status.mmb)
    (warning,) = (x for x in result.warnings if x.name == "area-without-index")
    assert "area_2 has no index after 1998" in warning
