"""`advance`: the years that it moves, the rows that it asks for, and what it records."""

import difflib
from pathlib import Path

import pytest
import yaml
from pytest import approx

from crabsafe.analyses.ranges import ranges
from crabsafe.inputs.spec.document import parse_yaml
from crabsafe.inputs.spec.editing import rewritten
from crabsafe.output.numbers import number

from helpers import assess, edit, write
from next_season import (
    AT_PAR,
    AT_START,
    HISTORY,
    JSON,
    LAST_MMB,
    MSST,
    NEW_ROWS,
    SIMULATED,
    add_a_like_row,
    advanced_model,
    append,
    drop_last_row,
    drop_lines,
    named,
    repeat_last_row,
    tier_4,
)

STRATEGY = """\
harvest_strategy:
  inputs: {spawners: 5000 t, mature_males: 2 million crab}
  closed_below: {spawners: 1000 t}
  rate: {by: spawners, steps: [{at: 1000 t, rate: 0.01}]}
  of: mature_males
  mean_weight: 2 kg
report:
  risk_table: {fishery: {level: 1, text: No concern.}}
"""


def history(folder):
    return yaml.safe_load(Path(folder, "stock.yaml").read_text())["history"]["seasons"]


def changed_lines(old, new):
    return [
        line
        for line in difflib.ndiff(old.splitlines(True), new.splitlines(True))
        if line[0] in "+-"
    ]


def test_the_first_advance_records_the_completed_season(cli):
    before = cli("ofl", tier_4(more=""), *JSON).json["status"]
    assert cli("advance", "s", "next").code == 0
    completed, this, _ = assess("next").performance[-3:]
    assert (completed.mmb, completed.msst) == approx((LAST_MMB, MSST))
    assert this.mmb is None  # it was only projected
    basis = assess("next").basis[-2]
    assert (basis.tier, basis.level, basis.f_ofl) == (4, "b", approx(before["f_ofl"], abs=1e-4))
    assert (basis.bmsy, basis.projected_mmb) == approx((2 * MSST, before["mmb"]["t"]))


@pytest.mark.parametrize(("rate", "printed"), [(0.11147, "0.111"), (0.001234, "0.00123")])
def test_next_year_s_table_prints_this_year_s_rates(cli, rate, printed):
    tier_4(more="")
    edit("s/stock.yaml", "natural_mortality: 0.18", f"natural_mortality: {rate}")
    edit("s/survey.csv", "2025,2000", "2025,5000")  # above B_MSY, so that F_OFL is M
    assert cli("advance", "s", "next").code == 0
    basis = assess("next").basis[-2]
    assert (number(basis.f_ofl), number(basis.natural_mortality)) == (printed, printed)


def test_a_model_s_first_advance(cli):
    advanced_model(cli)
    assert history("new")["2024/25"]["mmb"].startswith("3948.5")  # as in Gmacsall.out
    old, new = (Path(name, "stock.yaml").read_text() for name in ("old", "new"))
    assert [line[2:].strip() for line in changed_lines(old, new) if line[0] == "+"][:4] == [
        "season: 2026/27",
        "recruitment_years: 2005-2024",
        "f_years: 2021-2025",
        "bmsy_years: 2005-2025",
    ]
    assert len(changed_lines(old, new)) == 2 * 4 + 4


@pytest.mark.slow
def test_with_its_years_moved_a_model_gives_the_ofl_of_the_case(cli):
    assert cli("ofl", advanced_model(cli), *JSON).json["ofl"]["t"] == approx(673, abs=0.5)


def test_nothing_that_rests_on_a_missing_row_is_recorded(cli):
    drop_last_row(tier_4() / "survey.csv")
    result = cli("advance", "s", "next", *JSON).json
    assert named(result, "not-recorded")
    assert history("next")["2025/26"] == {"awaited": {"survey.mmb": 2025}}
    assert {x["file"]: x["add"] for x in result["data_to_add"]}["survey.csv"] == "2025/26-2026/27"


def test_a_row_that_was_forgotten_last_year_is_still_awaited(cli):
    advanced_model(cli, without=["Trawl_discarded_catch.csv"])
    assert cli("advance", "new", "third", *AT_START).code == 0
    for file in NEW_ROWS:
        repeat_last_row(f"third/{file}", years_later=2 if file.startswith("Trawl") else 1)
    missing = {
        x["place"]: x["years"] for x in named(cli("check", "third", *JSON).json, "missing-row")
    }
    assert (missing["Trawl_discarded_catch.csv"], missing["Survey_lengths.csv"]) == (
        [2025],
        [2026, 2027],
    )


