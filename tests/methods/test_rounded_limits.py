"""No verdict rests on the rounding of a recorded limit."""

import pytest

from helpers import edit, write
from next_season import JSON, named, tier_4, words

CASE = "verdict-on-rounded-limit"  # a catch of 122,000 lb
OFL, ABC = "history.seasons.2024/25.ofl", "history.seasons.2024/25.abc"


def last_season(case, *settings):
    result = case(CASE, "ofl . --format json", *settings).json
    return result["performance"][-2], named(result, "rounded-limit")


def test_a_catch_within_the_rounding_gets_no_verdict(case):
    run = case(CASE, "ofl . --strict")
    assert run.code == 1 and "Record the exact OFL" in run.err
    assert "Overfishing can't be judged for 2024/25: its OFL is recorded too" in words(run.out)
    assert "~120" in run.out and "120.0" not in run.out


@pytest.mark.parametrize(
    ("recorded", "overfishing"),
    [
        ("0.12", None),
        ("0.1", None),
        ("1.2e-1", None),
        ("55 t", None),  # 120,152 to 122,357 lb
        ("122000 lb", None),
        ("0.120", True),
        ("0.11", True),
        ("54 t", True),
        ("0.13", False),
        ("124000 lb", False),
    ],
)
def test_a_limit_is_as_precise_as_it_is_written(case, recorded, overfishing):
    row, warnings = last_season(case, f"{OFL}={recorded}")
    assert (row["overfishing"], len(warnings)) == (overfishing, overfishing is None)


def test_the_abc_likewise(case):
    settings = (f"{OFL}=0.16", f"{ABC}=0.12", "history.seasons.2024/25.tac=0.121")
    row, (warning,) = last_season(case, *settings)
    assert (row["overfishing"], row["above_abc"], warning["place"]) == (False, None, ABC)
    assert "tac-above-limit" not in case(CASE, "ofl .", *settings).err


@pytest.mark.parametrize(
    ("file", "overfishing"),
    [
        ("season,ofl\n2024/25,0.12\n", None),
        ("season;ofl\n2024/25;0,12\n", None),
        ("season,ofl\n2024/25,0.120\n", True),
        ("season;ofl\n2024/25;0,1240\n", False),
    ],
)
def test_a_limit_in_a_file(case, file, overfishing):
    case(CASE, "check .")
    write(".", limits_csv=file)
    series = "history.series.ofl={file: limits.csv, column: ofl, unit: million lb}"
    row, warnings = last_season(case, series, f"{OFL}=null")
    assert (row["overfishing"], len(warnings)) == (overfishing, overfishing is None)


def test_the_exact_limit_can_be_typed_over_a_rounded_file(case):
    case(CASE, "check .")
    write(".", limits_csv="season,ofl\n2024/25,0.12\n")
    series = "history.series.ofl={file: limits.csv, column: ofl, unit: million lb}"
    assert case(CASE, "ofl . --strict", series, f"{OFL}=124000 lb").code == 0


def test_the_lack_of_a_verdict_would_bound_a_confidential_catch(case):
    result = case(CASE, "ofl . --format json", "confidential=2024").json
    assert "close to its rounded OFL" in result["not_for_publication"]


def test_a_sentence_has_the_digits_that_decide_it(case):
    text = words(case(CASE, "ofl .", f"{OFL}=121990 lb").out)
    assert "122.00 thousand lb (55.34 t) was above the OFL of 121.99 thousand lb" in text


def test_advance_records_a_round_limit_in_full(cli):
    """Its OFL is a typed 80 t, which a catch of 80.2 t passes."""
    folder = tier_4()
    edit(folder / "survey.csv", "2025,2000", "2025,500")
    edit(folder / "stock.yaml", "ofl:\n", "ofl:\n  level_c: {rule: fixed, amount: 80 t}\n")
    assert cli("advance", folder, "next").code == 0
    edit("next/catch.csv", "2024/25,", "2025/26,80.2,0,0\n2024/25,")
    assert cli("ofl", "next", *JSON).json["performance"][-2]["overfishing"] is True
