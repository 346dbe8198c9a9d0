"""What a projection assumed, in words; and which of its settings had no part in it."""

from collections.abc import Sequence

from crabsafe.inputs.spec.schema.model import SizeStructuredSpec
from crabsafe.inputs.spec.schema.projection import ProjectionSpec
from crabsafe.models.outlook.paths import AbcSetting

_CONDITIONS = {
    "selectivity_years": "selectivity",
    "mortality_years": "M",
    "timing_years": "the timing",
}


def projection_notes(
    stock: SizeStructuredSpec,
    recruit_years: Sequence[int],
    abc: AbcSetting | None,
    random: Sequence[str],
) -> list[str]:
    """random: the deviations that are carried on, beside those of recruitment."""
    spec, span = stock.projected, stock.season.span
    bycatch = {
        0.0: "There is no bycatch in other fleets.",
        1.0: "Other fleets keep their recent mean F.",
    }
    notes = [
        _recruits(spec, span(recruit_years), two_sexes=len(stock.model.sexes) > 1),
        bycatch.get(spec.bycatch, f"Other fleets have {spec.bycatch:g} times their recent mean F."),
    ]
    if abc and abc.rule:
        notes.append(
            f"Each year's ABC is the lesser of {abc.share:.3g} of its OFL and the catch of its "
            f"rule, as that of {stock.season} is."
        )
    elif abc and (stock.abc or abc.share < 1):
        notes.append(
            f"Each year's ABC is {abc.share:.3g} of its OFL, as that of {stock.season} is."
        )
    own = [
        f"{label} is that of {span(years)}"
        for key, label in _CONDITIONS.items()
        if (years := getattr(spec, key))
    ]
    own += [f"growth is that of {span([spec.growth_year.year])}"] if spec.growth_year else []
    if own:
        notes.append(f"In the projection {', '.join(own)}. The limits keep their own years.")
    if random:
        notes.append(
            f"These go on from their last estimates, with their SDs and autocorrelations: "
            f"{', '.join(random)}."
        )
    if spec.bmsy:
        notes.append(
            f"The stock is judged against a given B_MSY of {spec.bmsy.text}. The control rule "
            "keeps each draw's own."
        )
    if stock.model.faults.equilibrium_fleets_of_growth_year:
        notes.append(
            "After the first year, a fleet that was closed in the reference year of growth stays "
            "closed, as in GMACS's F35%."
        )
    if spec.die_off:
        notes.append(
            f"Each year has a chance of {spec.die_off.probability:g} of a die-off, which adds "
            f"{spec.die_off.mortality:g} to M."
        )
    if "state" in (*spec.rules, *spec.at_most) and any(
        x.amount or x.series
        for x in (stock.harvest_strategy.inputs.values() if stock.harvest_strategy else ())
    ):
        notes.append(
            "Inputs of the State's rule that are not the model's keep their present values."
        )
    if unused := _unused(spec):
        notes.append(f"With recruits of this kind, these are not used: {', '.join(unused)}.")
    return notes + spec.notes


def _recruits(spec: ProjectionSpec, years: str, two_sexes: bool) -> str:
    if spec.constant_recruits:
        ratio = f", in the sex ratio of {years}" if two_sexes else ""
        return f"Recruits are {spec.constant_recruits.text} each year{ratio}."
    if spec.recruitment == "process":
        return (
            "Recruits go on from the last estimate, with the model's SD and autocorrelation, about "
            f"their mean of {years}."
        )
    if not spec.has_curve:
        how = "resampled from" if spec.recruitment == "resample" else "at their mean of"
        return f"Recruits are {how} {years}."
    curve = f"Recruits are on a {spec.recruitment.title()} curve with a lag of {spec.lag} years"
    if spec.steepness:
        return f"{curve}, scaled to those of {years}."
    # The mean of those years cancels from a curve that is solved for.
    parts = [
        *(["the SD"] if spec.log_sd is None else []),
        *(["the sex ratio"] if two_sexes else []),
    ]
    effect = f"set only {' and '.join(parts)}" if parts else "would set only the SD, which is given"
    return f"{curve}, whose scale follows from B_MSY and F_MSY. The years {years} {effect}."


def _unused(spec: ProjectionSpec) -> list[str]:
    of_curves = ("steepness", "log_sd", "autocorrelation")
    unused = [key for key in of_curves if getattr(spec, key) and not spec.has_curve]
    if spec.recruits and not spec.constant_recruits:
        unused.append("recruits")
    if spec.resampled_years and (spec.recruitment != "resample" or spec.recruitment_years):
        unused.append("resampled_years")
    return unused
