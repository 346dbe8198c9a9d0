"""`ofl` and `bootstrap`."""

from pathlib import Path
from typing import Annotated

import typer

from crabsafe import limits
from crabsafe.cli.options import METHOD, RESULT, SPEC, Stock, Stocks, command


@command(*SPEC, "all_scenarios", *RESULT, "plot", "explain", *METHOD)
def ofl(stock: Stocks = None) -> None:
    """The OFL, ABC and status, as the SAFE executive summary.

    \b
    Examples:
      crabsafe ofl aigkc --explain
      crabsafe ofl aigkc --all-scenarios
      crabsafe ofl my-stock/ --set abc.buffer=0.1 --format json
    """


@command(*SPEC, "all_scenarios", *RESULT, "plot", "explain", *METHOD)
def bootstrap(
    stock: Stock = None,
    draws: Annotated[
        int, typer.Option(min=2, max=limits.DRAWS, metavar="N", help="Draws of the OFL.")
    ] = 100_000,
    save_draws: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every draw to this CSV file.")
    ] = None,
) -> None:
    """The OFL's distribution: mean, SD, quantiles and maximum ABC.

    With no STOCK: the stock in this folder, else every stock found.

    \b
    Examples:
      crabsafe bootstrap aigkc --plot ofl.png
      crabsafe bootstrap aigkc --draws 1000000 --seed 7 --save-draws draws.csv
    """
