"""A model's equilibrium yield, and its reference points in each currency."""

from collections.abc import Sequence

from crabsafe import methods
from crabsafe.assessment import Assessment
from crabsafe.errors import InputError, NotConvergedError, quote
from crabsafe.results.forecasts import Equilibrium

_STEEPEST = {"beverton-holt": 0.999, "ricker": 5.0}
_USUAL_STEEPNESS = (0.5, 0.7, 0.9)  # crab data seldom settle it, so a range is shown


def equilibrium(
    result: Assessment, recruitment: str | None = None, steepness: Sequence[float] = ()
) -> Equilibrium:
    """By default the curve is that of the spec's projections, if they have one."""
    from crabsafe.models.outlook.points import equilibrium_yields
    from crabsafe.models.population.dynamics import Dynamics

    if result.ofl is None:
        raise NotConvergedError("The fit did not converge. Run 'crabsafe fit' to see why.")
    spec = result.stock.as_model.spec.projection
    form = recruitment or (spec.recruitment if spec.recruitment in _STEEPEST else "beverton-holt")
    if form not in _STEEPEST:
        raise InputError(f"--recruitment {quote(form)} is no curve. Give {' or '.join(_STEEPEST)}.")
    if not all(0.2 < h <= _STEEPEST[form] for h in steepness):
        raise InputError(f"--steepness must be above 0.2, and at most {_STEEPEST[form]:g}.")
    steepness = steepness or ([spec.steepness] if spec.steepness else _USUAL_STEEPNESS)
    with methods.placed(result.stock):
        model = Dynamics(result.stock.as_model)
        return equilibrium_yields(model, result.model_fit.vector, form, steepness)
