"""How well the model would have predicted each year's indices and mean sizes, a year ahead.

Nothing here may come from later data but that year's catch. So no refit starts from the full fit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import stdtr

from crabsafe.errors import InputError
from crabsafe.inputs.spec.schema.parameter import YEARLY_F, Change, ParameterRole
from crabsafe.models.diagnostics.trends import trends
from crabsafe.models.estimation.descent import Optimum, descend, guide
from crabsafe.models.estimation.objective import Mask, Objective
from crabsafe.models.estimation.optimize import optimize, refit
from crabsafe.models.estimation.replicates import once, replicate
from crabsafe.models.likelihood.series import seen
from crabsafe.models.model import RECRUIT_DEVIATIONS, Model
from crabsafe.models.parameters import Slot
from crabsafe.results.diagnostics import Hindcast, Prediction, Skill
from crabsafe.runner import Runner, cores
from crabsafe.series import Floats

_NO_EFFECT = {"add": 0.0, "factor": 1.0, "log-factor": 0.0, "power": 1.0, "log-power": 0.0}


def hindcast(whole: Objective, peels: int, runner: Runner) -> Hindcast:
    model = whole.model
    if peels > len(model.years) - 3:
        raise InputError(f"The model's years allow at most {len(model.years) - 3} hindcasts.")
    seasons = list(range(model.years[-1] - peels, model.years[-1]))
    earliest = replace(whole.on(last_year=seasons[0]), threads=cores(runner))
    start = _unknown_as_usual(model, model.parameters.start, earliest.free, seasons[0])
    phases = not model.stock.near_optimum
    first = once(
        earliest.key("hindcast", phases), partial(optimize, earliest, start, phases), runner
    )

    def predict(season: int) -> Floats | None:
        known, end = whole.on(last_year=season), first
        if season > seasons[0]:
            x = _unknown_as_usual(model, first.x, earliest.free, seasons[0])
            end = refit(known, x, guide(first)) if first.minimum else optimize(known, x)
        return _with_next_catch(whole, known, end, season) if end.minimum else None

    found = replicate(predict, seasons, runner, "Hindcasts", whole.key(first.x))
    vectors = {season: x for season, x in zip(seasons, found, strict=True) if x is not None}
    skills = list(_skills(model, vectors))
    return Hindcast(peels, peels - len(vectors), skills, dict(_chances(skills)))


def _chances(skills: Sequence[Skill]) -> Iterator[tuple[str, float]]:
    """A one-sided paired t test. The series of one year err together, so each year counts once."""
    excess: dict[str, dict[int, float]] = {}
    for skill in skills:
        by_year = excess.setdefault(skill.kind, {})
        for each in skill.predictions:
            own, naive = (abs(np.log(x / each.observed)) for x in (each.predicted, each.previous))
            by_year[each.year] = by_year.get(each.year, 0.0) + own - naive
    for kind, by_year in excess.items():
        values = np.array(list(by_year.values()))
        if len(values) > 1:
            t = values.mean() / (values.std(ddof=1) + 1e-100) * len(values) ** 0.5
            yield kind, float(stdtr(len(values) - 1, -t))


def _unknown_as_usual(model: Model, x: Floats, known: Mask, season: int) -> Floats:
    """Later years have no deviation, and otherwise go on as the last that is known."""
    parameters, x = model.parameters, x.copy()
    for slot in parameters.free:
        own, later = x[slot.where], ~known[slot.where]
        if not later.any():
            continue
        if slot.is_a(*RECRUIT_DEVIATIONS):
            own[later] = 0
        elif isinstance(slot.spec, Change) and (later.all() or slot.spec.yearly):
            usual = _unchanged(model, slot, x, season)
            own[later] = np.log(max(usual, 1e-300)) if slot.logged else usual
        elif not later.all():
            own[later] = own[~later][-1]
    return x


def _unchanged(model: Model, slot: Slot, x: Floats, season: int) -> float:
    """The value of a change that leaves things as they were."""
    assert isinstance(slot.spec, Change)
    if slot.spec.effect != "value":
        return 0.0 if slot.spec.covariate else _NO_EFFECT[slot.spec.effect]
    changed = [x for x in model.parameters.all if any(slot.spec is each for each in x.spec.changes)]
    if not changed:
        return float(slot.start[0])
    by_year = model.parameters.values(x)(changed[0].spec)
    return float(by_year[min(season - 1 - model.years[0], len(by_year) - 1)])


def _with_next_catch(whole: Objective, known: Objective, end: Optimum, season: int) -> Floats:
    """The parameters for the year ahead: mean recruitment, and the F that takes its catch."""
    model, parameters = whole.model, whole.model.parameters
    x = _unknown_as_usual(model, end.x, known.free, season)
    for slot in parameters.free:
        if slot.is_a(ParameterRole.RECRUITS, ParameterRole.RECRUIT_DEVIATIONS):
            own, past = x[slot.where], known.free[slot.where]
            later = ~past & (np.array(slot.first_years) >= season)
            is_log = slot.logged or slot.is_a(ParameterRole.RECRUIT_DEVIATIONS)
            own[later] = np.log(np.exp(own[past]).mean()) if is_log else own[past].mean()
    catches = {
        name: data if data.spec.catch else replace(data, weights=0 * data.weights)
        for name, data in model.observations.items()
    }
    ahead = whole.on(catches, season + 1)
    arrays = known.arrays | {k: x for k, x in ahead.arrays.items() if k in ("series", "counted")}
    is_f = np.array([bool(slot.roles & YEARLY_F) for slot in parameters.owners])
    if not (free := ahead.free & ~known.free & is_f).any():
        return x
    return descend(replace(ahead, arrays=arrays), x, free, parameters.low, parameters.high).x


def _skills(model: Model, vectors: dict[int, Floats]) -> Iterator[Skill]:
    predictions: dict[tuple[str, str], list[Prediction]] = {}
    for season, x in vectors.items():
        for trend in trends(model, x):
            data = model.observations[trend.name]
            new = seen(data, model, season + 1) > seen(data, model, season)
            for i, year in enumerate(trend.years):
                if i and new[data.years.index(year)]:
                    predictions.setdefault((trend.name, trend.kind), []).append(
                        Prediction(
                            year, trend.observed[i], trend.predicted[i], trend.observed[i - 1]
                        )
                    )
    for name in model.observations:
        yield from (Skill(*key, rows) for key, rows in predictions.items() if key[0] == name)
