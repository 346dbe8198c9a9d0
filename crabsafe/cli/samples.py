"""`survey`, `observer` and `cpue`: raw samples to the series that a spec reads."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crabsafe.cautions import Caution
from crabsafe.cli.options import RESULT, SPEC, MaybeStock, with_options
from crabsafe.errors import InputError, quote
from crabsafe.inputs.crab_size import allometry_warnings

if TYPE_CHECKING:
    from crabsafe.cli.run import Run
    from crabsafe.inputs.files import Files
    from crabsafe.inputs.loading import SpecFile

Spec = Annotated[str, typer.Argument(help="A YAML file that names the data.")]


def _about(run: "Run", spec: "SpecFile", files: "Files", warnings: list[Caution]) -> dict[str, Any]:
    from crabsafe.inputs.schema.base import with_reason
    from crabsafe.version import __version__

    run.inputs += files.paths.values()
    accepted = spec.accepted_warnings(run.scenario, run.overrides)
    run.warn(with_reason(caution, accepted) for caution in files.warnings + warnings)
    return {"provenance": {"version": __version__, "inputs": files.hashes}}


@with_options(*SPEC, *RESULT)
def survey(
    run: "Run",
    stock: MaybeStock = None,
    hauls: Annotated[str | None, typer.Option(metavar="FILE", help="The hauls.")] = None,
    specimens: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="The crab measured. Repeatable.")
    ] = None,
    strata: Annotated[str | None, typer.Option(metavar="FILE", help="The strata's areas.")] = None,
    weight: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="Weight in g = A x mm^B.")
    ] = None,
    sex: Annotated[str | None, typer.Option(help="male (default), female or all.")] = None,
    from_length: Annotated[
        str | None, typer.Option(metavar="MM", help="Count crab from this length.")
    ] = None,
    group: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=STRATA", help="As in south=11-25,31. Repeatable."),
    ] = None,
    lengths: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write numbers at length to this CSV file.")
    ] = None,
) -> None:
    """Area-swept biomass and numbers from raw trawl hauls.

    The files and settings come from a spec's survey.area_swept block, from options, or both.

    \b
    Examples:
      crabsafe survey examples/made-up-survey -o mmb.csv --lengths lengths.csv
      crabsafe survey --hauls hauls.csv --specimens crab.csv \\
        --strata strata.csv --weight 0.0002988 3.135 --from-length 107
    """
    from crabsafe.inputs.files import exists
    from crabsafe.inputs.hauls import read_hauls
    from crabsafe.inputs.loading import SpecFile
    from crabsafe.inputs.schema.samples import AreaSwept
    from crabsafe.output.formats.data import to_csv
    from crabsafe.output.tables.samples import length_records, survey_result
    from crabsafe.survey.area_swept import area_swept

    if not stock and not (hauls and specimens and strata):
        raise InputError("Name a spec, or give --hauls, --specimens and --strata.")
    groups = {}
    for text in group or ():
        name, _, members = text.partition("=")
        if not members:
            raise InputError(f"--group {quote(text)} names no strata. Write it as south=11-25,31.")
        groups[name] = members.split(",")

    def located(name: str) -> str:
        """A spec's paths are relative to the spec, but an option's are to the working folder."""
        return str(Path(name).resolve()) if stock and exists(Path(name)) else name

    given = {
        "hauls.file": hauls and located(hauls),
        "specimens.files": specimens and list(map(located, specimens)),
        "strata.file": strata and located(strata),
        "weight": weight and dict(zip("ab", weight, strict=True)),
        "sex": sex,
        "maturity": from_length and {"from_length": from_length, "l50": None, "slope": None},
        "groups": groups,
    }
    key = "survey.area_swept"
    overrides = {f"{key}.{name}": value for name, value in given.items() if value} | run.overrides
    spec = run.open(stock) if stock else SpecFile.blank(run.data)
    block, files = spec.block(key, AreaSwept, run.scenario, overrides), spec.files()
    estimates = area_swept(read_hauls(files, block), block)
    if not estimates.estimates:
        raise InputError("No group has a haul. Check the groups' strata.")
    about = _about(run, spec, files, estimates.warnings)
    if lengths:
        run.write_table(lengths, to_csv(length_records(estimates)).encode())
    run.emit(survey_result(estimates, about))


@with_options(*SPEC, *RESULT)
def observer(run: "Run", spec: Spec) -> None:
    """Bycatch weight and mortality from observer samples.

    \b
    Example:
      crabsafe observer examples/made-up-pots/observer.yaml -o discards.csv
    """
    from crabsafe.inputs import pots
    from crabsafe.inputs.schema.samples import Observer
    from crabsafe.output.tables.samples import observer_result
    from crabsafe.survey.observer import expand

    opened = run.open(spec)
    block, files = opened.block("observer", Observer, run.scenario, run.overrides), opened.files()
    rows, warnings = expand(
        pots.read_length_frequencies(files, block.lengths, block.categories),
        pots.read_cpue(files, block.cpue, block.categories),
        pots.read_effort(files, block.effort),
        block,
    )
    for name, allometry in block.categories.items():
        warnings += allometry_warnings(allometry, f"observer.categories.{name}")
    run.emit(observer_result(rows, _about(run, opened, files, warnings)))


@with_options(*SPEC, *RESULT)
def cpue(run: "Run", spec: Spec) -> None:
    """Crab per pot, by soak time, effort and fishing power.

    \b
    Example:
      crabsafe cpue examples/made-up-pots/cpue.yaml --set cpue.soak_hours.max=100
    """
    from crabsafe.inputs import pots
    from crabsafe.inputs.schema.samples import Cpue
    from crabsafe.output.tables.samples import cpue_result
    from crabsafe.survey.cpue import catch_rates

    opened = run.open(spec)
    block, files = opened.block("cpue", Cpue, run.scenario, run.overrides), opened.files()
    rows, warnings = catch_rates(
        pots.read_pots(files, block.pots),
        pots.read_effort(files, block.effort) if block.effort else None,
        pots.read_pots(files, block.survey_pots) if block.survey_pots else None,
        block,
    )
    run.emit(cpue_result(rows, _about(run, opened, files, warnings)))
