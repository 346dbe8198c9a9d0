"""Yield and biomass at equilibrium against the directed F, and the Fs at which yield is best.

All are in the conditions of the reference points. The other fleets keep their recent F.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import elementwise

from crabsafe.models.outlook.currencies import Currency
from crabsafe.models.outlook.recruits import depletion
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.population.fishing import Part
from crabsafe.results.forecasts import SteadyState
from crabsafe.series import Floats
from crabsafe.units import Weight

_SCANNED = 150  # Fs among which a peak is first sought, each some 8% above the last
_LEAST_F = 1e-4
_FLAT = 1e-9  # a peak that stands no higher than this share above the last yield is only rounding
_STEP = 1e-5  # of F, for a slope
_PRECISION = {"xrtol": 1e-7}


class Recruitment(NamedTuple):
    """A stock-recruit curve whose unfished stock has mean recruitment."""

    curve: str
    compensation: float
    currency: str  # that it follows


class Yields(NamedTuple):
    """At each of some Fs, with mean recruitment. Weights are in t."""

    f: Floats
    mmb: Floats
    dead: Floats
    dead_males: Floats
    retained: Floats
    shares: dict[str, Floats]  # by currency

    def recruits(self, case: Recruitment | None) -> Floats:
        """Over their mean."""
        if case is None:
            return np.ones_like(self.f)
        share = np.maximum(self.shares[case.currency], np.finfo(float).tiny)
        return np.maximum(depletion(case.curve, case.compensation, share), 0) / share

    def catch(self, kind: str, case: Recruitment | None = None) -> Floats:
        """kind: the spec's `yield`."""
        return (self.retained if kind == "retained" else self.dead_males) * self.recruits(case)

    def states(self, case: Recruitment | None = None) -> list[SteadyState]:
        return [
            SteadyState(
                f=float(self.f[i]),
                mmb=Weight(recruits * self.mmb[i]),
                catch=Weight(recruits * self.dead[i]),
                retained=Weight(recruits * self.retained[i]),
                dead_males=Weight(recruits * self.dead_males[i]),
                shares={name: float(recruits * share[i]) for name, share in self.shares.items()},
            )
            for i, recruits in enumerate(self.recruits(case))
        ]


class Peak(NamedTuple):
    f: float | None  # none if the values rise as far as any F goes, or are all 0
    value: float  # the most that they reach


class YieldCurve:
    """Of one vector of parameters."""

    def __init__(self, outlook: Outlook, f_up_to: float | None = None) -> None:
        """f_up_to: where to stop seeking a peak, if before the largest F."""
        self.outlook = outlook
        self.largest_f = min(f_up_to or np.inf, outlook.model.rules.largest_f)
        names = outlook.model.stock.spec.reference_points.names
        self.currencies = {name: Currency(outlook, name) for name in names}

    def at(self, f: Floats) -> Yields:
        steady = self.outlook.steady(f)
        return Yields(
            f=f,
            mmb=steady.mmb[..., 0],
            dead=self.outlook.total(steady, Part.DEAD),
            dead_males=self.outlook.total(steady, Part.DEAD, self.outlook.model.males),
            retained=self.outlook.total(steady, Part.LANDED),
            shares={name: x.weigh(steady) / x.unfished for name, x in self.currencies.items()},
        )

    def state(self, f: float | None, case: Recruitment | None = None) -> SteadyState | None:
        return None if f is None else self.at(np.array([f])).states(case)[0]

    @cached_property
    def scan(self) -> Yields:
        """From no F to the largest."""
        most = np.log1p(self.largest_f)
        return self.at(np.expm1(np.r_[0, np.geomspace(_LEAST_F, most, _SCANNED)]))

    def f_for_share(self, currency: str, share: float) -> float | None:
        """Fx%, if any F leaves that share."""
        f = float(self.currencies[currency].f_for_share(share)[0])
        return f if 0 < f < self.largest_f else None

    def f_tenth(self, kind: str) -> float | None:
        """F0.1: the first F at which yield per recruit has a tenth of its slope at no F."""

        def slope(f: Floats) -> Floats:
            step = _STEP * (1 + f)
            near = np.concatenate([np.ravel(f + i * step) for i in range(3)])
            here, next_, last = self.at(near).catch(kind).reshape(3, *np.shape(f))
            return (4 * next_ - 3 * here - last) / (2 * step)

        f, tenth = self.scan.f, 0.1 * slope(np.array(0.0))
        flatter = np.flatnonzero(np.diff(self.scan.catch(kind)) / np.diff(f) < tenth)
        if tenth <= 0 or not len(flatter):
            return None
        # The slope passes the tenth in the first step that is flatter, or in the one before it.
        bracket = f[max(flatter[0] - 1, 0)], f[flatter[0] + 1]
        return float(
            elementwise.find_root(lambda f: slope(f) - tenth, bracket, tolerances=_PRECISION).x
        )

    def peaks(self, values: Callable[[Yields], Sequence[Floats]]) -> list[Peak]:
        """The highest point of each of several curves. values: each curve's, at those Fs."""
        scanned = np.array(values(self.scan))
        best, highest = scanned.argmax(axis=1), scanned.max(axis=1)
        has_peak = highest > scanned[:, -1] * (1 + _FLAT)
        f = self.scan.f[best]
        if len(inside := np.flatnonzero(has_peak & (best > 0))):

            def lowered(f: Floats, which: Floats) -> Floats:
                return -np.array(values(self.at(f)))[which.astype(int), np.arange(len(f))]

            bracket = tuple(self.scan.f[best[inside] + step] for step in (-1, 0, 1))
            found = elementwise.find_minimum(
                lowered, bracket, args=(inside,), tolerances=_PRECISION
            )
            f[inside], highest[inside] = found.x, -found.f_x
        return [
            Peak(float(x) if exists else None, float(value))
            for x, value, exists in zip(f, highest, has_peak, strict=True)
        ]
