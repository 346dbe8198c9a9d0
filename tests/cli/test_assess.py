import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from helpers import MADE_UP, rows, write


def test_the_summary(cli):
    lines = [" ".join(line.split()) for line in cli("ofl", "aigkc").out.splitlines()]
    assert lines[4] == "OFL (total catch) 12.53 12,533,569 5,685"
    assert "2013/14 - - 6.29 6.38 7.04 12.54 11.28" in lines
    assert "2015/16 5 1985/86-1995/96 0.18 25%" in lines
    assert any(line.startswith("Overfishing did not occur in 2013/14") for line in lines)


def test_explain_fills_in_the_formula(cli):
    text = " ".join(cli("ofl", "aigkc", "--explain").out.split())
    assert "RET 1985/86-1995/96 11 9,178,438 896,511 0.10" in text
    assert "Left out: 1993/94-1994/95 (confidential)" in text
    assert "(1 + 0.363) x 9,178,438 + 23,358.6 = 12,533,569 lb" in text


def test_scenarios_side_by_side(cli):
    assert "2011-12 2011/12 5 11.40 9.18 10.26 10%" in " ".join(
        cli("ofl", "aigkc", "--all-scenarios").out.split()
    )
    results = cli("ofl", "aigkc", "--all-scenarios", "--format", "json").json
    assert [r["scenario"] for r in results] == [None, "2008-09", "2010-11", "2011-12"]


def test_set(cli):
    result = cli("ofl", "aigkc", "--set", "abc.buffer=0.5", "--format", "json").json
    assert result["abc"]["lb"] == approx(12_533_569 / 2, abs=1)
    assert result["provenance"]["overrides"] == {"abc.buffer": "0.5"}
    assert cli("ofl", "aigkc", "--set", "abc.bufer=0.5").refused("--set abc.bufer", "'buffer'")
    assert cli("ofl", "aigkc", "--set", "abc").refused("KEY=VALUE")
    assert cli("ofl", "aigkc", "--scenario", "2011-13").refused("Did you mean '2011-12'")


def test_formats(cli):
    assert "| 2013/14 | - | - | 6.29 | 6.38 |" in cli("ofl", "aigkc", "--format", "markdown").out
    assert r"2013/14 & - & - & 6.29 & 6.38" in cli("ofl", "aigkc", "--format", "latex").out
    *_, now = csv.DictReader(io.StringIO(cli("ofl", "aigkc", "--format", "csv").out))
    assert (now["current"], round(float(now["ofl_lb"]))) == ("true", 12_533_569)
    assert cli("ofl", "aigkc", "-o", "out.json").out == ""
    assert Path("out.json").read_text() == cli("ofl", "aigkc", "--format", "json").out


def test_a_small_ofl_is_not_printed_as_zero(cli):
    write("s", **MADE_UP)
    out = cli("ofl", "s", "--set", "catch.retained.unit=lb", "--set", "ofl.bycatch=null").out
    assert "OFL (retained catch) 95 0.0431" in " ".join(out.split())


def test_bootstrap_saves_its_plot_and_draws(cli):
    arguments = ("bootstrap", "aigkc", "--draws", 500, "--format", "json")
    result = cli(*arguments, "--plot", "p.png", "--save-draws", "d.csv").json
    draws = [float(row["ofl_lb"]) for row in rows("d.csv")]
    assert (len(draws), sum(draws) / 500) == (500, approx(result["mean"]["lb"]))
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert cli(*arguments).json == result
    assert cli(*arguments, "--seed", 2).json["sd"] != result["sd"]


@pytest.mark.slow
def test_bootstrap_with_no_stock(cli):
    every = cli("bootstrap", "--draws", 100, "--format", "csv").out
    assert all(f"\n{s['stock']}," in every for s in cli("list", "--format", "json").json)
    write(".", **MADE_UP)
    assert cli("bootstrap", "--format", "json").json["ofl"]["t"] == approx(107.1)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "pydantic"}),
        (["ofl", "aigkc"], {"jax", "scipy", "matplotlib", "pandas"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "crabsafe", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not unwanted & imported


def test_version_and_completion(cli, monkeypatch):
    assert cli("--version").out.startswith("crabsafe 0.")
    monkeypatch.setenv("_CRABSAFE_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "crabsafe ofl aig")
    monkeypatch.setenv("COMP_CWORD", "2")
    assert "aigkc" in cli().out.split()


@pytest.mark.slow
def test_figures_of_the_summary_and_of_no_spread(cli, tmp_path):
    assert cli("ofl", "pirkc", "--plot", "ofl.png").code == 0
    assert "no spread" in cli("bootstrap", "pibkc", "--plot", "none.png").out
    assert [path.name for path in tmp_path.iterdir()] == ["ofl.png"]


def test_the_help_s_examples_are_found_outside_a_clone(cli):
    assert cli("observer", "examples/made-up-pots/observer.yaml").code == 0
    assert cli("survey", "examples/made-up-survey").code == 0


@pytest.mark.parametrize("stocks", [["pigkc"], ["pigkc", "aigkc"]])
def test_json_lines_have_one_shape_for_any_number_of_stocks(cli, stocks):
    lines = cli("ofl", *stocks, "--format", "jsonl").out.splitlines()
    assert list(map(json.loads, lines)) == [cli("ofl", x, "--format", "json").json for x in stocks]
    cli("ofl", *stocks, "-o", "all.jsonl")
    assert Path("all.jsonl").read_text("utf-8").splitlines() == lines
