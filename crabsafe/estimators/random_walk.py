"""The marginal likelihood of random walks in log biomass, by Laplace's method.

Strata that an index joins are one block. Arrays are by case, year and stratum, where a case is a
block at one set of parameters, so that all the points of a derivative are worked out at once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from math import log, pi
from operator import matmul, methodcaller, mul, truediv
from typing import Any, NamedTuple

import numpy as np

from crabsafe.estimators.tweedie import tweedie
from crabsafe.series import Floats, log_variance

_HALF_LOG_2_PI = log(2 * pi) / 2
FIRST_MEAN, FIRST_SD = 10.0, 1000.0  # rema's prior on the first year, which only moves the AIC
_SETTLED = 1e-6  # a Newton step, after which the next would be its square
_STEPS = 60
_BATCH = 2_000_000  # values in the Hessians of the cases that are worked out at once


class Survey(NamedTuple):
    values: Floats  # NaN where there is none
    cvs: Floats
    weight: float
    extra_cv: Floats  # by case
    power: Floats | None  # of a Tweedie, by case

    def some(self, cases: slice) -> "Survey":
        power = None if self.power is None else self.power[cases]
        return Survey(self.values[cases], self.cvs[cases], self.weight, self.extra_cv[cases], power)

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


@dataclass(frozen=True, eq=False, repr=False)
class Cases:
    biomass: Survey
    index: Survey  # with one stratum
    log_q: Floats  # by case
    sd: Floats  # by case and stratum

    @cached_property
    def indexed(self) -> bool:
        return not np.isnan(self.index.values).all()

    def some(self, cases: slice) -> "Cases":
        return Cases(
            self.biomass.some(cases), self.index.some(cases), self.log_q[cases], self.sd[cases]
        )

    def observed(self, x: Floats, exact: bool) -> tuple[Floats, Floats, Floats]:
        """The surveys' -ln L by case, with its gradient and Hessian in each year's log biomass."""
        own, which, identity = self.biomass.terms(x), 2 if exact else 3, np.eye(x.shape[-1])
        if not self.indexed:
            return own[0].sum(axis=(1, 2)), own[1], own[which][..., None] * identity
        top = x.max(axis=-1, keepdims=True)
        total = top + np.log(np.exp(x - top).sum(axis=-1, keepdims=True))
        shares, index = np.exp(x - total), self.index.terms(total + self.log_q[:, None, None])
        outer = shares[..., None] * shares[..., None, :]
        hessian = own[which][..., None] * identity + index[which][..., None] * outer
        if exact:
            hessian += index[1][..., None] * (shares[..., None] * identity - outer)
        return (
            own[0].sum(axis=(1, 2)) + index[0].sum(axis=(1, 2)),
            own[1] + index[1] * shares,
            hessian,
        )


class Mode(NamedTuple):
    cost: Floats  # the marginal -ln L, by case
    x: Floats
    covariance: Floats  # within each year


def _smooth(
    hessian: Floats, pull: Floats, variance: Floats
) -> tuple[Floats, Callable[[], tuple[Floats, Floats]]]:
    """An information filter and its smoother, which stay exact as a process SD goes to 0.

    Gives the mode, and a function for what only the last Newton step needs: the covariance, and
    the log determinant of the curvature over that of the walk.
    """
    shape, width = hessian.shape, hessian.shape[-1]
    curvatures, pulls, noise = hessian.swapaxes(0, 1), pull.swapaxes(0, 1), variance[..., None]
    if width > 1:
        algebra: tuple[Any, ...] = (matmul, np.linalg.inv, methodcaller("swapaxes", 1, 2))
        pulls, identity = pulls[..., None], np.eye(width)
    else:  # plain numbers take a small part of the time
        cases: Any = slice(None) if shape[0] > 1 else 0
        identity = np.ones(shape[0])[cases]
        algebra = (mul, partial(truediv, identity), lambda x: x)
        curvatures, pulls, noise = (
            curvatures[:, cases, 0, 0],
            pulls[:, cases, 0],
            noise[cases, 0, 0],
        )
    dot, inverse, transposed = algebra
    precision, known, gains, carried = curvatures[0], pulls[0], [], []
    for curvature, more in zip(curvatures[1:], pulls[1:], strict=True):
        gains.append(gain := inverse(identity + noise * precision))
        carried.append(known)
        precision = dot(precision, gain) + curvature
        known = dot(transposed(gain), known) + more
    modes = [dot(last := inverse(precision), known)]
    for gain, earlier in zip(gains[::-1], carried[::-1], strict=True):
        modes.append(dot(gain, modes[-1] + noise * earlier))

    def by_case(years: list[Floats]) -> Floats:
        return np.reshape(years[::-1], (len(years), shape[0], -1)).swapaxes(0, 1)

    def spread() -> tuple[Floats, Floats]:
        covariances, walk = [last], identity * noise
        for gain in gains[::-1]:
            covariances.append(dot(gain, walk + dot(covariances[-1], transposed(gain))))
        determinants = np.linalg.det(by_case([last, *gains]).reshape(shape))
        return by_case(covariances).reshape(shape), -np.log(determinants).sum(axis=1)

    return by_case(modes).reshape(shape[:-1]), spread


def laplace(cases: Cases, x: Floats, near: bool) -> Mode:
    """x: where to start. near: whether that is close to the mode."""
    size = max(1, _BATCH // (x[0].size * x.shape[-1]))
    batches = (slice(first, first + size) for first in range(0, len(x), size))
    modes = [_laplace(cases.some(batch), x[batch], near) for batch in batches]
    return Mode(*map(np.concatenate, zip(*modes, strict=True)))


def _laplace(cases: Cases, x: Floats, near: bool) -> Mode:
    variance = cases.sd**2
    normal = cases.biomass.power is None and (x.shape[-1] == 1 or not cases.indexed)
    exact: Any = near or normal
    settled: Any = False
    for _ in range(_STEPS):
        surveys, gradient, hessian = cases.observed(x, exact)
        mode, spread = _smooth(hessian, (hessian @ x[..., None])[..., 0] - gradient, variance)
        if settled:
            break
        size = np.fmax(np.abs(mode - x).max(axis=(1, 2)), 0)
        x = mode if normal else x + (mode - x) / np.maximum(size, 1)[:, None, None]
        if normal:
            break
        settled, exact = exact and size.max() < _SETTLED, exact or size.max() < 0.02
    if not settled:
        surveys = cases.observed(x, exact)[0]
    covariance, log_determinant = spread()
    steps = np.diff(x, axis=1) ** 2 / variance[:, None]
    first = ((x[:, 0] - FIRST_MEAN) / FIRST_SD) ** 2 / 2 + log(FIRST_SD)
    cost = surveys + steps.sum(axis=(1, 2)) / 2 + first.sum(axis=1) + log_determinant / 2
    return Mode(np.where(np.isfinite(cost), cost, np.inf), x, covariance)
