import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from crabsafe.rules.confidentiality import withholding
from crabsafe.rules.control_rule import ControlRule
from crabsafe.rules.overfishing import overfishing
from crabsafe.series import Statement

RULE = ControlRule(f_msy=0.18, bmsy=1000, alpha=0.1, beta=0.25)
rules = st.builds(
    ControlRule, st.floats(0.01, 1.5), st.just(1000), st.floats(0, 0.2), st.floats(0.2, 0.6)
)


@pytest.mark.parametrize(
    ("mmb", "level", "f", "overfished"),
    [
        (1001, "a", 0.18, False),
        (1000, "b", 0.18, False),
        (500, "b", 0.08, False),
        (460, "b", 0.072, True),
        (250, "c", 0, True),
    ],
)
def test_levels(mmb, level, f, overfished):
    status = RULE.status(RULE.directed_f(mmb), mmb, {2000: mmb})
    assert (status.level, status.f_ofl, status.overfished) == (level, approx(f), overfished)
    assert status.msst == 500


@given(rules)
def test_f_never_falls_as_biomass_rises(rule):
    biomass = np.linspace(0, 6000, 601)
    assert np.all(np.diff(rule.solve(lambda f: biomass * np.exp(-f))) >= -1e-12)


@given(rules, st.floats(0, 5000))
def test_the_solved_f_satisfies_the_rule(rule, biomass):
    f = float(rule.solve(lambda f: biomass * np.exp(-f)))
    mmb = biomass * np.exp(-f)
    if rule.at_jump(f, mmb):
        assert rule.level(mmb) == "b"
        assert mmb == approx(rule.beta * rule.bmsy)
    else:
        assert f == approx(rule.directed_f(mmb), abs=1e-9)


def test_the_jump_at_beta():
    assert RULE.solve(lambda f: 255 * np.exp(-f)) == approx(np.log(255 / 250))


def test_overfishing_with_a_part_unknown():
    assert overfishing([5, None], 10) is None
    assert overfishing([11, None], 10) is True
    assert overfishing([5, 5], 10) is False


def test_which_seasons_are_withheld():
    def mean(*years, essential=True):
        return Statement(str(years), {(year, 5.0): 1.0 for year in years}, essential)

    assert withholding([mean(1, 2, 3)], [2]).seasons == {1, 2}
    assert withholding([mean(1, 2, 3)], [2, 3]).seasons == {2, 3}
    assert withholding([mean(1, 2, 3), mean(1, 4)], [2]).seasons == {2, 3}
    assert withholding([mean(1, 2, 3), mean(1, 3)], [2]).exposed == {2}
    optional = withholding([mean(1, 2, 3), mean(1, 3, essential=False)], [2])
    assert (optional.exposed, optional.statements) == (set(), {"(1, 3)"})
