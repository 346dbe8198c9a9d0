"""Random effects, integrated out by the Laplace approximation. It needs only the gradient.

With f the joint objective, u the n random effects at their mode, and H the second derivatives in
them, the marginal objective is f + ½ ln det H - ½ n ln 2π. In the other parameters θ, its
gradient is

    f_θ + s_θ - H_θu H⁻¹ s_u

Here s is the gradient of ½ ln det H in all parameters. With H = CC', v the columns of C'⁻¹, g the
gradient of f and h a small step, s = ½ Σ [g(x + h v) + g(x - h v) - 2 g(x)] / h². So one value
costs 3n gradients, and no further derivative is compiled.

With Σ the inverse of the marginal Hessian and K = H⁻¹ H_uθ, the covariance of u is H⁻¹ + KΣK', and
that of u with θ is -KΣ.
"""

from dataclasses import replace
from math import log, pi

import numpy as np

from crabsafe.matrices import downhill_inverse, floored_inverse
from crabsafe.models.estimation.curvature import FLAT, gradients, hessian
from crabsafe.models.estimation.descent import (
    Bfgs,
    Optimum,
    approach,
    descend,
    guided,
    newton,
    point,
)
from crabsafe.models.estimation.objective import Expansion, Mask, Objective
from crabsafe.series import Floats

# Steps of differences, in standard errors: for H, for its slopes, and for their own.
_FOR_H, _FOR_SLOPES, _FOR_CURVATURE = 1e-4, 3e-3, 0.02
_AT_MODE = 1e-5  # the largest gradient in the random effects, in their standard errors
_SETTLED = 5e-8  # the gain that is still expected
_ROUNDING = 2e-5  # of the marginal objective
_FIRST_CURVATURE = 15.0  # at least, of an SD or a correlation, until the steps have found it
_LONGEST_STEP = 1.0  # of one of those
_STEPS, _ROUNDS = 80, 3
_FEW = 100  # fixed effects, for all of which the determinant's curvature is worked out


