"""The spec of `method: length-based` and `method: catch-survey`."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from crabsafe import limits
from crabsafe.inputs.schema import parameter as p
from crabsafe.inputs.schema import values as v
from crabsafe.inputs.schema.base import (
    Block,
    LengthsSpec,
    RuleSpec,
    SeriesSpec,
    StockSpec,
    known,
    one_of,
)
from crabsafe.inputs.schema.samples import Allometry

SexName = Literal["male", "female"]


class Bins(Block):
    """Length bins, by their first and last midpoints, in mm."""

    first: v.Positive
    last: v.Positive
    width: v.Positive

    @property
    def midpoints(self) -> list[float]:
        return [
            self.first + i * self.width
            for i in range(round((self.last - self.first) / self.width) + 1)
        ]

    @model_validator(mode="after")
    def _check(self) -> Self:
        steps = (self.last - self.first) / self.width
        if not 1 <= steps < limits.BINS:
            raise ValueError(f"the limit is 2 to {limits.BINS} bins. Change 'width' or 'last'.")
        if abs(steps - round(steps)) > 1e-6:
            raise ValueError("'last' must be a whole number of widths above 'first'.")
        return self


class Growth(Block):
    """Of a crab that molts. Its mean length afterwards is a + b x its length before."""

    form: Literal["gamma", "integrated-gamma", "matrix"] = "gamma"
    a: p.Real | None = None
    b: p.Positive = p.fixed_at(1)
    scale: p.Positive | None = None
    matrix: list[list[v.Share]] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed = {"matrix"} if self.form == "matrix" else {"a", "scale"}
        if {key for key in ("a", "scale", "matrix") if getattr(self, key)} != needed:
            raise ValueError(f"the form '{self.form}' takes {' and '.join(sorted(needed))}.")
        for i, row in enumerate(self.matrix or ()):
            if abs(sum(row) - 1) > 0.005 or any(row[:i]):
                raise ValueError(f"row {i + 1} of 'matrix' must sum to 1, with no crab shrinking.")
        return self


class Sex(Block):
    weight: Allometry
    maturity: p.Curve
    molting: p.Curve = p.fixed_at(1)
    growth: Growth
    initial_numbers: p.Positive | None = None  # in each bin; without it, the model starts empty


class Recruitment(Block):
    """Recruits of each sex: spread by a gamma, or over the first two bins."""

    numbers: p.Positive
    mean: p.Positive | None = None  # mm above the first bin's lower edge
    scale: p.Positive | None = None
    first_bin_share: p.Share = p.fixed_at(1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.mean) != bool(self.scale) or (
            self.mean and "first_bin_share" in self.model_fields_set
        ):
            raise ValueError("give 'mean' and 'scale', or else 'first_bin_share'.")
        return self


class ModelTiming(Block):
    """In years after the survey."""

    fishery: v.YearPart | None = None
    fishery_by_year: SeriesSpec | None = None
    projected_fishery: v.YearPart | None = None
    mating: v.YearPart
    growth: Literal["after-fishery", "year-end"] = "year-end"

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "fishery", "fishery_by_year")
        return self


class Fleet(Block):
    """One pulse of fishing. The fleet with a `retention` is the directed fishery."""

    f: p.Positive | None = None
    follows: v.Text | None = None  # an earlier fleet, whose F this one shares
    known_catch: SeriesSpec | None = None  # retained, and taken without error
    f_factor: v.Positive = 1.0
    sexes: Annotated[
        list[SexName], BeforeValidator(v.listed), WithJsonSchema({"type": ["string", "array"]})
    ] = ["male", "female"]
    selectivity: p.Curve
    retention: p.Curve | None = None
    handling_mortality: v.Share = 1.0
    availability: p.Share = p.fixed_at(1)
    harvest_rate_penalty: v.NotNegative = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "f", "follows", "known_catch")
        if self.known_catch and (not self.retention or self.known_catch.unit.kind != "count"):
            raise ValueError("'known_catch' needs a 'retention', and a unit that counts crab.")
        return self


class Survey(Block):
    """An index: of a survey at the start of the year, or of a fleet at mid-fishery."""

    selectivity: p.Curve | None = None
    selectivity_of: v.Text | None = None  # a fleet whose gear the survey uses
    fleet: v.Text | None = None
    q: p.Positive = p.fixed_at(1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "selectivity", "selectivity_of", "fleet")
        return self


class Adjustment(Block):
    years: v.Years
    weight: v.NotNegative = 1.0
    cv: v.Positive | None = None


class Component(Block):
    """Data to fit: a series or length compositions, of a survey or a fleet."""

    of: v.Text
    catch: Literal["retained", "discarded", "dead-discards", "total", "dead"] | None = None
    sex: SexName | None = None
    stage: v.Text | None = None
    shell: Literal["new", "old"] | None = None
    series: SeriesSpec | None = None
    lengths: LengthsSpec | None = None
    weight: v.NotNegative = 1.0
    adjust: list[Adjustment] = []
    extra_cv: v.Cv = 0.0
    zero_cv: v.Positive | None = None  # for rows whose CV is 0
    add: v.NotNegative = 0.0  # to observed and predicted, in the series' unit
    likelihood: Literal["multinomial", "robust-normal"] = "multinomial"
    largest_sample_size: v.Positive | None = None

    @property
    def constant(self) -> float:
        """`add`, in tonnes, crab or the index."""
        return self.add * self.series.unit.size if self.series else 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "series", "lengths")
        others = (
            {"likelihood", "largest_sample_size"}
            if self.series
            else {"stage", "extra_cv", "zero_cv", "add"}
        )
        if misplaced := sorted(others & self.model_fields_set):
            raise ValueError(f"'{misplaced[0]}' does not apply to this kind of data. Remove it.")
        return self


class ModelSpec(Block):
    first_year: v.SeasonValue
    bins: Bins | None = None
    stages: Annotated[dict[str, v.Positive], Field(min_length=2, max_length=limits.BINS)] | None = (
        None
    )
    timing: ModelTiming
    sexes: dict[SexName, Sex]
    legal: p.Curve | None = None
    recruitment: Recruitment
    fleets: dict[str, Fleet]
    surveys: dict[str, Survey] = {}
    data: Annotated[dict[str, Component], Field(min_length=1)]
    starts: Annotated[int, v.WHOLE, Field(ge=1, le=limits.REPLICATES)] = 8

    @property
    def directed(self) -> str:
        return next(name for name, fleet in self.fleets.items() if fleet.retention)

    def in_fishery(self, source: str) -> bool:
        """Whether the fleet or survey of this name sees the stock at the fishery."""
        return source in self.fleets or bool(self.surveys[source].fleet)

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "bins", "stages")
        if "male" not in self.sexes:
            raise ValueError("sexes.male is missing. Add it: the OFL rests on mature males.")
        if sum(bool(fleet.retention) for fleet in self.fleets.values()) != 1:
            raise ValueError("exactly one fleet, the directed fishery, must have a 'retention'.")
        if both := set(self.fleets) & set(self.surveys):
            raise ValueError(f"'{both.pop()}' names both a fleet and a survey. Rename one.")
        if self.stages and any(sex.growth.form != "matrix" for sex in self.sexes.values()):
            raise ValueError("a model with stages needs growth of 'form: matrix'.")
        if self.stages and (self.recruitment.mean or any(d.lengths for d in self.data.values())):
            raise ValueError("a model with stages takes no length data and no gamma of recruits.")
        self._check_names()
        return self

    def _check_names(self) -> None:
        with_f: list[str] = []
        for i, (name, fleet) in enumerate(self.fleets.items()):
            if fleet.follows:
                known(fleet.follows, with_f, f"fleets.{name}.follows")
            if (fleet.known_catch and i) or (fleet.follows and fleet.retention):
                raise ValueError(f"fleets.{name} must come first, and follow no other fleet.")
            with_f += [name] if fleet.f else []
        for name, survey in self.surveys.items():
            for key in ("fleet", "selectivity_of"):
                if other := getattr(survey, key):
                    known(other, self.fleets, f"surveys.{name}.{key}")
        for name, data in self.data.items():
            known(data.of, [*self.surveys, *self.fleets], f"data.{name}.of")
            if data.sex:
                known(data.sex, self.sexes, f"data.{name}.sex")
            if data.stage:
                known(data.stage, self.stages or (), f"data.{name}.stage")
            if bool(data.catch) != (data.of in self.fleets):
                raise ValueError(f"data.{name}.catch is needed for a fleet, and only for a fleet.")


class ModelOfl(RuleSpec):
    bmsy_years: v.Years | None = None  # Tier 4
    recruitment_years: v.Years | None = None
    spawning_share: v.Probability = 0.35  # Tier 3: of unfished MMB per recruit
    recent_years: Annotated[int, v.WHOLE, Field(ge=1)] = 6  # of mean F in the other fleets


class SizeStructuredSpec(StockSpec):
    tier: Annotated[Literal[3, 4], v.WHOLE]
    natural_mortality: p.Positive  # type: ignore[assignment]
    model: ModelSpec
    ofl: ModelOfl

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed = "bmsy_years" if self.tier == 4 else "recruitment_years"
        if not getattr(self.ofl, needed):
            raise ValueError(f"ofl.{needed} key is needed in Tier {self.tier}. Add it.")
        if not 2 <= self.season.year - self.model.first_year.year < limits.MODEL_YEARS:
            raise ValueError(
                f"model.first_year must be 2 years or more before the season, and the limit is "
                f"{limits.MODEL_YEARS} years."
            )
        shape = "bins" if self.method == "length-based" else "stages"
        if not getattr(self.model, shape):
            raise ValueError(f"model.{shape} key is needed by {self.method}. Add it.")
        if not all(0 < m <= 3 for m in self.natural_mortality.start):
            raise ValueError("natural_mortality must be above 0 and at most 3 a year. Correct it.")
        return self


class LengthBasedSpec(SizeStructuredSpec):
    method: Literal["length-based"]


class CatchSurveySpec(SizeStructuredSpec):
    method: Literal["catch-survey"]
