"""Yield and MMB at equilibrium, against the directed F."""

from collections.abc import Sequence

import numpy as np

from crabsafe.models.outlook.recruits import compensation, depletion
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.models.population.fishing import Part
from crabsafe.results.forecasts import Equilibrium, Msy, SteadyState
from crabsafe.series import Floats
from crabsafe.units import Weight

_STEPS = 20  # of the curve, up to F35%
_REACH = 3  # times F35%
_FINE = 200  # steps in which the peak of yield is sought


def equilibrium_yields(
    model: Dynamics, x: Floats, recruitment: str, steepnesses: Sequence[float]
) -> Equilibrium:
    """In the conditions of the reference points. The other fleets keep their recent F."""
    outlook = Outlook(model, x[None])
    proxy = float(outlook.f_for_spawning_share()[0])
    reached = 0 < proxy < model.rules.largest_f
    unit = proxy if reached else 1.0
    f = unit * np.arange(_REACH * _STEPS + 1) / _STEPS
    curve = _states(f, *_at(outlook, f))
    return Equilibrium(
        model.stock.spec.ofl.spawning_share,
        Weight(outlook.unfished[0]),
        curve[_STEPS] if reached else None,
        curve,
        [_msy(outlook, recruitment, h, f) for h in steepnesses],
    )


def _at(outlook: Outlook, f: Floats, recruitment: str = "", k: float = 0.0) -> Floats:
    """MMB, dead catch and retained catch. With a stock-recruit curve, recruits follow the MMB."""
    steady = outlook.steady(f)
    mmb = steady.mmb[..., 0]
    found = np.array([mmb, outlook.total(steady, Part.DEAD), outlook.total(steady, Part.LANDED)])
    if not recruitment:
        return found
    share = mmb / outlook.unfished
    return found * np.maximum(depletion(recruitment, k, share), 0) / share


def _states(f: Floats, *weights: Floats) -> list[SteadyState]:
    return [SteadyState(float(x), *map(Weight, rest)) for x, *rest in zip(f, *weights, strict=True)]


def _msy(outlook: Outlook, recruitment: str, steepness: float, shown: Floats) -> Msy:
    k = compensation(recruitment, steepness)
    curve = _states(shown, *_at(outlook, shown, recruitment, k))
    low, high = 0.0, outlook.model.rules.largest_f
    for narrowed in range(3):
        f = np.expm1(np.linspace(np.log1p(low), np.log1p(high), _FINE))
        mmb, dead, retained = _at(outlook, f, recruitment, k)
        peak = int(retained.argmax())
        still_rising = peak == _FINE - 1 and not narrowed
        if still_rising or not retained[peak] > 0:
            return Msy(recruitment, steepness, None, curve)
        low, high = f[max(peak - 1, 0)], f[min(peak + 1, _FINE - 1)]
    return Msy(recruitment, steepness, _states(f, mmb, dead, retained)[peak], curve)
