"""What a new user sees first."""

import html
import re

import pytest

import crabsafe
from crabsafe.analyses.quantities import Quantities
from crabsafe.assessment import CONF
from crabsafe.cli.main import app
from crabsafe.output.blocks import Paragraph, Table
from crabsafe.output.formats import terminal

import first_command
from helpers import BUNDLED, ROOT, edit
from next_season import words


@pytest.mark.parametrize("stock", BUNDLED)
@pytest.mark.parametrize("command", ["ofl", "bootstrap"])
def test_a_bundled_stock_is_quiet_and_passes_strict(cli, command, stock):
    run = cli(command, stock, "--strict")
    assert (run.code, run.err) == (0, "")
    assert run.out.isascii() and "\x1b" not in run.out


def test_bootstraps_of_several_stocks_are_one_table(cli):
    lines = cli("bootstrap", "--draws", 1000).out.splitlines()
    assert len(lines) < 50
    assert [line.split()[0] for line in lines if line.split()[0] in BUNDLED] == BUNDLED
    assert "quantile" not in cli("bootstrap", "pibkc").out


def test_the_first_table_in_tonnes_is_its_reports(cli):
    printed = {  # kt: TAC, retained catch, total catch, OFL and ABC
        "2011/12": [2.72, 2.71, 2.95, 5.17, 4.66],
        "2012/13": [2.85, 2.84, 3.12, 5.69, 5.12],
        "2013/14": [2.85, 2.89, 3.19, 5.69, 5.12],
        "2014/15": [2.85, 5.69, 4.26],
        "2015/16": [5.69, 4.26],
    }
    table = cli("ofl", "aigkc").out.split("Management performance (t)")[1].split("\n\n")[0]
    for season, kt in printed.items():
        cells = re.findall(r"\d,\d{3}", re.search(f"{season}.*", table)[0])
        assert [(int(x.replace(",", "")) + 5) // 10 / 100 for x in cells] == kt
    assert "~" not in table


def test_a_rounded_history_has_no_false_precision(cli):
    rounded = ("history.seasons.2014/15.ofl=12.53", "history.seasons.2014/15.abc=9.40")
    out = cli("ofl", "aigkc", "--set", rounded[0], "--set", rounded[1]).out
    assert re.search(r"2014/15 .* 2,853 .* ~5,680 +~4,260", out)
    assert "5,684" not in out


@pytest.mark.parametrize("stock", BUNDLED)
def test_a_summary_keeps_one_unit_of_pounds(cli, stock):
    after_the_limits = words(cli("ofl", stock).out.split("\n\n", 1)[1])
    assert len(set(re.findall(r"(million |thousand )?lb\b", after_the_limits))) == 1


def test_the_basis_of_a_modified_tier_5_stock(cli):
    out = words(cli("ofl", "pigkc").out)
    assert "Mature male biomass 1,227.2 thousand lb" in out
    assert "Survey years 2008, 2010, 2012" in out


def test_sensitivity_shows_the_status_and_folds_what_changes_nothing(cli):
    vary = ["--vary", "ofl.bmsy_years=1991-2013,1991-2015", "--vary", "description=other"]
    out = words(cli("sensitivity", "pirkc", *vary).out)
    assert "5,145" in out  # the mean of the printed series over 1991-2013
    assert "No change: 1991-2015." in out and "No change: description (other)." in out


def test_colour_for_a_finding():
    blocks = crabsafe.ofl("pibkc").presentation.view.blocks
    shown = terminal.render(blocks, colour=True)
    assert "\x1b[1;31mOverfishing" in shown and "\x1b[1mOFL (total catch)" in shown


def test_a_path_is_not_broken():
    path = "/a folder/" + "deep/" * 20 + "stock.yaml"
    tight = path.replace(" ", "")
    shown = terminal.render([Paragraph(f"Spec: {path}", path=path), Table("", ["File"], [[tight]])])
    assert path in shown and tight in shown


def test_help_lists_every_command_whole(cli):
    names = [command.name for command in app.registered_commands]
    assert sorted(re.findall(r"(?m)^  ([a-z]+)  ", cli("--help").out)) == sorted(names)
    assert "..." not in cli("--help").out.split("Set the limits:")[1]
    for name in names:
        assert not re.search("<|VALUE\\b(?<!KEY=VALUE)", cli(name, "--help").out)


def test_help_keeps_what_is_for_models_and_gmacs_apart(cli):
    groups = re.split(r"(?m)^Options.*:$", cli("report", "--help").out)[1:]
    anyone, models, gmacs = (set(re.findall(r"(?m)^  (?:-\w, )?--([\w-]+)", x)) for x in groups)
    assert anyone >= {"output", "text", "draws", "bridge", "scenario", "seed"}
    assert models >= {"peels", "profile", "jobs", "starts", "search", "fit", "cluster"}
    assert gmacs == {"weight-unit", "gmacs-version", "at"}
    assert "Seed of all random draws. Default: 1." in cli("ofl", "--help").out


def test_an_option_that_does_nothing_is_hidden_and_still_taken(cli):
    command = ("survey", "examples/made-up-survey")
    assert "GMACS:" not in cli("survey", "--help").out
    assert cli(*command, "--gmacs-version", "2.20.32b") == cli(*command)


@pytest.mark.parametrize(
    "command", ["ofl", "check", "sensitivity", "report -o c.md", "advance -o ../next"]
)
def test_the_stock_in_this_folder(cli, copy_of, monkeypatch, tmp_path, command):
    monkeypatch.chdir(tmp_path)
    assert "No stock is named" in cli(*command.split()).err
    monkeypatch.chdir(copy_of("pigkc"))
    assert cli(*command.split()).code == 0


def test_figures_that_are_not_reproduced_are_counted_apart():
    found = crabsafe.verify("pirkc").to_dict()
    ofls = [x for x in found["figures"] if re.search(r"(^|: )OFL$", x["label"])]
    assert [x["printed"][0] for x in ofls] == ["1997 t", "458 t", "1015 t", "741 t", "1608 t"]
    assert [x["outcome"] for x in ofls] == ["agrees"] + ["not reproduced"] * 4
    assert found["passed"] and found["not_reproduced"] == 24


def further(result, title):
    blocks = result.presentation.view.blocks
    table = next(x for x in blocks if isinstance(x, Table) and x.title.startswith(title))
    return {row[0]: list(row[1:]) for row in table.rows}


def test_further_series_are_as_printed_and_keep_secrets():
    chapter = crabsafe.report("aigkc", draws=100, set={"confidential": "2012"})
    harvest = further(chapter, "Harvest history")
    assert harvest["2013/14"] == ["6.290", "1,407,103", "63,223", "22.3", "4.5"]
    assert set(harvest["2012/13"]) == {"Conf."}
    ratios = further(chapter, "The crab fisheries' bycatch ratio")
    assert ratios["1990/91"] == ["6,950,362", "0.398"]  # the report's Table 5
    assert set(ratios["2012/13"]) == {"Conf."}


@pytest.mark.slow
def test_a_further_series_that_is_not_found_holds_up_no_limit(cli, copy_of):
    stock = copy_of("aigkc")
    edit(stock / "harvest.csv", "pot_lifts", "lifts")
    assert cli("ofl", stock, "--strict").code == 0
    assert "left out of the chapter" in cli("report", stock, "-o", stock / "c.html").err


def test_the_readme_s_picture_is_current():
    def lettering(svg):
        texts = re.findall(r"<text[^>]*>([^<]*)</text>", svg)
        return "".join(html.unescape("".join(texts)).split())

    drawn = first_command.picture()
    assert lettering(drawn) == lettering(
        (ROOT / "docs/images/first-command.svg").read_text(encoding="utf-8")
    )


def test_a_further_series_can_be_cited_but_not_in_a_confidential_season():
    name = "series.2008/09.Harvest history.GHL or TAC"
    assert Quantities(crabsafe.assess("aigkc"))[name] == pytest.approx(2715, abs=0.5)
    hidden = crabsafe.assess("aigkc", overrides={"confidential": "2008"})
    assert Quantities(hidden)[name] is CONF
