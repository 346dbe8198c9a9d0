"""A spec's parts, assembled into one model: its population and its predictions of the data."""

from collections.abc import Mapping

import numpy as np

from crabsafe.errors import SpecError
from crabsafe.inputs.schema.base import walk
from crabsafe.inputs.schema.model import Fleet, SizeStructuredSpec, Survey
from crabsafe.inputs.schema.parameter import CurveSpec
from crabsafe.models.backend import Array, keep_out_of_cache, stack
from crabsafe.models.curves import curve
from crabsafe.models.fleets import Gear
from crabsafe.models.growth import growth_matrix
from crabsafe.models.observations import Observations, observe
from crabsafe.models.parameters import Parameters, Values
from crabsafe.models.population import Population, Rates, run
from crabsafe.models.recruitment import recruit_shares
from crabsafe.seasons import span
from crabsafe.series import Floats
from crabsafe.stock import Data, Stock
from crabsafe.units import weight_at_length


def by_year(values: Array) -> Array:
    """Yearly values, with axes added for sex and bin."""
    return values[..., None, None]


class Model:
    """Its last year is the spec's season, which has a survey but no fishery yet."""

    def __init__(self, stock: Stock[SizeStructuredSpec], release: str = "") -> None:
        """release: the key of a fixed parameter to put in the vector, so that it can be varied."""
        self.stock, self.spec = stock, stock.spec.model
        spec = self.spec
        self.warnings: list[str] = []
        self.years = range(spec.first_year.year, stock.spec.season.year + 1)
        self.length = np.array(
            spec.bins.midpoints if spec.bins else list((spec.stages or {}).values())
        )
        self.bins = list(spec.stages or (f"{x:g}" for x in self.length))
        self.weight = np.array(
            [weight_at_length(self.length, s.weight.a, s.weight.b) for s in spec.sexes.values()]
        )
        self._check_sizes()
        self.observations = self.observe(stock.data, self.warnings)
        self.fishery_time = self._fishery_time()
        self.known_catch = self._known_catch()
        self.grows_before_mating = spec.timing.growth == "after-fishery"
        # Recruits who join at a year's end belong to the next year.
        self.recruit_years = self.years[0 if self.grows_before_mating else 1 :]
        self.fished = {
            name: self._fished_years(name) for name, fleet in spec.fleets.items() if fleet.f
        }
        own_years = {f"model.fleets.{name}.f": years for name, years in self.fished.items()}
        self.parameters = Parameters(
            stock.spec,
            self.years,
            {**own_years, "model.recruitment.numbers": self.recruit_years},
            self.bins,
            release,
        )
        if stock.spec.confidential:
            keep_out_of_cache()

    @property
    def revealing(self) -> str | None:
        """Why the results are not for publication, if they are not."""
        spec = self.stock.spec
        if years := set(spec.confidential) & set(self.years[:-1]):
            return (
                f"the confidential catch of {spec.season.span(years)} can be worked out from the "
                "model's estimates"
            )
        return None

    def data_key(self, component: str) -> str:
        return (
            f"model.data.{component}.{'series' if self.spec.data[component].series else 'lengths'}"
        )

    def observe(self, data: Mapping[str, Data], warnings: list[str]) -> dict[str, Observations]:
        return {
            name: observe(
                name,
                spec,
                data[self.data_key(name)],
                self.years[:-1] if self.spec.in_fishery(spec.of) else self.years,
                self.length,
                warnings,
            )
            for name, spec in self.spec.data.items()
        }

    def of_sex(self, *names: str) -> Floats:
        """1 for each of these sexes and 0 for the other, by sex and bin."""
        return np.array([[float(sex in names)] for sex in self.spec.sexes])

    def curve(self, spec: CurveSpec, value: Values) -> Array:
        return curve(spec, value, self.length)[..., None, :]

    def biomass(self, numbers: Array) -> Array:
        return (numbers * self.weight).sum(axis=(-2, -1))

    def recruits(self, numbers: Array, value: Values) -> Array:
        shares = recruit_shares(self.spec.recruitment, value, self.length)
        return by_year(numbers) * shares[..., None, :]

    def rates(self, value: Values) -> Rates:
        spec, sexes = self.spec, self.spec.sexes.values()
        numbers = value(spec.recruitment.numbers)
        if not self.grows_before_mating:
            numbers = numbers @ np.eye(len(self.years), k=-1)
        gears = {name: self._gear(fleet, value) for name, fleet in spec.fleets.items()}
        return Rates(
            natural_mortality=by_year(value(self.stock.spec.natural_mortality)),
            fishery_time=by_year(self.fishery_time),
            mating_time=spec.timing.mating,
            grows_before_mating=self.grows_before_mating,
            molting=stack([curve(sex.molting, value, self.length) for sex in sexes], -2),
            growth=stack([growth_matrix(sex.growth, value, self.length) for sex in sexes], -3),
            recruits=self.recruits(numbers, value),
            gears=gears,
            mature_weight=self.curve(spec.sexes["male"].maturity, value)
            * self.weight
            * self.of_sex("male"),
        )

    def _gear(self, fleet: Fleet, value: Values) -> Gear:
        f = (self.spec.fleets[fleet.follows] if fleet.follows else fleet).f
        return Gear(
            f=by_year(fleet.f_factor * value(f) if f else np.zeros(1)),
            curve=self.curve(fleet.selectivity, value),
            sexes=self.of_sex(*fleet.sexes),
            retention=self.curve(fleet.retention, value) * self.of_sex("male")
            if fleet.retention
            else 0.0,
            availability=by_year(value(fleet.availability)),
            handling_mortality=fleet.handling_mortality,
        )

    def population(self, value: Values) -> Population:
        empty = np.zeros(len(self.length))
        initial = [
            value(s.initial_numbers) if s.initial_numbers else empty
            for s in self.spec.sexes.values()
        ]
        return run(self.rates(value), stack(initial, -2), len(self.years), self.known_catch)

    def past_mmb(self, x: Floats, season: int | None = None) -> dict[int, float]:
        """MMB at mating, t, in each year before the season."""
        mmb = self.population(self.parameters.values(x)).mmb.tolist()
        return dict(zip(range(self.years[0], season or self.years[-1]), mmb, strict=False))

    def predictions(self, x: Floats) -> dict[str, Floats]:
        value = self.parameters.values(x)
        population = self.population(value)
        return {
            name: self.predict(data, population, value) for name, data in self.observations.items()
        }

    def predict(self, data: Observations, population: Population, value: Values) -> Array:
        """What the model expects in each row of `data`."""
        spec = data.spec
        if spec.catch:
            numbers = population.catch(spec.of, spec.catch)
        else:
            survey = self.spec.surveys[spec.of]
            numbers = self._selected(survey, population, value)
            if spec.series:
                numbers = numbers * by_year(value(survey.q))
        if spec.shell:
            old = population.old_shell_share
            numbers = numbers * (old if spec.shell == "old" else 1 - old)
        if spec.series and spec.series.unit.kind == "weight":
            numbers = numbers * self.weight
        rows = slice(data.years[0] - self.years[0], data.years[-1] - self.years[0] + 1)
        numbers = (
            numbers[rows, list(self.spec.sexes).index(spec.sex)]
            if spec.sex
            else numbers[rows].sum(axis=1)
        )
        if spec.series:
            return spec.constant + (
                numbers[:, self.bins.index(spec.stage)] if spec.stage else numbers.sum(axis=1)
            )
        numbers = numbers if data.pooling is None else numbers @ data.pooling
        return numbers / (numbers.sum(axis=1, keepdims=True) + 1e-30)

    def _selected(self, survey: Survey, population: Population, value: Values) -> Array:
        """The numbers that an index is proportional to."""
        gears = population.rates.gears
        if survey.selectivity:
            return population.numbers * self.curve(survey.selectivity, value)
        if not survey.fleet:
            return population.numbers * gears[survey.selectivity_of or ""].selectivity
        gear = gears[survey.fleet]
        midway = population.at_fishery[survey.fleet] * (1 + gear.survival) / 2
        return (
            midway
            * gear.selectivity
            * (gear.retention if survey.fleet == self.spec.directed else 1)
        )

    def _fished_years(self, fleet: str) -> list[int]:
        """The years in which the fleet has an F: those of the spec, else those with a catch."""
        f = self.spec.fleets[fleet].f
        if f and f.years:
            return list(f.years)
        caught = [
            self.stock.series(f"model.data.{name}.series")
            for name, data in self.spec.data.items()
            if data.series and data.of == fleet
        ]
        known = {y for series in caught for y in series.values if y in self.years[:-1]}
        years = sorted(y for y in known if any(series.values.get(y) for series in caught))
        if not years:
            raise SpecError(
                f"model.fleets.{fleet}.f",
                "no catch series is of this fleet. Add one, or give 'years'.",
            )
        if unknown := set(range(years[0], self.years[-1])) - known:
            self.warnings.append(
                f"model.fleets.{fleet}: there is no catch for {span(unknown)}, so F is 0 there. "
                "To estimate it, name the years in f.years."
            )
        return years

    def _yearly(self, key: str) -> Floats:
        """A series that must have a value in every year before the season."""
        series = self.stock.series(key)
        if absent := [year for year in self.years[:-1] if year not in series.values]:
            raise SpecError(
                key, f"there is no value for {span(absent)}. Add it, or start the model later."
            )
        return np.array([series.values[year] for year in self.years[:-1]])

    def _fishery_time(self) -> Floats:
        timing = self.spec.timing
        if timing.fishery is not None:
            return np.array([timing.fishery])
        times = self._yearly("model.timing.fishery_by_year")
        if times.max() > 1:
            raise SpecError(
                "model.timing.fishery_by_year", "each time must be in years, from 0 to 1."
            )
        return np.append(times, times[-1])

    def _known_catch(self) -> Floats | None:
        if not self.spec.fleets[self.spec.directed].known_catch:
            return None
        return by_year(
            np.append(self._yearly(f"model.fleets.{self.spec.directed}.known_catch"), 0.0)
        )

    def _check_sizes(self) -> None:
        n = len(self.length)
        for place, block in walk(self.spec, "model"):
            values, matrix = getattr(block, "values", None), getattr(block, "matrix", None)
            if isinstance(values, list) and len(values) not in (1, n):
                raise SpecError(place, f"give one value, or one for each of the {n} bins.")
            if matrix and {len(matrix), *map(len, matrix)} != {n}:
                raise SpecError(place, f"'matrix' must have {n} rows of {n} values.")
