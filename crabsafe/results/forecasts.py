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
    abc: Band | None = None
    p_abc_by_rule: float | None = None  # that `abc.rule` decides it, or that of any part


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
    dead_males: Weight | None = None  # in all fleets
    shares: dict[str, float] = field(default_factory=dict)  # of each currency's unfished biomass


@dataclass(frozen=True)
class Msy:
    """Under one stock-recruit curve."""

    recruitment: str
    steepness: float
    peak: SteadyState | None  # of the retained yield, if it has one
    curve: list[SteadyState]


@dataclass(frozen=True)
class UnfishedCurrency:
    meaning: str
    unfished: Weight  # at mating, with no fleet at all


@dataclass(frozen=True)
class ReferencePoint:
    """An F, and what the control rule of Tier 3 would give with it as F_MSY."""

    name: str  # as F35%, F0.1 or Fmax
    currency: str  # of its share, its B_MSY and its status
    spawning_share: float | None = None  # of Fx%
    state: SteadyState | None = None  # if there is such an F
    bmsy: Weight | None = None
    ratio: float | None = None  # of the coming season's biomass, after F_OFL, to B_MSY
    ofl: Weight | None = None


@dataclass(frozen=True)
class MaximinCase:
    curve: str
    compensation: float
    currency: str  # that recruitment follows
    f_msy: float | None  # if yield has a peak
    share_of_msy: float | None  # at the maximin F


@dataclass(frozen=True)
class Maximin:
    """The F whose yield, as a share of MSY, is the most in its worst case."""

    state: SteadyState | None  # with mean recruitment, if there is such an F
    worst: float | None
    cases: list[MaximinCase]


@dataclass(frozen=True)
class Equilibrium:
    spawning_share: float
    unfished: Weight  # MMB, with no fleet at all
    proxy: SteadyState | None  # at F35%, if any F leaves that share
    curve: list[SteadyState]  # with mean recruitment
    msy: list[Msy]
    yield_is: str = "retained"  # or dead_males: what F0.1, Fmax and the maximin go by
    currencies: dict[str, UnfishedCurrency] = field(default_factory=dict)
    points: list[ReferencePoint] = field(default_factory=list)
    maximin: Maximin | None = None
    growth_year: int | None = None  # whose growth and maturity these have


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
