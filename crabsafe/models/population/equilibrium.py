"""The population that constant rates lead to."""

import numpy as np

from crabsafe.models.backend import Array, space, stack, steady_state
from crabsafe.models.population.year import Population, Rates, run


def equilibrium(rates: Rates, years: int | None = None) -> Population:
    """years: how long to run from no crab, in place of solving for the end of that."""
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
        molted = after[..., state, :, None] * share * moves(state)
        return steady_state(stay[..., state, :, None] * identity + molted, joining)

    if molt.maturing is None:
        return Population(rates, settled(0, 1.0, inflow[..., 0, :])[..., None, :])
    maturing = molt.maturing if molt.matures_first else xp.swapaxes(molt.maturing, -1, -2)
    immature = settled(1, 1 - maturing, inflow[..., 1, :])
    matured = ((maturing * moves(1)) @ immature[..., None])[..., 0] * after[..., 0, :]
    return Population(rates, stack([settled(0, 1.0, inflow[..., 0, :] + matured), immature], -2))
