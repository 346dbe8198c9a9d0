"""The objective, compiled once. Data are its arguments, so peels and replicates reuse it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Lock
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from crabsafe.cache import digest
from crabsafe.models.backend import Array
from crabsafe.models.estimation.fingerprint import blank, fingerprint, shape
from crabsafe.models.likelihood.observations import Observations
from crabsafe.models.model import Arrays, Model
from crabsafe.series import Data, Floats

Mask = NDArray[np.bool_]


class Expansion(NamedTuple):
    """What integrating the random effects adds to the joint objective, to second order."""

    about: Floats
    value: float
    slopes: Floats
    curvature: Floats


@dataclass(frozen=True, eq=False)
class Objective:
    """Called, it is the joint objective. Fits to it integrate its random effects out."""

    model: Model
    compiled: "_Compiled"
    arrays: Arrays
    free: Mask  # the elements to estimate
    threads: int = 1  # among which a Hessian's rows may be shared
    integrated: bool = True  # or else they are fitted like the rest
    expansion: Expansion | None = None  # which then stands in for integrating them

    @classmethod
    def of(cls, model: Model) -> Self:
        arrays = model.arrays()
        return cls(model, _Compiled(model, arrays), arrays, _free(model, arrays))

    def on(
        self,
        observations: Mapping[str, Observations] | None = None,
        last_year: int | None = None,
        penalty_weight: float = 1.0,
        data: Mapping[str, Data] = {},
    ) -> Self:
        """The objective for other data of the same layout, or as it stood in an earlier season."""
        return self.with_arrays(self.model.arrays(observations, last_year, penalty_weight, data))

    def with_arrays(self, arrays: Arrays) -> Self:
        return replace(self, arrays=arrays, free=_free(self.model, arrays))

    @property
    def integrates(self) -> bool:
        return self.integrated and bool((self.free & self.model.parameters.random).any())

    @property
    def penalized(self) -> Self:
        """With random effects fitted under their densities, whose SDs stay as they are."""
        if not self.integrates:
            return self
        return replace(self, integrated=False, free=self.free & ~self.model.parameters.variation)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "placed"}

    def key(self, *more: object) -> str:
        """What its refits depend on, to keep them under; nothing if it is confidential."""
        if self.model.stock.spec.confidential:
            return ""
        stock = self.model.stock
        parts = [
            self.free,
            self.arrays,
            stock.settings["ofl"],
            stock.spec.tier,
            self.integrated,
            more,
        ]
        return fingerprint(self.model) + digest(parts)

    @cached_property
    def placed(self) -> Arrays:
        """The arrays, as JAX holds them."""
        from crabsafe.models.estimation.compiler import jax

        return jax.device_put(self.arrays)

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        """The value and its gradient. Where either is not a number, the value is infinite."""
        result = np.asarray(self.compiled()(x, self.placed))
        if not np.isfinite(result.sum()):
            return np.inf, np.zeros(len(x))
        if near := self.expansion:
            away = x - near.about
            bent = near.curvature @ away
            added = near.value + away @ (near.slopes + bent / 2)
            return float(result[-1] + added), result[:-1] + near.slopes + bent
        return float(result[-1]), result[:-1]

    def components(self, x: Floats) -> dict[str, float]:
        return self.model.components(x, self.arrays)


class _Compiled:
    """The value and gradient, compiled on first use."""

    def __init__(self, model: Model, arrays: Arrays) -> None:
        self.model, self.arrays, self.lock = model, arrays, Lock()
        self.function: Callable[..., Any] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Compiled, (self.model, self.arrays)

    def __call__(self) -> Callable[..., Any]:
        with self.lock:
            self.function = self.function or self._compile()
        return self.function

    def _compile(self) -> Callable[..., Any]:
        from crabsafe.models.estimation.compiler import compile_for, jax, jnp

        model = self.model

        def value_and_gradient(x: Array, arrays: Arrays) -> Array:
            value, gradient = jax.value_and_grad(blank(model).objective)(x, arrays)
            return jnp.append(gradient, value)  # one array is quicker to fetch than two

        key = compiled_key(model)
        return compile_for(value_and_gradient, model.parameters.start, self.arrays, key=key)


def compiled_key(model: Model, *more: object) -> str:
    """A compiled model holds the data that are taken as known, so a confidential one has none."""
    return (
        "" if model.stock.spec.confidential else repr((shape(model), model.parameters.names, more))
    )


def _free(model: Model, arrays: Arrays) -> Mask:
    return arrays["counted"][len(model.parameters.constants) :] > 0
