"""The released import path of these types, which are now in `crabsafe.results.fits`."""

from crabsafe.results.fits import (
    Estimated,
    FitReport,
    LengthsFit,
    Marginal,
    Peak,
    PopulationYear,
    Posterior,
    Residuals,
    SeriesFit,
)

__all__ = [
    "Estimated",
    "FitReport",
    "LengthsFit",
    "Marginal",
    "Peak",
    "PopulationYear",
    "Posterior",
    "Residuals",
    "SeriesFit",
]
