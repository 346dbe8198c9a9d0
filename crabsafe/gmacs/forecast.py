"""The second half of a .prj, as a spec's `projection`. What that can't take is named."""

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.gmacs.codes import FutureRecruits
from crabsafe.gmacs.draft import Draft, Settings, text, years
from crabsafe.gmacs.forms import RECRUITS
from crabsafe.gmacs.prj import EACH_YEAR, Prj

_CURVES = (FutureRecruits.RICKER, FutureRecruits.BEVERTON_HOLT)
_LONGEST_LAG, _LARGEST_SD = 30, 5
_RANDOM = -998  # a first deviation below this is drawn
_CONDITIONS = {"selectivity": "selectivity", "mortality": "M", "timing": "the seasons' shares of M"}


def projection(draft: Draft, prj: Prj) -> Settings:
    given = prj.forecast
    curve = given.recruitment in _CURVES
    # GMACS applies no control rule to multiples of an F.
    within_abc = given.within_abc and given.levels and prj.abc_share and given.kind == "f"
    resampled = given.recruitment == FutureRecruits.RESAMPLED  # the spec's default
    constant = given.recruitment == FutureRecruits.CONSTANT and given.mean_recruits > 0
    draft.warnings += [
        Caution("unused-setting", finding, "projection", prj.places[setting], advice=advice)
        for setting, (finding, advice) in _dropped(draft, prj).items()
    ]
    return {
        "years": min(given.last_year - draft.dat.last, limits.MODEL_YEARS) or None,
        given.kind: given.levels[: limits.STRATEGIES] or None,
        "at_most": ["abc"] if within_abc else None,
        "bycatch": None if given.bycatch else 0,
        "bmsy": f"{text(given.bmsy)} {draft.weight.name}" if given.bmsy > 0 else None,
        "selectivity_years": _own_years(draft, prj, "selectivity"),
        "recruitment": None if resampled else RECRUITS[given.recruitment].name,
        "recruits": f"{text(given.mean_recruits)} {draft.numbers.name}" if constant else None,
        "resampled_years": _resampled_years(draft, prj),
        "lag": min(given.lag, _LONGEST_LAG) or None,
        "log_sd": min(given.log_sd, _LARGEST_SD) if curve else None,
        "autocorrelation": given.autocorrelation
        if curve and 0 < abs(given.autocorrelation) < 1
        else None,
        "notes": _notes(draft, prj),
    }


def _own_years(draft: Draft, prj: Prj, name: str) -> str | None:
    """The projections' years of one thing, if they are not those of the reference points."""
    own, usual = prj.forecast.periods, prj.periods
    if name in own.from_zero or getattr(own, name) == getattr(usual, name):
        return None
    if name == "growth":
        return draft.period("projection.growth_year", (own.growth, own.growth))
    return draft.period(f"projection.{name}_years", getattr(own, name))


def _other_biology(draft: Draft, prj: Prj) -> dict[str, tuple[str, str]]:
    """With other years of these, the stock would not tend to the B_MSY that it is judged by.

    They are often left as they were when the first half of the file is moved on, so the author is
    asked.
    """
    ways = (death.variation for death in draft.ctl.deaths)
    varies = {
        "mortality": any(how.block or how.link or how.walk for how in ways),
        "timing": len(set(map(tuple, draft.dat.mortality_shares))) > 1,
        "growth": True,
    }
    return {
        name: (
            f"the projections' own years of {_CONDITIONS.get(name, name)}, {own}, are not used, as "
            "B_MSY rests on others.",
            "To use them as GMACS does, give --set "
            f"projection.{'growth_year' if name == 'growth' else f'{name}_years'}={own}.",
        )
        for name in varies
        if varies[name] and (own := _own_years(draft, prj, name))
    }


def _can_resample(draft: Draft, prj: Prj) -> bool:
    first, last = prj.forecast.recruitment_years
    return draft.dat.first <= first <= last <= draft.dat.last


