import json
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import fmean, stdev

import numpy as np
import pytest
from pytest import approx

from helpers import EXAMPLES, assess, edit, rows

TWO_SEX, MALE, STAGES = (EXAMPLES / f"simulated-{x}" for x in ("two-sex", "male", "catch-survey"))
JSON = ("--format", "json")


@pytest.mark.slow
def test_fit_reports_and_draws(cli):
    out = " ".join(cli("fit", TWO_SEX, "--starts", 3, "--plot", "figures").out.split())
    for phrase in (
        "Converged yes",
        "Hessian positive definite yes",
        "lengths_male",
        "F_35%",
        "male.growth.a",
    ):
        assert phrase in out
    assert len(list(Path("figures").glob("*.png"))) == 9


@pytest.mark.slow
def test_the_bundled_model_says_that_it_has_no_length_data(cli):
    run = cli("ofl", "pirkc", "--scenario", "length-based")
    assert (run.code, "This model has no length data" in run.out) == (0, True)


def test_a_fit_that_does_not_converge_gives_no_ofl(cli):
    # Two catchabilities for a survey with no data can't be told apart.
    unseen = ("--set", "model.surveys.unseen={selectivity: 1, q: {start: 1}}", "--starts", 1)
    run = cli("fit", STAGES, *unseen, *JSON, "--save", "fit.json")
    result = json.loads(run.out)
    assert (run.code, result["fit"]["converged"]) == (1, False)
    assert [result[key] for key in ("ofl", "abc", "status")] == [None] * 3
    assert result["fit"]["optima"][0]["ofl"] is None
    assert result["fit"]["poorly_identified"] == ["unseen.q"]
    assert not Path("fit.json").exists()
    assert "no OFL" in cli("ofl", STAGES, *unseen).out
    assert [cli(command, STAGES, *unseen).code for command in ("bootstrap", "diagnose")] == [1, 1]


@pytest.mark.slow
def test_a_saved_fit_is_reused_only_while_its_inputs_are_unchanged(cli, copy_of):
    folder = copy_of("simulated-catch-survey")
    first = cli("fit", folder, "--starts", 3, "--save", "fit.json", *JSON).json
    again = cli("ofl", folder, "--fit", "fit.json", "--set", "abc.buffer=0.5", *JSON).json
    assert (again["ofl"], again["fit"]["optima"][0]["starts"]) == (first["ofl"], 3)
    edit(folder / "trawl_p1.csv", "2010,", "2010,1")
    stale = cli("ofl", folder, "--fit", "fit.json", *JSON)
    assert "was not used" in stale.err
    assert stale.json["ofl"] != first["ofl"]
    edit("fit.json", '"crabsafe_fit":1', '"crabsafe_fit":2')
    assert cli("ofl", folder, "--fit", "fit.json").refused("crabsafe_fit", "upgrade")


@pytest.mark.slow
def test_mcmc(cli):
    hessian = cli("fit", TWO_SEX, *JSON).json
    options = ("--chains", 2, "--draws", 400, "--save", "fit.json", "--save-draws", "draws.csv")
    result = cli("mcmc", TWO_SEX, *options, "--plot", "posterior.png", *JSON).json
    draws = rows("draws.csv")
    ofls = [float(row["ofl_t"]) for row in draws]
    assert list(draws[-1].items())[:3] == [(".chain", "2"), (".iteration", "400"), (".draw", "800")]
    # This posterior is close to normal, so the delta method checks the sampler, and it the delta method.
    normal = hessian["fit"]["estimates"][-1]
    assert fmean(ofls) == approx(normal["value"]["t"], abs=normal["se"]["t"] / 2)
    assert stdev(ofls) == approx(normal["se"]["t"], rel=0.2)
    assert result["abc"]["t"] == approx(0.8 * np.quantile(ofls, 0.49))
    assert result["fit"]["posterior"]["quantities"][-1]["r_hat"] < 1.02
    later = cli("bootstrap", TWO_SEX, "--fit", "fit.json", *JSON).json
    assert ("posterior" in later["method"], later["abc"]) == (True, result["abc"])


@pytest.mark.slow
def test_mcmc_stops_when_the_ofl_has_mixed(cli):
    options = ("--effective", 500, "--draws", 3000, "--chains", 2, "--save-draws", "draws.csv")
    found = cli("mcmc", TWO_SEX, *options, *JSON).json["fit"]["posterior"]["quantities"]
    (ofl,) = (each for each in found if each["name"] == "ofl")
    assert ofl["ess"] >= 500 and ofl["tail_ess"] >= 400 and ofl["r_hat"] <= 1.01
    assert len(rows("draws.csv")) < 3000


