"""A spec's parts, assembled into one model: its population, its data and its objective."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crabsafe.inputs.spec.schema.model import SizeStructuredSpec
from crabsafe.inputs.spec.schema.parameter import ParameterRole
from crabsafe.models.backend import Array, take
from crabsafe.models.likelihood import penalties
from crabsafe.models.likelihood.growth import Molts, Recaptures
from crabsafe.models.likelihood.lengths import AllLengths
from crabsafe.models.likelihood.maturity import MatureShares
from crabsafe.models.likelihood.observations import Observations, data_key, observe
from crabsafe.models.likelihood.priors import Priors
from crabsafe.models.likelihood.processes import check_processes
from crabsafe.models.likelihood.recruitment import bias_ramp, centring, recruitment_terms
from crabsafe.models.likelihood.series import AllSeries
from crabsafe.models.parameters import Slot, Values
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.models.population.year import Population
from crabsafe.series import Data, Floats, Records
from crabsafe.stock import Stock

RECRUIT_DEVIATIONS = (ParameterRole.RECRUIT_DEVIATIONS, ParameterRole.RECRUIT_SEX_RATIO)
OBSERVED_COLUMNS = {"tags": "count", "increments": "increment", "maturity_data": "share_mature"}

Arrays = dict[str, Any]  # all that a peel, a replicate or a reweighting changes


class Model(Dynamics):
    """The objective is the sum of the components in docs/model-methods.md, "The objective"."""

    def __init__(self, stock: Stock[SizeStructuredSpec], release: str = "") -> None:
        super().__init__(stock, release)
        self.release = release
        check_processes(self, self.parameters.all, bias_ramp(self))
        self.observations = observe(self, stock.data, self.warnings)
        # All the rows of one kind of data are worked out together.
        components = self.spec.data.values()
        self.stacks: dict[str, Any] = {}
        if any(each.series for each in components):
            self.stacks["series"] = AllSeries(self, self.observations)
        if any(each.lengths for each in components):
            self.stacks["lengths"] = AllLengths(self, self.observations)
        tags, molts = stock.data.get("model.tags"), stock.data.get("model.increments")
        self.recaptures = Recaptures(self, tags) if isinstance(tags, Records) else None
        self.molts = None
        if isinstance(molts, Records) and not self.faults.growth_increments_unused:
            self.molts = Molts(self, molts)
        chelae = stock.data.get("model.maturity_data")
        self.maturity = MatureShares(self, chelae) if isinstance(chelae, Records) else None
        self.priors = Priors(self, self.parameters)
        self._smooth = penalties.smooth_curves(self)
        # For each entry of the table of values, the first season whose data bear on it.
        self.first_seasons = np.zeros(len(self.parameters.constants) + len(self.parameters.names))
        for slot in self.parameters.all:
            delay = int(self._shows_late(slot)) + self._years_unseen(slot)
            self.first_seasons[slot.positions] = np.array(slot.first_years) + delay

    def __reduce__(self) -> tuple[Any, ...]:
        # Parameters are looked up by identity, so a copy must be built afresh.
        return Model, (Stock(**self.stock.by_field()), self.release)

    def _shows_late(self, slot: Slot) -> bool:
        """Whether a year's value shows only after that year's start."""
        if gear := slot.declared.gear:
            return self.spec.in_fishery(gear)
        return not (self.rules.coming_season_is_modelled or slot.declared.of_data)

    def _years_unseen(self, slot: Slot) -> int:
        """How many of the latest years have no deviation of recruitment. A peel has as many."""
        if not slot.is_a(*RECRUIT_DEVIATIONS) or not slot.spec.years:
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
        masked: Array = False,
    ) -> Arrays:
        """For other data of the same layout, or for the data as they stood in an earlier season.

        masked: the elements of the vector that don't count, beside those of later seasons.
        """
        season, observations = season or self.years[-1], observations or self.observations
        found = {key: stack.arrays(observations, season) for key, stack in self.stacks.items()}
        for key, column in OBSERVED_COLUMNS.items():
            if isinstance(records := {**self.stock.data, **data}.get(f"model.{key}"), Records):
                found[key] = np.array(records.columns[column])
        if self.recaptures:
            found["tags"] = found["tags"] * (self.recaptures.first_seasons <= season)
        if chelae := self.maturity:
            found["chelae"] = chelae.sample_size * chelae.used * (chelae.first_seasons <= season)
        if self.known_catch is not None:
            found["known_catch"] = self.known_catch
        counted = self.first_seasons <= season
        counted[len(self.parameters.constants) :] &= np.logical_not(masked)
        return found | {
            "bias_ramp": bias_ramp(self),
            # 1 for each parameter value that data bear on by then, and for each completed year.
            "counted": np.where(counted, 1.0, 0.0),
            "last_counted": np.maximum.accumulate(counted * np.arange(len(counted))),
            "past": np.where(np.array(self.years) < season, 1.0, 0.0),
            "penalty_weight": np.array(penalty_weight),
        }

    def _terms(self, value: Values, arrays: Arrays) -> tuple[dict[str, Array], dict[str, Array]]:
        """The stacks, by row; and the other parts of the objective."""
        population = self.population(value, arrays.get("known_catch"))
        rows = {
            key: stack.terms(population, value, arrays[key]) for key, stack in self.stacks.items()
        }
        rows["priors"] = self._prior_terms(value, arrays)
        growth = self._growth_terms(population, value, arrays)
        return rows, growth | self._penalty_terms(population, value, arrays)

    def _prior_terms(self, value: Values, arrays: Arrays) -> Array:
        """Of each parameter that has a prior, and that the data bear on."""
        counted = 0
        if len(self.priors.order):
            in_table = self.priors.order + len(self.parameters.constants)
            counted = take(arrays["counted"], in_table, -1)
        return arrays["penalty_weight"] * counted * self.priors.terms(value)

    def _growth_terms(
        self, population: Population, value: Values, arrays: Arrays
    ) -> dict[str, Array]:
        spec, terms = self.spec, {}
        if self.recaptures and spec.tags:
            term = self.recaptures.term(population.rates, value, arrays["tags"])
            terms["tags"] = spec.tags.emphasis * term
        if self.molts and spec.increments:
            term = self.molts.term(value, arrays["increments"])
            terms["growth_increments"] = spec.increments.emphasis * term
        if self.maturity:
            term = self.maturity.term(population, arrays["maturity_data"], arrays["chelae"])
            terms["maturity_data"] = self.maturity.spec.emphasis * term
        return terms

    def _penalty_terms(
        self, population: Population, value: Values, arrays: Arrays
    ) -> dict[str, Array]:
        """What is assumed of recruitment, of F and of the curves, and not observed."""
        terms = {
            **recruitment_terms(
                value, self, arrays["past"], arrays["counted"], arrays["bias_ramp"]
            ),
            **penalties.fishing_terms(population, self, arrays["past"]),
            **penalties.shape_terms(value, self, self._smooth),
            **penalties.parameter_terms(value, self, arrays["counted"], arrays["last_counted"]),
        }
        return {name: arrays["penalty_weight"] * term for name, term in terms.items()}

    def objective(self, x: Array, arrays: Arrays) -> Array:
        """The negative log-likelihood, with the priors and penalties, at a vector of parameters."""
        value = self.parameters.values(x, arrays["counted"])
        rows, others = self._terms(value, arrays)
        of_rows = sum(each.sum() for each in rows.values())
        return of_rows + sum(others.values()) + centring(value, self)

    def components(self, x: Floats, arrays: Arrays | None = None) -> dict[str, float]:
        """The parts of the objective, by name."""
        arrays = arrays or self.arrays()
        with np.errstate(all="ignore"):
            rows, others = self._terms(self.parameters.values(x, arrays["counted"]), arrays)
        parts: dict[str, Array] = {}
        for key, stack in self.stacks.items():
            parts |= dict(zip(stack.names, np.bincount(stack.owner, rows[key]), strict=True))
        in_order = (data.joined or name for name, data in self.spec.data.items())
        parts = {name: parts[name] for name in in_order}
        for i, prior in zip(self.priors.order, rows["priors"], strict=True):
            name = self.parameters.owners[i].name.replace(".", "_")
            name = "priors" if self.rules.priors_are_one_component else f"prior_{name}"
            others[name] = others.get(name, 0.0) + prior
        return {name: float(part) for name, part in (parts | others).items()}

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
