"""The survey series that an assessment rests on, and what is done where it is ragged."""

from dataclasses import replace
from math import exp, sqrt
from statistics import NormalDist
from typing import Any

from crabsafe.assessment import Estimate
from crabsafe.errors import SpecError
from crabsafe.inputs.schema.survey_biomass import SmoothedSurvey
from crabsafe.seasons import span
from crabsafe.series import Hauls, Series, log_variance
from crabsafe.stock import Stock
from crabsafe.survey.smoothers import Smoothed, random_effects, running_average
from crabsafe.units import Weight

_Z_95 = NormalDist().inv_cdf(0.975)


def survey_mmb(stock: Stock[Any], warnings: list[str]) -> Series:
    """Survey MMB up to the spec's season, from a series or from raw hauls."""
    if spec := stock.spec.survey.area_swept:
        from crabsafe.survey.area_swept import area_swept

        hauls = stock.data["survey.area_swept"]
        assert isinstance(hauls, Hauls)
        if not spec.use and len(hauls.groups) > 1:
            raise SpecError("survey.area_swept.use", "name the group that gives the stock's MMB.")
        group = spec.use or next(iter(hauls.groups))
        estimates = area_swept(replace(hauls, groups={group: hauls.groups[group]}), spec)
        warnings += estimates.warnings
        series = estimates.biomass(group)
    else:
        series = stock.series("survey.mmb")
    season = stock.spec.season
    if later := [year for year in series.values if year > season.year]:
        warnings.append(
            f"survey: the estimates for {span(later)} are after {season}, and are not used."
        )
        series = series.keep(lambda year: year <= season.year, "after the season")
    if not series.values and getattr(stock.spec.survey.mmb, "sum_over", None):
        raise SpecError(
            "survey.mmb.sum_over",
            "the parts were surveyed in different years, so no year has them all to add. Choose "
            "parts that were surveyed together with 'where'.",
        )
    if not series.values:
        raise SpecError(
            "survey", f"there is no estimate up to {season}. Check 'season' and the data."
        )
    return series


def smooth(survey: Series, spec: SmoothedSurvey, season: int, warnings: list[str]) -> Smoothed:
    zeros = [year for year, value in survey.values.items() if value == 0]
    if zeros and spec.add_to_zeros:
        warnings.append(
            f"survey: the zero in {span(zeros)} is replaced by {spec.add_to_zeros.text}, "
            f"with a CV of {spec.zero_cv:g}."
        )
        values = survey.values | dict.fromkeys(zeros, spec.add_to_zeros.value)
        survey, zeros = Series(values, survey.cvs | dict.fromkeys(zeros, spec.zero_cv)), []
    if spec.smoothing == "none":
        if zeros:
            warnings.append(f"survey: the zero in {span(zeros)} is taken at face value.")
        sigmas = {y: sqrt(log_variance(cv)) for y, cv in survey.cvs.items() if cv}
        return Smoothed(survey.values, sigmas)

    usable = survey.keep(lambda year: bool(survey.values.get(year) and survey.cvs.get(year)))
    if not usable.values:
        raise SpecError(
            "survey.smoothing",
            f"{spec.smoothing} needs estimates and CVs above zero, and there are none. Give "
            "survey.mmb a 'cv_column' or a 'cv', or set 'smoothing: none'.",
        )
    first, last = min(survey.values), max(survey.values)
    left_out = {
        "there is no estimate": set(range(first, last)) - set(survey.values),
        "the estimate is zero": zeros,
        "the CV is zero or missing": set(survey.values) - set(usable.values) - set(zeros),
    }
    if spec.smoothing == "running-average":
        left_out["the estimate is zero"] = [year for year in zeros if not survey.cvs.get(year)]
    warnings += [
        f"survey: {reason} in {span(years)}, which the smoother treats as missing."
        for reason, years in left_out.items()
        if years
    ]
    if spec.smoothing == "running-average":
        return running_average(survey, spec.weights == "log-variance")
    smoothed = random_effects(usable, first, season)
    if smoothed.process_sd == 0:
        warnings.append(
            "survey: the process SD is estimated at 0, so every year gets the same biomass, the "
            "weighted geometric mean of the surveys."
        )
    return smoothed


def estimate(
    year: int, value: float, sigma: float | None, survey: Series | None = None
) -> Estimate:
    """A year's biomass with its lognormal 95% interval."""
    low, high = (Weight(value * exp(z * sigma)) if sigma else None for z in (-_Z_95, _Z_95))
    seen = survey.values.get(year) if survey else None
    observed = None if seen is None else Weight(seen)
    return Estimate(
        year, Weight(value), low, high, observed, survey.cvs.get(year) if survey else None
    )
