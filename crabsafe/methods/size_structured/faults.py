"""What each of a spec's `faults` does to the OFL, at the same parameters."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.scenarios import merge
from crabsafe.inputs.spec.schema.model import SizeStructuredSpec
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import limits_at
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.seasons import span
from crabsafe.series import Floats
from crabsafe.stock import Stock

_WORTH_A_WARNING = 0.005
_ZERO_CATCH = "zero_catch_is_fished"  # the one fault that changes what is estimated


def faults_on(stock: Stock[SizeStructuredSpec]) -> list[str]:
    model = stock.spec.model
    on = dict(model.faults) | {_ZERO_CATCH: model.zero_catch_is_fished}
    return [name for name in on if on[name]]


def without(stock: Stock[SizeStructuredSpec], names: Iterable[str]) -> Stock[SizeStructuredSpec]:
    spec = stock.spec
    off = {"faults": dict.fromkeys(names, False)}
    if _ZERO_CATCH in off["faults"]:
        off["conventions"] = {_ZERO_CATCH: False}
    parts = {key: getattr(spec.model, key).model_copy(update=each) for key, each in off.items()}
    return replace(
        stock,
        spec=spec.model_copy(update={"model": spec.model.model_copy(update=parts)}),
        settings=merge(stock.settings, {"model": off}),
    )


def growth_year(model: Model) -> int:
    """That of the reference points: by default, the last completed season."""
    given = model.stock.spec.ofl.growth_year
    return given.year if given else model.years[-2]


def directed_years(model: Model) -> set[int]:
    """Those in which a directed fleet has an F."""
    directed = model.stock.spec.ofl.directed or [model.spec.directed]
    return {year for name in directed for year, _ in model.openings.of.get(name, ())}


def refuse_closed_reference_year(model: Model) -> None:
    """With this fault, a directed fishery that was closed in one year has no F35%."""
    spec = model.stock.spec
    if spec.tier != 3 or not model.faults.equilibrium_fleets_of_growth_year:
        return
    year = growth_year(model)
    directed = spec.ofl.directed or [spec.model.directed]
    if year not in directed_years(model):
        faults = ("equilibrium_fleets_of_growth_year", "no_handling_mortality_in_closed_years")
        flags = (
            f"--set model.faults.{name}=false" for name in faults if getattr(model.faults, name)
        )
        raise SpecError(
            "model.faults.equilibrium_fleets_of_growth_year",
            f"{' and '.join(directed)} has no catch in {year}, the reference year of growth, and "
            "with this fault of GMACS a fleet that was closed then has no F35%. If the row was "
            f"forgotten, add it. If the fishery was closed, give {' '.join(flags)}.",
        )


def closed_season_warnings(
    model: Model, ofl: float | None = None, fit_of: Callable[[Model], Fit] | None = None
) -> list[Caution]:
    """With an OFL, the model is fitted again without the fault, to show what it does."""
    if not model.spec.zero_catch_is_fished:
        return []
    found = []
    with suppress(SpecError):  # a fleet whose every row is 0 has no model without it
        mended = Model(without(model.stock, [_ZERO_CATCH]))
        closed = {
            name: {year for year, _ in set(openings) - set(mended.openings.of[name])}
            for name, openings in model.openings.of.items()
        }
        effect = _effect_of_refit(mended, ofl, fit_of) if any(closed.values()) else ""
        for name, years in closed.items():
            finding = (
                f"{name} caught nothing in {span(years)}, but is given an F there, as in "
                f"GMACS{effect}."
            )
            advice = f"--set model.faults.{_ZERO_CATCH}=false closes the fishery."
            if years:
                key = f"model.fleets.{name}"
                found.append(Caution("gmacs-fault", finding, key, years=years, advice=advice))
    return found


def _effect_of_refit(
    mended: Model, ofl: float | None, fit_of: Callable[[Model], Fit] | None
) -> str:
    if not (ofl and fit_of):
        return ""
    with suppress(SpecError):
        refuse_closed_reference_year(mended)
        fit = fit_of(mended)
        usable = fit.converged or not fit.fitted
        if usable and (other := limits_at(mended, fit.best.x[None]).ofl[0]):
            change = ofl / other - 1
            moves = "raises" if change > 0 else "lowers"
            return f". That {moves} the OFL by {abs(change):.0%}, from {other:,.1f} t"
    return ""


def effects(stock: Stock[SizeStructuredSpec]) -> dict[str, tuple[float, float]]:
    """The OFL, t, and the objective at the start values with each fault mended, and with all."""
    names = faults_on(stock)
    trials = {name: [name] for name in names} | ({"all": names} if names else {})
    found = {}
    for label, mended in trials.items():
        model = Model(without(stock, mended))
        x = model.parameters.start
        found[label] = float(limits_at(model, x[None]).ofl[0]), sum(model.components(x).values())
    return found


def fault_warnings(stock: Stock[SizeStructuredSpec], x: Floats, ofl: float) -> list[Caution]:
    if not (names := [name for name in faults_on(stock) if name != _ZERO_CATCH]) or not ofl:
        return []
    change = limits_at(Dynamics(without(stock, names)), x[None]).ofl[0] / ofl - 1
    if not abs(change) > _WORTH_A_WARNING:
        return []
    finding = (
        "This reproduces faults of GMACS. Without them, the OFL at these parameters is "
        f"{abs(change):.1%} {('higher' if change > 0 else 'lower')}."
    )
    advice = "'crabsafe verify' shows each; --set model.faults=null turns them off."
    return [Caution("gmacs-fault", finding, advice=advice)]
