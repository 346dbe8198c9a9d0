"""What a step gives: tidy tables, with a row for each year and group."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from crabsafe.cautions import Caution
from crabsafe.inputs.files import FEW_VESSELS, Files
from crabsafe.inputs.records.raw import Log, Raw, read_raw
from crabsafe.inputs.records.roles import Names
from crabsafe.inputs.spec.schema.prepare import Step
from crabsafe.inputs.spec.schema.samples import RecordsSpec
from crabsafe.seasons import Day, span

REGION = "all"  # in place of a district
_PUBLIC_STEPS = ("survey", "maturity")  # of the agency's own hauls; the rest are of fisheries


@dataclass(frozen=True, eq=False)
class Tidy:
    title: str
    frame: pd.DataFrame  # `few_vessels` is true in a row that is confidential
    keys: Sequence[str]  # the columns that tell its rows apart, after the year
    weights: Sequence[str] = ()  # columns in tonnes
    counts: Sequence[str] = ()  # columns of crab
    bins: Sequence[str] = ()  # of a composition
    sums: Sequence[str] = ()  # the keys that it makes sense to add over
    ratios: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # of two such sums
    digits: int = 9  # that are written. A fit's last ones differ between computers

    @property
    def values(self) -> list[str]:
        return [x for x in self.frame.columns if x not in ("year", *self.keys, FEW_VESSELS)]

    @property
    def figures(self) -> list[str]:
        """The columns that are screened. A composition's records are, and later its file."""
        amounts = [*self.weights[:1], "index", "l50"]
        by_size = self.bins or "from_length" in self.keys
        return [] if by_size else [name for name in amounts if name in self.frame]

    @property
    def confidential(self) -> list[int]:
        few = self.frame.get(FEW_VESSELS, np.zeros(len(self.frame), bool))
        return sorted(set(self.frame["year"][few].tolist()))


@dataclass
class Run:
    """What the steps share."""

    files: Files
    fewest_vessels: int
    log: Log = field(default_factory=Log)
    tables: dict[str, Tidy] = field(default_factory=dict)  # by step and name
    details: dict[str, Any] = field(default_factory=dict)  # of a step, for people

    def read(
        self, step: Step, source: RecordsSpec, required: Names, optional: Names | None = None
    ) -> Raw:
        return read_raw(self.files, self.log, source, step.unknown, required, optional)

    def warn(
        self, name: str, key: str, finding: str, years: Iterable[int] = (), advice: str = ""
    ) -> None:
        caution = Caution(name, finding, f"prepare.{key}", years=years, advice=advice)
        self.files.warnings.append(caution)

    def warn_of_rows(
        self, name: str, key: str, rows: pd.DataFrame, finding: str, advice: str = ""
    ) -> None:
        """finding: with {} for their years."""
        if years := sorted(set(rows["year"].tolist())):
            self.warn(name, key, finding.format(span(years)), years, advice)

    def keeps_fault(self, key: str, what: str) -> None:
        self.warn(
            "agency-fault", key, f"this reproduces a likely fault of the agency's code: {what}."
        )

    def withheld(self, key: str) -> pd.Series:
        """For each row of a table, whether no output may show it."""
        frame = self.tables[key].frame
        if key.partition(".")[0] in _PUBLIC_STEPS:
            return pd.Series(False, frame.index)
        return frame["year"].isin(self.files.confidential) | frame.get(FEW_VESSELS, False)

    def count_vessels(self, records: pd.DataFrame, by: Sequence[str]) -> pd.Series:
        """By group. With no column of vessels they can't be counted, which `vessels` has said."""
        named = records["vessel"].where(records["vessel"] >= 0)
        counted = named.groupby([records[key] for key in by]).nunique()
        return counted if records["vessel"].notna().any() else counted * np.nan

    def few_vessels(self, records: pd.DataFrame, by: Sequence[str]) -> pd.Series:
        return self.count_vessels(records, by) < self.fewest_vessels

    def vessels(self, raw: Raw) -> Any:
        if "vessel" in raw and not np.isnan(found := raw.identities("vessel")).all():
            return found
        raw.table.warn_of_file(
            "vessels-not-counted",
            f"this names no vessel, so a season with fewer than {self.fewest_vessels} can't be "
            "found.",
            advice="Name its column with 'columns.vessel', or list such seasons as 'confidential'.",
        )
        return np.nan


def crab_year(dates: pd.Series, starts: Day) -> pd.Series:
    month, day = starts
    early = (dates.dt.month < month) | ((dates.dt.month == month) & (dates.dt.day < day))
    return dates.dt.year - early
