"""`load`, `assess` and `bootstrap`."""

import copy
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from crabsafe import limits
from crabsafe.analyses import bootstrap as sampling
from crabsafe.analyses.sources import StockLike
from crabsafe.analyses.workspace import Workspace
from crabsafe.api.calls import METHOD, RESULT, SPEC, PathLike, command, listed, within, writer
from crabsafe.api.results import Answer, Assessed, Bootstrapped
from crabsafe.assessment import DEFAULT_DRAWS, DEFAULT_SEED, Assessment, Bootstrap
from crabsafe.errors import InputError
from crabsafe.loading.lookup import stock_here
from crabsafe.output.blocks import each_view
from crabsafe.output.tables.distribution import (
    bootstraps_view,
    draws_csv,
)
from crabsafe.output.tables.ofl import ofl_view, scenarios_view
from crabsafe.stock import AnyStock


@command(*SPEC, "at")
def load(
    work: Workspace,
    stock: PathLike | None = None,
    scenario: str | None = None,
    overrides: Mapping[str, object] | None = None,
    data: PathLike | None = None,
) -> AnyStock:
    """Read a stock by name or path. `overrides` maps dotted keys to values, as `--set` does.

    The stock keeps its fit, and its posterior, for the later calls that it is given to.
    """
    return work.load(stock)


@command(*SPEC, "all_scenarios", *RESULT, "plot", *METHOD)
def assess(
    work: Workspace, stock: StockLike | Sequence[StockLike] | None = None, *, explain: bool = False
) -> Assessed | Answer[list[Assessment]]:
    """The OFL, ABC and status. For several stocks or scenarios, the result's `data` lists them."""
    named = [stock_here()] if stock is None else listed(stock)
    loaded = [work.load_all(work.open(each)) for each in named]
    if not loaded:
        raise InputError("No stock is named. Name one or more.")
    results = work.assess_all(each for scenarios in loaded for each in scenarios)
    if work.all_scenarios:
        in_order = iter(results)
        groups = [[next(in_order) for _ in scenarios] for scenarios in loaded]
        return Answer("Scenarios", results, partial(scenarios_view, groups, explain))
    view = partial(ofl_view, explain=explain)
    if len(results) == 1:
        return Assessed.of(results[0], view)
    return Answer("Assessments", results, partial(each_view, view, results))


ofl = assess


@command(*SPEC, "all_scenarios", *RESULT, "plot", *METHOD)
def bootstrap(
    work: Workspace,
    assessment: StockLike | None = None,
    draws: int = DEFAULT_DRAWS,
    seed: int = DEFAULT_SEED,
    *,
    stock: StockLike | None = None,
    save_draws: PathLike | None = None,
    explain: bool = False,
) -> Bootstrapped | Answer[list[Bootstrap]]:
    """Draws from the OFL's distribution, of an assessment or of a stock.

    With neither: the stock in this folder, else every stock found.
    """
    within("draws", draws, 2, limits.DRAWS)
    sources = work.open_default(assessment or stock)
    stocks = [each for source in sources for each in work.load_all(source)]
    if save_draws and len(stocks) > 1:
        raise InputError("--save-draws takes one stock and one scenario. Name them.")
    if isinstance(assessment, Assessment) and len(stocks) == 1 and stocks[0] is assessment.stock:
        results = [assessment]
    else:
        results = work.assess_all(stocks)
    samples = []
    for result in results:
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
        else Answer("Bootstraps", samples, view)
    )
