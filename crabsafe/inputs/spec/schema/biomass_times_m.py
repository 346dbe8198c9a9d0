"""The spec of `method: biomass-times-m`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.assessed import AssessedSpec
from crabsafe.inputs.spec.schema.base import Block, one_of
from crabsafe.inputs.spec.schema.survey_biomass import SmoothedSurvey


class Tier5Survey(SmoothedSurvey):
    smoothing: Literal["random-effects", "running-average", "none"] = "none"


class Biomass(Block):
    """An amount, or the mean of the survey over some years. With neither, the latest smoothed."""

    amount: v.Amount | None = None
    amount_years: v.Years = ()  # the surveys behind the amount, for the basis table
    years: v.Years | None = None
    cv: v.Cv | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.amount and self.years:
            one_of(self, "amount", "years")
        return self


class Discards(Block):
    """Ratios of discards to a fishery's retained catch."""

    handling_mortality: v.Share
    mature_discard_ratio: v.NotNegative
    total_discard_ratio: v.NotNegative

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.mature_discard_ratio > self.total_discard_ratio:
            raise ValueError("mature_discard_ratio is above total_discard_ratio. Check both.")
        return self


class TargetFishery(Discards):
    target_catch: v.Amount


class OtherFishery(Block):
    """Bycatch mortality: an amount, or what follows from the catch of another target."""

    mortality: v.Amount | None = None
    mature_male_share: v.Share = 1.0  # of `mortality`
    expected: TargetFishery | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "mortality", "expected")
        if self.expected and self.mature_male_share != 1:
            raise ValueError("'expected' has its own mature ratio. Remove mature_male_share.")
        return self


class BiomassTimesMOfl(Block):
    biomass: Biomass = Field(default_factory=Biomass)
    directed: Discards = Field(
        default_factory=lambda: Discards(
            handling_mortality=0, mature_discard_ratio=0, total_discard_ratio=0
        )
    )
    bycatch: dict[str, OtherFishery] = {}


class BiomassTimesMSpec(AssessedSpec):
    method: Literal["biomass-times-m"]
    tier: Annotated[Literal[5], v.WHOLE]
    natural_mortality: v.Rate
    survey: Tier5Survey | None = None
    ofl: BiomassTimesMOfl = Field(default_factory=BiomassTimesMOfl)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ofl.biomass.years and not self.survey:
            raise ValueError("ofl.biomass.years needs a 'survey' to average. Add one.")
        smoothed, given = self.survey and self.survey.smoothing != "none", self.ofl.biomass
        if not (given.amount or given.years or smoothed):
            raise ValueError(
                "ofl.biomass needs exactly one of 'amount' and 'years'; or else give the survey "
                "a 'smoothing'."
            )
        if given.amount and smoothed:
            raise ValueError(
                "survey.smoothing has no effect with an 'amount' of biomass. Remove one."
            )
        return self
