"""Overfishing limits, ABCs and stock status for Bering Sea and Aleutian Islands crab.

Each command is a function, whose keywords are its options.

>>> import crabsafe
>>> result = crabsafe.assess(crabsafe.load("aigkc", scenario="2011-12"))
>>> round(result.ofl.lb)
11404685
"""

from typing import TYPE_CHECKING

from crabsafe import api
from crabsafe.errors import InputError, NotConvergedError
from crabsafe.version import __version__

if TYPE_CHECKING:
    from crabsafe.api.assessing import assess, bootstrap, load, ofl
    from crabsafe.api.chapter import report
    from crabsafe.api.models import diagnose, fit, mcmc, simulate
    from crabsafe.api.outlook import equilibrium, project, tac
    from crabsafe.api.review import compare, sensitivity, verify
    from crabsafe.api.samples import cpue, observer, prepare, survey
    from crabsafe.api.stocks import advance, check, export, import_model, init, list_stocks, schema

__all__ = [
    "InputError", "NotConvergedError", "__version__", "advance", "assess", "bootstrap", "check",
    "compare", "cpue", "diagnose", "equilibrium",
    "export", "fit", "import_model", "init", "list_stocks", "load",
    "mcmc", "observer", "ofl", "prepare", "project", "report", "schema", "sensitivity", "simulate",
    "survey", "tac", "verify",
]  # fmt: skip


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'crabsafe' has no attribute {name!r}")
    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