@pytest.mark.slow
def test_short_chains_are_flagged_and_jobs_change_nothing(cli):
    runs = [cli("mcmc", STAGES, "--draws", 15, "--warmup", 10, "--jobs", n, *JSON) for n in (1, 2)]
    assert "Raise --draws" in runs[0].err
    assert runs[0].json == runs[1].json


@pytest.mark.slow
@pytest.mark.parametrize("tuned", [0.1, 0.205, 0.42])
def test_the_sampler_s_step_lets_it_see_each_turn(tuned):
    from numpyro.infer import MCMC, NUTS

    from crabsafe.models.estimation.compiler import jax
    from crabsafe.models.estimation.mcmc import clear_of_a_full_circle

    start = np.random.default_rng(0).standard_normal(300)

    def longest_path(step):
        kernel = NUTS(potential_fn=lambda z: z @ z / 2, step_size=step, adapt_step_size=False)
        chain = MCMC(kernel, num_warmup=0, num_samples=30, progress_bar=False)
        chain.run(jax.random.PRNGKey(0), init_params=start, extra_fields=["num_steps"])
        return step * chain.get_extra_fields()["num_steps"].max()

    assert longest_path(clear_of_a_full_circle(tuned)) < 2 * np.pi < longest_path(tuned) / 2


def test_the_sampler_s_scale_respects_bounds():
    from crabsafe.models.estimation.mcmc import Unbounded

    scale, u = Unbounded(np.array(0.0), np.array(2.0), np.array(0.3)), np.linspace(-4, 6, 21)
    assert ((scale.vector(u) > 0) & (scale.vector(u) < 2)).all()
    assert scale.slope(u) == approx(
        (scale.vector(u + 1e-4) - scale.vector(u - 1e-4)) / 2e-4, rel=1e-4
    )
    assert scale.pull(u) == approx(
        (scale.log_slope(u + 1e-5) - scale.log_slope(u - 1e-5)) / 2e-5, abs=1e-6
    )


@pytest.mark.slow
@pytest.mark.parametrize("example", [TWO_SEX, MALE, STAGES])
def test_each_model_recovers_the_truth_from_exact_data(cli, example):
    test = cli("diagnose", example, "--noise-free", "--starts", 2, *JSON).json["self_test"]
    assert test["failed"] == 0
    assert max(test["median_error"].values()) < 0.01


@pytest.mark.parametrize("example", [TWO_SEX, MALE, STAGES, EXAMPLES / "simulated-strategies"])
def test_the_shipped_data_are_what_simulate_writes(cli, example):
    assert cli("simulate", example, "--no-fit", "--process-sd", 0.4, "-o", "new").code == 0
    assert "simulated" in Path("new/README.md").read_text()
    truth = [Path(folder, "truth.csv").read_text().split() for folder in ("new", example)]
    assert truth[0] == truth[1]
    result = assess("new")
    assert result.biomass[-1].estimate == approx(float(truth[0][-1].split(",")[1]), rel=0.4)
    assert cli("simulate", example, "--no-fit", "-o", "new").refused("nothing is overwritten")


def test_a_simulated_stock_takes_no_real_catch_with_it(cli):
    shutil.copytree(MALE, "mine")
    Path("mine/landed.csv").write_text("year,t\n2022,12.5\n2023,13.5\n")
    with Path("mine/stock.yaml").open("a") as spec:
        spec.write("catch:\n  retained: {file: landed.csv, column: t, unit: t}\n")
    files = []
    for stock, folder in ((MALE, "without"), ("mine", "with")):
        assert cli("simulate", stock, "--no-fit", "-o", folder).code == 0
        files.append({path.name: path.read_bytes() for path in Path(folder).iterdir()})
    assert files[0] == files[1]


@pytest.mark.slow
def test_a_peel_is_the_fit_of_the_season_before(cli):
    found = cli("diagnose", TWO_SEX, "--peels", 2, *JSON).json["retrospective"]
    full = {row.year: row.estimate for row in assess(TWO_SEX).biomass}
    earlier = assess(TWO_SEX, season="2022/23", ofl__bmsy_years="2012-2020").biomass[-1]
    assert (found["peels"][1]["year"], found["peels"][1]["mmb"]["t"]) == (
        2021,
        approx(earlier.estimate, rel=1e-5),
    )
    assert found["mohns_rho"] == approx(
        fmean(p["mmb"]["t"] / full[p["year"]] - 1 for p in found["peels"])
    )


