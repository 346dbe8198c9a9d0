"""The `prepare` block: raw records, the rules for them, and the CSV files that they make."""

import re
from pathlib import PurePosixPath, PureWindowsPath
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from crabsafe import limits
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block, Where, known, one_of, or_number
from crabsafe.inputs.spec.schema.samples import Allometry, RecordsSpec

Sex = Literal["male", "female"]
Term = Literal["month", "vessel", "permit_holder", "gear", "block", "soak_time", "depth", "slope"]
_RANGE = re.compile(r"(\d{1,3}) ?- ?(\d{1,3})")


def _codes(given: Any) -> list[str]:
    """One or several, of which 14-23 stands for each number in it."""
    found = []
    for code in map(str, v.listed(given)):
        ends = _RANGE.fullmatch(code)
        found += list(map(str, range(int(ends[1]), int(ends[2]) + 1))) if ends else [code]
    return found


Codes = Annotated[
    list[str], BeforeValidator(_codes), WithJsonSchema({"type": ["number", "string", "array"]})
]


class Step(Block):
    unknown: Codes = []  # what its files write for a value that is not known, beside a blank or NA


class SampleSize(Block):
    """By default, the crab measured."""

    fixed: v.Positive | None = None
    total: v.Positive | None = None  # for a year, shared among its groups by the crab measured
    per_crab: v.Positive | None = None
    per_vessel_day: v.Positive | None = None
    most: v.Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.model_fields_set - {"most"}:
            one_of(self, "fixed", "total", "per_crab", "per_vessel_day")
        return self


class SizeBins(Block):
    """In mm."""

    start: v.NotNegative = Field(alias="from")
    to: v.Positive
    width: v.Positive

    @property
    def edges(self) -> list[float]:
        return [self.start + i * self.width for i in range(round(self._count) + 1)]

    @property
    def _count(self) -> float:
        return (self.to - self.start) / self.width

    @model_validator(mode="after")
    def _check_bins(self) -> Self:
        if not 1 <= self._count <= 2 * limits.BINS or abs(self._count - round(self._count)) > 1e-6:
            raise ValueError(f"'to' must be 1 to {2 * limits.BINS} whole widths above 'from'.")
        return self


class Composition(SizeBins):
    edge: Literal["lower", "upper"] = "lower"  # the one that a bin includes
    both_ends: bool = False  # the outer bins include both of the outer edges
    small: Literal["dropped", "in-divisor", "first-bin"] = "dropped"
    large: Literal["dropped", "in-divisor", "last-bin"] = "dropped"
    values: Literal["shares", "numbers", "biomass"] = "shares"
    together: bool = False  # a year's groups sum to 1 together, and not each alone
    sample_size: Annotated[SampleSize, or_number(SampleSize, lambda n: {"fixed": n})] = Field(
        default_factory=SampleSize
    )
    first_midpoint: v.Positive | None = None  # where a model's file heads its bins differently


class Category(Block):
    """Crab of one sex. Sizes are rounded down, and both limits are included."""

    sex: Sex | None = None
    size_group: v.Text | None = None  # whose sex and limits, by district, are in that file
    from_length: v.NotNegative = 0.0
    to_length: v.Positive | None = None
    mature: bool | None = None  # of females, by their clutch
    shell: v.Text | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "sex", "size_group")
        if self.mature is not None and self.sex != "female":
            raise ValueError("'mature' goes by the clutch, and so needs 'sex: female'.")
        return self


class Retows(Block):
    haul_type: Codes
    replace_for: Sex | None = None  # for any other sex, they are left out


class SurveyLengths(Composition):
    categories: v.Names
    district: v.Text | None = None  # by default the whole region


