"""The result of `crabsafe equilibrium`."""

from collections.abc import Sequence

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Record, Table, View
from crabsafe.output.figures.equilibrium import yield_curves
from crabsafe.output.formats.data import weights
from crabsafe.output.numbers import Scale, fixed, number, percent, scales
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.results.forecasts import Equilibrium, SteadyState

_EVERY = 4  # of the curve's points, one is in the table


def _row(state: SteadyState) -> Record:
    return {"f": state.f, "mmb": state.mmb, "yield": state.catch, "retained": state.retained}


def _columns(states: Sequence[SteadyState | None], scale: Scale) -> dict[str, list[str]]:
    names = {"MMB": "mmb", "Yield": "catch", "Retained": "retained"}
    return {"F": [fixed(x.f if x else None, 3) for x in states]} | {
        f"{label} ({scale.name})": scale.column(getattr(x, name, None) for x in states)
        for label, name in names.items()
    }


def equilibrium_blocks(result: Assessment, found: Equilibrium) -> list[Block]:
    (pounds, tonnes), share = scales(result.ofl), percent(found.spawning_share, 0)
    points = [found.proxy, *(each.peak for each in found.msy)]
    names = [f"F_{share}, mean recruitment"]
    names += [f"F_MSY, {x.recruitment.title()}, h = {number(x.steepness)}" for x in found.msy]
    notes = [
        f"Unfished MMB is {pounds(found.unfished)} {pounds.name} ({tonnes(found.unfished)} t). "
        "F is the directed fishery's; other fleets keep their recent F. Yield is all dead catch.",
        "F_MSY gives the most retained catch. The steepness h is assumed, not estimated, and the "
        "unfished stock has mean recruitment."
        + " A dash means that no F does so."
        * (None in points),
    ]
    shown = found.curve[::_EVERY]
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
    stock, curve = result.stock, list(map(_row, found.curve))
    json = {
        **identity(stock),
        "spawning_share": found.spawning_share,
        "unfished": found.unfished,
        "f35": found.proxy and found.proxy.f,
        "b35": found.proxy and found.proxy.mmb,
        "curve": curve,
        "msy": [
            {"recruitment": x.recruitment, "steepness": x.steepness}
            | (_row(x.peak) if x.peak else dict.fromkeys(curve[0]))
            | {"curve": list(map(_row, x.curve))}
            for x in found.msy
        ],
        "provenance": provenance(stock, result.seed),
    }
    records = [
        {**identity(stock), "f": row["f"]} | weights(**{k: x for k, x in row.items() if k != "f"})
        for row in curve
    ]
    blocks = [summary.heading(stock), *equilibrium_blocks(result, found)]
    return View([*blocks, summary.source(stock)], json, records)
