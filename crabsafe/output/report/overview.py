"""The introduction of the SAFE report: every stock's limits, and last season's findings."""

from collections.abc import Callable, Mapping, Sequence

from crabsafe.analyses.disclosure import same_stock
from crabsafe.assessment import Assessment, Value
from crabsafe.output.blocks import Block, Heading, Paragraph, Table
from crabsafe.output.numbers import MISSING, Scale, decimals_for, fixed, number, percent, yes_no
from crabsafe.output.report.arrange import Warn, referring
from crabsafe.output.report.chapter import provenance
from crabsafe.output.report.labels import for_readers, relabelled, relabeller
from crabsafe.output.report.model import with_guides
from crabsafe.output.report.models import models_side_by_side
from crabsafe.output.report.outline import Sections, with_authors
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import tier_and_level
from crabsafe.units import MILLION_LB, TONNE, Unit

_MOST_FINER = 6


def names_of(results: Sequence[Assessment]) -> list[str]:
    """Numbered, where two would be the same."""
    stocks = [result.stock for result in results]
    names = [" ".join(filter(None, (stock.id, stock.scenario))) for stock in stocks]
    return [f"{name} ({i})" if names.count(name) > 1 else name for i, name in enumerate(names, 1)]


def _full_names(results: Sequence[Assessment]) -> list[str]:
    """The stock's own name. Its short one is added only where two would be the same."""
    stocks = [result.stock for result in results]
    names = [x.spec.name + (f", scenario {x.scenario}" if x.scenario else "") for x in stocks]
    pairs = zip(names, names_of(results), strict=True)
    return [f"{name} ({short})" if names.count(name) > 1 else name for name, short in pairs]


def _weight(value: Value, unit: Unit, finer: int = 0) -> str:
    """To three significant figures, however small the stock."""
    if not isinstance(value, float):
        return fixed(value, 0)
    return Scale(unit, decimals_for(value / unit.size, 3) + finer)(value)


def _pair(value: Value, limits: Sequence[Value], unit: Unit) -> list[str]:
    """A figure and the limits that it is judged by, with the digits that tell it from each."""
    for finer in range(_MOST_FINER):
        first, *others = cells = [_weight(x, unit, finer) for x in (value, *limits)]
        differing = (cell for cell, x in zip(others, limits, strict=True) if x != value)
        if not isinstance(value, float) or first not in differing:
            return cells
    return [_weight(x, unit) for x in (value, *limits)]


def _of_each_part(result: Assessment, key: str) -> str:
    """The stock's own figure; or, where its parts differ, theirs in order."""
    cells = [number(getattr(x.basis[-1], key)) for x in result.parts.values() or [result]]
    return "; ".join(cells if len(set(cells)) > 1 else cells[:1])


def _limits_row(result: Assessment, unit: Unit) -> dict[str, str]:
    basis, limits, season = result.basis[-1], result.in_force, result.stock.spec.season
    years = {x.basis[-1].years or () for x in result.parts.values() or [result]} - {()}
    ratio = None
    if basis.bmsy and basis.projected_mmb is not None:
        ratio = basis.projected_mmb / basis.bmsy
    buffer = percent(basis.buffer)
    implied = result.adopted or basis.buffer is None or result.abc_decided_by == "rule"
    if implied and limits.ofl and limits.abc is not None:
        buffer = percent(1 - limits.abc / limits.ofl, 0)
    return {
        "Season": f"{season}{' (a)' if result.adopted else ''}",
        "Tier": tier_and_level(result),
        "F_OFL": _of_each_part(result, "f_ofl"),
        "B_MSY": _weight(basis.bmsy, unit),
        "Years": "; ".join(map(season.span, sorted(years))) or MISSING,
        "Projected MMB": _weight(basis.projected_mmb, unit),
        "MMB / B_MSY": summary.ratio_to_bmsy(result) if result.status else fixed(ratio, 2),
        "M": _of_each_part(result, "natural_mortality"),
        "OFL": _weight(limits.ofl, unit),
        "Buffer": buffer,
        "ABC": _weight(limits.abc, unit),
    }


