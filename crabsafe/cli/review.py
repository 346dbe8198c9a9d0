"""`verify`, `compare` and `sensitivity`."""

from typing import Annotated

import typer

from crabsafe.cli.options import METHOD, RESULT, SPEC, Stock, command

Side = Annotated[str, typer.Argument(help="STOCK, STOCK:SCENARIO, or a scenario's name.")]


@command(*SPEC, *RESULT, *METHOD)
def verify(stock: Stock = None) -> None:
    """Hold a report's printed figures against the computation.

    For a GMACS folder, those of its Gmacsall.out. Exits 1 on a difference that the spec does not
    explain. With no STOCK: the stock in this folder, else every stock found.

    \b
    Example:
      crabsafe verify pirkc
    """


@command(*SPEC, *RESULT, "plot", *METHOD)
def compare(
    a: Side,
    b: Side,
    stock: Annotated[
        str | None, typer.Option("--stock", metavar="STOCK", help="The stock of scenarios A and B.")
    ] = None,
    each: Annotated[
        bool, typer.Option("--each", help="Take a step for each series and each setting.")
    ] = False,
) -> None:
    """What changed from A to B, and each change's part in the OFL.

    \b
    Examples:
      crabsafe compare last-year/ this-year/
      crabsafe compare aigkc:2011-12 aigkc --plot bridge.png
      crabsafe compare base from-survey --stock pirkc
    """


@command(*SPEC, *RESULT, "plot", *METHOD)
def sensitivity(
    stock: Stock = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=V1,V2", help="A key of the spec, and its values. Repeatable."),
    ] = None,
) -> None:
    """The OFL as one setting at a time is changed.

    With no --vary: handling mortalities halved and doubled, M 25% lower and higher, each half of
    the reference years, and each of those years left out.

    \b
    Examples:
      crabsafe sensitivity aigkc --plot sensitivity.png
      crabsafe sensitivity pirkc --vary ofl.bmsy_years=1991-2013,2000-2015
    """
