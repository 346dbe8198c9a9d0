"""The lengths at which recruits enter."""

import numpy as np

from crabsafe.inputs.schema.model import Recruitment
from crabsafe.models.backend import Array, shares
from crabsafe.models.parameters import Values
from crabsafe.series import Floats


def recruit_shares(spec: Recruitment, value: Values, length: Floats) -> Array:
    """The share of recruits in each bin, by year."""
    if spec.mean:
        distance = length - length[0] + (length[1] - length[0]) / 2
        mean, scale = value(spec.mean)[..., None], value(spec.scale)[..., None]
        return shares((mean / scale - 1) * np.log(distance) - distance / scale)
    first, second = np.eye(len(length))[:2]
    return second + value(spec.first_bin_share)[..., None] * (first - second)
