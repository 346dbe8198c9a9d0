"""GMACS's files are streams of values, with # for comments and nothing to mark a field."""

from collections.abc import Callable, Collection, Iterable, Mapping
from math import inf, isfinite
from pathlib import Path
from typing import NoReturn, TypeVar

from crabsafe.cautions import Caution
from crabsafe.errors import InputError, quote

T = TypeVar("T")
L = TypeVar("L")
END = 9999


class Misread(InputError):
    """What was found does not fit this layout, and may fit another."""

    def __init__(self, message: str, reached: int) -> None:
        super().__init__(message)
        self.reached = reached


class Unsupported(InputError):
    """An option of GMACS that crabsafe does not have."""

    def __init__(self, place: str, option: str) -> None:
        super().__init__(
            f"{place}: crabsafe does not implement {option}. Choose another option, or run this "
            "model in GMACS."
        )
        self.option = option


class Tokens:
    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.words: list[str] = []
        self.lines: list[int] = []
        self.widths: dict[int, int] = {}  # how many values each line has
        for number, line in enumerate(
            text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1
        ):
            words = line.partition("#")[0].replace("\x1a", "").split()
            self.words += words
            self.lines += [number] * len(words)
            self.widths[number] = len(words)
        self.rewind()

    def rewind(self) -> None:
        self.at, self.suspect = 0, ""
        self.warnings: list[Caution] = []

    def place(self, at: int | None = None) -> str:
        """By default, of the value last read."""
        at = min(max(self.at - 1 if at is None else at, 0), len(self.lines) - 1)
        return f"{self.path}, line {self.lines[at] if self.lines else 1}"

    def fail(self, expected: str, at: int | None = None) -> NoReturn:
        at = self.at - 1 if at is None else at
        found = quote(self.words[at]) if at < len(self.words) else "the end of the file"
        problem = f"{self.place(at)}: expected {expected}, and found {found}."
        advice = "Correct it, or look just above for a value too many or too few."
        raise Misread(
            f"{self.suspect} Then, at {problem}" if self.suspect else f"{problem} {advice}", at
        )

    def word(self, what: str) -> str:
        if self.at >= len(self.words):
            self.fail(what, self.at)
        self.at += 1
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
            limits = (
                f", from {low:g} to {high:g}"
                if high < inf
                else f", at least {low:g}" * (low > -inf)
            )
            self.fail(what + limits)
        return value

    def whole(self, what: str, low: float = -1e6, high: float = 1e6) -> int:
        if (value := self.number(what, low, high)) != int(value):
            self.fail(f"a whole number, {what}")
        return int(value)

    def code(self, what: str, codes: Collection[int]) -> int:
        if (value := self.whole(what)) not in codes:
            self.fail(f"{what} ({', '.join(map(str, codes))})")
        return value

    def expect(self, count: int, what: str) -> None:
        """Note a row whose line has another length: it is the likely cause of a later failure."""
        at, lines = self.at, self.lines
        if count < 2 or at >= len(lines):
            return
        found, first = self.widths[lines[at]], not at or lines[at - 1] != lines[at]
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
            message = (
                f"this line has {found} values where {count} are read, {what}. The rest come "
                "from the next line, as in GMACS. Check that this is meant."
            )
            self.warnings = self.warnings or [
                Caution("gmacs-reading", message, where=self.place(at))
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
