"""A model's years, bins, groups and seasons, with the inputs that it takes as known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.errors import InputError, SpecError
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.inputs.spec.schema.curve import CurveSpec
from crabsafe.inputs.spec.schema.fishing import Component
from crabsafe.inputs.spec.schema.model import SizeStructuredSpec
from crabsafe.inputs.spec.schema.population import Initial, Sex
from crabsafe.models.backend import Array
from crabsafe.models.population.year_rules import YearRules
from crabsafe.seasons import span
from crabsafe.series import Floats, Grid, Series
from crabsafe.stock import Stock
from crabsafe.units import weight_at_length


def by_year(values: Array) -> Array:
    """Yearly values, with axes added for sex, maturity and bin."""
    return values[..., None, None, None]


@dataclass(frozen=True)
class Calendar:
    """Seasons by their position. Crab are counted at a season's start, and molt at its end."""

    count: int
    pulses: frozenset[int]  # whose fishing is instantaneous
    growth: int
    recruitment: int
    mating: int


class Layout:
    """Its last year is the spec's season, which has a survey but no fishery yet."""

    def __init__(self, stock: Stock[SizeStructuredSpec]) -> None:
        self.stock = stock
        self.spec = spec = stock.spec.model
        self.faults = spec.faults
        self.conventions = spec.conventions
        self.rules = YearRules.of(spec)
        self.warnings: list[Caution] = []
        self.years = range(spec.first_year.year, stock.spec.season.year + 1)
        self.sexes = list(spec.sexes)
        self.length = np.array(
            spec.bins.midpoints if spec.bins else list((spec.stages or {}).values())
        )
        # A stage has only a mean length, so a length belongs to the stage that is nearest.
        between = [(low + high) / 2 for low, high in pairwise(self.length)]
        self.edges = np.array(spec.bins.breaks if spec.bins else [0, *between, np.inf])
        self.bins = list(spec.stages or (f"{x:g}" for x in self.length))
        self.shape = (len(self.sexes), len(spec.maturities), len(self.length))
        self._check_sizes()
        self._warn_of_shared_curves()
        self.weight = self._weights()  # t, of one unit of the model's numbers
        self.calendar = self._calendar()

    def sex(self, name: str) -> Sex:
        return next(sex for key, sex in self.spec.sexes.items() if key == name)

    def of_sex(self, *names: str) -> Floats:
        """1 for each of these sexes and 0 for the other, by sex, maturity and bin."""
        return np.array([[[float(sex in names)]] for sex in self.sexes])

    def as_immature(self, crab: Array) -> Array:
        """From crab by sex and bin, with an axis of maturity. The immature are its last."""
        return crab[..., None, :] * np.eye(self.shape[1])[-1][:, None]

    @property
    def males(self) -> Floats:
        """As `of_sex`. In a model of two areas, all crab are males."""
        return self.of_sex(*self.sexes) if self.spec.areas else self.of_sex("male")

    @property
    def labels(self) -> list[str]:
        """Of the sexes, or of the areas."""
        return [self.spec.label(sex) for sex in self.sexes]

    def bins_to(self, length: float | None) -> int:
        """How many bins there are up to the one that holds this length; by default, all."""
        if length is None:
            return len(self.length)
        return int(np.clip(np.searchsorted(self.edges, length, "right"), 1, len(self.length)))

    def season_of(self, data: Component) -> int:
        if seasons := self.spec.seasons:
            return seasons.names.index(data.season) if data.season else 0
        fleet = data.of if data.of in self.spec.fleets else self.spec.surveys[data.of].fleet
        return 1 + list(self.spec.fleets).index(fleet) if fleet else 0

    @property
    def season_names(self) -> list[str]:
        """A year of pulses has none."""
        return self.spec.seasons.names if self.spec.seasons else []

    @property
    def numbers_season(self) -> int:
        """At whose start the tables give the numbers at size."""
        name = self.spec.tables.numbers_season
        return self.season_names.index(name) if name else 0

    def positions(self, years: Sequence[int], key: str, allowed: range) -> Any:
        if outside := [year for year in years if year not in allowed]:
            raise SpecError(
                key, f"{span(outside)} is outside the model's {span(allowed)}. Change the years."
            )
        return np.array(years) - self.years[0]

    def held(self, key: str, columns: int = 1) -> Floats:
        """A table by year and column. Each row holds until the next, and the first before it."""
        data = self.stock.data[key]
        assert isinstance(data, Grid)
        if not (rows := data.rows):
            raise SpecError(key, "this has no values. Check the file and 'where'.")
        table = np.array(list(rows.values())).reshape(len(rows), -1)
        if table.shape[1] != columns:
            raise SpecError(
                key, f"this has {table.shape[1]} columns beside the year. It needs {columns}."
            )
        which = np.maximum(np.searchsorted(list(rows), self.years, "right") - 1, 0)
        return table[which if len(rows) > 1 else [0]]

    def refuse_rows(self, key: str, is_wrong: Callable[[Floats], object], rule: str) -> None:
        """Of a table or a series by year. Such a file gets a new row each year, so name the row."""
        data = self.stock.data[key]
        assert isinstance(data, Grid | Series)
        rows = data.rows if isinstance(data, Grid) else {y: (x,) for y, x in data.values.items()}
        used = [max((y for y in rows if y <= year), default=min(rows)) for year in self.years]
        for year in sorted(set(used)):
            if is_wrong(np.array(rows[year])):
                cells = ", ".join(f"{x:g}" for x in rows[year])
                raise InputError(
                    f"{data.places.get(year, key)}: {year} has {cells}, but {rule}. Correct it. "
                    f"({self.stock.place(key)})"
                )

    def yearly(self, key: str) -> Floats:
        """A series that must have a value in every year before the season."""
        series = self.stock.data[key]
        assert isinstance(series, Series)
        if absent := [year for year in self.years[:-1] if year not in series.values]:
            raise SpecError(
                key, f"{series.what_is_lacking(absent, span)}. Add it, or start the model later."
            )
        return np.array([series.values[year] for year in self.years[:-1]])

    def mortality_shares(self, fishery_time: float | None = None) -> Floats:
        """Of the year's natural mortality, by year and season. fishery_time: of pulses, years."""
        spec = self.spec
        if spec.seasons:
            key = "model.seasons.mortality_shares"
            given = spec.seasons.mortality_shares
            table = np.array([given]) if given else self.held(f"{key}_by_year", self.calendar.count)
            if not given:
                rule = "the shares of a year must sum to 1"
                self.refuse_rows(f"{key}_by_year", lambda row: abs(row.sum() - 1) > 1e-3, rule)
                pulses, rule = sorted(self.calendar.pulses), "an instantaneous season must have 0"
                self.refuse_rows(f"{key}_by_year", lambda row: row[pulses].any(), rule)
            if table.shape[1] != self.calendar.count or np.abs(table.sum(axis=1) - 1).max() > 1e-3:
                raise SpecError(key, "give a share for each season, and make them sum to 1.")
            if table[:, sorted(self.calendar.pulses)].any():
                raise SpecError(key, "an instantaneous season must have a share of 0.")
            return table
        assert spec.timing
        times = self._fishery_time() if fishery_time is None else np.array([fishery_time])
        table = np.zeros((len(times), self.calendar.count))
        table[:, 0] = times  # until the fishery
        table[:, -2] = spec.timing.mating - times
        table[:, -1] = 1 - spec.timing.mating
        return table

    def _fishery_time(self) -> Floats:
        assert self.spec.timing
        if self.spec.timing.fishery is not None:
            return np.array([self.spec.timing.fishery])
        key = "model.timing.fishery_by_year"
        if (times := self.yearly(key)).max() > 1:
            self.refuse_rows(key, lambda row: row[0] > 1, "a time must be in years, from 0 to 1")
        return np.append(times, times[-1])

    def _calendar(self) -> Calendar:
        if seasons := self.spec.seasons:
            at = seasons.names.index
            return Calendar(
                count=len(seasons.names),
                pulses=frozenset(map(at, seasons.instantaneous)),
                growth=at(seasons.growth),
                recruitment=at(seasons.recruitment),
                mating=at(seasons.mating),
            )
        # The wait for the fishery, a pulse for each fleet, the wait for mating, and the rest.
        assert self.spec.timing
        fleets = len(self.spec.fleets)
        last = fleets + 2
        molt = fleets if self.spec.timing.growth == "after-fishery" else last
        pulses = frozenset(range(1, fleets + 1))
        return Calendar(count=last + 1, pulses=pulses, growth=molt, recruitment=molt, mating=last)

    def _weights(self) -> Floats:
        tables = []
        for name, sex in self.spec.sexes.items():
            for maturity in self.spec.maturities:
                has_its_own = maturity == "immature" and sex.immature_weight
                key = "immature_weight" if has_its_own else "weight"
                given = getattr(sex, key)
                if not given.unit:
                    tables.append(weight_at_length(self.length, given.a, given.b)[None])
                    continue
                place = f"model.sexes.{name}.{key}.by_year"
                rows = [given.by_bin] if given.by_bin else self.held(place, len(self.length))
                tables.append(np.array(rows) * given.unit.size)
        weights = np.stack(np.broadcast_arrays(*tables), 1).reshape(-1, *self.shape)
        return weights * self.spec.numbers_unit.size

    def _warn_of_shared_curves(self) -> None:
        finding = "only a gear's curve can be the same as another, so this is 1 at every length."
        curves = [*walk(self.spec.sexes, "model.sexes"), *walk(self.spec.legal, "model.legal")]
        for key, block in curves:
            if isinstance(block, CurveSpec) and block.same_as:
                advice = "Give it a form, whose parameters may be the same as others."
                self.warnings.append(Caution("unused-setting", finding, key, advice=advice))

    def _check_sizes(self) -> None:
        n = len(self.length)
        for place, block in walk(self.spec, "model"):
            if isinstance(block, CurveSpec):
                if block.values and len(block.values) not in (1, n):
                    raise SpecError(place, f"give one value, or one for each of the {n} bins.")
                wrong = max(len(block.by_bin or ()), len(block.first_bins)) > n
            else:
                matrix = getattr(block, "matrix", None)
                if matrix and {len(matrix), *map(len, matrix)} != {n}:
                    raise SpecError(place, f"'matrix' must have {n} rows of {n} values.")
                by_bin = [getattr(block, key, None) for key in ("increments", "by_bin")]
                by_bin += block.log_numbers.values() if isinstance(block, Initial) else ()
                wrong = any(isinstance(each, list) and len(each) != n for each in by_bin)
            if wrong:
                raise SpecError(place, f"give one value for each of the {n} bins.")