class Marginal:
    """Each evaluation starts from the mode and the axes of the last."""

    def __init__(self, objective: Objective) -> None:
        self.joint, self.random = objective, objective.free & objective.model.parameters.random
        self.axes: Floats | None = None  # rows, along which H is the identity

    def _mode(self, x: Floats) -> Floats | None:
        n, far = int(self.random.sum()), np.full(len(x), np.inf)
        if (axes := self.axes) is not None:

            def along_axes(z: Floats) -> tuple[float, Floats]:
                value, gradient = self.joint(x + z @ axes)
                return value, axes @ gradient

            free = (np.ones(n, bool), -far[:n], far[:n])
            end = newton(along_axes, point(along_axes, np.zeros(n), *free), *free, np.eye(n), 40)
            if end.max_gradient < _AT_MODE:
                return x + end.x @ axes
        end = descend(self.joint, x, self.random, -far, far)
        return end.x if end.stationary else None

    def determinant(self, x: Floats) -> tuple[float, Floats, Floats] | None:
        """½ ln det H - ½ n ln 2π; the gradient of f; and that of the former, as the mode follows.

        None if H is not positive definite.
        """
        axes = np.eye(len(x))[self.random] / 100 if self.axes is None else self.axes
        gradient = self.joint(x)[1]
        rough = (gradients(self.joint, x + _FOR_H * axes) - gradient) @ axes.T / _FOR_H
        try:
            axes = np.linalg.solve(np.linalg.cholesky((rough + rough.T) / 2), axes)
        except np.linalg.LinAlgError:
            return None
        above, below = np.split(
            gradients(self.joint, x + _FOR_SLOPES * np.vstack([axes, -axes])), 2
        )
        mixed = (above - below) / (2 * _FOR_SLOPES)
        h = mixed @ axes.T  # very nearly the identity
        slopes = (above + below - 2 * gradient).sum(axis=0) / (2 * _FOR_SLOPES**2)
        slopes -= np.linalg.solve(h, axes @ slopes) @ mixed
        value = np.linalg.slogdet(h)[1] / 2 - np.linalg.slogdet(axes[:, self.random])[1]
        self.axes = axes
        return value - len(axes) * log(2 * pi) / 2, gradient, slopes * ~self.random

    def at(self, x: Floats) -> Optimum:
        """With the random effects of x moved to their mode."""
        mode = self._mode(x)
        if mode is None or not (found := self.determinant(mode)):
            return Optimum(x, np.inf, 0 * x, np.inf, self.joint.free)
        parameters, (added, gradient, slopes) = self.joint.model.parameters, found
        both = self.joint(mode)[0] + added, (gradient + slopes) * ~self.random
        end = point(lambda _: both, mode, self.joint.free, parameters.low, parameters.high)
        flat = np.zeros((0, 0))
        return replace(end, expansion=Expansion(mode, added, slopes, flat))

    def descend(self, at: Optimum, inverse: Floats) -> Optimum:
        """inverse: of both kinds of parameter, so that each step also predicts the next mode."""
        parameters, bfgs = self.joint.model.parameters, Bfgs(inverse, _STEPS)
        for _ in range(_STEPS):
            step = bfgs.step(at)
            if not np.isfinite(at.objective) or -step @ at.gradient / 2 < _SETTLED:
                break
            longest = np.abs(step[parameters.variation]).max(initial=1e-9)
            for size in min(1, _LONGEST_STEP / longest) / 3.0 ** np.arange(7):
                x = np.clip(at.x + size * step, parameters.low, parameters.high)
                trial = self.at(np.where(self.joint.free, x, at.x))
                if trial.objective < at.objective + _ROUNDING:
                    break
            else:
                break
            bfgs.update(at, trial, size)
            at = trial
        return _judged(at, bfgs)

    def curved(self, at: Optimum) -> tuple[Optimum, Floats]:
        """With the inverse of both kinds' covariance as its curvature; and that covariance."""
        assert at.expansion
        free, parameters = self.joint.free, self.joint.model.parameters
        matrix = np.eye(len(at.x))
        matrix[np.ix_(free, free)] = hessian(self.joint, at.x, free)
        inside = at.inside & ~parameters.collapsed(at.x) & (np.abs(matrix).max(axis=1) > FLAT)
        bend = self._bend_of_determinant(at, matrix, inside & ~self.random)
        matrix += bend
        values, vectors = np.linalg.eigh(matrix[np.ix_(inside, inside)])
        inverse = np.eye(len(at.x))
        inverse[np.ix_(inside, inside)] = floored_inverse(np.abs(values), vectors, least=FLAT)
        end = replace(
            at,
            inside=inside,
            idle=at.inside & ~inside,
            curvature=(values, vectors),
            expansion=at.expansion._replace(curvature=bend),
        )
        return _judged(end, Bfgs(inverse, 0)), inverse

    def _bend_of_determinant(self, at: Optimum, matrix: Floats, fixed: Mask) -> Floats:
        """In a large model it is left out among the values by year or bin, where it is slight."""
        assert at.expansion
        owners, random, axes = self.joint.model.parameters.owners, self.random, self.axes
        few = [
            (len(x.labels) == 1 and not x.declared.one_of_many) or x.declared.is_change
            for x in owners
        ]
        chosen = np.flatnonzero(fixed if fixed.sum() <= _FEW else fixed & few)
        bend = np.zeros(matrix.shape)
        for i in chosen:
            step = np.eye(len(at.x))[i]
            step[random] = -np.linalg.solve(matrix[np.ix_(random, random)], matrix[random, i])
            size = _FOR_CURVATURE / np.sqrt(max(abs(step @ matrix @ step), 1.0))
            size *= 1 if at.x[i] + size < self.joint.model.parameters.high[i] else -1
            if found := self.determinant(at.x + size * step):
                bend[i] = (found[2] - at.expansion.slopes) / size * fixed
            self.axes = axes
        both = np.ix_(chosen, chosen)
        bend += bend.T
        bend[both] /= 2
        return bend


def _judged(at: Optimum, bfgs: Bfgs) -> Optimum:
    """The gradient is from differences, so what counts is the step to go, in standard errors."""
    if not np.isfinite(at.objective):
        return at
    return replace(at, max_gradient=float(np.sqrt(abs(bfgs.step(at) @ at.gradient))))


def _first_inverse(objective: Objective, x: Floats) -> Floats:
    """From the joint objective's curvature. The SDs and correlations start as independent."""
    variation, others = objective.model.parameters.variation, objective.penalized.free
    matrix, inverse = hessian(objective, x, others, False), np.diag(1.0 * ~variation)
    inverse[np.ix_(others, others)] = downhill_inverse(matrix, least=0.01)
    for i in np.flatnonzero(variation):
        step = np.eye(len(x))[i]
        turned = (objective(x + 1e-6 * step)[1] - objective(x)[1]) / 1e-6
        step[others] = -inverse[np.ix_(others, others)] @ turned[others]
        inverse += np.outer(step, step) / max(step @ turned, _FIRST_CURVATURE)
    return inverse


def optimize(
    objective: Objective, start: Floats, phases: bool = False, approached: bool = False
) -> Optimum:
    """From the penalized optimum at the SDs' starts, unless the start is `approached` already."""
    marginal = Marginal(objective)
    x = start if approached else approach(objective.penalized, start, phases).x
    if not np.isfinite((at := marginal.at(x)).objective):
        return at
    if not approached:
        at = marginal.descend(at, _first_inverse(objective, at.x))
    for _ in range(_ROUNDS):
        end, inverse = marginal.curved(at)
        if end.stationary:
            break
        at = marginal.descend(at, inverse)
    return end


def refit(objective: Objective, start: Floats, inverse: Floats) -> Optimum:
    marginal, x = Marginal(objective), guided(objective.penalized, start, inverse).x
    end = marginal.descend(marginal.at(x), inverse)
    return end if end.stationary else optimize(objective, x)
