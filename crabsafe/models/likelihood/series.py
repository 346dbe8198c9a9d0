"""Catches and indices: lognormal, and all in one stack."""

from collections.abc import Mapping
from math import log, pi

import numpy as np

from crabsafe.models.backend import Array, space, sum_into, take
from crabsafe.models.likelihood.observations import Observations
from crabsafe.models.likelihood.sampling import Sampler, gather
from crabsafe.models.parameters import Values
from crabsafe.models.population.layout import Layout, by_year
from crabsafe.models.population.year import Population
from crabsafe.series import Floats

HALF_LOG_2_PI = log(2 * pi) / 2


def seen(data: Observations, layout: Layout, season: int) -> Floats:
    """1 for each row that an assessment for this season would have had."""
    return 1.0 * (np.array(data.years) + (not layout.spec.at_year_start(data.spec)) <= season)


class AllSeries:
    def __init__(self, layout: Layout, observations: Mapping[str, Observations]) -> None:
        self.layout = layout
        own = {name: data for name, data in observations.items() if data.spec.series}
        self.names, self.sampling = list(own), Sampler(layout, own)
        self.specs = [data.spec for data in own.values() for _ in data.years]
        self.owner = np.repeat(np.arange(len(own)), [len(data.years) for data in own.values()])
        self.years = np.concatenate([data.years for data in own.values()]) - layout.years[0]
        self.added = np.array([spec.constant for spec in self.specs])
        self.emphasis = np.array([spec.emphasis for spec in self.specs])
        self.has_effort = any(data.effort is not None for data in own.values())

    def arrays(self, observations: Mapping[str, Observations], season: int) -> dict[str, Floats]:
        rows = []
        for name in self.names:
            data = observations[name]
            precision = data.precision * seen(data, self.layout, season)
            effort = 0 * precision if data.effort is None else data.effort
            known = (effort > 0) * (data.observed > 0) * seen(data, self.layout, season)
            constant = 0 * precision
            if self.layout.conventions.likelihood_constants:
                full = HALF_LOG_2_PI * bool(data.spec.catch)
                constant = (precision > 0) * (full - np.log(np.where(precision, precision, 1)) / 2)
                constant[0] += (full - np.log(data.idle) / 2).sum()
            rows.append(
                {
                    "log_observed": np.log(np.where(data.observed, data.observed, 1)),
                    "precision": precision * ((data.observed > 0) | known.any()),
                    "constant": constant,
                    "log_effort": np.log(np.where(effort, effort, 1)),
                    "in_mean": known / max(known.sum(), 1),
                    "from_effort": 1.0 * (data.observed == 0),
                }
            )
        return {key: np.concatenate([row[key] for row in rows]) for key in rows[0]}

    def predicted(self, population: Population, value: Values) -> tuple[Array, Array]:
        """By row; and the same for each unit of F."""
        sampling = self.sampling
        pieces = sampling.numbers(population, value).sum(axis=-1)
        caught = pieces * sampling.multipliers(population, value)
        return (
            sum_into(caught, sampling.rows, sampling.size) + self.added,
            sum_into(pieces, sampling.rows, sampling.size) if self.has_effort else None,
        )

    def added_variance(self, value: Values) -> Array:
        """Of the logarithm, by row."""
        cvs = {id(spec): spec.added_cv for spec in self.specs if spec.added_cv}
        if not cvs:
            return 0.0
        cv = gather(
            [id(spec) if spec.added_cv else None for spec in self.specs],
            lambda key: by_year(value(cvs[key]) if key else np.zeros(1)),
            self.years[:, None] * [1, 0, 0],
        )[:, 0]
        return space(cv).log1p(cv**2)

    def residuals(self, population: Population, value: Values, data: Mapping[str, Array]) -> Array:
        """Of the logarithms. Where effort stands for a catch, its F per unit is the usual one."""
        predicted, per_f = self.predicted(population, value)
        xp = space(predicted, data["precision"])
        logs = xp.log(predicted + 1e-30)
        if not self.has_effort:
            return data["log_observed"] - logs
        expected = xp.log(per_f + 1e-30) + data["log_effort"]
        usual = sum_into(data["in_mean"] * (logs - expected), self.owner, len(self.names))
        return (
            data["log_observed"]
            + data["from_effort"] * (expected + take(usual, self.owner, -1))
            - logs
        )

    def terms(self, population: Population, value: Values, data: Mapping[str, Array]) -> Array:
        """The negative log likelihood of each row."""
        squares = data["precision"] * self.residuals(population, value, data) ** 2
        widening = 1 + data["precision"] * self.added_variance(value)
        log_widening = space(widening).log(widening)
        return self.emphasis * ((squares / widening + log_widening) / 2 + data["constant"])
