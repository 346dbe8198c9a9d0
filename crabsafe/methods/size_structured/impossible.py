"""A model's curves that can't be a crab's."""

from collections.abc import Iterator

from crabsafe.cautions import Caution
from crabsafe.models.model import Model
from crabsafe.models.population.curves import curve
from crabsafe.series import Floats

_CLEAR = 0.3  # a difference in share, between the smallest crab and the largest
# Each curve, the way that it must not go with size, and what it would then say.
_WRONG_WAY = (
    ("molting", 1, "large crab molt more often than small ones"),
    ("maturity", -1, "large crab are less often mature than small ones"),
    ("maturing", -1, "large crab are less likely to mature than small ones"),
)


def impossible_curves(model: Model, x: Floats) -> Iterator[Caution]:
    value = model.parameters.values(x)
    for name, sex in model.spec.sexes.items():
        for part, wrong_way, meaning in _WRONG_WAY:
            key = f"model.sexes.{name}.{part}"
            # Only a logistic has a sign to get wrong. A table may end in bins that no crab reach.
            if (spec := getattr(sex, part)) and spec.l50:
                shares = curve(spec, value, model, key)
                if (wrong_way * (shares[..., -1] - shares[..., 0]) > _CLEAR).any():
                    advice = "Check the sign of its slope."
                    yield Caution("impossible-crab", f"here {meaning}.", key, advice=advice)
