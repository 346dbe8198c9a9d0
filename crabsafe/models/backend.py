"""The little that lets one model run on both NumPy and JAX.

Only the objective is compiled. Reports and projections run the same functions on NumPy, with a
leading axis of draws, and never import JAX.
"""

import sys
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

Array = Any  # of NumPy or of JAX
_DOUBLINGS = 11  # 2,048 years


def space(*arrays: Array) -> Any:
    """The library that these arrays need. What is fixed stays in NumPy, and is never traced."""
    jax = sys.modules.get("jax")
    kind = getattr(jax, "Array", ())  # another thread may be halfway through importing it
    return jax.numpy if jax and any(isinstance(x, kind) for x in arrays) else np


def special(*arrays: Array) -> Any:
    """SciPy's special functions, or JAX's."""
    if space(*arrays) is np:
        import scipy.special

        return scipy.special
    import jax.scipy.special

    return jax.scipy.special


def exp(logs: Array) -> Array:
    return space(logs).exp(logs)


def stack(arrays: Sequence[Array], axis: int) -> Array:
    xp = space(*arrays)
    return xp.stack(xp.broadcast_arrays(*arrays), axis)


def take(array: Array, positions: Array, axis: int) -> Array:
    """Entries along a negative axis. The positions must all be in range."""
    if space(array, positions) is np:
        return np.take(array, positions, axis)
    if space(positions) is np and positions.ndim == 1 and np.all(np.diff(positions) == 1):
        return array[(..., slice(positions[0], positions[-1] + 1), *[slice(None)] * (-axis - 1))]
    rows = space(array, positions).asarray(array).at[(..., positions, *[slice(None)] * (-axis - 1))]
    return rows.get(mode="promise_in_bounds", wrap_negative_indices=False)


def sum_into(values: Array, positions: Array, size: int) -> Array:
    """A vector whose entries are the sums of the values at each position."""
    if (xp := space(values, positions)) is np:
        return np.bincount(positions.ravel(), values.ravel(), size)
    cells = xp.zeros(size).at[positions.ravel()]
    return cells.add(values.ravel(), mode="promise_in_bounds", wrap_negative_indices=False)


def shares(logs: Array) -> Array:
    """exp(logs), scaled to sum to 1 over the last axis without overflow."""
    xp = space(logs)
    top = logs.max(axis=-1, keepdims=True)
    weights = xp.exp(logs - (top if xp is np else sys.modules["jax"].lax.stop_gradient(top)))
    return weights / weights.sum(axis=-1, keepdims=True)


def each_year(
    step: Callable[..., Array], first: Array, inputs: Sequence[Array], years: int
) -> Array:
    """The state at the start of each year.

    first: by sex, maturity and bin. inputs: the step's arguments after the state. Their year is
    axis -4, of length 1 if they are constant.
    """
    xp = space(first, *inputs)
    varies = [x.shape[-4] > 1 for x in inputs]
    if xp is not np:

        def one(state: Array, row: Sequence[Array]) -> tuple[Array, Array]:
            rows = iter(row)
            own = (next(rows) if v else x[0] for x, v in zip(inputs, varies, strict=True))
            return step(state, *own), state

        yearly = [x for x, v in zip(inputs, varies, strict=True) if v]
        return sys.modules["jax"].lax.scan(one, first, yearly, length=years)[1]
    states = [first]
    for year in range(years - 1):
        own = (x[..., year * v, :, :, :] for x, v in zip(inputs, varies, strict=True))
        states.append(step(states[-1], *own))
    return stack(states, -4)


def fold(step: Callable[[Array, Array], Array], first: Array, items: Array) -> Array:
    """The state after a step with each item in turn."""
    if space(first) is np:
        return reduce(step, items, first)
    last, _ = sys.modules["jax"].lax.scan(lambda x, item: (step(x, item), None), first, items)
    return last


def steady_state(carried: Array, joining: Array) -> Array:
    """The x for which x = carried @ x + joining.

    JAX sums the series by doubling, since a cached program can't call LAPACK.
    """
    if space(carried, joining) is np:
        return np.linalg.solve(np.eye(carried.shape[-1]) - carried, joining[..., None])[..., 0]
    total = joining[..., None]
    for _ in range(_DOUBLINGS):
        total, carried = total + carried @ total, carried @ carried
    return total[..., 0]
