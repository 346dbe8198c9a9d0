"""The results of `crabsafe list` and `crabsafe check`."""

from collections.abc import Sequence

from crabsafe.output.blocks import Block, Paragraph, Record, Result, Table


def list_result(stocks: Sequence[Record]) -> Result:
    rows = [
        [s["stock"], s["name"], s["season"], str(s["tier"] or "-"), ", ".join(s["scenarios"])]
        for s in stocks
    ]
    folders = dict.fromkeys(s["folder"] for s in stocks)
    notes = [f"Found in: {', '.join(folders)}"]
    table = Table("", ["Stock", "Name", "Season", "Tier", "Scenarios"], rows, notes)
    return Result([table], stocks, [{**s, "scenarios": " ".join(s["scenarios"])} for s in stocks])


def check_result(stock: str, spec: str, scenarios: Sequence[Record]) -> Result:
    rows = [
        [s["scenario"] or "base", ", ".join(s["files"]), str(len(s["warnings"]))] for s in scenarios
    ]
    blocks: list[Block] = [
        Paragraph(f"No errors in {spec} or its data.", strong=True),
        Table("", ["Scenario", "Files read", "Warnings"], rows),
    ]
    records = [
        {"stock": stock, "scenario": s["scenario"], "warnings": len(s["warnings"])}
        for s in scenarios
    ]
    return Result(blocks, {"stock": stock, "spec": spec, "scenarios": scenarios}, records)
