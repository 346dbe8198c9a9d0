"""Data drawn from a model, with the years of its own data and the variances that it gives them."""

from dataclasses import replace

import numpy as np

from crabsafe.errors import InputError
from crabsafe.inputs.spec.schema.parameter import ParameterRole
from crabsafe.models.diagnostics.variances import log_variances, samples
from crabsafe.models.likelihood.observations import groups
from crabsafe.models.likelihood.processes import process_of
from crabsafe.models.model import Model
from crabsafe.series import Data, Floats, Lengths, Records, Series

Noise = np.random.Generator | None


def simulate(model: Model, x: Floats, noise: Noise) -> dict[str, Data]:
    """By the key of each component's data. With no `noise`, the data are the expected values."""
    simulated: dict[str, Data] = {}
    expected, members = model.predictions(x), groups(model.spec.data)
    for name, spec in model.spec.data.items():
        if spec.series:
            simulated[model.data_key(name)] = _series(model, name, expected[name], x, noise)
        elif (joined := members[spec.joined or name])[0] == name:
            simulated |= _lengths(model, joined, expected, x, noise)
    return simulated | _growth(model, x, noise)


def _series(model: Model, name: str, expected: Floats, x: Floats, noise: Noise) -> Series:
    data, real = model.observations[name], model.stock.series(model.data_key(name))
    if noise:
        variance = log_variances(model, data, x)
        expected = expected * np.exp(noise.standard_normal(len(expected)) * np.sqrt(variance))
    values = dict(
        zip(data.years, np.maximum(expected - data.spec.constant, 0).tolist(), strict=True)
    )
    if data.spec.catch:  # a closed fishery stays closed, and effort still stands for its catch
        values |= {y: 0.0 for y, value in real.values.items() if not value and y in model.years}
    return Series(dict(sorted(values.items())), {y: real.cvs[y] for y in values if y in real.cvs})


def _lengths(
    model: Model, names: list[str], expected: dict[str, Floats], x: Floats, noise: Noise
) -> dict[str, Data]:
    first, shares = model.observations[names[0]], np.hstack([expected[name] for name in names])
    if noise:
        shares = samples(model, first, x).drawn(shares, noise)
    found: dict[str, Data] = {}
    for name in names:
        data, real = model.observations[name], model.stock.data[model.data_key(name)]
        assert isinstance(real, Lengths) and data.midpoints is not None
        own, shares = np.hsplit(shares, [len(data.midpoints)])
        rows = {
            y: row
            for y, row, n in zip(data.years, own, data.information, strict=True)
            if n and row.any()
        }
        n = {y: real.sample_sizes[y] for y in rows if y in real.sample_sizes}
        totals = {y: float(row.sum()) for y, row in rows.items()}
        if len(names) > 1:  # each has the part of the sample that fell to it
            n = {y: totals[y] * first.information[first.years.index(y)] for y in rows}
        found[model.data_key(name)] = Lengths(
            tuple(data.midpoints.tolist()),
            {y: tuple((row / totals[y]).tolist()) for y, row in rows.items()},
            n,
            totals if (data.spec.joined_by or model.conventions.joined_by) == "counts" else {},
        )
    return found


def _growth(model: Model, x: Floats, noise: Noise) -> dict[str, Data]:
    value, columns = model.parameters.values(x), {}
    if tags := model.recaptures:
        # Only the bins in which a crab of that release was seen have a row to put one in.
        release = tags.release.ravel()
        chances = tags.chances(model.rates(value), value)[release, tags.bin]
        counts = np.zeros(len(release))
        for rows in (np.flatnonzero(release == i) for i in range(len(tags.releases))):
            n, shares = tags.count[rows].sum(), chances[rows] / chances[rows].sum()
            counts[rows] = (
                noise.multinomial(round(n), shares * (1 - 1e-12)) if noise else n * shares
            )
        columns["model.tags"] = {"count": counts.tolist()}
    if molts := model.molts:
        mean, scale = molts.expected(value)
        if noise:
            mean = (
                mean * noise.lognormal(0, molts.log_sd)
                if molts.lognormal
                else noise.gamma(mean / scale, scale)
            )
        columns["model.increments"] = {"increment": mean.tolist()}
    if chelae := model.maturity:
        n, share = chelae.sample_size, chelae.expected(model.population(value))
        if noise:
            whole = np.maximum(np.round(n), 1).astype(int)
            share = noise.binomial(whole, share) / whole
        columns["model.maturity_data"] = {"share_mature": share.tolist()}
    real = {key: x for key, x in model.stock.data.items() if isinstance(x, Records)}
    return {
        key: replace(real[key], columns=real[key].columns | new) for key, new in columns.items()
    }


def varied(model: Model, sd: float, noise: np.random.Generator) -> Floats:
    """The starting values, with recruitment and F lognormal about theirs.

    Random effects are drawn from their own process.
    """
    parameters = model.parameters
    slots = parameters.owners
    amounts = np.array([x.is_a(ParameterRole.F, ParameterRole.RECRUITS) for x in slots])
    deviations = ParameterRole.F_DEVIATIONS, ParameterRole.RECRUIT_DEVIATIONS
    logs = np.array([x.is_a(*deviations) for x in slots])
    if sd and not (amounts | logs).any():
        raise InputError("This model estimates no yearly recruitment or F. Omit --process-sd.")
    steps = sd * noise.standard_normal(len(slots)) * (amounts | logs)
    natural = amounts & ~parameters.logged
    moved = np.where(natural, parameters.start * np.exp(steps), parameters.start + steps)
    for slot in (slot for slot in parameters.free if slot.spec.random):
        if not slot.is_a(ParameterRole.RECRUIT_SEX_RATIO):
            process = process_of(slot, parameters.values(parameters.start), model)
            scores = noise.standard_normal(len(slot.labels))
            scores[0] /= np.sqrt(1 - process.autocorrelation[0] ** 2) if process.stationary else 1
            moved[slot.where] = list(process.after(0.0, scores))
    return np.clip(moved, parameters.low, parameters.high)
