import csv
import io
import re
import shutil
import subprocess
from pathlib import Path

import docx
import pytest

import crabsafe
from crabsafe.output.blocks import Heading, Table
from crabsafe.output.formats import word

from documents import text_of
from helpers import EXAMPLES, MADE_UP, edit, write

SECTIONS = [
    "Stock",
    "Catches",
    "Stock biomass",
    "Recruitment",
    "Management performance",
    "Basis of the OFL",
    "Distribution of the OFL",
    "Basis of the ABC",
    "Rebuilding status",
]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["html", "docx", "md"])
@pytest.mark.parametrize(
    ("stock", "ofl"),
    [
        ("aigkc", "12,533,569"),
        ("pigkc", "225.5"),
        ("pirkc", "1,997"),
        ("pibkc", "3,971"),
        ("aigkc-east", "28,649"),
        ("aigkc-west", "16,493"),
    ],
)
def test_every_stock_gives_every_report(cli, stock, ofl, suffix):
    assert cli("report", stock, "-o", f"a b.{suffix}", "--draws", 1000).code == 0
    text = text_of(f"a b.{suffix}")
    places = [
        text.rindex(title)  # past the contents
        for title in (*(f"{i}. {s}" for i, s in enumerate(SECTIONS, 1)), "Provenance")
    ]
    assert places == sorted(places)
    assert ofl in text
    assert not re.search(r"\bnan\b|\d\.\d{8}", text)
    if suffix == "md":
        images = re.findall(r"!\[.*\]\((.*)\)", Path("a b.md").read_text())
        assert images
        assert all(Path(image.replace("%20", " ")).is_file() for image in images)


@pytest.mark.slow
def test_a_model_s_report_has_its_fits(cli):
    assert cli("report", EXAMPLES / "simulated-male", "-o", "r.html", "--starts", 1).code == 0
    assert "Fit to Lengths total" in text_of("r.html")
    assert not re.search('(src|href)="(?!data:|#)', Path("r.html").read_text())


@pytest.mark.slow
def test_an_ofl_with_no_spread_gets_a_sentence_and_no_histogram(cli):
    assert cli("report", "pibkc", "-o", "r.md", "--draws", 1000).code == 0
    assert "all 1,000 draws give 3,971 lb" in text_of("r.md")
    assert "Histogram" not in text_of("r.md")


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["html", "docx", "md"])
def test_the_author_cites_computed_numbers(cli, suffix):
    write(
        ".",
        mine_md="## Catches\n\n- *OFL* {{ ofl }}; {{abc.t}}; {{ ofl.million_lb:3 }}\n- {{ buffer.percent }} <b>{{ terms.crab.mean:2 }}\n\n## Outlook\n\n{{ catches.2013/14.retained.lb:0 }}\n",
    )
    assert cli("report", "aigkc", "--text", "mine.md", "-o", f"r.{suffix}").code == 0
    text = text_of(f"r.{suffix}")
    assert (
        text.rindex("2. Catches")  # past the contents
        < text.index("OFL 12.53 million lb (5,685 t); 4,264 t; 12.534 million lb")
        < text.rindex("3. Stock biomass")
    )
    assert "25% <b>0.36" in text
    assert text.rindex("Outlook") < text.index("6,379,553 lb") < text.rindex("Provenance")


def test_a_bad_citation(cli):
    write(".", mine_md="Fine.\n{{ olf }}\n{{ status.mmb }}\n{{ ofl\n{{ ''.__class__ }}")
    run = cli("report", "aigkc", "--text", "mine.md", "-o", "r.html")
    assert run.refused(
        "line 2: 'olf'", "Did you mean 'ofl'", "line 3", "line 4: '{{' is not closed", "line 5"
    )
    assert cli("report", "aigkc", "--text", "mine.md", "-o", "mine.md").code == 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["r.html", "r.docx"])
def test_the_same_inputs_give_the_same_bytes(cli, name):
    for folder in "ab":
        cli("report", "pigkc", "-o", f"{folder}/{name}")
    assert Path("a", name).read_bytes() == Path("b", name).read_bytes()


NASTY = r"=1+1 <script>x</script> [bold]b[/bold] *a* _b_ | $x^$ \input{y} 50% & #1 {{ ofl }} é"