@pytest.mark.parametrize(
    ("key", "old", "new"),
    [
        ("ofl.f_years", "2020-2024", "2021-2025"),
        ("ofl.f_years", "2005-2024", "2005-2025"),
        ("ofl.f_years", ["2022", "2023", "2024"], ["2023", "2024", "2025"]),
        ("ofl.selectivity_years", "2020/21-2023/24", "2021/22-2024/25"),
        ("ofl.mortality_years", "2005-2017", "2005-2017"),
        ("ofl.growth_year", "2024", "2025"),
        ("ofl.growth_year", "2022", "2022"),
        ("ofl.recruitment_years", "2007-2020", "2007-2021"),
        ("ofl.bmsy_years", "2018-2024", "2018-2025"),
        ("ofl.bmsy_years", ["2005-2009", "2015-2023"], ["2005-2009", "2015-2024"]),
        ("ofl.bmsy_years", "2005-2009, 2024", "2005-2009, 2024-2025"),
        ("ofl.bmsy_years", "2005-2015", "2005-2015"),
        ("ofl.projected_bycatch.years", "2022-2024", "2023-2025"),
        ("model.recruitment.deviations.years", "2005-2022", "2005-2023"),
        (
            "model.recruitment.bias_ramp",
            ["2005", "2006", "2022", "2024"],
            ["2005", "2006", "2023", "2025"],
        ),
        ("model.surveys.a.q.changes.0.during", "2015-2024", "2015-2025"),
        ("model.surveys.a.q.changes.0.during", "2015-2025", "2015-2026"),
        ("model.surveys.a.q.changes.0.during", "2015-2023", None),
        ("model.surveys.a.q.changes.0.during", "2015-", None),
        ("natural_mortality.changes.0.during", "2024", "2024"),
        ("scenarios.other.ofl.f_years", "2020-2024", "2021-2025"),
    ],
)
def test_where_each_range_goes(key, old, new):
    document = {"season": "2025/26", "tier": "3", "model": {"first_year": "2005"}}
    *parents, name = key.split(".")
    holder = document
    for parent in parents:
        holder = (
            holder[0]
            if parent == "0"
            else holder.setdefault(parent, [{}] if parent == "changes" else {})
        )
    holder[name] = old
    assert {each.key: each.new for each in ranges(document, 2025)}.get(key) == new


def test_tier_5_periods_and_past_assessments_stay(cli, copy_of):
    append(
        copy_of("starter-average-catch") / "stock.yaml",
        "  then: {season: 2024/25, ofl: {retained_years: 2019-2023}}",
    )
    years = cli("advance", "mine", "next", *JSON).json["years"]
    assert [each["key"] for each in years if each["old"] != each["new"]] == []
    assert "scenarios.recent.ofl.retained_years" in [each["key"] for each in years]


def test_it_asks_only_of_series_that_are_running(cli):
    cli("import", SIMULATED, *AT_PAR, "-o", "old")
    drop_lines("old/Pot_total_lengths.csv", "202[34]")
    by_year = "handling_mortality_by_year: {file: handling.csv}"
    edit("old/stock.yaml", "handling_mortality: 0.8", by_year)
    write("old", handling_csv="year,share\n2005,0.8\n2022,0.7\n2023,0.6\n2024,0.5\n")
    assert not cli("check", "old", *JSON).json["warnings"]
    needed = {
        x["file"]: x["add"][:4]
        for x in cli("advance", "old", "new", *AT_START, *JSON).json["data_to_add"]
    }
    assert needed == {
        **{file: row[:4] for file, row in NEW_ROWS.items()},
        "handling.csv": "2025",
        "Survey_lengths.csv": "2026",
        "Pot_retained_lengths.csv": "2025",
    }
    missing = named(cli("check", "new", *JSON).json, "missing-row")
    assert {x["place"]: str(x["years"][0]) for x in missing} == needed


@pytest.mark.slow
def test_a_closed_fishery_owes_no_lengths_until_it_opens(cli):
    advanced_model(cli, without=NEW_ROWS)
    for file in ("Pot_retained_catch.csv", "Pot_discarded_catch.csv"):
        append(f"new/{file}", "2025,0,")
    for file in ("Trawl_discarded_catch.csv", "Survey_index.csv", "Survey_lengths.csv"):
        add_a_like_row(f"new/{file}")
    assert (
        cli("check", "new", "--strict").code == cli("advance", "new", "third", *AT_START).code == 0
    )
    append("third/Pot_retained_catch.csv", "2026,500,0.05")
    missing = {
        x["place"]: x["years"] for x in named(cli("check", "third", *JSON).json, "missing-row")
    }
    assert missing["Pot_retained_lengths.csv"] == missing["Pot_discarded_catch.csv"] == [2026]


