"""A stock, however it was named: by path, by name, or as the object that an earlier call gave."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from crabsafe.assessment import Assessment
from crabsafe.errors import InputError
from crabsafe.inputs.files import Files, absolute, exists
from crabsafe.inputs.spec.schema.base import Block
from crabsafe.inputs.spec.validation import B
from crabsafe.loading.frames import as_folder
from crabsafe.loading.lookup import find_spec
from crabsafe.loading.spec_file import SpecFile
from crabsafe.scratch import digest_of_file
from crabsafe.stock import AnyStock, Spec, Stock
from crabsafe.words import in_a_list

Overrides = Mapping[str, object]  # values by dotted key
StockLike = str | Path | AnyStock | Assessment


@dataclass(frozen=True)
class Reading:
    """The options that say how to read a stock."""

    scenario: str | None = None
    overrides: Overrides = field(default_factory=dict)
    data: Path | Mapping[str, object] | None = None  # a folder, or tables by their files' names
    weight_unit: str | None = None
    gmacs_version: str | None = None
    at: Path | None = None


@dataclass(frozen=True, repr=False)
class LoadedStock(Stock[Spec]):
    """A stock that knows its spec's file, by an absolute path, and keeps its fits."""

    file: SpecFile = field(kw_only=True, compare=False)
    fits: dict[str, object] = field(kw_only=True, compare=False)


@dataclass(frozen=True, eq=False)
class OpenSpec:
    """A spec, with the scenario and the overrides that it is to be loaded with."""

    file: SpecFile
    scenario: str | None
    overrides: Overrides
    fits: dict[str, object]
    given: AnyStock | None = None  # the caller's own, if the stock was loaded before
    at: Path | None = None

    @classmethod
    def open(cls, stock: StockLike, reading: Reading, fits: dict[str, object]) -> Self:
        """fits: where to keep them, unless the stock has its own."""
        stock = stock.stock if isinstance(stock, Assessment) else stock
        if isinstance(stock, str | Path):
            source = cls._of_path(find_spec(stock), reading, fits)
        else:
            source = cls._of_loaded(stock, reading, fits)
        if not reading.at:
            return source
        return replace(source, file=source.file.with_pin(reading.at), at=reading.at)

    @classmethod
    def _of_path(cls, path: Path, reading: Reading, fits: dict[str, object]) -> Self:
        folder = reading.data if isinstance(reading.data, Path) else None
        file = SpecFile.open(path, folder, reading.weight_unit, reading.gmacs_version)
        if isinstance(reading.data, Mapping):
            names = [] if file.folder else file.file_names(reading.overrides)
            file = replace(file, data_folder=as_folder(reading.data, names))
        return cls(file, reading.scenario, reading.overrides, fits)

    @classmethod
    def _of_loaded(cls, stock: AnyStock, reading: Reading, fits: dict[str, object]) -> Self:
        if reading.data or reading.weight_unit or reading.gmacs_version:
            raise InputError(
                "This stock is read already. Give data, weight_unit and gmacs_version to load()."
            )
        overrides = {**stock.provenance.overrides, **reading.overrides}
        _refuse_if_changed(stock)
        if isinstance(stock, LoadedStock):
            file, fits = replace(stock.file, path=spec_path(stock)), stock.fits
        else:
            file = SpecFile.open(spec_path(stock))
        return cls(file, reading.scenario or stock.scenario, overrides, fits, stock)

    def in_scenario(self, scenario: str | None) -> Self:
        return replace(self, scenario=scenario)

    def as_yaml(self) -> Self:
        """With a text, even if it was made from a GMACS model."""
        return replace(self, file=self.file.as_yaml())

    def with_overrides(self, overrides: Overrides) -> Self:
        """These go over its own."""
        return replace(self, overrides={**self.overrides, **overrides})

    def with_defaults(self, overrides: Overrides) -> Self:
        """Its own go over these, as --set goes over a command's other options."""
        earlier = self.given.provenance.overrides if self.given else {}
        own = {k: x for k, x in self.overrides.items() if k not in earlier or earlier[k] != x}
        return replace(self, overrides={**earlier, **overrides, **own})

    def paths(self) -> Iterator[Path]:
        """The spec, and every file that it names."""
        file = self.file
        yield file.path
        yield from map(Path, self.given.read_from) if self.given else ()
        yield from file.folder.files.paths.values() if file.folder else ()
        yield from [file.find_pin(self.at)] if self.at else ()
        for name in file.file_names(self.overrides):
            yield from file.candidates(name)
        with suppress(InputError):  # which loading it will tell
            for part in self.parts().values():
                yield from part.paths()

    def parts(self) -> dict[str, "OpenSpec"]:
        """Of a stock of several areas. Any other has none."""
        found = self.file.parts(self.scenario, self.overrides)
        return {
            name: OpenSpec(part.file, part.scenario, part.overrides, self.fits)
            for name, part in found.items()
        }

    def files(self) -> Files:
        """For a command that reads records. They know which seasons are confidential."""
        return self.file.files(self.scenario, self.overrides)

    def block(self, key: str, kind: type[B]) -> B:
        """One block, whatever else the file holds."""
        return self.file.block(key, kind, self.scenario, self.overrides)

    def load(self, kind: type[Block] | None = None) -> AnyStock:
        """kind: of a spec that has no method."""
        given = self.given
        asked = (self.scenario, self.overrides)
        if given and not self.at and asked == (given.scenario, given.provenance.overrides):
            return given
        stock = self.file.load(self.scenario, self.overrides, kind)
        opened = self.parts()
        parts = {name: opened[name]._holding(part) for name, part in stock.parts.items()}
        return self._holding(replace(stock, parts=parts))

    def _holding(self, stock: AnyStock) -> AnyStock:
        return LoadedStock(**stock.by_field(), file=self.file.anchored(), fits=self.fits)


def spec_path(stock: AnyStock) -> Path:
    """As it was named, while that still finds it; or else its absolute path."""
    named = Path(stock.provenance.spec)
    whole = Path(next(iter(stock.read_from), named))
    return named if absolute(named) == whole else whole


def _refuse_if_changed(stock: AnyStock) -> None:
    """One whose folder has gone, as a temporary one does, has nothing newer to differ from."""
    if not exists(spec_path(stock).parent):
        return
    digests = {Path(name): digest for name, digest in stock.read_from.items()}
    if changed := [path.name for path, digest in digests.items() if digest_of_file(path) != digest]:
        raise InputError(
            f"{in_a_list(changed)} {'have' if changed[1:] else 'has'} changed since the stock was "
            "loaded. Load it again, by its path."
        )
