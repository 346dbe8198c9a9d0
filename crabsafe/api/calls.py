"""`@command`, which declares a command, and sets up the workspace that its function gets."""

import inspect
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Concatenate, ParamSpec, TypeVar

from crabsafe.api.arguments import arguments_of, plain
from crabsafe.cautions import Caution, unaccepted
from crabsafe.commands import COMMANDS, Command, Job, Keyword, Option, PathLike, Warns
from crabsafe.errors import InputError, system_errors_explained, with_own_secrets
from crabsafe.limits import DEFAULT_SEED
from crabsafe.output.formats import Format, as_format

if TYPE_CHECKING:
    from crabsafe.analyses.workspace import Workspace
    from crabsafe.api.results import Answer, Presentation
    from crabsafe.output.blocks import View
    from crabsafe.output.writer import Writer

P = ParamSpec("P")
R = TypeVar("R")
FUNCTIONS: dict[str, Callable[..., Any]] = {}  # by their names in Python


def listed(given: Any) -> list[Any]:
    """One value or several, as a list."""
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        return list(given)
    return [] if given is None else [given]


def stocks_named(given: Any) -> list[Any]:
    """With none, the stock in this folder."""
    from crabsafe.loading.lookup import stock_here

    if not (named := [stock_here()] if given is None else listed(given)):
        raise InputError("No stock is named. Name one or more.")
    return named


def numbers_in(given: Any, option: str) -> tuple[float, ...]:
    """One or several, or a text with commas between them."""
    from crabsafe.inputs.numbers import parse_number

    try:
        return tuple(parse_number(text) for each in listed(given) for text in str(each).split(","))
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def answer_of(what: str, found: R, view: Callable[..., "View"], *shown: Any) -> "Answer[R]":
    """view: lays out `shown`, when the answer is first printed or written."""
    from crabsafe.api.results import Answer

    return Answer(what, found, partial(view, *shown))


def writer(work: "Workspace") -> "Writer":
    from crabsafe.output.writer import Writer

    return Writer(work.inputs, work.listener.tell)


def command(
    job: Job | None, name: str = "", prints: bool = True, idle: Sequence[str] = ()
) -> Callable[[Callable[Concatenate["Workspace", P], R]], Callable[P, R]]:
    """Make a function public, and a command too if it has a job.

    Its first argument is a `Workspace`, which is set up from the shared keywords. Those are the
    ones that `commands.py` explains, whether it names them or takes them as `**shared`.
    name: on the command line, if that is not the function's. prints: its result.
    idle: shared keywords that do nothing in it, and that its help leaves out.
    """

    def declare(function: Callable[Concatenate["Workspace", P], R]) -> Callable[P, R]:
        signature, keywords = _public_signature(function)
        own = list(inspect.signature(function).parameters)[1:-1]
        shared = [keyword for keyword in keywords if keyword.option.help]

        @wraps(function)
        @system_errors_explained()
        @with_own_secrets()
        def call(*arguments: Any, **given: Any) -> R:
            from crabsafe.api.results import Result

            values = arguments_of(function.__name__, signature, keywords, arguments, given)
            options = {keyword.name: values[keyword.name] for keyword in shared}
            work = _workspace(options)
            result = function(work, **{each: values[each] for each in own})  # type: ignore[call-arg]
            if isinstance(result, Result):
                _present(result.presentation, work, options)
            work.finish()
            return result

        explained = (f"    {keyword.name}: {keyword.option.help}" for keyword in shared)
        call.__doc__ = "\n".join(
            [inspect.getdoc(function) or "", "", "Shared keywords:", *explained]
        )
        call.__signature__ = signature  # type: ignore[attr-defined]
        FUNCTIONS[function.__name__] = call
        if job:
            COMMANDS[name or function.__name__] = Command(job, call, keywords, prints, idle)
        return call

    return declare


def _keyword(name: str, annotation: Any, default: Any) -> Keyword:
    described = typing.get_origin(annotation) is Annotated
    kind, option = typing.get_args(annotation) if described else (annotation, Option())
    return Keyword(name, getattr(kind, "__forward_arg__", kind), default, option)


def _public_signature(function: Callable[..., Any]) -> tuple[inspect.Signature, list[Keyword]]:
    """Without the workspace, and with `**shared` spelled out."""
    declared = inspect.signature(function)
    _, *own, shared = declared.parameters.values()
    keywords = [_keyword(each.name, each.annotation, each.default) for each in own]
    group = typing.get_args(shared.annotation)[0].__annotations__
    for name in sorted(group, key=lambda name: name in Warns.__annotations__):  # those go last
        annotation = group[name]
        keywords.append(_keyword(name, annotation, typing.get_args(annotation)[1].default))
    places = {each.name: each.kind for each in own}
    parameters = [
        inspect.Parameter(
            name, places.get(name, inspect.Parameter.KEYWORD_ONLY), default=default, annotation=kind
        )
        for name, kind, default, _ in keywords
    ]
    return declared.replace(parameters=parameters), keywords


def _path(given: PathLike | None) -> Path | None:
    return Path(given) if given else None


def _overrides(given: Mapping[str, object] | Iterable[str] | None) -> dict[str, object]:
    from crabsafe.inputs.spec.scenarios import parse_overrides

    return plain(given) if isinstance(given, Mapping) else parse_overrides(listed(given))


def _workspace(options: Mapping[str, Any]) -> "Workspace":
    """What can be refused at once is, and not after a long fit."""
    from crabsafe.analyses.sources import Reading
    from crabsafe.analyses.workspace import Listener, Workspace
    from crabsafe.output.figures.style import check_image_format
    from crabsafe.output.writer import format_of

    output, plot = _path(options.get("output")), _path(options.get("plot"))
    form = as_format(options.get("format"))
    if output:
        form = format_of(output, form)
    elif form == Format.xlsx:
        raise InputError("A workbook can't be printed. Add -o FILE.xlsx.")
    if plot:
        check_image_format(plot)
    reading = Reading(
        scenario=options.get("scenario"),
        overrides=_overrides(options.get("overrides")) | _overrides(options.get("set")),
        data=data if isinstance(data := options.get("data"), Mapping) else _path(data),
        weight_unit=options.get("weight_unit"),
        gmacs_version=options.get("gmacs_version"),
        at=_path(options.get("at")),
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
        for_scripts=form in (Format.json, Format.jsonl, Format.csv),
    )


def _present(shown: "Presentation", work: "Workspace", options: Mapping[str, Any]) -> None:
    """Give the result what the call found, and write the files that were asked for."""
    from crabsafe.output.writer import figures_in

    shown.form, shown.inputs = shown.form or as_format(options.get("format")), work.inputs
    shown.warnings, shown.restriction = work.warnings, work.restriction
    if plot := _path(options.get("plot")):
        if figures := figures_in(shown.view.blocks):
            writer(work).figures(plot, figures)
        else:
            old = f"{plot} is of an earlier run, so remove it." if plot.exists() else ""
            work.warn([Caution("not-written", "There is no figure to save.", advice=old)])
    if output := _path(options.get("output")):
        writer(work).view(output, shown.view, shown.form)
        shown.written = True
    shown.failed = work.failed or bool(options["strict"] and unaccepted(work.warnings))
