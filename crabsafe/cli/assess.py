"""`ofl` and `bootstrap`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crabsafe import limits
from crabsafe.cli.options import METHOD, RESULT, SPEC, MaybeStock, Stocks, with_options
from crabsafe.errors import InputError

if TYPE_CHECKING:
    from crabsafe.cli.run import Run


@with_options(*SPEC, "all_scenarios", *RESULT, "plot", "explain", *METHOD)
def ofl(run: "Run", stock: Stocks) -> None:
    """The OFL, ABC and status, as the SAFE executive summary.

    \b
    Examples:
      crabsafe ofl aigkc --explain
      crabsafe ofl aigkc --all-scenarios
      crabsafe ofl my-stock/ --set abc.buffer=0.1 --format json
    """
    from crabsafe.output.blocks import combine
    from crabsafe.output.tables.ofl import ofl_result, scenarios_result

    loaded = [run.load(run.open(name)) for name in stock]
    results = iter(run.assess_all(each for scenarios in loaded for each in scenarios))
    groups, figures = [[next(results) for _ in scenarios] for scenarios in loaded], bool(run.plot)
    if run.all_scenarios:
        run.emit(scenarios_result(groups, run.explain, figures))
    else:
        run.emit(combine([ofl_result(group[0], run.explain, figures) for group in groups]))


@with_options(*SPEC, "all_scenarios", *RESULT, "plot", "explain", *METHOD)
def bootstrap(
    run: "Run",
    stock: MaybeStock = None,
    draws: Annotated[
        int, typer.Option(min=2, max=limits.DRAWS, metavar="N", help="Draws of the OFL.")
    ] = 100_000,
    save_draws: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every draw to this CSV file.")
    ] = None,
) -> None:
    """The OFL's distribution: mean, SD, quantiles and maximum ABC.

    With no STOCK: the stock in this folder, else every stock found.

    \b
    Examples:
      crabsafe bootstrap aigkc --plot ofl.png
      crabsafe bootstrap aigkc --draws 1000000 --seed 7 --save-draws draws.csv
    """
    from crabsafe.methods import bootstrap as method
    from crabsafe.output.blocks import combine
    from crabsafe.output.tables.distribution import bootstrap_result, draws_csv
    from crabsafe.output.tables.working import explanation

    stocks = [each for spec in run.open_default(stock) for each in run.load(spec)]
    if save_draws and len(stocks) > 1:
        raise InputError("--save-draws takes one stock and one scenario. Name them.")
    results = []
    for result in run.assess_all(stocks):
        if warning := result.distribution.warning:
            result.warn(warning)
        sample = method.bootstrap(run.noted(result), draws, run.seed)
        if save_draws and result.distribution.confidential:
            raise InputError("Single draws could reveal a confidential season. Omit --save-draws.")
        if save_draws:
            run.write_table(save_draws, draws_csv(sample))
        results.append(bootstrap_result(sample))
        results[-1].blocks.extend(explanation(result) if run.explain else ())
    run.emit(combine(results))
