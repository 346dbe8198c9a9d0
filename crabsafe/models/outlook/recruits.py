"""The recruits of the years to come."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.projection import ProjectionSpec
from crabsafe.models.likelihood.processes import process_of
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.models.population.dynamics import Dynamics
from crabsafe.models.population.equilibrium import equilibrium
from crabsafe.models.population.fishing import Part
from crabsafe.models.population.recruitment import recruit_numbers
from crabsafe.models.streams import Stream, stream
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
        pick, normal, die_off, others = (stream(seed, Stream.PROJECTION, i) for i in range(4))
        return cls(
            pick=pick.random((years, draws)),
            normal=normal.standard_normal((years, draws)),
            die_off=die_off.random((years, draws)),
            processes=others.standard_normal((processes, years, draws)),
        )

    def of(self, draws: slice) -> "Chance":
        return Chance(*(x[..., draws] for x in vars(self).values()))


def compensation(form: str, steepness: float) -> float:
    """Recruits per spawner near no stock, over those of the unfished one."""
    if form == "ricker":
        return (5 * steepness) ** 1.25
    if steepness >= 1:
        raise SpecError("projection.steepness", "a Beverton-Holt's is below 1. Lower it.")
    return 4 * steepness / (1 - steepness)


def depletion(form: str, k: Any, share: Floats) -> Floats:
    """MMB at equilibrium over the unfished, where MMB per recruit is this share of the unfished."""
    return np.log(k * share) / np.log(k) if form == "ricker" else (k * share - 1) / (k - 1)


def recruits_per_mmb(form: str, k: Any, x: Floats) -> Floats:
    """Over those of the unfished stock, where MMB is the share x of the unfished."""
    return k ** (1 - x) if form == "ricker" else k / (1 + (k - 1) * x)


def autocorrelated(scores: Floats, rho: float) -> Floats:
    """Standard normal scores by year, each made to follow the last. Their SD is still 1."""
    scores = scores.copy()
    for year in range(1, len(scores)):
        scores[year] = rho * scores[year - 1] + np.sqrt(1 - rho**2) * scores[year]
    return scores


def past_years(model: Dynamics, spec: ProjectionSpec) -> tuple[Sequence[int], str]:
    """Those whose recruits the future's are made from, and the key that can name them."""
    resampled = spec.recruitment == "resample" and not spec.recruitment_years
    key = "resampled_years" if resampled and spec.resampled_years else "recruitment_years"
    usual_years = model.stock.spec.ofl.recruitment_years or model.recruit_years[:-1]
    return getattr(spec, key) or usual_years, f"projection.{key}"


class Recruits:
    def __init__(self, outlook: Outlook, spec: ProjectionSpec, chance: Chance) -> None:
        self.outlook = outlook
        self.spec = spec
        self.chance = chance
        model = outlook.model
        self.years, key = past_years(model, spec)
        past = outlook.season.recruits_in(self.years, key)
        self.past = past * outlook.ones[:, None, None]
        self.mean = self.past.mean(axis=-2)
        if spec.constant_recruits:  # in the sex ratio of those years
            given = spec.constant_recruits.value / model.spec.numbers_unit.size
            self.mean = given * self.mean / self.mean.sum(axis=-1, keepdims=True)
        if spec.recruitment == "process":
            self.noise = np.array(self._process())
        if spec.has_curve:
            self._fit_curve()
            self.noise = self._about_curve()

    def _about_curve(self) -> Floats:
        """Each year's multiple of the curve: lognormal with a mean of 1, and autocorrelated."""
        sd = self.spec.log_sd
        if sd is None:
            sd = np.log(self.past.sum(axis=-1)).std(axis=-1, ddof=min(len(self.years) - 1, 1))
        scores = autocorrelated(self.chance.normal, self.spec.autocorrelation)
        return np.exp(sd * scores - sd**2 / 2)

    def _process(self) -> list[Floats]:
        """Each year's multiple of the mean, which goes on from the last estimate."""
        model = self.outlook.model
        value = self.outlook.season.value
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
        outlook = self.outlook
        season = outlook.season
        form = self.spec.recruitment
        recruits = season.recruits(self.mean)
        self.unfished = equilibrium(replace(season.unfished(), recruits=recruits)).mmb[..., 0]
        if self.spec.steepness:
            self.compensation: Any = compensation(form, self.spec.steepness)
            self.b0 = self.unfished
            return

        def per_recruit(f: Floats) -> tuple[Floats, Floats]:
            """MMB, as a share of the unfished, and yield."""
            steady = equilibrium(replace(season.fished(f, steady=True), recruits=recruits))
            return steady.mmb[..., 0] / self.unfished, outlook.total(steady, Part.LANDED)

        mmb_below, yield_below = per_recruit(outlook.rule.f_msy * (1 - _STEP))
        mmb_above, yield_above = per_recruit(outlook.rule.f_msy * (1 + _STEP))
        share = np.sqrt(mmb_below * mmb_above)
        # The yield per recruit that is gained at F_MSY, for the MMB per recruit that is lost.
        gain = np.log(yield_above / yield_below) / np.log(mmb_below / mmb_above)
        if np.median(gain) <= 0:
            raise SpecError(
                "projection.recruitment",
                "no such curve has its yield peak at F_MSY, which is past that of yield per "
                "recruit. Give projection.steepness.",
            )
        gain = np.maximum(gain, _STEEPEST)
        k = (np.exp(1 / (1 + gain)) if form == "ricker" else 1 + 1 / gain) / share
        self.compensation = k
        self.b0 = outlook.rule.bmsy / depletion(form, k, share)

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
        parents = mmb[max(-self.spec.lag, -len(mmb))]
        success = recruits_per_mmb(kind, self.compensation, parents / self.b0)
        return self.mean * (parents / self.unfished * success * self.noise[year])[:, None]
