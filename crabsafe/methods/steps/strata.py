"""From a spec's surveys to the random-effects smoother, with strata matched by name; and back."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import compress
from math import isnan, log
from typing import Any, cast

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
_SLOW_FROM = 1_000  # strata under one index x their estimated process SDs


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


def check_size(spec: SmoothedSurvey, mmb: Strata, index: Strata) -> Iterator[Caution]:
    """The work grows as the cube of the strata that an index joins, and the square of their SDs."""
    groups = _groups(spec.process_error.groups, mmb, "survey.process_error")
    fixed = spec.process_error.fixed
    for strata in _coverage(spec, mmb, index).values():
        sds = {groups[name] for name in strata}
        estimated = sds - set(fixed) if isinstance(fixed, dict) else sds if fixed is None else ()
        size = len(strata) * len(estimated)
        covers = f"this covers {len(strata)} strata with {len(estimated)} process SDs"
        advice = "Give the survey 'process_error: shared', or join some strata with 'merge_strata'."
        if len(strata) > limits.JOINED_STRATA:
            raise SpecError(
                "survey.index",
                f"this covers {len(strata)} strata at once, over the limit of "
                f"{limits.JOINED_STRATA}. Join some with 'merge_strata'.",
            )
        if size > limits.JOINED_SDS:
            over = f"strata x SDs is over the limit of {limits.JOINED_SDS:,}"
            raise SpecError("survey.index", f"{covers}, and {over}. {advice}")
        if size > _SLOW_FROM:
            finding = f"{covers}, so a fit may take minutes, and gigabytes of memory."
            yield Caution("slow-fit", finding, "survey.index", advice=advice)


def _smoother(
    spec: SmoothedSurvey, mmb: Strata, index: Strata, years: range
) -> tuple[Smoother, list[str]]:
    """With the name of each block's index."""
    process = spec.process_error
    tweedie = spec.zeros == "tweedie"
    sds = _groups(process.groups, mmb, "survey.process_error")
    covers = _coverage(spec, mmb, index)
    qs = _groups(spec.index.q, index, "survey.index.q") if spec.index else {}
    given = process.fixed
    fixed = given if isinstance(given, dict) else dict.fromkeys(sds.values(), given)
    _among(fixed, dict.fromkeys(sds.values(), Series({})), "survey.process_error.fixed")
    parameters = {"": SmootherParameter("", 0.0, fixed=True)}

    def use(name: str, start: float, **settings: Any) -> int:
        parameters.setdefault(name, SmootherParameter(name, start, **settings))
        return list(parameters).index(name)

    def process_sd(group: str) -> int:
        name = _labelled("process_sd", group)
        prior = process.prior and (process.prior.mean, process.prior.sd)
        if (sd := fixed.get(group)) is not None:
            return use(name, max(log(sd or 1e-30), FLOOR), fixed=True, spread=True)
        return use(name, log(_USUAL_SD), spread=True, prior=prior, penalty=process.penalty)

    def of_survey(survey: str, present: bool) -> tuple[int, int]:
        """The positions of its extra CV, and of its Tweedie power."""
        if survey in spec.extra_cv and present:
            extra = use(f"extra_cv[{survey}]", log(_USUAL_EXTRA_CV), spread=True)
        else:
            extra = use("none", _NO_EXTRA_CV, fixed=True)
        if not (tweedie and present):
            return extra, 0
        power = spec.tweedie_power or _USUAL_POWER
        logit = log((power - 1.05) / (2 - power))
        return extra, use(f"tweedie_power[{survey}]", logit, fixed=bool(spec.tweedie_power))

    def table(parts: list[Series], unit: float) -> tuple[Floats, Floats]:
        values = np.array([[part.values.get(y, np.nan) for part in parts] for y in years]) / unit
        return values, np.array([[part.cvs.get(y, np.nan) for part in parts] for y in years])

    alone = [name for name in mmb if not any(name in names for names in covers.values())]
    mmb_unit = spec.mmb.unit.size if spec.mmb else 1.0
    index_unit = spec.index.unit.size if spec.index else 1.0
    blocks = []
    for label, names in [*covers.items(), *((None, [name]) for name in alone)]:
        biomass = table([mmb[name] for name in names], mmb_unit)
        other = table([Series({}) if label is None else index[label]], index_unit)
        q = 0
        if label is not None and spec.index:
            prior = spec.index.q_prior and (spec.index.q_prior.mean, spec.index.q_prior.sd)
            usual = np.nanmean(other[0]) / np.nanmean(biomass[0], axis=0).sum()
            q = use(_labelled("q", qs[label]), log(usual), prior=prior)
        mmb_cv, mmb_power = of_survey("mmb", present=True)
        index_cv, index_power = of_survey("index", present=label is not None)
        uses = [q, mmb_cv, index_cv, mmb_power, index_power]
        uses += [process_sd(sds[name]) for name in names]
        blocks.append(JoinedStrata(names, biomass, other, np.array(uses)))
    weights = spec.mmb_weight, spec.index.weight if spec.index else 1.0
    return Smoother(blocks, list(parameters.values()), weights, tweedie), list(covers)


