"""Fishing: what each gear catches, keeps and kills, and its F in each season.

Arrays end in the axes year, sex, maturity and bin.
"""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.fishing import Component, Fleet, Survey
from crabsafe.inputs.spec.schema.parameter import Parameter
from crabsafe.models.backend import Array, exp, space, stack
from crabsafe.models.parameters import Element, Values
from crabsafe.models.population.curves import curve
from crabsafe.models.population.layout import Layout, by_year
from crabsafe.seasons import span
from crabsafe.series import CLOSED, CONFIDENTIAL, Role

LARGEST_HARVEST_RATE = 0.95
_EXCESS_PENALTY = 1000.0
Opening = tuple[int, int]  # a year, and a season's position


class Part(StrEnum):
    """Of a catch. A spec's `catch` names any of them but the landed."""

    TOTAL = "total"  # all crab on deck
    RETAINED = "retained"  # as the data see it
    DISCARDED = "discarded"
    LANDED = "landed"
    DEAD = "dead"  # landed, or discarded and killed
    DEAD_DISCARDS = "dead-discards"


@dataclass(frozen=True)
class Gear:
    selectivity: Array
    retention: Array  # as the data see it
    kept: Array  # the share of crab on deck that are landed
    lethal: Array  # selectivity x the share of crab on deck that die
    f: dict[int, Array] = field(default_factory=dict)  # the capture rate, by season
    availability: Array = None
    known: bool = False  # the catch is known, and `f` is the share of crab that it takes
    handling: Array = None  # the share of discards that die

    @property
    def within_reach(self) -> Array:
        """ν, the share of crab that are available to it."""
        return 1.0 if self.availability is None else self.availability

    @property
    def yearly_f(self) -> Array:
        """The capture rate of fully selected crab, per year."""
        rate = sum(self.f.values())
        return -np.log1p(-rate) if self.known else rate

    def selects(self, part: Part) -> Array:
        """The selectivity of one part of the catch."""
        match part:
            case Part.TOTAL:
                return self.selectivity
            case Part.RETAINED:
                return self.selectivity * self.retention
            case Part.DISCARDED:
                return self.selectivity * (1 - self.retention)
            case Part.LANDED:
                return self.selectivity * self.kept
            case Part.DEAD:
                return self.lethal
            case Part.DEAD_DISCARDS:
                return self.lethal - self.selectivity * self.kept


def lethal_share(selectivity: Array, kept: Array, handling: Array) -> Array:
    """s x (r + (1 - r) x h): the crab that are caught, and then landed or killed on deck."""
    return selectivity * (kept + (1 - kept) * handling)


class Openings:
    """When each fleet has an F: where the spec says so, and else where it has a catch."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        spec = layout.spec
        self.of = {name: self._find(name) for name, x in spec.fleets.items() if x.f or x.log_f}
        # Those with a deviation of their own, for both sexes and for females.
        caught = layout.conventions.f_from_effort == "mean-ratio"
        self.estimated = {
            name: self._rows(name, caught=True) if caught else openings
            for name, openings in self.of.items()
        }
        self.of_females = {name: self._rows(name, "female", caught=caught) for name in self.of}

    def elements(self) -> dict[str, list[Element]]:
        """By key, the elements of each parameter that has one for each opening."""
        found, seasons = {}, self.layout.season_names
        for name, openings in self.of.items():
            if self.layout.spec.fleets[name].f:
                found[f"model.fleets.{name}.f"] = [(str(year), year) for year, _ in openings]
                continue
            several = len({year for year, _ in openings}) < len(openings)
            for key, each in (("", self.estimated[name]), ("female_", self.of_females[name])):
                found[f"model.fleets.{name}.log_f.{key}deviations"] = [
                    (f"{year} {seasons[s]}" if several else str(year), year) for year, s in each
                ]
        return found

    def _catches(self, fleet: str) -> dict[str, Component]:
        data = self.layout.spec.data
        return {name: x for name, x in data.items() if x.series and x.catch and x.of == fleet}

    def _rows(
        self, fleet: str, sex: str | None = None, closed: bool = False, caught: bool = False
    ) -> list[Opening]:
        """closed: with every row of no catch. caught: with none of them."""
        layout = self.layout
        found = set()
        for name, data in self._catches(fleet).items():
            if sex not in (None, data.sex):
                continue
            effort = layout.stock.series(f"model.data.{name}.effort").values if data.effort else {}
            for year, catch in layout.stock.series(f"model.data.{name}.series").values.items():
                zero_counts = effort.get(year) or closed or layout.spec.zero_catch_is_fished
                if year in layout.years[:-1] and (catch or (zero_counts and not caught)):
                    found.add((year, layout.season_of(data)))
        return sorted(found)

    def _find(self, fleet: str) -> list[Opening]:
        layout = self.layout
        f = layout.spec.fleets[fleet].f
        if f and f.years:
            return [(year, 0) for year in f.years]
        if not (openings := self._rows(fleet)):
            raise SpecError(
                f"model.fleets.{fleet}.{'f' if f else 'log_f'}",
                f"no catch series is of this fleet. Add one{', or give years' if f else ''}.",
            )
        known = {year for year, _ in self._rows(fleet, closed=True)}
        # A row that is overdue has a warning already, which names its file.
        for series in layout.stock.running:
            if series.role == Role.CATCH and series.gear == fleet:
                known |= set(series.overdue)
        gaps = self._gaps(fleet)
        if f:
            unknown = set(range(openings[0][0], layout.years[-1])) - known
            advice = "To estimate it, name the years in f.years."
        else:
            unknown = set(gaps).intersection(layout.years[:-1]) - known
            advice = "If the fleet fished, give its catch or its effort."
        confidential = {year for year in unknown if gaps.get(year) == CONFIDENTIAL}
        for state, years in (("missing", unknown - confidential), ("confidential", confidential)):
            if years:
                finding = f"the catch of {span(years)} is {state}, so F is 0 there."
                key = f"model.fleets.{fleet}"
                layout.warnings.append(
                    Caution("catch-counted-as-zero", finding, key, years=years, advice=advice)
                )
        return openings

    def _gaps(self, fleet: str) -> dict[int, str]:
        """Years whose catch has a row and no value, with the reason."""
        found: dict[int, str] = {}
        for name in self._catches(fleet):
            gaps = self.layout.stock.series(f"model.data.{name}.series").gaps
            found |= {year: why for year, why in gaps.items() if why != CLOSED}
        return found


def gears(value: Values, layout: Layout, openings: Openings) -> dict[str, Gear]:
    """Of the fleets, in the spec's order, and then of the surveys."""
    found = {name: _fleet(name, value, layout, openings) for name in layout.spec.fleets}
    for name, survey in layout.spec.surveys.items():
        if other := survey.fleet or survey.selectivity_of:
            found[name] = Gear(
                found[other].selectivity, found[other].retention, kept=0.0, lethal=0.0
            )
        else:
            retention = _by_sex(name, "retention", value, layout)
            found[name] = Gear(_selectivity(name, value, layout), retention, kept=0.0, lethal=0.0)
    return found


