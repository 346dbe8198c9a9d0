"""A function for each command. Each is imported on first use, with the libraries that it needs."""

from collections.abc import Callable
from importlib import import_module

FUNCTIONS = {
    "assessing": ("load", "assess", "ofl", "bootstrap"),
    "stocks": ("list_stocks", "check", "init", "import_model", "export", "advance", "schema"),
    "review": ("sensitivity", "compare", "verify"),
    "chapter": ("report",),
    "samples": ("prepare", "survey", "observer", "cpue"),
    "models": ("fit", "mcmc", "diagnose", "simulate"),
    "outlook": ("project", "equilibrium", "tac"),
}
_MODULES = {name: module for module, names in FUNCTIONS.items() for name in names}


def __getattr__(name: str) -> Callable[..., object]:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_MODULES)
