"""Every command, in every format: no confidential catch or vessel is in anything that it leaves."""

import io
import re
import shutil
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest

import crabsafe
from crabsafe.commands import COMMANDS
from crabsafe.output.formats import Format

from every_command import LINES, NAMES, REFUSED, SECRETS_T, stocks
from helpers import LB, snapshot

pytestmark = pytest.mark.slow
SECRETS = np.outer(SECRETS_T, [1, 1000, 1 / LB, 1e-3 / LB, 1e-6 / LB]).ravel()
DIGEST = re.compile(r"(?<![\w.])[0-9a-f]{12,64}\b|\bx[0-9a-f]{4}\b")
NUMBER = re.compile(r"(?<![\w.])\d+(?:,\d{3})*(?:\.\d+)?(?![\w.]\w)")
# Folders of data, which hold the catches by right. What they must keep is the mark.
DATA = {"new", "empty", "late", "sampled", "unmarked"}
OF_MODELS = ("model", "sampled", "sent")  # whose every estimate rests on all seasons


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """They differ only in confidential values, and those have the same sums."""
    return [stocks(tmp_path_factory.mktemp("stocks"), moved) for moved in (0, 0.01)]


def ways(name, line):
    """The line in each format that its command has, and with its figures."""
    keywords = {keyword.name for keyword in COMMANDS[name].keywords}
    if "format" not in keywords:
        return [line]
    found = [f"{line} --format {form}" for form in Format if form != Format.xlsx]
    if name not in ("import", "export", "advance"):  # whose output is a folder
        found.append(f"{line} -o out.xlsx --strict" + " --plot figures" * ("plot" in keywords))
    return found


def members(name, content):
    if not content.startswith(b"PK"):
        return {name: content}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {f"{name}/{each}": archive.read(each) for each in archive.namelist()}


def left_by(cli, monkeypatch, source, folder, line):
    """All that it prints and writes, by name."""
    shutil.rmtree(folder, ignore_errors=True)
    monkeypatch.chdir(shutil.copytree(source, folder))
    monkeypatch.setenv("CRABSAFE_STOCKS", str(folder))
    before, run = snapshot(), cli(*line.split())
    assert (run.code == 2) == line.startswith(tuple(REFUSED)), run.err
    printed = run.out.replace(",", " ") if line.endswith("csv") else run.out
    left = {"stdout": printed.encode(), "stderr": run.err.encode()}
    for name, content in snapshot().items():
        if content != before.get(name):
            left |= members(name, content.replace(b",", b" ") if ".csv" in name else content)
    return left


def text_in(content):
    if content.startswith(b"\x89PNG"):
        return ""
    return DIGEST.sub("", re.sub(r"base64,[^\"]*", "", content.decode(errors="replace")))


def leaks(text):
    """Numbers that are a secret as far as they are written, and differences that are one."""
    written = {found.replace(",", "") for found in NUMBER.findall(text)}
    telling = [x for x in written if len(x.replace(".", "").strip("0")) >= 5]
    found = [
        x
        for x in telling
        if np.isclose(float(x), SECRETS, 1e-9, 0.5 * 10.0 ** -len(x.partition(".")[2])).any()
    ]
    values = np.unique([float(x) for x in telling])
    for secret in SECRETS if len(values) else ():
        nearest = values[np.searchsorted(values, values + secret * (1 - 1e-11)) % len(values)]
        found += [
            f"{x} + {secret}" for x in values[np.abs(nearest - values - secret) < 1e-11 * secret]
        ]
    return found + [name for name in NAMES if re.search(rf"(?i){name}\b", text)]


def alike(content):
    text = DIGEST.sub("", content.decode("latin-1"))
    return re.sub(r"\d+\.\d{9,}", lambda number: f"{float(number[0]):.8g}", text)


@pytest.mark.parametrize("name", COMMANDS)
def test_nothing_that_a_command_leaves_gives_a_secret(cli, monkeypatch, tmp_path, twins, name):
    monkeypatch.setenv("CRABSAFE_CACHE", str(tmp_path / "cache"))
    for line in (way for each in LINES[name] for way in ways(name, each)):
        left = left_by(cli, monkeypatch, twins[0], tmp_path / "work", line)
        shown = {file: x for file, x in left.items() if file.split("/")[0] not in DATA}
        assert leaks("\n".join(map(text_in, shown.values()))) == [], line
        for folder in {file.split("/")[0] for file in left.keys() - shown.keys()}:
            if "unmarked --no-fit" not in line:
                assert crabsafe.load(folder).spec.confidential, f"{line}: {folder} is not marked"
        if not any(f" {stock}" in line for stock in OF_MODELS):
            twin = left_by(cli, monkeypatch, twins[1], tmp_path / "work", line)
            differing = [file for file in shown if alike(shown[file]) != alike(twin[file])]
            assert differing == [], line
    cached = b"".join(snapshot(tmp_path / "cache").values())
    assert not any(struct.pack(f"{order}d", x) in cached for x in SECRETS for order in "<>")
    assert not any(vessel.encode() in cached for vessel in NAMES)


def test_the_search_finds_what_is_not_withheld(cli, monkeypatch, tmp_path, twins):
    def found(line):
        return leaks(
            text_in(left_by(cli, monkeypatch, twins[0], tmp_path / "work", line)["stdout"])
        )

    assert found("ofl model --at start --set confidential=null --format json")
    assert leaks(f"In all {SECRETS_T[3] + 1.23456} t, of which fixed gear took 1.23456 t.")
    assert leaks(Path("landed/records/estimates.csv").read_text())
    assert leaks("463.72 thousand lb") and not leaks("463.82 thousand lb")
