"""The posterior, by the No-U-Turn sampler. With no prior, the vector is flat within its bounds."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpyro.infer.hmc import hmc

from crabsafe.assessment import Sampling
from crabsafe.models.backend import Array, space
from crabsafe.models.estimation.compiler import compile_for, jax, jnp
from crabsafe.models.estimation.curvature import hessian
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.optimize import descend
from crabsafe.models.estimation.replicates import replicate, stream
from crabsafe.runner import Runner, no_progress
from crabsafe.series import Floats

_SPREAD = 1.5  # of the chains' starts, in the posterior's SDs
_BATCH = 50  # iterations between progress reports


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


def _preconditioner(fit: Fit) -> tuple[Unbounded, Floats, Floats]:
    """The scale, the posterior's mode on it, and a root of the inverse Hessian there."""
    parameters, best, stretched = fit.model.parameters, fit.best, fit.model.priors.stretched
    spread = np.where(
        best.inside, np.sqrt(np.diag(fit.covariance)), 1 / (np.abs(best.gradient) + 1)
    )
    low, high = np.maximum(parameters.low, -1e9), np.minimum(parameters.high, 1e9)
    scale = Unbounded(low, high, np.minimum(spread, (high - low) / 4))

    def potential(u: Floats) -> tuple[float, Floats]:
        x = scale.vector(u)
        value, gradient = fit.objective(x)
        return (
            value - x @ stretched - scale.log_slope(u).sum(),
            (gradient - stretched) * scale.slope(u) - scale.pull(u),
        )

    every, far = np.ones(len(low), bool), np.full(len(low), np.inf)
    mode = descend(potential, best.x, every, -far, far).x
    curvatures, axes = np.linalg.eigh(hessian(potential, mode, every))
    return scale, mode, axes / np.sqrt(np.maximum(np.abs(curvatures), 1e-4))


def sample(fit: Fit, sampling: Sampling, seed: int, runner: Runner) -> tuple[Floats, int]:
    """Draws of the vector by chain, and the number of divergent transitions among them."""
    scale, mode, root = _preconditioner(fit)

    def potential(z: Array) -> Array:
        u = mode + root @ z
        x = scale.vector(u)
        return (
            fit.model.objective(x, fit.objective.arrays)
            - (x * fit.model.priors.stretched).sum()
            - scale.log_slope(u).sum()
        )

    begin, advance = hmc(potential, algo="NUTS")

    def first_state(z: Array, key: Array) -> Any:
        return begin(
            z,
            sampling.warmup,
            step_size=0.1,
            adapt_mass_matrix=False,  # the Hessian is better than a short warm-up's estimate
            target_accept_prob=sampling.acceptance,
            max_tree_depth=9,
            rng_key=key,
        )

    def batch(state: Any) -> Any:
        def step(state: Any, _: None) -> Any:
            state = advance(state)
            return state, (state.z, state.diverging)

        return jax.lax.scan(step, state, length=_BATCH)

    starts = [stream(seed, 1, chain) for chain in range(sampling.chains)]
    seeds = [
        (_SPREAD * s.standard_normal(len(mode)), jax.random.PRNGKey(s.integers(2**31)))
        for s in starts
    ]
    initial = compile_for(first_state, *seeds[0])
    states = [jax.tree.map(jnp.asarray, initial(*each)) for each in seeds]
    run = compile_for(batch, states[0])
    length, kept = sampling.warmup + sampling.draws, []
    silent = replace(runner, progress=no_progress, cluster=None)
    for done in range(0, length, _BATCH):
        runner.progress("Iterations", done, length)
        ends = replicate(lambda state: jax.block_until_ready(run(state)), states, silent, "")
        states = [state for state, _ in ends]
        kept.append([drawn for _, drawn in ends])
    z, diverging = (
        np.concatenate([[chain[i] for chain in part] for part in kept], 1)[
            :, sampling.warmup : length
        ]
        for i in (0, 1)
    )
    return scale.vector(mode + z @ root.T), int(diverging.sum())
