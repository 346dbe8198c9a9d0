"""JAX, set up for these models, with a cache of what it compiles."""

import os
import platform
from collections.abc import Callable
from contextlib import suppress
from functools import cache as once
from pathlib import Path
from typing import Any

from crabsafe import cache

# Compile the loop over years whole, which is much quicker for arrays this small.
os.environ.setdefault(
    "XLA_FLAGS", "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=10000000"
)

import jax
import jax.numpy as jnp

__all__ = ["compile_for", "jax", "jnp"]


jax.config.update("jax_enable_x64", True)
with suppress(AttributeError):  # JAX does not promise to keep this option
    jax.config.update("jax_cpu_enable_async_dispatch", False)  # no call is long enough to gain
# For arrays this small, XLA's plainer code generators are as quick, and compile sooner.
_TUNED: Any = {
    "xla_backend_optimization_level": 2,
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_experimental_ynn_fusion_type": "",
    "xla_disable_hlo_passes": "tree_reduction_rewriter",
}


@once
def _processor() -> list[str]:
    """Its features. XLA would run code that was compiled for others, and only log that it did."""
    from numpy._core._multiarray_umath import __cpu_features__ as features

    found = [platform.processor() if os.name == "nt" else ""]
    found += [name for name, present in features.items() if present]
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:  # NumPy knows only some
        found.append(next((x for x in lines if x.startswith(("flags", "Features"))), ""))
    return found


@once
def _known_options() -> dict[str, Any]:
    """Each version of XLA has its own."""
    trial, known = jax.jit(jnp.negative).lower(0.0), {}
    for name, value in _TUNED.items():
        with suppress(jax.errors.JaxRuntimeError, ValueError):
            trial.compile({name: value})
            known[name] = value
    return known


def compile_for(function: Callable[..., Any], *arguments: Any, key: str = "") -> Callable[..., Any]:
    """The function, compiled for arguments of these shapes.

    key: all that the function depends on, to cache it under. With none, nothing is written.
    """
    path = None
    # The cache rests on private parts of NumPy and JAX. Whatever fails there costs only time.
    with suppress(Exception):
        from jax.experimental import serialize_executable as executables

        shapes = [x.shape for x in jax.tree.leaves(arguments)]
        about = (key, shapes, jax.__version__, os.environ["XLA_FLAGS"], _processor())
        path = cache.path_of(about, cache.COMPILED) if key else None
        if path and (stored := cache.fetch(path)):
            trees = jax.tree.structure((arguments, {})), jax.tree.structure(0)
            devices = jax.devices()[:1]
            return executables.deserialize_and_load(stored, *trees, execution_devices=devices)
    lowered = jax.jit(function).lower(*arguments)
    try:
        compiled = lowered.compile(_TUNED)
    except (jax.errors.JaxRuntimeError, ValueError):
        compiled = lowered.compile(_known_options())
    if path:
        with suppress(Exception):
            cache.keep(path, executables.serialize(compiled)[0])
    return compiled
