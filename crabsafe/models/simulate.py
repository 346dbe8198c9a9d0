"""Data drawn from a model, with the years, CVs and sample sizes of its own data."""

import numpy as np

from crabsafe.models.model import Model
from crabsafe.series import Floats, Lengths, Series
from crabsafe.stock import Data


def simulate(model: Model, x: Floats, noise: np.random.Generator | None) -> dict[str, Data]:
    """By the key of each component's data. With no `noise`, the data are the expected values."""
    simulated: dict[str, Data] = {}
    for name, expected in model.predictions(x).items():
        data, key = model.observations[name], model.data_key(name)
        real, rows = model.stock.data[key], data.information > 0
        years, expected, information = (
            np.array(data.years)[rows].tolist(),
            expected[rows],
            data.information[rows],
        )
        if isinstance(real, Series):
            if noise:
                expected = expected * np.exp(
                    noise.standard_normal(len(years)) / np.sqrt(information)
                )
            values = dict(
                zip(years, np.maximum(expected - data.spec.constant, 0).tolist(), strict=True)
            )
            if data.spec.catch:  # a closed fishery stays closed
                values |= {
                    y: 0.0 for y, value in real.values.items() if not value and y in model.years
                }
            simulated[key] = Series(
                dict(sorted(values.items())), {y: real.cvs[y] for y in years if y in real.cvs}
            )
        else:
            assert isinstance(real, Lengths) and data.midpoints is not None
            if noise:
                sizes = np.maximum(np.round(information), 1).astype(int)
                expected = noise.multinomial(sizes, expected * (1 - 1e-12)) / sizes[:, None]
            simulated[key] = Lengths(
                tuple(data.midpoints.tolist()),
                dict(zip(years, map(tuple, expected.tolist()), strict=True)),
                {year: real.sample_sizes[year] for year in years},
            )
    return simulated


def varied(model: Model, sd: float, noise: np.random.Generator) -> Floats:
    """The starting values, with recruitment and F lognormal about theirs."""
    parameters = model.parameters
    yearly = [slot.key.endswith((".f", "recruitment.numbers")) for slot in parameters.owners]
    moved = parameters.start + sd * noise.standard_normal(len(yearly)) * yearly
    return np.clip(moved, parameters.low, parameters.high)
