"""The survey series that an assessment rests on, and what is done where it is ragged."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from math import sqrt
from typing import Any, NamedTuple

from crabsafe.assessment import Step
from crabsafe.cautions import Caution
from crabsafe.errors import SpecError, quote
from crabsafe.estimators.smoothers import Smoothed, running_average
from crabsafe.inputs.spec.schema.survey_biomass import SmoothedSurvey
from crabsafe.inputs.spec.schema.values import WrittenNumber
from crabsafe.seasons import span
from crabsafe.series import Hauls, Series, log_variance
from crabsafe.stock import AnyStock
from crabsafe.units import TONNE, Weight

_DECISIVE = 1.25  # a factor between two treatments of zeros


def survey_mmb(stock: AnyStock, warnings: list[Caution]) -> Series:
    """Survey MMB up to the spec's season, from a series or from raw hauls."""
    if amount := getattr(stock.survey, "amount", None):
        return Series({stock.spec.season.year: amount.value})
    if spec := stock.survey.area_swept:
        from crabsafe.estimators.area_swept import area_swept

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
    if later := [year for year in surveyed(series) if year > season.year]:
        message = f"the estimates for {span(later)} are after {season}, and are not used."
        warnings.append(_caution("unused-rows", _Part(), series, later, message))
        series = series.keep(lambda year: year <= season.year, "after the season")
    if first := getattr(stock.survey, "first_year", None):
        series = series.keep(lambda year: year >= first.year, "before the first year")
    if not surveyed(series) and getattr(stock.survey.mmb, "sum_over", None):
        raise SpecError(
            "survey.mmb.sum_over",
            "the parts were surveyed in different years, so no year has them all to add. To "
            "smooth each and then add, write 'strata_column' in place of 'sum_over'.",
        )
    if not surveyed(series):
        raise SpecError(
            "survey", f"there is no estimate up to {season}. Check 'season' and the data."
        )
    return series


class _Part(NamedTuple):
    """Which of the spec's survey series."""

    key: str = "survey"
    stratum: str = ""


def _caution(
    name: str, what: _Part, survey: Series, years: Collection[int], finding: str, advice: str = ""
) -> Caution:
    """At the first row of these years."""
    rows = (part.places.get(year) for year in sorted(years) for part in parts(survey).values())
    finding = f"in stratum {quote(what.stratum)}, {finding}" if what.stratum else finding
    return Caution(name, finding, what.key, next(filter(None, rows), None), years, advice=advice)


def parts(survey: Series) -> dict[str, Series]:
    return survey.strata or {"": survey}


def cost_of_smoothing(stock: AnyStock) -> list[Caution]:
    """The same warning as the fit will give, for one who would rather not wait for it."""
    if not {"survey.mmb", "survey.index"} <= set(stock.data):
        return []
    from crabsafe.methods.steps.strata import check_size

    mmb, index = (parts(stock.series(key)) for key in ("survey.mmb", "survey.index"))
    with suppress(SpecError):  # the fit will say so
        return list(check_size(stock.survey, mmb, index))
    return []


def surveyed(survey: Series) -> list[int]:
    """The years in which any stratum has an estimate."""
    return sorted({year for part in parts(survey).values() for year in part.values})


def zeros_at_face_value(survey: Series) -> list[Caution]:
    if not (zeros := [year for year, value in survey.values.items() if value == 0]):
        return []
    finding = f"the zero in {span(zeros)} is taken at face value, as a biomass of 0."
    advice = "If there was no survey, leave it blank."
    return [_caution("zero-survey", _Part(), survey, zeros, finding, advice=advice)]


def _with_constant(
    survey: Series, spec: SmoothedSurvey, what: _Part, warnings: list[Caution]
) -> Series:
    zeros = [year for year, value in survey.values.items() if value == 0]
    if not (zeros and spec.add_to_zeros):
        return survey
    message = (
        f"the zero in {span(zeros)} is replaced by {spec.add_to_zeros.text}, with a CV of "
        f"{spec.zero_cv:g}."
    )
    warnings.append(_caution("zero-survey", what, survey, zeros, message))
    values = survey.values | dict.fromkeys(zeros, spec.add_to_zeros.value)
    cvs = survey.cvs | dict.fromkeys(zeros, spec.zero_cv)
    return Series(values, cvs, places=survey.places)


def _usable(survey: Series, spec: SmoothedSurvey, what: _Part, warnings: list[Caution]) -> Series:
    """The years that a smoother can fit."""
    zeros = [year for year, value in survey.values.items() if value == 0]
    usable = survey.keep(lambda year: bool(survey.values.get(year) and survey.cvs.get(year)))
    if not usable.values:
        within = "" if what.key == "survey" else " in index"
        within += f" in stratum {quote(what.stratum)}" if what.stratum else ""
        raise SpecError(
            "survey.smoothing",
            f"{spec.smoothing} needs estimates and CVs above zero, and there are none"
            f"{within}. Give survey.mmb a 'cv_column' or a 'cv', or set 'smoothing: none'.",
        )
    skipped = set(range(min(survey.values), max(survey.values))) - set(survey.values)
    left_out = {
        "there is no estimate": skipped if what == _Part() else (),
        "the estimate is zero": [] if spec.zeros == "tweedie" else zeros,
        "the CV is zero or missing": set(survey.values) - set(usable.values) - set(zeros),
    }
    if spec.smoothing == "running-average" and spec.weights == "log-variance":
        # By the other weights a zero has no variance, and so no weight that can be worked out.
        left_out["the estimate is zero"] = [year for year in zeros if not survey.cvs.get(year)]
        warnings += zeros_at_face_value(survey.keep(lambda year: bool(survey.cvs.get(year))))
    for reason, years in left_out.items():
        if years:
            name = "zero-survey" if reason == "the estimate is zero" else "survey-gap"
            finding = f"{reason} in {span(years)}, which the smoother treats as missing."
            warnings.append(_caution(name, what, survey, years, finding))
    if spec.zeros == "tweedie":
        return Series(
            usable.values | dict.fromkeys(zeros, 0.0),
            usable.cvs | dict.fromkeys(zeros, spec.zero_cv),
        )
    return usable


