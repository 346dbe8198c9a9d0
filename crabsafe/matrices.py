"""What the smoother and the models both do with a Hessian."""

import numpy as np

from crabsafe.series import Floats


def floored_inverse(curvatures: Floats, axes: Floats, least: float) -> Floats:
    """The inverse of a Hessian with these eigenvalues and vectors, each at least `least`."""
    return axes / np.maximum(curvatures, least) @ axes.T


def downhill_inverse(hessian: Floats, least: float) -> Floats:
    """The same, with a negative curvature taken as positive, so that Newton's step goes down."""
    curvatures, axes = np.linalg.eigh(hessian)
    return floored_inverse(np.abs(curvatures), axes, least)
