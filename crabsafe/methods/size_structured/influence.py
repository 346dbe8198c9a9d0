"""What a model would give with the expected value in a number's place."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from math import inf, log

import numpy as np

from crabsafe.assessment import Assessment, Options
from crabsafe.errors import InputError
from crabsafe.methods.size_structured.assess import fit_of
from crabsafe.methods.size_structured.model_catches import model_catches
from crabsafe.methods.steps.catches import Catches
from crabsafe.methods.steps.history import judged_seasons
from crabsafe.models.diagnostics.influence import ByRow, NewtonStep, refitted
from crabsafe.models.estimation.descent import guide
from crabsafe.models.estimation.fingerprint import fingerprint
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.replicates import once
from crabsafe.models.likelihood.observations import Observations, groups, observe
from crabsafe.models.model import OBSERVED_COLUMNS, Model
from crabsafe.models.outlook.reference_points import limits_at
from crabsafe.rules.control_rule import ControlRule
from crabsafe.runner import Runner
from crabsafe.screen.data import Datum, Measure
from crabsafe.screen.findings import Effect, verdicts_in_words
from crabsafe.screen.replacing import with_expected
from crabsafe.series import Floats, Role

_SLIGHT = 0.01  # a change in the OFL


class ModelInfluence:
    def __init__(self, result: Assessment, options: Options, runner: Runner) -> None:
        self.result, self.options, self.runner = result, options, runner
        self.stock = result.stock.as_model
        self.x = result.model_fit.vector
        data = self.stock.spec.model.data
        self.components = {self.model.data_key(name): name for name in data}
        self.judged_seasons = {x.year for x in result.performance if x.overfishing is not None}
        self._changes: dict[Datum, Floats] = {}

    @cached_property
    def model(self) -> Model:
        return Model(self.stock)

    @cached_property
    def fit(self) -> Fit:
        return fit_of(self.stock, self.options, self.runner, self.model)

    @cached_property
    def inverse(self) -> Floats:
        return guide(self.fit.best)

    def _is_fitted(self, datum: Datum) -> bool:
        return datum.key.startswith(("model.", "natural_mortality."))

    def _is_fitted_effort(self, datum: Datum) -> bool:
        return datum.key.endswith(".effort") and self.model.conventions.f_from_effort == "fitted"

    def worth_weighing(self, data: Sequence[Datum]) -> list[Datum]:
        """Joined samples count once. What is taken as known costs a model for each number."""
        specs, found = self.stock.spec.model.data, []
        firsts = [members[0] for members in groups(specs).values()]
        for datum in data:
            if name := self.components.get(datum.key):
                found += [datum] if name in firsts or not datum.is_composition else []
            elif datum.key.endswith(".known_catch") or datum.surprising:
                found.append(datum)
        return found

    def rough_ofls(self, data: Sequence[Datum]) -> list[float | None]:
        return [(self.result.ofl or 0.0) * float(np.exp(x[0])) for x in self.approximate(data)]

    def approximate(self, data: Sequence[Datum]) -> list[Floats]:
        """For each: the change in the logarithm of the OFL, and of the last MMB over B_MSY."""
        if new := [datum for datum in data if datum not in self._changes]:
            self._changes |= zip(new, self._stepped(new), strict=True)
        return [self._changes[datum] for datum in data]

    def _stepped(self, data: Sequence[Datum]) -> list[Floats]:
        none = np.zeros(2)
        if self.result.pulls is None:  # nothing was fitted, so nothing moves
            return [none for _ in data]
        step = NewtonStep(self.model, self.x, self.result.pulls)
        rows = [x for x in data if x.key in self.components]
        by_measure: dict[Measure, ByRow] = {}
        for measure in {x.measure for x in rows if not x.is_composition}:
            changed = with_expected(self.stock, (x for x in rows if x.measure is measure))
            by_measure[measure] = step.with_rows_of(observe(self.model, changed.data, []))

        known = (x for x in data if self._is_fitted(x) and x.key not in self.components)
        together = tuple(x for x in known if x.surprising and not self._is_fitted_effort(x))

        @cache
        def of_known(some: tuple[Datum, ...]) -> Floats:
            return step.with_model(self._other(*some))

        def change(datum: Datum) -> Floats:
            if name := self.components.get(datum.key):
                row = self.model.spec.data[name].joined or name, datum.year or 0
                return by_measure.get(datum.measure, step.without_rows()).get(row, none)
            if self._is_fitted_effort(datum):  # which bears on every year that has no catch
                return np.sum(list(step.with_rows_of(self._observations(datum)).values()), axis=0)
            if not self._is_fitted(datum):
                return none
            # Each costs a model of its own, so the surprising ones are first tried together.
            if datum in together and np.abs(of_known(together)).max() < _SLIGHT:
                return of_known(together)
            return of_known((datum,))

        with np.errstate(all="ignore"):
            return [change(datum) for datum in data]

    def at_most(self, data: Sequence[Datum]) -> list[float]:
        """A generous bound on the share by which each could move a limit; inf for a verdict."""
        bounds = []
        status = self.result.status
        margin = inf
        if status and isinstance(status.last_mmb, float) and status.last_mmb:
            margin = abs(log(status.last_mmb / status.msst))
        for datum, change in zip(data, self.approximate(data), strict=True):
            bound = np.nan_to_num(np.abs(change), nan=inf) * self._understated(datum)
            is_catch = datum.measure is Measure.VALUE and self.stock.role(datum.key) is Role.CATCH
            of_verdict = is_catch or datum.key.startswith("history.")
            could_turn = 2 * bound[1] > margin or (of_verdict and self._turns_overfishing(datum))
            bounds.append(inf if could_turn else float(bound.max()))
        return bounds

    def _understated(self, datum: Datum) -> float:
        """How many times too small the step may be."""
        ratio = datum.found.expected / datum.found.value
        if datum.is_composition or ratio == 1:
            return 1.0
        # A row with too much weight is fitted closely, which hides how hard it pulls.
        if datum.measure is Measure.CV:
            return max(ratio**2, 1.0)
        if datum.measure is Measure.SAMPLE_SIZE:
            return max(1 / ratio, 1.0)
        # The step is in logarithms, and a catch acts by its weight.
        is_catch = self.stock.role(datum.key) is Role.CATCH and not self._is_fitted_effort(datum)
        return max((ratio - 1) / log(ratio), 1.0) if is_catch else 1.0

    def _turns_overfishing(self, datum: Datum) -> bool:
        if datum.year not in self.judged_seasons:
            return False
        return self._overfishing(self._other(datum), self.x) != self._overfishing_now

    @cached_property
    def _overfishing_now(self) -> dict[int, bool | None]:
        return self._overfishing(self.model, self.x)

    def _overfishing(self, model: Model, x: Floats) -> dict[int, bool | None]:
        if not self.judged_seasons:
            return {}
        with np.errstate(all="ignore"):
            catches = Catches.of(model.stock).filled_from(model_catches(model, x))
        found = {row.year: row.overfishing for row in judged_seasons(model.stock, catches)}
        return {year: found.get(year) for year in self.judged_seasons}

    def _other(self, *data: Datum) -> Model:
        try:
            return Model(with_expected(self.stock, data))
        except InputError:  # the expected value is not one that it could have had
            return self.model

    def _observations(self, datum: Datum) -> dict[str, Observations]:
        found = observe(self.model, with_expected(self.stock, [datum]).data, [])
        if datum.is_composition:  # it is left out, with any that are joined to it
            specs, name = self.model.spec.data, self.components[datum.key]
            for member in groups(specs)[specs[name].joined or name]:
                kept = np.array(found[member].years) != datum.year
                found[member] = replace(found[member], weights=found[member].weights * kept)
        return found

    @cached_property
    def now(self) -> Effect:
        overfished = self.result.status.overfished if self.result.status else None
        verdicts = verdicts_in_words(self.stock, overfished, self._overfishing_now)
        return Effect(self.result.ofl, verdicts)

    def effect(self, datum: Datum, exact: bool = False) -> Effect:
        in_records = datum.record is not None and datum.column in OBSERVED_COLUMNS.values()
        is_observed = datum.key in self.components or in_records or self._is_fitted_effort(datum)
        model = self.model if is_observed else self._other(datum)
        x: Floats | None = self.x
        if self._is_fitted(datum) and not self.stock.at:
            data = with_expected(self.stock, [datum]).data
            arrays = model.arrays(self._observations(datum) if is_observed else None, data=data)
            key = self.fit.objective.key(self.x, fingerprint(model), arrays, exact)
            x = once(
                key, lambda: refitted(self.fit, self.inverse, model, arrays, exact), self.runner
            )
        if x is None:
            return Effect(None, {})
        outcome = limits_at(model, x[None])
        overfished = None
        if self.result.status and self.result.status.overfished is not None:
            rule = ControlRule.of(outcome.f_msy[0], outcome.bmsy[0], self.stock.spec.ofl)
            last = {model.years[-2]: outcome.history[0, -1]}
            overfished = bool(rule.status(outcome.f_ofl[0], outcome.mmb[0], last).overfished)
        judged = self._other(datum) if is_observed and datum.year in self.judged_seasons else model
        verdicts = verdicts_in_words(self.stock, overfished, self._overfishing(judged, x))
        return Effect(float(outcome.ofl[0]), verdicts)
