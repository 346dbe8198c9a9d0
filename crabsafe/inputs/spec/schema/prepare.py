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
    unknown: Codes = []
    """What this step's files write for a value that is not known, such as -9, beside a blank or
    NA."""


class SampleSize(Block):
    """By default, the crab measured."""

    fixed: v.Positive | None = None
    """One sample size for every row. A plain number in place of the block means the same. Unit:
    crab."""
    total: v.Positive | None = None
    """A year's sample size, which its groups share by the crab measured. Unit: crab."""
    per_crab: v.Positive | None = None
    """The sample size that each crab measured gives. No unit."""
    per_vessel_day: v.Positive | None = None
    """The sample size that each day on a vessel gives. Unit: crab per day."""
    most: v.Positive | None = None
    """A cap on any of those. Unit: crab."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.model_fields_set - {"most"}:
            one_of(self, "fixed", "total", "per_crab", "per_vessel_day")
        return self


class SizeBins(Block):
    """In mm."""

    start: v.NotNegative = Field(alias="from")
    """The lower edge of the first bin. Unit: mm."""
    to: v.Positive
    """The upper edge of the last bin. Unit: mm."""
    width: v.Positive
    """The width of each bin. Unit: mm."""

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
    edge: Literal["lower", "upper"] = "lower"
    """Whether a bin includes its `lower` or its `upper` edge."""
    both_ends: bool = False
    """The outer bins include both of the outer edges."""
    small: Literal["dropped", "in-divisor", "first-bin"] = "dropped"
    """Crab below the bins are `dropped`, counted `in-divisor` only, or put in the `first-bin`."""
    large: Literal["dropped", "in-divisor", "last-bin"] = "dropped"
    """Crab above the bins are `dropped`, counted `in-divisor` only, or put in the `last-bin`."""
    values: Literal["shares", "numbers", "biomass"] = "shares"
    """`shares`, `numbers`, or the survey's `biomass`."""
    together: bool = False
    """A year's groups sum to 1 together, and not each alone."""
    sample_size: Annotated[SampleSize, or_number(SampleSize, lambda n: {"fixed": n})] = Field(
        default_factory=SampleSize
    )
    """Each row's sample size. Default: the crab measured. There is no bootstrap of it."""
    first_midpoint: v.Positive | None = None
    """Head the bins from this midpoint, where a model's file does. Unit: mm."""


class Category(Block):
    """Crab of one sex. Sizes are rounded down, and both limits are included."""

    sex: Sex | None = None
    """`male` or `female`."""
    size_group: v.Text | None = None
    """In place of `sex`: a group whose sex and limits by district are in `size_groups`."""
    from_length: v.NotNegative = 0.0
    """The least size that counts, once sizes are rounded down. Unit: mm."""
    to_length: v.Positive | None = None
    """The greatest size that counts, once sizes are rounded down. Unit: mm."""
    mature: bool | None = None
    """For females: whether they are mature, by their clutch."""
    shell: v.Text | None = None
    """One of the classes of `shells`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "sex", "size_group")
        if self.mature is not None and self.sex != "female":
            raise ValueError("'mature' goes by the clutch, and so needs 'sex: female'.")
        return self


class Retows(Block):
    haul_type: Codes
    """The codes of hauls that are retows."""
    replace_for: Sex | None = None
    """For this sex, `male` or `female`, they replace the first tow. Otherwise they are left out."""


class SurveyLengths(Composition):
    categories: v.Names
    """The categories whose crab are counted."""
    district: v.Text | None = None
    """One district. Default: the whole region."""


class SurveyStep(Step):
    hauls: RecordsSpec
    """The hauls, as `crabpack` gives them."""
    specimens: RecordsSpec
    """The crab, as `crabpack` gives them."""
    size_groups: RecordsSpec | None = None
    """The size groups of each district, as `crabpack` gives them."""
    sexes: dict[Literal["male", "female", "other"], Codes]
    """The codes of `male`, `female` and `other`."""
    shells: dict[str, Codes] = {}
    """The codes of each class of shell, under names of your own."""
    mature_clutch: v.NotNegative | None = None
    """The least clutch code of a mature female. No unit."""
    retows: Retows | None = None
    """What is done with stations that were towed again."""
    occupied_only: v.Names = []
    """Strata whose area is that of the stations with crab, so that only those enter the mean. A
    district that is left with none has a biomass of 0."""
    categories: dict[str, Category] = Field(min_length=1)
    """The kinds of crab to estimate, under names of your own."""
    lengths: dict[str, SurveyLengths] = {}
    """The size compositions to make, under names of your own."""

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
    """The line's ln(chela height) at an ln(size) of 0. Unit: ln of mm."""
    slope: v.Positive
    """Its slope. No unit."""


