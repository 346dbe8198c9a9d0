import re
from pathlib import Path
from textwrap import indent

import pytest

from next_season import JSON, append

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *(page for folder in ("docs", "examples", "stocks") for page in (ROOT / folder).rglob("*.md")),
]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: str(page.relative_to(ROOT)))
def test_each_link_leads_to_a_page_and_its_heading(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text("utf-8"))
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_example_of_accepting_a_warning_accepts_it(cli):
    tutorial = (ROOT / "docs/tutorial.md").read_text("utf-8")
    Path("spiny").mkdir()
    for name, text in re.findall(r"(?s)cat > (spiny/\S+) <<'END'\n(.*?)END\n", tutorial):
        Path(name).write_text(text.partition("accepted_warnings")[0], "utf-8")
    assert cli("check", "spiny", "--strict").code == 1
    page = (ROOT / "docs/warnings.md").read_text("utf-8")
    append("spiny/stock.yaml", re.search(r"(?s)```yaml\n(.*?)```", page)[1])
    assert cli("check", "spiny", "--strict").code == 0


def test_the_readme_names_the_rates_that_it_projects(cli):
    command, comment = re.search(
        r"crabsafe (project .*)#(.*)", PAGES[0].read_text("utf-8")
    ).groups()
    strategies = cli(*command.split(), "--at", "gmacs.par", "--draws", 9, *JSON).json["strategies"]
    assert [x["f"] for x in strategies] == [float(x) for x in re.findall(r"\d[\d.]*", comment)]


def test_the_worked_example_of_strategies_is_the_bundled_one():
    page = (ROOT / "docs/strategies.md").read_text("utf-8")
    spec = (ROOT / "examples/simulated-strategies/stock.yaml").read_text("utf-8")
    assert re.search(r"(?s)```yaml\n(.*?)```", page)[1] in spec


@pytest.mark.slow
def test_the_worked_example_of_reference_points_is_what_is_printed(cli):
    page = (ROOT / "docs/reference-points.md").read_text("utf-8")
    stock = ("examples/simulated-two-sex", "--scenario", "large-males")
    assert re.search(r"(?s)```text\n(.*?)```", page)[1] in cli("equilibrium", *stock).out
    spec = (ROOT / stock[0] / "stock.yaml").read_text("utf-8")
    assert indent(re.search(r"(?s)```yaml\n(.*?)```", page)[1], "    ") in spec
