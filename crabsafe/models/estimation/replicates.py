"""Running one job many times, on all cores."""

import os
from collections.abc import Callable, Iterable, Sequence
from threading import Condition
from typing import Any, TypeVar

import numpy as np

from crabsafe.assessment import Options

T = TypeVar("T")
R = TypeVar("R")


def replicate(job: Callable[[T], R], items: Sequence[T], options: Options, task: str) -> list[R]:
    """Threads share the compiled model, and JAX lets them run at once."""

    running, stopped, idle = 0, False, Condition()

    def guarded(item: T) -> Any:
        nonlocal running
        with idle:
            if stopped:
                return None
            running += 1
        try:
            with np.errstate(all="ignore"):  # a start that overflows is reported as failed
                return job(item)
        finally:
            with idle:
                running -= 1
                idle.notify()

    done: list[R] = []
    try:
        results: Iterable[R] = map(guarded, items)
        if len(items) > 1 and options.jobs != 1:
            from joblib import Parallel, delayed

            run = Parallel(options.jobs or -1, backend="threading", return_as="generator")
            results = run(delayed(guarded)(item) for item in items)
        options.progress(task, 0, len(items))
        for result in results:
            done.append(result)
            options.progress(task, len(done), len(items))
    finally:
        # After Ctrl-C, Python would abort if it exited with a thread still inside JAX.
        with idle:
            stopped = True
            idle.wait_for(lambda: not running)
    return done


def cores(options: Options) -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return options.jobs or usable or 1


def stream(seed: int, *replicate: int) -> np.random.Generator:
    """Each replicate has its own random numbers, so the number of jobs changes nothing."""
    return np.random.default_rng([seed, *replicate])
