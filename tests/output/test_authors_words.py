"""Whatever the author writes reaches the reader as it was written, in every format."""

import pickle

import openpyxl
import pytest

import crabsafe
from crabsafe.cautions import Caution, Place

from documents import text_of
from helpers import EXAMPLES, MADE_UP, edit, write


def words(where):
    """They look like our own advice, keys, folders and names."""
    return (
        f"The {where} was revised. They now come from the 'fish_tickets' table. See "
        "catch.retained and old_pots in data/2020/catch.csv; --set was not used."
    )


OWN = {
    "notes": [words("note")],
    "description": words("description"),
    "rebuilding": words("plan"),
    "history.seasons.2020.note": words("season"),
    "report.risk_table.fishery": {"level": 1, "text": words("risk")},
    "accepted_warnings": [
        {
            "name": "gap-in-mean",
            "place": "ofl.bycatch.lines.years",
            "years": 2018,
            "reason": words("reason"),
        }
    ],
}


@pytest.fixture
def stock():
    folder = write("stock", **MADE_UP)
    edit(folder / "stock.yaml", "pots: {file", "old_pots: {file")
    edit(folder / "stock.yaml", "[pots]", "[old_pots]")
    return crabsafe.load(folder, overrides=OWN)


@pytest.mark.parametrize("suffix", ["html", "md", "docx", "qmd"])
def test_in_a_chapter(stock, suffix, tmp_path):
    crabsafe.report(stock, f"out/chapter.{suffix}", draws=9)
    if suffix == "qmd":
        parts = (path.read_text() for path in (tmp_path / "out").rglob("*.qmd"))
        text = "".join(parts).replace("\\", "")
    else:
        text = text_of(f"out/chapter.{suffix}")
    text = "\n".join(line for line in text.splitlines() if "Changed from these" not in line)
    for where in ("note", "description", "plan", "season", "risk", "reason"):
        assert words(where) in text


def test_in_a_workbook(stock):
    crabsafe.report(stock, "chapter.xlsx", draws=9)
    sheets = openpyxl.load_workbook("chapter.xlsx")
    cells = [str(cell) for sheet in sheets for row in sheet.values for cell in row]
    text = "\n".join(cell for cell in cells if "Changed from these" not in cell)
    assert words("season") in text and words("risk") in text


@pytest.mark.parametrize("form", ["table", "markdown", "latex", "json"])
def test_in_the_summary(stock, form):
    text = " ".join(crabsafe.ofl(stock).text(form).split())
    text = text.replace("\\", "").replace("-{}-", "--")
    for where in ("note", "season", "reason"):
        assert words(where) in text


@pytest.mark.slow
def test_in_a_projection():
    settings = {"projection.notes": [words("projection")], "projection.draws": 2}
    crabsafe.report(EXAMPLES / "simulated-gmacs", "chapter.md", at="gmacs.par", set=settings)
    assert words("projection") in text_of("chapter.md").partition("Changed from these")[0]


def test_a_warning_s_fields_are_not_read_back_from_its_text():
    where = Place("odd, line 3/catch.xlsx", 12, sheet="'a, row 9'", row_word="row")
    warning = Caution("unit", "St. Matthew. It is odd.", where=where, advice="Check it.")
    for each in (warning, pickle.loads(pickle.dumps(warning)), warning.changed(reason="Known.")):
        assert each == f"{where}: St. Matthew. It is odd. Check it."
        assert (each.file, each.line, each.place) == ("odd, line 3/catch.xlsx", 12, "catch.xlsx")
        assert (each.finding, each.advice) == ("St. Matthew. It is odd.", "Check it.")


def test_tex_that_only_quarto_can_set(stock, tmp_path):
    tex = r"F = \begin{cases} 0 & x < 1 \\ M & x \ge 1 \end{cases}"
    write(".", text_md=f"# Rule\n\n$${tex}$$\n")
    for suffix, can_set in (("qmd", True), ("md", True), ("html", False), ("docx", False)):
        result = crabsafe.report(stock, f"out/chapter.{suffix}", text="text.md", draws=9)
        lines = [each.line for each in result.warnings if each.name == "author-text"]
        assert lines == ([] if can_set else [3])
        if can_set:
            written = (path.read_text() for path in (tmp_path / "out").rglob(f"*.{suffix}"))
            assert f"$${tex}$$" in "".join(written)
        else:
            assert tex in text_of(f"out/chapter.{suffix}")
