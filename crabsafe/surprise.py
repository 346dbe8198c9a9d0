"""How surprising each year of a series is, judged by the years around it and by its usual change.

Everything that is screened comes here as values by year. docs/screen.md has the rule in words.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from math import copysign, exp, log
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MATTERS = 0.05  # the share by which a number must move the OFL, or a figure that is made
_SDS = 4.0  # of the usual change
_SD_PER_MEDIAN = 1.4826  # of a normal deviate, per median of its size
_FEWEST_YEARS = 6  # that show a usual change
_FARTHEST_YEARS = 10  # over which a stock is still like itself
_STEP = 100.0  # times, which no stock moves in a year and then stays
_CLEAR_GAP = 10.0  # times, between all the years before a step and all those after it
_WILD_GAP = 4.0  # times, between a wild record and the most extreme of the rest
_MOST_WILD = 3  # records of one column; more are a feature of the data
_RECORDS_PER_WILD = 8
_RUN = 8  # records, which are not the same as an earlier run by chance
_ODD_MULTIPLIER = 0x9E3779B97F4A7C15


class Limits(NamedTuple):
    """How many times larger or smaller than expected a value must be, to be surprising."""

    least: float  # however steady its series is
    most: float  # however wild it is, and in a series too short to tell
    drifts: bool = True  # its level may move, so a value that is like the next one is no surprise


AMOUNT = Limits(least=2.5, most=4.5)  # a catch, an index, a CV or a sample size
RATIO = Limits(least=1.8, most=4.5)  # of two series that move together
STEADY = Limits(least=1.25, most=20.0)  # what is telling only if it hardly varies, as a count
SIZE = Limits(least=1.15, most=1.6)  # a mean size


@dataclass(frozen=True)
class Expectation:
    value: float
    expected: float
    from_years: tuple[int, ...]  # that it is expected from
    surprising: bool = False
    onward: bool = False  # the series steps here, and the later years are as far off

    @property
    def times(self) -> float:
        """How many times larger or smaller than expected it is."""
        return max(self.value / self.expected, self.expected / self.value)


def expectations(values: Mapping[int, float], limits: Limits) -> dict[int, Expectation]:
    """Of each year above zero. A zero is a closure or an empty survey, and has its own warnings."""
    logs = {year: log(value) for year, value in sorted(values.items()) if value > 0}
    if len(logs) < 2:
        return {}
    around = _neighbours(logs, limits, ignored=())
    misses = {year: abs(_miss(logs, year, others)) for year, others in around.items()}
    limit = log(limits.most)
    if len(logs) >= _FEWEST_YEARS:
        usual_change = _SD_PER_MEDIAN * median(misses.values())
        limit = min(max(_SDS * usual_change, log(limits.least)), limit)
    # The worst goes first, since it also throws out what is expected of its neighbours.
    surprising: set[int] = set()
    suspects = (y for y in logs if _stands_out(logs, y, around[y], limit, limits.drifts))
    for year in sorted(suspects, key=lambda y: -misses[y]):
        if from_years := _stands_out(logs, year, around[year], limit, limits.drifts):
            surprising.add(year)
            around |= _neighbours(logs, limits, ignored=surprising) | {year: from_years}
    found = {
        year: Expectation(
            value=values[year],
            expected=exp(median(logs[other] for other in others)),
            from_years=others,
            surprising=year in surprising,
        )
        for year, others in around.items()
    }
    return found | dict(_step(logs, found))


def _neighbours(
    logs: Mapping[int, float], limits: Limits, ignored: Collection[int]
) -> dict[int, tuple[int, ...]]:
    """For each year: two on each side; or the nearest six, if the series should not drift."""
    years = [year for year in logs if year not in ignored]
    found = {}
    for i, year in enumerate(years):
        if limits.drifts:
            others = years[max(i - 2, 0) : i] + years[i + 1 : i + 3]
        else:
            near = years[max(i - 6, 0) : i] + years[i + 1 : i + 7]
            others = sorted(sorted(near, key=lambda other: abs(other - year))[:6])
        if others:
            found[year] = tuple(others)
    return found


def _miss(logs: Mapping[int, float], year: int, others: Collection[int]) -> float:
    return logs[year] - median(logs[other] for other in others)


def _stands_out(
    logs: Mapping[int, float], year: int, others: tuple[int, ...], limit: float, drifts: bool
) -> tuple[int, ...]:
    """The years that it is surprising beside, if it is."""
    miss = _miss(logs, year, others)
    if not drifts or abs(miss) > log(_STEP):
        return others if abs(miss) > limit else ()
    if min(abs(other - year) for other in others) > _FARTHEST_YEARS:
        return ()
    beside = [y for y in others if y < year][-1:] + [y for y in others if y > year][:1]
    gap = min(copysign(1, miss) * (logs[year] - logs[other]) for other in beside)
    if abs(miss) > limit and gap > limit / 2:
        return others
    # In a quick rise or fall, only the very next years say where it should be.
    return tuple(beside) if gap > limit else ()


def _step(
    logs: Mapping[int, float], found: Mapping[int, Expectation]
) -> Iterator[tuple[int, Expectation]]:
    """A series whose unit changes once. The later side is the one that is doubted."""
    years, values = list(logs), list(logs.values())
    for i in range(2, len(years) - 1):
        if abs(values[i] - values[i - 1]) < log(_STEP):
            continue
        before, after = values[:i], values[i:]
        if max(min(after) - max(before), min(before) - max(after)) > log(_CLEAR_GAP):
            for year in years:
                yield year, replace(found[year], surprising=False)
            first = found[years[i]].value
            expected = exp(median(before[-2:]))
            yield years[i], Expectation(first, expected, tuple(years[i - 2 : i]), True, onward=True)


def wild_records(values: NDArray[np.float64], low: bool = False) -> NDArray[np.intp]:
    """The positions of the few values that lie far above all the rest, or far below with `low`."""
    known = np.flatnonzero(values > 0)
    most = min(_MOST_WILD, len(known) // _RECORDS_PER_WILD)
    if not most:
        return known[:0]
    extremes = 1 / values[known] if low else values[known]
    order = np.argpartition(-extremes, range(most + 1))[: most + 1]
    gaps = np.flatnonzero(extremes[order[:-1]] > _WILD_GAP * extremes[order[1:]])
    return np.sort(known[order[: gaps[-1] + 1]]) if len(gaps) else known[:0]


def repeated_runs(kinds: NDArray[np.uint64]) -> NDArray[np.bool_]:
    """Which records lie in a run that an earlier run has too, in the same order.

    kinds: a number for each record, which is the same for records that are alike.
    """
    found = np.zeros(len(kinds), bool)
    if len(kinds) < 2 * _RUN:
        return found
    runs = np.lib.stride_tricks.sliding_window_view(kinds, _RUN)
    weights = np.cumprod(np.full(_RUN, _ODD_MULTIPLIER, np.uint64))  # so that the order counts
    again = np.ones(len(runs), bool)
    again[np.unique(runs @ weights, return_index=True)[1]] = False
    starts = np.flatnonzero(again)
    is_varied = (np.diff(np.sort(runs[starts]), axis=1) != 0).sum(axis=1) >= _RUN // 2
    found[starts[is_varied, None] + np.arange(_RUN)] = True
    return found
