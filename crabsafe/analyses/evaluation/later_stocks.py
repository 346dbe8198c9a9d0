"""A stock as its assessment would have it in each later season, with the rows that have come."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from crabsafe.analyses.ranges import moved_on, ranges
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.document import Document
from crabsafe.inputs.spec.schema.base import SeriesSpec, Source
from crabsafe.inputs.spec.validation import Origin, validate_stock
from crabsafe.loading.slips.due import feeds
from crabsafe.methods.steps.catches import Catches
from crabsafe.models.evaluation.monitoring import (
    DEAD_BYCATCH,
    LANDED,
    LANDED_CRAB,
    OTHER_SURVEY,
    Rows,
)
from crabsafe.series import OBSERVED, Data, Lengths, Series
from crabsafe.stock import KEYS_OF_LIMITS, AnyStock, Stock

_FISHERY_TIME = "model.timing.fishery_by_year"
_RECENT_SEASONS = 5


class Link(NamedTuple):
    """Where the new rows of one of an assessment's series come from."""

    source: str  # among the truth's rows
    factor: float = 1.0
    plus_landed: bool = False


def _where(block: Source) -> tuple[Any, ...]:
    return block.file, block.sheet, block.where, getattr(block, "column", None)


def links(stock: AnyStock, truth: AnyStock, collected: Sequence[str]) -> dict[str, Link]:
    """By key. Series that read the same column of the same file are the same data.

    collected: the keys of the truth's data that go on.
    """
    found = {}
    for key in (key for key in stock.data if key.partition(".")[0] in KEYS_OF_LIMITS):
        block = stock.block(key)
        same = (x for x in collected if _where(truth.block(x)) == _where(block))
        if key.endswith(".known_catch"):
            found[key] = Link(LANDED_CRAB)
        elif key == "catch.retained":
            found[key] = Link(LANDED)
        elif source := next(same, None):
            own, true = stock.data[key], truth.data[source]
            if isinstance(own, Lengths) and isinstance(true, Lengths):
                if own.midpoints != true.midpoints:
                    raise SpecError(key, "the truth reads this file into other bins. Use the same.")
                found[key] = Link(source)
            elif isinstance(block, SeriesSpec):
                found[key] = Link(source, block.unit.size / truth.block(source).unit.size)
    found |= _bycatch_links(stock, linked=list(found))
    if "survey" in stock.settings and (survey := stock.survey):
        if not survey.mmb or survey.mmb.strata_column or survey.index:
            raise SpecError(
                "survey",
                "only one series of biomass can be carried into later years. Give it as 'mmb', "
                "with no strata and no second index.",
            )
        found.setdefault("survey.mmb", Link(OTHER_SURVEY))
    return found


def _bycatch_links(stock: AnyStock, linked: Sequence[str]) -> dict[str, Link]:
    """Fisheries that the model does not have apart share its dead bycatch as they have of late."""
    recent = range(stock.spec.season.year - _RECENT_SEASONS, stock.spec.season.year)
    mortality = Catches.of(stock).mortality
    dead = {name: sum(x.values.get(year, 0.0) for year in recent) for name, x in mortality.items()}
    return {
        f"catch.bycatch.{name}": Link(
            DEAD_BYCATCH,
            dead[name] / sum(dead.values()) / fishery.handling_mortality if dead[name] else 0.0,
            plus_landed=fishery.less_retained,
        )
        for name, fishery in stock.spec.catch.bycatch.items()
        if f"catch.bycatch.{name}" not in linked
    }


class LaterStocks:
    def __init__(self, stock: AnyStock, links: dict[str, Link], years: int) -> None:
        self.links = links
        # A spec may be of an earlier season than its files, whose later rows no estimate may see.
        known = without_later_rows(stock).data
        self.data = {key: x for key, x in known.items() if key.partition(".")[0] in KEYS_OF_LIMITS}
        settings = {key: stock.settings[key] for key in KEYS_OF_LIMITS if key in stock.settings}
        season = stock.spec.season
        self.seasons: list[AnyStock] = []
        for year in range(season.year, season.year + years):
            settings = settings | {"season": season.label(year)}
            spec = validate_stock(settings, Origin(Document(f"In {settings['season']}", settings)))
            spec = spec.model_copy(update={"confidential": stock.spec.confidential})
            self.seasons.append(
                Stock(stock.id, stock.scenario, spec, settings, {}, stock.provenance)
            )
            settings = moved_on(settings, list(ranges(settings, year)))

    def in_year(self, year: int, rows: Rows) -> AnyStock:
        """year: 0 for the spec's own season."""
        stock, data = self.seasons[year], dict(self.data)
        for key, link in self.links.items():
            data[key] = _extended(data[key], link, rows)
        if isinstance(times := data.get(_FISHERY_TIME), Series):
            last = max(times.values)
            later = dict.fromkeys(range(last, stock.spec.season.year), times.values[last])
            data[_FISHERY_TIME] = replace(times, values=times.values | later)
        return stock.with_data(data)


def without_later_rows(stock: AnyStock) -> AnyStock:
    """With only what had been observed when its season's limits were set."""
    data = dict(stock.data)
    for feed in (x for x in feeds(stock.spec, stock.data) if x.role in OBSERVED):
        match data[feed.key]:
            case Series() as series:
                data[feed.key] = series.keep(range(feed.due + 1).__contains__)
            case Lengths() as lengths:
                shares = {year: row for year, row in lengths.shares.items() if year <= feed.due}
                data[feed.key] = replace(lengths, shares=shares)
    return stock.with_data(data)


def _extended(real: Data, link: Link, rows: Rows) -> Data:
    new, landed = rows[link.source], rows[LANDED]
    if isinstance(new, Lengths):
        assert isinstance(real, Lengths)
        totals = {year: x for year, x in real.totals.items() if year not in new.shares}
        return Lengths(
            real.midpoints,
            real.shares | new.shares,
            real.sample_sizes | new.sample_sizes,
            totals | new.totals,
        )
    assert isinstance(real, Series) and isinstance(landed, Series)
    values = {
        year: link.factor * x + (landed.values[year] if link.plus_landed else 0.0)
        for year, x in new.values.items()
    }
    gaps = {year: why for year, why in real.gaps.items() if year not in values}
    return Series(real.values | values, real.cvs | new.cvs, gaps)
