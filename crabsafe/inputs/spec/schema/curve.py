"""Curves over length: selectivity, retention, molting and maturity."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from crabsafe.inputs.spec.schema import parameter as p
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block, GridSpec, one_of, or_number

# The key that picks each form, and the others that go with it.
_FORMS = {
    "l50": ("l95", "slope", "sd", "cv", "falling", "first_bins", "second"),
    "from_length": (),
    "lines": (),
    "values": (),
    "by_bin": (),
    "by_year": (),
    "last_bin": ("slope",),
    "peak": ("rise", "fall", "plateau_end", "plateau_share", "largest"),
    "knots": ("knot_values", "flat_ends"),
    "same_as": (),
}
_NEEDS = (
    ("last_bin", "slope"),
    ("peak", "rise"),
    ("plateau_end", "fall"),
    ("plateau_share", "fall"),
    ("plateau_share", "largest"),
    ("largest", "plateau_share"),
)


class Line(Block):
    intercept: v.Number
    slope: v.Number
    up_to: v.Positive | None = None


class SecondLogistic(Block):
    l50: p.Positive
    sd: p.Positive
    first_share: p.Positive  # the weight of the first logistic


class CurveSpec(Block):
    """A share at each length."""

    l50: p.Positive | None = None
    l95: p.Positive | None = None
    slope: p.Real | None = None  # of the logit, per mm; negative for a falling curve
    sd: p.Positive | None = None  # 1 / slope
    cv: p.Real | None = None  # sd / l50
    falling: bool = False
    first_bins: list[p.Positive] = []  # values that replace the logistic's
    second: SecondLogistic | None = None
    from_length: v.NotNegative | None = None
    lines: Annotated[list[Line], Field(min_length=1)] | None = None
    values: Annotated[list[p.Share], Field(min_length=1)] | None = None
    by_bin: Annotated[list[p.Positive], Field(min_length=1)] | None = None  # the last one extends
    by_year: GridSpec | None = None
    last_bin: v.Probability | None = None  # a logistic that reaches this share there
    peak: p.Positive | None = None  # mm, where a normal curve reaches 1
    rise: p.Positive | None = None  # its SD below the peak, mm
    fall: p.Positive | None = None
    plateau_end: p.Positive | None = None
    plateau_share: p.Positive | None = None  # of the way from the peak to `largest`
    largest: p.Positive | None = None  # mm
    knots: Annotated[list[v.Positive], Field(min_length=3)] | None = None  # of a spline, mm
    knot_values: list[p.Positive] = []
    flat_ends: bool = False
    same_as: v.Text | None = None  # another fleet or survey
    maximum: p.Positive | None = None  # multiplies the curve
    one_at: v.Positive | None = None  # a length, in whose bin the curve is scaled to 1
    smoothness: v.NotNegative = 0.0  # weight on a standard normal for the steps of its logarithm

    @property
    def form(self) -> str:
        """The key that picks it."""
        return next(key for key in _FORMS if getattr(self, key) is not None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, *_FORMS)
        form = self.form
        others = {key for keys in _FORMS.values() for key in keys} - set(_FORMS[form])
        if stray := sorted(key for key in others if getattr(self, key)):
            raise ValueError(
                f"'{stray[0]}' does not go with '{form}'. Remove it, or set it to null."
            )
        if self.l50:
            one_of(self, "l95", "slope", "sd", "cv")
        if self.l50 and self.l95 and set(self.l50.start) & set(self.l95.start):
            raise ValueError("'l95' must differ from 'l50'. For a knife edge, use 'from_length'.")
        if self.plateau_end and self.plateau_share:
            one_of(self, "plateau_end", "plateau_share")
        for key, needed in _NEEDS:
            if getattr(self, key) and not getattr(self, needed):
                raise ValueError(f"'{key}' needs '{needed}'. Add it.")
        if self.knots and (
            len(self.knots) != len(self.knot_values) or self.knots != sorted(set(self.knots))
        ):
            raise ValueError("'knots' must rise, and each needs one of 'knot_values'.")
        return self


Curve = Annotated[CurveSpec, or_number(CurveSpec, lambda number: {"values": v.listed(number)})]
