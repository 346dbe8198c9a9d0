"""The State's rule for the total allowable catch, for one stock or an array of draws."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.harvest import Abundance, HarvestStrategy, Schedule
from crabsafe.inputs.spec.schema.values import WrittenNumber
from crabsafe.seasons import span
from crabsafe.series import Series

RATE = "rate"
_KEY = "harvest_strategy"
_KINDS = {"weight": "a weight", "count": "a number of crab", "index": "a plain number"}
_AT = 1 + 1e-12  # a value that converts to a threshold is at it
# From what to count and a year, to numbers and biomass.
Counter = Callable[[Abundance, int], tuple[Any, Any]]


@dataclass(frozen=True)
class Quantity:
    kind: str
    value: Any  # t, or crab
    source: str
    mean_weight: Any = None  # t, where a model gives it


class Limit(NamedTuple):
    share: Any
    of: Quantity
    crab_weight: Any  # t, if that is a number of crab


@dataclass(frozen=True)
class Working:
    below: dict[str, Any]  # by threshold
    rate: Any
    limits: dict[str, Limit]

    def limit(self, name: str) -> Any:
        share, quantity, each = self.limits[name]
        return share * quantity.value * (1 if each is None else each)

    @property
    def tac(self) -> Any:
        closed = reduce(np.logical_or, self.below.values(), False)
        return np.where(closed, 0.0, reduce(np.minimum, map(self.limit, self.limits)))


def _kind(figure: WrittenNumber) -> str:
    return figure.unit.kind if figure.unit else "index"


def _like(figure: WrittenNumber, quantity: Quantity, key: str) -> float:
    if _kind(figure) != quantity.kind:
        raise SpecError(
            f"{_KEY}.{key}",
            f"this is {_KINDS[_kind(figure)]}, and its input is {_KINDS[quantity.kind]}. Correct "
            "its unit.",
        )
    return float(figure.value)


def inputs(
    spec: HarvestStrategy,
    series: Callable[[str], Series],
    count: Counter | None,
    year: int,
    season: int,
) -> dict[str, Quantity]:
    """In a year. Past the spec's season, series and amounts hold their values."""

    def of(name: str, year: int) -> Quantity:
        given = spec.inputs[name]
        key = f"{_KEY}.inputs.{name}"
        if given.amount:
            if year < season:
                raise SpecError(
                    key, "one amount has no mean over years. Give a series, or use 'over'."
                )
            return Quantity(_kind(given.amount), float(given.amount.value), "given")
        if given.series:
            values = series(f"{key}.series").values
            year = min(year, season)
            if year not in values:
                raise SpecError(f"{key}.series", f"there is no value for {year}. Add it.")
            return Quantity(given.series.unit.kind, values[year], f"{given.series.file}, {year}")
        if given.model:
            if not count:
                raise SpecError(
                    f"{key}.model",
                    "this stock has no size-structured model. Give a series or an amount.",
                )
            numbers, biomass = count(given.model, year)
            if given.model.measure == "biomass":
                return Quantity("weight", biomass, "the model")
            return Quantity("count", numbers, "the model", biomass / (numbers + 1e-300))
        assert given.of
        top = of(given.of, year)
        if given.over:
            usual = _like(given.over, top, f"inputs.{name}.over")
            source = given.over.text
        else:
            years = given.over_mean or ()
            usual = sum(of(given.of, y).value for y in years) / len(years)
            source = f"its mean of {span(years)}"
        if not np.all(usual):
            raise SpecError(key, "this divides by 0. Correct it.")
        return Quantity("index", top.value / usual, f"{given.of} over {source}")

    return {name: of(name, year) for name in spec.inputs}


def _scheduled(spec: Schedule, given: Mapping[str, Quantity], key: str, top: Any = None) -> Any:
    x = given[spec.by].value
    places = [_like(point.at, given[spec.by], key) for point in spec.points]
    rates: list[Any] = [point.rate for point in spec.points]
    if top is not None:
        rates[-1] = top
    if spec.steps:  # the rate of the highest point that is reached
        return np.select([x * _AT >= place for place in places[::-1]], rates[::-1], 0.0)
    # A straight line between points. The top rate may differ by draw, so each is weighted in turn.
    weights = (np.interp(x, places, only_this) for only_this in np.eye(len(places)))
    return sum(rate * weight for rate, weight in zip(rates, weights, strict=True))


def apply(spec: HarvestStrategy, given: Mapping[str, Quantity]) -> Working:
    def limit(share: Any, name: str, weight: WrittenNumber | None, key: str) -> Limit:
        quantity = given[name]
        each = float(weight.value) if weight else quantity.mean_weight
        if quantity.kind == "index" or (quantity.kind == "count" and each is None):
            raise SpecError(
                f"{_KEY}.{key}",
                "this must be a weight, or else crab with a 'mean_weight'. Correct it, or add "
                "that.",
            )
        return Limit(share, quantity, crab_weight=each if quantity.kind == "count" else None)

    top = _scheduled(spec.rate.top, given, "rate.top") if spec.rate.top else None
    rate = _scheduled(spec.rate, given, "rate", top)
    caps = {
        name: limit(cap.share, cap.of, cap.mean_weight or spec.mean_weight, f"caps.{name}.of")
        for name, cap in spec.caps.items()
    }
    below = {
        name: given[name].value * _AT < _like(least, given[name], f"closed_below.{name}")
        for name, least in spec.closed_below.items()
    }
    return Working(below, rate, {RATE: limit(rate, spec.of, spec.mean_weight, "of"), **caps})
