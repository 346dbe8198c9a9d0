"""Steps downhill: quasi-Newton in phases, then Newton's method."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from crabsafe.matrices import downhill_inverse, floored_inverse
from crabsafe.models.estimation.curvature import FLAT, Function, hessian
from crabsafe.models.estimation.objective import Expansion, Mask, Objective
from crabsafe.results.fits import SAME_OPTIMUM
from crabsafe.series import Floats

LARGEST_GRADIENT = 1e-3  # of a converged fit
_POLISHED = 1e-6
_ROUNDS = 15
_QUASI_NEWTON_STEPS = 60
_STEPS_OF_A_PHASE = 30  # it need only come near, since the next phase moves everything again
_NEWTON_STEPS = 100
_GUIDED_STEPS = 500
_LONGEST_STEP = 2.0
VAGUE = 0.01  # the least curvature in a guide

# Whether to stop at a point, given the gain that the next step is expected to bring.
Enough = Callable[["Optimum", float], bool]


@dataclass(frozen=True, eq=False)
class Optimum:
    x: Floats
    objective: float
    gradient: Floats
    max_gradient: float  # away from bounds
    inside: Mask  # estimated, and not held by a bound
    curvature: tuple[Floats, Floats] | None = None  # the Hessian's eigenvalues and vectors, inside
    idle: Mask | None = None  # estimated, but with no effect
    ridge: Mask | None = None  # with no standard error but what the Hessian's step gives
    expansion: Expansion | None = None  # of what integrating random effects adds, about here

    @property
    def stationary(self) -> bool:
        return bool(np.isfinite(self.objective) and self.max_gradient < LARGEST_GRADIENT)

    @property
    def minimum(self) -> bool:
        """Whether it is stationary, and no saddle."""
        return self.stationary and not (self.curvature and np.any(self.curvature[0] < -FLAT))


@dataclass(frozen=True, eq=False)
class Basin:
    """The bowl around a known optimum. Steps from within it can only lead there."""

    optimum: Optimum
    curvature: Floats

    @classmethod
    def of(cls, optimum: Optimum, inverse: Floats, free: Mask) -> "Basin":
        """inverse: its `guide`, or a similar fit's."""
        return cls(optimum, np.linalg.inv(inverse) * np.outer(free, free))

    def holds(self, at: Optimum, _: float = 0.0) -> bool:
        """Whether it is within one standard error, over all parameters together, and no lower."""
        away = at.x - self.optimum.x
        is_lower = at.objective <= self.optimum.objective - SAME_OPTIMUM
        return bool(not is_lower and away @ self.curvature @ away < 1)


def guide(at: Optimum) -> Floats:
    """An inverse Hessian for refits nearby. It leaves room to move for what is on a bound."""
    assert at.curvature
    found = np.diag(1 / (1 + np.abs(at.gradient)))
    found[np.ix_(at.inside, at.inside)] = floored_inverse(*at.curvature, least=VAGUE)
    return found


def guided(
    objective: Objective, start: Floats, inverse: Floats, enough: Enough | None = None
) -> Optimum:
    """Newton's steps from a similar fit's inverse Hessian, with none of its own worked out."""
    parameters, free = objective.model.parameters, objective.free
    low, high = parameters.low, parameters.high
    at = point(objective, np.where(free, np.clip(start, low, high), start), free, low, high)
    return newton(objective, at, free, low, high, inverse, _GUIDED_STEPS, enough)


def nearer(objective: Objective, start: Floats, inverse: Floats) -> Floats:
    """From a start that is too far from a similar fit for Newton's steps."""
    parameters, free = objective.model.parameters, objective.free
    low, high = parameters.low, parameters.high
    x = np.where(free, np.clip(start, low, high), start)
    return _quasi_newton(objective, x, free, low, high, _scale(np.linalg.inv(inverse)))


def approach(
    objective: Objective, start: Floats, phases: bool, known: Basin | None = None
) -> Optimum:
    parameters, free = objective.model.parameters, objective.free
    low, high = parameters.low, parameters.high
    x, scale = np.where(free, np.clip(start, low, high), start), np.full(len(start), np.nan)
    for phase in sorted(set(parameters.phases[free]))[:-1] if phases else ():
        so_far = free & (parameters.phases <= phase)
        x = _quasi_newton(objective, x, so_far, low, high, scale, _STEPS_OF_A_PHASE)
    return descend(objective, x, free, low, high, scale, known)


def descend(
    function: Function,
    x: Floats,
    free: Mask,
    low: Floats,
    high: Floats,
    scale: Floats | None = None,
    known: Basin | None = None,
) -> Optimum:
    """known: on reaching which it stops, with that optimum."""
    best, stalls = point(function, x, free, low, high), 0
    scale = np.full(len(x), np.nan) if scale is None else scale
    for _ in range(_ROUNDS):
        before = best.objective
        if not np.isfinite(before) or best.max_gradient < _POLISHED:
            break
        x = _quasi_newton(function, best.x, free, low, high, scale)
        matrix, inverse = hessian(function, x, free, False), np.eye(len(x))
        inverse[np.ix_(free, free)] = downhill_inverse(matrix, least=FLAT)
        scale[free] = _scale(matrix)
        at = point(function, x, free, low, high)
        best = newton(
            function, at, free, low, high, inverse, _NEWTON_STEPS, known.holds if known else None
        )
        if known and known.holds(best):
            return known.optimum
        stalls += before - best.objective < 1e-9
        if stalls > (0 if best.stationary else 2):
            break
    return best


