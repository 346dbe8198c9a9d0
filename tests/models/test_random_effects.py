"""The Laplace approximation, against TMB's fits of one simulated stock; and what goes with it."""

import json

import numpy as np
import pytest

import crabsafe
from crabsafe.models.likelihood.processes import Process
from crabsafe.models.outlook.processes import Seasons
from crabsafe.models.outlook.recruits import Chance, Recruits
from crabsafe.models.outlook.reference_points import Outlook

from documents import text_of
from helpers import EXAMPLES, model_of

pytestmark = pytest.mark.slow

JSON = ("--format", "json")
R, M = "model.recruitment", "natural_mortality.changes.0"
RANDOM = {f"{R}.deviations.random": True}
SD = RANDOM | {f"{R}.log_sd": {"start": -0.5}}
AR1 = SD | {f"{R}.autocorrelation": {"start": 0, "min": -0.99, "max": 0.99}}
YEARLY_M = {f"{M}.random": True, f"{M}.penalty.sd": {"start": 0.4}}
CASES = {
    "penalized": (None, {}),
    "penalized-varying-m": ("varying-m", {}),
    "recruitment-fixed-sd": (None, RANDOM),
    "recruitment-iid": (None, SD),
    "recruitment-ar1": (None, AR1),
    "recruitment-ar1-stationary": (None, AR1 | {f"{R}.stationary": True}),
    "recruitment-iid-m-iid": ("varying-m", SD | YEARLY_M | {f"{R}.autocorrelation": 0}),
    "recruitment-ar1-m-iid": ("varying-m", AR1 | YEARLY_M),
}


@pytest.mark.parametrize("name", CASES)
def test_the_fits_of_tmb(reference, name):
    folder, (scenario, overrides) = reference / "public/random-effects", CASES[name]
    tmb = json.loads((folder / "expected.json").read_text())["cases"][name]
    result = crabsafe.fit(folder, scenario=scenario, overrides=overrides)
    fit = result.model_fit
    assert fit.objective == pytest.approx(tmb["objective"], abs=0.01)
    assert fit.random_effects == tmb.get("random_effects", 0)
    assert sum(fit.components.values()) == pytest.approx(fit.objective)
    ours = {x.name: (x.value, x.se) for x in (*fit.parameters, *fit.estimates)}
    ours |= {str(x.year): (x.mmb, x.mmb_se) for x in fit.population}
    theirs = tmb["parameters"] | {year: x for year, x in tmb["mmb_t"].items() if year != "2025"}
    theirs |= {key.removesuffix("_t"): x for key, x in tmb["not_from_tmb"].items()}
    for key, wanted in theirs.items():
        assert ours[key][0] == pytest.approx(wanted["estimate"], abs=0.02 * wanted["se"]), key
        assert ours[key][1] == pytest.approx(wanted["se"], rel=0.03), key
    assert result.ofl == pytest.approx(tmb["not_from_tmb"]["ofl_t"]["estimate"], rel=0.005)
    if overrides:
        fixed = len(tmb["parameters"]) - tmb["random_effects"]
        assert fit.aic == pytest.approx(2 * tmb["objective"] + 2 * fixed, abs=0.02)
        start = crabsafe.fit(folder, scenario=scenario, overrides=overrides, at="start")
        assert start.model_fit.objective == pytest.approx(tmb["objective_at_start"], abs=0.01)


OWN = EXAMPLES / "simulated-random-effects"


@pytest.fixture(scope="module")
def stock():
    return crabsafe.load(OWN)


def test_an_ar1_density_is_that_of_a_multivariate_normal():
    from scipy.stats import multivariate_normal

    x, years = np.array([0.3, -0.1, 0.4, 0.2]), np.arange(4)
    covariance = 0.5**2 / (1 - 0.6**2) * 0.6 ** np.abs(years[:, None] - years)
    found = Process(np.array([0.5]), np.array([0.6]), True).density(x, np.ones(4))
    assert found == pytest.approx(-multivariate_normal(cov=covariance).logpdf(x))


def test_the_estimates_are_near_what_was_simulated(stock):
    found = {x.name: x for x in crabsafe.fit(stock).model_fit.parameters}
    truth = {
        "recruitment.log_sd": -0.4,
        "recruitment.autocorrelation": 0.3,
        f"{M}.penalty.sd": 0.35,
    }
    for name, value in truth.items():
        assert abs(found[name].value - value) < 2 * found[name].se


def test_a_saved_fit_and_the_chapter_show_what_the_choice_of_m_does(stock, cli):
    first = crabsafe.fit(stock, save="fit.json")
    again = cli("ofl", OWN, "--fit", "fit.json", "--strict", *JSON).json
    assert again["fit"]["objective"] == pytest.approx(first.model_fit.objective, abs=1e-6)
    assert again["fit"]["estimates"][-1]["se"]["t"] == pytest.approx(
        first.model_fit.estimates[-1].se, rel=1e-3
    )
    stated, recent, _ = again["fit"]["mortality_choices"]
    assert stated["ofl"] == pytest.approx(again["ofl"])
    other = crabsafe.ofl(stock, overrides={"ofl.mortality_years": "2020-2024"})
    assert recent["ofl"]["t"] == pytest.approx(other.ofl, rel=1e-4)
    crabsafe.report(stock, output="chapter.md", overrides={"projection.draws": 20})
    assert "What the choice of M does" in text_of("chapter.md")


