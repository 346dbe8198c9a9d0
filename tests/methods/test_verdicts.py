"""Overfished and overfishing are judged only with their data, and by one total catch."""

import pytest
from pytest import approx

from helpers import EXAMPLES, assess, edit, rows, write
from next_season import (
    AT_PAR,
    AT_START,
    HISTORY,
    JSON,
    LAST_MMB,
    MSST,
    NEW_ROWS,
    SIMULATED,
    advanced_model,
    append,
    at_mating,
    drop_last_row,
    named,
    tier_4,
    words,
)

DISCARDS = "{file: catch.csv, column: discards, unit: t, handling_mortality: 0.2}"
POTS = ("--set", f"catch.bycatch.pots={DISCARDS}")


def test_a_missing_catch_gives_no_verdict(cli):
    folder = tier_4()
    status = cli("ofl", folder, *JSON).json["status"]
    assert (status["overfished"], status["last_mmb"]["t"]) == (True, approx(LAST_MMB))
    drop_last_row(folder / "catch.csv")
    result = cli("ofl", folder, *JSON).json
    assert (result["status"]["overfished"], result["status"]["last_mmb"]) == (None, None)
    assert (result["performance"][-2]["overfishing"], result["performance"][-2]["mmb"]) == (
        None,
        None,
    )
    (warning,) = result["named_warnings"]
    assert (warning["name"], warning["place"], warning["years"]) == (
        "missing-row",
        "catch.csv",
        [2024],
    )
    assert "can't be judged: catch.csv has no value for 2024/25" in words(cli("ofl", folder).out)
    assert list(cli("advance", folder, "next", *JSON).json["recorded"]) == ["2025/26"]


@pytest.mark.parametrize("cell", ["", "NA", "confidential", "Closed"])
@pytest.mark.parametrize("row", ["2024/25,{},150", "2024/25,300,{}"])
def test_a_cell_with_no_value_gives_no_verdict(cli, cell, row):
    folder = tier_4()
    edit(folder / "survey.csv", "2024,2100", "2024,2400")
    edit(folder / "catch.csv", "2024/25,300,150", row.format(cell))
    result = cli("ofl", folder, *POTS, *JSON).json
    assert (result["status"]["overfished"], result["performance"][-2]["overfishing"]) == (
        None,
        None,
    )
    (warning,) = named(result, "missing-row") + named(result, "no-verdict")
    assert (warning["file"][-9:], warning["line"], warning["years"]) == ("catch.csv", 8, [2024])


def test_accepting_a_missing_catch_does_not_give_a_verdict(cli):
    accepted = (
        "accepted_warnings: [{name: missing-row, place: catch.csv, years: 2024, reason: Late.}]"
    )
    drop_last_row(tier_4(HISTORY + accepted) / "catch.csv")
    assert cli("ofl", "s", "--strict", *JSON).json["status"]["overfished"] is None


def test_a_finding_that_no_catch_could_change_stands(cli):
    drop_last_row(tier_4() / "catch.csv")
    edit("s/survey.csv", "2024,2100", "2024,1500")
    assert at_mating(1500, 0) < MSST
    result = cli("ofl", "s", *JSON).json
    assert (result["status"]["overfished"], result["status"]["last_mmb"]) == (True, None)
    assert named(result, "missing-row")


def test_an_earlier_season_does_not_stand_in_for_the_last(cli):
    edit(tier_4() / "survey.csv", "2024,2100,0.2\n", "")
    result = cli("ofl", "s", *JSON).json
    assert (result["status"]["overfished"], named(result, "no-verdict")[0]["years"]) == (
        None,
        [2024],
    )


def test_a_fishery_that_has_ended_catches_nothing(cli):
    edit(tier_4() / "catch.csv", "2024/25,300,150", "2024/25,300,")
    result = cli("ofl", "s", *POTS, "--set", "catch.bycatch.pots.ended=2023", *JSON).json
    last = result["performance"][-2]
    assert (last["total_catch"]["t"], last["overfishing"], named(result, "missing-row")) == (
        300,
        False,
        [],
    )


