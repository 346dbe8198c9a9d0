"""`crabsafe prepare` on the simulated stock, as an author would use it, slips included."""

import gzip

import numpy as np
import pandas as pd
import pytest

from crabsafe import limits

from helpers import EXAMPLES, LB, edit, rows

VESSEL = "SIMULATED-"


@pytest.fixture
def stock(copy_of):
    return copy_of("prepare/simulated")


def read(stock, name):
    return pd.read_csv(stock / "records" / name, dtype=str, keep_default_na=False)


def change(stock, name, how):
    records = read(stock, name)
    changed = how(records)
    (records if changed is None else changed).to_csv(stock / "records" / name, index=False)


def put(stock, name, line, column, value):
    def one(records):
        records.loc[line - 2, column] = value

    change(stock, name, one)


def contents(stock):
    return {path: path.read_bytes() for path in stock.rglob("*") if path.is_file()}


@pytest.mark.slow
def test_the_files_come_back_from_the_records_alone(stock, cli):
    before = contents(stock)
    made = [path for path in stock.glob("*.csv") if path.name != "fishery_by_year.csv"]
    for path in made:
        path.unlink()
    assert cli("check", stock).refused("'retained.csv' is not there yet. Run 'crabsafe prepare'")
    assert cli("prepare", stock, "--check").code == 1
    assert not any(path.exists() for path in made)
    assert cli("prepare", stock, "--strict").code == 0
    assert contents(stock) == before
    assert cli("prepare", stock, "--check").code == 0
    assert cli("check", stock, "--strict").code == 0


def test_the_catches_and_the_index_are_those_that_were_simulated(stock):
    def series(folder, name):
        return np.array([float(row["value"]) for row in rows(folder / f"{name}.csv")])

    truth = EXAMPLES / "simulated-male"
    for name, within in (("retained", 1e-6), ("discards", 0.35)):
        assert series(stock, name) == pytest.approx(series(truth, name), rel=within)
    cpue = series(truth, "cpue")
    assert series(stock, "cpue") == pytest.approx(cpue / np.exp(np.log(cpue).mean()), rel=0.15)


@pytest.mark.slow
def test_a_revised_ticket_is_listed_and_written_in_the_unit_of_the_stock(stock, cli):
    put(stock, "tickets.csv", 4, "dir_live_lb", "1000000")
    landed = 1000000 + float(read(stock, "tickets.csv")["dir_deadloss_lb"][2])
    found = cli("prepare", stock, "--format", "json").json
    revised = {(x["file"], x["row"]): float(x["new"]) for x in found["revised"]}
    assert set(revised) == {("retained.csv", "2010"), ("discards.csv", "2010")}
    assert revised["retained.csv", "2010"] == pytest.approx(landed * LB)
    edit(
        stock / "stock.yaml",
        "retained.csv, column: value, unit: t",
        "retained.csv, column: value, unit: lb",
    )
    assert cli("prepare", stock).code == 0
    assert float(rows(stock / "retained.csv")[2]["value"]) == pytest.approx(landed)


def test_a_value_typed_by_hand_is_kept(stock, cli):
    old = rows(stock / "retained.csv")[2]["value"]
    edit(stock / "retained.csv", f"2010,{old}", "2010,1234")
    edit(stock / "retained.csv", "\n2008,", "\n# From the old reports\n2007,900,0.1,\n2008,")
    put(stock, "tickets.csv", 4, "dir_live_lb", "1000000")
    put(stock, "tickets.csv", 5, "dir_live_lb", "1000000")
    found = cli("prepare", stock)
    assert "retained.csv, line 6: the row of 2010 was typed by hand and is kept" in found.err
    text = (stock / "retained.csv").read_text()
    assert "2010,1234," in text and "# From the old reports\n2007,900,0.1,\n" in text
    assert float(rows(stock / "retained.csv")[4]["value"]) < 500


def test_a_fault_in_the_last_file_leaves_every_file_as_it_was(stock, cli):
    put(stock, "tickets.csv", 4, "dir_live_lb", "1000000")
    edit(stock / "stock.yaml", "value: index,", "value: indx,")
    before = contents(stock)
    assert cli("prepare", stock).refused("prepare.write.6.columns.value", "'index'")
    assert contents(stock) == before


@pytest.mark.slow
@pytest.mark.parametrize("name", ["records/effort.csv", "../elsewhere.csv", "stock.yaml"])
def test_it_writes_over_nothing_else(stock, cli, name):
    edit(stock / "stock.yaml", "{file: cpue.csv, from", f"{{file: {name}, from")
    before = contents(stock.parent)
    assert cli("prepare", stock).code == 2
    assert contents(stock.parent) == before


