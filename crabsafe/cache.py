"""Work that is kept between runs: compiled models, fits, posteriors and a chapter's results."""

import hashlib
import io
import os
import pickle
import platform
import re
import stat
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

import numpy as np
from platformdirs import user_cache_dir
from pydantic import BaseModel

from crabsafe.version import source_hash

T = TypeVar("T")
_MOST_BYTES = 2_000_000_000
_LARGE = 1_000_000  # bytes
_RESULT, COMPILED = ".result", ".kept"
_PARTIAL = re.compile(r"[0-9a-f]{64}\.\d+(-\d+\.part)?")


def _folder() -> Path:
    return Path(os.environ.get("CRABSAFE_CACHE") or user_cache_dir("crabsafe", appauthor=False))


@cache
def _libraries() -> list[str]:
    """Those whose version can change a number's last digits, or a figure's bytes."""
    from importlib.metadata import distributions

    names = ("numpy", "scipy", "jaxlib", "numpyro", "matplotlib")
    return [each.version for name in names for each in distributions(name=name)]


class _Meaning(pickle.Pickler):
    """It writes the same bytes for equal things in any process, and they are never loaded."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, FunctionType):
            held = [cell.cell_contents for cell in thing.__closure__ or ()]
            code = thing.__module__, thing.__qualname__, thing.__code__.co_firstlineno
            return tuple, (code, held, thing.__defaults__)
        if isinstance(thing, np.ndarray):
            return tuple, (thing.dtype.str, thing.shape, thing.tobytes())
        if isinstance(thing, BaseModel):  # without its set of given keys, which has no order
            return tuple, (type(thing), vars(thing))
        return NotImplemented


def digest(thing: object) -> str:
    """Of all that it holds. A function counts as its name, and the values that it has taken in."""
    writer = _Meaning(stream := io.BytesIO())
    writer.fast = True  # or else it would matter which of two equal objects are one
    writer.dump(thing)
    return hashlib.sha256(stream.getvalue()).hexdigest()


def path_of(key: object, suffix: str = _RESULT) -> Path:
    """key: all that the work depends on, beside this program and this machine."""
    whole = repr(
        (key, source_hash(), _libraries(), sys.version, platform.node(), platform.machine())
    )
    return _folder() / f"{hashlib.sha256(whole.encode()).hexdigest()}{suffix}"


def _is_private(status: os.stat_result) -> bool:
    """Whether only this user can have written it. Windows has other means, which it applies."""
    if sys.platform == "win32":
        return True
    if status.st_uid not in (os.geteuid(), 0) or status.st_mode & stat.S_IWOTH:
        return False
    if not status.st_mode & stat.S_IWGRP:
        return True
    import grp
    import pwd

    with suppress(KeyError):  # many systems give each user a group of their own
        group = grp.getgrgid(status.st_gid)
        return {group.gr_name, *group.gr_mem} == {pwd.getpwuid(os.geteuid()).pw_name}
    return False


def problem() -> str | None:
    """Why the cache is not used. Loading from it runs code, so it must be the user's alone."""
    with suppress(OSError):
        if not _is_private(_folder().stat()):
            return (
                f"Other users can write to {_folder()}, so it is not used as a cache. Run "
                "'chmod go-w' on it, or set CRABSAFE_CACHE to a folder of your own."
            )
    return None


def fetch(path: Path) -> bytes | None:
    with suppress(OSError), path.open("rb") as stream:
        if problem() or not _is_private(os.fstat(stream.fileno())):
            return None
        stored = stream.read()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            with suppress(OSError):
                path.touch()
            return stored[32:]
    return None


def keep(path: Path, content: bytes) -> None:
    """A cache that can't be used costs only time."""
    if problem():
        return
    partial = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}.part")
    try:
        with suppress(OSError):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            partial.touch(mode=0o600)
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            partial.replace(path)
            # Looking at every file takes longer than keeping a small one, so few do it.
            if len(content) > _LARGE or path.name.startswith("0"):
                _make_room(path.parent)
    finally:
        with suppress(OSError):
            partial.unlink()


def _make_room(folder: Path) -> None:
    """The oldest work goes, and what a run that was killed left half written."""
    used = 0
    kept = (each for each in folder.iterdir() if each.suffix in (_RESULT, COMPILED))
    for each in sorted(kept, key=lambda p: -p.stat().st_mtime):
        if (used := used + each.stat().st_size) > _MOST_BYTES:
            each.unlink()
    for each in folder.iterdir():
        if _PARTIAL.fullmatch(each.name) and each.stat().st_mtime < time.time() - 3600:
            each.unlink()


def remembered(key: object, work: Callable[[], T]) -> T:
    """The work's result, from an earlier run if there was one."""
    if stored := fetch(path := path_of(key)):
        return pickle.loads(stored)
    keep(path, pickle.dumps(result := work()))
    return result
