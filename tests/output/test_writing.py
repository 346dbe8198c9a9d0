"""Files that belong together are all written or none, and nothing of the author's is lost."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import crabsafe
from crabsafe.output.files import write_file, write_files
from crabsafe.scratch import mend_stopped_runs, scratch_in

from helpers import ROOT, edit, snapshot, write

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and limits")
OLD = {"a.csv": b"old a", "b.csv": b"old b", "c.csv": b"old c"}
NEW = {name: content.replace(b"old", b"new") for name, content in OLD.items()}
# Kills its own process just before the nth of its files is moved.
KILLED = """\
import os, signal, sys
left = int(sys.argv.pop(1))
def hook(event, args):
    global left
    if event == "os.rename" and ".crabsafe" in str(args[0]) and not (left := left - 1):
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(hook)
"""
CRABSAFE = "import runpy; runpy.run_module('crabsafe', run_name='__main__')"


def killed(at, *arguments, code=CRABSAFE):
    command = [sys.executable, "-c", KILLED + code, str(at), *map(str, arguments)]
    return subprocess.run(command, capture_output=True).returncode == -signal.SIGKILL


@pytest.fixture
def half_written():
    """a.csv is new, and the other two are old."""
    write_files(folder := Path("s"), OLD)
    code = "from pathlib import Path; from crabsafe.output.files import write_files\n"
    assert killed(3, code=f"{code}write_files(Path('s'), {NEW})")
    assert [(folder / name).read_bytes() for name in OLD] == [b"new a", b"old b", b"old c"]
    return folder


@linux
@pytest.mark.parametrize(
    ("edited", "rest", "warned"),
    [
        ([], OLD, []),
        (["b.csv"], OLD, []),
        (["a.csv"], NEW, []),
        (["a.csv", "b.csv"], NEW, ["b.csv"]),
    ],
)
def test_mending_keeps_what_was_typed_since(half_written, edited, rest, warned):
    for name in edited:
        (half_written / name).write_bytes(b"typed")
    assert [Path(x.file).name for x in mend_stopped_runs(half_written)] == warned
    assert snapshot(half_written) == rest | dict.fromkeys(edited, b"typed")


@linux
@pytest.mark.slow
def test_a_row_that_is_typed_after_prepare_was_stopped(case):
    case("tickets", "prepare")
    edit("tickets.csv", "74860,374300", "84860,424300")
    assert killed(1, "prepare")
    with Path("retained.csv").open("a") as stream:
        stream.write("2017,399000,\n")
    assert case("tickets", "check").code == case("tickets", "prepare").code == 0
    assert re.findall("399000|424300", Path("retained.csv").read_text()) == ["424300", "399000"]


def test_an_update_that_an_earlier_release_left_unfinished():
    folder = write("s", a_csv="old a", b_csv="typed since")
    pending = write("s/.crabsafe-update", a_csv="new a", b_csv="new b")
    for path, time in ((folder / "a.csv", 1), (pending / "a.csv", 2), (pending / "b.csv", 2)):
        os.utime(path, (time, time))
    (warning,) = mend_stopped_runs(folder)
    assert (warning.name, Path(warning.file).name) == ("not-written", "b.csv")
    assert snapshot(folder) == {"a.csv": b"new a", "b.csv": b"typed since"}


def test_a_file_that_can_t_be_replaced_undoes_the_others(monkeypatch):
    write_files(folder := Path("s"), OLD)
    replace = Path.replace

    def open_in_excel(source, target):
        if target.name == "c.csv":
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", open_in_excel)
    with pytest.raises(crabsafe.InputError, match="was not written"):
        write_files(folder, {"more/d.csv": b"d", **NEW}, stale=())
    assert snapshot(folder) == OLD and len(list(folder.iterdir())) == 3


def test_a_run_that_is_alive_is_left_alone():
    with scratch_in(Path()) as scratch:
        write_file(Path("other.txt"), b"of another run")
        assert scratch.new.is_dir()


def test_a_plan_has_no_say_outside_its_folder():
    left = write("s/.crabsafe-0.part", plan_json=json.dumps({"../planted": ["0", None]}))
    write(left / "new")
    write(left / "old")
    (left / "planted").write_text("text")
    mend_stopped_runs(Path("s"))
    assert snapshot(Path()) == {}


def test_threads_that_write_in_one_folder():
    def wrote(name):
        write_file(Path("out", name), name.encode() * 1000)
        return Path("out", name).read_bytes() == name.encode() * 1000

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(wrote, map(str, range(400))))
    assert len(list(Path("out").iterdir())) == 400


@linux
@pytest.mark.slow
@pytest.mark.parametrize("at", [1, 3])
def test_a_quarto_chapter_is_never_of_two_runs(cli, at):
    line = ["report", "examples/starter-biomass-times-m", "--draws", 100, "-o"]
    other = ["--set", "natural_mortality=0.3"]
    assert cli(*line, "old/ch.qmd").code == cli(*line, "new/ch.qmd", *other).code == 0
    shutil.copytree("old", "mine")
    killed(at, *line, "mine/ch.qmd", *other)
    assert snapshot("mine/ch-parts") in (snapshot("old/ch-parts"), snapshot("new/ch-parts"))


@pytest.mark.slow
def test_a_rewritten_chapter_leaves_no_old_figure(cli):
    line = ["report", "examples/starter-average-catch", "--draws", 100, "-o", "ch [1].md"]
    cli(*line)
    write("ch [1]_files", map_png="the author's")
    before = set(snapshot("ch [1]_files"))
    cli(*line, "--set", "confidential=[2018/19, 2019/20]")
    used = re.findall(r"_files/(.*?\.png)", Path("ch [1].md").read_text("utf-8"))
    assert set(snapshot("ch [1]_files")) == {*used, "map.png"} != before


def test_a_folder_of_figures_keeps_no_old_copy_of_one(cli):
    assert cli("bootstrap", "aigkc", "--draws", 100, "--plot", "figs").code == 0
    (drawn,) = Path("figs").iterdir()
    drawn.rename(drawn.with_name(drawn.name.replace("01", "07")))
    write("figs", **{"02-other_png": "of another command"})
    run = cli("bootstrap", "aigkc", "--draws", 100, "--plot", "figs")
    assert set(snapshot("figs")) == {drawn.name, "02-other.png"} and "02-other.png" in run.err


@linux
@pytest.mark.slow
@pytest.mark.parametrize(
    "line", ["export mine -o out", "import sent --into mine", "ofl aigkc -o out.xlsx"]
)
def test_a_full_temporary_disk(cli, line):
    cli("import", "examples/simulated-gmacs", "-o", "mine")
    shutil.copytree(ROOT / "examples/simulated-gmacs", "sent")
    before = snapshot()
    command = f"ulimit -f 1; PYTHONDONTWRITEBYTECODE=1 '{sys.executable}' -m crabsafe {line}"
    run = subprocess.run(command, shell=True, capture_output=True, text=True)
    assert (run.returncode, "Traceback" in run.stderr) == (2, False)
    assert "room" in run.stderr and snapshot() == before


@pytest.mark.parametrize("spec", ["stock.yaml", "crab.yaml"])
def test_advance_takes_what_the_text_refers_to(cli, copy_of, spec):
    folder = copy_of("starter-average-catch")
    (folder / "stock.yaml").rename(folder / spec)
    text = (
        "![The area](figs/the%20map.png){#fig-map} ![Gear][pot] [Notes](notes/2024.pdf)\n"
        "![Logo](figs/lost.png) ![Web](https://example.org/a.png) [Top](#top)[^1]\n\n"
        "[pot]: figs/gear/pot.png\n[^1]: ![In a note](figs/note.png)\n"
    )
    write(folder, text_md=text)
    wanted = ["figs/the map.png", "figs/gear/pot.png", "figs/note.png", "notes/2024.pdf"]
    write_files(folder, dict.fromkeys([*wanted, "out/old.html"], b"bytes"))
    run = cli("advance", folder / spec, "next")
    assert {name for name in snapshot("next") if "/" in name} == set(wanted)
    assert Path("next/text.md").read_text() == text
    assert re.findall(r"folder: (.*?)\. .*\[not-copied]", run.err) == ["figs/lost.png"]
