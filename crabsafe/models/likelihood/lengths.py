"""Length compositions. Those of one likelihood and one width are one table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.models.backend import Array, exp, space, special, sum_into
from crabsafe.models.likelihood.observations import Observations, groups
from crabsafe.models.likelihood.sampling import Sampler, gather, years_with_no_f
from crabsafe.models.likelihood.series import seen
from crabsafe.models.parameters import Values
from crabsafe.models.population.layout import Layout, by_year
from crabsafe.models.population.year import Population
from crabsafe.seasons import span

_GUARD = 1e-8  # GMACS's, which goes with its constants
_TINY = 1e-12

# Each takes shares by row and bin, the sample sizes, their multiplier, and whether to keep the
# constants. It gives each row's negative log likelihood.


def multinomial(
    observed: Array, predicted: Array, n: Array, theta: Array = 1.0, full: bool = False
) -> Array:
    guard = _GUARD if full else _TINY
    return -n * theta * (observed * space(predicted).log(predicted + guard)).sum(axis=-1)


def multinomial_deviance(
    observed: Array,
    predicted: Array,
    n: Array,
    theta: Array = 1.0,
    full: bool = False,
    add: float = _TINY,
) -> Array:
    """The multinomial, less its value at a perfect fit."""
    xp = space(observed, predicted)
    return -n * theta * (observed * xp.log((predicted + add) / (observed + add))).sum(axis=-1)


def _multinomial_constant(observed: Array, n: Array) -> Array:
    xp, log_gamma = space(observed, n), special(observed, n).gammaln
    return log_gamma(xp.where(observed > 0, n[:, None] * observed, 1)).sum(axis=-1) - log_gamma(n)


def _guarded(shares: Array, add: float = _GUARD) -> Array:
    """A row with no crab at all so becomes even."""
    return (shares + add) / (shares + add).sum(axis=1, keepdims=True)


def _robust_variance(observed: Array) -> Array:
    return observed * (1 - observed) + 0.1 / observed.shape[1]


def robust_normal(
    observed: Array, predicted: Array, n: Array, theta: Array = 1.0, full: bool = False
) -> Array:
    """The robust normal for proportions (Fournier et al. 1990)."""
    xp = space(observed, predicted)
    if full:
        observed, predicted = _guarded(observed), _guarded(predicted)
    squares = (n * theta)[:, None] * (observed - predicted) ** 2 / _robust_variance(observed)
    return -xp.log(xp.exp(-squares / 2) + 0.01).sum(axis=-1)


def _robust_constant(observed: Array, n: Array) -> Array:
    xp = space(observed, n)
    return xp.log(_robust_variance(_guarded(observed)) / n[:, None]).sum(axis=-1) / 2


def dirichlet(
    observed: Array, predicted: Array, n: Array, theta: Array = 1.0, full: bool = False
) -> Array:
    xp, log_gamma = space(observed, predicted), special(predicted, n, theta).gammaln
    alpha = (n * theta)[:, None] * predicted + 1e-100
    cells = log_gamma(alpha) - (alpha - 1) * xp.log(observed + 1e-10)
    return cells.sum(axis=-1) - log_gamma(n * theta)


def dirichlet_multinomial(
    observed: Array,
    predicted: Array,
    n: Array,
    theta: Array = 1.0,
    full: bool = False,
    add: float = 0.0,
) -> Array:
    """In its linear form (Thorson et al. 2017)."""
    if add:
        observed, predicted = _guarded(observed, add), _guarded(predicted, add)
    log_gamma = special(predicted, n, theta).gammaln
    counts, alpha = n[:, None] * observed, (n * theta)[:, None] * predicted + 1e-100
    cells = log_gamma(counts + 1) + log_gamma(alpha) - log_gamma(counts + alpha)
    return cells.sum(axis=-1) - log_gamma(n + 1) + log_gamma(n + n * theta) - log_gamma(n * theta)


_LIKELIHOODS: dict[str, tuple[Callable[..., Array], Callable[..., Array]]] = {
    "multinomial": (multinomial, _multinomial_constant),
    "multinomial-deviance": (multinomial_deviance, lambda observed, n: 0 * n),
    "robust-normal": (robust_normal, _robust_constant),
    "dirichlet": (dirichlet, lambda observed, n: 0 * n),
    "dirichlet-multinomial": (dirichlet_multinomial, lambda observed, n: 0 * n),
}


@dataclass
class _Table:
    likelihood: str
    add: float  # to observed and predicted shares
    width: int
    groups: list[str]
    cells: slice = field(init=False)  # among those of all tables


def _not_predicted(layout: Layout, name: str, data: Observations) -> list[Caution]:
    if not (years := sorted(set(data.years) & set(years_with_no_f(layout, data.spec)))):
        return []
    finding = (
        f"{data.spec.of} has no F in the season of these lengths in {span(years)}. So they are "
        "predicted as 0, as in GMACS from 2.20.37, and bear on no estimate."
    )
    advice = (
        "Check the fleet and the season. --set model.faults.catch_lengths_need_f=false fits them."
    )
    return [Caution("gmacs-fault", finding, f"model.data.{name}", years=years, advice=advice)]


class AllLengths:
    def __init__(self, layout: Layout, observations: Mapping[str, Observations]) -> None:
        self.layout, self.groups = layout, groups(layout.spec.data)
        self.first = {name: observations[members[0]] for name, members in self.groups.items()}
        tables: dict[tuple[str, float, int], _Table] = {}
        for name, members in self.groups.items():
            key = (
                self.first[name].spec.likelihood,
                self.first[name].spec.add,
                sum(observations[m].observed.shape[1] for m in members),
            )
            tables.setdefault(key, _Table(*key, [])).groups.append(name)
        self.tables, end = list(tables.values()), 0
        self.names = [name for table in self.tables for name in table.groups]
        self.cells = {}  # by member, row and column
        for table in self.tables:
            start = end
            for name in table.groups:
                rows = end + table.width * np.arange(len(self.first[name].years))[:, None]
                end += table.width * len(rows)
                for member in self.groups[name]:
                    self.cells[member] = rows + np.arange(observations[member].observed.shape[1])
                    rows = self.cells[member][:, -1:] + 1
            table.cells = slice(start, end)
        self.size = end
        for name in self.cells:
            layout.warnings += _not_predicted(layout, name, observations[name])
        self.sampling = Sampler(layout, {member: observations[member] for member in self.cells})
        self.owner = np.repeat(
            np.arange(len(self.names)), [len(self.first[n].years) for n in self.names]
        )

    def arrays(self, observations: Mapping[str, Observations], season: int) -> dict[str, Any]:
        observed, tables = np.zeros(self.size), []
        for member, cells in self.cells.items():
            observed[cells] = observations[member].observed
        for table in self.tables:
            each = [observations[self.groups[name][0]] for name in table.groups]
            n = np.concatenate([data.precision for data in each])
            weight = np.concatenate([d.spec.emphasis * seen(d, self.layout, season) for d in each])
            shares, weight, n = (
                observed[table.cells].reshape(-1, table.width),
                weight * (n > 0),
                np.where(n, n, 1),
            )
            constant = _LIKELIHOODS[table.likelihood][1](shares, n) if self._full else 0 * n
            tables.append({"observed": shares, "n": n, "weight": weight, "constant": constant})
        columns: dict[str, Any] = {name: observations[name].columns for name in self.cells}
        places = [cells[:, :1] + columns[name] for name, cells in self.cells.items()]
        return {
            "tables": tables,
            "cells": np.concatenate(places)[self.sampling.rows].astype(np.int32),
        }

    @property
    def _full(self) -> bool:
        return self.layout.conventions.likelihood_constants

    def predicted(
        self, population: Population, value: Values, data: Mapping[str, Any]
    ) -> list[Array]:
        """Shares, by table."""
        sampling = self.sampling
        numbers = (
            sampling.numbers(population, value) * sampling.multipliers(population, value)[:, None]
        )
        cells = sum_into(numbers, data["cells"], self.size)
        tables = (cells[table.cells].reshape(-1, table.width) for table in self.tables)
        return [rows / (rows.sum(axis=1, keepdims=True) + 1e-100) for rows in tables]

    def multiplier(self, names: list[str], value: Values) -> Array:
        """Of the sample size in each row of these groups; None if none of them has one."""
        given = {name: self.first[name].spec.log_multiplier for name in names}
        slots = [value.parameters.of(each) for each in given.values() if each]
        if not any(slot.in_vector or slot.start.any() or slot.spec.changes for slot in slots):
            return None
        years = np.concatenate([self.first[name].years for name in names]) - self.layout.years[0]
        logs = gather(
            [name for name in names for _ in self.first[name].years],
            lambda name: by_year(value(given[name]) if given[name] else np.zeros(1)),
            years[:, None] * [1, 0, 0],
        )[:, 0]
        return exp(logs)

    def terms(self, population: Population, value: Values, data: Mapping[str, Any]) -> Array:
        """The negative log likelihood of each row."""
        found, each = (
            [],
            zip(self.tables, self.predicted(population, value, data), data["tables"], strict=True),
        )
        for table, predicted, own in each:
            (likelihood, constant_of), constant = _LIKELIHOODS[table.likelihood], own["constant"]
            if (theta := self.multiplier(table.groups, value)) is None:
                theta = 1.0
            else:
                constant = constant_of(own["observed"], own["n"] * theta)
            added = {"add": table.add} if table.add else {}
            rows = likelihood(own["observed"], predicted, own["n"], theta, self._full, **added)
            found.append(own["weight"] * (rows + constant))
        return space(*found).concatenate(found)
