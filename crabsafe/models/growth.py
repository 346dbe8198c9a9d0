"""Growth: where a crab that molts ends up. Each matrix has a row for each bin, which sums to 1."""

import numpy as np

from crabsafe.inputs.schema.model import Growth
from crabsafe.models.backend import Array, shares, space
from crabsafe.models.parameters import Values
from crabsafe.series import Floats

_NODES = 16
_NEVER = -1e30  # the logarithm of a move that can't happen


def gamma_density(length: Floats, width: float, increment: Array, scale: Array) -> Array:
    """The gamma's density at each bin, measured from the first bin's lower edge (Szuwalski 2015).

    length: midpoints, mm. width: mm. increment: the mean for each bin, mm. scale: mm.
    """
    distance = length - length[:, None] + width / 2
    possible = distance > 0
    shape = (increment + width / 2) / scale
    logs = (shape[..., None] - 1) * np.log(np.where(possible, distance, 1)) - distance / scale[
        ..., None
    ]
    return shares(space(logs).where(possible, logs, _NEVER))


def gamma_integrated(length: Floats, width: float, increment: Array, scale: Array) -> Array:
    """The gamma increment integrated over each bin, with arguments as in `gamma_density`.

    Quadrature is used because the incomplete gamma function is slow to differentiate.
    """
    offset = (length - length[:, None])[..., None]
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    nodes, weights = (nodes + 1) / 2, weights / 2
    # In a crab's own bin the nodes crowd towards zero, where the density may be infinite.
    own = np.abs(offset) < width / 2
    at = np.where(own, width / 2 * nodes**4, np.abs(offset) + width * (nodes - 0.5))
    logs = np.log(width * weights * np.where(own, 2 * nodes**3, 1)) + np.where(
        offset < -width / 2, _NEVER, 0
    )
    shape = space(increment).maximum(increment, 1e-3) / scale
    logs = logs + (shape[..., None, None] - 1) * np.log(at) - at / scale[..., None, None]
    return shares(logs.reshape(*logs.shape[:-2], -1)).reshape(logs.shape).sum(axis=-1)


def growth_matrix(spec: Growth, value: Values, length: Floats) -> Array:
    if spec.matrix:
        return np.array(spec.matrix) / np.sum(spec.matrix, axis=1, keepdims=True)
    increment = value(spec.a) + (value(spec.b) - 1) * length
    form = gamma_density if spec.form == "gamma" else gamma_integrated
    return form(length, length[1] - length[0], increment, value(spec.scale))
