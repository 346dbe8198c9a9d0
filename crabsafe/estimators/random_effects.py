"""The random-effects smoother of the R package rema: strata, a second survey, and zeros."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import log, pi
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crabsafe.estimators.random_walk import Cases, Mode, Surveyed, laplace
from crabsafe.matrices import downhill_inverse
from crabsafe.series import Floats

FLOOR = log(1e-5)  # an SD or extra CV here is zero
_CEILING = log(50)
_GRID = np.linspace(FLOOR, _CEILING, 32)
_STEP = 1e-3
_ROUNDS = 60
_LENGTHS = np.array([1, 2, 0.5, 0.2, 0.05, 0.005])  # of a Newton step, tried together
# The columns of `JoinedStrata.uses` before the strata's process SDs.
Q, MMB_CV, INDEX_CV, MMB_POWER, INDEX_POWER, SDS = range(6)


class SmootherParameter(NamedTuple):
    """On the scale on which it is estimated: a logarithm, or the Tweedie power's logit."""

    name: str
    start: float
    fixed: bool = False
    spread: bool = False  # an SD or a CV, which may collapse to zero
    prior: tuple[float, float] | None = None  # a normal's mean and SD
    penalty: float | None = None  # c, in (x + c)^2


@dataclass(frozen=True, eq=False, repr=False)
class JoinedStrata:
    """Strata that one index joins. Tables are by year and stratum, with NaN for no survey."""

    strata: list[str]
    biomass: tuple[Floats, Floats]  # values and CVs
    index: tuple[Floats, Floats]
    uses: NDArray[np.intp]  # the position of each of its parameters


@dataclass(eq=False, repr=False)
class Smoother:
    blocks: list[JoinedStrata]
    parameters: list[SmootherParameter]
    weights: tuple[float, float]  # of the two surveys' likelihoods
    tweedie: bool
    modes: dict[int, Floats] = field(default_factory=dict)  # by block, where last found

    def __post_init__(self) -> None:
        self.free = np.array([not each.fixed for each in self.parameters])
        self.spread = np.array([each.spread for each in self.parameters])
        self.theta = np.array([each.start for each in self.parameters])
        # A penalty is a normal prior without its constant.
        priors = [
            p.prior or ((0, np.inf) if p.penalty is None else (-p.penalty, 0.5**0.5))
            for p in self.parameters
        ]
        self.centre, self.precision = np.array([(mean, sd**-2.0) for mean, sd in priors]).T
        self.constant = sum(log(p.prior[1]) + log(2 * pi) / 2 for p in self.parameters if p.prior)

    def evaluate(self, points: Sequence[Floats]) -> list[Mode]:
        """points: for each block, rows of its own parameters."""
        found: dict[int, Mode] = {}
        for width in {len(block.strata) for block in self.blocks}:
            chosen = [i for i, block in enumerate(self.blocks) if len(block.strata) == width]
            counts = [len(points[i]) for i in chosen]
            own = np.concatenate([points[i] for i in chosen])
            surveys = []
            for k, key in enumerate(("biomass", "index")):
                values, cvs = (
                    np.repeat([getattr(self.blocks[i], key)[j] for i in chosen], counts, 0)
                    for j in (0, 1)
                )
                power = power_of(own[:, MMB_POWER + k]) if self.tweedie else None
                surveys.append(
                    Surveyed(values, cvs, self.weights[k], np.exp(own[:, MMB_CV + k]), power)
                )
            starts = [self.modes[i] if self.modes else _flat(self.blocks[i]) for i in chosen]
            near = bool(self.modes) and all(np.ptp(points[i], axis=0).max() < 0.1 for i in chosen)
            mode = laplace(
                Cases(surveys[0], surveys[1], own[:, Q], np.exp(own[:, SDS:])),
                np.repeat(starts, counts, 0),
                near,
            )
            parts = (
                np.split(x, np.cumsum(counts)[:-1]) for x in (mode.cost, mode.x, mode.covariance)
            )
            found |= dict(zip(chosen, map(Mode, *parts), strict=True))
        return [found[i] for i in range(len(self.blocks))]

    def prior_cost(self, theta: Floats) -> Floats:
        return self.precision * (theta - self.centre) ** 2 / 2

    def move_to_best(self, trials: Floats) -> float:
        modes = self.evaluate([trials[:, block.uses] for block in self.blocks])
        costs = (
            sum(mode.cost for mode in modes) + self.prior_cost(trials).sum(axis=1) + self.constant
        )
        best = int(np.argmin(costs))
        self.theta, self.modes = trials[best], {i: mode.x[best] for i, mode in enumerate(modes)}
        return float(costs[best])

    def scan(self) -> None:
        """Start each process SD at the best of a grid, which can't be the lesser of two peaks."""
        sds = sorted({i for block in self.blocks for i in block.uses[SDS:] if self.free[i]})
        if self.tweedie:
            # A lognormal without the zeros ends close by, at a small part of the cost.
            blocks = [
                replace(b, biomass=_positive(*b.biomass), index=_positive(*b.index))
                for b in self.blocks
            ]
            plain = Smoother(blocks, self.parameters, self.weights, tweedie=False)
            plain.scan()
            plain.move_to_best(plain.theta[None])
            self.theta, self.modes = plain.theta, plain.modes
            return
        grid = _GRID[_GRID < 1] if any(len(b.strata) > 1 for b in self.blocks) else _GRID
        trials = np.tile(self.theta, (len(grid), 1))
        trials[:, sds] = grid[:, None]
        costs = self.prior_cost(trials)
        for block, mode in zip(
            self.blocks, self.evaluate([trials[:, b.uses] for b in self.blocks]), strict=True
        ):
            costs[:, sorted(set(block.uses[SDS:]))] += mode.cost[:, None]
        # With other parameters still to settle, a start at zero could not leave it.
        least = FLOOR if self.free.sum() == 1 else -4
        self.theta[sds] = np.maximum(grid[costs[:, sds].argmin(axis=0)], least)

    def derivatives(self) -> tuple[Floats, Floats, list[Mode], list[Floats]]:
        """The gradient and Hessian; and by block, its mode and the mode's slopes.

        A block has few of the parameters, so the work grows only with the number of strata.
        """
        n, used, points = len(self.theta), [], []
        for block in self.blocks:
            used.append(np.array(sorted(set(block.uses[self.free[block.uses]])), int))
            steps = _STEP * (block.uses == used[-1][:, None])
            pairs = np.array([a + b for a, b in combinations(steps, 2)]).reshape(
                -1, len(block.uses)
            )
            points.append(
                self.theta[block.uses] + np.vstack([0 * block.uses, steps, -steps, pairs])
            )
        gradient, hessian = self.precision * (self.theta - self.centre), np.diag(self.precision)
        modes, slopes = self.evaluate(points), []
        for own, mode in zip(used, modes, strict=True):
            p, rises = len(own), mode.cost - mode.cost[0]
            up, down, both = rises[1 : p + 1], rises[p + 1 : 2 * p + 1], rises[2 * p + 1 :]
            gradient[own] += (up - down) / (2 * _STEP)
            local, (i, j) = np.diag(up + down), np.triu_indices(p, 1)
            local[i, j] = local[j, i] = both - up[i] - up[j]
            hessian[np.ix_(own, own)] += local / _STEP**2
            slopes.append(np.zeros((n, *mode.x.shape[1:])))
            slopes[-1][own] = (mode.x[1 : p + 1] - mode.x[p + 1 : 2 * p + 1]) / (2 * _STEP)
        return gradient, hessian, modes, slopes

    @property
    def collapsed(self) -> NDArray[np.bool_]:
        return self.spread & (self.theta < FLOOR + 3)

    def fit(self) -> "Solution":
        with np.errstate(all="ignore"):
            self.scan()
            cost = self.move_to_best(self.theta[None])
            for _ in range(_ROUNDS):
                gradient, hessian, modes, slopes = self.derivatives()
                moving = (
                    self.free
                    & ~self.collapsed
                    & ~(self.spread & (self.theta >= _CEILING) & (gradient < 0))
                )
                if not np.isfinite(hessian).all():
                    return Solution(self, cost, False, 0 * np.eye(len(moving)), modes, slopes)
                covariance = np.zeros_like(hessian)
                moved = np.ix_(moving, moving)
                covariance[moved] = downhill_inverse(hessian[moved], least=1e-7)
                step = -covariance @ gradient
                if np.abs(step).max() < 1e-6:
                    break
                before, cost = self.theta, self._search(step, gradient, cost)
                if np.array_equal(self.theta, before):
                    break
        return Solution(
            self,
            cost,
            bool(np.abs(gradient[moving]).max(initial=0) < 1e-3),
            covariance,
            modes,
            slopes,
        )

    def _search(self, step: Floats, gradient: Floats, cost: float) -> float:
        """Take Newton's step if it gains what it promised, and else the best of other lengths.

        The method only creeps towards a logarithm's floor, so one trial jumps there.
        """
        promised, modes = -gradient @ step / 2, self.modes
        step = step / max(1, np.abs(step).max() / 1.5)
        sinking = self.spread & (step < -0.3) & (gradient > 0) & (self.theta < -3)
        trials = np.vstack(
            [
                self.theta + _LENGTHS[:, None] * step,
                np.where(sinking, FLOOR, self.theta + step),
                self.theta,
            ]
        )
        trials = np.where(self.spread & self.free, np.clip(trials, FLOOR, _CEILING), trials)
        if np.abs(step).max() < 1 and not sinking.any():
            if abs(cost - (found := self.move_to_best(trials[:1])) - promised) < promised / 4:
                return found
            self.modes = modes
        return self.move_to_best(trials)


