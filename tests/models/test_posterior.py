"""What a posterior says of the status, and of its own precision."""

import numpy as np
import pytest
from pytest import approx

import crabsafe
from crabsafe.models.diagnostics.mixing import error_of_quantile

from helpers import EXAMPLES


def test_the_error_of_a_median_is_1_25_standard_errors():
    draws = 100 + 10 * np.random.default_rng(1).standard_normal((40, 4, 1000))
    errors = [error_of_quantile(each, 0.5) for each in draws]
    assert np.mean(errors) == approx(1.2533 * 0.1 / 4000**0.5, rel=0.1)


@pytest.mark.slow
def test_a_target_that_is_missed_is_told_and_the_abc_has_its_error():
    settings = {"abc.p_star": 0.4}
    stock = crabsafe.load(EXAMPLES / "simulated-gmacs", overrides=settings)
    result = crabsafe.mcmc(stock, effective=10_000, draws=200)
    (missed,) = (each for each in result.warnings if "came first" in each)
    assert "200 draws in a chain" in missed and "not the 10,000" in missed
    draws = result.fit.posterior.draws
    assert result.abc_error == approx(result.abc * error_of_quantile(draws["ofl"], 0.4))
    assert result.to_dict()["abc_monte_carlo_error"]["t"] == approx(result.abc_error)
    assert "Monte Carlo error of the ABC" in result.text()
    status = result.fit.posterior.status[1]
    assert status.median == approx(np.median(draws["last_mmb"] / draws["bmsy"]))
    assert result.fit.posterior.overfished == np.mean(draws["last_mmb"] < draws["bmsy"] / 2)
    assert not any("came first" in each for each in crabsafe.mcmc(stock, effective=200).warnings)
