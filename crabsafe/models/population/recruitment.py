"""Recruits: how many join in each year, of which sex, and at what lengths."""

import numpy as np

from crabsafe.models.backend import Array, exp, shares, stack
from crabsafe.models.parameters import Values
from crabsafe.models.population.growth import gamma_between, gamma_log_density, pooled_shares
from crabsafe.models.population.layout import Layout

_NODES = 40


def male_logits(value: Values, layout: Layout) -> Array:
    """By year. Those that are estimated are deviations, and so have a mean of 0."""
    given = layout.spec.recruitment.male_logits
    logits = value(given)
    slot = value.parameters.of(given)
    if not slot.in_vector:
        return logits
    return logits - value.mean(given) * (slot.of_year >= 0)


def sex_shares(value: Values, layout: Layout) -> Array:
    """By year and sex, scaled to a mean of 1."""
    if len(layout.sexes) == 1:
        return np.ones((1, 1))
    logits = male_logits(value, layout)[..., None]
    sign = np.array([1.0 if sex == "male" else -1.0 for sex in layout.sexes])
    return 2 / (1 + exp(-sign * logits))


def recruit_numbers(value: Values, layout: Layout) -> Array:
    """By year and sex."""
    spec = layout.spec.recruitment
    if spec.numbers:
        return value(spec.numbers)[..., None] * np.ones(len(layout.sexes))
    logs = value(spec.log_numbers) + value(spec.deviations)
    return exp(logs)[..., None] * sex_shares(value, layout)


def recruit_shares(value: Values, layout: Layout) -> Array:
    """The share of a sex's recruits in each bin, by year. They join as immature crab."""
    each = stack([_lengths(sex, value, layout) for sex in layout.sexes], -2)
    return layout.as_immature(each)


def _lengths(sex: str, value: Values, layout: Layout) -> Array:
    """A gamma distribution with shape mean / scale; or else all in the first two bins."""
    spec = layout.spec.recruitment
    length = layout.length
    if not spec.mean:
        first, second = np.eye(len(length))[:2]
        return second + value(spec.first_bin_share)[..., None] * (first - second)
    mean = value(spec.mean)
    scale = value(spec.scale)
    if sex == "female":
        mean = mean * exp(value(spec.female_log_mean_ratio))
        scale = scale * exp(value(spec.female_log_scale_ratio))
    bins = layout.bins_to(layout.sex(sex).last_recruit_bin)
    counted = bins if spec.overflow == "dropped" else len(length)
    if spec.form == "integrated":
        edges = layout.edges[: counted + 1]
        spread = pooled_shares(gamma_between(edges, mean / scale, scale, _NODES))
    else:
        above_first_edge = (length - length[0] + (length[1] - length[0]) / 2)[:counted]
        shape = mean / scale / (scale if spec.form == "density-over-scale" else 1)
        spread = shares(gamma_log_density(above_first_edge, shape[..., None], scale[..., None]))
    if bins == len(length):
        return spread
    into_last_recruit_bin = np.eye(len(length))[np.minimum(np.arange(counted), bins - 1)]
    return spread @ into_last_recruit_bin
