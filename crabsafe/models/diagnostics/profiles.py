"""Likelihood profiles, of a parameter or of a result. Each point starts from its neighbour."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crabsafe.errors import InputError, quote, suggest
from crabsafe.models.diagnostics.refits import summary_of
from crabsafe.models.estimation.descent import Optimum, guide, guided, newton, point
from crabsafe.models.estimation.fitting import Fit, carried, components_at
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import refit
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.estimation.uncertainty import slopes, stepped
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import Outcome, limits_at
from crabsafe.results.diagnostics import PROFILED_RESULTS, Profile
from crabsafe.results.fits import SAME_OPTIMUM
from crabsafe.runner import Runner
from crabsafe.series import Floats
from crabsafe.units import Weight

_POINTS = 9
_Z = 1.959964  # the interval ends where the objective has risen by half its square, 1.92
_RESULTS: dict[str, Callable[[Outcome], Floats]] = {
    "ofl": lambda outcome: outcome.ofl,
    "mmb": lambda outcome: outcome.history[:, -1],
    "status": lambda outcome: outcome.mmb / outcome.bmsy,
}
_TIGHT, _FIRM = 1e4, 20.0  # how much more stiffly a result is held than the data hold it
_ON_TARGET = 1e-3  # standard errors
_SETTLED = 5e-3  # a change of the objective, when the result's slopes are taken again
_MOST_TRIES = 8
_MOST_ADDED = 4  # points, to reach the end of a result's interval


class Point(NamedTuple):
    value: float  # on the scale of the profile
    end: Optimum


def profile(fit: Fit, name: str, values: Sequence[float], runner: Runner) -> Profile:
    name = "mmb" if name == "last_mmb" else name
    return (_of_result if name in _RESULTS else _of_parameter)(fit, name, values, runner)


def _sides(grid: Floats, centre: float) -> list[tuple[float, ...]]:
    """The values below the estimate and those above it, each in order away from it."""
    values = sorted(set(grid.tolist()))
    return [tuple(x for x in values[::-1] if x < centre), tuple(x for x in values if x >= centre)]


def _of_parameter(fit: Fit, name: str, values: Sequence[float], runner: Runner) -> Profile:
    """It may be one that the spec fixes."""
    objective, slots = fit.objective, fit.model.parameters.slots.values()
    head, bracket, label = name.partition("[")
    slot = next((slot for slot in slots if head in (slot.name, slot.key)), None)
    if fixed := bool(slot and slot.spec.fixed):
        objective = Objective.of(Model(fit.model.stock, release=slot.key if slot else ""))
    model, parameters = objective.model, objective.model.parameters
    name = (slot.name if slot else head) + bracket + label
    if name not in parameters.names:
        choices = [*parameters.names, *(x.name for x in slots if x.spec.fixed), *PROFILED_RESULTS]
        raise InputError(f"--profile {quote(name)} is not one parameter. {suggest(name, choices)}")
    i, start = parameters.names.index(name), carried(fit.model, fit.best.x, model)
    inverse, shared = np.eye(len(start)), ~parameters.released
    inverse[np.ix_(shared, shared)] = guide(fit.best)
    se = 0.0 if fixed else np.sqrt(fit.covariance[i, i])
    grid, pinned = _parameter_grid(model, i, start[i], se, values), np.arange(len(start)) == i
    held = replace(objective, free=objective.free & ~pinned & shared)

    def side(wanted: Sequence[float]) -> list[Point]:
        found, x = [], start
        for value in wanted:
            found.append(Point(value, end := refit(held, np.where(pinned, value, x), inverse)))
            x = end.x if end.minimum else x
        return found

    sides = replicate(side, _sides(grid, start[i]), runner, "Profile", held.key(start, name))
    by_value = {x.value: x for each in sides for x in each}
    points, centre = [by_value[value] for value in grid.tolist()], Point(start[i], fit.best)
    if fixed and (ends := [x.end for x in points if x.end.minimum]):
        # The interval is about the value that it would have if it were estimated.
        nearest = min(ends, key=lambda end: end.objective)
        end = refit(replace(held, free=held.free | pinned), nearest.x, inverse)
        centre = Point(end.x[i], end) if end.minimum else Point(nearest.x[i], nearest)
    natural = np.exp if parameters.logged[i] else float
    found = _finished(name, held, points, centre, lambda x: float(natural(x)))
    return found if fixed else _with_any_better(found, fit, points, runner)


def _parameter_grid(
    model: Model, i: int, centre: float, se: float, values: Sequence[float]
) -> Floats:
    parameters = model.parameters
    low, high, logged = parameters.low[i], parameters.high[i], parameters.logged[i]
    if not values:
        reach = min(3 * se, 2.0 if logged else np.inf) or 0.4 * (1 if logged else abs(centre) or 1)
        return np.linspace(max(low, centre - reach), min(high, centre + reach), _POINTS)
    with np.errstate(all="ignore"):
        grid = np.log(values) if logged else np.array(values)
    if not np.all((grid >= low - 1e-12) & (grid <= high + 1e-12)):
        raise InputError(
            f"--values go outside the bounds of {parameters.names[i]}. Widen them, or change the "
            "values."
        )
    return grid


@dataclass(frozen=True, eq=False)
class _Tied(Objective):
    """The objective, with a stiff spring that holds slopes · x at a level."""

    slopes: Floats = field(kw_only=True)
    level: float = field(kw_only=True)
    stiffness: float = field(kw_only=True)

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        value, gradient = super().__call__(x)
        gap = float(self.slopes @ x) - self.level
        return value + self.stiffness * gap**2 / 2, gradient + self.stiffness * gap * self.slopes


@dataclass(frozen=True)
class _Result:
    """The logarithm of a result. It is not compiled, so it is held by its tangent, in steps."""

    objective: Objective
    name: str
    inverse: Floats

    def of(self, vectors: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.log(_RESULTS[self.name](limits_at(self.objective.model, vectors)))

    def slopes(self, x: Floats) -> Floats:
        return slopes(self.of(stepped(x, np.ones(len(x), bool)))) * self.objective.free

    def held_at(self, value: float, x: Floats, tangent: Floats) -> tuple[Optimum, Floats]:
        """The best fit with that value, from nearby, and the tangent there."""
        end = self._on_target(value, x, tangent)
        for _ in range(_MOST_TRIES):
            if not end.stationary:
                break
            trial = self._on_target(value, end.x, tangent := self.slopes(end.x))
            if not trial.stationary or trial.objective > end.objective + _SETTLED:
                break
            if end.objective - trial.objective < _SETTLED:
                return trial, tangent
            end = trial
        return self._with_own_slopes(value, end.x if end.stationary else x)

    def _with_own_slopes(self, value: float, x: Floats) -> tuple[Optimum, Floats]:
        """Slower, for a result that bends too much for a tangent: an augmented Lagrangian."""
        parameters, tangent = self.objective.model.parameters, self.slopes(x)
        limits = self.objective.free, parameters.low, parameters.high
        variance = float(tangent @ (spread := self.inverse @ tangent))
        inverse = self.inverse - np.outer(spread, spread) / variance * _FIRM / (1 + _FIRM)
        pull, stiffness = float(self.objective(x)[1] @ spread) / variance, _FIRM / variance

        def augmented(x: Floats) -> tuple[float, Floats]:
            rows, (found, gradient) = self.of(stepped(x, np.ones(len(x), bool))), self.objective(x)
            if not np.isfinite(rows).all():
                return np.inf, 0 * x
            gap = rows[0] - value
            force = stiffness * gap - pull
            return found + gap * (stiffness * gap / 2 - pull), gradient + force * slopes(rows)

        for _ in range(_MOST_TRIES):
            start = point(augmented, x, *limits)
            x = newton(augmented, start, *limits, inverse, 40, lambda _, gain: gain < 1e-5).x
            gap = self.of(x[None])[0] - value
            pull -= stiffness * gap
            if reached := abs(gap) <= _ON_TARGET * variance**0.5:
                break
        end = Optimum(x, self.objective(x)[0], 0 * x, 0.0 if reached else np.inf, start.inside)
        return end, self.slopes(x)

    def _on_target(self, value: float, x: Floats, tangent: Floats) -> Optimum:
        """The spring's level is moved until the result itself has the value."""
        shared = {each.name: getattr(self.objective, each.name) for each in fields(Objective)}
        spread = self.inverse @ tangent
        variance = float(tangent @ spread)
        inverse = self.inverse - np.outer(spread, spread) / variance * _TIGHT / (1 + _TIGHT)
        gap = self.of(x[None])[0] - value
        for _ in range(_MOST_TRIES):
            tied = _Tied(
                **shared, slopes=tangent, level=tangent @ x - gap, stiffness=_TIGHT / variance
            )
            x = (end := guided(tied, x - spread * gap / variance, inverse)).x
            gap = self.of(x[None])[0] - value
            if not abs(gap) > _ON_TARGET * variance**0.5:
                break
        reached = abs(gap) <= _ON_TARGET * variance**0.5
        largest = end.max_gradient if reached else np.inf
        return replace(end, objective=self.objective(x)[0], max_gradient=largest)


