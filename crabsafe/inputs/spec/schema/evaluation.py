"""The `evaluation` block: harvest strategies, and the truths to try them on."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from crabsafe import limits
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block

PERFECT, ERRORS = "perfect", "errors"  # the assessments that are no scenario
Overrides = dict[str, Any]
_Years = Annotated[int, v.WHOLE, Field(ge=1, le=limits.MODEL_YEARS)]


class SamplingSpec(Block):
    """How the data of a survey, a fleet or one series differ in the years to come."""

    every: _Years | None = None
    """The time between samples. Default: as of late. It starts a lapsed survey again. Catches are
    recorded every year. Unit: years."""
    cv_factor: v.NotNegative = 1.0
    """Multiplies CVs, and divides sample sizes by its square. With 0, the data are exact. No
    unit."""
    q_factor: v.Positive = 1.0
    """An index's catchability changes by this factor at once. The assessment is not told. No
    unit."""
    q_drift: Annotated[v.Number, Field(gt=-0.5, lt=0.5)] = 0.0
    """An index's catchability changes by this much. The assessment is not told. Unit: a share per
    year."""
    exponent: Annotated[v.Number, Field(gt=0, le=3)] = 1.0
    """An index follows biomass to this power. Below 1 it is hyperstable. No unit."""
    currency: v.Text | None = None
    """Under the name `survey`: the crab that a Tier 4 survey counts, if the model does not fit it.
    Default: mature males."""


class ErrorsSpec(Block):
    """Of the logarithm of the estimated numbers."""

    bias: Annotated[v.Number, Field(ge=-3, le=3)] = 0.0
    """The mean error in the logarithm of the estimated numbers. No unit."""
    sd: v.Cv = 0.0
    """The SD of that error. No unit."""
    autocorrelation: Annotated[v.Number, Field(gt=-1, lt=1)] | None = None
    """Its correlation from one year to the next. It is needed with an `sd`. No unit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.sd and self.autocorrelation is None:
            raise ValueError(
                "'autocorrelation' is missing, and has no default, since an assessment's errors "
                "last for years. Add it: 0.4 to 0.8 is usual."
            )
        return self


class StrategySpec(Block):
    assessment: v.Text
    """`perfect`; `errors`; `base`, for the spec itself; or a scenario, which may be a model or of
    Tier 4 or 5."""
    every: _Years = 1
    """The time between assessments. In between, the last limits stand. Unit: years."""
    rules: Annotated[
        list[Literal["ofl", "abc", "state"]], *v.ONE_OR_SEVERAL, Field(min_length=1)
    ] = ["abc"]
    """What limits the catch: any of `abc`, `ofl` and `state`."""
    errors: ErrorsSpec | None = None
    """With `assessment: errors`, the errors that are put on the true numbers."""
    abc: Overrides = {}
    """Keys that go over the assessment's own `abc`."""
    ofl: Overrides = {}
    """Keys that go over the assessment's own `ofl`."""
    harvest_strategy: Overrides = {}
    """Keys that go over the assessment's own `harvest_strategy`."""

    @property
    def overrides(self) -> Overrides:
        blocks = {"abc": self.abc, "ofl": self.ofl, "harvest_strategy": self.harvest_strategy}
        return {name: block for name, block in blocks.items() if block}

    @property
    def uses_data(self) -> bool:
        return self.assessment not in (PERFECT, ERRORS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.assessment == ERRORS) != bool(self.errors):
            raise ValueError(
                "'errors' and 'assessment: errors' go together. Give both, or neither."
            )
        if self.harvest_strategy and "state" not in self.rules:
            raise ValueError("this 'harvest_strategy' is not used. Add 'state' to its 'rules'.")
        return self


class EvaluationSpec(Block):
    years: _Years = 30
    """The length of each replicate. Unit: years."""
    replicates: Annotated[int, v.WHOLE, Field(ge=1, le=limits.MCMC_DRAWS)] = 100
    """How often each strategy is tried under each truth. Unit: replicates."""
    truths: Annotated[dict[str, Overrides | None], Field(max_length=limits.STRATEGIES)] = {}
    """What the stock may really do, by name. Each is merged over the spec as a scenario is, follows
    its `projection`, and may have its own `sampling`. Default: the spec itself."""
    sampling: dict[str, SamplingSpec] = {}
    """How future data differ, by the name of a survey, a fleet or one of `model.data`."""
    strategies: Annotated[dict[str, StrategySpec], Field(max_length=limits.STRATEGIES)] = {}
    """How the stock is assessed and fished, by name. Default: a perfect assessment, and the
    model."""
    large_males: v.Text | None = None
    """The currency that counts as large males. Default: the first that is of males, or else those
    that the fishery would keep."""
