"""Which series and gears of several models are the same, by what they hold and not by name."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from crabsafe.series import Floats, Lengths, Series
from crabsafe.stock import ModelStock

_ALIKE = 0.01  # a difference of rounding: of logarithms, or of all the shares in a composition
_FEWEST_RESCALED = 3  # years, from which it can be told that a series is in another unit
_MOST = 0.5  # of the years


@dataclass(frozen=True)
class Held:
    """What one series or composition is of, and its values by year."""

    name: str
    gear: str
    crab: tuple[Hashable, ...]
    values: dict[int, Floats]
    is_composition: bool


@dataclass(frozen=True)
class SharedNames:
    """For one model: from its own names to those under which all the models are compared."""

    series: dict[str, str]  # with each set of joined compositions
    gears: dict[str, str]

    def of(self, name: str, before: str = "", separator: str = ".") -> str:
        """A name that is, or starts with, that of a series or a gear."""
        both = self.gears | self.series
        for own in sorted(both, key=len, reverse=True):
            if (name + separator).startswith(before + own + separator):
                return before + both[own] + name.removeprefix(before + own)
        return name


def held_by(stock: ModelStock) -> list[Held]:
    model, found = stock.spec.model, []
    for name, spec in model.data.items():
        data = stock.data[f"model.data.{name}.{'series' if spec.series else 'lengths'}"]
        if isinstance(data, Series):
            values = {year: np.log([x]) for year, x in data.values.items() if x > 0}
        else:
            assert isinstance(data, Lengths)
            values = {year: np.array(shares) for year, shares in data.shares.items()}
        sex = spec.sex or (next(iter(model.sexes)) if len(model.sexes) == 1 else None)
        crab = (bool(spec.lengths), spec.catch, sex, spec.maturity, spec.shell, spec.stage)
        found.append(Held(name, spec.of, crab, values, bool(spec.lengths)))
    return found


def agreement(one: Held, other: Held) -> float:
    """The share of the shorter one's years in which they are alike, in whatever unit."""
    years = [y for y, x in one.values.items() if len(x) == len(other.values.get(y, ()))]
    if not years:
        return 0.0
    gaps = np.array([one.values[year] - other.values[year] for year in years])
    if not one.is_composition and len(years) >= _FEWEST_RESCALED:
        gaps -= np.median(gaps)
    alike = np.abs(gaps).sum(axis=1) < _ALIKE
    return float(alike.sum() / min(len(one.values), len(other.values)))


def _likeness(one: Held, other: Held) -> tuple[float, ...] | None:
    """None, unless most values are alike; or they are of one gear in mostly the same years."""
    if one.crab != other.crab:
        return None
    if not (one.values or other.values):  # a fishery that has always been closed
        return (0.0,) if one.name == other.name else None
    alike, same_gear = agreement(one, other), one.gear == other.gear
    both = len(one.values.keys() & other.values.keys())
    overlap = both / max(len(one.values.keys() | other.values.keys()), 1)
    if alike < _MOST and not (same_gear and overlap >= _MOST):
        return None
    return alike >= _MOST, overlap, alike, same_gear, one.name == other.name


def paired(own: list[Held], known: Mapping[str, Held]) -> dict[str, str]:
    """From each name of `own` to its key in `known`, if it has one. The most alike go first."""
    scored = [
        (likeness, each.name, key)
        for each in own
        for key, other in known.items()
        if (likeness := _likeness(each, other))
    ]
    found: dict[str, str] = {}
    for _, name, key in sorted(scored, key=lambda each: each[0], reverse=True):
        if name not in found and key not in found.values():
            found[name] = key
    return found


def shared_names(stocks: Mapping[str, ModelStock]) -> dict[str, SharedNames]:
    """By each model's name. A series is called what the first model that has it calls it."""
    known: dict[str, Held] = {}
    gear_of: dict[str, str] = {}
    sets: dict[frozenset[str], str] = {}
    found = {}
    for label, stock in stocks.items():
        own, model = held_by(stock), stock.spec.model
        series = paired(own, known)
        votes = Counter((x.gear, gear_of[series[x.name]]) for x in own if x.name in series)
        gears: dict[str, str] = {}
        for (gear, shared), _ in votes.most_common():
            if gear not in gears and shared not in gears.values():
                gears[gear] = shared
        for gear in (gear for gear in model.gears if gear not in gears):
            gears[gear] = f"{gear} ({label})" if gear in gears.values() else gear
        for each in (each for each in own if each.name not in series):
            name = series[each.name] = f"{each.name} ({label})" if each.name in known else each.name
            known[name], gear_of[name] = each, gears[each.gear]
        for joined in dict.fromkeys(spec.joined for spec in model.data.values() if spec.joined):
            members = frozenset(series[k] for k, x in model.data.items() if x.joined == joined)
            name = f"{joined} ({label})" if joined in sets.values() else joined
            series.setdefault(joined, sets.setdefault(members, name))
        found[label] = SharedNames(series, gears)
    return found
