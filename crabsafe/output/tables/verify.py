"""The result of `crabsafe verify`."""

from collections import Counter
from collections.abc import Sequence

from crabsafe.analyses.verify import AGREES, DIFFERS, EXPLAINED, NOT_REPRODUCED, Verdict
from crabsafe.inputs.spec.schema.values import WrittenNumber
from crabsafe.output.blocks import Block, Paragraph, Table, View
from crabsafe.output.formats.data import weights
from crabsafe.output.numbers import MISSING, fixed, percent
from crabsafe.output.tables import summary
from crabsafe.stock import AnyStock
from crabsafe.units import Weight


def _as_printed(value: float | None, form: WrittenNumber) -> str:
    if value is None:
        return MISSING
    if form.text.endswith("%"):
        return percent(value, max(0, form.decimals - 2))
    text = fixed(value / (form.unit.size if form.unit else 1), max(0, form.decimals))
    return f"{text} {form.unit.name}" if form.unit else text


def verify_view(stock: AnyStock, verdicts: Sequence[Verdict]) -> View:
    rows, records = [], []
    notes: dict[str, int] = {}
    for verdict in verdicts:
        figure, outcome = verdict.figure, verdict.outcome
        label = figure.label or figure.quantity or ""
        if figure.scenario:
            label += f" ({figure.scenario})"
        mark = outcome.upper() if outcome == DIFFERS else outcome
        reasons = [] if verdict.units_agree else ["The printed lb and tonnes do not convert."]
        if outcome in (EXPLAINED, NOT_REPRODUCED):
            reasons.append(figure.difference or figure.not_reproduced or "")
        elif outcome == DIFFERS and figure.expected:
            reasons.append(f"The spec explains a computed {figure.expected.text}, not this value.")
        if reasons:
            mark += f" ({notes.setdefault(' '.join(reasons), len(notes) + 1)})"
        for i, (form, matches) in enumerate(zip(figure.printed, verdict.matches, strict=True)):
            computed = _as_printed(verdict.computed, form)
            rows.append(["" if i else label, form.text, computed, AGREES if matches else mark])
        records.append(
            {
                "quantity": figure.quantity,
                "label": figure.label,
                "scenario": figure.scenario,
                "printed": [form.text for form in figure.printed],
                "computed": verdict.computed,
                "units_agree": verdict.units_agree,
                "outcome": outcome,
                "reason": " ".join(reasons) or None,
            }
        )
    count = Counter(verdict.outcome for verdict in verdicts)
    total = f"{count[AGREES]} agree, {count[EXPLAINED]} explained, {count[DIFFERS]} unexplained."
    if count[NOT_REPRODUCED]:
        total += f" Not reproduced: {count[NOT_REPRODUCED]} more."
    blocks: list[Block] = [summary.heading(stock)]
    if rows:
        numbered = [f"({i}) {text}" for text, i in notes.items()]
        blocks.append(Table("", ["Figure", "Printed", "Computed", "Result"], rows, numbered))
    blocks += [
        Paragraph(total if rows else "The spec lists no published figures.", strong=True),
        summary.source(stock),
    ]
    flat = [
        {"stock": stock.id, **record, "printed": "; ".join(record["printed"])}  # type: ignore[arg-type]
        | {"computed": None if isinstance(v.computed, Weight) else v.computed}
        | weights(computed=v.computed if isinstance(v.computed, Weight) else None)
        for record, v in zip(records, verdicts, strict=True)
    ]
    json = {"stock": stock.id, "passed": not count[DIFFERS], "figures": records}
    return View(blocks, json | {"not_reproduced": count[NOT_REPRODUCED]}, flat)
