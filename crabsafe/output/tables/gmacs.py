"""The result of `crabsafe verify` for a GMACS model."""

from collections.abc import Callable
from functools import partial

from crabsafe.analyses.verify import AGREES, DIFFERS
from crabsafe.analyses.verify_gmacs import Agreement, Check
from crabsafe.assessment import Assessment
from crabsafe.inputs.spec.schema.conventions import Faults
from crabsafe.output.blocks import Block, Paragraph, Table, View
from crabsafe.output.numbers import fixed, number, scales
from crabsafe.output.tables import summary


def _outcome(check: Check) -> str:
    return AGREES if check.agrees else DIFFERS


def _table(title: str, checks: list[Check], show: Callable[[float], str], within: str) -> Table:
    rows = [
        [c.quantity, show(c.printed), show(c.computed), AGREES if c.agrees else DIFFERS.upper()]
        for c in checks
    ]
    note = f"To agree is to be within {within}."
    return Table(title, ["", "GMACS", "crabsafe", "Result"], rows, [note])


def comparison_view(result: Assessment, found: Agreement) -> View:
    assert result.ofl is not None
    checks, fields = found.objective + found.limits, Faults.model_fields
    faults = [
        {
            "name": name,
            "description": fields[name].description if name in fields else "All of them together",
            "ofl": ofl,
            "ofl_change": ofl / result.ofl - 1 if result.ofl else None,
            "objective_change": objective - result.model_fit.objective,
        }
        for name, (ofl, objective) in found.faults.items()
    ]
    tonnes = scales(result.ofl)[1]
    columns = {
        "Option under model.faults": list(found.faults),
        "OFL (t)": tonnes.column(ofl for ofl, _ in found.faults.values()),
        "Change": [f"{ofl / (result.ofl or 1) - 1:+.2%}" for ofl, _ in found.faults.values()],
        "Objective's change": [
            fixed(x - result.model_fit.objective, 3) for _, x in found.faults.values()
        ],
    }
    notes = [f"{name}: {fields[name].description}." for name in found.faults if name in fields]
    notes += [
        "The parameters are held. A fault that changes the objective would move them too: refit "
        "with it off to see that."
    ]
    differing = sum(not check.agrees for check in checks)
    of_limits = f"Biomass and limits ({found.unit})"
    blocks: list[Block] = [
        summary.heading(result.stock),
        _table("The objective", found.objective, partial(fixed, decimals=4), within="0.01"),
        _table(of_limits, found.limits, partial(number, digits=7), within="0.01%"),
    ]
    if faults:
        title = "The OFL with each of GMACS's faults mended"
        blocks.append(Table.of_columns(title, columns, *notes))
    blocks += [
        Paragraph(f"{len(checks) - differing} agree, {differing} differ.", strong=True),
        *map(Paragraph, result.notes[:2]),
        summary.source(result.stock),
    ]
    figures = [
        {
            "quantity": c.quantity,
            "label": None,
            "scenario": None,
            "printed": c.printed,
            "computed": c.computed,
            "units_agree": True,
            "outcome": _outcome(c),
            "reason": None,
        }
        for c in checks
    ]
    stock = result.stock
    json = {
        "stock": stock.id,
        "passed": found.passed,
        "gmacs_version": stock.gmacs_version,
        "figures": figures,
        "faults": faults,
    }
    return View(blocks, json, [{"stock": stock.id, **figure} for figure in figures])
