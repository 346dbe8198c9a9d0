"""The rows that a stock owes each season: which series are still running, and what they lack."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median_low
from typing import Any

from crabsafe.cautions import Caution
from crabsafe.errors import quote
from crabsafe.inputs.spec.schema.base import PastSeason, StockSpec, held_at, walk
from crabsafe.seasons import span
from crabsafe.series import (
    BLANK,
    NO_ROW,
    OBSERVED,
    Data,
    Grid,
    Hauls,
    Lengths,
    Role,
    Running,
    Series,
)

_STALE_YEARS = 5
_RECENT_INTERVALS = 5  # between surveys, which show how often one is made
_YEARLY_ROWS = 3  # in a row, which mark a table of values as one that is updated each year


@dataclass
class Feed:
    """A series, or one stratum of it, as a source of yearly rows."""

    key: str
    block: Any  # the part of the spec that names its file
    role: Role
    due: int  # the latest year that an assessment for this season can have
    rows: set[int]  # with a value, or with a reason for having none
    places: dict[int, str] = field(default_factory=dict)
    gear: str = ""  # its fleet, survey or stratum
    fleet: str | None = None  # the fishery that it samples, in a model
    stratum: str = ""

    @property
    def past(self) -> list[int]:
        return sorted(year for year in self.rows if year <= self.due)

    @property
    def interval(self) -> int:
        """Years from one row to the next. Only a survey skips years by design."""
        gaps = [b - a for a, b in pairwise(self.past)][-_RECENT_INTERVALS:]
        periodic = gaps and gaps[-1] > 1 and self.role != Role.CATCH and not self.fleet
        return median_low(gaps) if periodic else 1

    def missed(self, due: int) -> list[int]:
        """The years since its last row in which another was to be expected."""
        return list(range(self.past[-1] + self.interval, due + 1, self.interval))


def feeds(spec: StockSpec, data: Mapping[str, Data]) -> Iterator[Feed]:
    blocks: dict[str, Any] = dict(walk(spec))
    for key, item in data.items():
        if not (kind := _kind(spec, key, blocks, item)):
            continue
        role, due = kind
        gear, fleet = key, None
        if key.startswith("model.data.") and role in OBSERVED:
            gear = blocks[key.rpartition(".")[0]].of
            fleet = blocks["model"].fleet_of(gear)
        if isinstance(item, Series):
            for name, part in (item.strata or {"": item}).items():
                rows = {y for y in part.years if part.gaps.get(y) not in (BLANK, NO_ROW)}
                yield Feed(key, blocks[key], role, due, rows, part.places, gear + name, fleet, name)
        elif isinstance(item, Lengths | Grid):
            yield Feed(key, blocks[key], role, due, set(item.places), item.places, gear, fleet)
        elif isinstance(item, Hauls):
            yield Feed(key, blocks[key].hauls, role, due, set(item.years), gear=gear)


def _kind(
    spec: StockSpec, key: str, blocks: Mapping[str, Any], item: Data
) -> tuple[Role, int] | None:
    """A summer survey comes before the assessment. A fishery's data are last season's."""
    season = spec.season.year
    if key.startswith("catch.") or key.endswith(".known_catch"):
        return Role.CATCH, season - 1
    if key.startswith("survey."):
        # The Tier 5 limits of a calendar year are set before that year's survey.
        due = season - (spec.tier == 5 and spec.season.calendar)
        return Role.OTHER if key in ("survey.legal", "survey.total") else Role.INDEX, due
    if key.startswith("model.data.") and key.endswith((".series", ".lengths")):
        component = blocks[key.rpartition(".")[0]]
        role = held_at(blocks, key).role
        return role, season if blocks["model"].at_year_start(component) else season - 1
    if isinstance(item, Grid) or key == "model.timing.fishery_by_year":
        return Role.BY_YEAR, season - 1
    if key.startswith("harvest_strategy."):
        return Role.OTHER, season
    return (Role.OTHER, season - 1) if key in ("history.series.tac", "history.series.ghl") else None


def fished_years(fleet: str, found: list[Feed], data: Mapping[str, Data]) -> dict[int, bool]:
    """For each year in which a model's fleet has a catch, whether it fished or was closed."""
    fished: dict[int, bool] = {}
    for feed in found:
        if feed.role == Role.CATCH and feed.fleet == fleet:
            for key in (feed.key, feed.key.removesuffix("series") + "effort"):
                series = data.get(key)
                for year, value in series.values.items() if isinstance(series, Series) else ():
                    fished[year] = fished.get(year, False) or value > 0
    return fished


