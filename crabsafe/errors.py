"""Errors that the user can mend."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from crabsafe.cautions import Caution


class InputError(Exception):
    """Bad usage, spec or data. Each problem names the place, the value and the fix."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = list(problems)
        self.warnings: list[Caution] = []
        self.keys: list[str] = []  # of the spec, that are at fault


class SpecError(InputError):
    """A problem at a dotted spec key, raised by code that knows nothing of files and lines."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(f"{key}: {message}")
        self.key = key
        self.message = message


class MissingColumn(InputError):
    """A table lacks a column that is needed."""


class NotConvergedError(Exception):
    """A model fit that no result may rest on."""


@contextmanager
def system_errors_explained() -> Iterator[None]:
    """For what no reader or writer has explained, as when the temporary folder's disk is full."""
    try:
        yield
    except OSError as error:
        file = f", at {error.filename}" if error.filename else ""
        raise InputError(
            f"The work was stopped by the system ({error.strerror or error}{file}). Check that "
            "the disks have room, that of the temporary folder too, and can be written to."
        ) from error


class Problems:
    """Gathers problems, so that one run reports them all."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self.warnings: list[Caution] = []  # that came with them, and may be their cause

    def add(self, problem: str) -> None:
        self.found.append(problem)

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.found.extend(error.problems)
            self.warnings.extend(error.warnings)

    def raise_any(self, note: str = "") -> None:
        if self.found:
            error = InputError(*dict.fromkeys(self.found))
            error.warnings = list(dict.fromkeys(self.warnings))
            if note:
                error.add_note(note)
            raise error


def quote(value: object, width: int = 60) -> str:
    """A user's value, quoted and cut to a length that a message can carry."""
    text = str(value)
    return f"'{text if len(text) <= width else text[:width] + '...'}'"


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid choice, or else lists them."""
    options = list(choices)
    if nearest := get_close_matches(word[:200], options, n=1):
        return f"Did you mean {quote(nearest[0])}?"
    if not options:
        return "There are none to choose from."
    listed = ", ".join(options)
    return f"Choose from: {listed if len(listed) <= 400 else listed[:400] + '..'}."
