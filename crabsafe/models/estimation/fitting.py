"""A fit: several starts, their distinct optima, and the curvature at the best."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from crabsafe.assessment import Options
from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.saved_fit import SavedFit, SavedOptimum
from crabsafe.matrices import floored_inverse
from crabsafe.models.estimation.curvature import FLAT, hessian
from crabsafe.models.estimation.descent import Optimum
from crabsafe.models.estimation.fingerprint import fingerprint, first_fingerprint
from crabsafe.models.estimation.laplace import Marginal
from crabsafe.models.estimation.moves import jittered
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import curved, optimize, restored
from crabsafe.models.estimation.replicates import once, replicate
from crabsafe.models.estimation.search import Search
from crabsafe.models.model import Model
from crabsafe.models.streams import Stream, stream
from crabsafe.results.fits import SAME_OPTIMUM, FitOutcome
from crabsafe.runner import Runner, cores
from crabsafe.series import Floats
from crabsafe.version import __version__

_REVISION = 2
_ROUND = 16  # starts
_INTEGRATED = 4  # of the optima that a search finds


@dataclass
class Fit:
    objective: Objective
    best: Optimum
    optima: list[tuple[Optimum, int]]  # with the number of starts that found each
    failed_starts: int
    chains: Floats | None = None  # posterior draws, by chain
    divergences: int = 0
    warnings: list[Caution] = field(default_factory=list)
    fitted: bool = True  # or else only evaluated, at parameters that were given
    moves: int = 0  # that a search tried

    @property
    def model(self) -> Model:
        return self.objective.model

    @property
    def nearby(self) -> Objective:
        """For work near the optimum that would be too slow with random effects integrated anew.

        Their SDs stay at the estimates, since no expansion in those holds far enough.
        """
        if not self.best.expansion:
            return self.objective
        return replace(self.objective.penalized, expansion=self.best.expansion)

    @cached_property
    def curvature(self) -> tuple[Floats, Floats]:
        """The Hessian's eigenvalues and eigenvectors, away from bounds."""
        return self.best.curvature or tuple(
            np.linalg.eigh(hessian(self.objective, self.best.x, self.best.inside))
        )  # type: ignore[return-value]

    @property
    def flat_directions(self) -> Floats:
        values, vectors = self.curvature
        return vectors[:, values < FLAT]

    @property
    def positive_definite(self) -> bool:
        return not self.flat_directions.size

    @property
    def outcome(self) -> FitOutcome:
        if not self.fitted:
            return FitOutcome.NOT_FITTED
        if not self.best.stationary:
            return FitOutcome.NOT_STATIONARY
        return FitOutcome.CONVERGED if self.positive_definite else FitOutcome.NOT_A_MINIMUM

    @property
    def converged(self) -> bool:
        return self.outcome is FitOutcome.CONVERGED

    @cached_property
    def covariance(self) -> Floats:
        """Of the vector. It is zero for parameters on a bound."""
        full = np.zeros((len(self.best.x),) * 2)
        inside = np.ix_(self.best.inside, self.best.inside)
        full[inside] = floored_inverse(*self.curvature, least=FLAT)
        return full

    def saved(self) -> SavedFit:
        return SavedFit.model_construct(
            crabsafe_fit=1,
            revision=_REVISION,
            version=__version__,
            fingerprint=fingerprint(self.model),
            parameters=self.model.parameters.names,
            optima=[
                SavedOptimum(objective=o.objective, starts=n, vector=o.x.tolist())
                for o, n in self.optima
            ],
            failed_starts=self.failed_starts,
            chains=[] if self.chains is None else self.chains.tolist(),
            divergences=self.divergences,
            moves=self.moves,
        )


@dataclass
class KeptFit:
    """A fit, and how it was asked for. It is pickled without its model, which the stock has."""

    fit: Fit
    starts: int | None
    seed: int
    saved: str | None  # a digest of the saved fit that it was given

    def serves(self, options: Options, saved: str | None) -> bool:
        """It does, unless other starts, another saved fit or another search are asked for."""
        if options.search and not (self.fit.moves and options.seed == self.seed):
            return False
        same_starts = (options.starts, options.seed) == (self.starts, self.seed)
        return (same_starts or not options.starts) and saved in (None, self.saved)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"fit": replace(self.fit, objective=cast(Any, None))}


