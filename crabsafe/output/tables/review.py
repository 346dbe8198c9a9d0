"""The results of `crabsafe verify`, `compare` and `sensitivity`."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from crabsafe.assessment import CONF, Assessment
from crabsafe.inputs.scenarios import as_text
from crabsafe.inputs.schema.values import Figure
from crabsafe.output.blocks import Block, Heading, Paragraph, Result, Table
from crabsafe.output.figures import review as figures
from crabsafe.output.formats.data import as_record, weights
from crabsafe.output.numbers import (
    MISSING,
    both,
    by_column,
    fixed,
    number,
    percent,
    scales,
    working,
    working_unit,
)
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.review.compare import Comparison
from crabsafe.review.sensitivity import Response
from crabsafe.review.verify import AGREES, DIFFERS, EXPLAINED, Verdict
from crabsafe.stock import Stock
from crabsafe.units import Weight

_MOST_DATA_ROWS = 100


def _as_printed(value: float, form: Figure) -> str:
    if form.text.endswith("%"):
        return percent(value, max(0, form.decimals - 2))
    text = fixed(value / (form.unit.size if form.unit else 1), max(0, form.decimals))
    return f"{text} {form.unit.name}" if form.unit else text


def verify_result(stock: Stock[Any], verdicts: Sequence[Verdict]) -> Result:
    rows, records = [], []
    notes: dict[str, int] = {}
    for verdict in verdicts:
        figure, outcome = verdict.figure, verdict.outcome
        label = (figure.label or figure.quantity) + (
            f" ({figure.scenario})" if figure.scenario else ""
        )
        mark = outcome.upper() if outcome == DIFFERS else outcome
        reasons = [] if verdict.units_agree else ["The printed lb and tonnes do not convert."]
        if outcome == EXPLAINED:
            reasons.append(figure.difference or "")
        elif outcome == DIFFERS and figure.expected:
            reasons.append(f"The spec explains a computed {figure.expected.text}, not this value.")
        if reasons:
            mark += f" ({notes.setdefault(' '.join(reasons), len(notes) + 1)})"
        for i, (form, matches) in enumerate(zip(figure.printed, verdict.matches, strict=True)):
            rows.append(
                [
                    "" if i else label,
                    form.text,
                    _as_printed(verdict.computed, form),
                    AGREES if matches else mark,
                ]
            )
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
    blocks: list[Block] = [Heading(summary.title(stock))]
    blocks += (
        [
            Table(
                "",
                ["Figure", "Printed", "Computed", "Result"],
                rows,
                [f"({i}) {text}" for text, i in notes.items()],
            )
        ]
        if rows
        else []
    )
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
    return Result(
        blocks, {"stock": stock.id, "passed": not count[DIFFERS], "figures": records}, flat
    )


def compare_result(comparison: Comparison) -> Result:
    first, second, bridge = comparison.first, comparison.second, comparison.bridge
    assert first.ofl is not None and second.ofl is not None
    change, unit = Weight(second.ofl - first.ofl), working_unit(second)
    share = f", or {percent(abs(change) / first.ofl)}" if first.ofl else ""
    moves = (
        f"{'rises' if change > 0 else 'falls'} by {both(abs(change))}{share}, to"
        if change
        else "stays at"
    )
    blocks: list[Block] = [
        Heading("Comparison"),
        *(
            Paragraph(f"{side}: {summary.title(r.stock)}. {summary.source(r.stock).text}")
            for side, r in (("A", first), ("B", second))
        ),
        Paragraph(f"From A to B the OFL {moves} {both(second.ofl)}.", strong=True),
    ]
    settings = [{"key": ".".join(s.key), "old": s.old, "new": s.new} for s in comparison.settings]
    rows = [[s["key"], *(as_text(s[x], MISSING, 150) for x in ("old", "new"))] for s in settings]
    blocks.append(
        Table("Settings", ["Key", "A", "B"], rows) if rows else Paragraph("No setting differs.")
    )
    label, shown = (
        second.stock.spec.season.label,
        sorted(comparison.data, key=lambda d: d.what == "CV")[:_MOST_DATA_ROWS],
    )
    rows = [
        [
            d.series,
            label(d.year) if d.year else MISSING,
            f"{d.what} {d.kind}",
            working(d.old, unit),
            working(d.new, unit),
        ]
        for d in shown
    ]
    more = (
        [f"The JSON has {len(comparison.data) - len(shown)} more."]
        if len(shown) < len(comparison.data)
        else []
    )
    headers = ["Series", "Season", "Change", "A", "B"]
    blocks.append(
        Table(f"Data (weights in {unit.name})", headers, rows, more)
        if rows
        else Paragraph("No shared data differ.")
    )
    labels = ["A", *(span.label for span in bridge), "B, and the whole change"]
    for scale in scales(max(first.ofl, second.ofl)):
        columns = (
            scale.column([first.ofl, *(span.ofl for span in bridge), second.ofl]),
            scale.column([None, *(span.change for span in bridge), change]),
            scale.column([first.abc, *(span.abc for span in bridge), second.abc]),
        )
        blocks.append(
            Table(
                f"Bridge ({scale.name})",
                ["Step", "OFL", "Change", "ABC"],
                by_column(labels, *columns),
            )
        )
    blocks += [
        Paragraph("Each step includes those above it, so its size depends on their order."),
        figures.bridge(comparison),
    ]
    json = {
        **{
            side: {
                **identity(r.stock),
                "ofl": r.ofl,
                "abc": r.abc,
                "provenance": provenance(r.stock, r.seed),
            }
            for side, r in (("a", first), ("b", second))
        },
        "change": change,
        "settings": settings,
        "data": [{**as_record(d), "confidential": CONF in (d.old, d.new)} for d in comparison.data],
        "bridge": bridge,
    }
    records = [{"step": "A", **weights(ofl=first.ofl, change=None, abc=first.abc)}]
    records += [{"step": s.label, **weights(ofl=s.ofl, change=s.change, abc=s.abc)} for s in bridge]
    return Result(blocks, json, records)


def sensitivity_result(base: Assessment, responses: Sequence[Response]) -> Result:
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
            columns["Level"] = [row.level or number(None) for row in rows]
        notes = [
            f"{row.value}: {text}" for row in rows for text in (row.problem, *row.warnings) if text
        ]
        blocks.append(
            Table(
                key,
                ["Value", *columns],
                by_column((row.value for row in rows), *columns.values()),
                notes,
            )
        )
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
    return Result(blocks, json, records)
