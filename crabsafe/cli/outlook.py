"""`project` and `tac`."""

import re
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crabsafe.cli.options import METHOD, RESULT, SPEC, Stock, with_options
from crabsafe.errors import InputError

if TYPE_CHECKING:
    from crabsafe.cli.run import Run


def _setting(metavar: str, help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help)


@with_options(*SPEC, *RESULT, "plot", *METHOD)
def project(
    run: "Run",
    stock: Stock,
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
        str | None, _setting("KIND", "resample (default), mean, ricker or beverton-holt.")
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
    given = {key: x for key, x in locals().items() if key not in ("run", "stock") and x is not None}

    from crabsafe import methods
    from crabsafe.output.tables.projection import projection_result

    spec = run.open(stock)
    if not methods.is_model(loaded := spec.load(run.scenario, run.overrides)):
        raise InputError(
            f"{loaded.place('method')}: a Tier {loaded.spec.tier} stock by {loaded.spec.method} "
            "has "
            "no numbers at size, growth or recruitment to carry forward, so it can't be projected. "
            "That needs a length-based or catch-survey model."
        )
    from crabsafe.methods import projection

    result = run.assess(spec.load(run.scenario, _overrides(given) | run.overrides))
    with methods.placed(result.stock), run.options() as options:
        found = projection.project(result, options)
    result.warn(*found.warnings)
    run.emit(projection_result(run.noted(result), found))


def _overrides(given: dict[str, Any]) -> dict[str, Any]:
    from crabsafe.inputs.schema.projection import STRATEGY_KEYS

    for key in given.keys() & STRATEGY_KEYS:
        # In a list of catches, only a comma after a unit ends one.
        given[key] = [
            x.strip() for x in re.split(r"(?<=\D)," if key == "catch" else ",", given[key])
        ]
    cleared = [*STRATEGY_KEYS] if given.keys() & STRATEGY_KEYS[:-1] else []
    return {f"projection.{key}": given.get(key, []) for key in (*cleared, *given)}


@with_options(*SPEC, *RESULT, *METHOD)
def tac(run: "Run", stock: Stock) -> None:
    """The State's total allowable catch, by the spec's 'harvest_strategy'.

    \b
    Example:
      crabsafe tac examples/tac/bristol-bay.yaml
    """
    from crabsafe import methods
    from crabsafe.inputs.schema.harvest import StrategyOnlySpec
    from crabsafe.methods.tac import tac as compute
    from crabsafe.output.tables.tac import tac_result

    spec = run.open(stock)
    settings = spec.settings(run.scenario, run.overrides)
    if "harvest_strategy" not in settings:
        raise InputError(
            f"{spec.path} has no 'harvest_strategy'. Add one, as in examples/tac; for a GMACS "
            "folder, after 'crabsafe import'."
        )
    loaded = spec.load(
        run.scenario, run.overrides, None if "method" in settings else StrategyOnlySpec
    )
    result = run.assess(loaded) if "method" in settings else None
    with methods.placed(loaded), run.options() as options:
        found = compute(loaded, result, options)
    run.warn(loaded.warnings + found.warnings, loaded)
    run.emit(tac_result(loaded, found, run.seed))
