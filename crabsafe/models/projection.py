"""Reference points and the OFL, for each row of a table of parameter vectors."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from crabsafe.errors import SpecError
from crabsafe.models.model import Model, by_year
from crabsafe.models.parameters import Values
from crabsafe.models.population import Population, Rates
from crabsafe.rules.control_rule import ControlRule, largest_feasible
from crabsafe.seasons import span
from crabsafe.series import Floats

LARGEST_F = 20.0
_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Outcome:
    """Weights are in t. Each array has a row for each parameter vector."""

    history: Floats  # MMB at mating in each year before the season
    natural_mortality: Floats
    mean_recruits: Floats
    unfished: Floats  # MMB at equilibrium with that recruitment
    f_msy: Floats
    bmsy: Floats
    f_ofl: Floats
    mmb: Floats  # at mating in the season, after the catch at F_OFL
    retained: Floats
    discards: Floats  # dead, in the directed fishery
    bycatch: Floats  # dead, in the other fleets
    ofl: Floats


def equilibrium(rates: Rates) -> Population:
    """The population that constant rates lead to. No crab shrinks, so each bin follows the last."""
    stay, move, inflow = np.broadcast_arrays(
        rates.staying, rates.moving, rates.recruits_at_year_end
    )
    growth = rates.growth[..., None, :, :, :]
    numbers = np.zeros(np.broadcast_shapes(stay.shape, growth.shape[:-1]))
    for i in range(growth.shape[-1]):
        arrivals = (numbers[..., :i] * move[..., :i] * growth[..., :i, i]).sum(axis=-1)
        numbers[..., i] = (inflow[..., i] + arrivals) / (
            1 - stay[..., i] - move[..., i] * growth[..., i, i]
        )
    return Population(rates, numbers)


class Season:
    """The coming season: the last year's curves, mean recruitment, and any directed F."""

    def __init__(self, model: Model, value: Values) -> None:
        spec, rates = model.stock.spec, model.rates(value)
        self.model = model
        years = _positions(
            model, spec.ofl.recruitment_years or model.recruit_years[:-1], "recruitment"
        )
        self.mean_recruits = value(spec.model.recruitment.numbers)[..., years].mean(axis=-1)
        self.directed = [
            n for n, f in spec.model.fleets.items() if spec.model.directed in (n, f.follows)
        ]
        gears = {}
        for name, gear in rates.gears.items():
            recent = gear.f[..., -spec.ofl.recent_years - 1 : -1, :, :]
            f = recent.mean(axis=-3, keepdims=True) if name not in self.directed else None
            latest = {
                key: _last(getattr(gear, key)) for key in ("curve", "retention", "availability")
            }
            gears[name] = replace(gear, f=f, **latest)
        time = spec.model.timing.projected_fishery
        self.rates = replace(
            rates,
            **{
                key: _last(getattr(rates, key))
                for key in ("natural_mortality", "molting", "mature_weight")
            },
            fishery_time=_last(rates.fishery_time) if time is None else time,
            recruits=_last(model.recruits(self.mean_recruits[..., None], value)),
            gears=gears,
        )

    def fished(self, f: Any) -> Rates:
        fleets, f = self.model.spec.fleets, by_year(np.asarray(f)[..., None])
        directed = {
            n: replace(self.rates.gears[n], f=f * fleets[n].f_factor) for n in self.directed
        }
        return replace(self.rates, gears=self.rates.gears | directed)

    def unfished(self) -> Rates:
        return replace(
            self.rates, gears={n: replace(g, f=0.0) for n, g in self.rates.gears.items()}
        )


def _last(array: Any) -> Any:
    return array[..., -1:, :, :] if np.ndim(array) >= 3 else array


def _positions(model: Model, years: Sequence[int], kind: str) -> list[int]:
    allowed = model.recruit_years if kind == "recruitment" else model.years[:-1]
    if outside := [year for year in years if year not in allowed]:
        raise SpecError(
            f"ofl.{kind}_years",
            f"{span(outside)} is outside the model's {span(allowed)}. Change the years.",
        )
    return [year - model.years[0] for year in years]


def project(model: Model, vectors: Floats) -> Outcome:
    cells = len(model.length) * (len(model.years) + len(model.length))
    size = max(1, _CELLS_AT_ONCE // cells)
    with np.errstate(all="ignore"):
        parts = [_project(model, vectors[i : i + size]) for i in range(0, len(vectors), size)]
    return Outcome(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Outcome)))


def _project(model: Model, vectors: Floats) -> Outcome:
    spec, value, ones = model.stock.spec, model.parameters.values(vectors), np.ones(len(vectors))
    past, season = model.population(value), Season(model, value)
    history = past.mmb[..., :-1] * ones[:, None]
    m = season.rates.natural_mortality[..., 0, 0, 0] * ones
    unfished = equilibrium(season.unfished()).mmb[..., 0] * ones
    if spec.tier == 3:

        def per_recruit(f: Floats) -> Floats:
            return equilibrium(season.fished(f)).mmb[..., 0]

        target = spec.ofl.spawning_share * unfished
        f_msy = largest_feasible(lambda f: per_recruit(f) >= target, LARGEST_F * ones)
        bmsy = per_recruit(f_msy)
    else:
        f_msy = spec.ofl.gamma * m
        bmsy = history[:, _positions(model, spec.ofl.bmsy_years or (), "bmsy")].mean(axis=1)

    def coming(f: Any) -> Population:
        return Population(season.fished(f * ones), _last(past.numbers))

    f_ofl = ControlRule(f_msy, bmsy, spec.ofl.alpha, spec.ofl.beta).solve(
        lambda f: coming(f).mmb[..., 0]
    )
    fished = coming(f_ofl)

    def tonnes(fleets: Any, part: str) -> Floats:
        return sum((model.biomass(fished.catch(name, part))[..., 0] for name in fleets), 0 * ones)

    retained = tonnes(season.directed, "retained")
    discards = tonnes(season.directed, "dead-discards")
    bycatch = tonnes((name for name in model.spec.fleets if name not in season.directed), "dead")
    return Outcome(
        history,
        m,
        season.mean_recruits * ones,
        unfished,
        f_msy,
        bmsy,
        f_ofl,
        fished.mmb[..., 0],
        retained,
        discards,
        bycatch,
        retained + discards + bycatch,
    )
