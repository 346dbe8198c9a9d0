"""From a spec file to a `Stock`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from crabsafe import limits
from crabsafe.errors import InputError, Problems, quote, suggest
from crabsafe.inputs.document import Document, parse_yaml
from crabsafe.inputs.files import Files, decode
from crabsafe.inputs.lengths import read_lengths
from crabsafe.inputs.lookup import stock_id
from crabsafe.inputs.scenarios import BASE, flatten, lookup, merge, override
from crabsafe.inputs.schema.base import LengthsSpec, SeriesSpec, StockSpec, walk
from crabsafe.inputs.slips import find_slips
from crabsafe.inputs.validation import B, Origin, validate, validate_stock
from crabsafe.inputs.yearly import read_series
from crabsafe.stock import Data, Provenance, Stock

_WITH_CVS = ("survey.mmb", ".series")


@dataclass(frozen=True)
class SpecFile:
    """A parsed spec, from which any scenario can be loaded."""

    path: Path
    text: str
    sha256: str
    document: Document
    data_folder: Path | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def open(cls, path: Path, data_folder: Path | None = None) -> "SpecFile":
        if data_folder and not data_folder.is_dir():
            raise InputError(f"--data {data_folder} is not a folder. Check the path.")
        files = Files([path.parent])
        text = decode(files.read(path.name, limits.TEXT_FILE_BYTES)[1], path, files.warnings)
        document = parse_yaml(text, str(path))
        if not isinstance(document.data, dict):
            raise InputError(
                f"{path} is not a spec, which is YAML with lines such as 'name: ...'. "
                "Start one with 'crabsafe init'."
            )
        return cls(
            path, text, files.hashes[path.name], document, data_folder, tuple(files.warnings)
        )

    @classmethod
    def blank(cls, data_folder: Path | None) -> "SpecFile":
        """For a command whose settings all come from its options."""
        return cls(Path("options"), "", "", Document("the options", {}), data_folder)

    def files(self) -> Files:
        folders = [folder for folder in (self.data_folder, self.path.parent) if folder]
        hashes = {self.path.name: self.sha256} if self.sha256 else {}
        return Files(folders, hashes, warnings=list(self.warnings))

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
        if scenario not in (None, BASE):
            if scenario not in self.scenarios:
                raise InputError(
                    f"{self.path} has no scenario {quote(scenario)}. "
                    f"{suggest(str(scenario), [BASE, *self.scenarios])}"
                )
            data = merge(data, self.scenarios[str(scenario)])
        for key, value in overrides.items():
            data = override(data, key, value)
        return data

    def block(
        self, key: str, kind: type[B], scenario: str | None, overrides: Mapping[str, Any]
    ) -> B:
        """One block, whatever else the file holds."""
        data = lookup(self.settings(scenario, overrides), key)
        if data is None:
            raise InputError(f"{self.path} has no '{key}' block. Add one, or name another spec.")
        return validate(kind, data, Origin(self.document, scenario, overrides), key)

    def load(self, scenario: str | None = None, overrides: Mapping[str, Any] = {}) -> Stock[Any]:
        scenario = None if scenario == BASE else scenario
        settings = self.settings(scenario, overrides)
        origin = Origin(self.document, scenario, overrides)
        spec = validate_stock(settings, origin)
        files = self.files()
        data = read_data(spec, files, origin)
        return Stock(
            id=stock_id(self.path),
            scenario=scenario,
            spec=spec,
            settings=settings,
            data=data,
            provenance=Provenance(str(self.path), dict(overrides), files.hashes),
            warnings=list(dict.fromkeys(files.warnings + find_slips(spec, data))),
            place=origin.place,
        )


def _file_names(data: Any) -> Iterator[str]:
    for key, value in flatten(data).items():
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                yield from _file_names(item) if item else ()
            elif key.split(".")[-1] in ("file", "files") and isinstance(item, str):
                yield item


def read_data(spec: StockSpec, files: Files, origin: Origin) -> dict[str, Data]:
    data: dict[str, Data] = {}
    problems, blocks = Problems(), dict(walk(spec))
    files.crab_years = not spec.season.calendar
    for block in blocks.values():
        if isinstance(block, SeriesSpec):
            files.number_columns.setdefault(block.file, []).extend(block.number_columns)
    for key, block in blocks.items():
        try:
            if isinstance(block, SeriesSpec):
                data[key] = read_series(files, block, find_cv=key.endswith(_WITH_CVS))
            elif isinstance(block, LengthsSpec):
                data[key] = read_lengths(files, block, cast(Any, blocks.get("model.bins")))
            elif key == "survey.area_swept":
                from crabsafe.inputs.hauls import read_hauls

                data[key] = read_hauls(files, cast(Any, block))
        except InputError as error:
            for problem in error.problems:
                # One bad row is one problem, however many series read that file.
                if not any(found.startswith(problem) for found in problems.found):
                    problems.add(f"{problem} ({origin.place(key)})")
    problems.raise_any()
    return data
