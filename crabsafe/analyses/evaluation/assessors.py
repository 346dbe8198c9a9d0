"""The assessments that a strategy may rest on. Each gives a year's advice for a batch of draws."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from crabsafe import methods
from crabsafe.analyses.evaluation.later_stocks import LaterStocks
from crabsafe.assessment import Options
from crabsafe.errors import InputError
from crabsafe.inputs.spec.schema.evaluation import ErrorsSpec, StrategySpec
from crabsafe.methods.steps.limits import add_abc
from crabsafe.models.backend import Array
from crabsafe.models.evaluation.monitoring import DEAD_BYCATCH, Monitoring, Rows
from crabsafe.models.evaluation.refits import Refits
from crabsafe.models.outlook.currencies import rule_for_abc
from crabsafe.models.outlook.paths import AbcSetting, Future, Now
from crabsafe.models.outlook.recruits import autocorrelated
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.models.population.fishing import Part
from crabsafe.models.streams import Stream, stream
from crabsafe.rules.control_rule import MSST_SHARE
from crabsafe.series import Floats, Series
from crabsafe.stock import AnyStock

_RECENT_SEASONS = 5


class Advice(NamedTuple):
    """By draw, in t. What is not known is NaN, as all of it is where the assessment failed."""

    ofl: Array
    abc: Array
    dead: Array  # the catch that the OFL or ABC allows, if the strategy heeds either
    closed: Array  # 1 where they allow no directed fishing
    tac: Array  # the landings that the State allows within them, if the strategy has its rule
    overfished: Array  # 1 or 0, of the last completed season

    @classmethod
    def joined(cls, each: list["Advice | None"]) -> "Advice":
        """From that of each draw, or none where it failed."""
        unknown = [None] * len(cls._fields)
        return cls(*np.array([np.ravel(np.array(x or unknown, float)) for x in each]).T)


class Assessor(Protocol):
    def advice(self, year: int, now: Now) -> Advice:
        """year: 0 for the coming season. now: the truth."""


@dataclass(frozen=True)
class Management:
    """How a strategy goes from an estimate to a catch."""

    spec: StrategySpec
    stock: AnyStock  # of its assessment, in the spec's own season
    abc: AbcSetting

    @property
    def limit(self) -> str | None:
        """The ABC is never above the OFL."""
        return next((kind for kind in ("abc", "ofl") if kind in self.spec.rules), None)

    @property
    def has_tac(self) -> bool:
        return "state" in self.spec.rules

    def from_model(self, seen: Now, last_mmb: Floats, tac: Floats | None) -> Advice:
        """seen: the stock as it is estimated. tac: by the State's rule alone."""
        unknown = np.nan * seen.ofl
        if tac is not None and self.limit:  # the rest of the limit is the expected bycatch
            tac = np.minimum(tac, seen.landed_at(seen.f_within(self.limit)))
        return Advice(
            ofl=seen.ofl,
            abc=seen.abc,
            dead=getattr(seen, self.limit) if self.limit else unknown,
            closed=1.0 * seen.closed(self.limit) if self.limit else 0 * seen.ofl,
            tac=unknown if tac is None else tac,
            overfished=1.0 * (last_mmb < MSST_SHARE * seen.outlook.rule.bmsy),
        )


class WithErrors:
    """The true numbers, times a lognormal error that lasts. With no error, it is `perfect`."""

    def __init__(
        self, management: Management, truth: Future, seen: Future, replicates: range, seed: int
    ) -> None:
        """seen: the same draws, under the strategy's own settings."""
        self.management, self.truth, self.seen = management, truth, seen
        spec = management.spec.errors or ErrorsSpec()
        years, rho = len(truth.recruits.chance.pick), spec.autocorrelation or 0.0
        noise = (stream(seed, Stream.ASSESSMENT_ERRORS, i) for i in replicates)
        scores = np.array([each.standard_normal(years) for each in noise]).T
        self.errors = np.exp(spec.bias + spec.sd * autocorrelated(scores, rho))

    def advice(self, year: int, now: Now) -> Advice:
        management, truth, error = self.management, self.truth, self.errors[year]
        self.seen.numbers, self.seen.last_year = truth.numbers, truth.last_year
        seen = replace(
            self.seen.start_of(year), numbers=truth.numbers * error[:, None, None, None, None]
        )
        tac = now.tac(management.stock, error) if management.has_tac else None
        return management.from_model(seen, error * truth.mmb[-1], tac)


