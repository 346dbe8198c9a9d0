"""What changed in a stock's files: the results of `import --into`, and part of `prepare`'s."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from crabsafe.inputs.spec.scenarios import as_text
from crabsafe.inputs.tables.updates import Revision, Update
from crabsafe.output.blocks import Block, Paragraph, Record, Table, View
from crabsafe.seasons import span
from crabsafe.series import CONFIDENTIAL

if TYPE_CHECKING:
    from crabsafe.analyses.folder_settings import Difference
    from crabsafe.analyses.newer_folder import Taken

_WIDEST = 20  # characters of a list of years
_WIDEST_SETTING = 28
_MOST_CELLS = 3  # of one row, in a table. The JSON and the CSV have them all
_MOST_VALUES, _MOST_FILES, _MOST_SETTINGS = 10, 5, 12  # rows, so that an import fits a screen
_EVERY_VALUE = "--format csv lists every value."


def _named(rows: Sequence[str]) -> str:
    """Rows by their years, or by their number if they have none."""
    rows = list(dict.fromkeys(rows))
    years = [row.partition(" ")[0] for row in rows]
    if all(year.isdigit() and len(year) == 4 for year in years):
        if len(text := span(map(int, years))) <= _WIDEST:
            return text
        return f"{len(set(years))} years"
    return rows[0] if len(rows) == 1 and "." in rows[0] else f"{len(rows)} rows"


def _shown(change: Revision, hidden: Collection[int]) -> Revision:
    of_every_year = change.column == "effort"  # a list in the spec
    if change.row.partition(" ")[0] in map(str, hidden) or (hidden and of_every_year):
        return change._replace(old=CONFIDENTIAL, new=change.new and CONFIDENTIAL)
    return change


def _short(cell: str) -> str:
    try:
        return f"{float(cell):.7g}"
    except ValueError:
        return cell


def update_blocks(updates: Sequence[Update], hidden: Collection[int]) -> list[Block]:
    """hidden: the confidential years, whose values are not shown."""
    files, values, notes = [], [], []
    for update in updates:
        changed = [[x.row for x in each] for each in (update.revised, update.removed)]
        kinds = (update.added, *changed, update.kept)
        if any(kinds):
            files.append([update.file, *(_named(rows) if rows else "" for rows in kinds)])
        by_row: dict[str, list[Revision]] = {}
        for change in (*update.revised, *update.removed):
            by_row.setdefault(change.row, []).append(_shown(change, hidden))
        for row, changes in by_row.items():
            cells = [[x.column, _short(x.old), _short(x.new) or "removed"] for x in changes]
            if len(cells) > _MOST_CELLS:
                cells[_MOST_CELLS - 1 :] = [[f"{len(cells) - _MOST_CELLS + 1} more", "", ""]]
                notes = [_EVERY_VALUE]
            values += [[update.file, row, *each] for each in cells]
    headers = ["File", "Added", "Revised", "Removed", "Yours, kept"]
    used = [i for i in range(len(headers)) if any(row[i] for row in files)]
    blocks: list[Block] = []
    if files:
        rows = [[row[i] for i in used] for row in files]
        blocks.append(Table("Rows", [headers[i] for i in used], rows, verbatim=True))
    if values:
        headers = ["File", "Row", "Column", "Was", "Now"]
        blocks.append(Table("Past values that changed", headers, values, notes, verbatim=True))
    return blocks


def update_records(updates: Sequence[Update], hidden: Collection[int]) -> list[Record]:
    records: list[Record] = []
    for update in updates:
        kinds = {
            "added": [Revision(row, "", "", "") for row in update.added],
            "revised": [_shown(change, hidden) for change in update.revised],
            "removed": [_shown(change, hidden) for change in update.removed],
            "kept": [Revision(row, "", "", "") for row in update.kept],
        }
        records += [
            {"change": kind, "file": update.file, **change._asdict()}
            for kind, changes in kinds.items()
            for change in changes
        ]
    return records


def update_json(records: Sequence[Record]) -> dict[str, Any]:
    return {
        kind: [
            {key: x for key, x in record.items() if key != "change" and x}
            for record in records
            if record["change"] == kind
        ]
        for kind in ("added", "revised", "removed", "kept")
    }


def tally(updates: Sequence[Update]) -> str:
    added = sum(len(update.added) for update in updates)
    revised, removed = (
        sum(len({change.row for change in getattr(update, kind)}) for update in updates)
        for kind in ("revised", "removed")
    )
    return f"{added:,} added, {revised:,} revised and {removed:,} removed"


def _size(change: Revision) -> float:
    """As a share of the larger value. A size bin's is too often large to tell much."""
    try:
        old, new = float(change.old), float(change.new)
    except ValueError:
        return 0.0
    return abs(new - old) / (max(abs(old), abs(new)) or 1) * (not change.column[0].isdigit())


