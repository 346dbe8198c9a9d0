"""The result of `crabsafe sensitivity`."""

from collections.abc import Sequence

from crabsafe.analyses.sensitivity import Response
from crabsafe.assessment import CONF, Assessment
from crabsafe.output.blocks import Block, Heading, Table, View
from crabsafe.output.figures import review as figures
from crabsafe.output.formats.data import as_record, weights
from crabsafe.output.numbers import MISSING, percent, scales
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance


def sensitivity_view(base: Assessment, responses: Sequence[Response]) -> View:
    blocks: list[Block] = [Heading(summary.title(base.stock)), summary.limits(base)]
    for key in dict.fromkeys(response.key for response in responses):
        rows = [response for response in responses if response.key == key]
        columns = {
            f"{name} ({scale.name})": scale.column(getattr(row, name.lower()) for row in rows)
            for name in (("OFL", "ABC") if any(row.abc for row in rows) else ("OFL",))
            for scale in scales(base.ofl)
        }
        columns["Change in OFL"] = [percent(row.change, 1, signed=True) for row in rows]
        if base.status:
            columns["Level"] = [row.level or MISSING for row in rows]
        notes = [
            f"{row.value}: {text}" for row in rows for text in (row.problem, *row.warnings) if text
        ]
        values = [row.value for row in rows]
        blocks.append(Table.of_columns(key, {"Value": values, **columns}, *notes))
    blocks += [figures.sensitivity(base, responses), summary.source(base.stock)]
    json = {
        **identity(base.stock),
        "ofl": base.ofl,
        "abc": base.abc,
        "runs": [{**as_record(r), "confidential": r.ofl is CONF} for r in responses],
        "provenance": provenance(base.stock, base.seed),
    }
    records = [
        {**identity(base.stock), "key": r.key, "value": r.value, **weights(ofl=r.ofl, abc=r.abc)}
        | {"change": r.change, "level": r.level, "problem": r.problem}
        for r in responses
    ]
    return View(blocks, json, records)
