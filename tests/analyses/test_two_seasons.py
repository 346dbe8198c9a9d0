"""Every method, as an author would use it for two years, slips included."""

import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from crabsafe.loading.folders import STARTERS

from helpers import EXAMPLES, rows
from next_season import (
    AT_PAR,
    AT_START,
    JSON,
    SIMULATED,
    add_a_like_row,
    append,
    named,
    repeat_last_row,
)

pytestmark = pytest.mark.slow

MODELS = ("length-based", "catch-survey")
CATCH = "catch:\n  retained: {file: catch.csv, column: retained, unit: t}"


def start(cli, method, folder):
    """A stock of each method, with a catch. 'gmacs' is an imported one."""
    if method == "gmacs":
        cli("import", SIMULATED, *AT_PAR, "-o", folder)
    else:
        shutil.copytree(EXAMPLES / STARTERS[method], folder)
    if method == "biomass-times-m":
        append(f"{folder}/stock.yaml", CATCH)
        append(f"{folder}/catch.csv", "year,retained\n2023,60\n2024,70\n2025,65")
    return AT_START if method in (*MODELS, "gmacs") else ()


def advance(cli, old, new, *options):
    """Each row that is asked for is made up from the one before it."""
    needed = cli("advance", old, new, *options, *JSON).json["data_to_add"]
    for file, year in {each["file"]: int(each["add"][:4]) for each in needed}.items():
        last = int(next(iter(rows(f"{new}/{file}")[-1].values()))[:4])
        add_a_like_row(f"{new}/{file}", year - last)
    return sorted({each["file"] for each in needed})


@pytest.mark.parametrize("method", [*STARTERS, "gmacs"])
def test_two_seasons(cli, method):
    start(cli, method, "0")
    options = ("--starts", 1) if method in MODELS else ()
    results = [cli("ofl", "0", *options, *JSON).json]
    for year in (1, 2):
        advance(cli, year - 1, year, *options)
        assert cli("check", year, "--strict").code == 0
        results.append(cli("ofl", year, *options, *JSON).json)
    first, second, third = results
    assert [row["ofl"]["t"] for row in third["performance"][-3:]] == approx(
        [x["ofl"]["t"] for x in results], abs=1e-3
    )
    for row in third["performance"][-3:-1]:
        assert row["overfishing"] == (row["total_catch"]["t"] > row["ofl"]["t"])
        assert row["above_abc"] == (row["total_catch"]["t"] > row["abc"]["t"])
    if first["tier"] == 5:
        assert third["ofl"] == first["ofl"]
        return
    assert third["status"]["overfished"] is not None
    assert [row["mmb"]["t"] for row in third["performance"][-4:-1]] == approx(
        [x["status"]["last_mmb"]["t"] for x in results]
    )
    assert [row["bmsy"]["t"] for row in third["basis"]] == approx(
        [x["status"]["bmsy"]["t"] for x in results]
    )
    assert [row["years"][-1] - first["basis"][-1]["years"][-1] for row in third["basis"]] == [
        0,
        1,
        2,
    ]
    assert second["performance"][-2]["overfishing"] == third["performance"][-3]["overfishing"]


def findings(result):
    overfishing = [row["overfishing"] for row in result["performance"]]
    return result["ofl"], result["abc"], result["status"], overfishing


@pytest.mark.parametrize("method", [*STARTERS, "gmacs"])
def test_a_slip_in_any_row_of_the_last_season_is_harmless_or_named(cli, method):
    at = start(cli, method, "old")
    files = advance(cli, "old", "new", *at)
    sound = cli("ofl", "new", *at, *JSON).json
    assert not [
        each for each in sound["named_warnings"] if each["file"] and each["file"].endswith(".csv")
    ]

    @settings(max_examples=6 * len(files) + 6)
    @given(
        st.sampled_from(files),
        st.sampled_from(["remove", "repeat"]) | st.integers(-120, 120).filter(bool),
    )
    def slip(file, kind):
        path = Path("new", file)
        text = path.read_text()
        if kind == "repeat":
            repeat_last_row(path, 0)
        else:
            *kept, last = text.splitlines(keepends=True)
            moved = "" if kind == "remove" else f"{int(last[:4]) + kind}{last[last.index(',') :]}"
            path.write_text("".join([*kept, moved]))
        run = cli("ofl", "new", *at, *JSON)
        path.write_text(text)
        assert file in run.err or findings(run.json) == findings(sound)

    slip()


def test_bristol_bay_s_next_assessment(cli, reference):
    """The accepted model of September 2025, from that of 2024."""
    folder = reference / "public/bbrkc-two-years"
    for year in ("2024", "2025"):
        assert cli("import", folder / year, "-o", year).code == 0
    needed = {each["file"] for each in cli("advance", "2024", "this", *JSON).json["data_to_add"]}
    assert needed == {
        each["place"] for each in named(cli("check", "this", *JSON).json, "missing-row")
    }
    for path in Path("2025").glob("*.csv"):
        if path.name != "gmacs_pin_order.csv":
            shutil.copy(path, "this")
    result = cli("ofl", "this", *JSON).json
    assert result["ofl"]["t"] == approx(5851.79, rel=1e-3)
    assert (named(result, "missing-row"), result["status"]["overfished"]) == ([], False)

    def caught(name, year):
        found = (row["catch"] for row in rows(f"this/{name}_catch.csv") if row["year"] == str(year))
        return float(next(found, 0))

    for row in result["performance"][-3:-1]:
        kept, males, females, trawl, fixed, tanner = (
            caught(name, row["year"])
            for name in (
                *(
                    "Pot_Fishery_retained_male",
                    "Pot_Fishery_total_male",
                    "Pot_Fishery_total_female",
                ),
                *(
                    "Trawl_Bycatch_discarded",
                    "Fixed_Gear_discarded",
                    "Bairdi_Fishery_Bycatch_discarded_male",
                ),
            )
        )
        dead = kept + 0.2 * (males - kept + females) + 0.8 * trawl + 0.5 * fixed + 0.25 * tanner
        assert row["total_catch"]["t"] == approx(dead, abs=0.1)
    assert result["performance"][-2]["overfishing"] is False
