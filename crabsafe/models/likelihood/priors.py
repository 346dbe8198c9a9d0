"""Priors on the estimated parameters, by kind."""

from math import lgamma, log

import numpy as np

from crabsafe.inputs.spec.schema.parameter import Parameter
from crabsafe.models.backend import Array, space, take
from crabsafe.models.likelihood.series import HALF_LOG_2_PI
from crabsafe.models.parameters import Parameters, Values
from crabsafe.models.population.layout import Layout
from crabsafe.series import log_variance

_SMALLEST = 1e-300


def _coefficients(spec: Parameter) -> tuple[float, float, float, float, float]:
    """Two numbers of the density, its constant, and the origin and unit of its variable."""
    prior, (low, high) = spec.prior, spec.bounds
    assert prior
    if prior.sd:
        return prior.mean or 0.0, prior.sd, log(prior.sd) + HALF_LOG_2_PI, 0, 1
    if prior.median:
        sd = prior.log_sd or log_variance(prior.cv) ** 0.5
        return log(prior.median), sd, log(sd) + HALF_LOG_2_PI, 0, 1
    if prior.shape and prior.rate:
        return prior.shape, prior.rate, lgamma(prior.shape) - prior.shape * log(prior.rate), 0, 1
    if (a := prior.alpha) and (b := prior.beta):
        return a, b, lgamma(a) + lgamma(b) - lgamma(a + b), low, high - low
    return 0, 0, log(high - low), 0, 1


class Priors:
    def __init__(self, layout: Layout, parameters: Parameters) -> None:
        self.full, owners = layout.conventions.likelihood_constants, parameters.owners
        kinds = np.array([slot.spec.prior.kind if slot.spec.prior else "" for slot in owners])
        self.elements = {kind: np.flatnonzero(kinds == kind) for kind in sorted(set(kinds) - {""})}
        self.coefficients = {
            kind: np.array([_coefficients(owners[i].spec) for i in elements]).T
            for kind, elements in self.elements.items()
        }
        unused = layout.faults.added_cv_prior_unused
        self.heeded = np.array([not (unused and ".added_cv" in slot.key) for slot in owners])
        self.order = np.concatenate([np.zeros(0, int), *self.elements.values()])
        # These are densities of the value itself, so a sampler of its logarithm needs a Jacobian.
        of_logarithm = ["", "uniform" if self.full else "lognormal"]
        self.stretched = parameters.logged & self.heeded & ~np.isin(kinds, of_logarithm)

    @property
    def uniform_constant(self) -> float:
        """What the uniform priors add to the objective, whatever the parameters' values."""
        uniform = self.coefficients.get("uniform")
        return float(uniform[2].sum()) if self.full and uniform is not None else 0.0

    def terms(self, value: Values) -> Array:
        """The negative log density of each element in `order`."""
        found, first = [np.zeros(0)], len(value.parameters.constants)
        for kind, elements in self.elements.items():
            a, b, constant, origin, unit = self.coefficients[kind]
            if kind == "uniform":
                found.append(constant * self.full)
                continue
            x = (take(value.table, first + elements, -1) * self.heeded[elements] - origin) / unit
            xp = space(x)
            logs = xp.log(xp.maximum(x, _SMALLEST))
            if kind == "normal":
                score = ((x - a) / b) ** 2 / 2
            elif kind == "lognormal":
                score = ((logs - a) / b) ** 2 / 2 + self.full * logs
            elif kind == "gamma":
                score = b * x - (a - 1) * logs
            else:
                score = -(a - 1) * logs - (b - 1) * xp.log(xp.maximum(1 - x, _SMALLEST))
            found.append(
                (score + self.full * constant) * (self.heeded[elements] | (kind == "normal"))
            )
        return space(*found).concatenate(found)
