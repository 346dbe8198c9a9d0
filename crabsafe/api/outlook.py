"""`project`, `evaluate`, `equilibrium` and `tac`."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from crabsafe import commands as c
from crabsafe.api.calls import answer_of, command, listed, numbers_in, writer
from crabsafe.commands import Job, Option
from crabsafe.errors import InputError

if TYPE_CHECKING:
    from crabsafe.analyses.workspace import Workspace
    from crabsafe.api.results import Answer
    from crabsafe.results.evaluations import Evaluation
    from crabsafe.results.forecasts import Equilibrium, Projection, Tac


Several = str | float | Sequence[str | float] | None  # or a text with commas between them


def _as_text(metavar: str, *also: str) -> Option:
    """The spec reads it, and checks its range."""
    return Option(metavar, typed_as=str | None, also=also)


@command(Job.MODEL)
def equilibrium(
    work: "Workspace",
    stock: c.Stock = None,
    *,
    recruitment: Annotated[str | None, Option("CURVE")] = None,
    steepness: Annotated[Several, _as_text("H1,H2,...")] = None,
    **shared: Unpack[c.Plots],
) -> "Answer[Equilibrium]":
    """A model's yield and biomass at equilibrium against F, and its reference points.

    These are F35%, F0.1, Fmax and F_MSY, and any that the spec's 'reference_points' asks for.

    Args:
        recruitment: For F_MSY: beverton-holt (the default) or ricker.
        steepness: Of that curve: the share of unfished recruitment at 20% of unfished MMB.
            Default: the spec's, or 0.5,0.7,0.9.

    Examples:
        crabsafe equilibrium examples/simulated-gmacs --steepness 0.6 --plot yield.png
        crabsafe equilibrium examples/simulated-two-sex --scenario large-males
    """
    from crabsafe.analyses.equilibrium import equilibrium
    from crabsafe.output.tables.equilibrium import equilibrium_view

    result = work.assess(work.model(work.load(stock)))
    found = equilibrium(result, recruitment, numbers_in(steepness, "--steepness"))
    return answer_of("Equilibrium", found, equilibrium_view, result, found)


@command(Job.MODEL)
def project(
    work: "Workspace",
    stock: c.Stock = None,
    *,
    years: Annotated[int | str | None, _as_text("N")] = None,
    f: Annotated[Several, _as_text("F1,F2,...")] = None,
    recent_f: Annotated[Several, _as_text("X1,X2,...")] = None,
    catch: Annotated[Several, _as_text("'500 t',...")] = None,
    rules: Annotated[Several, _as_text("RULE,...", "--strategy")] = None,
    at_most: Annotated[Several, _as_text("RULE,...")] = None,
    bycatch: Annotated[float | str | None, _as_text("X")] = None,
    recruitment: Annotated[str | None, _as_text("KIND")] = None,
    recruitment_years: Annotated[str | Sequence[int] | None, _as_text("YEARS")] = None,
    lag: Annotated[int | str | None, _as_text("N")] = None,
    autocorrelation: Annotated[float | str | None, _as_text("R")] = None,
    rebuilt_after: Annotated[int | str | None, _as_text("1|2")] = None,
    plan_start: Annotated[int | str | None, _as_text("SEASON")] = None,
    draws: Annotated[int | str | None, _as_text("N")] = None,
    **shared: Unpack[c.Plots],
) -> "Answer[Projection]":
    """Project a size-structured model, and give its times to rebuild.

    These options override the spec's 'projection'. Naming any strategy replaces all of its own.

    Args:
        years: Years to project. Default: 10.
        f: Constant directed F, per year.
        recent_f: Multiples of the recent directed F.
        catch: Constant total catches, each with its unit.
        rules: Any of ofl, abc, fmsy and state.
        at_most: Limits on an F, a catch or the State's rule.
        bycatch: Other fleets' F, as a multiple of its recent mean.
        recruitment: resample (default), mean, ricker, beverton-holt or process.
        recruitment_years: As in 2014-2024.
        lag: Years from mating to recruitment.
        autocorrelation: Of recruits about their curve, from one year to the next.
        rebuilt_after: Years running at B_MSY.
        plan_start: The rebuilding plan's first season. Default: the coming one.
        draws: Paths. Default: 1,000.

    Examples:
        crabsafe project examples/simulated-gmacs --years 10 --f 0,0.1,0.2
        crabsafe project examples/simulated-gmacs --rules ofl,abc --plot fans.png
    """
    from crabsafe import methods
    from crabsafe.output.tables.projection import projection_view

    source = work.open(stock)
    whole = source.load()
    for loaded in (x for x in whole.parts.values() or [whole] if not methods.is_model(x)):
        tier = f"Tier {loaded.spec.tier} " if loaded.spec.tier else ""
        raise InputError(
            f"{loaded.place('method')}: a {tier}stock by {loaded.spec.method} "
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
    return answer_of("Projection", found, projection_view, work.noted(result), found)


def _overrides(given: Mapping[str, object]) -> dict[str, object]:
    """Each value is text, as the command line and a spec give it."""
    from crabsafe.inputs.spec.schema.projection import STRATEGY_KEYS
    from crabsafe.units import Weight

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


@command(Job.MODEL)
def evaluate(
    work: "Workspace",
    stock: c.Stock = None,
    *,
    years: Annotated[int | str | None, _as_text("N")] = None,
    replicates: Annotated[int | str | None, _as_text("N")] = None,
    save_draws: c.File = None,
    save_stock: c.Folder = None,
    **shared: Unpack[c.Plots],
) -> "Answer[Evaluation]":
    """Test harvest strategies on simulated stocks, with the assessment in the loop.

    The spec's 'evaluation' names the strategies and the truths. With none, the model is set beside
    a perfect assessment.

    Args:
        years: Years in each replicate. Default: 30.
        replicates: Simulated stocks, for each strategy under each truth. Default: 100.
        save_draws: Write each year of each replicate to this CSV file.
        save_stock: Write one replicate's last assessment as a new stock folder. It is the first,
            of the first strategy that assesses data.

    Examples:
        crabsafe evaluate examples/simulated-strategies --plot figures/
        crabsafe evaluate examples/simulated-gmacs --years 5 --replicates 4 --save-stock trial
    """
    from crabsafe.analyses.evaluation.plan import plan
    from crabsafe.analyses.evaluation.study import evaluate
    from crabsafe.output.files import refuse_unless_new, write_folder
    from crabsafe.output.simulated import simulated_folder
    from crabsafe.output.tables.evaluation import draws_csv, evaluation_view

    if save_stock:
        refuse_unless_new(Path(save_stock))
    work.outputs = [*work.outputs, *map(Path, listed(save_draws))]
    given = {"years": years, "replicates": replicates}
    settings = {f"evaluation.{key}": str(x) for key, x in given.items() if x is not None}
    source = work.open(stock).with_defaults(settings)
    asked = plan(work, source)
    if (save_draws or save_stock) and asked.is_confidential:
        raise InputError(
            "Single replicates could reveal a confidential season. Omit --save-draws and "
            "--save-stock."
        )
    if save_stock and not any(each.uses_data for each in asked.strategies.values()):
        raise InputError("No strategy assesses data, so there is no stock. Omit --save-stock.")
    result = work.assess(asked.stock)
    found, last = evaluate(work, asked)
    result.warn(*found.warnings)
    work.noted(result)
    if save_draws:
        writer(work).table(Path(save_draws), draws_csv(found))
    if save_stock and last:
        simulated = {key: last.stock.data[key] for key in last.simulated}
        files = simulated_folder(last.stock, simulated, last.true_mmb, last.how)
        write_folder(Path(save_stock), files)
        work.listener.tell(f"Wrote {save_stock}")
    return answer_of("Evaluation", found, evaluation_view, result, found)


@command(Job.LIMITS)
def tac(work: "Workspace", stock: c.Stock = None, **shared: Unpack[c.Reports]) -> "Answer[Tac]":
    """The State's total allowable catch, by the spec's 'harvest_strategy'.

    Examples:
        crabsafe tac examples/tac/bristol-bay.yaml
    """
    from crabsafe import methods
    from crabsafe.analyses import tac as state
    from crabsafe.inputs.spec.schema.harvest import StrategyOnlySpec
    from crabsafe.output.tables.tac import tac_view

    source = work.open(stock)
    settings = source.file.settings(source.scenario, source.overrides)
    if "harvest_strategy" not in settings and not source.parts():
        raise InputError(
            f"{source.file.path} has no 'harvest_strategy'. Add one, as in examples/tac; for a "
            "GMACS folder, after 'crabsafe import'."
        )
    loaded = source.load(None if "method" in settings else StrategyOnlySpec)
    if loaded.parts and not state.has_rule(loaded):
        name = next(name for name, part in loaded.parts.items() if not state.has_rule(part))
        raise InputError(
            f"{loaded.place(f'parts.{name}')}: this part has no 'harvest_strategy'. Add one to its "
            "spec, or under its 'set', as in examples/tac."
        )
    result = work.assess(loaded) if "method" in settings else None
    with methods.placed(loaded):
        found = state.tac(loaded, result, work.options, work.runner(loaded))
    work.warn(loaded.warnings + found.warnings, loaded)
    return answer_of("TAC", found, tac_view, loaded, found, work.seed)
