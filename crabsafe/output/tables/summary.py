"""The executive summary: the limits, management performance and the basis of the OFL."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from string import ascii_lowercase
from typing import cast

from crabsafe.assessment import CONF, Assessment, Basis, Performance
from crabsafe.inputs.spec.scenarios import as_text
from crabsafe.output.blocks import CLOSED, Block, Heading, Paragraph, Table, Tone
from crabsafe.output.numbers import (
    ABOUT,
    MISSING,
    Scale,
    both,
    by_column,
    decimals_to_tell_apart,
    fixed,
    number,
    percent,
    scales,
)
from crabsafe.output.tables.abc import DECIDERS, what_decided
from crabsafe.results.fits import AS_GOOD
from crabsafe.seasons import span
from crabsafe.stock import AnyStock
from crabsafe.units import LB
from crabsafe.words import readable

PERFORMANCE_COLUMNS = {
    "msst": "MSST",
    "mmb": "MMB",
    "tac": "TAC",
    "retained": "Retained",
    "total_catch": "Total catch",
    "ofl": "OFL",
    "abc": "ABC",
}
_BASIS_SEASONS = 5
NO_OFL = "The fit did not converge, so there is no OFL."
MODELLED = (
    "Part of this catch is the model's estimate: discards that were not observed, or the weight "
    "of a catch in numbers."
)


def title(stock: AnyStock) -> str:
    scenario = f", scenario {stock.scenario}" if stock.scenario else ""
    return f"{stock.spec.name}, {stock.spec.season}{scenario}"


def heading(stock: AnyStock) -> Heading:
    return Heading(title(stock), stock=" ".join(filter(None, (stock.id, stock.scenario))))


def source(stock: AnyStock) -> Paragraph:
    tier = f"Tier {stock.spec.tier}, " if stock.spec.tier else "Method: "
    text = f"{tier}{stock.spec.method}. Spec: {stock.provenance.spec}"
    if overrides := {k: x for k, x in stock.provenance.overrides.items() if x != []}:
        settings = (f"{key}={as_text(x)}" for key, x in overrides.items())
        text += f", with {', '.join(settings)}"
    return Paragraph(text, tone=Tone.FOOTNOTE, path=stock.provenance.spec)


def summary(result: Assessment) -> list[Block]:
    return [
        heading(result.stock),
        limits(result),
        *performance(result),
        *basis(result),
        *mortality_choices(result),
        Paragraph(verdict(result), strong=True, tone=finding(result)),
        *notes(result),
        source(result.stock),
    ]


def notes(result: Assessment) -> list[Paragraph]:
    return [*map(Paragraph, result.remarks), *footnotes(result)]


def footnotes(result: Assessment) -> list[Paragraph]:
    return [Paragraph(text, tone=Tone.FOOTNOTE) for text in result.footnotes]


def finding(result: Assessment) -> Tone:
    """Of the season and the status that the verdict speaks of."""
    judged = [row for row in result.performance[:-1] if row.overfishing is not None]
    status = result.status
    passed = judged and (judged[-1].overfishing or judged[-1].above_acl)
    if passed or overfished(result):
        return Tone.BEYOND_LIMITS
    up_to_date = judged and judged[-1].year == result.stock.spec.season.year - 1
    if up_to_date and not (status and status.last_year is None):
        return Tone.WITHIN_LIMITS
    return Tone.UNJUDGED


def last_season(result: Assessment) -> Performance:
    """The last completed one."""
    year = result.stock.spec.season.year - 1
    return next((row for row in result.performance if row.year == year), Performance(year))


def overfished(result: Assessment) -> bool | None:
    """Between assessments, it goes by the MMB and MSST that the history has for that season."""
    if result.is_computed:
        return result.status.overfished if result.status else None
    last = last_season(result)
    if not (isinstance(last.mmb, float) and isinstance(last.msst, float)):
        return None
    return last.mmb < last.msst


def weight_table(title: str, rows: Mapping[str, float | None], size: float | None) -> Table:
    """Named weights in the scales that suit `size`, and to the pound."""
    pounds, tonnes = scales(size)
    shown = dict.fromkeys((pounds, Scale(LB), tonnes))
    columns = (scale.column(rows.values()) for scale in shown)
    return Table(title, ["", *(scale.name for scale in shown)], by_column(rows, *columns))


def limits(result: Assessment) -> Block:
    if result.ofl is None:
        return Paragraph(NO_OFL, strong=True)
    rows: dict[str, float | None] = {
        f"OFL ({result.ofl_covers} catch)": result.ofl,
        "Retained part of the OFL": result.retained_ofl,
        **{part.label: cast(float, part.value) for part in result.ofl_parts if part.value},
        "ABC" if result.abc is not None else "ABC (none is set)": result.abc,
    }
    if result.retained_ofl is None:
        del rows["Retained part of the OFL"]
    notes = what_decided(result)
    if result.abc_error is not None and (abc := result.stock.spec.abc):
        rows["Monte Carlo error of the ABC"] = result.abc_error
        step = (1 - abc.buffer) * result.ofl - (result.abc or 0.0)
        notes.append(f"P* lowers the ABC by {both(step, result.ofl)}.")
        if result.abc_error > step / 2:
            notes[-1] += " That is within two Monte Carlo errors of 0. More draws would settle it."
    if result.adopted and result.is_computed:
        adopted = {"Adopted OFL": result.adopted.ofl, "Adopted ABC": result.adopted.abc}
        rows |= {name: limit for name, limit in adopted.items() if limit is not None}
        notes.append("The catch is judged against the adopted limits. The others are computed.")
    if near := result.fit and result.fit.ofl_range:
        pounds, tonnes = scales(result.ofl)
        notes += [
            f"{near.optima} optima are within {AS_GOOD:g} of the best objective, and so fit about "
            f"as well. Their OFLs are {pounds(near.low)} to {pounds(near.high)} {pounds.name} "
            f"({tonnes(near.low)} to {tonnes(near.high)} t)."
        ]
    return weight_table("", rows, result.ofl)._replace(bold_rows=[0], notes=notes)


def mortality_choices(result: Assessment) -> list[Table]:
    if not (choices := result.fit and result.fit.mortality_choices):
        return []
    tonnes = scales(result.ofl)[1]
    columns = {
        "Years of M": [x.years if i else f"{x.years} (stated)" for i, x in enumerate(choices)],
        "M": [fixed(x.natural_mortality, 3) for x in choices],
        "F_MSY": [fixed(x.f_msy, 3) for x in choices],
        "B_MSY (t)": tonnes.column(x.bmsy for x in choices),
        "OFL (t)": tonnes.column(x.ofl for x in choices),
    }
    note = "M differs from year to year. The limits take its mean over the stated years."
    return [Table.of_columns("What the choice of M does", columns, note)]


def _rows_shown(result: Assessment) -> list[Performance]:
    """Past seasons, this one as computed and as adopted, and those that are adopted already."""
    *past, now = result.performance[-(result.stock.spec.history.show or 0) :]
    if not (result.adopted and result.is_computed):
        return [*past, now, *result.later]
    adopted = replace(now, msst=None, mmb=None, ofl=result.adopted.ofl, abc=result.adopted.abc)
    computed = replace(now, tac=None, closed=False, ghl=False, note=None)
    return [*past, computed, adopted, *result.later]


def tac_column(rows: Sequence[Performance], scale: Scale) -> list[str]:
    cells = scale.column(None if row.closed else row.tac for row in rows)
    return [CLOSED if row.closed else cell for row, cell in zip(rows, cells, strict=True)]


def tac_header(rows: Sequence[Performance]) -> str:
    kinds = {"GHL" if row.ghl else "TAC" for row in rows if row.tac is not None}
    return " or ".join(sorted(kinds, reverse=True)) or "TAC"


def performance(result: Assessment) -> list[Table]:
    rows, season = _rows_shown(result), result.stock.spec.season
    current = [row.year for row in rows].index(season.year)
    computed = rows[current] if result.is_computed else None
    remarks = [_remarks(result, row, row is computed) for row in rows]
    if tac_header(rows) not in ("TAC", "GHL"):
        for row, remark in zip(rows, remarks, strict=True):
            remark += ["The State set a guideline harvest level (GHL)."] if row.ghl else []
    texts = list(dict.fromkeys(text for remark in remarks for text in remark))
    marks = {text: ascii_lowercase[i % 26] * (1 + i // 26) for i, text in enumerate(texts)}
    labels = [
        season.label(row.year) + (f" ({','.join(marks[t] for t in remark)})" if remark else "")
        for row, remark in zip(rows, remarks, strict=True)
    ]
    notes = [f"({mark}) {text}" for text, mark in marks.items()]
    notes.append(
        "Total catch is retained catch plus bycatch mortality. A dash is unknown or does not "
        f"apply{'; Tier 5 has no MSST or MMB' if result.stock.spec.tier == 5 else ''}."
    )
    if any(CONF in (row.retained, row.total_catch) for row in rows):
        notes[-1] += " Conf. is confidential."
    tables = []
    for scale in scales(result.ofl):
        columns = {"Season": labels}
        for key, header in PERFORMANCE_COLUMNS.items():
            if key == "tac":
                columns[tac_header(rows)] = tac_column(rows, scale)
            else:
                columns[header] = scale.column(getattr(row, key) for row in rows)
        table = Table.of_columns(f"Management performance ({scale.name})", columns)
        tables.append(table._replace(bold_rows=[current]))
    if any(cell.startswith(ABOUT) for table in tables for row in table.rows for cell in row):
        notes[-1] += f" A figure with {ABOUT} is converted from one that was recorded rounded."
    return [tables[0], tables[1]._replace(notes=notes)]


def _remarks(result: Assessment, row: Performance, current: bool) -> list[str]:
    """current: whether its limits are the computed ones."""
    status, year = result.status, result.stock.spec.season.year
    decides_status = bool(status and status.last_mmb and status.last_year == row.year)
    pairs = (("an MSST", row.recorded_msst), ("an MMB", row.recorded_mmb))
    recorded = " and ".join(
        f"{name} of {both(x, result.ofl)}" for name, x in pairs if x is not None
    )
    estimates = "The MSST and MMB are this assessment's, and decide the status."
    estimates += f" The history has {recorded}, from an earlier one." if recorded else ""
    remarks = {
        estimates: decides_status,
        MODELLED: row.modelled,
        "Computed here. Earlier limits are as recorded; all catches are computed.": current,
        "As adopted. The catch will be judged against these.": row.year >= year and not current,
        "The OFL covers retained catch only.": row.ofl_covers == "retained",
        "This season's MMB is projected.": row.year == year and row.mmb,
        "The catch is preliminary, so overfishing is not judged.": row.preliminary,
        "The catch is within the rounding of the OFL, so overfishing is not judged.": (
            "ofl" in row.too_rounded
        ),
        "Overfishing occurred.": row.overfishing,
        "The catch passed the annual catch limit, which equals the ABC.": row.above_acl,
        row.note or "": row.note,
    }
    return [text for text, applies in remarks.items() if applies]


def basis(result: Assessment, by_season: bool = False) -> list[Table]:
    """by_season: give the tables of five seasons always, and after them only what they lack."""
    season, status = result.stock.spec.season, result.status
    recent = result.basis[-(result.stock.spec.history.show or (_BASIS_SEASONS if status else 0)) :]
    size = max((row.bmsy for row in recent if row.bmsy), default=None)
    pounds, tonnes = scales(result.ofl)[0], scales(size)[1]
    tables = [_basis_by_season(result, recent, x) for x in ((pounds, tonnes) if size else [None])]
    if result.stock.spec.method == "biomass-times-m":
        return [*(tables if len(recent) > 1 else []), _basis_of_biomass(result)]
    if not status:
        return tables
    now, tier3 = result.basis[-1], result.stock.spec.tier == 3
    tonnes = scales(status.bmsy)[1]
    bmsy = "B_35%" if tier3 else "B_MSY"
    years = "Years of mean recruitment" if tier3 else "Years of B_MSY"
    weights = {
        bmsy: status.bmsy,
        "Projected MMB": status.mmb,
        "MSST": status.msst,
    }
    level_c = getattr(result.stock.spec.ofl, "level_c", None)
    fixed_ofl = level_c.amount if level_c and level_c.rule == "fixed" else None
    items = {
        **{name: f"{pounds.labelled(x)} ({tonnes.labelled(x)})" for name, x in weights.items()},
        "MMB / B_MSY": ratio_to_bmsy(result),
        "Level": f"{now.tier}{status.level}",
        **({"F_35%": number(status.f_msy)} if tier3 else {"gamma": number(now.gamma)}),
        "M": number(now.natural_mortality),
        "F_OFL": number(status.f_ofl),
        years: _years(result, now),
        **{
            readable(key): getattr(result.stock.spec.ofl, key)
            for key in ("control_rule", "catch_equation")
            if key in result.stock.spec.ofl.model_fields_set
        },
        **({"OFL at level c": f"fixed, {fixed_ofl.text}"} if fixed_ofl else {}),
        "P*": number(now.p_star),
        "Buffer": percent(now.buffer),
        **({"ABC decided by": DECIDERS[result.abc_decided_by]} if result.abc_rule else {}),
    }
    # Several parts have no one F, and may have no one M. The table of parts has theirs.
    rows = [(name, x) for name, x in items.items() if not (result.parts and x == MISSING)]
    current = Table(f"Basis of the OFL and ABC for {season}", ["", "Value"], rows)
    if not by_season:
        return [current] if len(recent) == 1 else [*tables, current]
    if len(recent) < _BASIS_SEASONS:
        note = "Earlier seasons are for the author to record in the stock's history."
        tables[-1] = tables[-1]._replace(notes=[*tables[-1].notes, note])
    shown = {bmsy, "Projected MMB", "Level", "M", "F_OFL", years, "Buffer"}
    if items["MMB / B_MSY"] == fixed(status.ratio, 2):
        shown.add("MMB / B_MSY")
    others = current._replace(
        title=f"Other terms of the basis for {season}",
        rows=[row for row in rows if row[0] not in shown],
        name="basis-of-the-ofl-and-abc",
    )
    return [*tables, others]


def ratio_to_bmsy(result: Assessment) -> str:
    """With the decimals that show which side it is on of B_MSY, the MSST and beta."""
    status = result.status
    assert status
    marks = (1.0, status.msst / status.bmsy, getattr(result.stock.spec.ofl, "beta", 0.0))
    least = 2 if status.ratio >= 0.1 else 3
    for decimals in range(least, least + 5):
        if all(fixed(status.ratio, decimals) != fixed(mark, decimals) for mark in marks):
            return fixed(status.ratio, decimals)
    return fixed(status.ratio, least)


def _basis_of_biomass(result: Assessment) -> Table:
    now, season = result.basis[-1], result.stock.spec.season
    steps = {step.key: step.value for step in result.steps}
    items = {
        "Tier": str(now.tier),
        "Mature male biomass": both(steps["biomass"], result.ofl),
        "Its CV": number(steps.get("biomass_cv")),
        "Survey years": span(now.years or ()) or MISSING,
        "M": number(now.natural_mortality),
        "Buffer": percent(now.buffer),
    }
    return Table(f"Basis of the OFL and ABC for {season}", ["", "Value"], list(items.items()))


def _years(result: Assessment, row: Basis) -> str:
    return result.stock.spec.season.span(row.years) if row.years else MISSING


def _basis_by_season(result: Assessment, rows: list[Basis], scale: Scale | None) -> Table:
    """scale: of B_MSY and MMB, unless no season has them."""
    columns = {
        "Season": [result.stock.spec.season.label(row.year) for row in rows],
        "Tier": [f"{row.tier or ''}{row.level or ''}" or MISSING for row in rows],
    }
    if scale:
        ratios = (
            row.projected_mmb / row.bmsy if row.bmsy and row.projected_mmb is not None else None
            for row in rows
        )
        columns |= {
            "B_MSY": scale.column(row.bmsy for row in rows),
            "MMB": scale.column(row.projected_mmb for row in rows),
            "MMB / B_MSY": [fixed(ratio, 2) for ratio in ratios],
            "F_OFL": [number(row.f_ofl) for row in rows],
        }
    columns |= {
        "Reference years": [_years(result, row) for row in rows],
        "M": [number(row.natural_mortality) for row in rows],
        "Buffer": [percent(row.buffer) for row in rows],
    }
    return Table.of_columns(
        "Basis of the OFL and ABC" + (f" ({scale.name})" if scale else ""), columns
    )


def verdict(result: Assessment) -> str:
    return f"{_overfishing_sentences(result)} {status_sentence(result)}".strip()


def _overfishing_sentences(result: Assessment) -> str:
    """On the latest season that can be judged, and on the last completed one if that can't."""
    season, past = result.stock.spec.season, result.performance[:-1]
    sentences = [_judged(result, row) for row in past if row.overfishing is not None][-1:]
    last = last_season(result)
    label = season.label(last.year)
    if last.preliminary:
        sentences.append(f"Overfishing is not judged for {label}: its catch is preliminary.")
    elif last.overfishing is None:
        reasons = [last.missing] if last.missing else []
        if not result.catches:
            reasons.append("the spec has no catch")
        if last.ofl is None:
            reasons.append("the history has no OFL for it")
        why = ", and ".join(reasons) or "its catch is not known"
        sentences.append(f"Overfishing can't be judged for {label}: {why}.")
        if last.above_acl is not None:
            sentences.append(f"Its catch {_against_acl(last, both(last.abc, result.ofl))}")
    return " ".join(sentences)


