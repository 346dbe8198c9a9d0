"""Several models in one review, and what a chapter has and leaves out."""

import csv
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import crabsafe
from crabsafe.analyses.pairing import shared_names
from crabsafe.models.diagnostics import further_tables
from crabsafe.models.model import Model

from helpers import EXAMPLES, edit

pytestmark = pytest.mark.slow

JSON = ("--format", "json")


@pytest.fixture
def stock():
    crabsafe.import_model(EXAMPLES / "simulated-gmacs", "s")
    return Path("s")


def add(stock, scenarios):
    """In place of those that the import wrote."""
    edit(
        stock / "stock.yaml",
        re.search(r"\nscenarios:\n( .*\n)*", (stock / "stock.yaml").read_text())[0],
        f"\n{scenarios}",
    )


def table(chapter, title):
    """By each row's first cell."""
    body = chapter.split(f". {title}**\n\n")[1].split("\n\n")[0]
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in body.splitlines()]
    return {row[0]: row[1:] for row in rows[:1] + rows[2:]}


def chapter_of(cli, *arguments):
    run = cli("report", *arguments, "-o", "chapter.md")
    assert run.code == 0, run.err
    return Path("chapter.md").read_text()


def rewrite(source, target, change):
    header, *rows = csv.reader(source.read_text().splitlines())
    target.write_text("".join(",".join(row) + "\n" for row in [header, *map(change, rows)]))


def test_every_scenario_is_checked_and_has_its_own_rho(cli, stock):
    add(stock, "scenarios:\n  high-m: {natural_mortality: 0.4}\n")
    checks = ("--peels", 3, "--jitter", 2)
    found = cli("diagnose", stock, "--all-scenarios", *checks, *JSON).json
    alone = cli("diagnose", stock, "--scenario", "high-m", *checks, *JSON).json
    assert [each["scenario"] for each in found] == [None, "high-m"]
    assert found[1]["retrospective"] == alone["retrospective"]
    rhos = [f"{each['retrospective']['mohns_rho']:.2f}" for each in found]
    assert rhos[0] != rhos[1]
    last = cli("diagnose", stock, "--all-scenarios", *checks).out.split("Checks of each model")[1]
    assert re.search(rf"Mohn's rho +{rhos[0]} +{rhos[1]}", last)
    in_chapter = table(
        chapter_of(cli, stock, "--compare", "high-m", *checks), "Checks of each model"
    )
    assert in_chapter["Check"] == ["base", "high-m"] and in_chapter["Mohn's rho"] == rhos
    assert in_chapter["Jitters that returned"] == ["2 of 2"] * 2


def test_scenarios_of_other_methods_get_the_checks_that_they_can_have(cli):
    run = cli("diagnose", "pirkc", "--all-scenarios", "--peels", 1, "--starts", 1, *JSON)
    checks = {x["scenario"]: [row["name"] for row in x["review"]["checks"]] for x in run.json}
    assert checks["random-effects"] == ["Retrospective"]
    assert checks["length-based"] == ["Convergence", "Bounds", "Retrospective"]
    assert cli("diagnose", "aigkc", "--all-scenarios").refused("No scenario has a fit")


def test_one_that_does_not_converge_is_shown_with_the_rest(cli, copy_of):
    spec = copy_of("simulated-catch-survey") / "stock.yaml"
    unseen = "{model: {surveys: {unseen: {selectivity: 1, q: {start: 1}}}}}"  # it has no data
    spec.write_text(f"{spec.read_text()}scenarios:\n  unseen: {unseen}\n")
    run = cli("diagnose", spec, "--all-scenarios", "--peels", 1, "--starts", 1)
    assert run.code == 1 and re.search(r"Convergence +passed +FAILED", run.out)


