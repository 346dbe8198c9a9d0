"""The posterior, by the No-U-Turn sampler. With no prior, the vector is flat within its bounds."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from jax.flatten_util import ravel_pytree
from numpyro.infer.hmc import hmc

from crabsafe.assessment import Sampling
from crabsafe.models.backend import Array, space
from crabsafe.models.estimation.compiler import compile_for, jax, jnp
from crabsafe.models.estimation.curvature import FLAT, hessian
from crabsafe.models.estimation.descent import descend
from crabsafe.models.estimation.fingerprint import blank
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.objective import compiled_key
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.model import Model
from crabsafe.models.streams import Stream, stream
from crabsafe.runner import Runner, cores, no_progress
from crabsafe.series import Floats

_SPREAD = 1.5  # of the chains' starts, in the posterior's SDs
_BATCH = 25  # iterations between progress reports
_FEWEST = 100  # draws in a chain, from which its mixing can be judged
_STEEP = 1.1  # times what chance would give
# The most doublings of a path, in the warm-up and after it. A normal posterior needs 4 or 5.
_DOUBLINGS = (5, 9)


@dataclass(frozen=True)
class Unbounded:
    """A scale with no bounds, which is the vector's own except close to one.

    It bends only within `reach` of a bound, so correlations elsewhere stay linear.
    """

    low: Floats
    high: Floats
    reach: Floats

    def _edges(self, u: Array) -> tuple[Array, Array]:
        return (u - self.low) / self.reach, (u - self.high) / self.reach

    def vector(self, u: Array) -> Array:
        xp, (above_low, above_high) = space(u), self._edges(u)
        return u + self.reach * (xp.logaddexp(0, -above_low) - xp.logaddexp(0, above_high))

    def log_slope(self, u: Array) -> Array:
        xp, (above_low, above_high) = space(u), self._edges(u)
        return -xp.logaddexp(0, -above_low) - xp.logaddexp(0, above_high)  # but for a constant

    def pull(self, u: Floats) -> Floats:
        """The derivative of `log_slope`."""
        return -sum(np.tanh(edge / 2) for edge in self._edges(u)) / 2 / self.reach

    def slope(self, u: Floats) -> Floats:
        return np.exp(self.log_slope(u)) * -np.expm1((self.low - self.high) / self.reach)


@dataclass(frozen=True)
class _Potential:
    """The negative log posterior on the scale with no bounds, and its gradient."""

    fit: Fit
    scale: Unbounded
    threads: int = 1  # among which a Hessian's rows may be shared

    def __call__(self, u: Floats) -> tuple[float, Floats]:
        scale, stretched = self.scale, self.fit.model.priors.stretched
        value, gradient = self.fit.objective(x := scale.vector(u))
        return (
            value - x @ stretched - scale.log_slope(u).sum(),
            (gradient - stretched) * scale.slope(u) - scale.pull(u),
        )


def _preconditioner(fit: Fit, threads: int) -> tuple[Unbounded, Floats, Floats]:
    """The scale, the posterior's mode on it, and a root of the inverse Hessian there."""
    parameters, best = fit.model.parameters, fit.best
    spread = np.where(
        best.inside, np.sqrt(np.diag(fit.covariance)), 1 / (np.abs(best.gradient) + 1)
    )
    low, high = np.maximum(parameters.low, -1e9), np.minimum(parameters.high, 1e9)
    scale = Unbounded(low, high, np.minimum(spread, (high - low) / 4))
    potential = _Potential(fit, scale, threads)
    every, far = np.ones(len(low), bool), np.full(len(low), np.inf)
    # The joint density has no mode in an SD, so that keeps its marginal estimate and curvature.
    mode = descend(potential, best.x, ~parameters.variation, -far, far, spread).x
    bend = best.expansion.curvature if best.expansion else 0.0
    curvatures, axes = np.linalg.eigh(hessian(potential, mode, every) + bend)
    return scale, mode, axes / np.sqrt(np.maximum(np.abs(curvatures), FLAT))


def narrowing(gradients: Floats) -> Floats:
    """A matrix that shortens the few directions in which these have been far too steep.

    Beside a wall or along a curved ridge, the Hessian at the mode is too flat. Left so, it would
    make every step small, or diverge.
    """
    count, n = gradients.shape
    _, spreads, axes = np.linalg.svd(gradients / np.sqrt(count), full_matrices=False)
    by_chance = 1 + np.sqrt(n / count)  # the most that those of a standard normal spread
    factors = 1 / np.where(spreads > _STEEP * by_chance, spreads, 1)
    return np.eye(n) + axes.T * (factors - 1) @ axes


def clear_of_a_full_circle(step: float) -> float:
    """This step size, or a smaller one with which the sampler sees its path turn back.

    In a standard normal a path turns back at a length of pi, and is round again at two pi. The
    sampler looks only after 1, 3, 7, 15... steps. If one look is too early and the next is a full
    circle, it misses the turn, and goes round many times for nothing.
    """
    steps = 1
    while steps * step < 1.2 * np.pi:
        steps = 2 * steps + 1
    return min(step, 1.5 * np.pi / steps)


