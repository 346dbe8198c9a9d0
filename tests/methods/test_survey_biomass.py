"""Expected values are from the reports, from rPIBKC and rema, or worked out by hand."""

from math import exp, log, sqrt
from statistics import NormalDist

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import crabsafe

from helpers import assess, rows, step, write

SPEC = """\
format: 1
name: Made-up blue king crab
season: 2024/25
tier: 4
method: survey-biomass
natural_mortality: 0.18
survey:
  mmb: {file: survey.csv, column: biomass, unit: t}
  smoothing: none
ofl:
  bmsy_years: 2018
  bmsy_at: survey
  timing: {survey_to_fishery: 3/12, fishery_to_mating: 5/12}
"""
CATCH = {
    "retained": {"file": "catch.csv", "column": "kept", "unit": "t"},
    "bycatch": {
        "trawl": {"file": "catch.csv", "column": "trawl", "unit": "t", "handling_mortality": 0.5}
    },
}


def made_up(survey, catch="", header="year,biomass,cv", **overrides):
    files = {"survey_csv": "\n".join([header, *survey.split()]), "stock_yaml": SPEC}
    if catch:
        files["catch_csv"] = "\n".join(["year,kept,trawl", *catch.split()])
        overrides = {"catch": CATCH, **overrides}
    return assess(write("s", **files), **overrides)


def million_lb(weight, digits):
    return round(weight.lb / 1e6, digits)


@pytest.mark.parametrize(
    ("survey", "expected"),
    [
        (3000, (2222.5, 0.18, 472.44)),
        (1200, (905.9, 0.16116, 170.76)),
        (500, (416.3, 0.06325, 29.30)),
    ],
)
def test_against_rpibkc(survey, expected):
    result = made_up(f"2018,1000,0.3 2024,{survey},0.3")
    assert (result.status.mmb, result.status.f_ofl, result.ofl) == approx(expected, rel=1e-3)


def test_pirkc():
    result = assess("pirkc")
    assert (result.status.bmsy, result.ofl) == approx((5717.7, 1996.6), abs=0.05)
    assert (result.status.level, round(result.status.mmb), round(result.abc)) == ("a", 12_121, 1470)
    assert round(assess("pirkc", ofl__bmsy_years="1991/92-2013/14").status.bmsy) == 5145
    assert round(assess("pirkc", ofl__timing__survey_to_fishery="3/12").steps[3].value) == 13_065


def test_pirkc_from_the_survey():
    result = assess("pirkc", "from-survey")
    found = (step(result, "biomass"), result.status.bmsy, result.ofl)
    assert found == approx((13_756, 6_281, 2_010), abs=0.5)


def test_pibkc():
    result = assess("pibkc")
    status, mating = result.status, [row.mmb_at_mating for row in result.exploitation[-3:]]
    assert million_lb(status.bmsy, 2) == 9.29
    assert [million_lb(x, n) for x, n in zip(mating, (2, 2, 3), strict=True)] == [0.33, 0.66, 0.257]
    assert (round(status.ratio, 2), status.level, status.overfished) == (0.03, "c", True)
    assert (million_lb(result.ofl, 5), result.retained_ofl, result.abc) == (0.00397, 0, None)
    _, maximum, ratio, ceiling = (rule.value for rule in result.level_c_rules)
    assert maximum.lb / 1e6 == approx(0.0153, abs=0.000051)  # exactly 0.01525
    assert (million_lb(ratio, 3), million_lb(ceiling, 3)) == (0.019, 0.337)
    assert million_lb(step(result, "surplus_production"), 2) == -0.36
    assert any("counts as zero" in warning for warning in result.accepted_warnings)


def test_pibkc_ceiling_at_the_fishery():
    result = assess("pibkc", ofl__level_c__rule="ceiling", ofl__timing__survey_to_fishery="3/12")
    assert million_lb(result.ofl, 3) == 0.364


def test_pibkc_over_all_years():
    assert round(assess("pibkc", "all-years").status.ratio, 2) == 0.05  # as the report prints


