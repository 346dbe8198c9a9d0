import gc
import tracemalloc

import numpy as np

from crabsafe.estimators.standardization import YEAR, Models


def test_a_search_does_not_keep_the_designs_of_its_fits():
    """The program collects cycles only rarely, so a fit must free its own."""
    random, pots = np.random.default_rng(1), 2000
    columns = {f"term {i}": random.normal(size=(pots, 20)) for i in range(9)}
    count = random.poisson(5, pots).astype(float)
    models = Models(count, {YEAR: np.ones((pots, 1)), **columns}, "negative-binomial", 4.0)
    first, *others = columns
    models[(first,)]  # which imports statsmodels
    gc.disable()
    tracemalloc.start()
    try:
        for term in others:
            models[(term,)]
        kept = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
        gc.enable()
    assert kept < len(others) * columns[first].nbytes / 2
