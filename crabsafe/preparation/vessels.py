"""Whether each season of a crab fishery had too few vessels, by all of its records together."""

from dataclasses import dataclass, field

import pandas as pd

from crabsafe.inputs.files import FEW_VESSELS
from crabsafe.preparation.tables import Run

SEASON = ["year", "fishery", "code"]  # of one fishery


@dataclass
class Vessels:
    run: Run
    few: set[tuple[object, ...]] = field(default_factory=set)
    counted: set[tuple[object, ...]] = field(default_factory=set)
    listed: set[tuple[object, ...]] = field(default_factory=set)  # in raw records, counted or not

    def stated(self, rows: pd.DataFrame, published: bool = False) -> None:
        """From a file that may say how many `vessels` fished. Any that says too few is believed.

        published: it is one of the agency's summaries, which withhold what they must.
        """
        counts = rows.groupby(SEASON)["vessels"].min()
        self.listed.update(() if published else counts.index)
        self._take(counts)

    def sampled(self, records: pd.DataFrame) -> None:
        """For seasons with no count so far. At least those that were sampled have fished."""
        counts = self.run.count_vessels(records, SEASON)
        self._take(counts[~counts.index.isin(self.counted)])

    def _take(self, counts: pd.Series) -> None:
        self.counted.update(counts.dropna().index)
        self.few.update(counts.index[counts < self.run.fewest_vessels])

    def marked(self, rows: pd.DataFrame) -> pd.DataFrame:
        few = _seasons(rows).isin(self.few) | rows.get(FEW_VESSELS, False)
        return rows.assign(**{FEW_VESSELS: few})

    def warn_of_uncounted(self, catches: pd.DataFrame) -> None:
        uncounted = _seasons(catches).isin(self.listed - self.counted) & (catches["crab"] > 0)
        finding = (
            "no record counts the vessels of {}, so a season with fewer than "
            f"{self.run.fewest_vessels} can't be found."
        )
        advice = "Give the tickets a column 'vessels', or list such seasons as 'confidential'."
        self.run.warn_of_rows(
            "vessels-not-counted", "observer", catches[uncounted], finding, advice
        )


def _seasons(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(rows[SEASON])
