"""`list_stocks`, `check`, `init`, `import_model`, `export`, `advance` and `schema`."""

import operator
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Unpack

from crabsafe import commands as c
from crabsafe.api.calls import answer_of, command, listed, stocks_named, writer
from crabsafe.cautions import Caution
from crabsafe.commands import Job, Option, PathLike
from crabsafe.errors import InputError, Problems, quote, suggest
from crabsafe.limits import DEFAULT_SEED
from crabsafe.output.formats import Format

if TYPE_CHECKING:
    from crabsafe.analyses import check as checking
    from crabsafe.analyses.advance import NextSeason
    from crabsafe.analyses.export import Export
    from crabsafe.analyses.newer_folder import Taken
    from crabsafe.analyses.sources import StockLike
    from crabsafe.analyses.workspace import Workspace
    from crabsafe.api.results import Answer
    from crabsafe.loading.folders import Copy
    from crabsafe.loading.spec_file import SpecFile
    from crabsafe.output.blocks import View

_SCHEMA_FILE = "stock.schema.json"
_SCHEMA_LINE = f"# yaml-language-server: $schema={_SCHEMA_FILE}\n"
_NewFolder = Annotated[PathLike | None, Option(typed_as=Path | None, argument=True)]


@command(Job.STOCK, name="list")
def list_stocks(work: "Workspace", **shared: Unpack[c.Shows]) -> "Answer[list[dict[str, Any]]]":
    """The stocks that can be named, and their scenarios.

    They are sought in ./stocks, then CRABSAFE_STOCKS, then among the bundled ones.

    Examples:
        crabsafe list
    """
    from crabsafe.loading.lookup import known_stocks
    from crabsafe.output.tables.stocks import list_view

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
        with suppress(InputError):  # `check` says what is wrong with its parts
            for part in list(spec.parts(None, {}).values())[:1]:
                of_part = part.file.settings(part.scenario, part.overrides)
                said["season"], tier = str(of_part.get("season")), str(of_part.get("tier"))
        stocks.append(
            {
                "stock": name,
                **said,
                "tier": int(tier) if tier in ("3", "4", "5") else None,
                "scenarios": scenarios,
                "folder": str(path.parent.parent),
            }
        )
    return answer_of(f"{len(stocks)} stocks", stocks, list_view, stocks)


@command(Job.STOCK, idle=["all_scenarios"])
def check(
    work: "Workspace",
    stock: c.Stocks = None,
    *,
    all_scenarios: c.AllScenarios = False,
    **shared: Unpack[c.Tabulates],
) -> "Answer[checking.Checked] | Answer[list[checking.Checked]]":
    """Validate a spec and its data, and report the problems together.

    Every scenario is checked, unless one is named. A model is built but not fitted.

    Examples:
        crabsafe check my-stock/
    """
    from crabsafe.analyses import check as checking
    from crabsafe.loading.lookup import stock_id
    from crabsafe.output.blocks import each_view
    from crabsafe.output.tables.stocks import check_view

    found, views, problems = [], [], Problems()
    for each in stocks_named(stock):
        with problems.collect():
            path = (source := work.open(each)).file.path
            found.append(checking.check(work, source))
            views.append(partial(check_view, stock_id(path), str(path), found[-1]))
    problems.raise_any()
    if len(found) == 1:
        return answer_of("Check", found[0], views[0])
    headed = [partial(view, headed=True) for view in views]
    return answer_of("Checks", found, each_view, operator.call, headed)


def written(folder: Path, files: dict[str, bytes]) -> "Answer[Path]":
    from crabsafe.output.files import write_folder
    from crabsafe.output.tables.stocks import folder_view

    write_folder(folder, files)
    return answer_of(f"Folder {folder}", folder, folder_view, str(folder), sorted(files))


def _copied(work: "Workspace", folder: Path, copy: "Copy") -> "Answer[Path]":
    from crabsafe.inputs.files import Files, exists

    answer = written(folder, copy.files)
    if lost := [name for name in copy.elsewhere if not exists(Files([folder]).candidates(name)[0])]:
        finding = f"Not copied, as they are not in the stock's folder: {', '.join(lost)}."
        advice = "Copy them yourself or, for data, use --data."
        work.warn([Caution("not-copied", finding, advice=advice)])
    return answer


