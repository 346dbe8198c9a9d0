"""Means over reference years, with the years that had to be left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import sqrt
from statistics import fmean, stdev
from typing import Any

from crabsafe.assessment import CONF, Term, Value
from crabsafe.errors import SpecError
from crabsafe.rules.confidentiality import seasons_to_withhold
from crabsafe.seasons import Season
from crabsafe.series import BLANK, NO_ROW, Series
from crabsafe.stock import Stock
from crabsafe.units import Weight


@dataclass(frozen=True)
class Average:
    name: str
    symbol: str
    label: str
    values: dict[int, float]
    left_out: dict[int, str]
    kind: type = Weight

    @property
    def mean(self) -> float:
        return self.kind(fmean(self.values.values()))

    def term(self, hidden: frozenset[int]) -> Term:
        sem: Value = None
        cv: Value = None
        if hidden.intersection(self.values):
            sem = cv = CONF  # with the mean, they would reveal two hidden values
        elif len(self.values) > 1:
            error = stdev(self.values.values()) / sqrt(len(self.values))
            sem, cv = self.kind(error), error / self.mean if self.mean else None
        values = {y: CONF if y in hidden else self.kind(x) for y, x in self.values.items()}
        return Term(self.name, self.symbol, self.label, values, self.left_out, self.mean, sem, cv)


@dataclass
class Averages:
    """The means of one assessment, which together settle the seasons that it must withhold."""

    stock: Stock[Any]
    warnings: list[str]
    taken: list[Average] = field(default_factory=list)
    from_catch: list[Average] = field(default_factory=list)

    def take(
        self,
        series: Series,
        years: Sequence[int],
        key: str,
        names: tuple[str, str, str],
        kind: type = Weight,
        from_catch: bool = True,
    ) -> Average:
        """The mean over the `years` given at `key`. names: its name, symbol and label."""
        season = self.stock.spec.season
        values, left_out = select_years(series, years, key, season)
        if from_catch and len(values) == 1 and set(values) <= set(self.stock.spec.confidential):
            raise SpecError(
                key, "the only usable season is confidential, so the result would reveal it. "
                "Use more seasons."
            )  # fmt: skip
        if gaps := [year for year, why in left_out.items() if why in (BLANK, NO_ROW)]:
            self.warnings.append(
                f"{key}: there are no data for {season.span(gaps)}, so the mean is over the "
                f"other {len(values)} years."
            )
        if later := [year for year in values if year > season.year]:
            self.warnings.append(f"{key}: {season.span(later)} is after the season, {season}.")
        average = Average(*names, values, left_out, kind)
        self.taken.append(average)
        if from_catch:
            self.from_catch.append(average)
        return average

    @property
    def hidden(self) -> frozenset[int]:
        confidential = self.stock.spec.confidential
        return seasons_to_withhold(confidential, (mean.values for mean in self.from_catch))

    def terms(self) -> list[Term]:
        hidden = self.hidden
        return [
            mean.term(hidden if mean in self.from_catch else frozenset()) for mean in self.taken
        ]


def select_years(
    series: Series, years: Sequence[int], key: str, season: Season
) -> tuple[dict[int, float], dict[int, str]]:
    """The values in `years`, and the reason for each year that has none."""
    known = series.years
    if outside := [year for year in years if not known or not known[0] <= year <= known[-1]]:
        extent = f"cover {season.span(range(known[0], known[-1] + 1))}" if known else "are empty"
        raise SpecError(
            key,
            f"{season.span(outside)} is outside the data, which {extent}. "
            "Change the years, or add the data.",
        )
    values = {year: series.values[year] for year in years if year in series.values}
    left_out = {year: series.why_missing(year) for year in years if year not in values}
    if not values:
        raise SpecError(
            key,
            f"no year in {season.span(years)} is usable "
            f"({', '.join(dict.fromkeys(left_out.values()))}). Choose other years, or add data.",
        )
    return values, left_out
