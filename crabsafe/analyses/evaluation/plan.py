"""From a spec's `evaluation` to its trials. All that can be refused is, before any fit."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np

from crabsafe import limits, methods
from crabsafe.analyses.evaluation.assessors import Management
from crabsafe.analyses.evaluation.later_stocks import Link, links
from crabsafe.analyses.evaluation.loop import Trial, Truth
from crabsafe.analyses.runs import parameter_draws
from crabsafe.analyses.sources import OpenSpec
from crabsafe.analyses.workspace import Workspace
from crabsafe.assessment import Assessment
from crabsafe.cautions import Caution, unaccepted
from crabsafe.errors import InputError, NotConvergedError, SpecError, in_the, quote, suggest
from crabsafe.inputs.spec.scenarios import BASE, flatten
from crabsafe.inputs.spec.schema.evaluation import (
    ERRORS,
    PERFECT,
    EvaluationSpec,
    SamplingSpec,
    StrategySpec,
)
from crabsafe.inputs.spec.schema.harvest import Abundance
from crabsafe.inputs.spec.schema.reference_points import MMB
from crabsafe.inputs.spec.validation import KeyInSpec
from crabsafe.loading.slips.due import feeds
from crabsafe.methods.size_structured.assess import fit_of
from crabsafe.models.estimation.fitting import carried
from crabsafe.models.evaluation.monitoring import OTHER_SURVEY, OtherSurvey, empty_rows
from crabsafe.models.evaluation.programme import programme
from crabsafe.models.model import Model
from crabsafe.models.outlook.paths import AbcSetting
from crabsafe.series import Series
from crabsafe.stock import AnyStock, ModelStock, Stock

_RECENT_SURVEYS = 10


@dataclass(frozen=True)
class Plan:
    """The stocks of an evaluation, loaded and not yet fitted."""

    stock: ModelStock  # as the spec has it
    spec: EvaluationSpec
    strategies: dict[str, StrategySpec]
    truths: dict[str, ModelStock]
    assessments: dict[tuple[str, str], AnyStock]  # by truth and strategy

    @property
    def stocks(self) -> list[AnyStock]:
        return [*self.truths.values(), *self.assessments.values()]

    @property
    def is_confidential(self) -> bool:
        return any(stock.spec.confidential for stock in self.stocks)

    @property
    def warnings(self) -> list[Caution]:
        """Of reading them, but for those that their own scenarios accept."""
        return unaccepted(caution for stock in self.stocks for caution in stock.warnings)


def _over(source: OpenSpec, changes: dict[str, Any], under: str) -> OpenSpec:
    """under: the key that holds the changes."""
    dotted = flatten(changes) if changes else {}
    return source.with_overrides({KeyInSpec(key, under): x for key, x in dotted.items()})


def plan(work: Workspace, source: OpenSpec) -> Plan:
    stock = work.model(source.load())
    spec = stock.spec.evaluation
    strategies = spec.strategies or {
        PERFECT: StrategySpec(assessment=PERFECT),
        "model": StrategySpec(assessment=source.scenario or BASE),
    }
    _check_size(stock, spec, strategies)
    truths, assessments = {}, {}
    for name, given in (spec.truths or {BASE: {}}).items():
        changes = dict(given or {})
        if sampling := changes.pop("sampling", None):
            changes["evaluation.sampling"] = sampling
        true = _over(source, changes, f"evaluation.truths.{name}")
        with in_the("truth", name):
            truths[name] = work.model(true.load())
            _check_truth(truths[name], stock)
        for label, strategy in strategies.items():
            own = _scenario(source, stock, label, strategy) or true
            with in_the("strategy", label):
                loaded = _over(own, strategy.overrides, f"evaluation.strategies.{label}").load()
            _check_strategy(stock, label, strategy, loaded)
            assessments[name, label] = loaded
    return Plan(stock, spec, strategies, truths, assessments)


def _check_size(stock: AnyStock, spec: EvaluationSpec, strategies: dict[str, StrategySpec]) -> None:
    paths = spec.replicates * (len(spec.truths) or 1)
    assessed = paths * sum(ceil(spec.years / x.every) for x in strategies.values() if x.uses_data)
    for what, count, limit in (
        ("years", paths * spec.years * len(strategies), limits.EVALUATED_YEARS),
        ("assessments", assessed, limits.EVALUATED_ASSESSMENTS),
    ):
        if count > limit:
            raise InputError(
                f"{stock.place('evaluation')}: all replicates, strategies and truths come to "
                f"{count:,} {what}, and the limit is {limit:,}. Lower --replicates or --years."
            )


def _check_truth(truth: ModelStock, stock: ModelStock) -> None:
    if truth.spec.season != stock.spec.season:
        raise InputError(f"A truth must start in the stock's own season, {stock.spec.season}.")
    model, spec = truth.spec.model, truth.spec.evaluation
    joined = [data.joined for data in model.data.values() if data.joined]
    names = [*model.gears, *model.data, *joined, OTHER_SURVEY]
    currencies = truth.spec.reference_points.names
    asked: list[Any] = [(f"sampling.{name}", name, names) for name in spec.sampling]
    asked += [(f"sampling.{name}", x.currency, currencies) for name, x in spec.sampling.items()]
    for key, name, choices in [*asked, ("large_males", spec.large_males, currencies)]:
        if name and name not in choices:
            raise InputError(
                f"{truth.place(f'evaluation.{key}')}: the model has no {quote(name)}. "
                f"{suggest(name, choices)}"
            )


def _scenario(
    source: OpenSpec, stock: AnyStock, label: str, strategy: StrategySpec
) -> OpenSpec | None:
    """That of its assessment, if it is of data."""
    if not strategy.uses_data:
        return None
    name, choices = strategy.assessment, [PERFECT, ERRORS, BASE, *source.file.scenarios]
    if name not in choices:
        raise InputError(
            f"{stock.place(f'evaluation.strategies.{label}.assessment')}: {quote(name)} is no "
            f"scenario of the spec. {suggest(name, choices)}"
        )
    taken = source.file.overrides_for(name, source.overrides)
    return OpenSpec(source.file, name, taken, source.fits)


def _check_strategy(stock: AnyStock, label: str, strategy: StrategySpec, own: AnyStock) -> None:
    problem = None
    if own.spec.season != stock.spec.season:
        problem = f"its assessment is of {own.spec.season}, not {stock.spec.season}. Name another."
    elif own.parts or own.spec.method == "adopted":
        problem = f"an assessment by {own.spec.method} can't be made again. Name another."
    elif "abc" in strategy.rules and not own.spec.abc:
        problem = "it sets no ABC. Give it one, as in 'abc: {buffer: 0.25}', or 'rules: ofl'."
    elif "state" in strategy.rules and not own.spec.harvest_strategy:
        problem = "the State's rule needs a 'harvest_strategy'. Add one."
    if problem:
        raise InputError(f"{stock.place(f'evaluation.strategies.{label}')}: {problem}")


def _assessed(work: Workspace, stock: AnyStock, what: str) -> Assessment:
    if (result := work.assess_quietly(stock)).ofl is None:
        raise NotConvergedError(f"The fit of {what} did not converge. 'crabsafe fit' shows why.")
    work.restrict(result.not_for_publication, stock)
    return result


def _intervals(stock: AnyStock) -> dict[str, int]:
    """By key, the years between the rows of each series that still runs."""
    running = {each.key for each in stock.running}
    return {x.key: x.interval for x in feeds(stock.spec, stock.data) if x.key in running}


def truth_of(work: Workspace, name: str, stock: ModelStock, replicates: int) -> tuple[Truth, str]:
    """With where its parameters are drawn from."""
    with in_the("truth", name), methods.placed(stock):
        _assessed(work, stock, f"the truth {quote(name)}")
        fit, spec = fit_of(stock, work.options, work.runner(stock)), stock.spec
        projection = spec.projected.model_copy(update={"draws": replicates})
        source, vectors = parameter_draws(fit, projection, work.seed)
        collected = programme(fit.model, fit.best.x, spec.evaluation.sampling, _intervals(stock))
    of_males = (name for name, x in spec.reference_points.currencies.items() if x.sex == "male")
    large_males = spec.evaluation.large_males or next(of_males, None)
    vectors = np.tile(vectors, (replicates // len(vectors), 1))
    return Truth(name, fit.model, vectors, collected, large_males), source


def trial_of(work: Workspace, found: Plan, truth: Truth, name: str) -> Trial:
    strategy, stock = found.strategies[name], found.assessments[truth.name, name]
    with in_the("strategy", name), methods.placed(stock):
        result, abc = _assessed(work, stock, f"the strategy {quote(name)}"), stock.spec.abc
        setting = AbcSetting(result.abc_share or 1.0, abc.rule if abc else None)
        model = truth.model
        collected = [model.data_key(x) for each in truth.programme for x in each.members]
        linked = links(stock, model.stock, collected) if strategy.uses_data else {}
        refitted = strategy.uses_data and methods.is_model(stock)
        trial = Trial(
            name,
            truth,
            Management(strategy, Stock(**stock.by_field()), setting),
            years=found.spec.years,
            seed=work.seed,
            links=linked,
            other=_other_survey(stock, model.stock, linked),
            estimates=result.model_fit.vector if refitted else None,
        )
        if refitted:
            _check_masks(trial)
    return trial


def _other_survey(
    stock: AnyStock, truth: ModelStock, linked: dict[str, Link]
) -> OtherSurvey | None:
    if Link(OTHER_SURVEY) not in linked.values():
        return None
    real, first = stock.series("survey.mmb"), truth.spec.model.first_year.year
    years = sorted(y for y, x in real.values.items() if x and first <= y <= stock.spec.season.year)
    if not (years := years[-_RECENT_SURVEYS:]):
        raise SpecError("survey.mmb", "it has no estimate in the model's years to go on from.")
    settings = truth.spec.evaluation.sampling.get(OTHER_SURVEY, SamplingSpec())
    crab = Abundance(sex="male", mature=True, measure="biomass")
    if settings.currency and settings.currency != MMB:
        kind = truth.spec.reference_points.currencies[settings.currency]
        crab = Abundance(
            sex=kind.sex, mature=kind.mature, from_length=kind.from_length, measure="biomass"
        )
    every = settings.every or _intervals(stock).get("survey.mmb", 1)
    cv = float(np.median([real.cvs.get(year, 0.0) for year in years]))
    return OtherSurvey({year: real.values[year] for year in years}, cv, crab, every, settings)


def _check_masks(trial: Trial) -> None:
    """In the first season, and in one that follows a closure and then an open year."""
    assert trial.estimates is not None
    truth = trial.truth
    first = Model(trial.later.in_year(0, empty_rows(truth.model, truth.programme)).as_model)
    trial.horizon.check(first, trial.estimates)
    if trial.years > 2:
        rows, closed = dict(trial.every_row), first.years[-1]
        for key in (truth.model.data_key(x.members[0]) for x in truth.programme if x.fleet):
            if isinstance(series := rows[key], Series):
                rows[key] = series.keep(lambda year: year != closed)
        later = Model(trial.later.in_year(2, rows).as_model)
        trial.horizon.check(later, carried(first, trial.estimates, later))
