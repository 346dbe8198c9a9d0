"""Several stocks at once: the two tables of the SAFE's introduction. The stocks are made up."""

from pathlib import Path

import docx
import openpyxl
import pytest
from docx.enum.section import WD_ORIENT

from helpers import EXAMPLES, write

HEAD = "format: 1\nseason: 2025/26\nabc: {buffer: 0.25}\n"
HEAD += "catch: {retained: {file: catch.csv, column: landed, unit: t}}\n"
TIER_5 = HEAD + "tier: 5\nmethod: average-catch\nofl: {retained_years: 2022-2024}\n"


@pytest.fixture(autouse=True)
def stocks(empty_folder):
    late = "scenarios: {late: {ofl: {retained_years: 2024}}}\n"
    write(
        "small",
        stock_yaml=f"name: Small crab\n{TIER_5}{late}history: {{seasons: {{2024: {{ofl: 1.25 t}}}}}}",
        catch_csv="season,landed\n2022,1.1\n2023,1.2\n2024,1.6\n",
    )
    # B_MSY is 4,000 t. MMB was 1,900 t last season, and the survey has since found far more.
    write(
        "rising",
        stock_yaml=f"name: Rising crab\n{HEAD}tier: 4\nmethod: survey-biomass\n"
        "natural_mortality: 0.2\n"
        "survey: {mmb: {file: survey.csv, column: mmb, unit: t}, smoothing: none}\n"
        "ofl: {bmsy_years: 2022-2023, timing: {survey_to_fishery: 0, fishery_to_mating: 0}}\n",
        catch_csv="season,landed\n2022,100\n2023,100\n2024,100\n",
        survey_csv="year,mmb\n2022,4100\n2023,4100\n2024,2000\n2025,5000\n",
    )


def tables(path):
    """Each as its rows, by their stock."""
    found = []
    for table in docx.Document(path).tables:
        headers, *rows = ([cell.text for cell in row.cells] for row in table.rows)
        found.append({row[0]: dict(zip(headers, row, strict=True)) for row in rows})
    return found


def test_each_stock_keeps_three_figures_and_each_verdict_its_own(cli):
    assert cli("report", "small", "rising", EXAMPLES / "off-year", "-o", "o.docx").code == 0
    limits, in_pounds, findings, *_ = tables("o.docx")
    assert [limits["Small crab"][key] for key in ("OFL", "Buffer", "ABC")] == [
        "1.30",
        "25%",
        "0.975",
    ]
    assert in_pounds["Small crab"]["OFL"] == "0.00287"
    # 5,000 t less 1 - exp(-0.2) of it.
    assert limits["Rising crab"]["Projected MMB"] == "4,094"
    keys = ("Season", "MSST", "MMB", "Overfished")
    assert [findings["Rising crab"][key] for key in keys] == ["2024/25", "2,000", "1,900", "yes"]
    keys = ("OFL", "Catch", "Overfishing")
    assert [findings["Small crab"][key] for key in keys] == ["1.25", "1.60", "yes"]
    off_year = limits["Made-up scarlet king crab (simulated)"]
    assert (off_year["Season"], off_year["OFL"]) == ("2025/26 (a)", "114")
    assert docx.Document("o.docx").sections[0].orientation == WD_ORIENT.LANDSCAPE


def test_it_takes_the_authors_text_and_each_stocks_scenario(cli):
    write(".", intro_md="The least OFL is {{ small.ofl.t:2 }}.\n")
    assert cli("report", "small:late", "rising", "--text", "intro.md", "-o", "o.md").code == 0
    assert "The least OFL is 1.60 t." in Path("o.md").read_text()
    write(".", intro_md="{{ ofl }}\n")
    assert cli("report", "small", "rising", "--text", "intro.md", "-o", "p.md").refused("small.ofl")


def test_its_workbook_has_the_unrounded_values(cli):
    assert cli("report", "small", "rising", "-o", "o.xlsx").code == 0
    cells = [x for row in openpyxl.load_workbook("o.xlsx")["Unrounded"].values for x in row]
    assert pytest.approx(906.346, abs=0.001) in cells  # 5,000 t x (1 - exp(-0.2))


def test_each_sheet_names_its_stock(cli):
    assert cli("ofl", "small", "rising", "-o", "o.xlsx").code == 0
    sheets = [x for x in openpyxl.load_workbook("o.xlsx") if x.title != "Unrounded"]
    for name in ("small", "rising"):
        own = [sheet for sheet in sheets if sheet.title.startswith(name)]
        assert len(own) > 2
        assert all(f"{name.title()} crab, 2025/26" in str(list(x.values)) for x in own)


@pytest.mark.parametrize("command", ["ofl", "check", "bootstrap"])
def test_several_stocks_each_with_its_scenario(cli, command):
    found = cli(command, "small:late", "aigkc", "--format", "json").json
    assert [each["stock"] for each in found] == ["small", "aigkc"]
    assert command == "check" or found[0]["ofl"]["t"] == pytest.approx(1.6)


def test_verify_takes_several_stocks(cli):
    found = cli("verify", "aigkc", "pigkc", "--format", "json").json
    assert [each["stock"] for each in found] == ["aigkc", "pigkc"]
