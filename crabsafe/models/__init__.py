"""The size-structured engine, and the only importer of JAX."""

from crabsafe.errors import InputError
from crabsafe.platforms import NO_MODELS, models_can_run

if not models_can_run():
    raise InputError(f"{NO_MODELS} Use another computer, or else install crabsafe again.")