def test_the_checks_and_the_sampler(stock):
    found = crabsafe.diagnose(stock, peels=2, jitter=2, profile="ofl", self_test=2, hindcast=1).data
    assert not found.failures
    assert found.jitter.gaps == pytest.approx([0, 0], abs=0.001)
    ofl = crabsafe.fit(stock).model_fit.estimates[-1]
    wanted = ofl.value * np.exp(np.array([-1.96, 1.96]) * ofl.se / ofl.value)
    assert [found.profile.low, found.profile.high] == pytest.approx(wanted, rel=0.1)
    own = crabsafe.diagnose(stock, profile="recruitment.log_sd", values=[-0.8, -0.3]).data.profile
    assert all(x.objective > found.jitter.best.objective for x in own.refits)
    sampled = crabsafe.mcmc(crabsafe.load(OWN), chains=2, draws=200, warmup=100).model_fit
    estimates = {x.name: x for x in sampled.parameters}
    for name in ("recruitment.log_sd", "recruitment.autocorrelation"):
        draws = sampled.posterior.draws[name]
        assert abs(np.median(draws) - estimates[name].value) < estimates[name].se
        assert draws.std() == pytest.approx(estimates[name].se, rel=0.35)


def test_a_projection_carries_each_process_on():
    model = model_of(OWN.name, **{f"{M}.penalty.autocorrelation".replace(".", "__"): 0.7})
    x, draws = model.parameters.start.copy(), 4000
    x[model.parameters.names.index(f"{M}[2024]")] = 0.5
    outlook, chance = Outlook(model, np.tile(x, (draws, 1))), Chance.draw(1, 12, draws, 1)
    seasons = Seasons(outlook, chance.processes)
    m = np.log([seasons[year].rates.natural_mortality.ravel() / 0.23 for year in range(12)])
    assert (m[0].mean(), m[0].std()) == pytest.approx((0.7 * 0.5, 0.35), abs=0.02)
    assert (m[-1].mean(), m[-1].std()) == pytest.approx((0, 0.35 / np.sqrt(1 - 0.49)), abs=0.03)
    recruits = Recruits(outlook, model.stock.spec.projected, chance)
    r = np.array([recruits(year, [])[:, 0] for year in (10, 11)])
    assert r.mean() == pytest.approx(np.exp(7.5), rel=0.04)
    assert np.log(r).std() == pytest.approx(np.exp(-0.4) / np.sqrt(1 - 0.09), rel=0.03)
    assert np.corrcoef(np.log(r))[0, 1] == pytest.approx(0.3, abs=0.04)


def yearly(sd, **more):
    penalty = {"sd": {"start": sd}, **more}
    change = {"during": "1990-2024", "effect": "log-factor", "yearly": True, "start": 0}
    return [change | {"random": True, "penalty": penalty}]


def test_an_sd_of_what_does_not_vary_collapses_with_a_warning(cli):
    """Exact data, from a stock whose catchability and selectivity never changed."""
    assert (
        cli(
            "simulate", OWN, "--scenario", "penalized", "--no-fit", "--noise-free", "-o", "exact"
        ).code
        == 0
    )
    changes = {
        "model.surveys.trawl.q": {
            "start": 1,
            "fixed": True,
            "changes": yearly(0.2, autocorrelation={"start": 0.2}),
        }
    }
    changes["model.fleets.pots.selectivity.l50.changes"] = yearly(0.05)
    result = crabsafe.fit(loaded := crabsafe.load("exact", overrides=changes))
    assert result.model_fit.converged
    assert sum("has collapsed to zero" in each for each in result.warnings) == 2
    notes = crabsafe.project(loaded, draws=20, years=2, f=0.2).data.notes
    assert any("pots.selectivity.l50.changes.0" in note for note in notes)


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        (f"{R}.smoothness=1", f"--set {R}.smoothness=0"),
        (f"{M}.penalty.squares=1", "is not a density"),
        (f"{M}.random=false", "Add 'random: true'"),
        (f"{M}.penalty=null", "random deviations need an SD"),
        (f"{M}.penalty.sd={{start: -1}}", f"{M}.penalty.sd"),
        (f"{R}.bias_ramp=[1990, 1995, 2015, 2020]", "Set it to null"),
        (f"{R}.log_numbers.random=true", "only yearly deviations about 0 can be random"),
        ("ofl.mortality_years=null", "State them in 'mortality_years'"),
    ],
)
def test_what_is_refused(cli, setting, said):
    assert cli("fit", OWN, "--set", setting).refused(said)


def test_it_works_on_a_gmacs_folder_and_is_not_exported(cli):
    folder, random = EXAMPLES / "simulated-gmacs", ("--set", f"{R}.deviations.random=true")
    assert cli("fit", folder, *random, *JSON).json["fit"]["random_effects"] > 10
    assert cli("export", folder, *random, "-o", "out").refused("can't express random effects")
