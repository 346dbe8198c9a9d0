"""A stock of one stage, B' = s (B - C) + R, whose loop can be solved by hand."""

from math import exp, log, sqrt
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

import crabsafe

from helpers import write

S, R, M = exp(-0.2), 1000, 0.2
UNFISHED, H = R / (1 - S), 0.75 * M
SIGMA = 0.3
# Every crab is mature and weighs 1 t. With that gamma, the true OFL is M x B, as the survey's is.
STOCK = f"""\
format: 1
name: Made up
season: 2030
tier: 4
method: length-based
natural_mortality: {{start: 0.2}}
ofl: {{bmsy_years: 2000-2029, control_rule: flat, gamma: {-log(1 - M) / M}}}
abc: {{buffer: 0.25}}
projection: {{recruitment: mean}}
model:
  first_year: 2000
  bins: {{first: 100, last: 110, width: 10}}
  timing: {{fishery: 0, mating: 0}}
  sexes: {{male: {{weight: {{by_bin: [1, 1], unit: t}}, maturity: 1, growth: {{form: matrix, matrix: [[1, 0], [0, 1]]}}}}}}
  recruitment: {{numbers: 1000}}
  initial: {{state: unfished}}
  fleets: {{pots: {{f: {{start: 0, fixed: true, years: 2000}}, selectivity: 1, retention: 1}}}}
  surveys: {{trawl: {{selectivity: 1}}}}
  data: {{index: {{of: trawl, series: {{file: s.csv, column: t, unit: t, cv: {sqrt(exp(SIGMA**2) - 1)}}}}}}}
scenarios:
  tier4:
    method: survey-biomass
    natural_mortality: 0.2
    model: null
    projection: null
    survey: {{mmb: {{file: s.csv, column: t, unit: t}}, smoothing: none}}
    ofl:
      gamma: null
      bmsy_at: survey
      status_at: before-catch
      catch_equation: f-times-b
      timing: {{survey_to_fishery: 0, fishery_to_mating: 0}}
  tier5:
    tier: 5
    method: average-catch
    natural_mortality: 0.2
    model: null
    projection: null
    catch: {{retained: {{file: s.csv, column: landed, unit: t}}}}
    ofl: {{bmsy_years: null, control_rule: null, gamma: null, retained_years: 2000-2009}}
"""
SLOPED = {"control_rule": "sloped"}
FIXED_BMSY = SLOPED | {"bmsy_years": None, "bmsy": "4500 t"}
EXACT = {"trawl": {"cv_factor": 0}}


def outcome(strategy, years=100, replicates=1, sampling=EXACT, truth=None, landed=800, spec=STOCK):
    """The surveys of 30 years saw 4,500 t, and the latest sees the unfished stock."""
    rows = "".join(f"{year},4500,{landed}\n" for year in range(2000, 2030))
    write("one", stock_yaml=spec, s_csv=f"year,t,landed\n{rows}2030,{UNFISHED},\n")
    evaluation = {"sampling": sampling, "strategies": {"it": strategy}, "truths": {"so": truth}}
    overrides = {"evaluation": evaluation}
    found = crabsafe.evaluate(
        "one", at="start", years=years, replicates=replicates, overrides=overrides
    )
    return found.data.results[0]


def biomass(result):
    """At the survey, by replicate and year."""
    return result.draws["mmb"] + result.draws["catch"]


def sloped(q):
    k, alpha = 0.75 * q * M / 0.9, 0.1
    return max(np.roots([S * k * q / 4500, 1 - S - S * k * alpha, -R]))


@pytest.mark.parametrize(
    ("strategy", "q", "solved", "printed"),
    [
        ({"assessment": "tier4", "abc": {"buffer": 0.9999999999}}, 1, UNFISHED, 5516.66),
        ({"assessment": "tier5"}, 1, (R - S * 600) / (1 - S), 2806.66),
        ({"assessment": "tier4"}, 1, R / (1 - S * (1 - H)), 3288.62),
        ({"assessment": "tier4", "ofl": FIXED_BMSY}, 1, sloped(1), 3609.23),
        ({"assessment": "tier4", "ofl": FIXED_BMSY}, 1.5, sloped(1.5), 2827.27),
    ],
)
def test_where_the_stock_settles(strategy, q, solved, printed):
    result = outcome(strategy, truth={"model": {"surveys": {"trawl": {"q": q}}}})
    assert biomass(result)[0, -1] == approx(solved) == approx(printed, abs=0.005)
    assert (result.fits.tried, result.fits.failed, result.fits.f_capped) == (99, 0, 0)


def test_a_catch_above_the_recruits_can_t_be_taken_for_long():
    result = outcome({"assessment": "tier5"}, years=30, landed=1600)
    assert biomass(result)[0, -1] == approx(R, rel=0.01)
    assert result.fits.f_capped == (result.draws["catch"] < 1199.99).sum() > 10


def test_a_bmsy_that_is_a_mean_follows_the_stock_down():
    b, seen, expected = UNFISHED, [4500] * 30, []
    for _ in range(101):
        expected.append(b)
        f = M * min(1, (b / np.mean(seen) - 0.1) / 0.9)
        b, seen = S * b * (1 - 0.75 * f) + R, [*seen, b]
    found = biomass(outcome({"assessment": "tier4", "ofl": SLOPED}, years=101))[0]
    assert found == approx(expected)
    assert (found[30], found[100]) == approx((3526.1, 3430.0), abs=0.05)


