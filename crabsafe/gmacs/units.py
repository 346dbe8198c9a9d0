"""GMACS's units are labels that it never checks. The weight of a crab shows what they must be."""

import re
from math import log10

from crabsafe.cautions import Caution, Place
from crabsafe.errors import InputError, quote
from crabsafe.gmacs.codes import WeightForm
from crabsafe.gmacs.controls import Ctl
from crabsafe.gmacs.dat import Dat
from crabsafe.gmacs.starter import Starter
from crabsafe.inputs.tables.crab_size import PLAUSIBLE, times_usual
from crabsafe.units import Unit, find_unit, parse_unit

_COUNTS = [parse_unit(name) for name in ("crab", "thousand crab", "million crab")]
_METRIC = [parse_unit(name) for name in ("kg", "t", "kt")]
_IMPERIAL = [parse_unit(name) for name in ("lb", "thousand lb", "million lb")]


def _labelled(label: str, kind: str) -> Unit | None:
    spelled = re.sub(r"^(1,?000'?s?)$", "thousands", label, flags=re.IGNORECASE)
    return unit if (unit := find_unit(spelled)) and unit.kind == kind else None


def settle_units(
    starter: Starter, dat: Dat, ctl: Ctl, given: Unit | None, place: Place, warnings: list[Caution]
) -> tuple[Unit, Unit]:
    """Of weights and of numbers. given: the user's unit of weight."""
    row, lengths = ctl.weights[0][0], dat.midpoints
    weights = (
        [row[0] * x ** min(row[1], 9) for x in lengths]
        if ctl.weight_form == WeightForm.ALLOMETRY
        else row
    )
    if not (pairs := [(w, x) for w, x in zip(weights, lengths, strict=True) if w > 0]):
        raise InputError(
            f"{ctl.transcript.path}: every male weighs 0. Correct the weights at length."
        )
    ratio = times_usual(weights, lengths)

    def misfit(weight: Unit, count: Unit) -> float:
        return abs(log10(ratio * weight.size / count.size))

    def crab(weight: Unit, count: Unit) -> str:
        kg = pairs[-1][0] * weight.size / count.size * 1000
        return f"in {weight.name} and {count.name}, a {pairs[-1][1]:g} mm male weighs {kg:,.4g} kg"

    count = _labelled(starter.numbers_label, "count")
    weight = given or _labelled(starter.weight_label, "weight")
    family = _IMPERIAL if weight and weight.imperial else _METRIC
    others = [unit for unit in family if count and misfit(unit, count) < PLAUSIBLE]
    if not weight:
        hint = (
            f" With the numbers as labelled, {others[0].name} fits the crab's weights."
            if others
            else ""
        )
        raise InputError(
            f"{place}: {quote(starter.weight_label)} is not a unit of weight. Give the unit of "
            f"the catches with --weight-unit.{hint}"
        )
    nearest = min(_COUNTS, key=lambda unit: misfit(weight, unit))
    if count and misfit(weight, count) < PLAUSIBLE:
        return weight, count
    possible = misfit(weight, nearest) < PLAUSIBLE
    if not given and (others or not possible):
        readings = [f"As labelled, {crab(weight, count or nearest)}."]
        readings += [
            f"If the weights are really {unit.name}: {crab(unit, count or nearest)}, and every "
            f"limit is {unit.size / weight.size:,g} times as large."
            for unit in others
        ]
        if possible:
            readings.append(f"If the numbers are really {nearest.name}: {crab(weight, nearest)}.")
        raise InputError(
            f"{place}: the unit labels {quote(starter.weight_label)} and "
            f"{quote(starter.numbers_label)} imply an impossible crab. "
            f"{' '.join(readings)} Give the unit of the catches with --weight-unit, as in "
            f"--weight-unit {(others or [weight])[0].name.replace(' ', '_')}."
        )
    if not possible:
        finding = f"at best, {crab(weight, nearest)}."
        warnings.append(Caution("unit", finding, where=place, advice="Check --weight-unit."))
    elif not given or count:
        finding = (
            f"the numbers are labelled {quote(starter.numbers_label)}, and are read as "
            f"{nearest.name}: {crab(weight, nearest)}."
        )
        advice = f"The limits are in {weight.name}; if that is wrong, give --weight-unit."
        warnings.append(Caution("unit", finding, where=place, advice=advice))
    return weight, nearest
