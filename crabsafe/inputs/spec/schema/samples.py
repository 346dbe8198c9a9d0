"""Raw samples: trawl hauls, observer samples and pot lifts."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block, Source, Where, known, one_of


class RecordsSpec(Source):
    """A table with a row for each haul, crab or pot. `columns` names headers by their role."""

    columns: dict[str, v.Text] = {}


AreaUnit = Literal["km2", "nmi2", "ha"]


class HaulRecords(RecordsSpec):
    distance_unit: Literal["km", "m", "nmi"] | None = None
    width_unit: Literal["m", "km", "ft"] | None = None
    swept_unit: AreaUnit | None = None


class StrataRecords(RecordsSpec):
    area_unit: AreaUnit | None = None


class SpecimenSettings(Block):
    sheet: v.Text | None = None
    decimal: Literal["point", "comma"] | None = None
    where: Where = {}
    columns: dict[str, v.Text] = {}
    year: v.SeasonValue | None = None  # of a file with no column for it
    sampling_factor: v.Positive | None = None  # the same
    sex_codes: dict[Literal["male", "female", "unsexed"], v.Names] = {}
    weight_unit: Literal["g", "kg", "t", "lb"] | None = None  # of catch weights by haul


class SpecimenFile(SpecimenSettings, RecordsSpec):
    """One file of crab, whose own settings go over those of all the files."""


class SpecimenRecords(SpecimenSettings):
    files: Annotated[
        list[
            Annotated[
                SpecimenFile,
                BeforeValidator(
                    lambda given: given if isinstance(given, dict) else {"file": given}
                ),
            ]
        ],
        BeforeValidator(v.listed),
        Field(min_length=1),
        WithJsonSchema({"type": ["string", "array"]}),
    ]

    @property
    def names(self) -> list[str]:
        return [each.file for each in self.files]

    @property
    def each(self) -> list[SpecimenFile]:
        shared = self.model_fields_set - {"files"}
        return [
            own.model_copy(
                update={key: getattr(self, key) for key in shared - own.model_fields_set}
            )
            for own in self.files
        ]


class Allometry(Block):
    """Weight in g = a x (length in mm)^b."""

    a: v.Positive
    b: v.Exponent


class Maturity(Block):
    """A cut-off length, or a logistic curve."""

    from_length: v.NotNegative | None = None
    l50: v.Positive | None = None
    slope: v.Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "from_length", "l50")
        one_of(self, "from_length", "slope")
        return self


class AreaSwept(Block):
    hauls: HaulRecords
    specimens: SpecimenRecords
    strata: StrataRecords
    sex: Literal["male", "female", "all"] = "male"
    weight: Allometry | None = None  # needed for crab that were measured
    maturity: Maturity | None = None
    years: v.Years | None = None
    groups: dict[str, v.Names] = {}  # strata, or ranges of them
    use: v.Text | None = None  # the group that gives the stock's biomass
    retows: Literal["replace", "leave-out"] | None = None  # for females
    leave_out: list[dict[Literal["year", "vessel", "cruise", "haul", "haul_id"], v.Text]] = []
    bin_width: v.Positive = 5.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(not {"haul", "haul_id"} & set(haul) for haul in self.leave_out):
            raise ValueError("each of 'leave_out' names one haul, as in {year: 2016, haul: 5}.")
        if self.use:
            known(self.use, self.groups, "'use'")
        return self


class Observer(Block):
    lengths: RecordsSpec
    cpue: RecordsSpec
    effort: RecordsSpec
    handling_mortality: v.Share
    categories: dict[str, Allometry] = Field(min_length=1)


class SoakHours(Block):
    min: v.NotNegative = 0.0
    max: v.Positive | None = None


class Cpue(Block):
    pots: RecordsSpec
    effort: RecordsSpec | None = None
    survey_pots: RecordsSpec | None = None
    soak_hours: SoakHours = Field(default_factory=SoakHours)
    fishing_power_year: v.SeasonValue | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.survey_pots) != bool(self.fishing_power_year):
            raise ValueError("'survey_pots' and 'fishing_power_year' go together. Give both.")
        return self
