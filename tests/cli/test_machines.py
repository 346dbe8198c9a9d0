"""Limits, and machines that are full, shared, or set up for something else."""

import errno
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import jsonschema
import pytest
import yaml

import crabsafe
from crabsafe import cache
from crabsafe.output.files import write_file, write_folder

from helpers import ROOT, write

posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
CRABSAFE = f"'{sys.executable}' -m crabsafe"
STOCK = "examples/starter-average-catch"


def shell(command):
    return subprocess.run(command, shell=True, capture_output=True, text=True, timeout=120)


@pytest.fixture
def own_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("CRABSAFE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.mark.slow
@posix
def test_blank_lines_take_no_memory(copy_of):
    folder = copy_of("simulated-gmacs")
    with (folder / "sim.dat").open("a") as stream:
        stream.write("\n" * 20_000_000)
    assert shell(f"ulimit -v 1000000; {CRABSAFE} import mine -o out").returncode == 0


def test_too_many_values(cli, copy_of):
    write(copy_of("simulated-gmacs"), sim_prj="1 " * 2_000_001)
    assert cli("check", "mine").refused("sim.prj is over the limit of 2,000,000 values")


def test_aliased_text_and_nested_emphasis(cli, copy_of):
    folder = write(copy_of("starter-average-catch"), text_md="\n" + "*a " * 1500 + "b" + "*" * 1500)
    assert cli("report", folder, "-o", "out.md").refused("text.md, line 2", "30 levels")
    with (folder / "stock.yaml").open("a") as stream:
        stream.write(f"description: &a {'crab ' * 20000}\nnotes: [{'*a, ' * 20000}]\n")
    assert cli("check", folder).refused("1,000,000 characters")


@posix
@pytest.mark.parametrize(
    "command",
    [
        f"ulimit -f 2; PYTHONDONTWRITEBYTECODE=1 PYTHONUNBUFFERED=1 {{}} ofl {STOCK} --format json > out.json",
        f"{{}} ofl {STOCK} >&-",
        "{} --help >&-",
        "{} --help > /dev/full",
        "PYTHONUNBUFFERED=1 {} --version > /dev/full",
    ],
)
def test_output_that_is_cut_short(command):
    run = shell(command.format(CRABSAFE))
    assert run.returncode == 2 and run.stderr.splitlines()[-1].startswith(
        "Error: The output was not"
    )


@pytest.mark.slow
@posix
def test_streams_that_are_closed_or_shared():
    assert "459,492" in shell(f"{CRABSAFE} ofl {STOCK} 2>&- <&-").stdout
    assert shell(f"{CRABSAFE} ofl {STOCK} -o out.txt >&-").returncode == 0
    shell(f"echo earlier > log.txt; {CRABSAFE} ofl {STOCK} -o /dev/stdout >> log.txt")
    assert Path("log.txt").read_text() == "earlier\n" + Path("out.txt").read_text()


def test_a_closed_pipe_on_windows(monkeypatch):
    from crabsafe.cli import console
    from crabsafe.errors import InputError

    with Path("out").open("w") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        with pytest.raises(InputError):
            console.stdout_failed(OSError(errno.EINVAL, "Invalid argument"))
        monkeypatch.setattr(sys, "platform", "win32")
        assert console.stdout_failed(OSError(errno.EINVAL, "Invalid argument")) is None


def test_mount_points(monkeypatch, tmp_path):
    """By imitation: nothing can be renamed into the folder from outside, or over the file."""
    rename = Path.rename

    def within(source, target):
        if "out" not in source.parts:
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return rename(source, target)

    def busy(source, target):
        raise OSError(errno.EBUSY, "Device or resource busy")

    monkeypatch.setattr(Path, "rename", within)
    monkeypatch.setattr(Path, "replace", busy)
    (out := tmp_path / "out").mkdir()
    write_folder(out, {"a.csv": b"old"})
    write_file(out / "a.csv", b"new")
    assert [(x.name, x.read_bytes()) for x in out.iterdir()] == [("a.csv", b"new")]


@posix
def test_being_told_to_end_leaves_no_part_of_a_file():
    def pieces():
        yield b"half"
        assert signal.getsignal(signal.SIGTERM) != signal.SIG_DFL
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(5)

    with pytest.raises(SystemExit, match="143"):
        write_file(Path("draws.csv"), pieces())
    assert not list(Path().iterdir())


@pytest.mark.slow
@posix
def test_figures_ignore_the_user_s_settings():
    command = f"{CRABSAFE} bootstrap aigkc --draws 100 --plot"
    shell(f"{command} plain.png")
    Path("matplotlibrc").write_text("text.usetex: True\nsavefig.bbox: tight\naxes.facecolor: red\n")
    shell(f"MPLBACKEND=module://matplotlib_inline.backend_inline {command} other.png")
    assert Path("plain.png").read_bytes() == Path("other.png").read_bytes()


COMPILE = """\
import numpy as np
from crabsafe.models.estimation.compiler import compile_for, jnp
print(compile_for(jnp.sum, np.ones(9), key="any")(np.ones(9)))
"""


@pytest.mark.slow
@posix
def test_the_cache_with_several_devices_and_a_full_disk(own_folder):
    Path("sum.py").write_text(COMPILE)
    assert shell(f"ulimit -f 1; '{sys.executable}' -B sum.py").stdout == "9.0\n"
    assert not list(own_folder.iterdir())
    for _ in range(2):
        assert shell(f"JAX_NUM_CPU_DEVICES=2 '{sys.executable}' sum.py").stdout == "9.0\n"
    assert len(list(own_folder.iterdir())) == 1


@pytest.mark.slow
def test_the_cache_on_another_processor_and_another_xla(own_folder, monkeypatch):
    import numpy as np

    from crabsafe.models.estimation import compiler

    def compiled():
        return compiler.compile_for(compiler.jnp.sum, np.ones(9), key="any")(np.ones(9))

    compiled()
    monkeypatch.setattr(compiler, "_processor", lambda: ["SSE2"])
    monkeypatch.setitem(compiler._TUNED, "xla_option_of_the_past", 1)
    assert (compiled(), len(list(own_folder.iterdir()))) == (9, 2)
    known = compiler._known_options.__wrapped__()
    assert "xla_backend_optimization_level" in known and "xla_option_of_the_past" not in known


@posix
def test_a_cache_that_others_can_write_to(own_folder):
    cache.keep(path := cache.path_of("work"), b"result")
    assert (cache.fetch(path), cache.problem()) == (b"result", None)
    own_folder.chmod(0o777)
    cache.keep(cache.path_of("more"), b"result")
    assert cache.fetch(path) is None and "Other users" in cache.problem()
    assert list(own_folder.iterdir()) == [path]
    own_folder.chmod(0o700)
    path.chmod(0o666)
    assert cache.fetch(path) is None


@pytest.mark.slow
def test_diagnose_leaves_what_report_kept(cli, own_folder):
    assert cli("report", "examples/simulated-gmacs", "--peels", 2, "-o", "out.xlsx").code == 0
    kept = set(own_folder.iterdir())
    assert cli("diagnose", "examples/simulated-gmacs", "--peels", 3).code == 0
    assert set(own_folder.iterdir()) == kept


def test_the_json_schema():
    schema = json.loads((ROOT / "docs/stock.schema.json").read_text())
    validator = jsonschema.Draft202012Validator(schema)

    def errors(text):
        plain = json.loads(json.dumps(yaml.safe_load(text), default=str))
        return [error.message for error in validator.iter_errors(plain)]

    for path in [*ROOT.glob("examples/**/*.yaml"), *ROOT.glob("stocks/**/*.yaml")]:
        assert errors(path.read_text("utf-8")) == [], path
    spec = yaml.safe_load((ROOT / STOCK / "stock.yaml").read_text())
    next(iter(spec["history"]["seasons"].values()))["tier"] = 9
    assert len(errors(yaml.dump(spec))) == 1
    assert errors("name: No method")


def test_numpy_work_goes_on_while_another_thread_imports_jax(monkeypatch):
    from types import ModuleType

    import numpy as np

    from crabsafe.models.backend import space

    monkeypatch.setitem(sys.modules, "jax", ModuleType("jax"))
    assert space(np.ones(2)) is np


def test_the_build_is_that_of_the_code_wherever_it_is_installed(cli):
    def version_of(folder):
        command = [sys.executable, "-m", "crabsafe", "--version"]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout

    said = cli("--version").out
    name, version, build = re.fullmatch(r"(\w+) (\S+) \(build (\w{12})\)\n", said).groups()
    for command in (("ofl", STOCK), ("survey", "examples/made-up-survey")):
        provenance = cli(*command, "--format", "json").json["provenance"]
        assert (name, provenance["version"], provenance["build"]) == ("crabsafe", version, build)
    assert build in crabsafe.report("aigkc").text()

    copy = Path(shutil.copytree(ROOT / "crabsafe", "elsewhere/crabsafe"))
    (copy / "examples").mkdir()  # as a wheel has it
    shutil.copy(ROOT / "examples/from_python.py", copy / "examples")
    rule = copy / "rules/control_rule.py"
    rule.write_bytes(rule.read_bytes().replace(b"\n", b"\r\n"))
    assert version_of("elsewhere") == said
    rule.write_bytes(rule.read_bytes() + b"# edited")
    assert version_of("elsewhere").startswith("crabsafe ") and version_of("elsewhere") != said