@pytest.mark.parametrize(
    ("stock", "scenario", "bmsy", "level", "f"),
    [
        ("aigkc-east", None, 28_648, "b", 0.086),
        ("aigkc-east", "from-1996", 29_716, "b", 0.083),
        ("aigkc-west", None, 16_493, "b", 0.125),
        ("aigkc-west", "from-1996", 14_628, "a", 0.130),
    ],
)
def test_aleutian_status(stock, scenario, bmsy, level, f):
    result = assess(stock, scenario)
    assert result.status.bmsy == approx(bmsy, abs=0.5 + 1e-9)
    assert (result.status.level, round(result.status.f_ofl, 3)) == (level, f)
    assert "not the 2009 report's length-based limit" in result.notes[0]


def test_catch_and_projected_bycatch():
    result = made_up(
        "2018,1000,0.3 2024,3000,0.3",
        "2018,100,40",
        ofl__bmsy_at="mating",
        ofl__projected_bycatch__years=2018,
        catch__bycatch__trawl__mature_male_share=0.5,
    )
    before, after = exp(-0.18 * 3 / 12), exp(-0.18 * 5 / 12)
    directed = (1 - exp(-0.18)) * 3000 * before
    assert result.status.bmsy == approx((1000 * before - 110) * after)
    assert (result.retained_ofl, result.ofl) == approx((directed, directed + 60))
    assert result.status.mmb == approx((3000 * before - directed - 30) * after)
    assert result.exploitation[0].mature_rate == approx(110 / (1000 * before))


def test_p_star_is_exact_and_agrees_with_draws():
    result = made_up(
        "2018,10,0.3 2024,3000,0.3", abc={"p_star": 0.25, "extra_sigma": 0.2, "buffer": 0.1}
    )
    quantile = result.ofl * exp(NormalDist().inv_cdf(0.25) * sqrt(log(1.09) + 0.04))
    maximum = result.ofl * exp(NormalDist().inv_cdf(0.49) * sqrt(log(1.09)))
    assert (result.max_abc, result.abc) == approx((maximum, 0.9 * quantile))
    assert crabsafe.bootstrap(result).quantiles[0.25] == approx(quantile, rel=0.01)


RAGGED = "2016,900,0.3 2017,1500,0.3 2018,1000,0.4 2019,400,0.5 2021,300,0.6 2022,120,0.7 2023,0,0 2024,0,0"


@pytest.mark.parametrize("smoothing", ["random-effects", "running-average"])
def test_a_cancelled_survey_and_two_zeros(smoothing):
    result = made_up(RAGGED, "2022,0,2 2023,0,4", survey__smoothing=smoothing)
    said = " ".join(result.warnings)
    assert "no estimate in 2020" in said
    assert "zero in 2023-2024" in said
    assert all(row.estimate > 0 for row in result.biomass)
    assert (result.status.level, result.ofl) == ("c", approx(1.5))
    assert "names no rule" in said


def test_a_constant_for_zeros():
    result = made_up(RAGGED, survey__smoothing="random-effects", survey__add_to_zeros="5 t")
    assert "replaced by 5 t" in result.warnings[0]
    assert result.biomass[-1].estimate < 50


def test_a_process_sd_of_zero():
    result = made_up(
        "2018,1000,0.5 2019,1100,0.5 2024,1050,0.5", survey__smoothing="random-effects"
    )
    assert "process SD is estimated at 0" in " ".join(result.warnings)
    assert step(result, "biomass") == approx((1000 * 1100 * 1050) ** (1 / 3))


def test_catch_above_biomass():
    result = made_up(
        "2018,1000,.3 2019,10,.3 2024,900,.3", "2018,0,0 2019,50,0", ofl__bmsy_at="mating"
    )
    assert any("2019/20 is above the survey's MMB" in x for x in result.warnings)
    assert result.exploitation[1].mmb_at_mating == 0


def test_the_jump_is_reported():
    result = made_up("2018,1000,0.3 2024,285,0.3")
    assert (result.status.level, result.status.ratio) == ("b", approx(0.25))
    assert "largest F" in result.warnings[0]


