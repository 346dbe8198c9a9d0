"""The .prj file: how the reference points are set, and what is projected."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from crabsafe import limits
from crabsafe.cautions import Caution, Place
from crabsafe.gmacs.codes import FutureRecruits
from crabsafe.gmacs.dat import Dat
from crabsafe.gmacs.tokens import END, Misread, Tokens, Transcript, Unsupported, first_layout
from crabsafe.gmacs.version import ECONOMICS

Span = tuple[int, int]
_ECONOMIC_YIELD = "economic yield"
KINDS = {1: "f", 2: "recent_f", 3: "f_msy"}  # of projection: F, or multiples of those
EACH_YEAR = "each year's own"  # the place of a negative year, which asks for that


@dataclass(frozen=True)
class Periods:
    """The years over which each thing is averaged."""

    recruitment: Span
    sex_ratio: Span
    f: Span
    mortality: Span
    timing: Span
    growth: int
    selectivity: Span
    from_zero: frozenset[str]  # those whose first year the file gives as 0
    places: Mapping[str, Place]


@dataclass(frozen=True)
class Forecast:
    last_year: int
    kind: str  # the key of a spec that takes the levels
    levels: Sequence[float]
    bycatch: bool
    bmsy: float  # negative for each draw's own
    periods: Periods
    recruitment: FutureRecruits
    lag: int
    recruitment_years: Span
    mean_recruits: float  # of both sexes together
    log_sd: float
    autocorrelation: float
    first_deviation: float
    within_abc: bool
    state_rule: bool


@dataclass(frozen=True)
class Prj:
    held: Sequence[int]  # by fleet: 1 if it keeps its mean F
    periods: Periods
    target: float
    tier: int
    alpha: float
    beta: float
    gamma: float
    abc_share: float
    forecast: Forecast
    economics: bool  # whether it is in the layout that has those inputs
    extras: Sequence[str]  # the other results that it asks GMACS for
    places: Mapping[str, Place]  # of the projections' settings
    transcript: Transcript


def read_prj(tokens: Tokens, dat: Dat) -> Prj:
    layouts = (False, True) if dat.layout >= 35 else (False,)
    return first_layout(tokens, layouts, lambda t, economics: _read(t, dat, economics))


def _periods(t: Tokens, d: Dat, projected: bool = False) -> Periods:
    from_zero, places = set(), dict[str, Place]()

    def year(what: str, least: int) -> int:
        if (given := t.whole(what, -limits.LAST_YEAR, d.last)) <= -limits.FIRST_YEAR:
            if not projected:
                raise Unsupported(t.place(), "a negative year for the reference points")
            places[EACH_YEAR] = t.place()
            return min(-given, d.last)
        if given < least:
            t.fail(f"{what}, from {least} to {d.last}")
        return given

    def span(name: str, what: str, usual: int) -> Span:
        """usual: the first year where the file gives 0."""
        t.expect(2, f"the years of {what}")
        if not (first := year(f"the first year of {what}", -1)):
            from_zero.add(name)
        first = {0: usual, -1: d.first + 1}.get(first, first)
        last = year(f"the last year of {what}", 0) or d.last
        if not d.first <= first <= last:
            t.fail(f"years of {what} that run forward, from {d.first} on")
        places[name] = t.place()
        return first, last

    recruitment = span("recruitment", "recruitment", d.first)
    sex_ratio, f = span("sex_ratio", "the sex ratio", d.first), span("f", "mean F", d.first)
    mortality, timing = (
        span("mortality", "M", d.last),
        span("timing", "the seasons' shares", d.last),
    )
    growth = year("the year of growth", -1)
    if 0 < growth < d.first:
        t.fail(f"a year of growth from {d.first} on")
    places["growth"] = t.place()
    selectivity = span("selectivity", "selectivity", d.last)
    growth = growth if growth > 0 else d.last
    return Periods(
        recruitment,
        sex_ratio,
        f,
        mortality,
        timing,
        growth,
        selectivity,
        frozenset(from_zero),
        places,
    )


def _read(t: Tokens, d: Dat, economics: bool) -> Prj:
    flags = ("MSY", _ECONOMIC_YIELD)[: 1 + economics]
    extras = [what for what in flags if t.whole(f"the flag for {what}", 0, 1)]
    held = t.wholes(d.gears, "a flag for each fleet, 0 if it is directed", 0, 1)
    periods = _periods(t, d)
    target, tier = t.number("the target share of B0", 0.01, 0.99), t.whole("the tier", 1, 5)
    if tier not in (3, 4):
        raise Unsupported(t.place(), f"Tier {tier} from a size-structured model")
    alpha, beta = t.number("alpha", 0, 1), t.number("beta", 0, 1)
    gamma, abc_share = t.number("gamma", 0), t.number("the ABC's share of the OFL", 0, 1)
    if t.whole("the flag for a yield curve", 0, 2) == 1:
        extras.append("a yield curve")
    forecast, places = _forecast(t, d, economics)
    rest = t.at
    try:
        _last_settings(t, d, economics, _ECONOMIC_YIELD in extras)
    except Misread as error:
        if not economics:
            raise
        # No run has confirmed this layout, and nothing in it bears on a result.
        finding = f"the rest of this file is not in the layout of {ECONOMICS} and later: {error}"
        t.warnings.append(Caution("gmacs-reading", finding, where=t.place(rest)))
    return Prj(
        held,
        periods,
        target,
        tier,
        alpha,
        beta,
        gamma,
        abc_share,
        forecast,
        economics,
        extras,
        places,
        t.transcript(),
    )


def economic_inputs(bins: int, gears: int) -> int:
    """A price for each bin, days per F and a cost for each fleet, and a code for recruitment."""
    return bins + 2 * gears + 1


def _last_settings(t: Tokens, d: Dat, economics: bool, has_prices: bool) -> None:
    t.row(t.count("the number of the State's parameters"), "the State's parameters")
    # One version reads them whatever their flag says.
    if has_prices or (economics and str(END) not in t.words[t.at : t.at + 3]):
        for _ in range(economic_inputs(d.bins, d.gears)):
            t.number("the economic inputs")
    t.whole("the most draws", high=1e9)
    t.whole("the flag for diagnostics", 0, 9)
    t.end()


def _forecast(t: Tokens, d: Dat, economics: bool) -> tuple[Forecast, dict[str, Place]]:
    last, places = t.whole("the last year to project", d.last, 9998), {"last year": t.place()}
    kind = t.code("the kind of projection", list(KINDS)[: 2 + economics])
    levels = t.row(t.count("the number of strategies"), "each strategy's F", 0)
    places["levels"] = t.place()
    bycatch = t.whole("the flag for bycatch", 0, 1)
    t.whole("the replicates", 0)
    bmsy, periods = t.number("a fixed B_MSY"), _periods(t, d, projected=True)
    places |= periods.places
    option = t.named("the kind of recruitment", FutureRecruits)
    lag, places["lag"] = t.whole("the age at recruitment", 0, 99), t.place()
    first_resampled = t.whole("the first year to resample", 0, 9998) or d.first
    last_resampled = t.whole("the last year to resample", 0, 9998) or d.last
    places["resampling"] = t.place()
    mean, places["recruits"] = t.number("a mean recruitment"), t.place()
    log_sd, rho = t.number("the SD of recruitment", 0), t.number("its autocorrelation", -1, 1)
    deviation, places["spread"] = t.number("its first deviation"), t.place()
    within_abc = t.whole("the flag for the control rule", 0, 1)
    state_rule = t.whole("the flag for the State's rule", 0, 99) == 1
    places["state rule"] = t.place()
    forecast = Forecast(
        last_year=last,
        kind=KINDS[kind],
        levels=levels,
        bycatch=bool(bycatch),
        bmsy=bmsy,
        periods=periods,
        recruitment=option,
        lag=lag,
        recruitment_years=(first_resampled, last_resampled),
        mean_recruits=mean,
        log_sd=log_sd,
        autocorrelation=rho,
        first_deviation=deviation,
        within_abc=bool(within_abc),
        state_rule=state_rule,
    )
    return forecast, places
