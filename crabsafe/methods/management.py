"""What follows from any OFL: the ABC, and the record of past seasons."""

from crabsafe.assessment import Assessment, Basis, Performance, Step
from crabsafe.inputs.schema.base import PastSeason
from crabsafe.inputs.schema.values import Figure
from crabsafe.methods.catches import Catches, shown
from crabsafe.rules.abc import DEFAULT_P_STAR, DEFAULT_TIER_5_FRACTION, buffered
from crabsafe.rules.overfishing import overfishing
from crabsafe.series import Series
from crabsafe.units import Weight

_RECENT_SEASONS = 4


def add_abc(result: Assessment) -> None:
    if result.ofl is None:
        return
    spec, distribution = result.stock.spec, result.distribution
    abc = spec.abc
    p_star = abc.p_star if abc else None
    limit, name = result.ofl, "OFL"
    if p_star or spec.tier < 5:
        probability = p_star or DEFAULT_P_STAR
        quantile = result.max_abc = distribution.quantile(probability, result.seed)
        label = f"The {probability:g} quantile of the OFL's distribution"
        result.steps.append(Step("p_star_quantile", label, quantile, "OFL[P*]"))
        if p_star:
            limit, name = quantile, "OFL[P*]"
            result.warnings += [distribution.warning] if distribution.warning else []
    if spec.tier == 5:
        share = abc.max_fraction if abc else DEFAULT_TIER_5_FRACTION
        result.max_abc = Weight(share * result.ofl)
        formula = f"max ABC = {share:g} x OFL"
        result.steps.append(
            Step("max_abc", "Maximum ABC", result.max_abc, formula, "{} x {}", (share, result.ofl))
        )
    if not abc:
        return
    result.abc = Weight(buffered(limit, abc.buffer))
    formula = f"ABC = (1 - buffer) x {name}"
    result.steps.append(
        Step("abc", "ABC", result.abc, formula, "(1 - {}) x {}", (abc.buffer, limit))
    )
    if result.max_abc is not None and result.abc > result.max_abc * (1 + 1e-9):
        result.warnings.append("The ABC is above the maximum ABC. Raise abc.buffer.")


def add_history(result: Assessment) -> None:
    spec, catches = result.stock.spec, Catches.of(result.stock)
    now, recorded = spec.season.year, spec.history.by_year
    hidden = result.hidden_years = result.hidden_years | frozenset(spec.confidential)
    if extra := hidden - set(spec.confidential):
        result.notes.append(
            f"The catch of {spec.season.span(extra)} is withheld too, so that no confidential "
            "season can be worked out from a mean."
        )
    result.catches = catches.by_year(hidden)

    def weight(figure: Figure | None) -> Weight | None:
        return Weight(figure.number * (figure.unit or spec.history.unit).size) if figure else None

    total = catches.total
    with_catch = [year for year in total.years if year < now][-_RECENT_SEASONS:]
    recent = [y for y in with_catch if y >= now - _RECENT_SEASONS] or with_catch[-1:]
    for year in sorted({*recent, *(year for year in recorded if year < now)}):
        past = recorded.get(year) or PastSeason()
        covered = catches.parts if past.ofl_covers == "total" else [catches.retained or Series({})]
        result.performance.append(
            Performance(
                year,
                msst=weight(past.msst),
                mmb=weight(past.mmb),
                tac=weight(past.tac),
                retained=shown(catches.retained, year, hidden),
                total_catch=shown(total, year, hidden),
                ofl=weight(past.ofl),
                abc=weight(past.abc),
                overfishing=overfishing([p.values.get(year) for p in covered], weight(past.ofl)),
                ofl_covers=past.ofl_covers,
                note=past.note,
            )
        )
        if past.tier or past.years or past.buffer is not None:
            result.basis.append(
                Basis(year, past.tier, past.years, past.natural_mortality, past.buffer)
            )

    status, abc = result.status, spec.abc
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
