"""The conditions of the seasons to come: mean recruitment, recent curves, and any directed F."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from crabsafe.models.backend import Array
from crabsafe.models.parameters import Values
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.models.population.fishing import Gear, estimated_f, lethal_share
from crabsafe.models.population.layout import by_year
from crabsafe.models.population.recruitment import recruit_numbers, recruit_shares
from crabsafe.models.population.year import Rates, mean_over, over_years
from crabsafe.periods import PERIODS

_IDLE_F = 1e-10  # keeps a share for a directed fleet that has been closed


class SeasonAhead:
    """Arrays may start with an axis of draws."""

    def __init__(
        self, model: Dynamics, value: Values, rates: Rates, peeled: int = 0, projected: bool = False
    ) -> None:
        """peeled: how many seasons earlier this one is than the spec's.

        projected: whether to take the years that the spec gives for projections, where it has any.
        """
        self.model = model
        self.value = value
        self.peeled = peeled
        ofl = model.stock.spec.ofl
        spec = model.spec
        self.now = len(model.years) - 1 - peeled  # the coming season's position
        latest = np.array([self.now if model.rules.coming_season_is_modelled else self.now - 1])

        def chosen(key: str) -> Any:
            own = projected and getattr(model.stock.spec.projection, key, None)
            if not (years := own or getattr(ofl, key)):
                return latest
            place = f"{'projection' if own else 'ofl'}.{key}"
            return self.positions([years.year] if key == "growth_year" else years, place)

        self.growth_year = chosen("growth_year")
        self.recruit_lengths = mean_over(recruit_shares(value, model), self.growth_year)
        years = ofl.recruitment_years or model.recruit_years[:-1]
        self.mean_recruits = self.recruits_in(years, "ofl.recruitment_years").mean(axis=-2)
        shares = model.mortality_shares(model.rules.projected_fishery)
        self.rates = over_years(
            rates,
            lambda array: mean_over(array, self.growth_year),
            natural_mortality=mean_over(rates.natural_mortality, chosen("mortality_years")),
            mortality_shares=mean_over(shares[..., None, None], chosen("timing_years"))[..., 0, 0],
            recruits=self.recruits(self.mean_recruits),
        )
        self.directed = ofl.directed or [
            name for name, fleet in spec.fleets.items() if spec.directed in (name, fleet.follows)
        ]
        recent = chosen("f_years") if ofl.f_years else np.arange(self.now)[-ofl.recent_years :]
        self.recent_f: dict[str, Array] = {}
        self.gears: dict[str, Gear] = {}  # with the F by season and sex for each unit of theirs
        for name in spec.fleets:
            self.recent_f[name], per_unit = self._fishing(name, rates.gears[name], recent)
            self.gears[name] = self._mean_gear(
                rates.gears[name], chosen("selectivity_years"), per_unit
            )
        # Each directed fleet's part of their F.
        self.shares: dict[str, Array] = {name: spec.fleets[name].f_factor for name in self.directed}
        whole = model.faults.whole_tier_4_f_for_each_fleet and model.stock.spec.tier == 4
        if model.rules.fleets_share_f_as_of_late and not whole:
            total = sum(self.recent_f[name] for name in self.directed)
            self.shares = {name: self.recent_f[name] / total for name in self.directed}

    def with_old_shell(self, old_shell: Array, numbers: Array) -> "SeasonAhead":
        """For a season that starts with these crab."""
        other = copy(self)
        other.rates = self.rates.with_old_shell(old_shell, numbers)
        return other

    def _mean_gear(self, gear: Gear, years: Any, f: dict[int, Array]) -> Gear:
        selectivity = mean_over(gear.selectivity, years)
        kept = mean_over(gear.kept, years)
        lethal = mean_over(gear.lethal, years)
        if self.model.conventions.mean_gear == "curves":
            lethal = lethal_share(selectivity, kept, mean_over(gear.handling, years))
        retention = mean_over(gear.retention, years)
        return Gear(selectivity, retention, kept, lethal, f, mean_over(gear.availability, years))

    def positions(self, years: Sequence[int], key: str, allowed: range | None = None) -> Any:
        """Of these years; in a peel, of those that the assessment would then have had."""
        all_years = self.model.years
        positions = self.model.positions(years, key, allowed or all_years[:-1])
        if not self.peeled:
            return positions
        earlier = PERIODS[key].peeled(years, all_years[0], all_years[-2], self.peeled)
        return np.array(earlier) - all_years[0]

    def recruits_in(self, years: Sequence[int], key: str) -> Array:
        """By year and sex."""
        positions = self.positions(years, key, self.model.rules.modelled(self.model.recruit_years))
        return recruit_numbers(self.value, self.model)[..., positions, :]

    def recruits(self, numbers: Array) -> Array:
        """By year, sex, maturity and bin, from the numbers of each sex."""
        return numbers[..., None, :, None, None] * self.recruit_lengths

    def _fishing(self, name: str, gear: Gear, years: Any) -> tuple[Array, dict[int, Array]]:
        """A fleet's mean F on males in these years; and its F by season and sex, for each unit."""
        model = self.model
        log_f = model.spec.fleets[name].log_f
        if not log_f:
            ((season, f),) = gear.f.items()
            return mean_over(f, years), {season: 1.0}
        male = model.sexes.index("male")
        by_season = gear.f
        if model.faults.mean_f_ignores_effort:
            by_season = estimated_f(name, self.value, model, model.openings)
        males = {season: f[..., male : male + 1, :, :] for season, f in by_season.items()}
        female_offset = mean_over(by_year(self.value(log_f.female_offset)), years)
        sexes = np.exp(female_offset * model.of_sex("female"))
        if model.faults.mean_f_in_every_season:
            last: Array = 0.0
            for f in males.values():
                last = np.where(f > 0, f, last)
            return mean_over(last, years) + _IDLE_F / len(years), dict.fromkeys(males, sexes)
        means = {season: mean_over(f, years) + _IDLE_F / len(years) for season, f in males.items()}
        total = sum(means.values())
        return total, {season: sexes * mean / total for season, mean in means.items()}

    def f_by_fleet(self, f: Any, bycatch: float = 1.0) -> dict[str, Array]:
        """f: of the directed fleets together. bycatch: a multiple of the others' recent F."""
        f = by_year(np.asarray(f)[..., None])
        return {
            name: f * self.shares[name] if name in self.shares else bycatch * recent
            for name, recent in self.recent_f.items()
        }

    def fished(self, f: Any, bycatch: float = 1.0, steady: bool = False) -> Rates:
        """steady: for an equilibrium, or the years that lead to it."""
        model = self.model
        only_if_open = steady and model.faults.equilibrium_fleets_of_growth_year
        growth_year = model.years[self.growth_year[0]]
        gears = {}
        for name, rate in self.f_by_fleet(f, bycatch).items():
            by_season = {
                season: rate * share
                for season, share in self.gears[name].f.items()
                if not only_if_open or (growth_year, season) in model.openings.of[name]
            }
            gears[name] = replace(self.gears[name], f=by_season)
        return replace(self.rates, gears=gears)

    def unfished(self) -> Rates:
        return self.rates