class SurveyStep(Step):
    hauls: RecordsSpec
    specimens: RecordsSpec
    size_groups: RecordsSpec | None = None
    sexes: dict[Literal["male", "female", "other"], Codes]
    shells: dict[str, Codes] = {}
    mature_clutch: v.NotNegative | None = None  # the least code of a mature female
    retows: Retows | None = None
    occupied_only: v.Names = []  # strata whose area is only that of the stations with crab
    categories: dict[str, Category] = Field(min_length=1)
    lengths: dict[str, SurveyLengths] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, category in self.categories.items():
            if category.shell:
                known(category.shell, self.shells, f"categories.{name}.shell")
            if category.size_group and not self.size_groups:
                raise ValueError(f"categories.{name} needs the file 'size_groups'. Add it.")
            if category.mature is not None and self.mature_clutch is None:
                raise ValueError(f"categories.{name} needs 'mature_clutch'. Add it.")
        for name, lengths in self.lengths.items():
            for each in lengths.categories:
                known(each, self.categories, f"lengths.{name}.categories")
        return self


class CutLine(Block):
    """A male is mature if ln(chela height) is above intercept + slope x ln(size)."""

    intercept: v.Number
    slope: v.Positive


class MaturityStep(Step):
    specimens: RecordsSpec
    sexes: dict[Literal["male", "female", "other"], Codes]
    shells: dict[Literal["used", "other"], Codes]
    line: CutLine
    bins: SizeBins
    none_below: v.NotNegative = 0.0  # mm
    all_from: v.Positive | None = None
    all_from_in: dict[str, v.Positive] = {}  # by district, where it differs


class Kept(Block):
    """Every code that a column may hold."""

    keep: Codes
    drop: Codes = []


class ByArea(Block):
    """Fisheries that are told apart by their statistical area, and not by their code."""

    of: Codes
    up_to: v.Positive
    then: v.Text
    above: v.Text


class Legal(Block):
    legal: Codes
    sublegal: Codes
    from_length: v.Positive  # for a male whose code is not known


class Incidental(Block):
    fishery: v.Text  # that made those landings
    since: v.SeasonValue


class FisheryLengths(Composition):
    of: Literal["crab", "dockside"]
    fisheries: Codes = []  # by default all
    sex: Sex | None = None
    by: Annotated[list[Literal["fishery", "sex", "shell"]], *v.ONE_OR_SEVERAL] = []


class ObserverStep(Step):
    pots: RecordsSpec | None = None
    crab: RecordsSpec | None = None
    effort: RecordsSpec | None = None
    tickets: RecordsSpec | None = None
    dockside: RecordsSpec | None = None
    # ADF&G's summaries, for an author who does not have the records.
    total_catch: RecordsSpec | None = None
    retained_catch: RecordsSpec | None = None

    season_starts: v.DayValue | None = None
    recode: dict[str, v.Text] = {}  # a fishery's letters, or its whole code
    by_area: list[ByArea] = []
    biotwine: Kept | None = None
    sexes: dict[Literal["male", "female", "other"], Codes] = {}
    shells: dict[str, Codes] = {}
    legal: Legal | None = None
    weights: dict[Literal["male", "mature_female", "immature_female"], Allometry] = {}
    mature_female_from: v.Positive | None = None  # mm, if neither clutch nor maturity is known
    incidental: Incidental | None = None
    handling_mortality: dict[str, v.Share] = {}  # by fishery; 'other' is for the rest
    unmeasured: Literal["other-years", "zero"] = "other-years"
    unobserved: Literal["unknown", "zero"] = "unknown"
    negative_discards: Literal["keep", "median-ratio"] = "keep"
    lengths: dict[str, FisheryLengths] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        for first, second in (("pots", "total_catch"), ("tickets", "retained_catch")):
            if getattr(self, first) and getattr(self, second):
                one_of(self, first, second)
        for key in ("crab", "effort", "legal") if self.pots else ():
            if not getattr(self, key):
                raise ValueError(f"'pots' needs '{key}'. Add it.")
        if self.pots and len(self.weights) < 3:
            raise ValueError("'pots' needs 'weights' of male, mature_female and immature_female.")
        if self.crab and not self.sexes:
            raise ValueError("'crab' needs the codes of 'sexes'. Add them.")
        for name, lengths in self.lengths.items():
            if not getattr(self, lengths.of):
                raise ValueError(f"lengths.{name} needs the file '{lengths.of}'. Add it.")
            if "shell" in lengths.by and not self.shells:
                raise ValueError(f"lengths.{name} needs the codes of 'shells'. Add them.")
        return self


