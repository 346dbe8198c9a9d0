"""A newer GMACS folder's data and settings, taken into a stock that was imported before."""

import csv
import io
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import Any

from crabsafe.analyses.folder_series import (
    Paired,
    refuse_another_stock,
    refuse_lost_series,
    with_the_stocks_names,
)
from crabsafe.analyses.folder_settings import (
    OF_THE_MODEL,
    OURS_ALONE,
    Difference,
    Settings,
    as_changes,
    chosen,
    differences,
    gaps_between,
    put,
    with_taken,
)
from crabsafe.cautions import Caution
from crabsafe.errors import InputError
from crabsafe.gmacs.draft import unique
from crabsafe.gmacs.folder import Folder
from crabsafe.gmacs.ledger import (
    LEDGER,
    PIN_ORDER,
    SPEC,
    data_settings,
    ledger_of,
    made_tables,
    settings_digest,
)
from crabsafe.gmacs.pins import UNUSED
from crabsafe.inputs.files import Files
from crabsafe.inputs.spec.document import parse_yaml
from crabsafe.inputs.spec.editing import rewritten
from crabsafe.inputs.spec.scenarios import (
    BASE,
    as_text,
    holder,
    lookup,
    with_confidential,
    with_scenario,
)
from crabsafe.inputs.tables.ledger import Ledger, MadeTable, is_rounding
from crabsafe.inputs.tables.updates import Revision, Update, refuse_disputes, update_table
from crabsafe.loading.spec_file import SpecFile
from crabsafe.seasons import parse_season
from crabsafe.stock import AnyStock

_KIND = ("of", "catch", "selected", "season", "sex", "maturity", "shell")
_IMPORTED = "imported"  # in the ledger, of a scenario that a folder made


@dataclass(frozen=True)
class Taken:
    updates: list[Update]
    not_taken: list[Difference]
    files: dict[str, bytes]  # to write, by name
    taken: list[Difference] = field(default_factory=list)  # settings; or all that a scenario has
    rounded: int = 0  # values that follow the folder's, and differed only by rounding
    confidential: tuple[int, ...] = ()
    warnings: list[Caution] = field(default_factory=list)


def take_data(new: SpecFile, spec: SpecFile, overwrite: bool, keys: Sequence[str] = ()) -> Taken:
    """new: made from the folder. overwrite: whether its values replace the author's own.

    keys: of the settings to take too.
    """
    new, paired = _checked_folder(new, spec, overwrite)
    folder = new.folder
    assert folder
    files, theirs = Files([spec.path.parent]), new.document.data
    ledger, latest = Ledger.read(files, LEDGER), ledger_of(folder)
    settings, of_spec = _with_data_settings(spec, folder, ledger, overwrite)
    settings = with_confidential(settings, theirs.get("confidential"))
    gaps = chosen(gaps_between(settings, theirs), keys, settings, theirs)
    settings = with_taken(settings, theirs, gaps)
    refuse_lost_series(paired, settings["model"]["data"])
    updates = []
    for name, table in _tables_that_fit(folder, settings).items():
        updates.append(update_table(files, name, table, ledger.files.get(name, {}), overwrite))
        ledger.files[name] = latest.files[name]
    updates.append(of_spec)
    if not overwrite:
        _refuse_disputes(updates, spec, had_ledger=LEDGER in files.paths)
    ledger.files[SPEC] = ledger.files.get(SPEC, {}) | latest.files[SPEC]
    written = _to_write(spec, settings, updates, ledger)
    if _has_every_parameter(settings, folder):
        written[PIN_ORDER] = folder.tables[PIN_ORDER].encode()
    return Taken(
        updates,
        not_taken=differences(settings, theirs),
        files=written,
        taken=[gap.shown for gap in gaps if not gap.is_rounding],
        rounded=_drop_rounding(updates),
        confidential=_loaded(spec, written).spec.confidential,
        warnings=list(_broken_scenarios(spec, written)) if gaps else [],
    )


