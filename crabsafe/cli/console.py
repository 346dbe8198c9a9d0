"""The terminal: results to stdout, and warnings, errors and progress to stderr."""

import errno
import os
import shutil
import sys
import textwrap
from contextlib import suppress
from typing import TYPE_CHECKING

from rich.console import Console

from crabsafe.cautions import Caution
from crabsafe.errors import InputError
from crabsafe.output.blocks import printable

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_WIDTH = 80


def look() -> tuple[int, bool, bool]:
    """Of stdout: its width, and whether it has colour and can draw lines."""
    if not sys.stdout.isatty():
        return _WIDTH, False, False
    console = Console()
    has_colour = bool(console.color_system) and not (console.no_color or console.legacy_windows)
    return max(50, min(120, console.width)), has_colour, not console.options.ascii_only


def say(message: str) -> None:
    text = printable(message)
    if sys.stderr.isatty():
        columns = shutil.get_terminal_size().columns
        text = textwrap.fill(
            text, columns, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    with suppress(OSError):
        print(text, file=sys.stderr)


def warning_line(caution: Caution, about: str = "") -> str:
    return f"Warning{f' ({about})' if about else ''}: {caution} [{caution.name}]"


def show(text: str, for_people: bool = True) -> None:
    """Print a result. Tables follow the console's encoding; the other formats are UTF-8."""
    encoding = sys.stdout.encoding if for_people or sys.stdout.isatty() else "utf-8"
    try:
        sys.stdout.buffer.write(text.encode(encoding, errors="replace"))
        sys.stdout.flush()
    except OSError as error:
        stdout_failed(error)


def stdout_works() -> bool:
    """What could not be written is still in the buffer, and so fails again."""
    with suppress(OSError):
        sys.stdout.flush()
        return True
    return False


def stdout_failed(error: OSError) -> None:
    # Python would try the same write again as it exits.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    # A reader such as head has had enough. Windows calls that an invalid argument.
    if isinstance(error, BrokenPipeError) or (error.errno, sys.platform) == (errno.EINVAL, "win32"):
        return
    why, fix = error.strerror, "Free some space, and use"
    if error.errno == errno.EBADF:
        why, fix = "stdout is closed", "Use"
    raise InputError(
        f"The output was not written whole ({why}). {fix} --output to write it whole or not at all."
    ) from None


class Bars:
    """Progress bars, which show only on a terminal."""

    def __init__(self) -> None:
        self.live: Progress | None = None
        self.tasks: dict[str, TaskID] = {}

    def update(self, task: str, done: int, total: int) -> None:
        if not sys.stderr.isatty():
            return
        if not self.live:
            from rich.progress import Progress

            self.live = Progress(console=Console(stderr=True), transient=True)
            self.live.start()
        if task not in self.tasks:
            self.tasks[task] = self.live.add_task(task)
        self.live.update(self.tasks[task], completed=done, total=total)

    def stop(self) -> None:
        if self.live:
            self.live.stop()
        self.live, self.tasks = None, {}
