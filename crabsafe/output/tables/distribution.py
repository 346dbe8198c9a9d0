"""The result of `crabsafe bootstrap`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from crabsafe.analyses.bootstrap import bootstrap
from crabsafe.assessment import CONF, DEFAULT_DRAWS, Assessment, Bootstrap
from crabsafe.output.blocks import (
    Block,
    Figure,
    Heading,
    Histogram,
    Paragraph,
    Table,
    View,
    each_view,
)
from crabsafe.output.figures.distribution import distribution_figure
from crabsafe.output.formats.data import warning_keys, weights
from crabsafe.output.numbers import MISSING, both, fixed, number, percent, scales
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, ofl_view, provenance
from crabsafe.output.tables.working import explanation
from crabsafe.units import TONNES_PER_LB

_BARS = 12
_ROWS_AT_ONCE = 100_000


def _summaries(run: Bootstrap) -> dict[str, Any]:
    found = {"mean": run.mean, "sd": run.sd, "cv": run.cv, "quantiles": run.quantiles}
    if run.assessment.distribution.confidential:
        return dict.fromkeys(found, CONF) | {"quantiles": dict.fromkeys(run.quantiles, CONF)}
    return found


def distribution_table(run: Bootstrap) -> Table:
    result, shown = run.assessment, _summaries(run)
    rows = {
        "OFL": result.ofl,
        "Mean": shown["mean"],
        "SD": shown["sd"],
        **{f"{percent(p)} quantile": value for p, value in shown["quantiles"].items()},
        "Maximum ABC": result.max_abc,
        "ABC": result.abc,
    }
    title = f"Distribution of the OFL ({len(run.draws):,} draws, seed {run.seed})"
    note = f"CV {fixed(shown['cv'], 3)}. {result.distribution.description}"
    return summary.weight_table(title, rows, result.ofl)._replace(notes=[note])


def distribution_pictures(run: Bootstrap, title: str = "") -> list[Block]:
    """The histogram and the figure, or why there are none."""
    if run.assessment.distribution.confidential:
        return [Paragraph("The distribution is withheld, as it would reveal confidential catches.")]
    low, high = run.central_range
    if high - low > 1e-12 * high:
        return [_histogram(run), distribution_figure(run, title)]
    if run.sd:
        return [Paragraph(f"The OFL has no spread to show: nearly all draws give {both(high)}.")]
    return [_no_spread(run)]


def _no_spread(run: Bootstrap) -> Paragraph:
    ofl = run.assessment.ofl
    return Paragraph(
        f"The OFL has no spread: all {len(run.draws):,} draws give {both(run.mean, ofl)}."
    )


def _is_constant(run: Bootstrap) -> bool:
    return not (run.sd or run.assessment.distribution.confidential)


def summary_view(result: Assessment, explain: bool = False) -> View:
    """What `crabsafe ofl` shows: the executive summary, which ends with the OFL's spread."""
    view = ofl_view(result, explain)
    if result.ofl is None or not result.distribution.known or result.distribution.confidential:
        return view
    run = bootstrap(result, DEFAULT_DRAWS, result.seed)
    pounds, tonnes = scales(result.ofl)
    ends = (run.quantiles[0.025], run.quantiles[0.975])
    in_pounds, in_tonnes = (f"{' to '.join(x.column(ends))} {x.name}" for x in (pounds, tonnes))
    kind = "Distribution" if result.fit else "Bootstrap"  # a model's draws resample no data
    line = Paragraph(
        f"{kind} of the OFL: SD {both(run.sd, result.ofl)}, CV {fixed(run.cv, 2)}, "
        f"95% interval {in_pounds} ({in_tonnes})."
    )
    return view._replace(blocks=[*view.blocks, line if run.sd else _no_spread(run)])


def bootstraps_view(runs: Sequence[Bootstrap], explain: bool = False) -> View:
    """Several in one table. Their JSON, CSV and figures are those of each."""
    if len(runs) == 1:
        return bootstrap_view(runs[0], explain)
    each = each_view(bootstrap_view, runs)
    results, shown = [run.assessment for run in runs], [_summaries(run) for run in runs]
    names = [":".join(filter(None, (x.stock.id, x.stock.scenario))) for x in results]
    spread = [None if _is_constant(run) else x for run, x in zip(runs, shown, strict=True)]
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
    if constant := [name for name, x in zip(names, spread, strict=True) if not x]:
        notes.append(f"The OFL has no spread in {', '.join(constant)}: every draw gives the same.")
    title = f"Distribution of the OFL ({len(runs[0].draws):,} draws, seed {runs[0].seed})"
    blocks: list[Block] = [Table.of_columns(title, columns, *notes)]
    for result in results if explain else ():
        blocks += [Heading(summary.title(result.stock)), *explanation(result)]
    return each._replace(blocks=[*blocks, *(x for x in each.blocks if isinstance(x, Figure))])


def bootstrap_view(run: Bootstrap, explain: bool = False) -> View:
    result, shown = run.assessment, _summaries(run)
    title = summary.title(result.stock)
    blocks: list[Block] = [
        Heading(title),
        *(
            [_no_spread(run)]
            if _is_constant(run)
            else [distribution_table(run), *distribution_pictures(run, title)]
        ),
        summary.source(result.stock),
        *(explanation(result) if explain else ()),
    ]
    head = {**identity(result.stock), "draws": len(run.draws), "seed": run.seed}
    limits = {"ofl": result.ofl, "max_abc": result.max_abc, "abc": result.abc}
    json = {
        **head,
        **limits,
        **shown,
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
