"""The control rule of Tiers 3 and 4, from the Bering Sea and Aleutian Islands crab plan.

Each function takes one value or an array of draws.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crabsafe.assessment import Status
from crabsafe.inputs.spec.schema.base import RuleSpec
from crabsafe.series import Floats
from crabsafe.units import Weight

_STEPS = 120
_SETTLED = 1e-14
MSST_SHARE = 0.5


def largest_feasible(slack: Callable[[Floats], Any], high: Floats) -> Floats:
    """The largest value from 0 to `high` whose slack is not negative; 0 if there is none.

    The slack must fall as the value rises. This is false position, in the Illinois form.
    """
    low = 0 * high
    above = slack(low) + low  # the slack at each end
    below = slack(high) + low
    low = np.where(below >= 0, high, low)
    unsettled = (above > 0) & (below < 0)
    last_passed = np.zeros_like(unsettled)
    for step in range(_STEPS):
        if not unsettled.any():
            break
        share = above / np.where(unsettled, above - below, 1)
        # Halving now and then bounds the work, however the slack bends.
        share = 0.5 if step > 12 and step % 2 else np.clip(share, _SETTLED, 1 - _SETTLED)
        trial = np.where(unsettled, low + share * (high - low), low)
        found = slack(trial)
        passes = found >= 0
        damping = np.where((passes == last_passed) & (step > 0), 0.5, 1)
        low = np.where(passes, trial, low)
        high = np.where(passes, high, trial)
        above = np.where(passes, found, above * damping)
        below = np.where(passes, below * damping, found)
        unsettled &= (high - low > _SETTLED * high) & ~(passes & (found < _SETTLED))
        last_passed = passes
    return low


@dataclass(frozen=True)
class ControlRule:
    """f_msy: per year. bmsy: MMB at mating, t. alpha, beta: fractions of B_MSY."""

    f_msy: Any
    bmsy: Any
    alpha: float
    beta: float
    flat: bool = False  # F_MSY at any biomass

    @classmethod
    def of(cls, f_msy: Any, bmsy: Any, spec: RuleSpec) -> "ControlRule":
        return cls(f_msy, bmsy, alpha=spec.alpha, beta=spec.beta, flat=spec.control_rule == "flat")

    def directed_f(self, mmb: Any) -> Floats:
        """F_OFL, per year, for an MMB at mating in t."""
        if self.flat:
            return self.f_msy + 0.0 * np.asarray(mmb)
        return np.where(self.closed(mmb), 0.0, self.sloping_f(mmb / self.bmsy))

    def sloping_f(self, ratio: Any) -> Any:
        """F_MSY x (MMB / B_MSY - alpha) / (1 - alpha), and never above F_MSY: levels b and a."""
        return self.f_msy * np.minimum((ratio - self.alpha) / (1 - self.alpha), 1.0)

    def closed(self, mmb: Any) -> Any:
        """Whether the directed fishery is closed: level c."""
        return (mmb / self.bmsy <= self.beta) & (not self.flat)

    def level(self, mmb: float) -> str:
        if mmb / self.bmsy <= self.beta:
            return "c"
        return "a" if mmb > self.bmsy else "b"

    def solve(self, mmb_after: Callable[[Any], Any]) -> Floats:
        """The F that the rule allows for the MMB which that same F leaves.

        Where the jump at beta leaves no such F, this is the largest that keeps MMB above beta.
        """
        if self.flat:
            return self.directed_f(mmb_after(0.0))

        def slack(f: Any) -> Floats:
            ratio = mmb_after(f) / self.bmsy
            return np.minimum(self.sloping_f(ratio) - f, ratio - self.beta - _SETTLED)

        return largest_feasible(slack, self.f_msy * np.ones_like(mmb_after(0.0)))

    def at_jump(self, f: float, mmb: float) -> bool:
        """Whether a solved F was held back by the jump at beta."""
        return bool(self.directed_f(mmb) - f > 1e-9)

    def status(self, f: float, mmb: float, completed: Mapping[int, float]) -> Status:
        """mmb: projected. completed: MMB at mating in past seasons, of which the last is judged."""
        msst = MSST_SHARE * self.bmsy
        year = max(completed, default=None)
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
        if self.flat:
            return [(0.0, float(self.f_msy)), (1.0, float(self.f_msy))]
        ratios = (0.0, self.beta * (1 - 1e-9), self.beta + 1e-9, 1.0)
        return [(x, float(self.directed_f(x * self.bmsy))) for x in ratios]


def joined(rules: Sequence[ControlRule]) -> ControlRule:
    """The rule of one stock with these parts. Its F is a share of each part's F_MSY."""
    return replace(rules[0], f_msy=1.0, bmsy=sum(rule.bmsy for rule in rules))


def shared_f(rules: Sequence[ControlRule], mmb_after: Sequence[Callable[[Any], Floats]]) -> Floats:
    """The share of its own F_MSY that one status allows every part.

    mmb_after: for each part, its MMB at mating after a directed F.
    """
    parts = list(zip(rules, mmb_after, strict=True))
    return joined(rules).solve(lambda share: sum(mmb(share * rule.f_msy) for rule, mmb in parts))
