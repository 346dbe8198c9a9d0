"""From a spec's surveys to the random-effects smoother, with strata matched by name; and back."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import compress
from math import log
from typing import Any

import numpy as np

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.errors import SpecError, quote, suggest
from crabsafe.estimators.random_effects import (
    FLOOR,
    JoinedStrata,
    Q,
    Smoother,
    SmootherParameter,
    Solution,
    power_of,
)
from crabsafe.estimators.residuals import one_step_ahead
from crabsafe.estimators.smoothers import Smoothed
from crabsafe.inputs.spec.schema.survey_biomass import Grouping, SmoothedSurvey
from crabsafe.methods.steps.estimates import estimate
from crabsafe.results.estimates import Estimated, IndexFit, Residuals, SmootherFit, Stratum
from crabsafe.series import Floats, Series

Strata = Mapping[str, Series]  # one with no name, if there are none
_USUAL_SD, _USUAL_EXTRA_CV, _USUAL_POWER = 0.2, 0.1, 1.6
_NO_EXTRA_CV = -100.0


def _among(names: Iterable[str], known: Strata, key: str) -> list[str]:
    names = list(names)
    for name in names:
        if name not in known:
            raise SpecError(key, f"{quote(name)} is not a stratum. {suggest(name, known)}")
        if names.count(name) > 1:
            raise SpecError(key, f"{quote(name)} is named twice. Keep one.")
    return names


def _groups(grouping: Grouping, strata: Strata, key: str) -> dict[str, str]:
    """Each stratum's group. One that no group names is its own."""
    if isinstance(grouping, str):
        return {name: name if grouping == "by-stratum" else "" for name in strata}
    _among((name for names in grouping.values() for name in names), strata, key)
    return {name: name for name in strata} | {
        x: group for group, names in grouping.items() for x in names
    }


def _coverage(spec: SmoothedSurvey, mmb: Strata, index: Strata) -> dict[str, list[str]]:
    """The strata that each of the index's covers."""
    given, key = spec.index and spec.index.covers, "survey.index.covers"
    if isinstance(given, dict):
        _among(given, index, key)
    else:
        given = {"": given or list(mmb)}
    if strays := [name for name in index if name not in given and name not in mmb]:
        raise SpecError(
            key,
            f"the index's stratum {quote(strays[0])} is none of the biomass survey's. Say which "
            f"it covers, as in 'covers: {{{strays[0]}: [A, B]}}', or leave it out with 'where'.",
        )
    found = {name: given.get(name, [name]) for name in index}
    _among((name for names in found.values() for name in names), mmb, key)
    return found


def _labelled(name: str, group: str) -> str:
    return f"{name}[{group}]" if group else name


def _check_size(strata: list[str], estimated_sds: set[str]) -> None:
    """The work grows as the cube of the strata that an index joins, and the square of their SDs."""
    if len(strata) > limits.JOINED_STRATA:
        raise SpecError(
            "survey.index",
            f"this covers {len(strata)} strata at once, over the limit of {limits.JOINED_STRATA}. "
            "Join some with 'merge_strata'.",
        )
    if len(strata) * len(estimated_sds) > limits.JOINED_SDS:
        raise SpecError(
            "survey.index",
            f"this covers {len(strata)} strata with {len(estimated_sds)} process SDs, and strata x "
            f"SDs is over the limit of {limits.JOINED_SDS:,}. Give the survey 'process_error: "
            "shared', or join some strata with 'merge_strata'.",
        )


