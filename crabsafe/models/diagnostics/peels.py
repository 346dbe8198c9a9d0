"""The assessment as it would have stood in each earlier season (Mohn 1999)."""

from dataclasses import replace

import numpy as np

from crabsafe.errors import InputError
from crabsafe.models.estimation.descent import Basin, Optimum, guide
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import curved, optimize, refit
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.estimation.uncertainty import slopes, stepped
from crabsafe.models.model import RECRUIT_DEVIATIONS, Model
from crabsafe.models.outlook.reference_points import batches, limits_at
from crabsafe.models.population.recruitment import recruit_numbers
from crabsafe.results.diagnostics import Peel, Retrospective
from crabsafe.results.fits import SAME_OPTIMUM
from crabsafe.runner import Runner
from crabsafe.series import Floats
from crabsafe.units import Weight


def retrospective(fit: Fit, peels: int, runner: Runner) -> Retrospective:
    model, inverse = fit.model, guide(fit.best)
    if peels > len(model.years) - 3:
        raise InputError(
            f"The model's years allow at most {len(model.years) - 3} peels. Lower --peels."
        )

    def peel(season: int) -> tuple[Peel, Optimum]:
        best, *others = _optima(fit.objective.on(last_year=season), fit.best.x, inverse)
        if not best.minimum:
            return Peel(season - 1, None), best
        outcome = limits_at(model, best.x[None], model.years[-1] - season)
        found = Peel(
            year=season - 1,
            mmb=model.past_mmb(best.x, season),
            ofl=Weight(outcome.ofl[0]),
            recruits=_recruits(model, best.x, season),
            objective=best.objective,
            other_objective=others[0].objective if others else None,
        )
        return found, best

    seasons = [model.years[-1] - k for k in range(1, peels + 1)]
    key = fit.objective.key(fit.best.x, model.stock.near_optimum)
    ends = replicate(peel, seasons, runner, "Peels", key)
    found = Retrospective(
        full=model.past_mmb(fit.best.x),
        peels=[each for each, _ in ends],
        recruits=_recruits(model, fit.best.x, model.years[-1]),
    )
    if found.failed or found.is_usual:  # it is not needed then, and costs a Hessian for each peel
        return found
    by_season = {each.year + 1: end for each, end in ends}
    return replace(found, rho_se=_rho_se(fit, by_season, runner, key))


def _optima(objective: Objective, full_fit: Floats, inverse: Floats) -> list[Optimum]:
    """From the full fit, and from the spec's starts. Both if they differ, the better first."""
    model = objective.model
    near = refit(objective, _without_later_recruits(objective, full_fit), inverse)
    afresh = optimize(
        objective,
        _without_later_recruits(objective, model.parameters.start),
        phases=not model.stock.near_optimum,
        known=Basin.of(near, inverse, objective.free) if near.minimum else None,
    )
    if not (near.minimum and afresh.minimum):
        return [afresh if afresh.minimum else near]
    if abs(near.objective - afresh.objective) < SAME_OPTIMUM:
        return [near]
    return sorted([near, afresh], key=lambda end: end.objective)


def _without_later_recruits(objective: Objective, x: Floats) -> Floats:
    """Recruitment has no deviations in the years that a peel can't see."""
    x = x.copy()
    for slot in objective.model.parameters.free:
        if slot.is_a(*RECRUIT_DEVIATIONS):
            x[slot.where] *= objective.free[slot.where]
    return x


def _recruits(model: Model, x: Floats, season: int) -> dict[int, float]:
    crab = recruit_numbers(model.parameters.values(x), model).sum(axis=-1)
    crab = crab * model.spec.numbers_unit.size * np.ones(len(model.years))
    return {y: float(crab[y - model.years[0]]) for y in model.recruit_years if y < season}


def _rho_se(fit: Fit, ends: dict[int, Optimum], runner: Runner, key: str) -> float:
    """How far Mohn's rho strays from 0 in a model that is right. ends: by season, the last first.

    Later data then revise an estimate by as much variance as they remove from it.
    Two peels' revisions share the data that both lack, which are those that the later one lacks.
    """
    last_years = [season - 1 for season in ends]

    def of_peel(season: int) -> Floats:
        objective = fit.objective.on(last_year=season)
        return _covariance_of_log_mmb(
            Fit(objective, curved(objective, ends[season]), [], 0), last_years
        )

    of_peels = replicate(
        of_peel, list(ends), runner, "Errors of peels", key and f"{key} {len(ends)}"
    )
    full = _covariance_of_log_mmb(fit, last_years)
    count = len(ends)
    total = sum((of_peels[min(j, k)] - full)[j, k] for j in range(count) for k in range(count))
    return float(np.sqrt(max(total, 0)) / count)


def _covariance_of_log_mmb(fit: Fit, years: list[int]) -> Floats:
    model, inside = fit.model, fit.best.inside
    mmb = [
        model.population(model.parameters.values(batch)).mmb * np.ones((len(batch), 1))
        for batch in batches(model, stepped(fit.best.x, inside))
    ]
    each = slopes(np.log(np.vstack(mmb)[:, np.array(years) - model.years[0]]))
    return each.T @ fit.covariance[np.ix_(inside, inside)] @ each
