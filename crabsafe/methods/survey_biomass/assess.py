"""Tier 4 from a survey: the control rule applied to smoothed mature male biomass."""

import re
from dataclasses import replace
from functools import partial
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from crabsafe.assessment import Assessment, Distribution, Options, Step
from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.estimators.smoothers import Smoothed
from crabsafe.inputs.spec.schema.survey_biomass import SurveyBiomassSpec
from crabsafe.methods.steps.ahead import Ahead
from crabsafe.methods.steps.catches import Catches
from crabsafe.methods.steps.estimates import smoothed_estimates
from crabsafe.methods.steps.lognormal import lognormal_distribution
from crabsafe.methods.steps.status import add_status
from crabsafe.methods.steps.surveys import smooth, survey_mmb, surveyed, treatments_of_zeros
from crabsafe.methods.steps.terms import Averages
from crabsafe.methods.steps.verdicts import judge_overfished, overdue_surveys
from crabsafe.methods.survey_biomass.level_c import above_ceiling, level_c_rules, shown_rules
from crabsafe.methods.survey_biomass.past_seasons import PastSeasons, mmb_at_fishery, mmb_at_mating
from crabsafe.rules.abc import LARGEST_P_STAR
from crabsafe.rules.catch_equations import CATCH_EQUATIONS
from crabsafe.rules.control_rule import ControlRule
from crabsafe.series import Floats, Role, Series, log_variance, total
from crabsafe.stock import Stock
from crabsafe.units import Weight
from crabsafe.words import in_a_list

_RECENT_SEASONS = 5
_STEP = 1e-6


class ComingSeason(NamedTuple):
    """The coming season, for one survey MMB or an array of draws. Weights are in t."""

    spec: SurveyBiomassSpec
    rule: ControlRule
    bycatch_share: float  # projected bycatch mortality, as a share of MMB at the fishery
    mature_share: float  # the same, of mature males alone
    level_c_ofl: float | None

    def harvest_rate(self, f: Any) -> Any:
        return CATCH_EQUATIONS[self.spec.ofl.catch_equation].share(f, self.spec.natural_mortality)

    def directed_catch(self, biomass: Any, f: Any) -> Any:
        return self.harvest_rate(f) * mmb_at_fishery(biomass, self.spec)

    def mature_catch(self, biomass: Any, f: Any) -> Any:
        """The catch that the status counts."""
        if self.spec.ofl.status_at == "before-catch":
            return 0.0
        return (self.mature_share + self.harvest_rate(f)) * mmb_at_fishery(biomass, self.spec)

    def mmb(self, biomass: Any, f: Any) -> Floats:
        at_fishery = mmb_at_fishery(biomass, self.spec)
        return mmb_at_mating(at_fishery, self.mature_catch(biomass, f), self.spec)

    def f_ofl(self, biomass: Any) -> Floats:
        return self.rule.solve(lambda f: self.mmb(biomass, f))

    def closed(self, biomass: Any) -> Floats:
        """Whether the stock is at level c even with no directed fishing."""
        return self.rule.closed(self.mmb(biomass, 0.0))

    def ofl(self, biomass: Any) -> Floats:
        f = self.f_ofl(biomass)
        return self.total_catch(biomass, f, self.rule.closed(self.mmb(biomass, f)))

    def total_catch(self, biomass: Any, f: Any, closed: Any) -> Floats:
        """closed: whether the stock is at level c, where a rule of its own may set the OFL."""
        bycatch = self.bycatch_share * mmb_at_fishery(biomass, self.spec)
        catch = self.directed_catch(biomass, f) + bycatch
        return catch if self.level_c_ofl is None else np.where(closed, self.level_c_ofl, catch)


def _ahead(coming: ComingSeason, estimate: float, sigma: float, stepped: bool) -> Ahead:
    """sigma: the SD of the logarithm of the biomass, which is the one estimate that moves."""
    biomass = estimate * np.exp([0.0, _STEP] if stepped else [0.0])

    def catch(f: Any, closed: Any) -> tuple[Floats, Floats]:
        return coming.total_catch(biomass, f, closed), coming.directed_catch(biomass, f)

    return Ahead(
        rule=coming.rule,
        mmb=partial(coming.mmb, biomass),
        catch=catch,
        standard_error=lambda rows: float(abs(rows[1] - rows[0]) / _STEP * sigma),
    )


