"""The result of `crabsafe bootstrap`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from crabsafe.assessment import CONF, Assessment, Bootstrap
from crabsafe.output.blocks import (
    Block,
    Figure,
    Histogram,
    Paragraph,
    Table,
    View,
    each_view,
)
from crabsafe.output.figures.distribution import distribution_figure
from crabsafe.output.formats.data import warning_keys, weights
from crabsafe.output.numbers import MISSING, both, fixed, number, percent, scales, share_of_draws
from crabsafe.output.tables import summary
from crabsafe.output.tables.closing import closing_lines
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.output.tables.working import explanation
from crabsafe.units import TONNES_PER_LB

_BARS = 12
_ROWS_AT_ONCE = 100_000


def _summaries(run: Bootstrap) -> dict[str, Any]:
    found = {"mean": run.mean, "sd": run.sd, "cv": run.cv, "quantiles": run.quantiles}
    if run.assessment.distribution.confidential:
        return dict.fromkeys(found, CONF) | {"quantiles": dict.fromkeys(run.quantiles, CONF)}
    return found


def has_width(run: Bootstrap) -> bool:
    """Whether there is a spread to show, in quantiles and in a figure."""
    low, high = run.interval
    return not run.assessment.distribution.confidential and high - low > 1e-12 * high


def _limits(result: Assessment) -> dict[str, float | None]:
    return {"Maximum ABC": result.max_abc, "ABC": result.abc}


def distribution_blocks(run: Bootstrap) -> list[Block]:
    """The table of quantiles; or, with no spread to show, the reason."""
    result, remark = run.assessment, _remark(run)
    if not has_width(run):
        return [Paragraph(remark), Paragraph(result.distribution.description)]
    rows = {
        "OFL": result.ofl,
        "Mean": run.mean,
        "SD": run.sd,
        **{f"{percent(p)} quantile": value for p, value in run.quantiles.items()},
        **_limits(result),
    }
    title = f"Distribution of the OFL ({len(run.draws):,} draws, seed {run.seed})"
    note = f"CV {fixed(run.cv, 3)}. {result.distribution.description}"
    table = summary.weight_table(title, rows, result.ofl)._replace(notes=[note])
    return [table, Paragraph(remark)] if remark else [table]


def _remark(run: Bootstrap) -> str:
    """Why the spread is not shown, or is not what it seems."""
    ofl, other = run.assessment.ofl, run.other_level
    if run.assessment.distribution.confidential:
        return "The distribution is withheld, as it would reveal confidential catches."
    if not run.sd:
        return f"The OFL has no spread: all {len(run.draws):,} draws give {both(run.mean, ofl)}."
    if not other:
        same = f"The OFL has no spread to show: nearly all draws give {both(run.interval[0], ofl)}."
        return "" if has_width(run) else same
    share = share_of_draws(other.share)
    if other.closed:
        return (
            f"In {share} of the draws the stock is at level c, and the directed fishery is closed. "
            "Most of the OFL's variance comes from those draws."
        )
    opened = (
        f"In {share} of the draws biomass is above beta x B_MSY, and the directed fishery opens."
    )
    if other.ofl_elsewhere is None:
        return f"{opened} Most of the OFL's variance comes from those draws."
    return (
        f"The OFL is {both(other.ofl_elsewhere, ofl)} in all draws at level c. {opened} An SD or "
        "a CV describes only those draws."
    )


def bootstraps_view(runs: Sequence[Bootstrap], explain: bool = False) -> View:
    """Several in one table. Their JSON, CSV and figures are those of each."""
    if len(runs) == 1:
        return bootstrap_view(runs[0], explain)
    each = each_view(bootstrap_view, runs)
    results = [run.assessment for run in runs]
    names = [":".join(filter(None, (x.stock.id, x.stock.scenario))) for x in results]
    spread = [
        _summaries(run) if has_width(run) or run.assessment.distribution.confidential else None
        for run in runs
    ]
    weighed: dict[str, list[Any]] = {
        "OFL": [result.ofl for result in results],
        "SD": [x and x["sd"] for x in spread],
        "2.5%": [x and x["quantiles"][0.025] for x in spread],
        "97.5%": [x and x["quantiles"][0.975] for x in spread],
        "ABC": [result.abc for result in results],
    }
    pounds = scales(max(result.ofl or 0.0 for result in results))[0]
    columns = {"Stock": names, "CV": [fixed(x["cv"], 3) if x else MISSING for x in spread]}
    for name, values in weighed.items():
        columns[f"{name} (t)"] = [scales(r.ofl)[1](x) for r, x in zip(results, values, strict=True)]
    columns[f"OFL ({pounds.name})"] = [pounds(x) for x in weighed["OFL"]]
    notes = ["2.5% and 97.5% are the ends of the 95% interval. Name one stock to see more."]
    constant = []
    for name, run in zip(names, runs, strict=True):
        if not (run.sd or run.assessment.distribution.confidential):
            constant.append(name)
        elif remark := _remark(run):
            notes.append(f"{name}: {remark}")
    if constant:
        notes.append(f"The OFL has no spread in {', '.join(constant)}: every draw gives the same.")
    title = f"Distribution of the OFL ({len(runs[0].draws):,} draws, seed {runs[0].seed})"
    blocks: list[Block] = [Table.of_columns(title, columns, *notes)]
    for result in results if explain else ():
        blocks += [summary.heading(result.stock), *explanation(result)]
    return each._replace(blocks=[*blocks, *(x for x in each.blocks if isinstance(x, Figure))])


def bootstrap_view(run: Bootstrap, explain: bool = False) -> View:
    result, shown = run.assessment, _summaries(run)
    title = summary.title(result.stock)
    source = [summary.source(result.stock), *(explanation(result) if explain else ())]
    blocks: list[Block] = [summary.heading(result.stock)]
    if has_width(run):
        blocks += [*distribution_blocks(run), _histogram(run), distribution_figure(run, title)]
        blocks += [*source, *closing_lines(result, run)]
    else:
        table = summary.weight_table("", {"OFL": result.ofl, **_limits(result)}, result.ofl)
        blocks += [table, *distribution_blocks(run), *source]
    head = {**identity(result.stock), "draws": len(run.draws), "seed": run.seed}
    limits = {"ofl": result.ofl, "max_abc": result.max_abc, "abc": result.abc}
    json = {
        **head,
        **limits,
        **shown,
        "other_level": None if result.distribution.confidential else run.other_level,
        "confidential": result.distribution.confidential,
        "method": result.distribution.description,
        **warning_keys(result.warnings + result.accepted_warnings),
        "provenance": provenance(result.stock, result.seed),
    }
    quantiles = {f"q{p}": value for p, value in shown["quantiles"].items()}
    summaries = weights(**limits, mean=shown["mean"], sd=shown["sd"], **quantiles)
    return View(blocks, json, [{**head, **summaries, "cv": shown["cv"]}])


def _histogram(run: Bootstrap) -> Block:
    scale = scales(run.assessment.ofl)[0]
    low, high = run.central_range
    # Round edges, so that the labels are easy to read.
    rough = (high - low) / scale.unit.size / _BARS
    power = 10 ** np.floor(np.log10(rough))
    step = scale.unit.size * next(power * m for m in (1, 2, 2.5, 5, 10) if power * m >= rough)
    edges = step * np.arange(np.floor(low / step), np.ceil(high / step) + 1)
    counts = np.histogram(run.draws, len(edges) - 1, (edges[0], edges[-1]))[0]
    labels = [number(edge / scale.unit.size, 6) for edge in edges]
    return Histogram(
        f"Share of draws by OFL ({scale.name})",
        [f"{labels[i]} to {labels[i + 1]}" for i in range(len(counts))],
        (counts / len(run.draws)).tolist(),
    )


def draws_csv(run: Bootstrap) -> Iterator[bytes]:
    yield b"ofl_lb,ofl_t\n"
    for start in range(0, len(run.draws), _ROWS_AT_ONCE):
        part = run.draws[start : start + _ROWS_AT_ONCE].tolist()
        yield "".join(f"{t / TONNES_PER_LB!r},{t!r}\n" for t in part).encode()
