"""The years to come under one strategy, for each of a batch of draws."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from crabsafe.inputs.spec.schema.base import AbcRule
from crabsafe.inputs.spec.schema.harvest import Abundance
from crabsafe.models.backend import Array
from crabsafe.models.outlook.currencies import Currency, Limit, rule_for_abc
from crabsafe.models.outlook.processes import Seasons
from crabsafe.models.outlook.recruits import Recruits
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.outlook.season import SeasonAhead
from crabsafe.models.population.fishing import Part
from crabsafe.models.population.layout import by_year
from crabsafe.models.population.year import Population
from crabsafe.rules import harvest_strategy
from crabsafe.rules.control_rule import ControlRule, shared_f
from crabsafe.series import Floats
from crabsafe.stock import AnyStock

_COHORT_YEARS = 200


@dataclass(frozen=True)
class Strategy:
    name: str
    kind: str  # f, recent_f, catch, or a rule
    level: float = 1.0  # the F, the catch in t, or a multiple
    at_most: tuple[str, ...] = ()  # rules
    bycatch: float | None = None  # a multiple of the other fleets' recent F, if not the spec's
    wait: int = 0  # the years before it starts, in which the ABC is caught


@dataclass(frozen=True)
class Year:
    """By draw. Weights are in t, and NaN where they were not asked for."""

    mmb: Floats
    f: Floats
    catch: Floats
    retained: Floats
    ofl: Floats
    abc: Floats
    by_rule: Floats  # 1 where the ABC is the catch of its rule, and else 0


class AbcSetting(NamedTuple):
    """How each year's ABC follows from the stock."""

    share: float  # of the OFL
    rule: AbcRule | None = None


class Future:
    """One model's draws, as they go from year to year under one strategy."""

    def __init__(
        self,
        recruits: Recruits,
        seasons: Seasons,
        outlook: Outlook,
        strategy: Strategy,
        abc: AbcSetting,
    ) -> None:
        self.outlook, self.recruits, self.seasons = outlook, recruits, seasons
        self.strategy, self.abc_share = strategy, abc.share
        self.abc_rule = rule_for_abc(outlook, abc.rule) if abc.rule else None
        self.numbers = outlook.numbers
        self.mmb = list(outlook.history.T)
        self.last_year: Population | None = None
        self.past = cache(outlook.count_past)

    def _policy(self, year: int) -> Strategy:
        return self.strategy if year >= self.strategy.wait else Strategy("", "abc")

    @property
    def old_shell(self) -> Array:
        """Those of its crab that have one."""
        last = self.last_year
        return last.resting * last.rates.after_molt if last else self.outlook.old_shell

    def start_of(self, year: int) -> "Now":
        """year: 0 for the coming season."""
        bycatch = self._policy(year).bycatch
        outlook, season = self.outlook, self.seasons[year]
        if season.rates.molt.skips_once:
            old_shell, in_limits = self.old_shell, season is outlook.season
            outlook = copy(outlook)
            outlook.season = outlook.season.with_old_shell(old_shell, self.numbers)
            season = outlook.season if in_limits else season.with_old_shell(old_shell, self.numbers)
        return Now(
            outlook=outlook,
            season=season,
            numbers=self.numbers,
            last_year=self.last_year,
            year=self.outlook.model.stock.spec.season.year + year,
            bycatch=self.recruits.spec.bycatch if bycatch is None else bycatch,
            abc_share=self.abc_share,
            abc_rule=self.abc_rule,
            past=self.past,
        )

    def chosen_f(self, year: int, now: "Now") -> Floats:
        """By its strategy, from the stock as it truly is."""
        policy = self._policy(year)
        f = now.f(policy.kind, policy.level)
        for rule in policy.at_most:
            f = np.minimum(f, now.f(rule, as_limit=True))
        return f

    def fish(self, year: int, now: "Now", f: Floats, with_catches: bool = True) -> Year:
        """The year's outcome at a directed F. The stock is then at the start of the next."""
        outlook, recruits = self.outlook, self.recruits
        joining = now.season.recruits(recruits(year, self.mmb))
        rates = replace(now.season.fished(f, now.bycatch, steady=year > 0), recruits=joining)
        if die_off := recruits.spec.die_off:
            strikes = recruits.chance.die_off[year] < die_off.probability
            extra = by_year((die_off.mortality * strikes)[:, None])
            rates = replace(rates, natural_mortality=rates.natural_mortality + extra)
        fished = Population(rates, self.numbers)
        self.mmb.append(fished.mmb[..., 0] * outlook.ones)
        catch = retained = ofl = abc = by_rule = np.nan * f
        if with_catches:
            catch = outlook.total(fished, Part.DEAD)
            retained = outlook.total(fished, Part.LANDED)
            ofl, abc = now.ofl, now.abc
            by_rule = np.where(abc < self.abc_share * ofl, 1.0, 0.0)
        mating = rates.calendar.mating
        self.numbers = rates.advance(fished.at(mating), start=mating, stop=rates.calendar.count)
        self.last_year = fished
        return Year(
            mmb=self.mmb[-1], f=f, catch=catch, retained=retained, ofl=ofl, abc=abc, by_rule=by_rule
        )


