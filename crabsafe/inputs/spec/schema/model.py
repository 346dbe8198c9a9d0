"""The spec of `method: length-based` and `method: catch-survey`."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from crabsafe import limits
from crabsafe.inputs.spec.schema import parameter as p
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.assessed import AssessedSpec
from crabsafe.inputs.spec.schema.base import Block, RuleSpec, Source, known, one_of
from crabsafe.inputs.spec.schema.conventions import Conventions, Faults
from crabsafe.inputs.spec.schema.curve import Curve
from crabsafe.inputs.spec.schema.fishing import (
    Component,
    Fleet,
    Increments,
    MaturityData,
    Survey,
    Tags,
)
from crabsafe.inputs.spec.schema.harvest import CrabGroup
from crabsafe.inputs.spec.schema.parameter import ParameterRole
from crabsafe.inputs.spec.schema.population import (
    Bins,
    Initial,
    ModelTiming,
    Mortality,
    Recruitment,
    Seasons,
    Sex,
    SexName,
)
from crabsafe.inputs.spec.schema.projection import ProjectionSpec
from crabsafe.inputs.spec.schema.reference_points import ReferencePointsSpec
from crabsafe.warning_kinds import KINDS

_OF_PULSES = {"f", "follows", "known_catch", "f_factor", "availability", "harvest_rate_penalty"}


class TidyTables(Block):
    """What the tidy tables hold. None of it bears on the fit."""

    groups: dict[str, CrabGroup] = {}
    """Further groups for the table of abundance, by name."""
    numbers_season: v.Text | None = None
    """The season at whose start the numbers at size are given. Default: the first."""


class ModelSpec(Block):
    roles: ClassVar[p.Roles] = {
        "mortality": ParameterRole.NATURAL_MORTALITY,
        "recruitment": ParameterRole.RECRUIT_SIZE,
        "initial": ParameterRole.INITIAL_STATE,
    }

    first_year: v.SeasonValue
    """The first season of the model."""
    bins: Bins | None = None
    """For `length-based`: the bins of length."""
    stages: Annotated[dict[str, v.Positive], Field(min_length=2, max_length=limits.BINS)] | None = (
        None
    )
    """For `catch-survey`: each stage's name, and its mean length. Unit: mm."""
    numbers_unit: v.AnyUnit = Field("crab", validate_default=True)
    """The unit of the numbers that are estimated: `crab`, `thousand crab` or `million crab`."""
    timing: ModelTiming | None = None
    """A year of pulse fisheries, which fish in the order written."""
    seasons: Seasons | None = None
    """In place of `timing`: a year of seasons, as in GMACS, in each of which the fleets compete."""
    sexes: dict[SexName, Sex]
    """The crab: `male`, and optionally `female`."""
    areas: Annotated[v.Names, Field(min_length=2, max_length=2)] | None = None
    """Two names, as in `[east, west]`. The blocks `male` and `female` are then the males of those
    areas, and each key for females is for the second. Both count in MMB, and F_MSY is the first
    area's F."""
    terminal_molt: bool = False
    """Mature crab don't molt. It needs each sex's `maturing`."""
    maturing_by: Literal["length-after-molt", "length-before-molt"] = "length-after-molt"
    """Which length decides whether a crab matures: `length-after-molt` or `length-before-molt`."""
    mortality: dict[str, Mortality] = {}
    """The M of a group, where it is not `natural_mortality`. A group is a sex, or with `maturing` a
    name such as `immature_female`."""
    legal: Curve | None = None
    """The share that is legal at each length, for legal biomass and the harvest rate."""
    available_to: v.Text | None = None
    """With `timing`: a gear. MMB and legal biomass are then only the part that it can reach."""
    vulnerable_to: v.Text | None = None
    """With `timing`: a fleet. MMB and legal biomass are then weighted by its own curve."""
    recruitment: Recruitment
    """The number of recruits, and their lengths."""
    initial: Initial | None = None
    """The crab at the start of the first year, in place of each sex's `initial_numbers`."""
    fleets: Annotated[dict[str, Fleet], Field(max_length=limits.FLEETS)]
    """The fisheries, by name."""
    surveys: dict[str, Survey] = {}
    """Gear that kills no crab, by name. With `timing`, it sees the stock at the start of the
    year."""
    data: Annotated[dict[str, Component], Field(min_length=1)]
    """Each set of data that is fitted. Its name is that of its component of the objective."""
    tags: Tags | None = None
    """Recaptures, with the columns `sex`, `release_length`, `recapture_length`, `years_out`,
    `fleet`, `year`, `count` and optionally `growth_year`."""
    increments: Increments | None = None
    """Molts that were measured, with the columns `sex`, `length` and `increment`."""
    maturity_data: MaturityData | None = None
    """Males that were mature, with the columns `year`, `from_length`, `to_length`, `sample_size`
    and `share_mature`."""
    parameters: dict[str, p.Real] = {}
    """Shared parameters that belong to no block, for `same_as` to name. Unit: that of the
    parameters that share it."""
    conventions: Conventions = Field(default_factory=Conventions)
    """Choices that are neither right nor wrong."""
    faults: Faults = Field(default_factory=Faults)
    """Mistakes of GMACS to reproduce. A GMACS folder has them on."""
    tables: TidyTables = Field(default_factory=TidyTables)
    """What the tables of `fit --save-tables` hold. None of it bears on the fit."""
    starts: Annotated[int, v.WHOLE, Field(ge=1, le=limits.REPLICATES)] = 8
    """How many starting points to fit from. Unit: starts."""

    @property
    def directed(self) -> str:
        """The first fleet that keeps crab."""
        return next(name for name, fleet in self.fleets.items() if fleet.retention)

    @property
    def zero_catch_is_fished(self) -> bool:
        given = self.conventions.zero_catch_is_fished
        return self.faults.zero_catch_is_fished if given is None else given

    @property
    def gears(self) -> dict[str, Fleet | Survey]:
        return {**self.fleets, **self.surveys}

    @property
    def maturities(self) -> tuple[str, ...]:
        return ("mature", "immature") if self.sexes["male"].maturing else ("",)

    @property
    def groups(self) -> list[str]:
        """The name of each sex and maturity."""
        return [f"{m}_{sex}".lstrip("_") for sex in self.sexes for m in self.maturities]

    def label(self, sex: str) -> str:
        """What output calls a sex, which in a model of two areas is one of them."""
        return self.areas[sex == "female"] if self.areas else sex

    def fleet_label(self, fleet: str, sex: str = "male") -> str:
        """With two areas, a fleet has an F in each. Reference points are of the first."""
        return f"{fleet}, {self.label(sex)}" if self.areas else fleet

    def fleet_of(self, source: str) -> str | None:
        """The one whose fishery the fleet or survey of this name samples."""
        return source if source in self.fleets else self.surveys[source].fleet

    def in_fishery(self, source: str) -> bool:
        """Whether the fleet or survey of this name sees the stock at the fishery."""
        return bool(self.fleet_of(source))

    def at_year_start(self, data: Component) -> bool:
        """Whether these data can be had for the coming season, before any fishing."""
        if not self.seasons:
            return not self.in_fishery(data.of)
        return not data.catch and data.season in (None, self.seasons.names[0])

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "bins", "stages")
        one_of(self, "timing", "seasons")
        if "male" not in self.sexes:
            raise ValueError("sexes.male is missing. Add it: the OFL rests on mature males.")
        keeping = sum(bool(fleet.retention) for fleet in self.fleets.values())
        if keeping != 1 and (self.timing or not keeping):
            raise ValueError("exactly one fleet, the directed fishery, must have a 'retention'.")
        if self.available_to:
            known(self.available_to, self.gears, "available_to")
            if not (self.timing and self.timing.growth == "year-end"):
                raise ValueError("available_to goes with 'timing', and growth at the year's end.")
        if self.vulnerable_to:
            known(self.vulnerable_to, self.fleets, "vulnerable_to")
            one_of(self, "available_to", "vulnerable_to")
            if not self.timing:
                raise ValueError("vulnerable_to goes with 'timing'. Remove it.")
        if both := set(self.fleets) & set(self.surveys):
            raise ValueError(f"'{both.pop()}' names both a fleet and a survey. Rename one.")
        if self.stages and any(not sex.growth.matrix for sex in self.sexes.values()):
            raise ValueError("a model with stages needs growth of 'form: matrix'.")
        if self.stages and (self.recruitment.mean or any(d.lengths for d in self.data.values())):
            raise ValueError("a model with stages takes no length data and no gamma of recruits.")
        if len({bool(sex.maturing) for sex in self.sexes.values()}) > 1:
            raise ValueError("give 'maturing' for both sexes, or for neither.")
        for key in ("terminal_molt", "maturity_data"):
            if getattr(self, key) and len(self.maturities) == 1:
                raise ValueError(f"'{key}' needs each sex's 'maturing'. Add it.")
        if self.faults.old_shell_immature_always_molt and self.terminal_molt:
            order = self.seasons.names.index if self.seasons else None
            if not (self.seasons and order) or order(self.seasons.recruitment) < order(
                self.seasons.growth
            ):
                raise ValueError(
                    "faults.old_shell_immature_always_molt needs 'seasons' in which recruits join "
                    "no earlier than the molt. Set it to false."
                )
        if self.areas and (len(self.sexes) != 2 or len(set(self.areas)) != 2):
            raise ValueError("'areas' needs two names, and a block of 'sexes' for each.")
        if self.numbers_unit.kind != "count":
            raise ValueError("'numbers_unit' must be crab, thousand crab or million crab.")
        if season := self.tables.numbers_season:
            known(season, self.seasons.names if self.seasons else (), "tables.numbers_season")
        for name, group in self.tables.groups.items():
            known(group.sex or "male", self.sexes, f"tables.groups.{name}.sex")
        self._check_gears()
        self._check_groups()
        self._check_data()
        return self

    def _check_gears(self) -> None:
        with_f: list[str] = []
        for i, (name, fleet) in enumerate(self.fleets.items()):
            given = {key for key in fleet.model_fields_set if getattr(fleet, key) is not None}
            if stray := sorted(given & (_OF_PULSES if self.seasons else {"log_f"})):
                year = "timing" if self.seasons else "seasons"
                raise ValueError(f"fleets.{name}.{stray[0]} goes with model.{year}. Remove it.")
            if fleet.follows:
                known(fleet.follows, with_f, f"fleets.{name}.follows")
            if (fleet.known_catch and i) or (fleet.follows and fleet.retention):
                raise ValueError(f"fleets.{name} must come first, and follow no other fleet.")
            with_f += [name] if fleet.f else []
        for name, survey in self.surveys.items():
            for key in ("fleet", "selectivity_of"):
                if other := getattr(survey, key):
                    known(other, self.fleets, f"surveys.{name}.{key}")
            if survey.fleet and self.seasons:
                raise ValueError(f"surveys.{name}.fleet goes with model.timing. Use 'selected'.")
        for name, gear in self.gears.items():
            kind = "fleets" if name in self.fleets else "surveys"
            curves = (
                gear.selectivity,
                gear.female_selectivity,
                gear.retention,
                gear.female_retention,
            )
            for other in filter(None, (gear.within, *(c.same_as for c in curves if c))):
                known(other, self.gears, f"{kind}.{name}")

    def _check_groups(self) -> None:
        for i, (name, mortality) in enumerate(self.mortality.items()):
            known(name, self.groups, f"mortality.{name}")
            for other in (mortality.relative_to, mortality.same_as, mortality.changes_with):
                if other and other not in set(self.groups) - set(list(self.mortality)[i:]):
                    raise ValueError(
                        f"mortality.{name} names '{other}', which must be a group that comes "
                        f"before it. The groups are {', '.join(self.groups)}."
                    )
        shelled = [f"{group}{shell}" for group in self.groups for shell in ("", "_old_shell")]
        for name in self.initial.log_numbers if self.initial else ():
            known(name, shelled, f"initial.log_numbers.{name}")
        if self.initial and any(sex.initial_numbers for sex in self.sexes.values()):
            raise ValueError("give 'initial', or each sex's 'initial_numbers'. Remove one.")

    def _check_data(self) -> None:
        if chelae := self.maturity_data:
            known(chelae.of, self.gears, "maturity_data.of")
            if not (self.seasons and self.bins):
                raise ValueError("'maturity_data' goes with 'seasons' and 'bins'.")
            known(
                chelae.season or self.seasons.names[0], self.seasons.names, "maturity_data.season"
            )
        if self.conventions.f_from_effort == "mean-ratio" and not self.seasons:
            raise ValueError("conventions.f_from_effort goes with 'seasons'. Remove it.")
        for name, data in self.data.items():
            known(data.of, self.gears, f"data.{name}.of")
            for key, choices in (
                ("sex", self.sexes),
                ("stage", self.stages or ()),
                ("season", self.seasons.names if self.seasons else ()),
                ("maturity", {"mature", *self.maturities}),
            ):
                if chosen := getattr(data, key):
                    known(chosen, choices, f"data.{name}.{key}")
            of_fleet = data.of in self.fleets
            if self.seasons and data.catch and not data.season:
                raise ValueError(f"data.{name}.season is needed for a catch. Add it.")
            if (
                not (self.seasons and (data.selected or data.lengths))
                and bool(data.catch) != of_fleet
            ):
                raise ValueError(f"data.{name}.catch is needed for a fleet, and only for a fleet.")
            if data.effort_years and self.conventions.f_from_effort != "mean-ratio":
                raise ValueError(
                    f"data.{name}.effort_years needs 'f_from_effort: mean-ratio' under conventions."
                )
            if data.joined in self.data:
                raise ValueError(f"data.{name}.joined is the name of other data. Choose another.")