class MaturityStep(Step):
    specimens: RecordsSpec
    """The crab whose chelae were measured."""
    sexes: dict[Literal["male", "female", "other"], Codes]
    """The codes of `male`, `female` and `other`."""
    shells: dict[Literal["used", "other"], Codes]
    """The codes of the shells that are `used`, and of the `other` ones."""
    line: CutLine
    """A male is mature if ln(chela height) is above intercept + slope × ln(size)."""
    bins: SizeBins
    """The bins in which sampling factors are added."""
    none_below: v.NotNegative = 0.0
    """The share mature is 0 below this size. Unit: mm."""
    all_from: v.Positive | None = None
    """The share mature is 1 from this size. Unit: mm."""
    all_from_in: dict[str, v.Positive] = {}
    """The same by district, where it differs. Unit: mm."""


class Kept(Block):
    """Every code that a column may hold."""

    keep: Codes
    """The codes of the records to keep."""
    drop: Codes = []
    """The codes of the records to drop. Any code in neither list stops the run."""


class ByArea(Block):
    """Fisheries that are told apart by their statistical area, and not by their code."""

    of: Codes
    """The codes of the fisheries to tell apart."""
    up_to: v.Positive
    """The last statistical area of the first fishery. No unit."""
    then: v.Text
    """The code of the fishery up to that area."""
    above: v.Text
    """The code of the fishery above it."""


class Legal(Block):
    legal: Codes
    """The codes of legal males."""
    sublegal: Codes
    """The codes of sublegal males."""
    from_length: v.Positive
    """A male with no code is legal from this size. Unit: mm."""


class Incidental(Block):
    fishery: v.Text
    """The fishery that made those landings."""
    since: v.SeasonValue
    """The first season in which it did."""


class FisheryLengths(Composition):
    of: Literal["crab", "dockside"]
    """The observers' `crab`, or the `dockside` samples."""
    fisheries: Codes = []
    """The codes of the fisheries to pool. Default: all."""
    sex: Sex | None = None
    """Count only `male` or `female` crab."""
    by: Annotated[list[Literal["fishery", "sex", "shell"]], *v.ONE_OR_SEVERAL] = []
    """Make a composition for each `fishery`, `sex` or `shell`."""


class ObserverStep(Step):
    pots: RecordsSpec | None = None
    """ADF&G's observed pots."""
    crab: RecordsSpec | None = None
    """The crab that its observers measured."""
    effort: RecordsSpec | None = None
    """Each fishery's pot lifts."""
    tickets: RecordsSpec | None = None
    """The landings."""
    dockside: RecordsSpec | None = None
    """The samples of landed crab."""
    total_catch: RecordsSpec | None = None
    """In place of `pots`: ADF&G's summary of total catch, by `group`, or by `sex` and perhaps
    `shell`."""
    retained_catch: RecordsSpec | None = None
    """In place of `tickets`: ADF&G's summary of retained catch."""

    season_starts: v.DayValue | None = None
    """In a file with no `crab_year`, a sample's date moves the year of its fishery's code, by one
    at most. This is the first day, as in `1 July`."""
    recode: dict[str, v.Text] = {}
    """Codes that are one fishery: from a fishery's letters, or its whole code, to the new ones."""
    by_area: list[ByArea] = []
    """Fisheries that are told apart by their statistical area, and not by their code."""
    biotwine: Kept | None = None
    """The codes of a pot's biotwine."""
    sexes: dict[Literal["male", "female", "other"], Codes] = {}
    """The codes of `male`, `female` and `other`."""
    shells: dict[str, Codes] = {}
    """The codes of each class of shell, under names of your own."""
    legal: Legal | None = None
    """Which males are legal."""
    weights: dict[Literal["male", "mature_female", "immature_female"], Allometry] = {}
    """The weight at size of a `male`, a `mature_female` and an `immature_female`."""
    mature_female_from: v.Positive | None = None
    """A female is mature from this size, if neither her clutch nor her maturity is known. Unit:
    mm."""
    incidental: Incidental | None = None
    """Landings that another fishery made."""
    handling_mortality: dict[str, v.Share] = {}
    """The share of discards that die, by fishery. `other` is for the rest. Unit: a share, from 0 to
    1."""
    unmeasured: Literal["other-years", "zero"] = "other-years"
    """Crab that were counted and never measured take the fishery's mean weight of `other-years`, or
    weigh `zero`."""
    unobserved: Literal["unknown", "zero"] = "unknown"
    """The catch of a fishery with no observer is `unknown`, or `zero`."""
    negative_discards: Literal["keep", "median-ratio"] = "keep"
    """`keep` reports one, and it kills nothing. `median-ratio` replaces it with the retained catch
    × that fishery's median share discarded, as the snow crab assessment does."""
    lengths: dict[str, FisheryLengths] = {}
    """The size compositions to make, under names of your own."""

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
    """Codes that are one gear, from the old to the new."""


