"""What is doubted, in what words; and what the OFL rests on, against files edited by hand."""

import json
import sys
from pathlib import Path

import pytest
from pytest import approx

import crabsafe

from helpers import EXAMPLES, MADE_UP, ROOT, edit, rows, write
from next_season import AT_PAR, JSON, SIMULATED, append, named, repeat_last_row, tier_4

sys.path.append(str(ROOT / "benchmarks"))
import slips
from slip_stocks import SUBJECTS

DOUBT = "surprising-value"


def doubts(run):
    return [(Path(x["file"]).name, x["line"], x["years"]) for x in named(run.json, DOUBT)]


def test_a_survey_ten_times_too_large(cli):
    edit(tier_4() / "survey.csv", "2025,2000", "2025,20000")
    run = cli("ofl", "s", *JSON)
    assert doubts(run) == doubts(cli("check", "s", *JSON)) == [("survey.csv", 9, [2025])]
    # The same stock with the expected value typed in.
    edit("s/survey.csv", "2025,20000", f"2025,{(2300 * 2100) ** 0.5}")
    sound = cli("ofl", "s", "--strict", *JSON).json["ofl"]["t"]
    assert (
        "the value of 2025, 20,000 t, is 9.1 times what 2023 and 2024 suggest. With 2,200 t the "
        f"OFL would be {sound:.0f} t, not {round(run.json['ofl']['t'], -1):,.0f} t."
    ) in run.err


def test_the_screen_changes_no_result(cli):
    edit(tier_4() / "survey.csv", "2025,2000", "2025,20000")
    # At level a, the OFL is 1 - exp(-M) of the MMB at the fishery.
    expected = 20000 * 2.718281828459045**-0.045 * (1 - 2.718281828459045**-0.18)
    assert cli("ofl", "s", *JSON).json["ofl"]["t"] == approx(expected)


def test_a_surprise_that_nothing_rests_on_is_not_told_unless_it_is_huge(cli):
    edit(tier_4() / "survey.csv", "2022,3000", "2022,30000")
    assert cli("ofl", "s", "--strict").code == 0
    edit("s/survey.csv", "2022,30000", "2022,3000000")
    run = cli("ofl", "s", *JSON)
    assert ([x["years"] for x in named(run.json, "outlier")], doubts(run)) == ([[2022]], [])
    append(
        "s/stock.yaml",
        "accepted_warnings: [{name: outlier, place: survey.mmb, years: 2022, reason: Seen.}]",
    )
    assert cli("ofl", "s", "--strict").code == 0


def test_a_value_that_only_turns_a_verdict(cli):
    edit(tier_4() / "catch.csv", "2024/25,300", "2024/25,30")
    run = cli("ofl", "s", *JSON)
    assert doubts(run) == [("catch.csv", 8, [2024])]
    assert "the verdict on overfished would change" in run.err


def test_it_is_accepted_for_that_year_and_that_value(cli):
    edit(tier_4() / "survey.csv", "2025,2000", "2025,20000")
    entry = cli("ofl", "s", "--strict").err.splitlines()[-1]
    assert "years: 2025, value: 20000," in entry
    append("s/stock.yaml", "accepted_warnings:\n" + entry.replace("'...'", "A hot spot."))
    assert cli("ofl", "s", "--strict").code == cli("check", "s", "--strict").code == 0
    edit("s/survey.csv", "2025,20000", "2025,200000")
    assert cli("ofl", "s", "--strict").code == 1
    edit("s/stock.yaml", " value: 20000,", "")
    assert cli("ofl", "s").refused("needs the 'value'")


def with_tacs(*tacs):
    seasons = "".join(f"    {year}: {{tac: {x}}}\n" for year, x in enumerate(tacs, 2018))
    return tier_4(f"history:\n  unit: t\n  seasons:\n{seasons}")


def test_the_tac_shows_a_catch_in_thousand_lb_and_clears_one_that_it_shares(cli):
    edit(with_tacs(300, 300, 300, 300, 300, 250, 300) / "catch.csv", "2020/21,300", "2020/21,661")
    assert doubts(cli("ofl", "s", "--set", "ofl.bmsy_years=2020", *JSON)) == [
        ("catch.csv", 4, [2020])
    ]
    edit(with_tacs(300, 300, 300, 300, 300, 250, 30) / "catch.csv", "2024/25,300", "2024/25,30")
    assert doubts(cli("ofl", "s", *JSON)) == []