class Gears(Kept):
    recode: dict[str, v.Text] = {}


class CpueStep(Step):
    pots: RecordsSpec
    gears: Gears | None = None
    soak_in_days: v.Years = ()
    # The share that is cut from each end, within each year.
    trim: dict[Literal["soak_time", "depth"], Annotated[v.Number, Field(gt=0, lt=0.5)]] = {}
    biotwine: Kept | None = None
    fewest_years: Annotated[int, v.WHOLE, Field(ge=1)] = 1  # of a permit holder, and of a vessel
    family: Literal["tweedie", "negative-binomial"]
    terms: Annotated[list[Term], *v.ONE_OR_SEVERAL] = []
    search: bool = True  # or else every term is in the model
    least_deviance: v.Share = 0.01  # that a term must explain
    spline_df: Annotated[int, v.WHOLE, Field(ge=1, le=10)] = 4
    cv: Literal["se", "se-over-index"] = "se"


class GroundfishGear(Block):
    codes: Codes
    handling_mortality: v.Share


class GroundfishLengths(Composition):
    sex: Sex | None = None
    by: Annotated[list[Literal["sex"]], *v.ONE_OR_SEVERAL] = []
    years: Literal["crab", "calendar"] = "crab"
    count: Literal["frequency", "rows"] = "frequency"


class GroundfishStep(Step):
    estimates: RecordsSpec | None = None
    gears: dict[str, GroundfishGear] = {}
    share: v.Share = 1.0  # of the bycatch that counts, as for males alone
    measured: RecordsSpec | None = None
    season_starts: v.DayValue | None = None
    sexes: dict[Literal["male", "female", "other"], Codes] = {}
    lengths: dict[str, GroundfishLengths] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.estimates or self.measured):
            raise ValueError("give 'estimates', 'measured' or both.")
        if self.estimates and not self.gears:
            raise ValueError("'estimates' needs 'gears'. Add them.")
        given = (self.measured, self.lengths, self.sexes, self.season_starts)
        if any(given) and not all(given):
            raise ValueError("'measured', 'lengths', 'sexes' and 'season_starts' go together.")
        return self


class Made(Block):
    """A CSV file, with a row for each year of one of the steps' tables."""

    file: v.FileName
    table: v.Text = Field(alias="from")
    where: Where = {}
    sum_over: v.Names = []
    columns: dict[str, v.Text] = {}  # by header: the table's column, or a number
    unit: v.AnyUnit | None = None  # by default the one in which the stock reads the column

    @model_validator(mode="after")
    def _check(self) -> Self:
        path = PurePosixPath(self.file.replace("\\", "/"))
        outside = path.is_absolute() or ".." in path.parts or PureWindowsPath(self.file).drive
        if outside or path.suffix.lower() != ".csv":
            raise ValueError("'file' must be a .csv file in the spec's folder, or below it.")
        return self


class Prepare(Block):
    survey: SurveyStep | None = None
    maturity: MaturityStep | None = None
    observer: ObserverStep | None = None
    cpue: CpueStep | None = None
    groundfish: GroundfishStep | None = None
    fewest_vessels: Annotated[int, v.WHOLE, Field(ge=3)] = 3  # of a season that is public
    write: list[Made] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        files = [made.file.casefold() for made in self.write]
        if twice := [name for name in files if files.count(name) > 1]:
            raise ValueError(f"write names {twice[0]} twice. Give each file once.")
        return self
