"""Shares at length: selectivity, retention, molting and maturity. Lengths are in mm."""

from collections.abc import Callable, Sequence
from math import inf, log

import numpy as np

from crabsafe.inputs.spec.schema.curve import CurveSpec
from crabsafe.inputs.spec.schema.parameter import Parameter
from crabsafe.models.backend import Array, exp, space, take
from crabsafe.models.parameters import Positions, Values
from crabsafe.models.population.layout import Layout
from crabsafe.series import Floats

_JOIN_SLOPE = 5.0  # per mm, of the logistic that joins a normal limb to the plateau
Columns = Callable[..., Array]  # from parameters to their values, with a column for each


def logistic(length: Floats, l50: Array, slope: Array) -> Array:
    """1 / (1 + exp(-slope x (length - l50))). The slope is per mm."""
    xp = space(l50, slope)
    return 1 / (1 + xp.exp(xp.clip(-slope * (length - l50), -300, 300)))


def normal_limb(length: Floats, peak: Array, sd: Array, side: int) -> Array:
    """exp(-((length - peak) / sd)^2 / 2) on one side (-1 below, 1 above), and 1 on the other."""
    on_limb = logistic(length, l50=peak, slope=side * _JOIN_SLOPE)
    on_plateau = logistic(length, l50=peak, slope=-side * _JOIN_SLOPE)
    return on_plateau + on_limb * exp(-(((length - peak) / sd) ** 2) / 2)


def logistic_form(spec: CurveSpec, of: Columns, length: Floats) -> Array:
    """A logistic, whose slope is given, or is ln 19 / (l95 - l50), 1 / sd or 1 / (l50 x cv).

    With a `second`, it is first_share x the first + (1 - first_share) x the second.
    """
    l50 = of(spec.l50)
    if spec.slope:
        slope = of(spec.slope)
    elif spec.l95:
        slope = log(19) / (of(spec.l95) - l50)
    elif spec.sd:
        slope = 1 / of(spec.sd)
    else:
        slope = 1 / (l50 * of(spec.cv))
    shares = logistic(length, l50, -slope if spec.falling else slope)
    if second := spec.second:
        first_share = of(second.first_share)
        other = logistic(length, l50=of(second.l50), slope=1 / of(second.sd))
        shares = first_share * shares + (1 - first_share) * other
    if spec.first_bins:
        own = of(*_to_every_bin(spec.first_bins, length))
        is_first = np.arange(len(length)) < len(spec.first_bins)
        shares = space(own, shares).where(is_first, own, shares)
    return shares


def logistic_to_last_bin(spec: CurveSpec, of: Columns, length: Floats) -> Array:
    """A logistic with l50 = the last midpoint + ln(1 / last_bin - 1) / slope."""
    assert spec.last_bin
    slope = of(spec.slope)
    return logistic(length, l50=length[-1] + log(1 / spec.last_bin - 1) / slope, slope=slope)


def double_normal(spec: CurveSpec, of: Columns, length: Floats) -> Array:
    """It rises to 1 at `peak`, and with a `fall` it drops again after the plateau.

    A `plateau_share` ends the plateau at peak + plateau_share x (largest - peak).
    """
    rising = normal_limb(length, peak=of(spec.peak), sd=of(spec.rise), side=-1)
    if not spec.fall:
        return rising
    plateau_end = of(spec.plateau_end or spec.peak)
    if spec.plateau_share:
        plateau_end = plateau_end + of(spec.plateau_share) * (of(spec.largest) - plateau_end)
    return rising * normal_limb(length, peak=plateau_end, sd=of(spec.fall), side=1)


def spline(spec: CurveSpec, of: Columns, length: Floats) -> Array:
    """exp(a cubic spline through the logarithms at the knots), which is level at the end knots."""
    from scipy.interpolate import CubicSpline

    assert spec.knots
    at = np.clip(length, spec.knots[0], spec.knots[-1]) if spec.flat_ends else length
    basis = CubicSpline(spec.knots, np.eye(len(spec.knots)), bc_type="clamped")(at).T
    heights = of(*spec.knot_values)
    return exp(space(heights).log(heights) @ basis)


def value_in_each_bin(spec: CurveSpec, of: Columns, length: Floats) -> Array:
    return of(*_to_every_bin(spec.values or spec.by_bin or [], length))


def straight_lines(spec: CurveSpec, of: Columns, length: Floats) -> Array:
    """intercept + slope x length, of the first line that reaches that length, within 0 to 1."""
    assert spec.lines
    reaches = [length <= (line.up_to or inf) for line in spec.lines]
    heights = [line.intercept + line.slope * length for line in spec.lines]
    return np.clip(np.select(reaches, heights), 0, 1)[None]


def knife_edge(spec: CurveSpec, of: Columns, length: Floats) -> Array:
    """1 from `from_length` on, and 0 below it."""
    assert spec.from_length is not None
    return (length >= spec.from_length).astype(float)[None]


def no_shape(spec: CurveSpec, of: Columns, length: Floats) -> Array:
    """1 throughout. A table by year is read, and a gear's `same_as` is looked up, before this."""
    return np.ones((1, len(length)))


# By the key that picks each.
FORMS = {
    "l50": logistic_form,
    "last_bin": logistic_to_last_bin,
    "peak": double_normal,
    "knots": spline,
    "values": value_in_each_bin,
    "by_bin": value_in_each_bin,
    "lines": straight_lines,
    "from_length": knife_edge,
    "by_year": no_shape,
    "same_as": no_shape,
}


def _to_every_bin(given: Sequence[Parameter], length: Floats) -> list[Parameter]:
    """The last one holds for the bins after it."""
    return [*given, *[given[-1]] * (len(length) - len(given))]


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
            years = value.parameters.patterns(spec)[0]
            form = form * value.columns([spec.maximum], years)
        if spec.one_at:
            form = form / form[..., layout.bins_to(spec.one_at) - 1, None]
        value.memo[id(spec)] = by_pattern(form, which, -2)
    return value.memo[id(spec)]


def forms(spec: CurveSpec, value: Values, layout: Layout) -> tuple[Array, Positions]:
    """The unscaled curve for each distinct set of its parameters, and which one each year has."""
    if ("forms", id(spec)) not in value.memo:
        years, which = value.parameters.patterns(spec)
        form = FORMS[spec.form](spec, lambda *each: value.columns(each, years), layout.length)
        value.memo["forms", id(spec)] = form, which
    return value.memo["forms", id(spec)]
