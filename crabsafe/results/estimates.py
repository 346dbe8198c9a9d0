"""What every fit reports, and all that the smoother's does. A model's is in `fits`."""

from dataclasses import dataclass

import numpy as np

from crabsafe.results.values import Estimate, Value
from crabsafe.series import Floats


@dataclass(frozen=True)
class Estimated:
    name: str
    value: Value
    se: Value
    bound: str | None = None  # "min" or "max", if it is on one


@dataclass(frozen=True)
class Residuals:
    """One step ahead: standard normal and independent, if the model is right."""

    name: str
    years: list[int]
    values: Floats  # by year, and for lengths by bin too, with NaN where nothing is left to tell
    midpoints: Floats | None = None

    @property
    def known(self) -> Floats:
        return self.values[np.isfinite(self.values)]

    @property
    def trend(self) -> float:
        """Their slope over the years, in the standard errors that it has if they are right."""
        years = np.array(self.years)[np.nonzero(np.isfinite(self.values))[0]]
        years = years - years.mean()
        return float(years @ self.known / np.linalg.norm(years)) if years.any() else 0.0


@dataclass(frozen=True)
class Stratum:
    name: str
    biomass: list[Estimate]
    apportionment: dict[int, float]  # its share of the total, by year


@dataclass(frozen=True)
class IndexFit:
    name: str
    years: list[int]
    predicted: Floats
    observed: dict[int, tuple[float, float]]  # with its CV


@dataclass(frozen=True)
class SmootherFit:
    """Of the random-effects smoother."""

    objective: float
    aic: float
    converged: bool
    parameters: list[Estimated]
    strata: list[Stratum]
    indices: list[IndexFit]
    residuals: list[Residuals]
