"""The record of past seasons: management performance, and the basis of each season's limits."""

from dataclasses import replace
from math import isclose
from typing import Any

from crabsafe.assessment import Adopted, Assessment, Basis, Performance
from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema import values
from crabsafe.inputs.spec.schema.base import RECORDED_WEIGHTS, PastSeason
from crabsafe.methods.steps.catches import Catches, shown
from crabsafe.methods.steps.verdicts import above_limit, too_rounded, warn_of_gaps, why_not_judged
from crabsafe.series import CLOSED
from crabsafe.stock import AnyStock
from crabsafe.units import Unit, Weight, as_recorded, before_rounding

_RECENT_SEASONS = 4
_OF_THE_STATE = ("tac", "ghl")
_UNLIKE = 100  # a factor between two limits that suggests a slip of units
_ROUNDING = 0.005  # the share by which two records of one figure may differ
_LESS_THAN_MODEL = 0.95  # of the total in a model's own data

# By year and then by name: a weight, and the dotted key that gave it.
Recorded = dict[int, dict[str, tuple[Weight, str]]]


def recorded_weights(stock: AnyStock) -> tuple[Recorded, list[Caution]]:
    """From the history's files, and from its seasons, which go before them."""
    history = stock.spec.history
    found: Recorded = {}
    cautions = []
    for name, source in history.series.items():
        key = f"history.series.{name}"
        series = stock.series(key)
        for year, tonnes in series.values.items():
            weight = _recorded(name, tonnes, series.decimals.get(year), source.unit)
            found.setdefault(year, {})[_column(name)] = weight, key
        for year in (
            y for y, why in series.gaps.items() if why == CLOSED and name in _OF_THE_STATE
        ):
            found.setdefault(year, {})["tac"] = Weight(0.0), key
    in_files = {year: dict(row) for year, row in found.items()}
    for label, year, past in history.entries:
        weights = found.setdefault(year, {})
        for name in RECORDED_WEIGHTS:
            if not (figure := getattr(past, name)):
                continue
            key = f"history.seasons.{label}.{name}"
            unit = figure.unit or history.unit
            assert unit
            value = _recorded(name, figure.number * unit.size, figure.decimals, unit)
            other, its_key = in_files.get(year, {}).get(_column(name), (value, ""))
            if not _agree(value, in_file=other):
                cautions.append(_differs(stock.block(its_key).file, key, year))
            weights[_column(name)] = value, key
    return found, cautions


def _column(name: str) -> str:
    """A guideline harvest level takes the place of a TAC."""
    return "tac" if name in _OF_THE_STATE else name


def adopted_limits(stock: AnyStock) -> Adopted | None:
    row = recorded_weights(stock)[0].get(stock.spec.season.year, {})
    ofl, abc = (row[name][0] if name in row else None for name in ("ofl", "abc"))
    return None if ofl is None and abc is None else Adopted(ofl, abc)


def _with_parts_tacs(row: Performance, result: Assessment) -> Performance:
    """The State sets a TAC for each area. Their sum stands, unless the stock records its own."""
    rows = [x for part in result.parts.values() for x in part.performance if x.year == row.year]
    tacs = [x.tac for x in rows if isinstance(x.tac, float)]
    if not tacs or len(tacs) < len(result.parts):
        return row
    closed, ghl = all(x.closed for x in rows), all(x.ghl for x in rows)
    return replace(row, tac=Weight(sum(tacs)), closed=closed, ghl=ghl)


def _with_tac(row: Performance, stock: AnyStock, recorded: Recorded) -> Performance:
    """The State's limit of that season, and what kind it is."""
    if "tac" not in recorded.get(row.year, {}):
        return row
    tac, key = recorded[row.year]["tac"]
    past = stock.spec.history.by_year.get(row.year, PastSeason())
    if typed := past.tac or past.ghl:
        return replace(row, tac=tac, closed=typed.text == values.CLOSED, ghl=bool(past.ghl))
    closed = stock.series(key).gaps.get(row.year) == CLOSED
    return replace(row, tac=tac, closed=closed, ghl=key == "history.series.ghl")


