"""A chapter as it is handed in: what reviewers look for, the author's own parts, Word and Quarto."""

import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import docx
import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas
from PIL import Image

import crabsafe
from crabsafe.cautions import Caution, Place
from crabsafe.output.blocks import Figure, Heading, Table, label_of
from crabsafe.output.figures import style
from crabsafe.output.figures.finish import finish_years
from crabsafe.output.report.labels import for_readers

from documents import text_of
from helpers import EXAMPLES, MADE_UP, ROOT, rows, write

GMACS = EXAMPLES / "simulated-gmacs"
QUICK = {"projection.draws": 10}
TEXT = r"""# Introduction
See Figure \@ref(fig:retained-catch), @fig-map and @tbl-closures. $B_{35\%}$ costs $5 or $6; B~35%~ per km^2^.[^1]

![Map of the area](map.png)

$$F = \frac{a}{b}$$

| Year | Closed |
| --- | --- |
| 1999 | yes |

: Closures {#tbl-closures}

[^1]: A footnote, of {{ abc.t }}.

# Basis for the OFL
Our own basis.
"""


def blocks_of(stock, **options):
    return crabsafe.report(stock, **options).presentation.view.blocks


def labelled(blocks):
    return {label_of(block): block for block in reversed(blocks) if label_of(block)}


@pytest.fixture
def written(copy_of):
    stock = copy_of("aigkc")
    (stock / "text.md").write_text(TEXT)
    Image.new("RGB", (300, 200), "navy").save(stock / "map.png")
    return stock


@pytest.mark.slow
def test_a_model_s_chapter_has_what_reviewers_look_for():
    other = crabsafe.load(GMACS, overrides={"natural_mortality": 0.25})
    checks = {"peels": 2, "hindcast": 2, "profile": "ofl", "compare": other, "bridge": other}
    blocks = blocks_of(GMACS, overrides=QUICK, **checks)
    found = labelled(blocks)
    figures = "abundance recruitment yearly-survey-lengths mean-sizes residuals-by-size hindcast"
    figures += " retrospective-recruits profile-ofl equilibrium bridge models-curves"
    assert {f"fig-{name}" for name in figures.split()} <= set(found)
    assert {"tbl-abundance-million-crab", "tbl-basis-of-the-ofl-and-abc-t"} <= set(found)
    sections = [i for i, x in enumerate(blocks) if isinstance(x, Heading) and x.level == 2]
    assert not any(isinstance(x, Figure) for x in blocks[: sections[1]])
    tidy = crabsafe.fit(GMACS).tables["recruitment"]
    drawn = [row["recruits"] for row in found["fig-recruitment"].data]
    assert drawn == pytest.approx(tidy["recruits"][: len(drawn)].tolist())
    for name in ("mean-sizes", "residuals-by-size", "models-curves"):
        assert "panels" in style.rendered(found[f"fig-{name}"]).alt


@pytest.mark.slow
def test_bristol_bay_s_parameters_and_years_are_as_its_assessment_gives_them(reference):
    blocks = blocks_of(reference / "public/gmacs/bbrkc", at="gmacs.par", overrides=QUICK)
    table = {
        row[0]: float(row[1].replace(",", "")) for row in labelled(blocks)["tbl-parameters"].rows
    }
    assert table["M of males, 1980-1984"] == pytest.approx(1.02, abs=0.005)
    assert table["M of males, 1975-1979, 1985-2024"] == pytest.approx(0.23, abs=0.005)
    assert not any(re.search(r"\blog\b|change", name) for name in table)
    headers = labelled(blocks)["tbl-abundance-million-crab"].headers
    assert headers == ["Year", "Mature males", "Legal males", "Mature females"]
    text = repr([x for x in blocks if not isinstance(x, Figure | Table)])
    assert "1983/84-2023/24 here is their 1984-2024" in text
    assert str(reference) not in text
    assert not re.search(r"model\.\w+\.|--set|--weight-unit", text)


