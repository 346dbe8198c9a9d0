"""Columns of a survey's files that have a unit: distances, areas and weights."""

import re
from collections.abc import Mapping

from crabsafe.errors import InputError, quote
from crabsafe.inputs.tables.columns import Columns
from crabsafe.series import Floats
from crabsafe.units import TONNES_PER_LB

KM = {"km": 1.0, "m": 1e-3, "nmi": 1.852, "ft": 0.3048e-3}
KM2 = {"km2": 1.0, "nmi2": 1.852**2, "ha": 0.01}
TONNES = {"g": 1e-6, "kg": 1e-3, "t": 1.0, "lb": TONNES_PER_LB}
_SPELLINGS = {
    "km2": ("km2", "sqkm", "sq km"),
    "nmi2": ("nmi2", "nm2", "sqnm", "sq nm", "sq nmi"),
    "g": ("g", "gm"),
    "t": ("t", "mt"),
    "lb": ("lb", "lbs"),
}


def with_units(names: tuple[str, ...], sizes: Mapping[str, float]) -> list[str]:
    """Each header, with and without each unit after it."""
    units = [spelled for unit in sizes for spelled in _SPELLINGS.get(unit, (unit,))]
    return [f"{name} {unit}".strip() for unit in (*units, "") for name in names]


def stated_unit(header: str, sizes: Mapping[str, float]) -> str | None:
    words = " " + " ".join(
        re.findall(r"[^\W_]+", header.replace("²", "2").replace("^", "").lower())
    )
    spelled = ((unit, text) for unit in sizes for text in _SPELLINGS.get(unit, (unit,)))
    return next((unit for unit, text in spelled if words.endswith(f" {text}")), None)


def measure(
    table: Columns, role: str, sizes: Mapping[str, float], given: str | None, positive: bool = True
) -> Floats:
    """A column in km, km2 or t, by the unit in its header or in the spec."""
    header = table.headers[role]
    stated = stated_unit(header, sizes)
    unit = given or stated
    if not unit or (stated and stated != unit):
        raise InputError(
            f"{table.name}: the column {quote(header)} "
            f"{f'is in {stated}, but the spec says {given}' if unit else 'has no unit'}. "
            f"Beside that file's name, set '{role}_unit' to one of {', '.join(sizes)}."
        )
    return sizes[unit] * table.numbers(role, required=True, positive=positive)