def _judged(result: Assessment, row: Performance) -> str:
    catch = row.total_catch if row.ofl_covers == "total" else row.retained
    finer = max(decimals_to_tell_apart(catch, limit, result.ofl) for limit in (row.ofl, row.abc))
    weight = partial(both, like=result.ofl, finer=finer)
    amount = f" of {weight(catch)}" if isinstance(catch, float) else ""
    text = (
        f"Overfishing {'occurred' if row.overfishing else 'did not occur'} in "
        f"{result.stock.spec.season.label(row.year)}: the {row.ofl_covers} catch{amount} was "
        f"{'above' if row.overfishing else 'within'} the OFL of {weight(row.ofl)}"
    )
    text += f", even though {row.missing}." if row.missing else "."
    if row.above_acl is not None:
        text += f" It {_against_acl(row, weight(row.abc))}"
    elif row.abc is None:
        text += " With no ABC recorded, the annual catch limit can't be judged."
    elif row.year in result.hidden_years:
        text += " Whether it passed the annual catch limit is withheld, as that would narrow it."
    elif "abc" in row.too_rounded:
        text += " The ABC is recorded too coarsely to tell whether the catch passed it."
    return text


def _against_acl(row: Performance, abc: str) -> str:
    if row.above_acl:
        return f"was above the ABC of {abc}, so the annual catch limit was exceeded."
    return f"was within the ABC of {abc}, so the annual catch limit was not exceeded."


