"""A report's printed figures, held against the computation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from crabsafe.analyses.quantities import Quantities
from crabsafe.assessment import CONF, Assessment
from crabsafe.errors import InputError, Problems, quote
from crabsafe.inputs.spec.scenarios import BASE
from crabsafe.inputs.spec.schema.base import PublishedFigure
from crabsafe.inputs.spec.schema.values import WrittenNumber
from crabsafe.stock import AnyStock
from crabsafe.units import Weight

AGREES, EXPLAINED, DIFFERS = "agrees", "explained", "differs"
NOT_REPRODUCED = "not reproduced"
Assessor = Callable[[str | None, Mapping[str, Any]], Assessment]


@dataclass(frozen=True)
class Verdict:
    figure: PublishedFigure
    computed: float | None  # None where nothing here answers to the figure
    matches: list[bool]  # for each printed form
    units_agree: bool  # the printed forms can be roundings of one value
    outcome: str


def _half_digit(figure: WrittenNumber) -> float:
    return 0.5 * 10.0**-figure.decimals * (figure.unit.size if figure.unit else 1)


def rounds_to(value: float, figure: WrittenNumber, slack: float = 0.0) -> bool:
    return abs(value - figure.value) <= (_half_digit(figure) + slack) * (1 + 1e-6)


def verify(stock: AnyStock, assess: Assessor, skips: Callable[[str | None], bool]) -> list[Verdict]:
    """assess: gives the assessment for a scenario and overrides. skips: one that can't run."""
    computed: dict[str, Quantities] = {}

    def value(figure: PublishedFigure, overrides: Mapping[str, Any]) -> float:
        scenario = figure.scenario or BASE
        if (key := repr((scenario, overrides))) not in computed:
            computed[key] = Quantities(assess(scenario, overrides))
        assert figure.quantity
        found = computed[key][figure.quantity]
        if not isinstance(found, int | float):
            what = "confidential" if found is CONF else "not a number"
            raise ValueError(f"{quote(figure.quantity)} is {what}. Remove it.")
        return found

    verdicts, problems = [], Problems()
    for i, figure in enumerate(stock.spec.published):
        if stock.scenario and stock.scenario != figure.scenario:
            continue
        if skips(figure.scenario):
            continue
        if not figure.quantity:
            unmatched = [False] * len(figure.printed)
            verdicts.append(Verdict(figure, None, unmatched, _units_agree(figure), NOT_REPRODUCED))
            continue
        with problems.collect():
            try:
                found = value(figure, figure.set)
                verdicts.append(
                    _judge(figure, found / value(figure, {}) if figure.relative else found)
                )
            except (ValueError, ZeroDivisionError) as error:
                raise InputError(f"{stock.place(f'published.{i}')}: {error}") from None
    problems.raise_any()
    return verdicts


def _judge(figure: PublishedFigure, computed: float) -> Verdict:
    for form in (*figure.printed, *filter(None, [figure.expected])):
        if bool(form.unit) != isinstance(computed, Weight):
            fix = "is not a weight. Remove the unit" if form.unit else "is a weight. Add the unit"
            raise ValueError(f"{quote(form.text)}: {figure.quantity} {fix}.")
    matches = [rounds_to(computed, form) for form in figure.printed]
    reasoned = EXPLAINED if figure.difference else NOT_REPRODUCED if figure.not_reproduced else None
    if figure.expected and not rounds_to(computed, figure.expected):
        reasoned = None  # a reason holds only for the value that it was written about
    outcome = AGREES if all(matches) else reasoned or DIFFERS
    return Verdict(figure, computed, matches, _units_agree(figure), outcome)


def _units_agree(figure: PublishedFigure) -> bool:
    pairs = combinations(figure.printed, 2)
    return all(rounds_to(a.value, b, _half_digit(a)) for a, b in pairs if a.unit != b.unit)
