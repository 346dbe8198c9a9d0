"""Settings that parse, and can hardly be meant."""

import re
from collections.abc import Iterator
from itertools import combinations

from crabsafe.cautions import Caution
from crabsafe.inputs.spec.scenarios import lookup
from crabsafe.inputs.spec.schema.base import StockSpec
from crabsafe.inputs.tables.prepared import same_file
from crabsafe.inputs.tables.table import simplify
from crabsafe.seasons import Season
from crabsafe.series import Role, Series
from crabsafe.stock import AnyStock

_CRAB_M = (0.06, 1.0)  # per year; the assessments take 0.14 to 0.6
_CRAB_YEAR = re.compile(r"\d{4}/\d{2,4}")
_DISCOUNTED_NAME = re.compile(r"mortalit|(?<![a-z])(dead|mort)(?![a-z])", re.IGNORECASE)


def discounted_twice(spec: StockSpec) -> list[Caution]:
    warnings = []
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


def impossible_mortality(spec: StockSpec) -> Iterator[Caution]:
    """An M that is estimated may start anywhere."""
    given = spec.natural_mortality
    rates = getattr(given, "start", [given]) if given and getattr(given, "fixed", True) else []
    least, most = _CRAB_M
    for m in [m for m in rates if not least <= m <= most][:1]:
        finding = f"no crab stock has an M of {m:g} a year, but about 0.15 to 0.5."
        advice = "Check its decimal point."
        yield Caution("impossible-crab", finding, "natural_mortality", advice=advice)


def read_twice(stock: AnyStock) -> Iterator[Caution]:
    """One column for two parts of the catch. A model's data may repeat the `catch` block."""
    catches = [
        key
        for key, data in stock.data.items()
        if isinstance(data, Series) and stock.role(key) is Role.CATCH and not key.endswith("effort")
    ]
    for first, second in combinations(catches, 2):
        one, other = stock.block(first), stock.block(second)
        alike = same_file(one.file, other.file) and simplify(one.column) == simplify(other.column)
        if not alike or first.partition(".")[0] != second.partition(".")[0]:
            continue
        rows = [
            {
                stock.series(key).places.get(year)
                for year, x in stock.series(key).values.items()
                if x
            }
            for key in (first, second)
        ]
        if rows[0] & rows[1] and one.where == other.where:
            finding = f"this reads the same column of {one.file} as {first} does."
            yield Caution("counted-twice", finding, second, advice="Check the file of each.")


def calendar_by_mistake(stock: AnyStock) -> Iterator[Caution]:
    """Anywhere else, 2025 may stand for 2025/26. As the `season`, it is a calendar year."""
    season = stock.spec.season
    reference = (lookup(stock.settings, f"ofl.{key}") for key in ("retained_years", "bmsy_years"))
    written = " ".join(map(str, [*stock.spec.history.seasons, *reference]))
    if season.calendar and (crab_year := _CRAB_YEAR.search(written)):
        finding = (
            f"a plain {season} makes every season a calendar year, but the spec has the crab year "
            f"{crab_year[0]}."
        )
        advice = f"For crab years, write {Season(season.year)}."
        yield Caution("calendar-year", finding, "season", advice=advice, value="calendar")
