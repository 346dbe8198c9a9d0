"""A fit, laid out for people: estimates, predictions beside the data, and curves."""

from collections.abc import Collection

import numpy as np

from crabsafe.assessment import CONF, Value
from crabsafe.fits import (
    Estimated,
    FitReport,
    LengthsFit,
    Peak,
    PopulationYear,
    Posterior,
    SeriesFit,
)
from crabsafe.models.fitting import Fit
from crabsafe.models.model import Model
from crabsafe.models.projection import Outcome, project
from crabsafe.models.uncertainty import Delta, poorly_identified
from crabsafe.series import Floats
from crabsafe.units import Weight

# By their names in Outcome.
QUANTITIES = {"mmb": Weight, "bmsy": Weight, "f_msy": float, "f_ofl": float, "ofl": Weight}


def describe(fit: Fit, delta: Delta | None) -> FitReport:
    """delta: None if the fit did not converge, which leaves it without limits or errors."""
    model, best = fit.model, fit.best
    hidden = model.stock.spec.confidential
    parameters = _parameters(fit, hidden)
    ofls: list[Weight | None] = [None] * len(fit.optima)
    if delta:
        others = np.array([optimum.x for optimum, _ in fit.optima[1:]])
        ofls = list(
            map(
                Weight, [delta.outcome.ofl[0], *(project(model, others).ofl if len(others) else ())]
            )
        )
    with np.errstate(all="ignore"):
        series, lengths = data_fits(model, best.x, hidden)
        population = _population(model, best.x, delta, hidden)
        curves, increments = _curves(model, best.x)
    return FitReport(
        objective=best.objective,
        components=fit.objective.components(best.x),
        max_gradient=best.max_gradient,
        positive_definite=fit.positive_definite,
        converged=fit.converged,
        at_bounds=[row.name for row in parameters if row.bound],
        poorly_identified=poorly_identified(fit, delta),
        optima=[Peak(o.objective, n, ofl) for (o, n), ofl in zip(fit.optima, ofls, strict=True)],
        failed_starts=fit.failed_starts,
        estimates=[
            Estimated(name, kind(rows[0]), kind(delta.se(rows)))
            for name, kind in QUANTITIES.items()
            if delta
            for rows in [getattr(delta.outcome, name)]
        ],
        parameters=parameters,
        population=population,
        series=series,
        lengths=lengths,
        midpoints=model.length,
        curves=curves,
        increments=increments,
        posterior=_posterior(fit, hidden) if delta else None,
        saved=fit.saved(),
    )


def _revealing(model: Model, hidden: Collection[int]) -> list[bool]:
    """For each parameter, whether it is the F of a confidential season."""
    pairs = zip(model.parameters.owners, model.parameters.first_years, strict=True)
    return [slot.key.endswith(".f") and year in hidden for slot, year in pairs]


def _parameters(fit: Fit, hidden: Collection[int]) -> list[Estimated]:
    parameters, x = fit.model.parameters, fit.best.x
    natural = parameters.natural(x)
    errors = np.sqrt(np.diag(fit.covariance)) * np.where(parameters.logged, natural, 1)
    rows = []
    for i, (name, withheld) in enumerate(
        zip(parameters.names, _revealing(fit.model, hidden), strict=True)
    ):
        bound = (
            "min" if x[i] <= parameters.low[i] else "max" if x[i] >= parameters.high[i] else None
        )
        se = float(errors[i]) if fit.converged and fit.best.inside[i] else None
        rows.append(
            Estimated(name, CONF, CONF)
            if withheld
            else Estimated(name, float(natural[i]), se, bound)
        )
    return rows


