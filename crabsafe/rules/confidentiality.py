"""What may be printed, so that no confidential catch can be worked out from it.

Each mean in print is an equation in the catches that are withheld. A season is exposed if the
equations together fix any of its catches, or any sum of them.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from crabsafe.results.values import CONF
from crabsafe.series import Cell, Statement, Withholding

Row = TypeVar("Row")


def exposed(
    statements: Iterable[Statement], confidential: Collection[int], hidden: Collection[int]
) -> frozenset[int]:
    """The confidential seasons that these give away, if all but the `hidden` ones are known."""
    rows = [statement.slopes for statement in statements]
    cells: list[Cell] = sorted({cell for row in rows for cell in row if cell[0] in hidden})
    if not cells:
        return frozenset()
    # Each equation and each unknown is scaled to 1, so that units decide nothing.
    matrix = np.array([[row.get(cell, 0.0) for cell in cells] for row in rows])
    matrix /= np.abs(matrix).max(axis=0) + 1e-300
    matrix /= np.abs(matrix).max(axis=1, keepdims=True) + 1e-300
    years = np.array([year for year, _ in cells])

    def rank(columns: np.ndarray) -> int:
        return int(np.linalg.matrix_rank(matrix[:, columns], tol=1e-9)) if columns.any() else 0

    whole = rank(years > 0)
    return frozenset(year for year in confidential if year in years and rank(years != year) < whole)


def withholding(statements: Sequence[Statement], confidential: Collection[int]) -> Withholding:
    """Cover each confidential season with others; failing that, drop what the limits don't need."""
    printed = [statement for statement in statements if statement.essential]
    years = {year for statement in statements for year, _ in statement.slopes}
    lost = exposed(printed, confidential, {*years, *confidential})
    safe = set(confidential) - lost
    dropped = set()
    for statement in (each for each in statements if not each.essential):
        alone = exposed([statement], confidential, years)
        if alone or exposed([*printed, statement], safe, years):
            dropped.add(statement.name)
        else:
            printed.append(statement)
    # With every season hidden the rest are safe. Show as many as can be, the latest first.
    hidden = {*years, *confidential}
    for year in sorted(years - set(confidential), reverse=True):
        if not exposed(printed, safe, hidden - {year}):
            hidden.remove(year)
    return Withholding(frozenset(hidden), frozenset(dropped), lost)


def public_rows(
    rows: Iterable[Row], seasons: Collection[int], keep: Collection[str] = ()
) -> list[Row]:
    """Records with a year. One of these seasons loses every figure but those to `keep`."""

    def withheld(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: withheld(part) for name, part in value.items()}
        if not is_dataclass(value) or isinstance(value, type):
            return CONF
        names = [each.name for each in fields(value) if each.name not in ("year", *keep)]
        return replace(value, **{name: withheld(getattr(value, name)) for name in names})

    return [withheld(row) if vars(row)["year"] in seasons else row for row in rows]
