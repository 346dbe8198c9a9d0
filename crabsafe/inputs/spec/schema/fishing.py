"""The part of a model's spec that describes the gear, and the data to fit."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from crabsafe.inputs.spec.schema import parameter as p
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import (
    Block,
    GridSpec,
    Held,
    LengthsSpec,
    SeriesSpec,
    Source,
    one_of,
)
from crabsafe.inputs.spec.schema.conventions import JoinedBy
from crabsafe.inputs.spec.schema.curve import Curve
from crabsafe.inputs.spec.schema.parameter import ParameterRole
from crabsafe.inputs.spec.schema.population import SexName
from crabsafe.series import Role

Sexes = Annotated[
    list[SexName], BeforeValidator(v.listed), WithJsonSchema({"type": ["string", "array"]})
]
Likelihood = Literal[
    "multinomial", "multinomial-deviance", "robust-normal", "dirichlet", "dirichlet-multinomial"
]


_ROLES_IN_GEAR = {
    "selectivity": ParameterRole.SELECTIVITY,
    "female_selectivity": ParameterRole.SELECTIVITY,
    "retention": ParameterRole.RETENTION,
    "female_retention": ParameterRole.RETENTION,
}


class MeanF(Block):
    """A lognormal penalty on each season's mean F."""

    f: v.NotNegative
    female_f: v.NotNegative = 0.0
    sd: v.Positive
    weight: v.NotNegative = 1.0


class LogF(Block):
    """F, in each year and season that has a row of catch."""

    roles: ClassVar[p.Roles] = {
        "mean": ParameterRole.MEAN_F,
        "deviations": ParameterRole.F_DEVIATIONS,
        "female_offset": ParameterRole.MEAN_F,
        "female_deviations": ParameterRole.FEMALE_F_DEVIATIONS,
    }

    mean: p.Real
    deviations: p.Real = p.fixed_at(0)
    female_offset: p.Real = p.fixed_at(0)
    female_deviations: p.Real = p.fixed_at(0)  # where females have a row of their own
    penalty: MeanF | None = None


class Fleet(Block):
    """With `timing`, it is one pulse, and the fleet with a `retention` is the directed fishery."""

    holds: ClassVar = {"known_catch": Held(Role.CATCH)}
    roles: ClassVar[p.Roles] = _ROLES_IN_GEAR | {
        "f": ParameterRole.F,
        "availability": ParameterRole.CATCHABILITY,
    }

    f: p.Positive | None = None
    log_f: LogF | None = None  # in a year of seasons
    follows: v.Text | None = None  # an earlier fleet, whose F this one shares
    known_catch: SeriesSpec | None = None  # retained, and taken without error
    f_factor: v.Positive = 1.0
    sexes: Sexes = ["male", "female"]
    selectivity: Curve
    female_selectivity: Curve | None = None
    within: v.Text | None = None  # another gear, whose selectivity multiplies this one's
    retention: Curve | None = None
    female_retention: Curve | None = None
    keeps: Sexes = ["male"]
    handling_mortality: v.Share = 1.0
    handling_mortality_by_year: GridSpec | None = None
    availability: p.Share = p.fixed_at(1)
    harvest_rate_penalty: v.NotNegative = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "f", "log_f", "follows", "known_catch")
        if self.known_catch and (not self.retention or self.known_catch.unit.kind != "count"):
            raise ValueError("'known_catch' needs a 'retention', and a unit that counts crab.")
        return self


class Survey(Block):
    """Gear that kills no crab; or, with `fleet`, that fleet's catch rate at mid-fishery."""

    roles: ClassVar[p.Roles] = _ROLES_IN_GEAR | {"q": ParameterRole.CATCHABILITY}

    selectivity: Curve | None = None
    female_selectivity: Curve | None = None
    within: v.Text | None = None
    retention: Curve | None = None
    female_retention: Curve | None = None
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


