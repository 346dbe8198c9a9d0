"""Strategies run on the same draws, for one model or for each part of a stock."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from crabsafe.inputs.spec.schema.projection import ProjectionSpec
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.model import Model
from crabsafe.models.outlook.paths import AbcSetting, Future, Strategy, years_ahead
from crabsafe.models.outlook.processes import Seasons, carried_on
from crabsafe.models.outlook.recruits import Chance, Recruits
from crabsafe.models.outlook.reference_points import Outlook, batches
from crabsafe.models.streams import Stream, stream
from crabsafe.results.forecasts import Band, ProjectedYear
from crabsafe.rules.control_rule import MSST_SHARE
from crabsafe.runner import Runner
from crabsafe.series import Floats
from crabsafe.units import Weight

HORIZON = 100  # years, after which a stock counts as never rebuilding
REACHED = 1 - 1e-9
SOURCES = {
    "posterior": "Parameters are drawn from the MCMC posterior.",
    "hessian": "Parameters are drawn from the Hessian's normal approximation, not from MCMC.",
    "none": "Nothing was fitted, so the parameters have no uncertainty.",
}
Paths = dict[str, Floats]  # by draw and year


def parameter_draws(fit: Fit, spec: ProjectionSpec, seed: int) -> tuple[str, Floats]:
    """Where they come from, and a row for each draw; or one row, if all paths would be alike."""
    x, parameters = fit.best.x, fit.model.parameters
    if not fit.fitted:
        certain = not (spec.die_off or carried_on(fit.model)) and (
            spec.recruitment == "mean"
            or (spec.recruitment not in ("resample", "process") and spec.log_sd == 0)
        )
        return "none", np.tile(x, (1 if certain else spec.draws, 1))
    if fit.chains is not None:
        draws = fit.chains.reshape(-1, len(x))
        return "posterior", draws[np.arange(spec.draws) * len(draws) // spec.draws]
    values, axes = fit.curvature
    vectors = np.tile(x, (spec.draws, 1))
    vectors[:, fit.best.inside] += (
        stream(seed, Stream.HESSIAN_DRAWS).standard_normal((spec.draws, len(values)))
        / np.sqrt(values)
    ) @ axes.T
    return "hessian", np.clip(vectors, parameters.low, parameters.high)


def chance_of(model: Model, seed: int, years: int, draws: int) -> Chance:
    """A projection and an evaluation draw the same numbers."""
    return Chance.draw(seed, max(years, HORIZON), draws, len(carried_on(model)))


def paths_of(future: Future, years: Sequence[Mapping[str, Floats]]) -> Paths:
    """years: each one's outcome, by draw."""
    outlook, given = future.outlook, future.recruits.spec.bmsy
    paths = {key: np.stack([year[key] for year in years], 1) for key in years[0]}
    paths["last_mmb"] = outlook.history[:, -1:]
    paths["bmsy"] = ((given.value if given else outlook.rule.bmsy) * outlook.ones)[:, None]
    return paths


def all_draws(by_batch: Sequence[Paths]) -> Paths:
    return {key: np.concatenate([paths[key] for paths in by_batch]) for key in by_batch[0]}


class Member(NamedTuple):
    """A model, or one part of a stock."""

    model: Model
    vectors: Floats  # a row of parameters for each draw
    seed: int
    share: float = 1.0  # of a constant catch
    abc: AbcSetting | None = None  # if it is not just the stock's share of the OFL


class Run(NamedTuple):
    whole: Paths
    parts: list[Paths]


