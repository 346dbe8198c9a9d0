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

    every: _Years | None = None  # by default, as often as of late
    cv_factor: v.NotNegative = 1.0  # sample sizes are divided by its square
    # These three are of an index, and the assessment is not told of them.
    q_factor: v.Positive = 1.0
    q_drift: Annotated[v.Number, Field(gt=-0.5, lt=0.5)] = 0.0  # a share, each year
    exponent: Annotated[v.Number, Field(gt=0, le=3)] = 1.0  # below 1, it is hyperstable
    currency: v.Text | None = None  # the crab of a survey that the model does not fit


class ErrorsSpec(Block):
    """Of the logarithm of the estimated numbers."""

    bias: Annotated[v.Number, Field(ge=-3, le=3)] = 0.0
    sd: v.Cv = 0.0
    autocorrelation: Annotated[v.Number, Field(gt=-1, lt=1)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.sd and self.autocorrelation is None:
            raise ValueError(
                "'autocorrelation' is missing, and has no default, since an assessment's errors "
                "last for years. Add it: 0.4 to 0.8 is usual."
            )
        return self


class StrategySpec(Block):
    assessment: v.Text  # perfect, errors, base or a scenario
    every: _Years = 1  # in the years between, the last limits stand
    rules: Annotated[
        list[Literal["ofl", "abc", "state"]], *v.ONE_OR_SEVERAL, Field(min_length=1)
    ] = ["abc"]
    errors: ErrorsSpec | None = None
    # These go over the assessment's own.
    abc: Overrides = {}
    ofl: Overrides = {}
    harvest_strategy: Overrides = {}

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
    replicates: Annotated[int, v.WHOLE, Field(ge=1, le=limits.MCMC_DRAWS)] = 100
    # Each goes over the spec, and may have a `sampling` of its own.
    truths: Annotated[dict[str, Overrides | None], Field(max_length=limits.STRATEGIES)] = {}
    sampling: dict[str, SamplingSpec] = {}
    strategies: Annotated[dict[str, StrategySpec], Field(max_length=limits.STRATEGIES)] = {}
    large_males: v.Text | None = None  # the currency that counts as them
