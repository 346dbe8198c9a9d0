"""What follows from a spec's kind of year, settled once.

A year of seasons follows GMACS. A year of pulses follows the assessments of 2009 and 2015.
"""

from dataclasses import dataclass
from typing import Self

from crabsafe.inputs.spec.schema.model import ModelSpec


@dataclass(frozen=True)
class YearRules:
    # The coming season has curves and recruits of its own, and its survey bears on them.
    coming_season_is_modelled: bool
    recruits_join_next_year: bool  # those who arrive at a year's end
    f_by_sex: bool  # so it does not cancel from a composition of both sexes
    fleets_share_f_as_of_late: bool  # or else each directed fleet has its `f_factor`
    largest_f: float  # past which F35% is not sought. A capture rate can be far above a death rate
    projected_fishery: float | None  # its time, in years after the survey, if the spec sets one
    tier_4_mortality_has_changes: bool
    priors_are_one_component: bool
    idle_parameters_are_held: bool  # those that nothing depends on, such as an empty bin's curve

    @classmethod
    def of(cls, spec: ModelSpec) -> Self:
        timing, seasonal = spec.timing, spec.seasons is not None
        return cls(
            coming_season_is_modelled=not seasonal,
            recruits_join_next_year=timing is not None and timing.growth == "year-end",
            f_by_sex=seasonal,
            fleets_share_f_as_of_late=seasonal,
            largest_f=2000.0 if seasonal else 20.0,
            projected_fishery=timing.projected_fishery if timing else None,
            tier_4_mortality_has_changes=not seasonal,
            priors_are_one_component=seasonal,
            idle_parameters_are_held=seasonal,
        )

    def modelled(self, years: range) -> range:
        """Those of the years, which end with the coming season, that have rates of their own."""
        return years if self.coming_season_is_modelled else years[:-1]
