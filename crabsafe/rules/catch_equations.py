"""The share of the biomass at the fishery that an F takes. F and M are per year."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class CatchEquation(NamedTuple):
    share: Callable[[Any, float], Any]  # from F and M
    formula: str  # with {f} and {m} in their places

    def written(self, f: str, m: str) -> str:
        return self.formula.format(f=f, m=m)


CATCH_EQUATIONS = {
    "one-minus-exp": CatchEquation(lambda f, m: -np.expm1(-f), "(1 - exp(-{f}))"),
    "f-times-b": CatchEquation(lambda f, m: f, "{f}"),
    "baranov": CatchEquation(
        lambda f, m: -np.expm1(-f - m) * f / (f + m), "{f} / ({f} + {m}) x (1 - exp(-{f} - {m}))"
    ),
}