def _findings_row(result: Assessment, unit: Unit) -> dict[str, str]:
    last, status = summary.last_season(result), result.status
    # The pair that decided the verdict. With none, the history's may be of another assessment.
    mmb, msst = (status.last_mmb, status.msst) if status else (last.mmb, last.msst)
    mmb_cell, msst_cell = _pair(mmb, [msst], unit)
    catch = last.total_catch if last.ofl_covers == "total" else last.retained
    catch_cell, ofl_cell, abc_cell = _pair(catch, [last.ofl, last.abc], unit)
    of_retained = " (b)" if last.ofl_covers == "retained" else ""
    return {
        "Season": result.stock.spec.season.label(last.year) + of_retained,
        "MSST": msst_cell,
        "MMB": mmb_cell,
        "Overfished": yes_no(summary.overfished(result)),
        "OFL": ofl_cell,
        "Catch": catch_cell,
        "Overfishing": yes_no(last.overfishing),
        "ABC": abc_cell,
        "ACL exceeded": yes_no(last.above_acl),
    }


def _in_both_units(
    title: str,
    row_of: Callable[[Assessment, Unit], dict[str, str]],
    results: Sequence[Assessment],
    names: Sequence[str],
    notes: Sequence[str],
) -> list[Block]:
    """A row for each stock. The notes go under the second table."""
    tables: list[Block] = []
    for unit, below in ((TONNE, ()), (MILLION_LB, notes)):
        rows = [row_of(result, unit) for result in results]
        cells = [[name, *row.values()] for name, row in zip(names, rows, strict=True)]
        tables.append(Table(f"{title} ({unit.name})", ["Stock", *rows[0]], cells, below, wide=True))
    return tables


def _limits(results: Sequence[Assessment], names: Sequence[str]) -> list[Block]:
    notes = [
        "MMB is projected to mating in that season, after the whole OFL is caught. Years are those "
        "of B_MSY in Tier 4, of mean recruitment in Tier 3, and of the mean in Tier 5. A dash is "
        "unknown or does not apply."
    ]
    if any(result.adopted for result in results):
        notes.append("(a) The OFL and ABC are as adopted, and the buffer is what they imply.")
    for name, result in zip(names, results, strict=True):
        if result.abc_decided_by == "rule" and not result.adopted:
            notes.append(f"{name}: a rule decides its ABC, and the buffer is what that implies.")
        if result.parts and result.status:
            notes.append(
                f"{name}: where its parts differ, figures are of {', then '.join(result.parts)}."
            )
    return _in_both_units("Catch limits and their basis", _limits_row, results, names, notes)


def _findings(results: Sequence[Assessment], names: Sequence[str]) -> list[Block]:
    notes = [
        "Overfished is MMB at mating below the MSST. Overfishing is a total catch above the OFL. "
        "The annual catch limit (ACL) equals the ABC. A dash is not judged, or does not apply."
    ]
    if any(summary.last_season(result).ofl_covers == "retained" for result in results):
        notes.append("(b) The OFL and the catch are of retained crab alone.")
    title = "Findings on the last completed season"
    tables = _in_both_units(title, _findings_row, results, names, notes)
    unjudged = [
        Paragraph(f"{name}: {summary.verdict(result)}")
        for name, result in zip(names, results, strict=True)
        if summary.last_season(result).overfishing is None
        or (result.status and result.status.missing)
    ]
    return [*tables, *unjudged]


def _compared(results: Sequence[Assessment], preferred: int | None) -> list[Block]:
    """Only models of one stock are rivals, unless the author has named a choice among them all."""
    names, blocks = names_of(results), list[Block]()
    groups = same_stock(results) if preferred is None else [list(range(len(results)))]
    for group in groups:
        if len(models := {names[i]: results[i] for i in sorted(group) if results[i].fit}) > 1:
            found = models_side_by_side(models, None if preferred is None else names[preferred])
            blocks += relabelled(with_guides(found), relabeller(models.values()))
    return blocks


def overview(
    results: Sequence[Assessment],
    preferred: int | None,
    author: Sections,
    text_files: Mapping[str, str],
    warn: Warn,
) -> list[Block]:
    """author: the author's text by heading. text_files: the SHA-256 of its file, by name."""
    names = _full_names(results)
    cautions: list[Block] = [
        Paragraph(f"{name}: {text}")
        for name, result in zip(names, results, strict=True)
        for text in dict.fromkeys(map(for_readers, [*result.notes, *result.warnings]))
    ]
    sections = {
        "Catch limits": _limits(results, names),
        "Findings": _findings(results, names),
        "Models compared": _compared(results, preferred),
        "Notes and warnings": cautions,
    }
    blocks = [*with_authors(sections, author), *provenance(results, text_files)]
    return [Heading("Overview of stock status and catch limits"), *referring(blocks, warn)]