class _Chains:
    """NumPyro's sampler, in z, where the posterior is nearly a standard normal.

    Each chain's state is one vector, so that the compiled sampler can be cached.
    """

    def __init__(self, fit: Fit, tuning: int, acceptance: float, runner: Runner) -> None:
        self.fit, self.runner = fit, replace(runner, progress=no_progress, cluster=None)
        self.scale, self.mode, self.root = _preconditioner(fit, cores(runner))
        self.settings = {"num_warmup": tuning, "target_accept_prob": acceptance}
        self.begin, advance = hmc(potential_fn_gen=self._potential_of, algo="NUTS")
        vector, unpacked = ravel_pytree(self._blank(0 * self.mode, 0))

        def batch(vector: Array, frame: Sequence[Array]) -> Array:
            def step(state: Any, _: None) -> Any:
                state = advance(state, model_args=frame)
                notes = jnp.array([state.adapt_state.step_size, state.diverging])
                return state, jnp.concatenate([state.z, state.z_grad, notes])

            state, rows = jax.lax.scan(step, unpacked(vector), length=_BATCH)
            return jnp.concatenate([ravel_pytree(state)[0], rows.ravel()])

        self.size, self.states = len(vector), list[Floats]()
        key = compiled_key(fit.model, self.settings)
        self.batch = compile_for(batch, vector, self._frame, key=key)

    @property
    def _frame(self) -> tuple[Any, ...]:
        scale = self.scale
        return scale.low, scale.high, scale.reach, self.mode, self.root, self.fit.objective.placed

    @cached_property
    def _compiled_model(self) -> Model:
        return blank(self.fit.model)

    def _potential_of(self, *frame: Array) -> Callable[[Array], Array]:
        if not frame:
            return lambda z: z @ z
        scale, (mode, root, arrays), model = Unbounded(*frame[:3]), frame[3:], self._compiled_model

        def potential(z: Array) -> Array:
            x = scale.vector(u := mode + root @ z)
            jacobian = (x * model.priors.stretched).sum() + scale.log_slope(u).sum()
            return model.objective(x, arrays) - jacobian

        return potential

    def _blank(self, z: Floats, seed: int) -> Any:
        """A first state, but for the model's own potential, which would be slow to trace."""
        return self.begin(
            z,
            step_size=0.1,
            adapt_mass_matrix=False,  # the Hessian is better than a short warm-up's estimate
            max_tree_depth=_DOUBLINGS,
            rng_key=jax.random.PRNGKey(seed),
            **self.settings,
        )

    def start(
        self, points: Array, noise: Sequence[np.random.Generator], step: float | None = None
    ) -> None:
        """step: the size to keep. With none, the chains begin by tuning their own."""
        self.states = []
        for z, each in zip(points, noise, strict=True):
            value, gradient = _Potential(self.fit, self.scale)(self.mode + self.root @ z)
            state = self._blank(z, int(each.integers(2**31)))
            state = state._replace(potential_energy=value, z_grad=gradient @ self.root)
            if step:
                tuned = state.adapt_state._replace(step_size=step)
                state = state._replace(i=state.i + self.settings["num_warmup"], adapt_state=tuned)
            self.states.append(np.asarray(ravel_pytree(state)[0]))

    def advance(self) -> Floats:
        """By chain and iteration: z, the gradient there, the step size, and 1 if it diverged."""
        ends = replicate(
            lambda state: np.asarray(self.batch(state, self._frame)), self.states, self.runner, ""
        )
        self.states = [end[: self.size] for end in ends]
        return np.array([end[self.size :].reshape(_BATCH, -1) for end in ends])


def sample(
    fit: Fit,
    sampling: Sampling,
    seed: int,
    runner: Runner,
    enough: Callable[[Floats], bool] | None = None,
) -> tuple[Floats, int]:
    """Draws of the vector by chain, and the number of divergent transitions among them.

    The warm-up's first half finds where the posterior is steep, and its second the step size.
    enough: whether to stop early, given the draws so far.
    """
    half, n = sampling.warmup // 2, len(fit.best.x)
    chains, length = _Chains(fit, half, sampling.acceptance, runner), 2 * half + sampling.draws
    noise = [stream(seed, Stream.CHAINS, chain) for chain in range(sampling.chains)]

    def run(before: int, count: int) -> Iterator[Floats]:
        """All the rows so far, after each batch."""
        rows = np.zeros((sampling.chains, 0, 2 * n + 2))
        while rows.shape[1] < count:
            runner.progress("Iterations", before + rows.shape[1], length)
            rows = np.concatenate([rows, chains.advance()], 1)[:, :count]
            yield rows

    def warm_up(before: int) -> Floats:
        """Half of it, without the first fifth of the rows, in which the chains settle."""
        return deque(run(before, half), 1)[0][:, half // 5 :]

    def vectors(rows: Floats) -> Floats:
        return chains.scale.vector(chains.mode + rows[..., :n] @ chains.root.T)

    chains.start(np.array([_SPREAD * each.standard_normal(n) for each in noise]), noise)
    rows = warm_up(0)
    narrower = narrowing(rows[..., n:-2].reshape(-1, n))
    chains.root = chains.root @ narrower
    chains.start(np.linalg.solve(narrower, rows[:, -1, :n].T).T, noise)
    rows = warm_up(half)
    # After so short a warm-up, NumPyro's choice would rest on one chain's last few iterations.
    step = np.exp(np.log(rows[..., -2]).mean())
    chains.start(rows[:, -1, :n], noise, clear_of_a_full_circle(step))
    for rows in run(2 * half, sampling.draws):
        if enough and rows.shape[1] >= _FEWEST and enough(vectors(rows)):
            break
    return vectors(rows), int(rows[..., -1].sum())