@pytest.mark.slow
def test_typed_inputs_are_asked_for_and_watched(cli):
    needed = cli("advance", tier_4(HISTORY + STRATEGY), "next", *JSON).json["data_to_add"]
    typed = [f"harvest_strategy.inputs.{name}" for name in ("spawners", "mature_males")]
    assert [x["series"] for x in needed if x["file"] == "stock.yaml"] == [
        *typed,
        "report.risk_table",
    ]
    for file in ("survey.csv", "catch.csv"):
        repeat_last_row(f"next/{file}")

    def carried(command):
        return [x["place"] for x in named(cli(command, "next", *JSON).json, "carried-over")]

    assert (carried("tac"), carried("check"), carried("ofl")) == (
        typed,
        [*typed, "report.risk_table"],
        [],
    )
    assert "risk table is what was typed for last" in cli("report", "next", "-o", "c.md").err
    edit("next/stock.yaml", "{spawners: 5000 t,", "{spawners: 4000 t,")
    edit("next/stock.yaml", "No concern.", "Less concern.")
    assert carried("check") == typed[1:]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("unit: lb}", "unit: lb, sum_rows: TRUE}"),
        ("unit: lb}", "unit: lb, sum_rows: False}"),
        ("tac: 300000", "tac: +300000"),
        ("buffer: 0.25", "buffer: 0.25000000000000000001"),
        ("2024/25: {tac", "2024_25: {tac"),
        ("season: 2025/26", "season:   '2025/26'"),
        ("name: Made-up king crab", "name:\u00a0Crabe 🦀 écarlate"),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_only_the_lines_that_must_change_do(cli, copy_of, old, new, newline):
    path = copy_of("starter-average-catch") / "stock.yaml"
    text = path.read_text().replace(old, new, 1).replace("\n", newline)
    path.write_bytes(text.encode())
    assert cli("advance", "mine", "next").code == 0
    removed, added, row = changed_lines(text, Path("next/stock.yaml").read_bytes().decode())
    assert added[2:] == removed[2:].replace("2025/26", "2026/27")
    assert row.startswith("+     2025/26: {ofl: ")
    assert row.endswith("}" + newline)


@pytest.mark.parametrize(
    ("text", "wanted", "expected"),
    [
        ("a: &y 1  # one\nb: *y\n", {"a": "2", "b": "1"}, "a: &y 2  # one\nb: 1\n"),
        ("a: &y 1\nb: *y\n", {"a": "2", "b": "2"}, "a: &y 2\nb: *y\n"),
        (
            "a: &m {x: 1}\nb: {<<: *m}\n",
            {"a": {"x": "1"}, "b": {"x": "2"}},
            "a: &m {x: 1}\nb: {<<: *m, x: 2}\n",
        ),
        ("a:  # none\nb: 1", {"a": {"s": {"x": "1"}}, "b": "1"}, "a:  # none\n  s: {x: 1}\nb: 1"),
        ("a: null\n", {"a": {"x": "1"}}, "a:\n  x: 1\n"),
        ("a: {}\n", {"a": {"x": "1, 2"}}, "a: {x: '1, 2'}\n"),
        (
            "a:\n  x: >-\n    words\n\nb: 1\n",
            {"a": {"x": "words", "y": "2"}, "b": "1"},
            "a:\n  x: >-\n    words\n  y: 2\n\nb: 1\n",
        ),
        ("a: 1\n\nb:\n  - {x: 1}  # gone\n\nc: 2\n", {"a": "1", "c": "2"}, "a: 1\n\nc: 2\n"),
        ('{"a": "1", "b": 2, "c": 3}', {"a": "2", "c": "3"}, '{"a": "2", "c": 3}'),
    ],
)
def test_editing_a_spec_in_place(text, wanted, expected):
    assert rewritten(text, wanted, "spec") == expected
    assert parse_yaml(expected, "spec").data == wanted


def test_a_pin_after_advance(cli):
    fitted = cli("fit", advanced_model(cli), "--save-pin", "new.pin", *JSON).json
    labels = [line[2:] for line in Path("new.pin").read_text().splitlines() if line[0] == "#"]
    for key in ("model.fleets.Pot.log_f.deviations", "model.recruitment.deviations", "unused"):
        assert labels[labels.index(f"{key} 2024") + 1] == f"{key} 2025"
    again = cli("ofl", "new", "--at", "new.pin", *JSON).json
    assert (again["ofl"], named(again, "other-parameters")) == (approx(fitted["ofl"]), [])
