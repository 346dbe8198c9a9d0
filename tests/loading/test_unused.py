"""What is read is used, or is named as unused."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from helpers import ROOT, edit, rows, write
from next_season import (
    AT_PAR,
    AT_START,
    JSON,
    SIMULATED,
    append,
    drop_lines,
    gmacs_folder,
    named,
    repeat_last_row,
    tier_4,
)

LAST_SURVEY = "1 2025 1 3 1 0 5608"
FAULT_OF_ZEROS = "model.faults.zero_catch_is_fished=false"


def warnings_of(cli, folder, name, *more):
    return named(cli("check", folder, "--scenario", "base", *more, *JSON).json, name)


def at_line(warning):
    return Path(warning["file"]).name, warning["line"]


@pytest.mark.parametrize(
    ("row", "name", "phrase"),
    [
        ("1 2052 1 3 1 0 5608", "unused-rows", "2052 is after 2025"),
        ("1 1925 1 3 1 0 5608", "unused-rows", "1925 is before 2005"),
        ("1 2025 2 3 1 0 5608", "unused-rows", "2025, in season 2, is outside the model's years"),
        ("1 2024 1 3 1 0 5608", "year-twice", "sim.dat, line 101, and both are fitted"),
    ],
)
def test_a_mistyped_year_in_a_gmacs_folder_and_after_import(cli, row, name, phrase):
    folder = gmacs_folder(("sim.dat", LAST_SURVEY, row))
    (warning,) = warnings_of(cli, folder, name)
    assert (at_line(warning), phrase in warning["text"]) == (("sim.dat", 102), True)
    assert warnings_of(cli, folder, "missing-row")[0]["years"] == [2025]
    cli("import", folder.resolve(), "-o", "imported")
    assert warnings_of(cli, "imported", name)
    assert str(folder.resolve()) not in Path("imported/stock.yaml").read_text()


@pytest.mark.parametrize(
    "file", ["Survey_index.csv", "Survey_lengths.csv", "Pot_retained_catch.csv"]
)
def test_a_row_after_the_season(cli, file):
    cli("import", SIMULATED, "-o", "s")
    repeat_last_row(f"s/{file}")
    (warning,) = warnings_of(cli, "s", "unused-rows")
    assert at_line(warning) == (file, len(rows(f"s/{file}")) + 1)


def test_a_catch_after_the_season_in_any_method(cli):
    repeat_last_row(tier_4() / "catch.csv")
    assert "move 'season' on" in warnings_of(cli, "s", "unused-rows")[0]["text"]
    assert not warnings_of(cli, "s", "unused-rows", "--set", "preliminary=2025")


@pytest.mark.parametrize(
    "setting",
    [
        "catch.retained.exclude=2012",
        "catch.retained.ended=2020",
        "preliminary=2042",
        "history.seasons.2042/43.ofl=400",
        "history.seasons.2025/26.mmb=400",
    ],
)
def test_a_setting_that_does_nothing(cli, setting):
    assert len(warnings_of(cli, tier_4(), "unused-setting", "--set", setting)) == 1


def test_a_block_that_holds_no_year(cli):
    folder = gmacs_folder(("sim.ctl", "2015 2024", "2051 2024"))
    assert at_line(warnings_of(cli, folder, "unused-block")[0]) == ("sim.ctl", 4)
    cli("import", folder, "-o", "imported")
    assert warnings_of(cli, "imported", "unused-block")


@pytest.mark.slow
def test_a_new_selectivity_block(cli):
    cli("import", SIMULATED, "-o", "s")
    block = "{{during: {}-, start: 122, min: 90, max: 140, phase: 2, prior: uniform}}".format
    for name, change in {
        "block": "blocks: [2021]",
        "change": f"changes: [{block(2021)}]",
        "both": f"changes: [{block(2015)}, {block(2021)}]",
        "hidden": f"changes: [{block(2021)}, {block(2015)}]",
    }.items():
        append(
            "s/stock.yaml",
            f"  {name}: {{model: {{fleets: {{Pot: {{selectivity: {{l50: {{{change}}}}}}}}}}}}}",
        )
    assert cli("ofl", "s", "--scenario", "block").refused("the block from 2021 has no effect")
    found = {
        name: [
            x["name"] for x in cli("check", "s", "--scenario", name, *JSON).json["named_warnings"]
        ]
        for name in ("change", "both", "hidden")
    }
    assert found == {"change": ["replaced-block"], "both": [], "hidden": ["unused-block"]}

    # At the start values the two models are the same, but for the prior's constant, ln(50).
    assert cli("report", "s", "--compare", "both", *AT_START, "-o", "c.md").code == 0
    lines = Path("c.md").read_text().replace(",", "").splitlines()
    total, bare = (
        [float(x) for x in line.split("|")[2:4]]
        for line in lines
        if line.startswith(("| Total objective", "| Objective without"))
    )
    assert (total[1] - total[0], bare[1] - bare[0]) == approx((np.log(50), 0), abs=0.011)


@pytest.mark.parametrize(
    "change", ["Survey_lengths: {log_multiplier: -1.5}", "Survey_index: {added_cv: 0.3}"]
)
def test_objectives_with_other_weights_are_not_comparable(change):
    from crabsafe.models.estimation.fingerprint import data_digest

    from helpers import model_of

    name, _, value = change.partition(": ")
    key, _, number = value.strip("{}").partition(": ")
    other = model_of("simulated-gmacs", **{f"model__data__{name}__{key}": number})
    assert data_digest(other) != data_digest(model_of("simulated-gmacs"))


def closed_in_2024(zeros):
    folder = gmacs_folder(("sim.dat", "21 20 20", "21 19 19"))
    drop_lines(folder / "sim.dat", r"2024 2 1 1 [01] 0 0 200")
    if zeros:
        edit(folder / "sim.dat", "2024 2 1 1 1291.6", "2024 2 1 1 0")
        edit(folder / "sim.dat", "2024 2 1 1 693.5", "2024 2 1 1 0")
    else:
        edit(folder / "sim.dat", "20 20 20", "19 19 20")
        drop_lines(folder / "sim.dat", "2024 2 1 1 ")
    (folder / "gmacs.par").unlink()
    return folder


@pytest.mark.slow
def test_a_closed_season_that_is_given_an_f(cli):
    result = cli("ofl", folder := closed_in_2024(zeros=True), *JSON).json
    assert result["ofl"]["t"] == approx(1005.8, abs=0.1)
    assert "lowers the OFL by 29%, from 1,417.3 t" in named(result, "gmacs-fault")[-1]["text"]
    assert warnings_of(cli, folder, "gmacs-fault")[0]["years"] == [2024]
    for setting in (FAULT_OF_ZEROS, "model.conventions.zero_catch_is_fished=false"):
        mended = cli("ofl", folder, "--set", setting, *JSON).json
        assert (mended["ofl"]["t"], mended["fit"]["population"][-1]["f"]) == (
            approx(1417.3, abs=0.1),
            0,
        )


@pytest.mark.slow
def test_a_closed_season_with_no_rows(cli):
    run = cli("ofl", folder := closed_in_2024(zeros=False))
    assert run.refused("Pot has no catch in 2024", "equilibrium_fleets_of_growth_year")
    assert cli("check", folder).code == 2
    advice = run.err.rpartition(", give ")[2].strip(".\n").split()
    assert cli("ofl", folder, *advice, *JSON).json["ofl"]["t"] == approx(1417.3, abs=0.1)


def test_an_imported_stock_warns_of_lengths_under_the_wrong_fleet(cli):
    folder = gmacs_folder()
    text = (folder / "sim.dat").read_text().replace(" 2 1 1 0 0 0 200 ", " 3 1 1 0 0 0 200 ")
    (folder / "sim.dat").write_text(text)
    assert at_line(warnings_of(cli, folder, "wrong-fleet")[0]) == ("sim.dat", 151)
    cli("import", folder, "-o", "imported")
    (warning,) = warnings_of(cli, "imported", "wrong-fleet")
    assert warning["place"] == "model.data.Pot_total_lengths"


def test_a_par_of_other_data(cli):
    assert not named(cli("ofl", SIMULATED, *AT_PAR, *JSON).json, "other-parameters")
    folder = gmacs_folder(("sim.dat", LAST_SURVEY, LAST_SURVEY.replace("5608", "2608")))
    result = cli("ofl", folder, *AT_PAR, *JSON).json
    assert result["ofl"]["t"] == approx(1092.5, abs=0.1)
    assert "-6.84, and here they give 8.98" in named(result, "other-parameters")[0]["text"]


@pytest.mark.parametrize(
    ("weights", "tonnes", "phrase"),
    [("log-variance", 165, "at face value"), ("variance", 530, "treats as missing")],
)
def test_a_zero_in_a_running_average(cli, copy_of, weights, tonnes, phrase):
    edit(copy_of("starter-survey-biomass") / "survey.csv", "2025,3700", "2025,0")
    settings = ("--set", "survey.smoothing=running-average", "--set", f"survey.weights={weights}")
    result = cli("ofl", "mine", *settings, *JSON).json
    (warning,) = named(result, "zero-survey")
    assert (round(result["ofl"]["t"]), warning["line"], phrase in warning["text"]) == (
        tonnes,
        11,
        True,
    )
    assert "replaced by 250 t" in cli("ofl", "mine").err


def test_a_stratum_whose_survey_ended_long_ago(cli):
    shelf = "".join(f"{year},shelf,{900 - year % 7 * 50},0.12\n" for year in range(2011, 2026, 2))
    slope = "2011,slope,3100,0.12\n2013,slope,4300,0.12\n2015,slope,5200,0.12\n"
    write(tier_4(more=""), survey_csv=f"year,area,mmb,cv\n{shelf}{slope}")
    settings = ("--set", "survey.mmb.strata_column=area", "--set", "survey.smoothing=null")
    (warning,) = warnings_of(cli, "s", "stale-data", *settings)
    assert "the stratum 'slope' end in 2015/16" in warning["text"]


def test_a_scenario_has_its_own_starts(cli):
    stock = ROOT / "tests/format1/catch-survey.yaml"
    write("s", stock_yaml=stock.read_text() + "scenarios: {search: {model: {starts: 4}}}\n")
    settings = ("--data", stock.parent)
    results = cli("ofl", "s", "--all-scenarios", *settings, *JSON).json
    assert [sum(x["starts"] for x in each["fit"]["optima"]) for each in results] == [8, 4]


def test_process_sd_varies_a_gmacs_model(cli):
    for sd in (0, 0.5):
        assert (
            cli(
                "simulate", SIMULATED, "-o", sd, "--no-fit", "--noise-free", "--process-sd", sd
            ).code
            == 0
        )
    flat, varied = (
        [float(row["value"]) for row in rows(f"{sd}/Trawl_discarded_catch.csv")] for sd in (0, 0.5)
    )
    assert np.std(np.diff(np.log(flat))) < 0.1
    assert np.std(np.log(np.divide(varied, flat))) == approx(0.5, abs=0.2)


STAGES = """\
format: 1
name: Made-up crab
season: 2024/25
tier: 4
method: catch-survey
natural_mortality: 0.2
model:
  first_year: 2021
  stages: {prerecruit: 120, recruit: 145, postrecruit: 165}
  timing: {fishery: 0.5, mating: 0.6}
  mortality: {male: {larger: [{from_length: 140, rate: 0.5}]}}
  sexes:
    male:
      weight: {a: 0.0003, b: 3.05}
      maturity: 1
      growth: {form: matrix, matrix: [[0, 1, 0], [0, 0, 1], [0, 0, 1]]}
      initial_numbers: [200000, 150000, 100000]
  recruitment: {numbers: {start: 200000}}
  fleets:
    directed: {known_catch: {file: d.csv, column: catch, unit: crab}, selectivity: [0, 1, 1], retention: [0, 1, 1]}
  surveys: {pots: {q: 0.00005, selectivity: 1}}
  data: {small: {of: pots, stage: prerecruit, series: {file: d.csv, column: index, unit: index, cv: 0.2}}}
