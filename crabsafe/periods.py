"""How a range of years follows the assessment from one season to the next, and back in a peel."""

from collections.abc import Sequence
from enum import Enum
from fnmatch import fnmatchcase

_LONGEST_WINDOW = 10  # years


class Motion(Enum):
    STAYS = "stays"
    GROWS = "grows"  # from a fixed start
    SLIDES = "slides"


class Period(Enum):
    """A kind of range: how many years before the last it may end and still move; if it slides."""

    BLOCK = 0, False  # in which a parameter has another value. One that has ended is history
    REFERENCE = 2, False
    RECENT = 2, True
    # The latest recruits are hardly seen yet, so these end some years early on purpose.
    RECRUITS = 4, False
    RECENT_RECRUITS = 4, True

    def motion(self, years: Sequence[int], first: int, last: int) -> Motion:
        """first: the model's first year. last: the last completed season."""
        lag, may_slide = self.value
        single = len(years) == 1
        if not last - (0 if single else lag) <= years[-1] <= last + 1:
            return Motion.STAYS
        if may_slide and first < years[0] > years[-1] - _LONGEST_WINDOW:
            return Motion.SLIDES
        # A block of one year is an event, such as a die-off.
        return Motion.STAYS if single and self is Period.BLOCK else Motion.GROWS

    def peeled(self, years: Sequence[int], first: int, last: int, peels: int) -> list[int]:
        """The range as it would have stood some seasons ago."""
        motion = self.motion(years, first, last)
        if motion is Motion.SLIDES:
            return sorted({max(year - peels, first) for year in years})
        end = max(years[-1] - peels if motion is Motion.GROWS else last - peels, first)
        return [year for year in years if year <= end] or [end]


# By its name under `ofl` or `projection`.
PERIODS = {
    "ofl.bmsy_years": Period.REFERENCE,
    "ofl.surplus_production.years": Period.REFERENCE,
    "ofl.recruitment_years": Period.RECRUITS,
    "ofl.projected_bycatch.years": Period.RECENT,
    "ofl.level_c.mean_years": Period.RECENT,
    "ofl.level_c.maximum_years": Period.RECENT,
    "projection.recruitment_years": Period.RECENT_RECRUITS,
    "projection.resampled_years": Period.RECENT_RECRUITS,
    "ofl.f_years": Period.RECENT,
    **{
        f"{block}.{name}": Period.RECENT
        for block in ("ofl", "projection")
        for name in ("selectivity_years", "mortality_years", "timing_years", "growth_year")
    },
}
# Tier 5's never move. A * is the name of a term.
_FIXED_PERIODS = ("ofl.retained_years", "ofl.bycatch.*.years", "ofl.biomass.years")


def is_period(key: str) -> bool:
    """Whether the setting at this dotted key is a range of reference years."""
    return key in PERIODS or any(fnmatchcase(key, pattern) for pattern in _FIXED_PERIODS)
