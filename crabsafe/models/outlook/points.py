"""The reference points that a spec asks for, on one curve of yield against F."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import ceil, log1p

import numpy as np

from crabsafe.inputs.spec.schema.reference_points import MMB, MaximinSpec
from crabsafe.models.outlook.recruits import compensation
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.outlook.yields import Recruitment, YieldCurve, Yields
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.results.forecasts import (
    Equilibrium,
    Maximin,
    MaximinCase,
    Msy,
    ReferencePoint,
    UnfishedCurrency,
)
from crabsafe.series import Floats
from crabsafe.units import Weight

_REACH = 3  # of the curve, times F35%
_BEYOND = 1.25  # and times the last of the points
_STEPS_TO_A_POINT = 10  # before the first
_FEWEST_STEPS, _MOST_STEPS = 60, 300


def equilibrium_yields(
    model: Dynamics, x: Floats, recruitment: str, steepnesses: Sequence[float]
) -> Equilibrium:
    """recruitment, steepnesses: of the curves whose F_MSY is set beside F35%."""
    spec, outlook = model.stock.spec, Outlook(model, x[None])
    asked, curve = spec.reference_points, YieldCurve(outlook)
    proxy = curve.f_for_share(MMB, spec.ofl.spawning_share)
    points = _points(curve)
    maximin = _maximin(outlook, asked.maximin, asked.catch) if asked.maximin else None
    marked = [each.state.f for each in (*points, maximin) if each and each.state]
    shown = curve.at(_steps(proxy, marked))
    cases = [Recruitment(recruitment, compensation(recruitment, h), MMB) for h in steepnesses]
    peaks = curve.peaks(lambda yields: [yields.catch("retained", case) for case in cases])
    return Equilibrium(
        spawning_share=spec.ofl.spawning_share,
        unfished=Weight(outlook.unfished[0]),
        proxy=curve.state(proxy),
        curve=shown.states(),
        msy=[
            Msy(recruitment, h, peak=curve.state(peak.f, case), curve=shown.states(case))
            for h, case, peak in zip(steepnesses, cases, peaks, strict=True)
        ],
        yield_is="retained" if asked.catch == "retained" else "dead_males",
        currencies={
            name: UnfishedCurrency(each.meaning, Weight(each.unfished[0]))
            for name, each in curve.currencies.items()
        },
        points=points,
        maximin=maximin,
        growth_year=model.years[outlook.season.growth_year[0]],
    )


def _steps(proxy: float | None, marked: Sequence[float]) -> Floats:
    """Even steps of ln(1 + F), and each F that is marked."""
    marked = [f for f in (proxy, *marked) if f]
    last = log1p(max([_REACH * (proxy or 1.0), *(_BEYOND * f for f in marked)]))
    steps = ceil(_STEPS_TO_A_POINT * last / log1p(min(marked, default=1.0)))
    even = np.linspace(0, last, 1 + min(max(steps, _FEWEST_STEPS), _MOST_STEPS))
    return np.unique([*np.expm1(even), *marked])


def _points(curve: YieldCurve) -> list[ReferencePoint]:
    """Fx% in each currency; then F0.1 and Fmax, whose B_MSY and status are of MMB."""
    spec = curve.outlook.model.stock.spec
    asked, rule = spec.reference_points, spec.abc and spec.abc.rule
    shares = asked.shares or [spec.ofl.spawning_share, *([rule.spawning_share] if rule else [])]
    (most,) = curve.peaks(lambda yields: [yields.catch(asked.catch)])
    return [
        *(
            _at(curve, ReferencePoint(f"F{100 * x:g}%", name, x), curve.f_for_share(name, x))
            for name, x in product(asked.names, dict.fromkeys(shares))
        ),
        _at(curve, ReferencePoint("F0.1", MMB), curve.f_tenth(asked.catch)),
        _at(curve, ReferencePoint("Fmax", MMB), most.f),
    ]


def _at(curve: YieldCurve, point: ReferencePoint, f: float | None) -> ReferencePoint:
    """The point with all that follows from its F, if it has one."""
    if f is None:
        return point
    outlook, currency = curve.outlook, curve.currencies[point.currency]
    rule = currency.rule(np.array([f]))
    limit = currency.limit(rule, outlook, outlook.numbers)
    return replace(
        point,
        state=curve.state(f),
        bmsy=Weight(rule.bmsy[0]),
        ratio=float(limit.biomass[0] / rule.bmsy[0]),
        ofl=Weight(limit.catch[0]),
    )


def _maximin(outlook: Outlook, spec: MaximinSpec, kind: str) -> Maximin:
    """Where a case's yield has no peak, its MSY is the most that it reaches."""
    curve = YieldCurve(outlook, spec.f_up_to)
    each = product(spec.currencies, spec.curves, spec.compensation)
    cases = list(dict.fromkeys(Recruitment(form, k, currency) for currency, form, k in each))
    peaks = curve.peaks(lambda yields: [yields.catch(kind, case) for case in cases])
    msy = np.array([[peak.value] for peak in peaks])

    def shares_of_msy(yields: Yields) -> Floats:
        """By case and F."""
        return np.array([yields.catch(kind, case) for case in cases]) / msy

    best = None
    if msy.all():  # or else the other fleets alone take a stock to nothing, and no F is best
        best = curve.peaks(lambda yields: [shares_of_msy(yields).min(axis=0)])[0].f
    at_best = None if best is None else shares_of_msy(curve.at(np.array([best])))[:, 0].tolist()
    return Maximin(
        state=curve.state(best),
        worst=min(at_best) if at_best else None,
        cases=[
            MaximinCase(*case, f_msy=peak.f, share_of_msy=at_best[i] if at_best else None)
            for i, (case, peak) in enumerate(zip(cases, peaks, strict=True))
        ],
    )
