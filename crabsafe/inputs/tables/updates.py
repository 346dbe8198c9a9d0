"""Bringing a CSV file up to date, with every line that is the author's left as it is."""

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from crabsafe import limits
from crabsafe.errors import InputError
from crabsafe.inputs.files import FEW_VESSELS, Files, decode, exists
from crabsafe.inputs.numbers import tidy
from crabsafe.inputs.spec.schema.base import Source
from crabsafe.inputs.tables import ledger
from crabsafe.inputs.tables.ledger import STAMP, Cells, MadeTable, digest, meaning, row_names
from crabsafe.inputs.tables.privacy import is_mark
from crabsafe.inputs.tables.table import YEAR_NAMES, Wanted, read_table

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


class Revision(NamedTuple):
    row: str
    column: str
    old: str
    new: str


@dataclass
class Update:
    """Rows are named by their keys, which is mostly their year."""

    file: str
    added: list[str] = field(default_factory=list)
    revised: list[Revision] = field(default_factory=list)
    removed: list[Revision] = field(default_factory=list)  # with each value that the row had
    kept: list[str] = field(default_factory=list)  # the author's, with no new value against them
    disputed: list[str] = field(default_factory=list)  # the author's, where there is a new value
    places: dict[str, str] = field(default_factory=dict)  # of those
    orphaned: list[str] = field(default_factory=list)  # ours, and no longer made, but kept
    content: bytes | None = None  # if it changes


class _Text:
    """A CSV file by its lines, of which only those that are set or removed change."""

    def __init__(self, files: Files, name: str, made: MadeTable) -> None:
        path, content = files.read(name, limits.DATA_FILE_BYTES)
        wanted = {
            header: Wanted(
                YEAR_NAMES if header == "year" else [header], "file", i == 0 or header in made.keys
            )
            for i, header in enumerate(made.headers)
        }
        table = read_table(files, Source(file=name), wanted)
        self.lines: list[str] = _LINE.findall(decode(content, path, []))
        self.mark = "\ufeff" * content.startswith(b"\xef\xbb\xbf")
        self.end = "\r\n" if b"\r\n" in content else "\n"
        self.delimiter = table.delimiter or ""
        names = set(table.headers.values())
        above = range(table.lines[0] - 1) if self.delimiter in (",", ";", "\t") else ()
        found = [i for i in above if names <= set(map(tidy, self._cells(i)))]
        if not found or any(line.count('"') % 2 for line in self.lines):
            raise InputError(f"{path} can't be updated line by line. Save it as a plain CSV file.")
        self.header, given = found[0], list(map(tidy, self._cells(found[0])))
        self.columns = {role: given.index(header) for role, header in table.headers.items()}
        self.width = len(given)
        cells = [cell for role in self.columns for cell in table.cells[role]]
        self.commas = self.delimiter != "," and any(re.fullmatch(r"-?\d+,\d+", x) for x in cells)
        rows = [
            {role: self._plain(table.cells[role][i]) for role in self.columns}
            for i in range(len(table.lines))
        ]
        names_of_rows = row_names(rows, made.keys)
        self.rows = dict(zip(names_of_rows, rows, strict=True))
        self.at = {name: line - 1 for name, line in zip(names_of_rows, table.lines, strict=True)}
        self.places = {name: table.place(i) for i, name in enumerate(names_of_rows)}
        self.new: dict[int, list[str]] = {}  # by the line that they follow
        self.lines = [line if line[-1] in "\r\n" else line + self.end for line in self.lines]
        absent = [header for header in made.headers if header not in self.columns]
        if any(header[0].isdigit() for header in absent):
            raise InputError(
                f"{path} has other size bins than its new rows, whose first is "
                f"{next(x for x in made.headers if x[0].isdigit())}. Make the bins agree, or see "
                "'first_midpoint'."
            )
        for header in absent:
            self._add_column(header)

    def _plain(self, cell: str) -> str:
        return cell.replace(",", ".") if self.commas else cell

    def _cells(self, line: int) -> list[str]:
        return next(csv.reader([self.lines[line]], delimiter=self.delimiter), [])

    def _line(self, cells: list[str], values: Cells) -> str:
        cells = cells + [""] * (self.width - len(cells))
        for header, value in values.items():
            cells[self.columns[header]] = value.replace(".", ",") if self.commas else value
        out = io.StringIO()
        csv.writer(out, delimiter=self.delimiter, lineterminator=self.end).writerow(cells)
        return out.getvalue()

    def _add_column(self, header: str) -> None:
        self.columns[header], self.width = self.width, self.width + 1
        self.lines[self.header] = self._line([*self._cells(self.header), header], {})
        for name in self.rows:
            self.set(name, {})

    def set(self, name: str, values: Cells) -> None:
        self.lines[self.at[name]] = self._line(self._cells(self.at[name]), values)

    def revise(self, name: str, new: Cells) -> list[Revision]:
        old = self.rows[name]
        changed = {x: new[x] for x in new if meaning(x, new[x]) != meaning(x, old.get(x, ""))}
        changed.pop(FEW_VESSELS, None)  # a mark is never taken off
        self.set(name, changed)
        return [Revision(name, x, old.get(x, ""), new[x]) for x in changed if x != STAMP]

    def add(self, name: str, values: Cells, by_key: bool) -> None:
        earlier = (line for other, line in self.at.items() if other < name or not by_key)
        self.new.setdefault(max(earlier, default=self.header), []).append(self._line([], values))

    def remove(self, name: str) -> None:
        self.lines[self.at[name]] = ""

    def content(self) -> bytes:
        lines = (x for i, line in enumerate(self.lines) for x in (line, *self.new.get(i, ())))
        return (self.mark + "".join(lines)).encode()


