"""An ABC that is held to the catch of another currency's rule."""

import json
from math import exp, log
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import crabsafe

from helpers import BY_HAND, EXAMPLES, write
from next_season import JSON, append, words

GMACS, TWO_SEX = EXAMPLES / "simulated-gmacs", EXAMPLES / "simulated-two-sex"
FEMALES = {"reference_points.currencies": {"large": {"sex": "female"}}}
LARGE = {"large": {"sex": "male", "from_length": 140}}


def with_rule(share, **abc):
    rule = {"currency": "large", "spawning_share": share}
    return {"reference_points.currencies": LARGE, "abc": {"rule": rule, **abc}}


def as_flags(overrides):
    return [x for key, value in overrides.items() for x in ("--set", f"{key}={json.dumps(value)}")]


@pytest.mark.parametrize(("share", "decider"), [(0.6, "rule"), (0.05, "buffer")])
def test_the_abc_is_the_lesser_and_says_which(cli, share, decider):
    overrides = with_rule(share, buffer=0.2)
    line = (GMACS, "--at", "gmacs.par", *as_flags(overrides))
    found, points = cli("ofl", *line, *JSON).json, cli("equilibrium", *line, *JSON).json["points"]
    (own,) = (x for x in points if (x["currency"], x["spawning_share"]) == ("large", share))
    assert found["ofl"] == cli("ofl", *line[:3], *JSON).json["ofl"]
    assert found["abc_rule"]["catch"] == approx(own["ofl"])
    assert found["abc"]["t"] == approx(min(0.8 * found["ofl"]["t"], own["ofl"]["t"]))
    assert found["abc_decided_by"] == decider
    cli("report", *line, "-o", "chapter.md")
    projected = cli("project", *line, "--draws", 5, "--years", 2).out
    for text in (cli("ofl", *line).out, projected, Path("chapter.md").read_text("utf-8")):
        assert f"is decided by the {decider}." in words(text)


@pytest.mark.slow
def test_p_star_can_decide():
    loose = crabsafe.ofl(GMACS, overrides=with_rule(0.05, buffer=0, p_star=0.3))
    alone = crabsafe.ofl(GMACS, overrides={"abc": {"buffer": 0, "p_star": 0.3}})
    assert (loose.abc, loose.abc_decided_by, alone.abc_decided_by) == (alone.abc, *["p_star"] * 2)


def test_a_projection_follows_the_rule_and_then_the_buffer():
    """One stage, whose ABC's rule is F50%. By hand, each year's F solves the control rule."""
    spec = BY_HAND.replace("0.02", "0.2") + (
        "abc: {buffer: 0.45, rule: {currency: mmb, spawning_share: 0.5}}\n"
    )
    write("mine", stock_yaml=spec, s_csv="year,t\n2003,400\n")
    s = exp(-0.2)

    def catch(n, share):
        f, f_msy, bmsy = 0.0, log(s + (1 - s) / share), share * 300 / (1 - s)
        for _ in range(99):
            f = f_msy * min(1, (n * exp(-f) / bmsy - 0.1) / 0.9)
        return n * (1 - exp(-f))

    n, expected = 100 * s**2 + 300 * s + 100, []
    for _ in range(12):
        by_buffer, by_rule = 0.55 * catch(n, 0.35), catch(n, 0.5)
        expected.append((min(by_buffer, by_rule), by_rule < by_buffer))
        n = (n - expected[-1][0]) * s + 300
    found = crabsafe.project("mine", at="start", recruitment="mean", rules="abc", years=12).data
    years = found.strategies[0].years
    assert np.array([(x.catch.median, x.p_abc_by_rule) for x in years]) == approx(
        np.array(expected)
    )
    assert [x.abc.median for x in years] == approx([x.catch.median for x in years])
    assert {x.p_abc_by_rule for x in years} == {0, 1}


def test_the_chapter_has_the_points_only_if_asked(cli):
    for flags in ([], as_flags(with_rule(0.6))):
        cli("report", GMACS, "--at", "gmacs.par", *flags, "-o", f"{len(flags)}.html")
        page = Path(f"{len(flags)}.html").read_text("utf-8")
        for phrase in ("What each reference point would set", "Each upright line is a reference"):
            assert (phrase in page) == bool(flags)


@pytest.mark.parametrize(
    ("stock", "overrides", "phrase"),
    [
        (GMACS, {"abc.rule": {"currency": "larg"}}, "'larg', which is not defined"),
        (GMACS, with_rule(0.9999), "the other fleets alone leave less"),
        (TWO_SEX, with_rule(0.35) | FEMALES, "every F leaves more"),
        ("aigkc", {"abc.rule": {"currency": "mmb"}}, "needs a model's crab by size"),
        (EXAMPLES / "two-areas", {"abc.rule": {"currency": "mmb"}}, "each part's own"),
    ],
)
def test_a_rule_that_can_t_be_followed_is_refused(cli, stock, overrides, phrase):
    at = ("--at", "start") * (stock in (GMACS, TWO_SEX))
    assert cli("ofl", stock, *at, *as_flags(overrides)).refused("abc.rule", phrase)


def test_an_imported_stock_keeps_its_fallback_and_its_rule(cli):
    cli("import", GMACS, "-o", "mine")
    append("mine/stock.yaml", f"reference_points: {json.dumps({'currencies': LARGE})}\n")
    assert cli("ofl", "mine", "--scenario", "tier4").code == 0
    run = cli("export", "mine", "-o", "out", "--set", "abc.rule={currency: large}")
    assert "abc.rule" in run.out + run.err and "reference_points" in run.out + run.err


@pytest.mark.parametrize("status", ["by-part", "combined"])
def test_each_part_follows_its_own_rule(cli, status):
    def part(**overrides):
        return {"stock": str(GMACS), "at": "gmacs.par", "set": overrides}

    parts = {"east": part(**with_rule(0.6, buffer=0.2)), "west": part(abc={"buffer": 0.5})}
    spec = {"format": 1, "name": "Both", "method": "sum-of-parts", "parts": parts}
    write("both", stock_yaml=json.dumps(spec | {"ofl": {"status": status}}))
    whole = crabsafe.ofl("both")
    east, west = whole.parts.values()
    assert (east.abc, west.abc) == approx((east.abc_rule.catch, 0.5 * west.ofl))
    assert (whole.abc, whole.abc_decided_by) == (approx(east.abc + west.abc), "parts")
    found = crabsafe.project("both", recruitment="mean", rules="abc", years=2).data
    first = [found.parts[name][0].years[0].catch.median for name in parts]
    assert first == approx([east.abc, west.abc])
    shared = cli("ofl", "both", "--set", "abc.buffer=0.1", *JSON)
    assert shared.json["abc"]["t"] == approx(0.9 * whole.ofl)
    assert "abc.rule" in shared.err and "this is not used" in shared.err


def test_a_simulated_stock_keeps_the_rule_and_its_currency():
    crabsafe.simulate(TWO_SEX, "trial", no_fit=True, scenario="large-males")
    assert crabsafe.ofl("trial", at="start").abc_rule.currency == "large males"