def test_each_model_is_drawn_beside_its_own_data(cli, stock):
    rewrite(
        stock / "Survey_index.csv",
        stock / "half.csv",
        lambda x: [x[0], str(float(x[1]) / 2), *x[2:]],
    )
    rewrite(
        stock / "Survey_lengths.csv",
        stock / "few.csv",
        lambda x: [x[0], "5" if int(x[0]) >= 2009 else x[1], *x[2:]],
    )
    q = "{start: 0.45, min: 0.15, prior: {mean: 0.45, sd: 0.05}}"
    add(
        stock,
        f"scenarios:\n  half: {{model: {{data: {{Survey_index: {{series: {{file: half.csv}}, q: {q}}}}}}}}}\n"
        "  few: {model: {data: {Survey_lengths: {lengths: {file: few.csv}}}}}\n",
    )
    assert cli("report", stock, "--compare", "half,few", "-o", "q/ch.qmd").code == 0
    rows = pd.read_csv("q/ch-parts/figures/fig-models-fits.csv")
    index = rows.query("panel == 'Survey index' and x == 2025").set_index("series").y
    assert [index["half"], index["Observed, half"]] == approx([3029, 2804], abs=1)
    assert index["Observed, base (preferred) and few"] == approx(5608, abs=1)
    last_bin = rows.query("panel == 'Survey lengths' and x == 155").set_index("series").y
    assert [last_bin["few"], last_bin["Observed, few"]] == approx([0.211, 0.201], abs=0.001)


@pytest.fixture
def renumbered(stock, copy_of):
    """Two stocks with two indices each, whose names are the other way round, as is the gear's."""
    rewrite(stock / "Survey_index.csv", stock / "early.csv", lambda x: [x[0], x[0], "0.5"])
    other = "    Other: {of: Survey, q: 0.2, series: {file: early.csv, column: index, unit: t}}\n"
    edit(stock / "stock.yaml", "    Survey_index:\n", f"{other}    Survey_index:\n")
    Path("t").mkdir()
    for path in stock.iterdir():
        Path("t", path.name).write_text(path.read_text())
    swap = {
        "Other:": "Survey_index:",
        "Survey_index:": "Other:",
        "Survey:": "Boat:",
        "of: Survey": "of: Boat",
    }
    spec = Path("t/stock.yaml")
    spec.write_text(re.sub("|".join(swap), lambda match: swap[match[0]], spec.read_text()))
    return stock, spec.parent


def test_series_and_gears_are_paired_by_what_they_hold(cli, renumbered):
    names = shared_names({str(folder): crabsafe.load(folder) for folder in renumbered})["t"]
    assert (names.series["Other"], names.series["Survey_index"]) == ("Survey_index", "Other")
    assert names.gears["Boat"] == "Survey"
    chapter = chapter_of(cli, "s", "--compare", "t")
    for title in (
        "Likelihood components",
        "Estimated parameters, other than those by year or size",
    ):
        _, *rows = table(chapter, title).values()
        assert all(first == second != "-" for first, second in rows)
    assert table(chapter, "Catchability by period")["Other"] == ["2005-2025", "0.2", "0.2"]


def test_one_name_for_other_data_is_not_a_pair(stock):
    rewrite(stock / "Survey_index.csv", stock / "x.csv", lambda x: [str(int(x[0]) - 15), *x[1:]])
    other = crabsafe.load(stock, overrides={"model.data.Survey_index.series.file": "x.csv"})
    names = shared_names({"a": crabsafe.load(stock), "b": other})["b"]
    assert names.series["Survey_index"] == "Survey_index (b)"
    assert names.series["Survey_lengths"] == "Survey_lengths"


def test_a_name_that_is_both_a_folder_and_a_scenario_is_refused(cli, stock):
    crabsafe.import_model(EXAMPLES / "simulated-gmacs", "25.1")
    add(stock, "scenarios:\n  25.1: {natural_mortality: 0.3}\n")
    assert cli("report", stock, "--compare", "25.1", "-o", "chapter.md").refused("two things")
    assert cli("compare", "25.1", "base", "--stock", stock).refused("s/stock.yaml:25.1")
    for side, ofl in (("s/stock.yaml:25.1", 1365.5), ("25.1/stock.yaml", 1093)):
        assert crabsafe.compare("s", side).data.second.ofl == approx(ofl, abs=0.5)


def test_the_models_estimates_of_catch_are_marked(cli, stock):
    path = stock / "Pot_discarded_catch.csv"
    path.write_text(re.sub(r"^200[5-9],.*\n", "", path.read_text(), flags=re.MULTILINE))
    catches = cli("ofl", stock, *JSON).json["catches"]
    marked = {x["year"]: x["modelled"] for x in catches if x["modelled"]}
    assert marked == {year: ["Pot"] for year in range(2005, 2010)}
    chapter = chapter_of(cli, stock)
    rows = table(chapter, "Retained catch and bycatch mortality (t)")
    assert rows["2005/06"][1] == "121 (e)" and "(e)" not in rows["2005/06"][0]
    assert "(e)" not in "".join(rows["2010/11"]) and "What is hollow" in chapter


