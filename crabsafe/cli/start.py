"""Where the program starts: settings of the process, which must come before any import."""

import atexit
import gc
import io
import os
import sys
from contextlib import suppress


def start() -> None:
    # The matrices are small, so BLAS threads would only fight the fits for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # it would search every package for them
    os.environ.pop("MPLBACKEND", None)  # a notebook's is not installed here, and none is needed
    _mend_streams()
    gc.set_threshold(200_000)  # imports and rows make many objects and few cycles
    codes: list[int] = []
    atexit.register(_leave, codes)  # before any library's, so that it runs after them
    from crabsafe.cli.main import app, main

    # Typer builds every command's options, which takes a tenth of a short run.
    named = [each for each in app.registered_commands if [each.name] == sys.argv[1:2]]
    app.registered_commands = named or app.registered_commands
    try:
        main()
    except SystemExit as end:
        codes += [end.code] if isinstance(end.code, int) else []
        raise


def _mend_streams() -> None:
    """A closed stream gets a stand-in, so that no file that is opened later takes its number."""
    if sys.stdin is None:
        os.open(os.devnull, os.O_RDONLY)
    if sys.stdout is None:  # a result that is written to it must still fail
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w", encoding="utf-8")
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w", encoding="utf-8")
    # With PYTHONUNBUFFERED, a write may take only part of a text and report no error.
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.RawIOBase):
        sys.stdout = io.TextIOWrapper(
            io.BufferedWriter(raw), sys.stdout.encoding, sys.stdout.errors
        )


def _leave(codes: list[int]) -> None:
    """End without freeing every object first. After anything unusual, Python ends as it would."""
    if codes:
        with suppress(OSError, ValueError, AttributeError):  # a full, closed or absent stream
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(codes[0])
