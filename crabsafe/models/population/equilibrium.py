"""The population that constant rates lead to."""

from dataclasses import replace

import numpy as np

from crabsafe.models.backend import Array, space, stack, steady_state
from crabsafe.models.population.year import Population, Rates, run

_MATURE, _IMMATURE = 0, 1  # with one state of maturity, every crab is in the first


def equilibrium(rates: Rates, years: int | None = None) -> Population:
    """The N that solves N = staying x N + molted(N) + recruits.

    years: how long to run from no crab, in place of solving for the end of that.
    """
    if rates.molt.skips_once:
        # Of each crab with a new shell, so many are left a year later with an old one.
        resting = replace(rates, molt=replace(rates.molt, overdue=None)).staying
        rates = rates.with_old_shell(resting, 1 + resting)
    if years:
        shape = np.broadcast_shapes(rates.staying.shape[-3:], rates.recruits.shape[-3:])
        return Population(rates, run(rates, np.zeros(shape), years + 1).numbers[..., -1:, :, :, :])
    molt = rates.molt
    parts = (rates.staying, rates.moving, rates.after_molt, rates.recruits_at_year_end)
    xp = space(*parts, molt.growth, molt.maturing)
    stay, move, after, inflow = xp.broadcast_arrays(*parts)
    identity = np.eye(stay.shape[-1])

    def moves(state: int) -> Array:
        """To each bin, from each bin."""
        return xp.swapaxes(molt.growth, -1, -2) * move[..., state, None, :]

    def settled(state: int, share: Array, joining: Array) -> Array:
        """share: of those that molt, which stay in this state."""
        molted = after[..., state, :, None] * share * moves(state)
        return steady_state(stay[..., state, :, None] * identity + molted, joining)

    mature_recruits = inflow[..., _MATURE, :]
    if molt.maturing is None:
        return Population(rates, settled(_MATURE, 1.0, mature_recruits)[..., None, :])
    maturing = molt.maturing if molt.matures_first else xp.swapaxes(molt.maturing, -1, -2)
    immature = settled(_IMMATURE, 1 - maturing, inflow[..., _IMMATURE, :])
    matured = ((maturing * moves(_IMMATURE)) @ immature[..., None])[..., 0]
    mature = settled(_MATURE, 1.0, mature_recruits + matured * after[..., _MATURE, :])
    return Population(rates, stack([mature, immature], -2))
