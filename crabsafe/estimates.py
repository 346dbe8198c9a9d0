"""The released import path of these types, which are now in `crabsafe.results.estimates`."""

from crabsafe.results.estimates import Estimated, IndexFit, Residuals, SmootherFit, Stratum

__all__ = ["Estimated", "IndexFit", "Residuals", "SmootherFit", "Stratum"]
