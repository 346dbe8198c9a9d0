"""The result of `crabsafe compare`."""

from crabsafe.analyses.compare import BridgeStep, Comparison, status_of
from crabsafe.assessment import CONF
from crabsafe.inputs.spec.scenarios import as_text
from crabsafe.output.blocks import Block, Heading, Paragraph, Table, View
from crabsafe.output.figures import review as figures
from crabsafe.output.formats.data import as_record, weights
from crabsafe.output.numbers import MISSING, both, percent, scales, working, working_unit
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.units import Weight

_MOST_DATA_ROWS = 100


def bridge_blocks(comparison: Comparison) -> list[Block]:
    """For a chapter: the steps of the OFL, without the lists of settings and data."""
    first = summary.title(comparison.first.stock)
    second = summary.title(comparison.second.stock)
    return [
        Paragraph(f"A is {first}, and B is {second}."),
        _verdict(comparison),
        *_bridge(comparison),
    ]


def _end(comparison: Comparison) -> BridgeStep:
    """B's limits and status, with the whole change."""
    first, second = comparison.first, comparison.second
    label = "B, and the whole change"
    if comparison.withheld:
        return BridgeStep(label, ofl=CONF, change=CONF, abc=CONF, mmb=CONF, bmsy=CONF)
    assert first.ofl is not None and second.ofl is not None
    return BridgeStep(
        label, second.ofl, Weight(second.ofl - first.ofl), second.abc, *status_of(second)
    )


def _start(comparison: Comparison) -> BridgeStep:
    first = comparison.first
    return BridgeStep("A", first.ofl, None, first.abc, *status_of(first))


def _verdict(comparison: Comparison) -> Paragraph:
    before, end = comparison.first.ofl, _end(comparison)
    if not isinstance(end.change, float):
        text = "B's limits are withheld: beside A's, they would reveal a confidential catch."
        return Paragraph(text, strong=True)
    moves = "stays at"
    if end.change:
        share = f", or {percent(abs(end.change) / before)}" if before else ""
        moves = f"{'rises' if end.change > 0 else 'falls'} by {both(abs(end.change))}{share}, to"
    return Paragraph(f"From A to B the OFL {moves} {both(end.ofl)}.", strong=True)


def _settings(comparison: Comparison) -> Block:
    rows = [
        [".".join(each.key), as_text(each.old, MISSING, 150), as_text(each.new, MISSING, 150)]
        for each in comparison.settings
    ]
    return Table("Settings", ["Key", "A", "B"], rows) if rows else Paragraph("No setting differs.")


def _data(comparison: Comparison) -> Block:
    unit = working_unit(comparison.second)
    label = comparison.second.stock.spec.season.label
    changes = sorted(comparison.data, key=lambda d: (d.what == "CV", d.kind == "added"))
    rows = [
        [
            d.series,
            label(d.year) if d.year else MISSING,
            f"{d.part or d.what} {d.kind}",
            working(d.old, unit),
            working(d.new, unit),
        ]
        for d in changes[:_MOST_DATA_ROWS]
    ]
    if not rows:
        return Paragraph("No shared data differ.")
    more = [f"The JSON has {len(changes) - len(rows)} more."] if len(rows) < len(changes) else []
    return Table(
        f"Data (weights in {unit.name})", ["Series", "Season", "Change", "A", "B"], rows, more
    )


def _bridge(comparison: Comparison) -> list[Block]:
    steps = [_start(comparison), *comparison.bridge, _end(comparison)]
    ends = (steps[0].ofl, steps[-1].ofl)
    blocks: list[Block] = []
    for scale in scales(max(ofl for ofl in ends if isinstance(ofl, float))):
        columns = {
            "Step": [step.label for step in steps],
            "OFL": scale.column(step.ofl for step in steps),
            "Change": scale.column(step.change for step in steps),
            "ABC": scale.column(step.abc for step in steps),
        }
        if comparison.first.status or comparison.second.status:
            columns["MMB"] = scale.column(step.mmb for step in steps)
            columns["B_MSY"] = scale.column(step.bmsy for step in steps)
        blocks.append(Table.of_columns(f"Bridge ({scale.name})", columns))
    note = "Each step includes those above it, so its size depends on their order."
    if comparison.second.status:
        note += " MMB is that projected for the step's season."
    return [
        *blocks,
        Paragraph(note),
        *([] if comparison.withheld else [figures.bridge(comparison)]),
    ]


def compare_view(comparison: Comparison) -> View:
    first, second, bridge = comparison.first, comparison.second, comparison.bridge
    start, end = _start(comparison), _end(comparison)
    blocks: list[Block] = [
        Heading("Comparison"),
        *(
            Paragraph(f"{side}: {summary.title(r.stock)}. {summary.source(r.stock).text}")
            for side, r in (("A", first), ("B", second))
        ),
        _verdict(comparison),
        _settings(comparison),
        _data(comparison),
        *_bridge(comparison),
    ]
    settings = [{"key": ".".join(s.key), "old": s.old, "new": s.new} for s in comparison.settings]
    json = {
        **{
            side: {
                **identity(result.stock),
                "ofl": step.ofl,
                "abc": step.abc,
                "mmb": step.mmb,
                "bmsy": step.bmsy,
                "provenance": provenance(result.stock, result.seed),
            }
            for side, result, step in (("a", first, start), ("b", second, end))
        },
        "change": end.change,
        "confidential": comparison.withheld,
        "settings": settings,
        "data": [{**as_record(d), "confidential": CONF in (d.old, d.new)} for d in comparison.data],
        "bridge": bridge,
    }
    records = [
        {"step": s.label, **weights(ofl=s.ofl, change=s.change, abc=s.abc, mmb=s.mmb, bmsy=s.bmsy)}
        for s in (start, *bridge)
    ]
    return View(blocks, json, records)
