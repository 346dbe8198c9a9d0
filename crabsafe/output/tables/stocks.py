"""The results of `crabsafe list`, `check` and `advance`."""

from collections.abc import Sequence
from typing import Any

from crabsafe.assessment import Assessment
from crabsafe.inputs.schema.base import AcceptedWarning
from crabsafe.output.blocks import Block, Paragraph, Record, Result, Table
from crabsafe.output.formats.data import as_record
from crabsafe.output.numbers import MISSING


def list_result(stocks: Sequence[Record]) -> Result:
    rows = [
        [s["stock"], s["name"], s["season"], str(s["tier"] or "-"), ", ".join(s["scenarios"])]
        for s in stocks
    ]
    folders = dict.fromkeys(s["folder"] for s in stocks)
    notes = [f"Found in: {', '.join(folders)}"]
    table = Table("", ["Stock", "Name", "Season", "Tier", "Scenarios"], rows, notes)
    return Result([table], stocks, [{**s, "scenarios": " ".join(s["scenarios"])} for s in stocks])


def check_result(
    stock: str, spec: str, scenarios: Sequence[Record], idle: Sequence[AcceptedWarning]
) -> Result:
    """idle: the spec's accepted warnings that did not arise."""
    rows = [
        [s["scenario"] or "base", ", ".join(s["files"]), str(len(s["warnings"]))] for s in scenarios
    ]
    blocks: list[Block] = [
        Paragraph(f"No errors in {spec} or its data.", strong=True),
        Table("", ["Scenario", "Files read", "Warnings"], rows),
        *(
            Paragraph(
                f"The accepted warning {' at '.join(filter(None, (each.name, each.place)))} did "
                "not arise. Remove it, unless it is of a fit or of another command."
            )
            for each in idle
        ),
    ]
    records = [
        {"stock": stock, "scenario": s["scenario"], "warnings": len(s["warnings"])}
        for s in scenarios
    ]
    return Result(blocks, {"stock": stock, "spec": spec, "scenarios": scenarios}, records)


def advance_result(result: Assessment, folder: str, needed: Sequence[Any]) -> Result:
    spec = result.stock.spec
    season, following = spec.season, spec.season.label(spec.season.year + 1)
    rows = [[item.file, item.column or MISSING, item.add] for item in needed]
    notes = [
        f"Add the TAC for {season} to the history, and review the reference years and the buffer."
    ]
    if spec.preliminary:
        notes.append("Take each season out of 'preliminary' once its catch is complete.")
    if spec.published:
        notes.append(f"The printed figures of {season} stay in the old folder.")
    blocks: list[Block] = [
        Paragraph(
            f"Wrote {folder} for {following}, with the limits of {season} in its history.", True
        ),
        *([Table("Data to add", ["File", "Column", "Seasons"], rows)] if rows else []),
        Paragraph(" ".join(notes)),
    ]
    json = {"folder": folder, "season": following, "data_to_add": needed}
    return Result(blocks, json, list(map(as_record, needed)))
