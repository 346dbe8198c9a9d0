"""Crab per pot as a GLM with a log link, whose terms a stepwise search chooses.

The search is that of the Aleutian golden king crab assessment. statsmodels does the fitting.
"""

import gc
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import exp, log
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crabsafe import limits
from crabsafe.errors import SpecError
from crabsafe.estimators.tweedie import tweedie
from crabsafe.inputs.spec.schema.prepare import CpueStep
from crabsafe.series import Floats

YEAR = "year"
_SETTLED = 0.01  # a move of θ, or of the power, after which the search is not repeated
_MOST_SEARCHES = 10
_POWERS, _LOG_THETAS = (1.01, 1.99), (-5.0, 9.0)
_ALIASED = 1e-8  # the share of a column that the earlier ones leave unexplained
Terms = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Glm:
    terms: Terms  # beside the year
    df: int
    deviance: float
    explained: float  # of the deviance about the overall mean
    log_likelihood: float
    scale: float
    year_effects: Floats  # on the log scale, with their covariance below
    covariance: Floats
    fitted: Floats

    def criterion(self, per_df: float) -> float:
        return -2 * self.log_likelihood + per_df * self.df


class Trial(NamedTuple):
    """A term that the forward search tried, against the model without it."""

    step: int
    term: str
    df: int
    caic_change: float
    deviance_explained: float  # that it adds
    entered: bool


@dataclass(frozen=True, eq=False)
class Search:
    chosen: Glm
    shape: float  # the Tweedie's power, or the negative binomial's θ
    trials: list[Trial]
    agreed: bool  # whether the backward search ended with the same terms
    indices: dict[str, Floats]  # with the year alone, and as each chosen term is added
    fitted: Floats
    residuals: Floats  # of deviance, standardized by the scale
    # For terms that can't be told from the year: each year's group, within which they can.
    unlinked: dict[Terms, list[int]] = field(default_factory=dict)
    power_on_bound: bool = False


def index_of(model: Glm) -> tuple[Floats, Floats]:
    """exp(β - mean β), and the SD of its logarithm."""
    centring = np.eye(n := len(model.year_effects)) - 1 / n
    variance = np.diag(centring @ model.covariance @ centring)
    return np.exp(centring @ model.year_effects), np.sqrt(variance)


def natural_spline(x: Floats, df: int) -> Floats:
    """Columns of a natural cubic spline with its knots at even quantiles, less the constant."""
    from scipy.interpolate import CubicSpline

    knots = np.unique(np.quantile(x, np.linspace(0, 1, df + 1)))
    if len(knots) < 2:
        return np.zeros((len(x), 0))
    return CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(x)[:, 1:]


def _independent(columns: Floats) -> list[int]:
    """Those that earlier ones don't determine, as one skipper's pots may determine a vessel's."""
    left, found = columns.T @ columns, []
    size = np.diag(left).copy()
    for i in range(len(left)):
        if left[i, i] > _ALIASED * size[i]:
            found.append(i)
            left = left - np.outer(left[i], left[i]) / left[i, i]
    return found


def _confounded(years: Floats, terms: Floats) -> Floats:
    """Columns that span the contrasts of years which the terms can mimic, if there are any.

    Where there are, the design is not connected, and they can't be estimated (Searle 1971).
    """
    terms = terms - terms.mean(axis=0)
    terms = terms[:, _independent(terms)]
    scaled = years / np.sqrt(years.sum(axis=0))
    together = terms.T @ scaled
    explained, contrasts = np.linalg.eigh(together.T @ np.linalg.solve(terms.T @ terms, together))
    return scaled @ contrasts[:, explained > 1 - _ALIASED]


def _unlinked(columns: dict[str, Floats], terms: Terms) -> dict[Terms, list[int]]:
    """Each term alone; or else all together."""
    years = columns[YEAR]
    found: dict[Terms, list[int]] = {}
    for some in [*((term,) for term in terms), terms] if terms else ():
        contrasts = _confounded(years, np.hstack([columns[term] for term in some]))
        if contrasts.size and not (found and some is terms):
            by_year = contrasts[years.argmax(axis=0)]
            alike = np.abs(by_year[:, None] - by_year).max(axis=2) < 1e-6 * np.abs(by_year).max()
            found[some] = alike.argmax(axis=1).tolist()
    return found


