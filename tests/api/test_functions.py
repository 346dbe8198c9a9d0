"""Each command is a function, which gives what the command prints."""

import inspect
import io
import pickle
import subprocess
import sys
from pathlib import Path

import pandas
import pytest
import typer.main
from pytest import approx

import crabsafe
from crabsafe.cli.main import app
from crabsafe.models.estimation import fitting
from crabsafe.units import Weight

from helpers import EXAMPLES, MADE_UP, ROOT, write

MODEL, GMACS = str(ROOT / "tests/format1/length-based.yaml"), "examples/simulated-gmacs"
POTS = EXAMPLES / "made-up-pots"
CALLS = [
    ("ofl", ["aigkc"], {"scenario": "2011-12"}),
    ("ofl", ["pibkc"], {"all_scenarios": True}),
    ("bootstrap", ["pirkc"], {"draws": 99, "seed": 3}),
    ("bootstrap", ["examples/starter-biomass-times-m"], {"draws": 99}),
    ("list", [], {}),
    ("check", ["pigkc"], {}),
    ("sensitivity", ["aigkc"], {"vary": "abc.buffer=0.1,0.2"}),
    ("compare", ["aigkc:2011-12", "aigkc"], {"each": True}),
    ("verify", ["pigkc"], {}),
    ("verify", [GMACS], {}),
    ("survey", ["examples/made-up-survey"], {"from_length": 100}),
    ("observer", [str(POTS / "observer.yaml")], {}),
    ("cpue", [str(POTS / "cpue.yaml")], {}),
    ("fit", [MODEL], {"starts": 2}),
    ("mcmc", [MODEL], {"draws": 20, "warmup": 20, "chains": 1}),
    ("diagnose", [GMACS], {"peels": 1, "residuals": True}),
    ("project", [GMACS], {"years": 3, "f": [0, 0.1], "draws": 9, "at": "gmacs.par"}),
    ("tac", ["examples/tac/bristol-bay.yaml"], {}),
]


def function(command):
    return getattr(
        crabsafe, {"list": "list_stocks", "import": "import_model"}.get(command, command)
    )


def options(keywords):
    for name, value in keywords.items():
        yield f"--{name.replace('_', '-')}"
        if value is not True:
            yield ",".join(map(str, value)) if isinstance(value, list) else value


@pytest.mark.slow
@pytest.mark.parametrize(("command", "arguments", "keywords"), CALLS, ids=[x[0] for x in CALLS])
def test_a_function_gives_its_command_s_json_and_csv(cli, capsys, command, arguments, keywords):
    result = function(command)(*arguments, **keywords)
    assert capsys.readouterr() == ("", "")
    line = [command, *arguments, *options(keywords), "--format"]
    assert result.to_dict() == cli(*line, "json").json
    printed, frame = pandas.read_csv(io.StringIO(cli(*line, "csv").out)), result.to_frame()
    assert (list(frame), len(frame)) == (list(printed), len(printed))
    for column in printed.select_dtypes("float"):
        given = pandas.to_numeric(frame[column].replace("", None))
        assert list(given) == approx(list(printed[column]), nan_ok=True)
    assert len(repr(result)) < 200 and "<table>" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("command", "arguments"),
    [("init", []), ("import", [GMACS]), ("advance", ["aigkc"]), ("simulate", [MODEL])],
)
def test_a_function_writes_its_command_s_folder(cli, command, arguments):
    result = function(command)(*arguments, output="out")
    Path("out").rename("first")
    run = cli(
        command, *arguments, "-o", "out", *(["--format", "json"] if command == "advance" else [])
    )
    first, second = (
        {x.name: x.read_bytes() for x in Path(name).iterdir()} for name in ("first", "out")
    )
    assert first == second and first
    if command == "advance":
        assert result.to_dict() == run.json
    else:
        assert set(result.to_dict()["files"]) == set(first)


@pytest.mark.slow
def test_report_and_schema(cli):
    result = crabsafe.report(crabsafe.load("pibkc"), "first.html", draws=99)
    cli("report", "pibkc", "-o", "second.html", "--draws", 99)
    assert Path("first.html").read_bytes() == Path("second.html").read_bytes()
    assert "<img" in pickle.loads(pickle.dumps(result))._repr_html_()
    assert crabsafe.schema().to_dict() == cli("schema").json


def test_every_option_is_a_keyword():
    for name, command in typer.main.get_command(app).commands.items():
        assert function(name).__name__ in dir(crabsafe)
        assert {x.name for x in command.params} <= set(inspect.signature(function(name)).parameters)
        assert f"`{function(name).__name__}(" in (ROOT / "docs/r-and-python.md").read_text("utf-8")


@pytest.mark.parametrize("keywords", [{"jobs": 0}, {"seed": 1.5}, {"format": "xml"}, {"set": "a"}])
def test_a_bad_keyword_is_an_input_error(keywords):
    with pytest.raises(crabsafe.InputError):
        crabsafe.assess("aigkc", **keywords)


def test_later_calls_reuse_a_stock_s_fit_and_posterior(monkeypatch):
    stock = crabsafe.load(MODEL)
    sampled = crabsafe.mcmc(stock, draws=20, warmup=20, chains=1, starts=2, seed=5)
    monkeypatch.setattr(fitting, "from_starts", None)
    for each in (stock, sampled, pickle.loads(pickle.dumps(sampled))):
        assert (
            crabsafe.assess(each).to_dict()["fit"]["posterior"]
            == sampled.to_dict()["fit"]["posterior"]
        )
        assert "posterior" in crabsafe.project(each, draws=9, years=2).to_dict()["uncertainty"]
    with pytest.raises(TypeError, match="not callable"):
        crabsafe.assess(stock, starts=3)


@pytest.mark.slow
def test_a_saved_fit_is_known_by_the_model_s_meaning(cli, copy_of):
    folder = copy_of("simulated-catch-survey")
    assert cli("fit", folder, "--save", "fit.json", "--starts", 1).code == 0
    m = crabsafe.load(folder).spec.natural_mortality.start[0]
    for value, reused in ((f"{m:.5f}", True), (f"{100 * m:g}%", True), (m + 0.01, False)):
        run = cli(
            "ofl", folder, "--fit", "fit.json", "--starts", 1, "--set", f"natural_mortality={value}"
        )
        assert ("saved-fit" not in run.err) == reused


def test_confidential_catches_stay_out():
    stock = crabsafe.load(write("made-up", **MADE_UP))
    for result in (
        crabsafe.assess(stock),
        crabsafe.bootstrap(stock, 99),
        crabsafe.report(stock, draws=99),
    ):
        shown = (
            repr(stock)
            + repr(result)
            + result.text()
            + result.to_frame().to_csv()
            + str(result.to_dict())
        )
        assert "73.3" not in shown and "86.68" not in shown


def test_a_weight_keeps_its_unit():
    one, two = Weight(1.5), Weight(3)
    for weight in (one + one, 2 * one, two / 1, sum([one, one]), 6 - two, abs(-two)):
        assert (str(weight), weight.lb) == ("3.0 t", two.lb)
    assert type(two / one) is float and f"{one:.2f}" == "1.50"


@pytest.mark.slow
def test_the_example_script():
    run = subprocess.run(
        [sys.executable, EXAMPLES / "from_python.py"], capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (0, "") and Path("abundance.png").exists()
