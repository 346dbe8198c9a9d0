"""GMACS's files from Windows, from Excel, and with a row added by hand."""

import re
import shutil

import pytest
from pytest import approx

from helpers import edit
from next_season import AT_PAR, JSON


@pytest.fixture
def folder(copy_of):
    return copy_of("simulated-gmacs")


def same_ofl(cli, folder):
    """GMACS's own, from its report."""
    printed = re.search(r"OFL\(tot\)\s*:\s*([\d.]+)", (folder / "Gmacsall.out").read_text())
    run = cli("ofl", folder.name, *AT_PAR, *JSON)
    assert run.json["ofl"]["t"] == approx(float(printed[1]), rel=1e-5)
    return run.err


def test_a_full_path(cli, folder, tmp_path):
    edit(folder / "gmacs.dat", "sim.dat", str(folder / "sim.dat"))
    assert "gmacs-reading" not in same_ofl(cli, folder)
    shutil.copy(folder / "sim.dat", tmp_path)
    edit(folder / "gmacs.dat", str(folder), str(tmp_path))
    assert "and not the sim.dat in this folder" in same_ofl(cli, folder)
    edit(folder / "gmacs.dat", f"{tmp_path}/", "C:\\Users\\author\\")
    assert "does not exist" in same_ofl(cli, folder)


def test_a_folder_in_another_letter_case(cli, folder):
    (folder / "data").mkdir()
    (folder / "sim.dat").rename(folder / "data/sim.dat")
    edit(folder / "gmacs.dat", "sim.dat", "Data\\SIM.dat")
    same_ofl(cli, folder)


@pytest.mark.parametrize("separator", ["\t", ","])
def test_files_that_excel_has_saved(cli, folder, separator):
    for name in ("gmacs.dat", "sim.dat", "sim.ctl", "sim.prj"):
        rows = []
        for line in (folder / name).read_text().splitlines():
            values, mark, comment = line.partition("#")
            cells = [
                f"{float(x):,}" if re.fullmatch(r"\d{4}\.\d+", x) else x for x in values.split()
            ]
            cells = [f'"{x}"' if "," in x else x for x in (*cells, mark + comment)]
            rows.append(separator.join(cells + [""] * (30 - len(cells))))
        (folder / name).write_bytes("\r\n".join(rows).encode())
    same_ofl(cli, folder)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (
            "2005 1 3 1 0 0 0 200" + " #DIV/0!" * 8,
            "has 8 of its 16 values, because Excel's '#DIV/0!'",
        ),
        ("#REF! 1 3 1 0 0 0 200", "is not read, because Excel's '#REF!'"),
    ],
)
def test_excel_s_error_cells(cli, folder, row, words):
    lines = (folder / "sim.dat").read_text().splitlines()
    lines[109] = row
    (folder / "sim.dat").write_text("\n".join(lines))
    assert cli("check", folder).refused(f"line 110: this line {words}")


@pytest.mark.parametrize("line", [20, 60, 85, 115, 140])
@pytest.mark.parametrize("copies", [0, 2])
def test_a_count_that_is_one_off(cli, folder, line, copies):
    lines = (folder / "sim.dat").read_text().splitlines()
    lines[line : line + 1] = [lines[line]] * copies
    (folder / "sim.dat").write_text("\n".join(lines))
    run = cli("check", folder)
    at, given, found = map(
        int, re.search(r"line (\d+): this gives (\d+) .* and (\d+) follow", run.err).groups()
    )
    assert (found - given, sum(map(int, lines[at - 1].partition("#")[0].split()))) == (
        copies - 1,
        given,
    )
