"""The `projection` block of a model's spec."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from crabsafe import limits
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block

Rule = Literal["ofl", "abc", "fmsy", "state"]
STRATEGY_KEYS = ("f", "recent_f", "f_msy", "catch", "rules", "at_most")
_LISTED = (
    BeforeValidator(v.listed),
    WithJsonSchema({"type": ["number", "string", "array"]}),
    Field(max_length=limits.STRATEGIES),
)


def _multiple(given: Any) -> Any:
    return (
        {"recent": "1", "none": "0", "absent": "0"}.get(given, given)
        if isinstance(given, str)
        else given
    )


class DieOff(Block):
    probability: v.Share  # each year
    mortality: v.Rate  # added to M in such a year


class ProjectionSpec(Block):
    years: Annotated[int, v.WHOLE, Field(ge=1, le=limits.MODEL_YEARS)] = 10
    draws: Annotated[int, v.WHOLE, Field(ge=1, le=limits.MCMC_DRAWS)] = 1000
    f: Annotated[list[v.NotNegative], *_LISTED] = []  # of the directed fleets together
    recent_f: Annotated[list[v.NotNegative], *_LISTED] = []  # multiples of it
    f_msy: Annotated[list[v.NotNegative], *_LISTED] = []  # multiples of that
    catch: Annotated[list[v.Amount], *_LISTED] = []  # dead, in all fleets
    rules: Annotated[list[Rule], *_LISTED] = []
    at_most: Annotated[list[Rule], *_LISTED] = []  # rules that lower the constant strategies
    bycatch: Annotated[v.NotNegative, BeforeValidator(_multiple)] = 1.0  # times its recent F
    recruitment: Literal["resample", "mean", "ricker", "beverton-holt", "process"] = "resample"
    recruitment_years: v.Years | None = None  # by default those of the reference points
    resampled_years: v.Years | None = None  # another default, for resampling alone
    lag: Annotated[int, v.WHOLE, Field(ge=1, le=30)] = 6  # years from mating to recruitment
    steepness: Annotated[v.Number, Field(gt=0.2, le=5)] | None = None
    log_sd: v.Cv | None = None  # by default that of those years
    autocorrelation: Annotated[v.Number, Field(gt=-1, lt=1)] = 0.0
    die_off: DieOff | None = None
    rebuilt_after: Annotated[Literal[1, 2], v.WHOLE] = 1  # years running at B_MSY
    generation_time: v.Positive | None = None
    plan_start: v.SeasonValue | None = None  # the rebuilding plan's first season
    bmsy: v.Amount | None = None  # to rebuild to, in place of each draw's own
    recruits: v.Quantity | None = None  # of both sexes together, in place of the mean
    # The conditions of the years to come, where they are not those of the reference points.
    selectivity_years: v.Years | None = None
    mortality_years: v.Years | None = None
    timing_years: v.Years | None = None
    growth_year: v.SeasonValue | None = None
    notes: v.Names = []

    @property
    def has_curve(self) -> bool:
        """Whether recruits depend on MMB."""
        return self.recruitment in ("ricker", "beverton-holt")

    @property
    def constant_recruits(self) -> v.WrittenNumber | None:
        """Years that are named go before it, as on the command line they are meant to."""
        return self.recruits if self.recruitment == "mean" and not self.recruitment_years else None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.recruits and not (self.recruits.unit and self.recruits.unit.kind == "count"):
            raise ValueError("'recruits' is a number of crab. Write it as in '2 million crab'.")
        if self.bmsy and not self.bmsy.value:
            raise ValueError("'bmsy' must be above 0. Correct it.")
        return self
