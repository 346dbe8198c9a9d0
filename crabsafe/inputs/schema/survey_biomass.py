"""The spec of `method: survey-biomass`."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from crabsafe.inputs.schema import values as v
from crabsafe.inputs.schema.base import Block, RuleSpec, StockSpec, WeightSeries, one_of
from crabsafe.inputs.schema.samples import AreaSwept


class SurveySpec(Block):
    """Mature male biomass, as a series or from raw hauls."""

    mmb: WeightSeries | None = None
    area_swept: AreaSwept | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "mmb", "area_swept")
        return self


class SmoothedSurvey(SurveySpec):
    legal: WeightSeries | None = None
    total: WeightSeries | None = None  # of both sexes and all sizes
    smoothing: Literal["random-effects", "running-average", "none"] = "random-effects"
    weights: Literal["log-variance", "variance"] = "log-variance"
    add_to_zeros: v.Amount | None = None
    zero_cv: v.Cv = 1.5  # of a zero that has had the constant added
    current_cv: v.Cv | None = None


class Timing(Block):
    survey_to_fishery: v.YearPart
    fishery_to_mating: v.YearPart


class ProjectedBycatch(Block):
    years: v.Years


class LevelC(Block):
    rule: Literal["mean", "maximum", "ratio", "ceiling"]
    mean_years: v.Years | None = None
    maximum_years: v.Years | None = None


class SurplusProduction(Block):
    years: v.Years
    catch: WeightSeries | None = None  # in place of the stock's total catch


class SurveyBiomassOfl(RuleSpec):
    bmsy_years: v.Years
    bmsy_at: Literal["mating", "survey"] = "mating"
    status_at: Literal["after-catch", "before-catch"] = "after-catch"
    timing: Timing
    projected_bycatch: ProjectedBycatch | None = None
    level_c: LevelC | None = None
    surplus_production: SurplusProduction | None = None


class SurveyBiomassSpec(StockSpec):
    method: Literal["survey-biomass"]
    tier: Annotated[Literal[4], v.WHOLE]
    natural_mortality: v.Rate
    survey: SmoothedSurvey
    ofl: SurveyBiomassOfl
