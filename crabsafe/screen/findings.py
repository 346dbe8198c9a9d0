"""The warnings of the screen."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from crabsafe.cautions import Caution, digest_of
from crabsafe.screen.data import Datum, Measure, as_written, data_of
from crabsafe.series import Grid, Hauls, Role, Series
from crabsafe.stock import AnyStock
from crabsafe.words import figure, in_a_list, key_in_words, readable, times_in_words

# Short of 1,000, so that a slip of units shows even in a series that is moving.
_OUTLIER_FACTOR = 300
_STEADY_NEIGHBOURS = 4  # the largest over the least


class Effect(NamedTuple):
    """What the assessment gives with the expected value in a number's place."""

    ofl: float | None  # t; none if it can't then be had
    verdicts: dict[str, bool | None]  # whether it is overfished, and whether overfishing occurred
    public: bool = True  # or else that OFL would give a confidential catch away


def verdicts_in_words(
    stock: AnyStock, overfished: bool | None, overfishing: Mapping[int, bool | None]
) -> dict[str, bool | None]:
    label = stock.spec.season.label
    judged = {year: found for year, found in overfishing.items() if found is not None}
    by_season = {f"overfishing in {label(year)}": found for year, found in judged.items()}
    return {"overfished": overfished} | by_season


def is_withheld(datum: Datum, hidden: Collection[int]) -> bool:
    """What is expected of a year gives away the years that it is expected from."""
    years = {datum.year, datum.repeats, *datum.found.from_years}
    return not datum.key.startswith("survey.") and not years.isdisjoint(hidden)


def is_outlier(stock: AnyStock, datum: Datum) -> bool:
    """So far off that it is told whatever rests on it."""
    found = datum.found
    series = stock.data[datum.key]
    if not (found.surprising and found.times > _OUTLIER_FACTOR):
        return False
    if isinstance(series, Hauls | Grid):  # these are told only if they matter
        return False
    is_amount = isinstance(series, Series) and datum.measure is Measure.VALUE
    if found.value > found.expected or not is_amount or stock.role(datum.key) is Role.INDEX:
        return True
    # Bycatch can fall to almost nothing, so a small catch counts only among steady ones.
    if found.onward:
        return False
    assert isinstance(series, Series)
    values = (series.strata or series.parts).get(datum.part, series).values
    others = [year for year, x in values.items() if x and year != datum.year]
    around = [values[year] for year in sorted(others, key=lambda y: abs(y - (datum.year or 0)))[:4]]
    return max(around) < _STEADY_NEIGHBOURS * min(around)


def outliers(stock: AnyStock) -> Iterator[Caution]:
    """These quote no value, since the seasons that are withheld are not yet known."""
    found = (x for x in data_of(stock, with_later_blocks=True) if is_outlier(stock, x))
    for datum in one_for_each_row(found):
        size = "larger" if datum.found.value > datum.found.expected else "smaller"
        subject = _when(stock, datum)
        if datum.measure is not Measure.VALUE or not datum.year:
            subject = _subject(stock, datum)
        finding = f"{subject} is hundreds of times {size} than its neighbours."
        if datum.found.onward:
            finding = f"from {_when(stock, datum)}, the values are hundreds of times {size}."
        advice = "Check its unit and its decimal mark."
        value = digest_of(datum.found.value)
        yield Caution(
            "outlier", finding, datum.key, datum.place, _years(datum), advice=advice, value=value
        )


def one_for_each_row(data: Iterable[Datum]) -> list[Datum]:
    """One slip can make several numbers of its row surprising."""
    first: dict[object, Datum] = {}
    return [each for each in data if first.setdefault(each.row, each) is each]


