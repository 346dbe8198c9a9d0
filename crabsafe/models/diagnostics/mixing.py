"""How well chains have mixed: rank-normalized R-hat and effective sizes (Vehtari et al. 2021)."""

import numpy as np
from arviz_stats.base import array_stats

from crabsafe.models.outlook.reference_points import limits_at
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.results.fits import FEWEST_EFFECTIVE_DRAWS, LARGEST_R_HAT, Marginal
from crabsafe.series import Floats


class Enough:
    """Whether the OFL and the last MMB have mixed, and have so many effective draws."""

    def __init__(self, model: Dynamics, effective: int) -> None:
        self.model, self.effective, self.known = model, effective, list[Floats]()

    def __call__(self, chains: Floats) -> bool:
        new = chains[:, sum(each.shape[-1] for each in self.known) :]
        outcome = limits_at(self.model, new.reshape(-1, new.shape[-1]))
        self.known.append(np.reshape([outcome.ofl, outcome.history[:, -1]], (2, len(new), -1)))
        found = [marginal("", draws) for draws in np.concatenate(self.known, -1)]
        moving = [each for each in found if each.r_hat is not None]
        return bool(moving) and all(map(self._has_mixed, moving))

    def _has_mixed(self, found: Marginal) -> bool:
        assert found.r_hat is not None and found.ess is not None and found.tail_ess is not None
        return (
            found.r_hat <= LARGEST_R_HAT
            and found.ess >= self.effective
            and found.tail_ess >= min(self.effective, FEWEST_EFFECTIVE_DRAWS)
        )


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


def error_of_quantile(draws: Floats, probability: float) -> float:
    """Its Monte Carlo standard error, as a share of it. draws: a row for each chain."""
    if not (quantile := np.quantile(draws, probability)):
        return 0.0
    with np.errstate(all="ignore"):
        return float(array_stats.mcse(draws, method="quantile", prob=probability) / quantile)
