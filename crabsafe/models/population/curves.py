"""Shares at length: selectivity, retention, molting and maturity."""

from collections.abc import Callable
from math import inf, log

import numpy as np

from crabsafe.inputs.spec.schema.base import walk
from crabsafe.inputs.spec.schema.curve import CurveSpec
from crabsafe.inputs.spec.schema.parameter import Change, Parameter
from crabsafe.models.backend import Array, space, take
from crabsafe.models.parameters import Positions, Values
from crabsafe.models.population.layout import Layout
from crabsafe.series import Floats

_JOIN_SLOPE = 5.0  # per mm, of the logistic that joins a normal limb to the plateau
Columns = Callable[..., Array]


def logistic(length: Floats, l50: Array, slope: Array) -> Array:
    """length, l50: mm. slope: of the logit, per mm."""
    xp = space(l50, slope)
    return 1 / (1 + xp.exp(xp.clip(-slope * (length - l50), -300, 300)))


def normal_limb(length: Floats, peak: Array, sd: Array, side: int) -> Array:
    """A normal curve on one side of its peak (-1 below, 1 above), and 1 on the other. All in mm."""
    limb, plateau = (logistic(length, peak, sign * _JOIN_SLOPE) for sign in (side, -side))
    return plateau + limb * space(peak, sd).exp(-(((length - peak) / sd) ** 2) / 2)


def spline_basis(length: Floats, knots: list[float], flat_ends: bool) -> Floats:
    """From values at the knots to those of a cubic spline that is level at its end knots."""
    from scipy.interpolate import CubicSpline

    at = np.clip(length, knots[0], knots[-1]) if flat_ends else length
    return CubicSpline(knots, np.eye(len(knots)), bc_type="clamped")(at).T


def parameters_of(block: object) -> list[Parameter]:
    return [p for _, p in walk(block) if isinstance(p, Parameter) and not isinstance(p, Change)]


def by_pattern(values: Array, which: Positions, axis: int) -> Array:
    """From each distinct set of parameters to each year. A constant stays of length 1."""
    return values if values.shape[axis] == 1 else take(values, which, axis)


def curve(spec: CurveSpec, value: Values, layout: Layout, key: str) -> Array:
    """By year and bin. key: the curve's, in the spec."""
    if spec.by_year:
        return layout.held(f"{key}.by_year", len(layout.length))
    if id(spec) not in value.memo:
        form, which = forms(spec, value, layout)
        if spec.maximum:
            years = value.parameters.patterns(parameters_of(spec))[0]
            form = form * value.columns([spec.maximum], years)
        if spec.one_at:
            form = form / form[..., layout.bins_to(spec.one_at) - 1, None]
        value.memo[id(spec)] = by_pattern(form, which, -2)
    return value.memo[id(spec)]


def forms(spec: CurveSpec, value: Values, layout: Layout) -> tuple[Array, Positions]:
    """The unscaled curve for each distinct set of its parameters, and which one each year has."""
    if ("forms", id(spec)) not in value.memo:
        years, which = value.parameters.patterns(parameters_of(spec))
        form = _form(spec, lambda *each: value.columns(each, years), layout.length)
        value.memo["forms", id(spec)] = form, which
    return value.memo["forms", id(spec)]


def _form(spec: CurveSpec, of: Columns, length: Floats) -> Array:
    if spec.l50:
        return _logistic(spec, of, length)
    if spec.last_bin:
        slope = of(spec.slope)
        return logistic(length, length[-1] + log(1 / spec.last_bin - 1) / slope, slope)
    if spec.peak:
        rising = normal_limb(length, of(spec.peak), of(spec.rise), -1)
        if not spec.fall:
            return rising
        plateau_end = of(spec.plateau_end or spec.peak)
        if spec.plateau_share:
            plateau_end = plateau_end + of(spec.plateau_share) * (of(spec.largest) - plateau_end)
        return rising * normal_limb(length, plateau_end, of(spec.fall), 1)
    if spec.knots:
        heights = of(*spec.knot_values)
        xp = space(heights)
        return xp.exp(xp.log(heights) @ spline_basis(length, spec.knots, spec.flat_ends))
    if given := spec.values or spec.by_bin:
        return of(*given, *given[-1:] * (len(length) - len(given)))
    if spec.lines:
        pieces = [length <= (line.up_to or inf) for line in spec.lines]
        heights = [line.intercept + line.slope * length for line in spec.lines]
        return np.clip(np.select(pieces, heights), 0, 1)[None]
    return (length >= (spec.from_length or 0)).astype(float)[None]


def _logistic(spec: CurveSpec, of: Columns, length: Floats) -> Array:
    l50 = of(spec.l50)
    if spec.slope:
        slope = of(spec.slope)
    elif spec.l95:
        slope = log(19) / (of(spec.l95) - l50)
    else:
        slope = 1 / (of(spec.sd) if spec.sd else l50 * of(spec.cv))
    shape = logistic(length, l50, -slope if spec.falling else slope)
    if second := spec.second:
        share = of(second.first_share)
        shape = share * shape + (1 - share) * logistic(length, of(second.l50), 1 / of(second.sd))
    if first := spec.first_bins:
        own = of(*first, *first[-1:] * (len(length) - len(first)))
        shape = space(own, shape).where(np.arange(len(length)) < len(first), own, shape)
    return shape
