"""The State's total allowable catch, beside the ABC."""

from dataclasses import replace
from math import nan
from statistics import fmean
from typing import Any

import numpy as np

from crabsafe.assessment import Assessment, Options
from crabsafe.cautions import Caution, unaccepted
from crabsafe.errors import NotConvergedError, in_the_part
from crabsafe.methods import is_model, placed
from crabsafe.results.forecasts import Measure, Tac
from crabsafe.rules import harvest_strategy as rule
from crabsafe.runner import Runner
from crabsafe.stock import AnyStock
from crabsafe.units import Weight

_RECENT_SEASONS = 5


def tac(stock: AnyStock, result: Assessment | None, options: Options, runner: Runner) -> Tac:
    """result: the stock's assessment, if its spec has a method."""
    if result and result.ofl is None:
        raise NotConvergedError("The fit did not converge, so there is no TAC.")
    if result and not stock.spec.harvest_strategy:
        return _of_parts(result, options, runner)
    spec, year, outlook = stock.strategy, stock.spec.season.year, None
    if result and is_model(stock):
        from crabsafe.methods.size_structured.assess import fit_of
        from crabsafe.models.outlook.reference_points import Outlook

        fit = fit_of(stock.as_model, options, runner)
        outlook = Outlook(fit.model, fit.best.x[None])
    given = rule.inputs(spec, stock.series, outlook.count_past if outlook else None, year, year)
    working = rule.apply(spec, given)
    measures = {id(x): Measure(name, x.kind, _one(x.value), x.source) for name, x in given.items()}
    limits = {name: Weight(_one(working.limit(name))) for name in working.limits}
    closed_by, total = (
        [name for name, below in working.below.items() if np.any(below)],
        Weight(_one(working.tac)),
    )
    abc = Weight(spec.abc.value) if spec.abc else result.in_force.abc if result else None
    bycatch = (
        spec.expected_bycatch.value
        if spec.expected_bycatch
        else outlook.bycatch_with(total)
        if outlook
        else _recent_bycatch(result)
    )
    warnings = stock.warnings_of("harvest_strategy") + _against_abc(total, bycatch, abc, year)
    return Tac(
        list(measures.values()),
        closed_by,
        _one(working.rate),
        limits,
        {
            name: (_one(share), measures[id(x)], None if each is None else Weight(_one(each)))
            for name, (share, x, each) in working.limits.items()
        },
        "closed" if closed_by else min(limits, key=limits.__getitem__),
        total,
        abc,
        None if bycatch is None else Weight(bycatch),
        warnings,
    )


def has_rule(stock: AnyStock) -> bool:
    """The State's: its own, or one for each of its parts."""
    return bool(
        stock.spec.harvest_strategy or (stock.parts and all(map(has_rule, stock.parts.values())))
    )


def _of_parts(result: Assessment, options: Options, runner: Runner) -> Tac:
    """The State sets a TAC for each area. Only their sum must keep within the ABC."""
    parts, warnings = {}, []
    for name, part in result.parts.items():
        with in_the_part(name), placed(part.stock):
            parts[name] = tac(part.stock, replace(part, abc=None, adopted=None), options, runner)
        standing = unaccepted(part.stock.review(parts[name].warnings))
        warnings += [caution.changed(part=name) for caution in standing]
    total = Weight(sum(each.tac for each in parts.values()))
    known = [x.expected_bycatch for x in parts.values() if x.expected_bycatch is not None]
    bycatch = Weight(sum(known)) if len(known) == len(parts) else None
    abc, year = result.in_force.abc, result.stock.spec.season.year
    closed = all(each.closed_by for each in parts.values())
    return Tac(
        inputs=[],
        closed_by=list(parts) if closed else [],
        rate=nan,
        limits={name: each.tac for name, each in parts.items()},
        working={},
        binding="closed" if closed else "parts",
        tac=total,
        abc=abc,
        expected_bycatch=bycatch,
        warnings=warnings + _against_abc(total, bycatch, abc, year),
        parts=parts,
    )


def _against_abc(
    total: float, bycatch: float | None, abc: float | None, year: int
) -> list[Caution]:
    if abc is not None and total + (bycatch or 0) > abc:
        message = (
            f"The TAC{' with its expected bycatch mortality' if bycatch else ''} would pass the "
            "ABC, so the State must set less."
        )
        return [Caution("tac-above-limit", message, "harvest_strategy", years=[year])]
    if abc is not None and bycatch is None:
        finding = "No bycatch is counted against the ABC."
        advice = "Give harvest_strategy.expected_bycatch."
        return [Caution("assumed-setting", finding, "harvest_strategy", advice=advice)]
    return []


def _one(value: Any) -> float:
    return float(np.ravel(value)[0])


def _recent_bycatch(result: Assessment | None) -> float | None:
    """Mean mortality, over the latest seasons that are shown."""
    rows = [list(row.bycatch_mortality.values()) for row in result.catches] if result else []
    known = [sum(row) for row in rows if row and all(isinstance(x, float) for x in row)]  # type: ignore[arg-type]
    return fmean(known[-_RECENT_SEASONS:]) if known else None
