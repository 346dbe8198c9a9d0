"""Refits on the workers of a Dask scheduler. The model and its data are sent to them."""

import sys
import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from crabsafe.errors import InputError
from crabsafe.models.estimation.replicates import unpacked
from crabsafe.version import source_hash

try:
    import cloudpickle
    import distributed
except ImportError:
    raise InputError(
        "--cluster needs the 'cluster' extra. Add it to this installation with: "
        f'{sys.executable} -m pip install "crabsafe[cluster]"'
    ) from None

_SECONDS_TO_CONNECT = 4
_SECONDS_WITH_NO_WORKER = 30


def _work(job: bytes, item: Any, source: str) -> Any:
    if source != source_hash():
        raise InputError("A worker has another version of crabsafe. Install the same on all.")
    with np.errstate(all="ignore"):
        return unpacked(job)(item)


def connected(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"--cluster {address}: no Dask scheduler answers there. Start one with 'dask "
            "scheduler', and give its address, as in tcp://HOST:8786."
        ) from None


def on_cluster(
    address: str,
    job: Callable[[Any], Any],
    items: Mapping[int, Any],
    finished: Callable[[int, Any], None],
) -> None:
    """The scheduler gives the work of a worker that dies to another."""
    with connected(address) as client:
        packed = cloudpickle.dumps(job)
        left = {
            client.submit(_work, packed, item, source_hash(), pure=False): i
            for i, item in items.items()
        }
        try:
            while left:
                client.wait_for_workers(1, timeout=_SECONDS_WITH_NO_WORKER)
                for future in [future for future in left if future.done()]:
                    finished(left.pop(future), future.result())
                time.sleep(0.05)
        except InputError:
            raise
        except Exception as error:  # whatever a worker, or the loss of one, raises
            raise InputError(
                f"--cluster {address} stopped with {len(left)} refits to go ({error!r:.200}). "
                "Check "
                "that it has workers with crabsafe installed, and run this again to resume."
            ) from None
