"""Projections of a size-structured model, and its times to rebuild."""

from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import islice
from typing import Any

import numpy as np

from crabsafe import limits
from crabsafe.assessment import Assessment, Options
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, NotConvergedError, SpecError
from crabsafe.forecasts import Band, Outcome, ProjectedYear, Projection, Rebuilding
from crabsafe.inputs.schema.projection import ProjectionSpec
from crabsafe.methods.size_structured import fit_of
from crabsafe.models.estimation import cache
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.replicates import replicate, stream
from crabsafe.models.outlook.paths import Strategy, Year, generation_time, years_ahead
from crabsafe.models.outlook.recruits import Chance, Recruits
from crabsafe.models.outlook.reference_points import Outlook, batches
from crabsafe.rules.control_rule import MSST_SHARE
from crabsafe.series import Floats
from crabsafe.units import Weight

_HORIZON = 100  # years, after which a stock counts as never rebuilding
_SHORT = 10  # years: the least Tmax
_SOON = 2  # years, within which a stock is approaching overfished
_REACHED = 1 - 1e-9
_TMAX = ("tmin_plus_generation", "twice_tmin", "at_75_percent_of_f_ofl")
_RULES = {"ofl": "OFL", "abc": "ABC", "fmsy": "F_MSY", "state": "State's rule"}
_SOURCES = {
    "posterior": "Parameters are drawn from the MCMC posterior.",
    "hessian": "Parameters are drawn from the Hessian's normal approximation, not from MCMC.",
    "none": "Nothing was fitted, so the parameters have no uncertainty.",
}
Paths = dict[str, Floats]  # by draw and year


def strategies(spec: ProjectionSpec) -> list[Strategy]:
    at_most = tuple(spec.at_most)
    within = f", within the {' and '.join(_RULES[rule] for rule in at_most)}" if at_most else ""
    found = [
        *(Strategy(f"F = {f:g}{within * bool(f)}", "f", f, at_most * bool(f)) for f in spec.f),
        *(Strategy(f"{x:g} x recent F{within}", "recent_f", x, at_most) for x in spec.recent_f),
        *(Strategy(f"Catch of {x.text}{within}", "catch", x.value, at_most) for x in spec.catch),
        *(Strategy(_RULES[rule], rule) for rule in spec.rules),
    ]
    return list(dict.fromkeys(found)) or [
        Strategy("F = 0", "f", 0.0),
        Strategy("ABC", "abc"),
        Strategy("OFL", "ofl"),
    ]


