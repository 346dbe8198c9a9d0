"""`init`, `advance` and `schema`: starting a stock, and rolling it forward."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crabsafe.cautions import Caution
from crabsafe.cli.options import METHOD, SPEC, Stock, with_options
from crabsafe.errors import InputError, quote, suggest

if TYPE_CHECKING:
    from crabsafe.cli.run import Run
    from crabsafe.inputs.loading import SpecFile

Folder = Annotated[Path | None, typer.Argument(help="The new folder.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="The same as FOLDER.")
]
_SCHEMA_FILE = "stock.schema.json"
_SCHEMA_LINE = f"# yaml-language-server: $schema={_SCHEMA_FILE}\n"


def _schema() -> str:
    from crabsafe.inputs.json_schema import json_schema
    from crabsafe.output.formats.data import to_json

    return to_json(json_schema())


def _copy(run: "Run", spec: "SpecFile", folder: Path, own: dict[str, str]) -> None:
    from crabsafe.inputs.files import Files, exists
    from crabsafe.inputs.folders import folder_files
    from crabsafe.output.files import write_folder

    files, elsewhere = folder_files(spec)
    write_folder(folder, files | {name: text.encode() for name, text in own.items()})
    if lost := [name for name in elsewhere if not exists(Files([folder]).candidates(name)[0])]:
        message = (
            f"Not copied, as they are outside the stock's folder: {', '.join(lost)}. Use --data."
        )
        run.warn([Caution("not-copied", message)])


@with_options("weight_unit", "gmacs_version", "quiet")
def init(
    run: "Run",
    folder: Folder = None,
    method: Annotated[
        str | None,
        typer.Option(
            "--method",
            metavar="METHOD",
            help="average-catch (default), biomass-times-m, survey-biomass, length-based or "
            "catch-survey.",
        ),
    ] = None,
    source: Annotated[
        str | None, typer.Option("--from", metavar="STOCK", help="Copy this stock.")
    ] = None,
    output: Output = None,
) -> None:
    """Start a stock: a commented one that works, or a copy.

    \b
    Examples:
      crabsafe init my-stock --method survey-biomass
      crabsafe init my-aigkc --from aigkc
    """
    from crabsafe.inputs.folders import STARTERS
    from crabsafe.inputs.lookup import bundled_folder

    if method and source:
        raise InputError("--method and --from conflict. Give one of them.")
    if (method := method or "average-catch") not in STARTERS:
        raise InputError(f"--method {quote(method)} is not a method. {suggest(method, STARTERS)}")
    folder = folder or output or Path("my-stock")
    spec = run.open(source or bundled_folder("examples") / STARTERS[method]).as_yaml()
    text = _SCHEMA_LINE + spec.text.removeprefix(_SCHEMA_LINE)
    _copy(run, spec, folder, {"stock.yaml": text, _SCHEMA_FILE: _schema()})
    run.tell(f"Wrote {folder}. Edit its stock.yaml and data, then run: crabsafe check {folder}")


@with_options(*SPEC, "format", "quiet", *METHOD)
def advance(run: "Run", stock: Stock, folder: Folder = None, output: Output = None) -> None:
    """Write next season's folder, and list the data to add.

    This season's limits go into the history. Ranges of years that end near the last one move on.

    \b
    Example:
      crabsafe advance aigkc aigkc-2016
    """
    from crabsafe.output.numbers import working_unit
    from crabsafe.output.tables.stocks import advance_result
    from crabsafe.review.advance import next_season

    spec = run.open(stock).as_yaml()
    result = run.assess(run.load(spec)[0])
    year = result.stock.spec.season.year
    folder = folder or output or Path(f"{result.stock.id.removesuffix(f'-{year}')}-{year + 1}")
    scenarios = []
    for name in spec.scenarios:
        with suppress(InputError):  # its data may be elsewhere, and `check` will say so
            scenarios.append(spec.load(name))
    following = next_season(spec, result, scenarios, working_unit(result))
    _copy(run, spec, folder, {"stock.yaml": following.text})
    run.emit(advance_result(run.noted(result), str(folder), following))


@with_options("output", "quiet")
def schema(run: "Run") -> None:
    """The spec's JSON Schema, for completion in editors.

    \b
    Example:
      crabsafe schema -o stock.schema.json
    """
    run.put(_schema())
