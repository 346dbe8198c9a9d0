"""A wrong argument is an InputError that says what is wanted, whatever the function."""

from pathlib import Path

import numpy as np
import pytest

import crabsafe
from crabsafe.commands import COMMANDS


@pytest.mark.parametrize("name", COMMANDS)
def test_every_keyword_of_every_command(name):
    command = COMMANDS[name]
    needed = {x.name: "aigkc" for x in command.keywords if x.name in ("a", "b", "output")}
    for keyword in command.keywords:
        for wrong in (object(), [object()], {1: 2}, b"bytes", Path("a\0"), [[1]]):
            with pytest.raises(crabsafe.InputError, match=f"^{keyword.name}=.* is not "):
                command.function(**needed | {keyword.name: wrong})
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: crabsafe.assess(5), "text, a path, load()'s result, assess()'s result or a list"),
        (lambda: crabsafe.export("aigkc", output="o", include_confidential="no"), "True or False"),
        (lambda: crabsafe.project("aigkc", yaers=3), "Did you mean 'years'?"),
        (lambda: crabsafe.compare("aigkc"), "missing a required argument: 'b'"),
        (lambda: crabsafe.report([]), "No stock is named"),
        (lambda: crabsafe.assess("aigkc").write(None), "Give text or a path"),
        (lambda: crabsafe.assess("aigkc", set={"abc.buffer": object()}), "abc.buffer"),
    ],
)
def test_the_error_says_what_is_wanted(call, words):
    with pytest.raises(crabsafe.InputError) as error:
        call()
    assert words in str(error.value)


def test_an_unknown_keyword_is_still_a_type_error():
    with pytest.raises(TypeError):
        crabsafe.assess("aigkc", scenaro="2011-12")


def test_what_scripts_naturally_give():
    result = crabsafe.assess(
        (name for name in ["aigkc"]),
        set={"abc.buffer": np.float64(0.5), "catch.retained.file": Path("harvest.csv")},
        seed=np.int64(3),
        plot=False,
        strict=None,
    )
    assert result.abc == pytest.approx(result.ofl / 2)
    assert result.to_dict()["provenance"]["overrides"]["abc.buffer"] == 0.5
    assert "abc.buffer=0.5" in result.text()
