"""The screen: the numbers that are surprising, and that a limit or a verdict rests on."""

from collections.abc import Iterator
from math import inf

from crabsafe.analyses.influence import influence_on, screened_data
from crabsafe.assessment import Assessment, Options
from crabsafe.cautions import Caution
from crabsafe.limits import FIRST_YEAR, LAST_YEAR
from crabsafe.runner import Runner
from crabsafe.screen import findings
from crabsafe.screen.data import Datum, Measure, of_catches
from crabsafe.screen.findings import Effect, is_outlier, is_withheld
from crabsafe.series import Role
from crabsafe.stock import AnyStock
from crabsafe.surprise import MATTERS

# A change in the OFL that is worth a refit, by a bound that is rougher the further off a number is.
_WORTH_A_REFIT, _WORTH_ONE_IF_FAR_OFF = 0.04, 0.015
_FAR_OFF = 5  # times
_MOST_REFITS = 6
_CLEARLY_MORE = 1.5  # times
_MOST_SUSPECTS = 3  # that are named when there is no OFL


def _surprising(stock: AnyStock) -> list[Datum]:
    """An outlier has been told already, and so has the rest of its row."""
    data = [each for each in screened_data(stock) if each.surprising]
    told = {each.row for each in data if is_outlier(stock, each)}
    return [each for each in data if each.row not in told]


def _is_newest(stock: AnyStock, datum: Datum) -> bool:
    return (datum.year or 0) >= stock.spec.season.year - 1


def _is_surely_wrong(stock: AnyStock, datum: Datum) -> bool:
    """A row that is pasted again, or shares that do not add up.

    What it should have been is not known, and so neither is what rests on it.
    """
    is_pasted = bool(datum.repeats) and stock.role(datum.key) != Role.CATCH
    return _is_newest(stock, datum) and (is_pasted or datum.measure is Measure.SUM)


def _worth_a_refit(datum: Datum) -> float:
    is_far_off = datum.found.times > _FAR_OFF or datum.is_composition
    return _WORTH_ONE_IF_FAR_OFF if is_far_off else _WORTH_A_REFIT


def _matters(now: Effect, then: Effect) -> bool:
    if now.ofl is None or then.ofl is None or now.verdicts != then.verdicts:
        return True
    return abs(then.ofl - now.ofl) > MATTERS * min(then.ofl, now.ofl)


def doubts(result: Assessment, options: Options, runner: Runner) -> Iterator[Caution]:
    stock, hidden = result.stock, result.hidden_years
    if result.ofl is None:
        yield from suspects(stock)
        return
    if not (data := _surprising(stock)):
        return
    sure = findings.one_for_each_row(x for x in data if _is_surely_wrong(stock, x))
    for datum in sure:
        yield findings.surprising_value(stock, datum, "", is_withheld(datum, hidden))
    influence = influence_on(result, options, runner)
    bounds = dict(zip(data, influence.at_most(data), strict=True))
    ranked = sorted((x for x in data if bounds[x] > _worth_a_refit(x)), key=lambda x: -bounds[x])
    tried = {x for i, x in enumerate(ranked) if i < _MOST_REFITS or bounds[x] == inf}
    now = influence.now if tried else Effect(None, {})
    told = {datum.row for datum in sure}
    for datum in (x for x in data if x in tried):
        if datum.row not in told and _matters(now, then := influence.effect(datum)):
            told.add(datum.row)
            withheld = is_withheld(datum, hidden)
            # A verdict that turns would put a bound on that season's catch.
            bounds_a_catch = stock.spec.season.year - 1 in hidden and now.verdicts != then.verdicts
            effect = findings.what_rests_on(stock, datum, now, then, withheld or bounds_a_catch)
            yield findings.surprising_value(stock, datum, effect, withheld)


def suspects(stock: AnyStock) -> list[Caution]:
    """The most surprising numbers, one of which may be why there is no OFL."""
    data = [each for each in _surprising(stock) if each.found.times > _FAR_OFF]
    data.sort(key=lambda each: -each.found.times)
    return _unweighed(stock, _not_trifling(stock, data)[:_MOST_SUSPECTS])


def newest_surprises(stock: AnyStock) -> list[Caution]:
    """For a model that is not fitted, and so can't say what rests on them."""
    data = [each for each in _surprising(stock) if _is_newest(stock, each)]
    return _unweighed(stock, _not_trifling(stock, data))


def _unweighed(stock: AnyStock, data: list[Datum]) -> list[Caution]:
    # Which seasons must cover for the confidential ones is not known without the limits.
    hidden = range(FIRST_YEAR, LAST_YEAR) if stock.spec.confidential else ()
    return [
        findings.surprising_value(stock, datum, "", is_withheld(datum, hidden))
        for datum in findings.one_for_each_row(data)
    ]


def _not_trifling(stock: AnyStock, data: list[Datum]) -> list[Datum]:
    """With no influence to go by, what is wild and seldom matters is left out."""
    every = screened_data(stock) if data else []
    latest_catches = {each.key: each.found.expected for each in of_catches(stock, every)}

    def is_trifling(datum: Datum) -> bool:
        found = datum.found
        series = (x for x in every if (x.key, x.measure) == (datum.key, datum.measure))
        others = [each.found.value for each in series if each.row != datum.row]
        # A row matters more than it should only if it has more weight than any other.
        if datum.measure is Measure.SAMPLE_SIZE:
            return found.value < _CLEARLY_MORE * max(others)
        if datum.measure is Measure.CV:
            return _CLEARLY_MORE * found.value > min(others)
        if datum.key not in latest_catches or datum.repeats:
            return False
        kind = stock.block(datum.key).unit.kind
        largest = max(x for key, x in latest_catches.items() if stock.block(key).unit.kind == kind)
        return kind == "index" or abs(found.value - found.expected) < MATTERS * largest

    return [each for each in data if not is_trifling(each)]
