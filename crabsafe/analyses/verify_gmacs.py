"""A GMACS model's stored output, held against the computation at the same parameters."""

from contextlib import suppress
from dataclasses import dataclass, replace

from crabsafe.analyses.sources import OpenSpec
from crabsafe.analyses.workspace import Workspace
from crabsafe.assessment import Assessment
from crabsafe.cautions import Caution
from crabsafe.errors import InputError
from crabsafe.gmacs.folder import REPORT, Folder, read_text
from crabsafe.gmacs.pins import stated_objective, with_dummies
from crabsafe.gmacs.report import Report, read_report
from crabsafe.inputs.files import file_in
from crabsafe.loading.spec_file import SpecFile
from crabsafe.methods.size_structured.faults import effects
from crabsafe.units import Weight

OBJECTIVE_TOLERANCE = 0.01
RELATIVE_TOLERANCE = 1e-4
ARITHMETICS = tuple(
    f"2.20.{n}" for n in (14, 16, 18, 20, 22, 25, 30, 32, "34c", 35, 37, 45, "45a")
)  # where it changed
_PRINTED = 1e-8  # the last digit of GMACS's figures
_SERIES = {"catch": "Catch_data", "index": "Index_data", "lengths": "Size_data"}
_KINDS = {
    "recruitment": "Stock_recruitment",
    "recruit_sex_ratio": "Stock_recruitment",
    "tags": "Tagging_data",
    "growth_increments": "Growth_data",
    "maturity_data": "Maturity_data",
    "priors": "Priors",
    "initial_numbers": "Initial_size_structure",
}


@dataclass(frozen=True)
class Check:
    quantity: str
    printed: float
    computed: float
    agrees: bool


@dataclass(frozen=True)
class Agreement:
    objective: list[Check]
    limits: list[Check]  # with weights in the model's own unit
    unit: str
    faults: dict[str, tuple[Weight, float]]  # the OFL and the objective with each one mended

    @property
    def passed(self) -> bool:
        return all(check.agrees for check in self.objective + self.limits)


def verify_model(work: Workspace, source: OpenSpec) -> tuple[Assessment, Agreement]:
    result, found = _at_stored_run(work, source)
    work.warn(result.stock.warnings, result.stock)
    in_doubt = not found.passed and not work.reading.gmacs_version
    if in_doubt and (version := _matching_version(work, source)):
        message = f"The output agrees with --gmacs-version {version}, whatever its first line says."
        work.warn([Caution("gmacs-version", message)])
    return result, found


def _at_stored_run(work: Workspace, source: OpenSpec) -> tuple[Assessment, Agreement]:
    spec, report = stored_run(source.file)
    result = work.assess_quietly(replace(source, file=spec, given=None).load())
    assert spec.folder
    return result, compare(result, spec.folder, report)


def _matching_version(work: Workspace, source: OpenSpec) -> str | None:
    """Working builds of GMACS often keep an older number."""
    assert source.file.folder
    for version in ARITHMETICS:
        reading = replace(work.reading, gmacs_version=version)
        with suppress(InputError):
            if _at_stored_run(work, OpenSpec.open(source.file.path, reading, {}))[1].passed:
                return version
    return None


def stored_run(spec: SpecFile) -> tuple[SpecFile, Report]:
    """The model at the parameters of its stored run, unless it has others already."""
    assert spec.folder
    files, folder = spec.folder.files, spec.path.parent
    path = file_in(folder, REPORT)
    if not path or "Total" not in (report := read_report(read_text(files, path))).totals:
        raise InputError(
            f"{folder} has no {REPORT} with likelihoods to verify. Run GMACS there, or use "
            "'crabsafe ofl'."
        )
    if spec.at:
        return spec, report
    if par := file_in(folder, "gmacs.par"):
        stated = stated_objective(read_text(files, par))
        if (
            stated is None
            or not report.estimates
            or abs(stated - report.totals["Total"]) < OBJECTIVE_TOLERANCE
        ):
            return spec.with_pin(par), report
    if not (values := with_dummies(report.estimates, spec.pin_order())):
        raise InputError(
            f"{path} lists {len(report.estimates)} parameters, which are not this model's. Name "
            "the run's .par file with --at."
        )
    return spec.with_values(values, str(path)), report