def test_discards_as_total_less_retained(cli):
    total = (
        "{file: catch.csv, column: total, unit: t, handling_mortality: 0.2, less_retained: true}"
    )
    result = cli("ofl", tier_4(), "--set", f"catch.bycatch.pots={total}", *JSON).json
    assert result["performance"][-2]["total_catch"]["t"] == approx(300 + 0.2 * (450 - 300))
    edit("s/catch.csv", "2024/25,300,150,450", "2024/25,300,150,290")
    result = cli("ofl", "s", "--set", f"catch.bycatch.pots={total}", *JSON).json
    assert result["performance"][-2]["total_catch"]["t"] == 300
    assert named(result, "total-below-retained")[0]["years"] == [2024]


def test_the_table_has_the_mmb_and_msst_of_the_sentence(cli):
    folder = tier_4(HISTORY.replace("{ofl", "{mmb: 1900, ofl"))
    row = cli("ofl", folder, *JSON).json["performance"][-2]
    assert [row[key]["t"] for key in ("mmb", "msst", "recorded_mmb")] == approx(
        [LAST_MMB, MSST, 1900]
    )
    text = words(cli("ofl", folder).out)
    assert "2024/25 (a) 1,648 1,608" in text
    assert "The history has an MMB of ~4,189 thousand lb (1,900 t)" in text


def test_the_catch_against_the_abc_and_a_tac_above_the_limits(cli):
    spec = (
        "format: 1\nname: Made-up crab\nseason: 2025/26\ntier: 5\nmethod: average-catch\n"
        "catch: {retained: {file: c.csv, column: retained, unit: t}}\n"
        "ofl: {retained_years: 2021-2023}\nabc: {buffer: 0.25}\n"
        "history: {unit: t, seasons: {2024/25: {tac: 280, ofl: 400, abc: 300}, 2025/26: {tac: 520}}}"
    )
    write("s", stock_yaml=spec, c_csv="season,retained\n2021,400\n2022,400\n2023,400\n2024,380\n")
    assert "did not occur in 2024/25" in (text := words(cli("ofl", "s").out))
    assert "It was above the ABC of ~661 thousand lb (300 t)" in text
    (warning,) = cli("check", "s", *JSON).json["named_warnings"]
    assert (warning["name"], warning["years"]) == ("tac-above-limit", [2025])
    assert "above that season's ABC and its OFL" in warning["text"]


@pytest.mark.slow
def test_a_tier_4_ofl_leaves_room_for_bycatch(cli):
    result = cli("ofl", tier_4(), *POTS, *JSON).json
    assert (round(result["ofl"]["t"]), result["retained_ofl"]) == (150, None)
    assert named(result, "bycatch-not-in-ofl")
    result = cli("ofl", "s", *POTS, "--set", "ofl.projected_bycatch.years=2022-2024", *JSON).json
    assert [round(result[key]["t"]) for key in ("ofl", "retained_ofl")] == [171, 148]
    assert not result["warnings"]


def test_past_limits_from_a_file_and_the_basis_table(cli):
    columns = ", ".join(
        f"{x}: {{file: past.csv, column: {x}, unit: t}}"
        for x in ("ofl", "tac", "bmsy", "projected_mmb")
    )
    folder = tier_4(
        f"history:\n  series: {{{columns}}}\n  seasons: {{2024/25: {{tier: 4, level: b, f_ofl: 0.09}}}}"
    )
    write(
        folder,
        past_csv="season,OFL,TAC,BMSY,projected MMB\n2023/24,240,200,3400,1900\n2024/25,420,280,3300,1650\n",
    )
    result = cli("ofl", folder, "--strict", *JSON).json
    assert [(x["ofl"]["t"], x["overfishing"]) for x in result["performance"][-3:-1]] == [
        (240, True),
        (420, False),
    ]
    assert "2024/25 4b 3,300 1,650 0.50 0.09" in words(cli("ofl", folder).out)
    result = cli("ofl", folder, "--set", "history.seasons.2024/25.ofl=500 t", *JSON).json
    assert (result["performance"][-2]["ofl"]["t"], len(named(result, "history-differs"))) == (
        500,
        1,
    )


