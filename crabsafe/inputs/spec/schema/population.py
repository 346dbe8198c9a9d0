"""The part of a model's spec that describes the crab: sizes, growth, mortality and recruits."""

from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from crabsafe import limits
from crabsafe.inputs.spec.schema import parameter as p
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block, GridSpec, SeriesSpec, known, one_of
from crabsafe.inputs.spec.schema.curve import Curve
from crabsafe.inputs.spec.schema.parameter import ParameterRole

SexName = Literal["male", "female"]
Matrix = list[list[v.Share]]


class Bins(Block):
    """Length bins in mm: by their first and last midpoints and their width, or by their edges."""

    first: v.Positive | None = None
    last: v.Positive | None = None
    width: v.Positive | None = None
    edges: (
        Annotated[list[v.NotNegative], Field(min_length=3, max_length=limits.BINS + 1)] | None
    ) = None

    @property
    def midpoints(self) -> list[float]:
        if self.edges:
            return [(low + high) / 2 for low, high in pairwise(self.edges)]
        assert self.first and self.last and self.width
        count = round((self.last - self.first) / self.width) + 1
        return [self.first + i * self.width for i in range(count)]

    @property
    def breaks(self) -> list[float]:
        half = (self.width or 0) / 2
        return self.edges or [*(x - half for x in self.midpoints), self.midpoints[-1] + half]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.edges and not (self.first or self.last or self.width):
            if any(low >= high for low, high in pairwise(self.edges)):
                raise ValueError("each of 'edges' must be above the one before it.")
            return self
        if self.edges or not (self.first and self.last and self.width):
            raise ValueError("give 'first', 'last' and 'width', or else 'edges'.")
        steps = (self.last - self.first) / self.width
        if not 1 <= steps < limits.BINS:
            raise ValueError(f"the limit is 2 to {limits.BINS} bins. Change 'width' or 'last'.")
        if abs(steps - round(steps)) > 1e-6:
            raise ValueError("'last' must be a whole number of widths above 'first'.")
        return self


class WeightSpec(Block):
    """A crab's weight: a x (length in mm)^b grams, or given for each bin."""

    a: v.Positive | None = None
    b: v.Exponent | None = None
    by_bin: list[v.NotNegative] | None = None
    by_year: GridSpec | None = None
    unit: v.WeightUnit | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for key, value in self if value is not None}
        if given not in ({"a", "b"}, {"by_bin", "unit"}, {"by_year", "unit"}):
            raise ValueError("give 'a' and 'b', or a 'unit' with 'by_bin' or 'by_year'.")
        return self


class GrowthPoint(Block):
    before: p.Positive
    after: p.Positive


class LaterMatrix(Block):
    during: v.OpenYears
    matrix: Matrix


class Growth(Block):
    """Of a crab that molts: its mean length afterwards, and the spread about that."""

    form: Literal[
        "gamma", "integrated-gamma", "gamma-increment", "gamma-size", "normal", "matrix", "given"
    ] = "gamma"
    a: p.Real | None = None  # the mean is a + b x length
    b: p.Positive = p.fixed_at(1)
    intercept: p.Real | None = None  # the mean increment is intercept - decline x length
    decline: p.Real = p.fixed_at(0)
    increments: list[p.Real] | None = None  # the mean in each bin
    log_a: p.Real | None = None  # the mean is exp(log_a) x length^exponent
    exponent: p.Real = p.fixed_at(1)
    through: Annotated[list[GrowthPoint], Field(min_length=2, max_length=2)] | None = None
    scale: p.Positive | None = None
    log_scale: p.Real | None = None
    matrix: Matrix | None = None
    later_matrices: list[LaterMatrix] = []
    most_bins: Annotated[int, v.WHOLE, Field(ge=1)] | None = None  # that one molt can gain
    overflow: Literal["dropped", "last-bin"] = "dropped"  # of those that would gain more

    @model_validator(mode="after")
    def _check(self) -> Self:
        means = [
            key
            for key in ("a", "intercept", "increments", "log_a", "through")
            if getattr(self, key)
        ]
        spreads = [key for key in ("scale", "log_scale") if getattr(self, key)]
        if self.form not in ("matrix", "given"):
            if len(means) != 1 or len(spreads) != 1 or self.matrix or self.later_matrices:
                raise ValueError(
                    f"the form '{self.form}' takes a and scale. In place of a, give one of "
                    "intercept, increments, log_a and through."
                )
        elif means or spreads or not self.matrix:
            raise ValueError(f"the form '{self.form}' takes matrix.")
        if self.most_bins and self.matrix:
            raise ValueError("'most_bins' does not go with a matrix. Remove it.")
        if self.overflow != "dropped" and not self.most_bins:
            raise ValueError("'overflow' needs 'most_bins'. Add it.")
        for matrix in (self.matrix, *(later.matrix for later in self.later_matrices)):
            for i, row in enumerate(matrix if matrix and self.form == "matrix" else ()):
                if abs(sum(row) - 1) > 0.005 or any(row[:i]):
                    raise ValueError(
                        f"row {i + 1} of 'matrix' must sum to 1, with no crab shrinking."
                    )
        return self


