"""The spec's parameters as one vector, and back."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf, log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crabsafe import limits
from crabsafe.errors import SpecError, quote, suggest
from crabsafe.inputs.spec.schema.base import Block, walk
from crabsafe.inputs.spec.schema.parameter import (
    YEARLY_F,
    Change,
    Parameter,
    ParameterRole,
    name_of,
)
from crabsafe.inputs.spec.schema.roles import Declared, parameters_in
from crabsafe.models.backend import Array, space, stack, take
from crabsafe.series import Floats

Positions = NDArray[np.intp]
Element = tuple[str, int]  # its label, and the first year in which it applies

_LOG_REACH = 20.0  # how far a logarithm may move where the spec sets no bound
_LEAST_SD, _COLLAPSED = 0.001, 0.01  # of random deviations
_NO_CHANGE = -1e9
_EFFECTS: dict[str, Callable[[Any, Array, Array], Array]] = {
    "value": lambda xp, base, amount: amount + 0 * base,
    "add": lambda xp, base, amount: base + amount,
    "factor": lambda xp, base, amount: base * amount,
    "log-factor": lambda xp, base, amount: base * xp.exp(amount),
    "power": lambda xp, base, amount: xp.exp(xp.log(base) * amount),
    "log-power": lambda xp, base, amount: xp.exp(xp.log(base) * xp.exp(amount)),
}


@dataclass(eq=False)
class Slot:
    """One parameter of the spec, with an element for each of its blocks, years or bins."""

    declared: Declared
    spec: Parameter
    labels: Sequence[str]
    first_years: Sequence[int]  # in which each element applies
    of_year: Positions  # each year's element, or -1 for none; of length 1 if it is constant
    where: slice  # in the vector; empty if the parameter is fixed
    positions: Positions = field(init=False)  # of the elements, in the table of all values

    # Its own, and those of the parameters that are the same as it.
    roles: set[ParameterRole] = field(default_factory=set)
    areas: Sequence[str] | None = None  # which its name has in place of the sexes

    @property
    def key(self) -> str:
        return self.declared.key

    def is_a(self, *roles: ParameterRole) -> bool:
        """Whether it is declared as one of these, and is not just a change of one."""
        return self.declared.role in roles and not self.declared.is_change

    @property
    def name(self) -> str:
        name = name_of(self.key)
        if areas := self.areas:
            return re.sub(r"(?<![^._])(fe)?male(?![^._])", lambda sex: areas[bool(sex[1])], name)
        return name

    @property
    def logged(self) -> bool:
        spec = self.spec
        return spec.scale != "natural" and spec.bounds[0] >= 0 and min(spec.start) > 0

    @property
    def in_vector(self) -> bool:
        return self.where.stop > self.where.start

    @cached_property
    def start(self) -> Floats:
        usual = np.broadcast_to(self.spec.start, len(self.labels))
        given = self.spec.start_by_year
        return np.array([given.get(*pair) for pair in zip(self.labels, usual, strict=True)], float)

    @cached_property
    def by_year(self) -> Positions:
        """Positions in the table, whose first entry is 0."""
        return np.append(self.positions, 0)[self.of_year]

    def bounds(self) -> tuple[float, float]:
        low, high = self.spec.bounds
        if self.spec.random:  # the Laplace approximation can't have any
            return -inf, inf
        if not self.logged:
            return low, high
        return (
            log(low) if low else log(min(self.spec.start)) - _LOG_REACH,
            log(high) if high < inf else log(max(self.spec.start)) + _LOG_REACH,
        )


def _as_estimated(sd: float, slot: Slot) -> float:
    written_as_log = slot.is_a(ParameterRole.RECRUIT_VARIATION)
    return log(sd) if slot.logged or written_as_log else sd


class Parameters:
    """The vector holds the logarithm of each parameter that can't be negative."""

    def __init__(
        self,
        spec: Block,
        years: range,
        own: Mapping[str, Sequence[Element]],
        bins: Sequence[str],
        covariate: Callable[[str], Floats],
        release: str,
        areas: Sequence[str] | None = None,
    ) -> None:
        """own: by key, the elements of parameters that are always yearly, and else zero.

        bins: their labels. covariate: gives the values by year of the table at a key.
        release: the key of a fixed parameter to put in the vector all the same.
        """
        self._patterns: dict[int, tuple[Positions, Positions]] = {}
        self.years = np.array(years)
        self.slots: dict[int, Slot] = {}
        self.covariates: dict[int, Floats] = {}
        found, size = list(parameters_in(spec)), 0
        for parameter, declared in found:
            if parameter.same_as:
                continue
            elements = _elements(declared, parameter, years, own.get(declared.key), bins)
            estimated = not parameter.fixed or declared.key == release
            end = size + len(elements.labels) if estimated else size
            self.slots[id(parameter)] = Slot(
                declared, parameter, *elements, slice(size, end), areas=areas
            )
            size = end
            if isinstance(parameter, Change) and parameter.covariate:
                self.covariates[id(parameter)] = covariate(f"{declared.key}.covariate")
        if not 0 < size <= limits.PARAMETERS:
            raise SpecError(
                "model",
                f"it estimates {size:,} parameters; the limit is 1 to {limits.PARAMETERS:,}.",
            )
        self.all = list(self.slots.values())
        self._share(found)
        self._lay_out()
        self._find_random_effects()

    def _share(self, found: Sequence[tuple[Parameter, Declared]]) -> None:
        """A parameter that is the same as another takes that one's slot."""
        by_key = {slot.key: slot for slot in self.all} | {slot.name: slot for slot in self.all}
        for parameter, declared in found:
            if other := parameter.same_as:
                if other not in by_key:
                    raise SpecError(
                        f"{declared.key}.same_as",
                        f"{quote(other)} is not a parameter with values of its own. "
                        f"{suggest(other, by_key)}",
                    )
                self.slots[id(parameter)] = by_key[other]
            self.slots[id(parameter)].roles.add(declared.role)

    def _lay_out(self) -> None:
        """The table of values holds a 0, then the fixed values, then the estimated ones."""
        self.free = [slot for slot in self.all if slot.in_vector]
        held = [slot for slot in self.all if not slot.in_vector]
        self.constants = np.concatenate([[0.0], *(slot.start for slot in held)])
        taken = 1
        for slot in (*held, *self.free):
            slot.positions = taken + np.arange(len(slot.labels))
            taken += len(slot.labels)
        # From here on, there is one of each for each element of the vector.
        self.owners = [slot for slot in self.free for _ in slot.labels]
        self.names = [
            f"{s.name}[{label}]" if label else s.name for s in self.free for label in s.labels
        ]
        self.first_years = np.concatenate([slot.first_years for slot in self.free])
        self.logged = np.array([slot.logged for slot in self.owners])
        self.released = np.array([slot.spec.fixed for slot in self.owners])
        self.phases = np.array([slot.spec.phase for slot in self.owners])
        self.low, self.high = np.array([slot.bounds() for slot in self.owners]).T
        self.start = self.vector(np.concatenate([slot.start for slot in self.free]))

    def _find_random_effects(self) -> None:
        """`variation` marks their SDs and autocorrelations, which only integration can estimate."""
        self.random = np.array([slot.spec.random for slot in self.owners])
        self.variation = np.zeros(len(self.owners), bool)
        self._processes: list[tuple[Slot, list[Slot]]] = []  # an SD, and all that goes with it
        for slot in (slot for slot in self.free if slot.spec.random):
            if (penalty := slot.spec.penalty) and penalty.sd:
                own = [
                    self.of(x)
                    for x in (penalty.sd, penalty.autocorrelation)
                    if isinstance(x, Parameter)
                ]
            elif slot.is_a(ParameterRole.RECRUIT_DEVIATIONS):
                own = [x for x in self.all if x.is_a(ParameterRole.RECRUIT_VARIATION)]
            else:
                continue
            for each in own:
                self.variation[each.where] = True
                if each.declared.is_sd and each.in_vector:
                    self.low[each.where] = np.maximum(
                        self.low[each.where], _as_estimated(_LEAST_SD, each)
                    )
                    self._processes.append((each, own))

    def collapsed(self, x: Floats) -> NDArray[np.bool_]:
        """Which elements are an SD that has gone to nothing, or the autocorrelation beside one."""
        found = np.zeros(len(x), bool)
        for sd, own in self._processes:
            for each in own if x[sd.where].max() < _as_estimated(_COLLAPSED, sd) else ():
                found[each.where] = True
        return found

    def run_away(self, x: Floats) -> NDArray[np.bool_]:
        """Which elements are at the end of their reach, where the spec sets no bound."""
        low, high = np.array([slot.spec.bounds for slot in self.owners]).T
        return self.logged & (((x <= self.low) & (low == 0)) | ((x >= self.high) & (high == inf)))

    def natural(self, x: Array) -> Array:
        """The values that a vector stands for."""
        xp = space(x)
        return xp.where(self.logged, xp.exp(xp.where(self.logged, x, 0)), x)

    def vector(self, natural: Floats) -> Floats:
        return np.where(self.logged, np.log(np.where(self.logged, natural, 1)), natural)

    def values(self, x: Array, counted: Array = None) -> "Values":
        return Values(self, x, counted)

    def of(self, parameter: Parameter | None) -> Slot:
        return self.slots[id(parameter)]

    def applies(self, change: Change) -> NDArray[np.bool_]:
        return np.isin(self.years, change.during)

    def resolved(self, parameter: Parameter) -> tuple[Positions, list[Change]]:
        """Each year's position in the table, and the changes that are more than a replacement."""
        slot = self.of(parameter)
        positions, changes = slot.by_year, list(slot.spec.changes)
        while changes and changes[0].effect == "value" and not changes[0].covariate:
            change = changes.pop(0)
            positions = np.where(self.applies(change), self.of(change).by_year, positions)
        return positions, changes

    def patterns(self, part: Block) -> tuple[Positions, Positions]:
        """One year for each distinct set of its values, and which of those each year has."""
        if id(part) not in self._patterns:
            self._patterns[id(part)] = self._find_patterns(parameters_of(part))
        return self._patterns[id(part)]

    def _find_patterns(self, parameters: Sequence[Parameter]) -> tuple[Positions, Positions]:
        # Each row of marks differs between two years if some value may.
        every_year = np.zeros(len(self.years))
        marks = [every_year]
        for positions, changes in map(self.resolved, parameters):
            marks.append(positions + every_year)
            for change in changes:
                amount = self.of(change).by_year + self.covariates.get(id(change), 0)
                marks.append(np.where(self.applies(change), amount, _NO_CHANGE))
        _, firsts, which = np.unique(marks, return_index=True, return_inverse=True, axis=1)
        return firsts, which.ravel()


