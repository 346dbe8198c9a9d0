"""Catch accounting."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple, Self

from crabsafe.assessment import CONF, CatchYear, Value
from crabsafe.series import CONFIDENTIAL, Series, total
from crabsafe.stock import Stock
from crabsafe.units import Weight


class Catches(NamedTuple):
    """Retained catch, and each fishery's bycatch times its handling mortality, in t."""

    retained: Series | None
    mortality: dict[str, Series]

    @classmethod
    def of(cls, stock: Stock[Any]) -> Self:
        catch = stock.spec.catch
        mortality = {
            name: stock.series(f"catch.bycatch.{name}").traced().scaled(fishery.handling_mortality)
            for name, fishery in catch.bycatch.items()
        }
        return cls(stock.series("catch.retained").traced() if catch.retained else None, mortality)

    @property
    def parts(self) -> list[Series]:
        return [*([self.retained] if self.retained else []), *self.mortality.values()]

    @property
    def total(self) -> Series:
        return total(self.parts)

    def bycatch(self, fisheries: Iterable[str]) -> Series:
        return total(self.mortality[name] for name in fisheries)

    def ratio(self, fisheries: Iterable[str]) -> Series:
        """Each year's bycatch mortality over its retained catch."""
        return self.bycatch(fisheries).over(self.retained or Series({}), "no retained catch")

    def by_year(self, hidden: Collection[int]) -> list[CatchYear]:
        whole, ratios = self.total, {name: self.ratio([name]) for name in self.mortality}
        return [
            CatchYear(
                year,
                shown(self.retained, year, hidden),
                {name: shown(series, year, hidden) for name, series in self.mortality.items()},
                shown(whole, year, hidden),
                {name: shown(ratio, year, hidden, float) for name, ratio in ratios.items()},
            )
            for year in whole.years
        ]


def shown(series: Series | None, year: int, hidden: Collection[int], kind: type = Weight) -> Value:
    """A year's value as an output may show it."""
    if series is None:
        return None
    if year in hidden or series.gaps.get(year) == CONFIDENTIAL:
        return CONF
    return kind(series.values[year]) if year in series.values else None
