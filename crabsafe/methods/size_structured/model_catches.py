"""A model's own data as a record of catch: what each fleet kept, and the discards that died."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.fishing import Component
from crabsafe.methods.steps.catches import Catches, discards_from_total, totals_below_retained
from crabsafe.models.model import Model
from crabsafe.models.population.fishing import Part
from crabsafe.models.population.year import Population
from crabsafe.series import CONFIDENTIAL, NO_ROW, Floats, Role, Series, total

RETAINED = "retained"
NOT_FITTED = "the model's estimate is not known"
_NOTHING = 1e-6  # t or crab: what is left of a curve that is all but zero


@dataclass(frozen=True)
class Observed:
    """One series of a fleet's catch."""

    key: str
    part: str  # retained, discarded, dead-discards, total or dead
    sex: str | None  # None for all that the model has
    crab: tuple[Any, ...]  # whatever else tells its crab from those of another series
    series: Series
    in_numbers: bool
    effort: dict[int, float]
    gaps: dict[int, str]  # the years in which it should have a value and has none, with why


def model_catches(model: Model, x: Floats | None) -> Catches:
    """x: the estimates, which weigh a catch in numbers and stand for discards that no one saw."""
    population = None if x is None else model.population(model.parameters.values(x))
    fleets = [FleetCatch(model, name, population) for name in model.spec.fleets]
    observed = [each for fleet in fleets for each in fleet.observed]
    first = min((year for each in observed for year in each.series.years), default=model.years[-1])
    years = [year for year in model.years[:-1] if year >= first]
    if not years:
        return Catches(None, {})
    retained, mortality = zip(*(fleet.by_year(years) for fleet in fleets), strict=True)
    gaps = {each.key: each.gaps for each in observed}
    gaps |= {key: late for fleet in fleets for key, late in fleet.late_handling.items()}
    return Catches(
        total(retained),
        dict(zip(model.spec.fleets, mortality, strict=True)),
        sources={
            key: Series({year: 0.0 for year in years if year not in lacking}, gaps=lacking)
            for key, lacking in gaps.items()
        },
        of_retained=frozenset(each.key for each in observed if each.part == RETAINED),
        modelled_retained=frozenset().union(*(fleet.modelled_retained for fleet in fleets)),
        modelled_mortality={fleet.name: frozenset(fleet.modelled_discards) for fleet in fleets},
        warnings=tuple(caution for fleet in fleets for caution in fleet.totals_below_retained()),
    )


