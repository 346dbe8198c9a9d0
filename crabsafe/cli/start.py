"""Where the program starts: settings of the process, which must come before any import."""

import atexit
import gc
import os


def start() -> None:
    # The matrices are small, so BLAS threads would only fight the fits for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # it would search every package for them
    # Imports and rows make many objects and few cycles, and none needs collecting at exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    from crabsafe.cli.main import main

    main()
