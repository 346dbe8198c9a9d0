"""Draws from the OFL's distribution, and their summary."""

import numpy as np

from crabsafe.assessment import DEFAULT_DRAWS, Assessment, Bootstrap, OtherLevel
from crabsafe.errors import InputError, NotConvergedError
from crabsafe.series import Floats
from crabsafe.units import Weight

PROBABILITIES = (0.025, 0.05, 0.25, 0.49, 0.5, 0.75, 0.95, 0.975)


def bootstrap(assessment: Assessment, draws: int, seed: int) -> Bootstrap:
    if assessment.ofl is None:
        raise NotConvergedError("The fit did not converge, so its OFL has no distribution.")
    if not assessment.distribution.known:
        if not assessment.is_computed:
            raise InputError(f"{assessment.stock.id}: {assessment.distribution.description}")
        raise InputError("With nothing fitted, the OFL has no distribution. Omit --at.")
    values = assessment.distribution.draw(draws, seed)
    mean = float(values.mean())
    sd = float(values.std(ddof=1)) if np.ptp(values) else 0.0
    *quantiles, low, high = map(Weight, np.quantile(values, (*PROBABILITIES, 0.001, 0.995)))
    return Bootstrap(
        assessment=assessment,
        draws=values,
        seed=seed,
        mean=Weight(mean),
        sd=Weight(sd),
        cv=sd / mean if mean else None,
        quantiles=dict(zip(PROBABILITIES, quantiles, strict=True)),
        central_range=(low, high),
        other_level=_other_level(assessment, values, seed),
    )


def usual_bootstrap(assessment: Assessment) -> Bootstrap | None:
    """The one that a summary gives, unless the OFL has no distribution or it is withheld."""
    distribution = assessment.distribution
    if assessment.ofl is None or not distribution.known or distribution.confidential:
        return None
    return bootstrap(assessment, DEFAULT_DRAWS, assessment.seed)


def _other_level(assessment: Assessment, ofls: Floats, seed: int) -> OtherLevel | None:
    """The OFL jumps at beta, so a few draws on its far side can make most of the variance."""
    closure, status = assessment.distribution.closure, assessment.status
    if not (closure and status):
        return None
    closed = closure.draw(len(ofls), seed) > 0
    across = ~closed if status.level == "c" else closed
    own = ofls[~across]
    if not (across.any() and len(own)) or own.var() >= ofls.var() / 2:
        return None
    return OtherLevel(
        share=float(across.mean()),
        closed=status.level != "c",
        ofl_elsewhere=None if np.ptp(own) else Weight(own[0]),
    )
