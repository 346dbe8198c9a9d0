"""Expected values are from Pengilly (2015), or are worked out by hand from its tables."""

from statistics import fmean, pvariance

import pytest
from pytest import approx

import crabsafe

from helpers import LB, MADE_UP, assess, write


@pytest.fixture(scope="module")
def aigkc():
    return assess("aigkc")


def test_terms(aigkc):
    retained, ratio, bycatch = aigkc.terms
    assert (retained.mean.lb, retained.sem.lb) == approx((9_178_438, 896_511), abs=0.5)
    assert (len(ratio.values), ratio.mean) == (4, approx(0.363057, abs=5e-7))
    assert ratio.left_out == {1993: "confidential", 1994: "confidential"}
    assert (len(bycatch.values), bycatch.mean.lb) == (16, approx(23_358.6, abs=0.05))


def test_limits(aigkc):
    assert aigkc.ofl.lb == approx(12_533_569, abs=0.5)
    assert aigkc.ofl.t == approx(5_690, abs=5)
    assert aigkc.retained_ofl.lb == approx(9_178_438, abs=0.5)
    assert (aigkc.abc.lb, aigkc.abc.t) == approx((9_400_177, 4_264), abs=0.5)
    assert aigkc.max_abc == approx(0.9 * aigkc.ofl)


def test_unrounded_ratio():
    assert assess("aigkc", ofl__bycatch__crab__decimals=None).ofl.lb == approx(12_534_091, abs=0.5)


def test_total_catch_comes_from_its_parts(aigkc):
    past = aigkc.performance[:3]
    assert [round(row.total_catch.lb / 1e6, 2) for row in past] == [6.51, 6.87, 7.04]
    assert [row.overfishing for row in aigkc.performance] == [False, False, False, None, None]


def test_earlier_ofls():
    first = assess("aigkc", "2008-09")
    assert (round(first.ofl.lb / 1e6, 2), first.ofl_covers, first.abc) == (9.18, "retained", None)
    assert assess("aigkc", "2010-11").ofl.lb == approx(11_061_363, abs=0.5)
    third = assess("aigkc", "2011-12")
    assert third.ofl.lb == approx(11_404_685, abs=0.5)
    assert round(third.abc.lb / 1e6, 2) == 10.26


@pytest.mark.parametrize(("years", "million"), [("1990/91-1995/96", 6.931), ("1996-2006", 5.633)])
def test_other_reference_years(years, million):
    assert round(assess("aigkc", ofl__retained_years=years).retained_ofl.lb / 1e6, 3) == million


@pytest.mark.parametrize(("handling", "factor"), [(0.4, 1.27), (0.1, 0.87)])
def test_handling_mortality(aigkc, handling, factor):
    changed = assess("aigkc", catch__bycatch__crab__handling_mortality=handling)
    assert round(changed.ofl / aigkc.ofl, 2) == factor


def test_bootstrap_agrees_with_the_closed_form(aigkc):
    (ret, v_ret), (r, v_r), (_, v_bm) = (
        (fmean(values), pvariance(values) / len(values))
        for values in ([float(x) for x in term.values.values()] for term in aigkc.terms)
    )
    exact = (((1 + r) ** 2 + v_r) * (ret**2 + v_ret) - ((1 + r) * ret) ** 2 + v_bm) ** 0.5
    assert exact / LB == approx(1_186_131, abs=0.5)
    draws = 1_000_000
    sample = crabsafe.bootstrap(aigkc, draws)
    assert sample.sd == approx(exact, rel=4 / (2 * draws) ** 0.5)  # four standard errors
    assert sample.mean.lb == approx(12_534_091, abs=4 * 1_186_131 / draws**0.5)
    assert round(sample.cv, 2) == 0.09


def test_a_new_stock_needs_only_a_spec():
    result = assess(write("new", **MADE_UP))
    # RET 95, R 0.1, lines 0.5 x 0.4 t, trawl 0.8 x 3 t
    assert result.ofl.t == approx(1.1 * 95 + 0.2 + 2.4)
    assert result.abc.t == approx(0.8 * 107.1)
    assert result.performance[-2].total_catch == approx(110 + 11 + 0.2 + 4)
    assert result.performance[-2].overfishing
    assert any("no data for 2018" in warning for warning in result.warnings)


def test_a_year_with_no_retained_catch_has_no_ratio():
    files = MADE_UP | {"catch_csv": MADE_UP["catch_csv"].replace("2020,110", "2020,0")}
    assert assess(write("new", **files)).terms[1].left_out[2020] == "no retained catch"


def test_an_abc_above_the_maximum_is_flagged():
    assert "above the maximum" in assess("aigkc", abc__buffer=0.05).warnings[-1]
