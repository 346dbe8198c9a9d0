"""Shares at length: selectivity, retention, molting and maturity."""

from math import inf, log

import numpy as np

from crabsafe.inputs.schema.parameter import CurveSpec
from crabsafe.models.backend import Array, space, stack
from crabsafe.models.parameters import Values
from crabsafe.series import Floats


def logistic(length: Floats, l50: Array, slope: Array) -> Array:
    """length, l50: mm. slope: of the logit, per mm."""
    xp = space(l50, slope)
    return 1 / (1 + xp.exp(xp.clip(-slope * (length - l50), -300, 300)))


def curve(spec: CurveSpec, value: Values, length: Floats) -> Array:
    """The curve by year and bin."""
    if spec.l50:
        l50 = value(spec.l50)
        slope = value(spec.slope) if spec.slope else log(19) / (value(spec.l95) - l50)
        return logistic(length, l50[..., None], slope[..., None])
    if spec.values:
        return stack([value(share) for share in spec.values], -1) * np.ones(len(length))
    if spec.lines:
        pieces = [length <= (line.up_to or inf) for line in spec.lines]
        heights = [line.intercept + line.slope * length for line in spec.lines]
        return np.clip(np.select(pieces, heights), 0, 1)[None]
    return (length >= (spec.from_length or 0)).astype(float)[None]
