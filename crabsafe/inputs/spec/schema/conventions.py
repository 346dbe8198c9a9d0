"""Named departures from the usual arithmetic, which reproduce another program's results."""

from typing import Annotated, Literal

from pydantic import Field

from crabsafe import limits
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block

JoinedBy = Literal["counts", "sample-size", "counts-times-sample-size"]


class Conventions(Block):
    """Choices that are neither right nor wrong."""

    likelihood_constants: bool = False
    """Keep the constants of each likelihood, with GMACS's small guards."""
    unfitted_catch_constants: bool = True
    """With those constants, a row of catch that is not fitted adds its own."""
    joined_by: JoinedBy = "counts"
    """How much each part of a joined composition counts: by its `counts`, its `sample-size`, or
    `counts-times-sample-size`."""
    f_from_effort: Literal["fitted", "mean-ratio"] = "fitted"
    """For a year with effort and no catch. `fitted` estimates its F against the catch that the
    effort implies. `mean-ratio` sets F to the effort times ΣF / Σeffort of the `effort_years`,
    which a peel keeps as they are."""
    mean_gear: Literal["death-rates", "curves"] = "death-rates"
    """The coming season's death rate is the mean of past `death-rates`, or comes from the mean
    `curves` of selectivity, retention and handling mortality."""
    zero_catch_is_fished: bool | None = None
    """If it is given, it goes before the fault of this name."""
    equilibrium_years: Annotated[int, v.WHOLE, Field(ge=2, le=10 * limits.MODEL_YEARS)] | None = (
        None
    )
    """Run this long from no crab, in place of solving for the equilibrium. Unit: years."""


def _fault(description: str) -> bool:
    return Field(False, description=description)


class Faults(Block):
    """Mistakes of GMACS. Each is off unless a spec turns it on."""

    ofl_swaps_capture_and_death_rates: bool = _fault(
        "The OFL's catch equation takes the capture rate for the death rate"
    )
    joined_lengths_omit_f: bool = _fault("Fishery lengths of both sexes leave out each sex's F")
    bias_ramp_of_second_year: bool = _fault(
        "Every later year takes the second year's recruitment bias correction"
    )
    equilibrium_fleets_of_growth_year: bool = _fault(
        "F35% and the years after the coming one count only the fleets that fished in the "
        "reference year of growth"
    )
    mean_f_in_every_season: bool = _fault(
        "A fleet takes its whole mean F in each season in which it ever fished"
    )
    mean_f_ignores_effort: bool = _fault(
        "A fleet's recent F takes its overall mean for a year whose F is set by effort"
    )
    no_handling_mortality_in_closed_years: bool = _fault(
        "The mean handling mortality counts a year with no catch as 0"
    )
    half_recruits_at_unfished_start: bool = _fault(
        "An unfished start with two sexes gets half of the recruits"
    )
    female_gear_for_both_sexes: bool = _fault(
        "An index of both sexes takes the females' selectivity and mortality"
    )
    mature_mortality_for_all_crab: bool = _fault(
        "Within a season, lengths and indices of immature crab take mature crab's mortality"
    )
    retention_of_sexes_not_kept: bool = _fault(
        "Predicted catch applies the retention curve to a sex that is not kept"
    )
    added_cv_prior_unused: bool = _fault("The prior on an added CV is a constant")
    growth_increments_unused: bool = _fault("The molt increments are not fitted")
    whole_tier_4_f_for_each_fleet: bool = _fault("In Tier 4, each directed fleet gets all of F_MSY")
    zero_catch_is_fished: bool = _fault(
        "A closed season, whose row of catch is 0 with no effort, is still given an F"
    )
    ln_2_in_recruit_residuals: bool = _fault("With two sexes, recruitment residuals gain ln 2")
    catch_lengths_need_f: bool = _fault(
        "Lengths of a catch are predicted as 0 in a year or season in which the fleet has no F, "
        "from 2.20.37"
    )
    old_shell_immature_always_molt: bool = _fault(
        "With a terminal molt, an immature crab that skipped one molt never skips the next"
    )
