"""Where the program starts: settings of the process, which must come before any import."""

import atexit
import gc
import io
import os
import sys


def start() -> None:
    # The matrices are small, so BLAS threads would only fight the fits for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # it would search every package for them
    os.environ.pop("MPLBACKEND", None)  # a notebook's is not installed here, and none is needed
    _mend_streams()
    gc.set_threshold(200_000)  # imports and rows make many objects and few cycles
    atexit.register(gc.freeze)  # or Python would search them all for cycles as it ends
    from crabsafe.cli.main import main

    main()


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
