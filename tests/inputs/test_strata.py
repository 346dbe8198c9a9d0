"""Strata that would be counted twice. The right OFL is that of the same table without the slip."""

import random
from pathlib import Path

import pytest
from pytest import approx

from helpers import edit, write
from next_season import named


@pytest.fixture
def strata(case):
    case("strata-total-row", "check .")
    lines = Path("biomass.csv").read_text().splitlines(keepends=True)

    def run(change=lambda text: text, *settings, totals=False):
        text = "".join(x for x in lines if totals or not x.startswith("Total"))
        write(".", biomass_csv=change(text))
        return case("strata-total-row", "ofl . --format json", *settings)

    return run


@pytest.mark.parametrize("name", ["Total", "ALL", "All areas", "Grand total"])
def test_a_total_among_the_strata(strata, name):
    result = strata(lambda text: text.replace("Total", name), totals=True).json
    assert result["ofl"] == strata().json["ofl"] and named(result, "total-row")
    assert result["ofl"]["t"] == approx(1368.2, abs=0.05)


def test_a_total_beside_a_blank_stratum(strata):
    def blank(text):
        return text.replace("1852.7", "")

    assert strata(blank, totals=True).json["ofl"] == strata(blank).json["ofl"]


def test_a_total_or_subtotal_under_another_name(strata):
    other = "".join(f"Slope,{year},{year - 1900},0.2\n" for year in range(2015, 2025))
    for more in ("", other):
        run = strata(lambda text, more=more: text.replace("Total", "BSAI") + more, totals=True)
        assert "'BSAI' looks like a total" in run.err


@pytest.mark.parametrize(
    ("name", "years"),
    [("South Bnk", [2024]), ("Suoth Bank", [2017, 2020]), ("Shelf", [2023, 2024])],
)
def test_a_stratum_that_is_misspelt_or_renamed(strata, name, years):
    def change(text):
        for year in years:
            text = text.replace(f"South Bank,{year}", f"{name},{year}")
        return text

    assert [x["years"] for x in named(strata(change).json, "stratum-name")] == [years[:1]]


@pytest.mark.parametrize(
    ("one", "other"), [("South Bank", "South_Bank"), ("10", "10.0"), ("10", "010")]
)
def test_a_stratum_that_is_written_two_ways(strata, one, other):
    run = strata(lambda x: x.replace("South Bank,2024", f"{other},2024").replace("South Bank", one))
    assert run.refused("line 21", f"'{other}'", "Spell them alike")


def test_strata_that_take_turns_are_not_doubted(strata):
    rows = "".join(f"District {'AB'[y % 2]},{y},{y % 7 + 5},0.2\n" for y in range(2015, 2025))
    assert not named(strata(lambda _: "strata,year,biomass,cv\n" + rows).json, "stratum-name")


def test_subareas_are_merged(strata):
    merged = strata(str, "survey.mmb.merge_strata={Banks: [North Bank, south bank]}").json
    added = strata(str, "survey.mmb.strata_column=null", "survey.mmb.sum_over=strata").json
    assert merged["ofl"]["t"] == approx(added["ofl"]["t"])
    assert strata(str, "survey.mmb.merge_strata={Banks: [North Bnk]}").refused("'North Bank'?")
    gap = strata(
        lambda text: text.replace("North Bank,2016", "North Bank,2014"),
        "survey.mmb.merge_strata={Banks: [North Bank, South Bank]}",
    )
    assert named(gap.json, "incomplete-sum")[0]["years"] == [2014, 2016]


def test_sums_over_areas_that_differ_by_year(case):
    name, command = "sum-rows-of-unequal-surveys", "ofl . --format json"
    assert "strata_column" in named(case(name, command).json, "unequal-surveys")[0]["text"]
    mended = case(name, command, "survey.mmb.sum_rows=null", "survey.mmb.strata_column=area")
    assert mended.json["ofl"]["t"] == approx(971.7, abs=0.05)
    write(
        ".",
        biomass_csv="year,area,biomass,cv\n2022,shelf,9,0.1\n2023,slope,50,0.1\n2024,shelf,8,0.1\n",
    )
    result = case(name, command, "ofl.bmsy_years=2022-2023").json
    assert named(result, "unequal-surveys")[0]["years"] == [2023]


def test_an_admb_report_of_several_strata(case):
    name, command = "rwout-of-several-strata", "ofl . --format json"
    result = case(name, command).json
    assert result["ofl"]["t"] == approx(467.0, abs=0.05)
    one = case(
        name,
        command,
        "survey.mmb.where={stratum: 1}",
        "survey.smoothing=none",
        "ofl.bmsy_years=2022",
    )
    assert one.json["ofl"]["t"] == approx(0.18 * 350)
    edit("rwout.rep", " 2024", "")
    assert case(name, command).refused("differ in their number of values")


def test_many_strata_under_one_index(strata):
    draw, names = random.Random(1), [f"S{i}" for i in range(71)]
    rows = "".join(
        f"{x},{y},{draw.uniform(50, 99):.1f},0.2\n" for x in names for y in range(2015, 2025)
    )
    write(".", index_csv="year,cpue,cv\n" + "".join(f"{y},10,0.2\n" for y in range(2015, 2025)))
    table = lambda _: "strata,year,biomass,cv\n" + rows  # noqa: E731
    index = "survey.index={file: index.csv, column: cpue, unit: index}"
    assert strata(table, index).refused("limit of 5,000", "process_error: shared")
    assert strata(table, index, "survey.process_error=shared").code == 0


def test_batches_change_no_result(strata, monkeypatch):
    whole = strata().json["ofl"]["t"]
    monkeypatch.setattr("crabsafe.estimators.random_walk._BATCH", 25)
    assert strata().json["ofl"]["t"] == approx(whole, rel=1e-9)
