"""Every strategy under every truth."""

from collections.abc import Sequence
from itertools import islice
from time import perf_counter
from typing import NamedTuple

import numpy as np

from crabsafe import methods
from crabsafe.analyses.evaluation.later_stocks import without_later_rows
from crabsafe.analyses.evaluation.loop import Batch, Trial
from crabsafe.analyses.evaluation.measures import measures
from crabsafe.analyses.evaluation.notes import assumptions, cautions, large_males
from crabsafe.analyses.evaluation.plan import Plan, trial_of, truth_of
from crabsafe.analyses.runs import SOURCES, all_draws, by_year, with_status
from crabsafe.analyses.workspace import Workspace
from crabsafe.cache import digest
from crabsafe.errors import NotConvergedError, quote
from crabsafe.models.estimation.replicates import replicate
from crabsafe.results.evaluations import Evaluation, Fits, Performance
from crabsafe.runner import Runner, cores
from crabsafe.stock import AnyStock
from crabsafe.units import Weight

_FEW_ASSESSMENTS = 100  # which are not worth timing
_WORTH_PROCESSES = 5.0  # seconds of work
_LONG = 20.0  # seconds
_LATER_YEARS = 1.3  # times as long as the first, with their longer series


class LastStock(NamedTuple):
    """The first replicate of a trial, as its last assessment had it."""

    stock: AnyStock
    simulated: list[str]  # the keys of the data that have new rows
    true_mmb: dict[int, float]
    how: str


def evaluate(work: Workspace, plan: Plan) -> tuple[Evaluation, LastStock | None]:
    """With the stock of the first strategy that assesses data, under the first truth."""
    spec, trials, sources = plan.spec, [], []
    for name, stock in plan.truths.items():
        truth, source = truth_of(work, name, stock, spec.replicates)
        trials += [trial_of(work, plan, truth, strategy) for strategy in plan.strategies]
        sources.append(SOURCES[source])
    runner = work.runner(next(iter(plan.truths.values())))
    seconds = list(map(_seconds, trials))
    _tell_how_long(runner, sum(seconds))
    results, last = [], None
    for trial, expected in zip(trials, seconds, strict=True):
        task = f"{trial.name}, if {trial.truth.name}" if len(plan.truths) > 1 else trial.name
        done = replicate(
            trial.run, trial.batches, runner, task, _key(trial), expected > _WORTH_PROCESSES
        )
        results.append(_performance(trial, done))
        last = last or _last_stock(trial, done[0])
    found = Evaluation(
        years=spec.years,
        replicates=spec.replicates,
        results=results,
        large_males=large_males(trials[0].truth),
        notes=list(dict.fromkeys([*sources, *assumptions(trials)])),
        warnings=list(dict.fromkeys(plan.warnings + cautions(trials, results))),
    )
    return found, last


def _seconds(trial: Trial) -> float:
    """About how long it would take on one core, from the time of one batch's third assessment."""
    every, batches = trial.management.spec.every, trial.batches
    assessments = len(trial.truth.vectors) * (trial.years // every)
    if not trial.management.spec.uses_data:
        every = 1
    elif assessments <= _FEW_ASSESSMENTS:
        return 0.0
    with methods.placed(trial.truth.model.stock), np.errstate(all="ignore"):
        years = trial.each_year(batches[0], *trial.start(batches[0]))
        times = [perf_counter() for _ in islice(years, 2 * every + 1)]
    if len(times) <= every:
        return 0.0
    return _LATER_YEARS * (times[-1] - times[-1 - every]) / every * trial.years * len(batches)


def _tell_how_long(runner: Runner, seconds: float) -> None:
    if (seconds := seconds / cores(runner)) < _LONG:
        return
    minutes = max(round(seconds / 60), 1)
    time = "a minute" if minutes == 1 else f"{minutes} minutes"
    time = f"{minutes / 60:.1f} hours" if minutes > 120 else time
    where = "this machine, and less on a larger cluster" if runner.cluster else "this machine"
    runner.tell(
        f"Note: The whole evaluation takes about {time} on {where}. If it is stopped, the same "
        "command resumes it."
    )


def _key(trial: Trial) -> str:
    """All that its results depend on; or nothing, if they must not be kept."""
    truth, management = trial.truth, trial.management
    stocks = truth.model.stock, management.stock
    if any(stock.spec.confidential for stock in stocks):
        return ""
    inputs = [
        ({key: x for key, x in stock.settings.items() if key != "evaluation"}, repr(stock.data))
        for stock in stocks
    ]
    others = (truth.vectors, truth.programme, truth.large_males, management.spec, management.abc)
    return digest([inputs, others, trial.years, trial.seed, trial.other, trial.estimates])


def _performance(trial: Trial, done: Sequence[Batch]) -> Performance:
    paths = with_status(all_draws([batch.paths for batch in done]))
    if not np.isfinite(paths["status"]).all():
        raise NotConvergedError(
            f"In the truth {quote(trial.truth.name)}, some draws from the Hessian give no stock at "
            "all. Run 'crabsafe mcmc --save', and evaluate with --fit."
        )
    spec, management = trial.truth.model.stock.spec, trial.management
    has_abc = bool(management.stock.spec.abc)
    return Performance(
        truth=trial.truth.name,
        strategy=trial.name,
        measures=measures(paths),
        years=by_year(paths, spec.season.year, spec.projected, has_abc),
        fits=Fits(
            tried=int(paths["assessed"][:, 1:].sum()) * management.spec.uses_data,
            failed=int(paths["failed"].sum()),
            f_capped=int(paths["f_capped"].sum()),
        ),
        bmsy=Weight(np.median(paths["bmsy"])),
        draws=paths | ({} if has_abc else {"abc": np.nan * paths["abc"]}),
    )


def _last_stock(trial: Trial, first: Batch) -> LastStock | None:
    if first.rows is None:
        return None
    year = int(np.flatnonzero(first.paths["assessed"][0])[-1])
    stock = without_later_rows(trial.later.in_year(year, first.rows))
    start = trial.truth.model.years[-1]
    ofl = "failed" if first.paths["failed"][0, year] else "gave an OFL of {:,.3f} t"
    how = (
        f"They are the first replicate of the strategy {quote(trial.name)} under the truth "
        f"{quote(trial.truth.name)} (seed {trial.seed}), and go on from the stock's own rows. Its "
        f"assessment of {stock.spec.season} {ofl.format(first.paths['estimated_ofl'][0, year])}."
    )
    true_mmb = dict(enumerate(first.paths["mmb"][0, :year].tolist(), start))
    return LastStock(stock, list(trial.links), true_mmb, how)
