"""Columns of text cells, and their conversion to seasons, numbers and labels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from math import nan
from typing import Self, TypeVar

import numpy as np

from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.numbers import (
    Decimal,
    bare,
    decimal_marks,
    gap_reason,
    in_range,
    readings,
    tidy,
)
from crabsafe.seasons import parse_season
from crabsafe.series import Floats

T = TypeVar("T")
_MOST_PROBLEMS = 10
_LARGEST_CV = 5.0


def label(cell: str) -> str:
    """A category or an ID, spelled so that 'Male ' equals 'male', and '21.0' equals '21'."""
    text = tidy(cell).casefold()
    value = readings(text).get("point")
    return str(int(value)) if value is not None and value.is_integer() and len(text) < 16 else text


@dataclass(frozen=True)
class Columns:
    """Columns by their role. Each distinct cell is converted once, however long the file."""

    name: str
    headers: dict[str, str]
    cells: dict[str, list[str]]
    lines: list[int]
    decimal: Decimal | None
    delimiter: str | None
    sample: list[str]  # cells from the top of the file, as evidence of its decimal mark

    def __contains__(self, role: str) -> bool:
        return role in self.cells

    def place(self, row: int, role: str | None = None) -> str:
        column = f", column {quote(self.headers[role])}" if role else ""
        return f"{self.name}, {'line' if self.delimiter else 'row'} {self.lines[row]}{column}"

    def subset(self, keep: Sequence[bool]) -> Self:
        cells = {role: list(compress(column, keep)) for role, column in self.cells.items()}
        return replace(self, cells=cells, lines=list(compress(self.lines, keep)))

    def where(self, filters: Mapping[str, Sequence[str]]) -> Self:
        table = self
        for role, values in filters.items():
            labels = table.labels(role)
            present = dict.fromkeys(labels)
            for value in values:
                if label(value) not in present:
                    raise InputError(
                        f"{self.name}: 'where' leaves no row whose {quote(self.headers[role])} is "
                        f"{quote(value)}. {suggest(label(value), present)}"
                    )
            chosen = set(map(label, values))
            table = table.subset([cell in chosen for cell in labels])
        return table

    def convert(self, role: str, parse: Callable[[str], T]) -> list[T]:
        """Parse a column. A ValueError from `parse` is reported at the cell's line."""
        column = self.cells[role]
        parsed, problems = {}, []
        for cell in dict.fromkeys(column):
            try:
                parsed[cell] = parse(cell)
            except ValueError as error:
                problems.append(f"{self.place(column.index(cell), role)}: {error}")
                if len(problems) == _MOST_PROBLEMS:
                    break
        if problems:
            raise InputError(*problems)
        return list(map(parsed.__getitem__, column))

    def labels(self, role: str) -> list[str]:
        return self.convert(role, label)

    def years(self, role: str) -> list[int]:
        return self.convert(role, lambda cell: parse_season(bare(cell)).year)

    def numbers(self, role: str, *, required: bool = False, positive: bool = False) -> Floats:
        """Numbers that are not negative, with NaN for a missing or confidential cell."""
        read = self._reader(role)

        def parse(cell: str) -> float:
            value = read(bare(cell))
            if required and value != value:
                raise ValueError(f"{quote(cell)} gives no value. Fill it in, or remove the row.")
            if positive and value == 0:
                raise ValueError(f"{quote(cell)} must be above zero. Correct it.")
            return value

        return np.array(self.convert(role, parse), dtype=float)

    def cvs(self, role: str) -> Floats:
        read = self._reader(role)

        def parse(cell: str) -> float:
            text = bare(cell)
            if text.endswith("%"):
                return read(text.rstrip("% ")) / 100
            if (cv := read(text)) > _LARGEST_CV:
                raise ValueError(
                    f"a CV of {quote(cell)} looks like a percentage. Write it as {cv / 100:g}."
                )
            return cv

        return np.array(self.convert(role, parse), dtype=float)

    @cached_property
    def _file_marks(self) -> dict[str, str]:
        return decimal_marks(map(bare, dict.fromkeys(self.sample)))

    def _decimal_mark(self, role: str) -> str | None:
        """The spec's word, else the column's proof, else the file's, else the format's rule."""
        if self.decimal:
            return self.decimal
        proofs = decimal_marks(map(bare, dict.fromkeys(self.cells[role])))
        if len(proofs) > 1 and self.delimiter:
            row = list(map(bare, self.cells[role])).index(proofs["comma"])
            raise InputError(
                f"{self.place(row, role)}: {quote(proofs['comma'])} has a decimal comma, but "
                f"{quote(proofs['point'])} in the same column does not. Write them one way."
            )
        for found in (proofs, self._file_marks):
            if len(found) == 1 and (self.delimiter or "comma" not in found):
                return next(iter(found))
        # Where commas separate the cells, the point is the decimal mark.
        return "point" if self.delimiter == "," else None

    def _reader(self, role: str) -> Callable[[str], float]:
        mark = self._decimal_mark(role)

        def read(text: str) -> float:
            if gap_reason(text):
                return nan
            found = readings(text)
            if not found:
                raise ValueError(
                    f"{quote(text)} is not a number. Correct it, leave it blank if it is missing, "
                    "or write 'confidential'."
                )
            if mark and self.delimiter and mark not in found:
                raise ValueError(
                    f"{quote(text)} is not a number with a decimal {mark}. "
                    "Correct it, or change 'decimal' in the spec."
                )
            if mark not in found and len(set(found.values())) > 1:
                raise ValueError(
                    f"{quote(text)} could be {found['point']:g} or {found['comma']:g}, and nothing "
                    "in the file settles it. Add 'decimal: point' or 'decimal: comma' in the spec."
                )
            value = in_range(found.get(mark or "", next(iter(found.values()))), text)
            if value < 0:
                raise ValueError(f"{quote(text)} is negative. Correct it, or leave it blank.")
            return value

        return read