def _differs(file: str, key: str, year: int) -> Caution:
    what = "has another value for this season, and this one is used."
    caution = Caution("history-differs", f"{file} {what}", key, years=[year])
    return caution.changed(footnote=f"its series {what}", advice="Correct one of them.")


def _recorded(name: str, tonnes: float, decimals: int | None, unit: Unit) -> Weight:
    """A TAC is set as a round figure, and so is exact."""
    if name in _OF_THE_STATE or decimals is None:
        return Weight(tonnes)
    return as_recorded(tonnes, decimals, unit)


def _agree(typed: Weight, in_file: Weight) -> bool:
    least, most = before_rounding(in_file)
    return least <= typed <= most or isclose(typed, in_file, rel_tol=_ROUNDING)


def judged_seasons(stock: AnyStock, catches: Catches) -> list[Performance]:
    """Only the verdict on each complete season that has a recorded OFL."""
    spec, rows = stock.spec, []
    for year, weights in recorded_weights(stock)[0].items():
        if "ofl" in weights and year < spec.season.year and year not in spec.preliminary:
            covers = (spec.history.by_year.get(year) or PastSeason()).ofl_covers
            verdict = above_limit(catches, year, covers, weights["ofl"][0])
            rows.append(Performance(year, overfishing=verdict))
    return rows


def add_history(result: Assessment, catches: Catches) -> None:
    spec = result.stock.spec
    now = spec.season.year
    hidden = result.hidden_years = result.hidden_years | frozenset(spec.confidential)
    if extra := (hidden - set(spec.confidential)) & set(catches.total.years):
        result.notes.append(
            f"The catch of {spec.season.span(extra)} is withheld too, so that no confidential "
            "season can be worked out from a mean."
        )
    result.catches = catches.by_year(hidden)
    recorded, cautions = recorded_weights(result.stock)
    result.warn(*cautions, *catches.warnings)
    weights = {year: {name: x for name, (x, _) in row.items()} for year, row in recorded.items()}

    count = max(_RECENT_SEASONS, (spec.history.show or 0) - 1)
    with_catch = [year for year in catches.total.years if year < now][-count:]
    recent = [y for y in with_catch if y >= now - count] or with_catch[-1:]
    judged = [result.status.last_year] if result.status and result.status.last_year else []
    for year in sorted({*recent, *judged, *(year for year in recorded if year < now)}):
        past = spec.history.by_year.get(year) or PastSeason()
        own = weights.get(year, {})
        result.performance.append(_past_performance(result, catches, year, past, own))
        if past.tier or past.years or past.buffer is not None or "bmsy" in own:
            result.basis.append(_past_basis(year, past, own))
    _add_this_season(result, weights.get(now, {}))
    # A scenario of another season is a past assessment, which knew nothing of the later ones.
    if "season" not in (spec.scenarios.get(result.stock.scenario or "") or {}):
        result.later = [
            Performance(year, ofl=own.get("ofl"), abc=own.get("abc"))
            for year, own in sorted(weights.items())
            if year > now and own.keys() & {"ofl", "abc"}
        ]
    for rows in (result.performance, result.later):
        rows[:] = [_with_tac(_with_parts_tacs(row, result), result.stock, recorded) for row in rows]
    _warn_of_adopted(result, recorded)
    _warn_of_unjudged(result, catches)
    _warn_of_rounding(result, recorded)
    _hold_against_model(result, catches)
    _warn_of_units(result, catches, recorded)
    _warn_of_tacs(result, recorded)


def _add_this_season(result: Assessment, recorded: dict[str, Weight]) -> None:
    spec, status = result.stock.spec, result.status
    now = spec.season.year
    past = spec.history.by_year.get(now, PastSeason())
    result.adopted = adopted_limits(result.stock)
    row = Performance(now, ofl=result.ofl, abc=result.abc, ofl_covers=result.ofl_covers)
    if status:
        row = replace(row, msst=status.msst, mmb=status.mmb)
    basis = _current_basis(result)
    if not result.is_computed:
        row = replace(row, msst=recorded.get("msst"), mmb=recorded.get("projected_mmb"))
        basis = replace(_past_basis(now, past, recorded), tier=past.tier or spec.tier or None)
    result.performance.append(replace(row, note=past.note if result.adopted else None))
    result.basis.append(basis)


