"""Which seasons are confidential: by the spec, by the files' marks and by the count of vessels."""

import gzip
import shutil
from pathlib import Path

import pandas as pd
import pytest

import crabsafe

from helpers import EXAMPLES, MADE_UP, edit, write

JSON = " --format json"
LATE_TICKET = "80500,402500,0,0,0,0,0,0,2", "82500,412500,0,0,0,0,0,0,3"


def withheld(rows):
    return sorted({row["year"] for row in rows if row["weight"] is None})


@pytest.fixture
def marked(case):
    """Two vessels landed 402,500 lb in 2022, and `prepare` has marked it."""
    case("tickets", "list")
    edit("tickets.csv", "402500,0,0,0,0,0,0,6", "402500,0,0,0,0,0,0,2")
    assert case("tickets", "prepare" + JSON).json["confidential"] == [2022]
    return lambda line, *settings: case("tickets", line, *settings)


@pytest.mark.parametrize("header", ["Few_Vessels", "FEW VESSELS", "few.vessels", '" FewVessels "'])
def test_a_mark_is_found_as_any_column_is(marked, header):
    edit("retained.csv", "few_vessels", header)
    assert crabsafe.load().spec.confidential == (2022,)


def test_a_mark_in_a_workbook_an_archive_or_beside_another_year_column(marked):
    rows = pd.read_csv("retained.csv")
    rows.to_excel("own.xlsx", index=False)
    Path("own.csv.gz").write_bytes(gzip.compress(Path("retained.csv").read_bytes()))
    rows.rename(columns={"year": "opened"}).to_csv("own.csv", index=False)
    Path("retained.csv").unlink()
    for own in (
        {"file": "own.xlsx"},
        {"file": "own.csv.gz"},
        {"file": "own.csv", "year_column": "opened"},
    ):
        assert crabsafe.load(set={"catch.retained": own}).spec.confidential == (2022,)


def test_a_mark_in_a_prepared_file_that_this_run_does_not_read(marked):
    pd.read_csv("retained.csv")[["year", "retained"]].to_csv(write("data") / "retained.csv")
    assert crabsafe.load(data="data").spec.confidential == (2022,)
    assert crabsafe.load(set={"catch.retained.file": "data/retained.csv"}).spec.confidential == (
        2022,
    )


def test_a_mark_holds_when_a_late_ticket_adds_a_vessel(marked):
    edit("tickets.csv", *LATE_TICKET)
    (change,) = marked("prepare" + JSON).json["revised"]
    assert (change["old"], change["new"]) == ("confidential", "confidential")
    assert withheld(marked("observer" + JSON).json["retained"]) == [2022]


def test_a_no_does_not_stand_against_the_count(marked):
    edit("retained.csv", "yes", "no")
    marked("prepare")
    assert crabsafe.load().spec.confidential == (2022,)


@pytest.mark.parametrize("slip", ["402500 lb", "4025OO", "402,500"])
@pytest.mark.parametrize(
    ("file", "command"), [("retained.csv", "ofl"), ("tickets.csv", "observer")]
)
def test_no_error_quotes_a_confidential_catch(marked, file, command, slip):
    edit(file, "402500", slip)
    run = marked(command)
    assert run.refused(f"{file}, line 6") and "402" not in run.err


def test_an_error_still_quotes_a_public_catch(cli):
    edit(write("s", **MADE_UP) / "catch.csv", "2018,120,", "2018,12O,")
    edit("s/catch.csv", "73.317", "73.3I7")
    run = cli("ofl", "s")
    assert run.refused("line 3", "'12O'") and "73.3" not in run.err


def test_tickets_that_count_no_vessels(case):
    case("tickets", "list")
    pd.read_csv("tickets.csv").drop(columns="vessels").to_csv("tickets.csv", index=False)
    (warning,) = crabsafe.prepare().warnings
    assert (warning.name, warning.years) == ("vessels-not-counted", tuple(range(2018, 2024)))


def test_a_season_with_no_observer_goes_by_the_dock(case):
    case("season-with-no-observer", "prepare")
    assert crabsafe.load().spec.confidential == (2023,)


def test_what_the_tickets_count_holds_for_every_table_of_that_season(case):
    case("season-with-no-observer", "list")
    pd.read_csv("tickets.csv").assign(vessels=[2, 6, 6]).to_csv("tickets.csv", index=False)
    found = case("season-with-no-observer", "observer" + JSON).json
    assert withheld(found["retained"]) == [2021]
    assert 2021 in withheld(found["total"])
    assert found["lengths"]["retained"][0]["sample_size"] is None