def take_scenario(new: SpecFile, spec: SpecFile, name: str, overwrite: bool) -> Taken:
    """The folder as a scenario, with only what differs. The stock's own model stays as it is."""
    new, _ = _checked_folder(new, spec, overwrite)
    folder = new.folder
    assert folder
    files, base, theirs = Files([spec.path.parent]), spec.document.data, new.document.data
    ledger, entry = Ledger.read(files, LEDGER), f"scenarios.{name}"
    old = spec.scenarios.get(name, {})
    if name == BASE or (old and entry not in ledger.files.get(SPEC, {}) and not overwrite):
        fix = "" if name == BASE else " Or give --overwrite, to replace its model."
        raise InputError(f"{spec.path} has a '{name}' of its own. Choose another name.{fix}")
    gaps = [gap for gap in gaps_between(base, theirs) if not gap.is_rounding]
    wanted, updates = with_taken(base, theirs, gaps), []
    shared = _tables_that_fit(folder, base)
    for file, table in made_tables(folder).items():
        if file in shared and _holds(files, file, table):
            continue
        own = f"{unique(name, ())}_{PurePath(file).name}"
        updates.append(update_table(files, own, table, ledger.files.get(own, {}), overwrite))
        ledger.record(own, table)
        wanted = _with_file(wanted, file, own)
    if not overwrite:
        refuse_disputes(updates, "the folder has")
    scenario = {key: x for key, x in old.items() if key not in OF_THE_MODEL}
    scenario |= as_changes(
        *({key: each.get(key) for key in OF_THE_MODEL} for each in (base, wanted))
    )
    for key in (key for key in OURS_ALONE if lookup(old, key) and key != "gmacs.note"):
        put(scenario, tuple(key.split(".")), lookup(old, key))
    settings = with_confidential(base, theirs.get("confidential"))
    settings = settings | {"scenarios": (base.get("scenarios") or {}) | {name: scenario}}
    ledger.files.setdefault(SPEC, {})[entry] = _IMPORTED
    written = _to_write(spec, settings, updates, ledger)
    # A scenario that is there already is told what changes in it.
    changes = differences(with_scenario(base, old), with_scenario(base, scenario))
    return Taken(
        updates,
        not_taken=[],
        files=written,
        taken=[each for each in changes if not each.key.endswith(".file")],
        rounded=_drop_rounding(updates),
        confidential=_loaded(spec, written, name).spec.confidential,
    )


def _tables_that_fit(folder: Folder, settings: Settings) -> dict[str, MadeTable]:
    """Those that these settings read as what they are."""
    theirs, ours = _descriptions(folder.settings), _descriptions(settings)
    same_bins = not any(
        x.key.startswith("model.bins") for x in differences(settings, folder.settings)
    )
    return {
        name: table
        for name, table in made_tables(folder).items()
        if ours.get(name) == theirs[name]
        if same_bins or not any(header[0].isdigit() for header in table.headers)
    }


def _holds(files: Files, name: str, table: MadeTable) -> bool:
    update = update_table(files, name, table, written={}, overwrite=True)
    _drop_rounding([update])
    return not (update.added or update.revised or update.removed)


def _with_file(node: Any, old: str, new: str) -> Any:
    if isinstance(node, list):
        return [_with_file(each, old, new) for each in node]
    if not isinstance(node, dict):
        return node
    return {k: new if (k, x) == ("file", old) else _with_file(x, old, new) for k, x in node.items()}


def _drop_rounding(updates: Sequence[Update]) -> int:
    """Such values are written, but are no revision. Gives how many there are."""
    count = sum(len(update.revised) for update in updates)
    for update in updates:
        update.revised = [x for x in update.revised if not is_rounding(x.old, x.new)]
    return count - sum(len(update.revised) for update in updates)


def _to_write(
    spec: SpecFile, settings: Settings, updates: Sequence[Update], ledger: Ledger
) -> dict[str, bytes]:
    written = {each.file: each.content for each in updates if each.content}
    if settings != spec.document.data:
        written[spec.path.name] = rewritten(spec.text, settings, str(spec.path)).encode()
    return written | {LEDGER: ledger.text().encode()}


def _checked_folder(new: SpecFile, spec: SpecFile, overwrite: bool) -> tuple[SpecFile, Paired]:
    """With the stock's names for its series."""
    assert new.folder
    if spec.folder or not lookup(spec.document.data, "gmacs.pin_order"):
        raise InputError(
            f"{spec.path} is not a stock that 'crabsafe import' made. Name one with --into, or "
            "make one with -o."
        )
    stock = spec.load().as_model
    ours, theirs = stock.spec.season, parse_season(new.folder.settings["season"])
    if ours.year < theirs.year:
        raise InputError(
            f"{new.path} is for {theirs}, and {spec.path} for {ours}. Run 'crabsafe advance' "
            "first, so that the past season's limits are recorded, and import into its folder."
        )
    if ours.year > theirs.year:
        raise InputError(
            f"{new.path} is for {theirs}, and so is older than {spec.path}, which is for {ours}. "
            "Name that season's folder."
        )
    new, paired = with_the_stocks_names(new, stock)
    if not overwrite:
        refuse_another_stock(new, stock, paired)
    return new, paired


