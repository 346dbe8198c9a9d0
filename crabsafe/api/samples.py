"""`prepare`, `survey`, `observer` and `cpue`: raw samples to the series that a spec reads."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Unpack

from crabsafe import commands as c
from crabsafe.api.calls import answer_of, command, listed, writer
from crabsafe.cautions import Caution, not_for_publication
from crabsafe.commands import Job, Option, PathLike
from crabsafe.errors import InputError, in_the_part, quote, suggest
from crabsafe.version import PROGRAM

if TYPE_CHECKING:
    from crabsafe.analyses.prepare import Prepared
    from crabsafe.analyses.sources import OpenSpec, StockLike
    from crabsafe.analyses.workspace import Workspace
    from crabsafe.api.results import Answer
    from crabsafe.estimators.area_swept import SurveyEstimates
    from crabsafe.estimators.cpue import CpueYear
    from crabsafe.estimators.observer import BycatchYear
    from crabsafe.inputs.files import Files
    from crabsafe.output.blocks import Record

_KEY = "survey.area_swept"
_Spec = Annotated["StockLike | None", Option(typed_as=str | None, argument=True)]
_Records = Annotated[PathLike | None, Option("FILE", str | None)]  # which may be the spec's own


def _about(
    work: "Workspace", source: "OpenSpec", files: "Files", warnings: list[Caution]
) -> "Record":
    from crabsafe.inputs.spec.schema.base import with_reasons

    work.protect(files.paths.values())
    accepted = source.file.accepted_warnings(source.scenario, source.overrides)
    work.warn(with_reasons(files.warnings + warnings, accepted))
    return {"provenance": {**PROGRAM, "inputs": files.hashes}}


def _restrict(work: "Workspace", files: "Files", reason: str) -> None:
    work.restriction = reason
    files.warnings.append(Caution("not-for-publication", not_for_publication(reason)))


def _steps(
    work: "Workspace", source: "OpenSpec", names: Sequence[str], table: str | None
) -> "Answer[Any] | None":
    """The tables of these steps of `prepare`, if the spec has any of them."""
    from crabsafe.inputs.spec.scenarios import lookup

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
    if "cpue.years" in run.tables and run.withheld("cpue.years").sum() == 1:
        reason = "the index has a geometric mean of 1, so the confidential season's follows from it"
        _restrict(work, run.files, reason)
    about = _about(work, source, run.files, [])
    return answer_of(steps[0].capitalize(), run.tables, step_view, run, table, about)


@command(Job.RECORDS, idle=c.OF_GMACS_FOLDERS)
def prepare(
    work: "Workspace", stock: c.Stock = None, *, check: bool = False, **shared: Unpack[c.Tabulates]
) -> "Answer[Prepared] | Answer[dict[str, Prepared]]":
    """Bring a stock's CSV files up to date from its raw records.

    It lists the rows added, each past value that changed, and the records that each rule dropped.
    A row that you typed is never replaced.

    Args:
        check: Write nothing, and exit 1 if a file is out of date.

    Examples:
        crabsafe init my-stock --from examples/prepare/simulated
        crabsafe prepare my-stock
    """
    from crabsafe.analyses.prepare import prepare, with_records
    from crabsafe.output.files import update_stock
    from crabsafe.output.tables.prepare import parts_view, prepare_view

    whole = work.open(stock)
    sources, found = with_records(whole), {}
    for name, source in sources.items():  # all are worked out before any is written
        with in_the_part(name) if name else nullcontext():
            found[name] = prepare(source, work.listener.progress)
    views = {}
    for name, source in sources.items():
        if found[name].files and not check:
            update_stock(source.file.path.parent, found[name].files)
        work.failed |= check and bool(found[name].files)
        about = _about(work, source, found[name].run.files, [])
        views[name] = partial(prepare_view, found[name], check, about)
    if not whole.parts():
        return answer_of("Prepare", found[""], views[""])
    return answer_of("Prepare", found, parts_view, views)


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


@command(Job.RECORDS, idle=c.OF_GMACS_FOLDERS)
def survey(
    work: "Workspace",
    stock: c.Stock = None,
    *,
    hauls: _Records = None,
    specimens: Annotated[
        PathLike | Sequence[PathLike] | None, Option("FILE", list[str] | None)
    ] = None,
    strata: _Records = None,
    weight: Annotated[
        tuple[float | str, float | str] | None, Option("A B", tuple[str, str] | None)
    ] = None,
    sex: Annotated[str | None, Option("SEX")] = None,
    from_length: Annotated[float | str | None, Option("MM", str | None)] = None,
    group: Annotated[
        Mapping[str, object] | Sequence[str] | None, Option("NAME=STRATA", list[str] | None)
    ] = None,
    lengths: c.File = None,
    table: c.Name = None,
    **shared: Unpack[c.Tabulates],
) -> "Answer[SurveyEstimates]":
    r"""Area-swept biomass and numbers from raw trawl hauls.

    The files and settings come from a spec's survey.area_swept block, from options, or both.
    With a 'prepare' block, it runs the survey and maturity steps.

    Args:
        hauls: The hauls.
        specimens: The crab measured. Repeatable.
        strata: The strata's areas.
        weight: Weight in g = A x mm^B.
        sex: male (default), female or all.
        from_length: Count crab from this length, in mm.
        group: As in south=11-25,31. Repeatable.
        lengths: Write numbers at length to this CSV file.
        table: With a 'prepare' block: show this table, or write it as CSV.

    Examples:
        crabsafe survey examples/made-up-survey -o mmb.csv --lengths lengths.csv
        crabsafe survey --hauls hauls.csv --specimens crab.csv \
          --strata strata.csv --weight 0.0002988 3.135 --from-length 107
    """
    from crabsafe.analyses.sources import OpenSpec
    from crabsafe.estimators.area_swept import area_swept
    from crabsafe.inputs.files import exists
    from crabsafe.inputs.records.hauls import read_hauls
    from crabsafe.inputs.spec.schema.samples import AreaSwept
    from crabsafe.loading.lookup import spec_in
    from crabsafe.loading.spec_file import SpecFile
    from crabsafe.output.formats.data import to_csv
    from crabsafe.output.tables.samples import length_records, survey_view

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
    if stock:
        source = work.open(stock)
    elif isinstance(reading.data, Mapping):
        raise InputError("data: tables stand for the files of a spec. Name one.")
    else:
        source = OpenSpec(SpecFile.blank(reading.data), reading.scenario, reading.overrides, {})
    plain = not (lengths or any(given.values()))
    if plain and (answer := _steps(work, source, ("survey", "maturity"), table)):
        return answer
    source = source.with_defaults({f"{_KEY}.{key}": x for key, x in given.items() if x})
    block, files = source.block(_KEY, AreaSwept), source.files()
    estimates = area_swept(read_hauls(files, block), block)
    if not estimates.estimates:
        raise InputError("No group has a haul. Check the groups' strata.")
    about = _about(work, source, files, estimates.warnings)
    if lengths:
        writer(work).table(Path(lengths), to_csv(length_records(estimates)).encode())
    return answer_of("Survey", estimates, survey_view, estimates, about)


@command(Job.RECORDS, idle=c.OF_GMACS_FOLDERS)
def observer(
    work: "Workspace", spec: _Spec = None, *, table: c.Name = None, **shared: Unpack[c.Tabulates]
) -> "Answer[list[BycatchYear]]":
    """Catch, discards and bycatch from observers' samples.

    With a 'prepare' block, it runs the observer and groundfish steps.

    Args:
        spec: A YAML file that names the data. Default: this folder's stock.
        table: With a 'prepare' block: show this table, or write it as CSV.

    Examples:
        crabsafe observer examples/made-up-pots/observer.yaml -o discards.csv
    """
    from crabsafe.estimators.observer import expand
    from crabsafe.inputs.records import pots
    from crabsafe.inputs.spec.schema.samples import Observer
    from crabsafe.inputs.tables.crab_size import allometry_warnings
    from crabsafe.output.tables.samples import observer_view
    from crabsafe.rules.confidentiality import public_rows

    source = work.open(spec)
    if answer := _steps(work, source, ("observer", "groundfish"), table):
        return answer
    block, files = source.block("observer", Observer), source.files()
    rows, warnings = expand(
        pots.read_length_frequencies(files, block.lengths, block.categories),
        pots.read_cpue(files, block.cpue, block.categories),
        pots.read_effort(files, block.effort),
        block,
    )
    for name, allometry in block.categories.items():
        warnings += allometry_warnings(allometry, f"observer.categories.{name}")
    rows = public_rows(rows, files.confidential)
    about = _about(work, source, files, warnings)
    return answer_of("Observers", rows, observer_view, rows, about)


@command(Job.RECORDS, idle=c.OF_GMACS_FOLDERS)
def cpue(
    work: "Workspace",
    spec: _Spec = None,
    *,
    table: c.Name = None,
    plot: c.Plot = None,
    **shared: Unpack[c.Tabulates],
) -> "Answer[list[CpueYear]]":
    """Crab per pot: by soak time and effort, or standardized by a model.

    With a 'prepare' block, it runs the cpue step.

    Args:
        spec: A YAML file that names the data. Default: this folder's stock.
        table: With a 'prepare' block: show this table, or write it as CSV.

    Examples:
        crabsafe cpue examples/made-up-pots/cpue.yaml --set cpue.soak_hours.max=100
    """
    from crabsafe.estimators.cpue import catch_rates
    from crabsafe.inputs.records import pots
    from crabsafe.inputs.spec.schema.samples import Cpue
    from crabsafe.output.tables.samples import cpue_view
    from crabsafe.rules.confidentiality import public_rows

    source = work.open(spec)
    if answer := _steps(work, source, ("cpue",), table):
        return answer
    block, files = source.block("cpue", Cpue), source.files()
    rows, warnings = catch_rates(
        pots.read_pots(files, block.pots),
        pots.read_effort(files, block.effort) if block.effort else None,
        pots.read_pots(files, block.survey_pots) if block.survey_pots else None,
        block,
    )
    rows = public_rows(rows, files.confidential, keep=["fishing_power"])
    if block.fishing_power_year and block.fishing_power_year.year in files.confidential:
        _restrict(work, files, "the fishing power gives the CPUE of a confidential season")
    return answer_of("CPUE", rows, cpue_view, rows, _about(work, source, files, warnings))
