"""What is assumed of recruitment: its spread, its smoothness, and its sex ratio."""

from math import log

import numpy as np

from crabsafe.models.backend import Array, space, take
from crabsafe.models.likelihood.series import HALF_LOG_2_PI
from crabsafe.models.parameters import Values
from crabsafe.models.population.layout import Layout
from crabsafe.models.population.recruitment import male_logits, recruit_numbers
from crabsafe.series import Floats

_LOGIT_SD = 2.0


def bias_ramp(layout: Layout) -> Floats:
    """The share of the lognormal's bias that is corrected in each year (Methot and Taylor 2011)."""
    years, ramp = np.array(layout.years), layout.spec.recruitment.bias_ramp
    if not ramp:
        return 0.0 * years
    a, b, c, d = ramp
    pieces = [0, (years - a) / ((b - a) or 1), 1, (d - years) / ((d - c) or 1)]
    shares = np.select([years <= end for end in ramp], pieces)
    if layout.faults.bias_ramp_of_second_year:
        shares[2:] = shares[1]
    return shares


def recruitment_terms(
    value: Values, layout: Layout, past: Array, counted: Array, ramp: Array
) -> dict[str, Array]:
    """past: 1 for each year before the season. counted: 1 for each value that data bear on.

    ramp: the `bias_ramp` of that season's assessment.
    """
    spec, found = layout.spec.recruitment, {}
    constant = HALF_LOG_2_PI * layout.conventions.likelihood_constants
    deviations = value(spec.deviations)
    if spec.log_sd:
        log_sd, mean = value(spec.log_sd), value(spec.log_numbers)
        xp = space(log_sd, mean, deviations, value(spec.autocorrelation))
        own = deviations + log(len(layout.sexes)) * layout.faults.ln_2_in_recruit_residuals
        carried = (own + mean) @ np.eye(len(layout.years), k=1) - mean
        rho = value(spec.autocorrelation) * (np.array(layout.years) > layout.years[0])
        residuals = own - rho * carried + xp.exp(2 * log_sd) / 2 * ramp
        slot, weights, whole = value.parameters.of(spec.deviations), past, constant
        if spec.deviations.random:  # a year with no deviation says nothing of their SD
            weights, whole = take(counted, slot.by_year, -1) * (slot.of_year >= 0), HALF_LOG_2_PI
        if spec.stationary:
            first = np.arange(len(layout.years)) == np.argmax(slot.of_year >= 0)
            log_sd = log_sd - xp.log(1 - value(spec.autocorrelation) ** 2 * first) / 2
        scores = (residuals / xp.exp(log_sd)) ** 2 / 2
        found["recruitment"] = (weights * (scores + log_sd + whole)).sum()
    if (slot := value.parameters.of(spec.male_logits)).in_vector:
        scores = (
            (male_logits(value, layout) / _LOGIT_SD) ** 2 / 2
            + constant
            + log(_LOGIT_SD) * bool(constant)
        )
        found["recruit_sex_ratio"] = (past * (slot.of_year >= 0) * scores).sum()
    if spec.smoothness:
        steps = deviations[1:] - deviations[:-1]
        found["smooth_recruitment"] = spec.smoothness * (past[1:] * (steps**2 / 2 + constant)).sum()
    if spec.sex_ratio_penalty and len(layout.sexes) > 1:
        totals = past @ recruit_numbers(value, layout)
        found["equal_sexes"] = (
            spec.sex_ratio_penalty * space(totals).log(totals[0] / totals[1]) ** 2
        )
    return found


def centring(value: Values, layout: Layout) -> Array:
    """Holds the mean of the sex ratio's logits at 0. Nothing else depends on it."""
    logits = layout.spec.recruitment.male_logits
    return 1e4 * value.mean(logits)[0] ** 2 if value.parameters.of(logits).in_vector else 0.0