def test_peels_of_a_smoother(cli):
    found = cli("diagnose", "pirkc", "--scenario", "random-effects", "--plot", "p.png", *JSON).json
    earlier = assess("pirkc", "random-effects", season="2014/15", ofl__bmsy_years="1991-2014")
    assert found["retrospective"]["peels"][0]["mmb"]["t"] == approx(earlier.biomass[-1].estimate)
    assert cli("diagnose", "aigkc").refused("no model or smoother")


@pytest.mark.slow
def test_every_check_gives_the_same_for_any_jobs(cli):
    checks = (
        "--peels",
        2,
        "--jitter",
        3,
        "--self-test",
        4,
        "--francis",
        "--profile",
        "natural_mortality",
        "--values",
        "0.15,0.22",
    )
    first, second = (
        cli("diagnose", MALE, *checks, "--starts", 2, "--jobs", n, *JSON).json for n in (1, 2)
    )
    assert first == second
    fixed = assess(MALE, natural_mortality=0.15).fit
    assert first["profile"]["components"][0] == approx(fixed.components, abs=1e-4)
    # The lengths were drawn with the stated sample sizes, so they need little reweighting.
    assert first["francis"]["settled"]
    assert all(0.3 < weight < 5 for weight in first["francis"]["weights"][-1].values())
    assert cli("diagnose", MALE, *checks, "--starts", 1, "--plot", "figures").code == 0
    assert len(list(Path("figures").iterdir())) == 6


def test_francis_by_hand():
    from crabsafe.models.diagnostics.francis import francis_multiplier
    from crabsafe.results.fits import LengthsFit

    # The model's mean is 5 with an SE of 0.5, and the residuals are -2, 0 and 2 of those.
    observed = np.array([[0.6, 0.4], [0.5, 0.5], [0.4, 0.6]])
    fit = LengthsFit(
        "x", [1, 2, 3], np.array([0.0, 10]), observed, np.full((3, 2), 0.5), np.full(3, 100)
    )
    assert francis_multiplier(fit) == approx(1 / 4)


def test_a_failed_replicate_is_counted_and_shown(cli, monkeypatch):
    from dataclasses import replace

    from crabsafe.models.diagnostics import refits as diagnostics

    real, calls = diagnostics.refit, iter([0.0, 1.0, 0.0])
    monkeypatch.setattr(
        diagnostics, "refit", lambda *a, **k: replace(real(*a, **k), max_gradient=next(calls))
    )
    run = cli("diagnose", STAGES, "--self-test", 3, "--jobs", 1)
    assert "1 of 3 did not converge. They are not in the medians: 2." in run.out


def without_jax(*arguments):
    code = "import sys; sys.modules.update(jax=None, scipy=None); import crabsafe.__main__"
    return subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("command", ["fit", "project", "diagnose --peels 1", "mcmc"])
def test_without_jax_a_model_says_why_it_can_t_run(command):
    run = without_jax(*command.split(), STAGES)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "no build for Intel Macs" in run.stderr


@pytest.mark.parametrize(
    "command", ["check pirkc", "ofl pirkc --all-scenarios", "verify aigkc-east"]
)
def test_without_jax_the_scenarios_that_are_models_are_skipped(command):
    run = without_jax(*command.split())
    assert run.returncode == 0
    assert "The scenario 'length-based' is skipped" in run.stderr


@pytest.mark.slow
@pytest.mark.parametrize("growth", [16, {"start": 12}])
def test_nearly_everything_can_be_fixed(growth):
    fixed = {
        "recruitment__numbers": 1e6,
        "recruitment__mean": 10,
        "fleets__directed__f": 0.2,
        "fleets__trawl__f": 0.005,
        "sexes__female__growth__a": 26,
        "sexes__male__growth__a": growth,
    }
    result = assess(TWO_SEX, **{f"model__{key}": value for key, value in fixed.items()})
    assert (result.fit.converged, len(result.fit.parameters)) == (
        True,
        2 + isinstance(growth, dict),
    )
    assert any("retained is fitted badly" in warning for warning in result.warnings)
