"""What the OFL rests on: the numbers that would move it most, if they were as expected."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from crabsafe.analyses.influence import influence_on, screened_data
from crabsafe.assessment import CONF, Assessment, Options, Value
from crabsafe.runner import Runner
from crabsafe.screen.data import Datum, Measure, as_written
from crabsafe.screen.findings import is_withheld, subject_for_readers
from crabsafe.units import Weight

EXACT_ROWS = 10
_NO_CHANGE = 1e-9
_SMOOTHED_ROWS = 12_000  # in all the runs of a smoother together, which keeps them to seconds


@dataclass(frozen=True)
class RowInfluence:
    """A composition has no column, value or expectation, and `ofl` is then that without it."""

    file: str | None
    line: int | None
    column: str | None
    year: int | None
    value: Value  # in the file's own unit, as is `expected`
    expected: Value
    ofl: Value  # with `expected` in its place
    exact: bool  # or else it is from one Newton step
    surprising: bool
    label: str
    part: str | None = None  # of a stock of several areas


def rests_on(result: Assessment, options: Options, runner: Runner) -> list[RowInfluence]:
    """The largest first. Those that are withheld come last, since their rank would bound them."""
    assert result.ofl is not None
    if result.parts:
        return _of_parts(result, options, runner)
    ofl, hidden = result.ofl, result.hidden_years
    influence = influence_on(result, options, runner)
    data = influence.worth_weighing([x for x in screened_data(result.stock) if _differs(x)])
    withheld = [each for each in data if is_withheld(each, hidden)]
    data = [each for each in data if not is_withheld(each, hidden)]
    ofls: dict[Datum, float | None] = dict(zip(data, influence.rough_ofls(data), strict=True))
    exact: set[Datum] = set()

    def work_out(some: Sequence[Datum]) -> None:
        for done, datum in enumerate(some, 1):
            effect = influence.effect(datum, exact=True)
            ofls[datum] = effect.ofl if effect.public else None
            withheld.extend(() if effect.public else [datum])
            exact.add(datum)
            runner.progress("Rows", done, len(some))

    def change(datum: Datum) -> float:
        other = ofls[datum]
        return 0.0 if other is None else abs(other - ofl)

    bounds = dict(zip(data, influence.at_most(data), strict=True))
    by_bound = sorted(data, key=lambda datum: -bounds[datum])
    runs = EXACT_ROWS
    if result.smoother:
        surveys = {x.row for x in data if x.key.startswith("survey.")}
        runs = max(2 * EXACT_ROWS, _SMOOTHED_ROWS // max(len(surveys), 1))
    elif not result.fit:
        runs = len(data)
    work_out(by_bound[:runs])
    while True:
        moved = (datum for datum in data if change(datum) > _NO_CHANGE * ofl)
        ranked = sorted(moved, key=change, reverse=True)
        if not (rough := [datum for datum in ranked[:EXACT_ROWS] if datum not in exact]):
            break
        work_out(rough)
    rows = [_row(result, datum, ofls[datum], datum in exact) for datum in ranked]
    return rows + [
        _row(result, x, CONF, False) for x in sorted(withheld, key=lambda x: x.year or 0)
    ]


def _of_parts(result: Assessment, options: Options, runner: Runner) -> list[RowInfluence]:
    """Each row moves the whole by as much as it moves its part. With one status that is rough."""
    assert result.ofl is not None
    rows = []
    for name, part in result.alone.items():
        others = result.ofl - (part.ofl or 0.0)
        adds_up = result.parts[name].ofl == part.ofl
        rows += [
            replace(
                row,
                ofl=Weight(others + row.ofl) if isinstance(row.ofl, float) else row.ofl,
                exact=row.exact and adds_up,
                label=f"{name}: {row.label}",
                part=name,
            )
            for row in rests_on(part, options, runner)
        ]
    whole = result.ofl
    return sorted(rows, key=lambda row: -abs(row.ofl - whole) if isinstance(row.ofl, float) else 1)


def _differs(datum: Datum) -> bool:
    """A composition counts once, and not by each of its measures."""
    if datum.is_composition:
        return datum.measure is Measure.MEAN_SIZE
    return datum.found.times > 1 + _NO_CHANGE


def _row(result: Assessment, datum: Datum, ofl: Value, exact: bool) -> RowInfluence:
    def written(number: float) -> Value:
        if ofl is CONF or datum.is_composition:
            return CONF if ofl is CONF else None
        return float(f"{as_written(result.stock, datum, number):.12g}")

    return RowInfluence(
        file=datum.place.file or None,
        line=datum.place.line,
        column=datum.column,
        year=datum.year,
        value=written(datum.found.value),
        expected=written(datum.found.expected),
        ofl=Weight(ofl) if isinstance(ofl, float) else ofl,
        exact=exact,
        surprising=datum.surprising and ofl is not CONF,
        label=subject_for_readers(result.stock, datum),
    )
