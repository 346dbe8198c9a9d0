"""Warnings for mistakes that parse. None quotes a value, since it might be confidential."""

import re
from collections.abc import Mapping
from statistics import median

from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.base import StockSpec
from crabsafe.series import Data, Series

# Short of 1,000, so that a slip of units shows even in a series that is moving.
_OUTLIER_FACTOR = 300
_DISCOUNTED_NAME = re.compile(r"mortalit|(?<![a-z])(dead|mort)(?![a-z])", re.IGNORECASE)


def find_slips(spec: StockSpec, data: Mapping[str, Data]) -> list[Caution]:
    series = {key: item for key, item in data.items() if isinstance(item, Series)}
    # Strata are surveyed in different years, so their sum may skip most of the data.
    parts = {key: list(item.strata.values()) or [item] for key, item in series.items()}
    warnings = [
        Caution(
            "outlier",
            f"{spec.season.label(year)} is hundreds of times {direction} than its neighbours.",
            key,
            item.places.get(year),
            [year],
            advice="Check its unit and its decimal mark.",
        )
        for key, items in parts.items()
        for item in items
        for year, direction in _outliers(item)
    ]
    for name, fishery in spec.catch.bycatch.items():
        if fishery.handling_mortality < 1 and _DISCOUNTED_NAME.search(fishery.column):
            finding = (
                f"by its name, the column '{fishery.column}' is already dead bycatch, and "
                f"handling mortality {fishery.handling_mortality:g} would discount it twice."
            )
            advice = "If so, set handling_mortality to 1."
            warnings.append(
                Caution("discounted-twice", finding, f"catch.bycatch.{name}", advice=advice)
            )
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
