"""`import`, and `verify` for a GMACS model."""

from pathlib import Path
from typing import Annotated

import typer

from crabsafe.cli.options import command


@command("weight_unit", "gmacs_version", "at", "quiet")
def import_model(
    folder: Annotated[
        str, typer.Argument(help="A folder with a gmacs.dat. Default: this one.")
    ] = ".",
    *,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The new folder.")],
) -> None:
    """Turn a GMACS model into a stock: a spec in words, and CSV files.

    The values of --at become the start values.

    \b
    Example:
      crabsafe import examples/simulated-gmacs -o my-stock
    """
