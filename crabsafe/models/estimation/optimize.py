"""From one starting point to an optimum that is no saddle."""

from dataclasses import replace

import numpy as np

from crabsafe.models.estimation import laplace
from crabsafe.models.estimation.curvature import FLAT, hessian, is_a_bowl, on_a_ridge
from crabsafe.models.estimation.descent import (
    LARGEST_GRADIENT,
    Basin,
    Optimum,
    approach,
    descend,
    guided,
    nearer,
    point,
)
from crabsafe.models.estimation.objective import Objective
from crabsafe.series import Floats

_SADDLES = 4
_OFF_A_SADDLE = (1, -1, 0.3, -0.3, 0.1, -0.1, 0.01, -0.01)
_GUIDED_WELL = 1e-4  # a largest gradient


def optimize(
    objective: Objective, start: Floats, phases: bool = True, known: Basin | None = None
) -> Optimum:
    """The optimum, with its curvature; or the known one as it is, if the steps lead there."""
    if objective.integrates:
        return laplace.optimize(objective, start, phases)
    end = approach(objective, start, phases, known)
    if known and end is known.optimum:
        return end
    return _off_saddles(objective, curved(objective, end))


def refit(
    objective: Objective,
    start: Floats,
    inverse: Floats,
    far: bool = False,
    known: Basin | None = None,
) -> Optimum:
    """An optimum, with the help of a similar fit's `guide`. It may come without its curvature.

    far: whether the start is too far from that fit for Newton's steps.
    """
    if far:
        start = nearer(objective.penalized, start, inverse)
    if objective.integrates:
        return laplace.refit(objective, start, inverse)
    end = guided(objective, start, inverse, known.holds if known else None)
    if end.max_gradient >= _GUIDED_WELL and not (known and known.holds(end)):
        end = approach(objective, end.x, False, known)
    if known and known.holds(end):
        return known.optimum
    if end.stationary and is_a_bowl(objective, end.x, end.inside, inverse):
        return end
    return _off_saddles(objective, curved(objective, end))


def _off_saddles(objective: Objective, end: Optimum) -> Optimum:
    parameters, free = objective.model.parameters, objective.free
    low, high = parameters.low, parameters.high
    for _ in range(_SADDLES):
        if end.minimum or not end.curvature:
            break
        downhill = np.zeros(len(free))
        downhill[end.inside] = end.curvature[1][:, 0]
        trials = (np.clip(end.x + size * downhill, low, high) for size in _OFF_A_SADDLE)
        x = min((np.where(free, x, end.x) for x in trials), key=lambda x: objective(x)[0])
        end = curved(objective, descend(objective, x, free, low, high))
    return end


def restored(objective: Objective, x: Floats) -> Optimum:
    """A saved optimum, as it stands in this model."""
    if objective.integrates:
        return laplace.optimize(objective, x, approached=True)
    parameters = objective.model.parameters
    return point(objective, x, objective.free, parameters.low, parameters.high)


def curved(function: Objective, at: Optimum) -> Optimum:
    """A stationary point with its curvature, which tells a minimum from a saddle."""
    if not at.stationary or at.curvature:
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
