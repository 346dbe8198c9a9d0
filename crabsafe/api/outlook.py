"""`project`, `equilibrium` and `tac`."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

from crabsafe import methods
from crabsafe.analyses import tac as state
from crabsafe.analyses.sources import StockLike
from crabsafe.analyses.workspace import Workspace
from crabsafe.api.calls import METHOD, RESULT, SPEC, command, listed, numbers_in
from crabsafe.api.results import Answer
from crabsafe.errors import InputError
from crabsafe.inputs.spec.schema.harvest import StrategyOnlySpec
from crabsafe.inputs.spec.schema.projection import STRATEGY_KEYS
from crabsafe.output.tables.equilibrium import equilibrium_view
from crabsafe.output.tables.projection import projection_view
from crabsafe.output.tables.tac import tac_view
from crabsafe.results.forecasts import Equilibrium, Projection, Tac
from crabsafe.units import Weight

Several = str | float | Sequence[str | float] | None  # or a text with commas between them


@command(*SPEC, *RESULT, "plot", *METHOD)
def equilibrium(
    work: Workspace,
    stock: StockLike | None = None,
    *,
    recruitment: str | None = None,
    steepness: Several = None,
) -> Answer[Equilibrium]:
    """A model's yield and MMB at equilibrium against F, with F35% and F_MSY."""
    from crabsafe.analyses.equilibrium import equilibrium

    result = work.assess(work.model(work.load(stock)))
    found = equilibrium(result, recruitment, numbers_in(steepness, "--steepness"))
    return Answer("Equilibrium", found, partial(equilibrium_view, result, found))


@command(*SPEC, *RESULT, "plot", *METHOD)
def project(
    work: Workspace,
    stock: StockLike | None = None,
    *,
    years: int | str | None = None,
    f: Several = None,
    recent_f: Several = None,
    catch: Several = None,
    rules: Several = None,
    at_most: Several = None,
    bycatch: float | str | None = None,
    recruitment: str | None = None,
    recruitment_years: str | Sequence[int] | None = None,
    lag: int | str | None = None,
    autocorrelation: float | str | None = None,
    rebuilt_after: int | str | None = None,
    plan_start: int | str | None = None,
    draws: int | str | None = None,
) -> Answer[Projection]:
    """Project a size-structured model, and give its times to rebuild.

    The keywords override the spec's 'projection'. Naming any strategy replaces all of its own.
    """
    source = work.open(stock)
    if not methods.is_model(loaded := source.load()):
        raise InputError(
            f"{loaded.place('method')}: a Tier {loaded.spec.tier} stock by {loaded.spec.method} "
            "has no numbers at size, growth or recruitment to carry forward, so it can't be "
            "projected. That needs a length-based or catch-survey model."
        )
    from crabsafe.analyses import projection

    given = {
        "years": years,
        "f": f,
        "recent_f": recent_f,
        "catch": catch,
        "rules": rules,
        "at_most": at_most,
        "bycatch": bycatch,
        "recruitment": recruitment,
        "recruitment_years": recruitment_years,
        "lag": lag,
        "autocorrelation": autocorrelation,
        "rebuilt_after": rebuilt_after,
        "plan_start": plan_start,
        "draws": draws,
    }
    result = work.assess(source.with_defaults(_overrides(given)).load())
    with methods.placed(result.stock):
        found = projection.project(result, work.options, work.runner(result.stock))
    result.warn(*found.warnings)
    return Answer("Projection", found, partial(projection_view, work.noted(result), found))


def _overrides(given: Mapping[str, object]) -> dict[str, object]:
    """Each value is text, as the command line and a spec give it."""
    settings: dict[str, object] = {}
    for key, value in given.items():
        if value is None:
            continue
        text = ",".join(f"{x.t!r} t" if isinstance(x, Weight) else str(x) for x in listed(value))
        # In a list of catches, only a comma after a unit ends one.
        parts = re.split(r"(?<=\D)," if key == "catch" else ",", text)
        settings[key] = [part.strip() for part in parts] if key in STRATEGY_KEYS else text
    cleared = [*STRATEGY_KEYS] if settings.keys() & STRATEGY_KEYS[:-1] else []
    return {f"projection.{key}": settings.get(key, []) for key in (*cleared, *settings)}


@command(*SPEC, *RESULT, *METHOD)
def tac(work: Workspace, stock: StockLike | None = None) -> Answer[Tac]:
    """The State's total allowable catch, by the spec's 'harvest_strategy'."""
    source = work.open(stock)
    settings = source.file.settings(source.scenario, source.overrides)
    if "harvest_strategy" not in settings:
        raise InputError(
            f"{source.file.path} has no 'harvest_strategy'. Add one, as in examples/tac; for a "
            "GMACS folder, after 'crabsafe import'."
        )
    loaded = source.load(None if "method" in settings else StrategyOnlySpec)
    result = work.assess(loaded) if "method" in settings else None
    with methods.placed(loaded):
        found = state.tac(loaded, result, work.options, work.runner(loaded))
    work.warn(loaded.warnings + found.warnings, loaded)
    return Answer("TAC", found, partial(tac_view, loaded, found, work.seed))
