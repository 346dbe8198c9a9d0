"""`import --into`: a newer folder's data, in a stock that the author has worked on."""

from pathlib import Path

import pytest
from pytest import approx

from crabsafe.inputs.files import Files
from crabsafe.inputs.tables.ledger import Ledger

import gmacs_variants
from helpers import edit, snapshot

JSON = ("--format", "json")


@pytest.fixture
def revised(cli):
    """A stock, its catch file, and a folder in which the agency has revised the catch of 2012."""
    folder = gmacs_variants.write(Path("agency"), "base")
    assert cli("import", folder, "-o", "stock").code == 0
    catch = next(Path("stock").glob("*retained*catch.csv"))
    old = catch.read_text().splitlines()[2].split(",")[1]
    dat = max(folder.glob("*.dat"), key=lambda path: path.stat().st_size)
    edit(dat, f" {old} ", " 777.5 ")
    return catch, old


@pytest.mark.slow
def test_bristol_bay_s_next_year_needs_no_edit(cli, reference):
    years = reference / "public/bbrkc-two-years"
    assert cli("import", years / "2024", "-o", "last").code == 0
    assert cli("advance", "last", "this").code == 0
    found = cli("import", years / "2025", "--into", "this", *JSON).json
    assert len(found["added"]) == 18
    assert len({(row["file"], row["row"]) for row in found["revised"]}) == 63
    assert "ofl.selectivity_years" in {row["key"] for row in found["not_taken"]}
    assert cli("ofl", "this", *JSON).json["ofl"]["t"] == approx(5851.79, rel=1e-3)
    assert cli("import", years / "2025", "--into", "last").refused("crabsafe advance")
    assert cli("import", years / "2024", "--into", "this").refused("older than")


def test_the_author_s_columns_comments_rows_and_spec_stay(cli, revised):
    catch, old = revised
    header, first, *rest = catch.read_text().splitlines()
    mine = ",".join(["2011/12", "123", *first.split(",")[2:]])
    lines = ["# from fish tickets", f"{header},note", f"{mine},recounted", *(f"{x}," for x in rest)]
    catch.write_bytes("\r\n".join(lines).encode("utf-8-sig"))
    edit(Path("stock/stock.yaml"), "tier:", "# as the SSC asked\ntier:")
    before = snapshot("stock")
    found = cli("import", "agency", "--into", "stock", *JSON).json
    assert found["revised"] == [
        {"file": catch.name, "row": "2012", "column": "catch", "old": old, "new": "777.5"}
    ]
    assert found["kept"] == [{"file": catch.name, "row": "2011"}]
    assert (
        catch.read_bytes() == before[catch.name].replace(f",{old},".encode(), b",777.5,") + b"\r\n"
    )
    assert snapshot("stock")["stock.yaml"] == before["stock.yaml"]
    again = snapshot("stock")
    assert not cli("import", "agency", "--into", "stock", *JSON).json["revised"]
    assert snapshot("stock") == again


def test_the_record_is_read_whole_though_some_rows_hold_no_number(tmp_path):
    files = {"tags.csv": {"abcdef": "fedcba"}, "a.csv": {"2020": "1a"}, "total": {"m.f": "ab"}}
    (tmp_path / "record.csv").write_text(Ledger("record.csv", files).text())
    assert Ledger.read(Files([tmp_path]), "record.csv").files == files


def test_a_row_that_both_changed_needs_overwrite(cli, revised):
    catch, old = revised
    edit(catch, f",{old},", ",555,")
    before = snapshot("stock")
    assert cli("import", "agency", "--into", "stock").refused(
        f"{catch.name}, line 3", "--overwrite"
    )
    assert snapshot("stock") == before
    found = cli("import", "agency", "--into", "stock", "--overwrite", *JSON).json
    assert [(row["old"], row["new"]) for row in found["revised"]] == [("555", "777.5")]


def test_a_stock_of_an_earlier_release_has_no_record(cli, revised):
    Path("stock/gmacs_imported.csv").unlink()
    assert cli("import", "agency", "--into", "stock").refused("can't be told from", "--overwrite")
    assert cli("import", "agency", "--into", "stock", "--overwrite").code == 0
    assert ",777.5," in revised[0].read_text()


def test_a_confidential_value_is_not_listed(cli, revised):
    edit(Path("stock/stock.yaml"), "tier:", "confidential: 2012\ntier:")
    run = cli("import", "agency", "--into", "stock")
    assert run.code == 0 and "777" not in run.out and revised[1] not in run.out
