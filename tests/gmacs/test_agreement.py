"""crabsafe against GMACS 2.20.32b: the seven assessments, and made-up models of its other options."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

from crabsafe.loading.spec_file import SpecFile
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import Outlook

import gmacs_variants
from helpers import LB, ROOT

pytestmark = pytest.mark.slow

JSON = ("--format", "json")
TONNES = {
    "smbkc": 1,
    "nsrkc": 1000 * LB,
    "eag": 1,
    "wag": 1,
    "bbrkc": 1,
    "snow": 1000,
    "tanner": 1000,
}
MADE_UP = json.loads((ROOT / "tests/gmacs_variants.json").read_text())


def model(reference, name):
    folder = reference / "public/gmacs" / name
    return [folder, *(("--weight-unit", "t") if name == "smbkc" else ())], json.loads(
        (folder / "expected.json").read_text()
    )


def holds(found, expected, unit):
    assert found["fit"]["objective"] == approx(expected["objective"], abs=0.01)
    assert {str(row["year"]): row["estimate"]["t"] / unit for row in found["biomass"]} == approx(
        expected["mmb"], rel=1e-4, abs=1e-7
    )
    ours = (found["status"]["bmsy"]["t"] / unit, found["status"]["ratio"], found["ofl"]["t"] / unit)
    assert ours == approx(
        (expected["bmsy"], expected["mmb_over_bmsy"], expected["ofl"]["total"]), rel=1e-4
    )
    for name, fleet in found["fleets"].items():
        theirs = (
            expected["f_msy"][name],
            expected["f_ofl"][name],
            expected["ofl"]["by_fleet"][name],
        )
        assert (fleet["f_msy"], fleet["f_ofl"], found["ofl_by_fleet"][name]["t"] / unit) == approx(
            theirs, rel=1e-4, abs=1e-7
        )


@pytest.mark.parametrize("name", TONNES)
def test_at_gmacs_s_parameters_and_after_import(cli, reference, name):
    stock, expected = model(reference, name)
    run = cli("ofl", *stock, "--at", "gmacs.par", *JSON)
    holds(run.json, expected, TONNES[name])
    assert "Nothing was fitted" in run.err
    assert cli("verify", *stock, *JSON).json["passed"]  # each component, within 0.01
    assert cli("import", *stock, "-o", "new", "--at", "gmacs.par").code == 0
    assert {path.suffix for path in Path("new").iterdir()} == {".csv", ".md", ".yaml"}
    for at in ("start", stock[0] / "gmacs.par"):
        imported = cli("ofl", "new", "--at", at, *JSON).json
        assert imported["fit"]["components"] == approx(run.json["fit"]["components"])
        holds(imported, expected, TONNES[name])


OF_2026 = {
    **dict.fromkeys(("tanner-2026", "tanner-2026-basic"), 1000),
    **dict.fromkeys(("bbrkc-2026", "bbrkc-dirichlet", "eag-environment", "aigkc-two-area-half"), 1),
}


@pytest.mark.parametrize("name", OF_2026)
def test_the_models_of_2026(cli, reference, name):
    folder = reference / "public/gmacs-2026" / name
    expected = json.loads((folder / "expected.json").read_text())
    assert cli("verify", folder, *JSON).json["passed"]
    assert cli("import", folder, "-o", "new", "--at", "gmacs.par").code == 0
    run = cli("ofl", "new", "--at", "start", *JSON)
    holds(run.json, expected, OF_2026[name])
    assert "has not been compared" not in run.err


def test_two_areas_are_those_of_gmacs_with_equal_weights(cli, reference):
    folders = [reference / "public/gmacs-2026" / f"aigkc-two-area{x}" for x in ("", "-half")]
    whole, half = (json.loads((folder / "expected.json").read_text()) for folder in folders)
    named = ("--set", "model.areas=[east, west]")
    found = cli("fit", folders[0], "--at", "gmacs.par", *named, "--save-tables", "t", *JSON).json
    assert found["fit"]["objective"] == approx(whole["objective"], abs=0.01)
    assert found["ofl"]["t"] == approx(half["ofl"]["total"], rel=1e-4)
    assert found["status"]["bmsy"]["t"] == approx(2 * half["bmsy"], rel=1e-4)
    names = " ".join(row["name"] for row in found["fit"]["parameters"])
    assert "west_offset" in names and "female" not in names
    assert not any("female" in path.read_text() for path in Path("t").iterdir())
    assert cli("verify", folders[0]).code == 0


@pytest.mark.parametrize("name", TONNES)
def test_the_agencies_own_layouts(cli, reference, name):
    (folder, *unit), expected = model(reference, name)
    shutil.copytree(
        folder, "own", ignore=shutil.ignore_patterns("*.out"), copy_function=shutil.copyfile
    )
    Path("own").chmod(0o755)
    for path in (folder / "upstream").iterdir():
        shutil.copyfile(path, Path("own") / path.name)
    found = cli("ofl", "own", *unit, "--at", "gmacs.par", *JSON).json["fit"]["objective"]
    # Norton Sound's own .dat gives three periods one catchability.
    assert found == approx(4226.86 if name == "nsrkc" else expected["objective"], abs=0.01)


@pytest.mark.parametrize("name", list(TONNES)[:-1])  # the Tanner model's pin replaces them
def test_fixed_values_are_those_that_gmacs_takes(reference, name):
    spec = SpecFile.open(
        reference / "public/gmacs" / name / "gmacs.dat",
        weight_unit="t" if name == "smbkc" else None,
    )
    ours, theirs = (
        Model(each.load()).parameters.constants for each in (spec, spec.with_pin(Path("gmacs.par")))
    )
    assert ours == approx(theirs, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("name", ["smbkc", "nsrkc", "eag", "wag", "bbrkc"])
def test_a_fit_reaches_gmacs_s_optimum_and_standard_errors(cli, reference, name):
    stock, expected = model(reference, name)
    found = cli("fit", *stock, *JSON).json
    assert found["fit"]["objective"] < expected["objective"] + 0.01
    assert not any("local optimum" in warning for warning in found["warnings"])
    errors = {row["name"]: row["se"] for row in found["fit"]["estimates"]}
    for key in ("bmsy", "ofl"):
        assert errors[key]["t"] / TONNES[name] == approx(expected["standard_errors"][key], rel=0.02)
    lines = (stock[0] / "Gmacsall.out").read_text().splitlines()
    first = 1 + next(i for i, line in enumerate(lines) if line.startswith("Year SSB"))
    for row, line in zip(found["fit"]["population"], lines[first:], strict=False):
        if float(line.split()[3]):  # the golden king crab runs did not ask for these
            assert row["mmb_se"]["t"] / row["mmb"]["t"] == approx(float(line.split()[3]), rel=0.02)


@pytest.mark.parametrize("name", ["snow", "tanner"])
def test_standard_errors_at_gmacs_s_own_optimum(cli, reference, name):
    (folder,), expected = model(reference, name)
    shutil.copytree(folder, name, ignore=shutil.ignore_patterns("gmacs.pin"))
    Path(name).chmod(0o755)
    shutil.copy(folder / "gmacs.par", Path(name, "gmacs.pin"))
    fit = cli("fit", name, *JSON).json["fit"]
    errors = {row["name"]: row["se"] for row in fit["estimates"] + fit["parameters"]}
    for key in ("bmsy", "ofl"):
        assert errors[key]["t"] / TONNES[name] == approx(expected["standard_errors"][key], rel=0.02)
    if name == "tanner":  # a knife edge in one bin, whose log width GMACS gives an error of 574
        for each in ("TCF.retention.l50.changes.1", "TCF.retention.sd.changes.1"):
            assert errors[each] is None and each in fit["poorly_identified"]


def test_a_fit_that_is_worse_than_gmacs_s_says_so(cli, reference):
    (folder,), expected = model(reference, "snow")
    found = cli("fit", folder, *JSON).json
    gain = found["fit"]["objective"] - expected["objective"]
    said = [note for note in found["notes"] if "local optimum" in note]
    assert len(said) == (gain > 0.01)
    assert all(f"{gain:.2f} lower" in note and "OFL is 44,294 t" in note for note in said)


def test_the_swapped_rates_lower_bristol_bay_s_ofl(cli, reference):
    stock = [*model(reference, "bbrkc")[0], "--at", "gmacs.par", *JSON]
    assert "1.0% higher" in cli("ofl", *stock).err
    mended = cli("ofl", *stock, "--set", "model.faults.ofl_swaps_capture_and_death_rates=false")
    assert mended.json["ofl_by_fleet"]["Pot_Fishery"]["t"] == approx(5839.4, abs=0.06)
    assert "faults of GMACS" not in mended.err


def test_mended_snow_crab_s_catch_is_what_its_population_loses(reference):
    spec = SpecFile.open(reference / "public/gmacs/snow/gmacs.dat").with_pin(Path("gmacs.par"))
    model = Model(spec.load(None, {"model.faults.ofl_swaps_capture_and_death_rates": False}))
    outlook = Outlook(model, model.parameters.start[None])
    fished = outlook.limit(outlook.numbers)[1]
    (season,) = fished.rates.gears["Pot_Fishery"].f
    crab = fished.at(season)
    lost = fished.biomass(crab * (1 - fished.rates.survival(season, season + 1))).item()
    natural = fished.biomass(crab * fished.rates.natural(season, season + 1)).item()
    assert lost - natural < outlook.outcome().ofl[0] < lost
    assert (lost - natural) / 44293.5 == approx(1.29, abs=0.02)  # over GMACS's OFL


def test_st_matthew_s_label_is_refused(cli, reference):
    run = cli("ofl", reference / "public/gmacs/smbkc", "--at", "gmacs.par")
    assert run.refused("impossible crab", "As labelled", "really t", "--weight-unit t")


@pytest.mark.parametrize("name", gmacs_variants.VARIANTS)
def test_other_options_away_from_the_optimum(cli, name):
    folder, expected = gmacs_variants.write(Path("made-up"), name), MADE_UP[name]
    Path("at.pin").write_text(gmacs_variants.scattered(SpecFile.open(folder / "gmacs.dat")))
    found = cli("ofl", folder, "--at", "at.pin", *JSON).json
    assert found["fit"]["objective"] == approx(expected["objective"], abs=0.01)
    ours = {
        "last_mmb": found["biomass"][-1]["estimate"],
        "bmsy": found["status"]["bmsy"],
        "ofl": found["ofl"],
    }
    for key in expected.keys() - {"objective"}:
        assert ours[key]["t"] == approx(expected[key], rel=1e-4)
