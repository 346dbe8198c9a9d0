"""What each of a spec's `faults` does to the OFL, at the same parameters."""

from collections.abc import Iterable
from dataclasses import replace

from crabsafe.cautions import Caution
from crabsafe.inputs.schema.model import SizeStructuredSpec
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import project
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.series import Floats
from crabsafe.stock import Stock

_WORTH_A_WARNING = 0.005


def faults_on(stock: Stock[SizeStructuredSpec]) -> list[str]:
    return [name for name, on in stock.spec.model.faults if on]


def without(stock: Stock[SizeStructuredSpec], names: Iterable[str]) -> Stock[SizeStructuredSpec]:
    spec, off = stock.spec, dict.fromkeys(names, False)
    model = spec.model.model_copy(update={"faults": spec.model.faults.model_copy(update=off)})
    return replace(stock, spec=spec.model_copy(update={"model": model}))


def effects(
    stock: Stock[SizeStructuredSpec],
) -> dict[str, tuple[float, float]]:
    """The OFL, t, and the objective at the start values with each fault mended, and with all."""
    found, names = {}, faults_on(stock)
    for label, mended in (
        {**{name: [name] for name in names}, "all": names}.items() if names else ()
    ):
        model = Model(without(stock, mended))
        x = model.parameters.start
        found[label] = float(project(model, x[None]).ofl[0]), sum(model.components(x).values())
    return found


def fault_warnings(stock: Stock[SizeStructuredSpec], x: Floats, ofl: float) -> list[Caution]:
    if not (names := faults_on(stock)) or not ofl:
        return []
    change = project(Dynamics(without(stock, names)), x[None]).ofl[0] / ofl - 1
    if not abs(change) > _WORTH_A_WARNING:
        return []
    message = (
        "This reproduces faults of GMACS. Without them, the OFL at these parameters is "
        f"{abs(change):.1%} {'higher' if change > 0 else 'lower'}. 'crabsafe verify' shows each; "
        "--set model.faults=null turns them off."
    )
    return [Caution("gmacs-fault", message)]
