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
    """The midpoint of the first bin. Unit: mm."""
    last: v.Positive | None = None
    """The midpoint of the last bin. Unit: mm."""
    width: v.Positive | None = None
    """The width of each bin. Unit: mm."""
    edges: (
        Annotated[list[v.NotNegative], Field(min_length=3, max_length=limits.BINS + 1)] | None
    ) = None
    """In place of those three: the edges of all the bins. Unit: mm."""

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
    """A crab weighs a × length^b, with its length in mm. Unit: g."""
    b: v.Exponent | None = None
    """The power of length. No unit."""
    by_bin: list[v.NotNegative] | None = None
    """In place of `a` and `b`: one crab's weight in each bin. Unit: that of `unit`."""
    by_year: GridSpec | None = None
    """In their place too: a file with a row of weights by bin for each year."""
    unit: v.WeightUnit | None = None
    """The unit of `by_bin` or `by_year`, such as `kg`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for key, value in self if value is not None}
        if given not in ({"a", "b"}, {"by_bin", "unit"}, {"by_year", "unit"}):
            raise ValueError("give 'a' and 'b', or a 'unit' with 'by_bin' or 'by_year'.")
        return self


class GrowthPoint(Block):
    before: p.Positive
    """A length before the molt. Unit: mm."""
    after: p.Positive
    """The mean length after it. Unit: mm."""


class LaterMatrix(Block):
    during: v.OpenYears
    """The years in which it holds. `2005-` has no end."""
    matrix: Matrix
    """The share that moves from each row's bin to each column's. Unit: a share, from 0 to 1."""


class Growth(Block):
    """Of a crab that molts: its mean length afterwards, and the spread about that."""

    form: Literal[
        "gamma", "integrated-gamma", "gamma-increment", "gamma-size", "normal", "matrix", "given"
    ] = "gamma"
    """The spread about the mean: `gamma`, `integrated-gamma`, `gamma-increment`, `gamma-size` or
    `normal`. Or a table: `matrix` checks that its rows sum to 1 and no crab shrinks, and `given`
    does not."""
    a: p.Real | None = None
    """The mean length after a molt is a + b × length. Unit: mm."""
    b: p.Positive = p.fixed_at(1)
    """The slope of that line. No unit."""
    intercept: p.Real | None = None
    """In place of `a`: the mean increment is intercept − decline × length. Unit: mm."""
    decline: p.Real = p.fixed_at(0)
    """The fall in that increment with length. No unit."""
    increments: list[p.Real] | None = None
    """In place of `a`: the mean increment in each bin. Unit: mm."""
    log_a: p.Real | None = None
    """In place of `a`: the mean length after a molt is exp(log_a) × length^exponent. Unit: ln of
    mm."""
    exponent: p.Real = p.fixed_at(1)
    """The power in that curve. No unit."""
    through: Annotated[list[GrowthPoint], Field(min_length=2, max_length=2)] | None = None
    """In place of `a`: such a power curve, through two points."""
    scale: p.Positive | None = None
    """The gamma's scale, or the normal's SD. Unit: mm."""
    log_scale: p.Real | None = None
    """In place of `scale`: its logarithm. Unit: ln of mm."""
    matrix: Matrix | None = None
    """The share that moves from each row's bin to each column's. Unit: a share, from 0 to 1."""
    later_matrices: list[LaterMatrix] = []
    """Matrices that replace it in some years. Unit: a share, from 0 to 1."""
    most_bins: Annotated[int, v.WHOLE, Field(ge=1)] | None = None
    """The most that one molt can gain. Unit: bins."""
    overflow: Literal["dropped", "last-bin"] = "dropped"
    """Molts that would gain more are `dropped` and the rest rescaled, or they stop in the
    `last-bin` of that reach."""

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
    """The weight of one crab."""
    immature_weight: WeightSpec | None = None
    """The same for immature crab, if it differs."""
    maturity: Curve | None = None
    """The share that counts as mature at each length."""
    maturing: Curve | None = None
    """The share of immature crab that mature at a molt. It makes maturity a state of the model."""
    molting: Curve = p.fixed_at(1)
    """The share that molts in a year, at each length."""
    growth: Growth
    """Of a crab that molts: its mean length afterwards, and the spread about that."""
    initial_numbers: p.Positive | None = None
    """The crab in each bin in the first year. Without these or `model.initial`, the model starts
    empty. Unit: that of `model.numbers_unit`."""
    last_bin: v.Positive | None = None
    """A length in the largest bin that this sex reaches. Unit: mm."""
    last_recruit_bin: v.Positive | None = None
    """A length in the largest bin that its recruits reach. Unit: mm."""
    share_in_mmb: v.Share | None = None
    """How much of its mature biomass counts in MMB. Default: 1 for males and 0 for females. Unit: a
    share, from 0 to 1."""
    molts_like_males: bool = False
    """It takes the males' molting and growth, whatever its own."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.maturity or self.maturing):
            raise ValueError("'maturity' is missing. Add it.")
        return self