def surprising_value(stock: AnyStock, datum: Datum, effect: str, withheld: bool) -> Caution:
    """effect: a sentence on what rests on it, if that is known."""
    found = datum.found
    subject = _subject(stock, datum)
    amount = ""
    if datum.repeats and not found.surprising:
        subject, said = _when(stock, datum), f"repeats {_when(stock, datum, datum.repeats)} exactly"
    elif withheld:
        said = "is far from what the years around it suggest"
    else:
        amount = f", {_amount(stock, datum, found.value, digits=6)},"
        said = f"is {times_in_words(found.value / found.expected)} what {_sources(stock, datum)}"
    series = readable(key_in_words(datum.key, stock.spec.report.labels))
    # Its place is the file, so that one acceptance serves every scenario that reads it.
    return Caution(
        "surprising-value",
        f"{subject}{amount} {said}. {effect}".strip(),
        where=datum.place,
        years=_years(datum),
        footnote=f"{series}: {subject} {said}.",
        advice="Check it against its source.",
        value=digest_of(found.value)
        if withheld
        else f"{as_written(stock, datum, found.value):.6g}",
    )


def _sources(stock: AnyStock, datum: Datum) -> str:
    years = [_when(stock, datum, year) for year in datum.found.from_years]
    if len(years) == 1:
        return f"{years[0]} suggests"
    named = in_a_list(years) if len(years) == 2 else "the years around it"
    return f"{named if years else 'the other rows'} suggest"


def what_rests_on(stock: AnyStock, datum: Datum, now: Effect, then: Effect, withheld: bool) -> str:
    if withheld or not then.public:
        return "The OFL or a verdict rests on it."
    opening = "Without this sample"
    if not datum.is_composition:
        opening = f"With {_amount(stock, datum, datum.found.expected, digits=3)}"
        opening += ", and the later years alike," if datum.found.onward else ""
    if now.ofl is None or then.ofl is None:
        return f"{opening} the assessment does not settle on an OFL."
    changes = [f"the OFL would be {figure(then.ofl)} t, not {figure(now.ofl)} t"]
    if figure(then.ofl) == figure(now.ofl):
        changes = []
    names = now.verdicts | then.verdicts
    if turned := [name for name in names if now.verdicts.get(name) != then.verdicts.get(name)]:
        changes.append(f"the verdict on {in_a_list(turned)} would change")
    return f"{opening} {', and '.join(changes)}."


def _years(datum: Datum) -> list[int]:
    return [datum.year] if datum.year else []


def _when(stock: AnyStock, datum: Datum, year: int | None = None) -> str:
    year = year or datum.year or 0
    by_season = stock.role(datum.key) not in (Role.INDEX, Role.LENGTHS)
    return stock.spec.season.label(year) if by_season else str(year)


def _subject(stock: AnyStock, datum: Datum) -> str:
    what = datum.measure.value
    if not isinstance(stock.data[datum.key], Series) and datum.measure is Measure.VALUE:
        what = f"value under '{datum.column}'" if datum.column else "estimate"
    elif datum.measure is Measure.CV and stock.series(datum.key).spread.kind != "cv":
        what = f"value under '{datum.column}'"
    when = f" of {_when(stock, datum)}" if datum.year else ""
    return f"the {what}{when}" + (f" for '{datum.part}'" if datum.part else "")


def _amount(stock: AnyStock, datum: Datum, number: float, digits: int) -> str:
    unit = {Measure.MEAN_SIZE: "mm"}.get(datum.measure, "")
    if datum.measure is Measure.VALUE and not datum.column:  # an estimate from hauls
        unit = "t"
    elif datum.measure is Measure.VALUE and isinstance(stock.data[datum.key], Series):
        given = stock.block(datum.key).unit
        unit = given.name if given.kind != "index" else ""
    digits = digits if datum.column else 3  # what we worked out is not in the file to compare
    return f"{figure(as_written(stock, datum, number), digits)} {unit}".strip()


def subject_for_readers(stock: AnyStock, datum: Datum) -> str:
    """As in: Trawl bycatch, 2024/25."""
    series = key_in_words(datum.key, stock.spec.report.labels)
    measure = datum.measure.value if datum.measure in (Measure.CV, Measure.SAMPLE_SIZE) else ""
    when = _when(stock, datum) if datum.year else ""
    return readable(", ".join(filter(None, (series, datum.part, measure, when))))
