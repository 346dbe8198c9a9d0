"""`prepare`, `survey`, `observer` and `cpue`: raw samples to the series that a spec reads."""

from pathlib import Path
from typing import Annotated

import typer

from crabsafe.cli.options import RESULT, SPEC, Stock, command

Spec = Annotated[
    str | None,
    typer.Argument(help="A YAML file that names the data. Default: this folder's stock."),
]
Table = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="With a 'prepare' block: show this table, or write it as CSV."
    ),
]


@command(*SPEC, *RESULT)
def prepare(
    stock: Stock = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing, and exit 1 if a file is out of date.")
    ] = False,
) -> None:
    """Bring a stock's CSV files up to date from its raw records.

    It lists the rows added, each past value that changed, and the records that each rule dropped.
    A row that you typed is never replaced.

    \b
    Example:
      crabsafe init my-stock --from examples/prepare/simulated
      crabsafe prepare my-stock
    """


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
    table: Table = None,
) -> None:
    """Area-swept biomass and numbers from raw trawl hauls.

    The files and settings come from a spec's survey.area_swept block, from options, or both.
    With a 'prepare' block, it runs the survey and maturity steps.

    \b
    Examples:
      crabsafe survey examples/made-up-survey -o mmb.csv --lengths lengths.csv
      crabsafe survey --hauls hauls.csv --specimens crab.csv \\
        --strata strata.csv --weight 0.0002988 3.135 --from-length 107
    """


@command(*SPEC, *RESULT)
def observer(spec: Spec = None, table: Table = None) -> None:
    """Catch, discards and bycatch from observers' samples.

    With a 'prepare' block, it runs the observer and groundfish steps.

    \b
    Example:
      crabsafe observer examples/made-up-pots/observer.yaml -o discards.csv
    """


@command(*SPEC, *RESULT, "plot")
def cpue(spec: Spec = None, table: Table = None) -> None:
    """Crab per pot: by soak time and effort, or standardized by a model.

    With a 'prepare' block, it runs the cpue step.

    \b
    Example:
      crabsafe cpue examples/made-up-pots/cpue.yaml --set cpue.soak_hours.max=100
    """
