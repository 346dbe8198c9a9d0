"""GMACS's files are streams of values, with # for comments and nothing to mark a field."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby
from math import inf, isfinite
from pathlib import Path
from typing import NoReturn, TypeVar

from crabsafe import limits
from crabsafe.cautions import Caution, Place
from crabsafe.errors import InputError, quote
from crabsafe.gmacs.version import FIRST

T = TypeVar("T")
L = TypeVar("L")
Code = TypeVar("Code", bound=IntEnum)
END = 9999
_EXCEL_ERROR = re.compile(r"(?<!\S)#(?:DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!)")
# Any line but a blank one or a comment. A file may have millions of those.
_LINE = re.compile(r"^[^\S\n]*+(?:[^#\s]|#[A-Z]+[!/?]).*", re.MULTILINE)
_SAVED_AS_CSV = re.compile(r"^[^#\n]*+(?<=,,)$", re.MULTILINE)  # Excel pads each row
_GROUPED = re.compile(r'"-?\d{1,3}(?:,\d{3})+(?:\.\d+)?"')


class Misread(InputError):
    """What was found does not fit this layout, and may fit another."""

    def __init__(self, message: str, reached: int) -> None:
        super().__init__(message)
        self.reached = reached


class Older(Misread):
    """What was found is as the versions before 2.20.14 had it."""

    def __init__(self, place: str, sign: str, reached: int = 0) -> None:
        super().__init__(
            f"{place}: {sign}. The oldest GMACS that crabsafe reads is 2.20.{FIRST}, and these "
            "files seem older. Bring them up to that version or a later one.",
            reached,
        )


class Unsupported(InputError):
    """An option of GMACS that crabsafe does not have."""

    def __init__(self, place: str, option: str) -> None:
        super().__init__(
            f"{place}: crabsafe does not implement {option}. Choose another option, or run this "
            "model in GMACS."
        )
        self.option = option


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Those that may hold values, by number, without what Excel adds as it saves them."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "")
    number, at, is_csv = 1, 0, ",,\n" in text and _SAVED_AS_CSV.search(text)
    for match in _LINE.finditer(text):
        number, at = number + text.count("\n", at, match.start()), match.start()
        line = _GROUPED.sub(lambda found: found[0].replace(",", ""), match[0])
        yield number, (line.replace(",", " ") if is_csv else line).replace('"', "")


@dataclass(frozen=True)
class Transcript:
    """Every value of a file as it was written, whether or not a spec has a place for it."""

    path: Path
    words: tuple[str, ...]
    meanings: tuple[str, ...]  # of each word, up to the file's closing mark
    lines: tuple[int, ...]

    def text(self) -> str:
        """The file again, with what each line starts with as its comment."""
        rows = []
        for _, run in groupby(range(len(self.words)), self.lines.__getitem__):
            positions = list(run)
            known = positions[0] < len(self.meanings)
            meaning = self.meanings[positions[0]] if known else "not read"
            rows.append(f"{' '.join(self.words[i] for i in positions)}  # {meaning}\n")
        return "".join(rows)


class Tokens:
    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.words: list[str] = []
        self.lines: list[int] = []
        self.widths: dict[int, int] = {}  # how many values each line has
        self.error_cells: dict[int, str] = {}  # Excel's, by line. Each starts a comment
        for count, (number, line) in enumerate(_lines(text)):
            values = line.partition("#")[0]
            words = values.split(maxsplit=limits.GMACS_VALUES)
            if max(count, len(self.words) + len(words)) > limits.GMACS_VALUES:
                raise InputError(
                    f"{path} is over the limit of {limits.GMACS_VALUES:,} values. Check that it "
                    "is the right file."
                )
            if error := _EXCEL_ERROR.match(line, len(values)):
                self.error_cells[number] = error[0]
            self.words += words
            self.lines += [number] * len(words)
            self.widths[number] = len(words)
        self.rewind()

    def rewind(self) -> None:
        self.at, self.suspect = 0, ""
        self.meanings: list[str] = []
        self.miscount: tuple[str, int] = ("", -1)  # and the last value that it can be blamed for
        self.warnings: list[Caution] = []

    def transcript(self) -> Transcript:
        return Transcript(self.path, tuple(self.words), tuple(self.meanings), tuple(self.lines))

    def place(self, at: int | None = None) -> Place:
        """By default, of the value last read."""
        at = min(max(self.at - 1 if at is None else at, 0), len(self.lines) - 1)
        return Place(self.path, self.lines[at] if self.lines else 1)

    def fail(self, expected: str, at: int | None = None) -> NoReturn:
        at = self.at - 1 if at is None else at
        cut = [line for line in self.error_cells if line <= max(self.lines[: at + 1], default=0)]
        if cut and not self.widths[cut[-1]]:
            raise Misread(self._error_cell(cut[-1], "this line is not read"), at)
        if at <= self.miscount[1]:
            raise Misread(self.miscount[0], at)
        if cut and not self.suspect:
            self.suspect = self._error_cell(cut[-1], "the rest of this line is not read")
        found = quote(self.words[at]) if at < len(self.words) else "the end of the file"
        problem = f"{self.place(at)}: expected {expected}, and found {found}."
        advice = "Correct it, or look just above for a value too many or too few."
        raise Misread(
            f"{self.suspect} Then, at {problem}" if self.suspect else f"{problem} {advice}", at
        )

    def _error_cell(self, line: int, effect: str) -> str:
        return (
            f"{self.path}, line {line}: {effect}, because Excel's {quote(self.error_cells[line])} "
            "starts a comment. Give those cells values, or remove the row and lower its count."
        )

    def table(self, rows: int, width: int, what: str, counted_at: int, then: int = 0) -> None:
        """Note a table whose lines are not as many as its count says, as when a year is added.

        counted_at: the position of that count. then: the width of a table that follows directly.
        """
        at, found = self.at, 0
        while at < len(self.lines) and self.widths[self.lines[at]] == width:
            at, found = at + width, found + 1
        after = self.widths[self.lines[at]] if at < len(self.lines) else 0
        # A line of nearly the right length is a faulty row, and not the table's end.
        ends = after in (then, 0) or 2 * after < width or self.words[at][0].isalpha()
        if found and found != rows and ends and self.at > self.miscount[1]:
            message = (
                f"{self.place(counted_at)}: this gives {rows} rows of {what} in all, and {found} "
                f"follow, on lines {self.lines[self.at]} to {self.lines[at - 1]}. Correct the "
                "count, or add or remove a row."
            )
            self.miscount = (message, at + 3 * width)

    def word(self, what: str) -> str:
        if self.at >= len(self.words):
            self.fail(what, self.at)
        self.at += 1
        self.meanings.append(what)
        return self.words[self.at - 1]

    def choice(self, what: str, words: Mapping[str, T]) -> T:
        if (word := self.word(what).lower()) not in words:
            self.fail(f"{what} ({', '.join(words)})")
        return words[word]

    def number(self, what: str, low: float = -inf, high: float = inf) -> float:
        try:
            value = float(self.word(what).replace("_", "?"))
        except ValueError:
            self.fail(f"a number, {what}")
        if not (isfinite(value) and low <= value <= high):
            if high < inf:
                self.fail(f"{what}, from {low:g} to {high:g}")
            self.fail(f"{what}, at least {low:g}" if low > -inf else what)
        return value

    def whole(self, what: str, low: float = -1e6, high: float = 1e6) -> int:
        if (value := self.number(what, low, high)) != int(value):
            self.fail(f"a whole number, {what}")
        return int(value)

    def code(self, what: str, codes: Collection[int]) -> int:
        if (value := self.whole(what)) not in codes:
            self.fail(f"{what} ({', '.join(map(str, codes))})")
        return value

    def named(self, what: str, codes: type[Code]) -> Code:
        return codes(self.code(what, [int(code) for code in codes]))

    def expect(self, count: int, what: str) -> None:
        """Note a row whose line has another length: it is the likely cause of a later failure."""
        at, lines = self.at, self.lines
        if count < 2 or at >= len(lines):
            return
        found, first = self.widths[lines[at]], not at or lines[at - 1] != lines[at]
        if first and found < count and lines[at] in self.error_cells:
            effect = f"this line has {found} of its {count} values"
            raise Misread(self._error_cell(lines[at], effect), at + found)
        if first and found == count:
            self.suspect = "" if count > 2 else self.suspect
        elif first and found > 1 and found % count and (count % found or count < 2 * found):
            self.suspect = (
                f"{self.place(at)}: expected {count} values, {what}, and this line has {found}. "
                "Add or remove what differs."
            )
        if (
            first
            and found < count
            and at + count < len(lines)
            and lines[at + count] == lines[at + count - 1]
        ):
            finding = (
                f"this line has {found} values where {count} are read, {what}. The rest come from "
                "the next line, as in GMACS."
            )
            advice = "Check that this is meant."
            self.warnings = self.warnings or [
                Caution("gmacs-reading", finding, where=self.place(at), advice=advice)
            ]

    def row(self, count: int, what: str, low: float = -inf, high: float = inf) -> list[float]:
        self.expect(count, what)
        return [self.number(what, low, high) for _ in range(count)]

    def wholes(self, count: int, what: str, low: float = -1e6, high: float = 1e6) -> list[int]:
        self.expect(count, what)
        return [self.whole(what, low, high) for _ in range(count)]

    def count(self, what: str) -> int:
        """Of things to come, which can't be more than the values that are left."""
        return self.whole(what, 0, len(self.words) - self.at)

    def end(self, mark: int = END) -> None:
        if self.number(f"the closing {mark}") != mark:
            self.fail(f"the closing {mark}")


def first_layout(tokens: Tokens, layouts: Iterable[L], read: Callable[[Tokens, L], T]) -> T:
    """The file in the first layout that fits; or the error of the one that fits for longest."""
    errors: list[tuple[int, InputError]] = []
    for layout in layouts:
        tokens.rewind()
        try:
            return read(tokens, layout)
        except Misread as error:
            errors.append((error.reached, error))
        except Unsupported as error:
            errors.append((tokens.at, error))
    raise max(errors, key=lambda pair: pair[0])[1]
