"""The engine's parts, against conservation laws, SciPy, and the equations written out plainly."""

from dataclasses import replace
from math import exp, log

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from helpers import EXAMPLES, load, model_of, rows

MODELS = ["simulated-two-sex", "simulated-male", "simulated-catch-survey"]
LENGTH = np.arange(103.0, 184, 5)


def at_start(model):
    return model.population(model.parameters.values(model.parameters.start))


@pytest.mark.parametrize("example", MODELS)
def test_numbers_are_conserved_with_no_mortality(example):
    from crabsafe.models.population.year import run

    rates = at_start(model_of(example)).rates
    rates = replace(rates, natural_mortality=0 * rates.natural_mortality, gears={})
    initial = np.full(rates.recruits.shape[1:], 1000.0)
    totals = run(rates, initial, len(rates.recruits)).numbers.sum(axis=-1)
    assert np.diff(totals, axis=0) == approx(
        rates.recruits.sum(axis=-1)[:-1] * np.ones_like(totals[1:])
    )


@pytest.mark.parametrize("form", ["gamma_density", "gamma_integrated"])
@pytest.mark.parametrize(("increment", "scale"), [(14.4, 2), (60, 0.1), (-5, 3), (0.5, 10)])
def test_transition_rows_sum_to_1(form, increment, scale):
    from crabsafe.models.population import growth

    matrix = getattr(growth, form)(LENGTH, 5, np.full(17, increment), np.array([scale]))
    assert matrix.sum(axis=1) == approx(np.ones(17))
    assert matrix.min() >= 0
    assert not np.tril(matrix, -1).any()


@pytest.mark.parametrize("scale", [0.3, 2, 14])
def test_the_integrated_gamma_agrees_with_scipy(scale):
    from crabsafe.models.population.growth import gamma_integrated

    edges = np.append(LENGTH - 2.5, 185.5)
    exact = np.diff(stats.gamma.cdf(edges - LENGTH[:, None], 14.4 / scale, scale=scale), axis=1)
    found = gamma_integrated(LENGTH, 5, np.full(17, 14.4), np.array([scale]))
    assert found == approx(exact / exact.sum(axis=1, keepdims=True), abs=1e-6)


