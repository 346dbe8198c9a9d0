"""A model's parameters: their starts, bounds, priors, and changes over time."""

from collections.abc import Mapping
from enum import Enum, auto
from math import inf
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block, GridSpec, Held, or_number

_PRIORS = {
    "uniform": set(),
    "normal": {"mean", "sd"},
    "lognormal": {"median", "cv"},
    "lognormal by its SD": {"median", "log_sd"},
    "beta": {"alpha", "beta"},
    "gamma": {"shape", "rate"},
}
# Left out of a parameter's name.
_CONTAINERS = (
    "model",
    "sexes",
    "fleets",
    "surveys",
    "values",
    "numbers",
    "data",
    "by_bin",
    "parameters",
)


class ParameterRole(Enum):
    """What a parameter is for. A block gives its fields' roles under `roles`."""

    NATURAL_MORTALITY = auto()
    GROWTH = auto()
    MOLTING = auto()
    MATURITY = auto()
    INITIAL_STATE = auto()
    INITIAL_NUMBERS = auto()  # with a value for each bin
    MEAN_RECRUITS = auto()
    RECRUITS = auto()  # of each year
    RECRUIT_DEVIATIONS = auto()
    RECRUIT_SEX_RATIO = auto()
    RECRUIT_VARIATION = auto()  # the deviations' SD and autocorrelation
    RECRUIT_SIZE = auto()
    VARIATION = auto()  # the SD and autocorrelation of other deviations
    MEAN_F = auto()
    F = auto()  # of each year
    F_DEVIATIONS = auto()
    FEMALE_F_DEVIATIONS = auto()
    SELECTIVITY = auto()
    RETENTION = auto()
    CATCHABILITY = auto()
    DATA_WEIGHT = auto()  # an added CV, or a multiplier of sample sizes
    OTHER = auto()


Roles = Mapping[str, ParameterRole]
YEARLY_F = frozenset(
    {ParameterRole.F, ParameterRole.F_DEVIATIONS, ParameterRole.FEMALE_F_DEVIATIONS}
)


class Prior(Block):
    """Normal, lognormal, gamma, or beta between the bounds. The word uniform may stand for it."""

    mean: v.Number | None = None
    """The mean of a normal prior, with `sd`. Unit: that of the parameter."""
    sd: v.Positive | None = None
    """The SD of a normal prior. Unit: that of the parameter."""
    median: v.Positive | None = None
    """The median of a lognormal prior, with `cv` or `log_sd`. Unit: that of the parameter."""
    cv: v.Positive | None = None
    """The CV of a lognormal prior. No unit."""
    log_sd: v.Positive | None = None
    """The SD of a lognormal prior's logarithm. No unit."""
    alpha: v.Positive | None = None
    """The first shape of a beta prior, which lies between the bounds. No unit."""
    beta: v.Positive | None = None
    """Its second shape. No unit."""
    shape: v.Positive | None = None
    """The shape of a gamma prior, with `rate`. No unit."""
    rate: v.Positive | None = None
    """The rate of a gamma prior. Unit: one over that of the parameter."""

    @property
    def kind(self) -> str:
        given = {key for key, value in self if value is not None}
        return next((name.split()[0] for name, keys in _PRIORS.items() if keys == given), "")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.kind:
            raise ValueError(
                "give 'mean' and 'sd', or 'median' and 'cv' (or 'log_sd'), or 'alpha' and 'beta', "
                "or 'shape' and 'rate'."
            )
        return self


def _sd(given: Any, _: object) -> Any:
    """Read as the one kind that it is written as, so that an error is of that kind alone."""
    if isinstance(given, dict | Block):
        return PositiveParameter.model_validate(given)
    return None if given is None else TypeAdapter(v.Positive).validate_python(given)


