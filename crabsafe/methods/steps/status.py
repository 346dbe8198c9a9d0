"""The working of the control rule, as every Tier 3 and Tier 4 method shows it."""

from collections.abc import Mapping
from dataclasses import replace

from crabsafe.assessment import CONF, Assessment, Step
from crabsafe.cautions import Caution
from crabsafe.rules.control_rule import ControlRule


def add_status(
    result: Assessment, rule: ControlRule, f: float, mmb: float, past: Mapping[int, float]
) -> None:
    """f, mmb: the solved F, and the MMB at mating that it leaves. past: that of each season."""
    season = result.stock.spec.season.year
    status = rule.status(f, mmb, {year: x for year, x in past.items() if year == season - 1})
    result.completed_mmb = past.get(season - 1, 0.0)
    if status.last_year in result.hidden_years:
        status = replace(status, last_mmb=CONF)
    result.status = status
    result.control_rule = rule.corners()
    label = f"Directed F at level {status.level}"
    ratio = status.ratio
    if rule.flat:
        step = Step("f_ofl", "Directed F by the flat rule", f, "F_OFL = F_MSY")
        if status.level == "c":
            message = (
                "The stock is at level c, where the plan closes the directed fishery, but the "
                "flat rule keeps F_MSY."
            )
            result.warnings.append(Caution("control-rule", message, "ofl.control_rule"))
        elif status.level == "b":
            finding = (
                "The stock is at level b, where the plan lowers F with biomass, but the flat rule "
                "keeps F_MSY."
            )
            advice = "For the plan's OFL, remove 'control_rule'."
            result.warnings.append(
                Caution("control-rule", finding, "ofl.control_rule", years=[season], advice=advice)
            )
    elif rule.at_jump(f, mmb):
        step = Step("f_ofl", "The largest F that keeps x above beta", f, "F_OFL")
        message = (
            "Fishing at the level b rate would itself push MMB to beta x B_MSY or below, so F_OFL "
            "is the largest F that keeps it above."
        )
        result.warnings.append(Caution("control-rule", message))
    elif status.level == "b":
        formula = "F_OFL = F_MSY x (x - alpha) / (1 - alpha)"
        numbers = (status.f_msy, ratio, rule.alpha, rule.alpha)
        step = Step("f_ofl", label, f, formula, "{} x ({} - {}) / (1 - {})", numbers)
    else:
        step = Step("f_ofl", label, f, "F_OFL = F_MSY" if status.level == "a" else "F_OFL")
    result.steps += [
        Step("msst", "MSST", status.msst, "B_MSY / 2"),
        Step("ratio", "Status", ratio, "x = MMB / B_MSY", "{} / {}", (status.mmb, status.bmsy)),
        step,
    ]
