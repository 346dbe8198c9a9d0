"""What a .ctl file says, as a record that nothing changes. `ctl` reads it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from crabsafe.cautions import Place
from crabsafe.gmacs import codes
from crabsafe.gmacs.rows import Par, Span, Variation
from crabsafe.gmacs.tokens import Transcript

Rows = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Process:
    """Growth, molting or maturation of one sex."""

    form: codes.GrowthForm | codes.MoltingForm
    block: int
    increment: codes.IncrementForm = codes.IncrementForm.NONE
    pars: Sequence[Par] = ()
    given: Sequence[tuple[Sequence[int], Rows]] = ()  # each table, after its years

    @property
    def is_given(self) -> bool:
        if isinstance(self.form, codes.GrowthForm):
            return self.form in (codes.GrowthForm.GIVEN, codes.GrowthForm.GIVEN_WITH_MOLTING)
        return self.form == codes.MoltingForm.GIVEN


@dataclass(frozen=True)
class Death:
    """Natural mortality of one sex and maturity. Other groups are named by GMACS's numbers."""

    relative_to: int
    breaks: Sequence[int]
    mirror: int
    variation: Variation
    changes_with: int
    pars: Sequence[Par] = ()  # the base, then one for each break


@dataclass(frozen=True)
class Shape:
    """Selectivity or retention of one fleet and sex."""

    form: codes.CurveForm
    mirror: int  # the number of the fleet whose curve it takes, or 0
    own: bool  # false for females that take the males' curve
    place: Place
    extra: int = 0
    one_at: int = 0  # a bin
    kept: bool = False
    has_maximum: bool = False
    pars: Sequence[Par] = ()
    given: Rows = ()


@dataclass(frozen=True)
class Sample:
    """How one composition is fitted."""

    likelihood: codes.CompositionLikelihood
    tails: float | None
    group: int
    of_catch: bool
    as_typed: bool  # when it is joined to others, and not times its sample size
    weight: float
    emphasis: float
    q_of: int


@dataclass(frozen=True)
class Ctl:
    layout: int
    vectors: Mapping[str, Sequence[Par]]  # by their kind, each in the order of a .par file
    deviations: Sequence[Par]
    deviation_phase: int

    start: codes.Start
    reference_bin: int
    equilibrium_years: int
    recruit_years: Span
    recruit_phase: int
    recruit_bins: Sequence[int]
    recruits_by_density: int
    bias_ramp: Sequence[int]
    sex_phase: int
    male_logit: float

    weight_form: codes.WeightForm
    weights: Sequence[Rows]  # by sex and maturity
    mature: Rows  # by sex
    legal: Rows
    functional_maturity: int
    male_share: float  # in MMB; GMACS's lambda
    terminal_molt: int
    shared_growth: int
    growth: Sequence[Process]  # by sex
    molting: Sequence[Process]
    maturing: Sequence[Process]
    deaths: Sequence[Death]

    selectivity: Sequence[Sequence[Shape]]  # by sex and fleet
    retention: Sequence[Sequence[Shape]]
    within: Sequence[int]
    fishing: Sequence[codes.FishingControls]
    fishing_places: Sequence[Place]
    f_penalties: Sequence[codes.FishingPenalties]

    q: Sequence[Par]  # by index
    added_cv: Sequence[Par]
    index_weights: Sequence[tuple[float, float]]  # lambda, and emphasis
    samples: Sequence[Sample]
    catch_emphasis: Sequence[float]
    tag_emphasis: float
    penalties: codes.PenaltyWeights
    transcript: Transcript
