"""A spec's parts, assembled into one model: its population, its data and its objective."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crabsafe.inputs.schema.model import SizeStructuredSpec
from crabsafe.models.backend import Array, take
from crabsafe.models.likelihood import penalties
from crabsafe.models.likelihood.growth import Molts, Recaptures
from crabsafe.models.likelihood.lengths import AllLengths
from crabsafe.models.likelihood.observations import Observations, data_key, observe
from crabsafe.models.likelihood.priors import Priors
from crabsafe.models.likelihood.recruitment import centring, recruitment_terms
from crabsafe.models.likelihood.series import AllSeries
from crabsafe.models.parameters import Slot, Values
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.series import Data, Floats, Records
from crabsafe.stock import Stock

RECRUIT_DEVIATIONS = ("model.recruitment.deviations", "model.recruitment.male_logits")

Arrays = dict[str, Any]  # all that a peel, a replicate or a reweighting changes


class Model(Dynamics):
    def __init__(self, stock: Stock[SizeStructuredSpec], release: str = "") -> None:
        super().__init__(stock, release)
        self.release = release
        self.observations = observe(self, stock.data, self.warnings)
        kinds = (("series", AllSeries), ("lengths", AllLengths))
        self.stacks: dict[str, Any] = {
            key: kind(self, self.observations)
            for key, kind in kinds
            if any(getattr(spec, key) for spec in self.spec.data.values())
        }
        tags, molts = (stock.data.get(f"model.{key}") for key in ("tags", "increments"))
        self.recaptures = Recaptures(self, tags) if isinstance(tags, Records) else None
        fitted = isinstance(molts, Records) and not self.faults.growth_increments_unused
        self.molts = Molts(self, molts) if fitted and isinstance(molts, Records) else None
        self.priors = Priors(self, self.parameters)
        self._smooth = penalties.smooth_curves(self)
        # For each entry of the table of values, the first season whose data bear on it.
        self.first_seasons = np.zeros(len(self.parameters.constants) + len(self.parameters.names))
        for slot in self.parameters.all:
            self.first_seasons[slot.positions] = np.array(slot.first_years) + self._late(slot)
            self.first_seasons[slot.positions] += self._years_unseen(slot)

    def __reduce__(self) -> tuple[Any, ...]:
        # Parameters are looked up by identity, so a copy must be built afresh.
        return Model, (self.stock, self.release)

    def _late(self, slot: Slot) -> bool:
        """Whether a year's value shows only after that year's start."""
        spec, kind, name = self.spec, *[*slot.key.split("."), "", ""][1:3]
        if kind in ("fleets", "surveys") and name in spec.gears:
            return spec.in_fishery(name)
        return bool(spec.seasons) and kind != "data"

    def _years_unseen(self, slot: Slot) -> int:
        """How many of the latest years have no deviation of recruitment. A peel has as many."""
        if slot.key not in RECRUIT_DEVIATIONS or not slot.spec.years:
            return 0
        return max(self.years[-2] - slot.spec.years[-1], 0)

    @property
    def revealing(self) -> str | None:
        """Why the results are not for publication, if they are not."""
        spec = self.stock.spec
        if years := set(spec.confidential) & set(self.years[:-1]):
            return (
                f"the confidential catch of {spec.season.span(years)} can be worked out from the "
                "model's estimates"
            )
        return None

    def data_key(self, component: str) -> str:
        return data_key(component, self.spec.data[component])

    def arrays(
        self,
        observations: Mapping[str, Observations] | None = None,
        season: int | None = None,
        penalty_weight: float = 1.0,
        data: Mapping[str, Data] = {},
    ) -> Arrays:
        """For other data of the same layout, or for the data as they stood in an earlier season."""
        season, observations = season or self.years[-1], observations or self.observations
        found = {key: stack.arrays(observations, season) for key, stack in self.stacks.items()}
        for key, column in (("tags", "count"), ("increments", "increment")):
            if isinstance(records := {**self.stock.data, **data}.get(f"model.{key}"), Records):
                found[key] = np.array(records.columns[column])
        if self.recaptures:
            found["tags"] = found["tags"] * (self.recaptures.first_seasons <= season)
        return found | {
            "counted": 1.0 * (self.first_seasons <= season),
            "past": 1.0 * (np.array(self.years) < season),
            "penalty_weight": np.array(penalty_weight),
        }

    def _terms(self, value: Values, arrays: Arrays) -> tuple[dict[str, Array], dict[str, Array]]:
        """The stacks, by row; and the other parts of the objective."""
        population, spec, past = self.population(value), self.spec, arrays["past"]
        rows = {
            key: stack.terms(population, value, arrays[key]) for key, stack in self.stacks.items()
        }
        counted = (
            take(arrays["counted"], self.priors.order + len(self.parameters.constants), -1)
            if len(self.priors.order)
            else 0
        )
        rows["priors"] = arrays["penalty_weight"] * counted * self.priors.terms(value)
        others = {}
        if self.recaptures and spec.tags:
            others["tags"] = spec.tags.emphasis * self.recaptures.term(
                population.rates, value, arrays["tags"]
            )
        if self.molts and spec.increments:
            others["growth_increments"] = spec.increments.emphasis * self.molts.term(
                value, arrays["increments"]
            )
        assumed = {
            **recruitment_terms(value, self, past),
            **penalties.fishing_terms(population, self, past),
            **penalties.shape_terms(value, self, self._smooth),
            **penalties.parameter_terms(value, self, arrays["counted"]),
        }
        return rows, others | {name: arrays["penalty_weight"] * x for name, x in assumed.items()}

    def objective(self, x: Array, arrays: Arrays) -> Array:
        value = self.parameters.values(x)
        rows, others = self._terms(value, arrays)
        return (
            sum(each.sum() for each in rows.values()) + sum(others.values()) + centring(value, self)
        )

    def components(self, x: Floats, arrays: Arrays | None = None) -> dict[str, float]:
        """The parts of the objective, by name."""
        with np.errstate(all="ignore"):
            rows, others = self._terms(self.parameters.values(x), arrays or self.arrays())
        parts: dict[str, Array] = {}
        for key, stack in self.stacks.items():
            parts |= dict(zip(stack.names, np.bincount(stack.owner, rows[key]), strict=True))
        parts = {
            key: parts[key]
            for key in (spec.joined or name for name, spec in self.spec.data.items())
        }
        for i, prior in zip(self.priors.order, rows["priors"], strict=True):
            name = self.parameters.owners[i].name.replace(".", "_")
            name = "priors" if self.spec.seasons else f"prior_{name}"
            others[name] = others.get(name, 0.0) + prior
        return {name: float(part) for name, part in (parts | others).items()}

    def added_variances(self, x: Floats) -> dict[str, Floats]:
        """Of the logarithm in each row of each series, from an added CV."""
        series = self.stacks["series"]
        rows = series.added_variance(self.parameters.values(x)) + np.zeros(len(series.owner))
        return {name: rows[series.owner == i] for i, name in enumerate(series.names)}

    def predictions(self, x: Floats) -> dict[str, Floats]:
        """What the model expects in each row of each component's observations."""
        value = self.parameters.values(x)
        population = self.population(value)
        found: dict[str, Floats] = {}
        if series := self.stacks.get("series"):
            rows = series.predicted(population, value)[0]
            found |= {name: rows[series.owner == i] for i, name in enumerate(series.names)}
        if lengths := self.stacks.get("lengths"):
            arrays = lengths.arrays(self.observations, self.years[-1])
            cells = np.concatenate(
                [x.ravel() for x in lengths.predicted(population, value, arrays)]
            )
            found |= {name: cells[own] for name, own in lengths.cells.items()}
        return {name: found[name] for name in self.observations}
