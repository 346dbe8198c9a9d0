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
    probability: v.Share
    """The chance of a die-off in each year. Unit: a share, from 0 to 1."""
    mortality: v.Rate
    """What such a year adds to M. Unit: per year."""


class ProjectionSpec(Block):
    years: Annotated[int, v.WHOLE, Field(ge=1, le=limits.MODEL_YEARS)] = 10
    """How far to project. Unit: years."""
    draws: Annotated[int, v.WHOLE, Field(ge=1, le=limits.MCMC_DRAWS)] = 1000
    """How many paths to draw. Unit: draws."""
    f: Annotated[list[v.NotNegative], *_LISTED] = []
    """Constant Fs to try, of the directed fleets together. Unit: per year."""
    recent_f: Annotated[list[v.NotNegative], *_LISTED] = []
    """Constant Fs to try, as multiples of the recent directed F. No unit."""
    f_msy: Annotated[list[v.NotNegative], *_LISTED] = []
    """Constant Fs to try, as multiples of F_MSY. No unit."""
    catch: Annotated[list[v.Amount], *_LISTED] = []
    """Constant amounts of dead catch to try, in all fleets together. Give its unit, as in `120
    t`."""
    rules: Annotated[list[Rule], *_LISTED] = []
    """Rules to try: any of `ofl`, `abc`, `fmsy` and `state`. With no strategy named: F = 0, the ABC
    if there is one, and the OFL."""
    at_most: Annotated[list[Rule], *_LISTED] = []
    """Any of `ofl`, `abc`, `fmsy` and `state`, as a limit on the dead catch of the other
    strategies. A fishery that it closes stays closed."""
    bycatch: Annotated[v.NotNegative, BeforeValidator(_multiple)] = 1.0
    """The other fleets' F, as a multiple of its recent mean. No unit."""
    recruitment: Literal["resample", "mean", "ricker", "beverton-holt", "process"] = "resample"
    """`resample`, `mean`, `ricker`, `beverton-holt`; or `process`, which goes on from the last
    estimate with the model's own SD and autocorrelation, and is the default if recruitment is a
    random effect."""
    recruitment_years: v.Years | None = None
    """The years whose recruits are resampled or averaged. Default: those of the reference
    points."""
    resampled_years: v.Years | None = None
    """The same, but only when recruits are resampled."""
    lag: Annotated[int, v.WHOLE, Field(ge=1, le=30)] = 6
    """The time from mating to recruitment. Unit: years."""
    steepness: Annotated[v.Number, Field(gt=0.2, le=5)] | None = None
    """Of a stock-recruit curve. Default: that with which yield peaks at F_MSY. No unit."""
    log_sd: v.Cv | None = None
    """The SD of ln recruits about a curve. Default: that of the recruitment years. No unit."""
    autocorrelation: Annotated[v.Number, Field(gt=-1, lt=1)] = 0.0
    """Of those deviations, from one year to the next. No unit."""
    die_off: DieOff | None = None
    """Years of extra natural mortality, which come at random."""
    rebuilt_after: Annotated[Literal[1, 2], v.WHOLE] = 1
    """The stock is rebuilt after this long at B_MSY, 1 or 2. Unit: years."""
    generation_time: v.Positive | None = None
    """For Tmax. Default: the mean age of an unfished cohort's mature biomass, if it recruits at age
    `lag`. Unit: years."""
    plan_start: v.SeasonValue | None = None
    """The rebuilding plan's first season. Default: the coming one."""
    bmsy: v.Amount | None = None
    """An amount to rebuild to, in place of each draw's own. The control rule does not use it. Give
    its unit, as in `120 t`."""
    recruits: v.Quantity | None = None
    """The recruits of both sexes, in place of their mean. Give its unit, as in `2 million crab`."""
    selectivity_years: v.Years | None = None
    """The years whose mean selectivity is projected. Default: those of `ofl`."""
    mortality_years: v.Years | None = None
    """The years whose mean M is projected. Default: those of `ofl`."""
    timing_years: v.Years | None = None
    """The years whose mean timing is projected. Default: those of `ofl`."""
    growth_year: v.SeasonValue | None = None
    """The year whose growth is projected. Default: that of `ofl`."""
    notes: v.Names = []
    """Sentences to print with the result."""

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
