"""`diagnose` and `simulate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from crabsafe import limits
from crabsafe.cli.options import METHOD, RESULT, SPEC, Stock, command


def _count(help: str) -> Any:
    return typer.Option(min=1, max=limits.REPLICATES, metavar="N", help=help)


@command(*SPEC, *RESULT, "plot", *METHOD)
def diagnose(
    stock: Stock = None,
    peels: Annotated[int | None, _count("Retrospective peels, with Mohn's rho.")] = None,
    jitter: Annotated[int | None, _count("Refits from scattered starts.")] = None,
    profile: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A likelihood profile: ofl, mmb, status or a parameter."),
    ] = None,
    values: Annotated[
        str | None, typer.Option(metavar="V1,V2,...", help="The values of that profile.")
    ] = None,
    self_test: Annotated[int | None, _count("Replicates to simulate and refit.")] = None,
    noise_free: Annotated[
        bool, typer.Option("--noise-free", help="A self-test on exact data.")
    ] = False,
    refit_scenario: Annotated[
        str | None, typer.Option(metavar="NAME", help="Refit the self-test with this scenario.")
    ] = None,
    francis: Annotated[bool, typer.Option("--francis", help="Reweight the length data.")] = False,
    residuals: Annotated[
        bool, typer.Option("--residuals", help="One-step-ahead residuals, with QQ plots.")
    ] = False,
    hindcast: Annotated[int | None, _count("Years to predict one ahead, with MASE.")] = None,
    runs: Annotated[
        bool, typer.Option("--runs", help="Runs tests of each index and mean size.")
    ] = False,
    all: Annotated[
        bool, typer.Option("--all", help="A review's usual checks, and a table of what passed.")
    ] = False,
) -> None:
    """A review panel's checks of a model or a survey smoother.

    With no check named: five peels, residuals and, for a model, ten jittered starts.

    \b
    Examples:
      crabsafe diagnose pirkc --scenario random-effects --plot peels.png
      crabsafe diagnose examples/simulated-male --all
      crabsafe diagnose examples/simulated-male --profile ofl
      crabsafe diagnose examples/simulated-two-sex --self-test 100 --francis
    """


@command(*SPEC, "quiet", *METHOD)
def simulate(
    stock: Stock = None,
    *,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The new folder.")],
    noise_free: Annotated[
        bool, typer.Option("--noise-free", help="Write expected values.")
    ] = False,
    no_fit: Annotated[
        bool, typer.Option("--no-fit", help="Take the spec's starting values as the truth.")
    ] = False,
    process_sd: Annotated[
        float, typer.Option(min=0, max=3, metavar="SD", help="With --no-fit: vary ln R and ln F.")
    ] = 0.0,
) -> None:
    """Simulate a model's data, as a new stock folder that fits.

    The truth is the fitted model. Years, CVs and sample sizes are those of its data.

    \b
    Example:
      crabsafe simulate examples/simulated-male -o trial --seed 7
    """