@pytest.fixture
def nasty():
    text = MADE_UP["stock_yaml"].replace("Made-up scarlet king crab", f"'{NASTY}'")
    text = text.replace("trawl: {f", f"'{NASTY}': {{f").replace("[trawl]", f"['{NASTY}']")
    text += f"notes: ['{NASTY}', \"\\e[31mred \\u4e2d\"]\nscenarios:\n  '{NASTY}': {{}}\n"
    return write("s", **MADE_UP | {"stock_yaml": text})


@pytest.mark.parametrize("suffix", ["html", "docx", "md"])
def test_text_stays_text_in_reports(cli, nasty, suffix):
    assert cli("report", nasty, "-o", f"r.{suffix}").code == 0
    assert text_of(f"r.{suffix}").count(NASTY) == text_of(f"r.{suffix}").count("=1+1") >= 4
    assert "\x1b" not in text_of(f"r.{suffix}")


def test_text_stays_text_in_the_terminal_and_csv(cli, nasty):
    out = cli("ofl", nasty).out
    assert NASTY in " ".join(out.split())
    assert "\x1b" not in out
    *_, row = csv.DictReader(
        io.StringIO(cli("ofl", nasty, "--all-scenarios", "--format", "csv").out)
    )
    assert row["scenario"] == "'" + NASTY


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(cli, nasty):
    commands = [
        ("ofl", nasty, "pirkc", "pibkc", "--explain"),
        ("ofl", nasty, "--all-scenarios"),
        ("verify",),
        ("bootstrap", "aigkc"),
        ("sensitivity", "pibkc"),
    ]
    body = "".join(cli(*command, "--format", "latex").out for command in commands)
    write(".", t_tex=f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}\n")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"],
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert run.returncode == 0, run.stdout[-2000:]


@pytest.mark.slow
def test_latex_is_escaped(cli, nasty):
    assert (
        r"\$x\textasciicircum{}\$ \textbackslash{}input\{y\} 50\% \& \#1"
        in cli("ofl", nasty, "--format", "latex").out
    )


def test_a_wide_table_is_split_and_never_cut(cli):
    folder = write("s", **MADE_UP)
    edit(folder / "stock.yaml", "unit: tonnes", "unit: kt")
    edit(folder / "catch.csv", "2020,110", "2020,123456789012")
    out = cli("ofl", folder, "--explain").out
    assert "123,456,789,012,000" in out
    assert max(map(len, out.splitlines())) <= 80


def test_the_contents_come_first_and_each_section_holds_what_it_names(cli):
    cli("report", "aigkc", "-o", "a.md", "--draws", 100)
    chapter = Path("a.md").read_text("utf-8")
    sections = re.findall(r"(?m)^## (.*)", chapter)
    assert sections[:2] == ["Contents", "Executive summary"]
    assert "Risk table" not in sections
    assert "History of the buffer" in chapter.partition("\n## Past buffers")[2]


def test_the_basis_is_not_said_twice_and_no_column_stands_alone(cli):
    assert cli("report", "pibkc", "-o", "p.docx", "--draws", 100).code == 0
    tables = docx.Document("p.docx").tables
    headers = [[cell.text for cell in table.rows[0].cells] for table in tables]
    assert min(len(each) for each in headers if "Buffer" in each) > 3
    others = tables[headers.index(["", "Value"])]
    assert [row.cells[0].text for row in others.rows[1:]] == ["MSST", "MMB / BMSY", "gamma", "P*"]


def test_a_header_that_has_its_unit_does_not_get_it_again(cli, copy_of):
    stock = copy_of("starter-average-catch")
    edit(stock / "catch.csv", "retained", "Retained (lb)")
    edit(stock / "stock.yaml", "column: retained", "column: Retained (lb)")
    chapter = crabsafe.report(stock, draws=100).text()
    assert "Retained (lb) " in chapter and "(lb) (lb)" not in chapter


def test_word_has_room_for_a_short_word_of_wide_letters():
    blocks = [Heading("Terms"), Table("", ["", "Value"], [["gamma", "1"]])]
    document = docx.Document(io.BytesIO(word.render(blocks)))
    points = document.styles["Table Text"].font.size.pt
    needed = (3 * 0.556 + 2 * 0.833) * points + 2 * 5.4  # Arial's widths, and Word's margins
    assert document.tables[0].columns[0].width.pt >= needed