class Values:
    """The parameters' values, at one vector or at a row of vectors for each draw."""

    def __init__(self, parameters: Parameters, x: Array, counted: Array = None) -> None:
        """counted: for each entry of the table, 0 if it is masked, and else 1."""
        self.parameters, self.x, self.counted = parameters, x, counted
        self.memo: dict[Any, Any] = {}  # what has been worked out from these values
        constants = np.broadcast_to(
            parameters.constants, (*x.shape[:-1], len(parameters.constants))
        )
        self.table = space(x).concatenate([constants, parameters.natural(x)], axis=-1)

    def at(self, positions: Positions) -> Array:
        constants = self.parameters.constants
        if positions.max(initial=0) < len(constants):
            return constants[positions]
        return take(self.table, positions, -1)

    def elements(self, parameter: Parameter | None) -> Array:
        return self.at(self.parameters.of(parameter).positions)

    def mean(self, parameter: Parameter | None) -> Array:
        """Of its elements that are not masked, with their axis kept."""
        elements = self.elements(parameter)
        if self.counted is None:
            return elements.mean(axis=-1, keepdims=True)
        weights = take(self.counted, self.parameters.of(parameter).positions, -1)
        return (weights * elements).sum(axis=-1, keepdims=True) / (weights.sum() + 1e-300)

    def base(self, parameter: Parameter | None) -> Array:
        """By year, without its changes."""
        return self.at(self.parameters.of(parameter).by_year)

    def __call__(self, parameter: Parameter | None) -> Array:
        """By year: the last axis, of length 1 if it is constant."""
        assert parameter
        positions, changes = self.parameters.resolved(parameter)
        return self.changed(self.at(positions), changes)

    def changed(self, base: Array, changes: Sequence[Change], axes: int = 0) -> Array:
        """axes: how many follow the year's."""
        wide = (..., *[None] * axes)
        for change in changes:
            amount = (self.base(change) * self.parameters.covariates.get(id(change), 1.0))[wide]
            xp, applies = space(base, amount), self.parameters.applies(change)[wide]
            base = xp.where(applies, _EFFECTS[change.effect](xp, base, amount), base)
        return base

    def columns(self, parameters: Sequence[Parameter], years: Positions) -> Array:
        """By year, for those at these positions, and by parameter."""
        found = [self.parameters.resolved(parameter) for parameter in parameters]
        if not any(changes for _, changes in found):
            return self.at(np.array([_in_years(positions, years) for positions, _ in found]).T)
        return stack([_in_years(self(parameter), years) for parameter in parameters], -1)


