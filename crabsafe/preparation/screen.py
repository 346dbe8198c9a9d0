"""The screen of the figures that a step makes, for what its records did not show."""

from collections.abc import Iterator, Sequence

from crabsafe.cautions import Caution, digest_of
from crabsafe.inputs.records.screen import unlike_the_rest
from crabsafe.preparation.tables import Tidy
from crabsafe.surprise import AMOUNT, expectations
from crabsafe.words import in_a_list, spaced

_OF_THE_LARGEST = 0.25  # of a year's figures in one column; the small ones are wild
_CAUSES = (
    "surprising-value",
    "unit",
    "counted-twice",
    "unequal-surveys",
    "odd-record",
    "missing-row",
)


def screen_figures(
    step: str, tables: Sequence[Tidy], files: Sequence[str], so_far: Sequence[Caution]
) -> Iterator[Caution]:
    """A year gets one warning, and none if one of the step's warnings may explain it."""
    told = {year for each in so_far if each.name in _CAUSES for year in each.years}
    for table in tables:
        keys = [key for key in table.keys if key != "code"]  # which differs from year to year
        for column in table.figures:
            largest = table.frame.groupby("year")[column].max()
            for names, rows in table.frame.groupby(keys) if keys else [((), table.frame)]:
                values = rows.groupby("year")[column].sum().to_dict()
                for year, found in expectations(values, AMOUNT).items():
                    large = max(found.value, found.expected) > _OF_THE_LARGEST * largest[year]
                    if found.surprising and large and year not in told:
                        told.add(year)
                        what = ", ".join(map(str, (spaced(column), *names)))
                        yield Caution(
                            "surprising-value",
                            unlike_the_rest(f"'{table.title}' ({what})", year, found),
                            f"prepare.{step}",
                            years=[year],
                            advice=f"Check that year's records in {in_a_list(files)}.",
                            value=digest_of(f"{found.value:.4g}"),
                        )
