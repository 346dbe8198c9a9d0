"""`evaluate` as an author uses it: its outputs, its warnings, its refusals and its resuming."""

import json
from pathlib import Path

import pytest
from pytest import approx

import crabsafe
from crabsafe.analyses.evaluation import study
from crabsafe.analyses.evaluation.loop import Trial

from helpers import EXAMPLES, edit, rows
from next_season import JSON, append, words

EXAMPLE, GMACS = EXAMPLES / "simulated-strategies", EXAMPLES / "simulated-gmacs"
SHORT = ("--years", 3, "--replicates", 2)
AT_PAR = (GMACS, "--at", "gmacs.par", *SHORT)
SURVEY = {"strategies": {"survey": {"assessment": "tier4"}}}


def asking(evaluation):
    return "--set", f"evaluation={json.dumps(evaluation)}"


@pytest.mark.slow
def test_the_json_the_csv_and_the_draws_agree(cli):
    run = cli("evaluate", EXAMPLE, *SHORT, *JSON, "--save-draws", "d.csv", "--plot", "figures")
    found, draws = run.json, rows("d.csv")
    assert (found["years"], found["replicates"], found["warnings"]) == (3, 2, [])
    assert [(x["truth"], x["strategy"]) for x in found["results"]][2:4] == [
        ("steady", "model and State"),
        ("die-offs", "survey"),
    ]
    first = found["results"][0]
    assert first["fits"] == {"tried": 4, "failed": 0, "f_capped": 0}
    assert [year["season"] for year in first["years"]] == ["2025/26", "2026/27", "2027/28"]
    each = [sum(float(x["retained_t"]) for x in draws[i : i + 3]) / 3 for i in (0, 3)]
    retained = first["measures"]["retained"]
    assert (retained["mean"]["t"], retained["se"]["t"]) == approx(
        (sum(each) / 2, abs(each[0] - each[1]) / 2)
    )
    cli("evaluate", EXAMPLE, *SHORT, "-o", "out.csv")
    (row,) = (x for x in rows("out.csv")[:9] if x["measure"] == "retained")
    assert (float(row["mean"]), row["unit"]) == (approx(retained["mean"]["t"]), "t")
    assert (len(draws), len(rows("out.csv")), len(list(Path("figures").iterdir()))) == (36, 54, 3)


@pytest.mark.slow
def test_the_chapter_has_it_only_if_asked(cli):
    line = ("report", GMACS, "--at", "gmacs.par", *asking(SURVEY | {"years": 3, "replicates": 2}))
    for name, flags in (("without.md", ()), ("with.md", ["--evaluation"])):
        assert cli(*line, *flags, "-o", name).code == 0
        for phrase in ("# Harvest strategies", "Overfishing (% of years)", "catch against risk"):
            assert (phrase in Path(name).read_text("utf-8")) == bool(flags)


def test_what_a_reader_should_doubt_is_a_warning(cli):
    rule = {"inputs": {"esb": "9 t"}, "of": "esb", "rate": {"by": "esb", "steps": [{"at": "0 t", "rate": 0.1}]}}  # fmt: skip
    strategy = {"assessment": "tier4", "rules": "state", "harvest_strategy": rule}
    sampling = {"Pot": {"cv_factor": 2}, "Survey": {"every": 2}}
    run = cli("evaluate", *AT_PAR, *asking({"strategies": {"it": strategy}, "sampling": sampling}))
    for phrase in (
        "In no truth do recruits depend on MMB",
        "The truth 'base' has GMACS's faults",
        "holds esb at today's value",
        "sampling.Pot: in the truth 'base', no data that a strategy assesses are changed by cv_f",
    ):
        assert phrase in words(run.err)
    assert "Survey_index (every 2 years)" in words(run.out) and "sampling.Survey" not in run.err


def test_a_null_in_a_truth_is_kept_through_set(cli):
    truth = {"model": {"faults": None}, "projection": {"recruitment": "ricker"}}
    run = cli("evaluate", *AT_PAR, *asking(SURVEY | {"truths": {"real": truth}}))
    assert run.code == 0 and "[evaluation]" not in run.err


