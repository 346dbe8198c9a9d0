"""The spec of `method: biomass-times-m`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.assessed import AssessedSpec
from crabsafe.inputs.spec.schema.base import Block, one_of
from crabsafe.inputs.spec.schema.survey_biomass import SmoothedSurvey


class Tier5Survey(SmoothedSurvey):
    smoothing: Literal["random-effects", "running-average", "none"] = "none"
    """`none`, `random-effects` or `running-average`."""


class Biomass(Block):
    """An amount, or the mean of the survey over some years. With neither, the latest smoothed."""

    amount: v.Amount | None = None
    """The biomass itself. Give its unit, as in `120 t`."""
    amount_years: v.Years = ()
    """The surveys that the amount is from, for the table of the OFL's basis."""
    years: v.Years | None = None
    """The years of the survey to average."""
    cv: v.Cv | None = None
    """The CV of that biomass, in place of the survey's. No unit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.amount and self.years:
            one_of(self, "amount", "years")
        return self


class Discards(Block):
    """Ratios of discards to a fishery's retained catch."""

    handling_mortality: v.Share
    """The share of discards that die. Unit: a share, from 0 to 1."""
    mature_discard_ratio: v.NotNegative
    """The weight of mature males discarded, over the retained catch. No unit."""
    total_discard_ratio: v.NotNegative
    """The weight of all crab discarded, over the retained catch. No unit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.mature_discard_ratio > self.total_discard_ratio:
            raise ValueError("mature_discard_ratio is above total_discard_ratio. Check both.")
        return self


class TargetFishery(Discards):
    target_catch: v.Amount
    """The retained catch of that fishery's own target. Give its unit, as in `120 t`."""


class OtherFishery(Block):
    """Bycatch mortality: an amount, or what follows from the catch of another target."""

    mortality: v.Amount | None = None
    """The weight of this stock that the fishery kills. Give its unit, as in `120 t`."""
    mature_male_share: v.Share = 1.0
    """The share of `mortality` that is mature males. Unit: a share, from 0 to 1."""
    expected: TargetFishery | None = None
    """In place of `mortality`: the catch of another target, and this stock's discards as ratios to
    it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "mortality", "expected")
        if self.expected and self.mature_male_share != 1:
            raise ValueError("'expected' has its own mature ratio. Remove mature_male_share.")
        return self


class BiomassTimesMOfl(Block):
    biomass: Biomass = Field(default_factory=Biomass)
    """The MMB that M multiplies. Default with a smoother: its latest year."""
    directed: Discards = Field(
        default_factory=lambda: Discards(
            handling_mortality=0, mature_discard_ratio=0, total_discard_ratio=0
        )
    )
    """The directed fishery's discards. Omit it if there are none."""
    bycatch: dict[str, OtherFishery] = {}
    """The mortality in each other fishery, under a name of your own."""


class BiomassTimesMSpec(AssessedSpec):
    method: Literal["biomass-times-m"]
    """`biomass-times-m` sets the OFL from M times a survey's MMB."""
    tier: Annotated[Literal[5], v.WHOLE]
    """The plan's tier, which is 5. No unit."""
    natural_mortality: v.Rate
    """M, which is the harvest rate of mature males. Unit: per year."""
    survey: Tier5Survey | None = None
    """The survey of mature male biomass."""
    ofl: BiomassTimesMOfl = Field(default_factory=BiomassTimesMOfl)
    """The biomass, the discards and the bycatch."""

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