def _warn_of_adopted(result: Assessment, recorded: Recorded) -> None:
    """Of this season's limits and the later ones, each as it is typed once."""
    told = set()
    for year, row in sorted(recorded.items()):
        if year >= result.stock.spec.season.year and {"ofl", "abc"} <= row.keys():
            (ofl, _), (abc, key) = row["ofl"], row["abc"]
            if abc > ofl and key not in told:
                told.add(key)
                finding = "the adopted ABC is above the adopted OFL."
                result.warn(Caution("abc-above-maximum", finding, key, advice="Check both."))


def _past_performance(
    result: Assessment, catches: Catches, year: int, past: PastSeason, weights: dict[str, Weight]
) -> Performance:
    stock = result.stock
    hidden = result.hidden_years
    covers = past.ofl_covers
    complete = year not in stock.spec.preliminary
    limits = {"ofl": weights.get("ofl"), "abc": weights.get("abc")} if complete else {}
    if year in hidden:
        # With the verdict on the OFL, one on the ABC could put narrow bounds on the catch.
        limits.pop("abc", None)
    rounded = [name for name, limit in limits.items() if too_rounded(catches, year, covers, limit)]
    missing = why_not_judged(stock, catches, year, covers)
    if "ofl" in rounded:
        missing = "its OFL is recorded too coarsely to tell whether the catch passed it"
    row = Performance(
        year,
        msst=weights.get("msst"),
        mmb=weights.get("mmb"),
        retained=shown(catches.retained, year, hidden),
        total_catch=shown(catches.total, year, hidden),
        ofl=weights.get("ofl"),
        abc=weights.get("abc"),
        overfishing=above_limit(catches, year, covers, limits.get("ofl")),
        ofl_covers=covers,
        note=past.note,
        preliminary=not complete,
        above_abc=above_limit(catches, year, covers, limits.get("abc")),
        missing=missing,
        modelled=bool(catches.modelled(year)),
        too_rounded=tuple(rounded),
    )
    status = result.status
    if not (status and status.last_year == year and status.last_mmb is not None):
        return row

    def if_other(was: Weight | None, now: Any) -> Weight | None:
        same = isinstance(now, float) and was and isclose(was, now, rel_tol=_ROUNDING / 100)
        return None if same else was

    # As in the SAFE chapters, this season's row holds the pair that decides the status.
    return replace(
        row,
        msst=status.msst,
        mmb=status.last_mmb,
        recorded_msst=if_other(weights.get("msst"), status.msst),
        recorded_mmb=if_other(weights.get("mmb"), status.last_mmb),
    )


def _past_basis(year: int, past: PastSeason, weights: dict[str, Weight]) -> Basis:
    return Basis(
        year=year,
        tier=past.tier,
        years=past.years,
        natural_mortality=past.natural_mortality,
        buffer=past.buffer,
        level=past.level,
        bmsy=weights.get("bmsy"),
        projected_mmb=weights.get("projected_mmb"),
        f_ofl=past.f_ofl,
    )


def _current_basis(result: Assessment) -> Basis:
    spec = result.stock.spec
    status = result.status
    return Basis(
        year=spec.season.year,
        tier=spec.tier,
        years=result.reference_years,
        natural_mortality=result.natural_mortality,
        buffer=spec.abc.buffer if spec.abc else None,
        gamma=result.gamma,
        p_star=spec.abc.p_star if spec.abc else None,
        level=status.level if status else None,
        bmsy=status.bmsy if status else None,
        projected_mmb=status.mmb if status else None,
        f_ofl=status.f_ofl if status and not result.parts else None,
    )


def _warn_of_unjudged(result: Assessment, catches: Catches) -> None:
    """Of the recent seasons that have an OFL to be judged by."""
    gaps: dict[str, list[int]] = {}
    for row in result.performance[:-1][-_RECENT_SEASONS:]:
        if row.ofl is not None and not row.preliminary:
            for key in catches.lacking(row.year, row.ofl_covers):
                gaps.setdefault(key, []).append(row.year)
    warn_of_gaps(result, catches, gaps)


