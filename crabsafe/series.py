"""Typed data: what the readers produce and the methods consume."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from math import hypot
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from crabsafe.cautions import NOWHERE, Caution, Place

Floats = NDArray[np.float64]

BLANK = "missing"
CONFIDENTIAL = "confidential"
EXCLUDED = "excluded in the spec"
NO_ROW = "no row in the data"
CLOSED = "marked Closed or NE"  # which may mean zero, and only the spec can say

Cell = tuple[int, float]  # a catch as it was read: its year and its value


@dataclass(frozen=True)
class Statement:
    """A figure that is computed from catches, by its slope in each."""

    name: str
    slopes: dict[Cell, float]
    essential: bool = True  # the limits rest on it, so it can't be withheld


@dataclass(frozen=True)
class Withholding:
    """What an output leaves out, so that no confidential catch can be worked out from it."""

    seasons: frozenset[int] = frozenset()  # the confidential ones, and those that cover for them
    statements: frozenset[str] = frozenset()  # by name
    exposed: frozenset[int] = frozenset()  # by the limits themselves, whatever else is withheld


class Spread(NamedTuple):
    """The column that a series' CVs were read from, and what it holds."""

    header: str | None = None
    kind: Literal["cv", "percent", "se", "variance", "log_sd"] = "cv"


@dataclass(frozen=True)
class Series:
    """Values by year, in tonnes, crab or an index. A year without one keeps its reason."""

    values: dict[int, float]
    cvs: dict[int, float] = field(default_factory=dict)
    gaps: dict[int, str] = field(default_factory=dict)
    places: dict[int, str] = field(default_factory=dict, compare=False)  # where each was read
    # How each value moves with the catches behind it, for the check of confidentiality.
    slopes: dict[int, dict[Cell, float]] = field(default_factory=dict, compare=False, repr=False)
    strata: dict[str, "Series"] = field(default_factory=dict, repr=False)  # if it is their sum
    # To how many each cell is written, in the file's unit. A sum or a stratum has none.
    decimals: dict[int, int | None] = field(default_factory=dict, compare=False, repr=False)
    # These two are only for the screen: what was added up to give it, and where its CVs are.
    parts: dict[str, "Series"] = field(default_factory=dict, compare=False, repr=False)
    spread: Spread = field(default=Spread(), compare=False, repr=False)

    @property
    def years(self) -> list[int]:
        """Every year that has a row, with or without a value."""
        return sorted({*self.values, *self.gaps})

    def why_missing(self, year: int) -> str:
        return self.gaps.get(year, NO_ROW)

    def what_is_lacking(self, years: Collection[int], span: Callable[[Iterable[int]], str]) -> str:
        """A clause on years that have no value, which never calls a confidential one missing."""
        confidential = [year for year in years if self.gaps.get(year) == CONFIDENTIAL]
        missing = [year for year in years if year not in confidential]
        clauses = []
        if missing:
            clauses.append(f"there is no value for {span(missing)}")
        if confidential:
            clauses.append(f"the value of {span(confidential)} is confidential")
        return " and ".join(clauses)

    def scaled(self, factor: float) -> Self:
        return replace(
            self,
            values={year: factor * value for year, value in self.values.items()},
            slopes={year: mixed((factor, row)) for year, row in self.slopes.items()},
        )

    def traced(self) -> Self:
        """The series as one of catches, which all that is computed from it is traced to."""
        return replace(self, slopes={year: {(year, x): 1.0} for year, x in self.values.items()})

    def over(self, other: "Series", if_zero: str) -> "Series":
        """Each year's ratio to another series. `if_zero` is the reason given where that is 0."""
        ratio = Series({})
        for year in self.years:
            if year not in self.values:
                ratio.gaps[year] = self.why_missing(year)
            elif not other.values.get(year):
                ratio.gaps[year] = if_zero if year in other.values else other.why_missing(year)
            else:
                below = other.values[year]
                ratio.values[year] = self.values[year] / below
                ratio.slopes[year] = mixed(
                    (1 / below, self.slopes.get(year, {})),
                    (-ratio.values[year] / below, other.slopes.get(year, {})),
                )
        return ratio

    def keep(self, wanted: Callable[[int], bool], reason: str = EXCLUDED) -> Self:
        """The series with every unwanted year turned into a gap."""
        return replace(
            self,
            values={year: value for year, value in self.values.items() if wanted(year)},
            cvs={year: cv for year, cv in self.cvs.items() if wanted(year)},
            gaps=self.gaps | {year: reason for year in self.years if not wanted(year)},
            strata={name: part.keep(wanted, reason) for name, part in self.strata.items()},
            parts={name: part.keep(wanted, reason) for name, part in self.parts.items()},
        )


