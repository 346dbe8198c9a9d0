"""An acceptance covers what was there when it was written, and nothing that comes later."""

from pathlib import Path

import pandas as pd
import pytest

from helpers import edit
from next_season import append

CASE = "accepted-warning-covers-later-years"
STORED = "  - {name: odd-record, place: specimen.csv, reason: One crab of 2019 was crushed.}"


def change_crab(change):
    crab = pd.read_csv("specimen.csv")
    change(crab)
    crab.to_csv("specimen.csv", index=False)


def weigh(crab):
    crab["CALCULATED_WEIGHT"] = crab["CALCULATED_WEIGHT"].fillna(1500)


def lose_a_size(year):
    def change(crab):
        sized = (crab["HAULJOIN"] // 10000 == year) & crab["SIZE"].notna()
        crab.loc[crab.index[sized][-1], "SIZE"] = None

    return change


def standing(run):
    assert run.code == 1
    return [line for line in run.err.splitlines() if line.startswith("Warning")]


def test_one_crab_of_2019_does_not_hide_the_weights_of_2024(case):
    run = case(CASE, "prepare --strict")
    assert "column 'CALCULATED_WEIGHT'" in standing(run)[0]
    assert "name: odd-record, place: specimen.csv, years: 2024," in run.err
    assert "'SIZE'" not in run.err


def test_a_stored_entry_still_covers_its_crab_and_no_later_one(case):
    case(CASE, "prepare")
    change_crab(weigh)
    assert case(CASE, "prepare --strict").code == 0
    change_crab(lose_a_size(2022))
    (warning,) = standing(case(CASE, "prepare --strict"))
    assert "(and 1 more)" in warning
    assert "The last is on line" in warning


def test_a_stored_entry_whose_crab_was_mended_does_not_pass_to_the_newest_year(case):
    case(CASE, "prepare")
    change_crab(lambda crab: crab.fillna({"SIZE": 130}, inplace=True))
    assert "CALCULATED_WEIGHT" in standing(case(CASE, "prepare --strict"))[0]


@pytest.mark.parametrize("year", [2019, 2024])
def test_a_printed_entry_covers_no_further_crab_even_of_its_own_year(case, year):
    case(CASE, "prepare")
    change_crab(weigh)
    edit("stock.yaml", STORED, "")
    entry = case(CASE, "prepare --strict").err.splitlines()[-1]
    append("stock.yaml", entry.replace("'...'", "It was crushed."))
    assert case(CASE, "prepare --strict").code == 0
    # Its line may move, and the file be saved again.
    header, *rows = Path("specimen.csv").read_text().splitlines()
    Path("specimen.csv").write_text("\r\n".join(["Survey crab", header, *rows]))
    assert case(CASE, "prepare --strict").code == 0
    Path("specimen.csv").write_text("\n".join([header, *rows]))
    change_crab(lose_a_size(year))
    assert "'SIZE'" in standing(case(CASE, "prepare --strict"))[0]
