"""JAX, and the little that lets one model run on both JAX and NumPy.

Only the objective is compiled. Reports and projections run the same functions on NumPy, with a
leading axis of draws, which costs no compilation.
"""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from crabsafe.errors import InputError

# Compile the loop over years whole, which is much quicker for arrays this small.
os.environ.setdefault(
    "XLA_FLAGS", "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=10000000"
)

try:
    import jax
    import jax.numpy as jnp
except ImportError:
    raise InputError(
        "Size-structured models need the 'models' extra. Add it to this installation with: "
        f'{sys.executable} -m pip install "crabsafe[models]"'
    ) from None

Array = Any  # of NumPy or of JAX


def _cache_folder() -> Path:
    if chosen := os.environ.get("CRABSAFE_CACHE"):
        return Path(chosen)
    root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(root or Path.home() / ".cache") / "crabsafe"


jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)  # each call is too short to gain by it
jax.config.update("jax_compilation_cache_dir", str(_cache_folder()))
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)
# A cache that can't be used costs only time.
warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")


def keep_out_of_cache() -> None:
    """From now on, write nothing to the cache: a compiled model holds some of its data."""
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 1e18)


def compile_for(function: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    """The function, compiled for arguments of these shapes. Higher levels only compile slower."""
    options: Any = {"xla_backend_optimization_level": 1}
    return jax.jit(function).lower(*arguments).compile(options)


def space(*arrays: Array) -> Any:
    """The library that these arrays need. What is fixed stays in NumPy, and is never traced."""
    return jnp if any(isinstance(array, jax.Array) for array in arrays) else np


def stack(arrays: Sequence[Array], axis: int) -> Array:
    xp = space(*arrays)
    return xp.stack(xp.broadcast_arrays(*arrays), axis)


def shares(logs: Array) -> Array:
    """exp(logs), scaled to sum to 1 over the last axis without overflow."""
    xp = space(logs)
    top = logs.max(axis=-1, keepdims=True)
    weights = xp.exp(logs - (top if xp is np else jax.lax.stop_gradient(top)))
    return weights / weights.sum(axis=-1, keepdims=True)


def each_year(
    step: Callable[..., Array], first: Array, inputs: Sequence[Array], constant: Array, years: int
) -> Array:
    """The state at the start of each year.

    inputs: the step's arguments after the state. Their year is axis -3, of length 1 if constant.
    constant: what else the step uses, which may be all that is traced.
    """
    xp = space(first, constant, *inputs)
    full = [xp.broadcast_to(x, (*x.shape[:-3], years, *x.shape[-2:])) for x in inputs]
    if xp is jnp:
        return jax.lax.scan(lambda state, row: (step(state, *row), state), first, full)[1]
    states = [first]
    for year in range(years - 1):
        states.append(step(states[-1], *(x[..., year, :, :] for x in full)))
    return stack(states, -3)
