"""Area-swept estimates from a stratified random trawl survey."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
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

STRATUM = ["year", "district", "stratum"]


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


@dataclass(frozen=True)
class Total:
    """Of a stratum, or of several. `amounts` and `variances` have a value for each quantity."""

    hauls: int
    stations: int
    measured: int
    amounts: Floats
    variances: Floats

    @classmethod
    def of(cls, strata: Sequence["Total"]) -> "Total":
        return cls(
            hauls=sum(each.hauls for each in strata),
            stations=sum(each.stations for each in strata),
            measured=sum(each.measured for each in strata),
            amounts=np.sum([each.amounts for each in strata], axis=0),
            variances=np.sum([each.variances for each in strata], axis=0),
        )

    @property
    def cvs(self) -> Floats:
        return np.sqrt(self.variances) / np.where(self.amounts > 0, self.amounts, 1)


def with_expansion(hauls: pd.DataFrame) -> pd.DataFrame:
    """The hauls, with what a crab in each stands for. A station's hauls are averaged.

    hauls: year, district, stratum, station, swept, and the stratum's area in the same unit.
    This adds `place`, a number for each station; `per_area`, what a crab adds to its station's
    density; and `expansion`, what it adds to its stratum's total.
    """
    hauls = hauls.assign(place=hauls.groupby([*STRATUM, "station"]).ngroup())
    hauls_at_station = hauls.groupby("place")["swept"].transform("size")
    stations = hauls.groupby(STRATUM)["place"].transform("nunique")
    per_area = 1 / hauls["swept"] / hauls_at_station
    return hauls.assign(per_area=per_area, expansion=per_area * hauls["area"] / stations)


def stratum_totals(hauls: pd.DataFrame, catches: Floats, measured: Any) -> dict[Any, Total]:
    """By year, district and stratum: area x mean density. A station with no crab is a zero.

    hauls: from `with_expansion`. catches: a row for each haul, and a column for each quantity.
    measured: the crab, in each haul.
    """
    place = hauls["place"].to_numpy()
    area = hauls["area"].to_numpy()
    densities = np.zeros((place.max() + 1, catches.shape[1]))
    np.add.at(densities, place, catches * hauls[["per_area"]].to_numpy())
    totals = {}
    for stratum, rows in hauls.groupby(STRATUM).indices.items():
        own = densities[np.unique(place[rows])]
        stations = len(own)
        spread = own.var(axis=0, ddof=1) if stations > 1 else np.zeros(own.shape[1])
        totals[stratum] = Total(
            hauls=len(rows),
            stations=stations,
            measured=int(measured[rows].sum()),
            amounts=area[rows[0]] * own.mean(axis=0),
            variances=area[rows[0]] ** 2 * spread / stations,
        )
    return totals


def area_swept(survey: Hauls, spec: AreaSwept) -> SurveyEstimates:
    hauls = pd.DataFrame(
        {
            "year": survey.year,
            "district": "",
            "stratum": survey.stratum,
            "station": survey.station,
            "swept": survey.swept_km2,
        }
    )
    strata = zip(survey.year, survey.stratum, strict=True)
    hauls["area"] = [survey.stratum_km2.get(stratum, np.nan) for stratum in strata]
    midpoints, catches, measured = _haul_catches(survey, spec)
    totals = stratum_totals(with_expansion(hauls), catches, measured)
    estimates, stations = [], []
    for year, (group, names) in product(survey.years, survey.groups.items()):
        towed = {name: totals[year, "", name] for name in names if (year, "", name) in totals}
        for name in names:
            if survey.stratum_km2.get((year, name)):
                stations.append((year, name, towed[name].stations if name in towed else 0))
        if towed:
            estimates.append(_group_year(year, group, Total.of(list(towed.values()))))
    return SurveyEstimates(midpoints, estimates, thin_strata(stations))


def _group_year(year: int, group: str, total: Total) -> GroupYear:
    biomass, numbers, *at_length = total.amounts.tolist()
    biomass_cv, numbers_cv, *at_length_cv = total.cvs.tolist()
    return GroupYear(
        year=year,
        group=group,
        hauls=total.hauls,
        sample_size=total.measured,
        biomass=Weight(biomass),
        cv=biomass_cv,
        numbers=numbers,
        numbers_cv=numbers_cv,
        numbers_at_length=at_length,
        numbers_at_length_cv=at_length_cv,
    )


def _haul_catches(survey: Hauls, spec: AreaSwept) -> tuple[list[float], Floats, Any]:
    """Bin midpoints; t, crab and crab at length in each haul; and the crab measured."""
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
    return midpoints.tolist(), catches, np.bincount(haul, None, hauls)


def thin_strata(stations: Iterable[tuple[int, str, int]], key: str = "") -> list[Caution]:
    """stations: each year and stratum, with the number that were towed."""
    years_of: dict[tuple[int, str], set[int]] = {}
    for year, stratum, towed in stations:
        if towed < 2:
            years_of.setdefault((towed, stratum), set()).add(int(year))
    alike: dict[tuple[int, frozenset[int]], list[str]] = {}
    for (towed, stratum), own in years_of.items():
        alike.setdefault((towed, frozenset(own)), []).append(stratum)
    warnings = []
    for (towed, years), names in alike.items():
        which = f"{'Strata' if len(names) > 1 else 'Stratum'} {', '.join(names)}"
        if towed:
            message = (
                f"{which}: one haul or station in {span(years)}, which adds no variance, so the "
                "CV is too low. Check that haul's stratum, as a mistyped one would count its area "
                "twice."
            )
        else:
            message = f"{which}: no haul in {span(years)}, so nothing is counted there."
        warnings.append(Caution("thin-sample", message, key, years=years))
    return warnings
