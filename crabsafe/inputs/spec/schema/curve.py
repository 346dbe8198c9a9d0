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
    """The line's value at a length of 0. No unit."""
    slope: v.Number
    """Its rise. Unit: per mm."""
    up_to: v.Positive | None = None
    """The length up to which this line holds. The last line needs none. Unit: mm."""


class SecondLogistic(Block):
    l50: p.Positive
    """The length at which the second logistic is a half. Unit: mm."""
    sd: p.Positive
    """One over its slope. Unit: mm."""
    first_share: p.Positive
    """The weight of the first logistic in the mixture. Unit: a share, from 0 to 1."""


class CurveSpec(Block):
    """A share at each length."""

    l50: p.Positive | None = None
    """A logistic that is a half at this length. It needs `l95`, `slope`, `sd` or `cv`. Unit: mm."""
    l95: p.Positive | None = None
    """The length at which the logistic is 0.95. Unit: mm."""
    slope: p.Real | None = None
    """The slope of the logit, which is negative for a falling curve. Unit: per mm."""
    sd: p.Positive | None = None
    """One over that slope. Unit: mm."""
    cv: p.Real | None = None
    """`sd` over `l50`. No unit."""
    falling: bool = False
    """The logistic falls with length."""
    first_bins: list[p.Positive] = []
    """Values that replace the logistic's in the first bins. No unit."""
    second: SecondLogistic | None = None
    """A second logistic, which is mixed with the first."""
    from_length: v.NotNegative | None = None
    """A knife edge: 1 in the bins whose midpoint is at least this. Unit: mm."""
    lines: Annotated[list[Line], Field(min_length=1)] | None = None
    """Straight lines, one after another, kept from 0 to 1."""
    values: Annotated[list[p.Share], Field(min_length=1)] | None = None
    """One value for all bins, or one for each. A plain number or list in place of the block means
    the same. Unit: a share, from 0 to 1."""
    by_bin: Annotated[list[p.Positive], Field(min_length=1)] | None = None
    """A value for each bin, with no upper bound. The last one extends to larger bins. No unit."""
    by_year: GridSpec | None = None
    """A file with a row of values by bin for each year."""
    last_bin: v.Probability | None = None
    """A logistic, of the given `slope`, that reaches this share in the last bin. Unit: a share,
    from 0 to 1."""
    peak: p.Positive | None = None
    """A normal curve that reaches 1 at this length. It needs `rise`. Unit: mm."""
    rise: p.Positive | None = None
    """Its SD below the peak. Unit: mm."""
    fall: p.Positive | None = None
    """Its SD above the peak or the plateau, which makes it a dome. Unit: mm."""
    plateau_end: p.Positive | None = None
    """The length at which the dome starts to fall. Unit: mm."""
    plateau_share: p.Positive | None = None
    """In place of `plateau_end`: how far that is from the peak to `largest`. Unit: a share, from 0
    to 1."""
    largest: p.Positive | None = None
    """The length that `plateau_share` is measured to. Unit: mm."""
    knots: Annotated[list[v.Positive], Field(min_length=3)] | None = None
    """A cubic spline of the logarithm, with knots at these lengths. Unit: mm."""
    knot_values: list[p.Positive] = []
    """The curve's value at each knot. No unit."""
    flat_ends: bool = False
    """The spline is level beyond its outer knots."""
    same_as: v.Text | None = None
    """Take the curve of this fleet or survey."""
    maximum: p.Positive | None = None
    """Multiplies the curve, of any form. No unit."""
    one_at: v.Positive | None = None
    """Scale the curve to 1 in the bin of this length. Unit: mm."""
    smoothness: v.NotNegative = 0.0
    """The weight on a standard normal for the steps of its logarithm. No unit."""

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
