"""Warnings: what an author should act on. Each has a name that scripts and specs can rely on."""

import zlib
from collections.abc import Iterable
from functools import partial
from pathlib import PurePath, PureWindowsPath
from typing import Any, Self

from crabsafe.warning_kinds import KINDS


class Place(str):
    """Where something was written. As text: catch.csv, line 7, column 'retained'.

    file: none for a key that --set gave. row_word: what that file calls a line.
    cell: the column, in words. key: the dotted key of the spec. others: more rows like this one.
    """

    file: str | None
    line: int | None

    def __new__(
        cls,
        file: str | PurePath | None,
        line: int | None = None,
        *,
        sheet: str = "",
        row_word: str = "line",
        cell: str = "",
        key: str = "",
        others: int = 0,
    ) -> Self:
        row = f"{row_word} {line}" if line else ""
        parts = (str(file), sheet and f"sheet {sheet}", row, cell, key)
        text = f"--set {key}" if file is None else ", ".join(filter(None, parts))
        self = super().__new__(cls, text + (f" (and {others:,} more)" if others else ""))
        self.file = None if file is None else str(file)
        self.line = line
        vars(self).update(sheet=sheet, row_word=row_word, cell=cell, key=key, others=others)
        return self

    def changed(self, **changes: Any) -> "Place":
        return Place(**(vars(self) | changes))

    @property
    def file_name(self) -> str:
        """Without its folder, on whichever system that was written."""
        return PureWindowsPath(self.file or "").name


NOWHERE = Place("")


def digest_of(*facts: object) -> str:
    """Short, so that it tells one fact from another and yet gives no value away."""
    return f"x{zlib.crc32(repr(facts).encode()) & 0xFFFF:04x}"


class Caution(str):
    """A warning. As text: its place, what was found there, and the advice.

    message: what was found. advice: what the author can do about it, which a chapter leaves out.
    key: the dotted key of the spec that it is about. where: a `Place`, or a whole file.
    years: those that it is about. reason: the author's, if the spec accepts it.
    footnote: the finding for a reader, where the author's names a file, a key or a "row".
    value: what an acceptance is tied to. By default, a digest of the finding.
    once_undated: it is of past years, in a file whose warnings an earlier release gave no years.
    part: of a stock of several areas, the one that it is about.
    """

    name: str
    finding: str
    advice: str
    message: str  # both of those
    key: str
    where: Place
    years: tuple[int, ...]
    reason: str | None
    footnote: str
    value: str
    once_undated: bool
    part: str

    def __new__(
        cls,
        name: str,
        message: str,
        key: str = "",
        where: Place | str | PurePath | None = "",
        years: Iterable[int] = (),
        reason: str | None = None,
        footnote: str = "",
        advice: str = "",
        value: str = "",
        once_undated: bool = False,
        part: str = "",
    ) -> Self:
        assert name in KINDS, name
        whole = f"{message} {advice}" if advice else message
        place = ", ".join(filter(None, [part and f"In {part}", str(where or key)]))
        self = super().__new__(cls, f"{place}: {whole}" if place else whole)
        self.part = part
        self.name = name
        self.finding = message
        self.advice = advice
        self.message = whole
        self.key = key
        self.where = where if isinstance(where, Place) else Place(where or "")
        self.years = tuple(sorted(set(years)))
        self.reason = reason
        self.footnote = footnote
        self.value = value or digest_of(message)
        self.once_undated = once_undated
        return self

    @property
    def _parts(self) -> dict[str, Any]:
        parts = vars(self).copy()
        parts["message"] = parts.pop("finding")
        return parts

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Caution, **self._parts), ()

    def changed(self, **changes: Any) -> Self:
        return type(self)(**(self._parts | changes))

    @property
    def file(self) -> str | None:
        return self.where.file or None

    @property
    def line(self) -> int | None:
        return self.where.line

    @property
    def place(self) -> str:
        """What `accepted_warnings` knows it by. A file's folder is another one next year."""
        return self.key or self.where.file_name


class Remark(str):
    """A note that has other words in a chapter, whose readers have no files and no commands."""

    for_readers: str

    def __new__(cls, text: str, for_readers: str = "") -> Self:
        self = super().__new__(cls, text)
        self.for_readers = for_readers
        return self


def not_for_publication(reason: str) -> str:
    return f"This output is not for publication: {reason}."


def unaccepted(cautions: Iterable[Caution]) -> list[Caution]:
    return [caution for caution in cautions if caution.reason is None]
