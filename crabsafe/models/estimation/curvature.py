"""Second derivatives, as differences of the exact gradient."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from crabsafe.models.estimation.objective import Mask
from crabsafe.series import Floats

FLAT = 1e-4  # less curvature counts as none: it means a standard error over 100
_STEP = 1e-6
_STIFF = 1e6  # a curvature that may change within a step
_FEW = 80  # parameters, for which threads cost more than they save
_PROBE = 1e-4  # standard errors
_PROBES = 20
_CLEARLY_CURVED = 1e-3  # of the curvature that was expected

Function = Callable[[Floats], tuple[float, Floats]]


def hessian(function: Function, x: Floats, chosen: Mask, central: bool = True) -> Floats:
    """Differences of the exact gradient, which cost less than compiling second derivatives."""
    steps = (10 if central else 1) * _STEP * np.eye(len(x))[chosen]
    rows = slopes(function, x, steps, central)[:, chosen]
    return (rows + rows.T) / 2


def slopes(function: Function, x: Floats, steps: Floats, central: bool) -> Floats:
    """Of the gradient, with a row for each step."""
    base = gradients(function, x - steps) if central else function(x)[1]
    sizes = steps.sum(axis=1, keepdims=True) * (2 if central else 1)
    return (gradients(function, x + steps) - base) / sizes


def gradients(function: Function, points: Floats) -> Floats:
    """At each row."""

    def of(part: Floats) -> Floats:
        return np.array([function(x)[1] for x in part]).reshape(part.shape)

    if (threads := getattr(function, "threads", 1)) > 1 and points.size > _FEW**2:
        with ThreadPoolExecutor(threads) as pool:
            return np.concatenate(list(pool.map(of, np.array_split(points, threads))))
    return of(points)


def on_a_ridge(function: Function, x: Floats, inside: Mask, matrix: Floats) -> Mask:
    """Those whose variance grows as the Hessian's step shrinks.

    Differences make a narrow ridge, such as a knife edge that cuts one bin, look like a peak.
    """
    found, stiff = np.zeros_like(inside), np.diag(matrix) > _STIFF
    if stiff.any():
        steps, finer = _STEP * np.eye(len(x))[inside][stiff], matrix.copy()
        finer[stiff] = slopes(function, x, steps, central=True)[:, inside]
        finer[:, stiff] = finer[stiff].T
        before, after = (
            vectors**2 @ (1 / np.maximum(values, FLAT))
            for values, vectors in map(np.linalg.eigh, (matrix, finer))
        )
        found[inside] = after > 2 * before
    return found


def is_a_bowl(function: Function, x: Floats, inside: Mask, covariance: Floats) -> bool:
    """Whether the function clearly curves up in every direction, at a fraction of a Hessian's cost.

    covariance: of a similar fit. Against it most curvatures are near 1, so Lanczos's method soon
    finds one that is not.
    """
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

    if (n := int(inside.sum())) <= 2 * _PROBES:
        return False
    root, base = np.zeros((len(x), n)), function(x)[1]

    def bend(z: Floats) -> Floats:
        # With 1 added to each curvature, since the method never looks where one is 0.
        return z + (function(x + _PROBE * root @ z)[1] - base) @ root / _PROBE

    try:
        root[inside] = np.linalg.cholesky(covariance[np.ix_(inside, inside)])
        operator = LinearOperator((n, n), bend, dtype=float)
        least = eigsh(operator, 1, which="SA", v0=np.ones(n), ncv=_PROBES, maxiter=5, tol=0.05)[0]
    except (ArpackError, np.linalg.LinAlgError):
        return False
    return bool(least[0] - 1 > _CLEARLY_CURVED)