def estimates(*vessels, first="XR,POT,Boat A"):
    """Of trawlers in 2023. Three pot vessels fished in both years."""
    lines = ["Crab Year,Fishery Code,Agency Gear Code,Vessel Name,Estimate Wt (kg crab)"]
    lines += [f"2022,{first},100", "2022,XR,POT,Boat B,200", "2022,XR,POT,Boat C,300"]
    lines += [f"2023,XR,POT,Boat {name},200" for name in "ABC"]
    lines += [f"2023,XR,NPT,{vessel},250" for vessel in vessels]
    gears = "{fixed: {codes: POT, handling_mortality: 0.5}, trawl: {codes: NPT, handling_mortality: 0.8}}"
    spec = f"prepare: {{groundfish: {{estimates: {{file: e.csv}}, gears: {gears}}}}}"
    write(".", stock_yaml=spec, e_csv="\n".join(lines))


@pytest.mark.parametrize(
    "third",
    [
        "Unknown",
        "UNK",
        "unknown vessel",
        "N/A",
        "?",
        "-9",
        "0",
        "99999",
        "Not recorded",
        "",
        "BOAT-D",
        "F/V Boat D",
    ],
)
def test_a_cell_that_is_no_third_vessel(cli, third):
    estimates("Boat D", "Boat E", third)
    found = cli("observer", "--format", "json").json
    # The total less fixed gear would be the trawlers' catch, and so the total is withheld too.
    assert withheld(found["bycatch"]) == withheld(found["by_gear"]) == [2023]
    assert found["bycatch"][1]["dead"] is found["bycatch"][1]["handling_mortality"] is None


def test_a_third_vessel(cli):
    estimates("Boat D", "Boat E", "Nan K")
    assert cli("observer", "--format", "json").json["bycatch"][1]["weight"]["t"] == pytest.approx(
        1.35
    )


@pytest.mark.parametrize(
    ("first", "code", "column"),
    [("XR,Boat A,POT", 2, "Agency Gear Code"), ("Boat A,POT,XR", 0, "Fishery Code")],
)
def test_a_vessel_in_the_wrong_column(cli, first, code, column):
    estimates(first=first)
    run = cli("observer")
    assert run.code == code and f"line 2, column '{column}'" in run.err
    assert "boat" not in (run.out + run.err).lower() and (code or "XR" in run.out)


@pytest.mark.parametrize("column", ["crab_year", "fishery", "sample_date", "size", "sex", "legal"])
def test_a_vessel_under_any_column_of_the_crab(case, column):
    case("season-with-no-observer", "list")
    crab = pd.read_csv("crab.csv", dtype=str)
    crab.loc[:1, column] = ["Boat A", "boat b"]
    crab.to_csv("crab.csv", index=False)
    run = case("season-with-no-observer", "observer")
    assert run.refused("crab.csv, line 2") and "boat" not in run.err.lower()


@pytest.mark.parametrize(("command", "key"), [("observer", "bycatch"), ("cpue", "cpue")])
def test_the_spec_s_seasons_hold_without_a_prepare_block(cli, command, key):
    spec = EXAMPLES / f"made-up-pots/{command}.yaml"
    years = cli(command, spec, "--set", "confidential=2023", "--format", "json").json["years"]
    assert [row["year"] for row in years if row[key] is None] == [2023]


@pytest.mark.parametrize("copied", [None, "mine.dat"])
def test_import_into_takes_the_folder_s_mark(cli, copied):
    """copied: the one marked file, put into a folder that has no mark of its own."""
    for name in ("mine", "theirs/mine"):
        cli("import", EXAMPLES / "simulated-gmacs", "-o", name)
    edit("mine/stock.yaml", "tier:", "confidential: 2012\ntier:")
    cli("export", "theirs/mine", "-o", "plain")
    edit("theirs/mine/Pot_retained_catch.csv", "2020,1528.9,", "2020,777.7,")
    cli(
        "export",
        "theirs/mine",
        "--set",
        "confidential=2020",
        "--include-confidential",
        "-o",
        "sent",
    )
    if copied:
        shutil.copy(Path("sent", copied), "plain")
    run = cli("import", "plain" if copied else "sent", "--into", "mine")
    assert "1 revised" in run.out and "777" not in run.out and "1528" not in run.out
    assert crabsafe.load("mine").spec.confidential == (2012, 2020)


def test_advance_keeps_a_season_that_was_set(cli):
    cli("advance", "examples/starter-average-catch", "next", "--set", "confidential=2023/24")
    assert crabsafe.load("next").spec.confidential == (2023,)


def test_a_fishery_in_other_letters_is_named_and_not_only_withheld(cli):
    estimates(first="ＸＲ,POT,Boat A")
    assert "[stratum-name]" in cli("observer").err
