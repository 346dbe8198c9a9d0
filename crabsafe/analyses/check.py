"""Every problem that can be found in a spec and its data, without a fit."""

from dataclasses import dataclass

from crabsafe.analyses.sources import OpenSpec
from crabsafe.analyses.workspace import Workspace
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, Problems, quote
from crabsafe.inputs.spec.schema.base import AcceptedWarning
from crabsafe.warning_kinds import KINDS, Work


@dataclass(frozen=True)
class CheckedScenario:
    scenario: str | None
    files: list[str]
    warnings: list[Caution]


@dataclass(frozen=True)
class Checked:
    scenarios: list[CheckedScenario]
    idle: list[AcceptedWarning]  # which match no warning


def check(work: Workspace, source: OpenSpec) -> Checked:
    """Of every scenario, unless one is named."""
    problems, checked, accepted = Problems(), [], []
    for each in [source] if source.scenario else work.scenarios(source):
        try:
            stock = each.load()
            warnings = work.check(stock)
        except InputError as error:
            _gather(problems, error, each, name_it=not source.scenario)
            continue
        told = {(x, x.reason) for x in work.warnings}
        new = [x for x in warnings if (x, x.reason) not in told]
        work.warn(new, stock if each.scenario else None)  # its figures may be that scenario's own
        accepted += [x for x in stock.spec.accepted_warnings if x not in accepted]
        checked.append(CheckedScenario(each.scenario, list(stock.provenance.inputs)[1:], warnings))
    problems.warnings = [each for each in problems.warnings if each not in work.warnings]
    problems.raise_any("Some checks need these mended first, so more may follow. Check again.")
    idle = [x for x in accepted if not x.covered(work.warnings)]
    # Of a warning that later work raises, it can't tell whether accepting it is needless.
    return Checked(checked, [x for x in idle if KINDS[x.name].raised_by is Work.CHECK])


def _gather(problems: Problems, error: InputError, source: OpenSpec, name_it: bool) -> None:
    """Add the error's problems, and those of any series that the faulty keys leave readable."""
    own = Problems()
    own.found, own.warnings = error.problems, error.warnings
    with own.collect():
        if error.keys:
            source.file.check_series(source.scenario, source.overrides, error.keys)
    where = f" (in the scenario {quote(source.scenario)})" if source.scenario and name_it else ""
    for problem in own.found:
        if not any(earlier.startswith(problem) for earlier in problems.found):
            problems.add(problem + where)
    problems.warnings += own.warnings
