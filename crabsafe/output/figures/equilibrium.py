"""Yield and MMB at equilibrium."""

from typing import Any

from crabsafe.output.blocks import Figure
from crabsafe.output.figures import style
from crabsafe.results.forecasts import Equilibrium


def yield_curves(found: Equilibrium) -> Figure:
    f, proxy = [x.f for x in found.curve], f"F_{100 * found.spawning_share:g}%"

    def draw(canvas: Any) -> None:
        panels = canvas.subplots(1, 2)
        for axes, name, label in zip(panels, ("retained", "mmb"), ("Yield", "MMB"), strict=True):
            mean = [getattr(x, name) for x in found.curve]
            axes.plot(f, mean, color=style.BLACK, label="Mean recruitment")
            for i, each in enumerate(found.msy):
                line, values = style.line_style(i), [getattr(x, name) for x in each.curve]
                axes.plot(f, values, linewidth=1, label=f"h = {each.steepness:g}", **line)
                if each.peak and each.peak.f <= f[-1]:
                    peak = style.unlisted(f"F_MSY, h = {each.steepness:g}")
                    style.dots(axes, each.peak.f, getattr(each.peak, name), peak, line["color"], 4)
            if found.proxy:
                axes.axvline(found.proxy.f, color=style.GREY, linewidth=0.8, label=proxy)
            style.label_axes(axes, "Directed F", f"{label} (t)")
        dead = [x.catch for x in found.curve]
        panels[0].plot(f, dead, ":", color=style.BLACK, label="With dead discards and bycatch")
        for axes in panels:
            axes.set(xlim=(0, f[-1]), ylim=(0, None))
        style.legend_below(canvas, panels[0], columns=3)

    caption = (
        "Retained yield and MMB at equilibrium, with mean recruitment and with a stock-recruit "
        "curve of steepness h. A dot marks F_MSY."
    )
    return Figure("equilibrium", caption, draw, 3.2)
