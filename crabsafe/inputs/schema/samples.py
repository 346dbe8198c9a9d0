"""Raw samples: trawl hauls, observer samples and pot lifts."""

from typing import Literal, Self

from pydantic import Field, model_validator

from crabsafe.inputs.schema import values as v
from crabsafe.inputs.schema.base import Block, Source, known, one_of


class Records(Source):
    """A table with a row for each haul, crab or pot. `columns` names headers by their role."""

    columns: dict[str, v.Text] = {}


class HaulRecords(Records):
    distance_unit: Literal["km", "m", "nmi"] | None = None
    width_unit: Literal["m", "km", "ft"] | None = None


class StrataRecords(Records):
    area_unit: Literal["km2", "nmi2", "ha"] | None = None


class SpecimenRecords(Block):
    files: v.FileNames
    sheet: v.Text | None = None
    decimal: Literal["point", "comma"] | None = None
    where: dict[str, v.Names] = {}
    columns: dict[str, v.Text] = {}

    @property
    def each(self) -> list[Records]:
        shared = {key: value for key, value in self if key != "files"}
        return [Records(file=name, **shared) for name in self.files]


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
    weight: Allometry
    maturity: Maturity | None = None
    years: v.Years | None = None
    groups: dict[str, v.Names] = {}  # strata, or ranges of them
    use: v.Text | None = None  # the group that gives the stock's biomass
    bin_width: v.Positive = 5.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.use:
            known(self.use, self.groups, "'use'")
        return self


class Observer(Block):
    lengths: Records
    cpue: Records
    effort: Records
    handling_mortality: v.Share
    categories: dict[str, Allometry] = Field(min_length=1)


class SoakHours(Block):
    min: v.NotNegative = 0.0
    max: v.Positive | None = None


class Cpue(Block):
    pots: Records
    effort: Records | None = None
    survey_pots: Records | None = None
    soak_hours: SoakHours = Field(default_factory=SoakHours)
    fishing_power_year: v.SeasonValue | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.survey_pots) != bool(self.fishing_power_year):
            raise ValueError("'survey_pots' and 'fishing_power_year' go together. Give both.")
        return self
