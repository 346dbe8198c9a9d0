"""Growth data: tagged crab that were caught again, and molts that were measured."""

from typing import Any

import numpy as np

from crabsafe import limits
from crabsafe.errors import InputError, SpecError, quote, suggest
from crabsafe.models.backend import Array, space, special, stack, take
from crabsafe.models.likelihood.sampling import gather
from crabsafe.models.likelihood.series import HALF_LOG_2_PI
from crabsafe.models.parameters import Positions, Values
from crabsafe.models.population.growth import growth_of, mean_increment, spread
from crabsafe.models.population.layout import Layout
from crabsafe.models.population.year import Rates
from crabsafe.series import Floats, Records

_STRAYS = 1e-5  # the chance of a recapture that growth can't explain


def checked(records: Records, column: str, allowed: Any, expected: str) -> list[Any]:
    for given, place in zip(records.columns[column], records.places, strict=True):
        if not allowed(given):
            raise InputError(f"{place}: {column} is {quote(str(given))}. {expected}")
    return records.columns[column]


def _among(records: Records, column: str, names: list[Any]) -> Positions:
    choices = (
        suggest("", names) if isinstance(names[0], str) else f"Give {names[0]} to {names[-1]}."
    )
    return np.array([names.index(x) for x in checked(records, column, names.__contains__, choices)])


class Recaptures:
    """Each crab molts as in the first year, and is caught with its fleet's selectivity."""

    def __init__(self, layout: Layout, records: Records) -> None:
        self.layout, edges, years = layout, layout.edges, list(layout.years)

        def bins(column: str) -> Positions:
            expected = f"Give a length from {edges[0]:g} to under {edges[-1]:g} mm."
            lengths = checked(records, column, lambda x: edges[0] <= x < edges[-1], expected)
            return np.searchsorted(edges, lengths, "right") - 1

        self.count = np.array(records.columns["count"])
        growth = _among(records, "growth_year", years) if "growth_year" in records.columns else 0
        columns = np.broadcast_arrays(
            _among(records, "sex", layout.sexes),
            growth,
            _among(records, "years_out", list(range(1, limits.YEARS_AT_LIBERTY + 1))),
            bins("release_length"),
            _among(records, "fleet", list(layout.spec.gears)),
            _among(records, "year", years),
        )
        # A release is all that sets a row of chances.
        self.releases, self.release = np.unique(np.array(columns).T, axis=0, return_inverse=True)
        self.bin = bins("recapture_length")
        # The first assessment that could have had each. A fishery's come a season after a survey's.
        late = [layout.spec.in_fishery(gear) for gear in records.columns["fleet"]]
        self.first_seasons = np.minimum(np.array(records.columns["year"]) + late, years[-1])

    def chances(self, rates: Rates, value: Values) -> Array:
        """Of each bin, for each kind of release."""
        layout, n = self.layout, len(self.layout.length)
        sex, year, out, released, fleet, caught = self.releases.T
        kinds, kind = np.unique([sex, year], axis=1, return_inverse=True)
        powers = []
        for each, at in kinds.T:
            matrices, which = growth_of(layout.sexes[each], value, layout)
            molting = rates.molt.molting[0, each, -1, :, None]
            step = molting * matrices[which[at] * (len(matrices) > 1)] + (1 - molting) * np.eye(n)
            powers.append(step)
            for _ in range(out.max()):
                powers.append(powers[-1] @ step)
        rows = (kind.ravel() * (out.max() + 1) + out) * n + released
        gears = list(rates.gears.values())
        selected = gather(
            fleet.tolist(), lambda i: gears[i].selectivity, np.array([caught, sex, 0 * sex]).T
        )
        expected = take(stack(powers, 0).reshape(-1, n), rows, -2) * selected + 1e-20
        return expected / expected.sum(axis=-1, keepdims=True)

    def term(self, rates: Rates, value: Values, count: Floats) -> Array:
        chances = self.chances(rates, value)
        found = take(chances.ravel(), self.release.ravel() * chances.shape[1] + self.bin, -1)
        return -(count * space(found).log(found + _STRAYS)).sum()


class Molts:
    """Measured increments, against the first year's growth."""

    def __init__(self, layout: Layout, records: Records) -> None:
        assert layout.spec.increments
        self.layout, self.lognormal = layout, layout.spec.increments.likelihood == "lognormal"
        if self.lognormal and "log_sd" not in records.columns:
            raise SpecError("model.increments", "a lognormal needs the column log_sd. Add it.")
        self.sex = _among(records, "sex", layout.sexes)
        self.length, self.increment, self.log_sd = (
            np.array(checked(records, column, lambda x: x > 0, "Give a number above 0."))
            for column in ("length", "increment", "log_sd" if self.lognormal else "length")
        )
        for i in set(self.sex):
            if (growth := layout.spec.sexes[layout.sexes[i]].growth).matrix or growth.increments:
                raise SpecError("model.increments", "these need growth that is a curve of length.")

    def expected(self, value: Values) -> tuple[Array, Array]:
        """Each molt's mean increment, and its gamma's scale. Both in mm."""

        def of(*each: Any) -> Array:
            return value.columns(each, np.zeros(1, int))[0]

        mean = scale = 0.0
        for i in sorted(set(self.sex)):
            growth, own = self.layout.spec.sexes[self.layout.sexes[i]].growth, self.sex == i
            mean = mean + own * mean_increment(growth, of, self.length)
            scale = scale + own * spread(growth, of)
        return space(mean).maximum(mean, 1e-4), scale

    def term(self, value: Values, increment: Floats) -> Array:
        mean, scale = self.expected(value)
        xp = space(mean, scale, increment)
        if self.lognormal:
            full = self.layout.conventions.likelihood_constants
            constant = full * (np.log(self.log_sd) + HALF_LOG_2_PI)
            return ((xp.log(increment / mean) / self.log_sd) ** 2 / 2 + constant).sum()
        shape = mean / scale
        density = (shape - 1) * xp.log(increment) - increment / scale - shape * xp.log(scale)
        return (special(shape).gammaln(shape) - density).sum()
