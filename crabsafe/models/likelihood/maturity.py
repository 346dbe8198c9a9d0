"""Maturity data: the share of a survey's males that are mature, as chela heights show it."""

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.errors import InputError
from crabsafe.models.backend import Array, space
from crabsafe.models.likelihood.growth import checked
from crabsafe.models.likelihood.sampling import gather
from crabsafe.models.population.layout import Layout
from crabsafe.models.population.year import Population
from crabsafe.seasons import span
from crabsafe.series import Floats, Records

_NO_CRAB = 1e-10  # keeps the share under 1, and defined in a bin that the model leaves empty


class MatureShares:
    """Each row is of one year and one range of lengths, which may cut through the model's bins."""

    def __init__(self, layout: Layout, records: Records) -> None:
        assert layout.spec.maturity_data
        self.layout, self.spec = layout, layout.spec.maturity_data
        self.season = layout.season_names.index(self.spec.season) if self.spec.season else 0
        checked(records, "share_mature", lambda x: x <= 1, "Give a share from 0 to 1.")
        self.years, self.low, self.high, self.sample_size = (
            np.array(records.columns[name])
            for name in ("year", "from_length", "to_length", "sample_size")
        )
        edges = layout.edges
        overlap = np.minimum(self.high[:, None], edges[1:]) - np.maximum(
            self.low[:, None], edges[:-1]
        )
        self.overlap = np.maximum(overlap, 0) / np.diff(edges)
        seen = set()
        for i, place in enumerate(records.places):
            if not self.overlap[i].any():
                raise InputError(
                    f"{place}: from_length must be below to_length, and the two must overlap the "
                    f"model's {edges[0]:g} to {edges[-1]:g} mm. Correct them."
                )
            if (row := (self.years[i], self.low[i], self.high[i])) in seen:
                raise InputError(f"{place}: this year and these lengths come twice. Remove one.")
            seen.add(row)
        # The first assessment that could have had each row.
        self.first_seasons = self.years + (self.season > 0)
        self.used = (self.years >= layout.years[0]) & (self.first_seasons <= layout.years[-1])
        if outside := self.years[~self.used].tolist():
            message = f"{span(outside)} is outside the model's years, and is not fitted."
            layout.warnings.append(
                Caution("unused-rows", message, "model.maturity_data", years=outside)
            )

    def expected(self, population: Population) -> Array:
        numbers = population.at(self.season)
        if self.spec.shell:
            numbers = numbers - population.old_shell(self.season)
        caught = numbers * population.rates.gears[self.spec.of].selectivity
        year = np.where(self.used, self.years - self.layout.years[0], 0)
        male = self.layout.sexes.index("male")

        def in_state(state: int) -> Array:
            at = np.array([(position, male, state) for position in year])
            return (gather([None] * len(at), lambda _: caught, at) * self.overlap).sum(axis=-1)

        mature, immature = in_state(0), in_state(1)
        return mature / (mature + immature + _NO_CRAB)

    def term(self, population: Population, observed: Floats, n: Floats) -> Array:
        """The binomial, less its value at a perfect fit. Sizes at which none can mature add 0."""
        expected = self.expected(population)
        xp = space(expected, observed)
        possible = (expected > 0) & (expected < 1)
        expected = xp.where(possible, expected, 0.5)

        def part(share: Array, predicted: Array) -> Array:
            return share * xp.log(xp.where(share > 0, share, 1) / predicted)

        return (n * possible * (part(observed, expected) + part(1 - observed, 1 - expected))).sum()