def _warn_of_rounding(result: Assessment, recorded: Recorded) -> None:
    for row in result.performance:
        season = result.stock.spec.season.label(row.year)
        for name in row.too_rounded:
            finding = (
                f"the catch of {season} is within the rounding of the recorded {name.upper()}, so "
                "it is not judged against it."
            )
            advice = f"Record the exact {name.upper()}, with more digits."
            key = recorded[row.year][name][1]
            result.warn(Caution("rounded-limit", finding, key, years=[row.year], advice=advice))
        if row.too_rounded and row.year in result.hidden_years and not result.not_for_publication:
            result.not_for_publication = (
                f"it shows that the confidential catch of {season} is close to its rounded OFL"
            )


def _hold_against_model(result: Assessment, catches: Catches) -> None:
    """A `catch` block that omits what the model fits must not clear a season of overfishing."""
    if not catches.of_model:
        return
    fitted, given = catches.of_model.total.values, catches.total.values
    years = []
    for i, row in enumerate(result.performance[:-1]):
        if not (row.year in fitted and row.year in given and row.ofl_covers == "total"):
            continue
        disputed = row.overfishing is False and above_limit(
            catches.of_model, row.year, "total", row.ofl
        )
        if disputed:
            why = "the model's own data give a catch above the OFL, and 'catch' gives one within it"
            result.performance[i] = replace(row, overfishing=None, above_abc=None, missing=why)
        last = row.year == result.stock.spec.season.year - 1
        if disputed or (last and given[row.year] < _LESS_THAN_MODEL * fitted[row.year]):
            years.append(row.year)
    if years:
        finding = (
            f"the total catch of {result.stock.spec.season.span(years)} is less here than in the "
            f"model's own data ({', '.join(catches.of_model.mortality)})."
        )
        advice = "Add the source that is left out, or remove 'catch' to use the model's."
        result.warn(Caution("catch-differs", finding, "catch", years=years, advice=advice))


def _warn_of_units(result: Assessment, catches: Catches, recorded: Recorded) -> None:
    """A recorded weight that is out of all proportion, as one in the wrong unit is."""
    now = result.stock.spec.season.year
    biomasses: list[float] = [result.status.bmsy, result.status.mmb] if result.status else []
    for year, weights in recorded.items():
        caught = sum(part.values.get(year, 0.0) for part in catches.parts)
        for name, (value, key) in weights.items():
            # A limit may be like this season's, or like its own season's catch.
            like = [result.ofl or 0, caught] if name in ("ofl", "abc", "tac") else biomasses
            used = year <= now or name in ("ofl", "abc")
            if not (used and value and any(like)):
                continue
            ratio = min((float(value) / x for x in like if x), key=lambda r: max(r, 1 / r))
            if not 1 / _UNLIKE < ratio < _UNLIKE:
                size = "larger" if ratio > 1 else "smaller"
                finding = f"this is over {_UNLIKE} times {size} than the stock's other figures."
                result.warn(Caution("unit", finding, key, advice="Check its unit."))


def _warn_of_tacs(result: Assessment, recorded: Recorded) -> None:
    *past, now = result.performance[-_RECENT_SEASONS - 1 :]
    in_force = replace(now, ofl=result.in_force.ofl, abc=result.in_force.abc)
    for row in (*past, in_force, *result.later):
        passed = [
            name
            for name, limit in (("ABC", row.abc), ("OFL", row.ofl))
            if isinstance(row.tac, float) and isinstance(limit, float)
            if row.tac > before_rounding(limit)[1] * (1 + 1e-9)
        ]
        if passed:
            season = result.stock.spec.season.label(row.year)
            kind = "GHL" if row.ghl else "TAC"
            finding = f"the {kind} of {season} is above that season's {' and its '.join(passed)}."
            advice = "A TAC must keep the total catch within the ABC, so check the figures."
            _, key = recorded.get(row.year, {}).get("tac", (None, "parts"))
            result.warn(Caution("tac-above-limit", finding, key, years=[row.year], advice=advice))