def _smoother(
    spec: SmoothedSurvey, mmb: Strata, index: Strata, years: range
) -> tuple[Smoother, list[str]]:
    """With the name of each block's index."""
    process, tweedie = spec.process_error, spec.zeros == "tweedie"
    sds, covers = _groups(process.groups, mmb, "survey.process_error"), _coverage(spec, mmb, index)
    qs = _groups(spec.index.q, index, "survey.index.q") if spec.index else {}
    fixed = (
        process.fixed
        if isinstance(process.fixed, dict)
        else dict.fromkeys(sds.values(), process.fixed)
    )
    _among(fixed, dict.fromkeys(sds.values(), Series({})), "survey.process_error.fixed")
    parameters = {"": SmootherParameter("", 0.0, fixed=True)}

    def use(name: str, start: float, **settings: Any) -> int:
        parameters.setdefault(name, SmootherParameter(name, start, **settings))
        return list(parameters).index(name)

    def process_sd(group: str) -> int:
        name, prior = (
            _labelled("process_sd", group),
            process.prior and (process.prior.mean, process.prior.sd),
        )
        if (sd := fixed.get(group)) is not None:
            return use(name, max(log(sd or 1e-30), FLOOR), fixed=True, spread=True)
        return use(name, log(_USUAL_SD), spread=True, prior=prior, penalty=process.penalty)

    def of_survey(survey: str, present: bool) -> tuple[int, int]:
        extra = (
            use(f"extra_cv[{survey}]", log(_USUAL_EXTRA_CV), spread=True)
            if survey in spec.extra_cv and present
            else use("none", _NO_EXTRA_CV, fixed=True)
        )
        power = spec.tweedie_power or _USUAL_POWER
        logit = log((power - 1.05) / (2 - power))
        return extra, use(
            f"tweedie_power[{survey}]", logit, fixed=bool(spec.tweedie_power)
        ) if tweedie and present else 0

    def table(parts: list[Series], unit: float) -> tuple[Floats, Floats]:
        values = np.array([[part.values.get(y, np.nan) for part in parts] for y in years]) / unit
        return values, np.array([[part.cvs.get(y, np.nan) for part in parts] for y in years])

    joined = [
        *covers.items(),
        *((None, [name]) for name in mmb if not any(name in x for x in covers.values())),
    ]
    blocks, unit = [], spec.mmb.unit.size if spec.mmb else 1.0
    for label, names in joined:
        biomass, q = table([mmb[name] for name in names], unit), 0
        other = table(
            [Series({}) if label is None else index[label]],
            spec.index.unit.size if spec.index else 1.0,
        )
        if label is not None and spec.index:
            prior = spec.index.q_prior and (spec.index.q_prior.mean, spec.index.q_prior.sd)
            q = use(
                _labelled("q", qs[label]),
                log(np.nanmean(other[0]) / np.nanmean(biomass[0], axis=0).sum()),
                prior=prior,
            )
        (mmb_cv, mmb_power), (index_cv, index_power) = (
            of_survey("mmb", True),
            of_survey("index", label is not None),
        )
        uses = [
            q,
            mmb_cv,
            index_cv,
            mmb_power,
            index_power,
            *(process_sd(sds[name]) for name in names),
        ]
        _check_size(names, {sds[name] for name in names if fixed.get(sds[name]) is None})
        blocks.append(JoinedStrata(names, biomass, other, np.array(uses)))
    weights = spec.mmb_weight, spec.index.weight if spec.index else 1.0
    return Smoother(blocks, list(parameters.values()), weights, tweedie), list(covers)