def test_a_reader_gets_the_finding_without_its_folder_or_the_advice():
    where = Place("C:\\crab\\a.csv", 7, cell="column 'lb'", others=2)
    warning = Caution("unit", "this is odd. It is used.", where=where, advice="Give --at.")
    assert warning.endswith(
        "a.csv, line 7, column 'lb' (and 2 more): this is odd. It is used. Give --at."
    )
    assert (
        for_readers(warning) == "a.csv, line 7, column 'lb' (and 2 more): this is odd. It is used."
    )


@pytest.mark.parametrize("key", ["gmacs.warnings.0", "scenarios.high-m.ofl.gamma", "confidential"])
def test_a_warning_keeps_its_file_and_line_and_loses_its_key(key):
    warning = Caution("unit", "check this.", key, Place("/home/me/stock.yaml", 7, key=key))
    assert for_readers(warning) == "stock.yaml, line 7: check this."


@pytest.mark.slow
def test_seasons_far_below_f_msy_are_not_flattened(reference):
    blocks = blocks_of(reference / "public/gmacs/snow", at="gmacs.par", overrides=QUICK)
    assert "square-root scale" in style.rendered(labelled(blocks)["fig-kobe"]).alt


def test_a_line_is_broken_at_a_gap_and_a_spike_is_cut_and_labelled():
    axes, years = Canvas().subplots(), [*range(2000, 2012), 2014]
    (line,) = axes.plot(years, [1, 2, 90, *[2] * 10])
    axes.set_ylim(bottom=0)
    finish_years(axes, ())
    assert np.isnan(line.get_ydata()).tolist() == [False] * 12 + [True, False]
    assert axes.get_ylim() == (0, 3) and "2002: 90" in axes.texts[0].get_text()
    finish_years(axes, (2005, 2010))
    assert axes.get_xlim() == pytest.approx((2004.4, 2010.6))


def test_the_spec_drops_orders_and_captions(cli):
    settings = {
        "authors": ["One Author", "Another"],
        "date": "2026-09-01",
        "drop": ["fig-retained-*", "tbl-sources", "fig-kobee"],
        "order": ["fig-bycatch-ratio", "fig-bycatch"],
        "captions": {"fig-bycatch": "Ours."},
        "years": {"fig-bycatch": "2000-2010"},
    }
    answer = crabsafe.report("aigkc", overrides={f"report.{k}": x for k, x in settings.items()})
    blocks = answer.presentation.view.blocks
    labels = list(filter(None, map(label_of, blocks)))
    assert blocks[0].byline == ["One Author, Another", "2026-09-01"]
    assert not {"fig-retained-catch", "tbl-sources"} & set(labels)
    assert labels.index("fig-bycatch") == labels.index("fig-bycatch-ratio") + 1
    figure = labelled(blocks)["fig-bycatch"]
    assert (figure.caption, figure.years[-1]) == ("Ours.", 2010)
    assert "shows the history" not in repr(blocks)
    assert any("the chapter has no 'fig-kobee'" in each for each in answer.warnings)


