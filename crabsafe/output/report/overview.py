"""The Council's overview of several stocks."""

from collections.abc import Sequence

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Heading, Paragraph, Table
from crabsafe.output.numbers import MISSING, yes_no
from crabsafe.output.report.chapter import provenance
from crabsafe.output.report.labels import relabelled, relabeller
from crabsafe.output.report.model import with_guides
from crabsafe.output.report.models import models_side_by_side
from crabsafe.output.tables.ofl import side_by_side


def names_of(results: Sequence[Assessment]) -> list[str]:
    """Numbered, where two would be the same."""
    stocks = [result.stock for result in results]
    names = [" ".join(filter(None, (stock.id, stock.scenario))) for stock in stocks]
    return [f"{name} ({i})" if names.count(name) > 1 else name for i, name in enumerate(names, 1)]


def overview(results: Sequence[Assessment], preferred: int | None = None) -> list[Block]:
    names = names_of(results)
    models = {name: result for name, result in zip(names, results, strict=True) if result.fit}
    compared: list[Block] = []
    if len(models) > 1:
        blocks = models_side_by_side(models, None if preferred is None else names[preferred])
        compared = [
            Heading("Models compared", 2),
            *relabelled(with_guides(blocks), relabeller(models.values())),
        ]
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
        *compared,
        *cautions,
        *provenance(results, {}),
    ]
