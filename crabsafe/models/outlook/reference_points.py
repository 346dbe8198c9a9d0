"""Reference points and the OFL, for each row of a table of parameter vectors."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.harvest import Abundance
from crabsafe.models.backend import Array
from crabsafe.models.outlook.season import SeasonAhead
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.models.population.equilibrium import equilibrium
from crabsafe.models.population.fishing import Part
from crabsafe.models.population.initial import years_to_run
from crabsafe.models.population.maturity import share_of_group
from crabsafe.models.population.mortality import basic_mortality
from crabsafe.models.population.recruitment import recruit_numbers
from crabsafe.models.population.year import CRAB, Population, mean_over
from crabsafe.rules.control_rule import ControlRule, largest_feasible
from crabsafe.series import Floats

_MOST_F = 5.0  # times 1 + F_MSY
_NOTHING_LEFT = 1e-30  # in place of 0, which has no logarithm
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Outcome:
    """Weights are in t. Each array has a row for each parameter vector."""

    history: Floats  # MMB at mating in each year before the season
    recruits: Floats  # the mean of the sexes, in each of those years
    natural_mortality: Floats
    mean_recruits: Floats  # by sex
    unfished: Floats  # MMB at equilibrium with that recruitment
    f_msy: Floats
    bmsy: Floats
    f_ofl: Floats
    mmb: Floats  # at mating in the season, after the catch at F_OFL
    retained: Floats
    discards: Floats  # dead, in the directed fishery
    bycatch: Floats  # dead, in the other fleets
    ofl: Floats
    # By fleet, in the spec's order.
    fleet_f_msy: Floats
    fleet_f_ofl: Floats
    fleet_ofl: Floats


def batches(model: Dynamics, vectors: Floats) -> Iterator[Floats]:
    cells = np.prod(model.shape) * (len(model.years) + len(model.length))
    size = max(1, _CELLS_AT_ONCE // int(cells))
    return (vectors[i : i + size] for i in range(0, len(vectors), size))


def limits_at(model: Dynamics, vectors: Floats, peeled: int = 0, threads: int = 1) -> Outcome:
    """peeled: how many seasons earlier than the spec's they are for."""

    def of(part: Floats) -> Outcome:
        with np.errstate(all="ignore"):
            return Outlook(model, part, peeled).outcome()

    work = list(batches(model, vectors))
    if len(work) > 1:  # an even number of equal parts keeps two cores busy to the end
        work = np.array_split(vectors, min(len(work) + len(work) % 2, len(vectors)))
    with ThreadPoolExecutor(threads) as pool:
        parts = list((pool.map if threads > 1 else map)(of, work))
    return Outcome(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Outcome)))


