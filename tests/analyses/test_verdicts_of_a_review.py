"""What a review passes and fails, and how often it does so by chance."""

from itertools import combinations
from math import exp

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import crabsafe
from crabsafe.analyses.review import largest_sd, verdicts
from crabsafe.models.diagnostics import peels as peeling
from crabsafe.models.diagnostics.hindcast import _chances
from crabsafe.models.diagnostics.trends import runs_test
from crabsafe.results.diagnostics import (
    Diagnostics,
    Hindcast,
    Jitter,
    Peel,
    Prediction,
    Refit,
    Retrospective,
    Skill,
)
from crabsafe.results.estimates import Residuals
from crabsafe.units import Weight

from helpers import EXAMPLES

JSON = ("--format", "json")
MALE = EXAMPLES / "simulated-male"
MANY_OPTIMA = {"model.data.lengths_total.weight": 30}


def verdict(**checks):
    (found,) = verdicts(Diagnostics(**checks))
    return found


def by_check(found):
    return {each.check: each for each in found.verdicts}


def series(values, name="a"):
    return Residuals(name, list(range(len(values))), np.array(values))


@pytest.mark.parametrize("lengths", [[5], [30], [4] * 8, [10, 20, 40, 300]])
def test_right_residuals_fail_at_most_one_time_in_twenty_however_many(lengths):
    noise = np.random.default_rng(1)
    of_residuals = of_runs = 0
    for _ in range(1000):
        drawn = [noise.standard_normal(n) for n in lengths]
        of_residuals += not verdict(residuals=list(map(series, drawn))).passed
        runs = [runs_test("a", "index", range(len(x)), x) for x in drawn]
        of_runs += not verdict(runs=runs).passed
    assert 30 <= of_residuals <= 70 and of_runs <= 70  # 50, with an SD of 7


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda x: x + 1, "(mean 1.00)"),
        (lambda x: 2 * x, "(SD 2.00)"),
        (lambda x: x / 2 + np.linspace(1.2, -1.2, 36), "(falling)"),
    ],
)
def test_each_fault_of_residuals_is_named(change, said):
    plain = np.array([1.0, -1, -1, 1] * 9)
    assert verdict(residuals=[series(plain), series(plain / 3)]).passed
    found = verdict(residuals=[series(plain), series(change(plain), "b")])
    assert not found.passed and found.found == f"1 of 2 are as expected. Not b {said}"


@pytest.mark.parametrize("count", [3, 10, 36, 2000])
def test_the_largest_sd_is_that_of_francis(count):
    exact = (stats.chi2.ppf(0.99, count - 1) / (count - 1)) ** 0.5
    assert largest_sd(count, 0.01) == approx(exact, rel=0.003)


def test_the_exact_p_of_runs_is_the_share_of_all_orders():
    tests = [
        runs_test("a", "index", range(9), np.where(np.isin(range(9), above), 1.0, -1.0))
        for above in combinations(range(9), 3)
    ]
    for each in tests:
        assert each.exact_p == approx(np.mean([other.runs <= each.runs for other in tests]))
    assert runs_test("a", "index", range(4), np.ones(4)).exact_p == 1 / 8


def refit(objective, ofl=700):
    if objective is None:
        return Refit(False, 0.0, 1.0, None, None)
    return Refit(True, objective, 0.0, Weight(1), Weight(ofl))


@pytest.mark.parametrize(
    ("ends", "passed"),
    [
        ([10, 10, 12], True),
        ([11, 12], False),
        ([10, 9], False),
        ([10, None], None),
        ([9, None], False),
    ],
)
def test_a_jitter_passes_if_some_return_and_none_does_better(ends, passed):
    assert verdict(jitter=Jitter(refit(10), list(map(refit, ends)))).passed is passed


def test_a_jitter_is_grouped_by_optimum():
    starts = [refit(12, 488), refit(10.001), refit(9, 751), refit(12.004, 488), refit(None)]
    found = Jitter(refit(10), starts)
    assert [(end.objective, n) for end, n in found.optima] == [(9, 1), (10, 1), (12, 2)]
    assert verdict(jitter=found).found == (
        "1 of 5 returned, and 1 did better, without 1 that failed. OFLs from 488 to 751 t"
    )


