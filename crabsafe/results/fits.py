"""What a model's fit reports, as plain data."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np

from crabsafe.inputs.spec.schema.saved_fit import SavedFit
from crabsafe.results.estimates import Estimated, Residuals
from crabsafe.results.values import Value
from crabsafe.series import Floats
from crabsafe.units import Weight

SAME_OPTIMUM = 0.01  # a difference in the objective
AS_GOOD = 2.0  # another, within which the data can't choose between two optima
NEAR_THE_BEST = 4.0  # and within which a search reports one
LARGEST_R_HAT = 1.01  # of chains that have mixed
FEWEST_EFFECTIVE_DRAWS = 400  # in the bulk, and in the tails


Row = dict[str, object]  # of a tidy table


class FitOutcome(StrEnum):
    """How a fit ended."""

    CONVERGED = "converged"
    NOT_FITTED = "not-fitted"
    NOT_STATIONARY = "not-stationary"
    NOT_A_MINIMUM = "not-a-minimum"

    @property
    def message(self) -> str:
        return {
            FitOutcome.CONVERGED: "the fit converged",
            FitOutcome.NOT_FITTED: "nothing was fitted",
            FitOutcome.NOT_STATIONARY: "the fit did not converge, as its gradient is too large",
            FitOutcome.NOT_A_MINIMUM: (
                "the fit did not converge, as its Hessian is not positive definite"
            ),
        }[self]


@dataclass(frozen=True)
class Apart:
    """A parameter that differs between the best optimum and another."""

    name: str
    best: float
    value: float
    standard_errors: float


@dataclass(frozen=True)
class Peak:
    """An optimum, and how many starts, or moves of a search, ended there."""

    objective: float
    starts: int
    ofl: Weight | None
    # Each component less the best optimum's, where they differ, the largest first.
    differences: dict[str, float] = field(default_factory=dict)
    parameters: list[Apart] = field(default_factory=list)  # the furthest apart first


@dataclass(frozen=True)
class OflRange:
    """Among the optima that fit the data about as well as the best."""

    optima: int
    low: Weight
    high: Weight


@dataclass(frozen=True)
class Meaning:
    """A parameter's value on its natural scale."""

    name: str
    years: list[int]  # none, if it is the same in all
    value: float
    se: float | None
    on_bound: bool


@dataclass(frozen=True)
class MortalityChoice:
    """The limits, if the reference points took the M of these years."""

    years: str
    natural_mortality: float  # of large mature males
    f_msy: float
    bmsy: Weight
    ofl: Weight


