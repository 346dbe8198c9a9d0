"""What rests on the author's judgement, and on past assessments."""

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Prose, Span, Table
from crabsafe.output.figures import history
from crabsafe.output.numbers import percent, scales
from crabsafe.series import Series

TO_FILL = "[For the author to fill]"
_CATEGORIES = {
    "assessment": "Assessment",
    "population": "Population dynamics",
    "environment": "Environment and ecosystem",
    "fishery": "Fishery performance",
}
_LEVELS: dict[int | None, str] = {
    1: "1: normal",
    2: "2: increased concern",
    3: "3: extreme concern",
}


def to_fill(heading: str) -> Prose:
    how = f" Write it under the heading “{heading}” in your text."
    return Prose([Span(TO_FILL, bold=True), Span(how, italic=True)])


def risk_table(result: Assessment) -> Table:
    given = {str(key): risk for key, risk in result.stock.spec.report.risk_table.items()}
    rows = [
        [name, _LEVELS.get(risk.level, TO_FILL), risk.text or TO_FILL]
        if (risk := given.get(key))
        else [name, TO_FILL, TO_FILL]
        for key, name in _CATEGORIES.items()
    ]
    note = "The levels and words are the author's."
    return Table("Risk table", ["Category", "Level", "Considerations"], rows, [note], verbatim=True)


def buffers(result: Assessment) -> list[Block]:
    """As recorded, or else as the recorded OFL and ABC imply."""
    spec = result.stock.spec
    found = {
        row.year: 1 - row.abc / row.ofl
        for row in result.performance
        if isinstance(row.abc, float) and isinstance(row.ofl, float) and row.ofl
    }
    found |= {
        year: 1 - past.abc.number / past.ofl.number
        for year, past in spec.history.by_year.items()
        if past.abc and past.ofl and past.ofl.number and past.abc.unit == past.ofl.unit
    }
    found = {year: x for year, x in found.items() if year <= spec.season.year}
    implied = {year: percent(x, 0) for year, x in found.items()}
    recorded = {year: past.buffer for year, past in spec.history.by_year.items()} | {
        row.year: row.buffer for row in result.basis
    }
    years = sorted({*implied, *(year for year, x in recorded.items() if x is not None)})
    rows = [
        [spec.season.label(y), percent(recorded.get(y)), implied.get(y, percent(None))]
        for y in years
    ]
    headers = ["Season", "Buffer, as recorded", "1 - ABC / OFL"]
    return [Table("History of the buffer", headers, rows)] if len(rows) > 1 else []


def past_assessments(result: Assessment) -> list[Block]:
    stock = result.stock
    now: dict[int, float] = {row.year: row.estimate for row in result.biomass}
    past = {
        name: stock.series(f"report.past_assessments.{name}")
        for name in stock.spec.report.past_assessments
    }
    ends = {
        name: (year, x.values[year]) for name, x in past.items() for year in sorted(x.values)[-1:]
    }
    if not (ends and now):
        return []
    tonnes = scales(max(now.values()))[1]
    columns = {
        "Assessment": list(ends),
        "Its last year": [str(year) for year, _ in ends.values()],
        "Its MMB (t)": tonnes.column(x for _, x in ends.values()),
        "This assessment's (t)": tonnes.column(now.get(year) for year, _ in ends.values()),
        "Difference": [
            percent(x / now[year] - 1 if now.get(year) else None, 0, signed=True)
            for year, x in ends.values()
        ],
    }
    caption = "This assessment's MMB, beside that of past ones."
    series = {"This assessment": Series({**now}), **past}
    figure = history.lines("past-assessments", caption, "MMB (t)", series)
    return [Table.of_columns("Past assessments", columns), figure]
