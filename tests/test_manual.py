"""What the manual shows is what the product does. To mend a page, run docs/tools/update.py."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path
from textwrap import indent

import pytest
import typer
import yaml

import crabsafe
from crabsafe.cli.main import program
from crabsafe.inputs.spec.document import parse_yaml
from crabsafe.inputs.spec.scenarios import override, with_scenario
from crabsafe.inputs.spec.validation import Origin, validate_stock
from crabsafe.loading.lookup import find_spec
from crabsafe.loading.spec_file import SpecFile

import reference
import update
from helpers import ROOT
from next_season import JSON, append
from pages import alike, blocks, follow, is_run

MANUAL = sorted(update.DOCS.rglob("*.md"))
PAGES = [
    *ROOT.glob("*.md"),
    *MANUAL,
    *(
        page
        for folder in ("benchmarks", "examples", "stocks")
        for page in (ROOT / folder).rglob("*.md")
    ),
]


def named(page):
    return str(page.relative_to(ROOT))


def first_yaml(name):
    return next(x.text for x in blocks(update.DOCS / name) if x.language == "yaml")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


@pytest.mark.parametrize("page", sorted(PAGES), ids=named)
def test_each_link_leads_to_a_page_and_its_heading(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text("utf-8"))
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


@pytest.fixture
def on_the_path(monkeypatch):
    """The crabsafe and the Python that are being tested."""
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    if not shutil.which("bash"):
        pytest.skip("the pages' commands need bash")


@pytest.mark.slow
@pytest.mark.parametrize("page", [x for x in MANUAL if any(map(is_run, blocks(x)))], ids=named)
def test_a_page_shows_what_its_commands_give(page, tmp_path, on_the_path):
    if any(x.language == "r" for x in blocks(page)) and not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    for path, made in follow(page, tmp_path).items():
        if not alike(path, made):
            assert path.suffix == ".md", f"{path} is not the figure that is drawn"
            assert path.read_text("utf-8") == made.decode()


def test_a_page_that_has_gone_false_is_found(tmp_path, on_the_path):
    page = tmp_path / "page.md"
    text = (
        '```sh\nprintf "a\\nb 2\\nc\\nd\\n"\n```\n\n<!-- output "b" "c" -->\n```text\nb 1\nc\n```\n'
    )
    page.write_text(text)
    made = follow(page, tmp_path)[page]
    assert made.decode() == text.replace("b 1\nc", "...\nb 2\nc\n...") and not alike(page, made)
    page.write_text("<!-- exits 1 -->\n```sh\ntrue\n```\n")
    with pytest.raises(RuntimeError, match="Exit code 0"):
        follow(page, tmp_path)


def test_a_figure_of_other_numbers_is_found():
    for name, buffer in (("one", 0.25), ("other", 0.27)):
        crabsafe.bootstrap("aigkc", draws=1000, set={"abc.buffer": buffer}, plot=f"{name}.png")
    assert not alike(Path("one.png"), Path("other.png").read_bytes())


def test_the_pages_that_are_made_from_the_code_are_current():
    for name, made in reference.pages().items():
        assert (update.DOCS / "reference" / name).read_text("utf-8") == made, name


def test_every_key_is_on_a_page():
    pages = "".join(reference.pages().values()).replace("\\", "")
    blocks = crabsafe.schema().to_dict()["$defs"]
    keys = [(name, key) for block in blocks.values() for name, key in block["properties"].items()]
    assert {name for name, key in keys if key["description"] not in pages} <= {"unit"}


@pytest.mark.parametrize("page", [ROOT / "README.md", *MANUAL], ids=named)
def test_nothing_is_shown_unchecked(page):
    """A block is made by a command, or a command reads it, or it is commands that parse."""
    commands = typer.main.get_command(program())
    for block in blocks(page):
        if block.language == "yaml":
            assert block.action in ("save", "append", "over"), block.text
        elif block.language == "image":
            assert block.action == "figure" or block.text.endswith("first-command.svg")
        elif block.language == "text" and not block.action:
            for line in block.text.splitlines():
                name, command, *words = shlex.split(line, comments=True)
                assert name in ("crabsafe", "quarto")
                if name == "crabsafe":
                    commands.commands[command].make_context(command, words)


YAML = [(page, x) for page in MANUAL for x in blocks(page) if x.action == "over"]


@pytest.mark.parametrize(
    ("page", "block"), YAML, ids=[f"{p.stem}:{x.lines.start}" for p, x in YAML]
)
def test_each_example_of_yaml_is_valid_in_its_stock(page, block):
    stock, *under = block.words
    spec = SpecFile.open(find_spec(stock))
    for example in block.text.split("\n\n"):
        given, settings = parse_yaml(example, page.name).data, spec.settings(None, {})
        if under:
            for key, value in given.items():
                emptied = override(settings, f"{under[0]}.{key}", "")  # so that nothing merges
                settings = override(emptied, f"{under[0]}.{key}", value)
        else:
            settings = with_scenario(settings, given)
        for scenario in [{}, *given.get("scenarios", {}).values()]:
            assert validate_stock(with_scenario(settings, scenario), Origin(spec.document))


def test_the_example_of_accepting_a_warning_accepts_it(cli):
    Path("spiny").mkdir()
    for block in blocks(update.DOCS / "tutorials/tier-4.md"):
        if block.action == "save":
            Path(block.words[0]).write_text(block.text, "utf-8")
    assert cli("check", "spiny", "--strict").code == 1
    append("spiny/stock.yaml", first_yaml("warnings.md"))
    assert cli("check", "spiny", "--strict").code == 0


def test_the_readme_names_the_rates_that_it_projects(cli):
    readme = (ROOT / "README.md").read_text("utf-8")
    command, comment = re.search(r"crabsafe (project .*)#(.*)", readme).groups()
    strategies = cli(*command.split(), "--at", "gmacs.par", "--draws", 9, *JSON).json["strategies"]
    assert [x["f"] for x in strategies] == [float(x) for x in re.findall(r"\d[\d.]*", comment)]


@pytest.mark.parametrize(
    ("page", "example", "depth"),
    [("strategies.md", "simulated-strategies", 0), ("reference-points.md", "simulated-two-sex", 4)],
)
def test_a_worked_example_is_the_bundled_one(page, example, depth):
    spec = (ROOT / "examples" / example / "stock.yaml").read_text("utf-8")
    assert indent(first_yaml(page), " " * depth) in spec


def test_the_citation_is_of_this_version_and_names_no_person():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == crabsafe.__version__
    assert [list(author) for author in citation["authors"]] == [["name"]]
