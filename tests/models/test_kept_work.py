"""What is kept between commands saves the work, and never changes a byte."""

import os
import subprocess
import sys

import pytest

import crabsafe
from crabsafe.models.estimation.fingerprint import fingerprint, shape
from crabsafe.models.model import Model

from helpers import EXAMPLES, ROOT, edit

pytestmark = pytest.mark.slow

JSON = ("--format", "json")


def in_a_new_process(cache, *arguments):
    """Its output, and the names of the libraries that it imported."""
    command = [sys.executable, "-X", "importtime", "-m", "crabsafe", *map(str, arguments)]
    settings = os.environ | {"CRABSAFE_CACHE": str(cache), "PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, env=settings, capture_output=True, text=True, check=True)
    return done.stdout, {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


@pytest.fixture
def stock():
    crabsafe.import_model(EXAMPLES / "simulated-gmacs", "mine")
    return "mine"


def with_a_value_changed(path, row, new):
    lines = path.read_text().splitlines()
    year, _, *rest = lines[row].split(",")
    edit(path, lines[row], ",".join([year, new, *rest]))


def test_another_buffer_needs_no_fit(stock, tmp_path):
    command = ("ofl", stock, "--set", "abc.buffer=0.3", *JSON)
    in_a_new_process(tmp_path / "used", "ofl", stock)
    again, imported = in_a_new_process(tmp_path / "used", *command)
    first, at_first = in_a_new_process(tmp_path / "fresh", *command)
    assert again == first and "jax" in at_first and "jax" not in imported


def test_an_edited_value_is_fitted_with_the_model_that_is_compiled(stock, tmp_path):
    before = in_a_new_process(tmp_path / "used", "ofl", stock, *JSON)[0]
    model = Model(crabsafe.load(stock))
    with_a_value_changed(tmp_path / stock / "Survey_index.csv", -1, "6000")
    with_a_value_changed(tmp_path / stock / "Survey_lengths.csv", -1, "77")
    edited = Model(crabsafe.load(stock))
    assert shape(edited) == shape(model) and fingerprint(edited) != fingerprint(model)
    again = in_a_new_process(tmp_path / "used", "ofl", stock, *JSON)[0]
    assert before != again == in_a_new_process(tmp_path / "fresh", "ofl", stock, *JSON)[0]
    with_a_value_changed(tmp_path / stock / "Survey_index.csv", -1, "0")  # which is then not fitted
    assert shape(Model(crabsafe.load(stock))) != shape(model)


def test_a_known_catch_is_part_of_the_shape(copy_of):
    folder = copy_of("simulated-catch-survey")
    before = shape(Model(crabsafe.load(folder)))
    with_a_value_changed(folder / "known_catch.csv", -1, "12345")
    assert shape(Model(crabsafe.load(folder))) != before


def test_a_posterior_is_kept_but_never_taken_by_another_command(stock, tmp_path):
    command = ("mcmc", stock, "--chains", 2, "--draws", 50, "--warmup", 20, *JSON)
    limits = in_a_new_process(tmp_path / "used", "ofl", stock, *JSON)[0]
    first = in_a_new_process(tmp_path / "used", *command)[0]
    again, imported = in_a_new_process(tmp_path / "used", *command)
    assert again == first and "numpyro" not in imported
    assert in_a_new_process(tmp_path / "used", "ofl", stock, *JSON)[0] == limits


def test_figures_are_the_same_from_any_cores_and_are_drawn_only_if_their_data_change(
    stock, tmp_path
):
    def chapter(cache, *options):
        imported = in_a_new_process(tmp_path / cache, "report", stock, "-o", "ch.html", *options)[1]
        return (tmp_path / "ch.html").read_bytes(), imported

    first, imported = chapter("used", "--jobs", 2)
    assert "joblib" in imported
    (tmp_path / stock / "text.md").write_text("## Stock\n\nA new sentence.\n")
    edited, imported = chapter("used")
    assert edited != first and not {"matplotlib", "joblib", "jax"} & imported
    assert edited == chapter("fresh", "--jobs", 1)[0]
    # These change a figure's numbers, its words and its years, with the same fit.
    settings = ("abc.buffer=0.4", "report.labels.Pot=Traps", "report.years.fig-fishing=2010-2020")
    options = [x for each in settings for x in ("--set", each)]
    assert chapter("used", *options)[0] == chapter("another", *options)[0] != edited