def mixed(*parts: tuple[float, dict[Cell, float]]) -> dict[Cell, float]:
    """A weighted sum of slopes."""
    summed: dict[Cell, float] = {}
    for weight, slopes in parts:
        for cell, slope in slopes.items():
            summed[cell] = summed.get(cell, 0.0) + weight * slope
    return summed


def total(parts: Iterable[Series]) -> Series:
    """The yearly sum of independent series. It is unknown wherever any part is."""
    parts = list(parts)
    values, cvs, gaps, slopes = {}, {}, {}, {}
    for year in sorted({year for part in parts for year in part.years}):
        if reasons := [part.why_missing(year) for part in parts if year not in part.values]:
            gaps[year] = next(why for why in (CLOSED, CONFIDENTIAL, *reasons) if why in reasons)
            continue
        values[year] = sum(part.values[year] for part in parts)
        slopes[year] = mixed(*((1.0, part.slopes.get(year, {})) for part in parts))
        present = [part for part in parts if part.values[year] > 0]
        if all(year in part.cvs for part in present) and any(year in part.cvs for part in parts):
            variance = sum((part.cvs[year] * part.values[year]) ** 2 for part in present)
            cvs[year] = variance**0.5 / values[year] if present else 0.0
    return Series(values, cvs, gaps, slopes=slopes)


def cv_of_mean(series: Series, years: Collection[int]) -> float | None:
    """The CV of a mean over years that were sampled independently, if each has a CV."""
    whole = sum(series.values[year] for year in years)
    if not whole or not set(years) <= set(series.cvs):
        return None
    return hypot(*(series.cvs[year] * series.values[year] for year in years)) / whole


def log_variance(cv: Any) -> Any:
    """The variance of the logarithm of a lognormal quantity with this CV."""
    return np.log1p(np.square(cv))


@dataclass(frozen=True)
class Lengths:
    """Length compositions: for each year, a sample size and shares that sum to 1."""

    midpoints: tuple[float, ...]  # mm
    shares: dict[int, tuple[float, ...]]
    sample_sizes: dict[int, float]
    totals: dict[int, float] = field(default_factory=dict, compare=False)  # of each row as typed
    # Where each year was read, even one with a sample size of 0.
    places: dict[int, str] = field(default_factory=dict, compare=False, repr=False)
    sample_size_column: str | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Grid:
    """A row of numbers for each year that has one."""

    headers: tuple[str, ...]
    rows: dict[int, tuple[float, ...]]
    places: dict[int, str] = field(default_factory=dict, compare=False, repr=False)


@dataclass(frozen=True)
class Records:
    """Columns by their role, with where each row was read."""

    columns: dict[str, list[Any]]
    places: list[str] = field(default_factory=list, compare=False, repr=False)


@dataclass(frozen=True, eq=False)
class Hauls:
    """A trawl survey: its hauls, the crab measured in them, and the areas of its strata."""

    years: list[int]  # those to estimate
    year: NDArray[np.int64]
    stratum: list[str]
    station: list[str]
    swept_km2: Floats
    specimen_haul: NDArray[np.int64]  # positions in the arrays above
    specimen_length: Floats  # mm; NaN in a row that is a haul's catch weight
    sampling_factor: Floats  # the crab that a row stands for; NaN if they were not counted
    catch_weight: Floats  # t, in a row with no length
    stratum_km2: dict[tuple[int, str], float]  # by year and stratum
    groups: dict[str, list[str]]  # the strata in each
    source: Place = NOWHERE  # the file of crab


Data = Series | Lengths | Hauls | Grid | Records


class Role(Enum):
    """What a series' rows are to an assessment."""

    CATCH = auto()
    INDEX = auto()  # of abundance, from a survey or a fishery
    LENGTHS = auto()
    BY_YEAR = auto()  # values that are taken as known, such as handling mortality
    OTHER = auto()


OBSERVED = (Role.CATCH, Role.INDEX, Role.LENGTHS)


@dataclass(frozen=True)
class Running:
    """A series that has not ended, and the rows that it owes."""

    key: str
    role: Role
    gear: str  # the fleet, survey or stratum that it is of
    file: str
    column: str | None
    current: bool  # whether it has the latest row that it could have
    overdue: tuple[int, ...]  # the years that this season's assessment should have had
    coming: tuple[int, ...]  # those that next season's will need too
    caution: Caution | None  # of the overdue rows
    stale: bool  # its last row is long past, but the stock has no later series of its kind

    def of_part(self, name: str) -> Self:
        """As the whole stock knows it."""
        return replace(self, key=f"parts.{name}.{self.key}")
