"""The marginal likelihood of random walks in log biomass, by Laplace's method.

Strata that an index joins are one block. Arrays are by case, year and stratum, where a case is a
block at one set of parameters, so that all the points of a derivative are worked out at once.
"""

from dataclasses import dataclass
from math import log, pi
from typing import Any

import numpy as np

from crabsafe.series import Floats, log_variance
from crabsafe.survey.tweedie import tweedie

_HALF_LOG_2_PI = log(2 * pi) / 2
FIRST_MEAN, FIRST_SD = 10.0, 1000.0  # rema's prior on the first year, which only moves the AIC
_SETTLED = 1e-6  # a Newton step, after which the next would be its square
_STEPS = 60


@dataclass(frozen=True)
class Survey:
    values: Floats  # NaN where there is none
    cvs: Floats
    weight: float
    extra_cv: Floats  # by case
    power: Floats | None  # of a Tweedie, by case

    def terms(self, mean: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """-ln L, its slope and curvature in the log mean, and a curvature never below 0."""
        seen = ~np.isnan(self.values)
        y, cv, found = self.values[seen], self.cvs[seen], np.zeros((4, *mean.shape))
        case = np.nonzero(seen)[0]
        if self.power is None:
            variance = log_variance(cv + self.extra_cv[case])
            score = (mean[seen] - np.log(y)) / variance
            found[:, seen] = (
                score**2 * variance / 2 + np.log(variance) / 2 + _HALF_LOG_2_PI,
                score,
                1 / variance,
                1 / variance,
            )
        elif seen.any():
            cost, slope, curvature = tweedie(y, mean[seen], cv, self.power[case])
            found[:, seen] = cost, slope, curvature, np.maximum(curvature, (y > 0) / cv**2 / 2)
        cost, slope, curvature, safe = self.weight * found
        return cost, slope, curvature, safe


@dataclass(frozen=True)
class Cases:
    biomass: Survey
    index: Survey  # with one stratum
    log_q: Floats  # by case
    sd: Floats  # by case and stratum

    def observed(self, x: Floats, exact: bool) -> tuple[Floats, Floats, Floats]:
        """The surveys' -ln L by case, with its gradient and Hessian in each year's log biomass."""
        top = x.max(axis=-1, keepdims=True)
        total = top + np.log(np.exp(x - top).sum(axis=-1, keepdims=True))
        shares, identity = np.exp(x - total), np.eye(x.shape[-1])
        own, index = self.biomass.terms(x), self.index.terms(total + self.log_q[:, None, None])
        outer, which = shares[..., None] * shares[..., None, :], 2 if exact else 3
        hessian = own[which][..., None] * identity + index[which][..., None] * outer
        if exact:
            hessian += index[1][..., None] * (shares[..., None] * identity - outer)
        return (
            own[0].sum(axis=(1, 2)) + index[0].sum(axis=(1, 2)),
            own[1] + index[1] * shares,
            hessian,
        )


@dataclass(frozen=True)
class Mode:
    cost: Floats  # the marginal -ln L, by case
    x: Floats
    covariance: Floats  # within each year


def _inverse(matrices: Floats) -> Any:
    return 1 / matrices if matrices.shape[-1] == 1 else np.linalg.inv(matrices)


def _smooth(hessian: Floats, pull: Floats, variance: Floats) -> tuple[Floats, Floats, Floats]:
    """An information filter and its smoother, which stay exact as a process SD goes to 0.

    Gives the mode, its covariance, and the log determinant of the curvature over that of the walk.
    """
    years, identity = hessian.shape[1], np.eye(hessian.shape[-1])
    noise, precision, known = variance[..., None], hessian[:, 0], pull[:, 0, :, None]
    gains, carried = [], []
    for year in range(1, years):
        gains.append(_inverse(identity + noise * precision))
        carried.append(known)
        precision = precision @ gains[-1] + hessian[:, year]
        known = gains[-1].swapaxes(1, 2) @ known + pull[:, year, :, None]
    covariances = [_inverse(precision)]
    modes = [covariances[0] @ known]
    for gain, earlier in zip(gains[::-1], carried[::-1], strict=True):
        modes.append(gain @ (modes[-1] + noise * earlier))
        covariances.append(gain * variance[:, None] + gain @ covariances[-1] @ gain.swapaxes(1, 2))
    determinants = np.linalg.det(np.stack([covariances[0], *gains], 1))
    return (
        np.stack(modes[::-1], 1)[..., 0],
        np.stack(covariances[::-1], 1),
        -np.log(determinants).sum(axis=1),
    )


def laplace(cases: Cases, x: Floats, near: bool) -> Mode:
    """x: where to start. near: whether that is close to the mode."""
    variance = cases.sd**2
    normal = cases.biomass.power is None and (
        x.shape[-1] == 1 or np.isnan(cases.index.values).all()
    )
    exact: Any = near or normal
    settled: Any = False
    for _ in range(_STEPS):
        _, gradient, hessian = cases.observed(x, exact)
        mode, covariance, log_determinant = _smooth(
            hessian, (hessian @ x[..., None])[..., 0] - gradient, variance
        )
        size = np.nan_to_num(np.abs(mode - x).max(axis=(1, 2)))
        x = mode if normal else x + (mode - x) / np.maximum(size, 1)[:, None, None]
        if normal or settled or (exact and size.max() < _SETTLED**2):
            break
        settled, exact = exact and size.max() < _SETTLED, exact or size.max() < 0.02
    steps = np.diff(x, axis=1) ** 2 / variance[:, None]
    first = ((x[:, 0] - FIRST_MEAN) / FIRST_SD) ** 2 / 2 + log(FIRST_SD)
    cost = (
        cases.observed(x, exact)[0]
        + steps.sum(axis=(1, 2)) / 2
        + first.sum(axis=1)
        + log_determinant / 2
    )
    return Mode(np.where(np.isfinite(cost), cost, np.inf), x, covariance)
