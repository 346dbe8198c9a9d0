"""Two series that move together, such as a catch and its TAC. Each is a check on the other."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import permutations

from crabsafe.screen.data import Datum, Measure
from crabsafe.stock import AnyStock
from crabsafe.surprise import AMOUNT, RATIO, STEADY, Expectation, expectations

_OF_A_PAIR = STEADY._replace(least=RATIO.least)  # a ratio that is wild says nothing
_BEYOND_ANY_FISHERY = 50  # times; two series that are both this far off share a slip of units

_Cell = tuple[str, int | None]  # a key and a year


def cross_checked(stock: AnyStock, data: list[Datum], tacs: Mapping[int, float]) -> list[Datum]:
    """A jump that the other series shares is real. A value that alone breaks their ratio is not."""
    found = {(x.key, x.year): x.found for x in data if x.measure is Measure.VALUE and not x.part}
    shared: set[_Cell] = set()
    broken: dict[_Cell, Expectation] = {}
    for key, other in _pairs(stock, tacs):
        values = stock.series(key).values
        theirs = expectations(other, AMOUNT)
        ratios = {year: x / other[year] for year, x in values.items() if other.get(year)}
        for year, ratio in expectations(ratios, _OF_A_PAIR).items():
            if not (own := found.get((key, year))) or own.onward or year not in theirs:
                continue
            if _is_shared(own, theirs[year]):
                shared.add((key, year))
            elif ratio.surprising and own.times > RATIO.least and own.times > theirs[year].times:
                broken[key, year] = replace(own, surprising=True)
    changed = broken | {cell: replace(found[cell], surprising=False) for cell in shared}
    return [
        replace(x, found=changed.get((x.key, x.year), x.found))
        if x.measure is Measure.VALUE and not x.part
        else x
        for x in data
    ]


def _is_shared(own: Expectation, theirs: Expectation) -> bool:
    """Whether the other series jumps the same way, and so far that what is left is no surprise."""
    same_way = (own.value > own.expected) == (theirs.value > theirs.expected)
    left = own.times / theirs.times
    return same_way and left < min(RATIO.least, theirs.times) and own.times < _BEYOND_ANY_FISHERY


def _pairs(stock: AnyStock, tacs: Mapping[int, float]) -> Iterator[tuple[str, Mapping[int, float]]]:
    """A series' key, and the values that it is held against."""
    spec = stock.spec
    retained = ["catch.retained"] if spec.catch.retained else []
    totals = [f"catch.bycatch.{name}" for name, x in spec.catch.bycatch.items() if x.less_retained]
    surveys = [key for key in stock.data if key in ("survey.mmb", "survey.legal", "survey.total")]
    together: list[list[str]] = [retained + totals, surveys]
    if "model" in stock.settings:
        model = stock.as_model.spec.model
        # A fleet's retained catch, its total and its discards; or what one survey found.
        by_gear: dict[tuple[str, bool], list[str]] = {}
        for name, each in model.data.items():
            if each.series and not (each.catch and each.sex == "female"):
                by_gear.setdefault((each.of, bool(each.catch)), []).append(
                    f"model.data.{name}.series"
                )
                if each.catch == "retained" and each.of == model.directed:
                    retained.append(f"model.data.{name}.series")
        together += by_gear.values()
    for keys in together:
        for key, other in permutations(keys, 2):
            yield key, stock.series(other).values
    for key in retained:
        yield key, tacs
