"""What follows from any OFL: the ABC, and whether the OFL leaves room for bycatch."""

from statistics import fmean

from crabsafe.assessment import CONF, Assessment, RuleLimit, Step
from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.base import Abc
from crabsafe.methods.steps.catches import Catches
from crabsafe.rules.abc import LARGEST_P_STAR, LARGEST_TIER_5_FRACTION, buffered
from crabsafe.units import Weight

_RECENT_BYCATCH_SEASONS = 5
# The keys of all the working that `add_abc` adds.
ABC_STEPS = (
    *("abc", "max_abc", "p_star_quantile"),
    *(f"abc_rule_{key}" for key in ("f_msy", "bmsy", "ratio", "f", "catch")),
)


def add_abc(result: Assessment) -> None:
    """Neither the ABC nor its maximum is ever above the OFL."""
    if (ofl := result.ofl) is None:
        return
    spec = result.stock.spec
    abc = spec.abc or Abc()
    quantile = _p_star_quantile(result, ofl, abc)
    limit, name = (ofl, "OFL") if quantile is None else (quantile, "OFL[P*]")
    if result.distribution.known:
        result.steps.append(_maximum(result, ofl, abc))
    for key, given, most in (
        ("p_star", abc.p_star or 0, LARGEST_P_STAR),
        ("max_fraction", abc.max_fraction if spec.tier == 5 else 0, LARGEST_TIER_5_FRACTION),
    ):
        if given > most:
            finding = (
                f"{given:g} is above the {most:g} that the management plan allows, so the maximum "
                f"ABC is set at {most:g}."
            )
            result.warn(Caution("abc-above-maximum", finding, f"abc.{key}", advice="Lower it."))
    if not spec.abc:
        return
    unheld = Weight(buffered(limit, abc.buffer))
    result.abc = result.within_rule(unheld)
    result.abc_share = unheld / ofl if ofl else 1 - abc.buffer
    result.abc_is_from_p_star = quantile is not None
    if abc.p_star and result.abc_decided_by != "rule":
        result.abc_error = _monte_carlo_error(result, result.abc, abc.p_star)
    formula, filled, numbers = f"(1 - buffer) x {name}", "(1 - {}) x {}", [abc.buffer, limit]
    if rule := result.abc_rule:
        result.steps += _rule_steps(rule)
        formula, filled = f"min({formula}, C_rule)", f"min({filled}, {{}})"
        numbers.append(rule.catch)
    result.steps.append(Step("abc", "ABC", result.abc, f"ABC = {formula}", filled, (*numbers,)))
    advice = "Raise abc.buffer."
    if result.max_abc is not None and result.abc > result.max_abc * (1 + 1e-9):
        finding = "The ABC is above the maximum ABC."
        result.warn(Caution("abc-above-maximum", finding, "abc.buffer", advice=advice))
    elif result.abc >= ofl * (1 - 1e-9) > 0:
        finding = "The ABC equals the OFL, and the plan sets it below the OFL."
        years = [spec.season.year]
        result.warn(Caution("abc-equals-ofl", finding, "abc.buffer", years=years, advice=advice))


def _rule_steps(rule: RuleLimit) -> list[Step]:
    share = f"{100 * rule.spawning_share:g}%"
    return [
        Step("abc_rule_f_msy", f"For the ABC's rule, F_{share} of {rule.meaning}", rule.f_msy),
        Step("abc_rule_bmsy", f"B_{share} of those crab", rule.bmsy),
        Step(
            "abc_rule_ratio", "Their status", rule.ratio, "", "{} / {}", (rule.biomass, rule.bmsy)
        ),
        Step("abc_rule_f", "The directed F that the control rule gives for it", rule.f),
        Step("abc_rule_catch", "The total catch at that F", rule.catch, "C_rule"),
    ]


def _p_star_quantile(result: Assessment, ofl: Weight, abc: Abc) -> Weight | None:
    """It is shown in the working, and given back only if the ABC is to be taken from it."""
    distribution = result.distribution
    if abc.p_star and not distribution.known:
        finding = "with no fit there is no P* quantile, so the ABC is taken from the OFL."
        result.warn(Caution("p-star", finding, "abc.p_star"))
    if not (distribution.known and (abc.p_star or result.stock.spec.tier < 5)):
        return None
    probability = abc.p_star or LARGEST_P_STAR
    quantile = distribution.quantile(probability, result.seed)
    label = f"The {probability:g} quantile of the OFL's distribution"
    # A quantile of resampled catches is a mean of a few of them.
    revealing = distribution.confidential and not distribution.exact_quantile
    used = bool(abc.p_star) and quantile < ofl
    shown = CONF if revealing and not used else quantile
    result.steps.append(Step("p_star_quantile", label, shown, "OFL[P*]"))
    if abc.p_star and quantile > ofl * (1 + 1e-9):
        finding = f"{label} is above the OFL, so the ABC is taken from the OFL."
        result.warn(Caution("p-star", finding, "abc.p_star"))
    if used and revealing and not result.not_for_publication:
        result.not_for_publication = "its ABC is a quantile of confidential catches"
    if abc.p_star and distribution.warning:
        result.warn(distribution.warning)
    return quantile if used else None


def _monte_carlo_error(result: Assessment, limit: Weight, probability: float) -> Weight | None:
    """Even a limit that is held to the OFL has one, since other draws might not be."""
    share = result.distribution.error_of_quantile
    return Weight(limit * share(probability)) if share else None


def _maximum(result: Assessment, ofl: Weight, abc: Abc) -> Step:
    if result.stock.spec.tier == 5:
        share = min(abc.max_fraction, LARGEST_TIER_5_FRACTION)
        result.max_abc = Weight(share * ofl)
        formula = f"max ABC = {share:g} x OFL"
        return Step("max_abc", "Maximum ABC", result.max_abc, formula, "{} x {}", (share, ofl))
    within = result.distribution.within or result.distribution
    result.max_abc = min(ofl, within.quantile(LARGEST_P_STAR, result.seed))
    result.max_abc_error = _monte_carlo_error(result, result.max_abc, LARGEST_P_STAR)
    label = f"Maximum ABC: the {LARGEST_P_STAR} quantile with no extra sigma, and at most the OFL"
    return Step("max_abc", label, result.max_abc)


def warn_of_bycatch(result: Assessment) -> None:
    """An OFL that bycatch alone would pass. No amount is quoted, as it may be confidential."""
    spec = result.stock.spec
    catches = Catches.of(result.stock)
    bycatch = catches.bycatch(catches.mortality)
    recent = 0.0
    for series in [bycatch] if bycatch.values else catches.mortality.values():
        past = [x for year, x in series.values.items() if year < spec.season.year]
        recent += fmean(past[-_RECENT_BYCATCH_SEASONS:] or [0.0])
    if result.ofl is not None and result.ofl_covers == "total" and result.ofl < recent * (1 - 1e-9):
        finding = (
            "The total-catch OFL is below the mean bycatch mortality of the last "
            f"{_RECENT_BYCATCH_SEASONS} seasons with data, so bycatch alone may pass it."
        )
        advice = "Check that the OFL includes bycatch."
        result.warn(Caution("ofl-below-bycatch", finding, advice=advice))
