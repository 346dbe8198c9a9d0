"""GMACS's files as records: nothing is lost in reading, and translation changes nothing."""

import re
from dataclasses import FrozenInstanceError

import pytest

from crabsafe.gmacs import folder as folders
from crabsafe.gmacs.ctl import read_ctl
from crabsafe.gmacs.dat import read_dat
from crabsafe.gmacs.prj import read_prj
from crabsafe.gmacs.starter import read_starter
from crabsafe.gmacs.tokens import Tokens
from crabsafe.units import TONNE


def records(path):
    def tokens(name):
        return Tokens(path / name, (path / name).read_text(errors="replace"))

    starter = read_starter(tokens("gmacs.dat"))
    dat = read_dat(tokens(starter.files[0]))
    ctl = read_ctl(tokens(starter.files[1]), dat, dat.last)
    return starter, dat, ctl, read_prj(tokens(starter.files[2]), dat)


def values_in(text):
    return re.sub(r"#.*", "", text).split()


@pytest.mark.parametrize("name", ["bbrkc", "nsrkc", "snow", "tanner"])
def test_each_file_is_written_back_whole(reference, name, tmp_path):
    source = reference / "public/gmacs" / name
    for record in records(source):
        path, text = record.transcript.path, record.transcript.text()
        assert values_in(text) == values_in(path.read_text(errors="replace"))
        (tmp_path / path.name).write_text(text)
    one, other = (folders.read_folder(x / "gmacs.dat", TONNE) for x in (source, tmp_path))
    assert (one.settings["model"], one.tables) == (other.settings["model"], other.tables)


def test_translation_leaves_the_records_as_they_were(copy_of, monkeypatch):
    path = copy_of("simulated-gmacs")
    _, dat, ctl, _ = records(path)
    before = repr((dat, ctl))
    monkeypatch.setattr(folders, "read_dat", lambda *_: dat)
    monkeypatch.setattr(folders, "read_ctl", lambda *_: ctl)
    first, second = (folders.read_folder(path / "gmacs.dat").settings for _ in range(2))
    assert repr((dat, ctl)) == before and first == second
    with pytest.raises(FrozenInstanceError):
        ctl.q[0].start = 1
