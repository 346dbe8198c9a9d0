"""Running one job many times, on all cores."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from crabsafe.assessment import Options

T = TypeVar("T")
R = TypeVar("R")


def replicate(job: Callable[[T], R], items: Sequence[T], options: Options, task: str) -> list[R]:
    """Threads share the compiled model, and JAX lets them run at once."""

    def quiet(item: T) -> R:
        with np.errstate(all="ignore"):  # a start that overflows is reported as failed
            return job(item)

    results: Iterable[R] = map(quiet, items)
    if len(items) > 1 and options.jobs != 1:
        from joblib import Parallel, delayed

        run = Parallel(options.jobs or -1, backend="threading", return_as="generator")
        results = run(delayed(quiet)(item) for item in items)
    done: list[R] = []
    options.progress(task, 0, len(items))
    for result in results:
        done.append(result)
        options.progress(task, len(done), len(items))
    return done


def stream(seed: int, *replicate: int) -> np.random.Generator:
    """Each replicate has its own random numbers, so the number of jobs changes nothing."""
    return np.random.default_rng([seed, *replicate])
