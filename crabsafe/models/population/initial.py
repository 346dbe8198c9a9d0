"""The crab at the start of the first year."""

from typing import Any

import numpy as np

from crabsafe.models.backend import Array, exp, stack
from crabsafe.models.parameters import Values
from crabsafe.models.population.equilibrium import equilibrium
from crabsafe.models.population.layout import Layout
from crabsafe.models.population.recruitment import recruit_shares, sex_shares
from crabsafe.models.population.year import Rates, over_years

_FIRST = np.zeros(1, int)
_FORGOTTEN = 25  # M x years, after which the state that a run began from no longer shows


def years_to_run(layout: Layout, less: int = 0) -> int | None:
    """How long an equilibrium is run for, if that differs from solving for it."""
    years = layout.conventions.equilibrium_years
    lowest_m = min(layout.stock.spec.natural_mortality.start or [0])
    return years - less if years and years * lowest_m < _FORGOTTEN else None


def log_numbers(value: Values, layout: Layout) -> Array:
    """As the spec gives them, by its groups and by bin."""
    assert layout.spec.initial
    groups = layout.spec.initial.log_numbers.values()
    logs = value.columns([each for group in groups for each in group], _FIRST)
    return logs.reshape(*logs.shape[:-2], len(groups), -1)


def initial_numbers(rates: Rates, value: Values, layout: Layout) -> tuple[Array, Array]:
    """All crab and those with an old shell, by sex, maturity and bin."""
    spec = layout.spec.initial
    if not spec:
        empty = np.zeros(len(layout.length))
        each = [
            value.elements(sex.initial_numbers) if sex.initial_numbers else empty
            for sex in layout.spec.sexes.values()
        ]
        numbers = layout.as_immature(stack(each, -2))
        return numbers, numbers * (1 - rates.molt.molting[..., 0, :, :, :])
    if spec.state == "empty":
        return np.zeros(layout.shape), np.zeros(layout.shape)
    if spec.state == "unfished":
        return _unfished(rates, value, layout)
    logs = log_numbers(value, layout)
    numbers = exp(logs)
    if spec.log_total:
        total = value.elements(spec.log_total)[..., None]
        numbers = exp(total) * numbers / numbers.sum(axis=(-2, -1), keepdims=True)

    def summed(*shells: str) -> Array:
        among = [
            [float(name in (g + s for s in shells)) for name in spec.log_numbers]
            for g in layout.spec.groups
        ]
        return (np.array(among) @ numbers).reshape(*numbers.shape[:-2], *layout.shape)

    return summed("", "_old_shell"), summed("_old_shell")


def _unfished(rates: Rates, value: Values, layout: Layout) -> tuple[Array, Array]:
    def first(array: Any) -> Any:
        return array[..., :1, :, :, :]

    spec = layout.spec.initial
    assert spec
    recruitment = layout.spec.recruitment
    if logged := spec.log_recruits or recruitment.log_numbers:
        each = exp(value(logged)[..., :1, None])
    else:  # the first year that has recruits is the second
        each = value(recruitment.numbers)[..., 1:2, None]
    each = each * sex_shares(value, layout)[..., :1, :]
    if layout.faults.half_recruits_at_unfished_start:
        each = each / len(layout.sexes)
    recruits = each[..., None, None] * first(recruit_shares(value, layout))
    steady = equilibrium(over_years(rates, first, recruits=recruits), years_to_run(layout))
    old_shell = steady.resting * steady.rates.after_molt
    return steady.numbers[..., 0, :, :, :], old_shell[..., 0, :, :, :]