class LargerCrab(Block):
    """Natural mortality from a length up."""

    from_length: v.Positive
    """This M holds in the bins whose midpoint is at least this. Unit: mm."""
    rate: p.Positive | None = None
    """Their M. Unit: per year."""
    log_offset: p.Real | None = None
    """In place of `rate`: the logarithm of its ratio to the group's M. No unit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "rate", "log_offset")
        return self


class Mortality(Block):
    """Of one sex and maturity. With no rate or other group named, it is `natural_mortality`."""

    rate: p.Positive | None = None
    """The group's own M. Unit: per year."""
    relative_to: v.Text | None = None
    """An earlier group, whose M before its changes is multiplied by exp(`log_offset`)."""
    log_offset: p.Real = p.fixed_at(0)
    """The logarithm of that ratio. No unit."""
    same_as: v.Text | None = None
    """An earlier group, whose M it takes."""
    larger: list[LargerCrab] = []
    """Another M from some lengths up."""
    changes: list[p.Change] = []
    """The ways in which its M differs in some years. Unit: per year, for a value or a sum."""
    changes_with: v.Text | None = None
    """An earlier group, in proportion to whose M it changes."""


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

    numbers: p.Positive | None = None
    """The recruits of each sex, in each year. Unit: that of `model.numbers_unit`."""
    mean: p.Positive | None = None
    """The mean of a gamma of their lengths. For a density, it is from the first bin's lower edge.
    Unit: mm."""
    scale: p.Positive | None = None
    """That gamma's scale. Unit: mm."""
    first_bin_share: p.Share = p.fixed_at(1)
    """With no gamma: the share in the first bin. The rest are in the second. Unit: a share, from 0
    to 1."""
    form: Literal["density", "integrated", "density-over-scale"] = "density"
    """How the gamma is put into bins: by its `density`, `integrated` over each, or
    `density-over-scale`."""
    overflow: Literal["dropped", "last-bin"] = "dropped"
    """Those past the last bin of recruits are `dropped`, or put in that `last-bin`."""
    female_log_mean_ratio: p.Real = p.fixed_at(0)
    """The logarithm of the females' `mean` over the males'. No unit."""
    female_log_scale_ratio: p.Real = p.fixed_at(0)
    """The logarithm of the females' `scale` over the males'. No unit."""
    log_numbers: p.Real | None = None
    """In place of `numbers`: the mean of their logarithm. Unit: ln of `model.numbers_unit`."""
    deviations: p.Real = p.fixed_at(0)
    """From that mean, in each year. No unit."""
    log_sd: p.Real | None = None
    """The logarithm of the deviations' SD. No unit."""
    autocorrelation: p.Real = p.fixed_at(0)
    """Of the deviations, from one year to the next. No unit."""
    stationary: bool = False
    """The first year has the SD of the whole process, and not of one year's innovation."""
    bias_ramp: (
        Annotated[list[Annotated[int, v.WHOLE]], Field(min_length=4, max_length=4)] | None
    ) = None
    """When the bias correction starts to rise, is whole, starts to fall and ends. Unit: years, of
    which there are four."""
    smoothness: v.NotNegative = 0.0
    """The weight on a standard normal for the deviations' steps. No unit."""
    male_logits: p.Real = p.fixed_at(0)
    """The logit of the share that is male, in each year. No unit."""
    sex_ratio_penalty: v.NotNegative = 0.0
    """The weight on the squared logarithm of the ratio of the sexes' total recruits. No unit."""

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
    """`empty`; `unfished`, at `log_recruits`; `free`, with `log_numbers`; or `scaled`, with those
    relative to `log_total`."""
    log_recruits: p.Real | None = None
    """The recruitment of the unfished stock. Default: the mean. Unit: ln of
    `model.numbers_unit`."""
    log_total: p.Real | None = None
    """The number of all crab, in a scaled state. Unit: ln of `model.numbers_unit`."""
    log_numbers: dict[str, list[p.Real]] = {}
    """A list by bin for each group, or `GROUP_old_shell`. Unit: ln of `model.numbers_unit`; none if
    they are scaled."""
    offset_penalty: v.NotNegative = 0.0
    """The weight on the squares of those that are estimated. No unit."""
    smoothness: v.NotNegative = 0.0
    """The weight on their steps from bin to bin. No unit."""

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
    """The time from the survey to the fishery. Unit: years, so 3 months is 3/12."""
    fishery_by_year: SeriesSpec | None = None
    """In place of `fishery`: a series of those times, in years."""
    projected_fishery: v.YearPart | None = None
    """That time in the coming season, if it differs. Unit: years, so 3 months is 3/12."""
    mating: v.YearPart
    """The time from the survey to mating. Unit: years, so 3 months is 3/12."""
    growth: Literal["after-fishery", "year-end"] = "year-end"
    """When crab molt and recruits join: at the `year-end`, or `after-fishery`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "fishery", "fishery_by_year")
        return self


class Seasons(Block):
    """A year of seasons, in each of which the fleets compete."""

    names: Annotated[v.Names, Field(min_length=1, max_length=limits.SEASONS)]
    """The seasons, in their order."""
    mortality_shares: list[v.Share] | None = None
    """Each season's share of the year's natural mortality. Unit: a share, from 0 to 1."""
    mortality_shares_by_year: GridSpec | None = None
    """In their place: a file with a row of those shares for each year."""
    instantaneous: v.Names = []
    """The seasons whose fishing is one pulse."""
    growth: v.Text
    """The season at whose end crab molt."""
    recruitment: v.Text
    """The season at whose end recruits join, after any growth."""
    mating: v.Text
    """The season at whose start MMB is taken."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "mortality_shares", "mortality_shares_by_year")
        if len(set(self.names)) < len(self.names):
            raise ValueError("two seasons have the same name. Rename one.")
        for name in (*self.instantaneous, self.growth, self.recruitment, self.mating):
            known(name, self.names, "a key")
        return self
