"""The result of `crabsafe sensitivity`."""

from collections.abc import Sequence
from typing import Any

from crabsafe.analyses.sensitivity import Response, Variant, response_of
from crabsafe.assessment import CONF, Assessment
from crabsafe.output.blocks import Block, Paragraph, Table, View
from crabsafe.output.figures import review as figures
from crabsafe.output.formats.data import as_record, weights
from crabsafe.output.numbers import MISSING, both, fixed, percent, scales, yes_no
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance


def _table(base: Assessment, key: str, rows: Sequence[Response], notes: Sequence[str]) -> Table:
    pounds, tonnes = scales(base.ofl)
    columns = {"Value": [row.value for row in rows]}
    for name in ("OFL", "ABC") if any(row.abc for row in rows) else ("OFL",):
        # With the status beside it, the ABC in both units would split the table.
        for scale in [tonnes] if base.status and name == "ABC" else [pounds, tonnes]:
            columns[f"{name} ({scale.name})"] = scale.column(getattr(x, name.lower()) for x in rows)
    columns["Change in OFL"] = [percent(row.change, 1, signed=True) for row in rows]
    if base.status:
        columns |= {
            "B_MSY (t)": scales(base.status.bmsy)[1].column(row.bmsy for row in rows),
            "MMB / B_MSY": [fixed(row.ratio, 2 if base.status.ratio >= 0.1 else 3) for row in rows],
            "Level": [row.level or MISSING for row in rows],
            "Overfished": [yes_no(row.overfished) for row in rows],
        }
    told = [f"{row.value}: {text}" for row in rows for text in (row.problem, *row.warnings) if text]
    return Table.of_columns(key, columns, *told, *notes)


def changes_json(base: Assessment, key: str, changes: Sequence[Any]) -> dict[str, Any]:
    """The limits as they are, and under `key` each change with its own OFL."""
    return {
        **identity(base.stock),
        "ofl": base.ofl,
        "abc": base.abc,
        key: [{**as_record(each), "confidential": each.ofl is CONF} for each in changes],
        "provenance": provenance(base.stock, base.seed),
    }


def sensitivity_view(base: Assessment, responses: Sequence[Response]) -> View:
    blocks: list[Block] = [summary.heading(base.stock), summary.limits(base)]
    if status := base.status:
        found = {True: "overfished", False: "not overfished", None: "not judged"}[status.overfished]
        text = f"B_MSY is {both(status.bmsy, base.ofl)} and MMB / B_MSY is {fixed(status.ratio, 2)}"
        blocks.append(Paragraph(f"{text}: level {status.level}, {found}."))
    unchanged, idle = response_of(base, base, Variant("", "", {})), []
    for key in dict.fromkeys(response.key for response in responses):
        rows = [response for response in responses if response.key == key]
        same = ", ".join(row.value for row in rows if row.same_as(unchanged))
        if moved := [row for row in rows if not row.same_as(unchanged)]:
            blocks.append(_table(base, key, moved, [f"No change: {same}."] if same else []))
        else:
            idle.append(f"{key} ({same})")
    if idle:
        blocks.append(Paragraph(f"No change: {'; '.join(idle)}."))
    blocks += [figures.sensitivity(base, responses), summary.source(base.stock)]
    records = [
        {**identity(base.stock), "key": r.key, "value": r.value, **weights(ofl=r.ofl, abc=r.abc)}
        | {"change": r.change, "level": r.level, "problem": r.problem}
        | {**weights(bmsy=r.bmsy), "ratio": r.ratio, "overfished": r.overfished}
        for r in responses
    ]
    return View(blocks, changes_json(base, "runs", responses), records)
