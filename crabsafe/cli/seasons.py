"""`init`, `advance` and `schema`: starting a stock, and rolling it forward."""

from pathlib import Path
from typing import Annotated

import typer

from crabsafe.cli.options import METHOD, SPEC, Stock, command

Folder = Annotated[Path | None, typer.Argument(help="The new folder.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="The same as FOLDER.")
]


@command("weight_unit", "gmacs_version", "quiet")
def init(
    folder: Folder = None,
    method: Annotated[
        str | None,
        typer.Option(
            "--method",
            metavar="METHOD",
            help="average-catch (default), biomass-times-m, survey-biomass, length-based or "
            "catch-survey.",
        ),
    ] = None,
    from_: Annotated[
        str | None, typer.Option("--from", metavar="STOCK", help="Copy this stock.")
    ] = None,
    output: Output = None,
) -> None:
    """Start a stock: a commented one that works, or a copy.

    \b
    Examples:
      crabsafe init my-stock --method survey-biomass
      crabsafe init my-aigkc --from aigkc
    """


@command(*SPEC, "format", "quiet", *METHOD)
def advance(stock: Stock = None, folder: Folder = None, output: Output = None) -> None:
    """Write next season's folder, and list the data to add.

    This season's limits go into the history. Ranges of years that end near the last one move on.

    \b
    Example:
      crabsafe advance aigkc aigkc-2016
    """


@command("output", "quiet")
def schema() -> None:
    """The spec's JSON Schema, for completion in editors.

    \b
    Example:
      crabsafe schema -o stock.schema.json
    """
