"""Overfishing limits, ABCs and stock status for Bering Sea and Aleutian Islands crab.

>>> import crabsafe
>>> result = crabsafe.assess(crabsafe.load("aigkc", scenario="2011-12"))
>>> round(result.ofl.lb)
11404685
"""

from typing import TYPE_CHECKING, Any

from crabsafe.errors import InputError
from crabsafe.version import __version__

if TYPE_CHECKING:
    from crabsafe.api import assess, bootstrap, load

__all__ = ["InputError", "__version__", "assess", "bootstrap", "load"]


def __getattr__(name: str) -> Any:
    # NumPy and pydantic load on first use, not with every command.
    if name in __all__:
        from crabsafe import api

        return getattr(api, name)
    raise AttributeError(f"module 'crabsafe' has no attribute {name!r}")