class CpueStep(Step):
    pots: RecordsSpec
    """The observed pots, which should be of one fishery, one area and one period."""
    gears: Gears | None = None
    """The codes of their gear."""
    soak_in_days: v.Years = ()
    """The years whose soak times are in days, and not in hours."""
    trim: dict[Literal["soak_time", "depth"], Annotated[v.Number, Field(gt=0, lt=0.5)]] = {}
    """The share of `soak_time` and of `depth` to cut from each end, within each year. Pots that tie
    with a limit go too. Unit: a share, from 0 to 0.5."""
    biotwine: Kept | None = None
    """The codes of a pot's biotwine."""
    fewest_years: Annotated[int, v.WHOLE, Field(ge=1)] = 1
    """Permit holders, and then vessels, must be seen for this long. Unit: years."""
    family: Literal["tweedie", "negative-binomial"]
    """The GLM's errors: `tweedie` or `negative-binomial`."""
    terms: Annotated[list[Term], *v.ONE_OR_SEVERAL] = []
    """The terms to try beside the year: any of `month`, `vessel`, `permit_holder`, `gear` and
    `block`, and natural splines of `soak_time`, `depth` and `slope`."""
    search: bool = True
    """Choose the terms step by step. With `false`, every term is kept."""
    least_deviance: v.Share = 0.01
    """The share of the deviance that a term must explain. Unit: a share, from 0 to 1."""
    spline_df: Annotated[int, v.WHOLE, Field(ge=1, le=10)] = 4
    """The flexibility of each spline. Unit: degrees of freedom."""
    cv: Literal["se", "se-over-index"] = "se"
    """The index's CV is its `se`, or `se-over-index` as in the agency's code."""


class GroundfishGear(Block):
    codes: Codes
    """Its codes in the export."""
    handling_mortality: v.Share
    """The share of its bycatch that dies. Unit: a share, from 0 to 1."""


class GroundfishLengths(Composition):
    sex: Sex | None = None
    """Count only `male` or `female` crab."""
    by: Annotated[list[Literal["sex"]], *v.ONE_OR_SEVERAL] = []
    """`sex` makes a composition for each."""
    years: Literal["crab", "calendar"] = "crab"
    """Group them by `crab` year, or by `calendar` year as in the agency's code."""
    count: Literal["frequency", "rows"] = "frequency"
    """Add each row's `frequency`, or count `rows` as in the agency's code."""


class GroundfishStep(Step):
    estimates: RecordsSpec | None = None
    """AKFIN's export of crab bycatch."""
    gears: dict[str, GroundfishGear] = {}
    """Each gear, under a name of your own."""
    share: v.Share = 1.0
    """The share of the bycatch that counts, such as 0.5 for males alone. Unit: a share, from 0 to
    1."""
    measured: RecordsSpec | None = None
    """The observers' length report. Its lengths are in mm, whatever its header says."""
    season_starts: v.DayValue | None = None
    """The day on which a crab year starts, as in `1 July`. It goes by the offload date."""
    sexes: dict[Literal["male", "female", "other"], Codes] = {}
    """The codes of `male`, `female` and `other`."""
    lengths: dict[str, GroundfishLengths] = {}
    """The size compositions to make, under names of your own."""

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
    """A .csv file in the stock's folder."""
    table: v.Text = Field(alias="from")
    """The table of a step that fills it, such as `observer.discards`."""
    where: Where = {}
    """The rows of that table to take, by column."""
    sum_over: v.Names = []
    """The columns to add over, so that one row is left for each year."""
    columns: dict[str, v.Text] = {}
    """For each header, a column of the table or a fixed number. Default: every column."""
    unit: v.AnyUnit | None = None
    """The unit to write. Default: that in which the stock reads the column, or else tonnes or
    crab."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        path = PurePosixPath(self.file.replace("\\", "/"))
        outside = path.is_absolute() or ".." in path.parts or PureWindowsPath(self.file).drive
        if outside or path.suffix.lower() != ".csv":
            raise ValueError("'file' must be a .csv file in the spec's folder, or below it.")
        return self


class Prepare(Block):
    survey: SurveyStep | None = None
    """Biomass, numbers and sizes, from NMFS's trawl survey."""
    maturity: MaturityStep | None = None
    """The share of males that are mature, from their chelae."""
    observer: ObserverStep | None = None
    """Catch, discards and sizes, from ADF&G's records of the crab fisheries."""
    cpue: CpueStep | None = None
    """Standardized CPUE, from observed pots."""
    groundfish: GroundfishStep | None = None
    """Bycatch and its sizes, in the groundfish fisheries."""
    fewest_vessels: Annotated[int, v.WHOLE, Field(ge=3)] = 3
    """A row that rests on fewer than this is confidential. Unit: vessels."""
    write: list[Made] = []
    """The files to make."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        files = [made.file.casefold() for made in self.write]
        if twice := [name for name in files if files.count(name) > 1]:
            raise ValueError(f"write names {twice[0]} twice. Give each file once.")
        return self
