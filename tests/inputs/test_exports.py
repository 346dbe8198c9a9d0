"""Tables as agencies export them and spreadsheets save them."""

import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import PatternFill
from pytest import approx

from helpers import LB, edit, write
from next_season import JSON, named

TIER_5 = """\
format: 1
name: Made-up crab
season: 2024/25
tier: 5
method: average-catch
catch:
  retained: {file: catch.csv, column: retained, unit: t}
ofl: {retained_years: 2020-2022}
"""
ROWS = "2020/21,100\n2021/22,200\n2022/23,600\n"


@pytest.fixture
def mean_of(cli):
    def run(table, *settings):
        write(".", stock_yaml=TIER_5, catch_csv=table)
        return cli(
            "ofl", ".", *JSON, *(x for s in settings for x in ("--set", f"catch.retained.{s}"))
        )

    return run


def workbook(rows, change=lambda part: part, shade=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for row, column in shade:
        book.active.cell(row, column).fill = PatternFill("solid", fgColor="EEEEEE")
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(changed := io.BytesIO(), "w") as copy:
        for name in (archive := zipfile.ZipFile(saved)).namelist():
            copy.writestr(name, change(archive.read(name)))
    return changed.getvalue()


SHEET = [["year", "retained"], [2020, 100], [2021, 200], [2022, 600]]


@pytest.mark.parametrize("dash", [" -   ", " - ", '" -   "'])
def test_a_padded_dash_is_named(mean_of, dash):
    result = mean_of("year,retained\n" + ROWS.replace("200", dash)).json
    assert [(x["line"], x["years"]) for x in named(result, "dash-for-zero")] == [(3, [2021])]


def test_a_typed_dash_is_only_missing(mean_of):
    result = mean_of("year,retained\n" + ROWS.replace("200", "-")).json
    assert (result["ofl"]["t"], named(result, "dash-for-zero")) == (350, [])


@pytest.mark.parametrize("rule", ["-,-", ",-", "------,--------", "---", "====,===="])
def test_a_row_of_dashes(mean_of, rule):
    run = mean_of(f"year,retained\n{rule}\n{ROWS}{rule}\n")
    assert (run.json["ofl"]["t"], run.err) == (300, "")


@pytest.mark.parametrize("note", ["Boats 3, 4, 5, 7, 9 only", "3, 4, 5", "2019, 2020 and so on"])
def test_a_quoted_note_of_several_lines(mean_of, note):
    table = f'year,retained,note\n2020/21,100,\n2021/22,200,"Closed early.\n{note}"\n2022/23,600,\n'
    assert mean_of(table).json["ofl"]["t"] == 300


@pytest.mark.parametrize(
    "table",
    [
        'year,retained,note\n2020,100,"late\n2021,200,\n2022,600,\n',
        'year,note,retained\n2020,",100\n2021,",200\n2022,,600\n',
    ],
)
def test_a_quote_that_swallows_rows(mean_of, table):
    assert mean_of(table).refused("line 2", "not closed")


@pytest.mark.parametrize(
    "below",
    [
        "gear,vessels,catch\npot,7,480\n",
        "Discards by year\nyear,discards\n2020/21,5\n2023/24,7\n",
        "gear,2020,2021,2022\npot,1,2,3\n",
    ],
)
@pytest.mark.parametrize("in_workbook", [False, True])
def test_a_second_table_below(mean_of, below, in_workbook):
    table = f"year,retained\n{ROWS}\n{below}"
    table = workbook(x.split(",") for x in table.splitlines()) if in_workbook else table
    result = mean_of(table, "sum_rows=true").json
    assert (result["ofl"]["t"], [x["line"] for x in named(result, "unread-cells")]) == (300, [6])


def test_the_case_of_a_second_table(case):
    run = case("second-table-below", "ofl . --format json")
    assert run.json["ofl"]["t"] == 125 and "line 8: another table" in run.err


@pytest.mark.slow
def test_a_formula_that_was_never_calculated(mean_of):
    def stored(value, flag):
        def change(part):
            part = re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % value, part)
            return re.sub(rb'fullCalcOnLoad="1"', flag, part)

        return workbook([*SHEET[:3], [2022, "=600*1"]], change)

    assert mean_of(stored(0, b'fullCalcOnLoad="1"')).refused("row 4", "never calculated")
    assert mean_of(stored(600, b'fullCalcOnLoad="1"')).json["ofl"]["t"] == 300
    assert mean_of(stored(0, b"")).json["ofl"]["t"] == 100


def test_a_strict_workbook(mean_of):
    def strict(part):
        return re.sub(
            rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/(main|relationships)",
            rb"purl.oclc.org/ooxml/\1/\2",
            part,
        )

    assert mean_of(workbook(SHEET, strict)).json["ofl"]["t"] == 300


def test_far_cells(mean_of):
    shaded = [(row, 16384) for row in (*range(1, 1000), 1_048_576)]
    assert mean_of(workbook(SHEET, shade=shaded)).json["ofl"]["t"] == 300
    assert mean_of(workbook([*SHEET, *[[]] * 300, [None] * 3000 + ["x"]])).refused("2,000 columns")
    crowded = workbook(
        SHEET, lambda part: part.replace(b"</row>", b"<c/>" * 300_000 + b"</row>", 1)
    )
    assert mean_of(crowded).refused("more cells than")


