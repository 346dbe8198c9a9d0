"""Expected values are from the 2014 Pribilof golden king crab assessment and its Table 1."""

from math import log

import pytest
from pytest import approx

import crabsafe

from helpers import assess, step

STEPS = ["biomass", "mature_male_ofl", "directed_mature_male_ofl", "retained_ofl", "ofl", "abc"]


@pytest.mark.parametrize(
    ("scenario", "pounds", "within"),
    [
        (None, [1_227_180, 220_892, 202_405, 197_314, 225_467, 202_921], 1),
        ("subarea-table", [1_226_667, 220_800, 202_313, 197_225, 225_374, 202_837], 0.5),
    ],
)
def test_each_step(scenario, pounds, within):
    result = assess("pigkc", scenario)
    assert [step(result, key).lb for key in STEPS] == approx(pounds, abs=within)


def test_subarea_2():
    result = assess("pigkc", "pribilof-canyon")
    assert [round(step(result, key).lb / 1000) for key in STEPS[3:]] == [135, 160, 144]


def test_subareas_2_to_5_hold_72_percent():
    parts = (assess("pigkc", "subarea-table", **x) for x in ({}, {"survey__mmb__where": None}))
    chosen, whole = (step(result, "biomass") for result in parts)
    assert round(chosen / whole, 2) == 0.72


def test_bycatch_above_m_times_b():
    result = assess("pigkc", ofl__biomass__amount="1000 lb")
    assert (result.retained_ofl, result.ofl.lb) == (0, approx(10_826 + 1_061 + 7_900))
    assert "retained OFL is 0" in result.warnings[0]


def test_the_distribution_takes_b_as_lognormal():
    variance = log(1 + 0.16**2)
    sd_of_b = 1_227_180 * (0.16**2 * (1 + 0.16**2)) ** 0.5
    slope = 0.18 * (1 + 0.2 * 0.212) / (1 + 0.2 * 0.129)
    sample = crabsafe.bootstrap(assess("pigkc"), 400_000)
    assert sample.sd.lb == approx(slope * sd_of_b, rel=0.005)
    assert sample.mean.lb == approx(225_467 + slope * 1_227_180 * variance / 2, rel=0.002)