def random_effects(
    spec: SmoothedSurvey, mmb: Strata, index: Strata, years: range, warnings: list[Caution]
) -> Smoothed:
    """mmb, index: with CVs above zero, and with no zeros unless they are Tweedie."""
    warnings += check_size(spec, mmb, index)
    smoother, indexed = _smoother(spec, mmb, index, years)
    solution = smoother.fit()
    biomass = np.exp(solution.log_biomass) * (spec.mmb.unit.size if spec.mmb else 1.0)
    if not (np.isfinite(biomass).all() and solution.at_modes):
        raise SpecError(
            "survey",
            "the smoother can't be fitted to these data. Check them, or fix 'process_error'.",
        )
    shares = biomass / biomass.sum(axis=1, keepdims=True)
    names = [name for block in smoother.blocks for name in block.strata]
    strata = []
    for i, name in enumerate(names):
        sigmas = solution.log_sd(np.eye(len(names))[i] + 0 * shares)  # of this stratum alone
        rows = [estimate(*row, mmb[name]) for row in zip(years, biomass[:, i], sigmas, strict=True)]
        strata.append(Stratum(name, rows, dict(zip(years, shares[:, i].tolist(), strict=True))))
    fit = SmootherFit(
        objective=solution.objective,
        aic=2 * (solution.objective + int(smoother.free.sum())),
        converged=solution.converged,
        parameters=_estimates(solution),
        strata=sorted(strata, key=lambda x: x.name),
        indices=list(_index_fits(solution, indexed, list(years))),
        residuals=[] if smoother.tweedie else _residuals(solution, indexed, list(years)),
    )
    warnings += _cautions(solution, len(names) > 1 or bool(index))
    sds = [cast(float, row.value) for row in fit.parameters if row.name.startswith("process_sd")]
    return Smoothed(
        estimates=dict(zip(years, biomass.sum(axis=1).tolist(), strict=True)),
        sigmas=dict(zip(years, solution.log_sd(shares).tolist(), strict=True)),
        process_sd=sds[0] if len(sds) == 1 else None,
        fit=fit,
    )


def _index_fits(solution: Solution, indexed: list[str], years: list[int]) -> Iterator[IndexFit]:
    """An index is q x the biomass of the strata that it covers."""
    smoother = solution.smoother
    for name, block, mode in zip(indexed, smoother.blocks, solution.modes, strict=False):
        predicted = np.exp(smoother.theta[block.uses[Q]] + mode.x[0]).sum(axis=1)
        values, cvs = (table[:, 0].tolist() for table in block.index)
        rows = zip(years, values, cvs, strict=True)
        yield IndexFit(name, years, predicted, {y: (x, cv) for y, x, cv in rows if not isnan(x)})


def _estimates(solution: Solution) -> list[Estimated]:
    """On their natural scale, where the standard error is that on the other x the slope."""
    smoother = solution.smoother
    errors = np.sqrt(np.diag(solution.covariance))
    rows = []
    for i, each in enumerate(smoother.parameters):
        if each.name.startswith("tweedie"):
            value = float(power_of(smoother.theta[i]))
            slope = (value - 1.05) * (2 - value) / 0.95
        else:
            value = slope = 0.0 if smoother.collapsed[i] else float(np.exp(smoother.theta[i]))
        bound = "min" if smoother.collapsed[i] and not each.fixed else None
        if each.name not in ("", "none"):
            rows.append(Estimated(each.name, value, float(slope * errors[i]) or None, bound))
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
