"""One strategy under one truth: survey, assess, set the limits, fish, and step the stock on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from crabsafe import methods
from crabsafe.analyses.evaluation.assessors import (
    Advice,
    Assessor,
    FromRefits,
    FromSurvey,
    Management,
    WithErrors,
)
from crabsafe.analyses.evaluation.later_stocks import LaterStocks, Link
from crabsafe.analyses.runs import Paths, chance_of, paths_of
from crabsafe.models.estimation.objective import Mask
from crabsafe.models.evaluation.horizon import Horizon
from crabsafe.models.evaluation.monitoring import (
    Monitoring,
    OtherSurvey,
    Rows,
    empty_rows,
    every_row,
)
from crabsafe.models.evaluation.programme import LEAST_F, Collection
from crabsafe.models.evaluation.refits import Refits, guide_at
from crabsafe.models.model import Model
from crabsafe.models.outlook.currencies import Currency
from crabsafe.models.outlook.paths import AbcSetting, Future, Now, Strategy
from crabsafe.models.outlook.processes import Seasons
from crabsafe.models.outlook.recruits import Chance, Recruits
from crabsafe.models.outlook.reference_points import Outlook, batches
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.models.population.fishing import Part
from crabsafe.models.population.year import Population
from crabsafe.series import Floats

_SURVEYED_AT_ONCE = 10  # replicates. They share the work of the true stock, but not a refit's


@dataclass(frozen=True)
class Truth:
    name: str
    model: Model
    vectors: Floats  # a row of parameters for each replicate
    programme: Sequence[Collection]
    large_males: str | None  # a currency; or else those that the directed fishery would keep


class Batch(NamedTuple):
    paths: Paths
    rows: Rows | None  # the data of the very first replicate


@dataclass(frozen=True)
class Trial:
    """It holds only what can be sent to another process. The rest is built where it is needed."""

    name: str
    truth: Truth
    management: Management
    years: int
    seed: int
    links: dict[str, Link]
    other: OtherSurvey | None
    estimates: Floats | None  # of its model, in the spec's own season

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def batches(self) -> list[range]:
        """Of replicates. They don't depend on the number of cores, and so no result does."""
        size = len(next(batches(self.truth.model, self.truth.vectors)))
        if self.management.spec.uses_data:
            size = 1 if self.estimates is not None else _SURVEYED_AT_ONCE
        count = len(self.truth.vectors)
        return [range(first, min(first + size, count)) for first in range(0, count, size)]

    @cached_property
    def later(self) -> LaterStocks:
        return LaterStocks(self.management.stock, self.links, self.years)

    @cached_property
    def horizon(self) -> Horizon:
        return Horizon(self.later.in_year(self.years - 1, self.every_row).as_model)

    @cached_property
    def every_row(self) -> Rows:
        season = self.truth.model.years[-1]
        years = range(season, season + self.years)
        return every_row(self.truth.model, self.truth.programme, years)

    @cached_property
    def _first_fit(self) -> tuple[Floats, Mask, Floats]:
        """Within the horizon: the estimates, which elements those are, and their guide."""
        assert self.estimates is not None
        no_rows = empty_rows(self.truth.model, self.truth.programme)
        objective, places = self.horizon.masked(Dynamics(self.later.in_year(0, no_rows).as_model))
        x = self.horizon.vector(self.estimates, places)
        return x, objective.penalized.free, guide_at(objective, x)

    @cached_property
    def _chance(self) -> Chance:
        return chance_of(self.truth.model, self.seed, self.years, len(self.truth.vectors))

    def _future(self, model: Dynamics, replicates: range, abc: AbcSetting) -> Future:
        own = slice(replicates.start, replicates.stop)
        outlook = Outlook(model, self.truth.vectors[own])
        recruits = Recruits(outlook, model.stock.spec.projected, self._chance.of(own))
        seasons = Seasons(outlook, recruits.chance.processes)
        return Future(recruits, seasons, outlook, Strategy(self.name, "abc"), abc)

    def _assessor(
        self, future: Future, monitoring: Monitoring | None, replicates: range
    ) -> Assessor:
        management = self.management
        if not monitoring:
            seen = self._future(Dynamics(management.stock.as_model), replicates, management.abc)
            return WithErrors(management, future, seen, replicates, self.seed)
        if self.estimates is None:
            return FromSurvey(management, self.later, monitoring, self.seed)
        refits = [Refits(self.horizon, *self._first_fit) for _ in replicates]
        return FromRefits(management, self.later, monitoring, self.estimates, refits)

    def start(self, replicates: range) -> tuple[Future, Monitoring | None]:
        truth = self.truth
        future = self._future(truth.model, replicates, AbcSetting(1.0))
        if not self.management.spec.uses_data:
            return future, None
        return future, Monitoring(future, truth.programme, self.other, replicates, self.seed)

    def each_year(
        self, replicates: range, future: Future, monitoring: Monitoring | None
    ) -> Iterator[dict[str, Any]]:
        """Each year's outcome, by draw."""
        assessor, outlook = self._assessor(future, monitoring, replicates), future.outlook
        large = Currency(outlook, self.truth.large_males) if self.truth.large_males else None
        advice = Advice.joined([None] * len(replicates))
        for year in range(self.years):
            now = future.start_of(year)
            if monitoring:
                monitoring.at_year_start(now)
            assessed = year % self.management.spec.every == 0
            failed = 0 * outlook.ones
            if assessed:
                new = assessor.advice(year, now)
                failed = 1.0 * np.isnan(new.ofl)
                advice = Advice(*np.where(failed, advice, new))  # last year's limits then stand
            f = _true_f(now, advice, self.management.has_tac)
            outcome = future.fish(year, now, f)
            fished = future.last_year
            assert fished
            if monitoring:
                monitoring.after_fishing(now.year, fished)
            yield vars(outcome) | {
                "abc": advice.abc,
                "tac": advice.tac,
                "estimated_ofl": advice.ofl,
                "verdict": advice.overfished,
                "large_males": large.weigh(fished) if large else _would_be_kept(fished, outlook),
                "assessed": assessed * outlook.ones,
                "failed": failed,
                "f_capped": 1.0 * (f >= outlook.most_f * (1 - 1e-9)),
            }

    def run(self, replicates: range) -> Batch:
        with methods.placed(self.truth.model.stock), np.errstate(all="ignore"):
            future, monitoring = self.start(replicates)
            years = list(self.each_year(replicates, future, monitoring))
        paths = paths_of(future, years)
        return Batch(paths, monitoring.rows[0] if monitoring and not replicates.start else None)


def _true_f(now: Now, advice: Advice, has_tac: bool) -> Floats:
    """That which lands the TAC; or, with none, that which kills the limit."""
    f = now.f_for(advice.tac, Part.LANDED) if has_tac else now.f_for(advice.dead)
    return np.where((advice.closed > 0) | (f < LEAST_F), 0.0, f)


def _would_be_kept(fished: Population, outlook: Outlook) -> Floats:
    """t of males at mating, each length weighted by the directed fishery's retention."""
    model = outlook.model
    kept = fished.rates.gears[model.spec.directed].kept * model.males
    return fished.biomass(fished.at_mating * kept)[..., 0] * outlook.ones
