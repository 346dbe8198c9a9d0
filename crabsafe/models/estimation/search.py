"""A search that moves between optima, where further starts would only begin again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from crabsafe.models.estimation.descent import Basin, Optimum, guide, guided
from crabsafe.models.estimation.moves import Move, jittered, moves, splices
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import optimize, refit
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.streams import Stream, stream
from crabsafe.results.fits import NEAR_THE_BEST, SAME_OPTIMUM
from crabsafe.runner import Runner, cores
from crabsafe.series import Floats

_STARTS = 8  # in each round
_DETOURS = 2  # in each round
_DETOUR, _FAR_OFF = 6.0, 30.0  # above the best: the worst optimum, and start, to move on from
_MOST_ROUNDS = 8
_MOST_SWEEPS = 12  # of one climb
_COMBINED = 8  # gains of one sweep that are tried together
_DONORS = 3
_BATCH = 10  # moves that are one piece of work
_ROUGHLY = 0.1
_SETTLED = 1e-5  # the gain that is left, when a move is taken to have ended
_HOPELESS = (
    10.0  # above the optimum that a move left, even with ten times the gain that is expected
)

Found = tuple[float, Floats]  # an objective, and its vector


def tried(objective: Objective, base: Optimum, starts: Sequence[Move], first: int) -> list[Found]:
    """Where one batch of moves ends, but for those that come back or lead nowhere."""
    inverse, found = guide(base), []
    left = Basin.of(base, inverse, objective.free)

    def lost(at: Optimum, gain: float) -> bool:
        return left.holds(at) or at.objective - 10 * gain > base.objective + _HOPELESS

    for start, held in starts[first : first + _BATCH]:
        if held is not None:
            others = replace(objective, free=objective.free & (np.arange(len(start)) != held))
            end = guided(others, start, inverse, lambda at, gain: gain < _ROUGHLY or lost(at, gain))
            start = end.x
        end = guided(objective, start, inverse, lambda at, gain: gain < _SETTLED or lost(at, gain))
        if np.isfinite(end.objective) and not lost(end, 0.0):
            found.append((end.objective, end.x))
    return found


def _scattered(objective: Objective, best: Floats, inverse: Floats, seed: int, i: int) -> Optimum:
    model = objective.model
    start = jittered(
        model, best if i % 2 else model.parameters.start, stream(seed, Stream.SEARCH, i)
    )
    return refit(objective, start, inverse, far=True)


def _different(found: Sequence[Found]) -> list[Found]:
    """The best first."""
    kept: list[Found] = []
    for each in sorted(found, key=lambda pair: pair[0]):
        if not kept or each[0] - kept[-1][0] >= SAME_OPTIMUM:
            kept.append(each)
    return kept


@dataclass
class Search:
    objective: Objective
    runner: Runner
    starts: list[Optimum] = field(default_factory=list)  # where each ended
    summits: list[Optimum] = field(default_factory=list)  # which no move improves
    seen: list[Found] = field(default_factory=list)  # where moves ended
    swept: list[Found] = field(default_factory=list)  # the optima whose moves have been tried
    moves: int = 0

    @property
    def best(self) -> Optimum:
        return min(self.summits, key=lambda end: end.objective)

    def run(self, known: Sequence[Optimum], seed: int) -> None:
        """known: minima. The first is the best, and has its curvature.

        The search ends with the first round, after the first, that brings no gain.
        """
        self.seen = [(end.objective, end.x) for end in known]
        self.summits, self.starts = [known[0]], list(known)
        for done in range(_MOST_ROUNDS):
            before = self.best.objective if done else np.inf
            self._scatter(seed, range(done * _STARTS, (done + 1) * _STARTS))
            fresh = [x for x in self.starts if x.minimum and not self._is_swept(x.objective)]
            start = min(fresh, key=lambda x: x.objective, default=None)
            if start and start.objective < self.best.objective + _FAR_OFF:
                self._climb_from(start.objective, start.x)
            for _ in range(_DETOURS):
                self._detour()
            if self.best.objective > before - SAME_OPTIMUM:
                return

    def _scatter(self, seed: int, numbers: range) -> None:
        """Starts about the spec's own values, and about the best optimum, in turn."""
        best = self.best
        job = partial(_scattered, self.objective, best.x, guide(best), seed)
        task, key = self._task(best), self.objective.key(seed, best.x)
        self.starts += (new := replicate(job, numbers, self.runner, task, key))
        self.seen += [(x.objective, x.x) for x in new if x.minimum]

    def _task(self, at: Optimum) -> str:
        return f"Searching (best {min(at.objective, self.best.objective):,.2f})"

    def _is_swept(self, objective: float) -> bool:
        return any(abs(objective - each) < SAME_OPTIMUM for each, _ in self.swept)

    def _detour(self) -> None:
        """The way to a better optimum may lead through a worse one. Take the least familiar."""
        best = self.best
        curvature = np.linalg.inv(guide(best))

        def novelty(found: Found) -> float:
            away = np.array([x for _, x in self.swept]) - found[1]
            return float(((away @ curvature) * away).sum(axis=1).min())

        near = [x for x in _different(self.seen) if x[0] < best.objective + _DETOUR]
        if near := [x for x in near if not self._is_swept(x[0])]:
            self._climb_from(*max(near, key=novelty))

    def _climb_from(self, objective: float, x: Floats) -> None:
        if (end := self._confirmed(x, guide(self.best))).minimum:
            self._climb(end)
        self.swept.append((objective, x))

    def _climb(self, at: Optimum) -> None:
        """Move on while some move is a gain, and does not lead back to a known way."""
        model = self.objective.model
        for _ in range(_MOST_SWEEPS):
            if self._is_swept(at.objective):
                break
            errors = np.sqrt(np.diag(guide(at)))
            donors = _different([(x.objective, x.x) for x in self.summits + self.starts])[:_DONORS]
            starts = moves(model, at.x, errors)
            starts += [x for _, donor in donors for x in splices(model, at.x, donor, errors)]
            self.swept.append((at.objective, at.x))
            gains = [x for x in self._sweep(at, starts) if x[0] < at.objective - SAME_OPTIMUM]
            if not (gains := [x for x in gains if not self._is_swept(x[0])]):
                break
            end = self._together(at, gains)
            if not end.minimum or end.objective > at.objective - SAME_OPTIMUM:
                break
            at = end
        self.summits.append(at)

    def _sweep(self, at: Optimum, starts: list[Move]) -> list[Found]:
        batches = replicate(
            partial(tried, self.objective, at, starts),
            range(0, len(starts), _BATCH),
            self.runner,
            self._task(at),
            self.objective.key(at.x, sum(x.start for x in starts)),
        )
        self.moves += len(starts)
        self.seen += (found := [each for batch in batches for each in batch])
        return _different(found)

    def _together(self, at: Optimum, gains: list[Found]) -> Optimum:
        """Gains in different years mostly add up."""
        (least, x), inverse = gains[0], guide(at)
        for _, other in gains[1:_COMBINED]:
            end = guided(self.objective, x + other - at.x, inverse, lambda _, gain: gain < _SETTLED)
            if end.objective < least - SAME_OPTIMUM:
                least, x = end.objective, end.x
        return self._confirmed(x, inverse)

    def _confirmed(self, x: Floats, inverse: Floats) -> Optimum:
        alone = replace(self.objective, threads=cores(self.runner))
        end = optimize(alone, guided(self.objective, x, inverse).x, phases=False)
        self.seen.append((end.objective, end.x))
        return end

    def optima(self) -> list[tuple[Optimum, int]]:
        """The best, and those near it, each with the starts and moves that ended there."""
        best = self.best
        limit, inverse = best.objective + NEAR_THE_BEST, guide(best)
        near = [x for f, x in _different(self.seen) if best.objective + SAME_OPTIMUM <= f < limit]
        ends = replicate(
            lambda i: refit(self.objective, near[i], inverse),
            range(len(near)),
            self.runner,
            "Confirming optima",
            self.objective.key(best.x, np.sum(near, axis=0)),
        )
        found = [best]
        for end in sorted(ends, key=lambda end: end.objective):
            if end.minimum and end.objective - found[-1].objective >= SAME_OPTIMUM:
                found.append(end)
        values = np.array([value for value, _ in self.seen])
        return [(x, max(1, int((abs(values - x.objective) < SAME_OPTIMUM).sum()))) for x in found]