def smooth(
    stock: AnyStock, survey: Series, season: int, warnings: list[Caution], **changes: Any
) -> Smoothed:
    """changes: to the spec's `survey`."""
    spec: SmoothedSurvey = stock.survey.model_copy(update=changes)
    if getattr(spec, "amount", None):
        return Smoothed(survey.values)
    if spec.smoothing == "random-effects":
        return _random_effects(stock, spec, survey, season, warnings)
    if not survey.values:
        raise SpecError(
            "survey.smoothing",
            "no year has every stratum to add. Use random-effects, which needs none to.",
        )
    if partial := set(surveyed(survey)) - set(survey.values):
        message = f"not every stratum was surveyed in {span(partial)}, so that is not used."
        warnings.append(_caution("unused-rows", _Part(), survey, partial, message))
    survey = _with_constant(survey, spec, _Part(), warnings)
    if spec.smoothing == "running-average":
        _usable(survey, spec, _Part(), warnings)
        return running_average(survey, spec.weights == "log-variance")
    warnings += zeros_at_face_value(survey)
    return Smoothed(
        survey.values, {y: sqrt(log_variance(cv)) for y, cv in survey.cvs.items() if cv}
    )


def _random_effects(
    stock: AnyStock, spec: SmoothedSurvey, survey: Series, season: int, warnings: list[Caution]
) -> Smoothed:
    from crabsafe.methods.steps.strata import random_effects

    mmb, index = {}, {}
    first = spec.first_year.year if spec.first_year else None
    for name, part in parts(survey).items():
        what = _Part(stratum=name)
        mmb[name] = _usable(_with_constant(part, spec, what, warnings), spec, what, warnings)
    if spec.index:
        other = stock.series("survey.index").keep(lambda year: (first or year) <= year <= season)
        for name, part in parts(other).items():
            if part.values:  # a peel may leave none
                index[name] = _usable(part, spec, _Part("survey.index", name), warnings)
        covers = spec.index.covers
        if isinstance(covers, dict):
            idle = {name for name, part in parts(other).items() if not part.values}
            covers = {name: strata for name, strata in covers.items() if name not in idle}
            spec = spec.model_copy(
                update={"index": spec.index.model_copy(update={"covers": covers})}
            )
    years = surveyed(survey) + [year for part in index.values() for year in part.values]
    first = first or min(years)
    return random_effects(spec, mmb, index, range(first, season + 1), warnings)


def treatments_of_zeros(
    stock: AnyStock, survey: Series, smoothed: Smoothed, warnings: list[Caution]
) -> list[Step]:
    """This season's biomass under each treatment of zeros, if the choice decides it."""
    spec = stock.survey
    year = stock.spec.season.year
    values = [x for part in parts(survey).values() for x in part.values.values()]
    if not smoothed.fit or all(values):
        return []
    least = min(filter(None, values))
    usual = {"zeros": "drop", "add_to_zeros": None}
    small = (float(f"{least / by:.2g}") for by in (10, 1000))
    amounts = [WrittenNumber(f"{x:,.10g} t", x, 0, TONNE) for x in small]
    treatments: dict[str, Any] = {
        "dropped": usual,
        "as Tweedie": usual | {"zeros": "tweedie", "extra_cv": []},
        **{
            f"replaced by {x.text}": usual | {"add_to_zeros": x}
            for x in filter(None, (spec.add_to_zeros, *amounts))
        },
    }
    found = {}
    for label, changes in treatments.items():
        own = all(getattr(spec, key) == value for key, value in changes.items())
        with suppress(SpecError):  # one that can't be fitted says nothing of the spec's own
            other = smoothed if own else smooth(stock, survey, year, [], **changes)
            doubt = "" if other.fit and other.fit.converged else " (not converged)"
            found[label + doubt] = Weight(other.estimates[year])
    if not found or max(found.values()) < _DECISIVE * min(found.values()):
        return []
    each = "; ".join(f"{label}, {float(f'{x:.4g}'):,.10g} t" for label, x in found.items())
    finding = f"the treatment of zeros decides the biomass of {year}."
    advice = f"With zeros {each}."
    warnings.append(Caution("zero-survey", finding, "survey.zeros", years=[year], advice=advice))
    return [
        Step(f"zeros.{i}", f"For comparison: biomass with zeros {label}", x)
        for i, (label, x) in enumerate(found.items(), 1)
    ]
