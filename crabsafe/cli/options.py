"""Options that mean the same in every command, declared once."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from crabsafe import limits
from crabsafe.output.formats import Format


def option(kind: Any, *flags: str, help: str, **settings: Any) -> Any:
    return Annotated[kind, typer.Option(*flags, help=help, **settings)]


def _stock_names(incomplete: str) -> list[str]:
    from crabsafe.loading.lookup import known_stocks

    return [name for name in known_stocks() if name.startswith(incomplete)]


_STOCK = typer.Argument(
    help="A spec, its folder, a GMACS folder, or a name from 'crabsafe list'. "
    "Default: the one in this folder.",
    autocompletion=_stock_names,
)
Stock = Annotated[str | None, _STOCK]
Stocks = Annotated[list[str] | None, _STOCK]

# By the keyword that each is passed as: its type and flags, and its default.
_SHARED: dict[str, tuple[Any, Any]] = {
    "scenario": (option(str | None, metavar="NAME", help="Use this scenario of the spec."), None),
    "all_scenarios": (option(bool, "--all-scenarios", help="Use every scenario."), False),
    "set": (
        option(
            list[str] | None,
            "--set",
            metavar="KEY=VALUE",
            help="Override a dotted key of the spec; null removes it. Repeatable.",
        ),
        None,
    ),
    "data": (option(Path | None, metavar="DIR", help="Look here first for data files."), None),
    "weight_unit": (
        option(str | None, metavar="UNIT", help="GMACS: the true unit of the model's weights."),
        None,
    ),
    "gmacs_version": (
        option(str | None, metavar="VERSION", help="GMACS: take this version's arithmetic."),
        None,
    ),
    "at": (
        option(
            Path | None,
            metavar="FILE",
            help="Take the parameters of this GMACS .par or .pin file, or 'start', with no fit.",
        ),
        None,
    ),
    "format": (
        option(Format | None, help="Default: table, or what the suffix of --output says."),
        None,
    ),
    "output": (
        option(Path | None, "--output", "-o", metavar="FILE", help="Write here, not to stdout."),
        None,
    ),
    "plot": (
        option(
            Path | None,
            metavar="FILE",
            help="Save the figures: in one .png, .svg or .pdf file, or in a folder.",
        ),
        None,
    ),
    "explain": (option(bool, "--explain", help="Show the working."), False),
    "seed": (option(int, min=0, max=2**32 - 1, metavar="N", help="Seed of all random draws."), 1),
    "jobs": (
        option(int | None, min=1, max=256, metavar="N", help="Cores to use. Default: all."),
        None,
    ),
    "starts": (
        option(
            int | None,
            min=1,
            max=limits.REPLICATES,
            metavar="N",
            help="Starting points to fit from. Default: the spec's.",
        ),
        None,
    ),
    "search": (
        option(bool, "--search", help="Move between optima, for the best. It takes minutes."),
        False,
    ),
    "cluster": (
        option(str | None, metavar="ADDRESS", help="Refit on this Dask scheduler's workers."),
        None,
    ),
    "fit": (
        option(Path | None, metavar="FILE", help="Reuse this saved fit if it is still current."),
        None,
    ),
    "strict": (option(bool, "--strict", help="Exit 1 on any warning that is not accepted."), False),
    "quiet": (option(bool, "--quiet", "-q", help="No warnings or progress bars."), False),
}
SPEC = ("scenario", "set", "data", "weight_unit", "gmacs_version")
RESULT = ("format", "output", "quiet")
METHOD = ("seed", "jobs", "starts", "search", "fit", "at", "cluster")


def command(*shared: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Make a command from its own options and its help, and these shared options.

    It calls the library's function of the same name, with each option as a keyword.
    """
    shared += ("strict",) if "quiet" in shared else ()
    prints = "format" in shared or "output" in shared

    def decorate(declared: Callable[..., None]) -> Callable[..., None]:
        @wraps(declared)
        def wrapper(**values: Any) -> None:
            from crabsafe.cli.call import call

            call(declared.__name__, values, prints)

        parameters = list(inspect.signature(declared).parameters.values()) + [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default
            )
            for name, (kind, default) in _SHARED.items()
            if name in shared
        ]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
        return wrapper

    return decorate
