"""Errors that the user can mend."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from functools import partial

from crabsafe.cautions import Caution

# Vessels' names and confidential catches, as the readers have met them during this call.
_NEVER_QUOTED: ContextVar[frozenset[str]] = ContextVar("never_quoted", default=frozenset())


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
    except MemoryError:
        raise InputError("The work ran out of memory. Make it smaller, or free some.") from None


@contextmanager
def in_the(kind: str, name: str) -> Iterator[None]:
    """Say which part, truth or strategy each problem is in."""
    try:
        yield
    except InputError as error:
        named = InputError(*(f"{problem} (in the {kind} '{name}')" for problem in error.problems))
        named.warnings = [x.changed(part=name) if kind == "part" else x for x in error.warnings]
        raise named from None


in_the_part = partial(in_the, "part")


class Problems:
    """Gathers problems, so that one run reports them all."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self.warnings: list[Caution] = []  # that came with them, and may be their cause
        self.notes: list[str] = []

    def add(self, problem: str) -> None:
        self.found.append(problem)

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.found.extend(error.problems)
            self.warnings.extend(error.warnings)
            self.notes.extend(getattr(error, "__notes__", ()))

    def raise_any(self, note: str = "") -> None:
        if self.found:
            error = InputError(*dict.fromkeys(self.found))
            error.warnings = list(dict.fromkeys(self.warnings))
            for each in dict.fromkeys(filter(None, [*self.notes, note])):
                error.add_note(each)
            raise error


@contextmanager
def with_own_secrets() -> Iterator[None]:
    """What one call has read has no bearing on the next one's messages."""
    start = _NEVER_QUOTED.set(frozenset())
    try:
        yield
    finally:
        _NEVER_QUOTED.reset(start)


def never_quote(cells: Iterable[str]) -> None:
    """No message shows these from now on, in whichever column or file they turn up."""
    _NEVER_QUOTED.set(_NEVER_QUOTED.get() | set(map(_spelling, cells)))


def is_secret(value: object) -> bool:
    secrets = _NEVER_QUOTED.get()
    return bool(secrets) and _spelling(str(value)) in secrets


def _spelling(text: str) -> str:
    return "".join(text.casefold().split()).strip("\"'%")


def quote(value: object, width: int = 60) -> str:
    """A user's value, quoted and cut to a length that a message can carry."""
    if is_secret(text := str(value)):
        return "a withheld value"
    return f"'{text if len(text) <= width else text[:width] + '...'}'"


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest valid choice, or else lists them."""
    options = [choice for choice in choices if not is_secret(choice)]
    if nearest := get_close_matches(word[:200], options, n=1):
        return f"Did you mean {quote(nearest[0])}?"
    if not options:
        return "There are none to choose from."
    listed = ", ".join(options)
    return f"Choose from: {listed if len(listed) <= 400 else listed[:400] + '..'}."
