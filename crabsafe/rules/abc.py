"""Acceptable biological catch."""

from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from crabsafe.series import Floats

LARGEST_P_STAR = 0.49  # that the plan allows
LARGEST_TIER_5_FRACTION = 0.9
_GRID_POINTS = 20_001


def buffered(limit: Any, buffer: float) -> Any:
    """The ABC: the OFL, or its P* quantile, less a buffer given as a fraction."""
    return (1 - buffer) * limit


def lognormal_quantile(
    ofl_at: Callable[[Floats], Floats], biomass: float, sigma: float, probability: float
) -> float:
    """A quantile of the OFL, without draws, where biomass is lognormal.

    ofl_at: the OFL for each of several biomasses. biomass: the median. sigma: the SD of its log.
    """
    normal = NormalDist()

    def ofl(scores: Floats) -> Floats:
        return ofl_at(biomass * np.exp(sigma * scores))

    if np.all(np.diff(ofl(np.linspace(-5, 5, 401))) >= -1e-9 * biomass):
        return float(ofl(np.array([normal.inv_cdf(probability)]))[0])
    # A bycatch-only OFL at level c can exceed the directed OFL just above beta.
    scores = [normal.inv_cdf((i + 0.5) / _GRID_POINTS) for i in range(_GRID_POINTS)]
    return float(np.quantile(ofl(np.array(scores)), probability))