def _vectors(fit: Fit, spec: ProjectionSpec, seed: int) -> tuple[str, Floats]:
    x, parameters = fit.best.x, fit.model.parameters
    if not fit.fitted:
        certain = not spec.die_off and (
            spec.recruitment == "mean" or (spec.recruitment != "resample" and spec.log_sd == 0)
        )
        return "none", np.tile(x, (1 if certain else spec.draws, 1))
    if fit.chains is not None:
        draws = fit.chains.reshape(-1, len(x))
        return "posterior", draws[np.arange(spec.draws) * len(draws) // spec.draws]
    values, axes = fit.curvature
    vectors = np.tile(x, (spec.draws, 1))
    vectors[:, fit.best.inside] += (
        stream(seed, 6).standard_normal((spec.draws, len(values))) / np.sqrt(values)
    ) @ axes.T
    return "hessian", np.clip(vectors, parameters.low, parameters.high)


class Runs:
    """Strategies on the same draws, with the same random numbers."""

    def __init__(self, fit: Fit, vectors: Floats, options: Options) -> None:
        self.model, self.spec, self.options = fit.model, fit.model.stock.spec.projection, options
        self.parts = list(batches(fit.model, vectors))
        self.chance = Chance.draw(options.seed, max(self.spec.years, _HORIZON), len(vectors))

    def __call__(self, runs: Sequence[tuple[Strategy, int, bool]]) -> list[Paths]:
        """runs: each strategy, its years, and whether its catches are wanted."""

        def batch(i: int) -> list[Paths]:
            outlook, first = Outlook(self.model, self.parts[i]), i * len(self.parts[0])
            recruits = Recruits(
                outlook, self.spec, self.chance.of(slice(first, first + len(self.parts[i])))
            )
            found = []
            for strategy, years, with_catches in runs:
                ahead = list(islice(years_ahead(outlook, recruits, strategy, with_catches), years))
                paths = {
                    f.name: np.stack([getattr(y, f.name) for y in ahead], 1) for f in fields(Year)
                }
                status = (
                    np.c_[outlook.history[:, -1], paths["mmb"]]
                    / (outlook.rule.bmsy * outlook.ones)[:, None]
                )
                found.append(paths | {"status": status[:, 1:], "before": status[:, :-1]})
            return found

        here = replace(self.options, cluster=None)
        parts = replicate(batch, range(len(self.parts)), here, "Projection")
        return [
            {key: np.concatenate([part[i][key] for part in parts]) for key in parts[0][i]}
            for i in range(len(runs))
        ]

    def rebuilt(self, paths: Paths) -> Floats:
        """The share of draws in each year."""
        there = paths["status"] >= _REACHED
        return (
            there & (paths["before"] >= _REACHED) if self.spec.rebuilt_after == 2 else there
        ).mean(axis=0)

    def years_to_rebuild(self, paths: Paths) -> int | None:
        return next((i + 1 for i, share in enumerate(self.rebuilt(paths)) if share >= 0.5), None)


def project(result: Assessment, options: Options) -> Projection:
    stock = result.stock
    if not (options.keep_results and result.status) or stock.spec.confidential:
        return _project(result, options)
    fit, rule = (
        fit_of(stock, options),
        [x for key, x in stock.data.items() if key.startswith("harvest_strategy.")],
    )
    settings = [
        stock.settings.get(key) for key in ("projection", "harvest_strategy", "abc", "season")
    ]
    key = (fit.objective.key(fit.best.x, fit.chains, fit.fitted), settings, rule, options.seed)
    return cache.remembered(key, lambda: _project(result, options))


def _project(result: Assessment, options: Options) -> Projection:
    stock = result.stock
    spec: ProjectionSpec = stock.spec.projection
    chosen = strategies(spec)
    if spec.draws * spec.years * len(chosen) > limits.PROJECTED_VALUES:
        raise InputError(
            f"Draws x years x strategies is over the limit of {limits.PROJECTED_VALUES:,}. Lower "
            "--draws."
        )
    if "state" in (*spec.rules, *spec.at_most) and not stock.spec.harvest_strategy:
        raise SpecError("projection.rules", "the State's rule needs a 'harvest_strategy'. Add one.")
    if not result.status:
        raise NotConvergedError("The fit did not converge, so it can't be projected.")
    fit = fit_of(stock, options)
    source, vectors = _vectors(fit, spec, options.seed)
    runs = Runs(fit, vectors, options)
    needed = result.fit.population[-1].mmb < result.status.bmsy
    extra = [
        (Strategy("", "ofl"), _SOON, False),
        (Strategy("", "f", 0.0), 2 * _SHORT if needed else 1, False),
    ]
    *paths, at_limit, unfished = runs([*((each, spec.years, True) for each in chosen), *extra])
    if not all(np.isfinite(each["status"]).all() for each in paths):
        raise NotConvergedError(
            "Some draws from the Hessian give no stock at all. Run 'crabsafe mcmc --save', and "
            "project with --fit."
        )
    outcomes = [
        _outcome(runs, *pair, stock.spec.season.year) for pair in zip(chosen, paths, strict=True)
    ]
    with np.errstate(all="ignore"):
        outlook = Outlook(fit.model, fit.best.x[None])
        years = Recruits(outlook, spec, runs.chance.of(slice(1))).years
        generation = spec.generation_time or generation_time(outlook, spec.lag)
    return Projection(
        source,
        len(vectors),
        spec.recruitment,
        result.status.bmsy,
        result.status.msst,
        _approaching(at_limit),
        _rebuilding(runs, unfished, generation)
        if needed
        else Rebuilding(False, 0, generation, dict.fromkeys(_TMAX), _HORIZON),
        outcomes,
        [_SOURCES[source], *_notes(stock.spec, stock.spec.season.span(years))],
        [
            Caution(
                "projection",
                f"{strategy.name}: in some draws there are too few crab for that catch, or bycatch "
                "alone is more.",
            )
            for strategy, each in zip(chosen, paths, strict=True)
            if strategy.kind == "catch"
            and not strategy.at_most
            and not np.allclose(each["catch"], strategy.level, rtol=1e-4)
        ],
    )


def _notes(stock: Any, years: str) -> list[str]:
    spec = stock.projection
    curve = (
        f"on a {spec.recruitment.title()} curve with a lag of {spec.lag} years, scaled to those "
        f"of {years}"
    )
    recruits = {"resample": f"resampled from {years}", "mean": f"at their mean of {years}"}
    bycatch = {
        0.0: "There is no bycatch in other fleets.",
        1.0: "Other fleets keep their recent mean F.",
    }
    notes = [
        f"Recruits are {recruits.get(spec.recruitment, curve)}.",
        bycatch.get(spec.bycatch, f"Other fleets have {spec.bycatch:g} times their recent mean F."),
    ]
    if stock.model.faults.equilibrium_fleets_of_growth_year:
        notes.append(
            "After the first year, a fleet that was closed in the reference year of growth stays "
            "closed, as in GMACS's F35%."
        )
    if spec.die_off:
        notes.append(
            f"Each year has a chance of {spec.die_off.probability:g} of a die-off, which adds "
            f"{spec.die_off.mortality:g} to M."
        )
    if "state" in (*spec.rules, *spec.at_most) and any(
        x.amount or x.series for x in stock.harvest_strategy.inputs.values()
    ):
        notes.append(
            "Inputs of the State's rule that are not the model's keep their present values."
        )
    return notes


def _approaching(paths: Paths) -> bool:
    return bool(((paths["status"][:, :_SOON] < MSST_SHARE).mean(axis=0) > 0.5).any())


def _outcome(runs: Runs, strategy: Strategy, paths: Paths, first: int) -> Outcome:
    def band(key: str, i: int) -> Band:
        return Band(*map(Weight, np.quantile(paths[key][:, i], (0.5, 0.025, 0.975))))

    years = [
        ProjectedYear(
            first + i,
            band("mmb", i),
            band("catch", i),
            band("retained", i),
            band("ofl", i),
            float(np.median(paths["f"][:, i])),
            float((paths["status"][:, i] >= _REACHED).mean()),
            float((paths["status"][:, i] < MSST_SHARE).mean()),
            float(rebuilt),
        )
        for i, rebuilt in enumerate(runs.rebuilt(paths))
    ]
    taken = runs.years_to_rebuild(paths)
    f = strategy.level if strategy.kind == "f" else None
    return Outcome(
        strategy.name, f, first + taken - 1 if taken else None, _approaching(paths), years
    )


def _rebuilding(runs: Runs, unfished: Paths, generation: float) -> Rebuilding:
    def time(strategy: Strategy) -> int | None:
        return runs.years_to_rebuild(runs([(strategy, _HORIZON, False)])[0])

    tmin = runs.years_to_rebuild(unfished) or time(Strategy("", "f", 0.0))
    forms: list[float | None] = [_SHORT if tmin else None] * len(_TMAX)
    if tmin and tmin > _SHORT:
        forms = [tmin + generation, 2 * tmin, time(Strategy("", "ofl", 0.75))]
    return Rebuilding(True, tmin, generation, dict(zip(_TMAX, forms, strict=True)), _HORIZON)
