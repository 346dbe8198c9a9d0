"""Random M, selectivity and growth, carried on into the years of a projection."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from crabsafe.inputs.spec.schema.parameter import ParameterRole
from crabsafe.models.backend import Array
from crabsafe.models.likelihood.processes import process_of
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.outlook.season import SeasonAhead
from crabsafe.models.parameters import Slot, Values
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.models.population.fishing import gears
from crabsafe.models.population.molt import Molt
from crabsafe.models.population.mortality import natural_mortality
from crabsafe.models.population.year import Rates, mean_over
from crabsafe.series import Floats

_OF_GEARS = {ParameterRole.SELECTIVITY, ParameterRole.RETENTION}
_OF_MOLT = {ParameterRole.GROWTH, ParameterRole.MOLTING, ParameterRole.MATURITY}
_CARRIED = {ParameterRole.NATURAL_MORTALITY, *_OF_GEARS, *_OF_MOLT}


def carried_on(model: Dynamics) -> list[Slot]:
    """The random deviations that move the stock, and that have not ended by the last season."""
    return [
        slot
        for slot in model.parameters.free
        if slot.spec.random and slot.roles & _CARRIED and slot.first_years[-1] >= model.years[-2]
    ]


class Seasons:
    """The conditions of each year to come. All strategies share them."""

    def __init__(self, outlook: Outlook, scores: Floats) -> None:
        """scores: standard normal, by process, year and draw."""
        self.outlook = outlook
        self.scores = scores
        self.known: list[SeasonAhead] = []
        self.slots = carried_on(outlook.model)

    def __getitem__(self, year: int) -> SeasonAhead:
        if not self.slots:
            return self.outlook.projected_season
        while len(self.known) <= year:
            self.known.append(self._season(next(self._deviations)))
        return self.known[year]

    @cached_property
    def _deviations(self) -> Iterator[tuple[Array, ...]]:
        model = self.outlook.model
        value = self.outlook.season.value
        each = []
        for slot, scores in zip(self.slots, self.scores, strict=True):
            last = value.x[..., slot.where.stop - 1]
            # The coming season's own may be among the estimates.
            own = [last] if slot.first_years[-1] == model.years[-1] else []
            each.append([*own, *process_of(slot, value, model).after(last, scores)])
        return zip(*each, strict=False)

    def _season(self, deviations: tuple[Array, ...]) -> SeasonAhead:
        """Each process has the rates of its last year, with that year's deviation replaced."""
        model = self.outlook.model
        value = self.outlook.season.value
        x = value.x.copy()
        for slot, deviation in zip(self.slots, deviations, strict=True):
            x[..., slot.where] = deviation[..., None]
        roles = {role for slot in self.slots for role in slot.roles}
        rates = _of_last_year(self.outlook.past.rates, model.parameters.values(x), model, roles)
        return SeasonAhead(model, value, rates, projected=True)


def _of_last_year(rates: Rates, value: Values, model: Dynamics, roles: set[ParameterRole]) -> Rates:
    def last(array: Array) -> Array:
        return None if array is None else mean_over(array, np.array([len(model.years) - 2]))

    if ParameterRole.NATURAL_MORTALITY in roles:
        rates = replace(rates, natural_mortality=last(natural_mortality(value, model)))
    if roles & _OF_MOLT:
        molt = Molt.of(value, model)
        parts = {name: last(getattr(molt, name)) for name in ("molting", "growth", "maturing")}
        rates = replace(rates, molt=replace(molt, **parts))
    if roles & _OF_GEARS:
        own = {slot.declared.gear for slot in carried_on(model) if slot.roles & _OF_GEARS}
        curves = ("selectivity", "retention", "kept", "lethal")
        changed = {
            name: replace(rates.gears[name], **{key: last(getattr(gear, key)) for key in curves})
            for name, gear in gears(value, model, model.openings).items()
            if name in own
        }
        rates = replace(rates, gears=rates.gears | changed)
    return rates
