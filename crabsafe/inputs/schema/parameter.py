"""A model's parameters, and the curves over length that are made of them."""

from math import inf
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from crabsafe.inputs.schema import values as v
from crabsafe.inputs.schema.base import Block, one_of


class Prior(Block):
    """Normal, by its mean and SD; or lognormal, by its median and CV."""

    mean: v.Number | None = None
    sd: v.Positive | None = None
    median: v.Positive | None = None
    cv: v.Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if {key for key, value in self if value is not None} not in (
            {"mean", "sd"},
            {"median", "cv"},
        ):
            raise ValueError("give 'mean' and 'sd', or 'median' and 'cv'.")
        return self


class Parameter(Block):
    """A quantity to estimate. A plain number in its place is fixed."""

    domain: ClassVar[tuple[float, float]] = (-inf, inf)

    start: Annotated[
        list[v.Number],
        BeforeValidator(v.listed),
        Field(min_length=1),
        WithJsonSchema({"type": ["number", "string", "array"]}),
    ]
    fixed: bool = False
    min: v.Number | None = None
    max: v.Number | None = None
    phase: Annotated[int, v.WHOLE, Field(ge=1, le=20)] = 1
    prior: Prior | None = None
    blocks: v.Years = ()  # the first year of each block after the first
    yearly: bool = False
    years: v.Years | None = None  # those with a value of their own
    smoothness: v.NotNegative = 0.0  # weight on squared first differences
    deviation: v.NotNegative = 0.0  # weight on squared differences from the mean

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.domain
        return low if self.min is None else self.min, high if self.max is None else self.max

    @model_validator(mode="after")
    def _check(self) -> Self:
        low, high = self.bounds
        if not self.domain[0] <= low < high <= self.domain[1]:
            raise ValueError(
                f"'min' must be below 'max', both from {self.domain[0]:g} to {self.domain[1]:g}."
            )
        for start in self.start:
            if not low <= start <= high:
                raise ValueError(f"{start:g} must be from {low:g} to {high:g}. Correct it.")
            if start == low == 0 and not self.fixed:
                raise ValueError("this is estimated as a logarithm, so 'start' must be above 0.")
        if self.blocks and (self.yearly or self.years):
            raise ValueError("a parameter has blocks or is yearly, not both. Remove one.")
        if self.prior and self.prior.median and low < 0:
            raise ValueError("a lognormal prior needs a positive parameter. Add 'min: 0'.")
        return self


class PositiveParameter(Parameter):
    domain = (0.0, inf)


class ShareParameter(Parameter):
    domain = (0.0, 1.0)


def _or_number(kind: type[Block], expand: Any) -> BeforeValidator:
    return BeforeValidator(
        lambda given: given if given is None or isinstance(given, dict | Block) else expand(given),
        json_schema_input_type=kind | float | str | list[float | str],
    )


def _fixed(number: Any) -> dict[str, Any]:
    return {"start": number, "fixed": True}


def fixed_at(number: float) -> Any:
    """A default that is a fixed number."""
    return Field(number, validate_default=True)


Real = Annotated[Parameter, _or_number(Parameter, _fixed)]
Positive = Annotated[PositiveParameter, _or_number(PositiveParameter, _fixed)]
Share = Annotated[ShareParameter, _or_number(ShareParameter, _fixed)]


class Line(Block):
    intercept: v.Number
    slope: v.Number
    up_to: v.Positive | None = None


class CurveSpec(Block):
    """A share at each length: logistic, knife-edged, made of lines, or given for each bin."""

    l50: Positive | None = None
    l95: Positive | None = None
    slope: Real | None = None  # of the logit, per mm; negative for a falling curve
    from_length: v.NotNegative | None = None
    lines: Annotated[list[Line], Field(min_length=1)] | None = None
    values: Annotated[list[Share], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "l50", "from_length", "lines", "values")
        if self.l50:
            one_of(self, "l95", "slope")
        elif self.l95 or self.slope:
            raise ValueError("'l95' and 'slope' go with 'l50'. Remove them, or set them to null.")
        if self.l50 and self.l95 and set(self.l50.start) & set(self.l95.start):
            raise ValueError("'l95' must differ from 'l50'. For a knife edge, use 'from_length'.")
        return self


Curve = Annotated[CurveSpec, _or_number(CurveSpec, lambda number: {"values": v.listed(number)})]
