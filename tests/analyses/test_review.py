import json
from pathlib import Path

import jsonschema
import pytest
import yaml
from pytest import approx

from crabsafe.loading.folders import STARTERS

from helpers import EXAMPLES, MADE_UP, ROOT, assess, edit, write

JSON = ("--format", "json")


@pytest.mark.slow
def test_every_bundled_stock_verifies(cli):
    results = cli("verify", *JSON).json
    assert len(results) == 6
    assert all(result["passed"] and len(result["figures"]) >= 4 for result in results)


@pytest.mark.parametrize(
    ("stock", "file", "old", "new"),
    [
        ("aigkc", "harvest.csv", "9257005", "9257105"),
        ("aigkc", "groundfish_bycatch.csv", "75952", "76952"),
        ("aigkc", "crab_fishery_discards.csv", "13824", "13924"),
        ("pibkc", "retained.csv", "10.970", "10.870"),
        ("pirkc", "bycatch_mortality.csv", "12.98", "13.98"),
    ],
)
def test_verify_fails_when_one_catch_is_altered(cli, copy_of, stock, file, old, new):
    edit(copy_of(stock) / file, old, new)
    run = cli("verify", "mine")
    assert (run.code, "DIFFERS" in run.out) == (1, True)


def test_verify_holds_pounds_against_tonnes(cli):
    figure = "published=[{quantity: ofl, printed: [12.53 million lb, 5600 t]}]"
    run = cli("verify", "aigkc", "--set", figure)
    assert (run.code, "lb and tonnes do not convert" in run.out) == (1, True)
    assert cli("verify", "aigkc", "--set", "published=[{quantity: olf, printed: 1 t}]").refused(
        "'ofl'"
    )
    assert cli("verify", "aigkc", "--set", "published=[{quantity: ofl, printed: 1}]").refused(
        "Add the unit"
    )


def test_compare_lists_revisions_and_bridges_them(cli, copy_of):
    folder = copy_of("aigkc")
    edit(folder / "harvest.csv", "12734212", "12844212")
    edit(folder / "stock.yaml", "handling_mortality: 0.8", "handling_mortality: 0.4")
    result = cli("compare", "aigkc", folder, *JSON, "--plot", "bridge.png").json
    (revised,) = result["data"]
    assert (revised["year"], revised["kind"], round(revised["new"]["lb"])) == (
        1985,
        "revised",
        12_844_212,
    )
    assert result["settings"] == [
        {"key": "catch.bycatch.trawl.handling_mortality", "old": "0.8", "new": "0.4"}
    ]
    # 110,000 lb over 11 years; and 73,227 lb of trawl bycatch over 16
    assert [s["change"]["lb"] for s in result["bridge"]] == approx(
        [1.363 * 10_000, -0.4 * 73_227 / 16]
    )


@pytest.mark.parametrize(
    "sides",
    [
        ("aigkc:2008-09", "aigkc"),
        ("aigkc", "2011-12"),
        ("base", "random-effects", "--stock", "pirkc"),
        ("pigkc", "pigkc:pribilof-canyon"),
        ("pirkc", "pirkc:length-based"),
        ("aigkc", "pibkc"),
        ("aigkc", "aigkc"),
    ],
)
def test_the_bridge_sums_to_the_whole_change(cli, sides):
    result = cli("compare", *sides, *JSON).json
    whole = result["b"]["ofl"]["t"] - result["a"]["ofl"]["t"]
    assert sum(step["change"]["t"] for step in result["bridge"]) == approx(whole)


def test_sensitivity_to_any_key(cli):
    vary = (
        "--vary",
        "catch.bycatch.crab.handling_mortality=0.1,0.4",
        "--vary",
        "ofl.retained_years=[1985,1986]",
    )
    runs = cli("sensitivity", "aigkc", *vary, *JSON, "--plot", "s.svg").json["runs"]
    assert [round(1 + run["change"], 2) for run in runs[:2]] == [0.87, 1.27]
    assert runs[2]["ofl"]["lb"] == approx(1.363 * (12_734_212 + 14_738_744) / 2 + 23_358.6, abs=0.1)
    assert cli("sensitivity", "aigkc", "--vary", "abc.buffer=25").refused("write 0.25")


