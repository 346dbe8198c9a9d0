"""Work that is kept between runs: compiled models, a chapter's results, and refits."""

import hashlib
import os
import pickle
import platform
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
_MOST_BYTES = 2_000_000_000


def _folder() -> Path:
    if chosen := os.environ.get("CRABSAFE_CACHE"):
        return Path(chosen)
    root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(root or Path.home() / ".cache") / "crabsafe"


@cache
def source_hash() -> str:
    paths = sorted(Path(__file__).parents[2].rglob("*.py"))
    return hashlib.sha256(b"".join(p.read_bytes().replace(b"\r", b"") for p in paths)).hexdigest()


def path_of(key: object) -> Path:
    """key: all that the work depends on, beside this program and this machine."""
    whole = repr((key, source_hash(), sys.version, platform.node(), platform.machine()))
    return _folder() / f"{hashlib.sha256(whole.encode()).hexdigest()}.kept"


def fetch(path: Path) -> bytes | None:
    with suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            with suppress(OSError):
                path.touch()
            return stored[32:]
    return None


def keep(path: Path, content: bytes) -> None:
    """The oldest work makes room. A cache that can't be used costs only time."""
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        partial.replace(path)
        used = 0
        for each in sorted(path.parent.glob("*.kept"), key=lambda p: -p.stat().st_mtime):
            if (used := used + each.stat().st_size) > _MOST_BYTES:
                each.unlink()


def remembered(key: object, work: Callable[[], T]) -> T:
    """The work's result, from an earlier run if there was one."""
    if stored := fetch(path := path_of(key)):
        return pickle.loads(stored)
    keep(path, pickle.dumps(result := work()))
    return result
