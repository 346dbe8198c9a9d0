"""The bycatch-only OFL of a stock at level c, under each rule that its data allow."""

from dataclasses import replace
from math import exp
from typing import cast

from crabsafe.assessment import CONF, Step
from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.survey_biomass import SurveyBiomassSpec
from crabsafe.methods.steps.catches import Catches
from crabsafe.methods.steps.terms import Averages, select_years
from crabsafe.methods.survey_biomass.past_seasons import mmb_at_fishery
from crabsafe.stock import Stock
from crabsafe.units import Weight

_RECENT = {"mean": 5, "maximum": 10}  # years, where the spec names none
_NEEDS = {
    "mean": "catch.bycatch",
    "maximum": "catch.bycatch",
    "ratio": "survey.total for the last two years, and catch.bycatch for the first of them",
    "ceiling": "survey.total",
}


def level_c_rules(stock: Stock[SurveyBiomassSpec], averages: Averages) -> dict[str, Step]:
    spec = stock.spec
    season = spec.season
    chosen = spec.ofl.level_c
    catches = Catches.of(stock)
    bycatch = catches.bycatch(catches.mortality)
    past = [year for year in bycatch.values if year < season.year]
    rules = {}
    if past:
        years = (chosen and chosen.mean_years) or past[-_RECENT["mean"] :]
        names = ("level_c_mean", "BM", "Mean bycatch mortality, for level c")
        mean = averages.take(bycatch, years, "ofl.level_c.mean_years", names, essential=False)
        rules["mean"] = Step("mean", f"Mean mortality, {season.span(years)}", mean.mean)
        years = (chosen and chosen.maximum_years) or past[-_RECENT["maximum"] :]
        key = "ofl.level_c.maximum_years"
        values, _ = select_years(bycatch, years, key, season, averages.overdue)
        peak = max(values, key=values.__getitem__)
        label = f"Maximum mortality, {season.span(years)}"
        rules["maximum"] = Step("maximum", label, Weight(values[peak]))
        averages.state("level_c_maximum", bycatch, [peak], essential=False)
    totals = stock.series("survey.total").values if spec.survey.total else {}
    if latest := max((year for year in totals if year <= season.year), default=None):
        now = totals[latest]
        before = totals.get(latest - 1)
        if before and latest - 1 in bycatch.values:
            label = f"Ratio to total biomass in {latest - 1}, applied to {latest}"
            ofl = Weight(bycatch.values[latest - 1] / before * now)
            rules["ratio"] = Step("ratio", label, ofl)
            averages.state("level_c_ratio", bycatch, [latest - 1], essential=False)
        label = f"Ceiling: F_MSY on the total biomass of {latest}, at the fishery"
        rules["ceiling"] = Step("ceiling", label, ceiling(now, spec))
    if chosen and chosen.amount:
        rules["fixed"] = Step("fixed", "A fixed amount", Weight(chosen.amount.value))
    if chosen and chosen.rule not in rules:
        raise SpecError(
            "ofl.level_c.rule", f"'{chosen.rule}' needs {_NEEDS[chosen.rule]}. Add the data."
        )
    return rules


def ceiling(biomass: float, spec: SurveyBiomassSpec) -> Weight:
    """The catch at F_MSY, t, from a biomass at the survey. The plan allows no more at level c."""
    f_msy = spec.ofl.gamma * spec.natural_mortality
    return Weight((1 - exp(-f_msy)) * mmb_at_fishery(biomass, spec))


def above_ceiling(
    spec: SurveyBiomassSpec, ofl: float, rules: dict[str, Step], survey_mmb: float
) -> list[Caution]:
    """With no survey of all crab, the ceiling can be had only for the mature males."""
    most, biomass = ceiling(survey_mmb, spec), "MMB"
    advice = "Lower it; or, if it covers other crab too, give their biomass as survey.total."
    if "ceiling" in rules:
        most, biomass = cast(Weight, rules["ceiling"].value), "total biomass"
        advice = "Lower it, or take the rule 'ceiling'."
    if ofl <= most * (1 + 1e-9):
        return []
    finding = (
        f"the OFL at level c is above the {most.t:,.1f} t that F_MSY would take from the "
        f"{biomass}, which is the most that the plan allows."
    )
    years = [spec.season.year]
    return [Caution("ofl-above-ceiling", finding, "ofl.level_c", years=years, advice=advice)]


def shown_rules(rules: dict[str, Step], used: str | None, averages: Averages) -> list[Step]:
    return [
        replace(
            rule,
            label=rule.label + (" (used)" if name == used else ""),
            value=rule.value if averages.shows(f"level_c_{name}") else CONF,
        )
        for name, rule in rules.items()
    ]
