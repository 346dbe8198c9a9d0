"""The Council's overview of several stocks."""

from collections.abc import Sequence

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Heading, Paragraph, Table
from crabsafe.output.numbers import MISSING, yes_no
from crabsafe.output.report.chapter import provenance
from crabsafe.output.tables.ofl import side_by_side


def overview(results: Sequence[Assessment]) -> list[Block]:
    names = [" ".join(filter(None, (r.stock.id, r.stock.scenario))) for r in results]
    rows = []
    for name, result in zip(names, results, strict=True):
        judged = [row for row in result.performance if row.overfishing is not None][-1:]
        label = result.stock.spec.season.label
        overfishing = [f"{yes_no(row.overfishing)}, in {label(row.year)}" for row in judged]
        overfished = yes_no(result.status.overfished if result.status else None)
        rows.append([name, result.stock.spec.name, overfished, *(overfishing or [MISSING])])
    note = "A dash is unknown or does not apply. Overfishing is for the last season judged."
    cautions: list[Block] = [
        Paragraph(f"{name}: {text}")
        for name, result in zip(names, results, strict=True)
        for text in dict.fromkeys([*result.notes, *result.warnings])
    ]
    cautions[:0] = [Heading("Notes and warnings", 2)] if cautions else []
    return [
        Heading("Overview of stock status and catch limits"),
        Table("Stocks", ["Stock", "Name", "Overfished", "Overfishing"], rows, [note]),
        *side_by_side(results, "Stock", names),
        *cautions,
        *provenance(results, {}),
    ]
