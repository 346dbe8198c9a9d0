"""The recruits of the years to come."""

from dataclasses import dataclass, replace
from math import log
from typing import Any

import numpy as np

from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.projection import ProjectionSpec
from crabsafe.models.likelihood.processes import process_of
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.population.equilibrium import equilibrium
from crabsafe.models.population.recruitment import recruit_numbers
from crabsafe.series import Floats

_STEP = 1e-3
_MOST = 0.95  # autocorrelation in a draw, beyond which the mean is never returned to
_STEEPEST = 1e-3  # 1 / the largest compensation that is solved for


@dataclass(frozen=True)
class Chance:
    """The random numbers that all strategies share, by year and draw."""

    pick: Floats
    normal: Floats
    die_off: Floats
    processes: Floats  # standard normal, with a first axis for each random process

    @classmethod
    def draw(cls, seed: int, years: int, draws: int, processes: int = 0) -> "Chance":
        a, b, c, d = (np.random.default_rng([seed, 5, i]) for i in range(4))
        shape = (years, draws)
        others = d.standard_normal((processes, *shape))
        return cls(a.random(shape), b.standard_normal(shape), c.random(shape), others)

    def of(self, draws: slice) -> "Chance":
        return Chance(*(x[..., draws] for x in vars(self).values()))


def compensation(form: str, steepness: float) -> float:
    """Recruits per spawner near no stock, over those of the unfished one; a Ricker's logarithm."""
    if form == "ricker":
        return 1.25 * log(5 * steepness)
    if steepness >= 1:
        raise SpecError("projection.steepness", "a Beverton-Holt's is below 1. Lower it.")
    return 4 * steepness / (1 - steepness)


def depletion(form: str, k: Any, share: Floats) -> Floats:
    """MMB at equilibrium over the unfished, where MMB per recruit is this share of the unfished."""
    return 1 + np.log(share) / k if form == "ricker" else (k * share - 1) / (k - 1)


class Recruits:
    def __init__(self, outlook: Outlook, spec: ProjectionSpec, chance: Chance) -> None:
        self.outlook, self.spec, self.chance = outlook, spec, chance
        key = (
            "resampled_years"
            if spec.resampled_years
            and spec.recruitment == "resample"
            and not spec.recruitment_years
            else "recruitment_years"
        )
        model = outlook.model
        self.years = (
            getattr(spec, key) or model.stock.spec.ofl.recruitment_years or model.recruit_years[:-1]
        )
        self.past = (
            outlook.season.recruits_in(self.years, f"projection.{key}")
            * outlook.ones[:, None, None]
        )
        self.mean = self.past.mean(axis=-2)
        if spec.constant_recruits:  # in the sex ratio of those years
            given = spec.constant_recruits.value / model.spec.numbers_unit.size
            self.mean = given * self.mean / self.mean.sum(axis=-1, keepdims=True)
        if spec.recruitment == "process":
            self.noise = np.array(self._process())
        if spec.recruitment in ("ricker", "beverton-holt"):
            self._fit_curve()
            logs = np.log(self.past.sum(axis=-1))
            sd = logs.std(axis=-1, ddof=len(self.years) > 1) if spec.log_sd is None else spec.log_sd
            scores, rho = chance.normal.copy(), spec.autocorrelation
            for year in range(1, len(scores)):
                scores[year] = rho * scores[year - 1] + np.sqrt(1 - rho**2) * scores[year]
            self.noise = np.exp(sd * scores - sd**2 / 2)

    def _process(self) -> list[Floats]:
        """Each year's multiple of the mean, which goes on from the last estimate."""
        model, value = self.outlook.model, self.outlook.season.value
        slot = model.parameters.of(model.spec.recruitment.deviations)
        if not model.spec.recruitment.log_sd:
            raise SpecError("projection.recruitment", "the model has no 'log_sd'. Choose another.")
        process = process_of(slot, value, model)
        process = process._replace(autocorrelation=np.clip(process.autocorrelation, -_MOST, _MOST))
        bias = (process.sd**2 / (1 - process.autocorrelation**2))[..., 0] / 2
        last = recruit_numbers(value, model)[..., np.flatnonzero(slot.of_year >= 0)[-1], :]
        state = np.log(last.sum(axis=-1) / self.mean.sum(axis=-1)) + bias
        return [np.exp(each - bias) for each in process.after(state, self.chance.normal)]

    def _fit_curve(self) -> None:
        """With no steepness given, yield peaks at F_MSY, and MMB is then B_MSY."""
        outlook, spec, season = self.outlook, self.spec, self.outlook.season
        recruits, ricker = season.recruits(self.mean), spec.recruitment == "ricker"
        self.unfished = equilibrium(replace(season.unfished(), recruits=recruits)).mmb[..., 0]
        if h := spec.steepness:
            self.compensation, self.b0 = compensation(spec.recruitment, h), self.unfished
            return
        rates = (season.fished(outlook.rule.f_msy * x, steady=True) for x in (1 - _STEP, 1 + _STEP))
        steady = [equilibrium(replace(each, recruits=recruits)) for each in rates]
        mmb = [each.mmb[..., 0] / self.unfished for each in steady]
        yields = [outlook.catches(each, "landed").sum(axis=-1) for each in steady]
        share = np.sqrt(mmb[0] * mmb[1])
        gain = np.log(yields[1] / yields[0]) / np.log(mmb[0] / mmb[1])
        if np.median(gain) <= 0:
            raise SpecError(
                "projection.recruitment",
                "no such curve has its yield peak at F_MSY, which is past that of yield per "
                "recruit. Give projection.steepness.",
            )
        gain = np.maximum(gain, _STEEPEST)
        self.compensation = 1 / (1 + gain) - np.log(share) if ricker else (1 + 1 / gain) / share
        self.b0 = outlook.rule.bmsy / depletion(spec.recruitment, self.compensation, share)

    def __call__(self, year: int, mmb: list[Floats]) -> Floats:
        """By draw and sex. year: from 0. mmb: in every year before it, the model's own included."""
        kind = self.spec.recruitment
        if kind == "resample":
            picked = (self.chance.pick[year] * self.past.shape[1]).astype(int)
            return self.past[np.arange(len(picked)), picked]
        if kind == "mean":
            return self.mean
        if kind == "process":
            return self.mean * self.noise[year][:, None]
        parents, k = mmb[max(-self.spec.lag, -len(mmb))], self.compensation
        x = parents / self.b0
        success = np.exp(k * (1 - x)) if kind == "ricker" else k / (1 + (k - 1) * x)
        return self.mean * (parents / self.unfished * success * self.noise[year])[:, None]