class FleetCatch:
    """Weights are in t. A sex of None stands for all crab."""

    def __init__(self, model: Model, name: str, population: Population | None) -> None:
        self.model = model
        self.name = name
        self.population = population
        self.spec = model.spec.fleets[name]
        stock = model.stock
        # The years in which an estimate was needed.
        self.modelled_retained: set[int] = set()
        self.modelled_discards: set[int] = set()
        self._estimates = 0  # that have been needed so far
        self._predicted: dict[str, Floats] = {}
        self.observed = [
            self._observed(f"model.data.{label}.series", data)
            for label, data in model.spec.data.items()
            if data.of == name and data.catch and data.series and data.series.unit.kind != "index"
        ]
        if self.spec.known_catch:
            data = Component(of=name, catch="retained", series=self.spec.known_catch)
            self.observed.append(self._observed(f"model.fleets.{name}.known_catch", data))

        key = f"model.fleets.{name}.handling_mortality_by_year"
        handling = model.held(key)[:, 0] if key in stock.data else self.spec.handling_mortality
        self.handling = dict(zip(model.years, handling * np.ones(len(model.years)), strict=True))
        self.late_handling = {
            each.key: dict.fromkeys(each.overdue, NO_ROW)
            for each in stock.lacking(Role.BY_YEAR)
            if each.key == key
        }

    def _observed(self, key: str, data: Component) -> Observed:
        assert data.series and data.catch
        stock = self.model.stock
        series = stock.series(key)
        # Before a series began, and after it ended, nothing is missing.
        past = [year for year in series.years if year < stock.spec.season.year]
        rows = [year for year in past if year in series.values or series.gaps[year] == CONFIDENTIAL]
        overdue = [year for each in stock.running if each.key == key for year in each.overdue]
        within = {*range(rows[0], rows[-1] + 1), *overdue} if rows else set()
        within |= {year for year in past[-1:] if year in data.series.exclude}
        effort = stock.series(key.removesuffix("series") + "effort").values if data.effort else {}
        return Observed(
            key=key,
            part=data.catch,
            sex=data.sex if len(self.model.sexes) > 1 else None,
            crab=(data.season, data.maturity, data.shell, data.stage),
            series=series,
            in_numbers=data.series.unit.kind == "count",
            effort=effort,
            gaps={year: series.why_missing(year) for year in within - set(series.values)},
        )

    def by_year(self, years: list[int]) -> tuple[Series, Series]:
        """The retained catch, and the dead discards."""
        retained, dead = Series({}), Series({})
        for year in years:
            before = self._estimates
            kept = None if self._gap(year, of_retained=True) else self._retained(year, None)
            if kept is None:
                retained.gaps[year] = self._gap(year, of_retained=True) or NOT_FITTED
            else:
                retained.values[year] = kept
                self.modelled_retained |= {year} if self._estimates > before else set()
            before = self._estimates
            died = None if self._gap(year) else self._dead_discards(year)
            if died is None:
                dead.gaps[year] = self._gap(year) or NOT_FITTED
            else:
                dead.values[year] = died
                self.modelled_discards |= {year} if self._estimates > before else set()
        return retained, dead

    def totals_below_retained(self) -> Iterator[Caution]:
        """Of a total catch and the retained catch of the same crab, in the same kind of unit."""
        retained = [each for each in self.observed if each.part == RETAINED]
        totals = [each for each in self.observed if each.part in ("total", "dead")]
        for kept, caught in product(retained, totals):
            sexes_kept = {kept.sex} if kept.sex else set(self.spec.keeps)
            same_sex = caught.sex is None or sexes_kept == {caught.sex}
            if same_sex and (kept.crab, kept.in_numbers) == (caught.crab, caught.in_numbers):
                # A total of 0 is one that was not observed.
                observed = {year for year, x in caught.series.values.items() if x}
                seen = caught.series.keep(observed.__contains__)
                yield from totals_below_retained(self.model.stock, caught.key, seen, kept.series)

    def _fished(self, year: int) -> bool:
        """Whether it has an F. Where a known catch or another fleet sets that, it may be 0."""
        openings = self.model.openings.of.get(self.spec.follows or self.name)
        return openings is None or any(year == opened for opened, _ in openings)

    def _gap(self, year: int, of_retained: bool = False) -> str | None:
        """Why the year's catch is unknown, if it is."""
        for each in self.observed:
            if (why := each.gaps.get(year)) and (each.part == RETAINED or not of_retained):
                # Between other years, a fleet with no row at all was closed, as the model has it.
                between = why == NO_ROW and any(year < y for y in each.series.values)
                if self._fished(year) or not between:
                    return why
        late = (years.get(year) for years in self.late_handling.values() if not of_retained)
        return next(late, None)

    def _retained(self, year: int, sex: str | None) -> float | None:
        if not self.spec.retention or (sex and sex not in self.spec.keeps):
            return 0.0
        pooled = self._amount(RETAINED, None, year)
        if pooled is not None and (sex is None or len(self.spec.keeps) == 1):
            return pooled
        if sex is None and len(self.model.sexes) > 1:
            return _sum([self._retained(year, each) for each in self.model.sexes])
        own = self._amount(RETAINED, sex, year)
        return self._estimate("landed", sex, year) if own is None else own

    def _dead_discards(self, year: int) -> float | None:
        pooled = self._observed_discards(year, None)
        if pooled is not None:
            return pooled
        by_sex = []
        for sex in self.model.sexes:
            seen = self._observed_discards(year, sex)
            by_sex.append(self._estimate("dead-discards", sex, year) if seen is None else seen)
        return _sum(by_sex)

    def _observed_discards(self, year: int, sex: str | None) -> float | None:
        """Dead discards, from whichever kind of data gives them most directly."""
        if (dead := self._amount("dead-discards", sex, year)) is not None:
            return dead
        if (discarded := self._amount("discarded", sex, year)) is not None:
            return discarded * self.handling[year]
        for part, share_that_dies in (("dead", 1.0), ("total", self.handling[year])):
            caught = self._amount(part, sex, year)
            if caught is not None and (kept := self._retained(year, sex)) is not None:
                return discards_from_total(caught, kept) * share_that_dies
        return None

    def _amount(self, part: str, sex: str | None, year: int) -> float | None:
        """Over all seasons. Of two series of the same crab, one in weight is preferred."""
        found: dict[tuple[Any, ...], float | None] = {}
        for each in sorted(self.observed, key=lambda each: each.in_numbers):
            wanted = (each.part, each.sex) == (part, sex) and each.crab not in found
            if wanted and year in each.series.values:
                found[each.crab] = self._weight(each, year)
        return _sum(list(found.values())) if found else None

    def _weight(self, observed: Observed, year: int) -> float | None:
        value = observed.series.values[year]
        if not value and observed.effort.get(year):
            return self._estimate(observed.part, observed.sex, year)
        if not (value and observed.in_numbers):
            return value
        weight = self._estimate(observed.part, observed.sex, year)
        crab = self._estimate(observed.part, observed.sex, year, in_numbers=True)
        return value * weight / crab if weight and crab else None

    def _estimate(
        self, part: str, sex: str | None, year: int, in_numbers: bool = False
    ) -> float | None:
        if not self._fished(year):
            return 0.0
        if not self.population:
            return None
        if part not in self._predicted:
            self._predicted[part] = self.population.catch(self.name, Part(part))
        model = self.model
        position = year - model.years[0]
        crab = self._predicted[part][position] * model.of_sex(*([sex] if sex else model.sexes))
        weights = model.weight[position if len(model.weight) > 1 else 0]
        amount = float((crab * (model.spec.numbers_unit.size if in_numbers else weights)).sum())
        if amount > _NOTHING:
            self._estimates += 1
        return amount if np.isfinite(amount) else None


def _sum(parts: list[float | None]) -> float | None:
    return None if None in parts else float(sum(part or 0.0 for part in parts))
