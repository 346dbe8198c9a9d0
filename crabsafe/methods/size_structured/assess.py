"""Tiers 3 and 4 from a fitted model, of lengths or of stages."""

from dataclasses import astuple, replace
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np

from crabsafe import limits
from crabsafe.assessment import (
    Assessment,
    Distribution,
    Estimate,
    FleetLimit,
    Options,
    Sampling,
    Step,
)
from crabsafe.cautions import Caution, Remark
from crabsafe.errors import InputError, SpecError
from crabsafe.inputs.spec.schema.model import SizeStructuredSpec
from crabsafe.methods.size_structured import faults, outlook, random_effects
from crabsafe.methods.size_structured.impossible import impossible_curves
from crabsafe.methods.size_structured.local_optimum import local_optimum
from crabsafe.methods.size_structured.model_catches import model_catches
from crabsafe.methods.steps.catches import Catches
from crabsafe.methods.steps.estimates import estimate
from crabsafe.methods.steps.lognormal import lognormal_distribution
from crabsafe.methods.steps.status import add_status
from crabsafe.methods.steps.verdicts import judge_overfished, overdue_surveys
from crabsafe.models.diagnostics.cautions import cautions, short_of_target
from crabsafe.models.diagnostics.describe import describe
from crabsafe.models.diagnostics.influence import watched
from crabsafe.models.estimation import fitting
from crabsafe.models.estimation.replicates import once
from crabsafe.models.estimation.uncertainty import Delta, slopes
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import Outcome, limits_at
from crabsafe.models.population.mortality import basic_mortality
from crabsafe.results.fits import SAME_OPTIMUM, Posterior
from crabsafe.rules.control_rule import ControlRule
from crabsafe.runner import Runner, cores
from crabsafe.series import Floats, Role
from crabsafe.stock import Stock
from crabsafe.units import Weight


def check(stock: Stock[SizeStructuredSpec]) -> list[Caution]:
    model = Model(stock)
    faults.refuse_closed_reference_year(model)
    limits_at(model, model.parameters.start[None])
    outlook.check_currencies(model)
    return [
        *model.warnings,
        *impossible_curves(model, model.parameters.start),
        *model_catches(model, None).warnings,
        *faults.closed_season_warnings(model),
        *_other_parameters(model),
        *outlook.areas_with_no_index(model),
    ]


def _other_parameters(model: Model) -> list[Caution]:
    """A .par states its own objective, which shows whether it is of this model and these data."""
    stock = model.stock
    if stock.stated_objective is None or not stock.at or model.parameters.random.any():
        return []
    objective = fitting.evaluate(model).best.objective
    if abs(objective - stock.stated_objective) <= SAME_OPTIMUM:
        return []
    finding = (
        "these are not this model's estimates: the file states an objective of "
        f"{stock.stated_objective:,.2f}, and here they give {objective:,.2f}. The data or the "
        "settings have changed since, or the version of GMACS is another."
    )
    return [Caution("other-parameters", finding, where=stock.at, advice="Omit --at to fit.")]


def fit_of(
    stock: Stock[SizeStructuredSpec], options: Options, runner: Runner, model: Model | None = None
) -> fitting.Fit:
    model = model or Model(stock)
    return fitting.evaluate(model) if stock.at else fitting.fit(model, options, runner)


def _sampled_fit(model: Model, options: Options, runner: Runner) -> fitting.Fit:
    """The fit, with draws from its posterior if they are asked for."""
    asked = options.sampling
    iterations = asked.chains * (asked.draws + asked.warmup) if asked else 0
    if iterations * len(model.parameters.names) > limits.MCMC_VALUES:
        raise InputError(
            f"Chains x iterations x parameters is over the limit of {limits.MCMC_VALUES:,}. "
            "Lower --draws."
        )
    faults.refuse_closed_reference_year(model)
    fit = fit_of(model.stock, options, runner, model)
    if asked and fit.converged:
        key = fit.objective.key(fit.best.x, astuple(asked), options.seed)
        work = partial(_sample, fit, asked, options.seed, runner)
        fit.chains, fit.divergences = once(key, work, runner)
        fitting.keep_posterior(fit, runner)
    return fit


def _sample(fit: fitting.Fit, asked: Sampling, seed: int, runner: Runner) -> tuple[Floats, int]:
    from crabsafe.models.diagnostics.mixing import Enough
    from crabsafe.models.estimation.mcmc import sample

    enough = Enough(fit.model, asked.effective) if asked.effective else None
    return sample(fit, asked, seed, runner, enough)


