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
    """The column of strata. Each is smoothed, and they are added. They may be surveyed in different
    years."""
    merge_strata: dict[str, v.Names] = {}
    """Named lists of subareas, each of which is added up into one stratum. A year that lacks one of
    them is missing."""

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
    """The survey's mature male biomass, as a series."""
    area_swept: AreaSwept | None = None
    """In place of `mmb`: raw hauls and crab."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "mmb", "area_swept")
        return self


class LogPrior(Block):
    """Normal, on a parameter's logarithm."""

    mean: v.Number
    """The mean of a normal prior on the logarithm. No unit."""
    sd: v.Positive
    """Its SD. No unit."""


# A word, or groups of strata by name.
Grouping = Literal["by-stratum", "shared"] | dict[str, v.Names]


class ProcessError(Block):
    groups: Grouping = "by-stratum"
    """The strata that share an SD: `by-stratum`, `shared`, or named lists of them."""
    fixed: v.NotNegative | dict[str, v.NotNegative] | None = None
    """The SD of a year's change in ln biomass, for all or by group. Default: it is estimated. No
    unit."""
    prior: LogPrior | None = None
    """A prior on that SD."""
    penalty: v.Number | None = None
    """In place of a prior: c, in the penalty (ln SD + c)². No unit."""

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

    covers: v.Names | dict[str, v.Names] | None = None
    """The strata of `mmb` that it covers: a list, or a list for each of its own strata. Default:
    those of the same name."""
    q: Grouping = "by-stratum"
    """The strata that share a catchability: `by-stratum`, `shared`, or named lists of them."""
    q_prior: LogPrior | None = None
    """A prior on that catchability."""
    weight: v.Positive = 1.0
    """Multiplies its likelihood. No unit."""

    @model_validator(mode="after")
    def _check_covers(self) -> Self:
        if self.covers and isinstance(self.covers, dict) != bool(self.strata_column):
            raise ValueError(
                "'covers' is a list with no 'strata_column', and else a list for each stratum."
            )
        return self


class SmoothedSurvey(SurveySpec):
    index: Index | None = None
    """A second survey, with `unit: index`, that is in proportion to the biomass."""
    process_error: Annotated[
        ProcessError,
        BeforeValidator(_process_error, json_schema_input_type=ProcessError | Grouping | float),
    ] = Field(default_factory=ProcessError.model_construct)
    """How fast the smoothed biomass may change. Its `groups`, or a `fixed` SD, may stand in place
    of the block."""
    extra_cv: Annotated[list[Literal["mmb", "index"]], BeforeValidator(v.listed)] = []
    """Estimate an extra CV for `mmb`, `index` or both."""
    mmb_weight: v.Positive = 1.0
    """Multiplies the likelihood of `mmb`. No unit."""
    zeros: Literal["drop", "tweedie"] = "drop"
    """The random-effects smoother may `drop` a zero survey, or fit it with `tweedie` errors."""
    tweedie_power: Annotated[v.Number, Field(gt=1.05, lt=2)] | None = None
    """The power of those errors, from 1.05 to 2. Default: it is estimated. No unit."""
    first_year: v.SeasonValue | None = None
    """Earlier surveys are not used. Nor are those after the season."""
    smoothing: Literal["random-effects", "running-average", "none"] = "random-effects"
    """`random-effects`, `running-average` or `none`."""
    weights: Literal["log-variance", "variance"] = "log-variance"
    """The running average weighs each year by one over its `log-variance`, or its `variance`."""
    add_to_zeros: v.Amount | None = None
    """An amount that replaces a zero survey. Give its unit, as in `120 t`."""
    zero_cv: v.Cv = 1.5
    """The CV of a zero that has been replaced. No unit."""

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
    amount: v.Amount | None = None
    """In place of `mmb`: this season's biomass, already smoothed. Give its unit, as in `120 t`."""
    legal: WeightSeries | None = None
    """The biomass of legal males, for their exploitation rate."""
    total: WeightSeries | None = None
    """The biomass of both sexes and all sizes, for level c."""
    current_cv: v.Cv | None = None
    """The CV of the current biomass, in place of the survey's or the smoother's. No unit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "mmb", "area_swept", *(["amount"] if self.amount else []))
        return self


class Timing(Block):
    survey_to_fishery: v.YearPart
    """The time from the survey to the fishery. Unit: years, so 3 months is 3/12."""
    fishery_to_mating: v.YearPart
    """The time from the fishery to mating. Unit: years, so 3 months is 3/12."""


class ProjectedBycatch(Block):
    years: v.Years
    """The years of its mean share of MMB."""


class LevelC(Block):
    rule: Literal["mean", "maximum", "ratio", "ceiling", "fixed"]
    """The `mean` or `maximum` of past bycatch mortality; its `ratio` to total biomass; the
    `ceiling` that F_MSY would take; or a `fixed` amount."""
    amount: v.Amount | None = None
    """The OFL of the rule `fixed`. Give its unit, as in `120 t`."""
    mean_years: v.Years | None = None
    """The years of the mean. Default: the last 5 with data."""
    maximum_years: v.Years | None = None
    """The years of the maximum. Default: the last 10 with data."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rule == "fixed" and not self.amount:
            raise ValueError("the rule 'fixed' needs an 'amount', as in 1.16 t. Add it.")
        return self


class SurplusProduction(Block):
    holds: ClassVar = {"catch": Held(Role.CATCH)}

    years: v.Years
    """The years of its mean."""
    catch: WeightSeries | None = None
    """A series, in place of the stock's total catch."""


class SurveyBiomassOfl(RuleSpec):
    bmsy_years: v.Years | None = None
    """The years whose mean MMB stands for B_MSY."""
    bmsy: v.Amount | None = None
    """In place of `bmsy_years`: B_MSY itself. Give its unit, as in `120 t`."""
    catch_equation: Literal["one-minus-exp", "f-times-b", "baranov"] = "one-minus-exp"
    """The catch that F takes: `one-minus-exp`, `f-times-b` or `baranov`."""
    bmsy_at: Literal["mating", "survey"] = "mating"
    """Whether B_MSY is a mean of MMB at `mating`, or at the `survey`."""
    status_at: Literal["after-catch", "before-catch"] = "after-catch"
    """Whether the rule goes by MMB `after-catch`, or `before-catch`."""
    timing: Timing
    """When the fishery and mating follow the survey."""
    projected_bycatch: ProjectedBycatch | None = None
    """Add bycatch to the OFL."""
    level_c: LevelC | None = None
    """The OFL, which is of bycatch alone, if the directed fishery is closed."""
    surplus_production: SurplusProduction | None = None
    """Show the mean surplus production."""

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
    """`survey-biomass` sets the OFL by the Tier 4 control rule, from a survey's MMB."""
    tier: Annotated[Literal[4], v.WHOLE]
    """The plan's tier, which is 4. No unit."""
    natural_mortality: v.Rate
    """M, which also sets F_MSY. Unit: per year."""
    survey: Tier4Survey
    """The survey of mature male biomass, and how it is smoothed."""
    ofl: SurveyBiomassOfl
    """B_MSY, the timing and the control rule."""