def _key(model: Model) -> str:
    """Scenarios that differ only in how the OFL is set share one fit."""
    return f"{fingerprint(model)} from {model.spec.starts} starts"


def fit(model: Model, options: Options, runner: Runner) -> Fit:
    key, saved = _key(model), options.saved_fit
    digest = hashlib.sha256(saved.model_dump_json().encode()).hexdigest() if saved else None
    kept = runner.fits.get(key)
    if not (isinstance(kept, KeptFit) and kept.serves(options, digest)):

        def work() -> KeptFit:
            return KeptFit(_find(model, options, runner), options.starts, options.seed, digest)

        if runner.cluster:  # a wrong address is told, whether or not the fit is kept
            from crabsafe.models.estimation.cluster import connected

            connected(runner.cluster).close()
        asked = (options.starts, options.seed, digest, options.search, model.stock.near_optimum)
        kept = once("" if model.stock.spec.confidential else repr((key, asked)), work, runner)
        runner.fits[key] = kept
    kept.fit.objective = kept.fit.objective or Objective.of(model)
    return replace(kept.fit, objective=replace(kept.fit.objective, model=model))


def keep_posterior(fit: Fit, runner: Runner) -> None:
    """Later work on the same model then has it."""
    if isinstance(kept := runner.fits.get(_key(fit.model)), KeptFit):
        kept.fit = replace(kept.fit, chains=fit.chains, divergences=fit.divergences)


def _find(model: Model, options: Options, runner: Runner) -> Fit:
    objective, saved = Objective.of(model), options.saved_fit
    if not (found := saved and _reuse(replace(objective, threads=cores(runner)), saved)):
        found = from_starts(objective, options, runner)
        if saved:
            message = "The saved fit is of another spec or other data, so it was not used."
            found.warnings.append(Caution("saved-fit", message))
    found.objective = objective
    return _searched(found, options, runner) if options.search else found


def _searched(found: Fit, options: Options, runner: Runner) -> Fit:
    """A search needs one optimum to begin from."""
    if not found.optima:
        found = from_starts(found.objective, replace(options, starts=_ROUND), runner)
    if not found.optima:
        return found
    objective = found.objective
    search = Search(objective.penalized, runner)
    known = [end for end, _ in found.optima]
    # With random effects it moves under their present SDs, and then integrates at the best few.
    search.run(
        [optimize(objective.penalized, known[0].x, False)] if objective.integrates else known,
        options.seed,
    )
    failed = found.failed_starts + sum(not end.minimum for end in search.starts)
    others = [each for each in found.warnings if each.name != "local-optimum"]
    optima = search.optima()
    if objective.integrates:
        again = [(optimize(objective, end.x, False), n) for end, n in optima[:_INTEGRATED]]
        optima = _distinct(found.optima + again)
    return Fit(found.objective, optima[0][0], optima, failed, warnings=others, moves=search.moves)


def evaluate(model: Model) -> Fit:
    """The model at its starting values, with nothing fitted. Random effects go to their mode."""
    objective, x = Objective.of(model), model.parameters.start
    value = sum(objective.components(x).values())
    if objective.integrates:
        at = Marginal(objective).at(x)
        x, value = at.x, at.objective
    return Fit(objective, Optimum(x, value, 0 * x, np.nan, ~objective.free), [], 0, fitted=False)