ofl: {bmsy_years: 2021-2023}
"""


@pytest.mark.parametrize(
    ("length", "tonnes"), [(120, 50.98), (121, 68.47), (140, 68.47), (145, 68.47)]
)
def test_mortality_of_larger_stages_goes_by_their_mean_length(cli, length, tonnes):
    data = "year,catch,index\n2021,30000,10\n2022,35000,9\n2023,28000,11\n2024,,10\n"
    write("s", stock_yaml=STAGES.replace("140", str(length)), d_csv=data)
    assert cli("ofl", "s", *AT_START, *JSON).json["ofl"]["t"] == approx(tonnes, abs=0.005)


@pytest.mark.slow
def test_recruits_of_each_sex(cli, copy_of):
    edit(
        copy_of("simulated-two-sex") / "stock.yaml",
        "numbers: {start: 1000000, smoothness: 1}",
        "log_numbers: {start: 13.815510558}\n    male_logits: 1",
    )
    result = cli("ofl", "mine", *AT_START, *JSON).json
    steps = {step["key"]: step["value"] for step in result["steps"]}
    males = 2e6 / (1 + np.exp(-1))
    assert (steps["mean_male_recruits"], steps["mean_female_recruits"]) == approx(
        (males, 2e6 - males)
    )
    assert result["fit"]["population"][-1]["recruits_by_sex"] == approx(
        {"male": males, "female": 2e6 - males}
    )
    assert cli("report", "mine", *AT_START, "-o", "c.md").code == 0
    assert "1.46 million males and 537,883 females" in Path("c.md").read_text()


def test_the_fallback_takes_the_fitted_m_or_warns(cli, reference):
    folder, fallback = reference / "public/gmacs/bbrkc", ("--scenario", "tier4")
    fitted = cli("ofl", folder, *AT_PAR, *JSON).json["basis"][-1]["natural_mortality"]
    result = cli("ofl", folder, *AT_PAR, *fallback, *JSON).json
    assert (result["status"]["f_msy"], named(result, "fallback-mortality")) == (approx(fitted), [])
    result = cli("ofl", folder, *fallback, *JSON).json
    assert "takes M = 0.18" in named(result, "fallback-mortality")[0]["text"]


@pytest.mark.parametrize(("model", "latest"), [("tanner", 2024), ("snow", 2025)])
def test_the_fallback_s_index_is_still_running(cli, reference, model, latest):
    result = cli("ofl", reference / "public/gmacs" / model, "--scenario", "tier4", *JSON).json
    assert max(row["year"] for row in result["biomass"] if row["observed"]) == latest
