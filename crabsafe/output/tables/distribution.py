"""The result of `crabsafe bootstrap`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from crabsafe.assessment import CONF, Bootstrap
from crabsafe.output.blocks import Block, Heading, Histogram, Paragraph, Table, View
from crabsafe.output.figures.distribution import distribution_figure
from crabsafe.output.formats.data import warning_keys, weights
from crabsafe.output.numbers import both, fixed, number, percent, scales
from crabsafe.output.tables import summary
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
    how_many = "nearly all" if run.sd else f"all {len(run.draws):,}"
    return [Paragraph(f"The OFL has no spread to show: {how_many} draws give {both(high)}.")]


def bootstrap_view(run: Bootstrap, explain: bool = False) -> View:
    result, shown = run.assessment, _summaries(run)
    blocks: list[Block] = [
        Heading(summary.title(result.stock)),
        distribution_table(run),
        *distribution_pictures(run, summary.title(result.stock)),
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
