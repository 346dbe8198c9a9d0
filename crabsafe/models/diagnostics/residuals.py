"""One-step-ahead residuals (Trijoulet et al. 2023).

An index's is its standardized residual. A composition's is of each bin's count, given the bins
before it, and is randomized because counts are whole. Any random effects stay at their mode.
"""

from collections.abc import Collection, Sequence

import numpy as np
from scipy.special import bdtr, betainc, betaln, gammaln, ndtri

from crabsafe.models.likelihood.observations import Observations, groups
from crabsafe.models.model import Model
from crabsafe.results.diagnostics import SampleSizes
from crabsafe.results.estimates import Residuals
from crabsafe.results.fits import LengthsFit
from crabsafe.series import Floats

_TAIL = 1e-12


def information(model: Model, data: Observations, x: Floats) -> Floats:
    """Of each row, as a model of sampling: a sample size, or 1 / the variance of a logarithm."""
    found = data.information * (data.weights if model.rules.weights_are_precisions else 1)
    if data.spec.log_multiplier and data.spec.likelihood != "dirichlet-multinomial":
        found = found * multiplier(model, data, x)
    return found


def multiplier(model: Model, data: Observations, x: Floats) -> float:
    given = data.spec.log_multiplier
    return float(np.exp(model.parameters.values(x)(given)[0])) if given else 1.0


def residuals(
    model: Model, x: Floats, hidden: Collection[int] = (), seed: int = 0
) -> list[Residuals]:
    expected, noise, found = model.predictions(x), np.random.default_rng(seed), []
    members = groups(model.spec.data)
    for name, data in model.observations.items():
        spec = data.spec
        rows = data.used & ~(np.isin(data.years, list(hidden)) & model.spec.in_fishery(spec.of))
        years, n = np.array(data.years)[rows].tolist(), information(model, data, x)[rows]
        if not years:
            continue
        if spec.series and not spec.catch:
            sd = np.sqrt(1 / n + model.added_variances(x)[name][rows])
            found.append(Residuals(name, years, np.log(data.observed / expected[name])[rows] / sd))
        elif spec.lengths and (joined := members[spec.joined or name])[0] == name:
            observed = np.hstack([model.observations[each].observed for each in joined])[rows]
            shares = np.hstack([expected[each] for each in joined])[rows]
            chances = _chances(
                spec.likelihood, observed, shares, n, multiplier(model, data, x), noise
            )
            scores = ndtri(np.clip(chances, _TAIL, 1 - _TAIL))
            for each in joined:
                own, scores = np.hsplit(scores, [expected[each].shape[1]])
                found.append(Residuals(each, years, own, model.observations[each].midpoints))
    return found


def _from_here(values: Floats) -> Floats:
    return values[:, ::-1].cumsum(axis=1)[:, ::-1]


def _chances(
    likelihood: str,
    observed: Floats,
    shares: Floats,
    n: Floats,
    theta: float,
    noise: np.random.Generator,
) -> Floats:
    """Of a value no larger than each bin's. The last bin follows from the others, and has none."""
    shares = shares + _TAIL
    after = _from_here(shares) - shares
    if likelihood == "dirichlet":
        left = _from_here(observed)
        found = betainc(n[:, None] * shares, n[:, None] * after, np.minimum(observed / left, 1))
        return np.where(after > 0, found, np.nan)
    # Rounding the running total keeps the sample's size, which rounding each bin would not.
    total = np.maximum(np.round(n), 1)[:, None]
    counts = np.diff(np.round(observed.cumsum(axis=1) * total), axis=1, prepend=0).astype(int)
    left = _from_here(counts)
    if likelihood == "dirichlet-multinomial":
        a, b = ((n * theta)[:, None] * each for each in (shares, after + _TAIL))
        below, upto = (_beta_binomial(counts - step, left, a, b) for step in (1, 0))
    else:
        p = np.minimum(shares / _from_here(shares), 1)
        below, upto = (
            np.where(counts > 0, bdtr(np.maximum(counts - 1, 0), left, p), 0),
            bdtr(counts, left, p),
        )
    return np.where(
        (left > 0) & (after > 0), below + noise.random(counts.shape) * (upto - below), np.nan
    )


def _beta_binomial(most: Floats, n: Floats, a: Floats, b: Floats) -> Floats:
    found = np.zeros(most.shape)
    for k in range(int(most.max()) + 1):
        rest = np.maximum(n - k, 0)
        ways = gammaln(n + 1) - gammaln(k + 1) - gammaln(rest + 1)
        found += np.exp(np.where(k <= most, ways + betaln(k + a, rest + b) - betaln(a, b), -np.inf))
    return found


def effective_sample_sizes(lengths: Sequence[LengthsFit]) -> list[SampleSizes]:
    """McAllister and Ianelli (1997): the sum of p (1 - p), over that of (observed - p)^2."""
    groups: dict[str, list[LengthsFit]] = {}
    for each in lengths:
        groups.setdefault(each.joined or each.name, []).append(each)
    found = []
    for name, parts in groups.items():
        observed = np.hstack([part.observed for part in parts])
        predicted = np.hstack([part.predicted for part in parts])
        variance = (predicted * (1 - predicted)).sum(axis=1)
        misfit = ((observed - predicted) ** 2).sum(axis=1) + 1e-12  # an exact fit has none
        found.append(
            SampleSizes(name, parts[0].sample_sizes.tolist(), (variance / misfit).tolist())
        )
    return found
