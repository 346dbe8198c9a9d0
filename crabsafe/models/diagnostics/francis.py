"""Reweighting the compositions by how well their mean sizes are fitted (Francis 2011)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.errors import InputError
from crabsafe.models.diagnostics.data_fits import data_fits
from crabsafe.models.diagnostics.refits import summary_of
from crabsafe.models.estimation.descent import guide
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.optimize import refit
from crabsafe.models.likelihood.observations import Observations, groups
from crabsafe.models.model import Model
from crabsafe.results.diagnostics import Reweighting
from crabsafe.results.fits import LengthsFit
from crabsafe.runner import Runner
from crabsafe.series import Floats

_FRANCIS_ROUNDS = 10
_FRANCIS_SETTLED = 0.02
_FEWEST_FRANCIS_YEARS = 5  # a variance of fewer residuals is often several times too small
_FEW_FRANCIS_YEARS = 10
_LARGE_FRANCIS_FACTOR = 2


def _compositions(model: Model, x: Floats, data: Mapping[str, Observations]) -> list[LengthsFit]:
    """With those that are joined set end to end."""
    parts: dict[str, list[LengthsFit]] = {}
    for each in data_fits(model, x, reweighted=data)[1]:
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
    return fit.observed @ fit.midpoints, expected, np.sqrt(variance / fit.weighted_sample_sizes)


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
    model, end, data = fit.model, fit.best, fit.model.observations
    reasons = {each.name: _why_no_weight(model, each) for each in _compositions(model, end.x, data)}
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
        fits = [each for each in _compositions(model, end.x, data) if each.name in usable]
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
        of_data = float(np.mean(each.weighted_sample_sizes / each.input_sample_sizes))
        if len(each.years) < _FEW_FRANCIS_YEARS and of_data > _LARGE_FRANCIS_FACTOR:
            finding = (
                f"the Francis weight of {each.name} makes its samples {of_data:.1f} times as "
                f"large as the data's, and rests on only {len(each.years)} residuals."
            )
            advice = "Do not adopt it without other evidence."
            warnings.append(_francis_caution(model, each.name, finding, advice=advice))
    return Reweighting(weights, refits, settled, means, warnings)
