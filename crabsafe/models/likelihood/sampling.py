"""The crab that each row of data is about, for all series or all compositions at once.

A row is made of pieces, one for each sex and maturity that it covers. A piece is the numbers at
one moment, times a gear's selectivity, times a constant. So the work is a few gathers, however
many series there are.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from crabsafe.inputs.spec.schema.fishing import Component
from crabsafe.models.backend import Array, exp, space, take
from crabsafe.models.likelihood.observations import Observations
from crabsafe.models.parameters import Positions, Values
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.models.population.fishing import Part
from crabsafe.models.population.layout import Layout, by_year
from crabsafe.models.population.maturity import maturity_curves
from crabsafe.models.population.year import Population
from crabsafe.series import Floats

_ONE = np.ones((1, 1, 1, 1))


def gather(keys: Sequence[Hashable], array_of: Callable[[Any], Array], at: Positions) -> Array:
    """A row for each key, from its array. at: the year, sex and maturity of each row.

    An axis of draws, if any array has one, stays first.
    """
    numbers = {key: i for i, key in enumerate(dict.fromkeys(keys))}
    arrays, which = [array_of(key) for key in numbers], [numbers[key] for key in keys]
    xp, width = space(*arrays), max(array.shape[-1] for array in arrays)
    shapes = np.array([array.shape[-4:-1] for array in arrays])
    sizes = shapes.prod(axis=1)
    year, sex, maturity = (at * (shapes[which] > 1)).T
    rows = (year * shapes[which, 1] + sex) * shapes[which, 2] + maturity
    draws = np.broadcast_shapes(*(array.shape[:-4] for array in arrays))
    table = [
        xp.broadcast_to(a, (*draws, *a.shape[-4:-1], width)).reshape(*draws, -1, width)
        for a in arrays
    ]
    return take(xp.concatenate(table, -2), rows + (sizes.cumsum() - sizes)[which], -2)


def years_with_no_f(layout: Layout, spec: Component) -> list[int]:
    """Those in which a fault of GMACS predicts no crab at all in this composition."""
    if not (spec.lengths and spec.catch and layout.faults.catch_lengths_need_f):
        return []
    assert isinstance(layout, Dynamics)
    openings, season = layout.openings.of.get(spec.of, ()), layout.season_of(spec)
    return [year for year in layout.years if (year, season) not in openings]


class Sampler:
    def __init__(self, layout: Layout, observations: Mapping[str, Observations]) -> None:
        self.layout, faults = layout, layout.faults
        self.specs: list[Component] = []  # of each piece
        rows, at, gear_at, masks, timings, first = [], [], [], [], [], 0
        self.keys: dict[str, list[Hashable]] = {"moment": [], "gear": [], "f": [], "season": []}
        for name, data in observations.items():
            spec, years = data.spec, np.array(data.years) - layout.years[0]
            keys, timing = self._keys(spec), np.full(len(years), spec.timing)
            if spec.timing_by_year:
                timing = layout.held(f"model.data.{name}.timing_by_year")[:, 0]
                timing = timing[years * (len(timing) > 1)]
            index = bool(spec.series and not spec.catch)
            for sex, maturity in self._cells(spec):
                rows.append(first + np.arange(len(years)))
                at.append(np.array([years, 0 * years + sex, 0 * years + maturity]).T)
                gear_at.append(at[-1].copy())
                if index and not spec.sex and faults.female_gear_for_both_sexes:
                    gear_at[-1][:, 1] = len(layout.sexes) - 1
                if faults.mature_mortality_for_all_crab:
                    gear_at[-1][:, 2] = 0
                masks.append(self._mask(spec, years, sex, maturity))
                timings.append(timing)
                self.specs += [spec] * len(years)
                for kind, key in keys.items():
                    self.keys[kind] += [key] * len(years)
            first += len(years)
        self.size = first
        self.rows, self.at, self.gear_at = map(np.concatenate, (rows, at, gear_at))
        self.mask, self.timing = np.concatenate(masks), np.concatenate(timings)

    def _cells(self, spec: Component) -> list[tuple[int, int]]:
        layout = self.layout
        sexes = [i for i, sex in enumerate(layout.sexes) if spec.sex in (None, sex)]
        states = [
            i for i, x in enumerate(layout.spec.maturities) if not x or spec.maturity in (None, x)
        ]
        return list(product(sexes, states))

    def _mask(self, spec: Component, years: Positions, sex: int, maturity: int) -> Floats:
        layout = self.layout
        mask = np.ones((len(years), len(layout.length)))
        mask[np.isin(years + layout.years[0], years_with_no_f(layout, spec))] = 0
        if spec.series and spec.series.unit.kind == "weight":
            mask *= layout.weight[years * (len(layout.weight) > 1), sex, maturity]
        elif spec.series and spec.series.unit.kind == "count":
            mask *= layout.spec.numbers_unit.size
        return mask * (np.array(layout.bins) == spec.stage) if spec.stage else mask

    def _keys(self, spec: Component) -> dict[str, Hashable]:
        layout, model = self.layout, self.layout.spec
        season, survey = layout.season_of(spec), model.surveys.get(spec.of)
        moment, part = "start", str(spec.selected or "total")
        if spec.catch:
            blind = spec.lengths and layout.faults.mature_mortality_for_all_crab
            moment, part = "caught as if mature" if blind else "caught", spec.catch
        elif survey and survey.fleet:
            moment, part = "midway", "retained" if survey.fleet == model.directed else "total"
        # F cancels from a composition, unless it differs between the parts.
        mixed = layout.rules.f_by_sex and (spec.joined or not spec.sex)
        with_f = spec.catch and (spec.series or (mixed and not layout.faults.joined_lengths_omit_f))
        guard = bool(
            spec.lengths and part == "discarded" and layout.conventions.likelihood_constants
        )
        return {
            "moment": (moment, season, spec.shell),
            "gear": (spec.of, part, guard, bool(spec.maturity) and len(model.maturities) == 1),
            "f": (spec.of, season) if with_f else None,
            "season": season if spec.timing or spec.timing_by_year else None,
        }

    def numbers(self, population: Population, value: Values) -> Array:
        """By piece and bin, for each unit of F and of catchability."""
        rates = population.rates

        def moment(key: tuple[str, int, str | None]) -> Array:
            when, season, shell = key
            numbers = population.at(season)
            if shell:
                old = population.old_shell(season)
                numbers = old if shell == "old" else numbers - old
            if when == "midway":
                return numbers * (1 + rates.survival(season, season + 1)) / 2
            if when == "start":
                return numbers
            exposure = rates.exposure(season, False)
            return numbers * (exposure if when == "caught" else exposure[..., :1, :])

        def gear(key: tuple[str, str, bool, bool]) -> Array:
            name, part, guard, mature = key
            share = rates.gears[name].selects(Part(part))
            share = share + 1e-8 * rates.gears[name].selectivity if guard else share
            return share * maturity_curves(value, self.layout) if mature else share

        def removal(season: int | None) -> Array:
            return 0 * _ONE if season is None else rates.removal(season)

        numbers = gather(self.keys["moment"], moment, self.at) * gather(
            self.keys["gear"], gear, self.gear_at
        )
        if self.timing.any():
            rate = gather(self.keys["season"], removal, self.gear_at) * self.timing[:, None]
            numbers = numbers * exp(-rate)
        return numbers if np.all(self.mask == 1) else numbers * self.mask

    def multipliers(self, population: Population, value: Values) -> Array:
        """By piece: F, and catchability."""

        def f(key: tuple[str, int] | None) -> Array:
            rate = population.rates.gears[key[0]].f.get(key[1]) if key else None
            return _ONE if rate is None else rate + 1e-30

        surveys, each = self.layout.spec.surveys, {}
        for spec in self.specs:
            each[id(spec)] = spec.q or (
                surveys[spec.of].q if spec.series and spec.of in surveys else None
            )
        q = gather(
            [id(spec) if each[id(spec)] else None for spec in self.specs],
            lambda key: by_year(value(each[key])) if key else _ONE,
            self.at,
        )
        return (gather(self.keys["f"], f, self.at) * q)[..., 0]
