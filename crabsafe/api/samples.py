"""`prepare`, `survey`, `observer` and `cpue`: raw samples to the series that a spec reads."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crabsafe.analyses.sources import OpenSpec, StockLike
from crabsafe.analyses.workspace import Workspace
from crabsafe.api.calls import RESULT, SPEC, PathLike, command, listed, writer
from crabsafe.api.results import Answer
from crabsafe.cautions import Caution, not_for_publication
from crabsafe.errors import InputError, quote, suggest
from crabsafe.estimators.area_swept import SurveyEstimates, area_swept
from crabsafe.inputs.files import Files, exists
from crabsafe.inputs.records.hauls import read_hauls
from crabsafe.inputs.spec.scenarios import lookup
from crabsafe.inputs.spec.schema.base import with_reason
from crabsafe.inputs.spec.schema.samples import AreaSwept, Cpue, Observer
from crabsafe.inputs.tables.crab_size import allometry_warnings
from crabsafe.loading.lookup import spec_in
from crabsafe.loading.spec_file import SpecFile
from crabsafe.output.blocks import Record
from crabsafe.output.files import write_together
from crabsafe.output.formats.data import to_csv
from crabsafe.output.tables.samples import cpue_view, length_records, observer_view, survey_view
from crabsafe.seasons import parse_years
from crabsafe.version import __version__

if TYPE_CHECKING:
    from crabsafe.analyses.prepare import Prepared
    from crabsafe.estimators.cpue import CpueYear
    from crabsafe.estimators.observer import BycatchYear

_KEY = "survey.area_swept"


def _about(work: Workspace, source: OpenSpec, files: Files, warnings: list[Caution]) -> Record:
    work.protect(files.paths.values())
    accepted = source.file.accepted_warnings(source.scenario, source.overrides)
    work.warn(with_reason(caution, accepted) for caution in files.warnings + warnings)
    return {"provenance": {"version": __version__, "inputs": files.hashes}}


def _confidential(source: OpenSpec) -> tuple[int, ...]:
    given = source.file.settings(source.scenario, source.overrides).get("confidential")
    try:
        return parse_years(", ".join(map(str, listed(given)))) if given else ()
    except ValueError as error:
        raise InputError(f"{source.file.path}, confidential: {error}") from None


def _steps(
    work: Workspace, source: OpenSpec, names: Sequence[str], table: str | None
) -> "Answer[Any] | None":
    """The tables of these steps of `prepare`, if the spec has any of them."""
    if not lookup(source.file.settings(source.scenario, source.overrides), "prepare"):
        if table:
            raise InputError("--table goes with a spec that has a 'prepare' block. Omit it.")
        return None
    from crabsafe.analyses.prepare import run_steps, steps_in
    from crabsafe.output.tables.prepare import step_view

    if not (steps := steps_in(source, names)):
        return None
    run = run_steps(source, steps, work.listener.progress)
    if not run.tables:
        raise InputError(f"{source.file.path}: prepare.{steps[0]} names no records. Add its files.")
    if table and table not in run.tables:
        raise InputError(f"--table {quote(table)} is not a table. {suggest(table, run.tables)}")
    hidden = _confidential(source)
    if (index := run.tables.get("cpue.years")) and len(
        {*index.confidential, *hidden} & set(index.frame["year"])
    ) == 1:
        reason = "the index has a geometric mean of 1, so the confidential season's follows from it"
        work.restriction = reason
        run.files.warnings.append(Caution("not-for-publication", not_for_publication(reason)))
    about = _about(work, source, run.files, [])
    return Answer(steps[0].capitalize(), run.tables, partial(step_view, run, table, hidden, about))


@command(*SPEC, *RESULT)
def prepare(
    work: Workspace, stock: StockLike | None = None, *, check: bool = False
) -> "Answer[Prepared]":
    """Bring a stock's CSV files up to date from its raw records. With `check`, write nothing."""
    from crabsafe.analyses.prepare import prepare
    from crabsafe.output.tables.prepare import prepare_view

    source = work.open(stock)
    found = prepare(source, work.listener.progress)
    if found.files and not check:
        write_together(source.file.path.parent, found.files)
    work.failed |= check and bool(found.files)
    about = _about(work, source, found.run.files, [])
    return Answer(
        "Prepare", found, partial(prepare_view, found, check, _confidential(source), about)
    )


def _groups(given: Mapping[str, object] | Sequence[str] | None) -> dict[str, list[str]]:
    if isinstance(given, Mapping):
        return {name: list(map(str, listed(members))) for name, members in given.items()}
    groups = {}
    for text in listed(given):
        name, _, members = text.partition("=")
        if not members:
            raise InputError(f"--group {quote(text)} names no strata. Write it as south=11-25,31.")
        groups[name] = members.split(",")
    return groups


