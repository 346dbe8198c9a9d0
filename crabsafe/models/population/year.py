"""The yearly cycle: in each season, mortality, and at its end perhaps a molt and recruits.

Arrays end in the axes year, sex, maturity and bin, and may start with an axis of draws.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import add, mul
from typing import Any

import numpy as np

from crabsafe.models.backend import Array, each_year, space
from crabsafe.models.population.fishing import Gear, capped, needed_rate
from crabsafe.models.population.layout import Calendar, by_year
from crabsafe.models.population.molt import Molt, arrivals

CRAB = (-3, -2, -1)  # the axes of sex, maturity and bin


def mean_survival(rate: Array) -> Array:
    """Over a season with this total rate: (1 - exp(-rate)) / rate."""
    safe = rate + 1e-12
    return -space(rate).expm1(-safe) / safe


@dataclass(frozen=True)
class Rates:
    """Everything that moves a population through its years."""

    calendar: Calendar
    natural_mortality: Array
    mortality_shares: Array  # by year and season
    molt: Molt
    recruits: Array  # who join in this year
    gears: dict[str, Gear]
    weight: Array  # t for each unit of numbers
    share_in_mmb: Array
    _memo: dict[Any, Array] = field(default_factory=dict, init=False, repr=False)

    def _once(self, key: Any, work: Any) -> Array:
        if key not in self._memo:
            self._memo[key] = work()
        return self._memo[key]

    def fleets_in(self, season: int) -> list[Gear]:
        return [gear for gear in self.gears.values() if season in gear.f]

    def natural(self, start: int, stop: int) -> Array:
        """Natural mortality over these seasons."""
        share = self.mortality_shares[:, start:stop].sum(axis=1)
        return self.natural_mortality * by_year(share if np.ptp(share) else share[:1])

    def fishing(self, season: int, part: str) -> Array:
        """The rate at which all fleets catch crab ('total') or kill them ('dead')."""
        each = (gear.f[season] * gear.selects(part) for gear in self.fleets_in(season))
        return self._once(
            (season, part), lambda: reduce(add, each) if self.fleets_in(season) else 0.0
        )

    def removal(self, season: int, swapped: bool = False) -> Array:
        """The rate at which the fleets' crab run out: by capture in a pulse, and else by death."""
        part = "total" if (season in self.calendar.pulses) != swapped else "dead"
        return self.natural(season, season + 1) + self.fishing(season, part)

    def exposure(self, season: int, swapped: bool = False) -> Array:
        """The catch for each crab at the season's start, and for each unit of F x selectivity."""

        def work() -> Array:
            fleets = self.fleets_in(season)
            if any(gear.known for gear in fleets):
                return np.ones((1, 1, 1, 1))
            available = [gear.availability for gear in fleets if gear.availability is not None]
            return reduce(mul, available, mean_survival(self.removal(season, swapped)))

        return self._once((season, swapped), work)

    def survival(self, start: int, stop: int) -> Array:
        """From the start of one season to the start of another."""

        def work() -> Array:
            fished = [season for season in range(start, stop) if self.fleets_in(season)]
            pulses = [season for season in fished if season in self.calendar.pulses]
            deaths = (self.fishing(season, "dead") for season in fished if season not in pulses)
            rate = reduce(add, deaths, self.natural(start, stop))
            left = (1 - self.fishing(season, "dead") * self.exposure(season) for season in pulses)
            return reduce(mul, left, space(rate).exp(-rate))

        return self._once((start, stop, "survival"), work) if start < stop else np.ones((1,) * 4)

    def advance(self, numbers: Array, start: int, stop: int) -> Array:
        """Numbers at the start of season `stop`, from those at the start of an earlier one."""
        molts, joins = self.calendar.growth + 1, self.calendar.recruitment + 1
        for end in sorted(end for end in {molts, joins, stop} if start < end <= stop):
            numbers = numbers * self.survival(start, end)
            numbers = self.molt.after(numbers) if end == molts else numbers
            numbers, start = numbers + self.recruits if end == joins else numbers, end
        return numbers

    @cached_property
    def after_molt(self) -> Array:
        """Survival from the molt to the year's end."""
        return self.survival(self.calendar.growth + 1, self.calendar.count)

    @cached_property
    def moving(self) -> Array:
        """The share of crab that live to the molt, and molt."""
        return self.survival(0, self.calendar.growth + 1) * self.molt.molting

    @cached_property
    def staying(self) -> Array:
        """The share that live through the year, and don't molt."""
        return (self.survival(0, self.calendar.growth + 1) - self.moving) * self.after_molt

    @cached_property
    def recruits_at_year_end(self) -> Array:
        return self.advance(self.recruits, self.calendar.recruitment + 1, self.calendar.count)


