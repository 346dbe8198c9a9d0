"""How a fit would move if its data were other: by one Newton step, or by fitting again."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from crabsafe.models.estimation.descent import guided
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import refit
from crabsafe.models.likelihood.observations import Observations
from crabsafe.models.model import Arrays, Model
from crabsafe.models.outlook.reference_points import Outcome, limits_at
from crabsafe.series import Floats

_STEP = 1e-5  # of the parameter that moves most
_NEAR_ENOUGH = 0.05  # a largest gradient, at which the OFL is settled to far under 1%

ByRow = dict[tuple[str, int], Floats]  # by component and year


def watched(outcome: Outcome) -> Floats:
    """The logarithms of the OFL, and of the last MMB over B_MSY, which decides overfished."""
    quantities = np.column_stack([outcome.ofl, outcome.history[:, -1] / outcome.bmsy])
    return np.log(np.maximum(quantities, 1e-100))


class NewtonStep:
    """The change in each watched quantity q is about -∇q' H⁻¹ (the change in the gradient).

    That is the slope of the objective's change along H⁻¹ ∇q. So two populations for each quantity
    serve every row, and no gradient is needed.
    """

    def __init__(self, model: Model, x: Floats, pulls: Floats) -> None:
        """pulls: H⁻¹ ∇q, with a row for each quantity."""
        self.model, self.x = model, x
        self.sizes = _STEP / np.maximum(np.abs(pulls).max(axis=1), 1e-100)
        self.points = [x, *(x + self.sizes[:, None] * pulls)]
        values = [model.parameters.values(point) for point in self.points]
        self.states = [(model.population(value), value) for value in values]
        self.now = self._slopes(model.observations)

    def _slopes(self, observations: Mapping[str, Observations]) -> ByRow:
        found: ByRow = {}
        for stack in self.model.stacks.values():
            arrays = stack.arrays(observations, self.model.years[-1])
            here, *there = (stack.terms(*state, arrays) for state in self.states)
            slopes = (np.array(there) - here).T / self.sizes
            years = getattr(stack, "first", observations)
            rows = [(name, year) for name in stack.names for year in years[name].years]
            found |= zip(rows, slopes, strict=True)
        return found

    def with_rows_of(self, observations: Mapping[str, Observations]) -> ByRow:
        """For each row, if it alone were taken from these."""
        return {row: self.now[row] - x for row, x in self._slopes(observations).items()}

    def without_rows(self) -> ByRow:
        return self.now

    def with_model(self, other: Model) -> Floats:
        """For data that are taken as known, and so move the limits directly too."""
        return self._response(other) - self._own_response

    @cached_property
    def _own_response(self) -> Floats:
        return self._response(self.model)

    def _response(self, model: Model) -> Floats:
        here, *there = (sum(model.components(x).values()) for x in self.points)
        return watched(limits_at(model, self.x[None]))[0] - (np.array(there) - here) / self.sizes


def refitted(fit: Fit, inverse: Floats, model: Model, arrays: Arrays, exact: bool) -> Floats | None:
    """The estimates with other data; none if they do not converge.

    inverse: the fit's `guide`.
    model: the fit's own, unless what differs is taken as known, and so must be compiled in.
    exact: or else random effects keep their SDs, and the fit stops short of its last digits.
    """
    objective = replace(fit.objective if exact else fit.nearby, arrays=arrays)
    if model is not fit.model:
        objective = replace(objective, model=model, compiled=Objective.of(model).compiled)
    start = fit.best.x
    if not exact:
        end = guided(objective, start, inverse, lambda at, _: at.max_gradient < _NEAR_ENOUGH)
        if end.max_gradient < _NEAR_ENOUGH:
            return end.x
        start = end.x
    end = refit(objective, start, inverse)
    return end.x if end.minimum else None
