"""The unit that a table states, held against the spec's."""

import re

from crabsafe.cautions import Caution
from crabsafe.errors import quote
from crabsafe.inputs.tables.columns import Columns
from crabsafe.units import Unit, find_unit

_COUNT_NAME = re.compile(r"num(bers?)?|counts?|abund(ance)?|cpuenum|individuals", re.IGNORECASE)


def _words(header: str) -> list[str]:
    return re.findall(r"\d[\d,^]*s?|[A-Z]?[a-z]+|[A-Z]+", header.replace("mT", "mt"))


def _units_in(header: str) -> list[Unit]:
    words = _words(header)
    phrases = (" ".join(words[i : i + n]) for n in (3, 2, 1) for i in range(len(words) - n + 1))
    # Crab in a header is more often the fishery than the unit.
    return [u for u in map(find_unit, phrases) if u and u.name not in ("crab", "index")]


def weight_unit_in(header: str) -> Unit | None:
    return next((unit for unit in _units_in(header) if unit.kind == "weight"), None)


def counts_crab(header: str) -> bool:
    return not weight_unit_in(header) and any(map(_COUNT_NAME.fullmatch, _words(header)))


def check_unit(table: Columns, unit: Unit) -> None:
    """Hold the spec's unit against any that the file states."""

    def is_other_kind(cell: str) -> bool:
        stated = find_unit(cell.strip("()[] "))
        if stated and stated.kind == unit.kind and stated != unit:
            raise ValueError(
                f"the file says {quote(cell)} but the spec says {quote(unit.name)}. "
                "Correct 'unit', or narrow the rows with 'where'."
            )
        return bool(stated and {stated.kind, unit.kind} == {"weight", "count"})

    if "unit" in table:
        rows = [i for i, other in enumerate(table.convert("unit", is_other_kind)) if other]
        finding = f"this is read in {unit.name}, but weights and numbers of crab differ."
        table.warn("unit", rows, "unit", finding, "Check 'unit'.")
    header = table.headers["value"]
    units = _units_in(header)
    weight = weight_unit_in(header)
    says = None
    if unit.kind == "weight" and counts_crab(header):
        says = "that it counts crab"
    elif unit.kind != "index" and (stated := weight or next(iter(units), unit)) != unit:
        says = stated.name if weight or unit.kind == "count" else None
    if says:
        finding = f"the column {quote(header)} is read in {unit.name}, but its name says {says}."
        advice = "Check 'column' and 'unit'."
        table.warnings.append(Caution("unit", finding, where=table.place(0), advice=advice))