class Solution(NamedTuple):
    smoother: Smoother
    objective: float
    converged: bool
    covariance: Floats  # of the parameters
    modes: list[Mode]
    slopes: list[Floats]  # by block: parameter, year and stratum

    @property
    def at_modes(self) -> bool:
        """Whether each block's biomass is at a peak of its density, as Laplace's method needs."""
        return all(np.isfinite(mode.cost[0]) for mode in self.modes)

    @property
    def log_biomass(self) -> Floats:
        """By year and stratum, in the blocks' order."""
        return np.hstack([mode.x[0] for mode in self.modes])

    def log_sd(self, shares: Floats) -> Floats:
        """Of a sum of strata by year, with the parameters' uncertainty. shares: of that sum."""
        variance, slope, first = 0.0, 0.0, 0
        for mode, slopes in zip(self.modes, self.slopes, strict=True):
            own = shares[:, first : (first := first + mode.x.shape[-1])]
            if own.any():
                variance += np.einsum("ti,tij,tj->t", own, mode.covariance[0], own)
                slope += (slopes * own).sum(axis=-1)
        return np.sqrt(variance + (slope * (self.covariance @ np.asarray(slope))).sum(axis=0))


def power_of(logit: Floats) -> Floats:
    return 1.05 + 0.95 / (1 + np.exp(-logit))


def _positive(values: Floats, cvs: Floats) -> tuple[Floats, Floats]:
    return np.where(values > 0, values, np.nan), cvs


def _flat(block: JoinedStrata) -> Floats:
    values, _ = _positive(*block.biomass)
    return np.nanmean(np.log(values), axis=0) + np.zeros_like(values)
