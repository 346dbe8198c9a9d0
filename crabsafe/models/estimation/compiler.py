"""JAX, set up for these models, with a cache of what it compiles."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from crabsafe.models.estimation import cache

# Compile the loop over years whole, which is much quicker for arrays this small.
os.environ.setdefault(
    "XLA_FLAGS", "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=10000000"
)

import jax
import jax.numpy as jnp
from jax.experimental.serialize_executable import deserialize_and_load, serialize

__all__ = ["compile_for", "jax", "jnp"]


jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)  # each call is too short to gain by it
# For arrays this small, XLA's plainer code generators are as quick, and compile sooner.
_TUNED: Any = {
    "xla_backend_optimization_level": 2,
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_experimental_ynn_fusion_type": "",
    "xla_disable_hlo_passes": "tree_reduction_rewriter",
}


def compile_for(function: Callable[..., Any], *arguments: Any, key: str = "") -> Callable[..., Any]:
    """The function, compiled for arguments of these shapes.

    key: all that the function depends on, to cache it under. With none, nothing is written.
    """
    shapes = [x.shape for x in jax.tree.leaves(arguments)] if key else None
    path = cache.path_of((key, shapes, jax.__version__, os.environ["XLA_FLAGS"]))
    if key and (stored := cache.fetch(path)):
        with suppress(Exception):  # as when it was compiled for another processor
            return deserialize_and_load(
                stored, jax.tree.structure((arguments, {})), jax.tree.structure(0)
            )
    lowered = jax.jit(function).lower(*arguments)
    try:
        compiled = lowered.compile(_TUNED)
    except jax.errors.JaxRuntimeError:  # another version of XLA has other options
        compiled = lowered.compile()
    if key:
        with suppress(ValueError, NotImplementedError):
            cache.keep(path, serialize(compiled)[0])
    return compiled