def from_starts(objective: Objective, options: Options, runner: Runner) -> Fit:
    """From the spec's starting values, and from others scattered about them.

    After the first round, half of the starts are scattered about the best optimum so far.
    """
    model, seed, warnings = objective.model, options.seed, []
    start, count = model.parameters.start, options.starts or model.spec.starts
    alone = replace(objective, threads=cores(runner)) if count == 1 else objective
    ends: list[Optimum] = []
    for first in range(0, count, _ROUND):
        near = min(ends, key=lambda end: (not end.minimum, end.objective)).x if ends else None
        batch = range(first, min(first + _ROUND, count))
        within = replace(runner, progress=partial(_overall, runner.progress, first, count))
        key = objective.key(seed, near, model.stock.near_optimum) if count > 1 else ""
        ends += replicate(partial(_attempt, alone, start, near, seed), batch, within, "Starts", key)
    ends.sort(key=lambda end: end.objective)
    optima = _distinct([(end, 1) for end in ends])
    best = optima[0][0] if optima else ends[0]
    if ends[0].objective < best.objective - SAME_OPTIMUM:
        finding = (
            f"A start that did not converge reached a lower objective, {ends[0].objective:.2f}, "
            "so a better optimum may exist."
        )
        warnings.append(Caution("local-optimum", finding, advice="Try more starts."))
    return Fit(objective, best, optima, sum(not end.minimum for end in ends), warnings=warnings)


def _overall(
    progress: Callable[[str, int, int], None], before: int, total: int, task: str, done: int, _: int
) -> None:
    progress(task, before + done, total)


def _attempt(
    objective: Objective, start: Floats, near: Floats | None, seed: int, i: int
) -> Optimum:
    model, noise = objective.model, stream(seed, Stream.STARTS, i)
    if near is not None and i % 2:
        return optimize(objective, jittered(model, near, noise), phases=False)
    return optimize(
        objective,
        jittered(model, start, noise) if i else start,
        bool(i) or not model.stock.near_optimum,
    )


def _reuse(objective: Objective, saved: SavedFit) -> Fit | None:
    parameters = objective.model.parameters
    known = (digest(objective.model) for digest in (fingerprint, first_fingerprint))
    if saved.fingerprint not in known or saved.parameters != parameters.names:
        return None
    optima = [(restored(objective, np.array(o.vector)), o.starts) for o in saved.optima]
    chains, warnings = np.array(saved.chains) if saved.chains else None, []
    moved = saved.revision < _REVISION and objective.model.known_catch is not None
    if not optima or not (moved or optima[0][0].stationary):
        return None
    best = curved(objective, optima[0][0])
    # A search saves many, and only ever minima.
    others = [(end if saved.moves else curved(objective, end), n) for end, n in optima[1:]]
    optima = [(best, optima[0][1]), *others]
    if not all(end.minimum for end, _ in optima):
        ends = [(end if end.minimum else optimize(objective, end.x, False), n) for end, n in optima]
        if not (optima := _distinct(ends)):
            return None
        finding = (
            "The saved fit was carried on to the nearest optimum, since it came from a release "
            "that counted saddles, or too few dead discards."
        )
        warnings.append(Caution("saved-fit", finding, advice="Save it again."))
    if (
        chains is not None
        and saved.revision < _REVISION
        and (warnings or objective.model.priors.stretched.any())
    ):
        finding = "The saved draws are from a release whose posterior for this model was wrong."
        warnings.append(Caution("saved-fit", finding, advice="Run 'crabsafe mcmc' again."))
    found = Fit(
        objective, optima[0][0], optima, saved.failed_starts, chains, saved.divergences, warnings
    )
    return replace(found, moves=saved.moves)


def _distinct(ends: list[tuple[Optimum, int]]) -> list[tuple[Optimum, int]]:
    """The minima, the best first, each with the starts that found it."""
    optima: list[tuple[Optimum, int]] = []
    for end, starts in sorted((e for e in ends if e[0].minimum), key=lambda e: e[0].objective):
        if optima and end.objective - optima[-1][0].objective < SAME_OPTIMUM:
            optima[-1] = (optima[-1][0], optima[-1][1] + starts)
        else:
            optima.append((end, starts))
    return optima


def components_at(objective: Objective, end: Optimum) -> dict[str, float]:
    """The parts of its objective, with what integrating any random effects adds."""
    parts = objective.components(end.x)
    if objective.integrates:
        parts["integration"] = end.objective - sum(parts.values())
    return parts


def carried(source: Model, x: Floats, target: Model) -> Floats:
    """A start for another model: the values of the parameters that they share by name."""
    known = dict(zip(source.parameters.names, x, strict=True))
    return np.array(
        [
            known.get(*pair)
            for pair in zip(target.parameters.names, target.parameters.start, strict=True)
        ]
    )
