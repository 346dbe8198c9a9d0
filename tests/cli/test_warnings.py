"""Warnings that a script can act on, and confidential seasons."""

import pickle
from pathlib import Path

import pytest

from crabsafe.loading.folders import STARTERS
from crabsafe.warning_kinds import KINDS

from helpers import ROOT, assess, edit
from next_season import AT_START, JSON, append, drop_last_row, named, tier_4, words


def test_strict_fails_on_a_warning_and_says_how_to_accept_it(cli):
    assert cli("ofl", tier_4(), "--strict").code == cli("check", "s", "--strict").code == 0
    drop_last_row("s/survey.csv")
    assert (cli("ofl", "s").code, cli("check", "s", "--strict", "-q").code) == (0, 1)
    run = cli("ofl", "s", "--strict")
    assert (run.code, "OFL (total catch)" in run.out) == (1, True)
    assert f"{Path('s/survey.csv')}, line 8: there is no row for 2025" in run.err
    entry = run.err.splitlines()[-1].replace("'...'", "The vessel broke down.")
    append("s/stock.yaml", f"accepted_warnings:\n{entry}")
    run = cli("ofl", "s", "--strict", *JSON)
    assert (run.json["warnings"], run.err) == ([], "")
    assert run.json["named_warnings"][0]["accepted"] == "The vessel broke down."
    assert "no data for 2025. The vessel broke down." in run.json["notes"][-1]


@pytest.mark.parametrize(
    "entry",
    [
        "name: missing-row, place: survey.csv, years: 2024",
        "name: missing-row, place: catch.csv, years: 2025",
        "name: missing-row, place: survey.csv",
        "name: missing-row, years: 2025",
        "name: stale-data, place: survey.csv, years: 2025",
    ],
)
def test_a_warning_is_accepted_for_its_place_and_years_only(cli, entry):
    drop_last_row(tier_4(f"accepted_warnings: [{{{entry}, reason: Seen.}}]") / "survey.csv")
    run = cli("check", "s", "--strict")
    assert (run.code, "did not arise" in words(run.out)) == (1, True)


@pytest.mark.parametrize("name", ["local-optimum", "agency-fault", "author-text"])
def test_check_does_not_call_needless_what_only_other_commands_raise(cli, name):
    tier_4(f"accepted_warnings: [{{name: {name}, reason: Seen.}}]")
    run = cli("check", "s", "--strict")
    assert (run.code, "did not arise" in words(run.out)) == (0, False)


def test_an_acceptance_needs_a_known_name_and_a_reason(cli):
    for entry, phrase in (
        ("name: missing-rows, reason: Seen.", "Did you mean 'missing-row'?"),
        ("name: missing-row", "reason: this key is missing"),
        ("name: missing-row, reason: ...", "Say why"),
    ):
        assert cli("ofl", "aigkc", "--set", f"accepted_warnings=[{{{entry}}}]").refused(phrase)


@pytest.mark.parametrize(
    "command", ["bootstrap", "sensitivity", "compare s", "diagnose", "advance"]
)
def test_every_command_names_its_warnings(cli, command):
    drop_last_row(tier_4() / "catch.csv")
    arguments = (*command.split(), "s", "--set", "survey.smoothing=running-average")
    assert named(cli(*arguments, *JSON).json, "missing-row")
    assert cli(*arguments, "--strict", *(["other"] if command == "advance" else [])).code == 1


@pytest.mark.parametrize("stock", sorted(path.name for path in (ROOT / "stocks").iterdir()))
def test_the_bundled_stocks_are_sound(cli, stock):
    assert cli("check", stock, "--strict").code == cli("ofl", stock, "--strict").code == 0


@pytest.mark.parametrize("method", STARTERS)
def test_a_stock_advanced_with_no_new_rows_fails(cli, method):
    cli("init", "a", "--method", method)
    at = AT_START if method in ("length-based", "catch-survey") else ()
    assert cli("check", "a", "--strict").code == cli("advance", "a", "b", *at).code == 0
    # A catch that is taken as known can't be done without, and is an error.
    failure = 2 if method == "catch-survey" else 1
    assert cli("check", "b", "--strict").code == cli("ofl", "b", "--strict", *at).code == failure
    if failure == 1:
        assert cli("advance", "b", "c", *at).code == 0
        assert cli("check", "c", "--strict").code == 1


def test_a_stock_with_nothing_due_still_needs_something_new(cli):
    cli("init", "a", "--method", "biomass-times-m")
    cli("advance", "a", "b")
    append("b/survey.csv", "2026,500,0.3")
    assert cli("advance", "b", "c", "--strict", *JSON).json["data_to_add"] == []
    assert named(cli("check", "c", *JSON).json, "no-new-data")


def test_a_warning_is_text_with_a_name():
    (warning,) = assess(tier_4(), confidential="2012").warnings
    copy = pickle.loads(pickle.dumps(warning))
    assert (copy, copy.name, copy.years) == (str(warning), "nothing-withheld", (2012,))


def test_every_name_is_used():
    files = (p for p in (ROOT / "crabsafe").rglob("*.py") if p.name != "warning_kinds.py")
    source = "".join(p.read_text() for p in files)
    assert [name for name in KINDS if f'"{name}"' not in source] == []


@pytest.mark.parametrize("own", ["[2023/24]", "2023", "null"])
def test_a_scenario_adds_to_the_confidential_seasons(cli, copy_of, own):
    folder = copy_of("starter-average-catch")
    append(folder / "stock.yaml", f"    confidential: {own}\nconfidential: [2021/22]")
    catches = cli("ofl", folder, "--scenario", "recent", *JSON).json["catches"]
    hidden = {row["year"] for row in catches if row["confidential"]}
    assert hidden >= ({2021} if own == "null" else {2021, 2023})


def test_a_confidential_season_that_matches_no_data(cli, copy_of):
    append(copy_of("starter-average-catch") / "stock.yaml", "confidential: [2012/13]")
    (warning,) = cli("check", "mine", *JSON).json["named_warnings"]
    assert "2012/13 is under 'confidential' and has no catch in the data" in warning["text"]
    edit("mine/stock.yaml", "[2012/13]", "[2021/22]")
    assert not named(cli("check", "mine", *JSON).json, "nothing-withheld")


def test_a_plain_season_among_crab_years_is_told(cli):
    run = cli("check", "aigkc", "--scenario", "base", "--set", "season=2015", "--strict")
    assert run.code == 1 and "For crab years, write 2015/16. [calendar-year]" in run.err
    assert "calendar-year" not in cli("check", "pigkc").err  # which is fished by the calendar


def test_a_note_says_that_an_old_survey_is_carried_forward():
    (note,) = (x for x in assess("aigkc-east").notes if "latest survey" in x)
    assert note.endswith("2007, and the OFL for 2009/10 rests on that estimate, carried forward.")


def test_check_names_the_scenario_of_a_warning_that_is_its_alone(cli):
    stock = tier_4("scenarios: {bold: {abc: {p_star: 0.6}}, same: {}}\n")
    drop_last_row(stock / "survey.csv")
    lines = cli("check", stock).err.splitlines()
    assert [x[:8] for x in lines if "[missing-row]" in x] == ["Warning:"]
    (own,) = (x for x in lines if "[abc-above-maximum]" in x)
    assert "bold" in own.partition(":")[0]
