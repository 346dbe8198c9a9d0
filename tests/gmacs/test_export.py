"""`export`. The figures of GMACS are those that 2.20.32b printed for the folders written here."""

from pathlib import Path

import pytest
from pytest import approx

import crabsafe
from crabsafe.loading.spec_file import SpecFile
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import limits_at

import gmacs_variants
from helpers import EXAMPLES

JSON = ("--format", "json")
SIMULATED = EXAMPLES / "simulated-gmacs"
OF_2025 = ("smbkc", "nsrkc", "eag", "wag", "bbrkc", "snow", "tanner")
OF_2026 = (
    *("tanner-2026", "tanner-2026-basic", "bbrkc-2026", "bbrkc-dirichlet", "eag-environment"),
    *("aigkc-two-area", "aigkc-two-area-half"),
)
BY_HAND = """
format: 1
name: "Made up\\n9999 crab"
season: 2015/16
tier: 3
method: length-based
natural_mortality: {start: 0.2, prior: {mean: 0.2, sd: 0.05}, changes: [{during: 2008-2009, start: 0.4}]}
ofl: {recruitment_years: 2006-2013, recent_years: 3}
model:
  first_year: 2005
  bins: {first: 75, last: 155, width: 20}
  numbers_unit: thousand crab
  seasons: {names: [a, b, c], mortality_shares: [0.3, 0.2, 0.5], growth: c, recruitment: c, mating: c}
  sexes:
    male:
      weight: {a: 0.0004, b: 3.14}
      maturity: {from_length: 110}
      molting: {l50: 140, slope: -0.08}
      growth: {form: gamma, a: 14, scale: 1.5}
  recruitment: {log_numbers: {start: 9}, deviations: {start: 0.1}, log_sd: -0.5, mean: 75, scale: 1, form: integrated}
  initial: {state: unfished}
  fleets:
    pots:
      selectivity: {l50: {start: 115, min: 60, max: 170, blocks: [2010]}, slope: {start: 0.1, min: 0.01, max: 2}}
      retention: {from_length: 130}
      handling_mortality: 0.2
      log_f: {mean: {start: -1}, deviations: {start: 0}}
  surveys:
    trawl: {selectivity: {l50: {start: 80}, l95: 120}, q: {start: 0.8}}
  data:
    retained: {of: pots, catch: retained, season: b, weight: 2, series: {file: catch.csv, column: landed, unit: thousand lb, cv: 0.1}}
    survey: {of: trawl, extra_cv: 0.1, adjust: [{years: 2007, weight: 0.5}], series: {file: survey.csv, column: t, unit: t, cv: 0.2}}
    sizes: {of: trawl, largest_sample_size: 50, lengths: {file: sizes.csv, sample_size_column: n}}
"""


@pytest.fixture
def by_hand():
    years, folder = range(2005, 2016), Path("by-hand")
    folder.mkdir()
    (folder / "stock.yaml").write_text(BY_HAND)
    tables = {
        "catch": [
            "year,landed",
            *(f"{y},{0 if y == 2011 else 4000 + 90 * (y % 7)}" for y in years[:-1]),
        ],
        "survey": ["year,t", *(f"{y},{25000 + 900 * (y % 5)}" for y in years)],
        "sizes": [
            "year,n,75,95,115,135,155",
            *(f"{y},{y % 9 + 60},30,25,20,{y % 4 + 9},4" for y in years),
        ],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder


def results(stock, **reading):
    model = Model(crabsafe.load(stock, quiet=True, **reading))
    x = model.parameters.start
    found = limits_at(model, x[None])
    return [sum(model.components(x).values()), *found.ofl, *found.bmsy, *found.history[0]]


def round_trip(folder, **reading):
    crabsafe.import_model(folder, "first", quiet=True, **reading)
    crabsafe.export("first", output="out", quiet=True)
    crabsafe.import_model("out", "second", quiet=True)
    assert results("second") == approx(results(folder, **reading), rel=1e-8, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*OF_2025, *OF_2026])
def test_every_reference_model_comes_back_the_same(reference, name):
    folder = reference / "public" / ("gmacs" if name in OF_2025 else "gmacs-2026") / name
    round_trip(folder, at="gmacs.par", weight_unit="t" if name == "smbkc" else None)


@pytest.mark.slow
@pytest.mark.parametrize("name", gmacs_variants.VARIANTS)
def test_every_made_up_model_comes_back_the_same(name):
    folder = gmacs_variants.write(Path("made-up"), name)
    Path("at.pin").write_text(gmacs_variants.scattered(SpecFile.open(folder / "gmacs.dat")))
    round_trip(folder, at="at.pin")


@pytest.mark.parametrize("version", [14, 16, 20, 29, 34, "37c", 45])
def test_each_layout_is_read_back_as_its_own_version(cli, version):
    flags = ("--at", "gmacs.par", "--gmacs-version", f"2.20.{version}", *JSON)
    expected = cli("export", SIMULATED, "-o", "out", *flags).json["gmacs"]
    found = cli("ofl", "out", "--at", "gmacs.pin", *JSON).json
    assert any(f"version 2.20.{version}, for which crabsafe wrote" in x for x in found["notes"])
    assert found["ofl"] == approx(expected["ofl"])


