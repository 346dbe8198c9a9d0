"""What changed in a stock's files: the results of `import --into`, and part of `prepare`'s."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

from crabsafe.inputs.tables.updates import Revision, Update
from crabsafe.output.blocks import Block, Paragraph, Record, Table, View
from crabsafe.seasons import span
from crabsafe.series import CONFIDENTIAL

if TYPE_CHECKING:
    from crabsafe.analyses.newer_folder import Taken

_WIDEST = 20  # characters of a list of years
_MOST_CELLS = 3  # of one row, in a table. The JSON and the CSV have them all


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
                notes = ["--format csv lists every value."]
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


def taken_view(stock: str, taken: "Taken", hidden: Collection[int]) -> View:
    blocks = [
        Paragraph(f"Rows of {stock}: {tally(taken.updates)}.", strong=True),
        *update_blocks(taken.updates, hidden),
    ]
    if taken.not_taken:
        note = "Only data are taken. To follow the folder in one of these, change the spec."
        headers = ["Key", "The stock keeps", "The folder has"]
        rows = list(map(list, taken.not_taken))
        blocks.append(Table("Not taken", headers, rows, [note], verbatim=True))
    records = update_records(taken.updates, hidden)
    json = {"stock": stock, **update_json(records)}
    json["not_taken"] = [each._asdict() for each in taken.not_taken]
    for each in taken.not_taken:
        change = Revision(row=each.key, column="", old=each.stock, new=each.folder)
        records.append({"change": "not taken", "file": "", **change._asdict()})
    return View(blocks, json, records)
