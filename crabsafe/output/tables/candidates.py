"""The checks of several models, which end with one table of them all."""

from collections.abc import Mapping, Sequence

from crabsafe.analyses.candidates import Candidate
from crabsafe.output.blocks import Block, Heading, Table, View
from crabsafe.output.figures.models import peels
from crabsafe.output.numbers import MISSING, fixed
from crabsafe.output.tables.diagnostics import RESULTS, diagnose_view
from crabsafe.output.tables.ofl import identity
from crabsafe.results.diagnostics import Diagnostics


def name_with_part(name: str, candidate: Candidate) -> str:
    return f"{name}, {candidate.part}" if candidate.part else name


def _column(found: Diagnostics) -> dict[str, str]:
    cells = {each.check: RESULTS[each.passed] for each in found.verdicts or ()}
    if found.retrospective:
        cells["Mohn's rho"] = fixed(found.retrospective.mohns_rho, 2)
    if jitter := found.jitter:
        cells["Jitters that returned"] = f"{jitter.returned} of {len(jitter.starts)}"
    return cells


def checks_of_each(models: Mapping[str, Diagnostics]) -> list[Block]:
    """models: by name."""
    columns = [_column(found) for found in models.values()]
    checks = dict.fromkeys(x.check for found in models.values() for x in found.verdicts or ())
    names = dict.fromkeys([*checks, *(name for column in columns for name in column)])
    rows = [[name, *(column.get(name, MISSING) for column in columns)] for name in names]
    notes = [
        f"{model}, {each.check.lower()}: {each.found}."
        for model, found in models.items()
        for each in found.verdicts or ()
        if not each.passed
    ]
    retrospectives = {name: x.retrospective for name, x in models.items() if x.retrospective}
    return [*peels(retrospectives), Table("Checks of each model", ["Check", *models], rows, notes)]


def candidates_view(seed: int, found: Sequence[Candidate]) -> View:
    blocks, json, records = [], [], []
    for each in found:
        view = diagnose_view(each.stock.parts.get(each.part or "", each.stock), seed, each.checks)
        whose = identity(each.stock) | ({"part": each.part} if each.part else {})
        blocks += view.blocks
        json.append(view.json | whose)
        records += [row | whose for row in view.records]
    models = {name_with_part(x.stock.scenario or "base", x): x.checks for x in found}
    return View([*blocks, Heading("All the models"), *checks_of_each(models)], json, records)
