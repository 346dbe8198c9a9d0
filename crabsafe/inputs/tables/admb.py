"""ADMB's reports, such as rwout.rep: each name on a line, and its values on the lines below."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain, zip_longest

from crabsafe import limits
from crabsafe.errors import InputError, quote

START = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(?:#[^\n]*\n\s*){0,9}[#$]? ?\w+\s*\n[ \t]*-?\d[-+.\de \t]*\r?\n"
)
STRATUM = "stratum"  # the column that numbers those of a matrix
_VALUE = re.compile(r"[-+]?(?:[\d.]+(?:e[-+]?\d+)?|nan|inf)", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")
_NO_SURVEY = re.compile(r"-9(\.0*)?")


@dataclass
class Item:
    name: str
    lines: list[list[str]]

    @property
    def values(self) -> list[str]:
        return list(chain.from_iterable(self.lines))

    @property
    def is_matrix(self) -> bool:
        widths = set(map(len, self.lines))
        return len(self.lines) > 1 and len(widths) == 1 and widths != {1}

    def by_year(self, years: int, strata: int) -> list[str] | None:
        """A value for each year and stratum, if it has the shape for that."""
        values = self.values
        if len(values) == years:
            return [value for value in values for _ in range(strata)]
        if not self.is_matrix or len(values) != years * strata:
            return None
        if len(self.lines) == years:
            return values
        by_stratum = len(self.lines) == strata
        return list(chain.from_iterable(zip(*self.lines, strict=True))) if by_stratum else None


def random_effects_input(text: str) -> list[Item]:
    """re.dat has no names: two years, the number of surveys, and their years, biomass and CVs."""
    words = re.sub(r"#[^\r\n]*", "", text).split()
    if len(words) < 6 or not all(map(_VALUE.fullmatch, words)) or not words[2].isdecimal():
        return []
    if not all(map(_YEAR.fullmatch, words[:2])):
        return []
    surveys, rest = int(words[2]), words[3:]
    columns = [rest[i * surveys : (i + 1) * surveys] for i in range(3)]
    # It may end with a check figure.
    if len(rest) - 3 * surveys not in (0, 1) or not all(map(_YEAR.fullmatch, columns[0])):
        return []
    return [Item(name, [x]) for name, x in zip(("year", "biomass", "cv"), columns, strict=True)]


def is_other_layout_of_re_dat(name: str, content: bytes) -> bool:
    """Those of several strata differ from one version of the model to the next."""
    is_named = re.fullmatch(r"re\w*\.dat", name, re.IGNORECASE)
    return bool(is_named) and not random_effects_input(content.decode("latin-1"))


class AdmbReport:
    """Each name is a column. Only those that are read need have the same length."""

    def __init__(self, name: str, text: str) -> None:
        items: list[Item] = []
        for line in text.splitlines():
            if not (words := line.split()):
                continue
            if not _VALUE.fullmatch(words[0]):
                items.append(Item(line.strip("#$ \t"), []))
            elif items:
                items[-1].lines.append(["" if _NO_SURVEY.fullmatch(x) else x for x in words])
        items = [x for x in items if x.lines][: limits.COLUMNS - 4]
        named = {item.name.casefold() for item in items}
        items += [item for item in random_effects_input(text) if item.name not in named]
        self.name, self.items = name, items
        self.header = [item.name for item in self.items]
        if STRATUM not in self.header and any(item.is_matrix for item in self.items):
            self.header.append(STRATUM)

    def strata(self, read: Collection[int]) -> int:
        """read: the positions of the columns that are read."""
        sizes = [len(self.items[i].values) for i in read if i < len(self.items)]
        return max(sizes) // min(sizes)

    def rows(self, read: Collection[int]) -> list[list[str]]:
        """The header, and then the columns that are read, side by side."""
        items = {i: self.items[i] for i in read if i < len(self.items)}
        years, strata = min(len(item.values) for item in items.values()), self.strata(read)
        columns = {i: item.by_year(years, strata) for i, item in items.items()}
        if not all(columns.values()):
            counts = (f"{quote(item.name)} has {len(item.values)}" for item in items.values())
            raise InputError(
                f"{self.name}: these differ in their number of values: {', '.join(counts)}. "
                "Name ones that belong together."
            )
        columns[len(self.items)] = [str(i + 1) for i in range(strata)] * years
        table = (columns.get(i) or () for i in range(len(self.header)))
        return [self.header, *map(list, zip_longest(*table, fillvalue=""))]
