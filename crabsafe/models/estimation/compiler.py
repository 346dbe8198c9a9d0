"""JAX, set up for these models, with a cache of what it compiles."""

import hashlib
import os
import platform
import sys
from collections.abc import Callable
from contextlib import suppress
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
    from jax.experimental.serialize_executable import deserialize_and_load, serialize
except ImportError:
    raise InputError(
        "Fitting a size-structured model needs the 'models' extra. Add it to this installation "
        f'with: {sys.executable} -m pip install "crabsafe[models]"'
    ) from None

__all__ = ["compile_for", "jax", "jnp"]


def _cache_folder() -> Path:
    if chosen := os.environ.get("CRABSAFE_CACHE"):
        return Path(chosen)
    root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(root or Path.home() / ".cache") / "crabsafe"


jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)  # each call is too short to gain by it
_KEPT = 100  # models in the cache, of a few MB each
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
    path = _cache_folder() / f"{_name(key, arguments)}.model" if key else None
    if path:
        with suppress(Exception):  # a cache that can't be used costs only time
            return _load(path, arguments)
    lowered = jax.jit(function).lower(*arguments)
    try:
        compiled = lowered.compile(_TUNED)
    except jax.errors.JaxRuntimeError:  # another version of XLA has other options
        compiled = lowered.compile()
    if path:
        with suppress(Exception):
            _store(path, serialize(compiled)[0])
    return compiled


def _name(key: str, arguments: Any) -> str:
    """A hash of the key, the engine's source, and the machine's means of running it."""
    package = Path(__file__).parents[2]
    source = [path.read_bytes() for path in sorted(package.rglob("*.py"))]
    shapes = [x.shape for x in jax.tree.leaves(arguments)]
    machine = [
        jax.__version__,
        sys.version,
        platform.node(),
        platform.machine(),
        os.environ["XLA_FLAGS"],
    ]
    return hashlib.sha256(b"".join([repr((key, shapes, machine)).encode(), *source])).hexdigest()


def _load(path: Path, arguments: Any) -> Callable[..., Any]:
    stored = path.read_bytes()
    if hashlib.sha256(stored[32:]).digest() != stored[:32]:
        raise ValueError("damaged")
    path.touch()
    return deserialize_and_load(
        stored[32:], jax.tree.structure((arguments, {})), jax.tree.structure(0)
    )


def _store(path: Path, content: bytes) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_bytes(hashlib.sha256(content).digest() + content)
    partial.replace(path)
    for old in sorted(path.parent.glob("*.model"), key=lambda each: each.stat().st_mtime)[:-_KEPT]:
        old.unlink()
