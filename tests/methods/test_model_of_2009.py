"""The bundled scenarios of the 2009 Aleutian model, against its equations written out afresh."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, least_squares
from scipy.stats import gamma

import crabsafe

from helpers import ROOT, rows

LENGTH = np.arange(103, 184, 5)
WEIGHT = 0.0002988 * LENGTH**3.135 / 1e6  # t
SCENARIOS = {
    "length-based": (0.13, 1989),
    "length-based-from-1996": (0.13, 1996),
    "length-based-m-18": (0.18, 1989),
    "length-based-m-18-from-1996": (0.18, 1996),
}


def logistic(l50, slope):
    return 1 / (1 + np.exp(-slope * (LENGTH - l50)))


@dataclass
class Printed:
    """The report's Tables 3 and 7."""

    first_crab: float
    available: float
    m: float
    molting: tuple
    growth_scale: float
    first_bin_share: float
    retention: list  # until 1998, from 1999 and from 2005
    f: str


PRINTED = {
    "east": Printed(
        first_crab=5050.313e6,
        available=0.03,
        m=0.122,
        molting=(91.734, -0.06),
        growth_scale=0.245,
        first_bin_share=0.99,
        retention=[(153.308, 0.178), (173.767, 0.042), (188, 0.03)],
        f=".69 .47 .50 .31 .68 .31 .19 .20 .18 .20 .20 .21 .19 .20 .21 .25 .28 .29",
    ),
    "west": Printed(
        first_crab=11775.760e6,
        available=0.01,
        m=0.145,
        molting=(69.467, -0.051),
        growth_scale=0.711,
        first_bin_share=0.598,
        retention=[(151.233, 0.181), (156.764, 0.083), (139, 0.367)],
        f=".80 .34 .34 .18 .26 .39 .26 .31 .30 .22 .42 .46 .47 .49 .53 .58 .23 .20 .25",
    ),
}


class Separate:
    """The whole model, with its own fit of the first year's sizes. It takes only the CSV files."""

    def __init__(self, area):
        self.p = p = PRINTED[area]
        self.fishery = {
            int(row["season"][:4]): row for row in rows(ROOT / f"stocks/aigkc-{area}/fishery.csv")
        }
        self.published = {
            int(row["year"]): row
            for row in rows(ROOT / f"stocks/aigkc-{area}/published_{area}.csv")
        }
        increment = gamma(14.4 / p.growth_scale, scale=p.growth_scale)
        gain = LENGTH[None, :] - LENGTH[:, None]
        growth = increment.cdf(gain + 2.5) - increment.cdf(gain - 2.5)
        self.growth = growth / growth.sum(axis=1, keepdims=True)
        logs = least_squares(self.misfit, np.zeros(16), xtol=1e-12, ftol=1e-12).x
        _, self.mmb, self.last_numbers = self.history(logs)

    def season(self, numbers, year, f):
        """Retained crab, dead discards and survivors, at the fishery; and MMB at mating."""
        p, wait = self.p, float(self.fishery[min(year, 2007)]["years_to_mid_fishery"])
        s, r = logistic(188, 0.01), logistic(*p.retention[(year >= 1999) + (year >= 2005)])
        at_fishery = numbers * np.exp(-wait * p.m)
        retained = p.available * at_fishery * (1 - np.exp(-f * s * r))
        discards = 0.2 * p.available * at_fishery * (1 - np.exp(-f * s * (1 - r)))
        left = at_fishery - retained - discards
        at_mating = p.available * r * left * np.exp(-(0.625 - wait) * p.m)
        mmb = (at_mating * WEIGHT)[LENGTH >= 121].sum()
        return retained, discards, left * np.exp(-(1 - wait) * p.m), mmb

    def history(self, logs):
        p, shares = self.p, np.exp([0, *logs])
        numbers, catches, mmb = p.first_crab * shares / shares.sum(), [], {}
        for year, f in zip(self.fishery, p.f.split(), strict=True):
            retained, _, survivors, mmb[year] = self.season(numbers, year, float(f))
            catches.append(retained.sum())
            molters = survivors * logistic(*p.molting)
            numbers = survivors - molters + molters @ self.growth
            recruits = 1e6 * float(self.published[year + 1]["recruits_million"])
            numbers[:2] += recruits * np.array([p.first_bin_share, 1 - p.first_bin_share])
        return np.array(catches), mmb, numbers

    def misfit(self, logs):
        """A CV of 0.05 on the catch, and an SD of 1 on each step in the log sizes."""
        observed = [float(row["retained_crab"]) for row in self.fishery.values()]
        errors = np.log(observed / self.history(logs)[0]) / np.sqrt(np.log1p(0.05**2))
        return np.r_[errors, np.diff([0, *logs])]

    def limits(self, f_msy, first_year):
        bmsy = np.mean([x for year, x in self.mmb.items() if year >= first_year])

        def allowed(f):
            ratio = self.season(self.last_numbers, 2008, f)[3] / bmsy
            return f_msy * (min(ratio, 1) - 0.1) / 0.9

        f = brentq(lambda f: allowed(f) - f, 0, 1)
        retained, discards, *_ = self.season(self.last_numbers, 2008, f)
        return bmsy, f, retained @ WEIGHT, discards @ WEIGHT


separate = cache(Separate)


@pytest.mark.parametrize("area", PRINTED)
def test_each_scenario_follows_the_separate_equations(area):
    stock, own = crabsafe.load(f"aigkc-{area}"), separate(area)
    for scenario, choices in SCENARIOS.items():
        result = crabsafe.ofl(stock, scenario=scenario, strict=True)
        bmsy, f, retained, discards = own.limits(*choices)
        assert {x.year: x.estimate for x in result.biomass} == approx(own.mmb, rel=1e-4)
        assert (result.status.bmsy, result.status.f_ofl) == approx((bmsy, f), rel=1e-4)
        assert result.retained_ofl == approx(retained, rel=1e-4)
        # The engine discards from what the retained catch leaves, which is 0.02% fewer crab.
        assert result.ofl - result.retained_ofl == approx(discards, rel=3e-4)
        assert result.status.overfished is False
        assert not result.failed


@pytest.mark.parametrize(("area", "correlation"), [("east", 0.98), ("west", 0.85)])
def test_it_has_the_reports_trend_at_about_half_its_scale(area, correlation):
    result = crabsafe.ofl(f"aigkc-{area}", scenario="length-based")
    ours = np.array([row.estimate for row in result.biomass])
    printed = [float(separate(area).published[row.year]["mmb_t"]) for row in result.biomass]
    assert round(np.corrcoef(ours, printed)[0, 1], 2) >= correlation
    assert 0.4 < ours.sum() / sum(printed) < 0.6


@pytest.mark.slow
def test_a_stored_spec_of_the_available_part_keeps_its_meaning():
    old = {"model.vulnerable_to": None, "model.available_to": "pots"}
    result = crabsafe.fit("aigkc-east", scenario="length-based", set=old)
    by_size = result.tables["numbers"].groupby(["year", "size_mm"])["numbers"].sum()
    numbers = by_size[2007].to_numpy()
    retained = separate("east").season(numbers, 2007, 0.29)[0]
    at_mating = 0.03 * logistic(188, 0.01) * numbers * np.exp(-0.625 * 0.122) - retained
    assert result.biomass[-1].estimate == approx((at_mating * WEIGHT)[LENGTH >= 121].sum(), 1e-4)
