"""How far each observation is expected to be from the model, as its likelihood has it.

Residuals, Francis's weights and simulated data all take their variances from here.
"""

from dataclasses import dataclass

import numpy as np

from crabsafe.inputs.spec.schema.parameter import Parameter
from crabsafe.models.likelihood.observations import Observations
from crabsafe.models.model import Model
from crabsafe.series import Floats, log_variance


@dataclass(frozen=True)
class Samples:
    """How each year's composition is drawn: shares from a Dirichlet, then crab from those."""

    crab: Floats | None  # None where the shares themselves are observed
    concentration: Floats | None  # of the Dirichlet. None where the shares are the model's own

    @property
    def worth(self) -> Floats:
        """The size of a simple random sample whose shares would vary as much."""
        if self.concentration is None:
            assert self.crab is not None
            return self.crab
        if self.crab is None:
            return 1 + self.concentration
        return self.crab * (1 + self.concentration) / (self.crab + self.concentration)

    def drawn(self, shares: Floats, noise: np.random.Generator) -> Floats:
        """What is observed, where these are expected. Both are by row and bin."""
        if self.concentration is not None:
            alphas = shares * self.concentration[:, None]
            shares = np.array([noise.dirichlet(row + 1e-12) for row in alphas])
        if self.crab is not None:
            sizes = np.maximum(np.round(self.crab), 1).astype(int)
            shares = noise.multinomial(sizes, shares * (1 - 1e-12)) / sizes[:, None]
        return shares

    def of(self, rows: np.ndarray) -> "Samples":
        return Samples(*(x if x is None else x[rows] for x in (self.crab, self.concentration)))


def _by_row(model: Model, data: Observations, given: Parameter | None, x: Floats) -> Floats:
    """A parameter's value in each row's year, or 0."""
    by_year = model.parameters.values(x)(given) if given else 0.0
    return (by_year * np.ones(len(model.years)))[np.array(data.years) - model.years[0]]


def _as_counted(data: Observations) -> tuple[Floats, float]:
    """The precision and the emphasis. A row that counts for nothing is as its file has it."""
    return np.where(data.used, data.precision, data.information), data.spec.emphasis or 1.0


def multipliers(model: Model, first: Observations, x: Floats) -> Floats:
    """Of each row's sample size. Joined compositions take that of the first."""
    return np.exp(_by_row(model, first, first.spec.log_multiplier, x))


def log_variances(model: Model, data: Observations, x: Floats) -> Floats:
    """Of the logarithm of each row of a series."""
    precision, emphasis = _as_counted(data)
    added_cv = _by_row(model, data, data.spec.added_cv, x)
    return (1 / precision + log_variance(added_cv)) / emphasis


def samples(model: Model, first: Observations, x: Floats) -> Samples:
    """Of a composition, with any that are joined to it."""
    precision, emphasis = _as_counted(first)
    given = emphasis * precision
    scaled = given * multipliers(model, first, x)
    if first.spec.likelihood == "dirichlet-multinomial":
        return Samples(crab=given, concentration=scaled)
    if first.spec.likelihood == "dirichlet":
        return Samples(crab=None, concentration=scaled)
    return Samples(crab=scaled, concentration=None)
