"""The steps from one stock to another, in the order in which each can have its own effect."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from crabsafe.analyses.changes import Datum, Setting
from crabsafe.analyses.ranges import moved_on, ranges
from crabsafe.inputs.spec.scenarios import lookup
from crabsafe.inputs.spec.schema.base import LengthsSpec, SeriesSpec
from crabsafe.loading.slips.due import feeds
from crabsafe.periods import is_period
from crabsafe.series import Data, Grid, Lengths, Role, Series
from crabsafe.stock import AnyStock

_FEW_SETTINGS = 2  # which get a step each
# These say how to read a file, so their effect is a change in the data.
_READING = {
    *SeriesSpec.model_fields,
    *LengthsSpec.model_fields,
    *("hauls", "specimens", "strata", "groups", "leave_out", "retows"),
}
_NO_EFFECT = (
    *("report", "projection", "harvest_strategy", "gmacs", "history", "accepted_warnings"),
    *("name", "species", "description", "notes", "rebuilding", "confidential", "preliminary"),
    "evaluation",
)


@dataclass(frozen=True)
class Difference:
    """What is applied in one step."""

    label: str
    settings: list[Setting] = field(default_factory=list)
    data: dict[str, Data] = field(default_factory=dict)
    after: tuple["Difference", ...] = ()  # those that must come first
    years: frozenset[int] = frozenset()  # whose catch it revises
    part: str | None = None  # that it is applied to, in a stock of several areas


def steps(
    first: AnyStock, second: AnyStock, settings: list[Setting], data: list[Datum], each: bool
) -> list[Difference]:
    """Revised data; the new season and its catch; indices; lengths; reference years; settings.

    New rows lie beyond the old season, so they can do nothing until it has moved.
    """
    data = [datum for datum in data if datum.series.split(".")[0] not in _NO_EFFECT]
    settings = [setting for setting in settings if _has_effect(setting, second)]
    of_season = _with_the_season(first, second, settings)
    years = [x for x in settings if x not in of_season and is_period(".".join(x.key))]
    others = [x for x in settings if x not in of_season and x not in years]

    revised = _grouped("Revised data", list(_revisions(first, second, data)), each)
    roles = {feed.key: feed.role for feed in feeds(second.spec, second.data)}
    added: dict[Role, list[Difference]] = {Role.CATCH: [], Role.INDEX: [], Role.LENGTHS: []}
    for key in dict.fromkeys(datum.series for datum in data if datum.kind == "added"):
        role = Role.INDEX if key.startswith("survey.") else roles.get(key, Role.CATCH)
        change = Difference(f"New data: {key}", data={key: second.data[key]}, after=tuple(revised))
        added.get(role, added[Role.CATCH]).append(change)

    catch = _grouped("New catch", added[Role.CATCH], each and not of_season)
    if of_season:
        label = "The new season, with its catch" if catch else "The new season"
        catch = [_joined(label, [*catch, Difference("", of_season)])]
    return [
        *revised,
        *catch,
        *_grouped("New indices", added[Role.INDEX], each),
        *_grouped("New lengths", added[Role.LENGTHS], each),
        *_grouped(_label_of_years(years), _singly(years), each),
        *_grouped("Other settings", _singly(others), each or len(others) <= _FEW_SETTINGS),
    ]


def _label_of_years(years: Sequence[Setting]) -> str:
    if len(years) == 1:
        return f"Reference years: {'.'.join(years[0].key)}"
    return "Reference years"


def _singly(settings: Sequence[Setting]) -> list[Difference]:
    return [Difference(".".join(setting.key), [setting]) for setting in settings]


def _grouped(label: str, changes: list[Difference], each: bool) -> list[Difference]:
    return changes if each or not changes else [_joined(label, changes)]


def _joined(label: str, changes: Sequence[Difference]) -> Difference:
    return Difference(
        label,
        [setting for change in changes for setting in change.settings],
        {key: data for change in changes for key, data in change.data.items()},
        changes[0].after,
        frozenset(year for change in changes for year in change.years),
    )


def _has_effect(setting: Setting, stock: AnyStock) -> bool:
    key = setting.key
    reads = any(".".join(key[:i]) in stock.data and key[i] in _READING for i in range(len(key)))
    return key[0] not in _NO_EFFECT and not reads


def _with_the_season(first: AnyStock, second: AnyStock, settings: list[Setting]) -> list[Setting]:
    """The season, and the years of the model's own blocks and deviations, which go with it."""
    old, new = first.spec.season.year, second.spec.season.year
    if old == new:
        return []
    advanced = first.settings | {"scenarios": None}
    for season in range(old, new):
        advanced = moved_on(advanced, list(ranges(advanced, season)))
    return [
        setting
        for setting in settings
        if setting.key == ("season",)
        or (
            setting.key[0] != "ofl"
            and setting.new is not None
            and setting.new == lookup(advanced, ".".join(setting.key))
        )
    ]


def _revisions(first: AnyStock, second: AnyStock, data: list[Datum]) -> Iterator[Difference]:
    for key in dict.fromkeys(datum.series for datum in data if datum.kind != "added"):
        added = {d.year for d in data if d.series == key and d.kind == "added"}
        revised = {d.year for d in data if d.series == key and d.kind != "added"}
        yield Difference(
            f"Revised data: {key}",
            data={key: _without(second.data[key], added, first.data[key])},
            years=frozenset(() if key.startswith("survey.") else filter(None, revised)),
        )


def _without(new: Data, added: set[int | None], old: Data) -> Data:
    """The new data, less the years that were added."""

    def kept(table: dict[int, Any]) -> dict[int, Any]:
        return {year: row for year, row in table.items() if year not in added}

    if isinstance(new, Series) and isinstance(old, Series):
        series = new.keep(lambda year: year not in added)
        return replace(
            series, gaps=kept(series.gaps) | {y: x for y, x in old.gaps.items() if y in added}
        )
    if isinstance(new, Lengths):
        return replace(new, shares=kept(new.shares), sample_sizes=kept(new.sample_sizes))
    return replace(new, rows=kept(new.rows)) if isinstance(new, Grid) else new