@command(Job.STOCK, prints=False)
def init(
    work: "Workspace",
    folder: _NewFolder = None,
    *,
    method: Annotated[str | None, Option("METHOD")] = None,
    from_: c.Other = None,
    output: c.Folder = None,
    weight_unit: c.WeightUnit = None,
    gmacs_version: c.GmacsVersion = None,
    **shared: Unpack[c.Warns],
) -> "Answer[Path]":
    """Start a stock: a commented one that works, or a copy.

    Args:
        folder: The new folder.
        method: average-catch (default), biomass-times-m, survey-biomass, length-based or
            catch-survey.
        from_: Copy this stock.
        output: The same as the folder.

    Examples:
        crabsafe init my-stock --method survey-biomass
        crabsafe init my-aigkc --from aigkc
    """
    from crabsafe.inputs.spec.json_schema import json_schema
    from crabsafe.loading.folders import STARTERS, with_parts
    from crabsafe.loading.lookup import bundled_folder
    from crabsafe.output.formats.data import to_json

    if method and from_:
        raise InputError("--method and --from conflict. Give one of them.")
    if (method := method or "average-catch") not in STARTERS:
        raise InputError(f"--method {quote(method)} is not a method. {suggest(method, STARTERS)}")
    path = Path(folder or output or "my-stock")
    spec = work.open(from_ or bundled_folder("examples") / STARTERS[method]).file.as_yaml()
    text = _SCHEMA_LINE + spec.text.removeprefix(_SCHEMA_LINE)
    copy = with_parts(spec)
    copy.files.update({"stock.yaml": text.encode(), _SCHEMA_FILE: to_json(json_schema()).encode()})
    answer = _copied(work, path, copy)
    work.listener.tell(
        f"Wrote {path}. Edit its stock.yaml and data, then run: crabsafe check {path}"
    )
    return answer


@command(Job.GMACS, name="import")
def import_model(
    work: "Workspace",
    folder: Annotated["StockLike", Option(typed_as=str, argument=True)] = ".",
    output: c.Folder = None,
    *,
    into: c.Other = None,
    overwrite: bool = False,
    check: bool = False,
    take: Annotated[str | Sequence[str] | None, Option("KEY", list[str] | None)] = None,
    as_scenario: c.Name = None,
    format: c.Form = None,
    weight_unit: c.WeightUnit = None,
    gmacs_version: c.GmacsVersion = None,
    at: c.At = None,
    **shared: Unpack[c.Warns],
) -> "Answer[Path] | Answer[Taken]":
    """Turn a GMACS model into a stock, or take a newer folder's data into one.

    The values of --at become the start values.

    Args:
        folder: A folder with a gmacs.dat. Default: this one.
        output: The new folder.
        into: Take the data into a stock that was imported before.
        overwrite: In that stock, replace rows that you changed, or its landings.
        check: Show what would change in that stock, and write nothing.
        take: Adopt this setting of the folder too, or 'all' of them. Repeatable.
        as_scenario: Take the folder as this scenario of that stock, or refresh it.

    Examples:
        crabsafe import examples/simulated-gmacs -o my-stock
        crabsafe import newer-folder/ --into my-stock/ --take all
        crabsafe import model-25.1/ --into my-stock/ --as-scenario 25.1
    """
    from crabsafe.loading.folders import folder_files
    from crabsafe.output.imported import imported_folder

    if bool(output) == bool(into):
        raise InputError("Give -o for a new stock, or --into for one that was imported before.")
    if (work.reading.at and into) or (output and (overwrite or check or take or as_scenario)):
        raise InputError(
            "--at goes with -o, and --overwrite with --into, as do --check, --take and "
            "--as-scenario. Omit one."
        )
    if take and as_scenario:
        raise InputError("A scenario takes every setting of its folder. Omit --take.")
    spec = work.open(folder).file
    if not spec.folder:
        raise InputError(f"{spec.path} is a spec already. To copy it, use 'crabsafe init --from'.")
    if not output:
        keys = [key.strip() for each in listed(take) for key in each.split(",")]
        return _import_into(work, spec, into, overwrite, check, keys, as_scenario)
    stock = spec.as_yaml().load()
    work.warn(work.check(stock))
    answer = written(Path(output), imported_folder(stock, folder_files(spec).files))
    answer.presentation.written = not format
    work.listener.tell(f"Wrote {output}. Read its README.md, then run: crabsafe fit {output}")
    return answer


