"""`fit` and `mcmc`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.cli.options import METHOD, RESULT, SPEC, Stock, with_options
from crabsafe.errors import InputError

if TYPE_CHECKING:
    from crabsafe.assessment import Assessment
    from crabsafe.cli.run import Run

Save = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Keep the fit in this JSON file, for --fit.")
]


def _save(run: "Run", result: "Assessment", path: Path | None) -> None:
    if not path:
        return
    if not result.fit.converged:
        why = "the fit did not converge" if result.fit.fitted else "nothing was fitted"
        run.warn([Caution("not-written", f"{path} was not written, because {why}.")])
        return
    if result.stock.spec.confidential:
        message = f"{path} holds the F of confidential seasons. Keep it as private as the data."
        run.warn([Caution("not-for-publication", message)], result.stock)
    run.write(path, result.fit.saved.model_dump_json().encode())


@with_options(*SPEC, "all_scenarios", *RESULT, "plot", "explain", *METHOD)
def fit(
    run: "Run",
    stock: Stock,
    save: Save = None,
    save_pin: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the parameters as a GMACS .pin file.")
    ] = None,
) -> None:
    """Fit a size-structured model from several starts.

    Exits 1, with no OFL, if the fit does not converge.

    \b
    Examples:
      crabsafe fit pirkc --scenario length-based --plot figures/
      crabsafe fit examples/simulated-two-sex --starts 20 --save fit.json
    """
    from crabsafe.output.blocks import combine
    from crabsafe.output.tables.fit import fit_result

    if (save or save_pin) and run.all_scenarios:
        raise InputError("--save and --save-pin keep one fit. Name one scenario.")
    spec = run.open(stock)
    order = spec.pin_order() if save_pin else None
    results = run.assess_all(map(run.model, run.load(spec)))
    _save(run, results[0], save)
    if save_pin and order:
        from crabsafe.inputs.gmacs.pins import pin_text

        report = results[0].fit
        run.write(save_pin, pin_text(order, report.values, report.objective).encode())
    run.emit(combine([fit_result(result, run.explain) for result in results]))


@with_options(*SPEC, *RESULT, "plot", "explain", *METHOD)
def mcmc(
    run: "Run",
    stock: Stock,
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
    from crabsafe.assessment import Sampling
    from crabsafe.output.formats.data import to_csv
    from crabsafe.output.tables.fit import draw_records, mcmc_result

    run.sampling = Sampling(chains, draws, warmup, acceptance)
    result = run.assess(run.to_fit(run.stock(stock)))
    _save(run, result, save)
    if save_draws and result.fit.posterior:
        run.write_table(save_draws, to_csv(draw_records(result.fit.posterior)).encode())
    run.emit(mcmc_result(result, run.explain))