def _resampled_years(draft: Draft, prj: Prj) -> str | None:
    period = prj.forecast.recruitment_years
    if not _can_resample(draft, prj) or period == prj.periods.recruitment:
        return None
    return draft.period("projection.resampled_years", period)


def _dropped(draft: Draft, prj: Prj) -> dict[str, tuple[str, str]]:
    """The finding and advice for each setting that changes GMACS's projection, and not this one."""
    given = prj.forecast
    found = _other_biology(draft, prj)
    curve = given.recruitment in _CURVES

    def drop(setting: str, finding: str, advice: str = "") -> None:
        found[setting] = finding, advice

    if EACH_YEAR in prj.places:
        drop(
            EACH_YEAR,
            "crabsafe does not implement a negative year, with which each projected year has its "
            "own conditions. Its projections keep those of the reference points.",
        )
    if given.state_rule:
        drop(
            "state rule",
            "the .prj asks for the State's rule, which GMACS has in its code, and it is not "
            "applied.",
            "Import the model, give it a 'harvest_strategy', and add 'state' to 'at_most'.",
        )
    if given.recruitment == FutureRecruits.RESAMPLED and not _can_resample(draft, prj):
        first, last = given.recruitment_years
        drop(
            "resampling",
            f"recruits can't be resampled from {first}-{last}, as the model's years are "
            f"{years((draft.dat.first, draft.dat.last))}. Those of the reference points are used.",
            "Correct the years.",
        )
    if given.recruitment == FutureRecruits.CONSTANT and given.mean_recruits <= 0:
        drop("recruits", "the constant recruitment is not above 0, so the model's mean is used.")
    if len(given.levels) > limits.STRATEGIES:
        drop("levels", f"only the first {limits.STRATEGIES} strategies are projected.")
    if given.last_year - draft.dat.last > limits.MODEL_YEARS:
        drop("last year", f"only the first {limits.MODEL_YEARS} years are projected.")
    if curve and not 1 <= given.lag <= _LONGEST_LAG:
        finding = f"an age at recruitment of {given.lag} is not used."
        drop("lag", finding, f"Give 1 to {_LONGEST_LAG}.")
    if curve and (given.log_sd > _LARGEST_SD or abs(given.autocorrelation) == 1):
        finding = f"an SD above {_LARGEST_SD}, or an autocorrelation of 1 or -1, is not used."
        drop("spread", finding, "Lower it.")
    elif curve and given.autocorrelation and given.first_deviation >= _RANDOM:
        drop(
            "spread",
            "the first deviation of recruitment is not used: each path draws its own, as GMACS "
            "does for -999.",
        )
    if given.within_abc and given.levels and not prj.abc_share:
        drop("state rule", "the .prj has no ABC, so the strategies are not held to one.")
    return found


def _notes(draft: Draft, prj: Prj) -> list[str]:
    """The settings that are not used, and are no cause for concern."""
    given, own = prj.forecast, prj.forecast.periods
    unused = ["its replicates, draws and diagnostics (use --draws)"]
    if own.recruitment != prj.periods.recruitment:
        unused.append("the projections' own years of mean recruitment")
    if own.f != prj.periods.f:
        unused.append("their years of mean F, which GMACS does not use either")
    if draft.dat.sexes > 1 and {own.sex_ratio, prj.periods.sex_ratio} != {prj.periods.recruitment}:
        unused.append("the years of the sex ratio, which is that of the recruits")
    if given.kind != "f" and given.within_abc:
        unused.append("the control rule, which GMACS does not apply to multiples of F")
    if not given.levels:
        unused.append("its flag for no projections")
    if given.last_year == draft.dat.last:
        unused.append("its last year, which leaves no year to project")
    notes = [f"Of the .prj, these are not used: {'; '.join(unused)}."]
    whole = draft.dat.first, draft.dat.last
    if zeros := [
        label
        for name, label in _CONDITIONS.items()
        if name in own.from_zero and getattr(prj.periods, name) != whole
    ]:
        notes.append(
            f"Its projection years of {', '.join(zeros)} start at 0, so those of the reference "
            "points are used. GMACS takes that 0 for the model's first year."
        )
    return notes
