"""Figures of `crabsafe compare` and `crabsafe sensitivity`."""

from collections.abc import Sequence
from typing import Any, cast

from crabsafe.analyses.compare import Comparison
from crabsafe.analyses.rests_on import RowInfluence
from crabsafe.analyses.sensitivity import Response
from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.output.numbers import scales


def _ofl_rows(axes: Any, labels: Sequence[str], base: float, y: str) -> float:
    """Label a row for each case. Gives the size of the OFL axis's unit."""
    pounds, tonnes = scales(base)
    unchanged = base / pounds.unit.size
    axes.axvline(unchanged, color=style.GREY, linestyle="--", linewidth=0.8, label="Unchanged")
    axes.set_yticks(range(len(labels)), list(map(style.plain_text, labels)), fontsize=7.5)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.grid(axis="y", color="#eeeeee")
    axes.set_axisbelow(True)
    axes.locator_params(axis="x", nbins=5)
    style.label_axes(axes, f"OFL ({pounds.name})", y)
    style.second_unit(axes, "top", "OFL", pounds.unit, tonnes.unit)
    return pounds.unit.size


def bridge(comparison: Comparison) -> Figure:
    spans, start = comparison.bridge, comparison.first.ofl or 0.0

    def draw(canvas: Any) -> None:
        axes = canvas.subplots()
        size = _ofl_rows(axes, ["A", *(span.label for span in spans)], start, "Step")
        ofls = [start / size, *(cast(float, span.ofl) / size for span in spans)]
        for row, label in enumerate(["A", *(span.label for span in spans)]):
            if row:
                step = style.named(f"{label}, from and to")
                bar = {"linewidth": 7, "solid_capstyle": "butt"}
                style.line(axes, ofls[row - 1 : row + 1], [row, row], step, style.SKY, **bar)
            style.dots(axes, ofls[row], row, style.named(label), style.BLACK, size=4)

    return Figure("bridge", "The OFL after each change.", draw, min(1.6 + 0.25 * len(spans), 40))


def _each_ofl(
    name: str, caption: str, base: Assessment, rows: Sequence[tuple[str, Any]], y: str
) -> Figure:
    rows = [(label, ofl) for label, ofl in rows if isinstance(ofl, float)]

    def draw(canvas: Any) -> None:
        axes = canvas.subplots()
        size = _ofl_rows(axes, [label for label, _ in rows], base.ofl or 0.0, y)
        for row, (label, ofl) in enumerate(rows):
            style.dots(axes, ofl / size, row, style.named(label), size=4)

    return Figure(name, caption, draw, min(1.6 + 0.16 * len(rows), 40))


def sensitivity(base: Assessment, responses: Sequence[Response]) -> Figure:
    caption = "The OFL under each change. The dashed line is the OFL with none."
    rows = [(f"{each.key}: {each.value}", each.ofl) for each in responses]
    return _each_ofl("sensitivity", caption, base, rows, "Change")


def rests_on(base: Assessment, rows: Sequence[RowInfluence]) -> Figure:
    caption = (
        "What the OFL rests on. Each dot is the OFL if one number were what the years around it "
        "suggest, or if one sample of sizes were left out. The dashed line is the OFL as it is."
    )
    return _each_ofl("rests-on", caption, base, [(x.label, x.ofl) for x in rows], "Data")