def assess(stock: Stock[SurveyBiomassSpec], options: Options) -> tuple[Assessment, Catches]:
    spec = stock.spec
    averages = Averages(stock, options)
    warnings = averages.warnings
    survey = survey_mmb(stock, warnings)
    smoothed = smooth(stock, survey, spec.season.year, warnings)
    treatments = [] if options.brief else treatments_of_zeros(stock, survey, smoothed, warnings)
    year = max(smoothed.estimates)
    biomass = Weight(smoothed.estimates[year])
    past = PastSeasons(stock, smoothed.estimates)
    bmsy = _bmsy(past, averages)
    rule = ControlRule.of(spec.ofl.gamma * spec.natural_mortality, bmsy, spec.ofl)
    rules = level_c_rules(stock, averages)
    default = "mean" if "mean" in rules and not spec.ofl.projected_bycatch else None
    used = spec.ofl.level_c.rule if spec.ofl.level_c else default
    level_c_ofl: Any = rules[used].value if used else None
    bycatch_share, mature_share = _bycatch_shares(past, averages)
    coming = ComingSeason(spec, rule, bycatch_share, mature_share, level_c_ofl)
    f = float(coming.f_ofl(biomass))
    sigma = _sigma(spec, survey, smoothed, warnings)
    distribution = lognormal_distribution(
        coming.ofl, biomass, sigma, spec, "survey.current_cv", closed_at=coming.closed
    )
    if spec.confidential and level_c_ofl in _limits(coming, biomass, distribution):
        averages.rely_on(f"level_c_{used}")
    production = past.surplus_production(averages)
    if not averages.shows(f"level_c_{used}"):  # the lowest draws would be that figure
        distribution = replace(distribution, confidential=True)
    result = Assessment(
        stock,
        ofl=Weight(coming.ofl(biomass)),
        retained_ofl=Weight(coming.directed_catch(biomass, f)),
        distribution=distribution,
        reference_years=spec.ofl.bmsy_years or (),
        smoother=smoothed.fit,
        gamma=spec.ofl.gamma,
        biomass=smoothed_estimates(smoothed, survey),
        exploitation=past.exploitation(averages.withheld.seasons),
        steps=[*treatments, *_projection_steps(coming, smoothed, f)],
        warnings=warnings,
        ahead=partial(_ahead, coming, biomass, sigma or 0.0),
    )
    _judge(averages.record(result), past, rule, f, float(coming.mmb(biomass, f)))
    assert result.status
    if result.status.level == "c" and not rule.flat:
        result.level_c_rules = shown_rules(rules, used, averages)
        result.warnings += above_ceiling(spec, result.ofl or 0.0, rules, biomass)
        if not spec.ofl.level_c:
            result.warnings.append(_default_at_level_c(spec, used))
    result.steps += [*_ofl_steps(coming, result, biomass, used), *production]
    if not (result.level_c_rules or spec.ofl.projected_bycatch):
        _leave_room_for_bycatch(result, past.catches)
    averaged = _years_of_catch(spec, result)
    catches = [each for each in stock.lacking(Role.CATCH) if averaged & set(each.overdue)]
    result.unmet = overdue_surveys(stock) + catches
    if (latest := max(surveyed(survey))) < spec.season.year or year < latest:
        basis = "that estimate, carried forward" if year >= latest else f"the estimate for {year}"
        result.notes.append(
            f"The latest survey is from {latest}, and the OFL for {spec.season} rests on {basis}."
        )
    if result.ofl == 0:
        result.warnings.append(Caution("zero-ofl", "The OFL is 0."))
    return result, past.catches


