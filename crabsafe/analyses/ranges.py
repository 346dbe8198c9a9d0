"""The ranges of years in a spec, and where each goes next season."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from crabsafe import limits
from crabsafe.inputs.spec.document import Key
from crabsafe.inputs.spec.scenarios import as_text, lookup, with_scenario
from crabsafe.periods import PERIODS, Motion, Period
from crabsafe.seasons import Season, parse_season, parse_years

_OF_MODEL = ("model", "natural_mortality")
_TIER_5_PERIODS = ("retained_years", "years")
_RAMP_LAG = 4  # years before the last, in which a bias ramp may end and still move


@dataclass(frozen=True)
class Range:
    path: Key
    motion: Motion
    old: Any  # as the spec has it
    new: Any

    @property
    def key(self) -> str:
        return ".".join(self.path)


def moved_on(document: dict[str, Any], found: list[Range]) -> dict[str, Any]:
    """A copy with each range at its new years."""
    copy = json.loads(json.dumps(document))  # one in which no two keys share a value
    for each in found:
        holder = copy
        for name in each.path[:-1]:
            holder = holder[int(name) if isinstance(holder, list) else name]
        holder[each.path[-1]] = each.new
    return copy


def ranges(document: dict[str, Any], season: int) -> Iterator[Range]:
    """Of the stock and of its scenarios. A block that has ended is left out."""
    yield from _ranges(
        {k: x for k, x in document.items() if k != "scenarios"}, document, (), season
    )
    for name, scenario in (document.get("scenarios") or {}).items():
        merged, prefix = with_scenario(document, scenario or {}), ("scenarios", name)
        with suppress(ValueError):  # `check` says what is wrong with it
            # A scenario of another season is a past assessment, and stays as it was.
            if (own := parse_season(str(merged.get("season")))).year == season:
                yield from _ranges(scenario or {}, merged, prefix, season)
                if "season" in (scenario or {}):
                    following = own.label(season + 1)
                    yield Range((*prefix, "season"), Motion.SLIDES, scenario["season"], following)


def _ranges(
    part: dict[str, Any], whole: dict[str, Any], prefix: Key, season: int
) -> Iterator[Range]:
    start = lookup(whole, "model.first_year") or limits.FIRST_YEAR
    first, last = parse_season(str(start)).year, season - 1
    for path, given in _values(part):
        if path[-2:] == ("recruitment", "bias_ramp"):
            yield from _bias_ramp((*prefix, *path), given, last)
        elif str(whole.get("tier")) == "5" and path[0] == "ofl" and path[-1] in _TIER_5_PERIODS:
            yield Range((*prefix, *path), Motion.STAYS, given, given)
        elif (period := _period_of(path, whole)) and not re.search(r"[-–]\W*$", as_text(given)):
            years = parse_years(as_text(given, width=10**6).strip("[]"))
            motion = period.motion(years, first, last)
            if path[-1] == "during" and _is_followed(path, whole, years[-1] + 1):
                continue
            if motion is not Motion.STAYS or period is not Period.BLOCK or years[-1] == last:
                yield Range((*prefix, *path), motion, given, _moved(given, motion, years[-1]))


def _values(node: Any, path: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Every scalar, and every list of them."""
    if isinstance(node, list) and any(isinstance(item, dict) for item in node):
        node = {str(i): item for i, item in enumerate(node)}
    if isinstance(node, dict):
        for name, child in node.items():
            yield from _values(child, (*path, name))
    elif node:
        yield path, node


def _period_of(path: Key, settings: dict[str, Any]) -> Period | None:
    """The kind of range at this key, if it is one that may follow the season."""
    if path == ("survey", "area_swept", "years"):
        return Period.BLOCK
    if path[0] not in _OF_MODEL or path[-1] not in ("years", "during") or "where" in path:
        return PERIODS.get(".".join(path))
    if path[-1] == "during":
        yearly = lookup(settings, ".".join((*path[:-1], "yearly")))
        return Period.REFERENCE if str(yearly).lower() in ("true", "yes") else Period.BLOCK
    if path[1] == "recruitment":
        return Period.RECRUITS
    return Period.BLOCK if path[-2] == "f" or "adjust" in path else Period.REFERENCE


def _is_followed(path: Key, settings: dict[str, Any], year: int) -> bool:
    """Whether another block of the same parameter starts in this year."""
    siblings = lookup(settings, ".".join(path[:-2])) or ()
    return any(as_text(lookup(x, "during")).lstrip("[").startswith(str(year)) for x in siblings)


def _bias_ramp(path: Key, given: Any, last: int) -> Iterator[Range]:
    """Its last two years are where the data stop telling of recruits."""
    years = [int(float(year)) for year in given]
    if last - _RAMP_LAG <= years[-1] <= last + 1:
        yield Range(path, Motion.GROWS, given, [*given[:2], *(str(y + 1) for y in years[2:])])


def _moved(given: Any, motion: Motion, end: int) -> Any:
    """In the author's own spelling of seasons, and with each part in its place."""
    if isinstance(given, list):
        return [_moved(part, motion, end) for part in given]
    given = str(given)
    if len(parts := re.split(r"([,;]\s*)", given)) > 1:
        return "".join(x if i % 2 else _moved(x, motion, end) for i, x in enumerate(parts))
    years = parse_years(given)
    if motion is Motion.STAYS or (motion is Motion.GROWS and years[-1] != end):
        return given
    spelling = Season(end, calendar=not re.search(r"\d{4}(/|_|-\d\d\b)", given))
    return spelling.span(range(years[0] + (motion is Motion.SLIDES), years[-1] + 2))
