"""The spec's parameters as one vector, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf, log

import numpy as np

from crabsafe import limits
from crabsafe.errors import SpecError
from crabsafe.inputs.schema.base import Block, walk
from crabsafe.inputs.schema.parameter import Parameter
from crabsafe.models.backend import Array, space
from crabsafe.series import Floats, log_variance

_LOG_REACH = 20.0  # how far a logarithm may move where the spec sets no bound
_CONTAINERS = ("model", "sexes", "fleets", "surveys", "values", "numbers")


@dataclass(frozen=True, eq=False)
class Slot:
    """One parameter of the spec, with an element for each of its blocks, years or bins."""

    key: str
    spec: Parameter
    labels: Sequence[str]
    first_years: Sequence[int]  # in which each element applies
    spread: Floats | None  # from elements to years
    where: slice  # in the vector; empty if the parameter is fixed

    @property
    def name(self) -> str:
        return ".".join(part for part in self.key.split(".") if part not in _CONTAINERS)

    @property
    def logged(self) -> bool:
        return self.spec.bounds[0] >= 0 and min(self.spec.start) > 0

    @property
    def in_vector(self) -> bool:
        return self.where.stop > self.where.start

    @property
    def start(self) -> Floats:
        return np.broadcast_to(self.spec.start, len(self.labels)).astype(float)

    def natural(self, x: Array) -> Array:
        if not self.in_vector:
            return self.start
        return space(x).exp(x[..., self.where]) if self.logged else x[..., self.where]

    def bounds(self) -> tuple[float, float]:
        low, high = self.spec.bounds
        if not self.logged:
            return low, high
        return (
            log(low) if low else log(min(self.spec.start)) - _LOG_REACH,
            log(high) if high < inf else log(max(self.spec.start)) + _LOG_REACH,
        )


class Values:
    """Each parameter's value by year (the last axis, of length 1 if it is constant)."""

    def __init__(self, slots: Mapping[int, Slot], x: Array) -> None:
        self.slots, self.x = slots, x

    def __call__(self, parameter: Parameter | None) -> Array:
        slot = self.slots[id(parameter)]
        value = slot.natural(self.x)
        return value if slot.spread is None else value @ slot.spread


class Parameters:
    """The vector holds the logarithm of each parameter that can't be negative."""

    def __init__(
        self,
        spec: Block,
        years: range,
        own_years: Mapping[str, Sequence[int]],
        bins: Sequence[str],
        release: str,
    ) -> None:
        """own_years: by key, the years of parameters that are always yearly, and else zero."""
        self.slots: dict[int, Slot] = {}
        size = 0
        for key, parameter in walk(spec):
            if not isinstance(parameter, Parameter):
                continue
            labels, first_years, spread = _elements(key, parameter, years, own_years.get(key), bins)
            if len(parameter.start) not in (1, len(labels)):
                raise SpecError(
                    key, f"give one value, or {len(labels)}: {', '.join(labels[:5])}..."
                )
            held = parameter.fixed and key != release
            where = slice(size, size := size + (0 if held else len(labels)))
            self.slots[id(parameter)] = Slot(key, parameter, labels, first_years, spread, where)
        if not 0 < size <= limits.PARAMETERS:
            raise SpecError(
                "model",
                f"it estimates {size:,} parameters; the limit is 1 to {limits.PARAMETERS:,}.",
            )
        self.free = [slot for slot in self.slots.values() if slot.in_vector]
        self.owners = [slot for slot in self.free for _ in slot.labels]
        self.names = [
            f"{s.name}[{label}]" if label else s.name for s in self.free for label in s.labels
        ]
        self.first_years = np.concatenate([slot.first_years for slot in self.free])
        self.logged = np.array([slot.logged for slot in self.owners])
        # A normal prior is on the parameter itself, so sampling its logarithm needs a Jacobian.
        self.stretched = self.logged & [bool(s.spec.prior and s.spec.prior.sd) for s in self.owners]
        self.released = np.array([slot.spec.fixed for slot in self.owners])
        self.phases = np.array([slot.spec.phase for slot in self.owners])
        self.low, self.high = np.array([slot.bounds() for slot in self.owners]).T
        self.start = self.vector(np.concatenate([slot.start for slot in self.free]))

    def natural(self, x: Floats) -> Floats:
        return np.where(self.logged, np.exp(np.where(self.logged, x, 0)), x)

    def vector(self, natural: Floats) -> Floats:
        return np.where(self.logged, np.log(np.where(self.logged, natural, 1)), natural)

    def values(self, x: Array) -> Values:
        return Values(self.slots, x)

    def penalties(self, x: Array, weights: Array) -> dict[str, Array]:
        """Priors and penalties. weights: for each element, 0 if it is out of the fit."""
        found = {}
        for slot in self.free:
            spec, name = slot.spec, slot.name.replace(".", "_")
            if not (spec.smoothness or spec.deviation or spec.prior):
                continue
            own, weight = x[slot.where], weights[slot.where]
            if spec.smoothness:
                found[f"smooth_{name}"] = (
                    spec.smoothness * (weight[1:] * (own[1:] - own[:-1]) ** 2).sum()
                )
            if spec.deviation:
                mean = (weight * own).sum() / (weight.sum() + 1e-300)
                found[f"deviation_{name}"] = spec.deviation * (weight * (own - mean) ** 2).sum()
            if prior := spec.prior:
                if prior.median:
                    score = (own - log(prior.median)) ** 2 / log_variance(prior.cv)
                else:
                    score = ((slot.natural(x) - prior.mean) / prior.sd) ** 2
                found[f"prior_{name}"] = (weight * score).sum() / 2
        return found


def _elements(
    key: str, spec: Parameter, years: range, own_years: Sequence[int] | None, bins: Sequence[str]
) -> tuple[Sequence[str], Sequence[int], Floats | None]:
    varies = spec.blocks or spec.yearly or spec.years
    if varies and (".growth." in key or key.endswith(".initial_numbers")):
        raise SpecError(key, "this can't vary over time. Remove 'blocks', 'yearly' and 'years'.")
    if outside := [year for year in (*spec.blocks, *(spec.years or ())) if year not in years]:
        raise SpecError(key, f"{outside[0]} is outside the model's years, {years[0]}-{years[-1]}.")
    if key.endswith(".initial_numbers"):
        return bins, [years[0]] * len(bins), None
    if own_years is None and not varies:
        return [""], [years[0]], None
    firsts = sorted({years[0], *spec.blocks}) if spec.blocks else spec.years or own_years or years
    spread = np.zeros((len(firsts), len(years)))
    spread[np.maximum(np.searchsorted(firsts, years, "right") - 1, 0), range(len(years))] = 1
    if own_years is not None:
        spread *= np.isin(years, spec.years or own_years)
    return list(map(str, firsts)), firsts, spread
