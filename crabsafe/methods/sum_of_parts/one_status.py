"""One status for all parts: x = ΣMMB / ΣB_MSY, and each part's F is its F_MSY x the rule at x."""

from collections.abc import Mapping
from dataclasses import replace
from math import hypot
from typing import Any

import numpy as np

from crabsafe.assessment import Assessment, Step
from crabsafe.errors import SpecError
from crabsafe.methods.steps.ahead import Ahead
from crabsafe.methods.steps.lognormal import lognormal_distribution
from crabsafe.rules.control_rule import ControlRule, joined, shared_f
from crabsafe.series import Floats
from crabsafe.units import Weight

_KEY = "ofl.status"
_REPLACED_FROM = "mmb"  # the first of a part's steps that rests on its F


def whole_rule(parts: Mapping[str, Assessment], f_msy: float) -> ControlRule:
    """With the first part's alpha and beta."""
    rules: Any = [part.stock.spec.ofl for part in parts.values()]
    bmsy = sum(part.status.bmsy for part in parts.values() if part.status)
    return ControlRule.of(f_msy, bmsy, rules[0])


def _ofl(seasons: list[Ahead]) -> Floats:
    rules = [season.rule for season in seasons]
    share = shared_f(rules, [season.mmb for season in seasons])
    mmb = sum(x.mmb(share * x.rule.f_msy) for x in seasons)
    closed = joined(rules).closed(mmb)
    return np.sum([x.catch(share * x.rule.f_msy, closed)[0] + 0 * share for x in seasons], axis=0)


def _sigma(parts: list[Assessment], seasons: list[Ahead], ofl: float) -> float:
    """The SD of the OFL's logarithm, by the delta method. One part moves at a time."""
    errors = []
    for i, part in enumerate(parts):
        assert part.ahead
        moved: Ahead = part.ahead(stepped=True)
        errors.append(moved.standard_error(_ofl([*seasons[:i], moved, *seasons[i + 1 :]])))
    return hypot(*errors) / ofl if ofl else 0.0


def under_one_status(result: Assessment) -> None:
    """Put the parts at the F that the whole stock's status allows. x and F are solved together."""
    parts = result.parts
    if lacking := [name for name, part in parts.items() if not part.ahead]:
        raise SpecError(_KEY, f"{lacking[0]} has no status, as only Tiers 3 and 4 do. Remove this.")
    seasons = [part.ahead(stepped=False) for part in parts.values() if part.ahead]
    rules = [season.rule for season in seasons]
    if any(rule.flat for rule in rules) or len({(x.alpha, x.beta) for x in rules}) > 1:
        raise SpecError(_KEY, "the parts need the same sloped rule. Give them one alpha and beta.")
    if result.distribution.known:
        ofl = float(_ofl(seasons)[0])
        sigma = _sigma(list(parts.values()), seasons, ofl)
        subject = "By the delta method, with the parts independent: the OFL"
        found = lognormal_distribution(np.asarray, ofl, sigma, result.stock.spec, "a CV", subject)
        result.distribution = replace(found, warning=result.distribution.warning)
    share = float(shared_f(rules, [season.mmb for season in seasons])[0])
    mmb = sum(float(x.mmb(share * x.rule.f_msy)[0]) for x in seasons)
    rule = whole_rule(parts, f_msy=1.0)
    closed = bool(rule.closed(mmb))
    for (name, part), season in zip(list(parts.items()), seasons, strict=True):
        parts[name] = _at(part, season, share, closed)
        if closed and part.stock.spec.confidential and not result.not_for_publication:
            result.not_for_publication = f"the OFL of {name} may be a mean of confidential catches"
    numbers = (mmb / rule.bmsy, rule.alpha, rule.alpha)
    sloping = rule.level(mmb) == "b" and not rule.at_jump(share, mmb)
    working = ("(x - alpha) / (1 - alpha)", "({} - {}) / (1 - {})", numbers) if sloping else ()
    result.steps.append(Step("f_share", "F_OFL / F_MSY, in every part", share, *working))


def _at(part: Assessment, season: Ahead, share: float, closed: bool) -> Assessment:
    """share: of its F_MSY. closed: whether the whole stock is at level c."""
    assert part.status
    f = share * part.status.f_msy
    mmb = Weight(season.mmb(f)[0])
    ofl, retained = (Weight(catch[0]) for catch in season.catch(f, closed))
    status = replace(
        part.status,
        level=replace(season.rule, bmsy=part.status.bmsy).level(mmb),
        mmb=mmb,
        ratio=mmb / part.status.bmsy,
        f_ofl=f,
        projected_below_msst=mmb < part.status.msst,
    )
    kept = part.steps[: [step.key for step in part.steps].index(_REPLACED_FROM)]
    steps = [
        Step(
            "f_ofl",
            "Directed F, by the whole stock's status",
            f,
            "F_OFL",
            "{} x {}",
            (share, status.f_msy),
        ),
        Step("mmb", "Projected MMB at mating", mmb),
        Step("ofl", "OFL", ofl),
    ]
    return part.revised(
        ofl=ofl,
        retained_ofl=None if part.retained_ofl is None else retained,
        abc=None if part.abc_share is None else part.within_rule(part.abc_share * ofl),
        max_abc=None,
        status=status,
        steps=kept + steps,
        ofl_parts=[],
        fleets={},
        areas={},
        level_c_rules=part.level_c_rules if closed else [],
        distribution=replace(part.distribution, known=False),
    )
