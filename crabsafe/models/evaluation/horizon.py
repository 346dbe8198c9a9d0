"""One compiled model for every year of an evaluation. Closures and later years are masks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.parameter import Change, ParameterRole
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.likelihood.observations import Observations, observe
from crabsafe.models.likelihood.recruitment import bias_ramp
from crabsafe.models.model import RECRUIT_DEVIATIONS, Model
from crabsafe.models.parameters import Positions, Slot
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.series import Floats
from crabsafe.stock import ModelStock

_NO_F = -60.0  # a logarithm
_NUDGE = 0.01
_SAME = 1e-6  # of two changes in the objective


class Masked(NamedTuple):
    """The assessment of one season, within the horizon."""

    objective: Objective
    places: Positions  # of that season's parameters, in the horizon's vector


class Horizon:
    def __init__(self, stock: ModelStock) -> None:
        """stock: in the last season, with every row that could have come by then."""
        self.model = model = Model(stock)
        self.objective = Objective.of(model)
        parameters = model.parameters
        self.place = {name: i for i, name in enumerate(parameters.names)}
        self.if_masked = np.array(list(map(_if_masked, parameters.owners, parameters.start)))

    def masked(self, season: Dynamics) -> Masked:
        """season: the model as it would be laid out then, with only the data that it has."""
        model = self.model
        places = np.array([self.place[name] for name in season.parameters.names])
        absent = np.ones(len(self.place), bool)
        absent[places] = False
        own = observe(season, season.stock.data, [])
        padded = {name: _padded(own[name], data) for name, data in model.observations.items()}
        arrays = model.arrays(padded, season.years[-1], masked=absent)
        later = len(model.years) - len(season.years)
        arrays["bias_ramp"] = np.pad(bias_ramp(season), (0, later))
        if season.known_catch is not None:
            arrays["known_catch"] = np.pad(season.known_catch, [(0, later), *[(0, 0)] * 3])
        return Masked(self.objective.with_arrays(arrays), places)

    def vector(self, own: Floats, places: Positions) -> Floats:
        """From that of one season."""
        x = self.if_masked.copy()
        x[places] = own
        return x

    def check(self, season: Model, x: Floats) -> None:
        """Refuse a model whose objective is not that of its own season, once the rest is masked.

        x: parameters of that season. The two may differ by a constant, so a step is compared.
        """
        objective, places = self.masked(season)
        nudged = x + _NUDGE * np.cos(np.arange(len(x))) * np.maximum(np.abs(x), 1e-6).clip(max=1)
        nudged = np.clip(nudged, season.parameters.low, season.parameters.high)
        own = [season.components(each) for each in (x, nudged)]
        masked = [objective.components(self.vector(each, places)) for each in (x, nudged)]
        for name in own[0]:
            step = own[1][name] - own[0][name]
            if not abs(masked[1][name] - masked[0][name] - step) <= _SAME * (1 + abs(step)):
                raise SpecError(
                    "model",
                    f"this can't be refitted in a loop, since its part '{name}' changes when years "
                    "are added. Estimate each fleet's yearly F, and write a block that goes on as "
                    "in '2005-'; or assess with 'errors'.",
                )


def _if_masked(slot: Slot, start: float) -> float:
    """The value at which an element has no effect, as if the model did not have it."""
    if slot.is_a(ParameterRole.F_DEVIATIONS) or (slot.is_a(ParameterRole.F) and slot.logged):
        return _NO_F
    if slot.is_a(ParameterRole.F, ParameterRole.FEMALE_F_DEVIATIONS, *RECRUIT_DEVIATIONS):
        return 0.0
    if isinstance(slot.spec, Change) and slot.spec.effect != "value":
        return float(slot.spec.effect in ("factor", "power") and not slot.logged)
    return start


def _padded(own: Observations, whole: Observations) -> Observations:
    """One season's rows, among those of the horizon. The others count for nothing."""
    rows = np.searchsorted(whole.years, own.years)

    def among(others: np.ndarray, values: np.ndarray | None) -> np.ndarray:
        found = others.copy()
        found[rows] = 0 if values is None else values
        return found

    nothing = 0 * whole.information
    return replace(
        whole,
        observed=among(whole.observed, own.observed),
        information=among(nothing, own.information),
        weights=among(nothing, own.weights),
        effort=None if whole.effort is None else among(nothing, own.effort),
        idle=own.idle,
        columns=None if whole.columns is None else among(whole.columns, own.columns),
    )
