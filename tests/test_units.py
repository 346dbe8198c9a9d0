import pytest
from hypothesis import given
from hypothesis import strategies as st

from crabsafe.units import Weight, parse_unit

KG = {
    "lb": 0.45359237,
    "Pounds": 0.45359237,
    "1000 lbs": 453.59237,
    "thousand_lb": 453.59237,
    "millions of pounds": 453_592.37,
    "kg": 1,
    "MT": 1e3,
    "metric tons": 1e3,
    "kt": 1e6,
}


@given(st.floats(1e-6, 1e9), st.sampled_from(list(KG)))
def test_conversions(amount, spelling):
    weight = Weight(amount * parse_unit(spelling).size)
    assert weight.t == pytest.approx(amount * KG[spelling] / 1000)
    assert weight.lb == pytest.approx(amount * KG[spelling] / 0.45359237)


@pytest.mark.parametrize("spelling", ["tons", "Mlb", "stone", ""])
def test_a_unit_is_never_guessed(spelling):
    with pytest.raises(ValueError, match="million lb"):
        parse_unit(spelling)


@given(st.integers(0, 10**10))
def test_whole_pounds_come_back_whole(pounds):
    assert Weight(pounds * parse_unit("lb").size).lb == pounds
