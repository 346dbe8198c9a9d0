"""`fit`, `mcmc`, `diagnose` and `simulate`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from crabsafe import commands as c
from crabsafe import limits
from crabsafe.api.calls import answer_of, command, numbers_in, writer
from crabsafe.api.stocks import written
from crabsafe.cautions import Caution
from crabsafe.commands import Job, Option, PathLike
from crabsafe.errors import InputError

if TYPE_CHECKING:
    from crabsafe.analyses.candidates import Candidate
    from crabsafe.analyses.workspace import Workspace
    from crabsafe.api.results import Answer, Assessed
    from crabsafe.assessment import Assessment
    from crabsafe.results.diagnostics import Diagnostics


def _save(work: "Workspace", result: "Assessment", path: PathLike) -> None:
    fit = result.model_fit
    if not fit.converged:
        message = f"{path} was not written, because {fit.outcome.message}."
        work.warn([Caution("not-written", message)])
        return
    _write_parameters(work, result, path, fit.saved.model_dump_json())


def _write_parameters(work: "Workspace", result: "Assessment", path: PathLike, text: str) -> None:
    if result.stock.spec.confidential:
        finding = f"{path} holds the F of confidential seasons."
        advice = "Keep it as private as the data."
        work.warn([Caution("not-for-publication", finding, advice=advice)], result.stock)
    writer(work).write(Path(path), text.encode())


def _save_tables(work: "Workspace", result: "Assessed", folder: Path) -> None:
    from crabsafe.output.formats.data import to_csv

    if result.ofl is None:
        message = f"{folder} was not written, because {result.model_fit.outcome.message}."
        work.warn([Caution("not-written", message)])
        return
    tables = {f"{name}.csv": to_csv(rows).encode() for name, rows in result.table_rows().items()}
    work.noted(result)
    writer(work).into(folder, tables)


@command(Job.MODEL)
def fit(
    work: "Workspace",
    stock: c.Stock = None,
    *,
    save: c.File = None,
    save_pin: c.File = None,
    save_tables: c.Folder = None,
    all_scenarios: c.AllScenarios = False,
    explain: c.Explain = False,
    **shared: Unpack[c.Plots],
) -> "Assessed | Answer[list[Assessment]]":
    """Fit a size-structured model from several starts.

    Exits 1, with no OFL, if the fit does not converge.

    Args:
        save: Keep the fit in this JSON file, for later runs.
        save_pin: Write the parameters as a GMACS .pin file.
        save_tables: Write all of the model's output, as tidy CSV tables.

    Examples:
        crabsafe fit pirkc --scenario length-based --plot figures/
        crabsafe fit examples/simulated-two-sex --search --save fit.json
    """
    from crabsafe.api.results import Assessed
    from crabsafe.gmacs.pins import pin_text
    from crabsafe.output.blocks import each_view
    from crabsafe.output.tables.fit import fit_view

    if (save or save_pin or save_tables) and work.all_scenarios:
        raise InputError(
            "--save and --save-pin keep one fit, as does --save-tables. Name one scenario."
        )
    source = work.open(stock)
    order = source.file.pin_order() if save_pin else None
    results = work.assess_all(map(work.model, work.load_all(source)))
    view = partial(fit_view, explain=explain)
    if len(results) > 1:
        return answer_of("Fits", results, each_view, view, results)
    result = Assessed.of(results[0], view)
    if save:
        _save(work, result, save)
    if save_pin and order:
        text = pin_text(order, result.model_fit.values, result.model_fit.objective)
        _write_parameters(work, result, save_pin, text)
    if save_tables:
        _save_tables(work, result, Path(save_tables))
    return result


@command(Job.MODEL)
def mcmc(
    work: "Workspace",
    stock: c.Stock = None,
    *,
    chains: Annotated[int, Option("N", within=(1, limits.CHAINS))] = 4,
    draws: Annotated[int, Option("N", within=(10, limits.MCMC_DRAWS))] = 750,
    warmup: Annotated[int, Option("N", within=(10, limits.MCMC_DRAWS))] = 150,
    acceptance: Annotated[float, Option("P", within=(0.5, 0.999))] = 0.8,
    effective: Annotated[int | None, Option("N", within=(100, limits.MCMC_DRAWS))] = None,
    save: c.File = None,
    save_draws: c.File = None,
    explain: c.Explain = False,
    **shared: Unpack[c.Plots],
) -> "Assessed":
    """Sample a model's posterior, for the OFL's distribution and the P* ABC.

    Args:
        chains: Chains to run.
        draws: Draws in each chain. With --effective, the most.
        warmup: Draws to tune each chain.
        acceptance: The share of steps to accept. Raise it to cure divergences.
        effective: Stop once the OFL and the last MMB have mixed, with this many effective draws.
        save: Keep the fit and its posterior in this JSON file, for later runs.
        save_draws: Write the draws to this CSV file.

    Returns:
        The assessment. Later calls on the same stock use its posterior.

    Examples:
        crabsafe mcmc examples/simulated-two-sex --save fit.json --save-draws d.csv
        crabsafe ofl examples/simulated-two-sex --fit fit.json
    """
    from crabsafe.api.results import Assessed
    from crabsafe.assessment import Sampling
    from crabsafe.output.formats.data import to_csv
    from crabsafe.output.tables.fit import draw_records, mcmc_view

    sampling = Sampling(chains, draws, warmup, acceptance, effective)
    result = work.assess(work.to_fit(work.load(stock)), sampling)
    if save:
        _save(work, result, save)
    if save_draws and (posterior := result.model_fit.posterior):
        writer(work).table(Path(save_draws), to_csv(draw_records(posterior)).encode())
    return Assessed.of(result, partial(mcmc_view, explain=explain))


@command(Job.MODEL)
def diagnose(
    work: "Workspace",
    stock: c.Stock = None,
    *,
    peels: c.Replicates = None,
    jitter: c.Replicates = None,
    profile: c.Name = None,
    values: Annotated[str | Sequence[float] | None, Option("V1,V2,...", str | None)] = None,
    self_test: c.Replicates = None,
    noise_free: bool = False,
    refit_scenario: c.Name = None,
    francis: bool = False,
    residuals: bool = False,
    hindcast: c.Replicates = None,
    runs: bool = False,
    all: bool = False,
    all_scenarios: c.AllScenarios = False,
    **shared: Unpack[c.Plots],
) -> "Answer[Diagnostics] | Answer[dict[str, Diagnostics]] | Answer[list[Candidate]]":
    """A review panel's checks of a model or a survey smoother.

    With no check named: five peels, residuals and, for a model, ten jittered starts.

    Args:
        peels: Retrospective peels, each of one year, with Mohn's rho.
        jitter: Refits from scattered starts.
        profile: A likelihood profile: ofl, mmb, status or a parameter.
        values: The values of that profile: in t for ofl and mmb, and as MMB / B_MSY for status.
        self_test: Replicates to simulate and refit.
        noise_free: A self-test on exact data.
        refit_scenario: Refit the self-test with this scenario.
        francis: Reweight the length data.
        residuals: One-step-ahead residuals, with QQ plots.
        hindcast: Years to predict one ahead, with MASE.
        runs: Runs tests of each index and mean size.
        all: A review's usual checks, and a table of what passed.

    Examples:
        crabsafe diagnose pirkc --scenario random-effects --plot peels.png
        crabsafe diagnose examples/simulated-male --all
        crabsafe diagnose examples/simulated-male --profile ofl
        crabsafe diagnose my-model/ --all-scenarios --peels 7 --jitter 20
        crabsafe diagnose examples/simulated-two-sex --self-test 100 --francis
    """
    from crabsafe.analyses import diagnose as diagnosing
    from crabsafe.output.tables.diagnostics import diagnose_view, parts_view

    grid = numbers_in(values, "--values")
    source = work.open(stock)
    loaded = source.load()
    other = source.in_scenario(refit_scenario).load() if refit_scenario else None
    asked = diagnosing.Asked(
        peels=peels,
        jitter=jitter,
        profile=profile,
        values=grid,
        self_test=self_test,
        noise_free=noise_free,
        refit_with=other,
        francis=francis,
        residuals=residuals,
        hindcast=hindcast,
        runs=runs,
        review=all,
    )
    if work.all_scenarios:
        from crabsafe.analyses.candidates import diagnose_scenarios
        from crabsafe.output.tables.candidates import candidates_view

        every = diagnose_scenarios(work, work.load_all(source), asked)
        return answer_of("Diagnostics", every, candidates_view, work.seed, every)
    if loaded.parts:
        each = diagnosing.diagnose_parts(work, loaded, asked)
        return answer_of("Diagnostics", each, parts_view, loaded, work.seed, each)
    found = diagnosing.diagnose(work, loaded, asked)
    return answer_of("Diagnostics", found, diagnose_view, loaded, work.seed, found)


@command(Job.MODEL, prints=False)
def simulate(
    work: "Workspace",
    stock: c.Stock = None,
    output: Annotated[PathLike | None, Option("DIR", Path, required=True)] = None,
    *,
    noise_free: bool = False,
    no_fit: bool = False,
    process_sd: Annotated[float, Option("SD", within=(0.0, 3))] = 0.0,
    **shared: Unpack[c.Fits],
) -> "Answer[Path]":
    """Simulate a model's data, as a new stock folder that fits.

    The truth is the fitted model. Years, CVs and sample sizes are those of its data.

    Args:
        output: The new folder.
        noise_free: Write expected values.
        no_fit: Take the spec's starting values as the truth.
        process_sd: With no fit: the SD by which ln R and ln F vary.

    Examples:
        crabsafe simulate examples/simulated-male -o trial --seed 7
    """
    from crabsafe.output.simulated import simulated_folder

    if not output:
        raise InputError("No folder is named for the simulated stock. Give it as 'output'.")
    loaded = work.model(work.load(stock))
    from crabsafe.analyses import simulate as simulating

    found = simulating.simulate(work, loaded, noise_free, no_fit, process_sd)
    # The spec's own 'catch' is real, and no part of the model.
    files = simulated_folder(loaded, found.data, found.true_mmb, found.how, without=["catch"])
    answer = written(Path(output), files)
    work.listener.tell(f"Wrote {output}")
    return answer
