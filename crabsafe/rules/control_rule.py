"""The control rule of Tiers 3 and 4, from the Bering Sea and Aleutian Islands crab plan.

Each function takes one value or an array of draws.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from crabsafe.assessment import Status
from crabsafe.series import Floats
from crabsafe.units import Weight

_BISECTIONS = 48
MSST_SHARE = 0.5


def largest_feasible(feasible: Callable[[Floats], Any], high: Floats) -> Floats:
    """The largest value from 0 to `high` that is feasible, by bisection; 0 if none is."""
    low = np.where(feasible(high), high, 0.0)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        passes = feasible(middle)
        low, high = np.where(passes, middle, low), np.where(passes, high, middle)
    return low


@dataclass(frozen=True)
class ControlRule:
    """f_msy: per year. bmsy: MMB at mating, t. alpha, beta: fractions of B_MSY."""

    f_msy: Any
    bmsy: Any
    alpha: float
    beta: float

    def directed_f(self, mmb: Any) -> Floats:
        """F_OFL, per year, for an MMB at mating in t."""
        slope = np.minimum((mmb / self.bmsy - self.alpha) / (1 - self.alpha), 1.0)
        return np.where(self.closed(mmb), 0.0, self.f_msy * slope)

    def closed(self, mmb: Any) -> Any:
        """Whether the directed fishery is closed: level c."""
        return mmb / self.bmsy <= self.beta

    def level(self, mmb: float) -> str:
        return "c" if self.closed(mmb) else "a" if mmb > self.bmsy else "b"

    def solve(self, mmb_after: Callable[[Any], Floats]) -> Floats:
        """The F that the rule allows for the MMB which that same F leaves.

        Where the jump at beta leaves no such F, this is the largest that keeps MMB above beta.
        """
        high = self.f_msy * np.ones_like(mmb_after(0.0))
        return largest_feasible(lambda f: self.directed_f(mmb_after(f)) >= f, high)

    def at_jump(self, f: float, mmb: float) -> bool:
        """Whether a solved F was held back by the jump at beta."""
        return bool(self.directed_f(mmb) - f > 1e-9)

    def status(self, f: float, mmb: float, completed: Mapping[int, float]) -> Status:
        """mmb: projected. completed: MMB at mating in past seasons, of which the last is judged."""
        msst, year = MSST_SHARE * self.bmsy, max(completed, default=None)
        return Status(
            level=self.level(mmb),
            mmb=Weight(mmb),
            bmsy=Weight(self.bmsy),
            msst=Weight(msst),
            ratio=float(mmb / self.bmsy),
            f_msy=float(self.f_msy),
            f_ofl=float(f),
            overfished=None if year is None else bool(completed[year] < msst),
            projected_below_msst=bool(mmb < msst),
            last_year=year,
            last_mmb=None if year is None else Weight(completed[year]),
        )

    def corners(self) -> list[tuple[float, float]]:
        """The rule as a line through points (MMB / B_MSY, F), up to B_MSY."""
        ratios = (0.0, self.beta * (1 - 1e-9), self.beta + 1e-9, 1.0)
        return [(x, float(self.directed_f(x * self.bmsy))) for x in ratios]