class Sex(Block):
    roles: ClassVar[p.Roles] = {
        "maturity": ParameterRole.MATURITY,
        "maturing": ParameterRole.MATURITY,
        "molting": ParameterRole.MOLTING,
        "growth": ParameterRole.GROWTH,
        "initial_numbers": ParameterRole.INITIAL_NUMBERS,
    }

    weight: WeightSpec
    immature_weight: WeightSpec | None = None
    maturity: Curve | None = None  # the share that counts as mature
    maturing: Curve | None = None  # of immature crab, by their length after a molt
    molting: Curve = p.fixed_at(1)
    growth: Growth
    initial_numbers: p.Positive | None = None  # in each bin; without it, the model starts empty
    last_bin: v.Positive | None = None  # a length in the largest bin that this sex reaches
    last_recruit_bin: v.Positive | None = None
    share_in_mmb: v.Share | None = None  # by default 1 for males and 0 for females
    molts_like_males: bool = False  # whatever its own molting and growth

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.maturity or self.maturing):
            raise ValueError("'maturity' is missing. Add it.")
        return self


class LargerCrab(Block):
    """Natural mortality from a length up."""

    from_length: v.Positive
    rate: p.Positive | None = None
    log_offset: p.Real | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "rate", "log_offset")
        return self


class Mortality(Block):
    """Of one sex and maturity. With no rate or other group named, it is `natural_mortality`."""

    rate: p.Positive | None = None
    relative_to: v.Text | None = None  # another group, before its changes
    log_offset: p.Real = p.fixed_at(0)
    same_as: v.Text | None = None
    larger: list[LargerCrab] = []
    changes: list[p.Change] = []
    changes_with: v.Text | None = None  # another group, in proportion


class Recruitment(Block):
    """Recruits of each sex, and their lengths."""

    standard_deviations: ClassVar = ("log_sd",)
    # The others are of their size.
    roles: ClassVar[p.Roles] = {
        "numbers": ParameterRole.RECRUITS,
        "log_numbers": ParameterRole.MEAN_RECRUITS,
        "deviations": ParameterRole.RECRUIT_DEVIATIONS,
        "log_sd": ParameterRole.RECRUIT_VARIATION,
        "autocorrelation": ParameterRole.RECRUIT_VARIATION,
        "male_logits": ParameterRole.RECRUIT_SEX_RATIO,
    }

    numbers: p.Positive | None = None  # yearly
    mean: p.Positive | None = None  # mm; above the first bin's lower edge for a density
    scale: p.Positive | None = None
    first_bin_share: p.Share = p.fixed_at(1)
    form: Literal["density", "integrated", "density-over-scale"] = "density"
    overflow: Literal["dropped", "last-bin"] = "dropped"  # those past the last recruit bin
    female_log_mean_ratio: p.Real = p.fixed_at(0)
    female_log_scale_ratio: p.Real = p.fixed_at(0)
    log_numbers: p.Real | None = None  # their mean, in place of `numbers`
    deviations: p.Real = p.fixed_at(0)
    log_sd: p.Real | None = None  # of the deviations
    autocorrelation: p.Real = p.fixed_at(0)
    stationary: bool = False  # the first year has the SD of the process, not of an innovation
    bias_ramp: (
        Annotated[list[Annotated[int, v.WHOLE]], Field(min_length=4, max_length=4)] | None
    ) = None
    smoothness: v.NotNegative = 0.0  # weight on a standard normal for the deviations' steps
    male_logits: p.Real = p.fixed_at(0)  # of the share that is male, by year
    sex_ratio_penalty: v.NotNegative = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "numbers", "log_numbers")
        if bool(self.mean) != bool(self.scale) or (
            self.mean and "first_bin_share" in self.model_fields_set
        ):
            raise ValueError("give 'mean' and 'scale', or else 'first_bin_share'.")
        others = {
            "deviations",
            "log_sd",
            "autocorrelation",
            "stationary",
            "bias_ramp",
            "smoothness",
            "male_logits",
        }
        if self.numbers and (stray := sorted(others & self.model_fields_set)):
            raise ValueError(f"'{stray[0]}' goes with 'log_numbers'. Remove it, or 'numbers'.")
        return self


class Initial(Block):
    """The crab at the start of the first year."""

    state: Literal["unfished", "free", "scaled", "empty"]
    log_recruits: p.Real | None = None  # unfished; by default the mean of recruitment
    log_total: p.Real | None = None  # scaled
    log_numbers: dict[str, list[p.Real]] = {}  # by group and bin; if scaled, relative
    offset_penalty: v.NotNegative = 0.0  # weight on the squares of those that are estimated
    smoothness: v.NotNegative = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.log_numbers) != (self.state in ("free", "scaled")):
            raise ValueError("'log_numbers' is needed by a free or scaled state, and by no other.")
        if bool(self.log_total) != (self.state == "scaled"):
            raise ValueError("'log_total' is needed by a scaled state, and by no other.")
        return self


class ModelTiming(Block):
    """A year of pulse fisheries. Times are in years after the survey."""

    fishery: v.YearPart | None = None
    fishery_by_year: SeriesSpec | None = None
    projected_fishery: v.YearPart | None = None
    mating: v.YearPart
    growth: Literal["after-fishery", "year-end"] = "year-end"

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "fishery", "fishery_by_year")
        return self


class Seasons(Block):
    """A year of seasons, in each of which the fleets compete."""

    names: Annotated[v.Names, Field(min_length=1, max_length=limits.SEASONS)]
    mortality_shares: list[v.Share] | None = None  # of the year's natural mortality
    mortality_shares_by_year: GridSpec | None = None
    instantaneous: v.Names = []  # those whose fishing is one pulse
    growth: v.Text  # at this season's end
    recruitment: v.Text  # at its end, after any growth
    mating: v.Text  # at its start

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "mortality_shares", "mortality_shares_by_year")
        if len(set(self.names)) < len(self.names):
            raise ValueError("two seasons have the same name. Rename one.")
        for name in (*self.instantaneous, self.growth, self.recruitment, self.mating):
            known(name, self.names, "a key")
        return self
