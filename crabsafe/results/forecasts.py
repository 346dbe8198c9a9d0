"""What projections and the State's rule give, as plain data."""

from dataclasses import dataclass, field

from crabsafe.cautions import Caution
from crabsafe.units import Weight


@dataclass(frozen=True)
class Band:
    median: Weight
    low: Weight  # 2.5%
    high: Weight


@dataclass(frozen=True)
class ProjectedYear:
    year: int
    mmb: Band
    catch: Band  # dead, in all fleets
    retained: Band
    ofl: Band
    f: float  # the median, of the directed fleets
    p_above_bmsy: float
    p_below_msst: float
    p_rebuilt: float  # as the setting defines it


@dataclass(frozen=True)
class StrategyOutcome:
    """Of one strategy."""

    name: str
    f: float | None  # if it is constant
    year_rebuilt: int | None
    approaching_overfished: bool | None
    years: list[ProjectedYear]


@dataclass(frozen=True)
class Rebuilding:
    """In years, the plan's first season being year 1. None is never, within `horizon`."""

    needed: bool  # whether the last completed season was below B_MSY
    tmin: int | None  # with no fishing of any kind
    generation_time: float
    tmax: dict[str, float | None]  # by its three forms
    horizon: int
    first_year: int
    # The same, if only the directed fishery is closed.
    tmin_with_bycatch: int | None
    tmax_with_bycatch: dict[str, float | None]


@dataclass(frozen=True)
class Projection:
    uncertainty: str  # posterior, hessian or none
    draws: int
    recruitment: str
    bmsy: Weight
    msst: Weight
    overfished: bool | None  # already, in the last completed season
    approaching_overfished: bool | None  # when the whole OFL is caught; never if it is overfished
    rebuilding: Rebuilding
    strategies: list[StrategyOutcome]
    notes: list[str] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    parts: dict[str, list[StrategyOutcome]] = field(default_factory=dict)  # of several areas


@dataclass(frozen=True)
class SteadyState:
    f: float  # of the directed fleets together
    mmb: Weight
    catch: Weight  # dead, in all fleets
    retained: Weight


@dataclass(frozen=True)
class Msy:
    """Under one stock-recruit curve."""

    recruitment: str
    steepness: float
    peak: SteadyState | None  # of the retained yield, if it has one
    curve: list[SteadyState]


@dataclass(frozen=True)
class Equilibrium:
    spawning_share: float
    unfished: Weight  # MMB, with no fleet at all
    proxy: SteadyState | None  # at F35%, if any F leaves that share
    curve: list[SteadyState]  # with mean recruitment
    msy: list[Msy]


@dataclass(frozen=True)
class Measure:
    """An input of a harvest strategy."""

    name: str
    kind: str  # weight, count or index
    value: float  # t, or crab
    source: str


@dataclass(frozen=True)
class Tac:
    inputs: list[Measure]
    closed_by: list[str]  # the inputs that are below their thresholds
    rate: float
    limits: dict[str, Weight]  # from the rate, and from each cap
    working: dict[
        str, tuple[float, Measure, Weight | None]
    ]  # its share, of what, and each crab's weight
    binding: str
    tac: Weight
    abc: Weight | None
    expected_bycatch: Weight | None
    warnings: list[Caution] = field(default_factory=list)
    parts: dict[str, "Tac"] = field(default_factory=dict)  # whose sum it is, if it has no rule