@pytest.mark.parametrize(
    ("evaluation", "phrase"),
    [
        ({"strategies": {"x": {"assessment": "teir4"}}}, "Did you mean 'tier4'"),
        ({"strategies": {"x": {"assessment": "errors"}}}, "go together"),
        ({"strategies": {"x": {"assessment": "errors", "errors": {"sd": 0.2}}}}, "has no default"),
        ({"strategies": {"x": {"assessment": "base", "rules": "state"}}}, "'harvest_strategy'"),
        ({"strategies": {"x": {"assessment": "base", "abc": {"bufer": 0}}}}, "x.abc.bufer: unkn"),
        ({"sampling": {"Survy": {"every": 2}}}, "Did you mean 'Survey'"),
        ({"truths": {"t": {"sampling": {"Survey": {"every": 0}}}}}, "in the truth 't'"),
        ({"truths": {"t": {"season": "2024/25"}}}, "the stock's own season"),
        ({"large_males": "big"}, "the model has no 'big'"),
        ({"replicates": 9000}, "270,000 assessments, and the limit is 200,000"),
    ],
)
def test_what_is_refused_is_refused_before_any_fit(cli, monkeypatch, evaluation, phrase):
    monkeypatch.setattr("crabsafe.methods.assess", None)
    assert cli("evaluate", GMACS, *asking(evaluation)).refused(phrase)


def test_a_slip_in_a_truth_is_told_at_its_line(cli, copy_of):
    spec = copy_of("simulated-strategies") / "stock.yaml"
    edit(spec, "steepness: 0.7", "steepnes: 0.7")
    line = 1 + spec.read_text().splitlines().index("        steepnes: 0.7")
    assert cli("evaluate", spec).refused(
        f"line {line}, evaluation.truths.die-offs.projection.steep"
    )


def test_other_refusals(cli):
    assert cli("evaluate", "aigkc").refused("this needs a length-based")
    assert cli("evaluate", *AT_PAR, "--save-stock", EXAMPLE).refused("nothing is overwritten")
    perfect = asking({"strategies": {"x": {"assessment": "perfect"}}})
    assert cli("evaluate", *AT_PAR, *perfect, "--save-stock", "new").refused("No strategy assesses")


def test_a_model_that_can_t_be_masked_is_refused(cli):
    fixed = ("--set", "model.fleets.Pot.log_f.deviations.fixed=true")
    assert cli("evaluate", *AT_PAR, *fixed).refused("can't be refitted in a loop")


def test_a_long_run_says_how_long_and_resumes(cli, monkeypatch):
    monkeypatch.setattr(study, "_LONG", 0)
    line = ("evaluate", *AT_PAR[:3], "--years", 4, "--replicates", 30, "--jobs", 1, *asking(SURVEY))
    whole, run, ran = cli(*line), Trial.run, []
    assert "takes about a minute on this machine" in words(whole.err)

    def stopping(self, replicates):
        ran.append(replicates.start)
        if len(ran) == 3:
            raise KeyboardInterrupt
        return run(self, replicates)

    monkeypatch.setattr(Trial, "run", stopping)
    assert cli(*line).code == 130
    again = cli(*line)
    assert (ran, again.out) == ([0, 10, 20, 20], whole.out)
    assert "2 of 3 are kept from an earlier run" in again.err


def test_a_tier_4_scenario_gets_the_true_catches(cli):
    """Its B_MSY and status are of MMB after the catch, so its written stock must have that."""
    crabsafe.import_model(GMACS, "mine")
    catch = {
        "retained": {"file": "Pot_retained_catch.csv", "column": "catch", "unit": "t"},
        "bycatch": {"all": {"file": "other.csv", "column": "t", "unit": "t", "handling_mortality": 0.5}},
    }  # fmt: skip
    Path("mine/other.csv").write_text("year,t\n" + "".join(f"{y},90\n" for y in range(2005, 2025)))
    append("mine/stock.yaml", f"    catch: {json.dumps(catch)}\n")
    edit("mine/stock.yaml", "bmsy_at: survey", "bmsy_at: mating")
    overrides = {"evaluation": SURVEY}
    (result,) = crabsafe.evaluate(
        "mine", at="start", years=4, replicates=1, overrides=overrides, save_stock="one"
    ).data.results
    own = crabsafe.ofl("one")
    assert own.ofl == approx(result.draws["estimated_ofl"][0, -1], rel=1e-5)
    assert [x.total_catch for x in own.catches[-3:]] == approx(result.draws["catch"][0, :3], 1e-5)


@pytest.mark.slow
def test_a_cluster_gives_the_same(cli):
    distributed = pytest.importorskip("distributed")
    line = ("evaluate", EXAMPLE, *SHORT, *JSON)
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **settings) as cluster:
        assert cli(*line, "--cluster", cluster.scheduler_address).json == cli(*line).json
