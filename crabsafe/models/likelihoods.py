"""Negative log likelihoods, without their constants. A weight of 0 leaves a year out."""

from crabsafe.models.backend import Array, space


def lognormal(observed: Array, predicted: Array, precision: Array) -> Array:
    """precision: 1 / the variance of the logarithm, by year."""
    xp = space(observed, predicted)
    return (precision * (xp.log(observed) - xp.log(predicted + 1e-30)) ** 2).sum() / 2


def multinomial(observed: Array, predicted: Array, sample_size: Array) -> Array:
    """observed, predicted: shares by year and bin."""
    return -(sample_size[:, None] * observed * space(predicted).log(predicted + 1e-12)).sum()


def robust_normal(observed: Array, predicted: Array, sample_size: Array) -> Array:
    """The robust normal for proportions (Fournier et al. 1990), with `multinomial`'s arguments."""
    xp = space(observed, predicted)
    precision = sample_size[:, None] / (observed * (1 - observed) + 0.1 / observed.shape[1])
    density = xp.exp(-precision * (observed - predicted) ** 2 / 2)
    return -((sample_size[:, None] > 0) * xp.log(density + 0.01)).sum()
