"""Projections of a size-structured model, and its times to rebuild."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cache as once
from functools import partial
from itertools import islice

import numpy as np

from crabsafe import limits
from crabsafe.analyses.projection_notes import projection_notes
from crabsafe.assessment import Assessment, Options
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, NotConvergedError, SpecError
from crabsafe.inputs.spec.schema.projection import ProjectionSpec
from crabsafe.methods.size_structured.assess import fit_of
from crabsafe.models.estimation import cache
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.outlook.paths import Strategy, Year, generation_time, years_ahead
from crabsafe.models.outlook.processes import Seasons, carried_on
from crabsafe.models.outlook.recruits import Chance, Recruits
from crabsafe.models.outlook.reference_points import Outlook, batches
from crabsafe.models.streams import Stream, stream
from crabsafe.results.forecasts import Band, ProjectedYear, Projection, Rebuilding, StrategyOutcome
from crabsafe.rules.control_rule import MSST_SHARE
from crabsafe.runner import Runner
from crabsafe.series import Floats
from crabsafe.units import Weight

_HORIZON = 100  # years, after which a stock counts as never rebuilding
_SHORT = 10  # years: the least Tmax
_LONGEST_WAIT = 2  # years, from the notice that a stock is overfished to its plan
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


def strategies(spec: ProjectionSpec, has_abc: bool) -> list[Strategy]:
    at_most = tuple(spec.at_most)
    within = f", within the {' and '.join(_RULES[rule] for rule in at_most)}" if at_most else ""
    found = [
        *(
            Strategy(f"F = {f:g}{within}", "f", f, at_most) if f else Strategy("F = 0", "f", f)
            for f in spec.f
        ),
        *(Strategy(f"{x:g} x recent F{within}", "recent_f", x, at_most) for x in spec.recent_f),
        *(Strategy(f"Catch of {x.text}{within}", "catch", x.value, at_most) for x in spec.catch),
        *(
            Strategy(_RULES[rule], rule)
            if rule in ("ofl", "abc") or at_most == (rule,)
            else Strategy(_RULES[rule] + within, rule, at_most=at_most)
            for rule in spec.rules
        ),
    ]
    rules = ("abc", "ofl") if has_abc else ("ofl",)
    usual = [Strategy("F = 0", "f", 0.0), *(Strategy(_RULES[rule], rule) for rule in rules)]
    return list(dict.fromkeys(found)) or usual


def _abc_share(result: Assessment) -> float:
    """Each year's ABC is this share of its OFL, as the coming season's is, with P* and all."""
    if result.abc is not None and result.ofl:
        return result.abc / result.ofl
    return 1 - result.stock.spec.abc.buffer if result.stock.spec.abc else 1.0


def _vectors(fit: Fit, spec: ProjectionSpec, seed: int) -> tuple[str, Floats]:
    x, parameters = fit.best.x, fit.model.parameters
    if not fit.fitted:
        certain = not (spec.die_off or carried_on(fit.model)) and (
            spec.recruitment == "mean"
            or (spec.recruitment not in ("resample", "process") and spec.log_sd == 0)
        )
        return "none", np.tile(x, (1 if certain else spec.draws, 1))
    if fit.chains is not None:
        draws = fit.chains.reshape(-1, len(x))
        return "posterior", draws[np.arange(spec.draws) * len(draws) // spec.draws]
    values, axes = fit.curvature
    vectors = np.tile(x, (spec.draws, 1))
    vectors[:, fit.best.inside] += (
        stream(seed, Stream.HESSIAN_DRAWS).standard_normal((spec.draws, len(values)))
        / np.sqrt(values)
    ) @ axes.T
    return "hessian", np.clip(vectors, parameters.low, parameters.high)


class Runs:
    """Strategies on the same draws, with the same random numbers."""

    def __init__(
        self, fit: Fit, vectors: Floats, abc_share: float, seed: int, runner: Runner
    ) -> None:
        self.abc_share = abc_share
        self.model, self.spec, self.runner = fit.model, fit.model.stock.spec.projected, runner
        self.parts = list(batches(fit.model, vectors))
        years, processes = max(self.spec.years, _HORIZON), len(carried_on(fit.model))
        self.chance = Chance.draw(seed, years, len(vectors), processes)

    def __call__(self, runs: Sequence[tuple[Strategy, int, bool]]) -> list[Paths]:
        """runs: each strategy, its years, and whether its catches are wanted."""

        def batch(i: int) -> list[Paths]:
            outlook, first = Outlook(self.model, self.parts[i]), i * len(self.parts[0])
            recruits = Recruits(
                outlook, self.spec, self.chance.of(slice(first, first + len(self.parts[i])))
            )
            seasons = Seasons(outlook, recruits.chance.processes)
            bmsy, found = self.spec.bmsy.value if self.spec.bmsy else outlook.rule.bmsy, []
            for strategy, years, with_catches in runs:
                ahead = list(
                    islice(
                        years_ahead(
                            outlook, recruits, seasons, strategy, self.abc_share, with_catches
                        ),
                        years,
                    )
                )
                paths = {
                    f.name: np.stack([getattr(y, f.name) for y in ahead], 1) for f in fields(Year)
                }
                status = (
                    np.c_[outlook.history[:, -1], paths["mmb"]] / (bmsy * outlook.ones)[:, None]
                )
                found.append(paths | {"status": status[:, 1:], "before": status[:, :-1]})
            return found

        here = replace(self.runner, cluster=None)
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

    def years_to_rebuild(self, paths: Paths, wait: int = 0) -> int | None:
        """wait: the years before those that are counted."""
        shares = self.rebuilt(paths)[wait:]
        return next((i + 1 for i, share in enumerate(shares) if share >= 0.5), None)


def project(result: Assessment, options: Options, runner: Runner) -> Projection:
    stock, work = result.stock, partial(_project, result, options, runner)
    if not (runner.keep_results and result.status) or stock.spec.confidential:
        return _with_warnings_of_spec(result, work())
    fit = fit_of(stock.as_model, options, runner)
    rule = [x for key, x in stock.data.items() if key.startswith("harvest_strategy.")]
    settings = [
        stock.settings.get(key) for key in ("projection", "harvest_strategy", "abc", "season")
    ]
    settings += [result.abc, result.status.overfished]
    key = (fit.objective.key(fit.best.x, fit.chains, fit.fitted), settings, rule, options.seed)
    return _with_warnings_of_spec(result, cache.remembered(key, work))


def _with_warnings_of_spec(result: Assessment, found: Projection) -> Projection:
    stock, spec = result.stock, result.stock.as_model.spec.projection
    warnings = stock.warnings_of("projection")
    if "state" in (*spec.rules, *spec.at_most):
        warnings += stock.warnings_of("harvest_strategy")
    return replace(found, warnings=warnings + found.warnings)


def _project(result: Assessment, options: Options, runner: Runner) -> Projection:
    stock = result.stock
    spec = stock.as_model.spec.projected
    chosen = strategies(spec, has_abc=bool(stock.spec.abc))
    if spec.draws * spec.years * len(chosen) > limits.PROJECTED_VALUES:
        raise InputError(
            f"Draws x years x strategies is over the limit of {limits.PROJECTED_VALUES:,}. Lower "
            "--draws."
        )
    if "state" in (*spec.rules, *spec.at_most) and not stock.spec.harvest_strategy:
        raise SpecError("projection.rules", "the State's rule needs a 'harvest_strategy'. Add one.")
    if "abc" in (*spec.rules, *spec.at_most) and not stock.spec.abc:
        key = "projection.rules" if "abc" in spec.rules else "projection.at_most"
        raise SpecError(key, "the spec sets no ABC. Give it an 'abc', as in {buffer: 0.25}.")
    if not result.status:
        raise NotConvergedError("The fit did not converge, so it can't be projected.")
    fit = fit_of(stock.as_model, options, runner)
    source, vectors = _vectors(fit, spec, options.seed)
    runs = Runs(fit, vectors, _abc_share(result), options.seed, runner)
    bmsy = Weight(spec.bmsy.value) if spec.bmsy else result.status.bmsy
    overfished = result.status.overfished
    soon = (Strategy("", "ofl"), _SOON, False)
    *paths, at_limit = runs([*((each, max(spec.years, _SOON), True) for each in chosen), soon])
    if not all(np.isfinite(each["status"]).all() for each in paths):
        raise NotConvergedError(
            "Some draws from the Hessian give no stock at all. Run 'crabsafe mcmc --save', and "
            "project with --fit."
        )
    outcomes = [
        _outcome(runs, *pair, stock.spec.season.year, overfished)
        for pair in zip(chosen, paths, strict=True)
    ]
    with np.errstate(all="ignore"):
        outlook = Outlook(fit.model, fit.best.x[None])
        years = Recruits(outlook, spec, runs.chance.of(slice(1))).years
        generation = spec.generation_time or generation_time(outlook, spec.lag)
    random = [slot.name for slot in carried_on(fit.model)]
    return Projection(
        source,
        len(vectors),
        spec.recruitment,
        bmsy,
        Weight(MSST_SHARE * bmsy),
        overfished,
        _approaching(at_limit, overfished),
        _rebuilding(runs, result.model_fit.population[-1].mmb < bmsy, generation),
        outcomes,
        [_SOURCES[source], *projection_notes(stock.as_model.spec, years, runs.abc_share, random)],
        _warnings(runs, dict(zip(chosen, paths, strict=True))),
    )


def _warnings(runs: Runs, paths: dict[Strategy, Paths]) -> list[Caution]:
    stock, spec, found = runs.model.stock.spec, runs.spec, []
    for strategy, each in paths.items():
        free = not strategy.at_most
        if (
            strategy.kind == "catch"
            and free
            and not np.allclose(each["catch"], strategy.level, 1e-4)
        ):
            message = (
                f"{strategy.name}: in some draws there are too few crab for that catch, or bycatch "
                "alone is more."
            )
            found.append(Caution("projection", message))
        # Where the fishery is closed, only bycatch passes the limit, and the State can set no less.
        over = (each["catch"] > runs.abc_share * each["ofl"] * (1 + 1e-6)) & (each["f"] > 0)
        if strategy.kind == "state" and (over[:, : spec.years].mean(axis=0) > 0.5).any():
            finding = (
                f"The State's rule would take more than the {('ABC' if stock.abc else 'OFL')}, so "
                "the State must set less."
            )
            advice = f"--at-most {('abc' if stock.abc else 'ofl')} holds it."
            found.append(Caution("tac-above-limit", finding, advice=advice))
    if spec.at_most and not (spec.f or any(strategy.at_most for strategy in paths)):
        message = "no strategy is held to this: it lowers an F, a catch, F_MSY or the State's rule."
        found.append(Caution("unused-setting", message, "projection.at_most"))
    if spec.plan_start and spec.plan_start.year < stock.season.year:
        finding = (
            f"the plan began before {stock.season}, and its Tmin was set then. The times here are "
            f"counted from {stock.season}."
        )
        advice = "Remove it."
        found.append(Caution("unused-setting", finding, "projection.plan_start", advice=advice))
    return found


def _approaching(paths: Paths, overfished: bool | None) -> bool | None:
    """An even chance of falling below the MSST, for a stock that is not there already."""
    if overfished is None:
        return None
    falls = (paths["status"][:, :_SOON] < MSST_SHARE).any(axis=1)
    return not overfished and bool(falls.mean() > 0.5)


def _outcome(
    runs: Runs, strategy: Strategy, whole: Paths, first: int, overfished: bool | None
) -> StrategyOutcome:
    paths = {key: values[:, : runs.spec.years] for key, values in whole.items()}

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
    return StrategyOutcome(
        strategy.name,
        f,
        first + taken - 1 if taken else None,
        _approaching(whole, overfished),
        years,
    )


def _rebuilding(runs: Runs, needed: bool, generation: float) -> Rebuilding:
    """By 50 CFR 600.310(j)(3)(i). needed: whether the stock was below B_MSY last season."""
    season, start = runs.model.stock.spec.season, runs.spec.plan_start
    wait = max(start.year - season.year, 0) if start else 0
    if wait > _LONGEST_WAIT:
        raise SpecError(
            "projection.plan_start",
            f"a plan must start within {_LONGEST_WAIT} years. Give {season} to "
            f"{season.label(season.year + _LONGEST_WAIT)}.",
        )
    if not needed:
        no_tmax: dict[str, float | None] = dict.fromkeys(_TMAX)
        return Rebuilding(False, 0, generation, no_tmax, _HORIZON, season.year + wait, 0, no_tmax)

    @once
    def time(kind: str, level: float, bycatch: float | None = None) -> int | None:
        strategy = Strategy("", kind, level, bycatch=bycatch, wait=wait)
        # Most stocks rebuild long before the horizon, so a short run is tried first.
        for years in (2 * _SHORT, _HORIZON):
            if taken := runs.years_to_rebuild(runs([(strategy, years, False)])[0], wait):
                return taken
        return None

    def tmax(tmin: int | None) -> dict[str, float | None]:
        forms: list[float | None] = [_SHORT if tmin else None] * len(_TMAX)
        if tmin and tmin > _SHORT:
            forms = [tmin + generation, 2 * tmin, time("ofl", 0.75)]
        return dict(zip(_TMAX, forms, strict=True))

    tmin, with_bycatch = time("f", 0.0, 0.0), time("f", 0.0, runs.spec.bycatch)
    return Rebuilding(
        True,
        tmin,
        generation,
        tmax(tmin),
        _HORIZON,
        season.year + wait,
        with_bycatch,
        tmax(with_bycatch),
    )
