"""Currencies: the crab whose biomass at mating a reference point conserves."""

from typing import NamedTuple

import numpy as np

from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.base import AbcRule
from crabsafe.inputs.spec.schema.harvest import KindOfCrab
from crabsafe.inputs.spec.schema.reference_points import CurrencySpec
from crabsafe.models.backend import Array
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.models.population.fishing import Part
from crabsafe.models.population.maturity import share_of_group
from crabsafe.models.population.year import CRAB, Population, mean_over
from crabsafe.rules.control_rule import ControlRule
from crabsafe.series import Floats
from crabsafe.words import readable


class Limit(NamedTuple):
    """What a control rule allows in one season."""

    f: Floats
    biomass: Floats  # t at mating, in the rule's currency, after that F
    catch: Floats  # t, dead, in all fleets


class Currency:
    def __init__(self, outlook: Outlook, name: str) -> None:
        self.outlook = outlook
        self.name = name
        self.spec = spec = outlook.model.stock.spec.reference_points.currencies.get(name)
        if spec and spec.mates_per_male:
            mates = KindOfCrab(sex="male", mature=True, from_length=spec.from_length)
            self.males = self._share_of(mates)
            self.counted = self._share_of(KindOfCrab(sex="female", mature=True))
        elif spec:
            self.counted = self._share_of(spec)
        self.unfished = self.weigh(outlook.never_fished) * outlook.ones

    def _share_of(self, kind: KindOfCrab) -> Array:
        """With the maturity of the year whose growth the reference points have, as MMB is."""
        model, season = self.outlook.model, self.outlook.season
        share = mean_over(share_of_group(kind, season.value, model), season.growth_year)
        if not np.any(share):
            key = f"reference_points.currencies.{self.name}"
            if kind.sex == "female" and model.males.all():
                raise SpecError(key, "the model has no females. Remove this currency.")
            raise SpecError(
                key,
                f"no crab are of this kind: the last bin's midpoint is {model.length[-1]:g} mm. "
                "Check 'from_length', which is in mm, and the maturity.",
            )
        return share

    def weigh(self, population: Population) -> Floats:
        """t at mating."""
        if not self.spec:
            return population.mmb[..., 0]
        counted = population.at_mating * self.counted
        biomass = population.biomass(counted)[..., 0]
        if not self.spec.mates_per_male:
            return biomass
        females = counted.sum(axis=CRAB)[..., 0]
        males = (population.at_mating * self.males).sum(axis=CRAB)[..., 0]
        return biomass * np.minimum(1, self.spec.mates_per_male * males / females)

    def f_for_share(self, share: float) -> Floats:
        """Fx%; or 0, if the other fleets alone leave less; or else the largest F."""
        return self.outlook.f_that_leaves(share * self.unfished, self.weigh)

    def rule(self, f_msy: Floats) -> ControlRule:
        """That of Tier 3, with this F_MSY, and the B_MSY that it leads to in this currency."""
        bmsy = self.weigh(self.outlook.steady(f_msy))
        return ControlRule.of(f_msy, bmsy, self.outlook.model.stock.spec.ofl)

    def limit(self, rule: ControlRule, outlook: Outlook, numbers: Array) -> Limit:
        """For a season that starts with these numbers, in the conditions of that outlook."""
        f = rule.solve(lambda f: self.weigh(outlook.fished_at(f, numbers)))
        fished = outlook.fished_at(f, numbers)
        return Limit(f, self.weigh(fished), outlook.total(fished, Part.DEAD))

    @property
    def meaning(self) -> str:
        return _in_words(self.spec, self.outlook.model) if self.spec else "mature male biomass"


def rule_for_abc(outlook: Outlook, spec: AbcRule) -> tuple[Currency, ControlRule]:
    currency = Currency(outlook, spec.currency)
    return currency, currency.rule(currency.f_for_share(spec.spawning_share))


def _in_words(spec: CurrencySpec, model: Dynamics) -> str:
    sizes = ""
    if spec.from_length:
        first = int(np.searchsorted(model.length, spec.from_length))
        # A bin counts whole if its midpoint does, so the cut is at the edge of one.
        if stages := model.spec.stages:
            sizes = f" from the stage {readable(list(stages)[first])}"
        else:
            sizes = f" from {model.edges[first]:g} mm"
            if model.edges[first] != spec.from_length:
                sizes += f" (bins count by their midpoints, so not from {spec.from_length:g} mm)"
    if spec.mates_per_male:
        return (
            f"mature females that find a mate, at {spec.mates_per_male:g} for each mature male"
            f"{sizes}"
        )
    crab = f"{spec.sex}s" if spec.sex else "crab"
    return f"{'mature' if spec.mature else 'all'} {crab}{sizes}"
