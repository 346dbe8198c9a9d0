"""Penalties: on parameters, on curves, on the first year's numbers, and on F."""

from math import log

import numpy as np

from crabsafe.inputs.spec.schema.base import walk
from crabsafe.inputs.spec.schema.curve import CurveSpec
from crabsafe.inputs.spec.schema.parameter import YEARLY_F
from crabsafe.models.backend import Array, space, take
from crabsafe.models.likelihood.processes import process_of
from crabsafe.models.likelihood.series import HALF_LOG_2_PI
from crabsafe.models.parameters import Values
from crabsafe.models.population.curves import forms
from crabsafe.models.population.fishing import excess_penalty
from crabsafe.models.population.initial import log_numbers
from crabsafe.models.population.layout import Layout
from crabsafe.models.population.year import CRAB, Population


def parameter_terms(value: Values, layout: Layout, counted: Array, last: Array) -> dict[str, Array]:
    """counted: for each entry of the table of values, 0 if it is masked, and else 1.

    last: for each entry, the position of the last up to it that is not masked.
    """
    found, full = {}, layout.conventions.likelihood_constants
    for slot in value.parameters.all:
        spec, name = slot.spec, slot.name.replace(".", "_")
        if not (spec.penalty or (slot.in_vector and (spec.smoothness or spec.deviation))):
            continue
        own, weight = value.x[slot.where], counted[slot.positions[0] : slot.positions[-1] + 1]
        if spec.smoothness and slot.in_vector:
            before = own[:-1]
            if slot.is_a(*YEARLY_F) and len(before):  # a closed year has none to step from
                first = slot.positions[0]
                open_years = take(last, slot.positions[:-1], -1)
                before = take(own, space(open_years).maximum(open_years - first, 0), -1)
            steps = own[1:] - before
            found[f"smooth_{name}"] = spec.smoothness * (weight[1:] * steps**2).sum()
        if spec.deviation and slot.in_vector:
            mean = (weight * own).sum() / (weight.sum() + 1e-300)
            found[f"deviation_{name}"] = spec.deviation * (weight * (own - mean) ** 2).sum()
        if penalty := spec.penalty:
            own, precision, constant = value.at(slot.positions), penalty.squares, 0.0
            plain = not (spec.random or penalty.autocorrelation)
            if sd := plain and isinstance(penalty.sd, float) and penalty.sd:
                precision += penalty.weight / sd**2 / 2
                constant = penalty.weight * full * (log(sd) + HALF_LOG_2_PI)
            total = (weight * (precision * own**2 + constant)).sum() if precision else 0.0
            if penalty.sd and not sd:
                total += penalty.weight * process_of(slot, value, layout).density(own, weight)
            if penalty.mean:
                total += penalty.mean * ((weight * own).sum() / (weight.sum() + 1e-100)) ** 2
            found[f"penalty_{name}"] = total
    return found


def _roughness(logs: Array, layout: Layout) -> Array:
    """A standard normal's negative log density, for the steps from bin to bin."""
    constant = HALF_LOG_2_PI * layout.conventions.likelihood_constants
    return ((logs[..., 1:] - logs[..., :-1]) ** 2 / 2 + constant).sum()


def smooth_curves(layout: Layout) -> list[CurveSpec]:
    return [x for _, x in walk(layout.spec) if isinstance(x, CurveSpec) and x.smoothness]


def shape_terms(value: Values, layout: Layout, curves: list[CurveSpec]) -> dict[str, Array]:
    found, initial = {}, layout.spec.initial
    if curves:
        shapes = [(spec.smoothness, forms(spec, value, layout)[0]) for spec in curves]
        found["smooth_curves"] = sum(w * _roughness(space(x).log(x), layout) for w, x in shapes)
    if initial and initial.smoothness:
        flat = np.zeros((len(layout.spec.groups), len(layout.length)))
        logs = log_numbers(value, layout) if initial.log_numbers else flat
        found["smooth_initial_numbers"] = initial.smoothness * _roughness(logs, layout)
    if initial and initial.offset_penalty:
        slots = [value.parameters.of(x) for group in initial.log_numbers.values() for x in group]
        positions = np.array([slot.positions[0] for slot in slots if slot.in_vector], int)
        found["initial_numbers"] = initial.offset_penalty * (value.at(positions) ** 2).sum()
    return found


def harvest_rate_gap(population: Population, fleet: str) -> Array:
    """ln F' - ln F by year, for a pulse, where F' = -ln(1 - harvest rate) / mean selectivity.

    The rate is of the available crab, and the mean is weighted by their numbers. F must be above 0.
    """
    gear = population.rates.gears[fleet]
    ((season, f),) = gear.f.items()
    share = gear.within_reach
    available = share * population.at(season) + 1e-9
    xp = space(available, f)

    def mean(each: Array) -> Array:
        return (available * each).sum(axis=CRAB) / available.sum(axis=CRAB)

    implied = -xp.log1p(-mean(1 - xp.exp(-f * gear.selectivity))) / mean(gear.selectivity)
    return xp.log((implied + 1e-12) / (f[..., 0, 0, 0] + 1e-12))


def fishing_terms(population: Population, layout: Layout, past: Array) -> dict[str, Array]:
    """past: 1 for each year before the season, and else 0."""
    found, full = {}, layout.conventions.likelihood_constants
    for name, fleet in layout.spec.fleets.items():
        if fleet.harvest_rate_penalty and fleet.f:
            gap = harvest_rate_gap(population, name)
            found[f"harvest_rate_{name}"] = fleet.harvest_rate_penalty * (past * gap**2).sum()
        if fleet.log_f and (penalty := fleet.log_f.penalty):
            targets = np.array(
                [penalty.female_f if x == "female" else penalty.f for x in layout.sexes]
            )
            means = [
                past @ f[:, :, 0, 0] / past.sum() for f in population.rates.gears[name].f.values()
            ]
            xp = space(*means)
            logs = xp.log((xp.stack(means) + 1e-100) / np.where(targets, targets, 1))
            scores = (logs / penalty.sd) ** 2 / 2 + full * (log(penalty.sd) + HALF_LOG_2_PI)
            found[f"mean_f_{name}"] = penalty.weight * (scores * (targets > 0)).sum()
    if population.needed_rate is not None:
        found["catch_above_stock"] = (past * excess_penalty(population.needed_rate)).sum()
    return found
