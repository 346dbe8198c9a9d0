import gc
import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from crabsafe.cli.main import main

from helpers import ROOT

# As the program sets them when it starts.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(200_000)
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    def refused(self, *phrases):
        """Whether the run exited 2 with no result, and its message holds every phrase."""
        assert (self.code, self.out) == (2, ""), self.err
        for phrase in phrases:
            assert phrase in self.err
        return True


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    os.environ.setdefault("CRABSAFE_CACHE", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CRABSAFE_STOCKS", raising=False)


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def copy_of(tmp_path):
    """A copy of a bundled stock or an example, which a test may change."""

    def copy(name, to="mine"):
        source = next(p for p in (ROOT / "stocks" / name, ROOT / "examples" / name) if p.exists())
        return Path(shutil.copytree(source, tmp_path / to))

    return copy


@pytest.fixture
def case(cli, monkeypatch, tmp_path):
    """Run a command in a copy of a folder of tests/cases, which stays the working folder."""

    def run(name, command, *settings):
        if not (tmp_path / name).exists():
            shutil.copytree(ROOT / "tests/cases" / name, tmp_path / name)
        monkeypatch.chdir(tmp_path / name)
        return cli(*command.split(), *(x for s in settings for x in ("--set", s)))

    return run


@pytest.fixture(scope="session")
def reference():
    folder = ROOT / os.environ.get("CRABSAFE_REFERENCE_DATA", "")
    if not (folder / "public").is_dir() or not (folder / "expected").is_dir():
        pytest.skip("CRABSAFE_REFERENCE_DATA does not name the agency files, which are not shipped")
    return folder