def available_share(layout: Layout, each_gear: dict[str, Gear]) -> Array:
    """ν x s: the share of crab that the gear of `available_to` can reach. None without that key."""
    if not (name := layout.spec.available_to):
        return None
    return each_gear[layout.spec.directed].within_reach * each_gear[name].selectivity


def vulnerable_share(value: Values, layout: Layout, each_gear: dict[str, Gear]) -> Array:
    """ν x r, for the fleet of `vulnerable_to`. None without that key.

    r is the fleet's own curve, without the selectivity of any gear that it is within.
    """
    if not (name := layout.spec.vulnerable_to):
        return None
    return each_gear[name].within_reach * _by_sex(name, "selectivity", value, layout)


def _by_sex(name: str, kind: str, value: Values, layout: Layout) -> Array:
    """A gear's own selectivity or retention."""

    def of(name: str, sex: str, seen: tuple[str, ...]) -> Array:
        gear = layout.spec.gears[name]
        key = f"female_{kind}" if sex == "female" and getattr(gear, f"female_{kind}") else kind
        place = f"model.{'fleets' if isinstance(gear, Fleet) else 'surveys'}.{name}.{key}"
        if not (spec := getattr(gear, key)):
            return np.zeros((1, 1))
        if name in seen:
            raise SpecError(place, "these curves are the same as each other. Give one a form.")
        if spec.same_as:
            return of(spec.same_as, sex, (*seen, name))
        return curve(spec, value, layout, place)

    curves = [of(name, sex, ()) for sex in layout.sexes]
    same = all(each is curves[0] for each in curves)
    return (curves[0][..., None, :] if same else stack(curves, -2))[..., None, :]


def _selectivity(name: str, value: Values, layout: Layout) -> Array:
    selectivity = _by_sex(name, "selectivity", value, layout)
    seen = [name]
    gear: Fleet | Survey = layout.spec.gears[name]
    while outer := gear.within:
        if outer in seen:
            raise SpecError("model", f"the gear '{outer}' is within itself. Remove one 'within'.")
        selectivity = selectivity * _by_sex(outer, "selectivity", value, layout)
        seen.append(outer)
        gear = layout.spec.gears[outer]
    return selectivity


