"""How well chains have mixed: rank-normalized R-hat and effective sizes (Vehtari et al. 2021)."""

import numpy as np
from arviz_stats.base import array_stats

from crabsafe.results.fits import Marginal
from crabsafe.series import Floats


def marginal(name: str, draws: Floats, kind: type = float) -> Marginal:
    """draws: a row for each chain."""
    median, low, high = map(kind, np.quantile(draws, (0.5, 0.025, 0.975)))
    if np.ptp(draws) <= 1e-9 * abs(median):
        return Marginal(name, median, low, high, None, None)
    # R-hat needs two chains, and the halves of one will do.
    chains = draws if len(draws) > 1 else draws[0, : draws.size // 2 * 2].reshape(2, -1)
    with np.errstate(all="ignore"):
        r_hat, bulk = array_stats.rhat(chains, method="rank"), array_stats.ess(draws, method="bulk")
        tail = array_stats.ess(draws, method="tail", prob=(0.05, 0.95))
    return Marginal(name, median, low, high, float(r_hat), float(bulk), float(tail))
