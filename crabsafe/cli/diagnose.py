"""`diagnose` and `simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.cli.options import METHOD, RESULT, SPEC, Stock, with_options
from crabsafe.errors import InputError, NotConvergedError

if TYPE_CHECKING:
    from crabsafe.cli.run import Run
    from crabsafe.models.estimation.fitting import Fit
    from crabsafe.output.blocks import Result

_CHECKS = ("retrospective", "jitter", "profile", "self_test", "francis", "residuals")
_USUAL_PEELS, _USUAL_JITTER = 5, 10


def _count(help: str) -> Any:
    return typer.Option(min=1, max=limits.REPLICATES, metavar="N", help=help)


def _converged_fit(run: "Run", stock: Any) -> "Fit":
    from crabsafe.models.estimation import fitting
    from crabsafe.models.model import Model

    with run.options() as options:
        fit = fitting.fit(Model(run.to_fit(stock)), options)
    run.warn(stock.warnings + fit.model.warnings + fit.warnings, stock)
    run.restrict(fit.model.revealing, stock)
    if not fit.converged:
        raise NotConvergedError("The fit did not converge. Run 'crabsafe fit' to see why.")
    return fit


@with_options(*SPEC, *RESULT, "plot", *METHOD)
def diagnose(
    run: "Run",
    stock: Stock,
    peels: Annotated[int | None, _count("Retrospective peels, with Mohn's rho.")] = None,
    jitter: Annotated[int | None, _count("Refits from scattered starts.")] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="PARAMETER", help="A likelihood profile, by component.")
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
) -> None:
    """A review panel's checks of a model or a survey smoother.

    With no check named: five peels, residuals and, for a model, ten jittered starts.

    \b
    Examples:
      crabsafe diagnose pirkc --scenario random-effects --plot peels.png
      crabsafe diagnose examples/simulated-male --profile natural_mortality
      crabsafe diagnose examples/simulated-two-sex --self-test 100 --francis
    """
    from crabsafe import methods
    from crabsafe.inputs.numbers import parse_number
    from crabsafe.methods.retrospective import smoother_peels, smoother_residuals
    from crabsafe.output.tables import diagnostics as tables

    if (
        (values and not profile)
        or (refit_scenario and not (self_test or noise_free))
        or (self_test and noise_free)
    ):
        raise InputError(
            "--values goes with --profile, and --refit-scenario with one of --self-test and "
            "--noise-free."
        )
    try:
        grid = [parse_number(text) for text in values.split(",")] if values else []
    except ValueError as error:
        raise InputError(f"--values: {error}") from None
    spec = run.open(stock)
    loaded = run.load(spec)[0]
    of_models = jitter or profile or self_test or noise_free or francis
    found: dict[str, Result] = {}
    usual = not (peels or of_models or residuals)
    with methods.placed(loaded):
        if not of_models and not methods.is_model(loaded):
            run.warn(loaded.warnings, loaded)
            if peels or usual:
                found["retrospective"] = tables.retrospective_result(
                    smoother_peels(loaded, peels or _USUAL_PEELS)
                )
            if steps := smoother_residuals(loaded) if residuals or usual else []:
                found["residuals"] = tables.residuals_result(steps)
            elif residuals:
                raise InputError(
                    "A running average and Tweedie errors have no such residuals. Omit --residuals."
                )
        elif loaded.at and not (peels or of_models or usual):
            found["residuals"] = tables.residuals_result(run.assess(loaded).fit.residuals)
        else:
            fit = _converged_fit(run, loaded)
            from crabsafe.models.diagnostics import refits as diagnostics
            from crabsafe.models.diagnostics.residuals import residuals as one_step_ahead
            from crabsafe.models.model import Model

            if residuals or usual:
                steps = one_step_ahead(fit.model, fit.best.x, loaded.spec.confidential)
                found["residuals"] = tables.residuals_result(steps)
            if usual:
                peels, jitter = _USUAL_PEELS, _USUAL_JITTER
            other = (
                Model(run.model(spec.load(refit_scenario, run.overrides)))
                if refit_scenario
                else None
            )
            with run.options() as options:
                if peels:
                    found["retrospective"] = tables.retrospective_result(
                        diagnostics.retrospective(fit, peels, options)
                    )
                if jitter:
                    found["jitter"] = tables.jitter_result(diagnostics.jitter(fit, jitter, options))
                if profile:
                    found["profile"] = tables.profile_result(
                        diagnostics.profile(fit, profile, grid, options)
                    )
                if self_test or noise_free:
                    found["self_test"] = tables.self_test_result(
                        diagnostics.self_test(fit, self_test, other, options)
                    )
                if francis:
                    reweighting = diagnostics.francis(fit, options)
                    run.warn(reweighting.warnings, loaded)
                    found["francis"] = tables.francis_result(reweighting)
    for name, result in found.items():
        if failed := result.json["failed"]:
            run.warn([Caution("not-converged", f"{name}: {failed} did not converge.")], loaded)
    run.emit(tables.diagnose_result(loaded, run.seed, {name: found.get(name) for name in _CHECKS}))


@with_options(*SPEC, "quiet", *METHOD)
def simulate(
    run: "Run",
    stock: Stock,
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
    from crabsafe import methods
    from crabsafe.models.diagnostics import simulate as simulation
    from crabsafe.models.estimation.replicates import stream
    from crabsafe.models.model import Model
    from crabsafe.output.files import write_folder
    from crabsafe.output.simulated import simulated_folder

    loaded = run.model(run.stock(stock))
    if loaded.spec.confidential:
        raise InputError(
            "Simulated catches would reveal the confidential seasons. Use another spec."
        )
    if process_sd and not no_fit:
        raise InputError("--process-sd goes with --no-fit. Add that, or omit it.")
    noise = stream(run.seed, 4)
    with methods.placed(loaded):
        if no_fit or loaded.at:
            model = Model(loaded)
            x = simulation.varied(model, process_sd, noise)
            run.warn(loaded.warnings + model.warnings, loaded)
        else:
            fit = _converged_fit(run, loaded)
            model, x = fit.model, fit.best.x
    data = simulation.simulate(model, x, None if noise_free else noise)
    how = (
        f"They come from the model's {'starting values' if no_fit or loaded.at else 'estimates'}, "
        f"{'without noise' if noise_free else 'with noise'} "
        f"(seed {run.seed}, process SD {process_sd:g})."
    )
    write_folder(output, simulated_folder(loaded, data, model.past_mmb(x), how))
    run.tell(f"Wrote {output}")