@pytest.mark.slow
def test_an_unsmoothed_survey_s_error():
    result = outcome({"assessment": "tier4"}, years=60, replicates=100, sampling={})
    settled, mean = biomass(result)[:, 15:], R / (1 - S * (1 - H))
    square = (R**2 + 2 * S * (1 - H) * R * mean) / (1 - S**2 * (1 - 2 * H + H**2 * exp(SIGMA**2)))
    chance = NormalDist().cdf((log(0.75) - SIGMA**2 / 2) / SIGMA)
    assert (sqrt(square - mean**2), chance) == approx((172.83, 0.1337), rel=5e-4)
    # Each within three of its Monte Carlo errors.
    for each, solved in ((settled, mean), ((settled - mean) ** 2, square - mean**2)):
        assert each.mean() == approx(solved, abs=3 * each.mean(axis=1).std() / 10)
    overfishing, error = result.measures.p_overfishing, result.measures.ofl_error
    assert overfishing.mean == approx(chance * 59 / 60, abs=3 * overfishing.se)
    assert overfishing.se == approx(sqrt(chance * (1 - chance) / 6000), rel=0.25)
    assert error.mean == approx(-(SIGMA**2) / 2 * 59 / 60, abs=3 * error.se)


@pytest.mark.parametrize("name", ["trawl", "survey"])
def test_a_survey_s_q_may_drift_and_it_may_be_hyperstable(name):
    """One that the model does not fit is called survey, and takes its q from its latest rows."""
    changes = {"cv_factor": 0, "q_factor": 1.1, "q_drift": 0.02, "exponent": 0.5}
    write("one", other_csv="year,t\n" + "".join(f"{y},{UNFISHED}\n" for y in range(2000, 2031)))
    spec = (
        STOCK.replace("mmb: {file: s.csv", "mmb: {file: other.csv") if name == "survey" else STOCK
    )
    result = outcome({"assessment": "tier4"}, 8, sampling={name: changes}, spec=spec)
    index = 1.1 * 1.02 ** np.arange(8) * np.sqrt(UNFISHED * biomass(result)[0])
    assert result.draws["estimated_ofl"][0, 1:] == approx(M * index[1:])


def test_limits_stand_until_the_next_survey_or_assessment():
    for strategy, sampling in (
        ({"every": 3}, EXACT),
        ({}, {"index": {"every": 3, "cv_factor": 0}}),
    ):
        result = outcome({"assessment": "tier4", **strategy}, 7, sampling=sampling)
        expected = M * biomass(result)[0, [0, 0, 0, 3, 3, 3, 6]]
        assert result.draws["estimated_ofl"][0] == approx(expected)


def test_errors_have_their_bias_spread_and_memory():
    errors = {"bias": 0.2, "sd": 0.2, "autocorrelation": 0.8}
    result = outcome({"assessment": "errors", "errors": errors}, years=20, replicates=2000)
    found = np.log(result.draws["estimated_ofl"] / result.draws["ofl"])
    assert (found.mean(), found[:, 0].std(), found[:, -1].std()) == approx([0.2] * 3, abs=0.012)
    assert np.corrcoef(found[:, :-1].ravel(), found[:, 1:].ravel())[0, 1] == approx(0.8, abs=0.015)
    assert result.measures.ofl_error.mean == approx(found.mean())


def test_the_measures_of_one_path():
    """The truth's B_MSY is the unfished stock's, and the survey's is far lower."""
    result = outcome({"assessment": "tier4", "rules": "ofl", "ofl": {"gamma": 2}}, years=10)
    b = [UNFISHED]
    for _ in range(9):
        b.append(S * 0.6 * b[-1] + R)
    catch, mmb = 0.4 * np.array(b), 0.6 * np.array(b)
    overfished = np.r_[UNFISHED, mmb[:-1]] < UNFISHED / 2
    seen = np.array([4500] * 30 + b)
    verdict = [seen[29 + t] < seen[: 30 + t].mean() / 2 for t in range(10)]
    means = {name: x.mean for name, x in vars(result.measures).items()}
    assert means == approx(
        {
            "p_overfishing": 1,
            "p_below_msst": np.mean(mmb < UNFISHED / 2),
            "p_closed": 0,
            "p_wrong_verdict": np.mean(overfished != verdict),
            "retained": catch.mean(),
            "catch_change": np.abs(np.diff(catch)).sum() / catch[1:].sum(),
            "mmb_ratio": mmb.mean() / UNFISHED,
            "large_males": mmb.mean(),
            "ofl_error": log(2),
        }
    )
    assert means["p_wrong_verdict"] > 0 and result.measures.retained.se is None


def test_the_state_s_tac_is_landed_unless_the_abc_is_less():
    rule = {
        "inputs": {"males": {"model": {"measure": "biomass"}}},
        "of": "males",
        "closed_below": {"males": "3500 t"},
        "rate": {"by": "males", "steps": [{"at": "0 t", "rate": 0.3}]},
    }
    for rules, rate in ((["state"], 0.3), (["abc", "state"], H)):
        for assessment in ("perfect", "tier4"):
            strategy = {"assessment": assessment, "rules": rules, "harvest_strategy": rule}
            result = outcome(strategy, 12)
            b = biomass(result)[0]
            assert result.draws["retained"][0] == approx(np.where(b < 3500, 0, rate * b))
            assert result.measures.p_closed.mean == approx(np.mean(b < 3500)) != 0
