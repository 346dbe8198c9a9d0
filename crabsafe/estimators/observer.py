"""Observer samples, expanded to a fishery's bycatch."""

from dataclasses import dataclass
from math import isnan

import pandas as pd

from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.samples import Observer
from crabsafe.units import Weight, weight_at_length


@dataclass(frozen=True)
class Category:
    cpue: float | None  # crab per pot lift
    mean_weight: Weight | None
    bycatch: Weight | None


@dataclass(frozen=True)
class BycatchYear:
    year: int
    pot_lifts: float | None
    categories: dict[str, Category]
    bycatch: Weight | None
    mortality: Weight | None


def expand(
    lengths: pd.DataFrame, cpue: pd.DataFrame, effort: pd.DataFrame, spec: Observer
) -> tuple[list[BycatchYear], list[Caution]]:
    """Mean weight x CPUE x pot lifts, by year and category; and warnings of what is unknown."""
    lifts = effort.groupby("year")["pot_lifts"].sum().to_dict()
    rates = cpue.set_index(["year", "category"])["cpue"].to_dict()
    samples = dict(iter(lengths[lengths["count"] > 0].groupby(["year", "category"])))
    rows, warnings = [], []
    for year in sorted({*lifts, *cpue["year"].tolist(), *lengths["year"].tolist()}):
        categories = {}
        for name, allometry in spec.categories.items():
            rate = rates.get((year, name), float("nan"))
            mean = None
            if (sample := samples.get((year, name))) is not None:
                each = weight_at_length(sample["length"], allometry.a, allometry.b)
                mean = Weight((each * sample["count"]).sum() / sample["count"].sum())
            crab = 0.0 if lifts.get(year) == 0 else rate * lifts.get(year, float("nan"))
            unknown = isnan(crab) or (crab > 0 and mean is None)
            if unknown:
                lacks = "pot lifts" if year not in lifts else "CPUE" if isnan(rate) else "lengths"
                message = f"{year}, {name}: with no {lacks}, that year's bycatch is unknown."
                warnings.append(Caution("thin-sample", message, years=[year]))
            bycatch = None if unknown else Weight(crab * (mean or 0.0))
            categories[name] = Category(None if isnan(rate) else rate, mean, bycatch)
        parts = [c.bycatch for c in categories.values() if c.bycatch is not None]
        total = Weight(sum(parts)) if len(parts) == len(categories) else None
        dead = None if total is None else Weight(total * spec.handling_mortality)
        rows.append(BycatchYear(year, lifts.get(year), categories, total, dead))
    return rows, warnings
