"""One replicate's assessments, each started from the last, and guided by what that one learned."""

import numpy as np

from crabsafe.inputs.spec.schema.parameter import ParameterRole
from crabsafe.matrices import downhill_inverse
from crabsafe.models.estimation.curvature import hessian, slopes
from crabsafe.models.estimation.descent import VAGUE, Bfgs, Optimum, newton, point
from crabsafe.models.estimation.objective import Mask, Objective
from crabsafe.models.estimation.optimize import refit
from crabsafe.models.evaluation.horizon import Horizon
from crabsafe.models.model import RECRUIT_DEVIATIONS
from crabsafe.models.parameters import Positions
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.series import Floats

_STEPS = 300
_NO_GAIN = 1e-9  # in the objective, from one more step
_STEP = 1e-6
_OF_F = (ParameterRole.F, ParameterRole.F_DEVIATIONS)


def guide_at(objective: Objective, x: Floats) -> Floats:
    """The inverse Hessian of the parameters that are not masked."""
    return downhill_inverse(hessian(objective, x, objective.penalized.free, central=False), VAGUE)


class Refits:
    def __init__(self, horizon: Horizon, x: Floats, known: Mask, guide: Floats) -> None:
        """x: the first estimates, in the horizon's vector. known: those of it that they are."""
        self.horizon, self.x, self.known, self.guide = horizon, x, known, guide

    def estimates(self, season: Dynamics) -> Floats | None:
        """That season's parameters; or none, if the fit fails."""
        objective, places = self.horizon.masked(season)
        x = self._start(objective.penalized, places)
        end, guide = _descend(objective.penalized, x, self._widened(objective.penalized, x))
        if objective.integrates or not end.stationary:  # then as a peel is refitted
            x = end.x if np.isfinite(end.objective) else x
            guide = guide if end.stationary else guide_at(objective, x)
            free, inverse = objective.penalized.free, np.eye(len(x))
            inverse[np.ix_(free, free)] = guide
            end = refit(objective, x, inverse)
        if not end.minimum:
            return None
        self.x, self.known, self.guide = end.x, objective.penalized.free, guide
        return end.x[places]

    def _widened(self, objective: Objective, x: Floats) -> Floats:
        """The last guide, with the new year's parameters. The others keep their variances."""
        free = objective.free
        old, new = self.known[free], ~self.known[free]
        kept = free[self.known]
        guide = np.eye(free.sum())
        guide[np.ix_(old, old)] = before = self.guide[np.ix_(kept, kept)]
        if new.any():
            steps = _STEP * np.eye(len(x))[free & ~self.known]
            rows = slopes(objective, x, steps, central=False)[:, free]
            own = downhill_inverse((rows[:, new] + rows[:, new].T) / 2, VAGUE)
            follows = -own @ rows[:, old]  # how they move with the others, at their best
            guide[np.ix_(new, old)] = shared = follows @ before
            guide[np.ix_(old, new)] = shared.T
            guide[np.ix_(new, new)] = own + shared @ follows.T
        return guide

    def _start(self, objective: Objective, places: Positions) -> Floats:
        """The last estimates. A new value starts as the year before's, or at no deviation."""
        horizon, parameters = self.horizon, self.horizon.model.parameters
        x = horizon.vector(self.x[places], places)
        new = np.flatnonzero(objective.free & ~self.known)
        for i in new:
            slot = parameters.owners[i]
            earlier = slot.where.start + np.flatnonzero(self.known[slot.where])
            x[i] = x[earlier[-1]] if len(earlier) else parameters.start[i]
            x[i] *= not slot.is_a(*RECRUIT_DEVIATIONS)
        of_f = [int(i) for i in new if parameters.owners[i].is_a(*_OF_F)]
        if of_f and "series" in objective.arrays:
            x[of_f] = np.clip(
                _to_take_catches(objective, x, of_f), parameters.low[of_f], parameters.high[of_f]
            )
        return x


def _to_take_catches(objective: Objective, x: Floats, of_f: list[int]) -> Floats:
    """Each of these Fs, scaled by its fleet's catch over what it predicts."""
    model, arrays, found = objective.model, objective.arrays, []
    parameters, series = model.parameters, model.stacks["series"]
    value = parameters.values(x, arrays["counted"])
    population = model.population(value, arrays.get("known_catch"))
    residuals = series.residuals(population, value, arrays["series"])
    for i in of_f:
        slot, year = parameters.owners[i], parameters.first_years[i] - model.years[0]
        own = [bool(spec.catch) and spec.of == slot.declared.gear for spec in series.specs]
        weights = arrays["series"]["precision"] * own * (series.years == year)
        step = np.average(residuals, weights=weights) if weights.any() else 0.0
        is_logarithm = slot.logged or slot.is_a(ParameterRole.F_DEVIATIONS)
        found.append(x[i] + step if is_logarithm else x[i] * np.exp(step))
    return np.array(found)


def _descend(objective: Objective, start: Floats, guide: Floats) -> tuple[Optimum, Floats]:
    """Newton's steps on the parameters that are not masked. With the guide that they leave."""
    free, parameters = objective.free, objective.model.parameters
    low, high, every = parameters.low[free], parameters.high[free], np.ones(free.sum(), bool)

    def placed(z: Floats) -> Floats:
        x = start.copy()
        x[free] = z
        return x

    def function(z: Floats) -> tuple[float, Floats]:
        value, gradient = objective(placed(z))
        return value, gradient[free]

    def enough(at: Optimum, gain: float) -> bool:
        return at.stationary and gain < _NO_GAIN

    bfgs = Bfgs(guide, _STEPS)
    at = point(function, np.clip(start[free], low, high), every, low, high)
    end = newton(function, at, every, low, high, bfgs, _STEPS, enough)
    return point(objective, placed(end.x), free, parameters.low, parameters.high), bfgs.matrix()
