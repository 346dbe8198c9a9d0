"""The .prj file: the reference points, and what GMACS can do of the spec's projection."""

from math import exp
from typing import Any

from crabsafe.gmacs.codes import FutureRecruits
from crabsafe.gmacs.export.plan import Plan, spans
from crabsafe.gmacs.export.sheet import Sheet
from crabsafe.gmacs.forms import RECRUITS, code_of
from crabsafe.gmacs.prj import KINDS, economic_inputs
from crabsafe.gmacs.version import ECONOMICS, F_MSY_MULTIPLES
from crabsafe.models.estimation.fingerprint import is_default

_OURS_ALONE = ("catch", "rules", "steepness", "die_off")
_DRAWN = -999  # in place of the first deviation of recruitment


def projection_file(plan: Plan) -> Sheet:
    spec, sheet = plan.model.stock.spec, Sheet()
    ofl = spec.ofl
    sheet.line(0, "1 to find MSY")
    if plan.version >= ECONOMICS:
        sheet.line(0, "1 to find the economic yield")
    directed = ofl.directed or [spec.model.directed]
    sheet.line(
        [gear not in directed for gear in plan.gears], f"0 if directed: {' '.join(plan.names)}"
    )
    _periods(plan, sheet, ofl)
    sheet.heading("The OFL")
    sheet.line(ofl.spawning_share, "target share of unfished MMB per recruit")
    sheet.line(spec.tier, "tier")
    for name in ("alpha", "beta", "gamma"):
        sheet.line(getattr(ofl, name), name)
    sheet.line(1 - spec.abc.buffer if spec.abc else 0, "ABC / OFL")
    plan.unwritten += [f"abc.{key}" for key in ("p_star", "rule") if getattr(spec.abc, key, None)]
    plan.unwritten += ["reference_points"] if "reference_points" in spec.model_fields_set else []
    plan.unwritten += ["harvest_strategy"] if spec.harvest_strategy else []
    sheet.line(0, "1 for a yield curve")
    _forecast(plan, sheet)
    sheet.close()
    return sheet


def _reference_years(plan: Plan) -> tuple[int, int]:
    """GMACS has one range, for Tier 3's recruits and for Tier 4's MMB."""
    spec = plan.model.stock.spec
    key = "bmsy_years" if spec.tier == 4 else "recruitment_years"
    return plan.period(f"ofl.{key}", getattr(spec.ofl, key))


def _periods(plan: Plan, sheet: Sheet, own: Any) -> None:
    """own: the block whose years go before those of `ofl`."""
    ofl = plan.model.stock.spec.ofl

    def years(key: str, usual: range) -> tuple[int, int]:
        given = getattr(own, key, None)
        block = "projection" if given and own is not ofl else "ofl"
        return plan.period(f"{block}.{key}", given or getattr(ofl, key) or usual)

    past, growth = range(plan.first, plan.last + 1), own.growth_year or ofl.growth_year
    sheet.line(_reference_years(plan), "years of mean recruitment, or in Tier 4 of B_MSY")
    sheet.line(_reference_years(plan), "years of the sex ratio")
    sheet.line(years("f_years", past[-ofl.recent_years :]), "years of mean F")
    sheet.line(years("mortality_years", past[-1:]), "years of M")
    sheet.line(years("timing_years", past[-1:]), "years of the seasons' shares of M")
    sheet.line(growth.year if growth else plan.last, "year of growth")
    sheet.line(years("selectivity_years", past[-1:]), "years of selectivity")


def _forecast(plan: Plan, sheet: Sheet) -> None:
    spec = plan.model.stock.spec.projection
    fields = type(spec).model_fields
    resampled = spans(spec.recruitment_years or spec.resampled_years or ())
    mean = spec.constant_recruits
    option = code_of(spec.recruitment, RECRUITS) or FutureRecruits.CONSTANT
    no_number = option == FutureRecruits.CONSTANT and not mean  # which GMACS needs
    if no_number:
        option = FutureRecruits.RESAMPLED
    kinds = {
        code: key
        for code, key in KINDS.items()
        if key != "f_msy" or plan.version >= F_MSY_MULTIPLES
    }
    kind = next((code for code, key in kinds.items() if getattr(spec, key)), 1)
    has_no_place = {
        **{name: not is_default(getattr(spec, name), fields[name]) for name in _OURS_ALONE},
        **{key: getattr(spec, key) for code, key in KINDS.items() if code != kind},
        "at_most": set(spec.at_most) - {"abc"} or (spec.at_most and not spec.f),
        "bycatch": spec.bycatch not in (0, 1),
        "recruitment_years": len(resampled) > 1,
        "recruitment": no_number,
    }
    plan.unwritten += [f"projection.{name}" for name, lacks in has_no_place.items() if lacks]
    levels = getattr(spec, KINDS[kind])
    sheet.heading("Projections")
    sheet.line(plan.last + spec.years, "last year")
    sheet.line(kind, "1 for levels of F, 2 for multiples of the recent F, 3 for those of F_MSY")
    sheet.line(len(levels), "strategies")
    sheet.line(levels, "the level of each")
    sheet.line(spec.bycatch > 0, "1 if the other fleets fish")
    sheet.line(1, "replicates of each draw")
    sheet.line(
        spec.bmsy.value / plan.weight.size if spec.bmsy else -1, "B_MSY; below 0, each draw's"
    )
    _periods(plan, sheet, spec)
    sheet.line(option, "recruits: 1 resampled, 2 Ricker, 3 Beverton-Holt, 4 constant")
    sheet.line(spec.lag, "age at recruitment")
    sheet.line(resampled[0] if len(resampled) == 1 else _reference_years(plan), "years to resample")
    sheet.line(mean.value / plan.numbers.size if mean else 0, "constant recruitment")
    log_sd = float(plan.value.elements(plan.spec.recruitment.log_sd)[0])
    sheet.line(exp(log_sd) if spec.log_sd is None else spec.log_sd, "SD of recruitment")
    sheet.line(spec.autocorrelation, "its autocorrelation")
    sheet.line(_DRAWN, f"its first deviation; {_DRAWN} draws one")
    sheet.line("abc" in spec.at_most, "1 to keep the catch within the ABC")
    sheet.line(0, "1 for the State's rule")
    sheet.line(0, "its parameters")
    if plan.version.number == ECONOMICS.number:  # which alone reads them whatever their flag
        zeros = [0] * (economic_inputs(len(plan.model.length), len(plan.gears)) - 1)
        sheet.line([*zeros, 1], "economic inputs, not used")
    sheet.line(spec.draws, "most draws")
    sheet.line(0, "1 for full diagnostics")
