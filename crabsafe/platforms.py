"""What this computer can run."""

from importlib.util import find_spec

NO_MODELS = (
    "A size-structured model needs JAX, which is not installed: it has no build for Intel Macs or "
    "for Windows on Arm."
)


def models_can_run() -> bool:
    return all(map(find_spec, ("jax", "scipy")))