def _unfitted(terms: Terms) -> SpecError:
    message = (
        f"{', '.join((YEAR, *terms))} can't be fitted. Look for a wild count, or remove a term."
    )
    return SpecError("prepare.cpue.terms", message)


class Models:
    """Fits of one set of pots, at one power or θ. Each set of terms is fitted once."""

    def __init__(
        self, count: Floats, columns: dict[str, Floats], family: str, shape: float
    ) -> None:
        from statsmodels.genmod import families

        self.count, self.columns, self.shape = count, columns, shape
        self.is_tweedie = family == "tweedie"
        self.family: Any = (
            families.Tweedie(var_power=shape, eql=True)
            if self.is_tweedie
            else families.NegativeBinomial(alpha=1 / shape)
        )
        self.null_deviance = self.family.deviance(count, np.full(len(count), count.mean()))
        self.per_df = log(len(count)) + 1  # of CAIC
        self._fits: dict[frozenset[str], Glm] = {}

    def __getitem__(self, terms: Terms) -> Glm:
        if frozenset(terms) not in self._fits:
            self._fits[frozenset(terms)] = self._fit(terms)
        return self._fits[frozenset(terms)]

    def _fit(self, terms: Terms) -> Glm:
        from statsmodels.genmod.generalized_linear_model import GLM

        years = self.columns[YEAR]
        design = np.hstack([self.columns[term] for term in (YEAR, *terms)])
        others = design[:, years.shape[1] :]
        if terms and (contrasts := _confounded(years, others)).size:
            # The year keeps them. Dropping a column instead would let the rows' order decide.
            others -= contrasts @ (contrasts.T @ others)
        design = design[:, _independent(design)]
        start = np.zeros(design.shape[1])
        start[: years.shape[1]] = np.log(self.count @ years / years.sum(axis=0))
        model = GLM(self.count, design, self.family, hasconst=True)
        try:
            fit = model.fit(start, scale=1.0)
        except (ValueError, np.linalg.LinAlgError):
            raise _unfitted(terms) from None
        gc.collect(1)  # each fit leaves copies of the design in a cycle, and a search makes dozens
        mean = model.predict(fit.params)
        if not (np.isfinite(deviance := self.family.deviance(self.count, mean))):
            raise _unfitted(terms)
        scale, log_likelihood = self._likelihood(mean, deviance)
        information = design.T @ (design * self.family.weights(mean)[:, None])
        n = years.shape[1]
        return Glm(
            terms,
            design.shape[1],
            deviance,
            1 - deviance / self.null_deviance,
            log_likelihood,
            scale,
            fit.params[:n],
            scale * np.linalg.pinv(information, hermitian=True)[:n, :n],
            mean,
        )

    def _likelihood(self, mean: Floats, deviance: float) -> tuple[float, float]:
        """The scale that is most likely, and the log likelihood there."""
        if not self.is_tweedie:
            return 1.0, self.family.loglike(self.count, mean)
        from scipy.optimize import minimize_scalar

        # The density is that of a perfect fit, which rests on the count alone, less the deviance.
        counts, pots = np.unique(self.count[self.count > 0], return_counts=True)
        power = np.full(len(counts), self.shape)

        def cost(log_scale: float) -> float:
            cv = np.sqrt(exp(log_scale) * counts ** (power - 2))
            perfect = pots @ tweedie(counts, np.log(counts), cv, power)[0]
            return float(perfect) + deviance / 2 / exp(log_scale)

        usual = log(deviance / len(self.count) + 1e-9)
        best = minimize_scalar(cost, bounds=(usual - 2, usual + 2), options={"xatol": 1e-6})
        return exp(best.x), -best.fun

    def at_best_shape(self, terms: Terms) -> "Models":
        """The means hardly depend on the power or θ, so each is found in turn."""
        from scipy.optimize import minimize_scalar

        mean, family = self[terms].fitted, "tweedie" if self.is_tweedie else "negative-binomial"

        def at(x: float) -> Models:
            return Models(self.count, self.columns, family, x if self.is_tweedie else exp(x))

        def cost(x: float) -> float:
            other = at(x)
            return -other._likelihood(mean, other.family.deviance(self.count, mean))[1]

        bounds = _POWERS if self.is_tweedie else _LOG_THETAS
        return at(minimize_scalar(cost, bounds=bounds, options={"xatol": 1e-4}).x)


