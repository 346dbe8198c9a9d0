"""`project`, `equilibrium` and `tac`."""

from typing import Annotated, Any

import typer

from crabsafe.cli.options import METHOD, RESULT, SPEC, Stock, command


def _setting(metavar: str, help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help)


@command(*SPEC, *RESULT, "plot", *METHOD)
def equilibrium(
    stock: Stock = None,
    recruitment: Annotated[
        str | None, _setting("CURVE", "For F_MSY: beverton-holt (the default) or ricker.")
    ] = None,
    steepness: Annotated[
        str | None, _setting("H1,H2,...", "Of that curve. Default: the spec's, or 0.5,0.7,0.9.")
    ] = None,
) -> None:
    """A model's yield and MMB at equilibrium against F, with F35% and F_MSY.

    \b
    Example:
      crabsafe equilibrium examples/simulated-gmacs --steepness 0.6 --plot yield.png
    """


@command(*SPEC, *RESULT, "plot", *METHOD)
def project(
    stock: Stock = None,
    years: Annotated[str | None, _setting("N", "Years to project. Default: 10.")] = None,
    f: Annotated[str | None, _setting("F1,F2,...", "Constant directed F.", "--f")] = None,
    recent_f: Annotated[
        str | None, _setting("X1,X2,...", "Multiples of the recent directed F.")
    ] = None,
    catch: Annotated[str | None, _setting("'500 t',...", "Constant total catches.")] = None,
    rules: Annotated[
        str | None,
        _setting("RULE,...", "Any of ofl, abc, fmsy and state.", "--rules", "--strategy"),
    ] = None,
    at_most: Annotated[
        str | None, _setting("RULE,...", "Limits on an F, a catch or the State's rule.")
    ] = None,
    bycatch: Annotated[
        str | None, _setting("X", "Other fleets' F, as a multiple of its recent mean.")
    ] = None,
    recruitment: Annotated[
        str | None, _setting("KIND", "resample (default), mean, ricker, beverton-holt or process.")
    ] = None,
    recruitment_years: Annotated[str | None, _setting("YEARS", "As in 2014-2024.")] = None,
    lag: Annotated[str | None, _setting("N", "Years from mating to recruitment.")] = None,
    autocorrelation: Annotated[str | None, _setting("R", "Of recruits about their curve.")] = None,
    rebuilt_after: Annotated[str | None, _setting("1|2", "Years running at B_MSY.")] = None,
    plan_start: Annotated[
        str | None, _setting("SEASON", "The rebuilding plan's first. Default: the coming one.")
    ] = None,
    draws: Annotated[str | None, _setting("N", "Paths. Default: 1,000.")] = None,
) -> None:
    """Project a size-structured model, and give its times to rebuild.

    These options override the spec's 'projection'. Naming any strategy replaces all of its own.

    \b
    Examples:
      crabsafe project examples/simulated-gmacs --years 10 --f 0,0.1,0.2
      crabsafe project examples/simulated-gmacs --rules ofl,abc --plot fans.png
    """


@command(*SPEC, *RESULT, *METHOD)
def tac(stock: Stock = None) -> None:
    """The State's total allowable catch, by the spec's 'harvest_strategy'.

    \b
    Example:
      crabsafe tac examples/tac/bristol-bay.yaml
    """