def _with_data_settings(
    spec: SpecFile, folder: Folder, ledger: Ledger, overwrite: bool
) -> tuple[Settings, Update]:
    """Some of a .dat is in the spec itself, as a handling mortality is until it first changes."""
    settings, update = deepcopy(spec.document.data), Update(spec.path.name)
    for key, keys in data_settings(folder.settings):
        ours, theirs, name = lookup(settings, key), lookup(folder.settings, key), f"{key}.{keys[0]}"
        if not isinstance(ours, dict):
            continue
        have, want = settings_digest(ours, keys), settings_digest(theirs, keys)
        last = ledger.files.get(SPEC, {}).get(name)
        if want in (have, last):
            continue
        if have != last:
            update.disputed.append(name)
            update.places[name] = str(spec.path)
        for each in keys if have == last or overwrite else ():
            if (old := ours.pop(each, None)) != (value := theirs.get(each)):
                update.revised.append(Revision(key, each, as_text(old, ""), as_text(value, "")))
            if value is not None:
                ours[each] = value
    return settings, update


def _descriptions(node: Any, parent: Any = None, key: str = "") -> dict[str, Any]:
    """By file: what its rows are of, and in what unit. A file's name alone could mislead."""
    found: dict[str, Any] = {}
    if isinstance(node, dict) and "file" in node:
        kind = [parent.get(name) for name in _KIND] if key.startswith("model.data.") else key
        return {node["file"]: (kind, node.get("unit"), parent.get("unit"))}
    if isinstance(node, dict | list):
        for name, child in node.items() if isinstance(node, dict) else enumerate(node):
            if name != "scenarios":
                found = _descriptions(child, node, f"{key}.{name}".lstrip(".")) | found
    return found


def _refuse_disputes(updates: list[Update], spec: SpecFile, had_ledger: bool) -> None:
    disputed = [update for update in updates if update.disputed]
    if disputed and not had_ledger:
        rows = sum(len(update.disputed) for update in disputed)
        raise InputError(
            f"{spec.path.parent} has no {LEDGER}, so your own changes can't be told from the "
            f"folder's revisions. They differ in {rows} past rows of "
            f"{', '.join(update.file for update in disputed)}, and nothing was written. If you "
            "changed none of those, give --overwrite, which lists each old value."
        )
    refuse_disputes(updates, "the folder has")


def _has_every_parameter(settings: Settings, folder: Folder) -> bool:
    """If so, the folder's .par files can be used with the stock."""
    for row in csv.DictReader(io.StringIO(folder.tables[PIN_ORDER])):
        try:
            if row["parameter"] != UNUSED:
                holder(settings, row["parameter"])
        except KeyError:
            return False
    return lookup(settings, "gmacs.pin_order.file") == PIN_ORDER


def _loaded(spec: SpecFile, written: dict[str, bytes], scenario: str | None = None) -> AnyStock:
    """The stock as it would be, with these files written."""
    text = written[spec.path.name].decode() if spec.path.name in written else spec.text
    with TemporaryDirectory() as folder:
        for name, content in written.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        try:
            document = parse_yaml(text, str(spec.path))
            other = replace(spec, text=text, document=document, data_folder=Path(folder))
            return other.load(scenario)
        except InputError as error:
            failure = InputError(
                *(x.replace(folder, str(spec.path.parent)) for x in error.problems)
            )
            failure.add_note(
                "The stock would have this error with the new data, so none was taken."
            )
            raise failure from None


def _broken_scenarios(spec: SpecFile, written: dict[str, bytes]) -> Iterator[Caution]:
    for name in spec.scenarios:
        try:
            _loaded(spec, written, name)
        except InputError as error:
            finding = f"with the settings that are taken, this has an error. {error.problems[0]}"
            yield Caution("unused-setting", finding, f"scenarios.{name}")
