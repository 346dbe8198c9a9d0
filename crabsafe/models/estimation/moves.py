"""Starts that may lie in another optimum's basin. They come from the parameters' roles.

Optima differ where two stories fit the same data: a year class was strong or weak, or came a year
sooner; crab died, or were never there; a curve follows its prior, or the data.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from crabsafe.inputs.spec.schema.parameter import YEARLY_F, ParameterRole
from crabsafe.models.estimation.objective import Mask
from crabsafe.models.model import Model
from crabsafe.models.population.recruitment import recruit_numbers
from crabsafe.series import Floats

_JITTER = 0.3
_STRONG, _WEAK = 1.0, 2.5  # a flipped year class: above the median, or below what it was, in logs
_WINDOW = 8  # years
_VAGUE = 0.1  # a standard error, as a share of the room between a parameter's bounds, or in logs
_YEARLY = {
    ParameterRole.RECRUITS,
    ParameterRole.RECRUIT_DEVIATIONS,
    ParameterRole.RECRUIT_SEX_RATIO,
    *YEARLY_F,
}


class Move(NamedTuple):
    start: Floats
    held: int | None = None  # an element that stays there until the others have made room for it


def jittered(model: Model, x: Floats, noise: np.random.Generator) -> Floats:
    """Each parameter moved by a share of itself, and by less where its bounds are close."""
    parameters = model.parameters
    size = np.where(parameters.logged, 1, np.maximum(np.abs(x), 0.1))
    spread = _JITTER * np.minimum(size, (parameters.high - parameters.low) / 3)
    return x + spread * noise.standard_normal(len(x))


def group_names(model: Model) -> list[str]:
    """For each element, the parameter or curve that it is one value of."""
    return [re.sub(r"(?<!changes)\.\d+$", "", slot.name) for slot in model.parameters.owners]


def _is_yearly(model: Model) -> Mask:
    return np.array([bool(x.roles & _YEARLY) or x.spec.yearly for x in model.parameters.owners])


def _groups(model: Model) -> list[Mask]:
    """Each parameter or curve that is not yearly; and those of each process and gear together."""
    owners, steady = model.parameters.owners, ~_is_yearly(model)
    processes = [f"{slot.declared.role} {slot.declared.gear}" for slot in owners]
    found = {}
    for names in map(np.array, (group_names(model), processes)):
        for name in dict.fromkeys(names[steady]):
            members = steady & (names == name)
            found[members.tobytes()] = members
    return list(found.values())


def moves(model: Model, x: Floats, errors: Floats) -> list[Move]:
    """errors: the standard errors at x."""
    free = [*_year_classes(model, x), *_resets(model, x), *_extremes(model, x, errors)]
    return [*map(Move, free), *_first_year_classes(model, x)]


def _year_classes(model: Model, x: Floats) -> Iterator[Floats]:
    parameters, spec = model.parameters, model.spec.recruitment
    slot, logits = parameters.of(spec.numbers or spec.deviations), parameters.of(spec.male_logits)
    if not slot.in_vector or not (slot.logged or spec.deviations is slot.spec):
        return
    logs = np.log(recruit_numbers(parameters.values(x), model) + 1e-300)
    logs = np.broadcast_to(logs, (len(model.years), len(model.sexes)))
    years = np.flatnonzero(slot.of_year >= 0).tolist()
    sign = np.array([1.0 if sex == "male" else -1.0 for sex in model.sexes])

    def with_recruits(wanted: dict[int, Floats]) -> Floats:
        moved = x.copy()
        for year, new in wanted.items():
            total = np.logaddexp.reduce(new) - np.logaddexp.reduce(logs[year])
            moved[slot.where.start + slot.of_year[year]] += total
            if logits.in_vector and logits.of_year[year] >= 0:
                moved[logits.where.start + logits.of_year[year]] += (new - logs[year]) @ sign
        moved[logits.where] -= moved[logits.where].mean() if logits.in_vector else 0
        return moved

    median = np.median(logs[years], axis=0)
    flipped = np.where(logs < median, median + _STRONG, np.minimum(logs - _WEAK, median - _STRONG))
    sexes = np.eye(len(sign), dtype=bool) if logits.in_vector else [np.ones(len(sign), bool)]
    for year in years:
        for sex in sexes:
            yield with_recruits({year: np.where(sex, flipped[year], logs[year])})
            if year + 1 in years and np.abs(logs[year] - logs[year + 1])[sex].max() > _STRONG:
                pairs = ((year, year + 1), (year + 1, year))
                yield with_recruits({a: np.where(sex, logs[b], logs[a]) for a, b in pairs})


def _first_year_classes(model: Model, x: Floats) -> Iterator[Move]:
    """Those that had recruited before the first year, and so are a peak in its numbers."""
    roles = (ParameterRole.INITIAL_STATE, ParameterRole.INITIAL_NUMBERS)
    names = np.array(group_names(model))
    for name in dict.fromkeys(names[[slot.is_a(*roles) for slot in model.parameters.owners]]):
        bins = np.flatnonzero(names == name)
        for i in bins if len(bins) > 2 else ():
            near = bins[np.abs(bins - i) == 1]
            moved, is_peak = x.copy(), x[i] > x[near].mean() + _STRONG / 2
            moved[i] = x[near].mean() + (-_STRONG / 2 if is_peak else _STRONG)
            yield Move(moved, int(i))


def _resets(model: Model, x: Floats) -> Iterator[Floats]:
    """A group goes back to its priors' centres, or else to its starts."""
    parameters = model.parameters
    centres = [
        x.spec.prior and (x.spec.prior.mean or x.spec.prior.median) for x in parameters.owners
    ]
    usual = parameters.natural(parameters.start)
    with np.errstate(all="ignore"):
        usual = parameters.vector(np.array([a or b for a, b in zip(centres, usual, strict=True)]))
    for members in _groups(model):
        yield np.where(members & np.isfinite(usual), usual, x)


def _extremes(model: Model, x: Floats, errors: Floats) -> Iterator[Floats]:
    """A vague parameter, or one on a bound, goes far to each side."""
    parameters = model.parameters
    single = np.array(
        [len(x.labels) == 1 and not x.declared.one_of_many for x in parameters.owners]
    )
    room = np.minimum(parameters.high - parameters.low, np.maximum(np.abs(x), 1))
    for i in np.flatnonzero(single & (errors > _VAGUE * room)):
        for side in (-1, 1):
            moved = x.copy()
            moved[i] += side * np.clip(4 * errors[i], room[i], 4 * room[i])
            yield moved


def splices(model: Model, x: Floats, other: Floats, errors: Floats) -> list[Move]:
    """Another optimum's values, in one window of years or one group, where they differ."""
    yearly, years = _is_yearly(model), model.parameters.first_years
    dated = yearly | np.array([slot.declared.is_change for slot in model.parameters.owners])
    windows = [
        dated & (years >= first) & (years < first + _WINDOW)
        for first in model.years[:: _WINDOW // 2]
    ]
    differs = np.abs(other - x) > errors
    parts = [part for part in windows + _groups(model) if (part & differs).any()]
    return [Move(np.where(part, other, x)) for part in parts]
