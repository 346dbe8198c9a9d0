"""The tidy tables of a model that is small enough to work by hand.

It has two bins of crab that weigh 1 kg, M of 0.2, a million recruits, and F of 0.1 in 2021.
"""

from math import exp

import pytest
from pytest import approx

import crabsafe

from helpers import LB, ROOT

IN_2021 = 100e3 * exp(-0.2) + 1e6
CRAB = {2020: 100e3, 2021: IN_2021, 2022: IN_2021 * exp(-0.3) + 1e6}


@pytest.fixture(scope="module")
def tables():
    return crabsafe.fit(ROOT / "tests/format1/length-based.yaml", at="start").tables


def test_numbers(tables):
    assert tables["numbers"].groupby("year")["numbers"].sum().to_dict() == approx(CRAB)
    assert set(tables["numbers"]["size_mm"]) == {100, 110}


def test_abundance(tables):
    males = tables["abundance"].query("group == 'mature_males'")
    assert list(males["numbers"]) == approx(list(CRAB.values()))
    assert list(males["biomass_t"]) == approx([crab / 1000 for crab in CRAB.values()])
    assert list(males["biomass_lb"] * LB) == approx(list(males["biomass_t"]))
    at_mating = tables["abundance"].query("group == 'mature_males_at_mating'")
    assert list(at_mating["numbers"]) == approx([CRAB[2020], CRAB[2021] * exp(-0.1)])


def test_recruitment(tables):
    assert list(tables["recruitment"]["recruits"]) == approx([1e6, 1e6])


def test_mortality(tables):
    rates = tables["mortality"].set_index(["kind", "year"])["rate_per_year"]
    assert rates["F"].to_dict() == approx({2020: 0, 2021: 0.1})
    assert set(rates["M"]) == {0.2}


def test_selectivity(tables):
    pots = tables["selectivity"].query("fleet == 'pots'")
    assert pots[["size_mm", "selectivity", "retention"]].to_numpy().tolist() == [
        [100, 1, 1],
        [110, 1, 1],
    ]


def test_crab_never_shrink_and_none_is_lost(tables):
    growth = tables["growth"].query("process == 'growth'")
    assert list(growth.groupby("size_mm")["share"].sum()) == approx([1, 1])
    assert list(growth.query("to_size_mm < size_mm")["share"]) == approx([0])


def test_an_index_is_catchability_times_crab(tables):
    fits = tables["series_fits"]
    assert list(fits["predicted"]) == approx([1e-5 * CRAB[year] for year in fits["year"]])
    assert list(fits["observed"] / fits["predicted"]) == approx(list(fits["log_residual"].map(exp)))


def test_the_survey_sees_the_lengths_of_all_crab(tables):
    crab = tables["numbers"].query("year == 2021").groupby("size_mm")["numbers"].sum()
    assert list(tables["length_fits"]["predicted"]) == approx(list(crab / IN_2021), abs=1e-6)
    assert list(tables["length_fits"]["observed"]) == [1, 0]
