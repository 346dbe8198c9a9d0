"""Projections of a size-structured model, and its times to rebuild."""

from dataclasses import replace
from functools import cache as once
from functools import partial

import numpy as np

from crabsafe import cache, limits
from crabsafe.analyses.projection_notes import projection_notes
from crabsafe.analyses.runs import HORIZON, SOURCES, Member, Paths, Runs, by_year, parameter_draws
from crabsafe.assessment import Assessment, Options
from crabsafe.cautions import Caution, unaccepted
from crabsafe.errors import InputError, NotConvergedError, SpecError
from crabsafe.inputs.spec.schema.projection import ProjectionSpec
from crabsafe.methods.size_structured.assess import fit_of
from crabsafe.models.outlook.paths import AbcSetting, Strategy, generation_time
from crabsafe.models.outlook.processes import carried_on
from crabsafe.models.outlook.recruits import past_years
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.results.forecasts import Projection, Rebuilding, StrategyOutcome
from crabsafe.rules.control_rule import MSST_SHARE
from crabsafe.runner import Runner
from crabsafe.seasons import Season
from crabsafe.units import Weight

_SHORT = 10  # years: the least Tmax
_LONGEST_WAIT = 2  # years, from the notice that a stock is overfished to its plan
_SOON = 2  # years, within which a stock is approaching overfished
_TMAX = ("tmin_plus_generation", "twice_tmin", "at_75_percent_of_f_ofl")
_RULES = {"ofl": "OFL", "abc": "ABC", "fmsy": "F_MSY", "state": "State's rule"}
_ADDED = (
    "The parts are projected apart, as independent, and added. A constant F is that of each part, "
    "and a constant catch is shared as this season's OFL is."
)
_OF_PARTS = {
    False: f"{_ADDED} Each part's own status sets its F_OFL.",
    True: f"{_ADDED} The whole stock's status sets each F_OFL.",
}


