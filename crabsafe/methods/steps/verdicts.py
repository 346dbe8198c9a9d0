"""The two legal findings. Each is made only where the data that it rests on are there."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from crabsafe.assessment import CONF, Assessment, Value
from crabsafe.cautions import Caution
from crabsafe.methods.steps.catches import Catches
from crabsafe.rules.overfishing import overfishing
from crabsafe.series import BLANK, CONFIDENTIAL, NO_ROW, Role, Running
from crabsafe.stock import AnyStock
from crabsafe.words import in_a_list


def overdue_surveys(stock: AnyStock) -> list[Running]:
    """Indices that lack a row, with no other survey that is up to date to stand in for them."""
    current = {each.gear for each in stock.running if each.role == Role.INDEX and each.current}
    return [each for each in stock.lacking(Role.INDEX) if not current - {each.gear}]


def judge_overfished(
    result: Assessment,
    catches: Catches,
    needed: Collection[str],
    surveys: Iterable[Running],
    at_most: bool = False,
) -> None:
    """Withdraw the verdict on the last completed season, if a row that it rests on is missing.

    needed: the catches that its MMB rests on, by key. surveys: those that it rests on and that are
    overdue. at_most: whether a missing catch could only lower that MMB, and change nothing else.
    """
    if not (status := result.status):
        return
    stock = result.stock
    year = stock.spec.season.year - 1
    lacking = [key for key in catches.lacking(year) if key in needed]
    warn_of_gaps(result, catches, {key: [year] for key in lacking})
    reasons = [f"{stock.source(each.key)} lacks its latest survey" for each in surveys]
    if status.last_year is None and not reasons:
        reasons.append(f"there is no survey estimate for {year}")
        if not any(year in each.overdue for each in stock.running if each.role == Role.INDEX):
            finding = f"there is no estimate for {year}, so overfished can't be judged."
            result.warnings.append(
                Caution("no-verdict", finding, "survey", years=[year], advice="Add it.")
            )
    certain = at_most and status.overfished and not reasons
    reasons += [_lack(stock, catches, lacking, year)] if lacking else []
    if reasons:
        result.status = replace(
            status,
            overfished=True if certain else None,
            last_year=year if certain else None,
            last_mmb=None,
            missing=" and ".join(dict.fromkeys(reasons)),
        )


def _done_without(whole: AnyStock, key: str, year: int) -> bool:
    """Whether the row is overdue, and the author has accepted that."""
    stock, key = whole.owner(key)
    overdue = {each.key for each in stock.running if each.caution and year in each.overdue}
    return key in overdue - {each.key for each in stock.lacking(*Role)}


def _lack(stock: AnyStock, catches: Catches, keys: list[str], year: int) -> str:
    """Why a season's catch is not known. A file is named only if the author has yet to mend it."""
    season = stock.spec.season.label(year)
    confidential = [
        key
        for key in keys
        if catches.sources[key].why_missing(year) == CONFIDENTIAL or year in stock.spec.confidential
    ]
    accepted = [key for key in keys if _done_without(stock, key, year) and key not in confidential]
    to_mend = [key for key in keys if key not in confidential + accepted]
    clauses = []
    for sources, state in ((confidential, "confidential"), (accepted, "not known")):
        if sources:
            part = "" if len(sources) == len(catches.sources) else "part of "
            clauses.append(f"{part}the catch of {season} is {state}")
    if files := list(dict.fromkeys(map(stock.source, to_mend))):
        clauses.append(f"{in_a_list(files)} {'have' if files[1:] else 'has'} no value for {season}")
    return " and ".join(clauses)


def above_limit(catches: Catches, year: int, covers: str, limit: Value) -> bool | None:
    """Whether the catch that the OFL covers passed a limit. With a gap, only yes is sure."""
    if limit is None or limit is CONF:
        return None
    parts = catches.parts if covers == "total" else [*filter(None, [catches.retained])]
    amounts = [part.values.get(year) for part in parts]
    return overfishing(amounts + [None for _ in catches.lacking(year, covers)], limit)


def too_rounded(catches: Catches, year: int, covers: str, limit: Value) -> bool:
    """Whether the catch is all known, and only the limit's rounding stands in a verdict's way."""
    if not isinstance(limit, float) or catches.lacking(year, covers):
        return False
    if_exact = above_limit(catches, year, covers, float(limit))
    return if_exact is not None and above_limit(catches, year, covers, limit) is None


def why_not_judged(stock: AnyStock, catches: Catches, year: int, covers: str) -> str | None:
    lacking = catches.lacking(year, covers)
    return _lack(stock, catches, lacking, year) if lacking else None


def warn_of_gaps(result: Assessment, catches: Catches, gaps: dict[str, list[int]]) -> None:
    """gaps: the years that each source lacks. A row that is overdue has its warning already."""
    stock = result.stock
    for key, years in gaps.items():
        owner, own_key = stock.owner(key)
        named = {y for x in owner.running if x.key == own_key and x.caution for y in x.overdue}
        if not (years := [year for year in years if year not in named]):
            continue
        series = catches.sources[key]
        why = series.why_missing(years[0])
        advice = f"It is {why}."
        if why in (BLANK, NO_ROW):
            advice = "Add it, with 0 if none was caught."
        elif why == CONFIDENTIAL:
            advice = "To judge it and still withhold it, give the value and list the season under "
            advice += "'confidential'."
        lacking = (
            f"{series.what_is_lacking(years, stock.spec.season.span)}, and the verdict needs it."
        )
        finding = f"in {stock.source(key)}, {lacking}"
        where = getattr(owner.data.get(own_key), "places", {}).get(years[0])
        result.warn(
            Caution("no-verdict", finding, key, where, years, footnote=lacking, advice=advice)
        )
