"""The jitter and the self-test. Every refit reuses the compiled objective."""

import numpy as np

from crabsafe.assessment import Options
from crabsafe.errors import InputError
from crabsafe.models.diagnostics.simulate import simulate
from crabsafe.models.estimation.descent import Basin, Optimum, guide
from crabsafe.models.estimation.fitting import Fit, carried, from_starts
from crabsafe.models.estimation.moves import jittered
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import optimize, refit
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.likelihood.observations import observe
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import limits_at
from crabsafe.models.streams import Stream, stream
from crabsafe.results.diagnostics import Jitter, Refit, SelfTest
from crabsafe.runner import Runner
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


def jitter(fit: Fit, starts: int, seed: int, runner: Runner) -> Jitter:
    """Refits from starts scattered about the estimates."""
    inverse, best = guide(fit.best), summary_of(fit.model, fit.best)
    known = Basin.of(fit.best, inverse, fit.objective.free)

    def attempt(i: int) -> Refit:
        start = jittered(fit.model, fit.best.x, stream(seed, Stream.JITTER, i))
        end = refit(fit.objective, start, inverse, far=True, known=known)
        return best if end is known.optimum else summary_of(fit.model, end)

    key = fit.objective.key(seed, fit.best.x)
    return Jitter(best, replicate(attempt, range(starts), runner, "Jitter", key))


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
