"""The Council's limits: shown beside the computed ones, judged against, and never replaced."""

from pathlib import Path

import pytest
from pytest import approx

import crabsafe

from helpers import edit, write
from next_season import append, words

HEAD = "format: 1\nname: Made-up crab\nseason: 2025/26\n"
CATCH = "catch: {retained: {file: catch.csv, column: landed, unit: t}}\n"
# The mean of the three catches is 110 t, and three quarters of it 82.5 t.
ASSESSED = (
    HEAD
    + CATCH
    + "tier: 5\nmethod: average-catch\nofl: {retained_years: 2022-2024}\nabc: {buffer: 0.25}\n"
)
ADOPTED = HEAD + CATCH + "method: adopted\n"


def stock(spec, *seasons, more=""):
    history = "".join(f"    {row}\n" for row in seasons)
    return write(
        "s",
        stock_yaml=f"{spec}history:\n  unit: t\n{more}  seasons:\n{history}",
        catch_csv="season,landed\n2022,100\n2023,110\n2024,120\n",
    )


def land(folder, season, tonnes):
    append(Path(folder, "catch.csv"), f"{season},{tonnes}")


def test_they_stand_beside_the_computed_ones(cli):
    folder = stock(
        ASSESSED, "2025/26: {ofl: 100.0, abc: 70.0, tac: 60}", "2026/27: {ofl: 90, abc: 60}"
    )
    found = cli("ofl", folder, "--strict", "--format", "json").json
    assert (found["ofl"]["t"], found["abc"]["t"]) == approx((110, 82.5))
    assert (found["adopted"]["ofl"]["t"], found["adopted"]["abc"]["t"]) == (100, 70)
    assert [(row["season"], row["ofl"]["t"]) for row in found["adopted_later"]] == [("2026/27", 90)]
    text = words(cli("ofl", folder).out)
    assert "2025/26 (a,b) - - - - - 110 83 2025/26 (b,c) - - 60 - - 100 70 2026/27" in text.replace(
        "(c,b)", "(b,c)"
    )
    assert "2025/26 adopted: OFL 220.5 thousand lb (100 t)" in text


def test_advance_keeps_them_and_the_catch_is_judged_against_them(cli):
    run = cli("advance", stock(ASSESSED, "2025/26: {ofl: 100.0, abc: 70.0}"), "next", "--strict")
    assert run.code == 0 and "OFL 220.5 thousand lb (100 t) 242.5 thousand lb (110 t)" in words(
        run.out
    )
    land("next", 2025, 105)  # within the computed OFL
    row = crabsafe.assess("next").performance[-2]
    assert (row.ofl, row.abc, row.overfishing, row.above_acl) == (100, 70, True, True)
    assert crabsafe.assess("next").basis[-2].buffer is None  # ours was not the Council's


def test_a_model_s_advance_keeps_them(cli):
    cli("import", "examples/simulated-gmacs", "--at", "gmacs.par", "-o", "s")
    edit("s/stock.yaml", "tier:", "history: {seasons: {2025/26: {ofl: 1000 t, abc: 750 t}}}\ntier:")
    run = cli("advance", "s", "next", "--at", "start")
    assert "unused-setting" not in run.err and "(1,093 t)" in run.out
    row = crabsafe.load("next").spec.history.by_year[2025]
    assert (row.ofl.text, row.abc.text, row.tier) == ("1000 t", "750 t", 3)


def test_limits_in_a_file_are_kept_too(cli):
    series = "  series: {ofl: {file: limits.csv, column: ofl, unit: t}}\n"
    write(
        stock(ASSESSED, "2024/25: {tac: 130}", more=series), limits_csv="season,ofl\n2025,100.0\n"
    )
    assert "but no ABC" in cli("advance", "s", "next").err
    land("next", 2025, 105)
    row = crabsafe.assess("next").performance[-2]
    assert (row.ofl, row.abc, row.overfishing) == (100, None, True)


