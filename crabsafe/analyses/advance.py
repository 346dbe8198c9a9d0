"""Next season's spec, and what it will need."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from crabsafe.analyses.ranges import Range, moved_on, ranges
from crabsafe.assessment import Assessment
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, NotConvergedError
from crabsafe.inputs.spec.editing import rewritten
from crabsafe.inputs.spec.scenarios import lookup, with_confidential
from crabsafe.inputs.spec.schema.base import PastSeason, seasons_named
from crabsafe.loading.slips.carried import typed_inputs
from crabsafe.loading.spec_file import SpecFile
from crabsafe.methods.steps.history import recorded_weights
from crabsafe.seasons import parse_season, span
from crabsafe.series import Role
from crabsafe.stock import AnyStock
from crabsafe.units import Unit

# What may or may not change with the season, so that only the author can say.
_TO_REVIEW = (
    "model.maturity_data",
    "ofl.bmsy",
    "ofl.biomass.amount",
    "harvest_strategy.mean_weight",
)

_CHECKS = ("typed", "awaited")  # which next season's warnings read
Row = dict[str, Any]  # of the history


@dataclass(frozen=True)
class Needed:
    series: str
    file: str
    column: str | None
    add: str  # the seasons


@dataclass(frozen=True)
class NextSeason:
    text: str  # of its spec
    recorded: dict[str, Row]  # what the history gains, by season
    ranges: list[Range]
    needed: list[Needed]
    to_review: list[str]  # keys
    limits_stand: bool = False  # next season's are adopted already


def next_season(
    spec: SpecFile,
    result: Assessment,
    scenarios: Iterable[AnyStock],
    unit: Unit,
    parts: Mapping[str, Any] = {},
) -> NextSeason:
    """scenarios: the stock's others, which may read files of their own. unit: of the history.

    parts: what the new spec is to have under that key.
    """
    season, old = result.stock.spec.season, spec.document.data
    if result.ofl is None:
        raise NotConvergedError("The fit did not converge, so there are no limits to record.")
    if parse_season(str(old.get("season", season))).year != season.year:
        raise InputError(
            f"These limits are for {season}, not the spec's season. Omit what changes it."
        )
    moved = list(ranges({"season": str(season)} | old, season.year))
    new: dict[str, Any] = moved_on(old, moved) | ({"parts": dict(parts)} if parts else {})
    if "season" in old:  # a stock of several areas may leave it to its parts
        new["season"] = season.label(season.year + 1)
    new.pop("published", None)
    new = with_confidential(new, result.stock.settings.get("confidential"))  # as from --set

    history = new["history"] = new.get("history") or {}
    seasons = history["seasons"] = history.get("seasons") or {}
    labels = {seasons_named(key)[0]: key for key in seasons if len(seasons_named(key)) == 1}
    rows = {
        season.year - 1: _completed_season(result, unit),
        season.year: _not_yet_recorded(result, _this_season(result, unit)),
    }
    recorded = {labels.get(year, season.label(year)): row for year, row in rows.items() if row}
    for label, row in recorded.items():
        seasons[label] = (seasons.get(label) or {}) | row

    return NextSeason(
        rewritten(spec.text, new, str(spec.path)),
        recorded,
        moved,
        _needed([result.stock, *(each for each in scenarios if each.spec.season == season)]),
        [
            key
            for key in (*_TO_REVIEW, *(f"parts.{x}.set" for x in parts))
            if lookup(result.stock.settings, key)
        ],
        limits_stand=any(row.year == season.year + 1 for row in result.later),
    )


def _weights(unit: Unit, **tonnes: Any) -> Row:
    """With any trailing zeros, since a recorded weight is only as precise as it is written."""
    decimals = 0 if unit.imperial else 4
    return {
        name: f"{value / unit.size:.{decimals}f} {unit.name}"
        for name, value in tonnes.items()
        if isinstance(value, float)
    }


def _completed_season(result: Assessment, unit: Unit) -> Row:
    """The MMB and MSST that decided its status. There is no such MMB where a row is missing."""
    status, spec = result.status, result.stock.spec
    year = spec.season.year - 1
    has_mmb = "mmb" in recorded_weights(result.stock)[0].get(year, {})
    if not (status and isinstance(status.last_mmb, float)) or has_mmb or year in spec.preliminary:
        return {}
    msst = None if "msst" in spec.history.series else status.msst
    return _weights(unit, msst=msst, mmb=status.last_mmb)


def _this_season(result: Assessment, unit: Unit) -> Row:
    """Its limits and their basis; and what next season's checks must know of it."""
    stock, now, basis = result.stock, result.performance[-1], result.basis[-1]
    limits = {
        **_weights(unit, msst=now.msst, ofl=now.ofl, abc=now.abc),
        "ofl_covers": now.ofl_covers if now.ofl_covers != "total" else None,
        "tier": str(basis.tier),
        "level": basis.level,
        **_weights(unit, bmsy=basis.bmsy, projected_mmb=basis.projected_mmb),
        "f_ofl": _rate(basis.f_ofl),
        "years": stock.spec.season.span(basis.years or ()) or None,
        "natural_mortality": _rate(basis.natural_mortality),
        # It would make a false pair with an ABC that a rule decided.
        "buffer": None if result.abc_decided_by == "rule" else _rate(basis.buffer),
    }
    if result.unmet and result.adopted:
        limits = {}
    elif result.unmet:
        files = ", ".join(dict.fromkeys(stock.source(series.key) for series in result.unmet))
        finding = (
            f"The limits of {stock.spec.season} are not recorded, as they rest on rows that are "
            f"missing from {files}."
        )
        advice = "Add those, or accept their warnings, and advance again."
        result.warn(Caution("not-recorded", finding, advice=advice))
        limits = {}
    # A row that the author has done without is no longer awaited, once a later one has come.
    lacking = stock.lacking(*Role)
    awaited = {
        series.key: span(series.overdue)
        for series in stock.running
        if series.caution and not series.stale and (series in lacking or not series.current)
    }
    checks = {"typed": typed_inputs(stock.settings) or None, "awaited": awaited or None}
    return {key: value for key, value in (limits | checks).items() if value is not None}


