"""The spec of `method: survey-biomass`."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.assessed import AssessedSpec
from crabsafe.inputs.spec.schema.base import Block, Held, RuleSpec, SeriesSpec, WeightSeries, one_of
from crabsafe.inputs.spec.schema.samples import AreaSwept
from crabsafe.series import Role


class Stratified(Block):
    strata_column: v.Text | None = None
    merge_strata: dict[str, v.Names] = {}  # the subareas whose sum is each new stratum

    @model_validator(mode="after")
    def _check_merges(self) -> Self:
        if self.merge_strata and not self.strata_column:
            raise ValueError("'merge_strata' needs the 'strata_column' that names the subareas.")
        if not all(self.merge_strata.values()):
            raise ValueError("a stratum of 'merge_strata' names no subarea. List them.")
        return self


class StratifiedWeights(Stratified, WeightSeries):
    pass


class SurveySpec(Block):
    """Mature male biomass, as a series or from raw hauls."""

    holds: ClassVar = {
        **dict.fromkeys(("mmb", "index"), Held(Role.INDEX, cvs=True)),
        **dict.fromkeys(("area_swept", "legal", "total"), Held(Role.INDEX)),
    }

    mmb: StratifiedWeights | None = None
    area_swept: AreaSwept | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "mmb", "area_swept")
        return self


class LogPrior(Block):
    """Normal, on a parameter's logarithm."""

    mean: v.Number
    sd: v.Positive


# A word, or groups of strata by name.
Grouping = Literal["by-stratum", "shared"] | dict[str, v.Names]


class ProcessError(Block):
    groups: Grouping = "by-stratum"
    fixed: v.NotNegative | dict[str, v.NotNegative] | None = None  # the SD, of all or by group
    prior: LogPrior | None = None
    penalty: v.Number | None = None  # c, in (ln SD + c)^2

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.prior and self.penalty is not None:
            raise ValueError("give 'prior' or 'penalty'. Remove one.")
        return self


def _process_error(given: Any) -> Any:
    """A word or named groups may stand alone, and a number is a fixed SD."""
    if isinstance(given, ProcessError) or (
        isinstance(given, dict) and not any(isinstance(x, list) for x in given.values())
    ):
        return given
    return {"groups" if isinstance(given, dict) or str(given)[:1].isalpha() else "fixed": given}


class Index(Stratified, SeriesSpec):
    """A second survey, in proportion to the biomass of the strata that it covers."""

    covers: v.Names | dict[str, v.Names] | None = None  # by default, the stratum of the same name
    q: Grouping = "by-stratum"
    q_prior: LogPrior | None = None
    weight: v.Positive = 1.0  # of its likelihood

    @model_validator(mode="after")
    def _check_covers(self) -> Self:
        if self.covers and isinstance(self.covers, dict) != bool(self.strata_column):
            raise ValueError(
                "'covers' is a list with no 'strata_column', and else a list for each stratum."
            )
        return self


class SmoothedSurvey(SurveySpec):
    index: Index | None = None
    process_error: Annotated[
        ProcessError,
        BeforeValidator(_process_error, json_schema_input_type=ProcessError | Grouping | float),
    ] = Field(default_factory=ProcessError.model_construct)
    extra_cv: Annotated[list[Literal["mmb", "index"]], BeforeValidator(v.listed)] = []
    mmb_weight: v.Positive = 1.0  # of its likelihood
    zeros: Literal["drop", "tweedie"] = "drop"
    tweedie_power: Annotated[v.Number, Field(gt=1.05, lt=2)] | None = None  # by default, estimated
    first_year: v.SeasonValue | None = None  # earlier surveys are not used
    smoothing: Literal["random-effects", "running-average", "none"] = "random-effects"
    weights: Literal["log-variance", "variance"] = "log-variance"
    add_to_zeros: v.Amount | None = None
    zero_cv: v.Cv = 1.5  # of a zero that has had the constant added

    @model_validator(mode="after")
    def _check_smoother(self) -> Self:
        own = {"index", "process_error", "extra_cv", "mmb_weight", "zeros", "tweedie_power"}
        if self.smoothing != "random-effects" and (stray := sorted(own & self.model_fields_set)):
            raise ValueError(f"'{stray[0]}' goes with 'smoothing: random-effects'. Remove one.")
        if "index" in self.extra_cv and not self.index:
            raise ValueError(
                "'extra_cv' names the index, and there is none. Add it, or remove that."
            )
        if self.zeros == "tweedie" and (self.extra_cv or self.add_to_zeros):
            raise ValueError("'zeros: tweedie' takes no 'extra_cv' or 'add_to_zeros'. Remove one.")
        return self


class Tier4Survey(SmoothedSurvey):
    amount: v.Amount | None = None  # this season's biomass, already smoothed
    legal: WeightSeries | None = None
    total: WeightSeries | None = None  # of both sexes and all sizes
    current_cv: v.Cv | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "mmb", "area_swept", *(["amount"] if self.amount else []))
        return self


class Timing(Block):
    survey_to_fishery: v.YearPart
    fishery_to_mating: v.YearPart


class ProjectedBycatch(Block):
    years: v.Years


class LevelC(Block):
    rule: Literal["mean", "maximum", "ratio", "ceiling", "fixed"]
    amount: v.Amount | None = None  # of the rule "fixed"
    mean_years: v.Years | None = None
    maximum_years: v.Years | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rule == "fixed" and not self.amount:
            raise ValueError("the rule 'fixed' needs an 'amount', as in 1.16 t. Add it.")
        return self


class SurplusProduction(Block):
    holds: ClassVar = {"catch": Held(Role.CATCH)}

    years: v.Years
    catch: WeightSeries | None = None  # in place of the stock's total catch


class SurveyBiomassOfl(RuleSpec):
    bmsy_years: v.Years | None = None
    bmsy: v.Amount | None = None  # in their place
    catch_equation: Literal["one-minus-exp", "f-times-b", "baranov"] = "one-minus-exp"
    bmsy_at: Literal["mating", "survey"] = "mating"
    status_at: Literal["after-catch", "before-catch"] = "after-catch"
    timing: Timing
    projected_bycatch: ProjectedBycatch | None = None
    level_c: LevelC | None = None
    surplus_production: SurplusProduction | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.bmsy_years or self.bmsy):
            raise ValueError("'bmsy_years' is missing. Add it, or give 'bmsy' as an amount.")
        one_of(self, "bmsy_years", "bmsy")
        if self.bmsy and not self.bmsy.value:
            raise ValueError("'bmsy' must be above 0. Correct it.")
        return self


class SurveyBiomassSpec(AssessedSpec):
    method: Literal["survey-biomass"]
    tier: Annotated[Literal[4], v.WHOLE]
    natural_mortality: v.Rate
    survey: Tier4Survey
    ofl: SurveyBiomassOfl
