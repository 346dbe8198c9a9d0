"""The bycatch-only OFL of a stock at level c, under each rule that its data allow."""

from dataclasses import dataclass, replace
from math import exp

from crabsafe.assessment import CONF, Step
from crabsafe.errors import SpecError
from crabsafe.inputs.schema.survey_biomass import SurveyBiomassSpec
from crabsafe.methods.catches import Catches
from crabsafe.methods.past_seasons import mmb_at_fishery
from crabsafe.methods.terms import Averages, select_years
from crabsafe.stock import Stock
from crabsafe.units import Weight

_RECENT = {"mean": 5, "maximum": 10}  # years, where the spec names none
_NEEDS = {
    "mean": "catch.bycatch",
    "maximum": "catch.bycatch",
    "ratio": "survey.total for the last two years, and catch.bycatch for the first of them",
    "ceiling": "survey.total",
}


@dataclass(frozen=True)
class Rule:
    step: Step
    reveals: int | None = None  # the season whose catch the value gives away


def level_c_rules(stock: Stock[SurveyBiomassSpec], averages: Averages) -> dict[str, Rule]:
    spec, catches = stock.spec, Catches.of(stock)
    chosen, season = spec.ofl.level_c, spec.season
    bycatch = catches.bycatch(catches.mortality)
    past = [year for year in bycatch.values if year < season.year]
    rules = {}
    if past:
        years = (chosen and chosen.mean_years) or past[-_RECENT["mean"] :]
        names = ("level_c_mean", "BM", "Mean bycatch mortality, for level c")
        mean = averages.take(bycatch, years, "ofl.level_c.mean_years", names)
        rules["mean"] = Rule(Step("mean", f"Mean mortality, {season.span(years)}", mean.mean))
        years = (chosen and chosen.maximum_years) or past[-_RECENT["maximum"] :]
        values = select_years(bycatch, years, "ofl.level_c.maximum_years", season)[0]
        peak = max(values, key=values.__getitem__)
        label = f"Maximum mortality, {season.span(years)}"
        rules["maximum"] = Rule(Step("maximum", label, Weight(values[peak])), peak)
    totals = stock.series("survey.total").values if spec.survey.total else {}
    if latest := max((year for year in totals if year <= season.year), default=None):
        now, before = totals[latest], totals.get(latest - 1)
        if before and latest - 1 in bycatch.values:
            label = f"Ratio to total biomass in {latest - 1}, applied to {latest}"
            ofl = Weight(bycatch.values[latest - 1] / before * now)
            rules["ratio"] = Rule(Step("ratio", label, ofl), latest - 1)
        rate = 1 - exp(-spec.ofl.gamma * spec.natural_mortality)
        label = f"Ceiling: F_MSY on the total biomass of {latest}, at the fishery"
        rules["ceiling"] = Rule(Step("ceiling", label, Weight(rate * mmb_at_fishery(now, spec))))
    if chosen and chosen.rule not in rules:
        raise SpecError(
            "ofl.level_c.rule", f"'{chosen.rule}' needs {_NEEDS[chosen.rule]}. Add the data."
        )
    return rules


def shown_rules(rules: dict[str, Rule], used: str | None, hidden: frozenset[int]) -> list[Step]:
    if used in rules and rules[used].reveals in hidden:
        raise SpecError(
            "ofl.level_c.rule", f"'{used}' would reveal a confidential season. Choose another rule."
        )
    return [
        replace(
            rule.step,
            label=rule.step.label + (" (used)" if name == used else ""),
            value=CONF if rule.reveals in hidden else rule.step.value,
        )
        for name, rule in rules.items()
    ]
