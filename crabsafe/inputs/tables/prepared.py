"""What a file of `prepare` was made with: its settings, and the units that it is written in."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from posixpath import normpath
from typing import Any

from crabsafe.cautions import Caution, digest_of
from crabsafe.errors import InputError
from crabsafe.inputs.files import Files, exists
from crabsafe.inputs.spec.scenarios import lookup, with_scenario
from crabsafe.inputs.spec.schema.base import Source
from crabsafe.inputs.tables.columns import label
from crabsafe.inputs.tables.ledger import STAMP, meaning, settings_in
from crabsafe.inputs.tables.table import YEAR_NAMES, Wanted, read_table, simplify
from crabsafe.seasons import span
from crabsafe.units import Unit, find_unit

_NOT_SETTINGS = ("file", "sheet")  # next year's records may have other names
_EMPTY: tuple[object, ...] = (None, "", [], {})


def same_file(one: object, other: object) -> bool:
    """As Windows would judge it."""
    first, second = (normpath(str(name).replace("\\", "/")).casefold() for name in (one, other))
    return first == second


@dataclass(frozen=True)
class Recipe:
    """settings: the spec with its scenario and overrides. base: the spec as it is written."""

    settings: Mapping[str, Any]
    base: dict[str, Any]

    def entry(self, file: str) -> dict[str, Any] | None:
        """The item of `prepare.write` that makes this file."""
        written = lookup(self.settings, "prepare.write")
        items = written if isinstance(written, list) else []
        return next((x for x in items if same_file(lookup(x, "file"), file)), None)

    def readers(self, file: str) -> dict[str, set[Unit]]:
        """The units that each column is read in: by this scenario, else by the first that does."""
        scenarios = map(_mapping, _mapping(self.base.get("scenarios")).values())
        found: dict[str, set[Unit]] = {}
        for spec in (self.settings, self.base, *(with_scenario(self.base, x) for x in scenarios)):
            stock = {key: x for key, x in spec.items() if key not in ("prepare", "scenarios")}
            own: dict[str, set[Unit]] = {}
            for column, unit in _series_of(stock, file):
                own.setdefault(column, set()).add(unit)
            found = own | found
        return found

    def digest(self, file: str) -> str:
        """Of all that decides its rows, apart from the records."""
        entry = self.entry(file) or {}
        step, _, table = str(entry.get("from")).partition(".")
        settings = _mapping(lookup(self.settings, f"prepare.{step}"))
        lengths = lookup(settings, table) if table.startswith("lengths.") else None
        settings["lengths"] = lengths
        # A category that this file leaves out has no bearing on it.
        named = lookup(entry, "where.category") or lookup(lengths, "categories")
        if isinstance(named, str | list) and isinstance(settings.get("categories"), dict):
            used = set(map(label, map(str, named if isinstance(named, list) else [named])))
            categories = settings["categories"].items()
            settings["categories"] = {name: x for name, x in categories if label(name) in used}
        units = {
            column: sorted(x.name for x in each) for column, each in self.readers(file).items()
        }
        return digest_of(*map(_meaning, (entry, settings, units)))[1:]

    def usual(self, file: str) -> str:
        """The digest with no scenario, which is taken for a row that records none."""
        own = Recipe(self.base, self.base)
        return (own if own.entry(file) else self).digest(file)


def _mapping(node: Any) -> dict[str, Any]:
    """The parts of a spec that this run does not use have not been checked."""
    return dict(node) if isinstance(node, dict) else {}


def _series_of(node: Any, file: str) -> Iterator[tuple[str, Unit]]:
    """A column is known as the reader knows it, whatever its capitals and marks."""
    if isinstance(node, dict) and "column" in node and same_file(node.get("file"), file):
        if (unit := find_unit(str(node.get("unit")))) and unit.kind != "index":
            yield simplify(str(node["column"])), unit
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _series_of(child, file)


def _meaning(node: Any) -> Any:
    """The same for every order of the keys, and every way of writing a number."""
    if isinstance(node, dict):
        given = {key: x for key, x in node.items() if x not in _EMPTY}
        return sorted((key, _meaning(x)) for key, x in given.items() if key not in _NOT_SETTINGS)
    if isinstance(node, list):
        return _meaning(node[0]) if len(node) == 1 else list(map(_meaning, node))
    if isinstance(node, bool):  # from Python; a spec's values are all text
        return str(node).lower()
    return meaning("", str(node))


def made_otherwise(files: Files, recipe: Recipe) -> Iterator[Caution]:
    """The prepared files that were read, whose rows are not what these settings would give."""
    wanted = {"year": Wanted(YEAR_NAMES, "year_column"), STAMP: Wanted([STAMP], "file")}
    for name in [name for name in files.paths if recipe.entry(name)]:
        yield from hidden_copy(files, name)
        with suppress(InputError):  # with no stamps, all its rows are the author's
            table = read_table(replace(files, warnings=[]), Source(file=name), wanted)
            stamps = zip(table.years("year"), table.cells[STAMP], strict=True)
            now, usual = recipe.digest(name), recipe.usual(name)
            if years := [y for y, x in stamps if x.strip() and (settings_in(x) or usual) != now]:
                finding = (
                    f"the rows of {span(years)} were prepared with other settings, or in another "
                    "unit, than those of this run."
                )
                advice = (
                    "Run 'crabsafe prepare' with this run's scenario. To keep both, give a "
                    "scenario that changes 'prepare' files of its own."
                )
                yield Caution(
                    "other-settings", finding, where=table.name, years=years, advice=advice
                )


def hidden_copy(files: Files, name: str) -> Iterator[Caution]:
    """`prepare` writes beside the spec, and --data is searched first."""
    paths = files.candidates(name)
    first, written = paths[0], paths[-1]
    if exists(first) and exists(written) and not first.samefile(written):
        finding = f"this copy is the one that is read, and not {written}, which 'prepare' writes."
        yield Caution("other-settings", finding, where=first, advice="Remove it.")
