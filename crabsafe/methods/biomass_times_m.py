"""Modified Tier 5: the OFL is natural mortality times survey biomass."""

from collections.abc import Sequence
from functools import partial
from math import expm1, prod, sqrt
from typing import Any, NamedTuple, cast

import numpy as np

from crabsafe.assessment import Assessment, Estimate, Options, Step
from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.biomass_times_m import BiomassTimesMSpec, Discards, OtherFishery
from crabsafe.methods.steps import surveys
from crabsafe.methods.steps.catches import Catches
from crabsafe.methods.steps.estimates import estimate, smoothed_estimates
from crabsafe.methods.steps.lognormal import lognormal_distribution
from crabsafe.methods.steps.terms import Averages
from crabsafe.results.estimates import SmootherFit
from crabsafe.series import Floats, Series, cv_of_mean, log_variance
from crabsafe.stock import Stock
from crabsafe.units import Weight


def retained_ofl(mature_male_ofl: Any, other_mature: float, directed: Discards) -> Any:
    """The retained catch, t, that with its dead discards takes what other fisheries leave.

    mature_male_ofl: M x B, t. other_mature: mature male mortality in other fisheries, t.
    """
    left = np.maximum(mature_male_ofl - other_mature, 0.0)
    return left / (1 + directed.handling_mortality * directed.mature_discard_ratio)


def total_ofl(retained: Any, other_total: float, directed: Discards) -> Any:
    """Retained catch, its dead discards, and bycatch mortality in other fisheries, all in t."""
    return retained * (1 + directed.handling_mortality * directed.total_discard_ratio) + other_total


def _ofl_at(
    m: float, other_mature: float, other_total: float, directed: Discards, biomass: Floats
) -> Floats:
    return total_ofl(retained_ofl(m * biomass, other_mature, directed), other_total, directed)


class ChosenBiomass(NamedTuple):
    value: Weight
    cv: float | None = None
    by_year: Sequence[Estimate] = ()
    smoother: SmootherFit | None = None
    steps: Sequence[Step] = ()  # that lead to it
    years: tuple[int, ...] = ()  # that it is the mean of


def _biomass(stock: Stock[BiomassTimesMSpec], averages: Averages, brief: bool) -> ChosenBiomass:
    spec = stock.spec
    given = spec.ofl.biomass
    warnings = averages.warnings
    if given.amount:
        return ChosenBiomass(Weight(given.amount.value))
    assert spec.survey
    survey = surveys.survey_mmb(stock, warnings)
    if spec.survey.smoothing == "none" and not spec.survey.add_to_zeros:
        names = ("biomass", "B", "Mean survey MMB")
        mean = averages.take(survey, given.years or (), "ofl.biomass.years", names)
        warnings += surveys.zeros_at_face_value(survey.keep(mean.values.__contains__))
        by_year = [
            estimate(year, value, sqrt(log_variance(survey.cvs.get(year, 0))), survey)
            for year, value in survey.values.items()
        ]
        cv = cv_of_mean(survey, mean.values)
        return ChosenBiomass(Weight(mean.mean), cv, by_year, years=given.years or ())
    smoothed = surveys.smooth(stock, survey, spec.season.year, warnings)
    names = ("biomass", "B", "Smoothed survey MMB")
    years = given.years or (max(smoothed.estimates),)
    mean = averages.take(Series(smoothed.estimates), years, "ofl.biomass.years", names)
    # Smoothed years share their errors, so their mean is hardly surer than one of them.
    sigmas = [smoothed.sigmas[year] for year in mean.values if year in smoothed.sigmas]
    return ChosenBiomass(
        value=Weight(mean.mean),
        cv=sqrt(expm1(np.mean(sigmas) ** 2)) if sigmas else None,
        by_year=smoothed_estimates(smoothed, survey),
        smoother=smoothed.fit,
        steps=() if brief else surveys.treatments_of_zeros(stock, survey, smoothed, warnings),
        years=years,
    )


def assess(stock: Stock[BiomassTimesMSpec], options: Options) -> tuple[Assessment, Catches]:
    spec = stock.spec
    averages = Averages(stock, options)
    given = spec.ofl.biomass
    directed = spec.ofl.directed
    m = spec.natural_mortality
    found = _biomass(stock, averages, options.brief)
    biomass = found.value
    cv = found.cv if given.cv is None else given.cv
    mature_steps = [_mortality(name, x, mature=True) for name, x in spec.ofl.bycatch.items()]
    whole_steps = [_mortality(name, x, mature=False) for name, x in spec.ofl.bycatch.items()]
    mature = [cast(Weight, step.value) for step in mature_steps]
    whole = [cast(Weight, step.value) for step in whole_steps]

    males = Weight(m * biomass)
    left = Weight(max(0.0, males - sum(mature)))
    retained = Weight(retained_ofl(males, sum(mature), directed))
    ofl = Weight(total_ofl(retained, sum(whole), directed))
    if not left:
        message = "Bycatch of mature males elsewhere takes all of M x B: the retained OFL is 0."
        averages.warnings.append(Caution("zero-ofl", message))
    h = directed.handling_mortality
    steps = [
        *found.steps,
        Step("biomass", "Mature male biomass", biomass, "B"),
        *([Step("biomass_cv", "CV of B", cv)] if cv is not None else []),
        Step("mature_male_ofl", "Mature male OFL", males, "M x B", "{} x {}", (m, biomass)),
        *mature_steps,
        Step(
            "directed_mature_male_ofl",
            "Directed mature male OFL",
            left,
            "mature male OFL - other fisheries",
            " - ".join(["{}"] * (1 + len(mature))),
            (males, *mature),
        ),
        Step(
            "retained_ofl",
            "Retained OFL",
            retained,
            "directed mature male OFL / (1 + h x r_mature)",
            "{} / (1 + {} x {})",
            (left, h, directed.mature_discard_ratio),
        ),
        *whole_steps,
        Step(
            "ofl",
            "Total-catch OFL",
            ofl,
            "retained OFL x (1 + h x r_total) + other fisheries",
            "{} x (1 + {} x {})" + " + {}" * len(whole),
            (retained, h, directed.total_discard_ratio, *whole),
        ),
    ]
    ofl_at = partial(_ofl_at, m, sum(mature), sum(whole), directed)
    sigma = sqrt(log_variance(cv or 0))
    result = Assessment(
        stock,
        ofl=ofl,
        retained_ofl=retained,
        distribution=lognormal_distribution(ofl_at, biomass, sigma, spec, "ofl.biomass.cv"),
        reference_years=given.amount_years if given.amount else found.years,
        biomass=list(found.by_year),
        smoother=found.smoother,
        steps=steps,
        warnings=averages.warnings,
    )
    return averages.record(result), Catches.of(stock)


def _mortality(name: str, fishery: OtherFishery, mature: bool) -> Step:
    """The bycatch mortality in another fishery: of mature males, or else of all crab."""
    key = f"{'mature' if mature else 'total'}_bycatch.{name}"
    label = f"{'Mature male' if mature else 'Total'} bycatch mortality, {name}"
    if fishery.mortality:
        share = fishery.mature_male_share if mature else 1
        return Step(key, label, Weight(fishery.mortality.value * share))
    expected = fishery.expected
    assert expected
    ratio = expected.mature_discard_ratio if mature else expected.total_discard_ratio
    factors = (expected.target_catch.value, ratio, expected.handling_mortality)
    formula = "target catch x ratio x handling mortality"
    return Step(key, label, Weight(prod(factors)), formula, "{} x {} x {}", factors)
