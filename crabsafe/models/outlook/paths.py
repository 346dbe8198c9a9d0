"""The years to come under one strategy, for each of a batch of draws."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from crabsafe.inputs.schema.harvest import Abundance
from crabsafe.models.backend import Array
from crabsafe.models.outlook.recruits import Recruits
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.population.layout import by_year
from crabsafe.models.population.year import Population
from crabsafe.rules import harvest_strategy
from crabsafe.rules.abc import buffered
from crabsafe.series import Floats

_COHORT_YEARS = 200


@dataclass(frozen=True)
class Strategy:
    name: str
    kind: str  # f, recent_f, catch, or a rule
    level: float = 1.0  # the F, the catch in t, or a multiple
    at_most: tuple[str, ...] = ()  # rules


@dataclass(frozen=True)
class Year:
    """By draw. Weights are in t, and NaN where they were not asked for."""

    mmb: Floats
    f: Floats
    catch: Floats
    retained: Floats
    ofl: Floats


def years_ahead(
    outlook: Outlook, recruits: Recruits, strategy: Strategy, with_catches: bool = True
) -> Iterator[Year]:
    season, spec, stock = outlook.season, recruits.spec, outlook.model.stock
    numbers, mmb = outlook.numbers, list(outlook.history.T)
    last_year, past = None, cache(outlook.count_past)
    for year in range(len(recruits.chance.pick)):
        now = _Now(outlook, numbers, last_year, stock.spec.season.year + year, spec.bycatch, past)
        f = now.f(strategy.kind, strategy.level)
        for rule in strategy.at_most:
            f = np.minimum(f, now.f(rule, lowering=True))
        rates = replace(
            season.fished(f, spec.bycatch, steady=year > 0),
            recruits=season.recruits(recruits(year, mmb)),
        )
        if spec.die_off:
            extra = spec.die_off.mortality * (
                recruits.chance.die_off[year] < spec.die_off.probability
            )
            rates = replace(
                rates, natural_mortality=rates.natural_mortality + by_year(extra[:, None])
            )
        fished = Population(rates, numbers)
        mmb.append(fished.mmb[..., 0] * outlook.ones)
        catch = retained = ofl = np.nan * f
        if with_catches:
            catch, retained = (
                outlook.catches(fished, part).sum(axis=-1) for part in ("dead", "landed")
            )
            ofl = now.at_limit("dead")
        yield Year(mmb[-1], f, catch, retained, ofl)
        numbers = rates.advance(
            fished.at(rates.calendar.mating), rates.calendar.mating, rates.calendar.count
        )
        last_year = fished


class _Now:
    """What each rule allows at the start of one year."""

    def __init__(
        self,
        outlook: Outlook,
        numbers: Array,
        last_year: Population | None,
        year: int,
        bycatch: float,
        past: harvest_strategy.Counter,
    ) -> None:
        self.outlook, self.numbers, self.last_year = outlook, numbers, last_year
        self.year, self.bycatch, self.past = year, bycatch, past

    @cached_property
    def limit(self) -> tuple[Floats, Population]:
        return self.outlook.limit(self.numbers)

    def at_limit(self, part: str) -> Floats:
        return self.outlook.catches(self.limit[1], part).sum(axis=-1)

    def f(self, kind: str, level: float = 1.0, lowering: bool = False) -> Floats:
        """lowering: as a limit on another strategy, the ABC applies to the retained catch."""
        outlook, season, stock = self.outlook, self.outlook.season, self.outlook.model.stock
        match kind:
            case "f":
                return level * outlook.ones
            case "recent_f":
                recent = sum(season.recent_f[name] for name in season.directed) / sum(
                    season.shares.values()
                )
                return level * np.asarray(recent)[..., 0, 0, 0, 0] * outlook.ones
            case "fmsy":
                return outlook.rule.f_msy * outlook.ones
            case "ofl":
                return level * self.limit[0]
            case "catch":
                return outlook.f_for(self.numbers, level, "dead", self.bycatch)
            case "abc":
                part = "landed" if lowering else "dead"
                abc: Any = buffered(
                    self.at_limit(part), stock.spec.abc.buffer if stock.spec.abc else 0.0
                )
                return outlook.f_for(self.numbers, abc, part, self.bycatch)
        rule = stock.spec.harvest_strategy
        assert rule
        given = harvest_strategy.inputs(
            rule, stock.series, self._count, self.year, stock.spec.season.year
        )
        return outlook.f_for(
            self.numbers, harvest_strategy.apply(rule, given).tac, "landed", self.bycatch
        )

    def _count(self, what: Abundance, year: int) -> tuple[Floats, Floats]:
        if not self.last_year or year < self.year:
            return self.past(what, year)
        old_shell = self.last_year.resting * self.last_year.rates.after_molt
        return self.outlook.count(what, self.numbers, old_shell, self.outlook.season.now)


def generation_time(outlook: Outlook, lag: int) -> float:
    """The mean age of an unfished cohort's mature biomass, which recruits at the age `lag`."""
    rates = outlook.season.unfished()
    later, numbers, mmb = replace(rates, recruits=0 * rates.recruits), 0 * outlook.numbers, []
    for age in range(_COHORT_YEARS):
        now = Population(later if age else rates, numbers)
        mmb.append(float(now.mmb.ravel()[0]))
        numbers = now.at(rates.calendar.count)
    return lag + float(np.average(range(_COHORT_YEARS), weights=mmb))
