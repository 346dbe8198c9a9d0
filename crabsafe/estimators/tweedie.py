"""The Tweedie density, as a Poisson number of gamma lumps (Dunn and Smyth 2005)."""

from math import log, pi

import numpy as np

from crabsafe.series import Floats

_TERMS = 65  # of the series, about its largest
_REACH = 9  # SDs of the bell, past which no term counts
_SHIFT = 8
_NEGLIGIBLE = -50  # of a term's logarithm, below the largest's; underflow is slow


def log_gamma(x: Floats) -> Floats:
    """Stirling's series, good to 1e-11. NumPy has none, and the base install has no SciPy."""
    z, rising = x + _SHIFT, x
    for i in range(1, _SHIFT):
        rising = rising * (x + i)
    tail = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / 1680 / z**2) / z**2) / z**2) / z
    return (z - 0.5) * np.log(z) - z + log(2 * pi) / 2 + tail - np.log(rising)


def tweedie(
    y: Floats, log_mean: Floats, cv: Floats, power: Floats
) -> tuple[Floats, Floats, Floats]:
    """-ln density, with its slope and curvature in the log mean, at a fixed CV."""
    lumps, shape = 1 / (cv**2 * (2 - power)), (2 - power) / (power - 1)
    log_y = np.log(np.where(y > 0, y, 1))
    u = np.where(y > 0, log_y - log_mean - np.log(cv**2 * (power - 1)), 0)
    peak = lumps * np.exp((2 - power) * (log_y - log_mean) * (y > 0))
    # The terms are a smooth bell, so where it is wide, every few of them give its sum.
    stride = np.maximum(np.floor(np.sqrt(peak * (power - 1)) / 2), 1)
    first = np.maximum(np.round(peak) - stride * (_TERMS // 2), 1)
    last = peak + _REACH * (np.sqrt(peak * (power - 1)) + 1)
    terms = np.fmin(((last - first) / stride).max() + 1, _TERMS)
    # Neighbours mostly share their terms' constants, which are most of the work.
    keys, new = np.array([first, stride, shape]), np.ones(len(y), bool)
    new[1:] = (keys[:, 1:] != keys[:, :-1]).any(axis=0)
    (firsts, strides, shapes), kind = keys[:, new], np.cumsum(new) - 1
    k, rate = np.arange(int(terms), dtype=float), np.log(lumps) + shape * u
    j = firsts + strides * k[:, None]
    logs = k[:, None] * (stride * rate) - (log_gamma(j + 1) + log_gamma(j * shapes))[:, kind]
    weights = np.exp(np.maximum(logs - (top := logs.max(axis=0)), _NEGLIGIBLE))
    whole = weights.sum(axis=0)
    middle = k @ weights / whole
    mean, top = first + stride * middle, top + first * rate
    spread = stride**2 * (k**2 @ weights / whole - middle**2)
    cost = np.exp(u) + log_y - top - np.log(whole * stride)
    return (
        lumps + (y > 0) * cost,
        (y > 0) * (shape * mean - np.exp(u)),
        (y > 0) * (np.exp(u) - shape**2 * spread),
    )
