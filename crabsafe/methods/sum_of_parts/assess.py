"""The limits, status and catches of the whole stock, as the sums of its parts'."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from math import hypot, log, nan
from typing import Any

import numpy as np

from crabsafe.assessment import CONF, Assessment, Distribution, Estimate, Status, Step
from crabsafe.cautions import Caution, Remark
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.sum_of_parts import SumOfPartsSpec
from crabsafe.methods.steps.catches import Catches
from crabsafe.methods.steps.estimates import Z_95, estimate
from crabsafe.methods.steps.limits import ABC_STEPS
from crabsafe.methods.sum_of_parts.one_status import under_one_status, whole_rule
from crabsafe.series import Floats, Series, total
from crabsafe.stock import Stock
from crabsafe.units import Weight
from crabsafe.words import in_a_list, readable


def assess(
    stock: Stock[SumOfPartsSpec], assessed: Mapping[str, tuple[Assessment, Catches]]
) -> tuple[Assessment, Catches]:
    """assessed: each part by itself, with its catches."""
    if not assessed:
        raise SpecError("parts", "these are not loaded.")
    parts = {name: result for name, (result, _) in assessed.items()}
    own = parts.values()
    if len(covers := {part.ofl_covers for part in own}) > 1:
        each = in_a_list([f"{name} has {part.ofl_covers}" for name, part in parts.items()])
        raise SpecError("parts", f"their OFLs are not of the same catch: {each}. Make them agree.")
    result = Assessment(
        stock,
        ofl=None,
        retained_ofl=None,
        distribution=Distribution.fixed("There is none."),
        reference_years=_shared(part.reference_years for part in own) or (),
        natural_mortality=_shared(part.natural_mortality for part in own),
        gamma=_shared(part.gamma for part in own),
        ofl_covers=covers.pop(),
        hidden_years=frozenset().union(*(part.hidden_years for part in own)),
        statements=[statement for part in own for statement in part.statements],
        not_for_publication=next(filter(None, (x.not_for_publication for x in own)), None),
        unmet=[series.of_part(name) for name, part in parts.items() for series in part.unmet],
        parts=dict(parts),
        alone=parts,
    )
    if all(part.ofl is not None for part in own):
        result.distribution = _distribution(stock.spec, parts)
        if stock.spec.ofl.status == "combined":
            under_one_status(result)
        _add_limits(result)
    result.notes += _notes(result)
    of_parts = _catches({name: catches for name, (_, catches) in assessed.items()})
    return result, Catches.of(stock).filled_from(of_parts)


def _shared(values: Iterable[Any]) -> Any:
    """The parts' value, if they all have the same."""
    first, *others = values
    return first if all(other == first for other in others) else None


def _sum(weights: Iterable[Any]) -> Weight | None:
    each = list(weights)
    return None if None in each else Weight(sum(each))


def _summed(key: str, label: str, weights: Mapping[str, Any]) -> Step:
    filled = " + ".join("{}" for _ in weights)
    return Step(
        key, label, _sum(weights.values()), " + ".join(weights), filled, (*weights.values(),)
    )


def _add_limits(result: Assessment) -> None:
    parts = result.parts
    result.ofl = _sum(part.ofl for part in parts.values())
    result.retained_ofl = _sum(part.retained_ofl for part in parts.values())
    result.biomass = _biomass(list(parts.values()))
    statuses = {name: part.status for name, part in parts.items() if part.status}
    if len(statuses) == len(parts):
        status = result.status = _status(result, statuses)
        ratio = (status.mmb, status.bmsy)
        result.steps[:0] = [
            _summed("bmsy", "B_MSY", {name: x.bmsy for name, x in statuses.items()}),
            _summed(
                "mmb", "Projected MMB at mating", {name: x.mmb for name, x in statuses.items()}
            ),
            Step("msst", "MSST", status.msst, "B_MSY / 2"),
            Step("ratio", "Status", status.ratio, "x = MMB / B_MSY", "{} / {}", ratio),
        ]
    result.steps.append(_summed("ofl", "OFL", {name: part.ofl for name, part in parts.items()}))


def _status(result: Assessment, statuses: Mapping[str, Status]) -> Status:
    """The whole stock has no F of its own, so its F_MSY and F_OFL are NaN."""
    year = result.stock.spec.season.year - 1
    unjudged = [
        f"in {name}, {status.missing or 'there is no estimate for that season'}"
        for name, status in statuses.items()
        if status.last_mmb is None or status.last_year != year
    ]
    last = {} if unjudged else {year: sum(part.completed_mmb for part in result.parts.values())}
    mmb = sum(status.mmb for status in statuses.values())
    status = whole_rule(result.parts, f_msy=nan).status(nan, mmb, last)
    hidden = last and year in {*result.hidden_years, *result.stock.spec.confidential}
    return replace(
        status,
        last_mmb=CONF if hidden else status.last_mmb,
        missing=" and ".join(unjudged) or None,
    )


