"""Reference points in each currency, and the maximin."""

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Table
from crabsafe.output.figures.equilibrium import YIELDS, currency_label, marked
from crabsafe.output.numbers import Scale, both, fixed, number, percent, scales
from crabsafe.results.forecasts import Equilibrium, Maximin


def point_tables(result: Assessment, found: Equilibrium) -> list[Table]:
    pounds, tonnes = scales(result.ofl)
    return [
        _limits(found, pounds),
        _limits(found, tonnes)._replace(notes=_notes(result, found)),
        _shares(result, found),
        *([_maximin(result, found, found.maximin)] if found.maximin else []),
    ]


def _limits(found: Equilibrium, scale: Scale) -> Table:
    points = found.points
    columns = {
        "Point": list(marked(found))[: len(points)],
        "F": [fixed(x.state.f if x.state else None, 3) for x in points],
        "Yield": scale.column(getattr(x.state, found.yield_is, None) for x in points),
        "B_MSY": scale.column(x.bmsy for x in points),
        "Status": [fixed(x.ratio, 2) for x in points],
        "OFL": scale.column(x.ofl for x in points),
    }
    return Table.of_columns(f"What each reference point would set ({scale.name})", columns)


def _notes(result: Assessment, found: Equilibrium) -> list[str]:
    spec = result.stock.as_model.spec
    notes = [
        f"Yield is the {YIELDS[found.yield_is]} at equilibrium. At F_0.1 its slope is a tenth of "
        "that at no F, and at F_max it peaks.",
        f"The OFL is that of {spec.season} by the Tier 3 rule, with the point as F_MSY. B_MSY and "
        "the status, which is biomass over B_MSY, are in the point's currency, or else in MMB.",
    ]
    if not all(x.state for x in found.points):
        notes.append("A dash means that there is no such F.")
    if spec.model.faults.ofl_swaps_capture_and_death_rates:
        notes.append(
            "These catches have GMACS's swapped rates of capture and death, which matter most at a "
            "high F."
        )
    return notes


def _shares(result: Assessment, found: Equilibrium) -> Table:
    states = {"No directed F": found.curve[0], **marked(found)}
    shown = {label: state for label, state in states.items() if state}
    notes = [
        f"{currency_label(name)}: {each.meaning}. Unfished, it is {both(each.unfished)}."
        for name, each in found.currencies.items()
    ]
    assert found.growth_year
    season = result.stock.spec.season.label(found.growth_year)
    notes.append(f"Each is weighed at mating. Growth and maturity are those of {season}.")
    return Table(
        "Biomass left at each reference point",
        ["Point", "F", *map(currency_label, found.currencies)],
        [
            [label, fixed(state.f, 3), *(percent(share, 1) for share in state.shares.values())]
            for label, state in shown.items()
        ],
        notes,
    )


def _maximin(result: Assessment, found: Equilibrium, maximin: Maximin) -> Table:
    cases, asked = maximin.cases, result.stock.as_model.spec.reference_points.maximin
    columns = {
        "Recruits follow": [currency_label(x.currency) for x in cases],
        "Curve": [x.curve.title() for x in cases],
        "Compensation": [number(x.compensation) for x in cases],
        "F_MSY": [fixed(x.f_msy, 3) for x in cases],
        "Share of MSY": [percent(x.share_of_msy, 1) for x in cases],
    }
    finding = (
        f"The maximin F is {fixed(maximin.state.f, 3)}, which gives at least "
        f"{percent(maximin.worst, 1)} of MSY in every case."
        if maximin.state
        else "There is no maximin F: the worst case has no peak, or in one case the other fleets "
        "alone leave no stock."
    )
    notes = [f"{finding} Yield is the {YIELDS[found.yield_is]}."]
    if asked and asked.f_up_to:
        notes.append(f"No F above {asked.f_up_to:g} was tried.")
    if any(x.f_msy is None for x in cases):
        notes.append("A case with no F_MSY has no peak, and its MSY is the most that it reaches.")
    return Table.of_columns("Maximin yield", columns, *notes)._replace(stub=3)