def _population(
    model: Model, x: Floats, delta: Delta | None, hidden: Collection[int]
) -> list[PopulationYear]:
    value, spec = model.parameters.values(x), model.spec
    population, males = model.population(value), model.of_sex("male")
    gear = population.rates.gears[spec.directed]
    legal = (
        model.curve(spec.legal, value) * males if spec.legal else gear.selectivity * gear.retention
    )
    retained = model.biomass(population.catch(spec.directed, "retained"))
    rates = retained / model.biomass(population.at_fishery[spec.directed] * legal)
    f = (gear.f if gear.harvest_rate is None else -np.log1p(-gear.harvest_rate))[:, 0, 0]
    legal_biomass = model.biomass(population.numbers * legal)
    male_numbers = population.numbers * males
    old = (male_numbers * population.old_shell_share).sum(axis=(1, 2)) / male_numbers.sum(
        axis=(1, 2)
    )
    errors = delta.se(delta.outcome.history) if delta else None
    recruits = value(spec.recruitment.numbers)

    def shown(number: float, year: int) -> Value:
        return CONF if year in hidden else float(number) if np.isfinite(number) else None

    return [
        PopulationYear(
            year,
            float(recruits[i]),
            Weight(population.mmb[i]),
            None if errors is None else Weight(errors[i]),
            Weight(legal_biomass[i]) if spec.legal else None,
            shown(f[i], year),
            shown(rates[i], year),
            float(1 - old[i]) if spec.bins and np.isfinite(old[i]) else None,
        )
        for i, year in enumerate(model.years[:-1])
    ]


def data_fits(
    model: Model, x: Floats, hidden: Collection[int] = ()
) -> tuple[list[SeriesFit], list[LengthsFit]]:
    series, lengths = [], []
    for name, predicted in model.predictions(x).items():
        data = model.observations[name]
        rows = data.used & ~(
            np.isin(data.years, list(hidden)) & model.spec.in_fishery(data.spec.of)
        )
        years, observed, predicted = (
            np.array(data.years)[rows].tolist(),
            data.observed[rows],
            predicted[rows],
        )
        if not years:
            continue
        if data.spec.series:
            unit, sigma = data.spec.series.unit, data.information[rows] ** -0.5
            residuals = np.log(observed / predicted) / sigma
            observed, predicted = (
                (x - data.spec.constant) / unit.size for x in (observed, predicted)
            )
            series.append(SeriesFit(name, unit.name, years, observed, predicted, sigma, residuals))
        else:
            assert data.midpoints is not None
            sizes = (data.information * data.weights)[rows]
            lengths.append(LengthsFit(name, years, data.midpoints, observed, predicted, sizes))
    return series, lengths


def _curves(model: Model, x: Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
    value, spec = model.parameters.values(x), model.spec
    specs = {
        **{f"{name} selectivity": survey.selectivity for name, survey in spec.surveys.items()},
        **{f"{name} selectivity": fleet.selectivity for name, fleet in spec.fleets.items()},
        **{f"{name} retention": fleet.retention for name, fleet in spec.fleets.items()},
        **{f"{name} molting": sex.molting for name, sex in spec.sexes.items()},
    }
    curves = {}
    for name, curve in specs.items():
        rows = model.curve(curve, value)[:, 0] if curve else np.ones((1, 1))
        changes = [0, *(np.flatnonzero(np.diff(rows, axis=0).any(axis=1)) + 1)]
        for i in changes if len(changes) <= 4 else (0, changes[-1]):
            if np.ptp(rows[i]):
                curves[name + (f", from {model.years[i]}" if len(changes) > 1 else "")] = rows[i]
    increments = model.rates(value).growth @ model.length - model.length
    return curves, dict(zip(spec.sexes, increments, strict=True))


def _posterior(fit: Fit, hidden: Collection[int]) -> Posterior | None:
    if fit.chains is None:
        return None
    from crabsafe.models.mcmc import marginal

    model, shape = fit.model, fit.chains.shape[:2]
    outcome: Outcome = project(model, fit.chains.reshape(-1, fit.chains.shape[2]))
    quantities = {name: getattr(outcome, name).reshape(shape) for name in QUANTITIES}
    columns = np.moveaxis(model.parameters.natural(fit.chains), 2, 0)
    named = zip(model.parameters.names, columns, _revealing(model, hidden), strict=True)
    parameters = {name: draws for name, draws, withheld in named if not withheld}
    return Posterior(
        fit.divergences,
        [marginal(name, draws, QUANTITIES[name]) for name, draws in quantities.items()],
        [marginal(name, draws) for name, draws in parameters.items()],
        quantities | parameters,
    )