def random_effects(
    spec: SmoothedSurvey, mmb: Strata, index: Strata, years: range, warnings: list[Caution]
) -> Smoothed:
    """mmb, index: with CVs above zero, and with no zeros unless they are Tweedie."""
    smoother, indexed = _smoother(spec, mmb, index, years)
    solution, unit = smoother.fit(), spec.mmb.unit.size if spec.mmb else 1.0
    biomass = np.exp(solution.log_biomass) * unit
    if not (np.isfinite(biomass).all() and solution.at_modes):
        raise SpecError(
            "survey",
            "the smoother can't be fitted to these data. Check them, or fix 'process_error'.",
        )
    shares, names = (
        biomass / biomass.sum(axis=1, keepdims=True),
        [x for b in smoother.blocks for x in b.strata],
    )
    strata = [
        Stratum(
            name,
            [
                estimate(*row, mmb[name])
                for row in zip(years, biomass[:, i], solution.log_sd(one + 0 * shares), strict=True)
            ],
            dict(zip(years, shares[:, i].tolist(), strict=True)),
        )
        for i, (name, one) in enumerate(zip(names, np.eye(len(names)), strict=True))
    ]
    indices = [
        IndexFit(
            name,
            list(years),
            np.exp(smoother.theta[block.uses[Q]] + mode.x[0]).sum(axis=1),
            {
                y: (x, cv)
                for y, x, cv in zip(years, *(t[:, 0].tolist() for t in block.index), strict=True)
                if x == x
            },
        )
        for name, block, mode in zip(indexed, smoother.blocks, solution.modes, strict=False)
    ]
    parameters = _estimates(solution)
    aic = 2 * (solution.objective + int(smoother.free.sum()))
    residuals = [] if smoother.tweedie else _residuals(solution, indexed, list(years))
    fit = SmootherFit(
        solution.objective,
        aic,
        solution.converged,
        parameters,
        sorted(strata, key=lambda x: x.name),
        indices,
        residuals,
    )
    warnings += _cautions(solution, len(names) > 1 or bool(index))
    sds = [
        row.value
        for row in parameters
        if row.name.startswith("process_sd") and isinstance(row.value, float)
    ]
    return Smoothed(
        dict(zip(years, biomass.sum(axis=1).tolist(), strict=True)),
        dict(zip(years, solution.log_sd(shares).tolist(), strict=True)),
        sds[0] if len(sds) == 1 else None,
        fit,
    )


def _estimates(solution: Solution) -> list[Estimated]:
    smoother, rows = solution.smoother, []
    errors = np.sqrt(np.diag(solution.covariance))
    for each, x, se, zero in zip(
        smoother.parameters, smoother.theta, errors, smoother.collapsed, strict=True
    ):
        value = float(power_of(x) if each.name.startswith("tweedie") else 0 if zero else np.exp(x))
        slope = (value - 1.05) * (2 - value) / 0.95 if each.name.startswith("tweedie") else value
        if each.name not in ("", "none"):
            rows.append(
                Estimated(
                    each.name,
                    value,
                    float(slope * se) or None,
                    "min" if zero and not each.fixed else None,
                )
            )
    return sorted(rows, key=lambda row: (not row.name.startswith("process"), row.name))


def _residuals(solution: Solution, indexed: list[str], years: list[int]) -> list[Residuals]:
    found = []
    for i, block in enumerate(solution.smoother.blocks):
        biomass, index = one_step_ahead(solution, i)
        found += [
            Residuals(_labelled("mmb", name), years, biomass[:, j])
            for j, name in enumerate(block.strata)
        ]
        found += [Residuals(_labelled("index", name), years, index) for name in indexed[i : i + 1]]
    return found


def _cautions(solution: Solution, several: bool) -> Iterator[Caution]:
    smoother = solution.smoother
    warning = partial(Caution, "smoother", key="survey")
    if not solution.converged:
        # Near a power of 1 the Tweedie's density is a comb, with a peak at each count of lumps.
        first = "Give 'tweedie_power: 1.6', or share" if smoother.tweedie else "Share"
        advice = f"{first} or fix some of its parameters."
        yield warning("the smoother did not converge.", advice=advice)
    for each in compress(smoother.parameters, smoother.collapsed & smoother.free):
        if each.name.startswith("extra_cv"):
            yield warning(f"{each.name} is estimated at 0, so it adds nothing.")
        elif several:
            finding = f"{each.name} is estimated at 0, so that biomass is the same in every year."
            yield warning(finding, advice="Share it with other strata, or give it a prior.")
        else:
            yield warning(
                "the process SD is estimated at 0, so every year gets the same biomass, "
                "the weighted geometric mean of the surveys."
            )
