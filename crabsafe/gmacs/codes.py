"""GMACS's numeric codes, by name. Those that crabsafe lacks are refused where they are read."""

from enum import IntEnum
from typing import NamedTuple


class Start(IntEnum):
    UNFISHED = 0
    FREE = 2
    SCALED = 3
    EMPTY = 5


class WeightForm(IntEnum):
    ALLOMETRY = 1
    BY_BIN = 2
    BY_YEAR = 3


class GrowthForm(IntEnum):
    GIVEN = 1
    GIVEN_WITH_MOLTING = 2
    GAMMA_INCREMENT = 3
    GAMMA_SIZE = 4
    NORMAL = 8
    GAMMA_INCREMENT_CUT = 9
    GAMMA_INCREMENT_HEAPED = 10


MOST_BINS = 10  # that a molt can gain, with those last two


class SeasonForm(IntEnum):
    INSTANTANEOUS = 0
    CONTINUOUS = 1
    MEAN_CURVES = 3  # continuous, and projected with the mean of each curve


class IncrementForm(IntEnum):
    NONE = 0
    LINEAR = 1
    BY_BIN = 2
    EMPIRICAL = 3
    POWER = 4
    THROUGH_TWO_POINTS = 5


class MoltingForm(IntEnum):
    """Of maturation too."""

    GIVEN = 0
    ALWAYS = 1
    LOGISTIC = 2


class GrowthData(IntEnum):
    NONE = 0
    LOGNORMAL_INCREMENTS = 1
    TAGS_BY_LENGTH = 2
    TAGS_BY_BIN = 3
    GAMMA_INCREMENTS = 4

    @property
    def of_molts(self) -> bool:
        return self in (GrowthData.LOGNORMAL_INCREMENTS, GrowthData.GAMMA_INCREMENTS)


class CurveForm(IntEnum):
    """Of selectivity or retention."""

    MIRROR = -1  # the file gives minus the number of the other fleet
    EVERY_BIN = 0
    FIRST_BINS = 1
    LOGISTIC = 2
    LOGISTIC_95 = 3
    DOUBLE_NORMAL = 4
    ZERO = 5
    ONE = 6
    FALLING_LOGISTIC = 8
    SPLINE = 9
    LOGISTIC_TO_LAST_BIN = 10
    GIVEN = 11
    FLAT_SPLINE = 12
    TWO_LOGISTICS = 13
    RISING_NORMAL = 14
    NORMALS_WITH_PLATEAU = 15

    @property
    def by_bin(self) -> bool:
        return self in (CurveForm.EVERY_BIN, CurveForm.FIRST_BINS)

    @property
    def is_spline(self) -> bool:
        return self in (CurveForm.SPLINE, CurveForm.FLAT_SPLINE)

    @property
    def is_smoothed(self) -> bool:
        """Whether the penalty on rough curves applies to it."""
        return self.by_bin or self.is_spline


class PriorKind(IntEnum):
    NONE = -1
    UNIFORM = 0
    NORMAL = 1
    LOGNORMAL = 2
    BETA = 3
    GAMMA = 4


class CompositionLikelihood(IntEnum):
    NONE = 0
    MULTINOMIAL = 1
    ROBUST_NORMAL = 2
    DIRICHLET = 5
    DIRICHLET_MULTINOMIAL = 6
    MULTINOMIAL_DEVIANCE = 7


class FutureRecruits(IntEnum):
    RESAMPLED = 1
    RICKER = 2
    BEVERTON_HOLT = 3
    CONSTANT = 4


class PenaltyWeights(NamedTuple):
    """The last 13 values of a .ctl. Those with a number for a name have no effect here."""

    mean_of_f_deviations: float
    mean_f: float
    third: float
    fourth: float
    fifth: float
    recruitment_steps: float
    sex_ratio: float
    eighth: float
    rough_curves: float
    rough_initial_numbers: float
    f_deviations: float
    female_f_deviations: float
    parameter_deviations: float


class FishingControls(NamedTuple):
    """A fleet's row of the controls on F. The bounds are on logarithms."""

    f: float
    female_f: float
    early_sd: float
    sd: float
    phase: float
    female_phase: float
    lowest_mean: float
    highest_mean: float
    lowest_deviation: float
    highest_deviation: float
    lowest_female_offset: float
    highest_female_offset: float


class FishingPenalties(NamedTuple):
    """A fleet's weights on its F deviations."""

    mean: float
    female_mean: float
    squares: float
    female_squares: float