@pytest.mark.parametrize(("version", "controls"), [("32", 18), ("32a", 18), ("32b", 19)])
def test_the_19th_control_came_with_2_20_32b(cli, version, controls):
    assert cli("export", SIMULATED, "-o", "out", "--gmacs-version", f"2.20.{version}").code == 0
    ctl = next(Path("out").glob("*.ctl")).read_text()
    lines = ctl.partition("# General controls\n")[2].partition("\n\n")[0].splitlines()
    assert sum(len(line.partition("#")[0].split()) for line in lines) == controls


# Each of these versions of GMACS stops on that option, or prints another objective.
@pytest.mark.parametrize(
    ("name", "version", "first"),
    [
        ("likelihood 6, estimated", 14, 16),
        ("selectivity 4", 16, 19),
        ("selectivity 12", 16, 19),
        ("selectivity 13", 16, 19),
        ("selectivity 14", 22, 25),
        ("growth (3, 5)", 20, 22),
        ("growth data 4", 20, 22),
        ("change block", 22, 30),
        ("change link 1", 20, 32),
        ("q link 3", 22, 32),
        ("two sexes, one index", 22, 32),
    ],
)
def test_what_an_older_version_can_t_run_is_refused(cli, name, version, first):
    folder = gmacs_variants.write(Path("made-up"), name)
    assert cli("import", folder, "-o", "stock").code == 0
    found = cli("export", "stock", "-o", "out", "--gmacs-version", f"2.20.{version}")
    assert found.refused(f"2.20.{version} can't express", f"2.20.{first} or later")


@pytest.mark.parametrize(("version", "has_flag"), [("22", False), ("32b", True)])
def test_the_way_to_confirm_is_one_that_the_version_has(cli, version, has_flag):
    found = cli("export", SIMULATED, "-o", "out", "--gmacs-version", f"2.20.{version}").out
    assert ("-stopAfterFnCall" in found) == has_flag
    assert ("most function calls" in " ".join(found.split())) != has_flag


def test_a_version_that_crashes_on_yearly_selectivity_is_named(cli, by_hand):
    change = "{during: 2008-2012, yearly: true, effect: log-factor, start: 0, penalty: {sd: 0.1}}"
    command = (
        "export",
        by_hand,
        "--set",
        f"model.surveys.trawl.selectivity.l50.changes=[{change}]",
    )
    crashing, later = cli(*command, "-o", "a", "--gmacs-version", "32b"), cli(*command, "-o", "b")
    assert crashing.code == later.code == 0
    assert "2.20.32b crashes" in crashing.err and "crashes" not in later.err


def test_a_spec_that_was_written_by_hand(cli, by_hand):
    run = cli("export", by_hand, "-o", "out", "--gmacs-version", "2.20.32b", *JSON)
    ours, theirs = run.json["crabsafe"], run.json["gmacs"]
    assert theirs["objective"] == approx(2171.2945, abs=0.01)
    assert theirs["ofl"]["lb"] / 1000 == approx(14351.875, rel=1e-4)
    change = theirs["ofl"]["t"] / ours["ofl"]["t"] - 1
    assert f"{change:+.2%}" in run.err and "ofl_swaps_capture_and_death_rates" in run.err
    assert "9999 crab" not in Path("out/gmacs.dat").read_text().replace("# Made up 9999 crab", "")


@pytest.mark.slow
def test_the_pin_has_the_values_of_a_saved_fit(cli):
    fitted = cli("fit", SIMULATED, "--save", "saved.json", *JSON).json["fit"]["objective"]
    assert cli("export", SIMULATED, "--fit", "saved.json", "-o", "out").code == 0
    found = cli("ofl", "out", "--at", "gmacs.pin", *JSON).json
    assert found["fit"]["objective"] == approx(fitted, abs=1e-6)


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("model.sexes.male.growth.a={start: 14}", "sexes.male.growth"),
        ("model.data.survey.add=1", "survey.add"),
        ("model.recruitment.deviations.smoothness=1", "deviations.smoothness"),
        ("ofl.control_rule=flat", "control_rule"),
        ("ofl.recruitment_years=2006, 2009-2012", "years with gaps"),
        ("model.fleets.pots.log_f.mean=-1", "log_f.mean"),
        ("model.data.retained.catch=dead", "'dead'"),
        ("natural_mortality.changes.0.effect=add", "the effect 'add'"),
    ],
)
def test_what_gmacs_can_t_express_is_refused_by_name(cli, by_hand, setting, named):
    assert cli("export", by_hand, "-o", "out", "--set", setting).refused("can't express", named)
    assert not Path("out").exists()


def test_other_methods_and_years_of_pulses_are_refused(cli):
    assert cli("export", "aigkc", "-o", "out").refused("needs a length-based")
    assert cli("export", EXAMPLES / "simulated-male", "-o", "out").refused("a year of pulses")


def test_confidential_rows_need_a_flag_and_mark_the_folder(cli, by_hand):
    command = ("export", by_hand, "-o", "out", "--set", "confidential=2013")
    assert cli(*command).refused("--include-confidential")
    assert not Path("out").exists()
    assert cli(*command, "--include-confidential").code == 0
    assert all("not for publication" in x.read_text().lower() for x in Path("out").iterdir())
    assert crabsafe.load("out", quiet=True).spec.confidential == (2013,)
