"""`import` and `export`."""

from pathlib import Path
from typing import Annotated

import typer

from crabsafe.cli.options import Stock, command


@command("weight_unit", "gmacs_version", "at", "format", "quiet")
def import_model(
    folder: Annotated[
        str, typer.Argument(help="A folder with a gmacs.dat. Default: this one.")
    ] = ".",
    *,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="The new folder.")
    ] = None,
    into: Annotated[
        str | None,
        typer.Option(
            metavar="STOCK", help="Take only the data, into a stock that was imported before."
        ),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="With --into: replace rows that you changed.")
    ] = False,
) -> None:
    """Turn a GMACS model into a stock, or take a newer folder's data into one.

    The values of --at become the start values.

    \b
    Example:
      crabsafe import examples/simulated-gmacs -o my-stock
    """


@command("scenario", "set", "data", "weight_unit", "format", "fit", "at", "seed", "jobs", "quiet")
def export(
    stock: Stock = None,
    *,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The new folder.")],
    gmacs_version: Annotated[
        str | None,
        typer.Option(
            metavar="VERSION",
            help="The GMACS that is to run it. Default: the stock's own, or else 2.20.37c.",
        ),
    ] = None,
    include_confidential: Annotated[
        bool,
        typer.Option(
            "--include-confidential", help="Write confidential rows, and mark the folder."
        ),
    ] = False,
) -> None:
    """Write a model as the files that GMACS runs.

    The pin has the start values, or those of --fit or --at. What GMACS can't express is refused.

    \b
    Example:
      crabsafe export examples/simulated-gmacs -o for-review
    """
