"""Columns of text cells, and their conversion to seasons, numbers and labels."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import compress
from math import nan
from typing import Any, Self, TypeVar
from unicodedata import normalize

import numpy as np

from crabsafe.cautions import Caution, Place, digest_of
from crabsafe.errors import InputError, is_secret, quote
from crabsafe.inputs.numbers import (
    Decimal,
    bare,
    decimal_marks,
    decimals_in,
    gap_reason,
    in_range,
    is_padded_dash,
    readings,
    tidy,
)
from crabsafe.seasons import is_date, parse_season
from crabsafe.series import Floats

T = TypeVar("T")
_MOST_PROBLEMS = 10
_MOST_LISTED = 5  # of the other cells with the same fault
_MOST_BAD_CELLS = 1000
_LARGEST_CV = 5.0


def label(cell: str) -> str:
    """A category or an ID, spelled so that 'Male ' equals 'male', and '21.0' equals '21'."""
    text = normalize("NFC", tidy(cell)).casefold()
    value = readings(text).get("point")
    return str(int(value)) if value is not None and value.is_integer() and len(text) < 16 else text


@lru_cache(1024)
def is_season(cell: str) -> bool:
    try:
        parse_season(bare(cell))
    except ValueError:
        return False
    return True


def is_value(cell: str) -> bool:
    return bool(readings(bare(cell).rstrip("%"))) or is_season(cell)


def likewise(places: Sequence[str]) -> str:
    """A sentence that gives the other places with the same fault, if there are any."""
    more = ", and further on" if len(places) > _MOST_LISTED else ""
    return f" Likewise at {', '.join(places[:_MOST_LISTED])}{more}." if places else ""


@dataclass(frozen=True, eq=False, repr=False)
class Columns:
    """Columns by their role. Each distinct cell is converted once, however long the file."""

    name: Place
    headers: dict[str, str]
    cells: dict[str, list[str]]
    lines: list[int]
    decimal: Decimal | None
    delimiter: str | None
    row_word: str
    sample: list[str]  # cells of the other columns that are read as numbers
    warnings: list[Caution]
    origins: Sequence[Place] = ()  # of a table made from another file: each row's place there
    found_years: Any = None  # of each row, where they come from its date or from another file

    def __contains__(self, role: str) -> bool:
        return role in self.cells

    def place(self, row: int, role: str | None = None) -> Place:
        if self.origins:
            return self.origins[self.lines[row] - 2]  # its first row is line 2
        cell = f"column {quote(self.headers[role])}" if role else ""
        return self.name.changed(line=self.lines[row], row_word=self.row_word, cell=cell)

    def refuse(self, rows: Iterable[int], role: str | None, message: str) -> None:
        """One error, at the first of the rows, if there are any."""
        if found := list(rows):
            others = [f"{self.row_word} {self.lines[row]}" for row in found[1:7]]
            raise InputError(f"{self.place(found[0], role)}: {message}{likewise(others)}")

    def warn(
        self, name: str, rows: Iterable[int], role: str | None, finding: str, advice: str = ""
    ) -> None:
        """One warning, at the first of the rows. To accept it is to accept those rows alone."""
        if not (found := list(rows)):
            return
        years, once_undated = self._years_at(found), False
        if "year" not in self and years:
            once_undated = max(years) < self.found_years.max()
        if len(years) > 1:
            advice = (
                f"{advice} The last is on {self.row_word} {self.place(found[-1]).line}.".strip()
            )
        columns = [self.cells[role]] if role else self.cells.values()
        caution = Caution(
            name,
            finding,
            where=self.place(found[0], role).changed(others=len(found) - 1),
            years=years,
            advice=advice,
            value=digest_of(finding, *(sorted(cells[row] for row in found) for cells in columns)),
            once_undated=bool(once_undated),
        )
        self.warnings.append(caution)

    def _years_at(self, rows: list[int]) -> set[int]:
        if "year" in self:
            cells = {self.cells["year"][row] for row in rows}
            return {parse_season(bare(cell)).year for cell in cells if is_season(cell)}
        return set() if self.found_years is None else set(self.found_years[rows].tolist())

    def dated(self, years: Any) -> Self:
        """With each row's year, for its warnings."""
        return replace(self, found_years=np.asarray(years))

    def warn_of_file(
        self, name: str, finding: str, years: Iterable[int] = (), advice: str = ""
    ) -> None:
        self.warnings.append(Caution(name, finding, where=self.name, years=years, advice=advice))

    def rows_with(self, role: str, test: Callable[[str], object]) -> list[int]:
        chosen = {cell for cell in set(self.cells[role]) if test(cell)}
        return [i for i, cell in enumerate(self.cells[role]) if cell in chosen] if chosen else []

    def subset(self, keep: Sequence[bool]) -> Self:
        cells = {role: list(compress(column, keep)) for role, column in self.cells.items()}
        years = None if self.found_years is None else self.found_years[np.array(keep, bool)]
        return replace(self, cells=cells, lines=list(compress(self.lines, keep)), found_years=years)

    def convert(self, role: str, parse: Callable[[str], T]) -> list[T]:
        """Parse a column. Each kind of ValueError from `parse` is reported once, at its lines."""
        column = self.cells[role]
        parsed, errors = {}, {}
        for cell in dict.fromkeys(column):
            try:
                parsed[cell] = parse(cell)
            except ValueError as error:
                errors[cell] = str(error)
                if len(errors) == _MOST_BAD_CELLS:
                    break
        if errors:
            raise InputError(*self._problems(role, errors)[:_MOST_PROBLEMS])
        return list(map(parsed.__getitem__, column))

    def _problems(self, role: str, errors: dict[str, str]) -> list[str]:
        """errors: by cell. Those that differ only in what they quote are of one kind."""
        column, rows = self.cells[role], dict[str, list[int]]()
        kinds = {cell: re.sub(r"'.*?'(?!\w)|[\d.]+", "", error) for cell, error in errors.items()}
        for row in self.rows_with(role, errors.__contains__):
            rows.setdefault(kinds[column[row]], []).append(row)
        return [
            f"{self.place(first, role)}: {errors[column[first]]}"
            + likewise(
                [f"{self.row_word} {self.lines[i]} ({quote(column[i], 20)})" for i in rest[:9]]
            )
            for first, *rest in rows.values()
        ]

    def labels(self, role: str) -> list[str]:
        return self.convert(role, label)

    def years(self, role: str) -> list[int]:
        try:
            years = self.convert(role, lambda cell: parse_season(bare(cell)).year)
        except InputError as error:
            if any(is_season(cell) or is_date(bare(cell)) for cell in set(self.cells[role])):
                raise
            raise InputError(
                f"{error.problems[0]} If another column holds the year, name it with "
                "'year_column' (in a file of records, 'columns.year')."
            ) from None
        self._warn_of_footnotes(role)
        return years

    def numbers(
        self, role: str, *, required: bool = False, positive: bool = False, signed: bool = False
    ) -> Floats:
        """Numbers, not negative unless `signed`, with NaN for a missing or confidential cell."""
        read = self.reader(role)

        def parse(cell: str) -> float:
            value = read(bare(cell))
            if value < 0 and not signed:
                raise ValueError(
                    f"{quote(cell)} is negative. Correct it. If it is a code for a missing value, "
                    f"leave those rows out with 'where: {{{self.headers[role]}: {{min: 0}}}}'."
                )
            if required and value != value:
                raise ValueError(
                    f"{quote(cell)} gives no value. Fill it in, or leave the row out with 'where'."
                )
            if positive and value == 0:
                raise ValueError(f"{quote(cell)} must be above zero. Correct it.")
            return value

        self.warn(
            "dash-for-zero",
            self.rows_with(role, is_padded_dash),
            role,
            "a dash with spaces around it is how Excel's Accounting and Comma styles write zero, "
            "but a dash is read as missing.",
            advice="Write 0 if there was none, or else leave it blank.",
        )
        values = np.array(self.convert(role, parse), dtype=float)
        self._warn_of_footnotes(role)
        return values

    def decimals(self, role: str) -> list[int | None]:
        """To how many decimals each cell is written, or None if it holds no number."""
        usual = self._decimal_mark(role)

        def of(cell: str) -> int | None:
            if not (marks := list(readings(bare(cell)))):
                return None
            return decimals_in(bare(cell), usual if usual in marks else marks[0])

        return self.convert(role, of)

    def cvs(self, role: str, if_too_large: str, in_percent: bool = False) -> Floats:
        read = self.reader(role)

        def parse(cell: str) -> float:
            text = bare(cell)
            percent = in_percent or text.endswith("%")
            cv = read(text.rstrip("% ")) / 100 if percent else read(text)
            if cv < 0:
                raise ValueError(f"{quote(cell)} is negative. Correct it, or leave it blank.")
            if cv > _LARGEST_CV and not percent:
                raise ValueError(
                    f"{quote(cell)} is too large for a CV. {if_too_large.format(cv / 100)}"
                )
            return cv

        values = np.array(self.convert(role, parse), dtype=float)
        self._warn_of_footnotes(role)
        return values

    def _warn_of_footnotes(self, role: str) -> None:
        # The cell is not quoted, since its value may be confidential.
        self.warn(
            "footnote",
            self.rows_with(role, lambda cell: bare(cell) != tidy(cell).replace("−", "-")),
            role,
            "a footnote mark or superscript is not read.",
            advice="If it means that the season is not complete, name the season under "
            "'preliminary'.",
        )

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
        if not self.delimiter:  # a workbook's own numbers show no mark, so only its text counts
            return None if "comma" in proofs | self._file_marks else "point"
        if len(proofs) == 1:
            return next(iter(proofs))
        if len(self._file_marks) == 1:
            return next(iter(self._file_marks))
        # Where commas separate the cells, the point is the decimal mark.
        return "point" if self.delimiter == "," else None

    def reader(self, role: str) -> Callable[[str], float]:
        """From a bare cell of this column to its number, or NaN."""
        mark = self._decimal_mark(role)
        if self.row_word == "row" and mark and not self.decimal:
            self.warn(
                "number-as-text",
                self.rows_with(role, lambda cell: len(set(readings(bare(cell)).values())) > 1),
                role,
                "a number stored as text is read with a decimal point, and commas between "
                "thousands.",
                advice="Confirm that with 'decimal: point', or give 'decimal: comma'.",
            )

        def read(text: str) -> float:
            if gap_reason(text):
                return nan
            found = readings(text)
            if not found and text.startswith("="):
                raise ValueError(
                    f"{quote(text)} is not a number, but a formula that was never calculated. "
                    "Open the file in Excel, and save it again."
                )
            if not found:
                raise ValueError(
                    f"{quote(text)} is not a number. Correct it: write 0 if there was none, leave "
                    "it blank if it is not known, or write 'confidential'."
                )
            if mark and self.delimiter and mark not in found:
                raise ValueError(
                    f"{quote(text)} is not a number with a decimal {mark}. "
                    "Correct it, or change 'decimal' in the spec."
                )
            if mark not in found and len(set(found.values())) > 1:
                either = f"be {found['point']:g} or {found['comma']:g}"
                raise ValueError(
                    f"{quote(text)} could {'be read two ways' if is_secret(text) else either}, and "
                    "no column that is read settles it. Add 'decimal: point' or 'decimal: comma' "
                    "in the spec."
                )
            return in_range(found.get(mark or "", next(iter(found.values()))), text)

        return read
