"""The distribution of an OFL that depends on one lognormal biomass."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import hypot

import numpy as np

from crabsafe.assessment import Distribution
from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.base import StockSpec
from crabsafe.rules.abc import lognormal_quantile
from crabsafe.series import Floats


def lognormal_distribution(
    ofl_at: Callable[[Floats], Floats],
    biomass: float,
    sigma: float | None,
    spec: StockSpec,
    key: str,
    subject: str = "The OFL is worked out for each draw of biomass, which",
    closed_at: Callable[[Floats], Floats] | None = None,
) -> Distribution:
    """biomass: the median, t. sigma: the SD of its log, if known. key: where to give a CV.

    closed_at: whether each of several biomasses is at level c.
    """
    extra = spec.abc.extra_sigma if spec.abc else 0.0
    within = _lognormal(ofl_at, biomass, sigma, 0.0, key, subject)
    wider = _lognormal(ofl_at, biomass, sigma, extra, key, subject)
    closure = closed_at and _lognormal(closed_at, biomass, sigma, extra, key, subject)
    return replace(wider, within=within if extra else None, closure=closure)


def _sample(
    ofl_at: Callable[[Floats], Floats],
    biomass: float,
    sigma: float,
    generator: np.random.Generator,
    draws: int,
) -> Floats:
    return ofl_at(biomass * np.exp(sigma * generator.standard_normal(draws)))


def _lognormal(
    ofl_at: Callable[[Floats], Floats],
    biomass: float,
    sigma: float | None,
    extra: float,
    key: str,
    subject: str,
) -> Distribution:
    spread = hypot(sigma or 0.0, extra)
    widened = f" (which includes an extra {extra:g})" if extra else ""
    return Distribution(
        f"{subject} is lognormal about its estimate, with sigma {spread:.3f}{widened}."
        if spread
        else "No uncertainty is given for the biomass, so it is held at its estimate.",
        partial(_sample, ofl_at, biomass, spread),
        partial(lognormal_quantile, ofl_at, biomass, spread),
        warning=None
        if sigma
        else Caution(
            "no-cv",
            "The biomass has no CV, so the OFL's distribution leaves out its uncertainty.",
            advice=f"Give one with {key}.",
        ),
    )
