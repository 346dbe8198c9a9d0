"""Warnings for mistakes that parse. None quotes a value, since it might be confidential."""

import re
from collections.abc import Mapping
from statistics import median

from crabsafe.cautions import Caution
from crabsafe.errors import quote
from crabsafe.inputs.columns import Columns
from crabsafe.inputs.schema.base import StockSpec
from crabsafe.series import Data, Series
from crabsafe.units import Unit, find_unit

# Short of 1,000, so that a slip of units shows even in a series that is moving.
_OUTLIER_FACTOR = 300
_DISCOUNTED_NAME = re.compile(r"mortalit|(?<![a-z])(dead|mort)(?![a-z])", re.IGNORECASE)
_COUNT_NAME = re.compile(r"num(bers?)?|counts?|abund(ance)?|cpuenum|individuals", re.IGNORECASE)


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
        advice = (
            f"this is read in {unit.name}, but weights and numbers of crab differ. Check 'unit'."
        )
        table.warn("unit", rows, "unit", advice)
    header = table.headers["value"]
    words = re.findall(r"\d[\d,^]*s?|[A-Z]?[a-z]+|[A-Z]+", header.replace("mT", "mt"))
    phrases = (" ".join(words[i : i + n]) for n in (3, 2, 1) for i in range(len(words) - n + 1))
    # Crab in a header is more often the fishery than the unit.
    units = [u for u in map(find_unit, phrases) if u and u.name not in ("crab", "index")]
    weight = next((u for u in units if u.kind == "weight"), None)
    says = None
    if unit.kind == "weight" and not weight and any(map(_COUNT_NAME.fullmatch, words)):
        says = "that it counts crab"
    elif unit.kind != "index" and (stated := weight or next(iter(units), unit)) != unit:
        says = stated.name if weight or unit.kind == "count" else None
    if says:
        message = (
            f"the column {quote(header)} is read in {unit.name}, but its name says {says}. Check "
            "'column' and 'unit'."
        )
        table.warnings.append(Caution("unit", message, where=table.place(0)))


def find_slips(spec: StockSpec, data: Mapping[str, Data]) -> list[Caution]:
    series = {key: item for key, item in data.items() if isinstance(item, Series)}
    # Strata are surveyed in different years, so their sum may skip most of the data.
    parts = {key: list(item.strata.values()) or [item] for key, item in series.items()}
    warnings = [
        Caution(
            "outlier",
            f"{spec.season.label(year)} is hundreds of times {direction} than its neighbours. "
            "Check its unit and its decimal mark.",
            key,
            item.places.get(year),
            [year],
        )
        for key, items in parts.items()
        for item in items
        for year, direction in _outliers(item)
    ]
    for name, fishery in spec.catch.bycatch.items():
        if fishery.handling_mortality < 1 and _DISCOUNTED_NAME.search(fishery.column):
            message = (
                f"by its name, the column '{fishery.column}' is already dead bycatch, and handling "
                f"mortality {fishery.handling_mortality:g} would discount it twice. If so, set "
                "handling_mortality to 1."
            )
            warnings.append(Caution("discounted-twice", message, f"catch.bycatch.{name}"))
    return warnings


def _outliers(series: Series) -> list[tuple[int, str]]:
    years = [year for year, value in series.values.items() if value > 0]
    found = []
    for i, year in enumerate(years):
        nearest = sorted(
            years[max(0, i - 4) : i] + years[i + 1 : i + 5], key=lambda y: abs(y - year)
        )
        neighbours = [series.values[other] for other in nearest[:4]]
        if len(neighbours) < 2:
            continue
        ratio = series.values[year] / median(neighbours)
        if ratio > _OUTLIER_FACTOR:
            found.append((year, "larger"))
        # Bycatch can fall to almost nothing, so a small value counts only among steady ones.
        elif ratio < 1 / _OUTLIER_FACTOR and max(neighbours) < 4 * min(neighbours):
            found.append((year, "smaller"))
    return found
