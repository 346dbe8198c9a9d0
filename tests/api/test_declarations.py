"""A command is declared once, beside its function."""

import inspect
import subprocess
import sys

import pytest

import crabsafe

from helpers import ROOT

FUNCTIONS = [name for name in crabsafe.__all__ if inspect.isfunction(getattr(crabsafe, name))]
NEW_COMMAND = '''
from typing import Annotated, Unpack
from crabsafe.api.calls import command
from crabsafe.commands import Job, Option, Stock, Tabulates

@command(Job.REVIEW)
def name_of(work, stock: Stock = None, *, times: Annotated[int, Option("N", within=(1, 3))] = 1,
            **shared: Unpack[Tabulates]):
    """The stock's name.

    Args:
        times: How often to say it.
    """
    from crabsafe.api.results import Answer
    from crabsafe.output.blocks import Paragraph, View
    text = work.load(stock).id * times
    return Answer("Name", text, lambda: View([Paragraph(text)], {"name": text}))

from crabsafe.cli.main import main
main()
'''


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, cwd=ROOT)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_explains_every_keyword(name):
    function = getattr(crabsafe, name)
    keywords = inspect.signature(function).parameters
    assert [each for each in keywords if f"\n    {each}: " not in function.__doc__] == []


@pytest.mark.slow
def test_one_declaration_makes_a_command():
    def run(*arguments):
        return python("-c", NEW_COMMAND, *arguments)

    assert "The stock's name." in run("--help").stdout.split("Review an assessment:")[1]
    assert "How often to say it." in run("name_of", "--help").stdout
    assert '"name": "aigkcaigkc"' in run("name_of", "aigkc", "--times=2", "--format=json").stdout
    assert run("name_of", "aigkc", "--times=4").returncode == 2


def test_a_range_holds_in_python_too():
    with pytest.raises(crabsafe.InputError, match="chains=0 is not a whole number from 1 to 16"):
        crabsafe.mcmc("aigkc", chains=0)


def test_help_imports_nothing_heavy():
    heavy = "{'numpy', 'pandas', 'pydantic', 'yaml', 'matplotlib', 'jax'}"
    script = f"import sys, crabsafe.cli.main; print({heavy} & set(sys.modules))"
    assert python("-c", script).stdout == "set()\n"


@pytest.mark.slow
def test_a_type_checker_sees_the_keywords(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import crabsafe\n"
        "crabsafe.project('s', years=3, seed=2, plot='a.png')\n"
        "crabsafe.project('s', yaers=3)\n"
        "crabsafe.ofl('s', seed='one')\n"
    )
    cache = f"--cache-dir={tmp_path}"
    said = python("-m", "mypy", cache, "--follow-imports=silent", str(script)).stdout
    assert 'script.py:3: error: Unexpected keyword argument "yaers"' in said
    assert 'script.py:4: error: Argument "seed"' in said
    assert "script.py:2" not in said
