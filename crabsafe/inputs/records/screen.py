"""The screen of raw records: a year unlike the others, or one record that makes its year.

No finding quotes a catch or a ratio of catches, since any season here may be confidential.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crabsafe.cautions import Caution, digest_of
from crabsafe.errors import quote
from crabsafe.inputs.tables.columns import Columns
from crabsafe.seasons import span
from crabsafe.series import Floats
from crabsafe.surprise import (
    AMOUNT,
    MATTERS,
    STEADY,
    Expectation,
    Limits,
    expectations,
    repeated_runs,
    wild_records,
)

_ENOUGH_FOR_A_LEVEL = 10  # records in a year
_REPEATS = Limits(least=1.15, most=5.0)  # of the share of rows that are distinct
_NO_REPEATS = 0.95  # that share, where two records are hardly ever alike


class Records(NamedTuple):
    """rows: with a year. Their index is their position in the table."""

    table: Columns
    rows: pd.DataFrame

    def warn(self, name: str, rows: Any, role: str | None, finding: str, advice: str = "") -> None:
        self.table.warn(name, self.rows.index[rows], role, finding, advice)

    def in_file(self, values: Any) -> Floats:
        """A value for each row of the file: 0 where it is not known, or the row is not used."""
        found = np.zeros(len(self.table.lines))
        found[self.rows.index] = np.nan_to_num(values)
        return found

    @property
    def years(self) -> Any:
        return self.in_file(self.rows["year"]).astype(int)

    def groups(self, by: Sequence[str]) -> Iterator["Records"]:
        for _, rows in self.rows.groupby(list(by)) if by else [(None, self.rows)]:
            yield self._replace(rows=rows)


def unlike_the_rest(what: str, year: int, found: Expectation) -> str:
    side = "above" if found.value > found.expected else "below"
    if found.onward:
        return f"from {year}, {what} is far {side} that of the years before."
    return f"{what} in {year} is far {side} what the years around it suggest."


def doubt(
    records: Records, role: str | None, what: str, year: int, found: Expectation, advice: str
) -> None:
    row = records.rows.index[np.argmax(records.rows["year"].to_numpy() == year)]
    caution = Caution(
        "surprising-value",
        unlike_the_rest(what, year, found),
        where=records.table.place(row, role),
        years=[year],
        advice=advice,
        value=digest_of(what, f"{found.value:.6g}"),
    )
    records.table.warnings.append(caution)


def screen_by_year(
    records: Records, values: pd.Series, limits: Limits, what: str, advice: str, role: str = ""
) -> None:
    """values: a figure for each year, such as a count of its records."""
    for year, found in expectations(values.dropna().to_dict(), limits).items():
        if found.surprising:
            doubt(records, role or None, what, year, found, advice)


def screen_counts(records: Records, of: str) -> None:
    """of: what a record is, as in 'hauls'."""
    own = (x for x in records.table.warnings if x.file == records.table.name.file)
    copied = {year for each in own if each.name == "counted-twice" for year in each.years}
    years = records.rows[~records.rows["year"].isin(copied)].groupby("year")
    advice = "Check that the download is whole, and that none of it is there twice."
    screen_by_year(records, years.size(), STEADY, f"the number of {of}", advice)
    if "vessel" in records.rows:
        screen_by_year(records, years["vessel"].nunique(), AMOUNT, "the number of vessels", advice)


def screen_amounts(
    records: Records, amounts: Mapping[str, Any], by: Sequence[str] = (), how: str = "sum"
) -> None:
    """Columns that add up to one figure. A part counts only if it moves that figure.

    amounts: by role, a value for each row. by: the columns that tell one series from another.
    how: what a year's rows give, their sum or their mean.
    """
    rows = records.rows[["year", *by]].assign(**amounts)
    whole = rows.groupby(["year", *by]).agg(how).groupby("year").sum().sum(axis=1)
    told = set()  # a slip of units is in every group of its year
    for group in Records(records.table, rows).groups(by):
        yearly = group.rows.groupby("year")[list(amounts)].agg(how)
        for role in amounts:
            for year, found in expectations(yearly[role].to_dict(), AMOUNT).items():
                matters = abs(found.value - found.expected) > MATTERS * whole[year]
                if found.surprising and matters and (role, year) not in told:
                    told.add((role, year))
                    what = f"the {how} of {quote(records.table.headers[role])}"
                    doubt(group, role, what, year, found, "Check it, and its unit.")


def screen_level(records: Records, values: pd.Series, role: str, limits: Limits) -> None:
    """A column's geometric mean, which no one record moves, and which even half a year does."""
    logs = np.log(values[values > 0]).groupby(records.rows["year"])
    usual = np.exp(logs.mean()[logs.size() >= _ENOUGH_FOR_A_LEVEL])
    what = f"the usual {quote(records.table.headers[role])}"
    screen_by_year(records, usual, limits, what, "Check it, and its unit.", role)


def screen_shares(records: Records, amounts: Any, what: str, role: str | None = None) -> None:
    """One record that makes its year's figure. amounts: what each adds to it."""
    added = pd.Series(np.nan_to_num(amounts), records.rows.index)
    years = records.rows["year"]
    shares = (added / added.groupby(years).transform("sum")).fillna(0)
    largest = shares.groupby(years).idxmax()
    times_the_mean = shares[largest].to_numpy() * years.value_counts().sort_index()
    found = expectations(times_the_mean.to_dict(), AMOUNT)
    wild = [largest[y] for y, x in found.items() if x.surprising and x.value > x.expected]
    wild += list(added.index[wild_records(added.to_numpy())])
    for row in sorted({row for row in wild if shares[row] > MATTERS}):
        finding = (
            f"this one record makes far more of {what} of {years[row]} than any record should."
        )
        records.table.warn("surprising-value", [row], role, finding, "Check each of its numbers.")


def warn_of_copies(records: Records, cells: pd.DataFrame, fewest: int, by: str = "year") -> None:
    """Rows that are there twice, as from two downloads that overlap.

    cells: all that is known of each row. by: a column, whose groups may be copied whole.
    fewest: the distinct records of a group that could not each have a twin by chance.
    """
    if cells.empty:
        return
    rows = records.rows[list({"year", by})].copy()
    rows["kind"] = pd.util.hash_pandas_object(cells, index=False).to_numpy()
    again = rows["kind"].duplicated()
    copies = rows["kind"].map(rows["kind"].value_counts()).groupby(rows[by])
    distinct = (~again).groupby(rows[by]).transform("sum")
    whole_groups = (copies.transform("min") > 1) & (distinct >= fewest)
    if whole_groups.any():  # a large catch has many alike, but not the same number of each
        whole_groups &= copies.transform(np.gcd.reduce) > 1
    certain = (again & whole_groups) | repeated_runs(rows["kind"].to_numpy())
    shares = certain.groupby(rows["year"]).mean()
    copied = set(shares.index[shares > MATTERS])
    advice = "If two downloads overlap, remove one."
    finding = f"records of {span(copied)} are there more than once, and each copy is counted."
    records.warn("counted-twice", certain & rows["year"].isin(copied), None, finding, advice)
    of_distinct = 1 - again.groupby(rows["year"]).mean()
    for year, found in expectations(of_distinct.to_dict(), _REPEATS).items():
        fewer = found.value < found.expected / _REPEATS.least
        if fewer and (found.surprising or found.expected > _NO_REPEATS) and year not in copied:
            finding = f"far more records of {year} are the same as another than in other years."
            records.warn("counted-twice", again & (rows["year"] == year), None, finding, advice)
