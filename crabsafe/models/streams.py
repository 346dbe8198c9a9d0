"""Random numbers. Each use and each replicate has its own, so the number of jobs changes none."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    """A number that changed would change every result that is drawn with it."""

    STARTS = 0
    CHAINS = 1
    JITTER = 2
    SELF_TEST = 3
    SIMULATION = 4
    PROJECTION = 5
    HESSIAN_DRAWS = 6
    SEARCH = 6
    RESIDUALS = 7
    MONITORING = 8
    ASSESSMENT_ERRORS = 9


def stream(seed: int, use: Stream, *replicate: int) -> np.random.Generator:
    return np.random.default_rng([seed, int(use), *replicate])
