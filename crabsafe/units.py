"""Units. Inside crabsafe every weight is in tonnes and every count in crab."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from crabsafe.errors import quote

TONNES_PER_LB = 0.45359237e-3
_TONNES_PER_GRAM = 1e-6


class Weight(float):
    """Tonnes. The type tells each output to convert and label the number.

    It stays a weight when it is added or scaled. The ratio of two weights is a plain number.
    """

    def __repr__(self) -> str:
        return f"{float(self)!r} t"

    __str__ = __repr__

    def __add__(self, other: float) -> float:
        return _weight(float.__add__(self, other))

    __radd__ = __add__

    def __sub__(self, other: float) -> float:
        return _weight(float.__sub__(self, other))

    def __rsub__(self, other: float) -> float:
        return _weight(float.__rsub__(self, other))

    def __mul__(self, other: float) -> float:
        product = float.__mul__(self, other)
        return product if isinstance(other, Weight) else _weight(product)

    __rmul__ = __mul__

    def __truediv__(self, other: float) -> float:
        quotient = float.__truediv__(self, other)
        return quotient if isinstance(other, Weight) else _weight(quotient)

    def __neg__(self) -> float:
        return Weight(-float(self))

    def __abs__(self) -> float:
        return Weight(abs(float(self)))

    @property
    def t(self) -> float:
        return float(self)

    @property
    def lb(self) -> float:
        # Past 15 digits is the noise of converting twice: 296,000 lb would be 295,999.99999999994.
        return float(f"{self.t / TONNES_PER_LB:.15g}")


class RoundedWeight(Weight):
    """One that was recorded in round figures, which no other unit may show more finely."""

    step: float  # of its last digit, t
    imperial: bool  # whether it was written in pounds


def as_recorded(tonnes: float, decimals: int, unit: "Unit") -> RoundedWeight:
    """decimals, unit: in which it was written."""
    weight = RoundedWeight(tonnes)
    weight.step = 10.0**-decimals * unit.size
    weight.imperial = unit.imperial
    return weight


def before_rounding(tonnes: float) -> tuple[float, float]:
    """The least and the most that a weight can have been."""
    half_step = tonnes.step / 2 if isinstance(tonnes, RoundedWeight) else 0.0
    return max(float(tonnes) - half_step, 0.0), float(tonnes) + half_step


def _weight(result: float) -> float:
    """With an array, `float` leaves the work to NumPy."""
    return result if result is NotImplemented else Weight(result)


@dataclass(frozen=True)
class Unit:
    name: str
    kind: Literal["weight", "count", "index"]
    size: float  # in tonnes, or in crab

    @property
    def imperial(self) -> bool:
        return self.name.endswith("lb")


LB = Unit("lb", "weight", TONNES_PER_LB)
THOUSAND_LB = Unit("thousand lb", "weight", 1e3 * TONNES_PER_LB)
MILLION_LB = Unit("million lb", "weight", 1e6 * TONNES_PER_LB)
KG = Unit("kg", "weight", 1e-3)
TONNE = Unit("t", "weight", 1.0)

_POUNDS = "(lbs?|pounds?)"
_TONNES = "(t|mt|tonnes?|metric ?(t|tons?|tonnes?))"
_CRAB = "(crabs?|numbers?|ones)"
_THOUSAND = r"(thousands?( of)?|1,?000s?|10\^3|k) ?"
_MILLION = r"(millions?( of)?|mil|10\^6) ?"
_SPELLINGS = {
    LB: _POUNDS,
    THOUSAND_LB: _THOUSAND + _POUNDS,
    MILLION_LB: _MILLION + _POUNDS,
    KG: "kgs?|kilos?|kilograms?",
    TONNE: _TONNES,
    Unit("kt", "weight", 1e3): f"kilotonnes?|{_THOUSAND}{_TONNES}",
    Unit("crab", "count", 1.0): _CRAB,
    Unit("thousand crab", "count", 1e3): f"thousands|{_THOUSAND}{_CRAB}",
    Unit("million crab", "count", 1e6): f"millions|{_MILLION}{_CRAB}",
    Unit("index", "index", 1.0): "index",
}


def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, if any."""
    spelled = " ".join(re.sub(r"[_.-]", " ", text).casefold().split())
    return next((u for u, pattern in _SPELLINGS.items() if re.fullmatch(pattern, spelled)), None)


def parse_unit(text: str) -> Unit:
    if unit := find_unit(text):
        return unit
    # "tons" may be short tons, and the trade's "Mlb" is a thousand pounds.
    raise ValueError(
        f"{quote(text)} is not a unit that crabsafe knows for certain. Use lb, thousand lb, "
        "million lb, kg, t or kt; or, for numbers, crab, thousand crab, million crab or index."
    )


def weight_at_length(length: Any, a: float, b: float) -> Any:
    """A crab's weight in t. length: carapace length, mm. a, b: of the relation in grams."""
    return _TONNES_PER_GRAM * a * length**b
