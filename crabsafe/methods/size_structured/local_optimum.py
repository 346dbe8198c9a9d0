"""Whether GMACS's own estimates show that a fit stopped at a local optimum."""

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.outlook.reference_points import limits_at
from crabsafe.results.fits import SAME_OPTIMUM


def local_optimum(fit: Fit) -> Caution | None:
    """They are tried in this model, so a gmacs.par of other data or settings raises no alarm."""
    parameters, stored = fit.model.parameters, fit.model.stock.gmacs_estimates
    keys = [(slot.key, label) for slot in parameters.free for label in slot.labels]
    if not all(key in stored for key in keys):
        return None
    with np.errstate(all="ignore"):
        x = parameters.vector(np.array([stored[key] for key in keys]))
    x = np.clip(x, parameters.low, parameters.high)
    # By its components, since a fit that was kept needs no compiled model.
    gain = fit.best.objective - sum(fit.objective.components(x).values())
    if not gain > SAME_OPTIMUM:
        return None
    return Caution(
        "local-optimum",
        f"This fit is a local optimum: the objective is {gain:,.2f} lower at the estimates in "
        f"gmacs.par, where the OFL is {limits_at(fit.model, x[None]).ofl[0]:,.0f} t.",
        advice="To start from those, copy it to gmacs.pin. To look for a better one still, give "
        "--search.",
    )
