"""Raw samples: trawl hauls, observer samples and pot lifts."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block, Source, Where, known, one_of


class RecordsSpec(Source):
    """A table with a row for each haul, crab or pot. `columns` names headers by their role."""

    columns: dict[str, v.Text] = {}
    """The header of each role, where it is not the agency's, as in `{distance: towed}`."""


AreaUnit = Literal["km2", "nmi2", "ha"]


class HaulRecords(RecordsSpec):
    distance_unit: Literal["km", "m", "nmi"] | None = None
    """The unit of the distance towed, if its header has none: `km`, `m` or `nmi`."""
    width_unit: Literal["m", "km", "ft"] | None = None
    """The unit of the net's width, if its header has none: `m`, `km` or `ft`."""
    swept_unit: AreaUnit | None = None
    """The unit of the area swept, if its header has none: `km2`, `nmi2` or `ha`."""


class StrataRecords(RecordsSpec):
    area_unit: AreaUnit | None = None
    """The unit of the areas, if their header has none: `km2`, `nmi2` or `ha`."""


class SpecimenSettings(Block):
    sheet: v.Text | None = None
    """The worksheet. It is needed only if several have the columns."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, `point` or `comma`. It is needed only if the file leaves it in doubt."""
    where: Where = {}
    """The rows to keep, by column, as in `{species_code: 69310}`."""
    columns: dict[str, v.Text] = {}
    """The header of each role, where it is not the agency's, as in `{length: size}`."""
    year: v.SeasonValue | None = None
    """The survey's year, for a file with no such column."""
    sampling_factor: v.Positive | None = None
    """The crab that each one measured stands for, for a file with no such column. No unit."""
    sex_codes: dict[Literal["male", "female", "unsexed"], v.Names] = {}
    """The codes of `male`, `female` and `unsexed`, if they are not 1, 2 and 0 or the words."""
    weight_unit: Literal["g", "kg", "t", "lb"] | None = None
    """The unit of catch weights by haul, if their header has none: `g`, `kg`, `t` or `lb`."""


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
    """The files of crab. An entry may be a mapping, with `file` and its own values of the keys
    beside this one."""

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
    """A crab weighs a × length^b, with its length in mm. Unit: g."""
    b: v.Exponent
    """The power of length. No unit."""


class Maturity(Block):
    """A cut-off length, or a logistic curve."""

    from_length: v.NotNegative | None = None
    """Crab count from this length. Unit: mm."""
    l50: v.Positive | None = None
    """In its place: the length at which half count, by a logistic. Unit: mm."""
    slope: v.Positive | None = None
    """That logistic's slope. Unit: per mm."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "from_length", "l50")
        one_of(self, "from_length", "slope")
        return self


class AreaSwept(Block):
    hauls: HaulRecords
    """Columns for `year`, `stratum`, the haul, and `distance` and `width` or else `swept`; and
    optionally `station` and `haul_type`."""
    specimens: SpecimenRecords
    """Columns for the haul, `sex`, `length` in mm and `sampling_factor`. Or catch weights: the
    haul, `weight` and optionally `count`."""
    strata: StrataRecords
    """Columns for `stratum`, `area` and optionally `year`. An area may be zero."""
    sex: Literal["male", "female", "all"] = "male"
    """Count `male` crab, `female` crab or `all`."""
    weight: Allometry | None = None
    """A crab's weight at its length. It is needed for crab that were measured."""
    maturity: Maturity | None = None
    """The sizes that count. Default: all."""
    years: v.Years | None = None
    """The years of the survey. Default: those with specimens. Name them if a survey caught no
    crab."""
    groups: dict[str, v.Names] = {}
    """Named lists or ranges of strata, as in `south: [11-25, 31]`."""
    use: v.Text | None = None
    """The group that gives the stock's MMB. Default: all strata."""
    retows: Literal["replace", "leave-out"] | None = None
    """Hauls of type 17 never count for males. For females they `replace` the station's first tow,
    or you can `leave-out` them. Default: the former, unless the files name a species other than red
    king crab."""
    leave_out: list[dict[Literal["year", "vessel", "cruise", "haul", "haul_id"], v.Text]] = []
    """Hauls to drop with their crab, each by its `haul` or `haul_id` and any of `year`, `vessel`
    and `cruise`."""
    bin_width: v.Positive = 5.0
    """The width of the bins of numbers at length. Unit: mm."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(not {"haul", "haul_id"} & set(haul) for haul in self.leave_out):
            raise ValueError("each of 'leave_out' names one haul, as in {year: 2016, haul: 5}.")
        if self.use:
            known(self.use, self.groups, "'use'")
        return self


class Observer(Block):
    lengths: RecordsSpec
    """Columns for `year`, `category`, `length` and `count`."""
    cpue: RecordsSpec
    """Columns for `year`, `category` and `cpue`."""
    effort: RecordsSpec
    """Columns for `year` and `pot_lifts`."""
    handling_mortality: v.Share
    """The share of the bycatch that dies. Unit: a share, from 0 to 1."""
    categories: dict[str, Allometry] = Field(min_length=1)
    """The weight at length of each category."""


class SoakHours(Block):
    min: v.NotNegative = 0.0
    """The shortest soak that counts. Unit: hours."""
    max: v.Positive | None = None
    """The longest soak that counts. Unit: hours."""


class Cpue(Block):
    pots: RecordsSpec
    """A row for each pot: `year`, `soak_hours`, `crab` and optionally `month`."""
    effort: RecordsSpec | None = None
    """Columns for `year` and `pot_lifts`; and optionally `month` and `catch_crab`."""
    survey_pots: RecordsSpec | None = None
    """The pots of a survey, with the columns of `pots`."""
    soak_hours: SoakHours = Field(default_factory=SoakHours)
    """The soak times that count."""
    fishing_power_year: v.SeasonValue | None = None
    """The survey's year that sets the fleet's fishing power."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.survey_pots) != bool(self.fishing_power_year):
            raise ValueError("'survey_pots' and 'fishing_power_year' go together. Give both.")
        return self
