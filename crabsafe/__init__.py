"""Overfishing limits, ABCs and stock status for Bering Sea and Aleutian Islands crab.

Each command is a function, whose keywords are its options.

>>> import crabsafe
>>> result = crabsafe.assess(crabsafe.load("aigkc", scenario="2011-12"))
>>> round(result.ofl.lb)
11404685
"""

from typing import TYPE_CHECKING

from crabsafe import api
from crabsafe.errors import InputError as InputError
from crabsafe.errors import NotConvergedError as NotConvergedError
from crabsafe.version import __version__ as __version__

if TYPE_CHECKING:
    from crabsafe.api import *  # noqa: F403
else:
    globals().update(api.FUNCTIONS)
    __all__ = sorted(["InputError", "NotConvergedError", "__version__", *api.FUNCTIONS])


def __dir__() -> list[str]:
    return globals()["__all__"]
