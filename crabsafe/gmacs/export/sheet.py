"""The lines of one of GMACS's files, each with a comment that says what it holds."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from crabsafe.gmacs.tokens import END


def _word(value: Any) -> str:
    if isinstance(value, bool | np.bool_ | int):
        return f"{int(value):d}"
    return f"{value + 0.0:.15g}" if isinstance(value, float) else str(value)


def comment(text: str) -> str:
    """Users' text stays on its line, and in letters that ADMB can read."""
    return f"# {' '.join(text.split())[:200].encode('ascii', 'replace').decode()}"


class Sheet:
    def __init__(self) -> None:
        self.lines: list[str] = []

    def heading(self, text: str) -> None:
        self.lines += ["", comment(text)]

    def line(self, values: Any, meaning: str) -> None:
        """values: one, or several. With none, GMACS reads nothing, and nothing is written."""
        several = isinstance(values, Iterable) and not isinstance(values, str)
        if words := " ".join(map(_word, values if several else [values])):
            self.lines.append(f"{words}  {comment(meaning)}")

    def table(self, columns: str, rows: Iterable[Sequence[Any]]) -> None:
        self.lines += [comment(columns), *(" ".join(map(_word, row)) for row in rows)]

    def add(self, other: "Sheet") -> None:
        self.lines += other.lines

    def close(self) -> None:
        self.lines.append("")
        self.line(END, "end of file")
