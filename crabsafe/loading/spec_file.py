"""From a spec file to a `Stock`."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, Problems, SpecError, quote, suggest
from crabsafe.inputs.files import Files, absolute, decode, exists, file_in
from crabsafe.inputs.spec.document import Document, dump_yaml, parse_yaml
from crabsafe.inputs.spec.scenarios import BASE, flatten, lookup, override, with_scenario
from crabsafe.inputs.spec.schema import base
from crabsafe.inputs.spec.schema.survey_biomass import Index
from crabsafe.inputs.spec.validation import SUM_OF_PARTS, B, Origin, validate, validate_stock
from crabsafe.inputs.tables.crab_size import model_warnings
from crabsafe.inputs.tables.lengths import read_lengths
from crabsafe.inputs.tables.model_tables import RECORDS, read_grid, read_model_records
from crabsafe.inputs.tables.prepared import Recipe, made_otherwise
from crabsafe.inputs.tables.yearly import read_series
from crabsafe.loading.confidential import settle
from crabsafe.loading.lookup import START, is_gmacs, stock_id
from crabsafe.loading.slips.blocks import dropped_changes, unused_blocks
from crabsafe.loading.slips.carried import carried_over
from crabsafe.loading.slips.due import due_warnings, running_series
from crabsafe.loading.slips.imported import fallback_mortality, folder_warnings, kept_warnings
from crabsafe.loading.slips.series import (
    calendar_by_mistake,
    discounted_twice,
    impossible_mortality,
    read_twice,
)
from crabsafe.loading.slips.unused import unused_data
from crabsafe.scratch import mend_stopped_runs
from crabsafe.screen.findings import outliers
from crabsafe.seasons import parse_season
from crabsafe.series import Data, Records, Role
from crabsafe.stock import AnyStock, Provenance, Stock
from crabsafe.units import Unit, find_unit
from crabsafe.words import in_a_list

if TYPE_CHECKING:
    from crabsafe.gmacs.draft import Names
    from crabsafe.gmacs.folder import Folder
    from crabsafe.loading.parts import OpenPart

_LATER_BLOCKS = ("projection", "harvest_strategy", "report")
# For a spec too faulty to say for itself.
_USUALLY_HELD = {
    "catch": base.Held(Role.CATCH),
    "survey": base.Held(Role.INDEX, cvs=True),
    "model": base.Held(Role.CATCH, cvs=True),
}


class ForParts(NamedTuple):
    """A command's options for GMACS's files, which a stock of several areas passes on."""

    weight_unit: str | None = None
    gmacs_version: str | None = None
    at: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class SpecFile:
    """A parsed spec, from which any scenario can be loaded."""

    path: Path
    text: str
    sha256: str
    document: Document
    data_folder: Path | None = None
    warnings: tuple[Caution, ...] = ()
    folder: "Folder | None" = None  # the GMACS model that it was made from
    at: str | None = None  # the file whose parameters it has taken
    hashes: dict[str, str] = field(default_factory=dict)  # of that file
    stated_objective: float | None = None  # by that file
    seen: dict[str, str | None] = field(default_factory=dict)  # as in `Files`
    for_parts: ForParts = field(default_factory=ForParts)
    opened: dict[Any, "SpecFile"] = field(default_factory=dict)  # its parts', each read once

    @classmethod
    def open(
        cls,
        path: Path,
        data_folder: Path | None = None,
        weight_unit: str | None = None,
        gmacs_version: str | None = None,
    ) -> "SpecFile":
        """weight_unit, gmacs_version: of a GMACS model, where its files leave them in doubt."""
        if data_folder and not data_folder.is_dir():
            raise InputError(f"--data {data_folder} is not a folder. Check the path.")
        unfinished = mend_stopped_runs(path.parent)
        if is_gmacs(path):
            from crabsafe.gmacs.folder import read_folder

            folder = read_folder(path, _weight_unit(weight_unit), gmacs_version)
            return cls._of_folder(path, folder, data_folder)
        files = Files([path.parent], warnings=unfinished)
        text = decode(files.read(path.name, limits.TEXT_FILE_BYTES)[1], path, files.warnings)
        document = parse_yaml(text, str(path))
        if not isinstance(document.data, dict):
            raise InputError(
                f"{path} is not a spec, which is YAML with lines such as 'name: ...'. "
                "Start one with 'crabsafe init'."
            )
        return cls(
            path=path,
            text=text,
            sha256=files.hashes[path.name],
            document=document,
            data_folder=data_folder,
            warnings=tuple(files.warnings),
            seen=files.seen,
            for_parts=ForParts(weight_unit, gmacs_version),
        )

    @classmethod
    def _of_folder(cls, path: Path, folder: "Folder", data_folder: Path | None) -> "SpecFile":
        spec = cls(
            path=path,
            text="",
            sha256=folder.files.hashes[path.name],
            document=Document(str(path), folder.settings, places=folder.places),
            data_folder=data_folder,
            warnings=tuple(folder.files.warnings),
            folder=folder,
            seen=dict(folder.files.seen),
        )
        return spec._with_stray_pin()

    def renamed(self, names: "Names") -> "SpecFile":
        """The same GMACS model, with these names for its gears, series and files."""
        from crabsafe.gmacs.folder import read_folder

        assert self.folder
        folder = read_folder(self.path, self.folder.weight, self.folder.version, names)
        return replace(self._of_folder(self.path, folder, self.data_folder), warnings=self.warnings)

    @classmethod
    def blank(cls, data_folder: Path | None) -> "SpecFile":
        """For a command whose settings all come from its options."""
        return cls(Path("options"), "", "", Document("the options", {}), data_folder)

    def anchored(self) -> "SpecFile":
        """The same spec, whatever the working folder becomes."""
        folder = self.folder and replace(self.folder, files=self.folder.files.anchored())
        data_folder = self.data_folder and self.data_folder.resolve()
        path = absolute(self.path)
        return replace(self, path=path, data_folder=data_folder, folder=folder, opened={})

    @property
    def has_parts(self) -> bool:
        return self.document.data.get("method") == SUM_OF_PARTS

    def parts(self, scenario: str | None, overrides: Mapping[str, Any]) -> "dict[str, OpenPart]":
        """Of a stock of several areas. Any other has none."""
        if (settings := self.settings(scenario, overrides)).get("method") != SUM_OF_PARTS:
            return {}
        from crabsafe.loading.parts import open_parts

        return open_parts(self, settings, Origin(self.document, scenario, overrides))

    def name_a_part(self, scenario: str | None, overrides: Mapping[str, Any]) -> str:
        """The end of a message, for a command that takes one part at a time."""
        paths = [
            ":".join(filter(None, [str(part.file.path), part.scenario]))
            for part in self.parts(scenario, overrides).values()
        ]
        return f"Name a part: {in_a_list(paths, 'or')}." if paths else ""

    def files(
        self,
        scenario: str | None = None,
        overrides: Mapping[str, Any] = {},
        read_next: Collection[str] = (),
    ) -> Files:
        """With the confidential seasons settled, but for the marks in the files of `read_next`."""
        files, origin = self._files(), Origin(self.document, scenario, overrides)
        settings = self.settings(scenario, overrides)
        with suppress(ValueError):
            files.crab_years = not parse_season(str(settings.get("season"))).calendar
        settle(files, settings, origin, read_next)
        return files

    def candidates(self, name: str) -> list[Path]:
        return self._files().candidates(name)

    def _files(self) -> Files:
        folders = [folder for folder in (self.data_folder, self.path.parent) if folder]
        hashes = {self.path.name: self.sha256} if self.sha256 else {}
        hashes |= self.folder.files.hashes if self.folder else {}
        hashes |= self.hashes
        made, origins = (self.folder.tables, self.folder.origins) if self.folder else ({}, {})
        files = Files(folders, hashes, warnings=list(self.warnings), made=made, origins=origins)
        files.seen |= self.seen
        if isinstance(written := lookup(self.document.data, "prepare.write"), list):
            files.to_prepare = [lookup(each, "file") for each in written]
        return files

    def pin_order(self) -> Records:
        if self.has_parts:
            raise InputError(
                f"{self.path} has no parameters of its own. {self.name_a_part(None, {})}"
            )
        if lookup(self.document.data, "gmacs.pin_order") is None:
            raise InputError(
                f"{self.path} did not come from GMACS, so a .par or .pin file says nothing of it. "
                "Use 'crabsafe fit --save' and --fit instead."
            )
        source = self.block("gmacs.pin_order", base.Source, None, {})
        return read_model_records(self._files(), source, "gmacs.pin_order")

    def with_values(
        self, values: Sequence[float], source: str, order: Records | None = None
    ) -> "SpecFile":
        """With GMACS's parameters, in its order, in place of the spec's own."""
        from crabsafe.gmacs.pins import with_pin

        settings = with_pin(self.document.data, order or self.pin_order(), values, source)
        # A folder's only scenarios are its Tier 4 fallbacks, which take the same M.
        m = settings["natural_mortality"]
        for scenario in settings.get("scenarios", {}).values() if self.folder else ():
            scenario["natural_mortality"] = m["start"] if isinstance(m, dict) else m
        return replace(self, document=replace(self.document, data=settings), at=source)

    def with_pin(self, path: Path) -> "SpecFile":
        """path: of a .par or .pin file, which may be relative to the spec's folder."""
        from crabsafe.gmacs.pins import read_pin

        if self.has_parts:  # each has its own file of that name
            return replace(self, for_parts=self.for_parts._replace(at=str(path)), opened={})
        path = self.find_pin(path)
        if str(path) == START and not exists(path):
            return replace(self, at="the spec's start values")
        pin = read_pin(path, self.pin_order())
        spec = self.with_values(pin.values, str(path), pin.order)
        return replace(
            spec,
            hashes={path.name: pin.sha256},
            stated_objective=pin.stated_objective,
            seen=self.seen | {str(absolute(path)): pin.sha256},
        )

    def _with_stray_pin(self) -> "SpecFile":
        if not (path := file_in(self.path.parent, "gmacs.pin")):
            return self
        from crabsafe.gmacs.pins import stray_pin_warning

        try:
            spec, problem = replace(self.with_pin(path), at=None, stated_objective=None), None
        except InputError as error:
            spec, problem = self, error
        return replace(spec, warnings=(*self.warnings, stray_pin_warning(path, problem)))

    def _gmacs_estimates(self) -> dict[tuple[str, str], float]:
        if self.at or not (self.folder and (path := file_in(self.path.parent, "gmacs.par"))):
            return {}
        from crabsafe.gmacs.pins import estimates_in

        return estimates_in(path, self.pin_order())

    def as_yaml(self) -> "SpecFile":
        """With a text, even if it was made from a GMACS model."""
        if not self.folder:
            return self
        settings = self.document.data
        if self.warnings:
            link = settings["gmacs"] | {"warnings": kept_warnings(self.warnings)}
            settings = settings | {"gmacs": link}
        return replace(
            self, text=dump_yaml(settings), document=replace(self.document, data=settings)
        )

    def find_pin(self, path: Path) -> Path:
        return path if exists(path) else file_in(self.path.parent, str(path)) or path

    @property
    def scenarios(self) -> dict[str, dict[str, Any]]:
        found = self.document.data.get("scenarios") or {}
        if not isinstance(found, dict) or not all(
            isinstance(s or {}, dict) for s in found.values()
        ):
            raise InputError(
                f"{Origin(self.document).place('scenarios')}: each scenario is a name with the "
                "keys that it changes, as in 'low: {abc: {buffer: 0.1}}'."
            )
        if BASE in found:
            raise InputError(
                f"{Origin(self.document).place(f'scenarios.{BASE}')}: '{BASE}' means the spec "
                "without a scenario. Rename this one."
            )
        return {name: changes or {} for name, changes in found.items()}

    def file_names(self, overrides: Mapping[str, Any] = {}) -> list[str]:
        """Every data file that the spec names, in any scenario or override."""
        return list(dict.fromkeys(_file_names({"spec": self.document.data, **overrides})))

    def settings(self, scenario: str | None, overrides: Mapping[str, Any]) -> dict[str, Any]:
        data = self.document.data
        if self.has_parts and isinstance(parts := data.get("parts"), dict):
            # So that a scenario or --set can add to a part that is only a path.
            spelled_out = {k: {"stock": x} if isinstance(x, str) else x for k, x in parts.items()}
            data = data | {"parts": spelled_out}
        if scenario not in (None, BASE):
            if scenario not in self.scenarios:
                raise InputError(
                    f"{self.path} has no scenario {quote(scenario)}. "
                    f"{suggest(str(scenario), [BASE, *self.scenarios])}"
                )
            data = with_scenario(data, self.scenarios[str(scenario)])
        for key, value in overrides.items():
            data = override(data, key, value)
        return data

    def block(
        self, key: str, kind: type[B], scenario: str | None, overrides: Mapping[str, Any]
    ) -> B:
        """One block, whatever else the file holds."""
        data = lookup(self.settings(scenario, overrides), key)
        if data is None:
            fix = self.name_a_part(scenario, overrides) or "Add one, or name another spec."
            raise InputError(f"{self.path} has no '{key}' block. {fix}")
        return validate(kind, data, Origin(self.document, scenario, overrides), key)

    def accepted_warnings(
        self, scenario: str | None, overrides: Mapping[str, Any]
    ) -> list[base.AcceptedWarning]:
        """For a command that reads one block, and not a whole stock."""
        entries = self.settings(scenario, overrides).get("accepted_warnings") or ()
        return [
            self.block(f"accepted_warnings.{i}", base.AcceptedWarning, scenario, overrides)
            for i in range(len(entries))
        ]

    def load(
        self, scenario: str | None = None, overrides: Mapping[str, Any] = {}, kind: Any = None
    ) -> AnyStock:
        """kind: of a spec that has no method."""
        scenario = None if scenario == BASE else scenario
        settings = self.settings(scenario, overrides)
        origin = Origin(self.document, scenario, overrides)
        if not (opened := self.parts(scenario, overrides)):
            return self._stock(settings, origin, kind)
        from crabsafe.loading import parts

        loaded = parts.load_parts(opened)
        whole = self._stock(parts.with_season_and_tier(settings, loaded, origin), origin, kind)
        return parts.with_parts(whole, loaded)

    def _stock(self, settings: dict[str, Any], origin: Origin, kind: Any) -> AnyStock:
        scenario, overrides = origin.scenario, origin.overrides
        spec = validate(kind, settings, origin, "") if kind else validate_stock(settings, origin)
        blocks = dict(base.walk(spec))
        read = (x for key, x in blocks.items() if not key.startswith("prepare."))
        names = {block.file for block in read if isinstance(block, base.Source)}
        files = self.files(scenario, overrides, read_next=names)
        data = _read_blocks(
            blocks, partial(base.held_at, blocks), spec.season.calendar, files, origin
        )
        files.warnings += made_otherwise(files, Recipe(settings, self.document.data))
        if files.confidential:
            spec = spec.model_copy(update={"confidential": tuple(sorted(files.confidential))})
        stock = Stock(
            id=stock_id(self.path),
            scenario=scenario,
            spec=spec,
            settings=settings,
            data=data,
            provenance=Provenance(str(self.path), dict(overrides), files.hashes),
            read_from=files.seen,
            place=origin.place,
            at=self.at if "model" in settings else None,
            gmacs_estimates=self._gmacs_estimates(),
            stated_objective=self.stated_objective,
            running=[] if kind else running_series(spec, data, made=bool(self.folder)),
        )
        try:
            found = stock.review(files.warnings + ([] if kind else self._slips(stock)))
        except SpecError as error:
            raise InputError(f"{origin.place(error.key)}: {error.message}") from None
        later = [each for each in found if each.key.split(".")[0] in _LATER_BLOCKS]
        return replace(stock, warnings=[x for x in found if x not in later], later_warnings=later)

    def overrides_for(self, scenario: str | None, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """Those that it can take. One of another method lacks some of the stock's keys."""
        own = self.scenarios.get(scenario or "", {}).get("method")
        if own in (None, self.document.data.get("method")):
            return dict(overrides)

        def valid(given: Mapping[str, Any]) -> bool:
            with suppress(InputError):
                return bool(validate_stock(self.settings(scenario, given), Origin(self.document)))
            return False

        if not overrides or valid(overrides):
            return dict(overrides)
        return {key: value for key, value in overrides.items() if valid({key: value})}

    def check_series(
        self, scenario: str | None, overrides: Mapping[str, Any], faulty: Sequence[str]
    ) -> None:
        """Read each series that is sound in itself, though the spec has these faulty keys."""

        settings = self.settings(scenario, overrides)
        blocks, calendar = {}, False
        with suppress(ValueError):
            calendar = parse_season(str(settings.get("season"))).calendar
        for name in flatten({x: settings.get(x) for x in _USUALLY_HELD}):
            key, _, last = name.rpartition(".")
            if last == "column" and not any(f"{x}.".startswith(f"{key}.") for x in faulty):
                given = {k: x for k, x in lookup(settings, key).items() if k in Index.model_fields}
                with suppress(ValueError):
                    blocks[key] = Index.model_validate(given)
        held = {key: _USUALLY_HELD[key.partition(".")[0]] for key in blocks}
        origin = Origin(self.document, scenario, overrides)
        _read_blocks(blocks, held.__getitem__, calendar, self._files(), origin)

    def _slips(self, stock: AnyStock) -> list[Caution]:
        """What reads without an error, and is likely not what the author meant."""
        spec, data, latest = stock.spec, stock.data, stock.spec.season.year
        with suppress(ValueError):
            latest = parse_season(str(self.document.data.get("season"))).year
        latest += self.folder.peeled if self.folder else 0
        found = [
            *outliers(stock),
            *discounted_twice(spec),
            *read_twice(stock),
            *calendar_by_mistake(stock),
            *impossible_mortality(spec),
            *unused_data(spec, data, latest, made=bool(self.folder)),
            *due_warnings(spec, data, stock.running),
            *carried_over(spec, stock.settings),
        ]
        if "model" in stock.settings:
            found += unused_blocks(spec)
            found += () if self.folder else model_warnings(stock.as_model.spec.model, data)
            found += dropped_changes(self.document.data, self.settings(stock.scenario, {}))
            found += () if self.folder else folder_warnings(spec, stock.place)
        elif not (self.folder and self.at):
            found += fallback_mortality(self.document.data, spec)
        return found


def _weight_unit(text: str | None) -> Unit | None:
    if text and not ((unit := find_unit(text)) and unit.kind == "weight"):
        raise InputError(
            f"--weight-unit {quote(text)} is not a unit of weight. Use lb, thousand_lb, "
            "million_lb, kg, t or kt."
        )
    return find_unit(text) if text else None


def _file_names(data: Any) -> Iterator[str]:
    for key, value in flatten(data).items():
        if re.search(r"(^|\.)parts\.[^.]+\.set\.", key):  # those are in the part's own folder
            continue
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                yield from _file_names(item) if item else ()
            elif key.split(".")[-1] in ("file", "files") and isinstance(item, str):
                yield item


def _read_blocks(
    blocks: Mapping[str, Any],
    held: Callable[[str], base.Held],
    calendar: bool,
    files: Files,
    origin: Origin,
) -> dict[str, Data]:
    data: dict[str, Data] = {}
    problems = Problems()
    files.crab_years = not calendar
    for block in blocks.values():
        if isinstance(block, base.SeriesSpec):
            files.number_columns.setdefault(block.file, []).extend(block.number_columns)
    for key, block in blocks.items():
        try:
            if isinstance(block, base.SeriesSpec):
                data[key] = read_series(files, block, held(key).cvs, held(key).role)
            elif isinstance(block, base.LengthsSpec):
                data[key] = read_lengths(files, block, cast(Any, blocks.get("model.bins")))
            elif isinstance(block, base.GridSpec):
                data[key] = read_grid(files, block, held(key).signed)
            elif key in RECORDS:
                data[key] = read_model_records(files, cast(Any, block), key)
            elif key == "survey.area_swept":
                from crabsafe.inputs.records.hauls import read_hauls

                data[key] = read_hauls(files, cast(Any, block))
        except InputError as error:
            if key.startswith("report.series."):  # no limit rests on it, so none is held up
                finding = "this column is left out of the chapter."
                advice = error.problems[0]
                files.warnings.append(Caution("unread-cells", finding, key, advice=advice))
                continue
            for problem in error.problems:
                # One bad row is one problem, however many series read that file.
                if not any(found.startswith(problem) for found in problems.found):
                    problems.add(f"{problem} ({origin.place(key)})")
    problems.warnings += files.warnings
    problems.raise_any()
    return data
