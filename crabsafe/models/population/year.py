"""The yearly cycle: in each season, mortality, and at its end perhaps a molt and recruits.

Arrays end in the axes year, sex, maturity and bin, and may start with an axis of draws. Rates are
per year, and the symbols are those of docs/model-methods.md, "The population". The catch
equation is Baranov's, with GMACS's form of it for a season of instantaneous fishing.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, wraps
from itertools import pairwise
from typing import Any

import numpy as np

from crabsafe.models.backend import Array, each_year, exp, space
from crabsafe.models.population.fishing import Gear, Part, capped, needed_rate
from crabsafe.models.population.layout import Calendar, by_year
from crabsafe.models.population.molt import ONLY_IMMATURE, Molt, arrivals

CRAB = (-3, -2, -1)  # the axes of sex, maturity and bin
_YEAR = -4
_NO_CRAB = 1e-60
_ONE = np.ones((1, 1, 1, 1))


def _worked_out_once(method: Callable[..., Array]) -> Callable[..., Array]:
    """Many kinds of data ask for the same step, and each would lengthen the compiled model."""

    @wraps(method)
    def remembered(self: "Rates | Population", *arguments: Hashable) -> Array:
        key = (method.__name__, *arguments)
        if key not in self.memo:
            self.memo[key] = method(self, *arguments)
        return self.memo[key]

    return remembered


def mean_survival(rate: Array) -> Array:
    """The mean share alive over a season whose total rate is Z: (1 - exp(-Z)) / Z."""
    safe = rate + 1e-12
    return -space(rate).expm1(-safe) / safe


@dataclass(frozen=True)
class Rates:
    """Everything that moves a population through its years."""

    calendar: Calendar
    natural_mortality: Array  # M
    mortality_shares: Array  # m, the share of M that falls in a season, by year and season
    molt: Molt
    recruits: Array  # who join in this year
    gears: dict[str, Gear]
    weight: Array  # t for each unit of numbers
    share_in_mmb: Array
    available: Array = None  # ν x s, if biomass is only the part that a gear can reach
    vulnerable: Array = None  # ν x r, if biomass is weighted by what a fleet would keep
    memo: dict[Hashable, Array] = field(default_factory=dict, init=False, repr=False)

    def with_old_shell(self, old_shell: Array, numbers: Array) -> "Rates":
        """For a year that starts with these crab. It matters only if they skip but one molt."""
        if not self.molt.skips_once:
            return self
        overdue = ONLY_IMMATURE * old_shell / (numbers + _NO_CRAB)
        return replace(self, molt=replace(self.molt, overdue=overdue))

    def fleets_in(self, season: int) -> list[Gear]:
        return [gear for gear in self.gears.values() if season in gear.f]

    def natural(self, start: int, stop: int) -> Array:
        """m x M, from the start of one season to the start of another."""
        share = self.mortality_shares[:, start:stop].sum(axis=1)
        differs_by_year = len(share) > 1 and np.ptp(share) > 0
        return self.natural_mortality * by_year(share if differs_by_year else share[:1])

    @_worked_out_once
    def fishing(self, season: int, part: Part) -> Array:
        """The rate at which all fleets catch crab (Σc, the total) or kill them (Σd, the dead)."""
        rates = [gear.f[season] * gear.selects(part) for gear in self.fleets_in(season)]
        return sum(rates[1:], rates[0]) if rates else 0.0

    def removal(self, season: int, swapped: bool = False) -> Array:
        """Z, the rate at which crab run out: by capture in a pulse, and else by death.

        swapped: whether to take the other of the two, as a fault of GMACS does.
        """
        by_capture = season in self.calendar.pulses
        if swapped:
            by_capture = not by_capture
        fishing = self.fishing(season, Part.TOTAL if by_capture else Part.DEAD)
        return self.natural(season, season + 1) + fishing

    @_worked_out_once
    def exposure(self, season: int, swapped: bool) -> Array:
        """The catch equation's (1 - exp(-Z)) / Z, times the share of crab that are available.

        A fleet's catch is the numbers at the season's start x F x selectivity x this.
        """
        fleets = self.fleets_in(season)
        if any(gear.known for gear in fleets):  # its F is a share of the crab already
            return _ONE
        exposure = mean_survival(self.removal(season, swapped))
        for gear in fleets:
            if gear.availability is not None:
                exposure = exposure * gear.availability
        return exposure

    @_worked_out_once
    def survival(self, start: int, stop: int) -> Array:
        """The share that lives from the start of one season to the start of another."""
        if start >= stop:
            return _ONE
        fished = [season for season in range(start, stop) if self.fleets_in(season)]
        pulses = [season for season in fished if season in self.calendar.pulses]
        death_rate = self.natural(start, stop)
        for season in fished:
            if season not in pulses:
                death_rate = death_rate + self.fishing(season, Part.DEAD)
        survivors = exp(-death_rate)
        for season in pulses:
            killed = self.fishing(season, Part.DEAD) * self.exposure(season, False)
            survivors = survivors * (1 - killed)
        return survivors

    def advance(self, numbers: Array, start: int, stop: int) -> Array:
        """Numbers at the start of season `stop`, from those at the start of an earlier one."""
        molted = self.calendar.growth + 1
        recruited = self.calendar.recruitment + 1
        events = sorted(end for end in {molted, recruited, stop} if start < end <= stop)
        for begin, end in pairwise([start, *events]):
            numbers = numbers * self.survival(begin, end)
            if end == molted:
                numbers = self.molt.after(numbers)
            if end == recruited:
                numbers = numbers + self.recruits
        return numbers

    @cached_property
    def after_molt(self) -> Array:
        """Survival from the molt to the year's end."""
        return self.survival(self.calendar.growth + 1, self.calendar.count)

    @cached_property
    def moving(self) -> Array:
        """The share of crab that live to the molt, and molt."""
        return self.survival(0, self.calendar.growth + 1) * self.molt.molts

    @cached_property
    def staying(self) -> Array:
        """The share that live through the year, and don't molt."""
        return (self.survival(0, self.calendar.growth + 1) - self.moving) * self.after_molt

    @cached_property
    def recruits_at_year_end(self) -> Array:
        """Those of the year's recruits that live to its end."""
        return self.advance(self.recruits, self.calendar.recruitment + 1, self.calendar.count)


