"""A stock that a script holds is never stale, and is found from any folder and on any system."""

import os
import pickle
import shutil
from pathlib import Path
from unittest.mock import Mock

import cloudpickle
import pandas
import pytest

import crabsafe
from crabsafe.commands import COMMANDS
from crabsafe.models.estimation import cluster

from helpers import EXAMPLES, edit, snapshot, write

CHANGES = {
    "catch.csv": lambda: edit("mine/catch.csv", "420000", "520000"),
    "stock.yaml": lambda: edit("mine/stock.yaml", "buffer: 0.25", "buffer: 0.35"),
    "catch.csv has": lambda: shutil.copy("mine/catch.csv", "data"),  # it would now be read there
}


@pytest.mark.parametrize("change", CHANGES)
def test_every_command_refuses_a_stock_whose_files_have_changed(copy_of, change):
    copy_of("starter-average-catch")
    stock = crabsafe.load("mine", data=write("data"))
    result = crabsafe.assess(stock)
    CHANGES[change]()
    before, refused = snapshot(), set()
    for name, command in COMMANDS.items():
        takes = [x.name for x in command.keywords if "StockLike" in str(x.kind)]
        more = {"b": stock} if name == "compare" else {}
        more |= {"output": "out"} if name in ("import", "export", "simulate") else {}
        for given in (stock, result) if takes else ():
            with pytest.raises(crabsafe.InputError, match=f"{change}.* Load it again"):
                command.function(**{takes[0]: given}, **more)
            refused.add(name)
    assert refused == set(COMMANDS) - {"list", "schema"} and snapshot() == before


def test_after_prepare_has_changed_its_rows(case):
    case("tickets", "prepare")
    stock = crabsafe.load(".")
    edit("tickets.csv", "74860,374300", "174860,874300")
    crabsafe.prepare(stock)
    with pytest.raises(crabsafe.InputError, match="retained.csv has changed"):
        crabsafe.advance(stock, "next")
    landed = [421300, 465700, 388100, 351900, 402500, 874300]
    assert crabsafe.assess(".").ofl.lb == pytest.approx(sum(landed) / 6)


def test_a_stock_whose_folder_has_gone_still_gives_its_result(copy_of):
    stock = crabsafe.load(folder := copy_of("starter-average-catch"))
    ofl = crabsafe.assess(stock).ofl
    shutil.rmtree(folder)
    assert crabsafe.assess(stock).ofl == ofl


def test_after_a_change_of_folder(copy_of):
    own, other = copy_of("starter-average-catch"), copy_of("starter-average-catch", "other")
    write(own, text_md="Words of my own.")
    edit(other / "catch.csv", "420000", "520000")
    os.chdir(own)
    result, before = crabsafe.assess("."), snapshot()
    os.chdir(other)
    with pytest.raises(crabsafe.InputError, match="is an input, and is never overwritten"):
        result.write(own / "catch.csv")
    assert crabsafe.assess(result, set={"abc.buffer": 0.1}).ofl == result.ofl
    assert "Words of my own." in crabsafe.report(result, draws=99).text("markdown")
    crabsafe.advance(result, "next")
    assert Path("next/catch.csv").read_bytes() == before["catch.csv"]
    assert result.stock.file.path.is_absolute() and snapshot(own) == before


def test_a_gmacs_folder_after_a_change_of_folder(copy_of):
    folder = copy_of("simulated-gmacs")
    stock = crabsafe.load("mine", at="mine/gmacs.par")
    os.chdir(write("elsewhere"))
    assert not crabsafe.verify(stock).failed
    with (folder / "gmacs.par").open("a") as stream:
        stream.write("# edited\n")
    with pytest.raises(crabsafe.InputError, match="gmacs.par has changed"):
        crabsafe.assess(stock)


@pytest.mark.slow
def test_no_job_for_a_cluster_holds_a_path(monkeypatch):
    sent = []

    def on_cluster(address, job, items, finished):
        sent.append(packed := cloudpickle.dumps((job, items)))
        job, items = pickle.loads(packed)
        for i, item in items.items():
            finished(i, job(item))

    monkeypatch.setattr(cluster, "on_cluster", on_cluster)
    monkeypatch.setattr(cluster, "connected", Mock())
    stock = crabsafe.load(EXAMPLES / "simulated-catch-survey", data=Path())
    asked = {"peels": 1, "jitter": 1, "hindcast": 2, "self_test": 1, "profile": "mmb"}
    crabsafe.diagnose(stock, starts=2, cluster="imitated", values=[5000], **asked)
    crabsafe.mcmc(stock, chains=1, draws=10, warmup=10, cluster="imitated")
    crabsafe.evaluate(stock, years=2, replicates=1, cluster="imitated")
    assert len(sent) >= 8
    assert not any(b"PosixPath" in job or b"WindowsPath" in job for job in sent)


class TestTablesInPlaceOfFiles:
    CATCH = {"season": ["2019/20", "2020/21"], "landed": [300.0, 500.0]}  # noqa: RUF012
    SPEC = (
        "{format: 1, name: S, season: 2021/22, tier: 5, method: average-catch,\n"
        " catch: {retained: {file: in/catch.csv, column: landed, unit: t}},\n"
        " ofl: {retained_years: 2019-2020}, scenarios: {last: {ofl: {retained_years: 2020}}}}"
    )

    def load(self, table, name="in/catch.csv", **settings):
        return crabsafe.load(write("s", stock_yaml=self.SPEC), data={name: table}, **settings)

    def test_a_frame_or_its_columns(self):
        frame = pandas.DataFrame(self.CATCH)
        for table in (self.CATCH, frame, frame.set_index("season")):
            stock = self.load(table)
            assert crabsafe.assess(stock).ofl == 400
            assert crabsafe.assess(stock, scenario="last").ofl == 500
        assert [path.name for path in Path("s").iterdir()] == ["stock.yaml"]

    def test_it_is_checked_as_a_file_is(self):
        with pytest.raises(crabsafe.InputError, match="catch.csv, line 3"):
            self.load(self.CATCH | {"landed": [300, -5]})

    def test_what_can_not_be_used_is_refused(self):
        with pytest.raises(crabsafe.InputError, match="no file 'catch.csv'. Did you mean 'in/"):
            self.load(self.CATCH, "catch.csv")
        with pytest.raises(crabsafe.InputError, match="is not a table"):
            self.load("300, 500")
        with pytest.raises(crabsafe.InputError, match="only for a .csv file in the stock's"):
            self.load(self.CATCH, "../up.csv", set={"catch.retained.file": "../up.csv"})