@pytest.mark.parametrize(
    ("file", "column", "value", "said"),
    [
        ("specimen.csv.gz", "SEX", "7", "'7' is not a code that the spec knows"),
        ("specimen.csv.gz", "HAULJOIN", "5", "this crab's haul is not in records/haul.csv"),
        ("specimen.csv.gz", "YEAR", "2009", "its haul has another year"),
        ("specimen.csv.gz", "SIZE", "999", "'999' is not a crab's length"),
        ("haul.csv", "TOTAL_AREA", "5", "this stratum has another area"),
        ("crab_dump.csv.gz", "spn", "9999", "this crab's pot is not in records/potsum.csv.gz"),
        ("crab_dump.csv.gz", "adfg", f"{VESSEL}99", "this crab's pot is not in"),
        ("crab_dump.csv.gz", "legal", "4", "'4' is not a code that the spec knows"),
        ("potsum.csv.gz", "biotwine_ok", "maybe", "is not a code that the spec knows"),
        ("potsum.csv.gz", "tot_legal", "-1", "add it to 'unknown'"),
        ("tickets.csv", "fishery", "golden", "two letters and a year"),
    ],
)
def test_a_slip_in_a_record_is_named_with_its_line(stock, cli, file, column, value, said):
    put(stock, file, 7, column, value)
    found = cli("prepare", stock)
    assert found.refused(f"{file}, line 7", said)
    assert VESSEL not in found.err


@pytest.mark.parametrize("column", ["DISTRICT", "STRATUM"])
def test_a_mistyped_stratum_of_two_hauls_is_named(stock, cli, column):
    for line in (2, 4):
        put(stock, "haul.csv", line, column, "SHALOW")
    found = cli("survey", stock, "--strict")
    assert found.code == 1
    assert f"specimen.csv.gz, line 2, column '{column}'" in found.err


def last_year(records):
    years = records["YEAR" if "YEAR" in records else "crab_year"]
    return years == years.max()


@pytest.mark.parametrize("copies", [2, 3])
@pytest.mark.parametrize(
    ("file", "command", "year"),
    [
        ("specimen.csv.gz", "survey", 2024),
        ("crab_dump.csv.gz", "observer", 2023),
        ("dockside.csv.gz", "observer", 2023),
        ("potsum.csv.gz", "cpue", 2023),
    ],
)
def test_a_year_that_was_pasted_in_again_is_named(stock, cli, file, command, year, copies):
    change(stock, file, lambda x: pd.concat([x, *[x[last_year(x)]] * (copies - 1)]))
    found = cli(command, stock, "--strict")
    assert found.code == 1
    assert f"records of {year} are there more than once" in found.err
    assert f"name: counted-twice, place: {file}, years: {year}," in found.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "column", "factor", "said"),
    [
        ("specimen.csv.gz", "CALCULATED_WEIGHT", 0.001, "Weights must be in g"),
        ("specimen.csv.gz", "SIZE", 0.1, "in 2024, no crab reaches 25 mm"),
        ("haul.csv", "AREA_SWEPT", 1.852**2, "2024 are about 3.4 times larger"),
        ("haul.csv", "TOTAL_AREA", 1.852**2, "2024 are about 3.4 times larger"),
        ("dockside.csv.gz", "size", 0.1, "in 2023, no crab reaches 25 mm"),
        ("tickets.csv", "dir_live_lb", LB, "a mean weight outside 0.2 to 8 kg"),
        ("potsum.csv.gz", "soaktime", 1 / 24, "They must be hours"),
    ],
)
def test_a_year_in_another_unit_is_named_with_its_line(stock, cli, file, column, factor, said):
    def rescaled(records):
        values = records[column].astype(float)
        return records.assign(**{column: values.mask(last_year(records), values * factor)})

    line = 2 + last_year(read(stock, file)).argmax()
    change(stock, file, rescaled)
    found = cli("prepare", stock, "--strict")
    assert found.code == 1
    assert any(f"{file}, line {line}" in x and said in x for x in found.err.split("Warning"))


def test_the_limit_of_size_is_of_what_a_file_unpacks_to(stock, cli, monkeypatch):
    path = stock / "records/specimen.csv.gz"
    path.write_bytes(gzip.compress(gzip.decompress(path.read_bytes()) + b"\n" * 3_000_000))
    monkeypatch.setattr(limits, "DATA_FILE_BYTES", 2_000_000)
    assert cli("survey", stock).refused("specimen.csv.gz")
    path.write_bytes(path.read_bytes()[:2000])
    assert cli("survey", stock).refused("specimen.csv.gz")


