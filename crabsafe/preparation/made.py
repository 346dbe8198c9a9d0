"""From a step's table to the rows of one CSV file."""

from contextlib import suppress

import numpy as np
import pandas as pd

from crabsafe.errors import SpecError, quote, suggest
from crabsafe.inputs.files import FEW_VESSELS
from crabsafe.inputs.numbers import parse_number
from crabsafe.inputs.spec.schema.base import Filter
from crabsafe.inputs.spec.schema.prepare import Made
from crabsafe.inputs.tables.columns import label
from crabsafe.inputs.tables.ledger import MadeTable
from crabsafe.inputs.tables.prepared import Recipe
from crabsafe.inputs.tables.table import simplify
from crabsafe.preparation.catch import added
from crabsafe.preparation.tables import Run, Tidy
from crabsafe.seasons import parse_years, span

_BY_SIZE = "from_length"  # the one key, beside the year, that a model's file can have


def made_table(run: Run, made: Made, key: str, recipe: Recipe) -> MadeTable:
    """key: of `made` in the spec."""
    if made.table not in run.tables:
        choices = suggest(made.table, run.tables)
        raise SpecError(f"{key}.from", f"no step gives {quote(made.table)}. {choices}")
    table = run.tables[made.table]
    rows, keys = table.frame, ["year", *(name for name in table.keys if name == _BY_SIZE)]
    for name, rule in made.where.items():
        rows = _chosen(rows, table, name, rule, f"{key}.where.{name}")
    columns = made.columns or {name: name for name in table.values}
    if made.sum_over:
        rows = _summed(rows, table, made.sum_over, key)
    if rows.duplicated(keys).any():
        twice = rows[rows.duplicated(keys, keep=False)]
        differing = [
            name
            for name in table.keys
            if name not in keys and name in twice and twice[name].nunique() > 1
        ]
        raise SpecError(
            key,
            f"{span(twice['year'])} has several rows, by {' and '.join(differing)}. Choose one "
            f"with 'where'{', or add them with sum_over' if table.sums else ''}.",
        )
    rows = rows.sort_values(keys)
    cells = {name: [f"{x:g}" for x in rows[name]] for name in keys}
    for header, source in columns.items():
        if source in table.values and source in rows:
            values = rows[source] / _unit_size(table, made, header, source, recipe, key)
            _check_values(run, rows, values, made.file, header, key)
            cells[header] = ["" if np.isnan(x) else f"{x:.{table.digits}g}" for x in values]
            continue
        try:
            cells[header] = [f"{parse_number(source):g}"] * len(rows)
        except ValueError:
            usable = [name for name in table.values if name in rows]
            message = (
                f"{quote(source)} is not a column here, or a number. {suggest(source, usable)}"
            )
            raise SpecError(f"{key}.columns.{header}", message) from None
    if rows.get(FEW_VESSELS, pd.Series(False)).any():
        cells[FEW_VESSELS] = ["yes" * few for few in rows[FEW_VESSELS]]
    each = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    return MadeTable(list(cells), each, keys)


def _chosen(rows: pd.DataFrame, table: Tidy, name: str, rule: Filter, key: str) -> pd.DataFrame:
    if name not in (names := ["year", *table.keys]):
        raise SpecError(key, f"the table is not by {quote(name)}. {suggest(name, names)}")
    cells = rows[name].astype(str).map(label)

    def matching(values: list[str]) -> pd.Series:
        if name == "year":
            with suppress(ValueError):
                return rows[name].isin(parse_years(", ".join(values)))
        known = set(table.frame[name].astype(str).map(label))
        if lacking := [value for value in values if label(value) not in known]:
            choices = suggest(lacking[0], table.frame[name].astype(str).unique())
            raise SpecError(key, f"no row's {name} is {quote(lacking[0])}. {choices}")
        # Snow crab's one district is ALL, and the whole region is all.
        spelled = rows[name].astype(str)
        exact = [value for value in values if value in set(table.frame[name].astype(str))]
        loose = [label(value) for value in values if value not in exact]
        first = cells.map(dict(zip(cells, spelled, strict=True)))
        return spelled.isin(exact) | (cells.isin(loose) & (spelled == first))

    kept = matching(rule.among) if rule.among else pd.Series(True, rows.index)
    if rule.other_than:
        kept &= ~matching(rule.other_than)
    if rule.min is not None or rule.max is not None:
        numbers = pd.to_numeric(rows[name], errors="coerce")
        kept &= numbers.between(rule.min or -np.inf, np.inf if rule.max is None else rule.max)
    if not kept.any():
        raise SpecError(key, "this leaves no row. Widen it.")
    return rows[kept]


def _summed(rows: pd.DataFrame, table: Tidy, over: list[str], key: str) -> pd.DataFrame:
    """Only weights and numbers of crab can be added, and a mean rate is taken again."""
    if wrong := [name for name in over if name not in table.sums]:
        choices = f"Choose from: {', '.join(table.sums)}." if table.sums else "Remove it."
        raise SpecError(f"{key}.sum_over", f"this can't be added over {quote(wrong[0])}. {choices}")
    over = [*over, *(["code"] if "fishery" in over else [])]  # which is a fishery's in one year
    by = ["year", *(name for name in table.keys if name not in over)]
    found = added(rows, by, [*table.weights, *table.counts])
    return found.assign(**{name: found[a] / found[b] for name, (a, b) in table.ratios.items()})


def _unit_size(
    table: Tidy, made: Made, header: str, source: str, recipe: Recipe, key: str
) -> float:
    """A column is written in the unit in which the stock reads it, so the two can't disagree."""
    kind = "weight" if source in table.weights else "count" if source in table.counts else "index"
    units = {unit.name: unit for unit in recipe.readers(made.file).get(simplify(header), ())}
    if made.unit and made.unit.kind == kind:
        units[made.unit.name] = made.unit
    if len(units) > 1 or any(unit.kind != kind for unit in units.values()):
        what = {"weight": "a weight", "count": "a number of crab", "index": "a plain number"}[kind]
        named = " and in ".join(sorted(units))
        raise SpecError(
            f"{key}.columns.{header}",
            f"{source} is {what}, and the spec has this column in {named}. Choose another "
            "column, or correct the unit.",
        )
    return next((unit.size for unit in units.values()), 1.0)


def _check_values(
    run: Run, rows: pd.DataFrame, values: pd.Series, file: str, header: str, key: str
) -> None:
    if (values < 0).any():
        raise SpecError(
            key,
            f"{header} would be negative in {span(rows['year'][values < 0])}. Check those years' "
            "effort and tickets. If they are right, leave the years out with 'where', or see "
            "'negative_discards'.",
        )
    if years := rows["year"][values.isna()].tolist():
        message = f"{file} gets no {header} for {span(years)}, as it is not known."
        run.warn("missing-row", key.removeprefix("prepare."), message, years)
