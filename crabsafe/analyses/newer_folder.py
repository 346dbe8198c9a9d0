"""A newer GMACS folder's data, taken into a stock that was imported before."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from crabsafe.errors import InputError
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
from crabsafe.inputs.spec.scenarios import as_text, holder, lookup, with_confidential
from crabsafe.inputs.tables.ledger import Ledger, meaning
from crabsafe.inputs.tables.updates import Revision, Update, refuse_disputes, update_table
from crabsafe.loading.spec_file import SpecFile
from crabsafe.seasons import parse_season, parse_years

_MODEL = ("tier", "natural_mortality", "ofl", "abc", "projection", "model", "gmacs.version")
_KIND = ("of", "catch", "selected", "season", "sex", "maturity", "shell")
_STARTS = ("start", "start_by_year")
Settings = dict[str, Any]


class Difference(NamedTuple):
    key: str
    stock: str
    folder: str


@dataclass(frozen=True)
class Taken:
    updates: list[Update]
    not_taken: list[Difference]
    files: dict[str, bytes]  # to write, by name


def take_data(new: SpecFile, spec: SpecFile, overwrite: bool) -> Taken:
    """new: made from the folder. overwrite: whether its values replace the author's own."""
    folder = _checked_folder(new, spec)
    files = Files([spec.path.parent])
    ledger, latest = Ledger.read(files, LEDGER), ledger_of(folder)
    settings, of_spec = _with_data_settings(spec, folder, ledger, overwrite)
    settings = with_confidential(settings, folder.settings.get("confidential"))
    theirs, ours = _descriptions(folder.settings), _descriptions(settings)
    same_bins = not any(
        _differences("", *(x["model"]["bins"] for x in (settings, folder.settings)))
    )
    updates = []
    for name, table in made_tables(folder).items():
        by_size = any(header[0].isdigit() for header in table.headers)
        if ours.get(name) == theirs[name] and (same_bins or not by_size):
            updates.append(update_table(files, name, table, ledger.files.get(name, {}), overwrite))
            ledger.files[name] = latest.files[name]
    updates.append(of_spec)
    if not overwrite:
        _refuse_disputes(updates, spec, had_ledger=LEDGER in files.paths)
    ledger.files[SPEC] = latest.files[SPEC]
    written = {each.file: each.content for each in updates if each.content}
    if settings != spec.document.data:
        written[spec.path.name] = rewritten(spec.text, settings, str(spec.path)).encode()
    if _has_every_parameter(settings, folder):
        written[PIN_ORDER] = folder.tables[PIN_ORDER].encode()
    _check_that_it_loads(spec, written)
    not_taken = [
        found
        for key in _MODEL
        for found in _differences(key, lookup(settings, key), lookup(folder.settings, key))
    ]
    return Taken(updates, not_taken, written | {LEDGER: ledger.text().encode()})


def _checked_folder(new: SpecFile, spec: SpecFile) -> Folder:
    assert new.folder
    if spec.folder or not lookup(spec.document.data, "gmacs.pin_order"):
        raise InputError(
            f"{spec.path} is not a stock that 'crabsafe import' made. Name one with --into, or "
            "make one with -o."
        )
    ours, theirs = spec.load().spec.season, parse_season(new.folder.settings["season"])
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
    return new.folder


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


def _check_that_it_loads(spec: SpecFile, written: dict[str, bytes]) -> None:
    text = written[spec.path.name].decode() if spec.path.name in written else spec.text
    with TemporaryDirectory() as folder:
        for name, content in written.items():
            Path(folder, name).write_bytes(content)
        try:
            document = parse_yaml(text, str(spec.path))
            replace(spec, text=text, document=document, data_folder=Path(folder)).load()
        except InputError as error:
            failure = InputError(
                *(x.replace(folder, str(spec.path.parent)) for x in error.problems)
            )
            failure.add_note(
                "The stock would have this error with the new data, so none was taken."
            )
            raise failure from None


def _is_estimated(node: Any) -> bool:
    return isinstance(node, dict) and "start" in node and str(node.get("fixed")).lower() != "true"


def _plain(value: Any) -> Any:
    """The same for every way of writing a number, or a range of years."""
    with suppress(ValueError):
        return parse_years(str(value).removesuffix("-")), str(value).endswith("-")
    return meaning("", str(value))


def _differences(key: str, ours: Any, theirs: Any) -> Iterator[Difference]:
    """Where an estimate starts is no part of the model."""
    if isinstance(ours, dict) and isinstance(theirs, dict):
        ignored = _STARTS if _is_estimated(ours) and _is_estimated(theirs) else ("notes",)
        for name in (name for name in ours | theirs if name not in ignored):
            yield from _differences(f"{key}.{name}", ours.get(name), theirs.get(name))
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        found = [
            x
            for i, pair in enumerate(zip(ours, theirs, strict=True))
            for x in _differences(f"{key}.{i}", *pair)
        ]
        if len(found) > 3 and not isinstance(ours[0], dict):
            found = [Difference(key, as_text(ours, width=60), as_text(theirs, width=60))]
        yield from found
    elif _plain(ours) != _plain(theirs):
        yield Difference(key, as_text(ours, "none", 60), as_text(theirs, "none", 60))