def test_one_fault_in_a_column_is_one_message(mean_of):
    run = mean_of("year,retained\n2018,pending\n2019,tbd\n2020,-1\n2021,-2\n2022,pending\n")
    assert run.refused("line 2", "line 3 ('tbd')", "line 6", "line 4", "line 5 ('-2')")
    assert run.err.count("Error") == 2
    assert mean_of("year,retained\n" + ROWS * 3).err.count("Error") == 1
    assert mean_of("year,retained\n" + ROWS.replace("\n", ",1\n")).err.count("Error") == 1


def test_cvs_in_percent(case):
    def cvs(*settings):
        run = case("cv-in-percent", "ofl . --format json", *settings)
        return {row["cv"] for row in run.json["biomass"]}, run.err

    assert cvs() == ({0.2}, "")
    edit("survey.csv", "CV (%)", "spread")
    assert cvs("survey.mmb.cv_column=spread", "survey.mmb.cv_unit=percent") == ({0.2}, "")
    run = case("cv-in-percent", "ofl .", "survey.mmb.cv_column=spread")
    assert run.refused("cv_unit: percent") and run.err.count("Error") == 1
    survey = Path("survey.csv")
    survey.write_text(survey.read_text().replace("spread", "CV (%)").replace(",20\n", ",0.2\n"))
    found, said = cvs()
    assert found == {0.2} and "read as fractions" in said


def test_dates_of_landing(case):
    run = case("landing-dates", "ofl . --format json")
    assert (run.json["ofl"]["t"], run.err) == (approx(60_000 * LB), "")
    later = case("landing-dates", "ofl . --format json", "catch.retained.season_starts=1 November")
    assert later.json["ofl"]["t"] == approx((23_000 + 56_000) / 2 * LB)


@pytest.mark.parametrize(
    "dates",
    [
        "2020-07-01,2021-06-30 23:59:00,2021-07-01T01:00,2023-01-02",
        "7/1/20,6/30/21,7/1/21,1/2/23",
        "1.7.2020,30.6.2021,1.7.2021,2.1.2023",
        "01-Jul-20,30-JUN-2021,1 July 2021,20230102",
    ],
)
def test_each_spelling_of_a_date(mean_of, dates):
    rows = "".join(f"{day},{x}\n" for day, x in zip(dates.split(","), (1, 2, 4, 8), strict=True))
    result = mean_of(f"Date of Landing,retained\n{rows}", "sum_rows=true").json
    assert result["terms"][0]["values"] and [x["retained"]["t"] for x in result["catches"]] == [
        3,
        4,
        8,
    ]


def test_dates_that_are_in_doubt(mean_of):
    table = "year,retained\n11/2/2020,1\n11/3/2021,2\n11/4/2022,6\n"
    assert mean_of(table, "sum_rows=true").refused("line 2", "date_order")
    assert mean_of(table, "sum_rows=true", "date_order=month-first").json["ofl"]["t"] == 3
    assert mean_of(table).refused("season_starts")
    assert mean_of("year,retained\n2001-02-01,1\n2002-03-01,1\n", "sum_rows=true").refused("Excel")
    assert mean_of(table + "2/30/2022,1\n", "sum_rows=true").refused("line 5", "not a date")


def test_records_that_are_pooled_or_doubled(mean_of):
    table = "year,Species Name,retained\n" + "".join(
        f"{y},{s},1\n" for y in (2020, 2021, 2022) for s in "AB"
    )
    assert named(mean_of(table, "sum_rows=true").json, "several-species")
    assert not named(
        mean_of(table, "sum_rows=true", "where={Species Name: [A, B]}").json, "several-species"
    )
    twice = "year,retained\n2020,1\n2021,1\n" + "2022,5\n2022,7\n2022,11\n" * 2
    assert named(mean_of(twice, "sum_rows=true").json, "counted-twice")[0]["years"] == [2022]


def test_check_finds_independent_problems_at_once(case):
    run = case("check-in-rounds", "check .")
    assert run.refused("abc.buffer", "'pending'", "Closed", "more may follow")


def test_a_setting_that_a_scenario_of_another_method_lacks(cli):
    assert cli("import", "examples/simulated-gmacs", "-o", "stock").code == 0
    run = cli("check", "stock", "--set", "model.starts=2")
    assert run.code == 0 and "'tier4' is of another method" in run.err
    assert cli("check", "stock", "--set", "model.strats=2").refused("Did you mean 'starts'")


def test_the_smoother_in_biomass_times_m(cli):
    """With no process error the smoother gives the geometric mean of surveys of equal CV."""
    write(
        ".",
        stock_yaml="""\
format: 1
name: Made-up crab
season: 2024/25
tier: 5
method: biomass-times-m
natural_mortality: 0.2
survey:
  mmb: {file: survey.csv, column: mmb, unit: t}
  smoothing: random-effects
  process_error: 0
""",
        survey_csv="year,mmb,cv\n2022,100,0.3\n2023,400,0.3\n2024,1600,0.3\n",
    )
    result = cli("ofl", ".", *JSON).json
    assert result["ofl"]["t"] == approx(0.2 * 400, rel=1e-5) and result["smoother"]
    cv = next(step["value"] for step in result["steps"] if step["key"] == "biomass_cv")
    assert cv == approx((1.09 ** (1 / 3) - 1) ** 0.5, rel=1e-4)
    assert cli("report", ".", "-o", "chapter.md").code == 0
    assert cli("advance", ".", "next").code == 0
