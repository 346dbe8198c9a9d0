"""Limits, interruptions, and files that must not be harmed."""

import os
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest

from helpers import EXAMPLES, MADE_UP, edit, write

posix = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and devices")


def command(arguments, setup="pass"):
    # The child sets itself up, since preexec_fn can deadlock beside JAX's threads.
    start = "import runpy; runpy.run_module('crabsafe', run_name='__main__')"
    return [sys.executable, "-c", f"{setup}; {start}", *map(str, arguments)]


def run(*arguments, limit=None, **options):
    cap = "import resource; resource.setrlimit(resource.{0}, ({1}, {1}))"
    options = {"stdout": subprocess.PIPE, **options}
    return subprocess.run(
        command(arguments, cap.format(*limit)) if limit else command(arguments),
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        timeout=120,
        **options,
    )


def huge_file():
    os.truncate("s/catch.csv", 2_000_000_000)


def zip_bomb():
    with (
        zipfile.ZipFile("s/catch.csv", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.xml", "w") as part,
    ):
        part.writelines(bytes(10_000_000) for _ in range(21))


LAUGHS = "a0: &a0 [x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12)
)
OVER_A_LIMIT = {
    "500 MB": huge_file,
    "200,000,000 bytes": zip_bomb,
    "5,000,000 rows": lambda: write("s", catch_csv="year,landed\n" + "2000,1\n" * 5_000_001),
    "2,000 columns": lambda: write("s", catch_csv="a," * 3000),
    "200,000 characters": lambda: write("s", catch_csv="a" * 30_000_000),
    "limit of 1 MB": lambda: write("s", stock_yaml="#" * 1_100_000),
    "nesting is over the limit": lambda: write("s", stock_yaml="a: " + "[" * 200),
    "aliases expanded": lambda: write("s", stock_yaml=LAUGHS),
    "1500 to 2499": lambda: edit("s/stock.yaml", "2016-2019", "1000-9999"),
}


@pytest.mark.slow
@posix
@pytest.mark.parametrize("phrase", OVER_A_LIMIT)
def test_past_a_limit_the_refusal_needs_little_memory(phrase):
    write("s", **MADE_UP)
    OVER_A_LIMIT[phrase]()
    refused = run("ofl", "s", limit=("RLIMIT_AS", 600_000_000))
    assert (refused.returncode, "Traceback" in refused.stderr) == (2, False)
    assert phrase in refused.stderr


@posix
@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (("bootstrap", "aigkc", "--draws", 10**12), "20000000"),
        (("fit", EXAMPLES / "simulated-male", "--set", "model.bins.width=1e-9"), "200 bins"),
        (("fit", EXAMPLES / "simulated-male", "--set", "model.first_year=1500"), "500 years"),
    ],
)
def test_too_many_draws_bins_or_years(arguments, phrase):
    refused = run(*arguments, limit=("RLIMIT_AS", 600_000_000))
    assert (refused.returncode, phrase in refused.stderr) == (2, True)


def test_too_long_a_chain(cli):
    assert cli("mcmc", EXAMPLES / "simulated-male", "--draws", 50_000, "--chains", 16).refused(
        "limit"
    )


@pytest.mark.parametrize("target", ["s/catch.csv", "s/stock.yaml", "s/../s/catch.csv"])
def test_no_output_goes_over_an_input(cli, target):
    before = Path(write("s", **MADE_UP), "..", target).read_bytes()
    assert cli("ofl", "s", "-o", target).refused("is an input")
    assert cli("bootstrap", "s", "--set", "confidential=null", "--save-draws", target).refused(
        "is an input"
    )
    assert Path(target).read_bytes() == before


@pytest.mark.slow
@posix
def test_a_full_disk_leaves_the_old_file():
    Path("out.json").write_text("old")
    failed = run(
        "ofl",
        "aigkc",
        "-o",
        "out.json",
        limit=("RLIMIT_FSIZE", 1000),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (failed.returncode, "out.json was not written" in failed.stderr) == (2, True)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("out.json", "old")]
    with Path("/dev/full").open("w") as full:
        failed = run("ofl", "aigkc", "-q", stdout=full)
    assert (failed.returncode, failed.stderr.count("\n")) == (2, 1)


@posix
def test_a_folder_that_can_t_be_written_to(cli):
    Path("locked").mkdir(0o555)
    Path("file").touch()
    folder = "locked" if os.geteuid() else "file"  # permissions do not stop root
    assert cli("ofl", "aigkc", "-o", f"{folder}/out.csv").refused("was not written")
    assert cli("init", f"{folder}/new").refused("was not written")


@posix
def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    ended = run("ofl", "aigkc", "-q", stdout=writer)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (0, "")


def interrupted(arguments, ready):
    # A background job, as in CI, starts with Ctrl-C ignored.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    process = subprocess.Popen(command(arguments, listen), stderr=subprocess.PIPE, text=True)
    ready(process)
    process.send_signal(signal.SIGINT)
    return process.communicate(timeout=120)[1].strip(), process.returncode


@pytest.mark.slow
@posix
def test_ctrl_c_leaves_no_part_of_a_file():
    def writing(process):
        while process.poll() is None and not any(Path().iterdir()):
            time.sleep(0.01)

    assert interrupted(
        ["bootstrap", "aigkc", "-q", "--draws", 5_000_000, "--save-draws", "d.csv"], writing
    ) == ("", 130)
    assert not any(Path().iterdir())


@pytest.mark.slow
@posix
def test_ctrl_c_stops_parallel_fits():
    def fitting(process):
        process.stderr.readline()  # a warning that comes just before the replicates
        time.sleep(1)

    arguments = ["diagnose", "pirkc", "--scenario", "length-based", "--starts", 1, "--jitter", 5000]
    arguments += ["--set", "accepted_warnings=null"]
    assert interrupted(arguments, fitting) == ("", 130)


@pytest.mark.slow
def test_spaces_accents_and_a_cp1252_console():
    write(
        "mon crabe é",
        **MADE_UP | {"stock_yaml": MADE_UP["stock_yaml"].replace("scarlet", "écarlate 蟹")},
    )
    shown = run(
        "ofl",
        "mon crabe é",
        "--explain",
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        encoding="cp1252",
    )
    assert (shown.returncode, shown.stdout[:20]) == (0, "Made-up écarlate ? k")
    assert run("report", "mon crabe é", "-o", "rés ultats/été.md").returncode == 0
    assert "蟹" in Path("rés ultats/été.md").read_text(encoding="utf-8")