def compare(result: Assessment, folder: Folder, report: Report) -> Agreement:
    mended = {name: (Weight(ofl), x) for name, (ofl, x) in effects(result.stock.as_model).items()}
    return Agreement(
        _objective(result, folder, report),
        _limits(result, folder, report),
        folder.weight.name,
        mended,
    )


def _objective(result: Assessment, folder: Folder, report: Report) -> list[Check]:
    parts, pairs = dict(result.model_fit.components), []
    totals = dict.fromkeys(report.totals, 0.0) | {"Total": result.model_fit.objective}
    for (kind, total), printed in zip(_SERIES.items(), [*report.series, [], [], []], strict=False):
        ours = [(" + ".join(names), sum(map(parts.pop, names))) for names in folder.series[kind]]
        totals[total] = sum(value for _, value in ours)
        if len(printed) == len(ours):
            pairs += [
                (name, x, value) for (name, value), x in zip(ours, printed, strict=True) if name
            ]
    for name, value in parts.items():
        kind = _KINDS.get(name, "Penalties")
        totals[kind] = totals.get(kind, 0.0) + value
    printed_totals = dict(report.totals)
    if "Maturity_data" in totals:  # GMACS counts it in the total, and does not list it
        total_printed = printed_totals.pop("Total")
        rest = total_printed - sum(printed_totals.values())
        printed_totals |= {"Maturity_data": rest, "Total": total_printed}
    pairs += [(name.replace("_", " "), x, totals[name]) for name, x in printed_totals.items()]
    return [Check(name, x, ours, abs(ours - x) <= OBJECTIVE_TOLERANCE) for name, x, ours in pairs]


def _limits(result: Assessment, folder: Folder, report: Report) -> list[Check]:
    assert result.status and result.ofl is not None
    if result.stock.as_model.spec.model.areas:  # GMACS's own have no meaning, as a warning says
        return []
    unit, status = folder.weight.size, result.status
    mmb = {row.year: row.estimate.t / unit for row in result.biomass}
    pairs = []
    if years := [year for year in mmb if report.mmb.get(year, 0) > 1e4 * _PRINTED]:
        worst = max(years, key=lambda year: abs(mmb[year] / report.mmb[year] - 1))
        pairs.append(
            (f"MMB in {worst}, the furthest of {len(years)} years", report.mmb[worst], mmb[worst])
        )
    ours = {
        "BMSY": ("B_MSY", status.bmsy.t / unit),
        "Bcurr/BMSY": ("MMB / B_MSY", status.ratio),
        "OFL(tot)": ("OFL", result.ofl.t / unit),
    }
    for i, name in enumerate(folder.gears, 1):
        if fleet := result.fleets.get(name):
            ours[f"Fmsy({i})"], ours[f"Fofl({i})"] = (
                (f"F_MSY, {name}", fleet.f_msy),
                (f"F_OFL, {name}", fleet.f_ofl),
            )
            ours[f"Ofl({i})"] = f"OFL, {name}", fleet.ofl.t / unit
    # GMACS prints zeros for limits that it did not work out, and at times prints them out of place.
    printed = (
        report.limits
        if report.limits.get("BMSY") not in (0, report.limits.get("Bcurr/BMSY"))
        else {}
    )
    pairs += [
        (label, printed[key], value) for key, (label, value) in ours.items() if key in printed
    ]
    return [
        Check(name, x, value, abs(value - x) <= RELATIVE_TOLERANCE * abs(x) + 10 * _PRINTED)
        for name, x, value in pairs
    ]
