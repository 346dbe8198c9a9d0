"""What follows from any OFL: the ABC, and the record of past seasons."""

from statistics import fmean

from crabsafe.assessment import CONF, Assessment, Basis, Performance, Step
from crabsafe.cautions import Caution
from crabsafe.inputs.schema.base import Abc, PastSeason
from crabsafe.inputs.schema.values import Figure
from crabsafe.methods.catches import Catches, shown
from crabsafe.rules.abc import LARGEST_P_STAR, LARGEST_TIER_5_FRACTION, buffered
from crabsafe.rules.overfishing import overfishing
from crabsafe.series import Series
from crabsafe.units import Weight

_RECENT_SEASONS = 4
_RECENT_BYCATCH_SEASONS = 5
_UNLIKE = 100  # a factor between two limits that suggests a slip of units


def add_abc(result: Assessment) -> None:
    """Neither the ABC nor its maximum is ever above the OFL."""
    if (ofl := result.ofl) is None:
        return
    spec, distribution = result.stock.spec, result.distribution
    abc, limit, name = spec.abc or Abc(), ofl, "OFL"
    if abc.p_star and not distribution.known:
        message = "with no fit there is no P* quantile, so the ABC is taken from the OFL."
        result.warn(Caution("p-star", message, "abc.p_star"))
    elif distribution.known and (abc.p_star or spec.tier < 5):
        probability = abc.p_star or LARGEST_P_STAR
        quantile = distribution.quantile(probability, result.seed)
        label = f"The {probability:g} quantile of the OFL's distribution"
        # A quantile of resampled catches is a mean of a few of them.
        revealing = distribution.confidential and not distribution.exact_quantile
        used = bool(abc.p_star) and quantile < ofl
        result.steps.append(
            Step("p_star_quantile", label, CONF if revealing and not used else quantile, "OFL[P*]")
        )
        if used:
            limit, name = quantile, "OFL[P*]"
        elif abc.p_star and quantile > ofl * (1 + 1e-9):
            message = f"{label} is above the OFL, so the ABC is taken from the OFL."
            result.warn(Caution("p-star", message, "abc.p_star"))
        if used and revealing and not result.not_for_publication:
            result.not_for_publication = "its ABC is a quantile of confidential catches"
        if abc.p_star and distribution.warning:
            result.warn(distribution.warning)
    result.steps += [_maximum(result, ofl, abc)] if distribution.known else []
    for key, given, most in (
        ("p_star", abc.p_star or 0, LARGEST_P_STAR),
        ("max_fraction", abc.max_fraction if spec.tier == 5 else 0, LARGEST_TIER_5_FRACTION),
    ):
        if given > most:
            message = (
                f"{given:g} is above the {most:g} that the management plan allows, so the maximum "
                f"ABC is set at {most:g}. Lower it."
            )
            result.warn(Caution("abc-above-maximum", message, f"abc.{key}"))
    if not spec.abc:
        return
    result.abc = Weight(buffered(limit, abc.buffer))
    formula = f"ABC = (1 - buffer) x {name}"
    result.steps.append(
        Step("abc", "ABC", result.abc, formula, "(1 - {}) x {}", (abc.buffer, limit))
    )
    if result.max_abc is not None and result.abc > result.max_abc * (1 + 1e-9):
        message = "The ABC is above the maximum ABC. Raise abc.buffer."
        result.warn(Caution("abc-above-maximum", message, "abc.buffer"))


def _maximum(result: Assessment, ofl: Weight, abc: Abc) -> Step:
    if result.stock.spec.tier == 5:
        share = min(abc.max_fraction, LARGEST_TIER_5_FRACTION)
        result.max_abc = Weight(share * ofl)
        formula = f"max ABC = {share:g} x OFL"
        return Step("max_abc", "Maximum ABC", result.max_abc, formula, "{} x {}", (share, ofl))
    within = result.distribution.within or result.distribution
    result.max_abc = min(ofl, within.quantile(LARGEST_P_STAR, result.seed))
    label = f"Maximum ABC: the {LARGEST_P_STAR} quantile with no extra sigma, and at most the OFL"
    return Step("max_abc", label, result.max_abc)


