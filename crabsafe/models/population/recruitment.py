"""Recruits: how many join in each year, of which sex, and at what lengths."""

import numpy as np

from crabsafe.models.backend import Array, shares, space, stack
from crabsafe.models.parameters import Values
from crabsafe.models.population.growth import gamma_between, pooled_shares
from crabsafe.models.population.layout import Layout

_NODES = 40


def male_logits(value: Values, layout: Layout) -> Array:
    """By year. Those that are estimated are deviations, and so have a mean of 0."""
    given = layout.spec.recruitment.male_logits
    logits, slot = value(given), value.parameters.of(given)
    if not slot.in_vector:
        return logits
    return logits - value.elements(given).mean(axis=-1, keepdims=True) * (slot.of_year >= 0)


def sex_shares(value: Values, layout: Layout) -> Array:
    """By year and sex, scaled to a mean of 1."""
    if len(layout.sexes) == 1:
        return np.ones((1, 1))
    logits = male_logits(value, layout)[..., None]
    sign = np.array([1.0 if sex == "male" else -1.0 for sex in layout.sexes])
    return 2 / (1 + space(logits).exp(-sign * logits))


def recruit_numbers(value: Values, layout: Layout) -> Array:
    """By year and sex."""
    spec = layout.spec.recruitment
    if spec.numbers:
        return value(spec.numbers)[..., None] * np.ones(len(layout.sexes))
    logs = value(spec.log_numbers) + value(spec.deviations)
    return space(logs).exp(logs)[..., None] * sex_shares(value, layout)


def recruit_shares(value: Values, layout: Layout) -> Array:
    """The share of a sex's recruits in each bin, by year. They join as immature crab."""
    each = stack([_lengths(sex, value, layout) for sex in layout.sexes], -2)
    return each[..., None, :] * np.eye(layout.shape[1])[-1][:, None]


def _lengths(sex: str, value: Values, layout: Layout) -> Array:
    spec, length = layout.spec.recruitment, layout.length
    if not spec.mean:
        first, second = np.eye(len(length))[:2]
        return second + value(spec.first_bin_share)[..., None] * (first - second)
    mean, scale = value(spec.mean), value(spec.scale)
    if sex == "female":
        ratios = value(spec.female_log_mean_ratio), value(spec.female_log_scale_ratio)
        mean, scale = (x * space(r).exp(r) for x, r in zip((mean, scale), ratios, strict=True))
    bins = layout.bins_to(layout.sex(sex).last_recruit_bin)
    counted = bins if spec.overflow == "dropped" else len(length)
    if spec.form == "integrated":
        spread = pooled_shares(
            gamma_between(layout.edges[: counted + 1], mean / scale, scale, _NODES)
        )
    else:
        distance = (length - length[0] + (length[1] - length[0]) / 2)[:counted]
        shape = mean / scale / (scale if spec.form == "density-over-scale" else 1)
        spread = shares((shape[..., None] - 1) * np.log(distance) - distance / scale[..., None])
    if bins == len(length):
        return spread
    return spread @ np.eye(len(length))[np.minimum(np.arange(counted), bins - 1)]
