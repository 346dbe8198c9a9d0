"""Fishing: each fleet takes one pulse from what the fleets before it left.

Arrays end in the axes year, sex and bin.
"""

from dataclasses import dataclass
from functools import cached_property

from crabsafe.models.backend import Array, space

LARGEST_HARVEST_RATE = 0.95
_EXCESS_PENALTY = 1000.0


@dataclass(frozen=True)
class Gear:
    f: Array
    curve: Array  # selectivity, by year and bin
    sexes: Array  # 1 for those that it catches
    retention: Array
    availability: Array
    handling_mortality: Array
    harvest_rate: Array = None  # in place of F, where the catch is known

    @cached_property
    def selectivity(self) -> Array:
        return self.curve * self.sexes

    @cached_property
    def caught(self) -> Array:
        """The share of crab that come on deck."""
        if self.harvest_rate is not None:
            return self.harvest_rate * self.selectivity
        rate = self.f * self.curve
        return self.availability * self.sexes * (1 - space(rate).exp(-rate))

    @cached_property
    def lethality(self) -> Array:
        """The share of crab on deck that die."""
        return self.retention + (1 - self.retention) * self.handling_mortality

    @cached_property
    def survival(self) -> Array:
        return 1 - self.caught * self.lethality

    def catch(self, numbers: Array, part: str) -> Array:
        """Numbers in one part of the catch, from the `numbers` that the pulse meets."""
        share = {
            "total": lambda: 1.0,
            "retained": lambda: self.retention,
            "discarded": lambda: 1 - self.retention,
            "dead": lambda: self.lethality,
            "dead-discards": lambda: self.lethality - self.retention,
        }
        return numbers * self.caught * share[part]()


def needed_rate(catch: Array, exploitable: Array) -> Array:
    """The harvest rate that takes a known catch from the exploitable numbers by sex and bin."""
    return catch / (exploitable.sum(axis=(-2, -1), keepdims=True) + 1e-9)


def capped(rate: Array) -> Array:
    """A harvest rate bent smoothly to stay under 1, so that abundance stays positive."""
    room, excess = 1 - LARGEST_HARVEST_RATE, space(rate).maximum(rate - LARGEST_HARVEST_RATE, 0)
    return rate - excess + room * excess / (room + excess)


def excess_penalty(rate: Array) -> Array:
    """What the objective pays, each year, for a known catch that the stock could not supply."""
    xp = space(rate)
    return _EXCESS_PENALTY * xp.log(xp.maximum(rate / LARGEST_HARVEST_RATE, 1)) ** 2


def harvest_rate_gap(gear: Gear, numbers: Array) -> Array:
    """ln F' - ln F by year, where F' = -ln(1 - harvest rate) / mean selectivity.

    The rate is of the available crab, and the mean is weighted by their numbers. F must be above 0.
    """
    xp = space(numbers, gear.caught)
    available = gear.availability * numbers + 1e-9

    def mean(share: Array) -> Array:
        return (available * share).sum(axis=(-2, -1)) / available.sum(axis=(-2, -1))

    implied = -xp.log1p(-mean(gear.caught / gear.availability)) / mean(gear.selectivity)
    return xp.log((implied + 1e-12) / (gear.f[..., 0, 0] + 1e-12))
