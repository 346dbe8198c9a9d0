"""Warnings for mistakes that parse. None quotes a value, since it might be confidential."""

import re
from collections.abc import Mapping
from statistics import median

from crabsafe.inputs.schema.base import StockSpec
from crabsafe.series import Series
from crabsafe.stock import Data

# Short of 1,000, so that a slip of units shows even in a series that is moving.
_OUTLIER_FACTOR = 300
_STALE_YEARS = 5
_DISCOUNTED_NAME = re.compile(r"mortalit|(?<![a-z])(dead|mort)(?![a-z])", re.IGNORECASE)


def find_slips(spec: StockSpec, data: Mapping[str, Data]) -> list[str]:
    series = {key: item for key, item in data.items() if isinstance(item, Series) and item.values}
    warnings = [
        f"{key}: {spec.season.label(year)} is hundreds of times {direction} than its neighbours. "
        "Check its unit and its decimal mark."
        for key, item in series.items()
        for year, direction in _outliers(item)
    ]
    for name, fishery in spec.catch.bycatch.items():
        if fishery.handling_mortality < 1 and _DISCOUNTED_NAME.search(fishery.column):
            warnings.append(
                f"catch.bycatch.{name}: by its name, the column '{fishery.column}' is already "
                f"dead bycatch, and handling mortality {fishery.handling_mortality:g} would "
                "discount it twice. If so, set handling_mortality to 1."
            )
    for key, item in series.items():
        if spec.season.year - max(item.values) > _STALE_YEARS and not key.startswith("model."):
            warnings.append(
                f"{key}: the data end in {spec.season.label(max(item.values))}, long before "
                f"the season {spec.season}. Add the later years, or check 'season'."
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
