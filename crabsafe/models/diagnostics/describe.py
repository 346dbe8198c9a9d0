"""A fit, laid out for people: estimates, predictions beside the data, and curves."""

from collections.abc import Collection

import numpy as np

from crabsafe.assessment import CONF, Value
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.inputs.spec.schema.parameter import YEARLY_F
from crabsafe.models.diagnostics.data_fits import data_fits
from crabsafe.models.diagnostics.optima import peaks
from crabsafe.models.diagnostics.residuals import residuals
from crabsafe.models.estimation.fingerprint import data_digest
from crabsafe.models.estimation.fitting import Fit, components_at
from crabsafe.models.estimation.uncertainty import Delta, poorly_identified
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import Outcome, limits_at
from crabsafe.models.population.curves import curve
from crabsafe.models.population.fishing import Part
from crabsafe.models.population.recruitment import recruit_numbers
from crabsafe.models.population.year import CRAB
from crabsafe.results.estimates import Estimated
from crabsafe.results.fits import FitReport, PopulationYear, Posterior
from crabsafe.rules.control_rule import MSST_SHARE
from crabsafe.series import Floats
from crabsafe.units import Weight

# By their names in Outcome.
QUANTITIES = {"mmb": Weight, "bmsy": Weight, "f_msy": float, "f_ofl": float, "ofl": Weight}