class FromSurvey:
    """A scenario of Tier 4 or 5, on the longer series."""

    def __init__(
        self, management: Management, later: LaterStocks, monitoring: Monitoring, seed: int
    ) -> None:
        self.management, self.later, self.monitoring = management, later, monitoring
        self.options = Options(seed, brief=True)

    def advice(self, year: int, now: Now) -> Advice:
        advice = Advice.joined([self._of(year, rows) for rows in self.monitoring.rows])
        if not self.management.has_tac:
            return advice
        # It has no crab by size, so the State counts the true ones with the survey's error.
        survey = self.later.links.get("survey.mmb")
        error = self.monitoring.errors.get(survey.source, 1.0) if survey else 1.0
        room = np.maximum(advice.dead - self._expected_bycatch(), 0)
        return advice._replace(tac=np.fmin(now.tac(self.management.stock, error), room))

    def _of(self, year: int, rows: Rows) -> Advice | None:
        try:
            result = methods.assess(self.later.in_year(year, rows), self.options)
        except InputError:  # as when every survey in the years of B_MSY has seen no crab
            return None
        if result.smoother and not result.smoother.converged and year:
            return None
        add_abc(result)
        status, limit = result.status, self.management.limit
        return Advice(
            ofl=result.ofl,
            abc=result.abc,
            dead=getattr(result, limit) if limit else None,
            closed=bool(limit and status and not status.f_ofl),
            tac=None,
            overfished=status.overfished if status else None,
        )

    def _expected_bycatch(self) -> Any:
        """As given; or else the mean dead discards and bycatch of recent seasons."""
        if given := self.management.stock.strategy.expected_bycatch:
            return given.value
        outlook = self.monitoring.outlook
        past = outlook.past
        dead = sum(past.catch(name, Part.DEAD_DISCARDS) for name in outlook.season.gears)
        real = (past.biomass(dead) * outlook.ones[:, None])[:, : outlook.season.now]
        later = (rows[DEAD_BYCATCH] for rows in self.monitoring.rows)
        simulated = [list(x.values.values()) for x in later if isinstance(x, Series)]
        return np.hstack([real, simulated])[:, -_RECENT_SEASONS:].mean(axis=1)


class FromRefits:
    """A model, refitted from its last estimates."""

    def __init__(
        self,
        management: Management,
        later: LaterStocks,
        monitoring: Monitoring,
        first: Floats,
        refits: list[Refits],
    ) -> None:
        """first: the estimates of the spec's own season. refits: one for each draw."""
        self.management, self.later, self.monitoring = management, later, monitoring
        self.first, self.refits = first, refits

    def advice(self, year: int, now: Now) -> Advice:
        each = zip(self.monitoring.rows, self.refits, strict=True)
        return Advice.joined([self._of(year, rows, refits) for rows, refits in each])

    def _of(self, year: int, rows: Rows, refits: Refits) -> Advice | None:
        management, model = self.management, Dynamics(self.later.in_year(year, rows).as_model)
        if (x := refits.estimates(model) if year else self.first) is None:
            return None
        outlook = Outlook(model, x[None])
        if not (outlook.rule.f_msy[0] < model.rules.largest_f and outlook.rule.bmsy[0] > 0):
            return None  # which `ofl` would refuse
        abc = management.abc
        seen = Now(
            outlook=outlook,
            season=outlook.season,
            numbers=outlook.numbers,
            last_year=None,
            year=model.years[-1],
            bycatch=1.0,
            abc_share=abc.share,
            abc_rule=rule_for_abc(outlook, abc.rule) if abc.rule else None,
            past=outlook.count_past,
        )
        tac = seen.tac(management.stock) if management.has_tac else None
        return management.from_model(seen, outlook.history[:, -1], tac)
