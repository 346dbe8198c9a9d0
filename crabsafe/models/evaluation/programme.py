"""Which of a model's data go on being collected, how often, and how precisely."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from crabsafe.inputs.spec.schema.evaluation import SamplingSpec
from crabsafe.models.diagnostics.variances import Samples, log_variances, samples
from crabsafe.models.likelihood.observations import Observations, groups
from crabsafe.models.model import Model
from crabsafe.models.outlook.season import SeasonAhead
from crabsafe.models.population.year import Population
from crabsafe.series import Floats, Lengths, Series

LEAST_F = 1e-8  # below which a fleet counts as closed
_RECENT_ROWS = 5


@dataclass(frozen=True)
class Collection:
    """A series, or the compositions that are sampled together."""

    name: str
    members: tuple[str, ...]  # the model's components
    last_year: int  # of its real rows, whose catchability and timing go on
    every: int  # years
    at_year_start: bool  # or else an assessment has it only a year later
    fleet: str | None  # that must be open
    settings: SamplingSpec
    is_index: bool
    # Of a series: the CV that a row states, and the true variance of its logarithm.
    cv: float = 0.0
    variance: float = 0.0
    # Of compositions: the sample size that a row states, and how the crab are truly drawn.
    sample_size: float = 0.0
    samples: Samples | None = None

    def is_due(self, year: int) -> bool:
        return year > self.last_year and (year - self.last_year) % self.every == 0


def _fleet_of(model: Model, name: str) -> str | None:
    """The one whose fishing a component samples."""
    gear = model.spec.data[name].of
    if model.spec.at_year_start(model.spec.data[name]):
        return None
    return model.spec.fleet_of(gear)


def programme(
    model: Model, x: Floats, sampling: Mapping[str, SamplingSpec], intervals: Mapping[str, int]
) -> list[Collection]:
    """x: the estimates. intervals: by key, the years between the rows of surveys that still run."""
    value = model.parameters.values(x[None])
    past = model.population(value)
    season = SeasonAhead(model, value, past.rates)
    last_years = {name: _last_year(model, name) for name in model.spec.data}
    series = {name: [name] for name, spec in model.spec.data.items() if spec.series}
    found = []
    for name, members in (series | groups(model.spec.data)).items():
        spec, last_year = model.spec.data[members[0]], max(last_years[x] for x in members)
        key, fleet = model.data_key(members[0]), _fleet_of(model, members[0])
        named = (sampling[each] for each in (name, *members, spec.of) if each in sampling)
        settings = next(named, SamplingSpec())
        if fleet:
            # Such data pause while their fishery is closed, and may come a year late.
            fishes = fleet in season.directed or np.max(season.recent_f[fleet]) > LEAST_F
            running = fishes and last_year >= _last_open(model, past, fleet) - 1
            every = 1 if spec.series and spec.catch else settings.every or 1
        else:
            # One that has lapsed starts again if it is told how often to.
            of_gear = (last_years[x] for x, data in model.spec.data.items() if data.of == spec.of)
            running = key in intervals or bool(settings.every and last_year == max(of_gear))
            every = settings.every or intervals.get(key, 1)
        ended = model.stock.block(key).ended
        if running and not (ended and ended.year >= last_year):
            found.append(
                Collection(
                    name,
                    tuple(members),
                    last_year=last_year,
                    every=every,
                    at_year_start=model.spec.at_year_start(spec),
                    fleet=fleet,
                    settings=settings,
                    is_index=bool(spec.series and not spec.catch),
                    **_precision(model, x, members, settings.cv_factor),
                )
            )
    return found


def _last_year(model: Model, name: str) -> int:
    """With a row that the spec's own assessment has, even one of no catch."""
    data, real = model.observations[name], model.stock.data[model.data_key(name)]
    due = model.years[-1] - (not model.spec.at_year_start(data.spec))
    closed = real.values if isinstance(real, Series) else ()
    return max(year for year in (*data.years, *closed) if year <= due)


def _last_open(model: Model, past: Population, fleet: str) -> int:
    """The last year in which it landed crab; or, if it lands none, in which it had an F."""
    of_fleet = (data for data in model.observations.values() if data.spec.of == fleet)
    if landed := [x.years[-1] for x in of_fleet if x.spec.series and x.spec.catch == "retained"]:
        return max(landed)
    f = sum(np.max(rate, axis=(-3, -2, -1)) for rate in past.rates.gears[fleet].f.values())
    fished = np.ravel(f * np.ones(len(model.years)))[:-1] > LEAST_F
    return model.years[np.flatnonzero(fished).max(initial=0)]


def _typical_row(data: Observations) -> int:
    """Of the latest few, that of middling precision."""
    recent = np.flatnonzero(data.information > 0)[-_RECENT_ROWS:]
    return int(recent[np.argsort(data.information[recent], kind="stable")[len(recent) // 2]])


def _precision(model: Model, x: Floats, members: list[str], cv_factor: float) -> dict[str, Any]:
    """With a factor of 0 the data are exact, and their rows state the usual precision."""
    first = model.observations[members[0]]
    row = _typical_row(first)
    year, stated = first.years[row], cv_factor or 1.0
    if first.spec.series:
        cv = model.stock.series(model.data_key(members[0])).cvs.get(year) or first.spec.zero_cv
        usual = np.expm1(log_variances(model, first, x)[row])
        return {"cv": stated * (cv or 0.0), "variance": float(np.log1p(cv_factor**2 * usual))}
    real = (model.stock.data[model.data_key(name)] for name in members)
    size = sum(each.sample_sizes.get(year, 0.0) for each in real if isinstance(each, Lengths))
    usual = samples(model, first, x).of(np.array([row]))
    drawn = Samples(*(n if n is None else n / stated**2 for n in (usual.crab, usual.concentration)))
    return {"sample_size": size / stated**2, "samples": drawn if cv_factor else None}
