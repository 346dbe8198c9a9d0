"""The optima of a fit, and the parameters and data that set each apart from the best."""

from collections.abc import Sequence

import numpy as np

from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.outlook.reference_points import limits_at
from crabsafe.results.fits import SAME_OPTIMUM, Apart, Peak
from crabsafe.series import Floats
from crabsafe.units import Weight

_MOST_PARAMETERS = 8
_APART = 1.0  # standard errors


def peaks(fit: Fit, ofl: float | None, withheld: Sequence[bool]) -> list[Peak]:
    """ofl: of the best, if it converged. withheld: which parameters must not be shown."""
    if not fit.optima:
        return []
    others = np.array([optimum.x for optimum, _ in fit.optima[1:]])
    ofls: list[Weight | None] = [None] * len(fit.optima)
    if ofl is not None:
        ofls = list(map(Weight, [ofl, *(limits_at(fit.model, others).ofl if len(others) else ())]))
    best = fit.objective.components(fit.best.x)
    return [
        Peak(
            end.objective, n, own, _components(fit, end.x, best), _parameters(fit, end.x, withheld)
        )
        for (end, n), own in zip(fit.optima, ofls, strict=True)
    ]


def _components(fit: Fit, x: Floats, best: dict[str, float]) -> dict[str, float]:
    changes = {name: value - best[name] for name, value in fit.objective.components(x).items()}
    largest = sorted(changes, key=lambda name: -abs(changes[name]))
    return {name: changes[name] for name in largest if abs(changes[name]) > SAME_OPTIMUM}


def _parameters(fit: Fit, x: Floats, withheld: Sequence[bool]) -> list[Apart]:
    if x is fit.best.x or not fit.converged:
        return []
    parameters, errors = fit.model.parameters, np.sqrt(np.diag(fit.covariance))
    # One that is vague or on a bound in the best is measured in its own units, or in logarithms.
    errors = np.where(errors > 0, np.minimum(errors, np.maximum(np.abs(x), 1)), 1)
    apart = np.abs(x - fit.best.x) / errors * ~np.array(withheld)
    best, own = parameters.natural(fit.best.x), parameters.natural(x)
    order = np.argsort(-apart)[:_MOST_PARAMETERS]
    return [
        Apart(parameters.names[i], float(best[i]), float(own[i]), float(apart[i]))
        for i in order
        if apart[i] > _APART or (i == order[0] and apart[i])
    ]