def _judge(result: Assessment, past: PastSeasons, rule: ControlRule, f: float, mmb: float) -> None:
    """The status. f, mmb: F_OFL, and the MMB at mating that it leaves."""
    spec = past.stock.spec
    # Where the last season's retained catch is missing, this is the most that its MMB can be.
    completed = {y: float(mmb_at_mating(x, 0.0, spec)) for y, x in past.at_fishery.items()}
    add_status(result, rule, f, mmb, completed | past.at_mating.values)
    # A smoother draws on the later surveys too.
    surveys = overdue_surveys(past.stock) if spec.survey.smoothing != "none" else ()
    last = spec.season.year - 1
    left_out_of_bmsy = last in past.at_mating.gaps and last in _years_of_catch(spec, result)
    judge_overfished(result, past.catches, past.needed, surveys, at_most=not left_out_of_bmsy)


def _years_of_catch(spec: SurveyBiomassSpec, result: Assessment) -> set[int]:
    """Those whose catch the limits rest on."""
    ofl = spec.ofl
    years = {*(ofl.bmsy_years or ())} if ofl.bmsy_at == "mating" else set()
    years |= {*ofl.projected_bycatch.years} if ofl.projected_bycatch else set()
    rule = ofl.level_c.rule if ofl.level_c else "mean"
    if result.level_c_rules and rule not in ("ceiling", "fixed"):
        years |= {*(getattr(ofl.level_c, f"{rule}_years", None) or [spec.season.year - 1])}
    return years


def _leave_room_for_bycatch(result: Assessment, catches: Catches) -> None:
    """With none projected, the OFL must cover the bycatch too, so not all of it can be retained."""
    season = result.stock.spec.season.year
    recent = range(season - _RECENT_SEASONS, season)
    if names := [name for name, x in catches.mortality.items() if any(map(x.values.get, recent))]:
        result.retained_ofl = None
        finding = (
            f"the bycatch of {in_a_list(names)} counts in the total catch but adds nothing to the "
            "OFL, so no retained part is given."
        )
        advice = "Add it with 'projected_bycatch'."
        footnote = "The OFL has no term for bycatch, so no retained part is given."
        key = "ofl.projected_bycatch"
        result.warnings.append(
            Caution("bycatch-not-in-ofl", finding, key, footnote=footnote, advice=advice)
        )


def _limits(coming: ComingSeason, biomass: float, distribution: Distribution) -> list[float]:
    """The OFL, and the quantiles that the ABC and its maximum may be."""
    p_star = (coming.spec.abc and coming.spec.abc.p_star) or LARGEST_P_STAR
    return [
        float(coming.ofl(biomass)),
        distribution.quantile(p_star, 0),
        (distribution.within or distribution).quantile(LARGEST_P_STAR, 0),
    ]


def _bmsy(past: PastSeasons, averages: Averages) -> float:
    spec = past.stock.spec.ofl
    if spec.bmsy:
        return spec.bmsy.value
    mating = spec.bmsy_at == "mating"
    series = past.at_mating if mating else Series(past.mmb)
    names = ("bmsy", "B_MSY", f"Mean MMB at {'mating' if mating else 'the survey'}")
    mean = averages.take(series, spec.bmsy_years or (), "ofl.bmsy_years", names)
    averages.warnings += past.warnings(mean.values if mating else ())
    if not mean.mean:
        raise SpecError(
            "ofl.bmsy_years", "MMB is zero in all these years. Check them, and the units."
        )
    return mean.mean


def _bycatch_shares(past: PastSeasons, averages: Averages) -> tuple[float, float]:
    if not (projected := past.stock.spec.ofl.projected_bycatch):
        return 0.0, 0.0

    def mean(parts: dict[str, Series], name: str, symbol: str, label: str) -> float:
        shares = past.share_of_mmb(total(parts.values()))
        key = "ofl.projected_bycatch.years"
        return averages.take(shares, projected.years, key, (name, symbol, label), float).mean

    label = "bycatch mortality, as a share of MMB at the fishery"
    whole = mean(past.catches.mortality, "bycatch_share", "S", f"Mean {label}")
    if past.mature_bycatch == past.catches.mortality:
        return whole, whole
    return whole, mean(past.mature_bycatch, "mature_share", "S_mature", f"Mean mature male {label}")