def strategies(spec: ProjectionSpec, has_abc: bool) -> list[Strategy]:
    at_most = tuple(spec.at_most)
    within = f", within the {' and '.join(_RULES[rule] for rule in at_most)}" if at_most else ""
    found = [
        *(
            Strategy(f"F = {f:g}{within}", "f", f, at_most) if f else Strategy("F = 0", "f", f)
            for f in spec.f
        ),
        *(Strategy(f"{x:g} x recent F{within}", "recent_f", x, at_most) for x in spec.recent_f),
        *(Strategy(f"{x:g} x F_MSY{within}", "fmsy", x, at_most) for x in spec.f_msy),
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
    """Each year's ABC is this share of its OFL, as the coming season's is before any rule."""
    if result.abc_share is not None:
        return result.abc_share
    return result.abc / result.ofl if result.abc is not None and result.ofl else 1.0


def _abc_settings(result: Assessment) -> list[AbcSetting]:
    """Of the stock, or of each part as it counts in the whole."""
    found = []
    for each in result.parts.values() or [result]:
        abc = each.stock.spec.abc
        found.append(AbcSetting(_abc_share(each), abc.rule if abc and each.abc_rule else None))
    return found


def _models(result: Assessment) -> list[Assessment]:
    return list(result.alone.values()) or [result]


def _spec(result: Assessment) -> ProjectionSpec:
    stock = result.stock
    return stock.block("projection") if stock.parts else stock.as_model.spec.projected


def project(result: Assessment, options: Options, runner: Runner) -> Projection:
    stock, work = result.stock, partial(_project, result, options, runner)
    if not (runner.keep_results and result.status) or stock.spec.confidential:
        return _with_warnings_of_spec(result, work())
    key: list[object] = [options.seed, result.abc, result.status.overfished]
    for each in (result, *result.alone.values()):
        blocks = ("projection", "harvest_strategy", "abc", "season", "ofl", "reference_points")
        key += [each.stock.settings.get(block) for block in blocks]
        key += [x for name, x in each.stock.data.items() if name.startswith("harvest_strategy.")]
    for each in _models(result):
        fit = fit_of(each.stock.as_model, options, runner)
        key.append(fit.objective.key(fit.best.x, fit.chains, fit.fitted))
    return _with_warnings_of_spec(result, cache.remembered([*key, *result.parts], work))


def _with_warnings_of_spec(result: Assessment, found: Projection) -> Projection:
    spec, warnings = _spec(result), []
    blocks = [
        "projection",
        *(["harvest_strategy"] if "state" in (*spec.rules, *spec.at_most) else []),
    ]
    for block in blocks:
        warnings += result.stock.warnings_of(block)
        for name, part in result.stock.parts.items():
            warnings += [x.changed(part=name) for x in unaccepted(part.warnings_of(block))]
    return replace(found, warnings=warnings + found.warnings)


def _members(result: Assessment, options: Options, runner: Runner) -> tuple[str, list[Member]]:
    """With where their draws come from. The parts are independent, so each has its own seed."""
    sources, members = [], []
    shares = [x.ofl or 0.0 for x in result.parts.values() or [result]]
    abc = _abc_settings(result)
    for i, each in enumerate(_models(result)):
        fit = fit_of(each.stock.as_model, options, runner)
        seed = (
            int(np.random.SeedSequence([options.seed, i]).generate_state(1)[0])
            if i
            else options.seed
        )
        own = fit.model.stock.spec.projected.model_copy(update={"draws": _spec(result).draws})
        source, vectors = parameter_draws(fit, own, seed)
        sources.append(source)
        members.append(
            Member(
                fit.model,
                vectors,
                seed,
                shares[i] / sum(shares) if any(shares) else 1 / len(shares),
                abc[i],
            )
        )
    draws = max(len(member.vectors) for member in members)
    members = [
        x._replace(vectors=np.tile(x.vectors, (draws // len(x.vectors), 1))) for x in members
    ]
    return max(sources, key=list(SOURCES).index), members


def _project(result: Assessment, options: Options, runner: Runner) -> Projection:
    stock, spec, models = result.stock, _spec(result), _models(result)
    has_abc = bool(stock.spec.abc) or result.abc is not None
    chosen = strategies(spec, has_abc)
    if spec.draws * spec.years * len(chosen) * len(models) > limits.PROJECTED_VALUES:
        raise InputError(
            f"Draws x years x strategies is over the limit of {limits.PROJECTED_VALUES:,}. Lower "
            "--draws."
        )
    rules = (*spec.rules, *spec.at_most)
    if "state" in rules and not all(each.stock.spec.harvest_strategy for each in models):
        where = " in each part" if stock.parts else ""
        raise SpecError(
            "projection.rules", f"the State's rule needs a 'harvest_strategy'{where}. Add one."
        )
    if "abc" in rules and not has_abc:
        key = "projection.rules" if "abc" in spec.rules else "projection.at_most"
        raise SpecError(key, "the spec sets no ABC. Give it an 'abc', as in {buffer: 0.25}.")
    if not result.status:
        raise NotConvergedError("The fit did not converge, so it can't be projected.")
    source, members = _members(result, options, runner)
    one_status = bool(stock.parts) and stock.block("ofl").status == "combined"
    runs = Runs(members, spec, _abc_share(result), runner, one_status)
    bmsy = Weight(spec.bmsy.value) if spec.bmsy else result.status.bmsy
    overfished, first = result.status.overfished, stock.spec.season.year
    soon = (Strategy("", "ofl"), _SOON, False)
    *each_run, at_limit = runs([*((each, max(spec.years, _SOON), True) for each in chosen), soon])
    done = dict(zip(chosen, each_run, strict=True))
    if not all(np.isfinite(run.whole["status"]).all() for run in each_run):
        raise NotConvergedError(
            "Some draws from the Hessian give no stock at all. Run 'crabsafe mcmc --save', and "
            "project with --fit."
        )
    generation, notes = _assumptions(result, runs, options, runner)
    last_mmb = sum(each.model_fit.population[-1].mmb for each in models)
    kinds = (member.model.stock.spec.projected.recruitment for member in members)
    return Projection(
        uncertainty=source,
        draws=len(members[0].vectors),
        recruitment=", ".join(dict.fromkeys(kinds)),
        bmsy=bmsy,
        msst=Weight(MSST_SHARE * bmsy),
        overfished=overfished,
        approaching_overfished=_approaching(at_limit.whole, overfished),
        rebuilding=_rebuilding(runs, stock.spec.season, last_mmb < bmsy, generation),
        strategies=[
            _outcome(runs, x, run.whole, first, overfished, has_abc) for x, run in done.items()
        ],
        notes=[SOURCES[source], *notes],
        warnings=_warnings(runs, result, {x: run.whole for x, run in done.items()}),
        # No legal finding is made of a part.
        parts={
            name: [_outcome(runs, x, run.parts[i], first, None, has_abc) for x, run in done.items()]
            for i, name in enumerate(result.parts)
        },
    )


def _assumptions(
    result: Assessment, runs: Runs, options: Options, runner: Runner
) -> tuple[float, list[str]]:
    """The generation time, which for several parts is their mean by B_MSY; and notes."""
    times, bmsy, notes = [], [], []
    for each, member in zip(_models(result), runs.members, strict=True):
        fit = fit_of(each.stock.as_model, options, runner)
        spec = fit.model.stock.spec
        with np.errstate(all="ignore"):
            outlook = Outlook(fit.model, fit.best.x[None])
            given = runs.spec.generation_time or spec.projected.generation_time
            times.append(given or generation_time(outlook, spec.projected.lag))
        bmsy.append(float(outlook.rule.bmsy[0]))
        random = [slot.name for slot in carried_on(fit.model)]
        years, _ = past_years(fit.model, spec.projected)
        notes.append(projection_notes(spec, years, member.abc, random))
    if not result.parts:
        return times[0], notes[0]
    found = [_OF_PARTS[runs.one_status]]
    for name, own in zip(result.parts, notes, strict=True):
        found += [x if all(x in other for other in notes) else f"In {name}: {x}" for x in own]
    return float(np.average(times, weights=bmsy)), list(dict.fromkeys(found))


def _warnings(runs: Runs, result: Assessment, paths: dict[Strategy, Paths]) -> list[Caution]:
    stock, spec, found = result.stock.spec, runs.spec, []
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
        over = (each["catch"] > each["abc"] * (1 + 1e-6)) & (each["f"] != 0)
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
    runs: Runs, strategy: Strategy, whole: Paths, first: int, overfished: bool | None, has_abc: bool
) -> StrategyOutcome:
    paths = {key: values[:, : runs.spec.years] for key, values in whole.items()}
    has_rule = any(member.abc and member.abc.rule for member in runs.members)
    years = by_year(paths, first, runs.spec, has_abc, has_rule)
    taken = runs.years_to_rebuild(paths)
    f = strategy.level if strategy.kind == "f" else None
    return StrategyOutcome(
        strategy.name,
        f,
        first + taken - 1 if taken else None,
        _approaching(whole, overfished),
        years,
    )


def _rebuilding(runs: Runs, season: Season, needed: bool, generation: float) -> Rebuilding:
    """By 50 CFR 600.310(j)(3)(i). needed: whether the stock was below B_MSY last season."""
    start = runs.spec.plan_start
    wait = max(start.year - season.year, 0) if start else 0
    if wait > _LONGEST_WAIT:
        raise SpecError(
            "projection.plan_start",
            f"a plan must start within {_LONGEST_WAIT} years. Give {season} to "
            f"{season.label(season.year + _LONGEST_WAIT)}.",
        )
    if not needed:
        no_tmax: dict[str, float | None] = dict.fromkeys(_TMAX)
        return Rebuilding(False, 0, generation, no_tmax, HORIZON, season.year + wait, 0, no_tmax)

    @once
    def time(kind: str, level: float, bycatch: float | None = None) -> int | None:
        strategy = Strategy("", kind, level, bycatch=bycatch, wait=wait)
        # Most stocks rebuild long before the horizon, so a short run is tried first.
        for years in (2 * _SHORT, HORIZON):
            if taken := runs.years_to_rebuild(runs([(strategy, years, False)])[0].whole, wait):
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
        HORIZON,
        season.year + wait,
        with_bycatch,
        tmax(with_bycatch),
    )
