"""The keywords that mean the same in every function, and the workspace that they set up."""

import inspect
import numbers
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

from crabsafe import limits
from crabsafe.analyses.sources import Reading
from crabsafe.analyses.workspace import Listener, Workspace
from crabsafe.api.results import Presentation, Result
from crabsafe.assessment import DEFAULT_SEED
from crabsafe.cautions import Caution, unaccepted
from crabsafe.errors import InputError
from crabsafe.inputs.numbers import parse_number
from crabsafe.inputs.spec.scenarios import parse_overrides
from crabsafe.output.figures.style import check_image_format
from crabsafe.output.formats import Format, as_format
from crabsafe.output.writer import Writer, figures_in, format_of

R = TypeVar("R")
PathLike = str | Path

SPEC = ("scenario", "set", "overrides", "data", "weight_unit", "gmacs_version")
METHOD = ("seed", "jobs", "starts", "search", "fit", "at", "cluster")
RESULT = ("format", "output")
_ALWAYS = ("strict", "quiet", "listener")
_DEFAULTS = {
    "seed": DEFAULT_SEED,
    **dict.fromkeys(("all_scenarios", "search", "strict", "quiet"), False),
}
_RANGES = {"seed": (0, 2**32 - 1), "jobs": (1, 256), "starts": (1, limits.REPLICATES)}


def within(name: str, value: object, low: float, high: float) -> None:
    """Refuse a keyword's value that is out of range. It must be whole, if `low` is."""
    kind: Any = numbers.Integral if isinstance(low, int) else numbers.Real
    if value is not None and not (isinstance(value, kind) and low <= value <= high):
        whole = "whole " if isinstance(low, int) else ""
        raise InputError(f"{name}={value!r} is not a {whole}number from {low:,} to {high:,}.")


def listed(given: Any) -> list[Any]:
    """One value or several, as a list."""
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        return list(given)
    return [] if given is None else [given]


def numbers_in(given: Any, option: str) -> tuple[float, ...]:
    """One or several, or a text with commas between them."""
    try:
        return tuple(parse_number(text) for each in listed(given) for text in str(each).split(","))
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def writer(work: Workspace) -> Writer:
    return Writer(work.inputs, work.listener.tell)


def command(*shared: str) -> Callable[[Callable[..., R]], Callable[..., R]]:
    """Add shared keywords to a function, which gets them as its first argument, a `Workspace`.

    A function that names one among its own arguments gets its value too.
    """
    shared += _ALWAYS

    def decorate(function: Callable[..., R]) -> Callable[..., R]:
        declared = inspect.signature(function)
        own = list(declared.parameters.values())[1:]
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_DEFAULTS.get(name))
            for name in shared
            if name not in declared.parameters
        ]
        signature = declared.replace(parameters=own + added)

        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> R:
            bound = signature.bind(*arguments, **keywords)
            bound.apply_defaults()
            options = {name: bound.arguments[name] for name in shared}
            work = _workspace(options)
            result = function(work, **{each.name: bound.arguments[each.name] for each in own})
            if isinstance(result, Result):
                _present(result.presentation, work, options)
            work.finish()
            return result

        call.__signature__ = signature  # type: ignore[attr-defined]
        return call

    return decorate


def _path(given: PathLike | None) -> Path | None:
    return Path(given) if given else None


def _overrides(given: Mapping[str, object] | Iterable[str] | None) -> dict[str, object]:
    return dict(given) if isinstance(given, Mapping) else parse_overrides(listed(given))


def _workspace(options: Mapping[str, Any]) -> Workspace:
    """What can be refused at once is, and not after a long fit."""
    for name, (low, high) in _RANGES.items():
        within(name, options.get(name), low, high)
    output, plot = _path(options.get("output")), _path(options.get("plot"))
    form = as_format(options.get("format"))
    if output:
        form = format_of(output, form)
    elif form == Format.xlsx:
        raise InputError("A workbook can't be printed. Add -o FILE.xlsx.")
    if plot:
        check_image_format(plot)
    reading = Reading(
        options.get("scenario"),
        _overrides(options.get("overrides")) | _overrides(options.get("set")),
        _path(options.get("data")),
        options.get("weight_unit"),
        options.get("gmacs_version"),
        _path(options.get("at")),
    )
    return Workspace(
        reading,
        all_scenarios=options.get("all_scenarios", False),
        seed=options.get("seed", DEFAULT_SEED),
        starts=options.get("starts"),
        search=options.get("search", False),
        fit=_path(options.get("fit")),
        jobs=options.get("jobs"),
        cluster=options.get("cluster"),
        listener=Listener() if options["quiet"] else options["listener"] or Listener(),
        outputs=[path for path in (output, plot) if path],
        for_scripts=form in (Format.json, Format.csv),
    )


def _present(shown: Presentation, work: Workspace, options: Mapping[str, Any]) -> None:
    """Give the result what the call found, and write the files that were asked for."""
    shown.form, shown.inputs = shown.form or as_format(options.get("format")), work.inputs
    shown.warnings, shown.restriction = work.warnings, work.restriction
    if plot := _path(options.get("plot")):
        if figures := figures_in(shown.view.blocks):
            writer(work).figures(plot, figures)
        else:
            work.warn([Caution("not-written", "There is no figure to save.")])
    if output := _path(options.get("output")):
        writer(work).view(output, shown.view, shown.form)
        shown.written = True
    shown.failed = work.failed or bool(options["strict"] and unaccepted(work.warnings))
