"""Seasons, which are known by the year in which they start."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from crabsafe import limits
from crabsafe.errors import quote

_DASH = re.compile(r"\s*(?:[‐‑‒–—−]|--?|\bto\b)\s*")
_SEASON = re.compile(r"(\d{4})(?:\.0+|\s*[/_-]\s*(\d{4}|\d{2}))?", re.ASCII)
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DATE = re.compile(
    rf"\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d{{1,4}}([ T].*)?|[\d ./-]*({_MONTHS})[a-z]*[\d ,./-]+"
    rf"|[\d ./-]+({_MONTHS})[a-z]*|[2-5]\d{{4}}",  # the last is Excel's count of days
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Season:
    """A crab year such as 2015/16, or a calendar year."""

    year: int
    calendar: bool = False

    def __str__(self) -> str:
        return self.label(self.year)

    def label(self, year: int) -> str:
        """Any year, spelled as this season is."""
        return str(year) if self.calendar else f"{year}/{(year + 1) % 100:02d}"

    def span(self, years: Iterable[int]) -> str:
        """Any years as ranges, spelled as this season is."""
        runs: list[list[int]] = []
        for year in sorted(set(years)):
            if runs and year == runs[-1][-1] + 1:
                runs[-1].append(year)
            else:
                runs.append([year])
        ends = (dict.fromkeys((run[0], run[-1])) for run in runs)
        return ", ".join("-".join(map(self.label, pair)) for pair in ends)


class Day(NamedTuple):
    month: int
    day: int


CRAB_YEAR_STARTS, NEW_YEAR = Day(7, 1), Day(1, 1)


def parse_day(text: str) -> Day:
    for spelling in ("%d %B", "%d %b", "%B %d", "%b %d"):
        with suppress(ValueError):
            found = datetime.strptime(f"{text.strip()} 2000", f"{spelling} %Y")
            return Day(found.month, found.day)
    raise ValueError(f"{quote(text)} is not a day of the year. Write it as 1 July.")


def span(years: Iterable[int]) -> str:
    """Calendar years as ranges: 1980-1984, 1990."""
    return Season(0, calendar=True).span(years)


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(_DASH.sub("-", text.strip()[:100])))


@lru_cache(1024)
def parse_season(text: str) -> Season:
    """Read 1999/00, 1999/2000, 1999-00 or 1999."""
    spelled = _DASH.sub("-", text.strip()[:100])
    match = _SEASON.fullmatch(spelled)
    if not match:
        if is_date(text):
            raise ValueError(
                f"{quote(text)} is a date, not a season; Excel does this to seasons such as "
                "2001/02. If so, format the column as Text and retype it, or write 2001/2002. To "
                "group real dates into seasons, give 'season_starts', as in 1 July."
            )
        raise ValueError(f"{quote(text)} is not a season. Write it as 1999/00, or as 1999.")
    year, end = int(match[1]), match[2]
    if not limits.FIRST_YEAR <= year <= limits.LAST_YEAR:
        raise ValueError(
            f"{quote(text)} is outside the years that crabsafe accepts. "
            f"Give a year from {limits.FIRST_YEAR} to {limits.LAST_YEAR}."
        )
    if end and int(end) != (year + 1) % 10 ** len(end):
        raise ValueError(
            f"{quote(text)} is not a season, which ends in the year after it starts. Write "
            f"{Season(year)} for one season; a range needs both ends in full, as in 1990-1995."
        )
    return Season(year, calendar=end is None)


def parse_years(text: str) -> tuple[int, ...]:
    """Read seasons and ranges of seasons, joined by commas: 1980-1984, 1990/91-1997/98."""
    years: set[int] = set()
    for part in re.split("[,;]", text):
        new = _parse_range(_DASH.sub("-", part.strip()[:100]))
        if repeated := years.intersection(new):
            raise ValueError(f"{quote(text)} names {span(repeated)} twice. Name each year once.")
        years.update(new)
    return tuple(sorted(years))


def _parse_range(text: str) -> range:
    # A hyphen before four digits joins two seasons; before two, it is inside one.
    ends = re.split(r"-(?=\d{4})", text)
    if len(ends) == 4:
        ends = ["/".join(ends[:2]), "/".join(ends[2:])]
    if len(ends) > 2:
        raise ValueError(f"{quote(text)} is not a range. Write it as 1985/86-1995/96.")
    first, last = parse_season(ends[0]).year, parse_season(ends[-1]).year
    if last < first:
        raise ValueError(f"{quote(text)} runs backwards. Put the earlier season first.")
    return range(first, last + 1)
