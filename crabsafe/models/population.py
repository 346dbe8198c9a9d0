"""The yearly cycle: survey, natural mortality, fishing, molting and recruitment.

Arrays end in the axes year, sex and bin, and may start with an axis of draws.
"""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import mul

from crabsafe.models.backend import Array, each_year, space
from crabsafe.models.fleets import Gear, capped, needed_rate


def grow(molting: Array, growth: Array) -> Array:
    """Crab by bin after the molt, from those that molt and a matrix for each sex."""
    return space(molting, growth).einsum("...i,...ij->...j", molting, growth)


@dataclass(frozen=True)
class Rates:
    """Everything that moves a population through its years."""

    natural_mortality: Array
    fishery_time: Array  # years after the survey
    mating_time: float
    grows_before_mating: bool  # else at the year's end
    molting: Array
    growth: Array  # by sex, bin before and bin after
    recruits: Array  # who join at this year's molt
    gears: dict[str, Gear]  # in the order of their pulses
    mature_weight: Array  # t for each crab, and 0 for females

    def surviving(self, time: Array) -> Array:
        return space(self.natural_mortality).exp(-self.natural_mortality * time)

    @cached_property
    def fishing_survival(self) -> Array:
        return reduce(mul, (gear.survival for gear in self.gears.values()))

    @cached_property
    def annual_survival(self) -> Array:
        return self.surviving(1.0) * self.fishing_survival

    @cached_property
    def moving(self) -> Array:
        """The share of crab that live through the year, and molt."""
        return self.annual_survival * self.molting

    @cached_property
    def staying(self) -> Array:
        return self.annual_survival - self.moving

    @cached_property
    def recruits_at_year_end(self) -> Array:
        if self.grows_before_mating:
            return self.recruits * self.surviving(1 - self.fishery_time)
        return self.recruits


@dataclass(frozen=True)
class Population:
    """Numbers at the survey, and what follows from them within each year."""

    rates: Rates
    numbers: Array
    needed_rate: Array = None  # to take a known catch

    @cached_property
    def at_fishery(self) -> dict[str, Array]:
        """The numbers that each fleet meets."""
        met, left = {}, self.numbers * self.rates.surviving(self.rates.fishery_time)
        for name, gear in self.rates.gears.items():
            met[name], left = left, left * gear.survival
        return met

    def catch(self, fleet: str, part: str) -> Array:
        return self.rates.gears[fleet].catch(self.at_fishery[fleet], part)

    def _molted(self, numbers: Array) -> Array:
        return grow(numbers * self.rates.molting, self.rates.growth[..., None, :, :, :])

    @cached_property
    def mmb(self) -> Array:
        """Mature male biomass at mating, t, after the fishery."""
        rates = self.rates
        numbers = self.numbers * rates.surviving(rates.fishery_time) * rates.fishing_survival
        if rates.grows_before_mating:
            numbers = numbers * (1 - rates.molting) + self._molted(numbers) + rates.recruits
        at_mating = numbers * rates.surviving(rates.mating_time - rates.fishery_time)
        return (at_mating * rates.mature_weight).sum(axis=(-2, -1))

    @cached_property
    def old_shell_share(self) -> Array:
        """Of the numbers at the survey: those that neither molted nor recruited last year."""
        rates, xp = self.rates, space(self.numbers)
        resting = (1 - rates.molting) * xp.ones_like(self.numbers)
        old = (self.numbers * rates.staying)[..., :-1, :, :]
        later = old / (self.numbers[..., 1:, :, :] + 1e-30)
        return xp.concatenate([resting[..., :1, :, :], later], axis=-3)


def run(rates: Rates, initial: Array, years: int, known_catch: Array = None) -> Population:
    """From the `initial` numbers by sex and bin. `known_catch` is the first fleet's, in crab."""
    # All that does not depend on the numbers is worked out for every year at once.
    inputs = [rates.staying, rates.moving, rates.recruits_at_year_end]

    def step(numbers: Array, stay: Array, move: Array, recruits: Array) -> Array:
        return numbers * stay + grow(numbers * move, rates.growth) + recruits

    if known_catch is None:
        return Population(rates, each_year(step, initial, inputs, rates.growth, years))

    name, gear = next(iter(rates.gears.items()))
    exploitable = gear.selectivity * gear.retention * rates.surviving(rates.fishery_time)

    def fished_step(
        numbers: Array, catch: Array, share: Array, lethal: Array, *rest: Array
    ) -> Array:
        return step(numbers * (1 - capped(needed_rate(catch, numbers * share)) * lethal), *rest)

    inputs = [known_catch, exploitable, gear.selectivity * gear.lethality, *inputs]
    numbers = each_year(fished_step, initial, inputs, rates.growth, years)
    rate = needed_rate(known_catch, numbers * exploitable)
    gears = rates.gears | {name: replace(gear, harvest_rate=capped(rate))}
    return Population(replace(rates, gears=gears), numbers, rate[..., 0, 0])
