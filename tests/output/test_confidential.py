"""A planted value, and every total that would give it away, is sought in every output."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from documents import text_of
from helpers import LB, MADE_UP, assess, edit, write
from next_season import SIMULATED, tier_4, words

SECRETS = [73.317, 36.6585 * 0.2, 73.317 + 36.6585 * 0.2 + 0.2 + 1.6]  # retained, bycatch, total
TIER_4 = """\
scenarios:
  other: {ofl: {retained_years: 2018-2020}, abc: {buffer: 0.3}}
  tier4:
    tier: 4
    method: survey-biomass
    natural_mortality: 0.2
    survey: {mmb: {file: survey.csv, column: mmb, unit: t, cv: 0.3}, smoothing: none}
    ofl:
      retained_years: null
      bycatch: null
      bmsy_years: 2016-2019
      timing: {survey_to_fishery: 0, fishery_to_mating: 0}
      projected_bycatch: {years: 2016-2020}
"""
SURVEY = "year,mmb\n2016,900\n2017,1000\n2018,800\n2019,950\n2020,300\n2021,100\n"


def numbers_in(text):
    """Each number with at least four digits, and half of its last digit."""
    for found in re.findall(r"(?<![\w.])\d[\d,]*\.?\d*(?!\w)", text):
        digits = found.replace(",", "")
        if len(digits.replace(".", "").strip("0")) >= 4:
            yield float(digits), 0.51 * 10.0 ** -len(digits.partition(".")[2])


def leaks(text):
    secrets = [
        *SECRETS,
        1000 - SECRETS[2],
        SECRETS[2] / 1000,
    ]  # MMB at mating, and the harvest rate
    targets = [
        secret * factor for secret in secrets for factor in (1, 1 / LB, 1e-3 / LB, 1e-6 / LB)
    ]
    return [
        x
        for x, half in numbers_in(text)
        for target in targets
        if abs(x - target) <= half + 1e-9 * target
    ]


@pytest.fixture
def stock():
    files = MADE_UP | {"stock_yaml": MADE_UP["stock_yaml"] + TIER_4, "survey_csv": SURVEY}
    write("revised", **files | {"catch_csv": MADE_UP["catch_csv"].replace("73.317", "70")})
    return write(
        "s", **files, text_md="{{ catches.2017.retained }} {{ catches.2017.total_catch.lb }}"
    )


@pytest.mark.slow
@pytest.mark.parametrize("scenario", ["base", "tier4"])
def test_no_output_holds_a_confidential_value(cli, stock, scenario):
    commands = [
        ("ofl", stock, "--explain"),
        ("bootstrap", stock, "--explain"),
        ("check", stock),
        ("sensitivity", stock),
        ("compare", stock, "revised"),
        ("compare", stock, "other"),
    ]
    texts = []
    for command in commands:
        for form in ("table", "json", "csv", "markdown", "latex"):
            run = cli(*command, "--scenario", scenario, "--format", form)
            assert run.code == 0, run.err
            texts.append((run.out.replace(",", " ") if form == "csv" else run.out) + run.err)
    for name in ("r.html", "r.docx", "r.md"):
        assert cli("report", stock, "--scenario", scenario, "-o", name).code == 0
        texts.append(text_of(name))
    assert leaks("\n".join(texts)) == []
    assert "Conf." in texts[0]
    # The search does find the value once it is no longer confidential.
    assert leaks(
        cli(
            "ofl", stock, "--scenario", scenario, "--set", "confidential=null", "--format", "json"
        ).out
    )


def test_no_figure_draws_a_confidential_season(stock):
    from matplotlib.figure import Figure

    from crabsafe.output.figures.stock import catch_figures

    drawn = []
    for figure in catch_figures(assess(stock)):
        figure.draw(canvas := Figure(layout="constrained"))
        axes = canvas.axes[0]
        drawn += [
            (round(bar.get_center()[0]), bar.get_height())
            for bar in axes.patches
            if bar.get_height() > 0
        ]
        drawn += [(x, y) for line in axes.lines for x, y in line.get_xydata() if y > 0]
    assert {year for year, _ in drawn} == {2016, 2018, 2020}


def test_a_mean_does_not_give_one_season_away(cli, stock):
    result = cli("ofl", stock, "--set", "confidential=2017", "--format", "json").json
    retained = result["terms"][0]
    assert [y for y, value in retained["values"].items() if value is None] == ["2016", "2017"]
    assert retained["sem"] is None
    alone = cli("ofl", stock, "--set", "ofl.retained_years=2017", "--format", "json").json
    assert "2017 can be worked out from the OFL" in alone["not_for_publication"]
    assert cli("bootstrap", stock, "--save-draws", "d.csv").refused("confidential")


def test_differences_do_not_give_a_season_away(cli, stock):
    runs = cli("sensitivity", stock, "--format", "json").json["runs"]
    assert [run["ofl"] for run in runs if run["value"] in ("2017", "2019")] == [None, None]
    (step,) = cli("compare", stock, "other", "--format", "json").json["bridge"]
    assert "protect confidential" in step["label"]


@pytest.mark.slow
def test_a_model_hides_the_fishery_of_a_confidential_season(cli, copy_of):
    folder = copy_of("simulated-male")
    edit(folder / "stock.yaml", "tier: 4", "tier: 4\nconfidential: 2015")
    result = cli("fit", folder, "--starts", 1, "--format", "json").json
    fit = result["fit"]
    assert "model's estimates" in result["not_for_publication"]
    (row,) = (row for row in fit["population"] if row["year"] == 2015)
    assert (row["f"], row["harvest_rate"]) == (None, None)
    assert {"name": "directed.f[2015]", "value": None, "se": None, "bound": None} in fit[
        "parameters"
    ]
    assert all(2015 not in series.years for series in assess(folder).fit.series)
    assert cli("simulate", folder, "-o", "new").refused("confidential")


@pytest.mark.slow
def test_nothing_of_a_confidential_model_is_cached(copy_of, tmp_path):
    folder = copy_of("simulated-catch-survey")
    for name, setting in (("open", []), ("closed", ["--set", "confidential=2010"])):
        command = [sys.executable, "-m", "crabsafe", "ofl", folder, "--starts", "1", *setting]
        subprocess.run(
            command, env=os.environ | {"CRABSAFE_CACHE": name}, check=True, capture_output=True
        )
    assert list(tmp_path.glob("open/*"))
    assert not list(tmp_path.glob("closed/*"))


@pytest.mark.slow
def test_a_confidential_catch_is_not_called_missing(case):
    run = case("confidential-called-missing", "ofl .")
    assert "can't be judged for 2024: the catch of 2024 is confidential" in words(run.out)
    assert "no value" not in run.out + run.err
    assert case("confidential-called-missing", "report . -o chapter.md").code == 0
    assert "no value" not in Path("chapter.md").read_text("utf-8")


@pytest.mark.parametrize("season", ["2019/20", "2024/25"])
def test_nor_is_confidential_bycatch(cli, season):
    edit(tier_4() / "catch.csv", f"{season},300,150", f"{season},300,CF")
    pots = "catch.bycatch.pots={file: catch.csv, column: discards, unit: t, handling_mortality: 1}"
    run = cli("ofl", "s", "--set", pots)
    assert f"the value of {season} is confidential" in run.err
    assert "no value" not in run.out + run.err


def test_nor_is_a_models_catch(cli):
    cli("import", SIMULATED, "-o", "new")
    edit("new/Trawl_discarded_catch.csv", "2006,68.3", "2006,CF")
    assert "the catch of 2006 is confidential, so F is 0" in cli("check", "new").err