class ModelOfl(RuleSpec):
    bmsy_years: v.Years | None = None
    """The years whose mean MMB stands for B_MSY. Tier 4 needs them."""
    recruitment_years: v.Years | None = None
    """The years of mean recruitment. Tier 3 needs them. Default in Tier 4: all before the
    season."""
    spawning_share: v.Probability = 0.35
    """In Tier 3: the share of unfished MMB per recruit that F_MSY leaves. Unit: a share, from 0 to
    1."""
    recent_years: Annotated[int, v.WHOLE, Field(ge=1)] = 6
    """The other fleets are projected at their mean F of this many last years. Unit: years."""
    f_years: v.Years | None = None
    """In place of `recent_years`: the years of that mean."""
    directed: v.Names | None = None
    """With `seasons`: the fleets that share F_MSY, in proportion to their mean F."""
    selectivity_years: v.Years | None = None
    """The coming season takes the mean selectivity of these years. Default: the latest."""
    mortality_years: v.Years | None = None
    """The coming season takes the mean M of these years. Default: the latest."""
    timing_years: v.Years | None = None
    """The coming season takes the mean timing of these years. Default: the latest."""
    growth_year: v.SeasonValue | None = None
    """The coming season takes the growth and maturity of this year. Default: the latest."""


class FolderWarning(Block):
    """One that only GMACS's own files could show."""

    name: v.Text
    """The warning's name."""
    text: v.Text
    """What was found in GMACS's files."""
    of: Literal["projection"] | None = None
    """`projection`, if only that rests on it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        known(self.name, KINDS, "'name'")
        return self


class GmacsLink(Block):
    """Where an imported model came from."""

    version: v.Text | None = None
    """The version of GMACS whose files were imported."""
    note: v.Text | None = None
    """How that version was told."""
    pin_order: Source | None = None
    """A table of the parameter at each place in GMACS's .par and .pin files."""
    warnings: list[FolderWarning] = []
    """Warnings about the original files. Remove each once you have settled it."""


