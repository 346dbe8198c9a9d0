"""Raw samples that can't be of crab, or that hold some twice."""

import re
from pathlib import Path

import pytest
from pytest import approx

from helpers import edit, write
from next_season import JSON, named

SPECIMENS = "survey.area_swept.specimens"


@pytest.fixture
def survey(case):
    def run(*settings):
        return case("twelve-hauls", "ofl . --format json", *settings)

    sound = run().json
    assert sound["ofl"]["t"] == approx(153.1, abs=0.05)
    assert {x["name"] for x in sound["named_warnings"]} <= {"no-cv"}
    return run


def crab():
    header, *rows = Path("crab.csv").read_text().splitlines(keepends=True)
    return header, rows


def test_specimen_files_that_overlap(survey):
    header, rows = crab()
    both = f"{SPECIMENS}.files=[crab.csv, new.csv]"
    write(".", new_csv=header + "".join(rows[9:]) + "12,male,101,1\n")
    assert survey(both).refused("same crab in 3 of the hauls of 2024")
    write(".", new_csv=header + "".join(rows[9:]).replace(",male", ",female"))
    assert survey(both).json["ofl"]["t"] == approx(153.1, abs=0.05)
    write(".", new_csv=header + "12,male,101,1\n")
    assert named(survey(both).json, "counted-twice")
    write(".", crab_csv=header + "".join(rows + rows[9:]))
    assert named(survey().json, "counted-twice")[0]["years"] == [2024]


@pytest.mark.parametrize("column", ["common_name", "Species Name", "Scientific Name", "spcode"])
def test_two_species(survey, column):
    header, rows = crab()
    table = [f"{column},{header}", *(f"red,{row}" for row in rows), "blue,10,male,139,2\n"]
    write(".", crab_csv="".join(table))
    assert survey().refused("several species (blue, red)")
    assert survey(f"{SPECIMENS}.where={{{column}: red}}").json["ofl"]["t"] == approx(
        153.1, abs=0.05
    )


@pytest.mark.parametrize(
    ("file", "pattern", "factor"),
    [
        ("crab.csv", r"(?m)^(1[012],male,)(\d+)", 0.1),
        ("hauls.csv", r"(2024,\d+,bank,)([\d.]+)", 1 / 1.852),
        ("hauls.csv", r"(2024,\d+,bank,[\d.]+,)(\d+)", 3.28),
    ],
    ids=["cm", "nautical miles", "feet"],
)
def test_one_year_in_another_unit(survey, file, pattern, factor):
    text = re.sub(pattern, lambda m: f"{m[1]}{float(m[2]) * factor:.2f}", Path(file).read_text())
    Path(file).write_text(text)
    assert [(x["place"], x["years"]) for x in named(survey().json, "unit")] == [(file, [2024])]


def test_a_weight_in_kg(survey, case, cli):
    found = named(survey("survey.area_swept.weight.a=4e-7").json, "impossible-crab")
    assert "120 mm weighs 1.35 g" in found[0]["text"]
    command = "observer observer.yaml --format json"
    light = case(
        "observer-length-999",
        command,
        "observer.lengths.where={length: {max: 250}}",
        "observer.categories.sublegal.a=4e-7",
    )
    assert named(light.json, "impossible-crab")
    model = cli("check", "examples/simulated-male", "--set", "model.sexes.male.weight.a=4e-7")
    assert "[impossible-crab]" in model.err


def test_one_year_of_a_model_s_weights(cli):
    assert cli("import", "examples/simulated-gmacs", "-o", "stock").code == 0
    rows = "".join(
        f"{year}," + ",".join([x] * 8) + "\n" for year, x in ((2005, "1.1"), (2010, "1100"))
    )
    write("stock", weights_csv="year,1,2,3,4,5,6,7,8\n" + rows)
    weight = "model.sexes.male.weight={by_year: {file: weights.csv}, unit: kg, a: null, b: null}"
    found = named(cli("check", "stock", "--set", weight, *JSON).json, "impossible-crab")
    assert [(x["line"], x["years"]) for x in found] == [(3, [2010])]


def test_an_observer_s_code_for_no_length(case):
    command = "observer observer.yaml --format json"
    assert case("observer-length-999", command).refused("line 5", "'999' is not a crab's length")
    edit("lengths.csv", "2024,sublegal,999,2\n", "")
    assert case("observer-length-999", command).json["years"][0]["bycatch"]["t"] == approx(
        149.3, abs=0.05
    )
