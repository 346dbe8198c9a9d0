"""JAX, set up for these models, with a cache of what it compiles."""

import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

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
        "Fitting a size-structured model needs the 'models' extra. Add it to this installation "
        f'with: {sys.executable} -m pip install "crabsafe[models]"'
    ) from None

__all__ = ["compile_for", "jax", "jnp", "keep_out_of_cache"]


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