def test_a_model_s_own_data_give_its_table(cli):
    result = cli("ofl", advanced_model(cli), *AT_START, *JSON).json
    last, now = result["performance"][-2:]
    assert (last["total_catch"]["t"], last["retained"]["t"]) == approx(
        (1000 + 0.2 * 600 + 0.8 * 40, 1000)
    )
    assert (last["ofl"]["t"], last["overfishing"]) == (approx(1092.5, abs=0.1), True)
    assert last["msst"] == now["msst"] == result["status"]["msst"]
    assert last["mmb"] == result["status"]["last_mmb"]


def test_a_gmacs_folder_gives_its_table(cli):
    last = cli("ofl", SIMULATED, *AT_PAR, *JSON).json["performance"][-2]
    trawl = float((SIMULATED / "sim.dat").read_text().split("2024 2 2 1 ")[1].split()[0])
    assert last["total_catch"]["t"] == approx(1291.6 + 0.2 * 693.5 + 0.8 * trawl)


def test_a_model_s_discards_as_total_less_retained(cli):
    total = ("--set", "model.data.Pot_discarded_catch.catch=total")
    edit(advanced_model(cli) / "Pot_discarded_catch.csv", "2025,600", "2025,1600")
    last = cli("ofl", "new", *total, *AT_START, *JSON).json["performance"][-2]
    assert last["total_catch"]["t"] == approx(1152)


def test_a_catch_block_can_t_hide_a_model_s_discards(cli):
    append(
        advanced_model(cli) / "stock.yaml",
        "catch:\n  retained: {file: Pot_retained_catch.csv, column: catch, unit: t}",
    )
    last = cli("ofl", "new", *AT_START, *JSON).json["performance"][-2]
    assert (last["total_catch"]["t"], last["overfishing"]) == (approx(1152), True)
    trawl = "{file: Trawl_discarded_catch.csv, column: catch, unit: t, handling_mortality: 0.8}"
    result = cli("ofl", "new", "--set", f"catch.bycatch.trawl={trawl}", *AT_START, *JSON).json
    assert (result["performance"][-2]["overfishing"], len(named(result, "catch-differs"))) == (
        None,
        1,
    )


@pytest.mark.parametrize("file", NEW_ROWS)
def test_a_model_with_a_forgotten_row(cli, file):
    result = cli("ofl", advanced_model(cli, without=[file]), *AT_START, *JSON).json
    missing = {each["place"]: each["years"] for each in named(result, "missing-row")}
    assert {name: missing[name] for name in missing.keys() & NEW_ROWS} == {
        file: [int(NEW_ROWS[file][:4])]
    }
    assert result["status"]["overfished"] is None
    # Without the trawl's 32 t, the rest is still above the OFL of 1,093 t.
    certain = file.startswith(("Survey", "Trawl"))
    assert result["performance"][-2]["overfishing"] is (True if certain else None)


@pytest.mark.slow
def test_a_catch_in_numbers_and_discards_that_no_one_saw():
    """Every crab weighs 2 kg. The pots select 0.3 and 0.6 of the two stages that are not kept."""
    stock = EXAMPLES / "simulated-catch-survey"
    overrides = {"model__sexes__male__weight": {"a": 2000, "b": 0}, "model__starts": 1}
    result = assess(stock, **overrides)
    last, crab = result.performance[-2], float(rows(stock / "known_catch.csv")[-1]["value"])
    assert (last.retained, last.modelled) == (approx(crab * 0.002), True)
    p2, p1, recruit, postrecruit = result.fit.numbers["male"][-2]
    discards = crab * (0.3 * p2 + 0.6 * p1) / (recruit + postrecruit)
    assert last.total_catch == approx((crab + 0.2 * discards) * 0.002)
