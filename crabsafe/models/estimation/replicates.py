"""Running one job many times, on all cores or on a cluster."""

import pickle
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from threading import Lock
from typing import Any, TypeVar

import numpy as np

from crabsafe import cache
from crabsafe.runner import Runner, cores

T = TypeVar("T")
R = TypeVar("R")


def once(key: str, work: Callable[[], R], runner: Runner) -> R:
    """The work's result, which is kept for every later command.

    key: all that it depends on. With none, nothing is kept.
    """
    return cache.remembered(key, work) if key and runner.kept is not None else work()


def replicate(
    job: Callable[[T], R],
    items: Sequence[T],
    runner: Runner,
    task: str,
    key: str = "",
    in_processes: bool = False,
) -> list[R]:
    """The results, in the items' order.

    key: all that they depend on beside the item. With one, each is kept as it finishes.
    in_processes: for a long job that is mostly Python, which threads can't share. It must pickle.
    """
    if problem := cache.problem():
        runner.tell(f"Note: {problem}")
    keys = [(key, task, item) for item in items if key and runner.kept is not None]
    # A chapter's results last. Others are kept only until their command ends, so it can resume.
    lasting, passing = ([cache.path_of((each, kind)) for each in keys] for kind in (True, False))
    paths = lasting if runner.keep_results else passing
    done: dict[int, R] = {}
    for i, (one, other) in enumerate(zip(lasting, passing, strict=True)):
        if stored := cache.fetch(one):
            done[i] = pickle.loads(stored)
        elif stored := cache.fetch(other):
            done[i] = pickle.loads(stored)
            cache.keep(paths[i], stored)
    if runner.kept is not None:
        runner.kept.extend(passing)
    if done and len(done) < len(items):
        runner.tell(f"{task}: {len(done)} of {len(items)} are kept from an earlier run.")

    def finished(i: int, result: R) -> None:
        done[i] = result
        if paths:
            cache.keep(paths[i], pickle.dumps(result))
        runner.progress(task, len(done), len(items))

    runner.progress(task, len(done), len(items))
    if left := {i: item for i, item in enumerate(items) if i not in done}:
        if runner.cluster:
            from crabsafe.models.estimation.cluster import on_cluster

            on_cluster(runner.cluster, job, left, finished)
        elif in_processes and min(cores(runner), len(left)) > 1:
            _in_processes(job, left, finished, min(cores(runner), len(left)))
        else:
            _in_threads(job, left, finished, cores(runner))
    return [done[i] for i in range(len(items))]


@lru_cache(maxsize=2)
def unpacked(job: bytes) -> Any:
    """A worker gets the same job for each item, and keeps what that has built."""
    return pickle.loads(job)


def _numbered(job: bytes, i: int, item: Any) -> tuple[int, Any]:
    return i, unpacked(job)(item)


def _in_processes(
    job: Callable[[T], R], items: Mapping[int, T], finished: Callable[[int, R], None], count: int
) -> None:
    from joblib import Parallel, delayed

    packed = pickle.dumps(job)
    pool = Parallel(count, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    for i, result in pool(delayed(_numbered)(packed, i, item) for i, item in items.items()):
        finished(i, result)


def _in_threads(
    job: Callable[[T], R], items: Mapping[int, T], finished: Callable[[int, R], None], threads: int
) -> None:
    """Threads share the compiled model, and JAX lets them run at once."""
    lock = Lock()

    def run(i: int) -> None:
        with np.errstate(all="ignore"):  # a start that overflows is reported as failed
            result = job(items[i])
        with lock:
            finished(i, result)

    if min(threads, len(items)) == 1:
        for i in items:
            run(i)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        for future in [pool.submit(run, i) for i in items]:
            future.result()
    finally:
        # After Ctrl-C, Python would abort if it exited with a thread still inside JAX.
        pool.shutdown(cancel_futures=True)
