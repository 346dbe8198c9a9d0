"""Finding, reading and decoding input files, with a record of each for provenance."""

import codecs
import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from crabsafe.errors import InputError, quote, suggest

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PIECE = 1 << 20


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


def detect_encoding(content: bytes, path: Path) -> str:
    """The encoding that the bytes mark or fit: UTF-8, UTF-16, or else Windows' cp1252."""
    candidates = [name for bom, name in _BOMS if content.startswith(bom)][:1]
    if not candidates and b"\0" in content:
        head = content[:2000]
        if head[1::2].count(0) > len(head) / 4:
            candidates = ["utf-16-le"]
        elif head[::2].count(0) > len(head) / 4:
            candidates = ["utf-16-be"]
    elif not candidates:
        candidates = ["utf-8-sig", "cp1252"]
    for name in candidates:
        decoder = codecs.getincrementaldecoder(name)()
        try:
            for start in range(0, len(content), _PIECE):
                decoder.decode(content[start : start + _PIECE])
            decoder.decode(b"", final=True)
        except UnicodeError:
            continue
        return name
    raise InputError(f"{path} is not text in UTF-8, UTF-16 or cp1252. Save it again as UTF-8.")


def decode(content: bytes, path: Path) -> str:
    return content.decode(detect_encoding(content, path))


@dataclass
class Files:
    """The folders in which a spec's files are sought, and the files read from them."""

    folders: list[Path]
    hashes: dict[str, str] = field(default_factory=dict)  # SHA-256, by the name in the spec
    paths: dict[str, Path] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def candidates(self, name: str) -> list[Path]:
        return [folder / name.replace("\\", "/") for folder in self.folders]

    def find(self, name: str) -> Path:
        for path in self.candidates(name):
            if exists(path):
                return path
        nearby = [p.name for f in self.folders if f.is_dir() for p in sorted(f.iterdir())]
        raise InputError(
            f"{quote(name, 200)} is not in {' or '.join(map(str, self.folders))}. "
            f"{suggest(name, nearby)} If the data are in another folder, name it with --data."
        )

    def read(self, name: str, limit: int) -> tuple[Path, bytes]:
        path = self.paths[name] = self.find(name)
        content = read_bytes(path, limit)
        self.hashes[name] = hashlib.sha256(content).hexdigest()
        return path, content


def exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # a name that is too long, or a folder that is closed to us
        return False
