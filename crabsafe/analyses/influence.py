"""What an assessment would give with the expected value in a number's place."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from statistics import fmean
from typing import Protocol

from crabsafe import methods
from crabsafe.analyses.disclosure import Ledger
from crabsafe.assessment import Assessment, Options
from crabsafe.errors import InputError
from crabsafe.methods.steps.history import recorded_weights
from crabsafe.runner import Runner, no_progress
from crabsafe.screen.data import Datum, Measure, data_of, of_catches, of_series
from crabsafe.screen.findings import Effect, verdicts_in_words
from crabsafe.screen.pairs import cross_checked
from crabsafe.screen.replacing import with_expected
from crabsafe.series import Hauls, Series
from crabsafe.stock import AnyStock
from crabsafe.surprise import MATTERS


class Influence(Protocol):
    @property
    def now(self) -> Effect: ...

    def at_most(self, data: Sequence[Datum]) -> list[float]:
        """A cheap bound on the share by which each could move the OFL; inf if it must be tried."""

    def worth_weighing(self, data: Sequence[Datum]) -> list[Datum]:
        """Those whose influence can be had at a fair cost, though they are no surprise."""

    def rough_ofls(self, data: Sequence[Datum]) -> list[float | None]:
        """The OFL with each replaced, if there is a cheap way to come near it."""

    def effect(self, datum: Datum, exact: bool = False) -> Effect: ...


def screened_data(stock: AnyStock) -> list[Datum]:
    """Every number that a limit or a verdict could rest on."""
    weights = recorded_weights(stock)[0]
    tacs = {year: float(row["tac"][0]) for year, row in weights.items() if "tac" in row}
    data = cross_checked(stock, data_of(stock), tacs)
    if isinstance(hauls := stock.data.get("survey.area_swept"), Hauls):
        from crabsafe.methods.steps.surveys import survey_mmb

        estimates = replace(survey_mmb(stock, []), places=dict.fromkeys(hauls.years, hauls.source))
        data += of_series("survey.area_swept", estimates, column=None, cv_column=None)
    return data


class Reassessed:
    """With no model, each answer is a whole assessment, and so is exact."""

    def __init__(self, result: Assessment, options: Options, runner: Runner) -> None:
        self.stock, self.runner = result.stock, runner
        self.options = replace(options, brief=True)
        self.now = self._effect(result)
        self.ledger = Ledger(result)
        self.is_smoothed = bool(result.smoother)
        self.biomass = float(result.biomass[-1].estimate or 0) if result.biomass else 0.0

    def at_most(self, data: Sequence[Datum]) -> list[float]:
        if not self.is_smoothed:
            return [inf for _ in data]
        bounds = {datum: self._prominence(datum) for datum in data}
        # Catches that are all too large move the OFL one way, so one run can clear them all.
        catches = [each for each in of_catches(self.stock, data) if each.surprising]
        for too_large in (True, False):
            alike = [x for x in catches if (x.found.value > x.found.expected) == too_large]
            if len(alike) > 1 and self._is_slight(self._with(alike)):
                bounds |= dict.fromkeys(alike, 0.0)
        return [bounds[datum] for datum in data]

    def _is_slight(self, result: Assessment | None) -> bool:
        if not (result and result.ofl and self.now.ofl):
            return False
        same_verdicts = self._effect(result).verdicts == self.now.verdicts
        return same_verdicts and abs(result.ofl / self.now.ofl - 1) < MATTERS / 2

    def _with(self, data: Sequence[Datum]) -> Assessment | None:
        try:
            return methods.assess(with_expected(self.stock, data), self.options, self.runner)
        except InputError:
            return None

    def _prominence(self, datum: Datum) -> float:
        """A smoother of many strata is slow, so a number is first judged by its size and age."""
        series = self.stock.data[datum.key]
        is_survey = datum.key.startswith("survey.")
        if datum.surprising and not (is_survey and isinstance(series, Series) and series.strata):
            return inf
        if not (isinstance(series, Series) and datum.year):
            return 1.0
        own = (series.strata or series.parts).get(datum.part, series).values
        amount = own.get(datum.year, 0.0) * abs(datum.found.expected / datum.found.value - 1)
        if datum.measure is Measure.CV:  # which only chooses between it and the years around
            around = fmean(own.get(year, 0.0) for year in datum.found.from_years)
            amount = abs(own.get(datum.year, 0.0) - around)
        whole = self.biomass
        if datum.key == "survey.index":
            whole = sum(fmean(x.values.values() or [0]) for x in series.strata.values() or [series])
        # It moves the latest estimate, and the mean that is B_MSY. The sloped rule doubles either.
        later_years = sum(year > datum.year for year in own)
        return 2 * amount / (whole or 1.0) * (1 / (1 + later_years) ** 2 + 1 / len(own))

    def worth_weighing(self, data: Sequence[Datum]) -> list[Datum]:
        return list(data)

    def rough_ofls(self, data: Sequence[Datum]) -> list[float | None]:
        return [None for _ in data]

    def effect(self, datum: Datum, exact: bool = False) -> Effect:
        if not (result := self._with([datum])):
            return Effect(None, {})
        return self._effect(result)._replace(public=self.ledger.admits(result))

    def _effect(self, result: Assessment) -> Effect:
        overfished = result.status.overfished if result.status else None
        overfishing = {row.year: row.overfishing for row in result.performance}
        return Effect(result.ofl, verdicts_in_words(self.stock, overfished, overfishing))


def influence_on(result: Assessment, options: Options, runner: Runner) -> Influence:
    if not result.fit:
        return Reassessed(result, options, replace(runner, progress=no_progress))
    from crabsafe.methods.size_structured.influence import ModelInfluence

    return ModelInfluence(result, options, replace(runner, progress=no_progress))
