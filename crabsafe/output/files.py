"""Writing files: whole or not at all, and never over an input."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from crabsafe.errors import InputError


def refuse_inputs(path: Path, inputs: Iterable[Path]) -> None:
    for source in inputs:
        with suppress(OSError):
            if path.samefile(source):
                raise InputError(f"{path} is an input, and is never overwritten. Use another name.")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} was not written ({error.strerror}). Check that its folder can be written to, "
            "that the disk has room, and that no other program has the file open."
        ) from None


def _beside(path: Path) -> Path:
    return path.with_name(f".crabsafe-{os.getpid()}.part")


def write_file(path: Path, content: bytes | Iterable[bytes]) -> None:
    pieces = [content] if isinstance(content, bytes) else content
    with _explained(path):
        if path.exists() and not path.is_file():  # a device or a pipe, which can't be replaced
            with path.open("wb") as stream:
                stream.writelines(pieces)
            return
        target = path.resolve()
        # Replacing a file needs no leave from the file itself, and root needs none at all.
        if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
            raise InputError(f"{path} is write-protected, and is not replaced. Use another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = _beside(target)
        try:
            with partial.open("wb") as stream:
                stream.writelines(pieces)
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """A new folder with these files. An empty folder may exist already."""
    with _explained(folder):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} exists, and nothing is overwritten. Name a new folder.")
        partial = _beside(folder.resolve())
        try:
            for name, content in files.items():
                (partial / name).parent.mkdir(parents=True, exist_ok=True)
                (partial / name).write_bytes(content)
            if folder.exists():  # it may be the shell's working folder, so keep it
                for item in partial.iterdir():
                    item.rename(folder / item.name)
            else:
                partial.rename(folder)
        finally:
            shutil.rmtree(partial, ignore_errors=True)
