"""One-step-ahead residuals (Trijoulet et al. 2023).

An index's is its standardized residual. A composition's is of each bin's count, given the bins
before it, and is randomized because counts are whole. Random effects are integrated out, given
only the observations that come earlier: compositions by year, and then indices by year.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import bdtr, betainc, betaln, gammaln, ndtri

from crabsafe.matrices import downhill_inverse
from crabsafe.models.diagnostics.data_fits import shown_rows
from crabsafe.models.diagnostics.variances import Samples, log_variances, samples
from crabsafe.models.estimation.curvature import FLAT, hessian
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.likelihood.observations import Observations, groups
from crabsafe.models.model import Model
from crabsafe.models.streams import Stream, stream
from crabsafe.results.diagnostics import SampleSizes
from crabsafe.results.estimates import Residuals
from crabsafe.results.fits import LengthsFit
from crabsafe.series import Floats

_TAIL = 1e-12
_STEP = 1e-4  # of a random effect


def residuals(
    model: Model,
    x: Floats,
    hidden: Collection[int] = (),
    seed: int = 0,
    objective: Objective | None = None,
) -> list[Residuals]:
    """objective: the model's, if it is compiled already. Only random effects need it."""
    scores_at = partial(_scores, model, hidden, seed)
    if not model.parameters.random.any():
        return scores_at(x)
    return _integrated(objective or Objective.of(model), x, scores_at)


def _scores(model: Model, hidden: Collection[int], seed: int, x: Floats) -> list[Residuals]:
    """With every parameter taken as known."""
    expected, noise, found = model.predictions(x), stream(seed, Stream.RESIDUALS), []
    members = groups(model.spec.data)
    for name, data in model.observations.items():
        spec = data.spec
        rows = shown_rows(model, data, expected[name], hidden)
        if not (years := np.array(data.years)[rows].tolist()):
            continue
        if spec.series and not spec.catch:
            scores = np.log(data.observed / expected[name]) / np.sqrt(log_variances(model, data, x))
            found.append(Residuals(name, years, scores[rows]))
        elif spec.lengths and (joined := members[spec.joined or name])[0] == name:
            observed = np.hstack([model.observations[each].observed for each in joined])[rows]
            shares = np.hstack([expected[each] for each in joined])[rows]
            chances = _chances(observed, shares, samples(model, data, x).of(rows), noise)
            scores = ndtri(np.clip(chances, _TAIL, 1 - _TAIL))
            for each in joined:
                own, scores = np.hsplit(scores, [expected[each].shape[1]])
                found.append(Residuals(each, years, own, model.observations[each].midpoints))
    return found


def _integrated(
    objective: Objective, x: Floats, scores_at: Callable[[Floats], list[Residuals]]
) -> list[Residuals]:
    """The mode has seen every observation, so each score is moved to where it would be without.

    That is exact if the scores are linear in the random effects (Thygesen et al. 2017).
    """
    model, found = objective.model, scores_at(x)
    random = objective.free & model.parameters.random
    moved = [scores_at(x + _STEP * step) for step in np.eye(len(x))[random]]
    slopes = {
        each.name: np.stack([(each.values - other[i].values) / _STEP for other in moved], -1)
        for i, each in enumerate(found)
    }
    indices = [each for each in found if each.midpoints is None]
    compositions = [each for each in found if each.midpoints is not None]
    expected = model.predictions(x)
    for own, unseen in ((indices, [each.name for each in indices]), (compositions, list(slopes))):
        data = {
            name: replace(each, weights=0 * each.weights) if name in unseen else each
            for name, each in model.observations.items()
        }
        # The curvature is that at an exact fit, since each residual would add noise to it.
        exact = {name: _fitted_exactly(each, expected[name]) for name, each in data.items()}
        covariance = downhill_inverse(hessian(objective.on(exact), x, random), least=FLAT)
        to_mode = covariance @ objective.on(data)(x)[1][random]
        _filter(own, slopes, to_mode, covariance)
    return found


def _fitted_exactly(data: Observations, expected: Floats) -> Observations:
    is_observed = data.observed > 0 if data.spec.series else True
    return replace(data, observed=expected * is_observed)


def _filter(
    found: Sequence[Residuals], slopes: dict[str, Floats], to_mode: Floats, covariance: Floats
) -> None:
    """A Kalman filter, which changes the scores in place.

    to_mode: from the random effects' mean, given what is known so far, to their mode.
    """
    in_order = sorted(
        (year, i, row) for i, each in enumerate(found) for row, year in enumerate(each.years)
    )
    for _, i, row in in_order:
        scores = found[i].values[row : row + 1]
        known = np.isfinite(scores)
        slope = slopes[found[i].name][row : row + 1][known]
        root = np.linalg.cholesky(np.eye(len(slope)) + slope @ covariance @ slope.T)
        scores[known] = np.linalg.solve(root, scores[known] + slope @ to_mode)
        gain = np.linalg.solve(root, slope @ covariance).T
        to_mode = to_mode - gain @ scores[known]
        covariance = covariance - gain @ gain.T


def _from_here(values: Floats) -> Floats:
    return values[:, ::-1].cumsum(axis=1)[:, ::-1]


def _chances(
    observed: Floats, shares: Floats, drawn: Samples, noise: np.random.Generator
) -> Floats:
    """Of a value no larger than each bin's. The last bin follows from the others, and has none."""
    shares = shares + _TAIL
    after = _from_here(shares) - shares
    if drawn.concentration is not None:
        a, b = (drawn.concentration[:, None] * each for each in (shares, after + _TAIL))
    if drawn.crab is None:
        found = betainc(a, b, np.minimum(observed / _from_here(observed), 1))
        return np.where(after > 0, found, np.nan)
    # Rounding the running total keeps the sample's size, which rounding each bin would not.
    total = np.maximum(np.round(drawn.crab), 1)[:, None]
    counts = np.diff(np.round(observed.cumsum(axis=1) * total), axis=1, prepend=0).astype(int)
    left = _from_here(counts)
    if drawn.concentration is not None:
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
            SampleSizes(
                name,
                given=parts[0].sample_sizes.tolist(),
                effective=(variance / misfit).tolist(),
                input=parts[0].input_sample_sizes.tolist(),
                weighted=parts[0].weighted_sample_sizes.tolist(),
            )
        )
    return found
