"""The molt: which crab molt, where they end up, and which of them mature."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from crabsafe.models.backend import Array, space, stack
from crabsafe.models.parameters import Values
from crabsafe.models.population.curves import curve
from crabsafe.models.population.growth import growth_by_year
from crabsafe.models.population.layout import Layout

_IMMATURE_TO_MATURE = np.array([[1.0], [-1.0]])


def arrivals(molting: Array, growth: Array, maturing: Array = None) -> Array:
    """Crab by sex, maturity and bin after the molt, from those that molt."""
    grown = (
        molting @ growth
        if space(molting, growth) is np
        else (molting[..., None] * growth[..., None, :, :]).sum(axis=-2)
    )
    return grown if maturing is None else grown + grown[..., 1:, :] * maturing * _IMMATURE_TO_MATURE


@dataclass(frozen=True)
class Molt:
    molting: Array  # the share that molts
    growth: Array  # by year, sex, bin before and bin after
    maturing: Array | None  # of immature crab, by their bin after the molt

    @classmethod
    def of(cls, value: Values, layout: Layout) -> Self:
        spec = layout.spec

        def by_sex(key: str) -> Array:
            like = [
                "male" if key == "molting" and sex.molts_like_males else name
                for name, sex in spec.sexes.items()
            ]
            curves = [
                curve(getattr(spec.sexes[name], key), value, layout, f"model.sexes.{name}.{key}")
                for name in like
            ]
            return stack(curves, -2)[..., None, :]

        molting = by_sex("molting")
        return cls(
            molting * np.array([[0.0], [1.0]]) if spec.terminal_molt else molting,
            stack([growth_by_year(sex, value, layout) for sex in spec.sexes], -3),
            by_sex("maturing") if len(spec.maturities) > 1 else None,
        )

    def after(self, numbers: Array) -> Array:
        molting = numbers * self.molting
        return numbers - molting + arrivals(molting, self.growth, self.maturing)