def _fleet(name: str, value: Values, layout: Layout, openings: Openings) -> Gear:
    fleet = layout.spec.fleets[name]
    selectivity = _selectivity(name, value, layout)
    if set(layout.sexes) - set(fleet.sexes):
        selectivity = selectivity * layout.of_sex(*fleet.sexes)
    retention = _by_sex(name, "retention", value, layout)
    kept = retention
    if set(layout.sexes) - set(fleet.keeps):
        kept = retention * layout.of_sex(*fleet.keeps)
    handling = np.array([fleet.handling_mortality])
    if fleet.handling_mortality_by_year:
        key = f"model.fleets.{name}.handling_mortality_by_year"
        if (handling := layout.held(key)[:, 0]).max() > 1:
            layout.refuse_rows(key, lambda row: row[0] > 1, "a share must be from 0 to 1")
    if layout.faults.no_handling_mortality_in_closed_years and fleet.log_f:
        handling = handling * np.isin(layout.years, [year for year, _ in openings.of[name]])
    lethal = lethal_share(selectivity, kept, by_year(handling))
    if fleet.log_f:
        f = _with_effort(estimated_f(name, value, layout, openings), name, layout)
    else:
        f = _pulse_f(name, value, layout)
    given = fleet.availability
    is_held = given.fixed and not value.parameters.of(given).in_vector
    all_available = is_held and given.start == [1] and not given.changes
    return Gear(
        selectivity=selectivity,
        retention=retention if layout.faults.retention_of_sexes_not_kept else kept,
        kept=kept,
        lethal=lethal,
        f=f,
        availability=None if all_available else by_year(value(given)),
        handling=by_year(handling),
    )


def _pulse_f(name: str, value: Values, layout: Layout) -> dict[int, Array]:
    fleets = layout.spec.fleets
    f = fleets[fleets[name].follows or name].f
    rate = fleets[name].f_factor * value(f) if f else np.zeros(1)
    return {1 + list(fleets).index(name): by_year(rate)}


def estimated_f(name: str, value: Values, layout: Layout, openings: Openings) -> dict[int, Array]:
    """By season, as the parameters give it. An opening with no deviation has the mean."""
    spec = layout.spec.fleets[name].log_f
    assert spec
    found = {}

    def spread(parameter: Parameter | None, each: list[Opening], season: int) -> Array:
        slot = value.parameters.of(parameter)
        if len(slot.labels) != len(each):
            raise SpecError(slot.key, "this has a value for each row of catch. Remove its years.")
        at = {year: p for (year, s), p in zip(each, slot.positions, strict=True) if s == season}
        return value.at(np.array([at.get(year, 0) for year in layout.years]))

    for season in sorted({season for _, season in openings.of[name]}):
        fished = np.array([float((year, season) in openings.of[name]) for year in layout.years])
        logs = by_year(value(spec.mean) + spread(spec.deviations, openings.estimated[name], season))
        if "female" in layout.sexes:
            own = spread(spec.female_deviations, openings.of_females[name], season)
            logs = logs + by_year(value(spec.female_offset) + own) * layout.of_sex("female")
        found[season] = exp(logs) * by_year(fished)
    return found


def _with_effort(f: dict[int, Array], fleet: str, layout: Layout) -> dict[int, Array]:
    """In a year with effort and no catch, F is that effort x (ΣF / Σeffort) of other years."""
    if layout.conventions.f_from_effort != "mean-ratio":
        return f
    found = dict(f)
    past = layout.years[:-1]
    for name, data in layout.spec.data.items():
        if data.of != fleet or not data.effort:
            continue
        key = f"model.data.{name}"
        season = layout.season_of(data)
        catch = layout.stock.series(f"{key}.series").values
        given = layout.stock.series(f"{key}.effort").values
        effort = np.array([given.get(year, 0.0) if year in past else 0.0 for year in layout.years])
        unknown = (effort > 0) & np.array([catch.get(year) == 0 for year in layout.years])
        if not unknown.any():
            continue
        years = data.effort_years or [year for year in past if catch.get(year) and given.get(year)]
        usual = np.isin(layout.years, [year for year in years if year in catch])
        if not effort[usual].sum():
            raise SpecError(
                f"{key}.effort_years", "none of these has a row with effort. Name years that do."
            )
        total = (f[season] * by_year(1.0 * usual)).sum(axis=-4, keepdims=True)
        implied = by_year(effort) * total / effort[usual].sum()
        found[season] = space(implied).where(by_year(unknown), implied, found[season])
    return found


def needed_rate(catch: Array, exploitable: Array) -> Array:
    """The harvest rate that takes a known catch from the exploitable numbers by sex and bin."""
    return catch / (exploitable.sum(axis=(-3, -2, -1), keepdims=True) + 1e-9)


def capped(rate: Array) -> Array:
    """A harvest rate bent smoothly to stay under 1, so that abundance stays positive."""
    room = 1 - LARGEST_HARVEST_RATE
    excess = space(rate).maximum(rate - LARGEST_HARVEST_RATE, 0)
    return rate - excess + room * excess / (room + excess)


def excess_penalty(rate: Array) -> Array:
    """What the objective pays, each year, for a known catch that the stock could not supply."""
    xp = space(rate)
    return _EXCESS_PENALTY * xp.log(xp.maximum(rate / LARGEST_HARVEST_RATE, 1)) ** 2
