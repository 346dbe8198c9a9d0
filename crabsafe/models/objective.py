"""The objective, compiled once. Data are its arguments, so peels and replicates reuse it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from crabsafe.models import likelihoods
from crabsafe.models.backend import Array, compile_for, jax, jnp
from crabsafe.models.fleets import excess_penalty, harvest_rate_gap
from crabsafe.models.model import Model
from crabsafe.models.observations import Observations
from crabsafe.series import Floats

Mask = NDArray[np.bool_]
_LENGTH_LIKELIHOODS = {
    "multinomial": likelihoods.multinomial,
    "robust-normal": likelihoods.robust_normal,
}


def components(model: Model, x: Array, arrays: Mapping[str, Any]) -> dict[str, Array]:
    """The parts of the objective, by name."""
    value = model.parameters.values(x)
    population = model.population(value)
    found = {}
    for name, data in model.observations.items():
        observed, weights = arrays["data"][name]
        likelihood = (
            likelihoods.lognormal if data.spec.series else _LENGTH_LIKELIHOODS[data.spec.likelihood]
        )
        found[name] = likelihood(observed, model.predict(data, population, value), weights)
    for name, fleet in model.spec.fleets.items():
        if fleet.harvest_rate_penalty and fleet.f:
            gap = harvest_rate_gap(population.rates.gears[name], population.at_fishery[name])
            found[f"harvest_rate_{name}"] = (
                fleet.harvest_rate_penalty * (arrays["fished"] * gap**2).sum()
            )
    if population.needed_rate is not None:
        found["catch_above_stock"] = (
            arrays["fished"] * excess_penalty(population.needed_rate)
        ).sum()
    return found | model.parameters.penalties(x, arrays["penalties"])


@dataclass(frozen=True, eq=False)
class Objective:
    model: Model
    compiled: Callable[..., Any]
    arrays: dict[str, Any]
    free: Mask  # the elements to estimate

    @classmethod
    def of(cls, model: Model) -> Self:
        def value_and_gradient(x: Array, arrays: dict[str, Any]) -> Array:
            value, gradient = jax.value_and_grad(total)(x, arrays)
            return jnp.append(gradient, value)  # one array is quicker to fetch than two

        def total(x: Array, arrays: dict[str, Any]) -> Array:
            return sum(components(model, x, arrays).values())

        arrays, free = _arrays(model, model.observations, model.years[-1], 1.0)
        compiled = compile_for(value_and_gradient, model.parameters.start, arrays)
        return cls(model, compiled, arrays, free)

    def on(
        self,
        observations: Mapping[str, Observations] | None = None,
        last_year: int | None = None,
        penalty_weight: float = 1.0,
    ) -> Self:
        """The objective for other data of the same layout, or as it stood in an earlier season."""
        model = self.model
        arrays, free = _arrays(
            model, observations or model.observations, last_year or model.years[-1], penalty_weight
        )
        return replace(self, arrays=arrays, free=free)

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        """The value and its gradient. Where either is not a number, the value is infinite."""
        result = np.asarray(self.compiled(x, self.arrays))
        if not np.isfinite(result.sum()):
            return np.inf, np.zeros(len(x))
        return float(result[-1]), result[:-1]

    def components(self, x: Floats) -> dict[str, float]:
        with np.errstate(all="ignore"):
            parts = components(self.model, x, jax.tree.map(np.asarray, self.arrays))
        return {name: float(part) for name, part in parts.items()}


def _arrays(
    model: Model, observations: Mapping[str, Observations], last_year: int, penalty_weight: float
) -> tuple[dict[str, Any], Mask]:
    data = {}
    for name, each in observations.items():
        seen = np.array(each.years) + model.spec.in_fishery(each.spec.of) <= last_year
        data[name] = (each.observed, each.information * each.weights * seen)
    parameters = model.parameters
    sources = {**model.spec.fleets, **model.spec.surveys}
    in_fishery = [
        any(
            slot.key.startswith((f"model.fleets.{s}.", f"model.surveys.{s}."))
            for s in sources
            if model.spec.in_fishery(s)
        )
        for slot in parameters.owners
    ]
    free = parameters.first_years + np.array(in_fishery) <= last_year
    fished = penalty_weight * (np.array(model.years) < last_year)
    return jax.device_put(
        {"data": data, "penalties": penalty_weight * free, "fished": fished}
    ), free
