"""The result of `crabsafe tac`."""

from crabsafe.output.beside import one_after_another
from crabsafe.output.blocks import Block, Paragraph, Record, Table, View
from crabsafe.output.formats.data import as_record, weights
from crabsafe.output.numbers import both, number, scales
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.results.forecasts import Measure, Tac
from crabsafe.stock import AnyStock
from crabsafe.units import Weight
from crabsafe.words import readable

_CEILING = "This is the rule's ceiling. The State may set less."


def _shown(x: Measure) -> str:
    if x.kind == "count":
        return f"{number(x.value / 1e6, 4)} million crab"
    return both(x.value) if x.kind == "weight" else number(x.value, 4)


def tac_blocks(stock: AnyStock, found: Tac) -> list[Block]:
    amounts = {
        **{f"TAC of {name}": part.tac for name, part in found.parts.items()},
        "TAC, at most": found.tac,
        "Expected bycatch mortality": found.expected_bycatch,
        "ABC": found.abc,
    }
    amounts = {name: x for name, x in amounts.items() if x is not None}
    columns = {
        scale.name: scale.column(amounts.values())
        for scale in scales(max(x or 0 for x in amounts.values()))
    }
    whole = Table.of_columns("Total allowable catch", {"": list(amounts), **columns}, _CEILING)
    if not found.parts:
        return [whole, *_working(stock, found)]
    each = {name: _working(stock.parts[name], part) for name, part in found.parts.items()}
    return [whole, *one_after_another(each)]


def _working(stock: AnyStock, found: Tac) -> list[Block]:
    spec, values = stock.strategy, {x.name: x for x in found.inputs}
    steps = []
    for name, least in spec.closed_below.items():
        met = "no: closed" if name in found.closed_by else "yes"
        steps.append([f"{readable(name)} at least {least.text}", met])
    by = " and ".join(
        f"{readable(x.by).lower()} of {_shown(values[x.by])}"
        for x in (spec.rate, spec.rate.top)
        if x
    )
    steps.append([f"Rate, at {by}", number(found.rate, 4)])
    for name, (share, of, each) in found.working.items():
        weight = f" x {number(each.lb, 4)} lb" if each else ""
        label = "At that rate" if name == "rate" else f"Cap, {readable(name).lower()}"
        limit = both(found.limits[name]) + (", which binds" if name == found.binding else "")
        steps.append([f"{label}: {number(share, 4)} x {_shown(of)}{weight}", limit])
    inputs = [[readable(x.name), _shown(x), x.source] for x in found.inputs]
    return [
        Table("Inputs", ["", "Value", "From"], inputs),
        Table("Steps", ["", "Result"], steps),
        *(
            Paragraph(f"{label}: {text}")
            for label, text in (("Source", spec.source), ("How sure", spec.certainty))
            if text
        ),
    ]


def _json(found: Tac) -> Record:
    inputs = [
        as_record(x) | {"value": Weight(x.value) if x.kind == "weight" else x.value}
        for x in found.inputs
    ]
    json = {key: x for key, x in as_record(found).items() if key not in ("working", "warnings")}
    parts = {name: _json(part) for name, part in found.parts.items()}
    return json | {"closed": bool(found.closed_by), "inputs": inputs, "parts": parts or None}


def tac_view(stock: AnyStock, found: Tac, seed: int) -> View:
    head = identity(stock) | {"season": str(stock.spec.season)}
    json = _json(found) | {"notes": [_CEILING], "provenance": provenance(stock, seed)}
    record = (
        head
        | {"rate": found.rate, "binding": found.binding}
        | weights(tac=found.tac, abc=found.abc, expected_bycatch=found.expected_bycatch)
    )
    source = Paragraph(f"Spec: {stock.provenance.spec}")
    return View(
        [summary.heading(stock), *tac_blocks(stock, found), source],
        head | json,
        [record],
    )
