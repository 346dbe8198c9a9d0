"""The data that a batch of true stocks give, year by year."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import sqrt
from typing import NamedTuple

import numpy as np

from crabsafe.inputs.spec.schema.evaluation import SamplingSpec
from crabsafe.inputs.spec.schema.harvest import Abundance
from crabsafe.models.backend import Array
from crabsafe.models.evaluation.programme import LEAST_F, Collection
from crabsafe.models.likelihood.observations import compared_bins
from crabsafe.models.likelihood.sampling import Sampler
from crabsafe.models.model import Model
from crabsafe.models.outlook.paths import Future, Now
from crabsafe.models.population.fishing import Gear, Part
from crabsafe.models.population.year import CRAB, Population, mean_over
from crabsafe.models.streams import Stream, stream
from crabsafe.series import Floats, Lengths, Series, log_variance

# The new rows of one replicate, by the key of the model's data or by one of the names below.
Rows = dict[str, Series | Lengths]
LANDED, LANDED_CRAB, DEAD_BYCATCH = "landed", "landed crab", "dead bycatch"  # known exactly
OTHER_SURVEY = "survey"


class OtherSurvey(NamedTuple):
    """One that an assessment rests on, and that the true model does not fit."""

    recent: dict[int, float]  # its latest estimates, t
    cv: float
    crab: Abundance  # that it counts
    every: int
    settings: SamplingSpec


def index_of(expected: Floats, last: Floats, years_on: int, settings: SamplingSpec) -> Floats:
    """q x B^b, with the q at which it goes on unbroken from its last real row.

    expected, last: what a survey in proportion to the stock would see, now and in that row's year.
    """
    q = settings.q_factor * (1 + settings.q_drift) ** years_on
    return q * last * (expected / last) ** settings.exponent


def empty_rows(model: Model, programme: Sequence[Collection]) -> Rows:
    rows: Rows = {key: Series({}) for key in (LANDED, LANDED_CRAB, DEAD_BYCATCH, OTHER_SURVEY)}
    for key in (model.data_key(name) for each in programme for name in each.members):
        real = model.stock.data[key]
        rows[key] = Lengths(real.midpoints, {}, {}) if isinstance(real, Lengths) else Series({})
    return rows


def every_row(model: Model, programme: Sequence[Collection], years: range) -> Rows:
    """All that could come in these years, with values that only hold their places."""
    rows = empty_rows(model, programme)
    for each in programme:
        for year in filter(each.is_due, years):
            for name in each.members:
                match rows[model.data_key(name)]:
                    case Series() as series:
                        series.values[year], series.cvs[year] = 1.0, each.cv
                    case Lengths() as lengths:
                        bins = len(lengths.midpoints)
                        lengths.shares[year], lengths.sample_sizes[year] = (1 / bins,) * bins, 1.0
    rows[LANDED_CRAB] = Series(dict.fromkeys(years, 0.0))
    return rows


class Monitoring:
    """Noise is drawn by replicate, year and series, so every strategy meets the same."""

    def __init__(
        self,
        future: Future,
        programme: Sequence[Collection],
        other: OtherSurvey | None,
        replicates: range,
        seed: int,
    ) -> None:
        model = future.outlook.model
        assert isinstance(model, Model)
        self.model, self.future, self.outlook = model, future, future.outlook
        self.programme, self.other = programme, other
        self.replicates, self.seed = replicates, seed
        self.rows = [empty_rows(model, programme) for _ in replicates]
        # By key, the latest index over what a faultless survey would have seen.
        self.errors: dict[str, Floats] = {}
        self.samplers = {name: self._sampler(name) for each in programme for name in each.members}
        lengths = (x for x in self.samplers if isinstance(self.rows[0][model.data_key(x)], Lengths))
        self.to_data = {name: self._to_data(name) for name in lengths}
        self.surveys = {name: self._last_gear(name) for name in model.spec.surveys}
        indices = (x.name for x in programme if x.is_index)
        self.last = {name: self._expected(name, self.outlook.past).sum(-1) for name in indices}
        self.old_shell: Array = None

    def _sampler(self, name: str) -> Sampler:
        """Of one row, like the last real one. A population of one year stands for any year."""
        data = self.model.observations[name]
        return Sampler(self.model, {name: replace(data, years=data.years[-1:])})

    def _last_gear(self, survey: str) -> Gear:
        gear = self.outlook.past.rates.gears[survey]
        last = [self.outlook.season.now - self.model.spec.in_fishery(survey)]
        selectivity, retention = mean_over(gear.selectivity, last), mean_over(gear.retention, last)
        return replace(gear, selectivity=selectivity, retention=retention)

    def _expected(self, name: str, population: Population) -> Floats:
        """By draw and bin."""
        sampler, value = self.samplers[name], self.outlook.season.value
        pieces = (
            sampler.numbers(population, value) * sampler.multipliers(population, value)[..., None]
        )
        return pieces.sum(axis=-2) * self.outlook.ones[:, None]

    def _noise(self, replicate: int, year: int, name: str) -> np.random.Generator:
        return stream(self.seed, Stream.MONITORING, replicate, year, zlib.crc32(name.encode()))

    def _lognormal(self, year: int, name: str, variance: float) -> Floats:
        """With a mean of 1."""
        scores = np.array([self._noise(i, year, name).standard_normal() for i in self.replicates])
        return np.exp(sqrt(variance) * scores - variance / 2)

    def _add(self, key: str, year: int, values: Floats, cv: float | None = None) -> None:
        for rows, value in zip(self.rows, values.tolist(), strict=True):
            series = rows[key]
            assert isinstance(series, Series)
            if not np.isnan(value):
                series.values[year] = value
                series.cvs.update({year: cv} if cv else {})

    def at_year_start(self, now: Now) -> None:
        """The surveys that come before the assessment. The coming season has its real ones."""
        self.old_shell = self.future.old_shell[..., 0, :, :, :]
        if now.year > self.model.years[-1]:
            unfished = Population(now.season.fished(0 * self.outlook.ones, 0.0), now.numbers)
            self._sample(now.year, unfished, at_year_start=True)
            if self.other and (now.year - max(self.other.recent)) % self.other.every == 0:
                self._sample_other(self.other, now)

    def after_fishing(self, year: int, fished: Population) -> None:
        self._sample(year, fished, at_year_start=False)
        landed, dead = (self.outlook.total(fished, part) for part in (Part.LANDED, Part.DEAD))
        crab: Array = sum(fished.catch(x, Part.LANDED).sum(axis=CRAB) for x in fished.rates.gears)
        self._add(LANDED, year, landed)
        self._add(DEAD_BYCATCH, year, np.maximum(dead - landed, 0))
        self._add(LANDED_CRAB, year, crab[..., 0] * self.model.spec.numbers_unit.size)

    def _sample(self, year: int, population: Population, at_year_start: bool) -> None:
        rates = replace(population.rates, gears=population.rates.gears | self.surveys)
        population = Population(rates, population.numbers, self.old_shell)
        for each in self.programme:
            if each.at_year_start == at_year_start and each.is_due(year):
                is_open = self._is_open(each, population)
                series = self.model.spec.data[each.members[0]].series
                sample: Callable[..., None] = self._series if series else self._lengths
                sample(each, year, population, is_open)

    def _is_open(self, each: Collection, population: Population) -> Array:
        """By draw."""
        if not each.fleet:
            return self.outlook.ones > 0
        spec, by_season = (
            self.model.spec.data[each.members[0]],
            population.rates.gears[each.fleet].f,
        )
        rates = (
            [by_season.get(self.model.season_of(spec), 0.0)] if spec.catch else by_season.values()
        )
        f = sum(rates) + np.zeros((len(self.replicates), 1, 1, 1, 1))
        return f.max(axis=(1, *CRAB)) > LEAST_F

    def _series(self, each: Collection, year: int, population: Population, is_open: Array) -> None:
        key, expected = (
            self.model.data_key(each.name),
            self._expected(each.name, population).sum(-1),
        )
        error, if_closed = self._lognormal(year, each.name, each.variance), 0.0
        if each.is_index:
            years_on = year - self.model.years[-1]
            error *= index_of(expected, self.last[each.name], years_on, each.settings) / expected
            self.errors[key], if_closed = error, np.nan
        elif self.model.spec.zero_catch_is_fished:  # where a row of 0 would be given an F
            if_closed = np.nan
        self._add(key, year, np.where(is_open, expected * error, if_closed), each.cv)

    def _lengths(self, each: Collection, year: int, population: Population, is_open: Array) -> None:
        parts = [self._expected(name, population) @ self.to_data[name] for name in each.members]
        crab = np.maximum(np.hstack(parts), 0)
        for i in np.flatnonzero(is_open & (crab.sum(axis=1) > 0)):
            shares = crab[[i]] / crab[i].sum()
            if each.samples:
                shares = each.samples.drawn(
                    shares, self._noise(self.replicates[i], year, each.name)
                )
            ends = np.cumsum([part.shape[1] for part in parts])[:-1]
            for name, own in zip(each.members, np.split(shares[0], ends), strict=True):
                lengths, spec = self.rows[i][self.model.data_key(name)], self.model.spec.data[name]
                assert isinstance(lengths, Lengths)
                if total := float(own.sum()):  # each has the part of the sample that fell to it
                    lengths.shares[year] = tuple((own / total).tolist())
                    lengths.sample_sizes[year] = total * each.sample_size
                    if (spec.joined_by or self.model.conventions.joined_by) == "counts":
                        lengths.totals[year] = total

    def _to_data(self, name: str) -> Floats:
        """From the model's bins to those of the file. Finer ones share a bin's crab evenly."""
        key = self.model.data_key(name)
        lengths = self.rows[0][key]
        assert isinstance(lengths, Lengths)
        spec, midpoints = self.model.spec.data[name], np.array(lengths.midpoints)
        compared, from_data, columns = compared_bins(key, spec, midpoints, self.model, [])
        return np.eye(len(compared))[columns] @ (from_data / from_data.sum(axis=0)).T

    def _sample_other(self, other: OtherSurvey, now: Now) -> None:
        """Its q is the mean ratio of its latest estimates to the true biomass."""
        true = np.array([self.future.past(other.crab, year)[1] for year in other.recent])
        q = np.exp(np.log(np.array([*other.recent.values()])[:, None] / true).mean(axis=0))
        expected, factor = q * now.count(other.crab, now.year)[1], other.settings.cv_factor
        seen = index_of(expected, q * true[-1], now.year - self.model.years[-1], other.settings)
        seen *= self._lognormal(now.year, OTHER_SURVEY, log_variance(factor * other.cv))
        self.errors[OTHER_SURVEY] = seen / expected
        self._add(OTHER_SURVEY, now.year, seen, other.cv * (factor or 1))