class SizeStructuredSpec(AssessedSpec):
    roles: ClassVar[p.Roles] = {"natural_mortality": ParameterRole.NATURAL_MORTALITY}

    tier: Annotated[Literal[3, 4], v.WHOLE]
    """The plan's tier, 3 or 4. No unit."""
    natural_mortality: p.Positive  # type: ignore[assignment]
    """M, which is fixed or estimated as any parameter is. Unit: per year."""
    model: ModelSpec
    """The population model, and the data that it is fitted to."""
    ofl: ModelOfl
    """The reference points, and the conditions of the coming season."""
    projection: ProjectionSpec = Field(default_factory=ProjectionSpec)
    """What `crabsafe project` does."""
    reference_points: ReferencePointsSpec = Field(
        default_factory=ReferencePointsSpec.model_construct
    )
    """Reference points in other currencies, for `crabsafe equilibrium` and the ABC's rule."""
    gmacs: GmacsLink | None = None
    """Written by `import`: where the model came from."""

    @property
    def projected(self) -> ProjectionSpec:
        """The projection, in which random recruitment goes on unless another kind is named."""
        named = "recruitment" in self.projection.model_fields_set or self.projection.recruits
        if named or not self.model.recruitment.deviations.random:
            return self.projection
        return self.projection.model_copy(update={"recruitment": "process"})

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
        if self.abc and self.abc.rule:
            known(self.abc.rule.currency, self.reference_points.names, "abc.rule.currency")
        for name in self.ofl.directed or ():
            known(name, self.model.fleets, "ofl.directed")
        if self.ofl.directed is not None and not (self.ofl.directed and self.model.seasons):
            raise ValueError("ofl.directed needs a fleet, and goes with model.seasons.")
        return self


class LengthBasedSpec(SizeStructuredSpec):
    method: Literal["length-based"]
    """`length-based` fits a model of crab by length."""


class CatchSurveySpec(SizeStructuredSpec):
    method: Literal["catch-survey"]
    """`catch-survey` fits a model of a few stages."""