def _of_result(fit: Fit, name: str, values: Sequence[float], runner: Runner) -> Profile:
    best, free, inverse = fit.best, fit.nearby.free, np.eye(len(fit.best.x))
    inverse[np.ix_(free, free)] = np.linalg.inv(np.linalg.inv(guide(best))[np.ix_(free, free)])
    result = _Result(fit.nearby, name, inverse)
    if not np.isfinite(centre := result.of(best.x[None])[0]):
        raise InputError(f"{PROFILED_RESULTS[name]} is 0, so it has no profile. Name another.")
    if any(value <= 0 for value in values):
        raise InputError(f"--values of {name} must be above 0. A weight is in tonnes.")
    first = result.slopes(best.x)
    step = min(0.75 * float(first @ fit.covariance @ first) ** 0.5, 0.5)
    grid = np.log(values) if values else centre + step * (np.arange(_POINTS) - _POINTS // 2)

    def side(wanted: Sequence[float]) -> list[Point]:
        found, x, tangent, left = [], best.x, first, list(wanted)
        while left:
            value = left.pop(0)
            end, new = (best, first) if value == centre else result.held_at(value, x, tangent)
            found.append(Point(value, end))
            x, tangent = (end.x, new) if end.minimum else (x, tangent)
            short = end.minimum and end.objective - best.objective < _Z**2 / 2
            if short and not (left or values) and len(found) < len(wanted) + _MOST_ADDED:
                left.append(value + 2 * step * np.sign(value - centre))
        return found

    sides = replicate(
        side, _sides(grid, centre), runner, "Profile", fit.objective.key(best.x, name)
    )
    points = sorted((x for each in sides for x in each), key=lambda x: x.value)
    kind = float if name == "status" else Weight
    found = _finished(name, fit.objective, points, Point(centre, best), lambda x: kind(np.exp(x)))
    return _with_any_better(found, fit, points, runner)


def _finished(
    name: str,
    objective: Objective,
    points: Sequence[Point],
    centre: Point,
    natural: Callable[[float], float],
) -> Profile:
    fitted = [x for x in (*points, centre) if x.end.minimum]
    low, high = interval([x.value for x in fitted], [x.end.objective for x in fitted])
    return Profile(
        name,
        [natural(x.value) for x in points],
        [summary_of(objective.model, x.end) for x in points],
        [components_at(objective, x.end) if x.end.minimum else None for x in points],
        None if low is None else natural(low),
        None if high is None else natural(high),
    )


def interval(
    values: Sequence[float], objectives: Sequence[float]
) -> tuple[float | None, float | None]:
    """The outermost values within 1.92 of the least objective; None where the points stop short.

    The root of the rise is nearly straight, so that is what is interpolated.
    """
    least = min(objectives)
    roots = sorted((x, np.sqrt(2 * (y - least))) for x, y in zip(values, objectives, strict=True))

    def crossing(inward: list[tuple[float, float]]) -> float | None:
        for (a, outer), (b, inner) in pairwise(inward) if inward[0][1] >= _Z else ():
            if inner < _Z:
                return b + (a - b) * (_Z - inner) / (outer - inner)
        return None

    return crossing(roots), crossing(roots[::-1])


def _with_any_better(found: Profile, fit: Fit, points: Sequence[Point], runner: Runner) -> Profile:
    """A point that is let go may run down into another optimum."""
    starts, inverse = [x.end.x for x in points if x.end.minimum], guide(fit.best)
    ends = replicate(
        lambda x: guided(fit.nearby, x, inverse), starts, runner, "Leaving the profile"
    )
    best = min(ends, key=lambda end: end.objective, default=fit.best)
    if best.objective > fit.best.objective - SAME_OPTIMUM:
        return found
    end = refit(fit.objective, best.x, inverse)
    better = end.minimum and end.objective <= fit.best.objective - SAME_OPTIMUM
    return replace(found, better=summary_of(fit.model, end)) if better else found
