"""What a chapter shows of a fit, beyond its tidy tables."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from crabsafe.assessment import CONF
from crabsafe.inputs.spec.schema.parameter import ParameterRole
from crabsafe.models.estimation.moves import group_names
from crabsafe.models.model import Model
from crabsafe.results.fits import FitReport, Row

_MOST_PAIRS = 10


def tag_fits(model: Model, report: FitReport) -> Iterator[Row]:
    """Recaptures by their size, for each sex and each number of years at liberty."""
    if not (tags := model.recaptures):
        return
    value, release = model.parameters.values(report.vector), tags.release.ravel()
    observed = np.zeros((len(tags.releases), len(model.length)))
    np.add.at(observed, (release, tags.bin), tags.count)
    predicted = tags.chances(model.rates(value), value) * observed.sum(axis=1, keepdims=True)
    sexes, _, years_out = tags.releases.T[:3]
    for sex, out in sorted(set(zip(sexes.tolist(), years_out.tolist(), strict=True))):
        own = (sexes == sex) & (years_out == out)
        for i, size in enumerate(model.length.tolist()):
            yield {
                "sex": model.labels[sex],
                "years_out": out + 1,
                "size_mm": size,
                "observed": float(observed[own, i].sum()),
                "predicted": float(predicted[own, i].sum()),
            }


def catchability(model: Model, report: FitReport) -> Iterator[Row]:
    """Of each index, in each run of its years in which that is the same."""
    value, surveys = model.parameters.values(report.vector), model.spec.surveys
    for fit in report.series:
        if (spec := model.spec.data[fit.name]).catch:
            continue
        given = spec.q or (surveys[spec.of].q if spec.of in surveys else None)
        by_year = (value(given) if given else 1.0) * np.ones(len(model.years))
        own = dict(zip(model.years, by_year.tolist(), strict=True))
        for q, run in groupby(fit.years, own.__getitem__):
            years = list(run)
            yield {"series": fit.name, "first_year": years[0], "last_year": years[-1], "q": q}


def recruitment_deviations(model: Model, report: FitReport) -> Iterator[Row]:
    """In logarithms. Where each year's recruits are a parameter, they are about their mean."""
    if report.covariance is None:
        return
    for slot in model.parameters.free:
        is_deviation = slot.is_a(ParameterRole.RECRUIT_DEVIATIONS)
        if len(slot.labels) < 2 or not (is_deviation or slot.is_a(ParameterRole.RECRUITS)):
            continue
        values, slopes = report.vector[slot.where], np.eye(len(slot.labels))
        if not (is_deviation or slot.logged):
            values, slopes = np.log(values), slopes / values
        if not is_deviation:
            values, slopes = values - values.mean(), slopes - slopes.mean(axis=0)
        errors = np.sqrt(np.diag(slopes @ report.covariance[slot.where][:, slot.where] @ slopes.T))
        for year, deviation, se in zip(slot.first_years, values, errors, strict=True):
            yield {"year": year, "deviation": float(deviation), "se": float(se) or None}


def correlations(model: Model, report: FitReport) -> list[Row]:
    """The largest, with one for each two parameters that have values by year or size."""
    if report.covariance is None:
        return []
    errors, groups = np.sqrt(np.diag(report.covariance)), group_names(model)
    shown = np.flatnonzero((errors > 0) & [row.value is not CONF for row in report.parameters])
    matrix = report.covariance[np.ix_(shown, shown)] / np.outer(errors[shown], errors[shown])
    firsts, seconds = np.triu_indices(len(shown), 1)
    found: dict[tuple[str, str], Row] = {}
    for k in np.argsort(-np.abs(matrix[firsts, seconds]), kind="stable"):
        i, j = shown[firsts[k]], shown[seconds[k]]
        row: Row = {
            "first": model.parameters.names[i],
            "second": model.parameters.names[j],
            "correlation": float(matrix[firsts[k], seconds[k]]),
        }
        found.setdefault((groups[i], groups[j]), row)
        if len(found) == _MOST_PAIRS:
            break
    return list(found.values())
