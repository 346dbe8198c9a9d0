"""Catch per pot lift, and its standardization by fishing power."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.samples import Cpue, SoakHours


@dataclass(frozen=True)
class CpueYear:
    year: int
    pots: int  # sampled, with a soak time in range
    pots_left_out: int
    cpue: float | None
    cv: float | None
    pot_lifts: float | None
    fishing_power: float | None
    standardized_effort: float | None
    standardized_cpue: float | None


def soaked(pots: pd.DataFrame, hours: SoakHours) -> pd.DataFrame:
    """The pots whose soak time lies in the range, ends included."""
    if not hours.min and hours.max is None:
        return pots
    return pots[pots["soak_hours"].between(hours.min, hours.max or np.inf)]


def catch_rates(
    pots: pd.DataFrame, effort: pd.DataFrame | None, survey: pd.DataFrame | None, spec: Cpue
) -> tuple[list[CpueYear], list[Caution]]:
    warnings: list[Caution] = []
    kept = soaked(pots, spec.soak_hours)
    years = sorted(set(pots["year"].tolist()))
    fished = {} if effort is None else dict(iter(effort.groupby("year")))
    means = {y: _mean(kept[kept["year"] == y], fished.get(y), y, warnings) for y in years}
    power = None
    if survey is not None and spec.fishing_power_year:
        year = spec.fishing_power_year.year
        fleet = means.get(year, (None,))[0]
        standard = soaked(survey[survey["year"] == year], spec.soak_hours)["crab"].mean()
        if not fleet or not standard > 0:
            raise SpecError(
                "cpue.fishing_power_year",
                f"the fleet and the survey must both have caught crab in {year}. Choose another.",
            )
        power = fleet / float(standard)
    rows = []
    for year, (cpue, cv) in means.items():
        lifts = float(fished[year]["pot_lifts"].sum()) if year in fished else None
        per_lift = cpue
        if lifts and "catch" in fished[year]:
            per_lift = float(fished[year]["catch"].sum()) / lifts
        used = int((kept["year"] == year).sum())
        rows.append(
            CpueYear(
                year,
                used,
                int((pots["year"] == year).sum()) - used,
                cpue,
                cv,
                lifts,
                power,
                power * lifts if power and lifts is not None else None,
                per_lift / power if power and per_lift is not None else None,
            )
        )
    return rows, warnings


def _mean(
    pots: pd.DataFrame, effort: pd.DataFrame | None, year: int, warnings: list[Caution]
) -> tuple[float | None, float | None]:
    """Crab per pot and its CV. Months are weighted by the fleet's effort, where both give them."""

    def warn(message: str) -> None:
        warnings.append(Caution("thin-sample", f"{year}: {message}", years=[year]))

    if pots.empty:
        warn("no pot has a soak time in the range, so there is no CPUE.")
        return None, None
    months, weights = pots.groupby("year")["crab"], pd.Series({year: 1.0})
    if effort is not None and "month" in pots and "month" in effort:
        months, weights = pots.groupby("month")["crab"], effort.set_index("month")["pot_lifts"]
        if lacking := sorted(set(months.groups) - set(weights.index[weights > 0])):
            raise SpecError(
                "cpue.effort", f"{year} has pots but no effort in month {lacking[0]}. Add that row."
            )
        if unsampled := sorted(set(weights.index[weights > 0]) - set(months.groups)):
            warn(f"no pot was sampled in month {', '.join(unsampled)}, which is left out.")
        weights = weights[list(months.groups)] / weights[list(months.groups)].sum()
    elif "month" in pots:
        warn("with no effort by month, every pot has the same weight.")
    mean = float((weights * months.mean()).sum())
    variance = (weights**2 * months.var() / months.count()).sum(skipna=False)
    return mean, float(np.sqrt(variance) / mean) if mean and not np.isnan(variance) else None
