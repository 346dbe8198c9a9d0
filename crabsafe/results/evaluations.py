"""What a strategy evaluation gives, as plain data."""

from dataclasses import dataclass, field

from crabsafe.cautions import Caution
from crabsafe.results.forecasts import ProjectedYear
from crabsafe.series import Floats
from crabsafe.units import Weight


@dataclass(frozen=True)
class Mean:
    """Over replicates."""

    mean: float | None  # none if no replicate has a value
    se: float | None  # its Monte Carlo error


@dataclass(frozen=True)
class Measures:
    """Each is a mean over a replicate's years, against that replicate's true reference points."""

    p_overfishing: Mean  # dead catch above the true OFL
    p_below_msst: Mean
    p_closed: Mean
    p_wrong_verdict: Mean  # on whether the stock is overfished
    retained: Mean  # t
    catch_change: Mean  # of retained catch from year to year, as a share of it
    mmb_ratio: Mean  # over B_MSY
    large_males: Mean  # t at mating
    ofl_error: Mean  # ln(estimated OFL / true OFL)


@dataclass(frozen=True)
class Fits:
    """Over all replicates."""

    tried: int  # assessments of simulated data
    failed: int  # of those, which then took the last limits
    f_capped: int  # years with too few crab to take the catch


@dataclass(frozen=True)
class Performance:
    """Of one strategy under one truth."""

    truth: str
    strategy: str
    measures: Measures
    years: list[ProjectedYear]  # whose `ofl` is the true one, and `abc` the one that was set
    fits: Fits
    bmsy: Weight  # the median of the true ones
    draws: dict[str, Floats] = field(repr=False, compare=False)  # by replicate and year


@dataclass(frozen=True)
class Evaluation:
    years: int
    replicates: int
    results: list[Performance]
    large_males: str  # which crab those are
    notes: list[str]
    warnings: list[Caution]
