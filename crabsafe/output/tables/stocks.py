"""The results of `crabsafe list`, `check` and `advance`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from crabsafe.analyses.check import Checked
from crabsafe.assessment import Adopted, Assessment
from crabsafe.inputs.spec.scenarios import as_text
from crabsafe.output.blocks import Block, Heading, Paragraph, Record, Table, View
from crabsafe.output.formats.data import as_record, warning_keys
from crabsafe.output.numbers import MISSING, both
from crabsafe.periods import Motion

if TYPE_CHECKING:
    from crabsafe.analyses.advance import NextSeason


def list_view(stocks: Sequence[Record]) -> View:
    rows = [
        [s["stock"], s["name"], s["season"], str(s["tier"] or "-"), ", ".join(s["scenarios"])]
        for s in stocks
    ]
    folders = dict.fromkeys(s["folder"] for s in stocks)
    notes = [f"Found in: {', '.join(folders)}"]
    table = Table("", ["Stock", "Name", "Season", "Tier", "Scenarios"], rows, notes)
    return View([table], stocks, [{**s, "scenarios": " ".join(s["scenarios"])} for s in stocks])


def folder_view(folder: str, names: Sequence[str]) -> View:
    table = Table(f"Written to {folder}", ["File"], [[name] for name in names], verbatim=True)
    return View([table], {"folder": folder, "files": names}, [{"file": name} for name in names])


def check_view(stock: str, spec: str, found: Checked, headed: bool = False) -> View:
    """headed: whether it is one of several."""
    scenarios: list[Record] = [
        {"scenario": each.scenario, "files": each.files, **warning_keys(each.warnings)}
        for each in found.scenarios
    ]
    rows = [
        [s["scenario"] or "base", ", ".join(s["files"]), str(len(s["warnings"]))] for s in scenarios
    ]
    blocks: list[Block] = [
        *([Heading(stock, stock=stock)] if headed else []),
        Paragraph(f"No errors in {spec} or its data.", strong=True),
        Table("", ["Scenario", "Files read", "Warnings"], rows),
        *(
            Paragraph(
                f"The accepted warning {' at '.join(filter(None, (each.name, each.place)))} did "
                "not arise. Remove it, unless it is of a fit or of another command."
            )
            for each in found.idle
        ),
    ]
    records = [
        {"stock": stock, "scenario": s["scenario"], "warnings": len(s["warnings"])}
        for s in scenarios
    ]
    return View(blocks, {"stock": stock, "spec": spec, "scenarios": scenarios}, records)


def advance_view(result: Assessment, folder: str, found: "NextSeason") -> View:
    spec = result.stock.spec
    season, following = spec.season, spec.season.label(spec.season.year + 1)
    years = [
        {"key": x.key, "old": as_text(x.old), "new": as_text(x.new), "motion": x.motion.value}
        for x in found.ranges
    ]
    moved = [[x["key"], x["old"], x["new"]] for x in years if x["motion"] != Motion.STAYS.value]
    kept = [[x["key"], x["old"]] for x in years if x["motion"] == Motion.STAYS.value]
    recorded = [
        [label, ", ".join(f"{key} {value}" for key, value in row.items() if isinstance(value, str))]
        for label, row in found.recorded.items()
    ]
    rows = [[item.file, item.column or MISSING, item.add] for item in found.needed]
    kept_limits = result.adopted or Adopted(None, None)
    adopted = [
        [name, both(legal), both(computed)]
        for name, legal, computed in (
            ("OFL", kept_limits.ofl, result.ofl),
            ("ABC", kept_limits.abc, result.abc),
        )
        if legal is not None and result.is_computed
    ]
    tables = (
        Table(f"Kept as adopted for {season}", ["", "Adopted", "Computed"], adopted),
        Table("Recorded in the history", ["Season", "Values"], [x for x in recorded if x[1]]),
        Table("Years that moved on", ["Key", "Was", "Is now"], moved),
        Table("Years that stay", ["Key", "Years"], kept),
        Table("Data to add", ["File", "Column or key", "Seasons"], rows),
    )

    notes = []
    if result.performance[-1].tac is None and not spec.history.series.keys() & {"tac", "ghl"}:
        notes.append(
            f"Add the TAC for {season} to the history{', or to each part' * bool(result.parts)}."
        )
    if found.limits_stand:
        notes.append(f"The adopted limits stand for {following}.")
    elif not result.is_computed:
        notes.append(f"The limits run out. Add those that are adopted for {following}.")
    if result.is_computed:
        notes.append(f"Review {', '.join(['the years above', *found.to_review])} and the buffer.")
    if spec.preliminary:
        notes.append("Take each season out of 'preliminary' once its catch is complete.")
    if spec.published:
        notes.append(f"The printed figures of {season} stay in the old folder.")
    if spec.prepare or any(part.spec.prepare for part in result.stock.parts.values()):
        notes.append(f"Add the new records, and run 'crabsafe prepare {folder}'.")
    notes.append(f"Then run: crabsafe check {folder} --strict")
    blocks: list[Block] = [
        Paragraph(f"Wrote {folder} for {following}.", strong=True),
        *(table for table in tables if table.rows),
        Paragraph(" ".join(notes)),
    ]
    json = {
        "folder": folder,
        "season": following,
        "recorded": found.recorded,
        "adopted": result.adopted,
        "years": years,
        "data_to_add": found.needed,
        "to_review": found.to_review,
    }
    return View(blocks, json, list(map(as_record, found.needed)))