@dataclass(frozen=True)
class PopulationYear:
    year: int
    recruits: float  # the mean of the sexes
    mmb: Weight
    mmb_se: Weight | None
    legal_biomass: Weight | None
    f: Value
    harvest_rate: Value  # retained catch over legal, or else retainable, biomass at the fishery
    new_shell_share: float | None
    recruits_se: float | None = None
    recruits_by_sex: dict[str, float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class SeriesFit:
    name: str
    unit: str
    years: list[int]
    observed: Floats
    predicted: Floats
    sigma: Floats  # of the logarithms, with every weight and added CV
    residuals: Floats  # standardized
    input_sigma: Floats | None = None  # from the data's own CVs, where that is another


@dataclass(frozen=True)
class LengthsFit:
    name: str
    years: list[int]
    midpoints: Floats
    observed: Floats
    predicted: Floats
    sample_sizes: Floats  # with their weight, and any multiplier that is not an overdispersion
    joined: str | None = None  # the name of all those whose shares sum to 1 together
    weights: Floats | float = 1.0  # by which the input sample sizes were multiplied to give those
    worth: Floats | float = 1.0  # of each of those crab, for the emphasis and any overdispersion

    @property
    def input_sample_sizes(self) -> Floats:
        return self.sample_sizes / self.weights

    @property
    def weighted_sample_sizes(self) -> Floats:
        """Of simple random samples whose shares would vary as much as the likelihood expects."""
        return self.sample_sizes * self.worth

    @property
    def pearson_residuals(self) -> Floats:
        variance = self.predicted * (1 - self.predicted) / self.weighted_sample_sizes[:, None]
        with np.errstate(all="ignore"):  # a bin that the model leaves empty has none
            return (self.observed - self.predicted) / np.sqrt(variance)


@dataclass(frozen=True)
class Marginal:
    """One quantity's posterior."""

    name: str
    median: float
    low: float  # 2.5%
    high: float
    r_hat: float | None  # None for a quantity that never moves
    ess: float | None  # in the bulk
    tail_ess: float | None = None


@dataclass(frozen=True)
class Posterior:
    divergences: int
    quantities: list[Marginal]
    parameters: list[Marginal]
    draws: dict[str, Floats] = field(repr=False)  # by name, with a row for each chain
    status: list[Marginal] = field(default_factory=list)  # the projected and last MMB over B_MSY
    overfished: float | None = None  # the share of draws whose last MMB is below their own MSST


@dataclass(frozen=True)
class FitReport:
    objective: float
    components: dict[str, float]
    max_gradient: float
    positive_definite: bool
    converged: bool
    at_bounds: list[str]
    poorly_identified: list[str]
    optima: list[Peak]
    failed_starts: int
    estimates: list[Estimated]  # of MMB, the reference points and the OFL
    parameters: list[Estimated]
    population: list[PopulationYear]
    series: list[SeriesFit]
    lengths: list[LengthsFit]
    midpoints: Floats
    curves: dict[str, Floats]  # shares at length
    increments: dict[str, Floats]  # mean growth at a molt, mm, by sex
    posterior: Posterior | None
    saved: SavedFit = field(repr=False)
    fitted: bool = True  # or else only evaluated, at parameters that were given
    residuals: list[Residuals] = field(default_factory=list, repr=False)
    f: dict[str, dict[int, Value]] = field(default_factory=dict, repr=False)  # by fleet and year
    numbers: dict[str, Floats] = field(default_factory=dict, repr=False)  # by sex, year and bin
    data_digest: str = field(default="", repr=False)  # the same where objectives can be compared
    # Of every parameter, fixed or not, by its key and then by its year or bin.
    values: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)

    uniform_priors: float = 0.0  # the constant that they add to the objective
    outcome: FitOutcome = FitOutcome.CONVERGED  # which `converged` and `fitted` only repeat
    # As they are estimated. The covariance is zero for those on a bound.
    vector: Floats = field(default_factory=lambda: np.zeros(0), repr=False)
    covariance: Floats | None = field(default=None, repr=False)
    moves: int = 0  # that a search tried
    random_effects: int = 0  # with any, the objective is the marginal one
    mortality_choices: list[MortalityChoice] = field(default_factory=list)  # the stated one first

    @property
    def aic(self) -> float | None:
        """Of the marginal objective. A penalized fit has no number of parameters to count."""
        if not (self.random_effects and self.converged):
            return None
        return 2 * self.objective + 2 * (len(self.parameters) - self.random_effects)

    @property
    def ofl_range(self) -> OflRange | None:
        near = [x.ofl for x in self.optima if x.objective <= self.objective + AS_GOOD]
        ofls = [ofl for ofl in near if ofl is not None]
        return OflRange(len(ofls), min(ofls), max(ofls)) if len(ofls) > 1 else None

    def summary(self) -> dict[str, Any]:
        """The part that goes into JSON."""
        left_out = (
            "series",
            "lengths",
            "midpoints",
            "curves",
            "increments",
            "saved",
            "values",
            "residuals",
            "f",
            "numbers",
            "data_digest",
            "vector",
            "covariance",
        )
        found = {name: value for name, value in vars(self).items() if name not in left_out}
        found["max_gradient"] = self.max_gradient if self.fitted else None
        found |= {"ofl_range": self.ofl_range, "aic": self.aic}
        if self.posterior:
            found["posterior"] = {k: x for k, x in vars(self.posterior).items() if k != "draws"}
        return found
