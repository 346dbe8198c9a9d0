"""`survey`, `observer` and `cpue`: raw samples to the series that a spec reads."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from crabsafe.analyses.sources import OpenSpec, StockLike
from crabsafe.analyses.workspace import Workspace
from crabsafe.api.calls import RESULT, SPEC, PathLike, command, listed, writer
from crabsafe.api.results import Answer
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, quote
from crabsafe.estimators.area_swept import SurveyEstimates, area_swept
from crabsafe.inputs.files import Files, exists
from crabsafe.inputs.records.hauls import read_hauls
from crabsafe.inputs.spec.schema.base import with_reason
from crabsafe.inputs.spec.schema.samples import AreaSwept, Cpue, Observer
from crabsafe.inputs.tables.crab_size import allometry_warnings
from crabsafe.loading.lookup import spec_in
from crabsafe.loading.spec_file import SpecFile
from crabsafe.output.blocks import Record
from crabsafe.output.formats.data import to_csv
from crabsafe.output.tables.samples import cpue_view, length_records, observer_view, survey_view
from crabsafe.version import __version__

if TYPE_CHECKING:
    from crabsafe.estimators.cpue import CpueYear
    from crabsafe.estimators.observer import BycatchYear

_KEY = "survey.area_swept"


def _about(work: Workspace, source: OpenSpec, files: Files, warnings: list[Caution]) -> Record:
    work.protect(files.paths.values())
    accepted = source.file.accepted_warnings(source.scenario, source.overrides)
    work.warn(with_reason(caution, accepted) for caution in files.warnings + warnings)
    return {"provenance": {"version": __version__, "inputs": files.hashes}}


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
) -> Answer[SurveyEstimates]:
    """Area-swept biomass and numbers from raw trawl hauls.

    The files and settings come from a spec's survey.area_swept block, from keywords, or both.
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
def observer(work: Workspace, spec: StockLike | None = None) -> "Answer[list[BycatchYear]]":
    """Bycatch weight and mortality from observer samples."""
    from crabsafe.estimators.observer import expand
    from crabsafe.inputs.records import pots

    source = work.open(spec)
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


@command(*SPEC, *RESULT)
def cpue(work: Workspace, spec: StockLike | None = None) -> "Answer[list[CpueYear]]":
    """Crab per pot, by soak time, effort and fishing power."""
    from crabsafe.estimators.cpue import catch_rates
    from crabsafe.inputs.records import pots

    source = work.open(spec)
    block, files = source.block("cpue", Cpue), source.file.files()
    rows, warnings = catch_rates(
        pots.read_pots(files, block.pots),
        pots.read_effort(files, block.effort) if block.effort else None,
        pots.read_pots(files, block.survey_pots) if block.survey_pots else None,
        block,
    )
    return Answer("CPUE", rows, partial(cpue_view, rows, _about(work, source, files, warnings)))
