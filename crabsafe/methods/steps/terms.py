"""Means over reference years, with the years that had to be left out."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import sqrt
from statistics import fmean, stdev
from typing import NamedTuple

from crabsafe.assessment import CONF, Assessment, Options, Term, Value
from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.rules.confidentiality import Withholding, withholding
from crabsafe.seasons import Season
from crabsafe.series import BLANK, CLOSED, CONFIDENTIAL, NO_ROW, Series, Statement, mixed
from crabsafe.stock import AnyStock
from crabsafe.units import Weight


class Average(NamedTuple):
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
            sem = self.kind(error)
            cv = error / self.mean if self.mean else None
        values = {y: CONF if y in hidden else self.kind(x) for y, x in self.values.items()}
        return Term(self.name, self.symbol, self.label, values, self.left_out, self.mean, sem, cv)


@dataclass(eq=False, repr=False)
class Averages:
    """The means of one assessment, which together settle what it must withhold."""

    stock: AnyStock
    options: Options
    warnings: list[Caution] = field(default_factory=list)
    taken: list[Average] = field(default_factory=list)
    statements: dict[str, Statement] = field(default_factory=dict)

    def take(
        self,
        series: Series,
        years: Sequence[int],
        key: str,
        names: tuple[str, str, str],
        kind: type = Weight,
        essential: bool = True,
    ) -> Average:
        """The mean over the `years` given at `key`. names: its name, symbol and label."""
        spec = self.stock.spec
        season = spec.season
        values, left_out = select_years(series, years, key, season, self.overdue)
        for reasons, what in (((BLANK, NO_ROW), "no"), ((CONFIDENTIAL,), "only confidential")):
            if gaps := [year for year, why in left_out.items() if why in reasons]:
                message = (
                    f"there are {what} data for {season.span(gaps)}, so the mean is over the "
                    f"other {len(values)} years."
                )
                self.warnings.append(Caution("gap-in-mean", message, key, years=gaps))
        if later := [year for year in values if year > season.year]:
            message = f"{season.span(later)} is after the season, {season}."
            self.warnings.append(Caution("preliminary-in-mean", message, key, years=later))
        if series.slopes and (open_seasons := set(values) & set(spec.preliminary)):
            message = f"the catch of {season.span(open_seasons)} is preliminary."
            self.warnings.append(Caution("preliminary-in-mean", message, key, years=open_seasons))
        self.taken.append(Average(*names, values, left_out, kind))
        self.state(names[0], series, values, essential)
        return self.taken[-1]

    @property
    def overdue(self) -> set[int]:
        """The years that `advance` has moved a period into, before their rows were added."""
        running = self.stock.running if self.stock.spec.tier < 5 else ()
        return {year for series in running for year in series.overdue}

    def state(self, name: str, series: Series, years: Iterable[int], essential: bool) -> None:
        """Note that the result holds a multiple of the sum over these years."""
        if slopes := mixed(*((1.0, series.slopes.get(year, {})) for year in years)):
            self.statements[name] = Statement(name, slopes, essential)

    def rely_on(self, name: str) -> None:
        if name in self.statements:
            self.statements[name] = replace(self.statements[name], essential=True)

    @cached_property
    def withheld(self) -> Withholding:
        """Settled on first use, so take every mean before it."""
        confidential = self.stock.spec.confidential
        if self.options.withholding or not confidential:
            return self.options.withholding or Withholding()
        return withholding(list(self.statements.values()), confidential)

    def shows(self, name: str) -> bool:
        stated = self.statements.get(name)
        return not stated or stated.essential or name not in self.withheld.statements

    def record(self, result: Assessment) -> Assessment:
        """The result, with these means and what they make it withhold."""
        hidden = result.hidden_years = self.withheld.seasons
        result.terms = [
            mean.term(hidden if mean.name in self.statements else frozenset())
            for mean in self.taken
            if self.shows(mean.name)
        ]
        result.statements = list(self.statements.values())
        if exposed := self.withheld.exposed:
            result.not_for_publication = (
                f"the confidential catch of {self.stock.spec.season.span(exposed)} can be worked "
                f"out from the {'OFLs together' if self.options.withholding else 'OFL'}"
            )
        return result


def select_years(
    series: Series, years: Sequence[int], key: str, season: Season, overdue: Collection[int]
) -> tuple[dict[int, float], dict[int, str]]:
    """The values in `years`, and the reason for each year that has none."""
    known = series.years
    covered = {*range(known[0], known[-1] + 1), *overdue} if known else set()
    if outside := [year for year in years if year not in covered]:
        extent = f"cover {season.span(range(known[0], known[-1] + 1))}" if known else "are empty"
        raise SpecError(
            key,
            f"{season.span(outside)} is outside the data, which {extent}. "
            "Change the years, or add the data.",
        )
    values = {year: series.values[year] for year in years if year in series.values}
    left_out = {year: series.why_missing(year) for year in years if year not in values}
    if closed := [year for year, why in left_out.items() if why == CLOSED]:
        raise SpecError(
            key,
            f"the data for {season.span(closed)} say Closed or NE. Is 0 meant? Then give that "
            "series 'closed: zero'. To leave the season out instead, give it 'closed: missing'.",
        )
    if not values:
        raise SpecError(
            key,
            f"no year in {season.span(years)} is usable "
            f"({', '.join(dict.fromkeys(left_out.values()))}). Choose other years, or add data.",
        )
    return values, left_out
