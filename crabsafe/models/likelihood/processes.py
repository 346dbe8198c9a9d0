"""Yearly deviations as a random process: its density, and what a random one must not have."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.parameter import Parameter, ParameterRole
from crabsafe.models.backend import Array, exp, space
from crabsafe.models.likelihood.series import HALF_LOG_2_PI
from crabsafe.models.parameters import Slot, Values
from crabsafe.models.population.layout import Layout


class Process(NamedTuple):
    """Each may start with an axis of draws, and ends with one of length 1."""

    sd: Array  # of the innovations
    autocorrelation: Array
    stationary: bool  # the first year has the SD of the process, and not that of an innovation

    def density(self, deviations: Array, counted: Array) -> Array:
        """Its negative logarithm, whole. counted: 1 for each year that has one, and else 0."""
        xp, rho = space(deviations, *self[:2]), self.autocorrelation
        first = np.arange(len(counted)) == 0
        sd = self.sd / xp.sqrt(1 - rho**2 * first) if self.stationary else self.sd
        innovations = deviations - rho * (deviations @ np.eye(len(counted), k=1))
        return (counted * ((innovations / sd) ** 2 / 2 + xp.log(sd) + HALF_LOG_2_PI)).sum()

    def after(self, last: Array, scores: Array) -> Iterator[Array]:
        """The deviation of each later year. scores: standard normal, by year and draw."""
        for score in scores:
            yield (last := self.autocorrelation[..., 0] * last + self.sd[..., 0] * score)


def process_of(slot: Slot, value: Values, layout: Layout) -> Process:
    if (penalty := slot.spec.penalty) and penalty.sd:
        sd = value(penalty.sd) if isinstance(penalty.sd, Parameter) else np.array([penalty.sd])
        rho = value(penalty.autocorrelation) if penalty.autocorrelation else np.zeros(1)
        return Process(sd, rho, penalty.stationary)
    spec = layout.spec.recruitment
    log_sd = value(spec.log_sd)[..., -1:]
    return Process(exp(log_sd), value(spec.autocorrelation)[..., -1:], spec.stationary)


def check_processes(layout: Layout, slots: list[Slot], ramp: Array) -> None:
    """ramp: of recruitment's bias correction, by year."""
    for slot in slots:
        penalty = slot.spec.penalty
        if slot.spec.random:
            _check_random(slot, layout, ramp)
        if (
            penalty
            and isinstance(penalty.sd, Parameter)
            and not (penalty.sd.fixed or slot.spec.random)
        ):
            raise SpecError(
                f"{slot.key}.penalty.sd",
                "an SD can be estimated only for deviations that are integrated out, since it "
                "would shrink to 0. Add 'random: true' to them, or give a number.",
            )
        if (
            penalty
            and penalty.autocorrelation
            and any(b - a != 1 for a, b in pairwise(slot.first_years))
        ):
            raise SpecError(
                f"{slot.key}.penalty.autocorrelation",
                "this needs a value in every year, with no gaps.",
            )


def _check_random(slot: Slot, layout: Layout, ramp: Array) -> None:
    spec, recruitment, key = slot.spec, layout.spec.recruitment, slot.key
    of_recruits = slot.is_a(ParameterRole.RECRUIT_DEVIATIONS)
    own_sd = spec.penalty and spec.penalty.sd
    if slot.logged or len(set(slot.first_years)) < 2 or spec.blocks:
        raise SpecError(
            f"{key}.random",
            "only yearly deviations about 0 can be random. Give recruitment 'log_numbers' and "
            "'deviations', or give this parameter a change with 'yearly: true' and 'effect: "
            "log-factor'.",
        )
    if of_recruits and (own_sd or not recruitment.log_sd):
        raise SpecError(key, "random recruitment has its SD in 'log_sd'. Give that, and no 'sd'.")
    if not (own_sd or of_recruits or slot.is_a(ParameterRole.RECRUIT_SEX_RATIO)):
        raise SpecError(key, "random deviations need an SD. Add 'penalty: {sd: {start: 0.3}}'.")
    if ParameterRole.NATURAL_MORTALITY in slot.roles and not layout.stock.spec.ofl.mortality_years:
        raise SpecError(
            "ofl",
            "M differs from year to year, and the reference points depend much on which years' M "
            "they take. State them in 'mortality_years'.",
        )
    if of_recruits and np.ptp(ramp[slot.of_year >= 0]):
        raise SpecError(
            "model.recruitment.bias_ramp",
            "a ramp makes up for the shrinkage under a penalty, which random deviations don't "
            "have. Set it to null.",
        )
    sd = recruitment.log_sd if of_recruits else own_sd
    if isinstance(sd, Parameter) and not sd.fixed:
        _refuse_other_penalties(slot, layout)


def _refuse_other_penalties(slot: Slot, layout: Layout) -> None:
    spec, recruitment, penalty = slot.spec, layout.spec.recruitment, slot.spec.penalty
    fixes = {
        f"{slot.key}.smoothness": spec.smoothness and "0",
        f"{slot.key}.deviation": spec.deviation and "0",
        f"{slot.key}.prior": spec.prior and spec.prior.kind != "uniform" and "null",
        f"{slot.key}.penalty.mean": penalty and penalty.mean and "0",
        f"{slot.key}.penalty.squares": penalty and penalty.squares and "0",
        f"{slot.key}.penalty.weight": penalty and penalty.weight != 1 and "1",
        f"{slot.key}.penalty": slot.is_a(ParameterRole.RECRUIT_SEX_RATIO) and "null",
    }
    if slot.is_a(ParameterRole.RECRUIT_DEVIATIONS):
        fixes["model.recruitment.smoothness"] = recruitment.smoothness and "0"
        two_sexes = len(layout.sexes) > 1
        fixes["model.recruitment.sex_ratio_penalty"] = (
            two_sexes and recruitment.sex_ratio_penalty and "0"
        )
    if wrong := {key: fix for key, fix in fixes.items() if fix}:
        settings = " ".join(f"--set {key}={fix}" for key, fix in wrong.items())
        raise SpecError(
            next(iter(wrong)),
            "this penalty is not a density, so it would bias the SD that is estimated beside it. "
            f"Take it away in the spec, or with: {settings}",
        )
