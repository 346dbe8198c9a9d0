"""The loop against `project`, `ofl`, and itself."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import crabsafe
from crabsafe.models.estimation import compiler, replicates
from crabsafe.models.evaluation.refits import Refits

from helpers import EXAMPLES, rows

GMACS, EXAMPLE = EXAMPLES / "simulated-gmacs", EXAMPLES / "simulated-strategies"
STATE = {
    "inputs": {"males": {"model": {"sex": "male", "mature": True, "measure": "biomass"}}},
    "of": "males",
    "rate": {"by": "males", "slope": [{"at": "0 t", "rate": 0}, {"at": "9000 t", "rate": 0.2}]},
}
MODEL, SURVEY = {"assessment": "base"}, {"assessment": "tier4"}


def plain(folder="plain"):
    """The example, without its own evaluation."""
    spec = shutil.copytree(EXAMPLE, Path(folder), dirs_exist_ok=True) / "stock.yaml"
    spec.write_text(re.sub(r"(?s)evaluation:.*?\n\n", "", spec.read_text()))
    return spec.parent


def results(stock, strategies, truth=None, more=None, years=4, replicates=2, **options):
    evaluation = {"strategies": strategies, "truths": {"so": truth}}
    overrides = {"evaluation": evaluation, **(more or {})}
    found = crabsafe.evaluate(
        stock, years=years, replicates=replicates, overrides=overrides, **options
    )
    return found.data.results


def table(years, keys=("mmb", "catch", "retained", "ofl", "abc")):
    bands = [[x for key in keys for x in vars(getattr(row, key)).values()] for row in years]
    return np.c_[bands, [(row.f, row.p_above_bmsy, row.p_below_msst) for row in years]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rules", "projected"),
    [
        ("abc", {"rules": "abc"}),
        ("ofl", {"rules": "ofl"}),
        ("state", {"rules": "state"}),
        (["abc", "state"], {"rules": "state", "at_most": "abc"}),
    ],
)
def test_perfect_is_project_draw_for_draw_and_so_are_errors_of_nothing(rules, projected):
    more = {
        "harvest_strategy": STATE,
        "abc.rule": {"currency": "mmb", "spawning_share": 0.4},
        "projection.die_off": {"probability": 0.2, "mortality": 1},
        "projection.recruitment": "ricker",
    }
    strategies = {
        "known": {"assessment": "perfect", "rules": rules},
        "no error": {"assessment": "errors", "rules": rules, "errors": {"sd": 0}},
    }
    (theirs,) = crabsafe.project(
        GMACS, years=8, draws=41, overrides=more, **projected
    ).data.strategies
    for ours in results(GMACS, strategies, more=more, years=8, replicates=41):
        assert table(ours.years) == approx(table(theirs.years), rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "at_ofl", "at_abc"),
    [("eag", 6729.56, 8026.94), ("bbrkc", 18524.41, 21770.85), ("smbkc", 2915.74, 3297.36)],
)
def test_where_a_century_of_perfect_limits_ends(reference, name, at_ofl, at_abc):
    strategies = {rule: {"assessment": "perfect", "rules": rule} for rule in ("ofl", "abc")}
    unit = {"weight_unit": "t"} if name == "smbkc" else {}
    stock, mean = reference / "public/gmacs" / name, {"projection": {"recruitment": "mean"}}
    found = results(stock, strategies, mean, years=100, replicates=1, at="gmacs.par", **unit)
    assert [x.years[-1].mmb.median for x in found] == approx([at_ofl, at_abc], abs=0.01)


def written_ofl(stock, strategy, years=6, **options):
    """The last OFL of the loop, and that of `ofl` on the folder, which masks nothing."""
    (result,) = results(
        stock, {"it": strategy}, years=years, replicates=1, save_stock="one", **options
    )
    assert (result.fits.tried, result.fits.failed) == (years - 1, 0)
    own = crabsafe.ofl("one", starts=1)
    assert own.stock.spec.season.year == result.years[-1].year
    assert (
        own.ofl,
        own.abc if not own.stock.spec.abc.p_star else result.draws["abc"][0, -1],
    ) == approx((result.draws["estimated_ofl"][0, -1], result.draws["abc"][0, -1]), rel=1e-4)
    assert f"gave an OFL of {own.ofl:,.0f}"[:-1] in Path("one/README.md").read_text()
    return result


def with_closures(below):
    rule = STATE | {"closed_below": {"males": below}}
    return MODEL | {"rules": ["abc", "state"], "harvest_strategy": rule}


@pytest.mark.slow
class TestOneReplicateAsAStock:
    def test_a_survey(self):
        written_ofl(GMACS, SURVEY)

    @pytest.mark.parametrize("name", ["gmacs", "male", "catch-survey", "two-sex", "random-effects"])
    def test_a_model(self, name):
        written_ofl(EXAMPLES / f"simulated-{name}", MODEL, starts=1)

    @pytest.mark.parametrize(("name", "below"), [("gmacs", "7000 t"), ("two-sex", "5200 t")])
    def test_closed_years_are_masks(self, name, below):
        result = written_ofl(EXAMPLES / f"simulated-{name}", with_closures(below), 8, starts=1)
        closed = result.draws["f"][0, :-1] == 0
        assert (closed[:-1] & ~closed[1:]).any()

    @pytest.mark.parametrize("name", ["smbkc", "eag", "bbrkc"])
    def test_an_agency_s_model(self, reference, name):
        unit = {"weight_unit": "t"} if name == "smbkc" else {}
        written_ofl(reference / "public/gmacs" / name, MODEL, 4, **unit)


@pytest.mark.slow
def test_with_precise_data_a_right_model_finds_the_true_stock():
    precise = {"sampling": {name: {"cv_factor": 0.02} for name in ("trawl", "pots")}}
    (result,) = results(plain(), {"it": MODEL}, precise, years=12, replicates=1, save_stock="one")
    true = {int(row["year"]): float(row["mmb_t"]) for row in rows("one/truth.csv")}
    estimated = {x.year: x.estimate for x in crabsafe.ofl("one").biomass if x.year in true}
    assert list(true.values()) == approx(result.draws["mmb"][0, :-1])
    assert estimated == approx(true, rel=0.015)


@pytest.mark.slow
def test_the_first_year_s_limits_are_those_of_ofl():
    strategies = {"base": MODEL, "tier4": SURVEY | {"abc": {"buffer": 0.4, "p_star": 0.45}}}
    for (name, strategy), result in zip(
        strategies.items(), results(GMACS, strategies), strict=True
    ):
        own = crabsafe.ofl(GMACS, scenario=name, overrides={"abc": strategy.get("abc", {})})
        assert result.draws["estimated_ofl"][:, 0] == approx([own.ofl] * 2)
        assert result.draws["abc"][:, 0] == approx([own.abc] * 2)


@pytest.mark.slow
@pytest.mark.parametrize("strategy", [MODEL, SURVEY])
def test_no_estimate_sees_the_future(monkeypatch, strategy):
    """In one run, the recruits of the fourth year on are five times as many."""
    from crabsafe.models.outlook.recruits import Recruits

    (usual,), recruits = results(plain(), {"it": strategy}, years=8), Recruits.__call__
    monkeypatch.setattr(
        Recruits, "__call__", lambda *given: recruits(*given) * (5 if given[1] >= 3 else 1)
    )
    (other,) = results(plain(), {"it": strategy}, years=8)
    same = usual.draws["estimated_ofl"] == other.draws["estimated_ofl"]
    assert same[:, :4].all() and not same[:, 5:].any()
    (shorter,) = results(plain(), {"it": strategy}, years=4)
    assert shorter.draws["estimated_ofl"] == approx(usual.draws["estimated_ofl"][:, :4], rel=1e-4)


@pytest.mark.slow
def test_rows_that_are_later_than_the_season_are_not_seen():
    earlier = {"season": "2021/22", "ofl.recruitment_years": "2005-2018"}
    found = []
    for value in (900, 2700):
        stock = plain(f"with {value}")
        survey = stock / "survey.csv"
        survey.write_text(re.sub(r"(?m)^2023,[^,]*", f"2023,{value}", survey.read_text()))
        seldom = {"sampling": {"trawl": {"every": 4}}}
        found += results(stock, {"it": MODEL}, seldom, earlier, years=5, replicates=1)
    assert found[0] == found[1]


@pytest.mark.slow
def test_neither_another_strategy_nor_the_cores_move_a_result(monkeypatch):
    alone = results(plain(), {"it": MODEL}, replicates=3, jobs=1)
    assert results(plain(), {"first": SURVEY, "it": MODEL}, replicates=3, jobs=2)[1:] == alone
    monkeypatch.setattr("crabsafe.analyses.evaluation.study._WORTH_PROCESSES", -1)
    used, in_processes = [], replicates._in_processes
    monkeypatch.setattr(replicates, "_in_processes", lambda *x: used.append(in_processes(*x)))
    assert results(plain(), {"it": MODEL}, replicates=3, jobs=2) == alone and used


@pytest.mark.slow
def test_strategies_meet_the_same_survey_errors_though_one_closes():
    errors = []
    for i, strategy in enumerate((MODEL, with_closures("90000 t"))):
        results(plain(), {"it": strategy}, replicates=1, save_stock=f"{i}")
        exact = {"sampling": {"survey": {"cv_factor": 0}}}
        results(plain(), {"it": strategy}, exact, replicates=1, years=2, save_stock=f"exact{i}")
        seen = [crabsafe.load(x).series("model.data.survey.series") for x in (f"{i}", f"exact{i}")]
        errors.append(seen[0].values[2026] / seen[1].values[2026])
    assert errors[0] == approx(errors[1], rel=1e-5) != 1


@pytest.mark.slow
def test_the_whole_horizon_compiles_once(monkeypatch):
    crabsafe.ofl(EXAMPLE)
    calls, compile_for = [], compiler.compile_for
    monkeypatch.setattr(
        compiler, "compile_for", lambda *a, **k: calls.append(k["key"]) or compile_for(*a, **k)
    )
    (result,) = results(plain(), {"it": with_closures("5500 t")}, years=7, replicates=3)
    assert 0 < result.measures.p_closed.mean < 1 and len(calls) == 1


@pytest.mark.slow
def test_a_failed_fit_is_counted_and_takes_the_last_limits(monkeypatch):
    estimates = Refits.estimates
    monkeypatch.setattr(
        Refits, "estimates", lambda self, x: None if x.years[-1] == 2027 else estimates(self, x)
    )
    found = crabsafe.evaluate(EXAMPLE, years=4, replicates=2)
    result = found.data.results[1]
    ofl = result.draws["estimated_ofl"]
    assert (result.fits.tried, result.fits.failed) == (6, 2)
    assert (ofl[:, 2] == ofl[:, 1]).all() and (ofl[:, 3] != ofl[:, 2]).all()
    assert any("2 of 6 assessments failed" in warning for warning in found.warnings)