class TestTheAuthorsText:
    @pytest.mark.slow
    def test_html(self, written, cli):
        assert cli("report", written, "--strict", "-o", "c.html").code == 0
        text, page = text_of("c.html"), Path("c.html").read_text()
        numbers = [
            re.search(rf"(\w+ \d+)\. {x}", text)[1]
            for x in ("Retained catch\\.", "Map", "Closures")
        ]
        assert "See {}, {} and {}.".format(*numbers) in text
        assert "costs $5 or $6" in text and "B<sub>35%</sub> per km<sup>2</sup>" in page
        assert "A footnote, of 4,264 t." in text and 'alt="F = \\frac{a}{b}"' in page
        assert text.index("Our own basis") < text.rindex("7. Distribution of the OFL")
        assert 'alt=""' not in page and page.count("<thead>") == page.count("<thead><tr><th scope")
        assert str(written) not in text and str(ROOT) not in text

    @pytest.mark.slow
    def test_word_has_real_fields_and_notes(self, written, cli):
        assert cli("report", written, "-o", "c.docx").code == 0
        with zipfile.ZipFile("c.docx") as parts:
            body, notes, footer = (
                parts.read(f"word/{x}.xml").decode() for x in ("document", "footnotes", "footer1")
            )
        document = docx.Document("c.docx")
        captions = [x.text for x in document.paragraphs if x.style.name == "Caption"]
        for kind in ("Figure", "Table"):
            assert body.count(f" SEQ {kind} ") == sum(x.startswith(kind) for x in captions) > 1
        targets = set(re.findall(r"REF (_Ref\d+)", body))
        assert len(targets) > 5 and targets <= set(re.findall(r'w:name="(_Ref\d+)"', body))
        assert " TOC " in body and " PAGE " in footer and "4,264 t" in notes
        assert body.count("<w:tblHeader") == len(document.tables)
        assert all(shape._inline.docPr.get("descr") for shape in document.inline_shapes)

    @pytest.mark.parametrize(
        ("text", "said"),
        [
            ("![x](absent.png)", "line 2: the image 'absent.png' is left out"),
            ("![x](../elsewhere.png)", "must be a file in this text's folder"),
            ("![x](https://example.org/x.png)", "must be a file in this text's folder"),
            ("![x](stock.yaml)", "not a PNG or JPEG"),
            ("One.\nSee @fig-retaind-catch.", "line 3: the chapter has no 'fig-retaind-catch'"),
            (r"$\begin{align}x\end{align}$", "can't be set as an equation"),
            ("A note.[^9]", "a footnote with no text"),
            ("[^9]: Never cited.", "is cited nowhere"),
            ("<b>Bold</b>", "is HTML"),
            ("```{r}\nplot(1)\n```", "is not run"),
            ("# Managment performance\nWords.", "meant for 'Management performance'"),
        ],
    )
    def test_what_can_t_be_kept_is_named(self, written, text, said):
        (written / "text.md").write_text(f"# Introduction\n{text}\n")
        assert any(said in each for each in crabsafe.report(written, draws=100).warnings)


class TestQuarto:
    HOSTILE = "`{python} 1/0` {{< env HOME >}} @fig-x <b>b</b> $x$ ```{r}"

    @pytest.fixture
    def chapter(self, written, cli):
        with (written / "text.md").open("a") as stream:
            stream.write("\n`{python} 1/0` and `r 1+1`\n\n```{python}\n1/0\n```\n")
        named = {"name": self.HOSTILE, "notes": [self.HOSTILE], "report.authors": [self.HOSTILE]}
        named["report.captions"] = {"fig-bycatch": self.HOSTILE, "tbl-sources": self.HOSTILE}
        crabsafe.report(written, "out/chapter.qmd", overrides=named)
        return Path("out/chapter.qmd")

    @pytest.mark.slow
    def test_running_it_again_keeps_the_author_s_words(self, written, chapter, cli):
        ours = "".join(x.read_text() for x in Path("out/chapter-parts").glob("*.qmd"))
        assert "{#fig-retained-catch " in ours and "{#tbl-management-performance-t}" in ours
        assert not re.search(r"(?<!\\)`|\{\{", ours)
        chapter.write_text(own := chapter.read_text() + "\nMy own words.\n")
        again = cli(
            "report",
            written,
            "--set",
            "report.drop=fig-bycatch",
            "--outline",
            "safe",
            "-o",
            chapter,
        )
        assert chapter.read_text() == own
        assert "{{< include chapter-parts/_literature-cited.qmd >}}" in again.err
        assert not Path("out/chapter-parts/figures/fig-bycatch.png").exists()

    def test_a_figure_s_data_have_no_confidential_season(self, cli):
        crabsafe.report(write("stock", **MADE_UP), "c.qmd", draws=100)
        years = {round(float(x["x"])) for x in rows("c-parts/figures/fig-retained-catch.csv")}
        assert 2020 in years and not years & {2017, 2019}
        every = "".join(x.read_text() for x in Path("c-parts").rglob("*.*") if x.suffix != ".png")
        assert "73.3" not in every and "86.6" not in every

    @pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not installed")
    def test_it_renders_and_nothing_in_it_runs(self, chapter):
        run = subprocess.run(["quarto", "render", chapter], capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
        assert "Unable to resolve" not in run.stderr
        assert chapter.with_suffix(".pdf").stat().st_size > 20_000
        for suffix in (".html", ".docx"):
            text = " ".join(text_of(chapter.with_suffix(suffix)).split())
            assert text.count(self.HOSTILE) >= 3 and "12,533,569" in text