def test_the_input_interval_is_drawn_within_the_wider_one(cli, stock):
    added = ("--set", "model.data.Survey_index.added_cv=0.4")
    assert cli("report", stock, *added, "-o", "ch.qmd").code == 0
    rows = pd.read_csv("ch-parts/figures/fig-fit-survey-index.csv").query("x == 2025")
    ends = rows.set_index("series").y / rows.set_index("series").y["Observed"]
    given, added = np.log1p(0.15**2), np.log1p(0.4**2)
    assert ends["Observed, 95% interval from the input CV, high"] == approx(
        np.exp(1.96 * given**0.5)
    )
    assert ends["Observed, 95% interval, high"] == approx(np.exp(1.96 * (given + added) ** 0.5))
    assert any(
        "Thick bars are from the input CVs" in x.read_text() for x in Path("ch-parts").glob("*.qmd")
    )


def test_a_healthy_stocks_chapter_leaves_out_what_no_one_would_hand_in(cli, stock):
    placeholder = "\nprojection: {f: [0.18], at_most: [abc]}\n"
    spec = stock / "stock.yaml"
    spec.write_text(re.sub(r"\nprojection:.*\n( .*\n)*", placeholder, spec.read_text()))
    chapter = chapter_of(cli, stock, "--outline", "safe")
    summary, provenance = chapter.split("## A. ")[0], chapter.split("## Provenance")[1]
    assert "GMACS" not in summary and "with the arithmetic of version" in provenance
    assert not re.search(r"Rebuilding|[0-9a-f]{64}|F = 0\.18", chapter)
    assert "## H. Projections" in chapter
    asked = ("report.hashes=true", "projection.years=3", "rebuilding=The plan of 2020 goes on.")
    chapter = chapter_of(cli, stock, *(x for each in asked for x in ("--set", each)))
    assert all(re.search(x, chapter) for x in ("9. Rebuilding", "[0-9a-f]{64}", r"F = 0\.18"))


def test_correlations_deviations_and_sample_sizes(cli, stock):
    settings = {"model.data.Survey_lengths.weight": 0.5, "model.data.Survey_lengths.emphasis": 3}
    result = crabsafe.fit(stock, overrides=settings)
    fit, model = result.fit, Model(result.stock)
    errors = np.sqrt(np.diag(fit.covariance))
    matrix = np.abs(fit.covariance / np.outer(errors, errors)) - np.eye(len(errors))
    assert abs(further_tables.correlations(model, fit)[0]["correlation"]) == approx(matrix.max())
    of_2010 = next(x for x in fit.parameters if x.name == "recruitment.deviations[2010]")
    chapter = chapter_of(cli, stock, *(f"--set={key}={x}" for key, x in settings.items()))
    deviation = table(chapter, "Recruitment deviations")["2010"][:2]
    assert deviation == [f"{of_2010.value:.3f}", f"{of_2010.se:.3f}"]
    given = pd.read_csv(stock / "Survey_lengths.csv").sample_size.mean()
    sizes = table(chapter, "Sample sizes of the compositions")["Survey lengths"]
    assert sizes[1:3] == [f"{given:.1f}", f"{1.5 * given:.1f}"]


def test_yearly_recruits_have_deviations_about_their_mean():
    result = crabsafe.fit(EXAMPLES / "simulated-male", starts=1)
    rows = list(further_tables.recruitment_deviations(Model(result.stock), result.fit))
    logs = np.log([x.value for x in result.fit.parameters if x.name.startswith("recruitment[")])
    assert [row["deviation"] for row in rows] == approx(logs - logs.mean())


def test_the_fit_to_tags_has_every_crab(reference):
    crabsafe.import_model(reference / "public/gmacs/eag", "eag")
    result = crabsafe.ofl("eag", at=reference / "public/gmacs/eag/gmacs.par")
    rows = pd.DataFrame(further_tables.tag_fits(Model(result.stock), result.fit))
    tags = pd.read_csv("eag/tags.csv").groupby("years_out")["count"].sum()
    totals = rows.groupby("years_out")[["observed", "predicted"]].sum()
    assert list(totals.observed) == list(tags) == approx(list(totals.predicted))
    seen, expected = ((rows[x] @ rows.size_mm) / tags.sum() for x in ("observed", "predicted"))
    assert expected == approx(seen, abs=1)  # mm