def _biomass(parts: list[Assessment]) -> list[Estimate]:
    """In the years that every part has. Their variances add, as they are independent."""
    by_year = [{row.year: row for row in part.biomass} for part in parts]
    found = []
    for year in sorted(set.intersection(*map(set, by_year))):
        rows = [each[year] for each in by_year]
        mmb = sum(row.estimate for row in rows)
        errors = [x.estimate * log(x.high / x.estimate) / Z_95 for x in rows if x.high]
        sigma = hypot(*errors) / mmb if len(errors) == len(rows) else None
        found.append(replace(estimate(year, mmb, sigma), observed=_sum(x.observed for x in rows)))
    return found


def _draw_sum(
    parts: list[Distribution], extra_sigma: float, generator: np.random.Generator, draws: int
) -> Floats:
    whole = np.sum([part.sample(generator, draws) for part in parts], axis=0)
    return whole * np.exp(extra_sigma * generator.standard_normal(draws)) if extra_sigma else whole


def _distribution(spec: SumOfPartsSpec, parts: Mapping[str, Assessment]) -> Distribution:
    """Any extra sigma is the whole stock's, so the parts' own is left out."""
    each = [part.distribution.within or part.distribution for part in parts.values()]
    if unknown := [name for name, part in parts.items() if not part.distribution.known]:
        text = f"The OFL has no distribution, since there is none for {in_a_list(unknown)}."
        return Distribution.fixed(text, known=False)
    text = "The OFL's distribution is that of the sum of its parts, which are taken as independent"
    within = Distribution(
        f"{text}.",
        partial(_draw_sum, each, 0.0),
        warning=next((x.warning for x in each if x.warning), None),
        confidential=any(part.distribution.confidential for part in parts.values()),
    )
    if not (extra := spec.abc.extra_sigma if spec.abc else 0.0):
        return within
    return replace(
        within,
        description=f"{text}, widened by an extra sigma of {extra:g}.",
        sample=partial(_draw_sum, each, extra),
        within=within,
    )


def _notes(result: Assessment) -> list[str]:
    """The parts' own are given once if they all have the same, and else with the part's name."""
    if result.ofl is None:
        failed = [name for name, part in result.parts.items() if part.ofl is None]
        return [f"The fit of {in_a_list(failed)} did not converge."]
    notes = [result.distribution.description] if result.distribution.known else []
    for name, part in result.alone.items():
        # A note that is a warning too comes with the warnings.
        own = (x for x in part.remarks if not isinstance(x, Caution))
        for text in (x for x in own if x != part.distribution.description):
            shared = all(text in other.remarks for other in result.alone.values())
            for_readers = getattr(text, "for_readers", text)
            notes.append(
                text if shared else Remark(f"In {name}: {text}", f"In {name}: {for_readers}")
            )
    return list(dict.fromkeys(notes))


def _catches(parts: Mapping[str, Catches]) -> Catches:
    """A season's total is known only where every part's is."""
    if not any(part.parts for part in parts.values()):
        return Catches(None, {})
    sources: dict[str, Series] = {}
    of_retained: set[str] = set()
    for name, part in parts.items():
        sources |= {f"parts.{name}.{key}": series for key, series in part.sources.items()}
        of_retained |= {f"parts.{name}.{key}" for key in part.of_retained}
    has_landings = any(part.retained for part in parts.values())
    for name, part in parts.items():
        if not part.parts or (has_landings and not part.retained):
            sources[f"parts.{name}"] = Series({})
            of_retained.add(f"parts.{name}")
    landed = [part.retained or Series({}) for part in parts.values()]
    return Catches(
        retained=total(landed)
        if has_landings or not all(x.parts for x in parts.values())
        else None,
        mortality={
            f"{readable(name)}, {fishery}": series
            for name, part in parts.items()
            for fishery, series in part.mortality.items()
        },
        sources=sources,
        of_retained=frozenset(of_retained),
        modelled_retained=frozenset().union(*(x.modelled_retained for x in parts.values())),
        modelled_mortality={
            f"{readable(name)}, {fishery}": years
            for name, part in parts.items()
            for fishery, years in part.modelled_mortality.items()
        },
    )


def share_the_abc(result: Assessment) -> None:
    """The stock's ABC is shared out as its OFL is. With no `abc`, it is the sum of the parts'."""
    parts = result.parts
    if result.ofl is None:
        return
    if not result.stock.spec.abc:
        if (abc := _sum(part.abc for part in parts.values())) is not None:
            result.abc = abc
            result.steps.append(_summed("abc", "ABC", {name: x.abc for name, x in parts.items()}))
        return
    share = result.abc_share
    assert share is not None
    for name, part in parts.items():
        if part.abc_rule:
            finding = "this is not used, since the whole stock has an 'abc' of its own."
            advice = "Give each part its 'abc', and the whole stock none."
            result.warn(Caution("unused-setting", finding, "abc.rule", advice=advice, part=name))
        own = Weight(share * (part.ofl or 0.0))
        steps = [step for step in part.steps if step.key not in ABC_STEPS]
        steps.append(
            Step("abc", "Its share of the stock's ABC", own, "", "{} x {}", (share, part.ofl))
        )
        parts[name] = part.revised(
            abc=own,
            max_abc=None,
            steps=steps,
            abc_share=share,
            abc_is_from_p_star=result.abc_is_from_p_star,
            abc_rule=None,
        )