def test_running_average_weights():
    survey, options = "2018,100,0.2 2019,300,0.4", {"survey__smoothing": "running-average"}
    a, b = 1 / log(1.04), 1 / log(1.16)
    assert step(made_up(survey, **options), "biomass") == approx((100 * a + 300 * b) / (a + b))
    by_variance = made_up(survey, survey__weights="variance", **options)
    assert step(by_variance, "biomass") == approx((100 * 36 + 300) / 37)


def test_rema_and_crabpack_files():
    rema = "east,2018,600,.3 west,2018,400,.3 east,2024,2000,.3 west,2024,1000,.3"
    summed = made_up(rema, header="strata,year,biomass,cv", survey__mmb__sum_over="strata")
    crabpack = made_up(
        "RKC,2018,PRIB,mature_male,1000,.3 RKC,2024,PRIB,mature_male,3000,.4 RKC,2024,PRIB,legal_male,9,1",
        header="SPECIES,YEAR,DISTRICT,CATEGORY,BIOMASS_MT,BIOMASS_MT_CV",
        survey__mmb__column="BIOMASS_MT",
        survey__mmb__where={"CATEGORY": "mature_male"},
    )
    assert (summed.ofl, crabpack.ofl) == approx((472.44, 472.44), rel=1e-4)
    assert (summed.biomass[-1].cv, crabpack.biomass[-1].cv) == approx((0.1 * 5**0.5, 0.4))


@pytest.mark.slow
@given(
    st.lists(st.tuples(st.floats(1, 1e4), st.floats(0.1, 1)), min_size=7, max_size=7),
    st.permutations(range(7)),
    st.sampled_from([("kg", 1e3), ("kt", 1e-3), ("lb", 1e3 / 0.45359237)]),
    st.sampled_from(["none", "running-average", "random-effects"]),
)
def test_any_unit_and_row_order(values, order, unit, smoothing):
    def result(order, name, factor):
        survey = " ".join(f"{2018 + i},{values[i][0] * factor!r},{values[i][1]!r}" for i in order)
        found = made_up(survey, survey__mmb__unit=name, survey__smoothing=smoothing)
        return found.ofl, found.status.mmb, found.status.bmsy, found.max_abc

    expected = result(range(7), "t", 1)
    assert min(expected) >= 0
    assert result(order, *unit) == approx(expected, rel=1e-5, abs=1e-6)


def test_against_rema(reference):
    where = {"type": "biomass", "sex": "male", "category": "mature"}
    fishery = {"file": "fishery.csv", "column": "catch"}
    result = assess(
        write("s", stock_yaml=SPEC),
        data=reference / "public/pibkc",
        season=2014,
        survey={"mmb": {"column": "value", "where": where}, "smoothing": "random-effects"},
        ofl__bmsy_years=["1980-1984", "1990-1997"],
        catch__retained={**fishery, "unit": "million lb", "where": {"type": "retained"}},
        catch__bycatch__trawl={
            **fishery,
            "unit": "t",
            "where": {"gear": "trawl"},
            "handling_mortality": 0.8,
        },
    )
    assert step(result, "process_sd") == approx(0.44572, abs=5e-6)
    for ours, rema in zip(result.biomass, rows(reference / "expected/pibkc_rema.csv"), strict=True):
        assert ours.estimate == approx(float(rema["pred"]), rel=1e-4)
        assert (ours.low, ours.high) == approx(
            (float(rema["pred_lci"]), float(rema["pred_uci"])), rel=0.01
        )


@pytest.mark.parametrize("stock", ["pigkc", "pirkc", "pibkc", "aigkc-east", "aigkc-west"])
def test_every_stock_explains_and_bootstraps(cli, stock):
    out = cli("ofl", stock, "--explain").out
    assert "Calculation" in out
    assert max(map(len, out.splitlines())) <= 80
    assert (
        cli("bootstrap", stock, "--draws", 999, "--format", "json").json["quantiles"]["0.05"]["t"]
        > 0
    )
