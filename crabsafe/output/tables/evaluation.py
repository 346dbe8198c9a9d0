"""The result of `crabsafe evaluate`."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from math import isnan

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Paragraph, Record, Table, View
from crabsafe.output.figures.evaluation import by_truth, evaluation_figures
from crabsafe.output.formats.data import as_record, to_csv, warning_keys, weights
from crabsafe.output.numbers import MISSING, fixed, scales
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.results.evaluations import Evaluation, Mean, Performance
from crabsafe.units import Weight

_WEIGHTS = ("mmb", "catch", "retained", "ofl", "estimated_ofl", "abc", "tac", "large_males")


def _with_errors(means: Sequence[Mean], factor: float, decimals: int) -> list[str]:
    def cell(x: Mean) -> str:
        if x.mean is None:
            return MISSING
        error = "" if x.se is None else f" ({fixed(factor * x.se, decimals)})"
        return fixed(factor * x.mean, decimals) + error

    return list(map(cell, means))


def _table(result: Assessment, truth: str, own: Sequence[Performance], several: bool) -> Table:
    """A row for each measure, since there are more of those than of strategies."""
    pounds, tonnes = scales(result.ofl)

    def row(key: str, factor: float, decimals: int) -> list[str]:
        return _with_errors([getattr(each.measures, key) for each in own], factor, decimals)

    percents = partial(row, factor=100, decimals=1)
    rows = {
        "Overfishing (% of years)": percents("p_overfishing"),
        "Below the MSST (%)": percents("p_below_msst"),
        "Closed (%)": percents("p_closed"),
        "Wrong verdict (%)": percents("p_wrong_verdict"),
        f"Retained ({pounds.name})": row("retained", 1 / pounds.unit.size, pounds.decimals),
        "Retained (t)": row("retained", 1, tonnes.decimals),
        "Its yearly change (%)": percents("catch_change"),
        "MMB / B_MSY": row("mmb_ratio", 1, 2),
        "Large males (t)": row("large_males", 1, tonnes.decimals),
        "Error of ln OFL": row("ofl_error", 1, 2),
    }
    if any(each.fits.tried for each in own):
        rows["Assessments"] = [f"{each.fits.tried:,}" for each in own]
        rows["Of those, failed"] = [f"{each.fits.failed:,}" for each in own]
    if any(each.fits.f_capped for each in own):
        rows["Years short of crab"] = [f"{each.fits.f_capped:,}" for each in own]
    return Table(
        f"Strategies, if the truth is {truth}" if several else "Strategies",
        ["", *(each.strategy for each in own)],
        [[name, *cells] for name, cells in rows.items()],
        name=f"strategies-{truth}" if several else "strategies",
    )


def evaluation_blocks(result: Assessment, found: Evaluation) -> list[Block]:
    truths, season = by_truth(found), result.stock.spec.season
    tables = [_table(result, name, own, len(truths) > 1) for name, own in truths.items()]
    years = season.span(range(season.year, season.year + found.years))
    notes = [
        f"Each figure is a mean over {years} in {found.replicates:,} simulated stocks, with its "
        "Monte Carlo error in brackets. All strategies meet the same recruits and sampling errors.",
        "Overfishing is dead catch above the true OFL. A verdict is wrong if it mistakes whether "
        f"the stock is overfished. Large males are {found.large_males}.",
    ]
    tables[-1] = tables[-1]._replace(notes=notes)
    return [*tables, Paragraph(" ".join(found.notes)), *evaluation_figures(found)]


def evaluation_view(result: Assessment, found: Evaluation) -> View:
    stock, label = result.stock, result.stock.spec.season.label
    json = {
        **identity(stock),
        "years": found.years,
        "replicates": found.replicates,
        "results": [
            {
                "truth": each.truth,
                "strategy": each.strategy,
                "measures": each.measures,
                "years": [{"season": label(row.year), **as_record(row)} for row in each.years],
                "fits": each.fits,
                "bmsy": each.bmsy,
            }
            for each in found.results
        ],
        "large_males": found.large_males,
        "notes": found.notes,
        **warning_keys(result.warnings + result.accepted_warnings),
        "not_for_publication": result.not_for_publication,
        "provenance": provenance(stock, result.seed),
    }
    records: list[Record] = [
        {**identity(stock), "truth": each.truth, "strategy": each.strategy, "measure": name}
        | {key: None if x is None else float(x) for key, x in as_record(value).items()}
        | {"unit": "t" if name in _WEIGHTS else None}
        for each in found.results
        for name, value in as_record(each.measures).items()
    ]
    blocks = [summary.heading(stock), *evaluation_blocks(result, found), summary.source(stock)]
    return View(blocks, json, records)


def draws_csv(found: Evaluation) -> Iterator[bytes]:
    """A row for each year of each replicate, a replicate at a time."""
    for count, (each, i) in enumerate(product(found.results, range(found.replicates))):
        text = to_csv(_years_of(each, i))
        yield (text.partition("\n")[2] if count else text).encode()


def _years_of(each: Performance, replicate: int) -> Iterator[Record]:
    path = {key: values[replicate].tolist() for key, values in each.draws.items()}
    for i, row in enumerate(each.years):
        known = {key: None if isnan(path[key][i]) else Weight(path[key][i]) for key in _WEIGHTS}
        yield {
            "truth": each.truth,
            "strategy": each.strategy,
            "replicate": replicate + 1,
            "year": row.year,
            "f": path["f"][i],
            "mmb_ratio": path["status"][i],
            **weights(**known),
            **{key: bool(path[key][i]) for key in ("assessed", "failed", "f_capped")},
        }
