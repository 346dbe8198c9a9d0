"""The kinds of value in a spec, each read from its text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, GetPydanticSchema, WithJsonSchema
from pydantic_core.core_schema import no_info_plain_validator_function

from crabsafe import limits
from crabsafe.errors import quote
from crabsafe.inputs.numbers import decimals_in, parse_number, readings
from crabsafe.seasons import Day, Season, parse_day, parse_season, parse_years
from crabsafe.units import TONNE, Unit, Weight, parse_unit

CLOSED = "closed"  # in place of a TAC
_SCALAR = WithJsonSchema({"type": ["number", "string"]})
_SCALARS = WithJsonSchema({"type": ["number", "string", "boolean", "array"]})


def text(value: Any) -> str:
    if value is None:
        raise ValueError("this key has no value. Give it one, or remove it.")
    if isinstance(value, dict | list):
        raise ValueError("this must be a single value, not a list or a mapping.")
    return str(value)


def listed(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple) else [value]


def _plain(read: Callable[[Any], Any]) -> GetPydanticSchema:
    """As PlainValidator, which would inspect the function and its type again for every key."""
    return GetPydanticSchema(lambda *_: no_info_plain_validator_function(read))


def _reads(parse: Callable[[str], Any]) -> GetPydanticSchema:
    return _plain(lambda value: parse(text(value)))


def _number(
    accepts: Callable[[float], bool], rule: str, percent: bool = False
) -> GetPydanticSchema:
    def parse(spelled: str) -> float:
        number = parse_number(spelled)
        if accepts(number):
            return number
        hint = f"For {number:g}%, write {number / 100:g}." if percent and 1 < number <= 100 else ""
        raise ValueError(f"{quote(spelled)} must be {rule}. {hint or 'Correct it.'}")

    return _reads(parse)


def _integer(value: Any) -> int:
    number = parse_number(text(value))
    if not number.is_integer():
        raise ValueError(f"{quote(value)} must be a whole number.")
    return int(number)


def _years(value: Any) -> tuple[int, ...]:
    return parse_years(", ".join(map(text, listed(value))))


def _open_years(value: Any) -> tuple[int, ...]:
    """Years, of which the last range may have no end: 2005-."""
    return parse_years(
        re.sub(r"[-–]\s*$", f"-{limits.LAST_YEAR}", ", ".join(map(text, listed(value))))
    )


def _bound(spelled: str) -> float:
    """A number; or a season, which counts as the year in which it starts."""
    season = re.fullmatch(r"\d{4} ?[/-] ?\d{2,4}", spelled.strip())
    return parse_season(spelled).year if season else parse_number(spelled)


def _weight_unit(spelled: str) -> Unit:
    unit = parse_unit(spelled)
    if unit.kind != "weight":
        raise ValueError(f"{quote(spelled)} is not a weight. Use lb, million lb, t or the like.")
    return unit


def _file(spelled: str) -> str:
    if re.search(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", spelled):
        raise ValueError(
            f"{spelled[:60]!r} holds a control character: in double quotes, a backslash is an "
            "escape. Write the path without quotes, or with forward slashes."
        )
    return spelled


@dataclass(frozen=True)
class WrittenNumber:
    """A number as it is written, with its unit if it is a weight."""

    text: str
    number: float
    decimals: int
    unit: Unit | None

    @property
    def value(self) -> float:
        return Weight(self.number * self.unit.size) if self.unit else self.number


def parse_figure(spelled: str, any_unit: bool = False) -> WrittenNumber:
    match = re.fullmatch(r"([-+−]?[\d.,]+(?:[eE][-+]?\d+)?%?)\s*(.*)", spelled.strip())
    if not match or not readings(match[1].lstrip("−").rstrip("%")):
        raise ValueError(f"{quote(spelled)} is not a figure. Write it as 0.363, or as 10826 lb.")
    decimals = decimals_in(match[1].rstrip("%")) + 2 * match[1].endswith("%")
    unit = (parse_unit if any_unit else _weight_unit)(match[2]) if match[2] else None
    return WrittenNumber(spelled.strip(), parse_number(match[1]), max(-15, min(decimals, 30)), unit)


def _catch(spelled: str) -> WrittenNumber:
    figure = parse_figure(spelled)
    if figure.number < 0:
        raise ValueError(f"{quote(spelled)} is negative. Correct it.")
    return figure


def _tac(spelled: str) -> WrittenNumber:
    if spelled.strip().casefold() == CLOSED:
        return WrittenNumber(CLOSED, number=0.0, decimals=0, unit=TONNE)
    return _catch(spelled)


def _amount(spelled: str) -> WrittenNumber:
    figure = _catch(spelled)
    if not figure.unit:
        raise ValueError(f"{quote(spelled)} has no unit. Write it as in '{spelled} lb'.")
    return figure


def _quantity(spelled: str) -> WrittenNumber:
    if (figure := parse_figure(spelled, any_unit=True)).number < 0:
        raise ValueError(f"{quote(spelled)} is negative. Correct it.")
    return figure


Text = Annotated[str, _reads(str), _SCALAR]
ONE_OR_SEVERAL = (BeforeValidator(listed), _SCALARS)
Names = Annotated[list[Text], *ONE_OR_SEVERAL]
FileName = Annotated[str, _reads(_file), _SCALAR]
Number = Annotated[float, _reads(parse_number), _SCALAR]
Bound = Annotated[float, _reads(_bound), _SCALAR]
Positive = Annotated[float, _number(lambda x: x > 0, "above 0"), _SCALAR]
NotNegative = Annotated[float, _number(lambda x: x >= 0, "0 or more"), _SCALAR]
Share = Annotated[float, _number(lambda x: 0 <= x <= 1, "from 0 to 1", True), _SCALAR]
Buffer = Annotated[float, _number(lambda x: 0 <= x < 1, "from 0 to under 1", True), _SCALAR]
Probability = Annotated[float, _number(lambda x: 0 < x < 1, "between 0 and 1", True), _SCALAR]
Cv = Annotated[float, _number(lambda x: 0 <= x <= 5, "from 0 to 5", True), _SCALAR]
Rate = Annotated[float, _number(lambda x: 0 < x <= 3, "above 0 and at most 3", True), _SCALAR]
Exponent = Annotated[float, _number(lambda x: 0 <= x <= 5, "from 0 to 5"), _SCALAR]
YearPart = Annotated[
    float, _number(lambda x: 0 <= x <= 1, "in years, from 0 to 1 (3 months is 3/12)"), _SCALAR
]
WHOLE = BeforeValidator(_integer)
SeasonValue = Annotated[Season, _reads(parse_season), _SCALAR]
DayValue = Annotated[Day, _reads(parse_day), _SCALAR]
Years = Annotated[tuple[int, ...], _plain(_years), _SCALARS]
OpenYears = Annotated[tuple[int, ...], _plain(_open_years), _SCALARS]
AnyUnit = Annotated[Unit, _reads(parse_unit), _SCALAR]
WeightUnit = Annotated[Unit, _reads(_weight_unit), _SCALAR]
Amount = Annotated[WrittenNumber, _reads(_amount), _SCALAR]
Recorded = Annotated[WrittenNumber, _reads(_catch), _SCALAR]
Tac = Annotated[WrittenNumber, _reads(_tac), _SCALAR]
Quantity = Annotated[WrittenNumber, _reads(_quantity), _SCALAR]  # a weight, crab, or a plain number
Printed = Annotated[WrittenNumber, _reads(parse_figure), _SCALAR]