def _new_file(name: str, made: MadeTable) -> Update:
    out = io.StringIO()
    writer = csv.DictWriter(out, made.headers, lineterminator="\n")
    writer.writeheader()
    writer.writerows(made.rows)
    return Update(name, added=list(made.by_name), content=out.getvalue().encode())


def update_table(
    files: Files, name: str, made: MadeTable, written: Mapping[str, str], overwrite: bool
) -> Update:
    """written: the digest of each row as crabsafe last wrote it.

    overwrite: whether a new value replaces one of the author's.
    """
    update, rows = Update(name), made.by_name
    if not any(map(exists, files.candidates(name))):
        return _new_file(name, made)
    text = _Text(files, name, made)
    for key in {**text.rows, **rows}:
        old, new, last = text.rows.get(key), rows.get(key), written.get(key)
        have, want = (None if each is None else digest(each) for each in (old, new))
        if have == want:
            continue
        if have != last and want == last:
            update.kept.append(key)
            continue
        if have != last:
            update.disputed.append(key)
            update.places[key] = text.places.get(key, str(files.find(name)))
            if not overwrite:
                continue
        if old is None and new is not None:
            text.add(key, new, bool(made.keys))
            update.added.append(key)
        elif old is not None and new is None:
            text.remove(key)
            update.removed += [Revision(key, x, old[x], "") for x in old if x not in made.keys]
        elif old is not None and new is not None:
            update.revised += text.revise(key, new)
    if update.added or update.revised or update.removed:
        update.content = text.content()
    return update


def update_stamped(files: Files, name: str, made: MadeTable, settings: str, usual: str) -> Update:
    """For a file that keeps its own record, in a column. A row that was typed is never replaced.

    settings: their digest. usual: that of a row which records none.
    """
    stamped = [{**row, STAMP: ledger.stamp(row, settings)} for row in made.rows]
    made = MadeTable([*made.headers, STAMP], stamped, made.keys)
    if not any(map(exists, files.candidates(name))):
        return _new_file(name, made)
    text, update, rows, marked = _Text(files, name, made), Update(name), made.by_name, False
    for key, new in rows.items():
        if (old := text.rows.get(key)) is None:
            text.add(key, new, by_key=True)
            update.added.append(key)
            continue
        if new.get(FEW_VESSELS) and not is_mark(old.get(FEW_VESSELS, "")):
            text.set(key, {FEW_VESSELS: new[FEW_VESSELS]})
            marked = True
        if digest(old) == digest(new):
            given = old.get(STAMP, "").strip()
            if given and (ledger.settings_in(given) or usual) != settings:
                text.set(key, {STAMP: new[STAMP]})
                marked = True
            continue
        blank = digest(old) == digest({each: old[each] for each in made.keys})
        if blank or ledger.is_stamped(old):
            update.revised += text.revise(key, new)
        else:
            update.kept.append(key)
            update.disputed.append(key)
            update.places[key] = text.places[key]
    ours = [key for key, old in text.rows.items() if ledger.is_stamped(old)]
    update.orphaned = [key for key in ours if key not in rows]
    if update.added or update.revised or marked:
        update.content = text.content()
    return update


def refuse_disputes(updates: list[Update], source: str) -> None:
    """source: what has the new values."""
    problems = [
        f"{update.places[update.disputed[0]]}: {_rows(update.disputed)} not as crabsafe last wrote "
        f"{'it' if len(update.disputed) == 1 else 'them'}, and {source} other values."
        for update in updates
        if update.disputed
    ]
    if problems:
        error = InputError(*problems)
        error.add_note("Nothing was written. To replace your values, give --overwrite.")
        raise error


def _rows(names: list[str]) -> str:
    if len(names) == 1:
        return f"the row of {names[0]} is"
    more = f" and {len(names) - 6} more" if len(names) > 6 else ""
    return f"the rows of {', '.join(names[:6])}{more} are"
