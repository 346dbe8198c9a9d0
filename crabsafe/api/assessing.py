"""`load`, `assess` and `bootstrap`."""

import copy
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from crabsafe import commands as c
from crabsafe.api.calls import FUNCTIONS, answer_of, command, listed, stocks_named, writer
from crabsafe.commands import Job, Option
from crabsafe.errors import InputError
from crabsafe.limits import DEFAULT_DRAWS, DEFAULT_SEED

if TYPE_CHECKING:
    from crabsafe.analyses.sources import StockLike
    from crabsafe.analyses.workspace import Workspace
    from crabsafe.api.results import Answer, Assessed, Bootstrapped
    from crabsafe.assessment import Assessment, Bootstrap
    from crabsafe.stock import AnyStock


@command(job=None)
def load(
    work: "Workspace",
    stock: c.Stock = None,
    scenario: c.Scenario = None,
    overrides: c.Overrides = None,
    data: c.Data = None,
    *,
    set: c.Set = None,
    weight_unit: c.WeightUnit = None,
    gmacs_version: c.GmacsVersion = None,
    at: c.At = None,
    **shared: Unpack[c.Warns],
) -> "AnyStock":
    """Read a stock by name or path.

    The stock keeps its fit, and its posterior, for the later calls that it is given to.
    `data` may also be DataFrames, each under the name of the CSV file that it stands for.
    """
    return work.load(stock)


@command(Job.LIMITS, name="ofl")
def assess(
    work: "Workspace",
    stock: c.Stocks = None,
    *,
    all_scenarios: c.AllScenarios = False,
    explain: c.Explain = False,
    **shared: Unpack[c.Plots],
) -> "Assessed | Answer[list[Assessment]]":
    """The OFL, ABC and status, as the SAFE executive summary.

    Returns:
        The assessment, whose weights are in tonnes and have `.lb`. For several stocks or
        scenarios, the result's `data` lists them.

    Examples:
        crabsafe ofl aigkc --explain
        crabsafe ofl aigkc --all-scenarios
        crabsafe ofl my-stock/ --set abc.buffer=0.1 --format json
    """
    from crabsafe.api.results import Assessed
    from crabsafe.output.blocks import each_view
    from crabsafe.output.tables.ofl import ofl_view, scenarios_view

    loaded = [work.load_all(work.open(each)) for each in stocks_named(stock)]
    results = work.assess_all(each for scenarios in loaded for each in scenarios)
    if work.all_scenarios:
        in_order = iter(results)
        groups = [[next(in_order) for _ in scenarios] for scenarios in loaded]
        return answer_of("Scenarios", results, scenarios_view, groups, explain)
    view = partial(ofl_view, explain=explain)
    if len(results) == 1:
        return Assessed.of(results[0], view)
    return answer_of("Assessments", results, each_view, view, results)


ofl = FUNCTIONS["ofl"] = assess


class _Bootstraps(c.Shows, c.Unseeded, total=False):
    plot: c.Plot


@command(Job.LIMITS)
def bootstrap(
    work: "Workspace",
    assessment: Annotated[
        "StockLike | Sequence[StockLike] | None", Option(python_only=True)
    ] = None,
    draws: c.Draws = DEFAULT_DRAWS,
    seed: c.Seed = DEFAULT_SEED,
    *,
    stock: c.Stocks = None,
    save_draws: c.File = None,
    all_scenarios: c.AllScenarios = False,
    explain: c.Explain = False,
    **shared: Unpack[_Bootstraps],
) -> "Bootstrapped | Answer[list[Bootstrap]]":
    """The OFL's distribution: mean, SD, quantiles and maximum ABC.

    With no stock: the one in this folder, else every stock found.

    Args:
        assessment: One that has been made, in place of a stock.
        draws: Draws of the OFL.
        save_draws: Write every draw, in lb and t, to this CSV file.

    Examples:
        crabsafe bootstrap aigkc --plot ofl.png
        crabsafe bootstrap aigkc aigkc:2011-12 pirkc
        crabsafe bootstrap aigkc --draws 1000000 --seed 7 --save-draws draws.csv
    """
    from crabsafe.analyses import bootstrap as sampling
    from crabsafe.api.results import Bootstrapped
    from crabsafe.assessment import Assessment
    from crabsafe.output.tables.distribution import bootstraps_view, draws_csv

    sources = work.open_default(listed(assessment or stock))
    stocks = [each for source in sources for each in work.load_all(source)]
    if save_draws and len(stocks) > 1:
        raise InputError("--save-draws takes one stock and one scenario. Name them.")
    if isinstance(assessment, Assessment) and len(stocks) == 1 and stocks[0] is assessment.stock:
        results = [assessment]
    else:
        results = work.assess_all(stocks)
    samples = []
    for result in results:
        if len(results) > 1 and not result.is_computed and any(x.is_computed for x in results):
            work.listener.tell(
                f"Note: {result.stock.id} is left out. {result.distribution.description}"
            )
            continue
        if warning := result.distribution.warning:
            result = copy.copy(result)
            result.warn(warning)
        samples.append(sampling.bootstrap(work.noted(result), draws, seed))
    if save_draws:
        if results[0].distribution.confidential:
            raise InputError("Single draws could reveal a confidential season. Omit --save-draws.")
        writer(work).table(Path(save_draws), draws_csv(samples[0]))
    view = partial(bootstraps_view, samples, explain)
    return (
        Bootstrapped.of(samples[0], view)
        if len(samples) == 1
        else answer_of("Bootstraps", samples, view)
    )
