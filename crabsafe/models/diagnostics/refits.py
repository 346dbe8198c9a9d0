"""The checks that reviewers ask of a fit. Every refit reuses the compiled objective."""

from dataclasses import replace

import numpy as np

from crabsafe.assessment import Options
from crabsafe.cautions import Caution
from crabsafe.errors import InputError
from crabsafe.models.diagnostics.describe import data_fits
from crabsafe.models.diagnostics.residuals import multiplier
from crabsafe.models.diagnostics.simulate import simulate
from crabsafe.models.estimation.descent import Optimum, guide
from crabsafe.models.estimation.fitting import Fit, carried, from_starts
from crabsafe.models.estimation.moves import jittered
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import optimize, refit
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.likelihood.observations import groups, observe
from crabsafe.models.model import RECRUIT_DEVIATIONS, Model
from crabsafe.models.outlook.reference_points import limits_at
from crabsafe.models.population.recruitment import recruit_numbers
from crabsafe.models.streams import Stream, stream
from crabsafe.results.diagnostics import Jitter, Peel, Refit, Retrospective, Reweighting, SelfTest
from crabsafe.results.fits import LengthsFit
from crabsafe.runner import Runner
from crabsafe.series import Floats
from crabsafe.units import Weight

_FRANCIS_ROUNDS = 10
_FRANCIS_SETTLED = 0.02
_FEWEST_FRANCIS_YEARS = 5  # a variance of fewer residuals is often several times too small
_FEW_FRANCIS_YEARS = 10
_LARGE_FRANCIS_FACTOR = 2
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


def _compositions(model: Model, x: Floats) -> list[LengthsFit]:
    """With those that are joined set end to end."""
    parts: dict[str, list[LengthsFit]] = {}
    for each in data_fits(model, x)[1]:
        parts.setdefault(each.joined or each.name, []).append(each)
    keys = ("midpoints", "observed", "predicted")
    return [
        replace(own[0], name=name, **{k: np.hstack([getattr(p, k) for p in own]) for k in keys})  # type: ignore[arg-type]
        for name, own in parts.items()
    ]


def _mean_lengths(fit: LengthsFit) -> tuple[Floats, Floats, Floats]:
    """By year: the observed mean length, the expected one, and its standard error, all in mm."""
    expected = fit.predicted @ fit.midpoints
    variance = fit.predicted @ fit.midpoints**2 - expected**2
    return fit.observed @ fit.midpoints, expected, np.sqrt(variance / fit.sample_sizes)


def francis_multiplier(fit: LengthsFit) -> float:
    """What makes the residuals of mean length have a variance of 1 (Francis 2011, method TA1.8)."""
    observed, expected, error = _mean_lengths(fit)
    return float(1 / np.var((observed - expected) / error, ddof=1))


def _why_no_weight(model: Model, fit: LengthsFit) -> str | None:
    spec = model.spec.data[groups(model.spec.data)[fit.name][0]]
    if len(fit.years) < _FEWEST_FRANCIS_YEARS:
        return (
            f"it would rest on the variance of {len(fit.years)} residuals, and "
            f"{_FEWEST_FRANCIS_YEARS} years are needed"
        )
    if spec.log_multiplier and model.parameters.of(spec.log_multiplier).in_vector:
        return "the model estimates the multiplier of its sample sizes, which would undo one"
    return None


def _francis_caution(model: Model, name: str, finding: str, advice: str = "") -> Caution:
    key = f"model.data.{groups(model.spec.data)[name][0]}"
    return Caution("francis", finding, key, advice=advice)


def francis(fit: Fit, runner: Runner) -> Reweighting:
    """Reweight the length data and refit, until the weights settle."""
    model, end = fit.model, fit.best
    reasons = {each.name: _why_no_weight(model, each) for each in _compositions(model, end.x)}
    usable = [name for name, why in reasons.items() if not why]
    warnings = [
        _francis_caution(model, name, f"{name} gets no Francis weight, as {why}.")
        for name, why in reasons.items()
        if why
    ]
    if not usable:
        error = InputError(
            f"Francis reweighting needs lengths from {_FEWEST_FRANCIS_YEARS} years or more, with "
            "sample sizes that are not estimated. Omit --francis."
        )
        error.warnings = warnings
        raise error
    members = groups(model.spec.data)
    factors = dict.fromkeys(usable, 1.0)
    weights, refits, settled = [], [], False
    for done in range(_FRANCIS_ROUNDS + 1):
        runner.progress("Reweighting", done, _FRANCIS_ROUNDS)
        weights.append(
            {
                name: factor * model.spec.data[members[name][0]].weight
                for name, factor in factors.items()
            }
        )
        refits.append(summary_of(model, end))
        fits = [
            replace(f, sample_sizes=f.sample_sizes * factors[f.name])
            for f in _compositions(model, end.x)
            if f.name in usable
        ]
        changes = {each.name: francis_multiplier(each) for each in fits}
        settled = end.minimum and all(abs(x - 1) < _FRANCIS_SETTLED for x in changes.values())
        if settled or not end.minimum or done == _FRANCIS_ROUNDS:
            break
        factors = {name: factors[name] * change for name, change in changes.items()}
        data = {
            n: replace(o, weights=o.weights * factors.get(o.spec.joined or n, 1))
            for n, o in model.observations.items()
        }
        end = refit(fit.objective.on(data), end.x, guide(fit.best))
    means = {
        f.name: dict(zip(f.years, zip(*_mean_lengths(f), strict=True), strict=True)) for f in fits
    }
    for each in fits:
        first = model.observations[members[each.name][0]]
        of_data = weights[-1][each.name] * multiplier(model, first, end.x)
        if len(each.years) < _FEW_FRANCIS_YEARS and of_data > _LARGE_FRANCIS_FACTOR:
            finding = (
                f"the Francis weight of {each.name} makes its samples {of_data:.1f} times as "
                f"large as the data's, and rests on only {len(each.years)} residuals."
            )
            advice = "Do not adopt it without other evidence."
            warnings.append(_francis_caution(model, each.name, finding, advice=advice))
    return Reweighting(weights, refits, settled, means, warnings)
