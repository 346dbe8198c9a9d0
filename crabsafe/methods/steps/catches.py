"""Catch accounting."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from crabsafe.assessment import CONF, CatchYear, Value
from crabsafe.cautions import Caution
from crabsafe.series import CONFIDENTIAL, Series, mixed, total
from crabsafe.stock import AnyStock
from crabsafe.units import Weight


def discards_from_total(caught: float, retained: float) -> float:
    """Observers estimate the total, so it can come out below the weighed landings."""
    return max(caught - retained, 0.0)


@dataclass(frozen=True)
class Catches:
    """Retained catch, and each fishery's dead discards, in t. Their sum is the total catch."""

    retained: Series | None
    mortality: dict[str, Series]
    # By dotted key: each series that these rest on, with a value wherever it lacks nothing.
    sources: dict[str, Series] = field(default_factory=dict)
    of_retained: frozenset[str] = frozenset()  # the sources of the retained catch
    # The years that rest in part on a model's estimates: of the retained catch, and by fishery.
    modelled_retained: frozenset[int] = frozenset()
    modelled_mortality: dict[str, frozenset[int]] = field(default_factory=dict)
    of_model: "Catches | None" = None  # a model's own, where the spec's `catch` takes their place
    warnings: tuple[Caution, ...] = ()

    @classmethod
    def of(cls, stock: AnyStock) -> Self:
        """From the spec's `catch`."""
        mortality = {}
        warnings = []
        sources = {key: _to_date(stock, key) for key in stock.data if key.startswith("catch.")}
        retained = sources.get("catch.retained")
        for name, fishery in stock.spec.catch.bycatch.items():
            key = f"catch.bycatch.{name}"
            discards = sources[key]
            if fishery.less_retained and retained:
                warnings += totals_below_retained(stock, key, discards, retained)
                discards = _less(discards, retained)
            mortality[name] = discards.scaled(fishery.handling_mortality)
        of_retained = frozenset({"catch.retained"} & set(sources))
        return cls(retained, mortality, sources, of_retained, warnings=tuple(warnings))

    def filled_from(self, model: "Catches") -> "Catches":
        """With a model's own retained catch, or its discards, if the spec's `catch` gives none."""
        if not self.parts:
            return model
        needed = set() if self.mortality else set(model.sources)
        needed |= set() if self.retained else model.of_retained
        return replace(
            self,
            retained=self.retained or model.retained,
            mortality=self.mortality or model.mortality,
            sources=self.sources | {key: x for key, x in model.sources.items() if key in needed},
            of_retained=self.of_retained or model.of_retained,
            modelled_retained=frozenset() if self.retained else model.modelled_retained,
            modelled_mortality={} if self.mortality else model.modelled_mortality,
            of_model=model if model.parts else None,
            warnings=self.warnings + model.warnings,
        )

    def lacking(self, year: int, covers: str = "total") -> list[str]:
        """The sources of the total catch, or of the retained, that have no value for a season."""
        return [
            key
            for key, series in self.sources.items()
            if year not in series.values and (covers == "total" or key in self.of_retained)
        ]

    @property
    def parts(self) -> list[Series]:
        return [*([self.retained] if self.retained else []), *self.mortality.values()]

    @cached_property
    def total(self) -> Series:
        return total(self.parts)

    def bycatch(self, fisheries: Iterable[str]) -> Series:
        return total(self.mortality[name] for name in fisheries)

    def ratio(self, fisheries: Iterable[str]) -> Series:
        """Each year's bycatch mortality over its retained catch."""
        return self.bycatch(fisheries).over(self.retained or Series({}), "no retained catch")

    def modelled(self, year: int) -> tuple[str, ...]:
        """Which of a season's catches are in part a model's estimate."""
        fisheries = (name for name, years in self.modelled_mortality.items() if year in years)
        return (*(["retained"] if year in self.modelled_retained else []), *fisheries)

    def by_year(self, hidden: Collection[int]) -> list[CatchYear]:
        ratios = {name: self.ratio([name]) for name in self.mortality}
        return [
            CatchYear(
                year=year,
                retained=shown(self.retained, year, hidden),
                bycatch_mortality={k: shown(x, year, hidden) for k, x in self.mortality.items()},
                total_catch=shown(self.total, year, hidden),
                bycatch_ratio={k: shown(x, year, hidden, float) for k, x in ratios.items()},
                modelled=() if year in hidden else self.modelled(year),
            )
            for year in self.total.years
        ]


def _to_date(stock: AnyStock, key: str) -> Series:
    """A fishery that has ended has caught nothing since."""
    series = stock.series(key)
    ended = stock.block(key).ended
    if ended and ended.year >= max(series.values, default=0):
        later = range(ended.year + 1, stock.spec.season.year)
        series = replace(
            series,
            values=series.values | dict.fromkeys(later, 0.0),
            gaps={year: why for year, why in series.gaps.items() if year not in later},
        )
    return series.traced()


def _less(caught: Series, retained: Series) -> Series:
    both = total([caught, retained])
    values = {y: discards_from_total(caught.values[y], retained.values[y]) for y in both.values}
    slopes = {y: mixed((1, caught.slopes[y]), (-1, retained.slopes[y])) for y in values}
    return Series(values, gaps=both.gaps, slopes=slopes)


def totals_below_retained(
    stock: AnyStock, key: str, caught: Series, retained: Series
) -> list[Caution]:
    if not (years := [y for y, x in caught.values.items() if x < retained.values.get(y, 0)]):
        return []
    finding = (
        f"the total catch of {stock.spec.season.span(years)} is below the retained catch, so no "
        "discards are counted there."
    )
    advice = "Check that this column includes the retained catch."
    if place := retained.places.get(years[0]):
        advice += f" That is at {place}."
    where = caught.places.get(years[0])
    return [Caution("total-below-retained", finding, key, where, years, advice=advice)]


def shown(series: Series | None, year: int, hidden: Collection[int], kind: type = Weight) -> Value:
    """A year's value as an output may show it."""
    if series is None:
        return None
    if year in hidden or series.gaps.get(year) == CONFIDENTIAL:
        return CONF
    return kind(series.values[year]) if year in series.values else None
