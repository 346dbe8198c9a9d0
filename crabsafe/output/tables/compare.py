"""The result of `crabsafe compare`."""

from crabsafe.assessment import CONF
from crabsafe.inputs.scenarios import as_text
from crabsafe.output.blocks import Block, Heading, Paragraph, Result, Table
from crabsafe.output.figures import review as figures
from crabsafe.output.formats.data import as_record, weights
from crabsafe.output.numbers import (
    MISSING,
    both,
    by_column,
    percent,
    scales,
    working,
    working_unit,
)
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.review.compare import Comparison
from crabsafe.units import Weight

_MOST_DATA_ROWS = 100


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