class TestVessels:
    @pytest.fixture
    def two_in_2023(self, stock):
        def fewer(records):
            few = records["adfg"].isin([f"{VESSEL}1", f"{VESSEL}2"])
            return records[few | (records["crab_year"] != "2023")]

        for name in ("potsum.csv.gz", "crab_dump.csv.gz", "dockside.csv.gz"):
            change(stock, name, fewer)
        return stock

    @pytest.mark.slow
    def test_a_season_of_two_is_confidential_for_every_command(self, two_in_2023, cli):
        stock = two_in_2023
        prepared = cli("prepare", stock, "--format", "json")
        assert prepared.json["confidential"] == [2023]
        landed = float(rows(stock / "retained.csv")[-1]["value"])
        discards = rows(stock / "discards.csv")[-1]["value"]
        shown = [prepared.out, cli("observer", stock).out, cli("ofl", stock).out]
        shown.append(cli("observer", stock, "--table", "observer.retained", "--format", "csv").out)
        for text in shown:
            assert text
            for secret in (f"{landed:,.0f}", f"{landed:,.1f}", f"{landed:.2f}"[:-1], discards[:6]):
                assert secret not in text
        assert "Conf." in shown[2]

    @pytest.mark.slow
    def test_none_is_named_in_any_output(self, two_in_2023, cli, tmp_path, monkeypatch):
        stock = two_in_2023
        monkeypatch.setenv("CRABSAFE_CACHE", str(tmp_path / "cache"))
        runs = [
            cli(command, stock, "--format", kind)
            for command in ("prepare", "observer", "cpue")
            for kind in ("json", "markdown")
        ]
        assert [run.code for run in runs] == [0] * 6
        for wrong in ("where: {adfg: nobody}", "columns: {count: adfg}", "where: {gearcode: 99}"):
            own = f"prepare.cpue.pots={{file: records/potsum.csv.gz, {wrong}}}"
            runs.append(cli("cpue", stock, "--set", own))
            assert runs[-1].code == 2
        assert not any(VESSEL.lower() in (run.out + run.err).lower() for run in runs)
        kept = [x for path, x in contents(tmp_path).items() if path.parent.name != "records"]
        assert not any(VESSEL.encode() in content for content in kept)


def test_the_negative_binomial_finds_what_moved_the_catch(stock, cli):
    found = cli("cpue", stock, "--format", "json", "--plot", "cpue.png").json
    assert set(found["terms"]) == {"year", "vessel", "gear", "month", "soak_time"}
    assert found["theta"] == pytest.approx(4, rel=0.1)


def test_with_the_year_alone_the_index_is_the_mean_catch(stock, cli):
    settings = ("terms=[]", "trim=null", "biotwine=null")
    found = cli("cpue", stock, "--format=json", *(f"--set=prepare.cpue.{x}" for x in settings)).json
    pots = read(stock, "potsum.csv.gz").astype({"tot_legal": float})
    mean = pots.groupby("crab_year")["tot_legal"].mean()
    assert [x["index"] for x in found["years"]] == pytest.approx(mean / np.exp(np.log(mean).mean()))
    # The variance of a log mean of n negative binomial counts, and then of it less their mean.
    own, k = (1 / mean + 1 / found["theta"]) / 120, len(mean)
    wanted = np.sqrt(own * (1 - 2 / k) + own.sum() / k**2)
    assert [x["se"] for x in found["years"]] == pytest.approx(wanted, rel=1e-6)


def test_a_date_moves_the_year_of_a_code_and_an_area_decides_the_fishery(tmp_path, cli):
    (tmp_path / "dock.csv").write_text(
        "fishery,adfg,sample_date,statarea,size\n"
        + "".join(
            f"{code},{vessel},{date},{area},150\n"
            for vessel in "abc"
            for code, date, area in (
                ("XR12", "6/30/2012", 615630),
                ("CR12", "7/1/2012", 615630),
                ("QT13", "1/15/2013", 660000),
                ("TT13", "10/15/2013", 660001),
            )
        )
    )
    (tmp_path / "spec.yaml").write_text(
        "prepare:\n  observer:\n    dockside: {file: dock.csv}\n    season_starts: 1 July\n"
        "    recode: {XR: TR, CR: TR}\n"
        "    by_area: [{of: [QT, TT], up_to: 660000, then: TT, above: QT}]\n"
        "    lengths: {all: {of: dockside, by: fishery, from: 100, to: 200, width: 100}}\n"
    )
    found = cli("observer", "spec.yaml", "--format", "json").json["lengths"]["all"]
    seasons = [(row["year"], row["fishery"]) for row in found]
    assert seasons == [(2011, "TR"), (2012, "TR"), (2012, "TT"), (2013, "QT")]
