"""Options that no run of GMACS confirms, against cases worked by hand; and those that are refused."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.population.equilibrium import equilibrium
from crabsafe.models.population.growth import within_reach
from crabsafe.models.population.molt import arrivals

from helpers import edit, model_of

AT = ("--at", "gmacs.par", "--format", "json")
GROWTH = np.array([[0.2, 0.3, 0.5], [0.0, 0.4, 0.6], [0.0, 0.0, 1.0]])


@pytest.fixture
def tanner(reference):
    folder = Path("tanner")
    shutil.copytree(
        reference / "public/gmacs-2026/tanner-2026", folder, copy_function=shutil.copyfile
    )
    folder.chmod(0o755)
    (folder / "Gmacsall.out").unlink()
    return folder


def change(folder, suffix, old, new):
    path = max(folder.glob(f"*{suffix}"), key=lambda each: each.stat().st_size)
    text = " ".join(
        " ".join(x.partition("#")[0].split()) + "\n" for x in path.read_text("latin-1").splitlines()
    )
    assert old in text
    path.write_text(text.replace(old, new, 1))


def test_molts_beyond_reach_are_dropped_or_heaped():
    assert within_reach(GROWTH, 1, "dropped")[0] == approx([0.4, 0.6, 0])
    assert within_reach(GROWTH, 1, "last-bin")[0] == approx([0.2, 0.8, 0])
    assert within_reach(GROWTH, 1, "last-bin")[1:] == approx(GROWTH[1:])


def test_maturing_by_the_length_before_or_after_the_molt():
    crab, maturing = np.array([[[0.0, 0, 0], [100, 0, 0]]]), np.array([0.1, 0.5, 1.0])
    assert arrivals(crab, GROWTH, maturing, True)[0, 0] == approx([2, 3, 5])
    assert arrivals(crab, GROWTH, maturing, False)[0, 0] == approx([2, 15, 50])


@pytest.mark.slow
def test_the_equilibrium_of_maturing_first_is_where_the_years_lead(tanner):
    model = model_of(tanner.resolve(), **{"model.maturing_by": "length-before-molt"})
    rates = Outlook(model, model.parameters.start[None]).season.fished(0.5)
    assert equilibrium(rates).mmb == approx(equilibrium(rates, 300).mmb, rel=1e-8)


def test_mean_curves_differ_from_mean_death_rates_by_their_covariance(tanner):
    years = {"ofl.selectivity_years": "2009, 2013"}
    model = model_of(tanner.resolve(), **years, **{"model.conventions.mean_gear": "curves"})
    outlook = Outlook(model, model.parameters.start[None])
    past = outlook.past.rates.gears["TCF"]
    s, r = (
        x[..., [2009 - 1948, 2013 - 1948], 0, 0, :].mean(axis=-2)
        for x in (past.selectivity, past.kept)
    )
    assert outlook.season.gears["TCF"].lethal[..., 0, 0, 0, :] == approx(s * (r + (1 - r) * 0.321))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "old", "new", "said"),
    [
        (".dat", "1 1 0 0 1 0", "1 3 0 0 1 0", "Season type 3"),
    ],
)
def test_what_was_never_run_says_so(cli, tanner, suffix, old, new, said):
    change(tanner, suffix, old, new)
    assert f"{said} follows GMACS's source" in " ".join(cli("ofl", tanner, *AT).err.split())


@pytest.mark.slow
def test_the_later_constant_of_likelihood_7(cli, tanner):
    run = cli("ofl", tanner, *AT, "--gmacs-version", "2.20.45")
    before = json.loads((tanner / "expected.json").read_text())["objective"]
    assert before - run.json["fit"]["objective"] == approx(56, abs=0.5)
    assert "The constant of likelihood 7" in run.err


@pytest.mark.parametrize(
    ("suffix", "old", "new", "named"),
    [
        (".ctl", "\n 9 5 0", "\n 11 5 0", "growth 11"),
        (".ctl", "0.50\n 5", "0.50\n 6", "starting state 6"),
        (".dat", "BINOMIAL", "NORMAL", "other than the binomial"),
        (".dat", "\n 2006 1 5 1", "\n 2006 1 6 1", "several fleets"),
    ],
)
def test_what_we_lack_is_refused_by_name(cli, tanner, suffix, old, new, named):
    change(tanner, suffix, old, new)
    assert cli("check", tanner).refused("does not implement", named)


def test_each_year_s_own_growth_is_named_as_unused(cli, reference):
    folder = reference / "public/gmacs-2026/eag-environment"
    shutil.copytree(folder, "eag", copy_function=shutil.copyfile)
    for path in (folder / "upstream").iterdir():
        shutil.copyfile(path, Path("eag", path.name))
    run = cli("check", "eag")
    assert run.code == 0 and "does not implement a negative year" in " ".join(run.err.split())


@pytest.mark.slow
def test_maturity_data_are_fitted_simulated_and_checked(cli, tanner):
    assert cli("import", tanner, "-o", "stock", "--at", "gmacs.par").code == 0
    assert cli("simulate", "stock", "-o", "made", "--noise-free").code == 0
    found = cli("ofl", "made", "--at", "start", "--format", "json").json
    assert found["fit"]["components"]["maturity_data"] == approx(0, abs=1e-3)
    edit(Path("stock/maturity.csv"), "0.06140189", "6.140189")
    assert cli("check", "stock").refused("maturity.csv, line 2", "from 0 to 1")