@pytest.mark.parametrize(
    ("rho", "se", "passed"),
    [(0.1, None, True), (0.3, None, False), (0.3, 0.2, True), (0.3, 0.1, False)],
)
def test_an_unusual_rho_fails_only_beyond_chance(rho, se, passed):
    found = Retrospective({1: 100.0}, [Peel(1, {1: 100 * (1 + rho)})], rho_se=se)
    assert verdict(retrospective=found).passed is passed


@pytest.mark.parametrize(
    ("errors", "passed"),
    [
        ([0.05, 0.1, 0.02], True),
        ([0.3, 0.02, 0.1], True),
        ([0.3, 0.35, 0.28], False),
        ([0.3], None),
    ],
)
def test_a_hindcast_fails_if_it_is_clearly_worse_than_the_naive_forecast(errors, passed):
    rows = [Prediction(year, 1.0, exp(x), exp(0.1)) for year, x in enumerate(errors)]
    chances = dict(_chances(skills := [Skill("a", "index", rows)]))
    if len(errors) > 1:
        assert chances["index"] == approx(stats.ttest_1samp(errors, 0.1, alternative="greater")[1])
    assert verdict(hindcast=Hindcast(len(errors), 0, skills, chances)).passed is passed


@pytest.mark.slow
class TestOnModels:
    def test_a_model_that_is_right_passes(self):
        assert all(x.passed for x in crabsafe.diagnose(MALE, starts=1, all=True).data.verdicts)
        crabsafe.simulate(EXAMPLES / "simulated-catch-survey", "trial")
        found = by_check(crabsafe.diagnose("trial", starts=1, all=True).data)
        assert (
            all(x.passed for x in found.values()) and "Shares that are 1" in found["Bounds"].found
        )

    def test_indices_that_are_far_to_one_side_fail(self):
        series = {"file": "survey.csv", "column": "value", "unit": "t"}
        found = crabsafe.diagnose(
            EXAMPLES / "simulated-random-effects",
            scenario="penalized",
            overrides={"model.data.second": {"of": "trawl", "q": 1.35, "series": series}},
            **{"all": True, "peels": 1, "hindcast": 1, "jitter": 1},
        )
        residuals = by_check(found.data)["Residuals"]
        assert residuals.passed is False
        assert "survey (mean 1.11); second (mean -1.40)" in residuals.found

    def test_a_jitter_in_which_no_start_returns_fails(self):
        found = crabsafe.diagnose(MALE, overrides=MANY_OPTIMA, starts=24, all=True, jitter=10).data
        jitter, (low, high) = by_check(found)["Jitter"], found.jitter.ofl_range
        assert jitter.passed is False and jitter.found.startswith("0 of 10 returned")
        assert f"OFLs from {low:.0f} to {high:.0f} t" in jitter.found

    def test_a_peel_is_no_worse_than_that_seasons_own_assessment(self):
        found = crabsafe.diagnose(MALE, overrides=MANY_OPTIMA, starts=1, peels=5)
        peel = found.data.retrospective.peels[3]
        assert peel.objective == approx(562.32, abs=0.01) and peel.other_objective > 563
        assert any("lead to different optima" in each for each in found.warnings)
        assert not crabsafe.diagnose(MALE, starts=1, peels=2).warnings

    def test_the_se_of_rho_is_its_spread_in_a_model_that_is_right(self, monkeypatch):
        monkeypatch.setattr(peeling.Retrospective, "is_usual", False)
        scores = []
        for seed in range(16):
            crabsafe.simulate(EXAMPLES / "simulated-gmacs", folder := f"trial{seed}", seed=seed)
            found = crabsafe.diagnose(folder, peels=3).data.retrospective
            scores.append(found.mean_log_ratio / found.rho_se)
        assert np.sqrt(np.mean(np.square(scores))) == approx(1, abs=0.36)  # two of its own SEs

    def test_a_scripts_numbers_are_written_as_a_spec_has_them(self):
        m = {"start": 0.25, "fixed": True}
        crabsafe.simulate(MALE, "trial", no_fit=True, overrides={"natural_mortality": m})
        assert crabsafe.load("trial").spec.natural_mortality.start == [0.25]