def _not_yet_recorded(result: Assessment, row: Row) -> Row:
    """What the author has put in the history is never replaced."""
    stock, year = result.stock, result.stock.spec.season.year
    history = stock.spec.history
    taken = {
        *recorded_weights(stock)[0].get(year, ()),
        *history.by_year.get(year, PastSeason()).model_fields_set,
    }
    taken -= set(_CHECKS)
    if adopted := result.adopted:
        # A computed limit, or its buffer, would make a false pair with an adopted one.
        taken |= {"ofl", "abc", "buffer"}
        if lacking := [name.upper() for name, x in vars(adopted).items() if x is None]:
            finding = (
                f"The history has adopted limits for {stock.spec.season}, but no {lacking[0]}."
            )
            result.warn(Caution("not-recorded", finding, advice="Add the adopted one."))
    # Limits that stand from an earlier assessment have that one's basis, and not this run's.
    stand = any(y == year > seasons_named(key)[0] for key, y, _ in history.entries)
    if adopted and (stand or not result.is_computed):
        return {key: value for key, value in row.items() if key in _CHECKS}
    return {key: value for key, value in row.items() if key not in taken}


def _rate(value: float | None) -> str | None:
    """Well beyond the three digits that tables print, or they would round it twice."""
    return None if value is None else f"{value:.6g}"


def _rows(stock: AnyStock, key: str) -> tuple[Any, ...]:
    """What tells the cells that one series reads from another's."""
    block = getattr(stock.block(key), "hauls", stock.block(key))
    return block.file, block.sheet, getattr(block, "column", None), repr(block.where)


def _needed(stocks: list[AnyStock]) -> list[Needed]:
    """A row for each series that is still running, and each value that is typed for a season."""
    season = stocks[0].spec.season
    found: dict[tuple[Any, ...], Needed] = {}
    settled: set[tuple[Any, ...]] = set()  # by an earlier stock, even as having ended
    for stock in stocks:
        for series in stock.running:
            years = (*series.overdue, *series.coming)
            given_up = series.stale and stock is not stocks[0]
            if years and not given_up and (rows := _rows(stock, series.key)) not in settled:
                needed = Needed(series.key, series.file, series.column, season.span(years))
                found.setdefault((*rows, needed.add), needed)
        settled |= {_rows(stock, key) for key in stock.data}
    typed = dict.fromkeys(key for stock in stocks for key in typed_inputs(stock.settings))
    following = season.label(season.year + 1)
    return [*found.values(), *(Needed(key, "stock.yaml", key, following) for key in typed)]
