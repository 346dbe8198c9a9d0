"""The five files of a GMACS folder."""

from dataclasses import dataclass

from crabsafe.cautions import Caution
from crabsafe.gmacs.draft import unique
from crabsafe.gmacs.export.ctl import control_file, pin_file
from crabsafe.gmacs.export.dat import data_file
from crabsafe.gmacs.export.expressible import refuse_other_keys
from crabsafe.gmacs.export.parameters import Parameters
from crabsafe.gmacs.export.plan import Plan
from crabsafe.gmacs.export.prj import projection_file
from crabsafe.gmacs.export.sheet import Sheet, comment
from crabsafe.gmacs.export.stops import check_stops
from crabsafe.gmacs.folder import CONFIDENTIAL, EXPORTED
from crabsafe.gmacs.version import JITTER_FLAG, Version
from crabsafe.models.model import Model
from crabsafe.seasons import span
from crabsafe.series import Floats
from crabsafe.units import Unit

STARTER, PIN = "gmacs.dat", "gmacs.pin"
_LAST_PHASE = 10


@dataclass(frozen=True)
class Written:
    files: dict[str, bytes]
    weight: Unit
    last_phase: int
    unwritten: list[str]  # settings that no limit rests on, and that GMACS has no place for
    warnings: list[Caution]


def gmacs_files(model: Model, x: Floats, version: Version) -> Written:
    """x: the parameters for the pin. Raises InputError, with all that GMACS can't express."""
    plan = Plan(model, x, version)
    refuse_other_keys(plan)
    plan.problems.raise_any()
    rows = Parameters(plan)
    ctl = control_file(plan, rows)
    stem = unique(model.stock.id, ["gmacs"])
    sheets = {
        f"{stem}.dat": data_file(plan, rows.environment),
        f"{stem}.ctl": ctl,
        f"{stem}.prj": projection_file(plan),
    }
    plan.problems.raise_any()
    warnings = check_stops(rows)
    plan.problems.raise_any()
    last_phase = max(_LAST_PHASE, *rows.phases)
    sheets = {STARTER: _starter(plan, list(sheets), last_phase), **sheets, PIN: pin_file(rows)}
    spec = model.stock.spec
    head = [f"{EXPORTED} {version}", comment(f"{spec.name}, {spec.season}")]
    head += [f"{CONFIDENTIAL} {span(spec.confidential)}"] if spec.confidential else []
    files = {name: "\n".join([*head, *each.lines, ""]).encode() for name, each in sheets.items()}
    return Written(files, plan.weight, last_phase, plan.unwritten, warnings)


def _starter(plan: Plan, names: list[str], last_phase: int) -> Sheet:
    sheet = Sheet()
    for value, meaning in (
        *zip(names, ("data", "controls", "reference points and projections"), strict=True),
        (plan.weight.name.replace(" ", "_"), "unit of weights"),
        (plan.numbers.name.replace(" ", "_"), "unit of numbers"),
        (unique(plan.model.stock.spec.name, ()), "stock"),
        (0, "1 to jitter"),
        ([0] if plan.version >= JITTER_FLAG else [], "1 to jitter from the pin"),
        (0.1, "SD of the jitter"),
        ([1, 1, 1, 0, 0], "1 for the variances of: reference points, recruits, MMB, F, dynamic B0"),
        (0, "years to peel"),
        (last_phase, "last phase"),
        (-1, "most function calls; -1 for no limit"),
        (1, "1 to find the reference points"),
        (1, f"1 to start from {PIN}"),
        (0, "verbosity"),
    ):
        sheet.line(value, meaning)
    sheet.close()
    return sheet
