"""Draws from the OFL's distribution, and their summary."""

import numpy as np

from crabsafe.assessment import Assessment, Bootstrap
from crabsafe.errors import InputError, NotConvergedError
from crabsafe.units import Weight

PROBABILITIES = (0.025, 0.05, 0.25, 0.49, 0.5, 0.75, 0.95, 0.975)


def bootstrap(assessment: Assessment, draws: int, seed: int) -> Bootstrap:
    if assessment.ofl is None:
        raise NotConvergedError("The fit did not converge, so its OFL has no distribution.")
    if not assessment.distribution.known:
        raise InputError("With nothing fitted, the OFL has no distribution. Omit --at.")
    values = assessment.distribution.draw(draws, seed)
    mean = float(values.mean())
    sd = float(values.std(ddof=1)) if np.ptp(values) else 0.0
    *quantiles, low, high = map(Weight, np.quantile(values, (*PROBABILITIES, 0.001, 0.995)))
    return Bootstrap(
        assessment,
        values,
        seed,
        Weight(mean),
        Weight(sd),
        sd / mean if mean else None,
        dict(zip(PROBABILITIES, quantiles, strict=True)),
        (low, high),
    )
