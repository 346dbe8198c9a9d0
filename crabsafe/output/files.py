"""The one way to write: files that belong together are all written, or none is."""

import ctypes
import os
import re
import shutil
import signal
import sys
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from crabsafe.errors import InputError
from crabsafe.scratch import PATTERN, Scratch, mend_stopped_runs, move, scratch_in

Content = bytes | Iterable[bytes]
_MOST_LINKS = 10
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2  # of Linux's renameat2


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
def _tidying_if_ended() -> Iterator[None]:
    """Being told to end is then like Ctrl-C, and undoes what is half done."""
    catch = threading.current_thread() is threading.main_thread()
    catch = catch and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if catch:
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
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


def _pour(path: Path | int, content: Content) -> None:
    with open(path, "wb") as stream:  # noqa: PTH123, as it may be a stream's number
        stream.writelines([content] if isinstance(content, bytes) else content)


def _refuse_protected(path: Path) -> None:
    """Replacing a file needs no leave from the file itself, and root needs none at all."""
    if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise InputError(
            f"{path} is write-protected, and is not replaced. Nothing was written. Allow writing "
            "to it, or use another name."
        )


def _swapped(new: Path, old: Path) -> bool:
    """Whether two folders have changed places. Only Linux can do that in one step."""
    swap = sys.platform == "linux" and getattr(ctypes.CDLL(None), "renameat2", None)
    if not swap or old.is_symlink() or Path.cwd().is_relative_to(old.resolve()):
        return False
    shutil.copymode(old, new)
    return swap(_AT_FDCWD, bytes(new), _AT_FDCWD, bytes(old), _RENAME_EXCHANGE) == 0


def _in_one_step(scratch: Scratch, names: Collection[str]) -> bool:
    """Whether they are in place: as one file, a new folder, or one that holds nothing else."""
    top, *others = {Path(name).parts[0] for name in names}
    new, target = scratch.new / top, scratch.folder / top
    if others or not new.exists():
        return False
    if new.is_file() or not target.exists():
        move(new, target)
        return True
    held = {path for path in target.rglob("*") if not path.is_dir()}
    return held <= {scratch.folder / name for name in names} and _swapped(new, target)


def _write(folder: Path, files: Mapping[str, Content], stale: Collection[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    mend_stopped_runs(folder)
    for name in (names := [*files, *stale]):
        _refuse_protected(folder / name)
    with _tidying_if_ended(), scratch_in(folder) as scratch:
        for name, content in files.items():
            (new := scratch.new / name).parent.mkdir(parents=True, exist_ok=True)
            _pour(new, content)
            if (folder / name).exists():
                shutil.copymode(folder / name, new)
        if not _in_one_step(scratch, names):
            scratch.replace_all(names)


def write_files(folder: Path, files: Mapping[str, Content], stale: Collection[str] = ()) -> None:
    """Both are by name within the folder. stale: old files, which go as these come."""
    with _explained(folder):
        if folder.exists():  # it may be a mount point, or a shell's working folder, so it is kept
            _write(folder, files, stale)
            return
        whole = folder.resolve()
        _write(whole.parent, {f"{whole.name}/{name}": x for name, x in files.items()}, ())


def write_file(path: Path, content: Content) -> None:
    with _explained(path):
        if (number := _descriptor(path)) is not None:  # it may be adding to a log
            _pour(os.dup(number), content)
        elif path.exists() and not path.is_file():  # a device or a pipe, which can't be replaced
            _pour(path, content)
        else:
            target = path.resolve() if path.is_symlink() else path
            _write(target.parent, {target.name: content}, ())


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _is_empty(folder: Path) -> bool:
    return folder.is_dir() and all(
        item.name == "lost+found" or item.match(PATTERN) for item in folder.iterdir()
    )


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """A new folder with these files. An empty folder may exist already."""
    with _explained(folder):
        around = [folder, folder.resolve().parent]
        was_stopped = any(path for each in around for path in each.glob(PATTERN))
        for each in around:
            mend_stopped_runs(each)
        if was_stopped and all(_holds(folder / name, content) for name, content in files.items()):
            return  # that run had only to tidy up
    refuse_unless_new(folder)
    write_files(folder, files)


def refuse_unless_new(folder: Path) -> None:
    with _explained(folder):
        if folder.exists() and not _is_empty(folder):
            raise InputError(f"{folder} exists, and nothing is overwritten. Name a new folder.")


def update_stock(folder: Path, files: Mapping[str, bytes]) -> None:
    """A link may lead to another year's stock, which must not change with this one."""
    for name in files:
        if (folder / name).is_symlink():
            raise InputError(f"{folder / name} is a link, so nothing was written. Copy it there.")
    write_files(folder, files)
