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
    warning = None
    if not sigma:
        finding = "The biomass has no CV, so the OFL's distribution leaves out its uncertainty."
        warning = Caution("no-cv", finding, advice=f"Give one with {key}.")

    def of(quantity: Callable[[Floats], Floats], extra: float) -> Distribution:
        spread = hypot(sigma or 0.0, extra)
        widened = f" (which includes an extra {extra:g})" if extra else ""
        text = f"{subject} is lognormal about its estimate, with sigma {spread:.3f}{widened}."
        if not spread:
            text = "No uncertainty is given for the biomass, so it is held at its estimate."
        sample = partial(_sample, quantity, biomass, spread)
        quantile = partial(lognormal_quantile, quantity, biomass, spread)
        return Distribution(text, sample, quantile, warning=warning)

    within = of(ofl_at, extra=0.0) if extra else None
    closure = of(closed_at, extra) if closed_at else None
    return replace(of(ofl_at, extra), within=within, closure=closure)


def _sample(
    ofl_at: Callable[[Floats], Floats],
    biomass: float,
    sigma: float,
    generator: np.random.Generator,
    draws: int,
) -> Floats:
    return ofl_at(biomass * np.exp(sigma * generator.standard_normal(draws)))