def _recorded_status(result: Assessment) -> str:
    if (is_overfished := overfished(result)) is None:
        return ""
    last = last_season(result)
    return (
        f"As recorded, the stock is {'' if is_overfished else 'not '}overfished: MMB at mating in "
        f"{result.stock.spec.season.label(last.year)}, {both(last.mmb)}, was "
        f"{'below' if is_overfished else 'not below'} the MSST of {both(last.msst)}."
    )


def status_sentence(result: Assessment) -> str:
    if not result.is_computed:
        return _recorded_status(result)
    if not (status := result.status):
        return ""
    season = result.stock.spec.season
    compared = (status.last_mmb, status.mmb)
    finer = max(decimals_to_tell_apart(mmb, status.msst, result.ofl) for mmb in compared)
    weight = partial(both, like=result.ofl, finer=finer)
    if status.last_year is None:
        text = f"Whether the stock is overfished can't be judged: {status.missing}."
    else:
        amount = f", {weight(status.last_mmb)}," if isinstance(status.last_mmb, float) else ""
        text = (
            f"The stock is {'' if status.overfished else 'not '}overfished: MMB at mating in "
            f"{season.label(status.last_year)}{amount} was "
            f"{'below' if status.overfished else 'not below'} the MSST of {weight(status.msst)}"
        )
        text += f", whatever was caught ({status.missing})." if status.missing else "."
    if status.projected_below_msst != bool(status.overfished):
        text += (
            f" The MMB projected for {season}, {weight(status.mmb)}, is "
            f"{'below' if status.projected_below_msst else 'not below'} the MSST."
        )
    return text
