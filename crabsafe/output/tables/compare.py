"""The result of `crabsafe compare`."""

from crabsafe.analyses.compare import BridgeStep, Comparison, status_of
from crabsafe.assessment import CONF, Value
from crabsafe.inputs.spec.scenarios import as_text
from crabsafe.output.blocks import Block, Heading, Paragraph, Table, View
from crabsafe.output.figures import review as figures
from crabsafe.output.formats.data import as_record, weights
from crabsafe.output.numbers import (
    MISSING,
    both,
    percent,
    scales,
    working,
    working_unit,
)
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.units import Weight

_MOST_DATA_ROWS = 100


def bridge_blocks(comparison: Comparison) -> list[Block]:
    """For a chapter: the steps of the OFL, without the lists of settings and data."""
    sides = (summary.title(each.stock) for each in (comparison.first, comparison.second))
    verdict, *rest = compare_view(comparison).blocks[3:]
    first = next(
        i for i, x in enumerate(rest) if isinstance(x, Table) and x.title.startswith("Bridge")
    )
    return [Paragraph("A is {}, and B is {}.".format(*sides)), verdict, *rest[first:]]


def compare_view(comparison: Comparison) -> View:
    first, second, bridge = comparison.first, comparison.second, comparison.bridge
    assert first.ofl is not None and second.ofl is not None
    moved, unit = Weight(second.ofl - first.ofl), working_unit(second)
    share = f", or {percent(abs(moved) / first.ofl)}" if first.ofl else ""
    moves = (
        f"{'rises' if moved > 0 else 'falls'} by {both(abs(moved))}{share}, to"
        if moved
        else "stays at"
    )
    verdict = f"From A to B the OFL {moves} {both(second.ofl)}."
    last: tuple[Value, ...] = (second.ofl, moved, second.abc)
    if comparison.withheld:
        verdict = "B's limits are withheld: beside A's, they would reveal a confidential catch."
        last = (CONF, CONF, CONF)
    ofl, change, abc = last
    start, end = status_of(first), (CONF, CONF) if comparison.withheld else status_of(second)
    blocks: list[Block] = [
        Heading("Comparison"),
        *(
            Paragraph(f"{side}: {summary.title(r.stock)}. {summary.source(r.stock).text}")
            for side, r in (("A", first), ("B", second))
        ),
        Paragraph(verdict, strong=True),
    ]
    settings = [{"key": ".".join(s.key), "old": s.old, "new": s.new} for s in comparison.settings]
    rows = [[s["key"], *(as_text(s[x], MISSING, 150) for x in ("old", "new"))] for s in settings]
    blocks.append(
        Table("Settings", ["Key", "A", "B"], rows) if rows else Paragraph("No setting differs.")
    )
    label, shown = (
        second.stock.spec.season.label,
        sorted(comparison.data, key=lambda d: (d.what == "CV", d.kind == "added"))[
            :_MOST_DATA_ROWS
        ],
    )
    rows = [
        [
            d.series,
            label(d.year) if d.year else MISSING,
            f"{d.part or d.what} {d.kind}",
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
    for scale in scales(max(first.ofl, ofl if isinstance(ofl, float) else 0.0)):
        columns = {
            "Step": labels,
            "OFL": scale.column([first.ofl, *(span.ofl for span in bridge), ofl]),
            "Change": scale.column([None, *(span.change for span in bridge), change]),
            "ABC": scale.column([first.abc, *(span.abc for span in bridge), abc]),
        }
        if first.status or second.status:
            statuses = [start, *((span.mmb, span.bmsy) for span in bridge), end]
            columns["MMB"] = scale.column(mmb for mmb, _ in statuses)
            columns["B_MSY"] = scale.column(bmsy for _, bmsy in statuses)
        blocks.append(Table.of_columns(f"Bridge ({scale.name})", columns))
    blocks += [
        Paragraph(
            "Each step includes those above it, so its size depends on their order."
            + (" MMB is that projected for the step's season." if second.status else "")
        ),
        *([] if comparison.withheld else [figures.bridge(comparison)]),
    ]
    json = {
        **{
            side: {
                **identity(r.stock),
                "ofl": limits[0],
                "abc": limits[1],
                "mmb": limits[2],
                "bmsy": limits[3],
                "provenance": provenance(r.stock, r.seed),
            }
            for side, r, limits in (
                ("a", first, (first.ofl, first.abc, *start)),
                ("b", second, (ofl, abc, *end)),
            )
        },
        "change": change,
        "confidential": comparison.withheld,
        "settings": settings,
        "data": [{**as_record(d), "confidential": CONF in (d.old, d.new)} for d in comparison.data],
        "bridge": bridge,
    }
    records = [
        {"step": s.label, **weights(ofl=s.ofl, change=s.change, abc=s.abc, mmb=s.mmb, bmsy=s.bmsy)}
        for s in (BridgeStep("A", first.ofl, None, first.abc, *start), *bridge)
    ]
    return View(blocks, json, records)
