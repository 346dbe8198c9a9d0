"""Growth: where a crab that molts ends up. Each matrix has a row for each bin, which sums to 1."""

from functools import cache
from typing import Any

import numpy as np

from crabsafe.inputs.spec.schema.population import Growth
from crabsafe.models.backend import Array, fold, shares, space, special
from crabsafe.models.parameters import Positions, Values
from crabsafe.models.population.curves import by_pattern, parameters_of
from crabsafe.models.population.layout import Layout
from crabsafe.series import Floats

_NODES, _SIZE_NODES = 16, 10
_INCREMENT_NODES = 13  # its error lands in the last bin, where a stray large crab would feel it
_TERMS = 90
_NEVER = -1e30  # the logarithm of a move that can't happen
_quadrature = cache(np.polynomial.legendre.leggauss)  # nodes and weights


def gamma_density(length: Floats, width: float, increment: Array, scale: Array) -> Array:
    """The gamma's density at each bin, measured from the first bin's lower edge (Szuwalski 2015).

    length: midpoints, mm. width: mm. increment: the mean for each bin, mm. scale: mm.
    """
    distance = length - length[:, None] + width / 2
    possible = distance > 0
    shape = (increment + width / 2) / scale
    logs = (shape[..., None] - 1) * np.log(np.where(possible, distance, 1)) - distance / scale[
        ..., None
    ]
    return shares(space(logs).where(possible, logs, _NEVER))


def gamma_integrated(length: Floats, width: float, increment: Array, scale: Array) -> Array:
    """The gamma increment integrated over each bin, with arguments as in `gamma_density`.

    Quadrature is used because the incomplete gamma function is slow to differentiate.
    """
    offset = (length - length[:, None])[..., None]
    nodes, weights = _quadrature(_NODES)
    nodes, weights = (nodes + 1) / 2, weights / 2
    # In a crab's own bin the nodes crowd towards zero, where the density may be infinite.
    own = np.abs(offset) < width / 2
    at = np.where(own, width / 2 * nodes**4, np.abs(offset) + width * (nodes - 0.5))
    logs = np.log(width * weights * np.where(own, 2 * nodes**3, 1)) + np.where(
        offset < -width / 2, _NEVER, 0
    )
    shape = space(increment).maximum(increment, 1e-3) / scale
    logs = logs + (shape[..., None, None] - 1) * np.log(at) - at / scale[..., None, None]
    return shares(logs.reshape(*logs.shape[:-2], -1)).reshape(logs.shape).sum(axis=-1)


def gamma_between(edges: Floats, shape: Array, scale: Array, nodes: int = _NODES) -> Array:
    """The logarithm of a gamma's density, less its constant, at each node between the edges.

    Its exponent, summed over the last axis, is the integral. shape, scale: with no axis of bins.
    """
    points, weights = _quadrature(nodes)
    half = np.diff(edges)[..., None] / 2
    at = edges[..., :-1, None] + half * (1 + points)
    possible = (at > 0) & (half > 0)
    base = np.where(possible, np.log(np.where(possible, half, 1) * weights), _NEVER)
    logs = (shape[..., None, None] - 1) * np.log(np.where(possible, at, 1))
    return base + logs - at / scale[..., None, None]


def pooled_shares(logs: Array) -> Array:
    """By bin, from the logarithms at each bin's nodes."""
    return shares(logs.reshape(*logs.shape[:-2], -1)).reshape(logs.shape).sum(axis=-1)


def gamma_size(length: Floats, edges: Floats, increment: Array, scale: Array) -> Array:
    """The length after the molt is gamma, within the crab's own bin and those above. All in mm."""
    shape = (length + increment) / scale
    logs = gamma_between(edges, shape, scale * np.ones(len(length)), _SIZE_NODES)
    return pooled_shares(logs + np.where(np.tri(len(length), k=-1), _NEVER, 0)[..., None])


def gamma_increment(length: Floats, edges: Floats, increment: Array, scale: Array) -> Array:
    """The increment from the midpoint is gamma, and the last bin takes the overflow. All in mm."""
    xp, n = space(increment, scale), len(length)
    shape, scale = xp.maximum(increment, 1e-3) / scale, scale * np.ones(n)
    log_gamma, reach = special(shape).gammaln(shape), np.maximum(edges - length[:, None], 0)
    # The density may be infinite at 0, so a crab's own bin is taken by its series.
    x = (edges[1:] - length) / scale
    near = xp.minimum(x, shape + _TERMS / 3)
    series = fold(
        lambda rest, k: 1 + near / (shape + k) * rest, 1 + 0 * near, np.arange(_TERMS, 0.0, -1)
    )
    own = xp.where(x > near, 1, series * xp.exp(shape * xp.log(near) - near - log_gamma) / shape)
    logs = (
        gamma_between(reach, shape, scale, _INCREMENT_NODES)
        - (log_gamma + shape * xp.log(scale))[..., None, None]
    )
    moved = xp.exp(logs).sum(axis=-1) * (1 - np.tri(n)) + own[..., None] * np.eye(n)
    moved = moved * (np.arange(n) < n - 1)
    return moved + xp.maximum(1 - moved.sum(axis=-1, keepdims=True), 0) * np.eye(n)[-1]