@pytest.mark.slow
def test_the_usual_sensitivities(cli):
    runs = cli("sensitivity", "pirkc", *JSON).json["runs"]
    assert {run["key"] for run in runs} == {
        "natural_mortality",
        "ofl.bmsy_years",
        "Leave out one year",
    }
    without = {r["value"]: r["ofl"]["lb"] for r in cli("sensitivity", "aigkc", *JSON).json["runs"]}
    assert without["1986/87"] == approx(
        1.363 * (11 * 9_178_438 - 14_738_744) / 10 + 23_358.6, abs=1
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", STARTERS)
def test_init_then_advance(cli, method):
    assert cli("init", "a", "--method", method).code == 0
    text = Path("a/stock.yaml").read_text()
    jsonschema.validate(yaml.safe_load(text), json.loads(Path("a/stock.schema.json").read_text()))
    before = cli("ofl", "a", *JSON).json
    assert (before["method"], before["ofl"]["t"] > 0) == (method, True)
    assert cli("advance", "a", "b", *JSON).json["data_to_add"]
    advanced = Path("b/stock.yaml").read_text()
    assert all(line[line.index("#") :] in advanced for line in text.splitlines() if "#" in line)
    assert cli("init", "a").refused("nothing is overwritten")
    assert cli("advance", "a", "b").refused("nothing is overwritten")
    assert Path("a/stock.yaml").read_text() == text


@pytest.mark.parametrize("stock", ["aigkc", "pigkc", "pirkc", "pibkc", "aigkc-east"])
def test_advance_records_this_season_s_limits(cli, stock):
    assert cli("init", "now", "--from", stock).code == cli("advance", "now", "-o", "next").code == 0
    now, later = assess("now"), assess("next")
    assert later.stock.spec.season.year == now.stock.spec.season.year + 1
    assert (later.performance[-2].ofl, later.performance[-2].abc) == approx(
        (now.ofl, now.abc), abs=3e-4
    )
    assert not later.stock.spec.published


def test_advance_keeps_yaml_s_traps_as_written(cli):
    text = MADE_UP["stock_yaml"].replace(
        "2020: {ofl: 100}", "2020: {ofl: 1e2, note: no}\n    2021: {tac: 010}"
    )
    assert cli("advance", write("s", **MADE_UP | {"stock_yaml": text}), "t").code == 0
    *_, older, last, _ = assess("t").performance
    assert (older.ofl, older.note, last.tac, last.ofl) == (100, "no", 10, approx(107.1))


@pytest.mark.slow
def test_the_published_schema_is_current_and_accepts_every_spec(cli):
    schema = cli("schema").json
    published = json.loads((ROOT / "docs/stock.schema.json").read_text())

    def described(whole):
        blocks = whole["$defs"].items()
        return {
            (k, name): x["description"] for k, d in blocks for name, x in d["properties"].items()
        }

    assert described(published) == described(schema)
    validator = jsonschema.Draft202012Validator(published)
    for path in [*ROOT.glob("stocks/*/stock.yaml"), *EXAMPLES.glob("*/stock.yaml")]:
        spec = json.loads(json.dumps(yaml.safe_load(path.read_text())))
        assert [error.message for error in validator.iter_errors(spec)] == []
        assert not validator.is_valid(spec | {"sesaon": 2015})


def test_the_bridge_of_a_tier_5_stock_names_its_reference_years(cli):
    steps = cli("compare", "aigkc:2011-12", "aigkc", "--format", "json").json["bridge"]
    largest = max(steps, key=lambda step: abs(step["change"]["t"]))
    assert largest["label"] == "Reference years: ofl.bycatch.crab.years"
    # From 11,404,685 lb to 12,534,091 lb, both with the ratio unrounded.
    assert largest["change"]["lb"] == approx(12_534_091 - 11_404_685, abs=1)


def test_several_periods_of_tier_5_are_one_step(cli):
    steps = cli("compare", "aigkc:2010-11", "aigkc:2011-12", "--format", "json").json["bridge"]
    assert "Reference years" in [step["label"] for step in steps]


def test_sensitivity_leaves_the_settings_of_prepare_alone(case):
    case("season-with-no-observer", "prepare")
    runs = case("season-with-no-observer", "sensitivity --format json").json["runs"]
    assert runs and not any("prepare" in str(run.values()) for run in runs)
