"""The processes, joined: from a vector of parameters to a population."""

from dataclasses import replace

import numpy as np

from crabsafe.inputs.spec.schema.model import SizeStructuredSpec
from crabsafe.models.backend import Array
from crabsafe.models.parameters import Parameters, Values
from crabsafe.models.population.fishing import Openings, available_share, gears, vulnerable_share
from crabsafe.models.population.initial import initial_numbers
from crabsafe.models.population.layout import Layout, by_year
from crabsafe.models.population.maturity import share_in_mmb
from crabsafe.models.population.molt import Molt
from crabsafe.models.population.mortality import natural_mortality
from crabsafe.models.population.recruitment import recruit_numbers, recruit_shares
from crabsafe.models.population.year import Population, Rates, run
from crabsafe.series import Floats
from crabsafe.stock import Stock


class Dynamics(Layout):
    def __init__(self, stock: Stock[SizeStructuredSpec], release: str = "") -> None:
        """release: the key of a fixed parameter to put in the vector, so that it can be varied."""
        super().__init__(stock)
        self.shares = self.mortality_shares()
        self.known_catch = self._known_catch()
        self.recruit_years = self.years[1:] if self.rules.recruits_join_next_year else self.years
        self.openings = Openings(self)
        yearly = [(str(year), year) for year in self.recruit_years]
        own = self.openings.elements() | {
            f"model.recruitment.{key}": yearly if key == "numbers" else yearly[:-1]
            for key in ("numbers", "deviations", "male_logits")
        }
        self.parameters = Parameters(
            stock.spec,
            years=self.years,
            own=own,
            bins=self.bins,
            covariate=lambda key: self.held(key)[:, 0],
            release=release,
            areas=self.spec.areas,
        )

    def rates(self, value: Values) -> Rates:
        numbers = recruit_numbers(value, self)
        if self.rules.recruits_join_next_year:  # so each year's arrive at the end of the one before
            numbers = np.eye(len(self.years), k=1) @ numbers
        each_gear = gears(value, self, self.openings)
        return Rates(
            calendar=self.calendar,
            natural_mortality=natural_mortality(value, self),
            mortality_shares=self.shares,
            molt=Molt.of(value, self),
            recruits=numbers[..., None, None] * recruit_shares(value, self),
            gears=each_gear,
            weight=self.weight,
            share_in_mmb=share_in_mmb(value, self),
            available=available_share(self, each_gear),
            vulnerable=vulnerable_share(value, self, each_gear),
        )

    def population(self, value: Values, known_catch: Array = None) -> Population:
        """known_catch: in place of the stock's own."""
        rates = self.rates(value)
        known_catch = self.known_catch if known_catch is None else known_catch
        numbers, old_shell = initial_numbers(rates, value, self)
        population = run(rates, numbers, len(self.years), known_catch, old_shell)
        return replace(population, first_old_shell=old_shell)

    def past_mmb(self, x: Floats, season: int | None = None) -> dict[int, float]:
        """MMB at mating, t, in each year before the season."""
        mmb = self.population(self.parameters.values(x)).mmb.tolist()
        return dict(zip(range(self.years[0], season or self.years[-1]), mmb, strict=False))

    def _known_catch(self) -> Array:
        if not self.spec.fleets[self.spec.directed].known_catch:
            return None
        catch = self.yearly(f"model.fleets.{self.spec.directed}.known_catch")
        return by_year(np.append(catch, 0.0)) / self.spec.numbers_unit.size
