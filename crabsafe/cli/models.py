"""`fit` and `mcmc`."""

from pathlib import Path
from typing import Annotated

import typer

from crabsafe import limits
from crabsafe.cli.options import METHOD, RESULT, SPEC, Stock, command

Save = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Keep the fit in this JSON file, for --fit.")
]


@command(*SPEC, "all_scenarios", *RESULT, "plot", "explain", *METHOD)
def fit(
    stock: Stock = None,
    save: Save = None,
    save_pin: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the parameters as a GMACS .pin file.")
    ] = None,
    save_tables: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write all of the model's output, as tidy CSV tables."),
    ] = None,
) -> None:
    """Fit a size-structured model from several starts.

    Exits 1, with no OFL, if the fit does not converge.

    \b
    Examples:
      crabsafe fit pirkc --scenario length-based --plot figures/
      crabsafe fit examples/simulated-two-sex --search --save fit.json
    """


@command(*SPEC, *RESULT, "plot", "explain", *METHOD)
def mcmc(
    stock: Stock = None,
    chains: Annotated[int, typer.Option(min=1, max=limits.CHAINS, metavar="N", help="Chains.")] = 4,
    draws: Annotated[
        int, typer.Option(min=10, max=limits.MCMC_DRAWS, metavar="N", help="Draws in each chain.")
    ] = 750,
    warmup: Annotated[
        int,
        typer.Option(min=10, max=limits.MCMC_DRAWS, metavar="N", help="Draws to tune each chain."),
    ] = 150,
    acceptance: Annotated[
        float, typer.Option(min=0.5, max=0.999, metavar="P", help="Raise it to cure divergences.")
    ] = 0.8,
    effective: Annotated[
        int | None,
        typer.Option(
            min=100,
            max=limits.MCMC_DRAWS,
            metavar="N",
            help="Stop once the OFL and the last MMB have mixed, with this effective size.",
        ),
    ] = None,
    save: Save = None,
    save_draws: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the draws to this CSV file.")
    ] = None,
) -> None:
    """Sample a model's posterior, for the OFL's distribution and the P* ABC.

    \b
    Examples:
      crabsafe mcmc examples/simulated-two-sex --save fit.json --save-draws d.csv
      crabsafe ofl examples/simulated-two-sex --fit fit.json
    """
