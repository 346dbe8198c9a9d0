"""The marginal likelihood of random walks in log biomass, by Laplace's method.

Strata that an index joins are one block. Arrays are by case, year and stratum, where a case is a
block at one set of parameters, so that all the points of a derivative are worked out at once.
The model is that of the R package rema; see docs/methods.md, "Smoothers".
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import log, pi
from typing import NamedTuple

import numpy as np

from crabsafe.estimators.tweedie import tweedie
from crabsafe.series import Floats, log_variance

_HALF_LOG_2_PI = log(2 * pi) / 2
FIRST_MEAN, FIRST_SD = 10.0, 1000.0  # rema's prior on the first year, which only moves the AIC
_SETTLED = 1e-6  # a Newton step, after which the next would be its square
_NEAR = 0.02  # a step, after which the true Hessian is safe
_STEPS = 60
_BATCH = 2_000_000  # values in the Hessians of the cases that are worked out at once


class Terms(NamedTuple):
    """A survey's -ln L in each cell, and its derivatives in the log of the cell's mean."""

    cost: Floats
    slope: Floats
    curvature: Floats
    safe_curvature: Floats  # never below 0, for steps that are far from the mode


class Surveyed(NamedTuple):
    values: Floats  # NaN where there is none
    cvs: Floats
    weight: float
    extra_cv: Floats  # by case
    power: Floats | None  # of a Tweedie, by case

    def some(self, cases: slice) -> "Surveyed":
        power = None if self.power is None else self.power[cases]
        return Surveyed(
            self.values[cases], self.cvs[cases], self.weight, self.extra_cv[cases], power
        )

    def terms(self, log_mean: Floats) -> Terms:
        """They are zero where there was no survey."""
        seen = ~np.isnan(self.values)
        observed, cv, case = self.values[seen], self.cvs[seen], np.nonzero(seen)[0]
        terms = np.zeros((len(Terms._fields), *log_mean.shape))
        if self.power is None:
            variance = log_variance(cv + self.extra_cv[case])
            slope = (log_mean[seen] - np.log(observed)) / variance
            cost = slope**2 * variance / 2 + np.log(variance) / 2 + _HALF_LOG_2_PI
            terms[:, seen] = Terms(cost, slope, 1 / variance, 1 / variance)
        elif seen.any():
            cost, slope, curvature = tweedie(observed, log_mean[seen], cv, self.power[case])
            least = np.where(observed > 0, 1 / cv**2 / 2, 0)
            terms[:, seen] = Terms(cost, slope, curvature, np.maximum(curvature, least))
        return Terms(*(self.weight * terms))


@dataclass(frozen=True, eq=False, repr=False)
class Cases:
    biomass: Surveyed
    index: Surveyed  # with one stratum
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
        """The surveys' -ln L by case, with its gradient and Hessian in each year's log biomass, x.

        exact: whether to give the true Hessian, or one that is never negative.
        """
        own, identity = self.biomass.terms(x), np.eye(x.shape[-1])
        cost = own.cost.sum(axis=(1, 2))
        hessian = (own.curvature if exact else own.safe_curvature)[..., None] * identity
        if not self.indexed:
            return cost, own.slope, hessian
        # The index sees q x the sum of the strata, so each counts by its share of that sum.
        largest = x.max(axis=-1, keepdims=True)
        log_total = largest + np.log(np.exp(x - largest).sum(axis=-1, keepdims=True))
        shares = np.exp(x - log_total)
        index = self.index.terms(log_total + self.log_q[:, None, None])
        products = shares[..., None] * shares[..., None, :]
        hessian += (index.curvature if exact else index.safe_curvature)[..., None] * products
        if exact:
            hessian += index.slope[..., None] * (shares[..., None] * identity - products)
        return cost + index.cost.sum(axis=(1, 2)), own.slope + index.slope * shares, hessian


class Mode(NamedTuple):
    cost: Floats  # the marginal -ln L, by case
    x: Floats  # log biomass
    covariance: Floats  # within each year


class Filtered:
    """An information filter and its smoother.

    Unlike the usual Kalman filter, it stays exact as a process SD goes to 0.
    """

    def __init__(self, curvature: Floats, information: Floats, variance: Floats) -> None:
        """curvature, information: the surveys' precision of log biomass, and that x their mean.

        variance: of each stratum's yearly step.
        """
        self.shape, self.noise = curvature.shape, variance[..., None]
        self.identity = np.eye(self.shape[-1])
        curvatures, informations = curvature.swapaxes(0, 1), information.swapaxes(0, 1)[..., None]
        self.dot: Callable[[Floats, Floats], Floats] = np.matmul
        self.inverse: Callable[..., Floats] = np.linalg.inv
        if self.shape[-1] == 1:  # the matrices are numbers, which take a small part of the time
            self.dot, self.inverse = np.multiply, np.reciprocal

        # Forward: what the surveys so far say of each year, blurred by each step of the walk.
        precision, known = curvatures[0], informations[0]
        self.gains, known_before = [], []
        for more_precision, more_known in zip(curvatures[1:], informations[1:], strict=True):
            gain = self.inverse(self.identity + self.noise * precision)
            self.gains.append(gain)
            known_before.append(known)
            precision = self.dot(precision, gain) + more_precision
            known = self.dot(gain.swapaxes(1, 2), known) + more_known
        self.last_covariance = self.inverse(precision)

        # Backward: each year's mean, given the next year's.
        means = [self.dot(self.last_covariance, known)]
        for gain, known in zip(reversed(self.gains), reversed(known_before), strict=True):
            means.append(self.dot(gain, means[-1] + self.noise * known))
        self.mode = np.stack(means[::-1], 1)[..., 0]

    def covariance(self) -> Floats:
        """Of the strata within each year."""
        covariances, step = [self.last_covariance], self.identity * self.noise
        for gain in reversed(self.gains):
            carried_back = self.dot(covariances[-1], gain.swapaxes(1, 2))
            covariances.append(self.dot(gain, step + carried_back))
        return np.stack(covariances[::-1], 1)

    def log_determinant(self) -> Floats:
        """Of the whole curvature over that of the walk alone, by case."""
        factors = np.stack([self.last_covariance, *self.gains][::-1], 1)
        return -np.log(np.linalg.det(factors)).sum(axis=1)


def laplace(cases: Cases, x: Floats, near: bool) -> Mode:
    """x: where to start. near: whether that is close to the mode."""
    size = max(1, _BATCH // (x[0].size * x.shape[-1]))
    batches = (slice(first, first + size) for first in range(0, len(x), size))
    modes = [_laplace(cases.some(batch), x[batch], near) for batch in batches]
    return Mode(*map(np.concatenate, zip(*modes, strict=True)))


def _laplace(cases: Cases, x: Floats, near: bool) -> Mode:
    """Newton's method finds the mode, and a normal density about it gives the integral."""
    variance = cases.sd**2
    # Then the likelihood is normal in log biomass, and one step is exact.
    normal = cases.biomass.power is None and (x.shape[-1] == 1 or not cases.indexed)
    exact, settled = near or normal, False
    for _ in range(_STEPS):
        of_surveys, gradient, hessian = cases.observed(x, exact)
        filtered = Filtered(hessian, (hessian @ x[..., None])[..., 0] - gradient, variance)
        if settled:
            break
        if normal:
            x = filtered.mode
            break
        step = filtered.mode - x
        size = np.fmax(np.abs(step).max(axis=(1, 2)), 0)
        x = x + step / np.maximum(size, 1)[:, None, None]  # no further than a factor of e
        settled = exact and bool(size.max() < _SETTLED)
        exact = exact or bool(size.max() < _NEAR)
    if not settled:
        of_surveys = cases.observed(x, exact)[0]
    of_walk = (np.diff(x, axis=1) ** 2 / variance[:, None]).sum(axis=(1, 2)) / 2
    of_first_year = (((x[:, 0] - FIRST_MEAN) / FIRST_SD) ** 2 / 2 + log(FIRST_SD)).sum(axis=1)
    cost = of_surveys + of_walk + of_first_year + filtered.log_determinant() / 2
    covariance = filtered.covariance()
    return Mode(np.where(np.isfinite(cost), cost, np.inf), x, covariance)
