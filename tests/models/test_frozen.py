"""The released results of the simulated examples, which no change to the engine may move."""

import json
from pathlib import Path

import pytest
from pytest import approx

import crabsafe

from helpers import EXAMPLES, load

FROZEN = json.loads(Path(__file__).with_name("frozen.json").read_text())


@pytest.mark.parametrize("name", FROZEN)
def test_results_have_not_moved(name):
    example, *scenario = name.split()
    result, frozen = crabsafe.assess(load(EXAMPLES / example, *scenario), starts=1), FROZEN[name]
    assert [row.name for row in result.fit.parameters] == frozen["parameters"]
    assert result.fit.objective == approx(frozen["objective"], abs=1e-6)
    found = (result.ofl, result.status.bmsy, result.status.f_ofl, result.max_abc)
    assert found == approx([frozen[key] for key in ("ofl", "bmsy", "f_ofl", "max_abc")], rel=1e-5)
    for row, key in ((0, "first_year"), (-1, "last_year")):
        year = {name: getattr(result.fit.population[row], name) for name in frozen[key]}
        assert year == {k: x and approx(x, rel=1e-3) for k, x in frozen[key].items()}
