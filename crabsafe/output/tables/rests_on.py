"""The result of `crabsafe sensitivity --rows`."""

from collections.abc import Sequence
from pathlib import PureWindowsPath

from crabsafe.analyses.rests_on import EXACT_ROWS, RowInfluence
from crabsafe.assessment import CONF, Assessment
from crabsafe.output.blocks import Block, Paragraph, Table, View
from crabsafe.output.figures import review as figures
from crabsafe.output.formats.data import as_record, weights
from crabsafe.output.numbers import MISSING, number, percent, scales
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity
from crabsafe.output.tables.sensitivity import changes_json


def largest(rows: Sequence[RowInfluence]) -> list[RowInfluence]:
    return [row for row in rows if row.ofl is not CONF][:EXACT_ROWS]


def _table(base: Assessment, rows: Sequence[RowInfluence]) -> Table:
    shown, tonnes = largest(rows), scales(base.ofl)[1]
    changes = [
        x.ofl / base.ofl - 1 if base.ofl and isinstance(x.ofl, float) else None for x in shown
    ]
    columns = {
        "File, line and column": [_place(row) for row in shown],
        "Year": [str(row.year or MISSING) for row in shown],
        "Value": [number(row.value, 4) for row in shown],
        "Expected": [number(row.expected) for row in shown],
        f"OFL ({tonnes.name})": tonnes.column(row.ofl for row in shown),
        "Change": [percent(change, 1, signed=True) for change in changes],
    }
    notes = [
        "The OFL is that with the expected value in the number's place, and all else the same. "
        "Values are in their file's own unit."
    ]
    if any(row.value is None for row in shown):
        notes.append("A sample of sizes has no value, and its OFL is that without it.")
    if any(row.ofl is CONF for row in rows):
        notes.append("Rows that could give a confidential value away are left out.")
    if len(rows) > len(shown):
        notes.append(f"JSON and CSV have all {len(rows):,} rows.")
    return Table.of_columns("What the OFL rests on", columns, *notes)._replace(verbatim=True)


def _place(row: RowInfluence) -> str:
    parts = (row.part, PureWindowsPath(row.file or "").name, row.line, row.column)
    return ", ".join(str(part) for part in parts if part)


def rests_on_view(base: Assessment, rows: Sequence[RowInfluence]) -> View:
    blocks: list[Block] = [summary.heading(base.stock), summary.limits(base)]
    if largest(rows):
        blocks += [_table(base, rows), figures.rests_on(base, largest(rows))]
    else:
        blocks.append(Paragraph("No row that can be shown moves the OFL."))
    json = changes_json(base, "rows", rows)
    records = [
        identity(base.stock)
        | {name: x for name, x in as_record(row).items() if name != "ofl"}
        | weights(ofl=row.ofl)
        for row in rows
    ]
    return View([*blocks, summary.source(base.stock)], json, records)