def _revisions(updates: Sequence[Update], hidden: Collection[int]) -> list[Block]:
    """Few enough for a screen. Any value of the author's that is replaced is always listed."""
    every = update_blocks(updates, hidden)
    if len(every) < 2 or len(cast(Table, every[1]).rows) <= _MOST_VALUES:
        return every
    largest = {
        update.file: max(shown, key=_size)
        for update in updates
        if (shown := [x for x in update.revised if _shown(x, hidden) == x and _size(x)])
    }
    top = sorted(largest, key=lambda file: -_size(largest[file]))[:_MOST_FILES]
    few = [
        replace(
            update,
            revised=[
                x
                for x in update.revised
                if x.row in update.disputed or (update.file in top and x is largest[update.file])
            ],
            removed=[x for x in update.removed if x.row in update.disputed],
        )
        for update in updates
    ]
    title, notes = "The largest revisions, and any of your own values", [_EVERY_VALUE]
    values = (cast(Table, x) for x in update_blocks(few, hidden)[1:])
    return [every[0], *(x._replace(title=title, notes=notes) for x in values)]


def _settings(
    title: str, headers: list[str], rows: Sequence["Difference"], *notes: str
) -> list[Block]:
    more = len(rows) - _MOST_SETTINGS
    notes += (f"There are {more} more, which --format csv lists.",) if more > 0 else ()
    shown = [
        [x.key, *(as_text(cell, width=_WIDEST_SETTING) for cell in x[1:])]
        for x in rows[:_MOST_SETTINGS]
    ]
    return [Table(title, headers, shown, notes, verbatim=True)] if rows else []


def taken_view(stock: str, taken: "Taken", scenario: str | None, checked: bool) -> View:
    """What needs a decision comes first. checked: whether nothing was written."""
    hidden = taken.confidential
    whose = f"the scenario {scenario} of {stock}" if scenario else stock
    how = "To follow the folder, give --take KEY or --take all."
    kept = _settings(
        "Not taken", ["Key", "The stock keeps", "The folder has"], taken.not_taken, how
    )
    changed = _settings("Settings taken", ["Key", "Was", "Now"], taken.taken)
    rounded = f" Differences of rounding, in {taken.rounded:,} values, are not counted."
    blocks = [
        *kept,
        *changed,
        Paragraph(f"Rows of {whose}: {tally(taken.updates)}.{rounded * bool(taken.rounded)}", True),
        *_revisions(taken.updates, hidden),
        *([Paragraph("Nothing was written, as --check asks.", strong=True)] if checked else []),
    ]
    records = update_records(taken.updates, hidden)
    json = {"stock": stock, **update_json(records)}
    json["not_taken"] = [each._asdict() for each in taken.not_taken]
    json["taken"] = [each._asdict() for each in taken.taken]
    json |= {"scenario": scenario, "rounded": taken.rounded, "written": not checked}
    for kind, settings in (("not taken", taken.not_taken), ("taken", taken.taken)):
        for each in settings:
            change = Revision(row=each.key, column="", old=each.stock, new=each.folder)
            records.append({"change": kind, "file": "", **change._asdict()})
    return View(blocks, json, records)
