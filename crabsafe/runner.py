"""What runs a computation, and never changes its result: cores, progress, and work that is kept."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

Progress = Callable[[str, int, int], None]  # a task, how much of it is done, and its total


def no_progress(task: str, done: int, total: int) -> None:
    pass


def no_message(message: str) -> None:
    pass


@dataclass(frozen=True)
class Runner:
    jobs: int | None = None  # by default, all cores
    cluster: str | None = None  # a Dask scheduler's address
    progress: Progress = no_progress
    tell: Callable[[str], None] = no_message
    fits: dict[str, object] = field(
        default_factory=dict
    )  # those made so far, which `fitting` keeps
    kept: list[Path] | None = None  # the refits kept for resuming; with None, none is
    keep_results: bool = False  # refits, projections and figures stay in the cache, for later runs


def cores(runner: Runner) -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return runner.jobs or usable or 1
