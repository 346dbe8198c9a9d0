"""The bundled scenarios of the 2009 Aleutian model, against its equations written out afresh."""

import numpy as np
import pytest
from pytest import approx

import crabsafe

from helpers import ROOT, rows

LENGTH = np.arange(103, 184, 5)
WEIGHT = 0.0002988 * LENGTH**3.135 / 1e6
SELECTIVITY = 1 / (1 + np.exp(-0.01 * (LENGTH - 188)))
# The report's Tables 3 and 7: availability, M, the retention of 2005 on, and F in 2007.
PRINTED = {"east": (0.03, 0.122, 0.030, 188, 0.29), "west": (0.01, 0.145, 0.367, 139, 0.25)}


@pytest.mark.parametrize("area", PRINTED)
def test_catch_mmb_and_limit(area):
    available, m, slope, l50, last_f = PRINTED[area]
    result = crabsafe.fit(f"aigkc-{area}", scenario="length-based-from-1996", strict=True)
    by_size = result.tables["numbers"].groupby(["year", "size_mm"])["numbers"].sum()
    wait = float(rows(ROOT / f"stocks/aigkc-{area}/fishery.csv")[-1]["years_to_mid_fishery"])
    retention = 1 / (1 + np.exp(-slope * (LENGTH - l50)))

    def season(year, f):
        crab = available * by_size[year].to_numpy()
        retained = crab * np.exp(-wait * m) * (1 - np.exp(-f * SELECTIVITY * retention))
        at_mating = SELECTIVITY * crab * np.exp(-0.625 * m) - retained
        return retained @ WEIGHT, (at_mating * WEIGHT)[LENGTH >= 121].sum()

    mmb = {row.year: row.estimate for row in result.biomass}
    assert mmb[2007] == approx(season(2007, last_f)[1], rel=1e-4)
    bmsy, f = np.mean([mmb[year] for year in range(1996, 2008)]), 0.13
    for _ in range(50):
        f = 0.13 * (min(season(2008, f)[1] / bmsy, 1) - 0.1) / 0.9
    assert result.status.f_ofl == approx(f, rel=1e-4)
    assert result.retained_ofl == approx(season(2008, f)[0], rel=1e-4)
    assert not result.failed
