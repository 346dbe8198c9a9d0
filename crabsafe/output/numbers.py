"""Numbers as the tables print them."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal
from math import floor, inf, isfinite, log10
from typing import Any, NamedTuple

from crabsafe.assessment import CONF, Assessment, Value
from crabsafe.units import LB, MILLION_LB, THOUSAND_LB, TONNE, RoundedWeight, Unit, Weight

MISSING = "-"
ABOUT = "~"
_MOST_FINER = 6
_WIDE = Context(prec=400)


def fixed(value: Value, decimals: int) -> str:
    """Rounded as a spreadsheet does: halves go up, whatever a unit conversion did to them."""
    if not isinstance(value, int | float) or not isfinite(value):
        return CONF.value if value is CONF else MISSING
    rounded = Decimal(f"{value:.13g}").quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, _WIDE)
    return f"{rounded if rounded else abs(rounded):,f}"


def decimals_for(value: float, digits: int) -> int:
    """The decimals that give a value this many significant digits."""
    return max(0, digits - 1 - floor(log10(abs(value)) + 1e-9)) if value else 0


def number(value: Value, digits: int = 3) -> str:
    """At least `digits` significant digits, without trailing zeros."""
    if not isinstance(value, int | float) or not isfinite(value):
        return fixed(value, 0)
    if value and not 1e-5 <= abs(value) < 1e13:
        return f"{value:.{min(digits, 3) - 1}e}"
    text = fixed(value, decimals_for(value, digits))
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float | None, decimals: int | None = None, signed: bool = False) -> str:
    if share is None:
        return MISSING
    text = number(100 * share) if decimals is None else fixed(100 * share, decimals)
    return f"{'+' if signed and share > 0 and text.strip('0.') else ''}{text}%"


def share_of_draws(share: float) -> str:
    """Draws give a share to two digits at best."""
    return f"{number(100 * share, 2)}%"


def yes_no(flag: bool | None) -> str:
    return MISSING if flag is None else "yes" if flag else "no"


class Scale(NamedTuple):
    """A unit of weight, and the decimals that suit one stock."""

    unit: Unit
    decimals: int = 0

    @property
    def name(self) -> str:
        return self.unit.name

    def column(self, tonnes: Iterable[Value]) -> list[str]:
        """Weights with the same decimals, enough that none above zero prints as zero."""
        tonnes = list(tonnes)
        values = [x / self.unit.size if isinstance(x, int | float) else x for x in tonnes]
        sizes = [abs(x) for x in values if isinstance(x, float) and 1e-12 < abs(x) < inf] or [0.0]
        decimals = max(self.decimals, min(decimals_for(min(sizes), 2), decimals_for(max(sizes), 4)))
        least = 10.0**-decimals
        return [
            f"<{fixed(least, decimals)}"
            if isinstance(x, float) and 1e-12 < x < least / 2
            else self._as_recorded(weight, decimals) or fixed(x, decimals)
            for weight, x in zip(tonnes, values, strict=True)
        ]

    def _as_recorded(self, weight: Value, decimals: int) -> str | None:
        """A weight that was recorded rounded, if `decimals` is more than it can give."""
        if not (isinstance(weight, RoundedWeight) and weight):
            return None
        value = weight.t / self.unit.size
        known = -round(log10(weight.step / self.unit.size))
        converted = weight.imperial != self.unit.imperial
        if converted:
            two_digits = 1 - floor(log10(abs(value)))
            known = max(known, two_digits)
        if known >= decimals:
            return None
        # Zeros that only hold a place must not be taken for digits.
        return f"{ABOUT if converted or known < 0 else ''}{fixed(value, known)}"

    def __call__(self, tonnes: Value) -> str:
        return self.column([tonnes])[0]

    def labelled(self, tonnes: Value) -> str:
        return f"{self(tonnes)} {self.name}" if isinstance(tonnes, int | float) else self(tonnes)


def scales(tonnes: float | None) -> tuple[Scale, Scale]:
    """The scales, in lb and in t, that suit an OFL of this size."""
    lb = Weight(tonnes or 0.0).lb
    pounds = (
        Scale(MILLION_LB, 2) if lb >= 1e6 else Scale(THOUSAND_LB, 1) if lb >= 1e5 else Scale(LB)
    )
    return pounds, Scale(TONNE, min(decimals_for(tonnes or 0.0, 3), 4))


def both(tonnes: Value, like: float | None = None, finer: int = 0) -> str:
    """A weight in a sentence: 12.53 million lb (5,685 t).

    like: one whose unit of lb to keep. finer: how many more decimals than usual to give.
    """
    if not isinstance(tonnes, int | float):
        return fixed(tonnes, 0)
    pounds, metric = scales(abs(tonnes))
    pounds = pounds if like is None else scales(like)[0]
    pounds, metric = (Scale(x.unit, x.decimals + finer) for x in (pounds, metric))
    return f"{pounds.labelled(tonnes)} ({metric.labelled(tonnes)})"


def decimals_to_tell_apart(weight: Value, limit: Value, like: float | None) -> int:
    """How many more than usual it takes for a weight not to read the same as its limit."""
    if not (isinstance(weight, float) and isinstance(limit, float)):
        return 0
    for finer in range(_MOST_FINER):
        shown = (Scale(x.unit, x.decimals + finer) for x in (scales(like)[0], scales(limit)[1]))
        if all(scale(weight) != scale(limit) for scale in shown):
            return finer
    return 0


def working_unit(result: Assessment) -> Unit:
    """The unit in which to show the working: lb if the spec's main series is in pounds, else t."""
    spec = result.stock.spec
    if result.parts and not spec.catch.retained:
        return working_unit(next(iter(result.parts.values())))
    survey = getattr(getattr(spec, "survey", None), "mmb", None)
    amount = getattr(getattr(spec.ofl, "biomass", None), "amount", None)
    main = amount or survey or spec.catch.retained
    unit = main.unit if main else None if result.is_computed else spec.history.unit
    return LB if unit and unit.imperial else TONNE


def working(value: Any, unit: Unit, labelled: bool = False) -> str:
    """A number in the working, with digits enough to redo the sum by hand."""
    if not isinstance(value, Weight):
        return number(value, 6)
    return number(value / unit.size, 6) + (f" {unit.name}" if labelled else "")


def by_column(*columns: Iterable[str]) -> list[list[str]]:
    """The rows of a table that was built a column at a time."""
    return [list(row) for row in zip(*columns, strict=True)]