@pytest.mark.parametrize(("increment", "scale"), [(8, 0.27), (15, 0.75), (0.6, 1.5)])
def test_a_gamma_increment_spills_no_error_into_the_last_bin(increment, scale):
    from crabsafe.models.population.growth import gamma_increment

    edges = np.append(LENGTH - 2.5, LENGTH[-1] + 2.5)
    below = stats.gamma.cdf(edges - LENGTH[:, None], increment / scale, scale=scale)
    below[:, -1] = 1
    found = gamma_increment(LENGTH, edges, np.full(17, float(increment)), np.array([scale]))
    assert found == approx(np.diff(below), abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("example", MODELS)
def test_gradients_agree_with_finite_differences(example):
    from crabsafe.models.estimation.objective import Objective

    penalty = (
        {"model__fleets__directed__harvest_rate_penalty": 50} if example == "simulated-male" else {}
    )
    objective = Objective.of(model_of(example, **penalty))
    x = objective.model.parameters.start + 0.01

    def plain(x):  # NumPy's arithmetic, not JAX's
        return sum(objective.components(x).values())

    value, gradient = objective(x)
    assert value == approx(plain(x))
    differences = [(plain(x + h) - plain(x - h)) / 2e-5 for h in 1e-5 * np.eye(len(x))]
    assert gradient == approx(differences, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("example", MODELS)
def test_f35_gives_35_percent(example):
    from crabsafe.models.outlook.reference_points import limits_at
    from crabsafe.models.outlook.season import SeasonAhead
    from crabsafe.models.population.year import run

    model = model_of(
        example,
        tier=3,
        ofl__recruitment_years="2012-2020",
        model__fleets__directed__handling_mortality=0.5,
    )
    x = model.parameters.start
    value = model.parameters.values(x)
    outcome, season = limits_at(model, x[None]), SeasonAhead(model, value, model.rates(value))

    def after_400_years(rates):
        return run(rates, np.zeros(model.shape), 400).mmb[-1]

    fished = after_400_years(season.fished(outcome.f_msy[0]))
    assert fished / after_400_years(season.unfished()) == approx(0.35)
    assert fished == approx(outcome.bmsy[0])


def test_the_catch_survey_equations():
    population = at_start(model_of("simulated-catch-survey"))
    catch = float(rows(EXAMPLES / "simulated-catch-survey/known_catch.csv")[0]["value"])
    p2, p1, r, p, m, y, m2, m1 = 600e3, 500e3, 300e3, 900e3, 0.18, 0.25, 0.9, 0.7
    p2, p1 = (n * (1 - 0.2 * h * catch / (r + p) * exp(y * m)) for n, h in ((p2, 0.3), (p1, 0.6)))
    assert population.numbers[1, 0, 0] == approx(
        [
            p2 * (1 - m2 + m2 * 0.1) * exp(-m) + 500e3,
            (p1 * (1 - m1 + m1 * 0.1) + p2 * m2 * 0.8) * exp(-m),
            (p2 * m2 * 0.1 + p1 * m1 * 0.8) * exp(-m),
            (p + r + p1 * m1 * 0.1) * exp(-m) - catch * exp((y - 1) * m),
        ]
    )


def test_abundance_stays_positive_under_an_impossible_catch():
    model = model_of(
        "simulated-catch-survey", model__fleets__directed__known_catch__unit="thousand crab"
    )
    assert at_start(model).numbers.min() > 0


def test_the_male_model_equations():
    from crabsafe.models.likelihood.penalties import harvest_rate_gap

    model = model_of("simulated-male", model__fleets__directed__availability=0.5)
    population = at_start(model)
    n, y = population.numbers[0, 0, 0], model.shares[0, 0]
    selected, kept = stats.logistic.cdf(LENGTH, 125, 1 / 0.12), stats.logistic.cdf(LENGTH, 137, 2)
    caught = 0.5 * n * exp(-0.22 * y) * (1 - np.exp(-0.5 * selected))
    left = n * exp(-0.22 * y) - caught * kept - 0.2 * caught * (1 - kept)
    tonnes = 0.0003e-6 * LENGTH**3.135
    predicted = model.predictions(model.parameters.start)
    assert predicted["retained"][0] == approx(caught * kept @ tonnes)
    assert predicted["cpue"][0] == approx(
        2e-5 * (n * exp(-0.22 * y) + left) / 2 @ (selected * kept)
    )
    assert population.mmb[0] == approx(
        (left * tonnes)[LENGTH >= 121].sum() * exp(-0.22 * (7.5 / 12 - y))
    )
    old_shell = left * exp(-0.22 * (1 - y)) * stats.logistic.cdf(LENGTH, 139, 1 / 0.13)
    assert population.old_shell(0)[1, 0, 0] == approx(old_shell)
    implied = -log(1 - caught.sum() / (0.5 * n.sum() * exp(-0.22 * y))) / np.average(
        selected, weights=n
    )
    gap = harvest_rate_gap(population, "directed")
    assert gap[0] == approx(log(implied / 0.5))


def test_the_robust_normal_by_hand():
    from crabsafe.models.likelihood.lengths import robust_normal

    found = robust_normal(np.array([[0.2, 0.8]]), np.array([[0.3, 0.7]]), np.array([50.0]))
    assert found == approx(-2 * log(exp(-0.01 / (2 * (0.16 + 0.05) / 50)) + 0.01))


def test_the_catch_survey_growth_matrix_follows_from_table_a2():
    import yaml

    length = np.arange(37.5, 210, 5)
    shape = (7.76 + 0.15 * length + 2.5) / 1.12
    moves = stats.gamma.pdf(length - length[:, None] + 2.5, shape[:, None], scale=1.12)
    moves /= moves.sum(axis=1, keepdims=True)
    molting, stage = (
        1 / (1 + np.exp(0.101 * (length - 140.19))),
        np.searchsorted([105, 120, 135, 150], length) - 1,
    )
    spec = yaml.safe_load((EXAMPLES / "pirkc-catch-survey/stock.yaml").read_text())
    for row in (0, 1):
        mean = np.average(moves[stage == row], 0, molting[stage == row])
        derived = [mean[stage == to].sum() for to in range(4)]
        assert spec["model"]["sexes"]["male"]["growth"]["matrix"][row] == approx(derived, abs=5e-4)


def test_priors_weights_and_cv_overrides():
    from crabsafe.models.estimation.objective import Objective

    def parts(**overrides):
        objective = Objective.of(model_of("simulated-catch-survey", **overrides))
        return objective.components(objective.model.parameters.start)

    base = parts()
    changed = parts(
        natural_mortality={"start": 0.18, "prior": {"mean": 0.2, "sd": 0.01}},
        model__surveys__trawl__q={"start": 1, "prior": {"median": 2, "cv": 0.5}},
        model__data__trawl_p1__weight=3,
        model__data__trawl_p2__adjust=[{"years": "2003-2024", "cv": 0.6}],
    )
    assert changed["prior_natural_mortality"] == approx(2)
    assert changed["prior_trawl_q"] == approx(log(2) ** 2 / (2 * log(1.25)))
    assert changed["trawl_p1"] == approx(3 * base["trawl_p1"])
    assert changed["trawl_p2"] == approx(base["trawl_p2"] * log(1.09) / log(1.36))


def test_lengths_are_pooled_to_the_wider_bins():
    data = load(EXAMPLES / "simulated-male").data["model.data.lengths_total.lengths"].shares[2008]
    initial = {"model__sexes__male__initial_numbers__start": 1e5}
    wide = model_of(
        "simulated-male", model__bins={"first": 105.5, "last": 185.5, "width": 10}, **initial
    )
    assert wide.observations["lengths_total"].observed[0, :2] == approx(
        [sum(data[:2]), sum(data[2:4])]
    )
    fine = model_of(
        "simulated-male", model__bins={"first": 101.75, "last": 184.25, "width": 2.5}, **initial
    )
    assert fine.predictions(fine.parameters.start)["lengths_total"].shape == (16, 17)


@pytest.mark.parametrize(
    ("setting", "phrase"),
    [
        ("model.data.retained.of=pots", "model.data.retained.of: this names 'pots'"),
        ("model.fleets.directed.f.start=20", "20 must be from 0 to 10"),
        ("model.bins.width=0.1", "limit is 2 to 200 bins"),
        ("model.bins={first: 100, last: 180}", "must share their edges"),
        ("model.first_year=2000", "no value for 2000-2007"),
        ("ofl.bmsy_years=2000-2010", "2000-2007 is outside the model's"),
        ("tier=3", "ofl.recruitment_years"),
        ("model.sexes.male.maturity=[0, 1]", "one for each of the 17 bins"),
    ],
)
def test_a_bad_model_is_refused(cli, setting, phrase):
    assert cli("check", EXAMPLES / "simulated-male", "--set", setting).refused(phrase)


def test_every_form_of_a_curve_has_a_function():
    from crabsafe.inputs.spec.schema.curve import _FORMS
    from crabsafe.models.population.curves import FORMS

    assert set(FORMS) == set(_FORMS)


def test_a_crab_s_curve_that_names_a_gear_is_named_as_unused():
    shared = {"from_length": None, "same_as": "directed"}
    model = model_of("simulated-male", model__sexes__male__maturity=shared)
    assert [(x.name, x.key) for x in model.warnings] == [
        ("unused-setting", "model.sexes.male.maturity")
    ]
