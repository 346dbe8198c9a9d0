"""The further series that a spec names under `report.series`, as tables and figures."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from crabsafe.analyses.quantities import Quantities, further_values
from crabsafe.assessment import Assessment, Value
from crabsafe.errors import InputError
from crabsafe.inputs.spec.schema.report import FurtherSeries
from crabsafe.output.blocks import Block, Figure, Table
from crabsafe.output.figures import style
from crabsafe.output.figures.stock import drawn
from crabsafe.output.numbers import by_column, fixed, working_unit
from crabsafe.units import Unit, Weight

_MOST_DECIMALS = 4
_COMPUTED_DECIMALS = 3


class Column(NamedTuple):
    heading: str
    unit: str  # empty for a plain number
    values: dict[int, Value]  # in that unit

    @property
    def label(self) -> str:
        return f"{self.heading} ({self.unit})" if self.unit else self.heading

    def cells(self, years: Sequence[int]) -> list[str]:
        """With the fewest decimals that lose nothing of what was written."""
        numbers = [x for x in self.values.values() if isinstance(x, float)]
        exact = (
            n for n in range(_MOST_DECIMALS) if all(abs(x - round(x, n)) < 1e-6 for x in numbers)
        )
        decimals = next(exact, _MOST_DECIMALS)
        return [fixed(self.values.get(year), decimals) for year in years]


def further_series(result: Assessment) -> list[Block]:
    blocks: list[Block] = []
    spec, quantities = result.stock.spec, Quantities(result)
    for title, group in spec.report.series.items():
        columns = _columns(quantities, title, group)
        known = {y for each in columns for y, x in each.values.items() if x is not None}
        if not (years := sorted(year for year in known if year <= spec.season.year)):
            continue
        files = ", ".join(dict.fromkeys(each.file for each in group.columns.values()))
        notes = [group.note or "", f"From {files}." if files else ""]
        rows = by_column(map(spec.season.label, years), *(each.cells(years) for each in columns))
        headers = ["Season", *(each.label for each in columns)]
        blocks.append(Table(title, headers, rows, [note for note in notes if note]))
        across = next((each for each in columns if each.heading == group.against), None)
        if group.plot and (shown := [each for each in columns if each is not across]):
            panels = _panels(shown)
            draw = partial(_draw, panels, across, years)
            height = min(style.TALLEST, 1.2 + 1.5 * len(panels))
            blocks.append(Figure(f"series-{title}", f"{title}.", draw, height))
    return blocks


def _columns(quantities: Quantities, title: str, group: FurtherSeries) -> list[Column]:
    result = quantities.result
    columns = [
        _from_file(heading, source.unit, values)
        for heading, source in group.columns.items()
        if (values := further_values(result, title, heading))
    ]
    for heading, name in group.computed.items():
        try:
            found = quantities.by_year(name)
        except ValueError as error:
            place = result.stock.place(f"report.series.{title}.computed.{heading}")
            raise InputError(f"{place}: {error}") from None
        columns.append(_computed(result, heading, found))
    return columns


def _from_file(heading: str, unit: Unit, found: dict[int, Value]) -> Column:
    values = {y: float(x) / unit.size if isinstance(x, float) else x for y, x in found.items()}
    return Column(heading, "" if unit.kind == "index" else unit.name, values)


def _computed(result: Assessment, heading: str, found: dict[int, Any]) -> Column:
    unit = working_unit(result) if any(isinstance(x, Weight) for x in found.values()) else None
    size = unit.size if unit else 1.0
    decimals = 0 if unit and unit.imperial else _COMPUTED_DECIMALS
    values = {
        year: round(float(x) / size, decimals) if isinstance(x, int | float) else x
        for year, x in found.items()
    }
    return Column(heading, unit.name if unit else "", values)


def _panels(columns: Sequence[Column]) -> list[list[Column]]:
    """Columns with one unit share a panel. Plain numbers may be of any kind, and never do."""
    panels: dict[str, list[Column]] = {}
    for column in columns:
        panels.setdefault(column.unit or column.heading, []).append(column)
    return list(panels.values())


def _draw(panels: list[list[Column]], across: Column | None, years: list[int], canvas: Any) -> None:
    years = list(range(years[0], years[-1] + 1))  # so that a line breaks at a missing year
    x = drawn(map(across.values.get, years)) if across else years
    for axes, columns in style.each_panel(canvas, panels, columns=1, sharex=True):
        for i, column in enumerate(columns):
            look = style.line_style(i) | {"marker": style.MARKERS[i % len(style.MARKERS)]}
            look |= {"linestyle": "none"} if across else {}
            y = drawn(map(column.values.get, years))
            axes.plot(x, y, markersize=3, label=style.named(column.heading), **look)
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        below = (across.label if across else "Year") if columns is panels[-1] else ""
        style.label_axes(axes, below, columns[0].unit)
        if len(columns) > 1:
            axes.legend(*style.legend_of(axes, width=30), loc="upper left", bbox_to_anchor=(1, 1))
        else:
            axes.set_title(style.plain_text(columns[0].heading), loc="left")
