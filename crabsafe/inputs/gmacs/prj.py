"""The .prj file: how the reference points are set, and what is projected."""

from dataclasses import dataclass

from crabsafe.inputs.gmacs.dat import Dat
from crabsafe.inputs.gmacs.tokens import Tokens, Unsupported, first_layout

Span = tuple[int, int]


@dataclass(frozen=True)
class Periods:
    """The years over which each thing is averaged."""

    recruitment: Span
    f: Span
    mortality: Span
    timing: Span
    growth: int
    selectivity: Span


@dataclass(frozen=True)
class Forecast:
    last_year: int
    of_recent_f: bool  # the levels are multiples of it
    levels: list[float]
    bycatch: bool
    recruitment: int  # 1 resampled, 2 Ricker, 3 Beverton-Holt, 4 the mean
    lag: int
    recruitment_years: Span
    log_sd: float
    autocorrelation: float
    within_abc: bool


@dataclass(frozen=True)
class Prj:
    held: list[int]  # by fleet: 1 if it keeps its mean F
    periods: Periods
    target: float
    tier: int
    alpha: float
    beta: float
    gamma: float
    abc_share: float
    forecast: Forecast


def read_prj(tokens: Tokens, dat: Dat) -> Prj:
    layouts = (False, True) if dat.layout >= 35 else (False,)
    return first_layout(tokens, layouts, lambda t, economics: _read(t, dat, economics))


def _span(t: Tokens, d: Dat, what: str, usual: int) -> Span:
    """usual: the first year where the file gives 0."""
    t.expect(2, f"the years of {what}")
    first = t.whole(f"the first year of {what}", -1, d.last)
    first = {0: usual, -1: d.first + 1}.get(first, first)
    last = t.whole(f"the last year of {what}", 0, d.last) or d.last
    if not d.first <= first <= last:
        t.fail(f"years of {what} that run forward, from {d.first} on")
    return first, last


def _periods(t: Tokens, d: Dat) -> Periods:
    recruitment, _, f = (
        _span(t, d, what, d.first) for what in ("recruitment", "the sex ratio", "mean F")
    )
    mortality, timing = (_span(t, d, what, d.last) for what in ("M", "the seasons' shares"))
    if 0 < (growth := t.whole("the year of growth", -1, d.last)) < d.first:
        t.fail(f"a year of growth from {d.first} on")
    selectivity = _span(t, d, "selectivity", d.last)
    return Periods(recruitment, f, mortality, timing, growth if growth > 0 else d.last, selectivity)


def _read(t: Tokens, d: Dat, economics: bool) -> Prj:
    for what in ("MSY", "economic yield")[: 1 + economics]:
        t.whole(f"the flag for {what}", 0, 1)
    held, periods = (
        t.wholes(d.gears, "a flag for each fleet, 0 if it is directed", 0, 1),
        _periods(t, d),
    )
    target, tier = t.number("the target share of B0", 0.01, 0.99), t.whole("the tier", 1, 5)
    if tier not in (3, 4):
        raise Unsupported(t.place(), f"Tier {tier} from a size-structured model")
    alpha, beta = t.number("alpha", 0, 1), t.number("beta", 0, 1)
    gamma, abc_share = t.number("gamma", 0), t.number("the ABC's share of the OFL", 0, 1)
    t.whole("the flag for a yield curve", 0, 2)
    forecast = _forecast(t, d)
    if not economics:  # whose settings bear on nothing here
        t.whole("the flag for the State's rule", 0, 99)
        t.row(t.count("the number of the State's parameters"), "the State's parameters")
        t.whole("the most draws", high=1e9)
        t.whole("the flag for diagnostics", 0, 9)
        t.end()
    return Prj(held, periods, target, tier, alpha, beta, gamma, abc_share, forecast)


def _forecast(t: Tokens, d: Dat) -> Forecast:
    last, kind = (
        t.whole("the last year to project", d.last, 9998),
        t.code("the kind of projection", (1, 2)),
    )
    levels = t.row(t.count("the number of strategies"), "each strategy's F", 0)
    bycatch = t.whole("the flag for bycatch", 0, 1)
    t.whole("the replicates", 0)
    t.number("a fixed B_MSY")
    _periods(t, d)
    option, lag = (
        t.code("the kind of recruitment", (1, 2, 3, 4)),
        t.whole("the age at recruitment", 0, 99),
    )
    years = (
        t.whole("the first year to resample", 0, 9998),
        t.whole("the last year to resample", 0, 9998),
    )
    t.number("a mean recruitment")
    log_sd, rho = t.number("the SD of recruitment", 0), t.number("its autocorrelation", -1, 1)
    t.number("its first deviation")
    span = years[0] or d.first, years[1] or d.last
    return Forecast(
        last,
        kind == 2,
        levels,
        bool(bycatch),
        option,
        lag,
        span,
        log_sd,
        rho,
        bool(t.whole("the flag for the control rule", 0, 1)),
    )
