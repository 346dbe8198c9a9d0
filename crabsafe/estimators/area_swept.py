"""Area-swept estimates from a stratified random trawl survey."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.samples import AreaSwept, Maturity
from crabsafe.seasons import span
from crabsafe.series import Floats, Hauls, Series
from crabsafe.units import Weight, weight_at_length


@dataclass(frozen=True)
class GroupYear:
    year: int
    group: str
    hauls: int
    sample_size: int  # crab measured
    biomass: Weight
    cv: float
    numbers: float
    numbers_cv: float
    numbers_at_length: list[float]
    numbers_at_length_cv: list[float]


@dataclass(frozen=True)
class SurveyEstimates:
    midpoints: list[float]  # mm
    estimates: list[GroupYear]
    warnings: list[Caution]

    def biomass(self, group: str) -> Series:
        rows = [row for row in self.estimates if row.group == group]
        return Series({r.year: float(r.biomass) for r in rows}, {r.year: r.cv for r in rows})


def share_mature(length: Floats, maturity: Maturity | None) -> Floats:
    """length: mm. With no maturity rule, every crab counts."""
    if maturity is None:
        return np.ones_like(length)
    if maturity.l50 is None or maturity.slope is None:
        return (length >= (maturity.from_length or 0)).astype(float)
    return 0.5 + 0.5 * np.tanh(maturity.slope * (length - maturity.l50) / 2)


def stratum_total(densities: Floats, area: float) -> tuple[Floats, Floats]:
    """The total in a stratum and its variance, for each column.

    densities: per km2, a row for each station. area: km2. One station gives no variance.
    """
    n = len(densities)
    spread = densities.var(axis=0, ddof=1) if n > 1 else np.zeros(densities.shape[1])
    return area * densities.mean(axis=0), area**2 * spread / n


def area_swept(survey: Hauls, spec: AreaSwept) -> SurveyEstimates:
    midpoints, densities, measured = _haul_densities(survey, spec)
    index = pd.MultiIndex.from_arrays([survey.year, survey.stratum, survey.station])
    stations = pd.DataFrame(densities, index).groupby(level=[0, 1, 2])
    stations = stations.mean().where(stations.count().eq(stations.size(), axis=0))
    by_stratum = {key: rows.to_numpy() for key, rows in stations.groupby(level=[0, 1])}
    counts = pd.DataFrame({"hauls": 1, "crab": measured}, index).groupby(level=[0, 1]).sum()
    estimates = []
    thin: dict[tuple[int, str], set[int]] = {}  # years, by the stations in a stratum
    for year in survey.years:
        for group, strata in survey.groups.items():
            strata = [stratum for stratum in strata if (year, stratum) in survey.stratum_km2]
            for stratum in (name for name in strata if survey.stratum_km2[year, name]):
                if (n := len(by_stratum.get((year, stratum), ()))) < 2:
                    thin.setdefault((n, stratum), set()).add(year)
            if towed := [(year, stratum) for stratum in strata if (year, stratum) in by_stratum]:
                parts = [stratum_total(by_stratum[key], survey.stratum_km2[key]) for key in towed]
                total, variance = np.sum(parts, axis=0)
                cv = (np.sqrt(variance) / np.where(total > 0, total, 1)).tolist()
                biomass, numbers, *at_length = total.tolist()
                hauls, crab = counts.loc[towed].sum().tolist()
                estimates.append(
                    GroupYear(
                        year,
                        group,
                        hauls,
                        crab,
                        Weight(biomass),
                        cv[0],
                        numbers,
                        cv[1],
                        at_length,
                        cv[2:],
                    )
                )
    return SurveyEstimates(midpoints, estimates, _warnings(thin))


def _haul_densities(survey: Hauls, spec: AreaSwept) -> tuple[list[float], Floats, Any]:
    """Bin midpoints; t, crab and crab at length per km2 in each haul; and the crab measured."""
    weighed = np.isnan(survey.specimen_length)
    crab = survey.sampling_factor * share_mature(survey.specimen_length, spec.maturity)
    counted = (crab > 0) & ~weighed
    haul, length, crab = (
        survey.specimen_haul[counted],
        survey.specimen_length[counted],
        crab[counted],
    )
    hauls, bins = len(survey.year), np.floor(length / spec.bin_width)
    first, width = (bins.min(), np.ptp(bins) + 1) if len(bins) else (0, 0)
    if width > 2 * limits.BINS:
        raise SpecError("survey.area_swept.bin_width", "this gives too many bins. Widen it.")
    at_length = np.zeros((hauls, int(width)))
    np.add.at(at_length, (haul, (bins - first).astype(int)), crab)
    each = weight_at_length(length, spec.weight.a, spec.weight.b) if spec.weight else 0.0
    whole_tonnes, whole_crab = (
        np.bincount(survey.specimen_haul[weighed], values[weighed], hauls)
        for values in (survey.catch_weight, survey.sampling_factor)
    )
    tonnes = np.bincount(haul, crab * each, hauls) + whole_tonnes
    catches = np.column_stack([tonnes, at_length.sum(axis=1) + whole_crab, at_length])
    midpoints = (first + np.arange(width) + 0.5) * spec.bin_width
    return midpoints.tolist(), catches / survey.swept_km2[:, None], np.bincount(haul, None, hauls)


def _warnings(thin: dict[tuple[int, str], set[int]]) -> list[Caution]:
    effects = {
        0: "no haul in {}, so nothing is counted there",
        1: "one haul or station in {}, which adds no variance, so the CV is too low",
    }
    strata: dict[tuple[int, frozenset[int]], list[str]] = {}
    for (hauls, stratum), years in thin.items():
        strata.setdefault((hauls, frozenset(years)), []).append(stratum)
    return [
        Caution(
            "thin-sample",
            f"{'Strata' if len(names) > 1 else 'Stratum'} {', '.join(names)}: "
            f"{effects[hauls].format(span(years))}.",
            years=years,
        )
        for (hauls, years), names in strata.items()
    ]