def _in_years(by_year: Array, years: Positions) -> Array:
    """years: their positions. What is constant has one value, for them all."""
    return take(by_year, years if by_year.shape[-1] > 1 else np.zeros_like(years), -1)


class Elements(NamedTuple):
    """The values that one parameter has: one, or one for each of its blocks, years or bins."""

    labels: Sequence[str]
    first_years: Sequence[int]
    of_year: Positions


def _elements(
    declared: Declared,
    spec: Parameter,
    years: range,
    own: Sequence[Element] | None,
    bins: Sequence[str],
) -> Elements:
    _check_years(declared, spec, years)
    labels, first_years = _labels(declared, spec, years, own, bins)
    _check_starts(declared, spec, labels, is_yearly=own is not None)
    of_year = np.zeros(1, int)
    if own is not None or _varies(spec):
        of_year = np.maximum(np.searchsorted(first_years, years, "right") - 1, 0)
    if own is not None:
        has_one = np.isin(years, spec.years or [year for _, year in own])
        of_year = np.where(has_one, of_year, -1)
    return Elements(labels, first_years, of_year)


def _varies(spec: Parameter) -> bool:
    return bool(spec.blocks or spec.yearly or spec.years)


def _check_years(declared: Declared, spec: Parameter, years: range) -> None:
    key = declared.key
    of_start = declared.role in (ParameterRole.INITIAL_NUMBERS, ParameterRole.INITIAL_STATE)
    if of_start and (_varies(spec) or spec.changes):
        raise SpecError(key, "this can't vary over time. Remove 'blocks', 'yearly' and 'years'.")
    if outside := [year for year in (*spec.blocks, *(spec.years or ())) if year not in years]:
        raise SpecError(key, f"{outside[0]} is outside the model's years, {years[0]}-{years[-1]}.")