@pytest.mark.parametrize("spec", [ASSESSED, ADOPTED], ids=["assessed", "adopted"])
def test_a_range_stands_and_each_year_is_judged(cli, spec):
    stock(spec, "2024/25-2026/27: {ofl: 130.0, abc: 115.0, tier: 5}", "2025/26: {tac: 90}")
    first = crabsafe.assess("s", strict=True)
    assert not first.failed and first.in_force.ofl == 130 and first.performance[-1].tac == 90
    assert (first.performance[-2].overfishing, first.performance[-2].above_acl) == (False, True)
    assert "so the annual catch limit was exceeded" in words(first.text())
    assert "The adopted limits stand for 2026/27" in words(cli("advance", "s", "next").out)
    land("next", 2025, 131)
    second = crabsafe.assess("next", strict=True)
    assert not second.failed and second.in_force.abc == 115
    assert [row.overfishing for row in second.performance[-3:]] == [False, True, None]


def test_a_stock_that_has_only_its_history(cli):
    stock(
        HEAD + "method: adopted\n", "2024/25-2025/26: {ofl: 1.16, abc: 0.87, msst: 2098, mmb: 181}"
    )
    found = cli("ofl", "s", "--strict", "--format", "json").json
    assert (found["ofl"]["t"], found["tier"], found["bootstrap"]) == (1.16, None, None)
    assert "As recorded, the stock is overfished" in words(cli("ofl", "s").out)
    assert cli("report", "s", "-o", "chapter.md").code == cli("check", "s").code == 0
    assert cli("bootstrap", "s").refused("no distribution")
    assert "The limits run out" in words(cli("advance", "s", "next").out)
    assert cli("ofl", "next").refused("history", "no OFL for 2026/27")


def test_a_closed_season_and_a_guideline_harvest_level(cli):
    stock(ASSESSED, "2022/23: {tac: 105}", "2023/24: {ghl: 115}", "2025/26: {tac: Closed}")
    rows = cli("ofl", "s", "--strict", "--format", "json").json["performance"]
    found = [(row["tac"] and row["tac"]["t"], row["ghl"], row["closed"]) for row in rows]
    assert found == [
        (105, False, False),
        (115, True, False),
        (None, False, False),
        (0, False, True),
    ]
    text = words(cli("ofl", "s").out)
    assert "TAC or GHL" in text and "- - Closed - - 110" in text


def test_a_closed_season_in_a_file(cli):
    series = "  series: {ghl: {file: limits.csv, column: ghl, unit: t}}\n"
    write(
        stock(ASSESSED, "2021/22: {tier: 5}", more=series),
        limits_csv="season,ghl\n2023,115\n2024,Closed\n",
    )
    *_, before, closed, _ = crabsafe.assess("s").performance
    assert (before.tac, before.ghl, closed.tac, closed.closed) == (115, True, 0, True)


@pytest.mark.parametrize("count", [2, 8])
def test_how_many_seasons_the_summary_shows(cli, count):
    text = cli("ofl", "aigkc", "--set", f"history.show={count}", "--format", "markdown").out
    table = text.partition("Management performance (t)")[2].split("\n\n")[1]
    assert table.count("\n| 20") == count


@pytest.mark.parametrize(
    ("rows", "phrase"),
    [
        (["2024-2026: {ofl: 100}", "2026-2028: {ofl: 90}"], "name the same season, 2026"),
        (["2024-2026: {tac: 100}", "2025: {ghl: 90}"], "both 'tac' and 'ghl'"),
        (["2025: {ofl: closed}"], "'closed' is not a figure"),
    ],
)
def test_a_history_that_contradicts_itself(cli, rows, phrase):
    assert cli("ofl", stock(ASSESSED, *rows)).refused(phrase)


@pytest.mark.parametrize(
    ("row", "name"),
    [
        ("2025/26: {ofl: 100, abc: 170}", "abc-above-maximum"),
        ("2025/26: {ofl: 220000, abc: 70}", "unit"),
        ("2025/26: {ofl: 100, abc: 70, tac: 80}", "tac-above-limit"),
        ("2052/53: {ofl: 100, abc: 70}", "unused-setting"),
    ],
)
def test_a_slip_in_the_adopted_limits(row, name):
    assert [each.name for each in crabsafe.assess(stock(ASSESSED, row)).warnings] == [name]
