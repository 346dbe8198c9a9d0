"""Finding, reading and decoding input files, with a record of each for provenance."""

import codecs
import hashlib
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any, Self

from crabsafe.cautions import Caution, Place
from crabsafe.errors import InputError, quote, suggest

FEW_VESSELS = "few_vessels"  # the column in which `prepare` marks a confidential season
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PIECE = 1 << 20
STRAY = "crabsafe-stray-byte"


def _as_cp1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY, _as_cp1252)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if not path.is_file():
            what = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {what}. Check the path.")
        if (size := path.stat().st_size) > limit:
            raise InputError(
                f"{path} is {size / 1e6:,.1f} MB, over the limit of {limit / 1e6:,.0f} MB. "
                "Check that it is the right file, or remove what is not needed."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} can't be read ({error.strerror}). Close it in Excel, or check its permissions."
        ) from None


def detect_encoding(content: bytes, path: Path, warnings: list[Caution]) -> str:
    """The encoding that the bytes mark or fit: UTF-8, UTF-16, or else Windows' cp1252.

    Decode with `errors=STRAY`, since UTF-8 may hold a byte that was pasted from elsewhere.
    """
    marked = next((name for bom, name in _BOMS if content.startswith(bom)), None)
    if marked or b"\0" in content:
        head = content[:2000]
        halves = (("utf-16-le", head[1::2]), ("utf-16-be", head[::2]))
        name = marked or next((n for n, half in halves if half.count(0) > len(head) / 4), None)
        if name and _fits(content, name):
            return name
    elif content.isascii() or _fits(content, "utf-8-sig"):
        return "utf-8-sig"
    else:
        text = content.decode("utf-8", "surrogateescape")
        stray = [match.start() for match in islice(re.finditer("[\udc80-\udcff]", text), 1000)]
        proper = len(re.findall("[^\0-\x7f\udc80-\udcff]", text))
        place = Place(path, text.count("\n", 0, stray[0]) + 1)
        # In cp1252, two letters side by side can pass for one of UTF-8, but only rarely.
        if proper and len(stray) <= 10 * proper and len(stray) < 1000:
            finding = (
                "a byte is not UTF-8, as the rest of the file is, and is read as "
                f"{quote(text[stray[0]].encode(errors='surrogateescape').decode(errors=STRAY))}."
            )
            advice = "Retype that character."
            warnings.append(Caution("encoding", finding, where=place, advice=advice))
            return "utf-8-sig"
        if _fits(content, "cp1252"):
            return "cp1252"
        raise InputError(f"{place}: this is not text in UTF-8, UTF-16 or cp1252. Retype it.")
    raise InputError(f"{path} is not text in UTF-8, UTF-16 or cp1252. Save it again as UTF-8.")


def _fits(content: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(content), _PIECE):
            decoder.decode(content[start : start + _PIECE])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def decode(content: bytes, path: Path, warnings: list[Caution]) -> str:
    return content.decode(detect_encoding(content, path, warnings), STRAY)


@dataclass(eq=False, repr=False)
class Files:
    """The folders in which a spec's files are sought, and the files read from them."""

    folders: list[Path]
    hashes: dict[str, str] = field(default_factory=dict)  # SHA-256, by the name in the spec
    paths: dict[str, Path] = field(default_factory=dict)
    warnings: list[Caution] = field(default_factory=list)
    # By file: the columns that any series of the spec reads as numbers.
    number_columns: dict[str, list[str]] = field(default_factory=dict)
    crab_years: bool = False  # whether the spec's seasons span two calendar years
    made: dict[str, str] = field(default_factory=dict)  # tables that are not on disk, by name
    origins: dict[str, list[Place]] = field(default_factory=dict)  # where their rows came from
    to_prepare: Collection[str] = ()  # those that the spec's `prepare` block makes
    marked: set[str] = field(default_factory=set)  # those that have the column FEW_VESSELS
    confidential: set[int] = field(default_factory=set)  # seasons: the spec's, and those marked

    # SHA-256 by absolute path, of all that was read; None where a file was sought, and was not.
    seen: dict[str, str | None] = field(default_factory=dict)

    def anchored(self) -> Self:
        """The same files, whatever the working folder becomes."""
        paths = {name: absolute(path) for name, path in self.paths.items()}
        return replace(self, folders=[folder.resolve() for folder in self.folders], paths=paths)

    def candidates(self, name: str) -> list[Path]:
        return [folder / name.replace("\\", "/") for folder in self.folders]

    def find(self, name: str) -> Path:
        for path in self.candidates(name):
            if exists(path):
                return path
            self.seen[str(absolute(path))] = None
        if name in self.to_prepare:
            raise InputError(f"{quote(name, 200)} is not there yet. Run 'crabsafe prepare'.")
        nearby = [p.name for f in self.folders if f.is_dir() for p in sorted(f.iterdir())]
        raise InputError(
            f"{quote(name, 200)} is not in {' or '.join(map(str, self.folders))}. "
            f"{suggest(name, nearby)} If the data are in another folder, name it with --data."
        )

    def read(self, name: str, limit: int) -> tuple[Path, bytes]:
        if name in self.made:
            return Path(name), self.made[name].encode()
        path = self.paths[name] = self.find(name)
        content = read_bytes(path, limit)
        self.hashes[name] = self.seen[str(absolute(path))] = hashlib.sha256(content).hexdigest()
        return path, content


def refuse_inputs(path: Path, inputs: Iterable[Path]) -> None:
    for source in inputs:
        with suppress(OSError):
            if path.samefile(source):
                raise InputError(f"{path} is an input, and is never overwritten. Use another name.")


def absolute(path: Path) -> Path:
    """A file that is a link keeps its own name and folder."""
    with suppress(OSError, ValueError):
        return path.parent.resolve() / path.name
    return path.absolute()


def exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):  # a name that is too long, or a folder that is closed to us
        return False


def file_in(folder: Path, name: str) -> Path | None:
    """The file of this name in any letter case, its folders' too, as Windows would find it."""
    name = name.replace("\\", "/")
    if exists(folder / name):
        return folder / name
    path = folder
    with suppress(OSError, ValueError):
        for part in Path(name).parts:
            if exists(path / part):
                path /= part
            else:
                path = min(p for p in path.iterdir() if p.name.lower() == part.lower())
        return path
    return None
