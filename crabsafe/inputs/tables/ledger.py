"""The record of the rows that crabsafe wrote, which tells them from those typed by hand."""

import csv
import hashlib
import io
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Self

from crabsafe.inputs.files import FEW_VESSELS, Files, exists
from crabsafe.inputs.numbers import parse_number
from crabsafe.inputs.spec.schema.base import Source
from crabsafe.inputs.tables.table import Wanted, read_table
from crabsafe.seasons import parse_season

Cells = Mapping[str, str]  # one row, by header
# A column of a file that `prepare` makes, with the digests of each row and of its settings.
STAMP = "prepared"
_COLUMNS = ("file", "row", "digest")
_DIGITS = 9  # that survive being saved by a spreadsheet


def meaning(header: str, cell: str) -> str:
    """The same for every way of writing one value."""
    with suppress(ValueError):
        if header == "year":
            return str(parse_season(cell.strip()).year)
        return f"{parse_number(cell.strip()) + 0.0:.{_DIGITS}g}"
    return cell.strip()


def is_rounding(one: str, other: str) -> bool:
    """Whether two numbers agree to six digits; or one is the other, rounded to four or more."""
    try:
        longer, shorter = sorted(
            (Decimal(one), Decimal(other)), key=lambda x: x.as_tuple().exponent
        )
        gap, (_, digits, exponent) = abs(longer - shorter), shorter.as_tuple()
        is_rounded = len(digits) >= 4 and 2 * gap <= Decimal(1).scaleb(int(exponent))
        return is_rounded or gap <= abs(longer) / 10**6
    except (ArithmeticError, TypeError, ValueError):
        return False


def digest(cells: Cells) -> str:
    values = {header: cell for header, cell in cells.items() if header not in (STAMP, FEW_VESSELS)}
    filled = sorted((header, meaning(header, x)) for header, x in values.items() if x.strip())
    return hashlib.sha256(repr(filled).encode()).hexdigest()[:12]


def stamp(cells: Cells, settings: str) -> str:
    return f"x{digest(cells)}s{settings}"


def settings_in(given: str) -> str:
    """Of a stamp. Those of an earlier release have none."""
    return given.strip().partition("s")[2]


def is_stamped(cells: Cells) -> bool:
    """Whether the row is as `prepare` wrote it."""
    return cells.get(STAMP, "").strip().partition("s")[0] == f"x{digest(cells)}"


def row_names(rows: Iterable[Cells], keys: Sequence[str]) -> list[str]:
    """By the key columns. With none, as in a table of tags, a row is known by all that it holds."""
    seen: Counter[str] = Counter()
    names = []
    for row in rows:
        name = " ".join(meaning(key, row[key]) for key in keys) or digest(row)
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


@dataclass(frozen=True)
class MadeTable:
    """A table as crabsafe would write it now."""

    headers: Sequence[str]
    rows: Sequence[Cells]
    keys: Sequence[str]  # the headers that tell one row from another

    @classmethod
    def of(cls, text: str, keys: Sequence[str]) -> Self:
        reader = csv.DictReader(io.StringIO(text))
        return cls(reader.fieldnames or (), list(reader), keys)

    @property
    def confidential(self) -> set[int]:
        return {int(row["year"]) for row in self.rows if row.get(FEW_VESSELS)}

    @property
    def by_name(self) -> dict[str, Cells]:
        return dict(zip(row_names(self.rows, self.keys), self.rows, strict=True))


@dataclass
class Ledger:
    """By file and row, a digest of what was last written there."""

    name: str
    files: dict[str, dict[str, str]] = field(default_factory=dict)

    @classmethod
    def read(cls, files: Files, name: str) -> Self:
        ledger = cls(name)
        if any(map(exists, files.candidates(name))):
            wanted = {column: Wanted([column], "file") for column in _COLUMNS}
            cells = read_table(files, Source(file=name), wanted, of_text=True).cells
            for file, row, found in zip(*(cells[column] for column in _COLUMNS), strict=True):
                ledger.files.setdefault(file, {})[row] = found.removeprefix("x")
        return ledger

    def record(self, file: str, table: MadeTable) -> None:
        self.files[file] = {name: digest(row) for name, row in table.by_name.items()}

    def text(self) -> str:
        out = io.StringIO()
        out.write("# crabsafe's record of the rows that it wrote. Keep it, and do not edit it.\n")
        rows = [(f, row, f"x{x}") for f, each in self.files.items() for row, x in each.items()]
        csv.writer(out, lineterminator="\n").writerows([_COLUMNS, *rows])
        return out.getvalue()
