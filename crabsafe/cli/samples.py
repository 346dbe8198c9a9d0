"""`survey`, `observer` and `cpue`: raw samples to the series that a spec reads."""

from pathlib import Path
from typing import Annotated

import typer

from crabsafe.cli.options import RESULT, SPEC, Stock, command

Spec = Annotated[
    str | None,
    typer.Argument(help="A YAML file that names the data. Default: this folder's stock."),
]


@command(*SPEC, *RESULT)
def survey(
    stock: Stock = None,
    hauls: Annotated[str | None, typer.Option(metavar="FILE", help="The hauls.")] = None,
    specimens: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="The crab measured. Repeatable.")
    ] = None,
    strata: Annotated[str | None, typer.Option(metavar="FILE", help="The strata's areas.")] = None,
    weight: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="Weight in g = A x mm^B.")
    ] = None,
    sex: Annotated[str | None, typer.Option(help="male (default), female or all.")] = None,
    from_length: Annotated[
        str | None, typer.Option(metavar="MM", help="Count crab from this length.")
    ] = None,
    group: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=STRATA", help="As in south=11-25,31. Repeatable."),
    ] = None,
    lengths: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write numbers at length to this CSV file.")
    ] = None,
) -> None:
    """Area-swept biomass and numbers from raw trawl hauls.

    The files and settings come from a spec's survey.area_swept block, from options, or both.

    \b
    Examples:
      crabsafe survey examples/made-up-survey -o mmb.csv --lengths lengths.csv
      crabsafe survey --hauls hauls.csv --specimens crab.csv \\
        --strata strata.csv --weight 0.0002988 3.135 --from-length 107
    """


@command(*SPEC, *RESULT)
def observer(spec: Spec = None) -> None:
    """Bycatch weight and mortality from observer samples.

    \b
    Example:
      crabsafe observer examples/made-up-pots/observer.yaml -o discards.csv
    """


@command(*SPEC, *RESULT)
def cpue(spec: Spec = None) -> None:
    """Crab per pot, by soak time, effort and fishing power.

    \b
    Example:
      crabsafe cpue examples/made-up-pots/cpue.yaml --set cpue.soak_hours.max=100
    """