@dataclass(frozen=True)
class Population:
    """Numbers at the start of each year, and what follows from them within it."""

    rates: Rates
    numbers: Array
    first_old_shell: Array = None
    needed_rate: Array = None  # to take a known catch
    _seasons: dict[int, Array] = field(default_factory=dict, init=False, repr=False)

    def at(self, season: int) -> Array:
        """Numbers at the start of a season."""
        if season not in self._seasons:
            self._seasons[season] = self.rates.advance(self.numbers, 0, season)
        return self._seasons[season]

    def catch(self, fleet: str, part: str, swapped: bool = False) -> Array:
        """Numbers in one part of a fleet's catch, over all its seasons."""
        gear = self.rates.gears[fleet]
        met = (self.at(s) * f * self.rates.exposure(s, swapped) for s, f in gear.f.items())
        return sum(met, 0 * self.numbers) * gear.selects(part)

    def biomass(self, numbers: Array) -> Array:
        """t, by year."""
        return (numbers * self.rates.weight).sum(axis=CRAB)

    @cached_property
    def mmb(self) -> Array:
        """Mature male biomass at mating, t."""
        return self.biomass(self.at(self.rates.calendar.mating) * self.rates.share_in_mmb)

    @cached_property
    def resting(self) -> Array:
        """Crab that don't molt, just after the others do."""
        rates, growth = self.rates, self.rates.calendar.growth
        return self.at(growth) * rates.survival(growth, growth + 1) * (1 - rates.molt.molting)

    def old_shell(self, season: int) -> Array:
        """Those at a season's start that neither molted nor recruited at the last molt.

        No rate depends on the shell, so it needs no place in the state.
        """
        rates, molts = self.rates, self.rates.calendar.growth + 1
        if season >= molts:
            return self.resting * rates.survival(molts, season)
        first, later = self.first_old_shell[..., None, :, :, :], self.resting * rates.after_molt
        xp = space(first, later)
        first = xp.broadcast_to(first, later[..., :1, :, :, :].shape)
        return xp.concatenate([first, later[..., :-1, :, :, :]], -4) * rates.survival(0, season)


def run(rates: Rates, initial: Array, years: int, known_catch: Array = None) -> Population:
    """From the `initial` numbers. `known_catch` is the first fleet's, in numbers."""
    # All that does not depend on the numbers is worked out for every year at once.
    molt = rates.molt
    inputs = [
        rates.staying,
        rates.moving,
        rates.after_molt,
        rates.recruits_at_year_end,
        molt.growth,
    ]
    inputs += [] if molt.maturing is None else [molt.maturing]

    def step(
        numbers: Array, stay: Array, move: Array, after: Array, recruits: Array, *grow: Array
    ) -> Array:
        return numbers * stay + arrivals(numbers * move, *grow) * after + recruits

    if known_catch is None:
        return Population(rates, each_year(step, initial, inputs, years))

    name, gear = next(iter(rates.gears.items()))
    exploitable = gear.selects("landed") * rates.survival(0, 1)

    def fished_step(
        numbers: Array, catch: Array, share: Array, lethal: Array, *rest: Array
    ) -> Array:
        return step(numbers * (1 - capped(needed_rate(catch, numbers * share)) * lethal), *rest)

    numbers = each_year(
        fished_step, initial, [known_catch, exploitable, gear.lethal, *inputs], years
    )
    rate = needed_rate(known_catch, numbers * exploitable)
    gears = rates.gears | {name: replace(gear, f={1: capped(rate)}, known=True)}
    return Population(replace(rates, gears=gears), numbers, None, rate[..., 0, 0, 0])


def over_years(rates: Rates, pick: Any, **changes: Any) -> Rates:
    """The rates with no fishing, and with `pick` applied to each that has an axis of years."""
    molt = Molt(*(None if x is None else pick(x) for x in vars(rates.molt).values()))
    picked = {
        key: pick(getattr(rates, key))
        for key in ("natural_mortality", "recruits", "weight", "share_in_mmb")
    }
    shares = pick(rates.mortality_shares[:, :, None, None])[..., 0, 0]
    return replace(
        rates, **{**picked, "molt": molt, "mortality_shares": shares, "gears": {}, **changes}
    )


def mean_over(array: Array, positions: Any) -> Array:
    """The mean over some years, with the year's axis kept."""
    if np.ndim(array) < 4 or array.shape[-4] == 1:
        return array
    return array[..., positions, :, :, :].mean(axis=-4, keepdims=True)