def normal(length: Floats, edges: Floats, increment: Array, sd: Array) -> Array:
    """The length after the molt is normal. Crab that would shrink stay in their bin. All in mm."""
    n = len(length)
    scores = (edges[1:] - (length + increment)[..., None]) / sd[..., None]
    inner = (np.arange(n) < n - 1) * (1 - np.tri(n, k=-1))
    below = special(scores).ndtr(scores) * inner + np.eye(n)[-1]
    return below @ (np.eye(n) - np.eye(n, k=1))


def within_reach(matrices: Array, most_bins: int, overflow: str) -> Array:
    """No molt gains more than so many bins. Those that would are dropped, or stop there."""
    n = matrices.shape[-1]
    reached = matrices * np.tri(n, k=most_bins)
    kept = reached.sum(axis=-1, keepdims=True)
    return (
        reached / kept if overflow == "dropped" else reached + (1 - kept) * np.eye(n, k=most_bins)
    )


def mean_increment(spec: Growth, of: Any, length: Floats) -> Array:
    """mm. of: from parameters to their columns."""
    if spec.a:
        return of(spec.a) + (of(spec.b) - 1) * length
    if spec.intercept:
        return of(spec.intercept) - of(spec.decline) * length
    if spec.increments:
        return of(*spec.increments)
    if spec.through:
        (x0, y0), (x1, y1) = ((of(point.before), of(point.after)) for point in spec.through)
        xp = space(x0, y0, x1, y1)
        return y0 * xp.exp(xp.log(y1 / y0) / xp.log(x1 / x0) * xp.log(length / x0)) - length
    logs = of(spec.log_a) + of(spec.exponent) * np.log(length)
    return space(logs).exp(logs) - length


def spread(spec: Growth, of: Any) -> Array:
    if spec.scale:
        return of(spec.scale)
    return space(logged := of(spec.log_scale)).exp(logged)


def growth_matrices(
    spec: Growth, value: Values, layout: Layout, bins: int
) -> tuple[Array, Positions]:
    """A matrix for each distinct set of parameters, and which one each year has.

    bins: how many of them this sex reaches.
    """
    if spec.matrix:
        which = np.zeros(len(layout.years), int)
        for i, later in enumerate(spec.later_matrices, 1):
            which[np.isin(layout.years, later.during)] = i
        given = np.array([spec.matrix, *(later.matrix for later in spec.later_matrices)])
        return given / (given.sum(axis=-1, keepdims=True) if spec.form == "matrix" else 1), which
    years, which = value.parameters.patterns(parameters_of(spec))

    def of(*each: Any) -> Array:
        return value.columns(each, years)

    length, edges = layout.length[:bins], layout.edges[: bins + 1]
    increment, scale = mean_increment(spec, of, layout.length)[..., :bins], spread(spec, of)
    extent = length[1] - length[0] if spec.form in ("gamma", "integrated-gamma") else edges
    matrices = _FORMS[spec.form](length, extent, increment, scale)
    if spec.most_bins:
        matrices = within_reach(matrices, spec.most_bins, spec.overflow)
    if spare := len(layout.length) - bins:
        matrices = space(matrices).pad(matrices, [(0, 0)] * (matrices.ndim - 2) + [(0, spare)] * 2)
    return matrices, which


def growth_by_year(sex: str, value: Values, layout: Layout) -> Array:
    """By year, bin before and bin after."""
    return by_pattern(*growth_of(sex, value, layout), -3)


def growth_of(sex: str, value: Values, layout: Layout) -> tuple[Array, Positions]:
    spec = layout.sex("male" if layout.sex(sex).molts_like_males else sex)
    if id(spec.growth) not in value.memo:
        bins = layout.bins_to(spec.last_bin)
        value.memo[id(spec.growth)] = growth_matrices(spec.growth, value, layout, bins)
    return value.memo[id(spec.growth)]


_FORMS: dict[str, Any] = {
    "gamma": gamma_density,
    "integrated-gamma": gamma_integrated,
    "gamma-increment": gamma_increment,
    "gamma-size": gamma_size,
    "normal": normal,
}