class Outlook:
    """The stock at the season's start, and the control rule that applies to it."""

    def __init__(self, model: Dynamics, vectors: Floats, peeled: int = 0) -> None:
        spec = model.stock.spec
        value = model.parameters.values(vectors)
        self.model = model
        self.ones = np.ones(len(vectors))  # gives a row for each vector to what no parameter moves
        self.past = past = model.population(value)
        season = self.season = SeasonAhead(model, value, past.rates, peeled)
        self.history = past.mmb[..., : season.now] * self.ones[:, None]
        self.numbers = past.numbers[..., season.now : season.now + 1, :, :, :]
        if past.rates.molt.skips_once:
            season = self.season = season.with_old_shell(self.old_shell, self.numbers)
        m = basic_mortality(model, value)
        self.natural_mortality = m[..., min(season.now, m.shape[-1] - 1)] * self.ones
        self.years_to_run = years_to_run(model, less=1)
        self.never_fished = equilibrium(season.unfished(), self.years_to_run)
        self.unfished = self.never_fished.mmb[..., 0] * self.ones
        if spec.tier == 3:
            f_msy = self.f_that_leaves(
                spec.ofl.spawning_share * self.unfished, lambda steady: steady.mmb[..., 0]
            )
            bmsy = self.steady(f_msy).mmb[..., 0]
        else:
            f_msy = spec.ofl.gamma * self.natural_mortality
            reference_years = season.positions(spec.ofl.bmsy_years or (), "ofl.bmsy_years")
            bmsy = self.history[:, reference_years].mean(axis=1)
        self.rule = ControlRule.of(f_msy, bmsy, spec.ofl)

    @cached_property
    def old_shell(self) -> Array:
        """Those of the season's first crab that have one."""
        return mean_over(self.past.old_shell(0), [self.season.now])

    def steady(self, f: Floats) -> Population:
        """At equilibrium with this directed F, and mean recruitment."""
        return equilibrium(self.season.fished(f, steady=True), self.years_to_run)

    def f_that_leaves(self, target: Floats, weigh: Callable[[Population], Floats]) -> Floats:
        """So much biomass at equilibrium, as F35% does; or the largest F, if that leaves more."""
        most = self.model.rules.largest_f
        # On these scales the slack is nearly straight, so a few steps find its root.
        root = largest_feasible(
            lambda u: np.log(np.maximum(weigh(self.steady(np.expm1(u))) / target, _NOTHING_LEFT)),
            np.log1p(most) * self.ones,
        )
        return np.where(root < np.log1p(most), np.expm1(root), most)

    @cached_property
    def projected_season(self) -> SeasonAhead:
        """The conditions that a projection fishes in. The limits are always set in `season`."""
        spec = self.model.stock.spec.projection
        if spec.selectivity_years or spec.mortality_years or spec.timing_years or spec.growth_year:
            return SeasonAhead(self.model, self.season.value, self.past.rates, projected=True)
        return self.season

    def fished_at(self, f: Any, numbers: Array) -> Population:
        """A season that starts with these numbers, in the conditions that the limits are set in."""
        return Population(self.season.fished(f * self.ones), numbers)

    def limit(self, numbers: Array) -> tuple[Floats, Population]:
        """F_OFL for these numbers at a season's start, and that season at it."""
        f_ofl = self.rule.solve(lambda f: self.fished_at(f, numbers).mmb[..., 0])
        return f_ofl, self.fished_at(f_ofl, numbers)

    def catches(self, fished: Population, part: Part, counted: Array = 1.0) -> Floats:
        """t, by fleet. counted: the share of each kind of crab that is."""
        swapped = self.model.faults.ofl_swaps_capture_and_death_rates
        each = (fished.catch(name, part, swapped) * counted for name in self.season.gears)
        return np.stack([fished.biomass(x)[..., 0] * self.ones for x in each], -1)

    def total(self, fished: Population, part: Part, counted: Array = 1.0) -> Floats:
        """t, of all fleets."""
        return self.catches(fished, part, counted).sum(axis=-1)

    def count(
        self, what: Abundance, numbers: Array, old_shell: Array, position: int
    ) -> tuple[Floats, Floats]:
        """Crab and their biomass, t. position: of the year whose weights and maturity apply."""
        model = self.model
        if what.sex == "female" and model.males.all():
            raise SpecError(
                "harvest_strategy.inputs",
                "the model has no females to count. Give a series or an amount.",
            )
        share = mean_over(share_of_group(what, self.season.value, model), [position])
        counted = (numbers - (1 - what.old_shell_share) * old_shell) * share
        crab = counted.sum(axis=CRAB) * model.spec.numbers_unit.size
        biomass = (counted * mean_over(model.weight, [position])).sum(axis=CRAB)
        return crab[..., 0] * self.ones, biomass[..., 0] * self.ones

    def count_past(self, what: Abundance, year: int) -> tuple[Floats, Floats]:
        (i,) = self.model.positions([year], "harvest_strategy.inputs", self.model.years)
        old_shell = mean_over(self.past.old_shell(0), [i]) if what.old_shell_share < 1 else 0.0
        return self.count(what, mean_over(self.past.numbers, [i]), old_shell, i)

    def f_for(
        self,
        numbers: Array,
        catch: Any,
        part: Part,
        bycatch: float = 1.0,
        season: SeasonAhead | None = None,
    ) -> Floats:
        """The directed F that takes a catch, t; or the largest F, where there are too few crab."""

        def slack(u: Floats) -> Floats:
            fished = Population((season or self.season).fished(np.expm1(u), bycatch), numbers)
            return (catch - self.total(fished, part)) / self.rule.bmsy

        return np.expm1(largest_feasible(slack, np.log1p(self.most_f)))

    @property
    def most_f(self) -> Floats:
        """That is used to take a set catch."""
        return _MOST_F * (1 + self.rule.f_msy)

    def bycatch_with(self, retained: float) -> float:
        """The dead discards and bycatch, t, of the coming season with this retained catch."""
        f = self.f_for(self.numbers, retained, Part.LANDED)
        fished = Population(self.season.fished(f), self.numbers)
        return float((self.catches(fished, Part.DEAD) - self.catches(fished, Part.LANDED)).sum())

    def outcome(self) -> Outcome:
        season = self.season
        f_ofl, fished = self.limit(self.numbers)
        dead = self.catches(fished, Part.DEAD)
        landed = self.catches(fished, Part.LANDED)
        dead_discards = dead - landed
        directed = np.isin(list(season.gears), season.directed)

        def by_fleet(f: Floats) -> Floats:
            rates = season.f_by_fleet(f).values()
            return np.stack([rate[..., 0, 0, 0, 0] * self.ones for rate in rates], -1)

        recruits = recruit_numbers(season.value, self.model).mean(axis=-1)[..., : season.now]
        unit = self.model.spec.numbers_unit.size
        return Outcome(
            history=self.history,
            recruits=recruits * self.ones[:, None] * unit,
            natural_mortality=self.natural_mortality,
            mean_recruits=season.mean_recruits * self.ones[:, None] * unit,
            unfished=self.unfished,
            f_msy=self.rule.f_msy,
            bmsy=self.rule.bmsy,
            f_ofl=f_ofl,
            mmb=fished.mmb[..., 0] * self.ones,
            retained=landed.sum(axis=-1),
            discards=dead_discards @ directed,
            bycatch=dead_discards @ ~directed,
            ofl=dead.sum(axis=-1),
            fleet_f_msy=by_fleet(self.rule.f_msy),
            fleet_f_ofl=by_fleet(f_ofl),
            fleet_ofl=dead,
        )