@dataclass(frozen=True)
class Population:
    """Numbers at the start of each year, and what follows from them within it."""

    rates: Rates
    numbers: Array  # N, in the spec's `numbers_unit`
    first_old_shell: Array = None
    needed_rate: Array = None  # to take a known catch
    memo: dict[Hashable, Array] = field(default_factory=dict, init=False, repr=False)

    @_worked_out_once
    def at(self, season: int) -> Array:
        """Numbers at the start of a season."""
        return self.rates.advance(self.numbers, 0, season)

    def catch(self, fleet: str, part: Part, swapped: bool = False) -> Array:
        """Numbers in one part of a fleet's catch: N x F x s x (1 - exp(-Z)) / Z, in all."""
        gear = self.rates.gears[fleet]
        if_all_selected = 0 * self.numbers
        for season, f in gear.f.items():
            exposure = self.rates.exposure(season, swapped)
            if_all_selected = if_all_selected + self.at(season) * f * exposure
        return if_all_selected * gear.selects(part)

    def biomass(self, numbers: Array) -> Array:
        """t, by year."""
        return (numbers * self.rates.weight).sum(axis=CRAB)

    @cached_property
    def mmb(self) -> Array:
        """Mature male biomass at mating, t."""
        return self.biomass(self.at_mating * self.rates.share_in_mmb)

    @cached_property
    def at_mating(self) -> Array:
        """The crab that are counted then: all of them, the vulnerable ones or the available ones.

        The available ones are ν x s x N x exp(-m x M), less those that were landed.
        """
        rates = self.rates
        mating = rates.calendar.mating
        if rates.vulnerable is not None:
            return rates.vulnerable * self.at(mating)
        if rates.available is None:
            return self.at(mating)
        death_rate = rates.natural(0, mating)
        unfished = rates.available * self.numbers * exp(-death_rate)
        fleets = [name for name, gear in rates.gears.items() if gear.f]
        return unfished - sum(self.catch(name, Part.LANDED) for name in fleets)

    @cached_property
    def resting(self) -> Array:
        """Crab that don't molt, just after the others do."""
        rates = self.rates
        growth = rates.calendar.growth
        return self.at(growth) * rates.survival(growth, growth + 1) * (1 - rates.molt.molts)

    def old_shell(self, season: int) -> Array:
        """Those at a season's start that neither molted nor recruited at the last molt.

        No rate depends on the shell, so it needs no place in the state.
        """
        rates = self.rates
        molts = rates.calendar.growth + 1
        if season >= molts:
            return self.resting * rates.survival(molts, season)
        # Before the molt, they are those that rested last year.
        at_year_end = self.resting * rates.after_molt
        xp = space(self.first_old_shell, at_year_end)
        one_year = at_year_end[..., :1, :, :, :].shape
        first_year = xp.broadcast_to(self.first_old_shell[..., None, :, :, :], one_year)
        at_year_start = xp.concatenate([first_year, at_year_end[..., :-1, :, :, :]], _YEAR)
        return at_year_start * rates.survival(0, season)


