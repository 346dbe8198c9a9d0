"""The Hessian's verdicts, on functions whose curvature is known."""

import numpy as np
import pytest

from crabsafe.models.estimation.curvature import hessian, on_a_ridge

WIDTH = 2e-4


def knife_edge(x):
    """One bin's retention, seen as 0.7. Any centre fits it, given the right width."""
    z = x[0] / (WIDTH * np.exp(x[1]))
    p = 1 / (1 + np.exp(-z))
    slope = 4000 * (p - 0.7) * p * (1 - p)
    return 2000 * (p - 0.7) ** 2 + x[2] ** 2, np.array([slope * z / x[0], -slope * z, 2 * x[2]])


def narrow_peak(x):
    """The same with a prior on the width, which settles both."""
    value, gradient = knife_edge(x)
    return value + 50 * x[1] ** 2, gradient + np.array([0, 100 * x[1], 0])


@pytest.mark.parametrize(
    ("function", "expected"), [(knife_edge, [True, True, False]), (narrow_peak, [False] * 3)]
)
def test_a_narrow_ridge_is_told_from_a_narrow_peak(function, expected):
    x, every = np.array([WIDTH * np.log(0.7 / 0.3), 0, 0]), np.ones(3, bool)
    assert on_a_ridge(function, x, every, hessian(function, x, every)).tolist() == expected