def assess(
    stock: Stock[SizeStructuredSpec], options: Options, runner: Runner
) -> tuple[Assessment, Catches]:
    spec = stock.spec
    model = Model(stock)
    fit = _sampled_fit(model, options, runner)
    delta = None
    if fit.converged:
        key = fit.objective.key("errors", fit.best.x, fit.covariance)
        delta = once(key, partial(Delta.of, fit, cores(runner)), runner)
    outcome = limits_at(model, fit.best.x[None]) if delta or stock.at else None
    if stock.at and not np.isfinite(fit.best.objective):
        raise InputError(
            f"The objective is not a number at the parameters of {stock.at}. Check them."
        )
    report = describe(fit, outcome, delta, options.seed)
    if outcome:
        report = replace(
            report, mortality_choices=random_effects.mortality_choices(model, fit.best.x)
        )
    result = Assessment(
        stock,
        ofl=None,
        retained_ofl=None,
        distribution=Distribution.fixed("There is none."),
        reference_years=(spec.ofl.bmsy_years if spec.tier == 4 else spec.ofl.recruitment_years)
        or (),
        natural_mortality=float(basic_mortality(model, model.parameters.values(fit.best.x))[-1]),
        gamma=spec.ofl.gamma if spec.tier == 4 else None,
        fit=report,
        hidden_years=options.withholding.seasons if options.withholding else frozenset(),
        not_for_publication=model.revealing,
        warnings=model.warnings + fit.warnings + cautions(report, model.parameters),
    )
    if report.posterior and options.sampling:
        result.warnings += short_of_target(report.posterior, options.sampling)
    if delta:
        result.pulls = (fit.covariance[:, fit.best.inside] @ slopes(watched(delta.outcome))).T
    result.warnings += [*impossible_curves(model, fit.best.x), *outlook.areas_with_no_index(model)]
    _add_notes(result, fit, runner)
    with np.errstate(all="ignore"):
        catches = model_catches(model, fit.best.x if outcome else None)
    if outcome:
        _add_limits(result, model, outcome, delta)
        covariance = delta.covariance if delta else np.zeros((0, 0))
        result.ahead = partial(outlook.ahead, model, fit.best.x, fit.best.inside, covariance)
        result.areas = outlook.by_area(model, fit.best.x) if spec.model.areas else {}
        result.abc_rule = None if options.brief else outlook.abc_rule(model, fit.best.x)
        result.warnings += faults.fault_warnings(stock, fit.best.x, float(outcome.ofl[0]))
        afresh = replace(options, saved_fit=None, search=False)
        result.warnings += faults.closed_season_warnings(
            model, result.ofl, lambda mended: fit_of(mended.stock, afresh, runner, mended)
        )
        judge_overfished(result, catches, catches.sources, overdue_surveys(stock))
    fitted = [each for each in stock.lacking(Role.CATCH) if each.key.startswith("model.")]
    result.unmet = fitted + overdue_surveys(stock)
    return result, Catches.of(stock).filled_from(catches)


def _add_notes(result: Assessment, fit: fitting.Fit, runner: Runner) -> None:
    """What a reader must know of the fit."""
    model = fit.model
    stock = model.stock
    report = result.model_fit
    if model.spec.bins and not any(data.lengths for data in model.spec.data.values()):
        result.notes.append(
            "This model has no length data: the sizes of its crab follow only from the growth and "
            "selectivity in the spec."
        )
    if report.poorly_identified:
        # This goes with the tables too, so that it can't be lost with the warnings.
        names = ", ".join(report.poorly_identified)
        finding = f"The model is poorly identified: the data do not settle {names}."
        advice = "Fix some of these, or give them priors."
        result.notes.append(caution := Caution("poorly-identified", finding, advice=advice))
        result.warnings.append(caution)
    if fit.converged and not report.random_effects and (better := local_optimum(fit)):
        result.notes.append(better)
        result.warnings.append(better)
    if report.random_effects:
        result.notes.append(random_effects.random_effects_note(model))
        result.warnings += random_effects.random_effect_warnings(model, fit.best.x)
    if fit.moves:
        result.notes.append(
            f"This is the best optimum that a search of {fit.moves:,} moves found. That does not "
            "prove that there is no better one."
        )
    if stock.spec.gmacs and stock.spec.gmacs.note:
        result.notes.insert(0, Remark(stock.spec.gmacs.note))  # a chapter has it under Provenance
    if stock.at:
        said = "Nothing was fitted: the model is evaluated at the parameters of {}."
        result.notes.insert(0, Remark(said.format(stock.at), said.format(Path(stock.at).name)))
        runner.tell(f"Note: {result.notes[0]}")
        result.warnings += _other_parameters(model)


