"""What a stock's files or spec give, and the assessment does not use as it seems to be meant."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.base import StockSpec, walk
from crabsafe.loading.slips.due import Feed, feeds
from crabsafe.seasons import span
from crabsafe.series import Data, Role, Series


def unused_data(
    spec: StockSpec, data: Mapping[str, Data], latest: int, made: bool
) -> list[Caution]:
    """latest: the season that the data are for, which a scenario or a peel may have put back.

    made: whether the tables were made from a GMACS model.
    """
    found = list(feeds(spec, data))
    cautions = [
        caution
        for feed in found
        if not (made and feed.role == Role.BY_YEAR)
        for caution in (*_outside(spec, feed, data[feed.key], latest), *_idle_settings(feed))
    ]
    cautions += _seasons_with_no_catch(spec, found, data)
    cautions += _later_history(spec, latest)
    if model := getattr(spec, "model", None):
        by_name = {
            feed.key.removeprefix("model.data.").rpartition(".")[0]: feed
            for feed in found
            if feed.key.startswith("model.data.") and feed.role != Role.BY_YEAR
        }
        cautions += _years_twice(model, by_name)
        cautions += _lengths_out_of_season(model, by_name)
        cautions += _idle_adjustments(model, by_name)
    return cautions


def _outside(spec: Any, feed: Feed, item: Data, latest: int) -> Iterator[Caution]:
    season, of_model = spec.season.year, feed.key.startswith(("model.", "natural_mortality."))
    if feed.key in ("survey.mmb", "survey.area_swept"):
        return  # the method names these, as only it knows whether it needs the survey
    last = (
        feed.due
        if feed.role == Role.CATCH or feed.key.endswith((".series", ".lengths"))
        else season
    )
    years = set(item.values) if isinstance(item, Series) else feed.rows - set(feed.block.exclude)
    later = {year for year in years if year > last + max(latest - season, 0)}
    if not of_model:
        later -= {*spec.preliminary, *_reference_years(spec)}
    if later:
        finding = (
            f"{span(later)} is after {last}, the last year that the assessment of {spec.season} "
            "can use, so it is left out."
        )
        advice = "Correct the year, or move 'season' on."
        yield Caution(
            "unused-rows", finding, _key(feed), feed.places.get(min(later)), later, advice=advice
        )
    # A table's earlier row holds until its next, and a closed season leaves nothing out.
    first = spec.model.first_year.year if of_model and feed.role != Role.BY_YEAR else 0
    values = item.values if isinstance(item, Series) else {}
    if earlier := {year for year in years if year < first and values.get(year, 1)}:
        finding = f"{span(earlier)} is before {first}, the model's first year, so it is not fitted."
        advice = "Correct the year, or leave it out with 'exclude'."
        yield Caution(
            "unused-rows", finding, feed.key, feed.places.get(max(earlier)), earlier, advice=advice
        )


def _key(feed: Feed) -> str:
    """None for the columns of a plain file of catches, which then get one warning between them."""
    return "" if feed.key.startswith("catch.") and not feed.block.where else feed.key


def _reference_years(spec: Any) -> set[int]:
    return {
        year
        for _, block in walk(spec.ofl)
        for name, years in block
        if name.endswith("years") and isinstance(years, tuple)
        for year in years
    }


def _idle_settings(feed: Feed) -> Iterator[Caution]:
    excluded, ended = getattr(feed.block, "exclude", ()), getattr(feed.block, "ended", None)

    def idle(key: str, what: str, years: Iterable[int], advice: str = "") -> Caution:
        return Caution(
            "unused-setting",
            f"{feed.block.file} {what}",
            f"{feed.key}.{key}",
            years=years,
            footnote=f"the series {what}",
            advice=advice,
        )

    if excluded and not feed.stratum and not set(excluded) & set(feed.places):
        yield idle("exclude", f"has no row for {span(excluded)}, so nothing is left out.", excluded)
    if ended and (later := [year for year in feed.past if year > ended.year]):
        what = f"has rows for {span(later)}, which are used."
        yield idle("ended", what, later, advice="Remove 'ended'.")


def _seasons_with_no_catch(
    spec: StockSpec, found: Sequence[Feed], data: Mapping[str, Data]
) -> Iterator[Caution]:
    caught = {y for feed in found if feed.role == Role.CATCH or feed.fleet for y in feed.rows}
    if isinstance(other := data.get("ofl.surplus_production.catch"), Series):
        caught |= set(other.values)
    if hasattr(spec, "parts"):
        return  # each part is given the seasons, and has the catches
    if not caught and not hasattr(spec, "model") and spec.scenarios:
        return  # the Tier 4 fallback of a model has no catches to show
    for key, name, effect in (
        ("confidential", "nothing-withheld", "nothing is withheld for it"),
        ("preliminary", "unused-setting", "nothing is marked for it"),
    ):
        if years := set(getattr(spec, key)) - caught:
            finding = (
                f"{spec.season.span(years)} is under '{key}' and has no catch in the data, so "
                f"{effect}."
            )
            yield Caution(name, finding, key, years=years, advice="Check the season.")


def _later_history(spec: StockSpec, latest: int) -> Iterator[Caution]:
    """This season's row and later ones are for limits that are adopted.

    latest: the season without any scenario, since an earlier one leaves those out on purpose.
    """
    season, by_year = spec.season.year, spec.history.by_year
    for name, year, past in spec.history.entries:
        key, unread = f"history.seasons.{name}", past.model_fields_set - {"tac", "ghl"}
        is_adopted = by_year[year].ofl or by_year[year].abc or "ofl" in spec.history.series
        follows_on = year <= season + 1 or year - 1 in by_year
        if year > max(season, latest) and not is_adopted:
            finding = f"this is after the season, {spec.season}, and is not used."
            yield Caution("unused-setting", finding, key, years=[year], advice="Check both.")
        elif year > max(season, latest) and not follows_on:
            finding = f"this is long after the season, {spec.season}, and none is set between."
            yield Caution("unused-setting", finding, key, years=[year], advice="Check both.")
        elif year == season >= latest and unread and not is_adopted:
            finding = (
                "only the TAC and adopted limits are read for the spec's own season, and not "
                f"{', '.join(sorted(unread))}."
            )
            advice = "If that season is over, move 'season' on."
            yield Caution("unused-setting", finding, key, years=[year], advice=advice)
        if spec.season.calendar and re.fullmatch(rf"{year} ?[-–] ?{year + 1}", name):
            finding = f"this is read as one season, {year}."
            advice = f"For two years, write '{year}, {year + 1}'."
            yield Caution("unused-setting", finding, key, years=[year + 1], advice=advice)


def _years_twice(model: Any, by_name: Mapping[str, Feed]) -> Iterator[Caution]:
    """Two components that observe the same crab in the same year, as a copied row gives."""

    def subject(name: str) -> tuple[Any, ...]:
        data = model.data[name]
        q = data.q and (data.q.same_as or (data.q.start if data.q.fixed else name))
        q = q.removeprefix("model.data.").removesuffix(".q") if isinstance(q, str) else q
        owner = model.data.get(q) if isinstance(q, str) else None
        return (
            *(data.of, data.catch, data.selected, data.season, data.timing),
            *(data.sex, data.maturity, data.shell, data.stage),
            data.series
            and (data.series.unit.kind, owner.q.start if owner and owner.q.fixed else q),
        )

    subjects = {name: subject(name) for name in by_name}
    for first, second in combinations(by_name, 2):
        one, other = by_name[first], by_name[second]
        joined = model.data[first].joined and model.data[first].joined == model.data[second].joined
        if subjects[first] == subjects[second] and not joined and (years := one.rows & other.rows):
            finding = (
                f"{span(years)} is given twice for {first}, here and at "
                f"{one.places.get(min(years))}, and both are fitted."
            )
            advice = "Correct the year, or remove one."
            footnote = f"{span(years)} is given twice for {first}, and both are fitted."
            where = other.places.get(min(years))
            yield Caution(
                "year-twice", finding, other.key, where, years, footnote=footnote, advice=advice
            )


def _lengths_out_of_season(model: Any, by_name: Mapping[str, Feed]) -> Iterator[Caution]:
    for name, data in model.data.items() if model.seasons else ():
        fished = {x.season for x in model.data.values() if x.series and x.catch and x.of == data.of}
        if data.lengths and data.catch and fished and data.season not in fished:
            what = (
                f"are of the catch of {data.of}, which does not fish in "
                f"{data.season.replace('_', ' ')}."
            )
            if not model.faults.catch_lengths_need_f:
                what += " They are fitted with its selectivity, as in GMACS before 2.20.37."
            yield Caution(
                "wrong-fleet",
                f"these lengths (model.data.{name}) {what}",
                f"model.data.{name}",
                next(iter(by_name[name].places.values()), None),
                footnote=f"these lengths {what}",
                advice="Check the fleet and the season.",
            )


def _idle_adjustments(model: Any, by_name: Mapping[str, Feed]) -> Iterator[Caution]:
    for name, data in model.data.items():
        for i, adjustment in enumerate(data.adjust):
            if not by_name[name].rows.intersection(adjustment.years):
                message = f"{name} has no row in {span(adjustment.years)}, so nothing is adjusted."
                key = f"model.data.{name}.adjust.{i}"
                yield Caution("unused-setting", message, key, years=adjustment.years)