def describe(fit: Fit, outcome: Outcome | None, delta: Delta | None, seed: int) -> FitReport:
    """outcome: None if the fit did not converge. delta: None if there are no standard errors."""
    model, best = fit.model, fit.best
    hidden = model.stock.spec.confidential
    parameters = _parameters(fit, hidden)
    with np.errstate(all="ignore"):
        series, lengths = data_fits(model, best.x, hidden)
        f, numbers = _by_fleet_and_size(model, best.x, hidden)
        steps = []
        if np.isfinite(best.objective):
            steps = residuals(model, best.x, hidden, seed, fit.objective)
        population = _population(model, best.x, f, delta, hidden)
        curves, increments = _curves(model, best.x)
    return FitReport(
        objective=best.objective,
        components=components_at(fit.objective, best),
        max_gradient=best.max_gradient,
        positive_definite=fit.fitted and fit.positive_definite,
        converged=fit.converged,
        outcome=fit.outcome,
        vector=best.x,
        covariance=fit.covariance if delta else None,
        at_bounds=[row.name for row in parameters if row.bound],
        poorly_identified=poorly_identified(fit, delta) if fit.fitted else [],
        optima=peaks(fit, outcome.ofl[0] if outcome else None, _revealing(model, hidden)),
        moves=fit.moves,
        random_effects=int(model.parameters.random.sum()),
        failed_starts=fit.failed_starts,
        estimates=[
            Estimated(
                name, kind(rows[0]), kind(delta.se(getattr(delta.outcome, name))) if delta else None
            )
            for name, kind in QUANTITIES.items()
            if outcome
            for rows in [getattr(outcome, name)]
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
        fitted=fit.fitted,
        residuals=steps,
        f=f,
        data_digest=data_digest(model),
        uniform_priors=model.priors.uniform_constant,
        numbers=numbers,
        values=parameter_values(model, best.x),
    )


def _by_fleet_and_size(
    model: Model, x: Floats, hidden: Collection[int]
) -> tuple[dict[str, dict[int, Value]], dict[str, Floats]]:
    """Males' F by fleet and year; and crab by sex, year and bin."""
    population = model.population(model.parameters.values(x))
    f: dict[str, dict[int, Value]] = {}
    for name in model.spec.fleets:
        by_sex = population.rates.gears[name].yearly_f[:, :, 0, 0]
        by_sex = by_sex * np.ones((len(model.years), len(model.sexes)))
        for i in np.flatnonzero(model.males):
            f[model.spec.fleet_label(name, model.sexes[i])] = {
                y: CONF if y in hidden else float(rate)
                for y, rate in zip(model.years[:-1], by_sex[:, i], strict=False)
            }
    numbers = population.numbers.sum(axis=2) * model.spec.numbers_unit.size
    return f, {sex: numbers[:, i] for i, sex in enumerate(model.labels)}


def _revealing(model: Model, hidden: Collection[int]) -> list[bool]:
    """For each parameter, whether it is the F of a confidential season."""
    pairs = zip(model.parameters.owners, model.parameters.first_years, strict=True)
    return [bool(slot.roles & YEARLY_F) and year in hidden for slot, year in pairs]


def parameter_values(model: Model, x: Floats) -> dict[str, dict[str, float]]:
    """By key and element. The sex ratio's logits are centred, as the model takes them."""
    x, logits = x.copy(), model.parameters.of(model.spec.recruitment.male_logits)
    x[logits.where] -= x[logits.where].mean() if logits.in_vector else 0
    value = model.parameters.values(x)
    return {
        key: dict(zip(slot.labels, value.at(slot.positions).tolist(), strict=True))
        for key, block in walk(model.stock.spec)
        if (slot := model.parameters.slots.get(id(block)))
    }


def _parameters(fit: Fit, hidden: Collection[int]) -> list[Estimated]:
    parameters, x = fit.model.parameters, fit.best.x
    natural = parameters.natural(x)
    errors = np.sqrt(np.diag(fit.covariance)) if fit.converged else 0 * x
    errors = errors * np.where(parameters.logged, natural, 1)
    settled = fit.best.inside if fit.best.ridge is None else fit.best.inside & ~fit.best.ridge
    rows = []
    for i, (name, withheld) in enumerate(
        zip(parameters.names, _revealing(fit.model, hidden), strict=True)
    ):
        bound = (
            "min" if x[i] <= parameters.low[i] else "max" if x[i] >= parameters.high[i] else None
        )
        se = float(errors[i]) if fit.converged and settled[i] else None
        rows.append(
            Estimated(name, CONF, CONF)
            if withheld
            else Estimated(name, float(natural[i]), se, bound)
        )
    return rows


def _population(
    model: Model,
    x: Floats,
    f: dict[str, dict[int, Value]],
    delta: Delta | None,
    hidden: Collection[int],
) -> list[PopulationYear]:
    value, spec = model.parameters.values(x), model.spec
    population, males = model.population(value), model.males
    directed = (model.stock.spec.ofl.directed or [spec.directed])[0]
    gear = population.rates.gears[directed]
    legal = gear.selects(Part.LANDED)
    if spec.legal:
        legal = curve(spec.legal, value, model, "model.legal")[:, None, None] * males
        for counted in (population.rates.available, population.rates.vulnerable):
            if counted is not None:
                legal = legal * counted
    retained = population.biomass(population.catch(directed, Part.LANDED))
    rates = retained / population.biomass(population.at(min(gear.f)) * legal)
    legal_biomass = population.biomass(population.numbers * legal)
    old = (
        (population.old_shell(0) * males).sum(CRAB) / (population.numbers * males).sum(CRAB)
        if spec.bins
        else np.nan * rates
    )
    errors = delta.se(delta.outcome.history) if delta else None
    recruit_errors = delta.se(delta.outcome.recruits) if delta else None
    recruits = recruit_numbers(value, model) * spec.numbers_unit.size

    def shown(number: float, year: int) -> Value:
        return CONF if year in hidden else float(number) if np.isfinite(number) else None

    return [
        PopulationYear(
            year,
            float(recruits[i].mean()),
            Weight(population.mmb[i]),
            None if errors is None else Weight(errors[i]),
            Weight(legal_biomass[i]) if spec.legal else None,
            f[spec.fleet_label(directed)][year],
            shown(rates[i], year),
            float(1 - old[i]) if np.isfinite(old[i]) else None,
            None if recruit_errors is None else float(recruit_errors[i]),
            dict(zip(model.labels, recruits[i].tolist(), strict=True)),
        )
        for i, year in enumerate(model.years[:-1])
    ]


def _curves(model: Model, x: Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
    rates, spec = model.rates(model.parameters.values(x)), model.spec
    own = [name for name in (*spec.surveys, *spec.fleets) if spec.gears[name].selectivity]
    arrays = {f"{name} selectivity": rates.gears[name].selectivity for name in own}
    arrays |= {f"{name} retention": rates.gears[name].kept for name in spec.fleets}
    tables: dict[str, Floats] = {}
    for name, array in arrays.items():
        # The sexes get a curve each only where both have one, and they differ.
        each = {
            sex: array[:, i, 0]
            for i, sex in enumerate(model.labels[: array.shape[1]])
            if array[:, i].any()
        }
        differ = len(each) > 1 and not np.array_equal(*each.values())
        tables |= {f"{name}, {sex}" if differ else name: rows for sex, rows in each.items()}
    tables |= {f"{sex} molting": rates.molt.molting[:, i, -1] for i, sex in enumerate(model.labels)}
    curves = {}
    for name, rows in tables.items():
        rows = rows[: len(model.rules.modelled(model.years))]
        changes = [0, *(np.flatnonzero(np.diff(rows, axis=0).any(axis=1)) + 1)]
        for i in changes if len(changes) <= 4 else (0, changes[-1]):
            if np.ptp(rows[i]):
                curves[name + (f", from {model.years[i]}" if len(changes) > 1 else "")] = rows[i]
    growth = rates.molt.growth[-1]
    increments = np.where(growth.any(axis=-1), growth @ model.length - model.length, np.nan)
    return curves, dict(zip(model.labels, increments, strict=True))


def _posterior(fit: Fit, hidden: Collection[int]) -> Posterior | None:
    if fit.chains is None:
        return None
    from crabsafe.models.diagnostics.mixing import marginal

    model, shape = fit.model, fit.chains.shape[:2]
    outcome: Outcome = limits_at(model, fit.chains.reshape(-1, fit.chains.shape[2]))
    quantities = {name: getattr(outcome, name).reshape(shape) for name in QUANTITIES}
    quantities["last_mmb"] = outcome.history[:, -1].reshape(shape)
    status = {
        "status": quantities["mmb"] / quantities["bmsy"],
        "last_status": quantities["last_mmb"] / quantities["bmsy"],
    }
    columns = np.moveaxis(model.parameters.natural(fit.chains), 2, 0)
    named = zip(model.parameters.names, columns, _revealing(model, hidden), strict=True)
    parameters = {name: draws for name, draws, withheld in named if not withheld}
    return Posterior(
        fit.divergences,
        [marginal(name, draws, QUANTITIES.get(name, Weight)) for name, draws in quantities.items()],
        [marginal(name, draws) for name, draws in parameters.items()],
        draws=quantities | parameters | status,
        status=[marginal(name, draws) for name, draws in status.items()],
        overfished=float(np.mean(status["last_status"] < MSST_SHARE)),
    )
