"""The smallest parts of a result."""

from dataclasses import dataclass
from enum import Enum

from crabsafe.units import Weight


class Withheld(Enum):
    CONFIDENTIAL = "Conf."


CONF = Withheld.CONFIDENTIAL
Value = float | Withheld | None


@dataclass(frozen=True)
class Estimate:
    """A year's biomass with its 95% interval, and the survey that it rests on."""

    year: int
    estimate: Weight
    low: Weight | None = None
    high: Weight | None = None
    observed: Weight | None = None
    cv: float | None = None