def _add_limits(result: Assessment, model: Model, outcome: Outcome, delta: Delta | None) -> None:
    spec = model.stock.spec
    report = result.model_fit
    if spec.tier == 3 and outcome.f_msy[0] >= model.rules.largest_f:
        raise SpecError(
            "tier", "no F brings MMB per recruit down to the target, as too few mature crab are "
            "selected. Check selectivity and maturity, or use Tier 4."
        )  # fmt: skip
    if not outcome.bmsy[0] > 0:
        raise SpecError("ofl", "B_MSY is zero. Check maturity and the reference years.")
    ofl = result.ofl = Weight(outcome.ofl[0])
    result.retained_ofl = Weight(outcome.retained[0])
    result.biomass = [
        estimate(row.year, row.mmb, row.mmb and row.mmb_se / row.mmb)
        if row.mmb_se is not None
        else Estimate(row.year, row.mmb)
        for row in report.population
    ]
    if report.posterior:
        result.distribution = _posterior_distribution(report.posterior, spec)
    elif not delta:
        result.distribution = Distribution.fixed(
            "With no fit, the OFL has no distribution.", ofl, known=False
        )
    elif not ofl:
        result.distribution = Distribution.fixed(
            "The OFL is 0: the directed fishery is closed, and the model has no other fleet's "
            "catch. The Hessian gives it no spread."
        )
        result.warnings.append(Caution("zero-ofl", "The OFL is 0."))
    else:
        sigma = float(delta.se(delta.outcome.ofl)) / ofl
        subject = "From the Hessian's normal approximation, not MCMC: the OFL"
        result.distribution = lognormal_distribution(np.asarray, ofl, sigma, spec, "MCMC", subject)
    result.notes.append(result.distribution.description)
    result.steps += _reference_steps(spec, outcome, result.reference_years)
    rule = ControlRule.of(float(outcome.f_msy[0]), float(outcome.bmsy[0]), spec.ofl)
    past = {row.year: row.mmb for row in report.population}
    add_status(result, rule, f=float(outcome.f_ofl[0]), mmb=float(outcome.mmb[0]), past=past)
    parts = tuple(Weight(x[0]) for x in (outcome.retained, outcome.discards, outcome.bycatch))
    result.steps += [
        Step("retained_ofl", "Retained catch at F_OFL", parts[0]),
        Step("discards", "Dead discards in the directed fishery", parts[1]),
        Step("bycatch", "Other fleets, at their recent mean F", parts[2]),
        Step("ofl", "Total-catch OFL", ofl, "retained + discards + other", "{} + {} + {}", parts),
    ]
    result.ofl_parts = result.steps[-3:-1]
    columns = (outcome.fleet_f_msy[0], outcome.fleet_f_ofl[0], outcome.fleet_ofl[0])
    result.fleets = {
        name: FleetLimit(float(f_msy), float(f_ofl), Weight(catch))
        for name, f_msy, f_ofl, catch in zip(spec.model.fleets, *columns, strict=True)
    }


def _reference_steps(
    spec: SizeStructuredSpec, outcome: Outcome, years: tuple[int, ...]
) -> list[Step]:
    f_msy = float(outcome.f_msy[0])
    bmsy = Weight(outcome.bmsy[0])
    over = spec.season.span(years)
    recruits = dict(zip(spec.model.sexes, outcome.mean_recruits[0].tolist(), strict=True))
    steps = [Step("mean_recruits", "Mean recruits", recruits["male"])]
    if len(recruits) > 1:
        label = f"Mean recruits, averaged over the {'areas' if spec.model.areas else 'sexes'}"
        steps = [Step("mean_recruits", label, fmean(recruits.values()))]
        for sex in ("male", "female"):
            own = f"recruits, {spec.model.label(sex)}" if spec.model.areas else f"{sex} recruits"
            steps.append(Step(f"mean_{sex}_recruits", f"Mean {own}", recruits[sex]))
    if spec.tier == 3:
        share = f"{100 * spec.ofl.spawning_share:g}%"
        unfished = Weight(outcome.unfished[0])
        steps += [
            Step("unfished", f"Unfished MMB, with the recruitment of {over}", unfished),
            Step("f_msy", f"F_{share}, which leaves {share} of it", f_msy, "F_MSY"),
            Step("bmsy", f"B_{share}, the MMB at that F", bmsy, "B_MSY"),
        ]
    else:
        numbers = (spec.ofl.gamma, float(outcome.natural_mortality[0]))
        steps += [
            Step("f_msy", "F_MSY", f_msy, "gamma x M", "{} x {}", numbers),
            Step("bmsy", f"Mean MMB at mating, {over}", bmsy, "B_MSY"),
        ]
    label = "Projected MMB at mating, after the catch at F_OFL"
    return [*steps, Step("mmb", label, Weight(outcome.mmb[0]))]


def _resample(ofls: Floats, extra_sigma: float, generator: np.random.Generator, n: int) -> Floats:
    return generator.choice(ofls, n) * np.exp(extra_sigma * generator.standard_normal(n))


def _posterior_distribution(posterior: Posterior, spec: SizeStructuredSpec) -> Distribution:
    from crabsafe.models.diagnostics.mixing import error_of_quantile

    ofls = posterior.draws["ofl"].ravel()
    extra = spec.abc.extra_sigma if spec.abc else 0.0
    closed = 1.0 * (posterior.draws["f_ofl"].ravel() == 0)
    widened = f", widened by an extra sigma of {extra:g}" if extra else ""
    within = Distribution(
        f"The OFL's distribution is its posterior, from {len(ofls):,} MCMC draws{widened}.",
        partial(_resample, ofls, extra),
        partial(np.quantile, ofls),
        closure=Distribution("Level c.", partial(_resample, closed, extra)),
        error_of_quantile=partial(error_of_quantile, posterior.draws["ofl"]),
    )
    return replace(within, exact_quantile=None, within=within) if extra else within
