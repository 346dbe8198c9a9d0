"""The `crabsafe` program. Commands import what they need only when they run."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from crabsafe.cautions import unaccepted
from crabsafe.cli.help import Command, Program
from crabsafe.cli.options import callback
from crabsafe.commands import COMMANDS
from crabsafe.errors import InputError, NotConvergedError
from crabsafe.version import version_and_build


def _show_version(asked: bool) -> None:
    if asked:
        print(version_and_build(), flush=True)
        raise typer.Exit


def crabsafe(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version and the build.",
        ),
    ] = False,
) -> None:
    """Overfishing limits, ABCs and status for Bering Sea and Aleutian Islands crab.

    \b
    Examples:
      crabsafe list
      crabsafe ofl aigkc --explain
      crabsafe bootstrap aigkc --plot ofl.png

    Exit codes: 0 done; 1 a check did not hold, or a fit did not converge; 2 bad usage, spec or
    data.
    """


def program(words: Sequence[str] = ()) -> typer.Typer:
    """words: of the command line. Only the commands that they name need their options set up."""
    app = typer.Typer(
        cls=Program,
        callback=crabsafe,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name, command in COMMANDS.items():
        if name in words or not words:
            app.command(name, cls=Command)(callback(command))
        else:
            app.command(name, help=command.function.__doc__)(lambda: None)
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` is the whole program."""
    if name != "app":
        raise AttributeError(name)
    return program()


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        try:
            program(sys.argv[1:] if arguments is None else arguments)(
                arguments, prog_name="crabsafe"
            )
        except OSError as error:
            from crabsafe.cli.console import stdout_failed, stdout_works

            # Help and the version are written by Typer, and not through `show`.
            if stdout_works():
                raise
            stdout_failed(error)
    except (InputError, NotConvergedError) as error:
        from crabsafe.cli.console import say, warning_line

        for warning in unaccepted(getattr(error, "warnings", ())):
            say(warning_line(warning))
        for problem in getattr(error, "problems", [str(error)]):
            say(f"Error: {problem}")
        for note in getattr(error, "__notes__", ()):
            say(note)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
