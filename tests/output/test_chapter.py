"""A model's chapter: its parts, its saved work, and how it opens in a browser and in Excel."""

import re
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from crabsafe.models.estimation import fitting

from documents import text_of
from helpers import EXAMPLES, write

pytestmark = pytest.mark.slow

NASTY = "=1+1 <b>$x$</b> & *y*"
MORE = f"""
species: Paralithodes camtschaticus
history: {{unit: t, seasons: {{2023: {{ofl: 1000, abc: 800}}, 2024: {{ofl: 1000, abc: 700}}}}}}
harvest_strategy:
  inputs: {{males: {{model: {{from_length: 130}}}}}}
  rate: {{by: males, steps: [{{at: 0 crab, rate: 0.1}}]}}
  of: males
report:
  labels: {{Trawl: "{NASTY}"}}
  past_assessments: {{Last year's: {{file: past.csv, column: mmb, unit: t}}}}
  risk_table: {{population: {{level: 2, text: "{NASTY}"}}}}
scenarios:
  low-m: {{natural_mortality: 0.15}}
  no-lengths: {{model: {{data: {{Pot_total_lengths: null}}}}}}
"""


@pytest.fixture
def mine(cli):
    cli("import", EXAMPLES / "simulated-gmacs", "-o", "mine", "--at", "gmacs.par")
    spec = (
        Path("mine/stock.yaml")
        .read_text()
        .partition("\nscenarios:")[0]
        .replace("  years: 10\n", "  years: 4\n  draws: 40\n")
    )
    return write("mine", stock_yaml=spec + MORE, past_csv="year,mmb\n2022,4000\n2023,4400\n")


def test_a_whole_chapter_and_its_saved_work(cli, mine, monkeypatch):
    write(mine, text_md="# Major changes\nNone.\n")
    command = (
        "report",
        mine,
        "--compare",
        "low-m,no-lengths",
        "--preferred",
        "low-m",
        "--peels",
        2,
        "--jitter",
        2,
        "--outline",
        "safe",
    )
    assert cli(*command, "-o", "r.html").code == 0
    text, html = text_of("r.html"), Path("r.html").read_text()
    for phrase in (
        "low-m (preferred)",
        "can't be compared",
        "Mohn's rho",
        "2: increased concern",
        "History of the buffer",
        "Last year's",
        "rule's ceiling",
        "One-step-ahead",
    ):
        assert phrase in text
    assert text.count(NASTY) >= 3
    assert (
        text.count("[For the author to fill]") == 5 + 6
    )  # sections, and the risks that have no score
    assert "<em>Paralithodes camtschaticus</em>" in html
    assert not re.search("Pot_total|Survey_index(?!.csv)|B_MSY", re.sub(r"\w+\.csv", "", text))

    monkeypatch.setattr(fitting, "from_starts", None)
    monkeypatch.setattr("crabsafe.models.diagnostics.refits.refit", None)
    monkeypatch.setattr("crabsafe.analyses.projection.Runs", None)
    write(mine, text_md="# Major changes\nOne.\n")
    assert cli(*command, "-o", "r.xlsx").code == 0
    cells = [
        cell for sheet in openpyxl.load_workbook("r.xlsx") for row in sheet.rows for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == NASTY} == {"s"}


# Counts the images that did not load and the links that lead nowhere, once the page has loaded.
PROBE = """<script>onload = () => document.title = ["probe", document.images.length,
  [...document.images].filter(x => !x.naturalWidth).length, document.links.length,
  [...document.links].filter(x => !document.getElementById(decodeURIComponent(x.hash.slice(1)))).length,
].join(" ")</script>"""


def test_a_browser_finds_no_broken_link_or_image(cli, mine):
    if not (
        browser := next(
            filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
        )
    ):
        pytest.skip("there is no Chromium")
    assert cli("report", mine, "--at", "start", "-o", "r.html").code == 0
    Path("probed.html").write_text(Path("r.html").read_text().replace("</body>", PROBE + "</body>"))
    options = [
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        f"--user-data-dir={Path('profile').resolve()}",
        "--dump-dom",
    ]
    page = subprocess.run(
        [browser, *options, Path("probed.html").resolve().as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    ).stdout
    images, broken, links, dead = map(int, re.search(r"<title>probe ([\d ]+)", page)[1].split())
    assert (images > 15, broken, links > 25, dead) == (True, 0, True, 0)


def test_a_confidential_season_stays_out(cli, mine):
    catch = re.search(r"2023,([\d.]+)", (mine / "Pot_retained_catch.csv").read_text())[1]
    command = ("report", mine, "--at", "start", "-o", "r.xlsx")

    def shown(*more):
        assert cli(*command, *more).code == 0
        book = openpyxl.load_workbook("r.xlsx")
        return [cell.value for sheet in book for row in sheet.rows for cell in row]

    assert approx(float(catch), abs=0.5) in [x for x in shown() if isinstance(x, int | float)]
    hidden = shown("--set", "confidential=2023")
    assert float(catch) not in hidden
    assert "Conf." in hidden
    assert any("not for publication" in str(x) for x in hidden)


def test_a_workbook_has_numbers_as_numbers(cli):
    assert cli("ofl", "aigkc", "-o", "r.xlsx").code == 0
    book = openpyxl.load_workbook("r.xlsx")
    assert 12_533_569 in [cell.value for cell in book.worksheets[0][2]]
    headers, *rows = book["Unrounded"].values
    assert rows[-1][headers.index("ofl_lb")] == approx(12_533_569, abs=0.5)
    assert cli("bootstrap", "aigkc", "--draws", 50, "--save-draws", "d.xlsx").code == 0
    assert all(
        isinstance(x, int | float) for x in list(openpyxl.load_workbook("d.xlsx").active.values)[50]
    )
    assert cli("ofl", "aigkc", "--format", "xlsx").refused("Add -o FILE.xlsx")
