"""The rule of surprise, on series whose answers can be worked by hand."""

import numpy as np
import pytest
from pytest import approx

from crabsafe.surprise import AMOUNT, STEADY, expectations, wild_records


def series(*values):
    return dict(enumerate(values, 2001))


def surprising(values, limits=AMOUNT):
    return [year for year, x in expectations(values, limits).items() if x.surprising]


def test_the_newest_year_is_expected_from_the_two_before():
    found = expectations(series(90, 110, 100, 95, 80, 125, 1000), AMOUNT)[2007]
    assert (found.expected, found.from_years) == (approx((80 * 125) ** 0.5), (2005, 2006))
    assert (found.times, found.surprising) == (approx(10), True)


@pytest.mark.parametrize("factor", [10, 0.1, 1000, 0.001])
@pytest.mark.parametrize("year", range(2001, 2009))
def test_a_slip_casts_no_doubt_on_its_neighbours(year, factor):
    values = series(90, 110, 100, 95, 80, 125, 105, 100)
    assert surprising(values | {year: values[year] * factor}) == [year]


def test_the_limit_follows_the_usual_change():
    assert surprising(series(100, 104, 98, 101, 97, 103, 300)) == [2007]
    assert surprising(series(100, 180, 60, 150, 70, 140, 300)) == []
    assert surprising(series(100, 104, 98, 300)) == []  # too short to have one
    assert surprising(series(375, 375, 376, 375, 374, 375, 250), STEADY) == [2007]


def test_a_collapse_that_lasts_and_a_closure_are_no_surprise():
    assert surprising(series(100, 110, 95, 105, 12, 10, 11, 13)) == []
    assert surprising(series(100, 110, 0, 0, 105, 95, 100, 0)) == []


def test_a_change_of_unit_is_one_finding():
    found = expectations(series(191, 211, 180, 351900, 402500, 374300), AMOUNT)
    assert [(year, x.onward) for year, x in found.items() if x.surprising] == [(2004, True)]


def test_wild_records_do_not_hide_each_other():
    values = np.array([*range(10, 50), 9999, 9999.0])
    assert wild_records(values).tolist() == [40, 41]
    assert wild_records(values, low=True).tolist() == []


def test_a_slip_in_a_quick_recovery_is_held_against_the_year_before():
    found = expectations(series(90, 220, 160, 60, 36, 23, 62, 11.3), AMOUNT)[2008]
    assert (found.surprising, found.expected, found.from_years) == (True, approx(62), (2007,))
