"""Writing files: whole or not at all."""

import errno
import os
import re
import shutil
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from crabsafe.errors import InputError
from crabsafe.inputs.files import PENDING, finish_update

_MOST_LINKS = 10


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} was not written ({error.strerror}). Check that its folder can be written to, "
            "that the disk has room, and that no other program has the file open."
        ) from None


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """A hidden name in the folder. What is left under it is removed, even if we are told to end."""
    path = folder / f".crabsafe-{os.getpid()}.part"
    catch = threading.current_thread() is threading.main_thread()
    catch = catch and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if catch:
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)
        with suppress(OSError):
            path.unlink()
        if catch:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _descriptor(path: Path) -> int | None:
    """Of the open stream that a name such as /dev/stdout stands for."""
    for _ in range(_MOST_LINKS):
        path = path.parent.resolve() / path.name
        if match := re.fullmatch(rf"/(?:dev|proc/{os.getpid()})/fd/(\d+)", path.as_posix()):
            return int(match[1])
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def _replace(partial: Path, target: Path) -> None:
    try:
        partial.replace(target)
    except OSError as error:
        if error.errno != errno.EBUSY:
            raise
        shutil.copyfile(partial, target)  # a file that is mounted by itself can't be replaced


def _refuse_protected(path: Path, fix: str) -> None:
    """Replacing a file needs no leave from the file itself, and root needs none at all."""
    if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise InputError(f"{path} is write-protected, and is not replaced. {fix}")


def write_together(folder: Path, files: Mapping[str, bytes]) -> None:
    """Replace files in a folder, all or none. One rename commits them."""
    for name in files:
        _refuse_protected(folder / name, "Nothing was written. Allow writing to it.")
        if (folder / name).is_symlink():
            raise InputError(f"{folder / name} is a link, so nothing was written. Copy it there.")
    with _explained(folder), _scratch(folder) as partial:
        for name, content in files.items():
            (partial / name).parent.mkdir(parents=True, exist_ok=True)
            (partial / name).write_bytes(content)
            if (folder / name).exists():
                shutil.copymode(folder / name, partial / name)
        partial.rename(folder / PENDING)
    finish_update(folder)


def write_file(path: Path, content: bytes | Iterable[bytes]) -> None:
    pieces = [content] if isinstance(content, bytes) else content
    with _explained(path):
        if (number := _descriptor(path)) is not None:  # it may be adding to a log
            with os.fdopen(os.dup(number), "wb") as stream:
                stream.writelines(pieces)
            return
        if path.exists() and not path.is_file():  # a device or a pipe, which can't be replaced
            with path.open("wb") as stream:
                stream.writelines(pieces)
            return
        target = path.resolve()
        _refuse_protected(path, "Use another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        with _scratch(target.parent) as partial:
            with partial.open("wb") as stream:
                stream.writelines(pieces)
            if target.exists():
                shutil.copymode(target, partial)
            _replace(partial, target)


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """A new folder with these files. An empty folder may exist already."""
    with _explained(folder):
        empty = folder.is_dir() and all(item.name == "lost+found" for item in folder.iterdir())
        if folder.exists() and not empty:
            raise InputError(f"{folder} exists, and nothing is overwritten. Name a new folder.")
        # One that exists may be a mount point, or the shell's working folder, so it is kept.
        with _scratch(folder if empty else folder.resolve().parent) as partial:
            for name, content in files.items():
                (partial / name).parent.mkdir(parents=True, exist_ok=True)
                (partial / name).write_bytes(content)
            if empty:
                for item in partial.iterdir():
                    item.rename(folder / item.name)
            else:
                partial.rename(folder)
