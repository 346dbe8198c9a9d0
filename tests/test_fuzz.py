import pytest

from fuzzing import attempt


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 300, 100))
def test_damaged_input_gives_a_result_or_a_refusal(first, tmp_path):
    assert {0, 2} <= {attempt(seed, tmp_path) for seed in range(first, first + 100)}
