"""The smoother's one-step-ahead residuals, in rema's order: all biomass, and then the index."""

import numpy as np

from crabsafe.estimators.random_effects import INDEX_CV, MMB_CV, SDS, Q, Solution
from crabsafe.estimators.random_walk import FIRST_MEAN, FIRST_SD
from crabsafe.series import Floats, log_variance


def one_step_ahead(solution: Solution, number: int) -> tuple[Floats, Floats]:
    """Of one block's biomass by year and stratum, and of its index by year.

    An index of several strata is linearized at the mode. A stratum's first residual says nothing,
    and is left out.
    """
    smoother, x = solution.smoother, solution.modes[number].x[0]
    block = smoother.blocks[number]
    own, shares = smoother.theta[block.uses], np.exp(x) / np.exp(x).sum(axis=1, keepdims=True)
    (years, strata), (later, _) = (
        np.nonzero(~np.isnan(table[0])) for table in (block.biomass, block.index)
    )
    loadings = np.vstack([np.eye(x.shape[1])[strata], shares[later]])
    bend = own[Q] + np.log(np.exp(x).sum(axis=1)) - (shares * x).sum(axis=1)
    logs = np.r_[
        np.log(block.biomass[0][years, strata]), np.log(block.index[0][later, 0]) - bend[later]
    ]
    noise = np.r_[
        log_variance(block.biomass[1][years, strata] + np.exp(own[MMB_CV])) / smoother.weights[0],
        log_variance(block.index[1][later, 0] + np.exp(own[INDEX_CV])) / smoother.weights[1],
    ]
    times = np.r_[years, later]
    walk = np.minimum.outer(times, times) * ((loadings * np.exp(2 * own[SDS:])) @ loadings.T)
    root = np.linalg.cholesky(FIRST_SD**2 * loadings @ loadings.T + walk + np.diag(noise))
    scores = np.linalg.solve(root, logs - FIRST_MEAN)
    scores[np.unique(strata, return_index=True)[1]] = np.nan
    biomass, index = np.full(x.shape, np.nan), np.full(len(x), np.nan)
    biomass[years, strata], index[later] = np.split(scores, [len(years)])
    return biomass, index