def _sigma(
    spec: SurveyBiomassSpec, survey: Series, smoothed: Smoothed, warnings: list[Caution]
) -> float | None:
    year = max(smoothed.estimates)
    if spec.survey.current_cv is not None:
        return sqrt(log_variance(spec.survey.current_cv))
    if year in smoothed.sigmas:
        return smoothed.sigmas[year]
    latest = max((y for y, cv in survey.cvs.items() if cv and y <= year), default=None)
    if latest and latest < year:
        message = f"{year} has no CV, so the OFL's distribution uses that of {latest}."
        warnings.append(Caution("no-cv", message, "survey", survey.places.get(year), [year]))
    return sqrt(log_variance(survey.cvs[latest])) if latest else None


def _default_at_level_c(spec: SurveyBiomassSpec, used: str | None) -> Caution:
    ofl = "0, with no bycatch data"
    if used or spec.ofl.projected_bycatch:
        ofl = "recent mean bycatch mortality" if used else "the projected bycatch"
    finding = f"The stock is at level c and ofl.level_c names no rule, so the OFL is {ofl}."
    footnote = f"The stock is at level c and no rule is named for it, so the OFL is {ofl}."
    return Caution("level-c-rule", finding, "ofl", footnote=footnote)


def _projection_steps(coming: ComingSeason, smoothed: Smoothed, f: float) -> list[Step]:
    spec = coming.spec
    rule = coming.rule
    m = spec.natural_mortality
    timing = spec.ofl.timing
    year = max(smoothed.estimates)
    biomass = Weight(smoothed.estimates[year])
    at_fishery = Weight(mmb_at_fishery(biomass, spec))
    sd = smoothed.process_sd
    before_catch = spec.ofl.status_at == "before-catch"
    when = "before any catch" if before_catch else "after the catch at F_OFL"
    how = "as given" if spec.survey.amount else f"smoothing: {spec.survey.smoothing}"
    years = spec.ofl.bmsy_years
    of_bmsy = f"Mean MMB, {spec.season.span(years)}" if years else "B_MSY, as given"
    return [
        *([Step("process_sd", "Process SD of the smoother", sd)] if sd is not None else []),
        Step("biomass", f"Survey MMB in {year} ({how})", biomass, "B"),
        Step("bmsy", of_bmsy, Weight(rule.bmsy), "B_MSY"),
        Step("f_msy", "F_MSY", rule.f_msy, "gamma x M", "{} x {}", (spec.ofl.gamma, m)),
        Step(
            "mmb_at_fishery",
            "MMB at the fishery",
            at_fishery,
            "B_f = B x exp(-M x t1)",
            "{} x exp(-{} x {})",
            (biomass, m, timing.survey_to_fishery),
        ),
        Step(
            "mmb",
            f"MMB at mating, {when}",
            Weight(coming.mmb(biomass, f)),
            "(B_f - catch) x exp(-M x t2)",
            "({} - {}) x exp(-{} x {})",
            (at_fishery, Weight(coming.mature_catch(biomass, f)), m, timing.fishery_to_mating),
        ),
    ]


def _ofl_steps(
    coming: ComingSeason, result: Assessment, biomass: float, used: str | None
) -> list[Step]:
    assert result.status
    if result.status.level == "c" and used and not coming.rule.flat:
        return [Step("ofl", f"Bycatch-only OFL, by the rule '{used}'", result.ofl)]
    at_fishery = Weight(mmb_at_fishery(biomass, coming.spec))
    equation = CATCH_EQUATIONS[coming.spec.ofl.catch_equation]
    rates = {"f": result.status.f_ofl, "m": coming.spec.natural_mortality}
    chosen = ""
    if "catch_equation" in coming.spec.ofl.model_fields_set:
        chosen = f" (catch equation: {coming.spec.ofl.catch_equation})"
    directed = Step(
        "retained_ofl",
        f"Directed OFL{chosen}",
        result.retained_ofl,
        f"{equation.written('F_OFL', 'M')} x B_f",
        equation.written("{}", "{}") + " x {}",
        (*(rates[name] for name in re.findall("{(.)}", equation.formula)), at_fishery),
    )
    if not coming.bycatch_share:
        return [replace(directed, key="ofl", label=f"OFL{chosen}")]
    numbers = (result.retained_ofl, coming.bycatch_share, at_fishery)
    formula = "directed OFL + S x B_f"
    return [directed, Step("ofl", "Total-catch OFL", result.ofl, formula, "{} + {} x {}", numbers)]