class Penalty(Block):
    """On a parameter's values by year, whether or not they are estimated."""

    standard_deviations: ClassVar = ("sd",)
    roles: ClassVar[Roles] = dict.fromkeys(("sd", "autocorrelation"), ParameterRole.VARIATION)

    mean: v.NotNegative = 0.0
    """The weight on the square of their mean. No unit."""
    squares: v.NotNegative = 0.0
    """The weight on the sum of their squares. No unit."""
    sd: Annotated["v.Positive | PositiveParameter | None", WrapValidator(_sd)] = None
    """They are normal about zero, with this SD. It can be estimated. Unit: that of the values, on
    their estimated scale."""
    weight: v.NotNegative = 1.0
    """Multiplies that normal's term. No unit."""
    autocorrelation: "Correlation | None" = None
    """Of each year with the one before. It needs an `sd`. No unit."""
    stationary: bool = False
    """The first year has the SD of the whole process, and not of one year's innovation."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.autocorrelation or self.stationary) and not self.sd:
            raise ValueError("an autocorrelation goes with an 'sd'. Add that.")
        for own in (x for x in (self.sd, self.autocorrelation) if isinstance(x, Parameter)):
            if own.yearly or own.years or own.blocks or own.changes or own.penalty:
                raise ValueError("an SD or autocorrelation is one number for all years.")
        return self


class Parameter(Block):
    """A quantity to estimate. A plain number in its place is fixed."""

    domain: ClassVar[tuple[float, float]] = (-inf, inf)

    start: Annotated[
        list[v.Number],
        BeforeValidator(v.listed),
        Field(min_length=1),
        WithJsonSchema({"type": ["number", "string", "array"]}),
    ] = []
    """The starting value, or a list with one for each year, block or bin. Unit: that of the
    parameter."""
    same_as: v.Text | None = None
    """Share the value of another parameter, as in `directed.selectivity.l50`. It takes no other
    key."""
    start_by_year: dict[str, v.Number] = {}
    """The start of some years, where it differs. Unit: that of the parameter."""
    fixed: bool = False
    """Hold it at `start`."""
    min: v.Number | None = None
    """Its lower bound. Unit: that of the parameter."""
    max: v.Number | None = None
    """Its upper bound. Unit: that of the parameter."""
    scale: Literal["log", "natural"] | None = None
    """Whether it is estimated as its `log`, or on its `natural` scale. Default: the logarithm, if
    it can't be negative."""
    phase: Annotated[int, v.WHOLE, Field(ge=1, le=99)] = 1
    """The phase from which it is estimated. No unit."""
    prior: (
        Annotated[
            Prior,
            BeforeValidator(
                lambda given: {} if given == "uniform" else given,
                json_schema_input_type=Prior | Literal["uniform"],
            ),
        ]
        | None
    ) = None
    """Normal, lognormal, gamma or beta; or the word `uniform`, between the bounds."""
    blocks: v.Years = ()
    """The years in which a new value begins. `[1982, 2005]` gives three values: to 1981, 1982-2004,
    and from 2005."""
    yearly: bool = False
    """It has a value for each year."""
    years: v.Years | None = None
    """It has a value for each of these years. Later years take the last value, and earlier ones the
    first. F and recruitment are zero outside them."""
    smoothness: v.NotNegative = 0.0
    """The weight on its squared first differences. No unit."""
    deviation: v.NotNegative = 0.0
    """The weight on its squared differences from their mean. No unit."""
    penalty: Penalty | None = None
    """Holds its values near zero, whether or not they are estimated."""
    random: bool = False
    """Its yearly values are random effects, and are integrated out."""
    changes: list["Change"] = []
    """The ways in which it differs in some years. Each is a parameter too."""

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.domain
        return low if self.min is None else self.min, high if self.max is None else self.max

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.same_as:
            if self.model_fields_set != {"same_as"}:
                raise ValueError("'same_as' takes no other key. Remove them, or it.")
            return self
        if not self.start:
            raise ValueError("'start' is missing. Add it.")
        low, high = self.bounds
        if not low < high or not (
            self.scale == "natural" or self.domain[0] <= low < high <= self.domain[1]
        ):
            raise ValueError(
                f"'min' must be below 'max', both from {self.domain[0]:g} to {self.domain[1]:g}."
            )
        for start in (*self.start, *self.start_by_year.values()):
            if not low <= start <= high:
                raise ValueError(f"{start:g} must be from {low:g} to {high:g}. Correct it.")
            if start == low == 0 and not self.fixed and self.scale != "natural":
                raise ValueError("this is estimated as a logarithm, so 'start' must be above 0.")
        if self.scale == "log" and low < 0:
            raise ValueError("'scale: log' needs a positive parameter. Add 'min: 0'.")
        if self.random and self.fixed:
            raise ValueError("a parameter is random or fixed, not both. Remove one.")
        if self.blocks and (self.yearly or self.years):
            raise ValueError("a parameter has blocks or is yearly, not both. Remove one.")
        kind = self.prior.kind if self.prior else ""
        if kind in ("lognormal", "gamma") and low < 0 and self.scale != "natural":
            raise ValueError(f"a {kind} prior needs a positive parameter. Add 'min: 0'.")
        if kind in ("uniform", "beta") and high - low == inf:
            raise ValueError(f"a {kind} prior lies between 'min' and 'max'. Give both.")
        return self


class Change(Parameter):
    """What replaces or alters a parameter in some years."""

    holds: ClassVar = {"covariate": Held(signed=True)}

    during: v.OpenYears
    """The years in which it acts. `2005-` has no end."""
    effect: Literal["value", "add", "factor", "log-factor", "power", "log-power"] = "value"
    """What the usual value b becomes, with this one's x: `value` (x), `add` (b + x), `factor` (b ·
    x), `log-factor` (b · exp x), `power` (b to the x) or `log-power` (b to the exp x)."""
    covariate: GridSpec | None = None
    """A file with a number for each year, which x multiplies."""


class PositiveParameter(Parameter):
    domain = (0.0, inf)


class ShareParameter(Parameter):
    domain = (0.0, 1.0)


class CorrelationParameter(Parameter):
    domain = (-0.999, 0.999)


def name_of(key: str) -> str:
    """A parameter's name in the results, from its key in the spec."""
    return ".".join(part for part in key.split(".") if part not in _CONTAINERS)


def _fixed(number: Any) -> dict[str, Any]:
    return {"start": number, "fixed": True}


def fixed_at(number: float) -> Any:
    """A default that is a fixed number."""
    return Field(number, validate_default=True)


Real = Annotated[Parameter, or_number(Parameter, _fixed)]
Positive = Annotated[PositiveParameter, or_number(PositiveParameter, _fixed)]
Share = Annotated[ShareParameter, or_number(ShareParameter, _fixed)]
Correlation = Annotated[CorrelationParameter, or_number(CorrelationParameter, _fixed)]