def running_series(spec: StockSpec, data: Mapping[str, Data], made: bool) -> list[Running]:
    """made: whether the tables were made from a GMACS model, and are not files of their own."""
    found = [feed for feed in feeds(spec, data) if feed.past and not _ended(feed)]
    awaited = spec.history.by_year.get(spec.season.year - 1, PastSeason()).awaited
    running = []
    for feed in found:
        missed, coming = feed.missed(feed.due), feed.missed(feed.due + 1)
        fished = fished_years(feed.fleet, found, data) if feed.fleet else {}
        last_open = max((y for y, open_ in fished.items() if open_ and y < feed.due), default=None)
        if feed.key in awaited or _is_current(feed, found, made):
            missed = sorted({*missed, *awaited.get(feed.key, ())} - feed.rows)
        elif feed.due in fished and last_open in feed.rows:
            missed = [feed.due]  # it has paused only while its fishery was closed
        else:
            continue
        if feed.role != Role.CATCH:  # a closed fishery has no lengths or catch rate
            missed = [year for year in missed if fished.get(year, True)]
        if isinstance(data[feed.key], Grid):  # it may have this season's row already
            coming = [max(feed.rows | {feed.due}) + 1]
        # In Tier 5, all that rests on a recent catch is the verdict on that season's OFL.
        needed = spec.tier < 5 or feed.role != Role.CATCH or spec.history.by_year.keys() & missed
        running.append(
            Running(
                feed.key,
                feed.role,
                feed.gear,
                feed.block.file,
                getattr(feed.block, "column", None),
                current=feed.due in feed.rows,
                overdue=tuple(missed),
                coming=tuple(year for year in coming if year > feed.due and year not in feed.rows),
                caution=_missing_row(spec, feed, missed, made) if missed and needed else None,
                stale=_is_stale(spec, feed),
            )
        )
    return running


def _ended(feed: Feed) -> bool:
    ended = getattr(feed.block, "ended", None)
    return bool(ended and ended.year >= max(feed.past))


def _is_current(feed: Feed, found: list[Feed], made: bool) -> bool:
    """Whether it had last year's row, or else is as up to date as any series of its kind."""
    behind = len(feed.missed(feed.due))
    if feed.role == Role.BY_YEAR:
        # GMACS has a value for every year, and its tables here keep only those that change.
        yearly = all(feed.past[-1] - i in feed.rows for i in range(_YEARLY_ROWS))
        return yearly and behind <= (0 if made else 1)
    if behind <= 1 or (feed.key.startswith("catch.") and behind <= _STALE_YEARS):
        return True
    alike = (feed.role,) if feed.role in (Role.CATCH, Role.INDEX) else OBSERVED
    others = (len(other.missed(other.due)) for other in found if other.role in alike)
    return behind <= min(others, default=0)


def _is_stale(spec: StockSpec, feed: Feed) -> bool:
    # A model may well rest on surveys that ended long ago.
    return not feed.key.startswith("model.") and spec.season.year - feed.past[-1] > _STALE_YEARS


def _stale(spec: StockSpec, feed: Feed) -> Caution:
    what = f"the data of the stratum {quote(feed.stratum)}" if feed.stratum else "the data"
    last = feed.past[-1]
    stopped = ""
    if feed.role == Role.CATCH:
        stopped = f" If this fishery has stopped, give it 'ended: {last}'."
    finding = f"{what} end in {spec.season.label(last)}, long before the season {spec.season}."
    advice = f"Add the later years, or check 'season'.{stopped}"
    return Caution("stale-data", finding, feed.key, feed.places.get(last), [last], advice=advice)


def _missing_row(spec: StockSpec, feed: Feed, years: list[int], made: bool) -> Caution:
    if _is_stale(spec, feed):
        return _stale(spec, feed)
    of_seasons = feed.key.startswith("catch.")
    when = spec.season.span(years) if of_seasons else span(years)
    blank = feed.places.get(years[-1])
    # Series that share a file and lack the same row get one warning between them.
    whole_file = not (made or blank or feed.stratum or feed.block.where)
    subject = "there is no row" if whole_file else f"{_name(feed)} has no value"
    advice = {
        Role.CATCH: "Add it, with 0 if none was caught.",
        Role.INDEX: "Add it, or accept this warning if there was no survey.",
        Role.BY_YEAR: "The row before it holds until you add it.",
        Role.LENGTHS: "Add it, with a sample size of 0 if none were measured.",
    }.get(Role.INDEX if feed.key.startswith("survey.") else feed.role, "Add it.")
    if hasattr(feed.block, "ended") and not made:
        advice += " If the series has stopped, give it 'ended' and its last year."
    where = blank or feed.places.get(feed.past[-1]) or feed.block.file
    key = "" if whole_file else feed.key
    stratum = f" in {_name(feed)}" if feed.stratum else ""
    return Caution(
        "missing-row",
        f"{subject} for {when}.",
        key,
        where,
        years,
        footnote=f"no data for {when}{stratum}.",
        advice=advice,
    )


def _name(feed: Feed) -> str:
    if feed.stratum:
        return f"the stratum {quote(feed.stratum)}"
    if feed.key.startswith("model.data."):
        return feed.key.removeprefix("model.data.").rpartition(".")[0]
    return f"the column {quote(feed.block.column)}" if hasattr(feed.block, "column") else feed.key


def due_warnings(
    spec: StockSpec, data: Mapping[str, Data], running: list[Running]
) -> list[Caution]:
    found = [each.caution for each in running if each.caution]
    for feed in feeds(spec, data):
        stopped = feed.role != Role.INDEX and feed.past and _ended(feed)
        if feed.past and _is_stale(spec, feed) and not stopped:
            found.append(_stale(spec, feed))
    last, observed = spec.season.year - 1, [x for x in running if x.role in OBSERVED]
    follows_one = last in spec.history.by_year and spec.method not in ("adopted", "sum-of-parts")
    if follows_one and not found and not any(x.current for x in observed):
        finding = (
            f"no series has a row that is new since the assessment of {spec.season.label(last)}."
        )
        advice = "Add the new data, such as that season's catch."
        found.append(
            Caution("no-new-data", finding, "season", years=[spec.season.year], advice=advice)
        )
    return found
