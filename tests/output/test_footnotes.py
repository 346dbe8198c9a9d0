"""Accepted warnings, as a reader meets them."""

import re
from pathlib import Path

import pytest

import crabsafe

from helpers import BUNDLED, edit
from next_season import HISTORY, tier_4

OF_THE_AUTHOR = r"\.csv|\brows?\b|\b(ofl|catch|model|survey)\.\w"


def test_they_name_the_series_and_give_the_reason():
    assert crabsafe.ofl("aigkc").notes[0] == (
        "Retained catch, crab bycatch, fixed gear bycatch and trawl bycatch: no data for 2014/15. "
        "The report was written before that season ended."
    )


@pytest.mark.slow
@pytest.mark.parametrize("stock", BUNDLED)
def test_they_end_a_chapter_and_name_no_file(stock):
    footnotes = crabsafe.ofl(stock).footnotes
    assert not re.search(OF_THE_AUTHOR, " ".join(footnotes))
    crabsafe.report(stock, "chapter.md", draws=100)
    chapter = Path("chapter.md").read_text("utf-8")
    summary = chapter.partition("\n## Data")[0]
    assert ".csv" not in summary
    for reason in {x.reason for x in crabsafe.ofl(stock).accepted_warnings}:
        assert reason not in summary
        assert reason in chapter.partition("## Notes on the data")[2]


def test_a_file_in_a_finding_is_not_named():
    entry = "{name: no-verdict, place: catch.retained, years: 2024, reason: Two vessels fished.}"
    edit(tier_4(f"{HISTORY}accepted_warnings: [{entry}]") / "catch.csv", "25,300", "25,CF")
    (footnote,) = crabsafe.ofl("s").footnotes
    assert footnote.startswith("Retained catch: ") and footnote.endswith(" Two vessels fished.")
    assert not re.search(OF_THE_AUTHOR, footnote)
