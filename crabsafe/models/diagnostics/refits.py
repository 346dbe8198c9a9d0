"""The checks that reviewers ask of a fit. Every refit reuses the compiled objective."""

import numpy as np

from crabsafe.assessment import Options
from crabsafe.errors import InputError
from crabsafe.models.diagnostics.simulate import simulate
from crabsafe.models.estimation.descent import Optimum, guide
from crabsafe.models.estimation.fitting import Fit, carried, from_starts
from crabsafe.models.estimation.moves import jittered
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import optimize, refit
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.likelihood.observations import observe
from crabsafe.models.model import RECRUIT_DEVIATIONS, Model
from crabsafe.models.outlook.reference_points import limits_at
from crabsafe.models.population.recruitment import recruit_numbers
from crabsafe.models.streams import Stream, stream
from crabsafe.results.diagnostics import Jitter, Peel, Refit, Retrospective, SelfTest
from crabsafe.runner import Runner
from crabsafe.series import Floats
from crabsafe.units import Weight

# Exact data have no error, so the penalties must not outvote them.
_PENALTY_WITHOUT_NOISE = 1e-4


def summary_of(model: Model, end: Optimum) -> Refit:
    if not end.minimum:
        return Refit(False, end.objective, end.max_gradient, None, None)
    outcome = limits_at(model, end.x[None])
    return Refit(
        True,
        end.objective,
        end.max_gradient,
        Weight(outcome.history[0, -1]),
        Weight(outcome.ofl[0]),
    )


def retrospective(fit: Fit, peels: int, runner: Runner) -> Retrospective:
    """Each peel is the assessment as it would have stood one more season ago."""
    model, inverse = fit.model, guide(fit.best)
    if peels > len(model.years) - 3:
        raise InputError(
            f"The model's years allow at most {len(model.years) - 3} peels. Lower --peels."
        )

    def recruits(x: Floats, season: int) -> dict[int, float]:
        crab = recruit_numbers(model.parameters.values(x), model).sum(axis=-1)
        crab = crab * model.spec.numbers_unit.size * np.ones(len(model.years))
        return {y: float(crab[y - model.years[0]]) for y in model.recruit_years if y < season}

    def peel(season: int) -> Peel:
        objective, start = fit.objective.on(last_year=season), fit.best.x.copy()
        # Recruitment has no deviations in the years that the peel can't see.
        for slot in model.parameters.free:
            if slot.is_a(*RECRUIT_DEVIATIONS):
                start[slot.where] *= objective.free[slot.where]
        if not (end := refit(objective, start, inverse)).minimum:
            return Peel(season - 1, None)
        outcome = limits_at(model, end.x[None], model.years[-1] - season)
        mmb = model.past_mmb(end.x, season)
        return Peel(season - 1, mmb, Weight(outcome.ofl[0]), recruits(end.x, season))

    seasons = [model.years[-1] - k for k in range(1, peels + 1)]
    found = replicate(peel, seasons, runner, "Peels", fit.objective.key(fit.best.x))
    return Retrospective(model.past_mmb(fit.best.x), found, recruits(fit.best.x, model.years[-1]))


def jitter(fit: Fit, starts: int, seed: int, runner: Runner) -> Jitter:
    """Refits from starts scattered about the estimates."""
    inverse = guide(fit.best)

    def attempt(i: int) -> Refit:
        start = jittered(fit.model, fit.best.x, stream(seed, Stream.JITTER, i))
        return summary_of(fit.model, refit(fit.objective, start, inverse, far=True))

    return Jitter(
        summary_of(fit.model, fit.best),
        replicate(attempt, range(starts), runner, "Jitter", fit.objective.key(seed, fit.best.x)),
    )


def self_test(
    fit: Fit, replicates: int | None, other: Model | None, options: Options, runner: Runner
) -> SelfTest:
    """Simulate from the fit and refit, with `other` if it is given.

    Noisy replicates start from the truth. With no `replicates`, exact data are fitted once, from
    the spec's own starts.
    """
    objective = Objective.of(other) if other else fit.objective
    model, truth = objective.model, summary_of(fit.model, fit.best)

    def on_simulated(noise: np.random.Generator | None, penalty_weight: float) -> Objective:
        data = simulate(fit.model, fit.best.x, noise)
        observations = (
            observe(model, data, [])
            if set(map(model.data_key, model.spec.data)) <= set(data)
            else {}
        )
        if {n: o.observed.shape for n, o in observations.items()} != {
            n: o.observed.shape for n, o in model.observations.items()
        }:
            raise InputError(
                "--refit-scenario must fit the same data, in the same years. Name another."
            )
        return objective.on(observations, penalty_weight=penalty_weight, data=data)

    if not replicates:
        best = from_starts(
            on_simulated(None, _PENALTY_WITHOUT_NOISE).penalized, options, runner
        ).best
        return SelfTest(truth, [summary_of(model, best)], noisy=False)
    start, seed = carried(fit.model, fit.best.x, model), options.seed
    key, inverse = fit.objective.key(seed, fit.best.x, objective.key()), guide(fit.best)

    def attempt(i: int) -> Refit:
        own = on_simulated(stream(seed, Stream.SELF_TEST, i), 1.0)
        end = optimize(own, start, phases=False) if other else refit(own, start, inverse)
        return summary_of(model, end)

    return SelfTest(
        truth, replicate(attempt, range(replicates), runner, "Self-test", key), noisy=True
    )
