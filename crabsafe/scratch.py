"""The hidden folder from which files are moved into place, and the mending of a stopped run.

It holds the new files. Before the first of several is moved, it gains a copy of the old ones and
a plan, so that the moves can be undone. Its lock tells a run that is alive from one that is not.
"""

import errno
import hashlib
import json
import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from crabsafe.cautions import Caution
from crabsafe.errors import InputError

PATTERN = ".crabsafe-*.part"
_EARLIER_UPDATE = ".crabsafe-update"  # of an earlier release: only the new files, with no plan
_SECONDS_TO_LOCK = 60  # that a run is given, once it has made its folder


class Change(NamedTuple):
    """The digests of a file before and after. None where there is no file."""

    old: str | None
    new: str | None


def digest_of_file(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def move(source: Path, target: Path) -> None:
    """A link is followed, and stays a link."""
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        source.replace(target)
    except OSError as error:
        if error.errno not in (errno.EBUSY, errno.EXDEV):
            raise
        shutil.copyfile(source, target)  # it is mounted by itself, or is on another disk
        source.unlink()


@dataclass(frozen=True)
class Scratch:
    path: Path

    @property
    def folder(self) -> Path:
        """The one that its files are for."""
        return self.path.parent

    @property
    def new(self) -> Path:
        return self.path / "new"

    @property
    def old(self) -> Path:
        return self.path / "old"

    @property
    def plan(self) -> Path:
        return self.path / "plan.json"

    def replace_all(self, names: Iterable[str]) -> None:
        """Each by the new file of that name. One that has none is removed."""
        changes = {}
        for name in names:
            changes[name] = Change(*(digest_of_file(x / name) for x in (self.folder, self.new)))
            if changes[name].old:
                (self.old / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(self.folder / name, self.old / name)
        draft = self.path / "draft"
        draft.write_text(json.dumps(changes), "utf-8")
        draft.replace(self.plan)
        try:
            for name, change in changes.items():
                self._put(name, self.new if change.new else None)
        except BaseException:
            self._settle(changes)
            raise
        self.plan.unlink()

    def mend(self) -> list[str]:
        """Of a run that was stopped. Returns the files that lack its changes."""
        plan = json.loads(self.plan.read_text("utf-8"))
        # The folder may have come from anyone, so its plan has no say outside it.
        home = self.folder.resolve()
        sides = (home, self.old, self.new)
        inside = [x for x in plan if all((y / x).resolve().is_relative_to(home) for y in sides)]
        return self._settle({name: Change(*plan[name]) for name in inside})

    def _settle(self, changes: dict[str, Change]) -> list[str]:
        """Undo the moves; or finish them, if the author has since edited one of the new files.

        No file that has been edited is touched.
        """
        now = {name: digest_of_file(self.folder / name) for name in changes}
        edited = [name for name, change in changes.items() if now[name] not in change]
        waiting = [name for name in edited if (self.new / name).exists()]
        finish = any(changes[name].new for name in edited if name not in waiting)
        source = self.new if finish else self.old
        for name, change in changes.items():
            wanted = change.new if finish else change.old
            if name not in edited and now[name] != wanted:
                self._put(name, source if wanted else None)
        self.plan.unlink()
        return waiting if finish else []

    def _put(self, name: str, source: Path | None) -> None:
        if source:
            if (source / name).exists():  # unless a mending that was itself stopped has used it
                move(source / name, self.folder / name)
            return
        (self.folder / name).unlink(missing_ok=True)
        for parent in Path(name).parents[:-1]:
            with suppress(OSError):  # unless it is empty
                (self.folder / parent).rmdir()

    def discard(self) -> None:
        """One whose moves could not be undone is left for the next run."""
        if not self.plan.exists():
            shutil.rmtree(self.path, ignore_errors=True)


@contextmanager
def scratch_in(folder: Path) -> Iterator[Scratch]:
    from filelock import FileLock

    scratch = Scratch(folder / PATTERN.replace("*", uuid.uuid4().hex[:12]))
    try:
        scratch.path.mkdir()
        with FileLock(scratch.path / "lock"):
            scratch.new.mkdir()
            yield scratch
    finally:
        scratch.discard()


def mend_stopped_runs(folder: Path) -> list[Caution]:
    """Leave the folder's files as they were before any run that was stopped, or else after it."""
    if not os.path.isdir(folder):  # noqa: PTH112, since Path.is_dir fails on a name too long
        return []
    try:
        lacking = _finish_earlier_update(folder)
        for path in sorted(folder.glob(PATTERN)):
            lacking += _mend(Scratch(path))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"{folder} was left half written by a run that was stopped, and can't be mended "
            f"({getattr(error, 'strerror', error)}). Close any program that has its files open, "
            "allow writing to them, and run this again."
        ) from None
    finding = "a run was stopped before it could update this file, which you have edited since."
    advice = "Your edit is kept. Run that command again."
    return [Caution("not-written", finding, where=str(folder / x), advice=advice) for x in lacking]


def _mend(scratch: Scratch) -> list[str]:
    from filelock import FileLock, Timeout

    lacking = []
    try:
        age = time.time() - scratch.path.stat().st_mtime
        if age < _SECONDS_TO_LOCK and not scratch.new.exists():
            return []
        with FileLock(scratch.path / "lock", timeout=0):
            if scratch.plan.exists():
                lacking = scratch.mend()
    except Timeout:  # it is running
        return []
    except OSError:
        if scratch.plan.is_file():
            raise
    scratch.discard()
    return lacking


def _finish_earlier_update(folder: Path) -> list[str]:
    pending, lacking = folder / _EARLIER_UPDATE, []
    if not any(folder.glob(_EARLIER_UPDATE)):
        return []
    for path in sorted(each for each in pending.rglob("*") if each.is_file()):
        target = folder / (name := str(path.relative_to(pending)))
        if target.exists() and target.stat().st_mtime > path.stat().st_mtime:
            lacking.append(name)
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            path.replace(target)
    shutil.rmtree(pending)
    return lacking
