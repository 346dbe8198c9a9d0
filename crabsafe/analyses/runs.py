"""Strategies run on the same draws, for one model or for each part of a stock."""

from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from crabsafe.inputs.spec.schema.projection import ProjectionSpec
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.model import Model
from crabsafe.models.outlook.paths import AbcSetting, Future, Strategy, Year, years_ahead
from crabsafe.models.outlook.processes import Seasons, carried_on
from crabsafe.models.outlook.recruits import Chance, Recruits
from crabsafe.models.outlook.reference_points import Outlook, batches
from crabsafe.runner import Runner
from crabsafe.series import Floats

HORIZON = 100  # years, after which a stock counts as never rebuilding
REACHED = 1 - 1e-9
Paths = dict[str, Floats]  # by draw and year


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
        draws, years = len(members[0].vectors), max(spec.years, HORIZON)
        size = min(len(next(batches(each.model, each.vectors))) for each in members)
        self.batches = [slice(first, first + size) for first in range(0, draws, size)]
        self.chances = [
            Chance.draw(x.seed, years, draws, len(carried_on(x.model))) for x in members
        ]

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
            parts = [
                {key: np.concatenate([paths[key] for paths in each]) for key in each[0]}
                for each in zip(*by_batch, strict=True)
            ]
            whole = {key: np.sum([paths[key] for paths in parts], axis=0) for key in parts[0]}
            if self.spec.bmsy:
                whole["bmsy"] = np.full_like(whole["bmsy"], self.spec.bmsy.value)
            if len(parts) > 1:  # each has an F of its own
                whole["f"] = np.where(whole["f"] > 0, np.nan, 0.0)
            found.append(Run(_with_status(whole), list(map(_with_status, parts))))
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
        found = []
        for future, own_years in zip(futures, zip(*ahead, strict=True), strict=True):
            outlook, given = future.outlook, future.recruits.spec.bmsy
            paths = {
                x.name: np.stack([getattr(y, x.name) for y in own_years], 1) for x in fields(Year)
            }
            paths["last_mmb"] = outlook.history[:, -1:]
            paths["bmsy"] = ((given.value if given else outlook.rule.bmsy) * outlook.ones)[:, None]
            found.append(paths)
        return found

    def rebuilt(self, paths: Paths) -> Floats:
        """The share of draws in each year."""
        there = paths["status"] >= REACHED
        return (
            there & (paths["before"] >= REACHED) if self.spec.rebuilt_after == 2 else there
        ).mean(axis=0)

    def years_to_rebuild(self, paths: Paths, wait: int = 0) -> int | None:
        """wait: the years before those that are counted."""
        shares = self.rebuilt(paths)[wait:]
        return next((i + 1 for i, share in enumerate(shares) if share >= 0.5), None)


def _with_status(paths: Paths) -> Paths:
    """MMB over B_MSY in each year, and in the year before it."""
    status = np.c_[paths["last_mmb"], paths["mmb"]] / paths["bmsy"]
    return paths | {"status": status[:, 1:], "before": status[:, :-1]}
