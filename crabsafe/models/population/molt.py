"""The molt: which crab molt, where they end up, and which of them mature."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from crabsafe.models.backend import Array, space, stack
from crabsafe.models.parameters import Values
from crabsafe.models.population.curves import curve
from crabsafe.models.population.growth import growth_by_year
from crabsafe.models.population.layout import Layout

# By maturity: the mature, and then the immature.
_IMMATURE_TO_MATURE = np.array([[1.0], [-1.0]])
ONLY_IMMATURE = np.array([[0.0], [1.0]])


def _matured(crab: Array, maturing: Array) -> Array:
    return crab if maturing is None else crab + crab[..., 1:, :] * maturing * _IMMATURE_TO_MATURE


def _grown(crab: Array, growth: Array) -> Array:
    if space(crab, growth) is np:
        return crab @ growth
    return (crab[..., None] * growth[..., None, :, :]).sum(axis=-2)


def arrivals(molting: Array, growth: Array, maturing: Array, matures_first: bool) -> Array:
    """Crab by sex, maturity and bin after the molt, from those that molt."""
    if matures_first:
        return _grown(_matured(molting, maturing), growth)
    return _matured(_grown(molting, growth), maturing)


@dataclass(frozen=True)
class Molt:
    molting: Array  # the share that molts, of those that may skip
    growth: Array  # by year, sex, bin before and bin after
    maturing: Array | None  # of immature crab, by their bin after the molt
    matures_first: bool = False  # so it is by their bin before the molt
    skips_once: bool = False  # whether an immature crab with an old shell always molts
    overdue: Array = None  # the share of crab that are such, once it is known

    @property
    def molts(self) -> Array:
        """The share that molts, with any that are overdue."""
        return (
            self.molting
            if self.overdue is None
            else self.molting + self.overdue * (1 - self.molting)
        )

    @classmethod
    def of(cls, value: Values, layout: Layout) -> Self:
        spec = layout.spec

        def by_sex(key: str) -> Array:
            curves = []
            for name, sex in spec.sexes.items():
                like = "male" if key == "molting" and sex.molts_like_males else name
                own = getattr(layout.sex(like), key)
                curves.append(curve(own, value, layout, f"model.sexes.{like}.{key}"))
            return stack(curves, -2)[..., None, :]

        molting = by_sex("molting")
        return cls(
            molting=molting * ONLY_IMMATURE if spec.terminal_molt else molting,
            growth=stack([growth_by_year(sex, value, layout) for sex in spec.sexes], -3),
            maturing=by_sex("maturing") if len(spec.maturities) > 1 else None,
            matures_first=spec.maturing_by == "length-before-molt",
            skips_once=spec.faults.old_shell_immature_always_molt and spec.terminal_molt,
        )

    def after(self, numbers: Array) -> Array:
        molting = numbers * self.molts
        return numbers - molting + arrivals(molting, self.growth, self.maturing, self.matures_first)
