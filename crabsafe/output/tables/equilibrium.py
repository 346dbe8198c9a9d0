"""The result of `crabsafe equilibrium`."""

from collections.abc import Sequence

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Record, Table, View
from crabsafe.output.figures.equilibrium import points_on_curves, yield_curves
from crabsafe.output.formats.data import weights
from crabsafe.output.numbers import Scale, fixed, number, percent, scales
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.output.tables.reference_points import point_tables
from crabsafe.results.forecasts import Equilibrium, SteadyState

_ROWS = 16  # of the curve, in its table


def _record(state: SteadyState | None) -> Record:
    """Where there is no such F, it has the same keys."""
    if state is None:
        return dict.fromkeys(("f", "mmb", "yield", "retained", "dead_males", "shares"))
    catches = {"yield": state.catch, "retained": state.retained, "dead_males": state.dead_males}
    return {"f": state.f, "mmb": state.mmb, **catches, "shares": state.shares}


def _columns(states: Sequence[SteadyState | None], scale: Scale) -> dict[str, list[str]]:
    names = {"MMB": "mmb", "Dead catch": "catch", "Retained": "retained"}
    return {"F": [fixed(x.f if x else None, 3) for x in states]} | {
        f"{label} ({scale.name})": scale.column(getattr(x, name, None) for x in states)
        for label, name in names.items()
    }


def equilibrium_blocks(result: Assessment, found: Equilibrium) -> list[Block]:
    """For a chapter, which has the other reference points only if the spec asks for them."""
    if "reference_points" not in result.stock.settings:
        return _of_mmb(result, found)
    return [*point_tables(result, found), points_on_curves(found), *_of_mmb(result, found)]


def _of_mmb(result: Assessment, found: Equilibrium) -> list[Block]:
    (pounds, tonnes), share = scales(result.ofl), percent(found.spawning_share, 0)
    points = [found.proxy, *(each.peak for each in found.msy)]
    names = [f"F_{share}, mean recruitment"]
    names += [f"F_MSY, {x.recruitment.title()}, h = {number(x.steepness)}" for x in found.msy]
    notes = [
        f"Unfished MMB is {pounds(found.unfished)} {pounds.name} ({tonnes(found.unfished)} t). "
        "F is the directed fishery's; other fleets keep their recent F. Dead catch is of them all.",
        "F_MSY gives the most retained catch. The steepness h is assumed, not estimated, and the "
        "unfished stock has mean recruitment."
        + " A dash means that no F does so."
        * (None in points),
    ]
    shown = found.curve[:: len(found.curve) // (_ROWS - 1)]
    return [
        *(
            Table.of_columns(
                f"Reference points at equilibrium ({scale.name})",
                {"": names, **_columns(points, scale)},
                *notes * (scale is tonnes),
            )
            for scale in (pounds, tonnes)
        ),
        Table.of_columns(
            "Equilibrium with mean recruitment", _columns(shown, pounds) | _columns(shown, tonnes)
        ),
        yield_curves(found),
    ]


def equilibrium_view(result: Assessment, found: Equilibrium) -> View:
    stock, maximin = result.stock, found.maximin
    json = {
        **identity(stock),
        "spawning_share": found.spawning_share,
        "unfished": found.unfished,
        "f35": found.proxy and found.proxy.f,
        "b35": found.proxy and found.proxy.mmb,
        "yield_is": found.yield_is,
        "currencies": found.currencies,
        "points": [
            {"name": x.name, "currency": x.currency, "spawning_share": x.spawning_share}
            | _record(x.state)
            | {"bmsy": x.bmsy, "ratio": x.ratio, "ofl": x.ofl}
            for x in found.points
        ],
        "maximin": maximin
        and _record(maximin.state) | {"worst": maximin.worst, "cases": maximin.cases},
        "curve": list(map(_record, found.curve)),
        "msy": [
            {"recruitment": x.recruitment, "steepness": x.steepness}
            | _record(x.peak)
            | {"curve": list(map(_record, x.curve))}
            for x in found.msy
        ],
        "provenance": provenance(stock, result.seed),
    }
    records = [
        {**identity(stock), "f": x.f}
        | weights(mmb=x.mmb, **{"yield": x.catch}, retained=x.retained, dead_males=x.dead_males)
        | {f"share_{name}": share for name, share in x.shares.items()}
        for x in found.curve
    ]
    blocks = [summary.heading(stock), *equilibrium_blocks(result, found)]
    if "reference_points" not in stock.settings:
        blocks += point_tables(result, found)
    return View([*blocks, summary.source(stock)], json, records)