_OF_SERIES = {
    "stage",
    "extra_cv",
    "zero_cv",
    "added_cv",
    "effort",
    "effort_years",
    "timing",
    "timing_by_year",
}
_OF_LENGTHS = {
    "likelihood",
    "largest_sample_size",
    "joined",
    "joined_by",
    "tails",
    "log_multiplier",
}
_WITH_ADD = ("multinomial-deviance", "dirichlet-multinomial")


class Component(Block):
    """Data to fit: a series or length compositions, of a survey or a fleet."""

    holds: ClassVar = {"effort": Held(Role.CATCH), "lengths": Held(Role.LENGTHS)}
    roles: ClassVar[p.Roles] = {
        "q": ParameterRole.CATCHABILITY,
        "added_cv": ParameterRole.DATA_WEIGHT,
        "log_multiplier": ParameterRole.DATA_WEIGHT,
    }

    of: v.Text
    catch: Literal["retained", "discarded", "dead-discards", "total", "dead"] | None = None
    selected: Literal["total", "retained", "discarded"] | None = None  # as a survey sees them
    season: v.Text | None = None
    timing: v.NotNegative = 0.0  # of the way through the season
    timing_by_year: GridSpec | None = None
    sex: SexName | None = None
    maturity: Literal["mature", "immature"] | None = None
    stage: v.Text | None = None
    shell: Literal["new", "old"] | None = None
    series: SeriesSpec | None = None
    lengths: LengthsSpec | None = None
    effort: SeriesSpec | None = None  # which sets F where the catch is 0
    effort_years: v.Years | None = None  # of the mean F per unit of effort
    q: p.Positive | None = None  # in place of the survey's
    weight: v.NotNegative = 1.0  # multiplies precisions or sample sizes
    emphasis: v.NotNegative = 1.0  # multiplies the whole component
    adjust: list[Adjustment] = []
    extra_cv: v.Cv = 0.0
    added_cv: p.Positive | None = None  # which `weight` does not scale
    zero_cv: v.Positive | None = None  # for rows whose CV is 0
    add: v.NotNegative = 0.0  # to observed and predicted, in the series' unit or as a share
    likelihood: Likelihood = "multinomial"
    largest_sample_size: v.Positive | None = None
    joined: v.Text | None = None  # a name for all the compositions that sum to 1 together
    joined_by: JoinedBy | None = None  # in place of the model's convention
    tails: v.Share | None = None  # the end bins are pooled until they hold more than this
    log_multiplier: p.Real | None = None  # of the sample sizes

    def held_in(self, field: str) -> Held | None:
        if field == "series":
            return Held(Role.CATCH if self.catch else Role.INDEX, cvs=True)
        return super().held_in(field)

    @property
    def constant(self) -> float:
        """`add`, in tonnes, crab or the index."""
        return self.add * self.series.unit.size if self.series else 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "series", "lengths")
        others = _OF_LENGTHS if self.series else _OF_SERIES
        others = others | ({"selected", "timing", "timing_by_year"} if self.catch else {"effort"})
        if misplaced := sorted(others & self.model_fields_set):
            raise ValueError(f"'{misplaced[0]}' does not apply to this kind of data. Remove it.")
        if self.lengths and self.add and self.likelihood not in _WITH_ADD:
            raise ValueError(f"'add' goes with a series, or with {' or '.join(_WITH_ADD)}.")
        if self.effort_years and not self.effort:
            raise ValueError("'effort_years' needs 'effort'. Add it.")
        return self


class Tags(Source):
    """Recaptures: sex, release_length, recapture_length, years_out, fleet, year and count."""

    emphasis: v.NotNegative = 1.0


class MaturityData(Source):
    """Males that were mature: year, from_length, to_length, sample_size and share_mature."""

    of: v.Text  # the gear that caught them
    season: v.Text | None = None
    shell: Literal["new"] | None = None
    emphasis: v.NotNegative = 1.0


class Increments(Source):
    """Molts that were measured: sex, length, increment and, if lognormal, log_sd."""

    likelihood: Literal["lognormal", "gamma"]
    emphasis: v.NotNegative = Field(1.0)
