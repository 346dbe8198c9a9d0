"""Growth: where a crab that molts ends up. Each matrix has a row for each bin, which sums to 1."""

from functools import cache
from typing import Any

import numpy as np

from crabsafe.inputs.spec.schema.population import Growth
from crabsafe.models.backend import Array, exp, fold, shares, space, special
from crabsafe.models.parameters import Positions, Values
from crabsafe.models.population.curves import Columns, by_pattern
from crabsafe.models.population.layout import Layout
from crabsafe.series import Floats

_NODES, _SIZE_NODES = 16, 10
_INCREMENT_NODES = 13  # its error lands in the last bin, where a stray large crab would feel it
_TERMS = 90
_NEVER = -1e30  # the logarithm of a move that can't happen
_quadrature = cache(np.polynomial.legendre.leggauss)  # nodes and weights


def gamma_log_density(x: Floats, shape: Array, scale: Array) -> Array:
    """(shape - 1) ln x - x / scale: the logarithm of a gamma's density, less its constant."""
    return (shape - 1) * np.log(x) - x / scale


def gamma_density(length: Floats, width: float, increment: Array, scale: Array) -> Array:
    """The gamma's density at each bin, measured from the first bin's lower edge (Szuwalski 2015).

    length: midpoints, mm. width: mm. increment: the mean for each bin, mm. scale: mm.
    """
    distance = length - length[:, None] + width / 2
    possible = distance > 0
    shape = (increment + width / 2) / scale
    logs = gamma_log_density(np.where(possible, distance, 1), shape[..., None], scale[..., None])
    return shares(space(logs).where(possible, logs, _NEVER))


def gamma_integrated(length: Floats, width: float, increment: Array, scale: Array) -> Array:
    """The gamma increment integrated over each bin, with arguments as in `gamma_density`.

    Quadrature is used because the incomplete gamma function is slow to differentiate.
    """
    offset = (length - length[:, None])[..., None]
    nodes, weights = _quadrature(_NODES)
    nodes = (nodes + 1) / 2  # from 0 to 1
    # In a crab's own bin the nodes crowd towards zero, where the density may be infinite.
    own = np.abs(offset) < width / 2
    at = np.where(own, width / 2 * nodes**4, np.abs(offset) + width * (nodes - 0.5))
    weights = width * (weights / 2) * np.where(own, 2 * nodes**3, 1)
    logs = np.log(weights) + np.where(offset < -width / 2, _NEVER, 0)  # no crab shrinks
    shape = space(increment).maximum(increment, 1e-3) / scale
    logs = logs + (shape[..., None, None] - 1) * np.log(at) - at / scale[..., None, None]
    return pooled_shares(logs)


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
    xp = space(increment, scale)
    n = len(length)
    shape = xp.maximum(increment, 1e-3) / scale
    scale = scale * np.ones(n)
    log_gamma = special(shape).gammaln(shape)
    # The density may be infinite at 0, so a crab's own bin is taken by its series.
    own = _gamma_below((edges[1:] - length) / scale, shape, log_gamma)
    reach = np.maximum(edges - length[:, None], 0)
    logs = gamma_between(reach, shape, scale, _INCREMENT_NODES)
    logs = logs - (log_gamma + shape * xp.log(scale))[..., None, None]
    to_larger_bins = xp.exp(logs).sum(axis=-1) * (1 - np.tri(n))
    moved = (to_larger_bins + own[..., None] * np.eye(n)) * (np.arange(n) < n - 1)
    to_last_bin = xp.maximum(1 - moved.sum(axis=-1, keepdims=True), 0)
    return moved + to_last_bin * np.eye(n)[-1]


def _gamma_below(x: Array, shape: Array, log_gamma: Array) -> Array:
    """P(shape, x) = x^shape e^-x / Γ(shape + 1) x (1 + x / (shape + 1) x (1 + ...))."""
    xp = space(x, shape)
    near = xp.minimum(x, shape + _TERMS / 3)
    terms = np.arange(_TERMS, 0.0, -1)
    series = fold(lambda rest, k: 1 + near / (shape + k) * rest, 1 + 0 * near, terms)
    return xp.where(x > near, 1, series * xp.exp(shape * xp.log(near) - near - log_gamma) / shape)


def normal(length: Floats, edges: Floats, increment: Array, sd: Array) -> Array:
    """The length after the molt is normal. Crab that would shrink stay in their bin. All in mm."""
    n = len(length)
    scores = (edges[1:] - (length + increment)[..., None]) / sd[..., None]
    inner = (np.arange(n) < n - 1) * (1 - np.tri(n, k=-1))  # the upper edges that a crab can pass
    below_edge = special(scores).ndtr(scores) * inner + np.eye(n)[-1]
    return below_edge @ (np.eye(n) - np.eye(n, k=1))  # each, less that of the edge before


def within_reach(matrices: Array, most_bins: int, overflow: str) -> Array:
    """No molt gains more than so many bins. Those that would are dropped, or stop there."""
    n = matrices.shape[-1]
    reached = matrices * np.tri(n, k=most_bins)
    kept = reached.sum(axis=-1, keepdims=True)
    if overflow == "dropped":
        return reached / kept
    return reached + (1 - kept) * np.eye(n, k=most_bins)


def mean_increment(spec: Growth, of: Columns, length: Floats) -> Array:
    """The mean length after the molt, less that before it, in mm."""
    if spec.a:  # after = a + b x before
        return of(spec.a) + (of(spec.b) - 1) * length
    if spec.intercept:
        return of(spec.intercept) - of(spec.decline) * length
    if spec.increments:
        return of(*spec.increments)
    if spec.through:  # a power of the length before, through two points
        (x0, y0), (x1, y1) = ((of(point.before), of(point.after)) for point in spec.through)
        xp = space(x0, y0, x1, y1)
        exponent = xp.log(y1 / y0) / xp.log(x1 / x0)
        return y0 * xp.exp(exponent * xp.log(length / x0)) - length
    return exp(of(spec.log_a) + of(spec.exponent) * np.log(length)) - length


def spread(spec: Growth, of: Columns) -> Array:
    """The gamma's scale, or the normal's SD, in mm."""
    return of(spec.scale) if spec.scale else exp(of(spec.log_scale))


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
    years, which = value.parameters.patterns(spec)

    def of(*each: Any) -> Array:
        return value.columns(each, years)

    length = layout.length[:bins]
    increment = mean_increment(spec, of, layout.length)[..., :bins]
    takes_width = spec.form in ("gamma", "integrated-gamma")
    extent = length[1] - length[0] if takes_width else layout.edges[: bins + 1]
    matrices = _FORMS[spec.form](length, extent, increment, spread(spec, of))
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
