"""The result of `crabsafe export`."""

from typing import TYPE_CHECKING

from crabsafe.output.blocks import Block, Paragraph, Table, View
from crabsafe.output.formats.data import weights
from crabsafe.output.numbers import MISSING, fixed
from crabsafe.units import parse_unit

if TYPE_CHECKING:
    from crabsafe.analyses.export import Export


def export_view(folder: str, found: "Export") -> View:
    unit = parse_unit(found.weight_unit)
    both = {"crabsafe": found.ours, "Expected of GMACS": found.theirs}
    rows = [["Objective", *(fixed(each.objective, 4) for each in both.values())]]
    for label, key in (("B_MSY", "bmsy"), ("OFL", "ofl")):
        values = (getattr(each, key) for each in both.values())
        cells = (MISSING if value is None else f"{value / unit.size:,.7g}" for value in values)
        rows.append([f"{label} ({unit.name})", *cells])
    notes = [f"At {found.parameters}, which are in gmacs.pin."]
    if found.imposed:
        notes.append(f"GMACS has its own way in {', '.join(found.imposed)}.")
    blocks: list[Block] = [
        Paragraph(f"Wrote {', '.join(found.files)} to {folder}.", strong=True),
        Table(f"For GMACS {found.version}", ["", *both], rows, notes),
        Paragraph(f"To confirm them, {found.how_to_confirm}"),
    ]
    json = {
        "folder": folder,
        "files": list(found.files),
        "gmacs_version": found.version,
        "crabsafe": found.ours._asdict(),
        "gmacs": found.theirs._asdict(),
        "imposed": found.imposed,
    }
    records = [
        {"program": name, "objective": each.objective, **weights(bmsy=each.bmsy, ofl=each.ofl)}
        for name, each in (("crabsafe", found.ours), ("gmacs", found.theirs))
    ]
    return View(blocks, json, records)
