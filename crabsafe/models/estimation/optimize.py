"""From one starting point to an optimum: quasi-Newton in phases, then Newton's method."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from crabsafe.models.estimation.objective import Mask, Objective
from crabsafe.series import Floats

LARGEST_GRADIENT = 1e-3  # of a converged fit
FLAT = 1e-4  # less curvature counts as none: it means a standard error over 100
_SADDLES = 4
_OFF_A_SADDLE = (1, -1, 0.3, -0.3, 0.1, -0.1, 0.01, -0.01)
_POLISHED = 1e-6
_STEP = 1e-6
_STIFF = 1e6  # a curvature that may change within a step
_FEW = 80  # parameters, for which threads cost more than they save
_ROUNDS = 15
_QUASI_NEWTON_STEPS = 60
_NEWTON_STEPS = 100
_LONGEST_STEP = 2.0

Function = Callable[[Floats], tuple[float, Floats]]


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

    @property
    def stationary(self) -> bool:
        return bool(np.isfinite(self.objective) and self.max_gradient < LARGEST_GRADIENT)

    @property
    def minimum(self) -> bool:
        """Whether it is stationary, and no saddle."""
        return self.stationary and not (self.curvature and np.any(self.curvature[0] < -FLAT))


def hessian(function: Function, x: Floats, chosen: Mask, central: bool = True) -> Floats:
    """Differences of the exact gradient, which cost less than compiling second derivatives."""
    steps = (10 if central else 1) * _STEP * np.eye(len(x))[chosen]
    rows = _slopes(function, x, steps, central)[:, chosen]
    return (rows + rows.T) / 2


def _slopes(function: Function, x: Floats, steps: Floats, central: bool) -> Floats:
    """Of the gradient, with a row for each step."""
    base = None if central else function(x)[1]

    def row(h: Floats) -> Floats:
        change = function(x + h)[1] - (function(x - h)[1] if base is None else base)
        return change / (h.sum() * (2 if central else 1))

    if (threads := getattr(function, "threads", 1)) > 1 and len(steps) > _FEW:
        with ThreadPoolExecutor(threads) as pool:
            parts = pool.map(lambda part: list(map(row, part)), np.array_split(steps, threads))
            return np.concatenate(list(filter(None, parts)))
    return np.array(list(map(row, steps))).reshape(steps.shape)


def optimize(objective: Objective, start: Floats, phases: bool = True) -> Optimum:
    parameters, free = objective.model.parameters, objective.free
    low, high = parameters.low, parameters.high
    x = np.where(free, np.clip(start, low, high), start)
    for phase in sorted(set(parameters.phases[free]))[:-1] if phases else ():
        x = _quasi_newton(objective, x, free & (parameters.phases <= phase), low, high)
    end = curved(objective, descend(objective, x, free, low, high))
    for _ in range(_SADDLES):
        if end.minimum or not end.curvature:
            break
        downhill = np.zeros(len(x))
        downhill[end.inside] = end.curvature[1][:, 0]
        trials = (np.clip(end.x + size * downhill, low, high) for size in _OFF_A_SADDLE)
        x = min((np.where(free, x, end.x) for x in trials), key=lambda x: objective(x)[0])
        end = curved(objective, descend(objective, x, free, low, high))
    return end


def curved(function: Objective, at: Optimum) -> Optimum:
    """A stationary point with its curvature, which tells a minimum from a saddle."""
    if not at.stationary:
        return at
    # The spec's bounds may settle a fit, but our own must not: an F of 1e-9 would pass for one.
    adrift = function.free & function.model.parameters.run_away(at.x)
    inside = at.inside | (adrift & (np.abs(at.gradient) < LARGEST_GRADIENT))
    matrix = hessian(function, at.x, inside)
    spared = ~at.inside[inside] | function.model.rules.idle_parameters_are_held
    matters = ~spared | (np.abs(matrix).max(axis=1, initial=0) > FLAT)
    inside[inside.copy()] = matters
    matrix = matrix[np.ix_(matters, matters)]
    values, vectors = np.linalg.eigh(matrix)
    return replace(
        at,
        curvature=(values, vectors),
        inside=inside,
        idle=at.inside & ~inside,
        ridge=on_a_ridge(function, at.x, inside, matrix),
    )


def on_a_ridge(function: Function, x: Floats, inside: Mask, matrix: Floats) -> Mask:
    """Those whose variance grows as the Hessian's step shrinks.

    Differences make a narrow ridge, such as a knife edge that cuts one bin, look like a peak.
    """
    found, stiff = np.zeros_like(inside), np.diag(matrix) > _STIFF
    if stiff.any():
        steps, finer = _STEP * np.eye(len(x))[inside][stiff], matrix.copy()
        finer[stiff] = _slopes(function, x, steps, central=True)[:, inside]
        finer[:, stiff] = finer[stiff].T
        before, after = (
            vectors**2 @ (1 / np.maximum(values, FLAT))
            for values, vectors in map(np.linalg.eigh, (matrix, finer))
        )
        found[inside] = after > 2 * before
    return found


def descend(function: Function, x: Floats, free: Mask, low: Floats, high: Floats) -> Optimum:
    best, stalls = point(function, x, free, low, high), 0
    for _ in range(_ROUNDS):
        before = best.objective
        if not np.isfinite(before) or best.max_gradient < _POLISHED:
            break
        x = _quasi_newton(function, best.x, free, low, high)
        best = _newton(function, point(function, x, free, low, high), free, low, high)
        stalls += before - best.objective < 1e-9
        if stalls > (0 if best.stationary else 2):
            break
    return best


def point(function: Function, x: Floats, free: Mask, low: Floats, high: Floats) -> Optimum:
    value, gradient = function(x)
    inside = free & ~((x <= low) & (gradient >= 0)) & ~((x >= high) & (gradient <= 0))
    largest = np.abs(gradient[inside]).max(initial=0) if np.isfinite(value) else np.inf
    return Optimum(x, value, gradient, float(largest), inside)


def _quasi_newton(function: Function, x: Floats, free: Mask, low: Floats, high: Floats) -> Floats:
    """L-BFGS-B, on parameters scaled by their curvature, which spans many powers of ten."""
    from scipy.optimize import Bounds, minimize

    value = function(x)[0]
    if not np.isfinite(value) or not free.any():
        return x
    scale = 1 / np.sqrt(np.maximum(np.abs(np.diag(hessian(function, x, free, False))), 1.0))

    def placed(z: Floats) -> Floats:
        moved = x.copy()
        moved[free] += z * scale
        return moved

    def scaled(z: Floats) -> tuple[float, Floats]:
        found, gradient = function(placed(z))
        # The line search can back away from a large number, but not from infinity.
        return min(found, value + abs(value) + 1e3), gradient[free] * scale

    bounds = Bounds((low - x)[free] / scale, (high - x)[free] / scale)
    options = {"maxiter": _QUASI_NEWTON_STEPS, "ftol": 1e-11}
    z = minimize(
        scaled, np.zeros(len(scale)), jac=True, method="L-BFGS-B", bounds=bounds, options=options
    ).x
    moved = placed(z)
    moved[free] = np.select([z <= bounds.lb, z >= bounds.ub], [low[free], high[free]], moved[free])
    return moved


def _newton(function: Function, at: Optimum, free: Mask, low: Floats, high: Floats) -> Optimum:
    """Newton steps on what no bound holds. One Hessian serves them all, with BFGS updates."""
    curvatures, axes = np.linalg.eigh(hessian(function, at.x, free, False))
    curvature = (axes * np.maximum(np.abs(curvatures), 1e-4)) @ axes.T
    for _ in range(_NEWTON_STEPS):
        if at.max_gradient < _POLISHED:
            break
        inside, step = at.inside[free], np.zeros(len(at.x))
        step[at.inside] = -np.linalg.solve(
            curvature[np.ix_(inside, inside)], at.gradient[at.inside]
        )
        for size in min(1, _LONGEST_STEP / np.abs(step).max()) / 3.0 ** np.arange(12):
            x = np.where(free, np.clip(at.x + size * step, low, high), at.x)
            trial = point(function, x, free, low, high)
            # Close to the optimum, the objective changes by less than its rounding.
            level = trial.objective <= at.objective + 1e-13 * abs(at.objective)
            if trial.objective < at.objective or (level and trial.max_gradient < at.max_gradient):
                break
        else:
            break
        moved, turned = (trial.x - at.x)[free], (trial.gradient - at.gradient)[free]
        expected = curvature @ moved
        if moved @ turned > 0.01 * moved @ expected > 0:
            curvature += np.outer(turned, turned / (moved @ turned))
            curvature -= np.outer(expected, expected / (moved @ expected))
        at = trial
    return at