def point(function: Function, x: Floats, free: Mask, low: Floats, high: Floats) -> Optimum:
    value, gradient = function(x)
    inside = free & ~((x <= low) & (gradient >= 0)) & ~((x >= high) & (gradient <= 0))
    largest = np.abs(gradient[inside]).max(initial=0) if np.isfinite(value) else np.inf
    return Optimum(x, value, gradient, float(largest), inside)


def _scale(matrix: Any) -> Floats:
    return 1 / np.sqrt(np.maximum(np.abs(np.diag(matrix)), 1.0))


def _quasi_newton(
    function: Function,
    x: Floats,
    free: Mask,
    low: Floats,
    high: Floats,
    scales: Floats,
    steps: int = _QUASI_NEWTON_STEPS,
) -> Floats:
    """L-BFGS-B, on parameters scaled by their curvature, which spans many powers of ten.

    scales: those of earlier phases. The ones that are not numbers are filled in.
    """
    from scipy.optimize import Bounds, minimize

    value = function(x)[0]
    if not np.isfinite(value) or not free.any():
        return x
    new = free & np.isnan(scales)
    scales[new] = _scale(hessian(function, x, new, False))
    scale = scales[free]

    def placed(z: Floats) -> Floats:
        moved = x.copy()
        moved[free] += z * scale
        return moved

    def scaled(z: Floats) -> tuple[float, Floats]:
        found, gradient = function(placed(z))
        # The line search can back away from a large number, but not from infinity.
        return min(found, value + abs(value) + 1e3), gradient[free] * scale

    bounds = Bounds((low - x)[free] / scale, (high - x)[free] / scale)
    options = {"maxiter": steps, "ftol": 1e-11}
    z = minimize(
        scaled, np.zeros(len(scale)), jac=True, method="L-BFGS-B", bounds=bounds, options=options
    ).x
    moved = placed(z)
    moved[free] = np.select([z <= bounds.lb, z >= bounds.ub], [low[free], high[free]], moved[free])
    return moved


class Bfgs:
    """An inverse Hessian, with its updates kept apart, since threads share the matrix."""

    def __init__(self, inverse: Floats, most: int) -> None:
        self.inverse, self.updates = inverse, 0
        self.moves, self.changes = np.empty((2, most, len(inverse)))

    def times(self, vector: Floats) -> Floats:
        moves, changes = self.moves[: self.updates], self.changes[: self.updates]
        return self.inverse @ vector + changes @ vector @ moves + moves @ vector @ changes

    def matrix(self) -> Floats:
        learned = self.moves[: self.updates].T @ self.changes[: self.updates]
        return self.inverse + learned + learned.T

    def step(self, at: Optimum) -> Floats:
        """For the parameters inside, given that the others stay."""
        step, held = -self.times(np.where(at.inside, at.gradient, 0)), np.flatnonzero(~at.inside)
        if len(held):
            moves, changes = self.moves[: self.updates], self.changes[: self.updates]
            rows = self.inverse[held] + moves[:, held].T @ changes + changes[:, held].T @ moves
            step -= np.linalg.solve(rows[:, held], step[held]) @ rows
        return np.where(at.inside, step, 0)

    def update(self, at: Optimum, trial: Optimum, size: float) -> None:
        """size: the share of a full step that led to `trial`. One that met no bend is no guide."""
        moved, turned = trial.x - at.x, trial.gradient - at.gradient
        if not moved @ turned > -0.01 * size * moved @ at.gradient > 0:
            return
        expected, bend = self.times(turned), moved @ turned
        self.moves[self.updates] = moved
        self.changes[self.updates] = (moved * (1 + turned @ expected / bend) / 2 - expected) / bend
        self.updates += 1


def newton(
    function: Function,
    at: Optimum,
    free: Mask,
    low: Floats,
    high: Floats,
    inverse: Floats | Bfgs,
    steps: int,
    enough: Enough | None = None,
) -> Optimum:
    """Newton steps on what no bound holds. One Hessian serves them all, with BFGS updates."""
    bfgs = inverse if isinstance(inverse, Bfgs) else Bfgs(inverse, steps)
    for _ in range(steps):
        if not _POLISHED <= at.max_gradient < np.inf:
            break
        step = bfgs.step(at)
        if enough and enough(at, float(-step @ at.gradient) / 2):
            break
        for size in min(1, _LONGEST_STEP / np.abs(step).max()) / 3.0 ** np.arange(12):
            x = np.where(free, np.clip(at.x + size * step, low, high), at.x)
            trial = point(function, x, free, low, high)
            # Close to the optimum, the objective changes by less than its rounding.
            level = trial.objective <= at.objective + 1e-13 * abs(at.objective)
            if trial.objective < at.objective or (level and trial.max_gradient < at.max_gradient):
                break
        else:
            break
        bfgs.update(at, trial, size)
        at = trial
    return at