@pytest.mark.parametrize("command", [["ofl", "--strict"], ["sensitivity", "--rows"]])
@pytest.mark.parametrize("form", ["table", "json"])
def test_a_confidential_value_is_screened_and_never_shown(cli, command, form):
    write("s", **MADE_UP)
    edit("s/catch.csv", "86.683,43.3415", "866.83,43.3415")
    run = cli(*command, "s", "--format", form)
    assert "catch.csv, line 5: the value of 2019 is far from" in run.err
    # Nor is what is expected of it, of its neighbours, or the OFL without it.
    for figure in ("866", "73.3", "times", "would be", "93.79", "114.8"):
        assert figure not in run.out + run.err
    if (command[0], form) == ("sensitivity", "json"):
        for row in json.loads(run.out)["rows"]:
            assert row["value"] is row["expected"] is row["ofl"] is None


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("Survey_index.csv", "2025,5608", "2025,168000"),
        ("Trawl_discarded_catch.csv", "2024,38.4", "2024,3840"),
        ("Survey_lengths.csv", "2025,200", "2025,20000"),
        ("Survey_lengths.csv", None, None),
    ],
)
@pytest.mark.parametrize("command", ["check", pytest.param("ofl", marks=pytest.mark.slow)])
def test_a_slip_in_a_model_s_newest_row(cli, command, file, old, new):
    cli("import", SIMULATED, *AT_PAR, "-o", "s")
    assert cli("check", "s", "--strict").code == 0
    path = Path("s", file)
    if old:
        edit(path, old, new)
    else:
        path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
        repeat_last_row(path)
    last = (file, len(path.read_text().splitlines()), [int(rows(path)[-1]["year"])])
    found = doubts(cli(command, "s", *JSON))
    assert found in ([last], [last, last])  # `check` tries the Tier 4 scenario too


@pytest.mark.slow
def test_an_added_cv_does_not_hide_a_wild_index(cli):
    cli("import", SIMULATED, *AT_PAR, "-o", "s")
    edit("s/Survey_index.csv", "2025,5608", "2025,168000")
    added = "model.data.Survey_index.added_cv={start: 0.1, min: 0.001, max: 2}"
    assert ("Survey_index.csv", 22, [2025]) in doubts(cli("ofl", "s", "--set", added, *JSON))


def with_expected(stock, row, **options):
    """The OFL, once the file is edited as the row says. The file is then put back."""
    path = Path(row["file"])
    text = path.read_text()
    lines = [line.split(",") for line in text.splitlines()]
    if row["column"]:
        header = next(cells for cells in lines if row["column"] in cells)
        position = header.index(row["column"])
        assert float(lines[row["line"] - 1][position]) == approx(row["value"])
        lines[row["line"] - 1][position] = repr(row["expected"])
    else:
        del lines[row["line"] - 1]
    path.write_text("\n".join(map(",".join, lines)))
    found = crabsafe.assess(stock, **options).ofl
    path.write_text(text)
    return found


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("aigkc", {}),
        ("pibkc", {}),
        ("pirkc", {"scenario": "random-effects"}),
        ("pirkc", {"scenario": "from-survey"}),
        pytest.param("simulated-male", {"starts": 1}, marks=pytest.mark.slow),
    ],
)
def test_the_first_rows_are_exact_and_in_order(copy_of, name, options):
    found = crabsafe.sensitivity(stock := copy_of(name), rows=True, **options).to_dict()
    changes = [abs(row["ofl"]["t"] - found["ofl"]["t"]) for row in found["rows"]]
    assert changes == sorted(changes, reverse=True)
    assert all(row["exact"] for row in found["rows"][:10])
    for row in found["rows"][: 3 if "starts" in options else 10]:
        assert row["ofl"]["t"] == approx(with_expected(stock, row, **options), rel=1e-5)


