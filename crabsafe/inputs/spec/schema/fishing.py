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
    """The mean F that males are held near. Unit: per year."""
    female_f: v.NotNegative = 0.0
    """The same for females. Unit: per year."""
    sd: v.Positive
    """The penalty's SD, of the logarithm. No unit."""
    weight: v.NotNegative = 1.0
    """Multiplies the penalty. No unit."""


class LogF(Block):
    """F, in each year and season that has a row of catch."""

    roles: ClassVar[p.Roles] = {
        "mean": ParameterRole.MEAN_F,
        "deviations": ParameterRole.F_DEVIATIONS,
        "female_offset": ParameterRole.MEAN_F,
        "female_deviations": ParameterRole.FEMALE_F_DEVIATIONS,
    }

    mean: p.Real
    """The mean of ln F. Unit: ln of a rate per year."""
    deviations: p.Real = p.fixed_at(0)
    """From that mean, in each year and season with a row of catch. Elsewhere F is 0. No unit."""
    female_offset: p.Real = p.fixed_at(0)
    """Added to ln F for females. No unit."""
    female_deviations: p.Real = p.fixed_at(0)
    """Added too, where females have a row of catch of their own. No unit."""
    penalty: MeanF | None = None
    """A lognormal penalty on each season's mean F."""


class Fleet(Block):
    """With `timing`, it is one pulse, and the fleet with a `retention` is the directed fishery."""

    holds: ClassVar = {"known_catch": Held(Role.CATCH)}
    roles: ClassVar[p.Roles] = _ROLES_IN_GEAR | {
        "f": ParameterRole.F,
        "availability": ParameterRole.CATCHABILITY,
    }

    f: p.Positive | None = None
    """With `timing`: the fully selected F of each year with a catch above zero, or of its own
    `years`. Unit: per year."""
    log_f: LogF | None = None
    """With `seasons`: the fully selected F, as a mean and deviations."""
    follows: v.Text | None = None
    """With `timing`: an earlier fleet, whose F this one shares."""
    known_catch: SeriesSpec | None = None
    """With `timing`, for the first fleet: the number of crab retained, which is taken without
    error."""
    f_factor: v.Positive = 1.0
    """Multiplies the F of the fleet that it `follows`. No unit."""
    sexes: Sexes = ["male", "female"]
    """Those that it catches: `male`, `female` or both."""
    selectivity: Curve
    """The share that it selects at each length."""
    female_selectivity: Curve | None = None
    """The same for females, if it differs."""
    within: v.Text | None = None
    """Another gear, whose selectivity multiplies this one's."""
    retention: Curve | None = None
    """The share of its catch that it keeps at each length. With `timing`, only the directed fishery
    has one."""
    female_retention: Curve | None = None
    """The same for females, if it differs."""
    keeps: Sexes = ["male"]
    """The sexes that it keeps: `male`, `female` or both."""
    handling_mortality: v.Share = 1.0
    """The share that dies, of what it does not keep. Unit: a share, from 0 to 1."""
    handling_mortality_by_year: GridSpec | None = None
    """A file with that share for each year."""
    availability: p.Share = p.fixed_at(1)
    """With `timing`: the share of the stock that it can reach. Unit: a share, from 0 to 1."""
    harvest_rate_penalty: v.NotNegative = 0.0
    """With `timing`: the weight on the gap between F and the F of the harvest rate. No unit."""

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
    """The share that it selects at each length."""
    female_selectivity: Curve | None = None
    """The same for females, if it differs."""
    within: v.Text | None = None
    """Another gear, whose selectivity multiplies this one's."""
    retention: Curve | None = None
    """The share of its catch that counts as retained, at each length."""
    female_retention: Curve | None = None
    """The same for females, if it differs."""
    selectivity_of: v.Text | None = None
    """In place of `selectivity`: a fleet whose gear it uses."""
    fleet: v.Text | None = None
    """With `timing`, in place of `selectivity`: it is this fleet's CPUE at mid-fishery. The
    directed fleet's counts only retained crab."""
    q: p.Positive = p.fixed_at(1)
    """Catchability. Unit: the index over the selected stock."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "selectivity", "selectivity_of", "fleet")
        return self


class Adjustment(Block):
    years: v.Years
    """The years to adjust."""
    weight: v.NotNegative = 1.0
    """Multiplies their precision or sample size. No unit."""
    cv: v.Positive | None = None
    """Replaces their CV. No unit."""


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
    """The survey or fleet that took these data."""
    catch: Literal["retained", "discarded", "dead-discards", "total", "dead"] | None = None
    """For a fleet: `retained`, `discarded`, `dead-discards`, `total` or `dead`."""
    selected: Literal["total", "retained", "discarded"] | None = None
    """With `seasons`, in place of `catch`: the `total`, `retained` or `discarded` crab, as a survey
    with that gear would see them. This is how to fit CPUE."""
    season: v.Text | None = None
    """With `seasons`: the season of the data."""
    timing: v.NotNegative = 0.0
    """With `seasons`: how far through that season an index is taken. Unit: a share of the
    season."""
    timing_by_year: GridSpec | None = None
    """A file with that share for each year."""
    sex: SexName | None = None
    """Count only `male` or `female` crab."""
    maturity: Literal["mature", "immature"] | None = None
    """Count only `mature` or `immature` crab."""
    stage: v.Text | None = None
    """Count only the crab of this stage."""
    shell: Literal["new", "old"] | None = None
    """Count only crab with a `new` or an `old` shell."""
    series: SeriesSpec | None = None
    """One value a year, with CVs. A weight is fitted as biomass, and any other unit as numbers."""
    lengths: LengthsSpec | None = None
    """In place of `series`: length compositions."""
    effort: SeriesSpec | None = None
    """A series of effort, which sets F in the years whose catch is 0."""
    effort_years: v.Years | None = None
    """The years that relate effort to F. Default: all that have a catch."""
    q: p.Positive | None = None
    """The series' own catchability, in place of its survey's. Unit: the index over the selected
    stock."""
    weight: v.NotNegative = 1.0
    """Multiplies a series' precision, or the sample sizes of lengths. No unit."""
    emphasis: v.NotNegative = 1.0
    """Multiplies the whole component. Its residuals count that as more precision. No unit."""
    adjust: list[Adjustment] = []
    """Another weight or CV, for some years."""
    extra_cv: v.Cv = 0.0
    """A fixed CV that is added to each row's, in quadrature. No unit."""
    added_cv: p.Positive | None = None
    """One that can be estimated, and that `weight` does not scale. No unit."""
    zero_cv: v.Positive | None = None
    """The CV to use in rows whose CV is 0. Without it they are left out, with a warning. No
    unit."""
    add: v.NotNegative = 0.0
    """A constant that is added to the observed and the predicted values, so that a zero has a
    logarithm. For lengths it goes with `multinomial-deviance` and `dirichlet-multinomial`. Unit:
    that of the series; for lengths, a share."""
    likelihood: Likelihood = "multinomial"
    """For lengths: `multinomial`, `multinomial-deviance`, `robust-normal`, `dirichlet` or
    `dirichlet-multinomial`."""
    largest_sample_size: v.Positive | None = None
    """Scale the sample sizes so that this is their maximum. Unit: crab."""
    joined: v.Text | None = None
    """Compositions with the same name here, such as the males' and the females', are fitted as one
    that sums to 1."""
    joined_by: JoinedBy | None = None
    """In place of the model's convention: `counts`, `sample-size` or `counts-times-sample-size`."""
    tails: v.Share | None = None
    """Pool the bins at each end until they hold more than this share. Unit: a share, from 0 to
    1."""
    log_multiplier: p.Real | None = None
    """The logarithm of a multiplier of the sample sizes. No unit."""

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
    """Multiplies their likelihood. No unit."""


class MaturityData(Source):
    """Males that were mature: year, from_length, to_length, sample_size and share_mature."""

    of: v.Text
    """The gear that caught them."""
    season: v.Text | None = None
    """The season in which they were caught. Default: the first."""
    shell: Literal["new"] | None = None
    """`new` if only new-shell males were measured."""
    emphasis: v.NotNegative = 1.0
    """Multiplies their likelihood. No unit."""


class Increments(Source):
    """Molts that were measured: sex, length, increment and, if lognormal, log_sd."""

    likelihood: Literal["lognormal", "gamma"]
    """`gamma`; or `lognormal`, with a column `log_sd`."""
    emphasis: v.NotNegative = Field(1.0)
    """Multiplies their likelihood. No unit."""
