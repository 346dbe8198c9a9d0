"""One variance for each observation: in the likelihood, the residuals and Francis's weights."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import crabsafe
from crabsafe.models.diagnostics.data_fits import data_fits
from crabsafe.models.diagnostics.residuals import residuals
from crabsafe.models.diagnostics.simulate import simulate, varied
from crabsafe.models.estimation.laplace import Marginal
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.model import Model

from helpers import EXAMPLES

pytestmark = pytest.mark.slow

JSON = ("--format", "json")
GMACS, MALE = EXAMPLES / "simulated-gmacs", EXAMPLES / "simulated-male"
RANDOM = EXAMPLES / "simulated-random-effects"


def model_with(component, **settings):
    overrides = {f"model.data.{component}.{key}": x for key, x in settings.items()}
    return Model(crabsafe.load(MALE, overrides=overrides))


def rise_of_objective(model, name, observed):
    """When these are observed in place of what the model expects."""
    x = model.parameters.start

    def part(values):
        data = model.observations | {name: replace(model.observations[name], observed=values)}
        return model.components(x, model.arrays(data))[name]

    return part(observed) - part(model.predictions(x)[name])


@pytest.mark.parametrize(
    "settings",
    [
        {"weight": 16},
        {"emphasis": 3},
        {"weight": 2, "emphasis": 0.5, "added_cv": 0.3, "extra_cv": 0.1},
        {"adjust": [{"years": "2010-2012", "weight": 5}]},
    ],
)
def test_an_index_one_sd_off_adds_a_half_to_the_objective(settings):
    model = model_with("cpue", **settings)
    (fit,) = (x for x in data_fits(model, model.parameters.start)[0] if x.name == "cpue")
    rise = rise_of_objective(model, "cpue", fit.predicted * np.exp(fit.sigma))
    assert rise == approx(len(fit.years) / 2)


@pytest.mark.parametrize(
    "settings",
    [
        {"weight": 4, "emphasis": 3},
        {"log_multiplier": {"start": 0, "changes": [{"during": "2015-2023", "start": -1}]}},
    ],
)
def test_a_small_misfit_of_lengths_adds_half_its_chi_square(settings):
    model = model_with("lengths_total", likelihood="multinomial-deviance", **settings)
    fit = data_fits(model, model.parameters.start)[1][-1]
    observed = fit.predicted * (1 + 1e-3 * np.linspace(-1, 1, fit.predicted.shape[1]))
    observed /= observed.sum(axis=1, keepdims=True)
    pearson = replace(fit, observed=observed).pearson_residuals
    chi_square = np.nansum(pearson**2 * (1 - fit.predicted))
    assert rise_of_objective(model, fit.name, observed) == approx(chi_square / 2, rel=0.002)


@pytest.mark.parametrize("likelihood", ["multinomial", "dirichlet", "dirichlet-multinomial"])
def test_pearson_residuals_of_simulated_lengths_have_an_sd_of_1(likelihood):
    model = model_with("lengths_total", likelihood=likelihood, log_multiplier=-2, emphasis=2)
    x, found = model.parameters.start, []
    for seed in range(10):
        data = model.stock.data | simulate(model, x, np.random.default_rng(seed))
        fit = data_fits(Model(model.stock.with_data(data)), x)[1][-1]
        found += list(fit.pearson_residuals[fit.predicted > 0.02])
    assert np.std(found) == approx(1, abs=0.06)


def test_pearson_residuals_allow_for_overdispersion():
    """At a sample of 400 and a theta of exp(-2), the variance is 8.24 times the multinomial's."""
    settings = {"likelihood": "dirichlet-multinomial", "log_multiplier": -2}
    overrides = {f"model.data.lengths_total.{key}": x for key, x in settings.items()}
    rows = crabsafe.fit(MALE, starts=1, overrides=overrides).tables["length_fits"]
    row = rows.query("series == 'lengths_total' and year == 2008 and size_mm == 138").iloc[0]
    assert row.pearson_residual == approx(-0.099, abs=0.001)
    assert row.input_sample_size / row.weighted_sample_size == approx(8.24, abs=0.005)


def test_too_much_weight_shows_as_large_residuals(cli):
    """With this weight the CPUE's plain residuals have an SD of 0.35, and √16 times that is 1.4."""
    weight = ("--set", "model.data.cpue.weight=16")
    found = cli("diagnose", MALE, "--starts", 1, "--residuals", *weight, *JSON).json
    assert found["residuals"]["components"][0]["sd"] == approx(1.4, abs=0.03)


def test_francis_sets_the_product_of_weight_and_emphasis():
    plain, emphatic = (
        crabsafe.diagnose(
            GMACS, francis=True, overrides={"model.data.Survey_lengths.emphasis": emphasis}
        ).data.francis
        for emphasis in (1, 16)
    )
    weights = [each.weights[-1]["Survey_lengths"] for each in (plain, emphatic)]
    assert emphatic.settled and 16 * weights[1] == approx(weights[0], rel=0.02)
    assert emphatic.refits[-1].ofl == approx(1086, abs=1)


def test_randomized_residuals_follow_the_seed():
    def of_lengths(seed):
        diagnosed = crabsafe.diagnose(GMACS, residuals=True, seed=seed).data.residuals[-1]
        fitted = crabsafe.fit(GMACS, seed=seed).fit.residuals[-1]
        assert diagnosed.known == approx(fitted.known)
        return list(diagnosed.known)

    assert of_lengths(1) == of_lengths(1) != of_lengths(2)


class TestRandomEffects:
    PRECISE = {"model.data.survey.series.cv": 0.04}  # noqa: RUF012

    def test_a_precise_survey_is_not_judged_by_the_mode_that_has_seen_it(self):
        """At the mode, their SD is 0.63 and their correlation -0.60. To first order it is 1.01."""
        crabsafe.simulate(RANDOM, "trial", no_fit=True, overrides=self.PRECISE, seed=3)
        survey = crabsafe.diagnose("trial", residuals=True).data.residuals[0].known
        assert survey.std() == approx(1.01, abs=0.02)
        assert abs(np.corrcoef(survey[1:], survey[:-1])[0, 1]) < 2 / len(survey) ** 0.5

    def test_over_many_stocks_they_have_an_sd_of_1(self):
        model, found = Model(crabsafe.load(RANDOM, overrides=self.PRECISE)), {}
        objective = Objective.of(model)
        for seed in range(10):
            noise = np.random.default_rng(seed)
            truth = varied(model, 0, noise)
            other = Model(model.stock.with_data(model.stock.data | simulate(model, truth, noise)))
            own = replace(objective.on(other.observations), model=other)
            for each in residuals(other, Marginal(own).at(truth).x, seed=seed, objective=own):
                found.setdefault(each.name, []).extend(each.known)
        for values in found.values():
            assert np.std(values) == approx(1, abs=3 / (2 * len(values)) ** 0.5)