def test_a_standard_error_stays_as_it_is_written(case):
    case("se-of-the-logarithm", "check")
    surveys = "".join(f"{x['year']},{x['est']},{float(x['est']) * float(x['se'])}\n" for x in rows("index.csv"))  # fmt: skip
    write(".", index_csv="year,est,se\n" + surveys)
    found = crabsafe.sensitivity(".", rows=True).to_dict()["rows"]
    assert {row["column"] for row in found} == {"est", "se"}
    for row in found:
        assert row["ofl"]["t"] == approx(with_expected(".", row), rel=1e-5)


@pytest.mark.slow
def test_a_newton_step_comes_near_a_refit_and_a_sample_is_left_out(cli):
    cli("import", SIMULATED, *AT_PAR, "-o", "s")
    found = crabsafe.sensitivity("s", rows=True).to_dict()
    ofl, rough = found["ofl"]["t"], [row for row in found["rows"] if not row["exact"]]
    sample = next(row for row in rough if row["column"] is None)
    index = next(row for row in rough if row["column"] == "index")
    for row in (sample, index):
        assert row["ofl"]["t"] - ofl == approx(with_expected("s", row) - ofl, rel=0.25)


def test_the_chapter_shows_what_the_ofl_rests_on():
    crabsafe.report("pibkc", "chapter.html")
    chapter = Path("chapter.html").read_text("utf-8")
    assert "Each dot is the OFL if one number were" in chapter
    assert "Groundfish bycatch: the value of 2001/02 is 5.8 times" in chapter


def test_a_year_of_hauls_is_screened_as_its_estimate(copy_of):
    stock = copy_of("made-up-survey")
    hauls = {x["haul"] for x in rows(EXAMPLES / "made-up-survey/hauls.csv") if x["year"] == "2024"}
    crab = rows(stock / "specimens.csv")
    lines = [",".join(x.values()) for x in crab if x["haul"] not in hauls]
    lines += [",".join([*list(x.values())[:3], "50"]) for x in crab if x["haul"] in hauls]
    write(stock, specimens_csv="\n".join([",".join(crab[0]), *lines]))
    said = [x for x in crabsafe.assess(stock).warnings if "the OFL would be" in x]
    assert [(Path(x.file).name, x.years) for x in said] == [("specimens.csv", (2024,))]


@pytest.mark.slow
def test_nine_in_ten_random_slips_that_matter_are_named():
    counts = {"aigkc": 30, "pirkc-random-effects": 30, "starter-survey-biomass": 30}
    counts |= {
        "simulated-survey-records": 20,
        "simulated-fishery-records": 20,
        "simulated-gmacs": 4,
    }
    found = [
        x for name, n in counts.items() for _, x, _ in slips.trial(name, 1, range(n), [10, 1000])
    ]
    assert found.count("named") >= max(9 * found.count("missed"), 20)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, x in SUBJECTS.items() if x.is_real])
def test_at_most_one_real_row_in_50_is_doubted(reference, name):
    _, count, found = slips.doubted(name)
    assert 50 * len(found) <= count


@pytest.mark.parametrize(("cv", "expected"), [(0.2, 1), (1.0, 0)])
def test_a_survey_is_no_surprise_within_its_own_error(cli, cv, expected):
    edit(tier_4() / "survey.csv", "2025,2000,0.2", f"2025,12000,{cv}")
    assert len(doubts(cli("ofl", "s", *JSON))) == expected


def test_a_real_rise_in_another_series_does_not_clear_a_slip_on_top_of_it(cli):
    edit(with_tacs(300, 300, 1000, 300, 300, 250, 300) / "catch.csv", "2020/21,300", "2020/21,3000")
    assert doubts(cli("ofl", "s", *JSON)) == [("catch.csv", 4, [2020])]
    edit("s/catch.csv", "2020/21,3000", "2020/21,1000")
    assert doubts(cli("ofl", "s", *JSON)) == []


def test_shares_of_the_newest_season_that_do_not_add_up(cli):
    cli("import", SIMULATED, *AT_PAR, "-o", "s")
    *lines, last = Path("s/Survey_lengths.csv").read_text().splitlines()
    cells = last.split(",")
    largest = max(cells[2:], key=float)
    cells[cells.index(largest)] = str(float(largest) / 1000)
    write("s", Survey_lengths_csv="\n".join([*lines, ",".join(cells)]))
    assert doubts(cli("ofl", "s", "--at", "start", *JSON)) == [("Survey_lengths.csv", 22, [2025])]
