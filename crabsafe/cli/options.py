"""A command's flags and help, from its function's signature and docstring."""

import inspect
from collections.abc import Callable
from textwrap import indent
from typing import Annotated, Any

import typer

from crabsafe.commands import Command, Keyword


def _stock_names(incomplete: str) -> list[str]:
    from crabsafe.loading.lookup import known_stocks

    return [name for name in known_stocks() if name.startswith(incomplete)]


def _parameter(keyword: Keyword, help: str | None) -> inspect.Parameter:
    name, kind, default, option = keyword
    if option.argument:
        names = _stock_names if option.metavar == "STOCK" else None
        declared = typer.Argument(help=help, autocompletion=names)
    else:
        flags = ["--" + name.rstrip("_").replace("_", "-"), *option.also]
        flags += ["-o"] if name == "output" else []
        low, high = option.within or (None, None)
        declared = typer.Option(*flags, metavar=option.metavar, min=low, max=high, help=help)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if option.required else default,
        annotation=Annotated[option.typed_as or kind, declared],
    )


def callback(command: Command) -> Callable[..., None]:
    """What Typer reads and runs."""
    from docstring_parser import google

    def run(**keywords: Any) -> None:
        from crabsafe.cli.call import call

        call(command, keywords)

    doc = google.parse(inspect.unwrap(command.function).__doc__ or "")
    explained = {each.arg_name: " ".join((each.description or "").split()) for each in doc.params}
    parameters = [
        _parameter(keyword, keyword.option.help or explained.get(keyword.name))
        for keyword in command.keywords
        if not keyword.option.python_only
    ]
    # Click leaves the lines of a paragraph as they are after a backspace.
    examples = (f"\b\nExamples:\n{indent(each.description or '', '  ')}" for each in doc.examples)
    run.__doc__ = "\n\n".join(
        filter(None, [doc.short_description, doc.long_description, *examples])
    )
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