def warn_of_bycatch(result: Assessment) -> None:
    """An OFL that bycatch alone would pass. No amount is quoted, as it may be confidential."""
    spec, catches = result.stock.spec, Catches.of(result.stock)
    bycatch = catches.bycatch(catches.mortality)
    recent = 0.0
    for series in [bycatch] if bycatch.values else catches.mortality.values():
        past = [x for year, x in series.values.items() if year < spec.season.year]
        recent += fmean(past[-_RECENT_BYCATCH_SEASONS:] or [0.0])
    if result.ofl is not None and result.ofl_covers == "total" and result.ofl < recent * (1 - 1e-9):
        message = (
            "The total-catch OFL is below the mean bycatch mortality of the last "
            f"{_RECENT_BYCATCH_SEASONS} seasons with data, so bycatch alone may pass it. Check "
            "that the OFL includes bycatch."
        )
        result.warn(Caution("ofl-below-bycatch", message))


def _warn_of_history(result: Assessment, catches: Catches) -> None:
    """A recorded weight that is out of all proportion, as one in the wrong unit is."""
    spec, status = result.stock.spec, result.status
    names = dict(zip(spec.history.by_year, spec.history.seasons, strict=True))
    for row in (row for row in result.performance if row.year in names):
        caught = sum(part.values.get(row.year, 0.0) for part in catches.parts)
        for key in ("ofl", "abc", "tac", "mmb", "msst"):
            # A limit may be like this season's, or like its own season's catch.
            like: list[float] = [status.bmsy, status.mmb] if status else []
            like = like if key in ("mmb", "msst") else [result.ofl or 0, caught]
            value, like = getattr(row, key), [x for x in like if x]
            recorded = row.year < spec.season.year or key == "tac"
            if recorded and isinstance(value, float) and value and like:
                ratio = min((value / x for x in like), key=lambda r: max(r, 1 / r))
                if not 1 / _UNLIKE < ratio < _UNLIKE:
                    message = (
                        f"this is over {_UNLIKE} times {'larger' if ratio > 1 else 'smaller'} than "
                        "the stock's other figures. Check its unit."
                    )
                    result.warn(
                        Caution("unit", message, f"history.seasons.{names[row.year]}.{key}")
                    )


def add_history(result: Assessment) -> None:
    spec, catches = result.stock.spec, Catches.of(result.stock)
    now, recorded = spec.season.year, spec.history.by_year
    hidden = result.hidden_years = result.hidden_years | frozenset(spec.confidential)
    if extra := (hidden - set(spec.confidential)) & set(catches.total.years):
        result.notes.append(
            f"The catch of {spec.season.span(extra)} is withheld too, so that no confidential "
            "season can be worked out from a mean."
        )
    result.catches = catches.by_year(hidden)

    def weight(figure: Figure | None) -> Weight | None:
        return Weight(figure.number * (figure.unit or spec.history.unit).size) if figure else None

    total, status, abc = catches.total, result.status, spec.abc
    with_catch = [year for year in total.years if year < now][-_RECENT_SEASONS:]
    recent = [y for y in with_catch if y >= now - _RECENT_SEASONS] or with_catch[-1:]
    for year in sorted({*recent, *(year for year in recorded if year < now)}):
        past = recorded.get(year) or PastSeason()
        judged = status.last_mmb if status and status.last_year == year else None
        covered = catches.parts if past.ofl_covers == "total" else [catches.retained or Series({})]
        result.performance.append(
            Performance(
                year,
                msst=weight(past.msst),
                mmb=weight(past.mmb) if past.mmb else judged,
                tac=weight(past.tac),
                retained=shown(catches.retained, year, hidden),
                total_catch=shown(total, year, hidden),
                ofl=weight(past.ofl),
                abc=weight(past.abc),
                overfishing=None
                if year in spec.preliminary
                else overfishing([p.values.get(year) for p in covered], weight(past.ofl)),
                ofl_covers=past.ofl_covers,
                note=past.note,
                preliminary=year in spec.preliminary,
            )
        )
        if past.tier or past.years or past.buffer is not None:
            result.basis.append(
                Basis(year, past.tier, past.years, past.natural_mortality, past.buffer)
            )

    result.performance.append(
        Performance(
            now,
            msst=status.msst if status else None,
            mmb=status.mmb if status else None,
            tac=weight(recorded[now].tac) if now in recorded else None,
            ofl=result.ofl,
            abc=result.abc,
            ofl_covers=result.ofl_covers,
        )
    )
    _warn_of_history(result, catches)
    result.basis.append(
        Basis(
            now,
            spec.tier,
            result.reference_years,
            result.natural_mortality,
            abc and abc.buffer,
            result.gamma,
            abc and abc.p_star,
        )
    )
