"""`list_stocks`, `check`, `init`, `import_model`, `export`, `advance` and `schema`."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crabsafe import methods
from crabsafe.analyses import check as checking
from crabsafe.analyses.advance import NextSeason, next_season
from crabsafe.analyses.sources import StockLike
from crabsafe.analyses.workspace import Workspace
from crabsafe.api.calls import METHOD, RESULT, SPEC, PathLike, command, writer
from crabsafe.api.results import Answer
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.files import Files, exists
from crabsafe.inputs.spec.json_schema import json_schema
from crabsafe.loading.folders import STARTERS, folder_files
from crabsafe.loading.lookup import bundled_folder, known_stocks, stock_id
from crabsafe.loading.spec_file import SpecFile
from crabsafe.output.blocks import Paragraph, View
from crabsafe.output.files import write_folder, write_together
from crabsafe.output.formats import Format
from crabsafe.output.formats.data import to_json
from crabsafe.output.imported import imported_folder
from crabsafe.output.numbers import working_unit
from crabsafe.output.tables.export import export_view
from crabsafe.output.tables.stocks import advance_view, check_view, folder_view, list_view

if TYPE_CHECKING:
    from crabsafe.analyses.export import Export
    from crabsafe.analyses.newer_folder import Taken

_SCHEMA_FILE = "stock.schema.json"
_SCHEMA_LINE = f"# yaml-language-server: $schema={_SCHEMA_FILE}\n"


@command(*RESULT)
def list_stocks(work: Workspace) -> Answer[list[dict[str, Any]]]:
    """The stocks that can be named, and their scenarios."""
    stocks = []
    for name, path in known_stocks().items():
        try:
            spec = work.open(path).file
            scenarios = list(spec.scenarios)
        except InputError as error:
            work.warn(Caution("unread-cells", f"{name} is not listed. {x}") for x in error.problems)
            continue
        said = {key: str(spec.document.data.get(key) or "") for key in ("name", "season", "method")}
        tier = str(spec.document.data.get("tier"))
        stocks.append(
            {
                "stock": name,
                **said,
                "tier": int(tier) if tier in ("3", "4", "5") else None,
                "scenarios": scenarios,
                "folder": str(path.parent.parent),
            }
        )
    return Answer(f"{len(stocks)} stocks", stocks, partial(list_view, stocks))


@command(*SPEC, "all_scenarios", *RESULT)
def check(work: Workspace, stock: StockLike | None = None) -> Answer[checking.Checked]:
    """Validate a spec and its data, in every scenario unless one is named. Nothing is fitted."""
    source = work.open(stock)
    found, path = checking.check(work, source), source.file.path
    return Answer("Check", found, partial(check_view, stock_id(path), str(path), found))


def written(folder: Path, files: dict[str, bytes]) -> Answer[Path]:
    write_folder(folder, files)
    return Answer(f"Folder {folder}", folder, partial(folder_view, str(folder), sorted(files)))


def _copy(work: Workspace, spec: SpecFile, folder: Path, own: dict[str, str]) -> Answer[Path]:
    files, elsewhere = folder_files(spec)
    answer = written(folder, files | {name: text.encode() for name, text in own.items()})
    if lost := [name for name in elsewhere if not exists(Files([folder]).candidates(name)[0])]:
        finding = f"Not copied, as they are outside the stock's folder: {', '.join(lost)}."
        advice = "Use --data."
        work.warn([Caution("not-copied", finding, advice=advice)])
    return answer


@command("weight_unit", "gmacs_version")
def init(
    work: Workspace,
    folder: PathLike | None = None,
    *,
    method: str | None = None,
    from_: StockLike | None = None,
    output: PathLike | None = None,
) -> Answer[Path]:
    """Start a stock in a new folder: a commented one that works, or a copy of `from_`."""
    if method and from_:
        raise InputError("--method and --from conflict. Give one of them.")
    if (method := method or "average-catch") not in STARTERS:
        raise InputError(f"--method {quote(method)} is not a method. {suggest(method, STARTERS)}")
    path = Path(folder or output or "my-stock")
    spec = work.open(from_ or bundled_folder("examples") / STARTERS[method]).file.as_yaml()
    text = _SCHEMA_LINE + spec.text.removeprefix(_SCHEMA_LINE)
    answer = _copy(work, spec, path, {"stock.yaml": text, _SCHEMA_FILE: to_json(json_schema())})
    work.listener.tell(
        f"Wrote {path}. Edit its stock.yaml and data, then run: crabsafe check {path}"
    )
    return answer


@command("weight_unit", "gmacs_version", "at", "format")
def import_model(
    work: Workspace,
    folder: StockLike,
    output: PathLike | None = None,
    *,
    into: StockLike | None = None,
    overwrite: bool = False,
    format: str | None = None,
) -> "Answer[Path] | Answer[Taken]":
    """Turn a GMACS model into a new stock in `output`, or take its data `into` an earlier one."""
    if bool(output) == bool(into):
        raise InputError("Give -o for a new stock, or --into for one that was imported before.")
    if (work.reading.at and into) or (overwrite and output):
        raise InputError("--at goes with -o, and --overwrite with --into. Omit one.")
    spec = work.open(folder).file
    if not spec.folder:
        raise InputError(f"{spec.path} is a spec already. To copy it, use 'crabsafe init --from'.")
    if not output:
        return _import_into(work, spec, into, overwrite)
    stock = spec.as_yaml().load()
    work.warn(methods.check(stock))
    answer = written(Path(output), imported_folder(stock, folder_files(spec)[0]))
    answer.presentation.written = not format
    work.listener.tell(f"Wrote {output}. Read its README.md, then run: crabsafe fit {output}")
    return answer


def _import_into(
    work: Workspace, new: SpecFile, into: StockLike | None, overwrite: bool
) -> "Answer[Taken]":
    from crabsafe.analyses.newer_folder import take_data
    from crabsafe.output.tables.updates import taken_view

    path = work.open(into).file.path
    taken = take_data(new, SpecFile.open(path), overwrite)
    write_together(path.parent, taken.files)
    stock = SpecFile.open(path).load()
    work.warn(each for each in new.warnings if each.name != "gmacs-pin" and not each.key)
    work.warn(methods.check(stock), stock)
    view = partial(taken_view, str(path.parent), taken, stock.spec.confidential)
    return Answer("Import", taken, view)


@command(*SPEC, "format", "fit", "at", "seed", "jobs")
def export(
    work: Workspace,
    stock: StockLike | None = None,
    *,
    output: PathLike,
    gmacs_version: str | None = None,
    include_confidential: bool = False,
) -> "Answer[Export]":
    """Write a model as GMACS's files, in the new folder `output`. `fit` gives the pin's values."""
    from crabsafe.analyses.export import export

    work.reading = replace(work.reading, gmacs_version=None)  # it is of the files to write
    found = export(work, work.model(work.load(stock)), gmacs_version, include_confidential)
    write_folder(Path(output), found.files)
    return Answer("GMACS folder", found, partial(export_view, str(output), found))


@command(*SPEC, "format", *METHOD)
def advance(
    work: Workspace,
    stock: StockLike | None = None,
    folder: PathLike | None = None,
    *,
    output: PathLike | None = None,
) -> Answer[NextSeason]:
    """Write next season's folder, and list the data to add."""
    source = work.open(stock)
    spec = source.file.as_yaml()
    result = work.assess(replace(source, file=spec).load())
    year = result.stock.spec.season.year
    path = Path(folder or output or f"{result.stock.id.removesuffix(f'-{year}')}-{year + 1}")
    scenarios = []
    for name in spec.scenarios:
        with suppress(InputError):  # its data may be elsewhere, and `check` will say so
            scenarios.append(spec.load(name))
    following = next_season(spec, result, scenarios, working_unit(result))
    _copy(work, spec, path, {"stock.yaml": following.text})
    work.noted(result)
    return Answer("Next season", following, partial(advance_view, result, str(path), following))


def _schema_view() -> View:
    note = Paragraph("The spec's JSON Schema. to_dict() gives it.")
    return View([note], json_schema(), with_warnings=False)


@command()
def schema(work: Workspace, *, output: PathLike | None = None) -> Answer[dict[str, Any]]:
    """The spec's JSON Schema, for completion in editors."""
    answer = Answer("JSON Schema", json_schema(), _schema_view)
    answer.presentation.form = Format.json
    if output:
        writer(work).view(Path(output), answer.presentation.view, Format.json)
        answer.presentation.written = True
    return answer