def years_ahead(
    futures: Sequence[Future], one_status: bool, with_catches: bool = True
) -> Iterator[list[Year]]:
    """Each year's outcome for each part of a stock. one_status: whether it sets every F_OFL."""
    for year in range(len(futures[0].recruits.chance.pick)):
        starts = [future.start_of(year) for future in futures]
        if one_status:
            rules = [now.outlook.rule for now in starts]
            share = shared_f(rules, [now.mmb_after for now in starts])
            for now, rule in zip(starts, rules, strict=True):
                f = share * rule.f_msy
                now.limit = f, now.outlook.fished_at(f, now.numbers)
        yield [
            x.fish(year, now, x.chosen_f(year, now), with_catches)
            for x, now in zip(futures, starts, strict=True)
        ]


@dataclass
class Now:
    """What each rule allows at the start of one year."""

    outlook: Outlook
    season: SeasonAhead  # that is fished
    numbers: Array
    last_year: Population | None
    year: int
    bycatch: float
    abc_share: float
    abc_rule: tuple[Currency, ControlRule] | None
    past: harvest_strategy.Counter

    @cached_property
    def limit(self) -> tuple[Floats, Population]:
        return self.outlook.limit(self.numbers)

    def mmb_after(self, f: Any) -> Floats:
        return self.outlook.fished_at(f, self.numbers).mmb[..., 0]

    @cached_property
    def ofl(self) -> Floats:
        _, fished = self.limit
        return self.outlook.total(fished, Part.DEAD)

    @cached_property
    def _by_abc_rule(self) -> Limit | None:
        if not self.abc_rule:
            return None
        currency, rule = self.abc_rule
        return currency.limit(rule, self.outlook, self.numbers)

    @cached_property
    def abc(self) -> Floats:
        abc = self.abc_share * self.ofl
        return np.minimum(abc, self._by_abc_rule.catch) if self._by_abc_rule else abc

    def closed(self, kind: str) -> Array:
        """Whether the OFL, or the ABC, allows no directed fishing, whatever bycatch leaves."""
        f, _ = self.limit
        if kind == "abc" and self._by_abc_rule:
            f = np.minimum(f, self._by_abc_rule.f)
        return f == 0

    def f_within(self, kind: str) -> Floats:
        """The F that takes the OFL, or the ABC."""
        return np.where(self.closed(kind), 0.0, self.f_for(self.abc if kind == "abc" else self.ofl))

    def landed_at(self, f: Floats) -> Floats:
        fished = Population(self.season.fished(f, self.bycatch), self.numbers)
        return self.outlook.total(fished, Part.LANDED)

    def f_for(self, catch: Any, part: Part = Part.DEAD) -> Floats:
        return self.outlook.f_for(self.numbers, catch, part, self.bycatch, self.season)

    def f(self, kind: str, level: float = 1.0, as_limit: bool = False) -> Floats:
        """The OFL and ABC are limits on the total dead catch, and the State's on the retained."""
        outlook = self.outlook
        season = self.season
        match kind:
            case "f":
                return level * outlook.ones
            case "recent_f":
                recent = sum(season.recent_f[name] for name in season.directed)
                recent = recent / sum(season.shares.values())
                return level * np.asarray(recent)[..., 0, 0, 0, 0] * outlook.ones
            case "fmsy":
                return level * outlook.rule.f_msy * outlook.ones
            case "ofl":
                # In other conditions than those that set it, F_OFL would not take the OFL.
                other = season is not outlook.season or (as_limit and self.bycatch != 1)
                return level * (self.f_within("ofl") if other else self.limit[0])
            case "catch":
                return self.f_for(level)
            case "abc":
                return self.f_within("abc")
        return self.f_for(self.tac(outlook.model.stock), Part.LANDED)

    def tac(self, stock: AnyStock, error: Any = 1.0) -> Floats:
        """By that stock's `harvest_strategy`. error: a factor on this year's counts of crab."""

        def counted(what: Abundance, year: int) -> tuple[Floats, Floats]:
            crab, biomass = self.count(what, year)
            return (error * crab, error * biomass) if year == self.year else (crab, biomass)

        rule, season = stock.strategy, stock.spec.season.year
        given = harvest_strategy.inputs(rule, stock.series, counted, self.year, season)
        return harvest_strategy.apply(rule, given).tac * self.outlook.ones

    def count(self, what: Abundance, year: int) -> tuple[Floats, Floats]:
        if not self.last_year or year < self.year:
            return self.past(what, year)
        old_shell = self.last_year.resting * self.last_year.rates.after_molt
        return self.outlook.count(what, self.numbers, old_shell, self.outlook.season.now)


def generation_time(outlook: Outlook, lag: int) -> float:
    """The mean age of an unfished cohort's mature biomass, which recruits at the age `lag`."""
    rates = outlook.season.unfished()
    later = replace(rates, recruits=0 * rates.recruits)
    numbers = old_shell = 0 * outlook.numbers
    mmb = []
    for age in range(_COHORT_YEARS):
        now = Population((later if age else rates).with_old_shell(old_shell, numbers), numbers)
        mmb.append(float(now.mmb.ravel()[0]))
        numbers, old_shell = now.at(rates.calendar.count), now.resting * rates.after_molt
    return lag + float(np.average(range(_COHORT_YEARS), weights=mmb))
