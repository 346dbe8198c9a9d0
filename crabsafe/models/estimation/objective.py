"""The objective, compiled once. Data are its arguments, so peels and replicates reuse it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from crabsafe.models.backend import Array
from crabsafe.models.likelihood.observations import Observations
from crabsafe.models.model import Arrays, Model
from crabsafe.series import Floats
from crabsafe.stock import Data

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Objective:
    model: Model
    compiled: Callable[[], Callable[..., Any]]  # on first use
    arrays: Arrays
    free: Mask  # the elements to estimate

    @classmethod
    def of(cls, model: Model) -> Self:
        arrays = model.arrays()

        @cache
        def compiled() -> Callable[..., Any]:
            from crabsafe.models.estimation.compiler import compile_for, jax, jnp, keep_out_of_cache

            def value_and_gradient(x: Array, arrays: Arrays) -> Array:
                value, gradient = jax.value_and_grad(model.objective)(x, arrays)
                return jnp.append(gradient, value)  # one array is quicker to fetch than two

            if model.stock.spec.confidential:
                keep_out_of_cache()
            return compile_for(value_and_gradient, model.parameters.start, arrays)

        return cls(model, compiled, arrays, _free(model, arrays))

    def on(
        self,
        observations: Mapping[str, Observations] | None = None,
        last_year: int | None = None,
        penalty_weight: float = 1.0,
        data: Mapping[str, Data] = {},
    ) -> Self:
        """The objective for other data of the same layout, or as it stood in an earlier season."""
        arrays = self.model.arrays(observations, last_year, penalty_weight, data)
        return replace(self, arrays=arrays, free=_free(self.model, arrays))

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
        return float(result[-1]), result[:-1]

    def components(self, x: Floats) -> dict[str, float]:
        return self.model.components(x, self.arrays)


def _free(model: Model, arrays: Arrays) -> Mask:
    return arrays["counted"][len(model.parameters.constants) :] > 0