def _import_into(
    work: "Workspace",
    new: "SpecFile",
    into: "StockLike | None",
    overwrite: bool,
    check: bool,
    keys: Sequence[str],
    scenario: str | None,
) -> "Answer[Taken]":
    from crabsafe.analyses.newer_folder import take_data, take_scenario
    from crabsafe.loading.spec_file import SpecFile
    from crabsafe.output.files import update_stock
    from crabsafe.output.tables.updates import taken_view

    spec = SpecFile.open(path := work.open(into).file.path)
    if scenario:
        taken = take_scenario(new, spec, scenario, overwrite)
    else:
        taken = take_data(new, spec, overwrite, keys)
    work.warn(each for each in new.warnings if each.name != "gmacs-pin" and not each.key)
    work.warn(taken.warnings)
    if not check:
        update_stock(path.parent, taken.files)
        stock = SpecFile.open(path).load(scenario)
        work.warn(work.check(stock), stock)
    return answer_of("Import", taken, taken_view, str(path.parent), taken, scenario, check)


@command(Job.GMACS)
def export(
    work: "Workspace",
    stock: c.Stock = None,
    *,
    output: Annotated[PathLike, Option("DIR", Path)],
    gmacs_version: Annotated[str | None, Option("VERSION", group=c.Group.GMACS)] = None,
    include_confidential: bool = False,
    scenario: c.Scenario = None,
    set: c.Set = None,
    overrides: c.Overrides = None,
    data: c.Data = None,
    weight_unit: c.WeightUnit = None,
    format: c.Form = None,
    fit: c.Fit = None,
    at: c.At = None,
    seed: c.Seed = DEFAULT_SEED,
    jobs: c.Jobs = None,
    **shared: Unpack[c.Warns],
) -> "Answer[Export]":
    """Write a model as the files that GMACS runs.

    The pin has the start values, or those of --fit or --at. What GMACS can't express is refused.

    Args:
        output: The new folder.
        gmacs_version: The GMACS that is to run it. Default: the stock's own, or else 2.20.37c.
        include_confidential: Write confidential rows, and mark the folder.

    Examples:
        crabsafe export examples/simulated-gmacs -o for-review
    """
    from crabsafe.analyses.export import export
    from crabsafe.output.files import write_folder
    from crabsafe.output.tables.export import export_view

    found = export(work, work.model(work.load(stock)), gmacs_version, include_confidential)
    write_folder(Path(output), found.files)
    return answer_of("GMACS folder", found, export_view, str(output), found)


@command(Job.STOCK)
def advance(
    work: "Workspace",
    stock: c.Stock = None,
    folder: _NewFolder = None,
    *,
    output: c.Folder = None,
    format: c.Form = None,
    **shared: Unpack[c.Fits],
) -> "Answer[NextSeason]":
    """Write next season's folder, and list the data to add.

    This season's limits go into the history. Ranges of years that end near the last one move on.

    Args:
        folder: The new folder. Default: the stock's name, with the next year.
        output: The same as the folder.

    Examples:
        crabsafe advance aigkc aigkc-2016
    """
    from crabsafe.analyses.next_folder import next_folder
    from crabsafe.output.numbers import working_unit
    from crabsafe.output.tables.stocks import advance_view

    source = work.open(stock).as_yaml()
    result = work.assess(source.load())
    year = result.stock.spec.season.year
    path = Path(folder or output or f"{result.stock.id.removesuffix(f'-{year}')}-{year + 1}")
    following, copy = next_folder(source, result, working_unit)
    _copied(work, path, copy)
    work.noted(result)
    return answer_of("Next season", following, advance_view, result, str(path), following)


def _schema_view() -> "View":
    from crabsafe.inputs.spec.json_schema import json_schema
    from crabsafe.output.blocks import Paragraph, View

    note = Paragraph("The spec's JSON Schema. to_dict() gives it.")
    return View([note], json_schema(), with_warnings=False)


@command(Job.STOCK, idle=["strict", "quiet"])
def schema(
    work: "Workspace", *, output: c.File = None, **shared: Unpack[c.Warns]
) -> "Answer[dict[str, Any]]":
    """The spec's JSON Schema, for completion in editors.

    Args:
        output: Write here, not to stdout.

    Examples:
        crabsafe schema -o stock.schema.json
    """
    from crabsafe.inputs.spec.json_schema import json_schema

    answer = answer_of("JSON Schema", json_schema(), _schema_view)
    answer.presentation.form = Format.json
    if output:
        writer(work).view(Path(output), answer.presentation.view, Format.json)
        answer.presentation.written = True
    return answer