def _labels(
    declared: Declared,
    spec: Parameter,
    years: range,
    own: Sequence[Element] | None,
    bins: Sequence[str],
) -> tuple[list[str], list[int]]:
    """Of each element, with the first year in which it applies."""
    during = [y for y in spec.during if y in years] if isinstance(spec, Change) else list(years)
    if own is not None and not spec.years and not spec.blocks:
        return [label for label, _ in own], [year for _, year in own]
    if _varies(spec):
        firsts = sorted({years[0], *spec.blocks}) if spec.blocks else list(spec.years or during)
        return list(map(str, firsts)), firsts
    labels = list(bins) if declared.role == ParameterRole.INITIAL_NUMBERS else [""]
    never = years[-1] + 1
    return labels, [during[0] if during else never] * len(labels)


def _check_starts(declared: Declared, spec: Parameter, labels: list[str], is_yearly: bool) -> None:
    key = declared.key
    if len(spec.start) not in (1, len(labels)):
        raise SpecError(key, f"give one value, or {len(labels)}: {', '.join(labels[:5])}...")
    stray = [label for label in spec.start_by_year if label not in labels]
    # A fleet has no F in a year whose catch has become 0, and a start for it does no harm.
    if stray and not (is_yearly and declared.role in YEARLY_F):
        message = f"the parameter has no value for {stray[0]}. Remove that one."
        raise SpecError(f"{key}.start_by_year", message)


def parameters_of(block: object) -> list[Parameter]:
    return [p for _, p in walk(block) if isinstance(p, Parameter) and not isinstance(p, Change)]