def next_year(
    numbers: Array,
    staying: Array,
    moving: Array,
    after_molt: Array,
    recruits: Array,
    growth: Array,
    maturing: Array = None,
    matures_first: bool = False,
) -> Array:
    """Numbers at the start of the next year. The other arguments are one year's of `Rates`."""
    not_molted = numbers * staying
    molted = arrivals(numbers * moving, growth, maturing, matures_first) * after_molt
    return not_molted + molted + recruits


def next_year_after_catch(
    step: Callable[..., Array],
    numbers: Array,
    catch: Array,
    exploitable: Array,
    lethal: Array,
    *rates: Array,
) -> Array:
    """The same, where a known catch, in numbers, sets the harvest rate."""
    harvest_rate = capped(needed_rate(catch, numbers * exploitable))
    return step(numbers * (1 - harvest_rate * lethal), *rates)


def next_year_by_shell(
    step: Callable[..., Array], state: Array, staying: Array, moving: Array, *rates: Array
) -> Array:
    """The same, where no immature crab skips two molts running.

    state: by maturity, and then once more for the immature crab with an old shell.
    """
    after_molt, _, *growth = rates
    overdue = state[..., 2:, :] * ONLY_IMMATURE
    others = state[..., :2, :] - overdue
    to_molt = moving + staying / after_molt
    numbers = step(others, staying, moving, *rates) + step(
        overdue, 0, to_molt, after_molt, 0, *growth
    )
    old_shell = (others * staying + 0 * numbers)[..., 1:, :]
    return space(numbers).concatenate([numbers, old_shell], -2)


def run(
    rates: Rates, initial: Array, years: int, known_catch: Array = None, old_shell: Array = None
) -> Population:
    """From the `initial` numbers. `known_catch` is the first fleet's, in numbers.

    old_shell: those of the initial crab that have one.
    """
    # All that does not depend on the numbers is worked out for every year at once.
    yearly = [
        rates.staying,
        rates.moving,
        rates.after_molt,
        rates.recruits_at_year_end,
        rates.molt.growth,
    ]
    if rates.molt.maturing is not None:
        yearly.append(rates.molt.maturing)
    step = partial(next_year, matures_first=rates.molt.matures_first)
    if rates.molt.skips_once and rates.molt.overdue is None:
        xp = space(initial, old_shell)
        first = xp.concatenate([initial, (old_shell + 0 * initial)[..., 1:, :]], -2)
        states = each_year(partial(next_year_by_shell, step), first, yearly, years)
        numbers = states[..., :2, :]
        return Population(rates.with_old_shell(states[..., 2:, :], numbers), numbers)
    if known_catch is None:
        return Population(rates, each_year(step, initial, yearly, years))

    name, gear = next(iter(rates.gears.items()))
    exploitable = gear.selects(Part.LANDED) * rates.survival(0, 1)
    yearly = [known_catch, exploitable, gear.lethal, *yearly]
    numbers = each_year(partial(next_year_after_catch, step), initial, yearly, years)
    rate = needed_rate(known_catch, numbers * exploitable)
    gears = rates.gears | {name: replace(gear, f={1: capped(rate)}, known=True)}
    return Population(replace(rates, gears=gears), numbers, needed_rate=rate[..., 0, 0, 0])


def over_years(rates: Rates, pick: Callable[[Array], Array], **changes: Any) -> Rates:
    """The rates with no fishing, and with `pick` applied to each that has an axis of years."""
    molt = rates.molt
    maturing = None if molt.maturing is None else pick(molt.maturing)
    picked = replace(
        rates,
        natural_mortality=pick(rates.natural_mortality),
        mortality_shares=pick(rates.mortality_shares[:, :, None, None])[..., 0, 0],
        molt=Molt(
            pick(molt.molting), pick(molt.growth), maturing, molt.matures_first, molt.skips_once
        ),
        recruits=pick(rates.recruits),
        gears={},
        weight=pick(rates.weight),
        share_in_mmb=pick(rates.share_in_mmb),
        available=None if rates.available is None else pick(rates.available),
        vulnerable=None if rates.vulnerable is None else pick(rates.vulnerable),
    )
    return replace(picked, **changes)


def mean_over(array: Array, positions: Any) -> Array:
    """The mean over some years, with the year's axis kept."""
    if np.ndim(array) < 4 or array.shape[_YEAR] == 1:
        return array
    return array[..., positions, :, :, :].mean(axis=_YEAR, keepdims=True)