class Runs:
    """Every strategy gets the same random numbers."""

    def __init__(
        self,
        members: Sequence[Member],
        spec: ProjectionSpec,
        abc_share: float,
        runner: Runner,
        one_status: bool = False,
    ) -> None:
        """spec: the whole stock's. one_status: whether it sets the F_OFL of every part."""
        self.members, self.spec, self.abc_share = members, spec, abc_share
        self.runner, self.one_status = runner, one_status
        draws = len(members[0].vectors)
        size = min(len(next(batches(each.model, each.vectors))) for each in members)
        self.batches = [slice(first, first + size) for first in range(0, draws, size)]
        self.chances = [chance_of(x.model, x.seed, spec.years, draws) for x in members]

    def __call__(self, runs: Sequence[tuple[Strategy, int, bool]]) -> list[Run]:
        """runs: each strategy, its years, and whether its catches are wanted."""

        def batch(i: int) -> list[list[Paths]]:
            starts = []
            for member, chance in zip(self.members, self.chances, strict=True):
                outlook = Outlook(member.model, member.vectors[self.batches[i]])
                spec = member.model.stock.spec.projected
                recruits = Recruits(outlook, spec, chance.of(self.batches[i]))
                starts.append((recruits, Seasons(outlook, recruits.chance.processes), outlook))
            return [self._paths(starts, *run) for run in runs]

        here = replace(self.runner, cluster=None)
        done = replicate(batch, range(len(self.batches)), here, "Projection")
        found = []
        for by_batch in zip(*done, strict=True):
            parts = [all_draws(each) for each in zip(*by_batch, strict=True)]
            whole = {key: np.sum([paths[key] for paths in parts], axis=0) for key in parts[0]}
            if self.spec.bmsy:
                whole["bmsy"] = np.full_like(whole["bmsy"], self.spec.bmsy.value)
            if len(parts) > 1:  # each has an F of its own
                whole["f"] = np.where(whole["f"] > 0, np.nan, 0.0)
            found.append(Run(with_status(whole), list(map(with_status, parts))))
        return found

    def _paths(
        self,
        starts: Sequence[tuple[Recruits, Seasons, Outlook]],
        strategy: Strategy,
        years: int,
        with_catches: bool,
    ) -> list[Paths]:
        futures = []
        for member, start in zip(self.members, starts, strict=True):
            share = member.share if strategy.kind == "catch" else 1.0
            own = replace(strategy, level=share * strategy.level)
            futures.append(Future(*start, own, member.abc or AbcSetting(self.abc_share)))
        ahead = islice(years_ahead(futures, self.one_status, with_catches), years)
        return [
            paths_of(future, [vars(year) for year in own_years])
            for future, own_years in zip(futures, zip(*ahead, strict=True), strict=True)
        ]

    def years_to_rebuild(self, paths: Paths, wait: int = 0) -> int | None:
        """wait: the years before those that are counted."""
        shares = _rebuilt(paths, self.spec)[wait:]
        return next((i + 1 for i, share in enumerate(shares) if share >= 0.5), None)


def with_status(paths: Paths) -> Paths:
    """MMB over B_MSY in each year, and in the year before it."""
    status = np.c_[paths["last_mmb"], paths["mmb"]] / paths["bmsy"]
    return paths | {"status": status[:, 1:], "before": status[:, :-1]}


def _rebuilt(paths: Paths, spec: ProjectionSpec) -> Floats:
    """The share of draws in each year."""
    there = paths["status"] >= REACHED
    if spec.rebuilt_after == 2:
        there &= paths["before"] >= REACHED
    return there.mean(axis=0)


def by_year(
    paths: Paths, first: int, spec: ProjectionSpec, has_abc: bool, has_rule: bool = False
) -> list[ProjectedYear]:
    """first: the coming season. has_rule: whether the ABC has one."""

    def band(key: str, i: int) -> Band:
        return Band(*map(Weight, np.quantile(paths[key][:, i], (0.5, 0.025, 0.975))))

    return [
        ProjectedYear(
            year=first + i,
            mmb=band("mmb", i),
            catch=band("catch", i),
            retained=band("retained", i),
            ofl=band("ofl", i),
            f=float(np.median(paths["f"][:, i])),
            p_above_bmsy=float((paths["status"][:, i] >= REACHED).mean()),
            p_below_msst=float((paths["status"][:, i] < MSST_SHARE).mean()),
            p_rebuilt=float(rebuilt),
            abc=band("abc", i) if has_abc else None,
            p_abc_by_rule=float((paths["by_rule"][:, i] > 0).mean()) if has_rule else None,
        )
        for i, rebuilt in enumerate(_rebuilt(paths, spec))
    ]
