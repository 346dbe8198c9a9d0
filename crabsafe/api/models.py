"""`fit`, `mcmc`, `diagnose` and `simulate`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from crabsafe import limits
from crabsafe.analyses import diagnose as diagnosing
from crabsafe.analyses.sources import StockLike
from crabsafe.analyses.workspace import Workspace
from crabsafe.api.calls import METHOD, RESULT, SPEC, PathLike, command, numbers_in, within, writer
from crabsafe.api.results import Answer, Assessed
from crabsafe.api.stocks import written
from crabsafe.assessment import Assessment, Sampling
from crabsafe.cautions import Caution
from crabsafe.errors import InputError
from crabsafe.gmacs.pins import pin_text
from crabsafe.inputs.files import refuse_inputs
from crabsafe.output.blocks import each_view
from crabsafe.output.formats.data import to_csv
from crabsafe.output.simulated import simulated_folder
from crabsafe.output.tables.diagnostics import diagnose_view
from crabsafe.output.tables.fit import draw_records, fit_view, mcmc_view
from crabsafe.results.diagnostics import Diagnostics


def _save(work: Workspace, result: Assessment, path: PathLike) -> None:
    fit = result.model_fit
    if not fit.converged:
        message = f"{path} was not written, because {fit.outcome.message}."
        work.warn([Caution("not-written", message)])
        return
    if result.stock.spec.confidential:
        finding = f"{path} holds the F of confidential seasons."
        advice = "Keep it as private as the data."
        work.warn([Caution("not-for-publication", finding, advice=advice)], result.stock)
    writer(work).write(Path(path), fit.saved.model_dump_json().encode())


def _save_tables(work: Workspace, result: Assessed, folder: Path) -> None:
    if result.ofl is None:
        message = f"{folder} was not written, because {result.model_fit.outcome.message}."
        work.warn([Caution("not-written", message)])
        return
    tables = {folder / f"{name}.csv": rows for name, rows in result.table_rows().items()}
    work.noted(result)
    for path in tables:
        refuse_inputs(path, work.inputs)  # before any is written
    for path, rows in tables.items():
        writer(work).write(path, to_csv(rows).encode())


@command(*SPEC, "all_scenarios", *RESULT, "plot", *METHOD)
def fit(
    work: Workspace,
    stock: StockLike | None = None,
    *,
    save: PathLike | None = None,
    save_pin: PathLike | None = None,
    save_tables: PathLike | None = None,
    explain: bool = False,
) -> Assessed | Answer[list[Assessment]]:
    """Fit a size-structured model from several starts. One that does not converge has no OFL."""
    if (save or save_pin or save_tables) and work.all_scenarios:
        raise InputError(
            "--save and --save-pin keep one fit, as does --save-tables. Name one scenario."
        )
    source = work.open(stock)
    order = source.file.pin_order() if save_pin else None
    results = work.assess_all(map(work.model, work.load_all(source)))
    view = partial(fit_view, explain=explain)
    if len(results) > 1:
        return Answer("Fits", results, partial(each_view, view, results))
    result = Assessed.of(results[0], view)
    if save:
        _save(work, result, save)
    if save_pin and order:
        text = pin_text(order, result.model_fit.values, result.model_fit.objective)
        writer(work).write(Path(save_pin), text.encode())
    if save_tables:
        _save_tables(work, result, Path(save_tables))
    return result


@command(*SPEC, *RESULT, "plot", *METHOD)
def mcmc(
    work: Workspace,
    stock: StockLike | None = None,
    *,
    chains: int = 4,
    draws: int = 750,
    warmup: int = 150,
    acceptance: float = 0.8,
    effective: int | None = None,
    save: PathLike | None = None,
    save_draws: PathLike | None = None,
    explain: bool = False,
) -> Assessed:
    """Sample a model's posterior, which later calls on the same stock then use."""
    within("chains", chains, 1, limits.CHAINS)
    within("draws", draws, 10, limits.MCMC_DRAWS)
    within("warmup", warmup, 10, limits.MCMC_DRAWS)
    within("acceptance", acceptance, 0.5, 0.999)
    within("effective", effective, 100, limits.MCMC_DRAWS)
    sampling = Sampling(chains, draws, warmup, acceptance, effective)
    result = work.assess(work.to_fit(work.load(stock)), sampling)
    if save:
        _save(work, result, save)
    if save_draws and (posterior := result.model_fit.posterior):
        writer(work).table(Path(save_draws), to_csv(draw_records(posterior)).encode())
    return Assessed.of(result, partial(mcmc_view, explain=explain))


@command(*SPEC, *RESULT, "plot", *METHOD)
def diagnose(
    work: Workspace,
    stock: StockLike | None = None,
    *,
    peels: int | None = None,
    jitter: int | None = None,
    profile: str | None = None,
    values: str | Sequence[float] | None = None,
    self_test: int | None = None,
    noise_free: bool = False,
    refit_scenario: str | None = None,
    francis: bool = False,
    residuals: bool = False,
    hindcast: int | None = None,
    runs: bool = False,
    all: bool = False,
) -> Answer[Diagnostics]:
    """A review panel's checks of a model or a survey smoother.

    With no check named: five peels, residuals and, for a model, ten jittered starts.
    """
    counts = {"peels": peels, "jitter": jitter, "self_test": self_test, "hindcast": hindcast}
    for name, count in counts.items():
        within(name, count, 1, limits.REPLICATES)
    grid = numbers_in(values, "--values")
    source = work.open(stock)
    loaded = source.load()
    other = source.in_scenario(refit_scenario).load() if refit_scenario else None
    asked = diagnosing.Asked(
        peels,
        jitter,
        profile,
        grid,
        self_test,
        noise_free,
        other,
        francis,
        residuals,
        hindcast,
        runs,
        all,
    )
    found = diagnosing.diagnose(work, loaded, asked)
    return Answer("Diagnostics", found, partial(diagnose_view, loaded, work.seed, found))


@command(*SPEC, *METHOD)
def simulate(
    work: Workspace,
    stock: StockLike | None = None,
    output: PathLike | None = None,
    *,
    noise_free: bool = False,
    no_fit: bool = False,
    process_sd: float = 0.0,
) -> Answer[Path]:
    """Simulate a model's data, as a stock in the new folder `output`."""
    if not output:
        raise InputError("No folder is named for the simulated stock. Give it as 'output'.")
    within("process_sd", process_sd, 0.0, 3)
    loaded = work.model(work.load(stock))
    from crabsafe.analyses import simulate as simulating

    found = simulating.simulate(work, loaded, noise_free, no_fit, process_sd)
    answer = written(Path(output), simulated_folder(loaded, found.data, found.true_mmb, found.how))
    work.listener.tell(f"Wrote {output}")
    return answer