@command(*SPEC, *RESULT)
def survey(
    work: Workspace,
    stock: StockLike | None = None,
    *,
    hauls: PathLike | None = None,
    specimens: PathLike | Sequence[PathLike] | None = None,
    strata: PathLike | None = None,
    weight: tuple[float | str, float | str] | None = None,
    sex: str | None = None,
    from_length: float | str | None = None,
    group: Mapping[str, object] | Sequence[str] | None = None,
    lengths: PathLike | None = None,
    table: str | None = None,
) -> Answer[SurveyEstimates]:
    """Area-swept biomass and numbers from raw trawl hauls.

    The files and settings come from a spec's survey.area_swept block, from keywords, or both.
    With a `prepare` block, this runs its survey and maturity steps, and `data` has their tables.
    """
    if not stock and not (hauls and specimens and strata) and not (stock := spec_in(Path())):
        raise InputError("Name a spec, or give --hauls, --specimens and --strata.")
    if weight and len(weight) != 2:
        raise InputError("weight is a and b, of weight in g = a x mm^b. Give both.")

    def located(name: PathLike) -> str:
        """A spec's paths are relative to the spec, but an option's are to the working folder."""
        return str(Path(name).resolve() if stock and exists(Path(name)) else name)

    given = {
        "hauls.file": hauls and located(hauls),
        "specimens.files": list(map(located, listed(specimens))),
        "strata.file": strata and located(strata),
        "weight": weight and dict(zip("ab", weight, strict=True)),
        "sex": sex,
        "maturity": from_length and {"from_length": from_length, "l50": None, "slope": None},
        "groups": _groups(group),
    }
    reading = work.reading
    blank = OpenSpec(SpecFile.blank(reading.data), reading.scenario, reading.overrides, {})
    source = work.open(stock) if stock else blank
    plain = not (lengths or any(given.values()))
    if plain and (answer := _steps(work, source, ("survey", "maturity"), table)):
        return answer
    source = source.with_defaults({f"{_KEY}.{key}": x for key, x in given.items() if x})
    block, files = source.block(_KEY, AreaSwept), source.file.files()
    estimates = area_swept(read_hauls(files, block), block)
    if not estimates.estimates:
        raise InputError("No group has a haul. Check the groups' strata.")
    about = _about(work, source, files, estimates.warnings)
    if lengths:
        writer(work).table(Path(lengths), to_csv(length_records(estimates)).encode())
    return Answer("Survey", estimates, partial(survey_view, estimates, about))


@command(*SPEC, *RESULT)
def observer(
    work: Workspace, spec: StockLike | None = None, *, table: str | None = None
) -> "Answer[list[BycatchYear]]":
    """Catch, discards and bycatch from observers' samples.

    With a `prepare` block, this runs its observer and groundfish steps, and `data` has the tables.
    """
    from crabsafe.estimators.observer import expand
    from crabsafe.inputs.records import pots

    source = work.open(spec)
    if answer := _steps(work, source, ("observer", "groundfish"), table):
        return answer
    block, files = source.block("observer", Observer), source.file.files()
    rows, warnings = expand(
        pots.read_length_frequencies(files, block.lengths, block.categories),
        pots.read_cpue(files, block.cpue, block.categories),
        pots.read_effort(files, block.effort),
        block,
    )
    for name, allometry in block.categories.items():
        warnings += allometry_warnings(allometry, f"observer.categories.{name}")
    about = _about(work, source, files, warnings)
    return Answer("Observers", rows, partial(observer_view, rows, about))


@command(*SPEC, *RESULT, "plot")
def cpue(
    work: Workspace, spec: StockLike | None = None, *, table: str | None = None
) -> "Answer[list[CpueYear]]":
    """Crab per pot: by soak time and effort, or standardized by a model.

    With a `prepare` block, this runs its cpue step, and `data` has the tables.
    """
    from crabsafe.estimators.cpue import catch_rates
    from crabsafe.inputs.records import pots

    source = work.open(spec)
    if answer := _steps(work, source, ("cpue",), table):
        return answer
    block, files = source.block("cpue", Cpue), source.file.files()
    rows, warnings = catch_rates(
        pots.read_pots(files, block.pots),
        pots.read_effort(files, block.effort) if block.effort else None,
        pots.read_pots(files, block.survey_pots) if block.survey_pots else None,
        block,
    )
    return Answer("CPUE", rows, partial(cpue_view, rows, _about(work, source, files, warnings)))