def _forward(models: Models, terms: Terms, least: float) -> tuple[Terms, list[Trial]]:
    chosen: Terms = ()
    trials: list[Trial] = []
    while others := [term for term in terms if term not in chosen]:
        tried = [_trial(models, chosen, term) for term in others]
        qualified = [
            x for x in tried if x.deviance_explained >= least and abs(x.caic_change) >= 2 * x.df
        ]
        best = min(qualified, key=lambda trial: trial.caic_change, default=None)
        trials += [trial._replace(entered=trial is best) for trial in tried]
        if not best:
            break
        chosen += (best.term,)
    return chosen, trials


def _backward(models: Models, terms: Terms, least: float) -> Terms:
    while terms:
        tried = [_trial(models, tuple(x for x in terms if x != term), term) for term in terms]
        idle = [x for x in tried if x.deviance_explained < least or -x.caic_change < 2 * x.df]
        if not idle:
            break
        worst = max(idle, key=lambda trial: trial.caic_change)
        terms = tuple(term for term in terms if term != worst.term)
    return terms


def _trial(models: Models, others: Terms, term: str) -> Trial:
    without, within = models[others], models[(*others, term)]
    change = within.criterion(models.per_df) - without.criterion(models.per_df)
    gain = within.explained - without.explained
    return Trial(len(others) + 1, term, within.df - without.df, change, gain, False)


def standardize(
    pots: pd.DataFrame, terms: Sequence[str], smooths: Sequence[str], spec: CpueStep
) -> Search:
    """pots: the year, the count of crab, and a column for each term."""
    for term in (term for term in terms if term not in smooths):
        if (levels := pots[term].nunique()) > limits.CPUE_LEVELS:
            raise SpecError(
                "prepare.cpue.terms",
                f"{term} has {levels:,} levels, over the limit of {limits.CPUE_LEVELS:,}. Check "
                "that its column is the right one, or remove the term.",
            )
    columns = {
        term: natural_spline(pots[term].to_numpy(), spec.spline_df)
        if term in smooths
        else pd.get_dummies(pots[term], drop_first=term != YEAR).to_numpy(float)
        for term in (YEAR, *terms)
    }
    count, every = pots["count"].to_numpy(), tuple(terms)
    models = Models(count, columns, spec.family, 1.5).at_best_shape(every)
    chosen, trials, agreed = every, list[Trial](), True
    for _ in range(_MOST_SEARCHES):
        if spec.search:
            forward, trials = _forward(models, every, spec.least_deviance)
            backward = _backward(models, every, spec.least_deviance)
            agreed = set(forward) == set(backward)
            chosen = min(forward, backward, key=lambda x: models[x].criterion(log(len(count))))
        before, models = models.shape, models.at_best_shape(chosen)
        if abs(models.shape - before) <= _SETTLED:
            break
    best = models[chosen]
    names = (YEAR, *chosen)
    indices = {f"with_{name}": index_of(models[chosen[:i]])[0] for i, name in enumerate(names)}
    on_bound = models.is_tweedie and models.shape < _POWERS[0] + _SETTLED
    if on_bound:
        # The density then spikes at each multiple of the scale, so whole numbers pull that to 1.
        squares = (count - best.fitted) ** 2 / best.fitted**models.shape
        scale = squares.sum() / max(len(count) - best.df, 1)
        best = replace(best, scale=scale, covariance=best.covariance * scale / best.scale)
    return Search(
        chosen=best,
        shape=models.shape,
        trials=trials,
        agreed=agreed,
        indices=indices,
        fitted=best.fitted,
        residuals=models.family.resid_dev(count, best.fitted, scale=best.scale),
        unlinked=_unlinked(columns, every),
        power_on_bound=on_bound,
    )
