"""The Aleutian male model's MMB beside GMACS and the 2009 report, as a table and a figure.

    python benchmarks/aleutian_peers.py FIGURE.png

It needs CRABSAFE_REFERENCE_DATA.
"""

import csv
import os
import sys
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure

import crabsafe

ROOT = Path(__file__).resolve().parents[1]
PERIODS = [(1989, 1998), (1999, 2004), (2005, 2007), (1989, 2007)]
CHANGES = {
    "no total-catch weights": {"model.data.total": None},
    "one observer q to 2004": {"model.surveys.observers.q.blocks": 2005},
    "M = 0.18": {"natural_mortality": 0.18},
}


def read_mmb(path: Path) -> dict[int, float]:
    with path.open(newline="") as stream:
        return {int(r["year"]): float(r["mmb_t"]) for r in csv.DictReader(stream) if r["mmb_t"]}


def fitted(area: str, data: Path, overrides: dict) -> dict[int, float]:
    stock = crabsafe.load(ROOT / f"examples/aigkc-{area}-length", None, overrides, data)
    return {row.year: row.estimate for row in crabsafe.assess(stock).biomass}


def main() -> None:
    data, figure = (
        Path(os.environ["CRABSAFE_REFERENCE_DATA"], "public/aigkc"),
        Figure((9, 3.5), layout="constrained"),
    )
    print(
        "| Area | Years | MMB, t | Ratio to GMACS | Ratio to the 2009 report |\n| --- | --- |"
        + " ---: |" * 3
    )
    for area, axes in zip(("east", "west"), figure.subplots(1, 2), strict=True):
        ours = fitted(area, data, {})
        peers = {
            "GMACS": read_mmb(data / f"{area}_gmacs_mmb.csv"),
            "2009 report": read_mmb(ROOT / f"stocks/aigkc-{area}/published_{area}.csv"),
        }
        runs = [("", ours, period) for period in PERIODS]
        runs += [(f", {name}", fitted(area, data, x), PERIODS[-1]) for name, x in CHANGES.items()]
        for name, mmb, (first, last) in runs:
            years = [year for year in mmb if first <= year <= last]
            ratios = [f"{median(mmb[y] / peer[y] for y in years):.3f}" for peer in peers.values()]
            cells = [
                area + name,
                f"{years[0]}-{last}",
                f"{median(map(mmb.get, years)):,.0f}",
                *ratios,
            ]
            print(f"| {' | '.join(cells)} |")
        for (name, mmb), dash in zip(
            {"crabsafe": ours, **peers}.items(), ("-", "--", ":"), strict=True
        ):
            axes.plot(list(mmb), list(mmb.values()), dash, label=name)
        axes.set(title=area, xlabel="Year", ylabel="MMB (t)", ylim=0, xticks=range(1985, 2010, 5))
        axes.legend()
    figure.savefig(sys.argv[1])


if __name__ == "__main__":
    main()
