"""Limits that depart from the Council's plan get a warning."""

from math import exp

import pytest

from helpers import edit
from next_season import AT_PAR, JSON, SIMULATED, named, tier_4

FLAT = ("--set", "ofl.control_rule=flat")


def fixed(amount):
    return "--set", f"ofl.level_c={{rule: fixed, amount: {amount} t}}"


@pytest.mark.parametrize(("survey", "level", "warned"), [(2000, "b", 1), (9000, "a", 0)])
def test_a_flat_rule_below_bmsy(cli, survey, level, warned):
    edit(tier_4() / "survey.csv", "2025,2000", f"2025,{survey}")
    result = cli("ofl", "s", *FLAT, *JSON).json
    assert (result["status"]["level"], len(named(result, "control-rule"))) == (level, warned)


def test_a_flat_rule_in_a_model(cli):
    assert "at level b" in cli("ofl", SIMULATED, *AT_PAR, *FLAT).err


@pytest.mark.parametrize(("amount", "warned"), [(152, 0), (154, 1)])
def test_a_typed_ofl_above_the_ceiling(cli, amount, warned):
    """The report's ceiling at mating is 0.337 million lb, or 153 t."""
    assert (
        len(named(cli("ofl", "pibkc", *fixed(amount), *JSON).json, "ofl-above-ceiling")) == warned
    )


@pytest.mark.parametrize(("factor", "warned"), [(0.99, 0), (1.01, 1)])
def test_the_ceiling_with_no_total_biomass(cli, factor, warned):
    edit(tier_4() / "survey.csv", "2025,2000", "2025,500")
    most = 500 * exp(-0.045) * (1 - exp(-0.18))
    result = cli("ofl", "s", *fixed(factor * most), *JSON).json
    assert len(named(result, "ofl-above-ceiling")) == warned


def test_an_unused_amount_is_no_departure(cli):
    assert not named(cli("ofl", tier_4(), *fixed(9000), *JSON).json, "ofl-above-ceiling")


@pytest.mark.parametrize("stock", [["pibkc"], ["aigkc-east"], [SIMULATED, *AT_PAR]])
def test_an_abc_that_equals_the_ofl(cli, stock):
    assert named(cli("ofl", *stock, "--set", "abc.buffer=0", *JSON).json, "abc-equals-ofl")
    assert not named(cli("ofl", *stock, "--set", "abc.buffer=0.01", *JSON).json, "abc-equals-ofl")
