"""Past seasons of a survey-based assessment: MMB at mating, exploitation and production."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from math import exp
from typing import Any

import numpy as np

from crabsafe.assessment import CONF, Exploitation, Step
from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.survey_biomass import SurveyBiomassSpec
from crabsafe.methods.steps.catches import Catches, shown
from crabsafe.methods.steps.terms import Averages
from crabsafe.series import Role, Series, mixed
from crabsafe.stock import Stock
from crabsafe.units import Weight


def mmb_at_fishery(survey_mmb: Any, spec: SurveyBiomassSpec) -> Any:
    """B x e^(-M t1), in t."""
    return survey_mmb * exp(-spec.natural_mortality * spec.ofl.timing.survey_to_fishery)


def mmb_at_mating(at_fishery: Any, catch: Any, spec: SurveyBiomassSpec) -> Any:
    """(MMB at the fishery - mature males killed) x e^(-M t2), in t, and never below zero."""
    survival = exp(-spec.natural_mortality * spec.ofl.timing.fishery_to_mating)
    return np.maximum(at_fishery - catch, 0.0) * survival


@dataclass(eq=False, repr=False)
class PastSeasons:
    stock: Stock[SurveyBiomassSpec]
    mmb: dict[int, float]  # at the survey, smoothed

    def __post_init__(self) -> None:
        spec = self.stock.spec
        self.catches = Catches.of(self.stock)
        self.at_fishery = {year: mmb_at_fishery(x, spec) for year, x in self.mmb.items()}
        self.mature_bycatch = {
            name: series.scaled(spec.catch.bycatch[name].mature_male_share)
            for name, series in self.catches.mortality.items()
        }
        retained = self.catches.retained or Series({})
        self.killed = Series({})  # mature males
        for year in self.mmb:
            if year in retained.values or year > max(retained.years, default=0):
                parts = (retained, *self.mature_bycatch.values())
                self.killed.values[year] = sum(part.values.get(year, 0.0) for part in parts)
                self.killed.slopes[year] = mixed(*((1, p.slopes.get(year, {})) for p in parts))
            else:
                self.killed.gaps[year] = retained.why_missing(year)
        self.at_mating = Series(
            {
                year: float(mmb_at_mating(self.at_fishery[year], killed, spec))
                for year, killed in self.killed.values.items()
            },
            gaps=self.killed.gaps,
            slopes=self.killed.slopes,  # but for a factor that every year shares
        )

    def warnings(self, averaged: Collection[int]) -> Iterator[Caution]:
        """What was assumed for the years of MMB at mating that are `averaged`."""
        span = self.stock.spec.season.span
        used = set(averaged) & set(self.killed.values)
        parts = {f"catch.bycatch.{name}": series for name, series in self.mature_bycatch.items()}
        parts |= {"catch.retained": self.catches.retained} if self.catches.retained else {}
        for key, series in parts.items():
            if absent := used - set(series.values):
                lacking = series.what_is_lacking(absent, span)
                finding = f"{lacking}, which counts as zero in MMB at mating."
                yield Caution("catch-counted-as-zero", finding, key, years=absent, advice="Add it.")
        if over := [y for y, killed in self.killed.values.items() if killed > self.at_fishery[y]]:
            finding = (
                f"The catch of {span(over)} is above the survey's MMB at the fishery, so MMB at "
                "mating is taken as 0 there."
            )
            advice = "Check the units."
            yield Caution("catch-above-biomass", finding, "catch", years=over, advice=advice)

    @property
    def needed(self) -> list[str]:
        """The catches that MMB at mating rests on, by key."""
        fisheries = self.stock.spec.catch.bycatch.items()
        of_males = (f"catch.bycatch.{name}" for name, x in fisheries if x.mature_male_share)
        return ["catch.retained", *of_males]

    def share_of_mmb(self, catch: Series) -> Series:
        return catch.over(Series(self.at_fishery), "no survey biomass")

    def exploitation(self, hidden: Collection[int]) -> list[Exploitation]:
        stock = self.stock
        retained = self.catches.retained
        fished = {year for part in self.catches.parts for year in part.years}
        mature = self.share_of_mmb(self.killed.keep(fished.__contains__))
        legal = None
        if stock.spec.survey.legal and retained:
            biomass = stock.series("survey.legal").scaled(mmb_at_fishery(1.0, stock.spec))
            legal = retained.over(biomass, "no survey biomass")
        # B_MSY counts a catch that is not yet in the data as zero, but no table may show it so.
        unknown = {year for series in stock.lacking(Role.CATCH) for year in series.overdue}
        at_mating = self.at_mating.keep(lambda year: year not in unknown)
        return [
            Exploitation(
                year=year,
                mmb_at_fishery=Weight(at_fishery),
                mmb_at_mating=shown(at_mating, year, hidden),
                mature_rate=shown(mature, year, hidden, float),
                legal_rate=shown(legal, year, hidden, float),
            )
            for year, at_fishery in self.at_fishery.items()
            if year < stock.spec.season.year
        ]

    def surplus_production(self, averages: Averages) -> list[Step]:
        """The mean yearly change in MMB, plus the mean catch of the years that the changes span."""
        if not (spec := self.stock.spec.ofl.surplus_production):
            return []
        key = "ofl.surplus_production"
        first, last = spec.years[0], spec.years[-1]
        if first == last or len(spec.years) <= last - first or not {first, last} <= set(self.mmb):
            raise SpecError(f"{key}.years", "give one range, with a survey estimate at each end.")
        catches = self.stock.series(f"{key}.catch").traced() if spec.catch else self.catches.total
        names = ("surplus_catch", "C", "Mean catch for surplus production")
        catch = averages.take(catches, spec.years[:-1], f"{key}.years", names, essential=False).mean
        shown = averages.shows("surplus_catch")
        start, end = Weight(self.mmb[first]), Weight(self.mmb[last])
        return [
            Step(
                "surplus_production",
                f"Mean surplus production, {self.stock.spec.season.span(spec.years)}",
                Weight((end - start) / (last - first) + catch) if shown else CONF,
                "(last MMB - first MMB) / years + C",
                "({} - {}) / {} + {}",
                (end, start, last - first, catch if shown else CONF),
            )
        ]
