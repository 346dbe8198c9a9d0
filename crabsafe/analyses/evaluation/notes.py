"""What an evaluation assumed, in words; and what should make a reader doubt it."""

from collections.abc import Iterator, Sequence

import numpy as np

from crabsafe.analyses.evaluation.loop import Trial, Truth
from crabsafe.analyses.projection_notes import projection_notes
from crabsafe.cautions import Caution
from crabsafe.errors import quote
from crabsafe.inputs.spec.schema.evaluation import SamplingSpec
from crabsafe.methods import is_model
from crabsafe.models.evaluation.monitoring import OTHER_SURVEY
from crabsafe.models.evaluation.programme import Collection
from crabsafe.models.outlook.currencies import Currency
from crabsafe.models.outlook.processes import carried_on
from crabsafe.models.outlook.recruits import past_years
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.results.evaluations import Performance
from crabsafe.series import Role
from crabsafe.words import in_a_list

_OF_INDICES = ("q_factor", "q_drift", "exponent")
_MANY_FAILURES = 0.02


def large_males(truth: Truth) -> str:
    if not truth.large_males:
        return "males of a size that the directed fishery keeps"
    with np.errstate(all="ignore"):
        outlook = Outlook(truth.model, truth.vectors[:1])
    return Currency(outlook, truth.large_males).meaning


def _truths(trials: Sequence[Trial]) -> list[Truth]:
    return list({trial.truth.name: trial.truth for trial in trials}.values())


def _heeded(truth: Truth, trials: Sequence[Trial]) -> list[Collection]:
    """The data that some strategy assesses."""
    used = {link.source for trial in trials for link in trial.links.values()}
    return [x for x in truth.programme if used & set(map(truth.model.data_key, x.members))]


def _how_sampled(every: int, settings: SamplingSpec, is_index: bool) -> str:
    parts = [f"every {every} years"] * (every > 1)
    parts += [f"with {settings.cv_factor:g} times its CV"] * (settings.cv_factor != 1)
    if is_index:
        parts += [f"with {settings.q_factor:g} times its q"] * (settings.q_factor != 1)
        parts += [f"with q moving {100 * settings.q_drift:+g}% a year"] * bool(settings.q_drift)
        parts += [f"as the stock to the power {settings.exponent:g}"] * (settings.exponent != 1)
    return f" ({', '.join(parts)})" if parts else ""


def _of_truth(truth: Truth, trials: Sequence[Trial]) -> Iterator[str]:
    spec, random = truth.model.stock.spec, [slot.name for slot in carried_on(truth.model)]
    kind = spec.projected.model_copy(update={"notes": [], "rules": [], "at_most": []})
    years, _ = past_years(truth.model, kind)
    yield from projection_notes(spec.model_copy(update={"projection": kind}), years, None, random)
    sampled = [
        each.name + _how_sampled(each.every, each.settings, each.is_index)
        for each in _heeded(truth, trials)
    ]
    if sampled:
        yield f"New data come of {in_a_list(sampled)}."
    for other in (trial.other for trial in trials if trial.other):
        crab = quote(other.settings.currency) if other.settings.currency else "mature males"
        yield (
            f"A survey that the model does not fit{_how_sampled(other.every, other.settings, True)}"
            f" follows the biomass of {crab}, at the ratio of its last ten estimates to that."
        )


def assumptions(trials: Sequence[Trial]) -> list[str]:
    """What holds of every truth is said once."""
    each = {
        truth.name: list(_of_truth(truth, [x for x in trials if x.truth is truth]))
        for truth in _truths(trials)
    }
    found = [x for x in next(iter(each.values())) if all(x in other for other in each.values())]
    for trial in trials:
        management = trial.management
        if trial.estimates is not None:
            found.append(
                "Each refit starts from the last, so it keeps to one optimum if there are several."
            )
        abc = management.stock.spec.abc
        if abc and abc.p_star and is_model(management.stock):
            found.append(f"In {trial.name}, P* takes the same share off each OFL as off the first.")
        if management.has_tac and management.spec.uses_data and trial.estimates is None:
            found.append(
                f"In {trial.name}, the State counts the true crab with the survey's latest error."
            )
    for name, notes in each.items():
        if own := [note for note in dict.fromkeys(notes) if note not in found]:
            found.append(f"In the truth {quote(name)}: {' '.join(own)}")
    return found


def cautions(trials: Sequence[Trial], results: Sequence[Performance]) -> list[Caution]:
    truths, found = _truths(trials), []
    if not any(truth.model.stock.spec.projected.has_curve for truth in truths):
        finding = "In no truth do recruits depend on MMB, so no strategy can harm them."
        advice = "Add one with 'projection: {recruitment: beverton-holt, steepness: 0.7}'."
        found.append(Caution("evaluation", finding, advice=advice))
    for truth in truths:
        found += _of_one_truth(truth, [trial for trial in trials if trial.truth is truth])
    for trial, result in zip(trials, results, strict=True):
        found += _of_strategy(trial, result)
    return list(dict.fromkeys(found))


def _of_one_truth(truth: Truth, trials: Sequence[Trial]) -> Iterator[Caution]:
    model = truth.model
    faults = model.faults.ofl_swaps_capture_and_death_rates
    if faults or model.faults.equilibrium_fleets_of_growth_year:
        finding = f"The truth {quote(truth.name)} has GMACS's faults, which no real stock has."
        advice = "Give it 'model: {faults: null}'. Assessments of data then keep them."
        yield Caution("evaluation", finding, advice=advice)
    heeded = _heeded(truth, trials)
    for name, settings in model.stock.spec.evaluation.sampling.items():
        own = [each for each in heeded if each.settings is settings]
        is_other = name == OTHER_SURVEY and any(trial.other for trial in trials)
        can = {"cv_factor"} if own or is_other else set()
        can |= {"currency", "every", *_OF_INDICES} if is_other else set()
        can |= set(_OF_INDICES) if any(each.is_index for each in own) else set()
        can |= {"every"} if any(each.every == settings.every for each in own) else set()
        if unused := sorted(settings.model_fields_set - can):
            finding = (
                f"in the truth {quote(truth.name)}, no data that a strategy assesses are "
                f"changed by {in_a_list(unused, 'or')}."
            )
            yield Caution("unused-setting", finding, f"evaluation.sampling.{name}")


def _of_strategy(trial: Trial, result: Performance) -> Iterator[Caution]:
    management, fits = trial.management, result.fits
    stock, key = management.stock, f"evaluation.strategies.{trial.name}"
    if management.spec.uses_data:
        running = (x.key for x in stock.running if x.role not in (Role.OTHER, Role.BY_YEAR))
        if stopped := sorted({stock.source(x) for x in running if x not in trial.links}):
            finding = f"{in_a_list(stopped)} get no new rows, since the true model gives none."
            yield Caution("evaluation", finding, key)
    inputs = stock.strategy.inputs.items() if management.has_tac else ()
    if held := [name for name, given in inputs if given.amount or given.series]:
        finding = (
            f"the State's rule holds {in_a_list(held)} at today's value, so it never opens or "
            "closes the fishery by that."
        )
        yield Caution(
            "evaluation",
            finding,
            key,
            advice="Give each as a count of the model's crab, with 'model'.",
        )
    under = f"under the truth {quote(trial.truth.name)}"
    if fits.failed > _MANY_FAILURES * fits.tried:
        finding = f"{under}, {fits.failed:,} of {fits.tried:,} assessments failed."
        yield Caution("evaluation", finding, key, advice="Each took the last limits.")
    if fits.f_capped:
        finding = f"{under}, there were too few crab for the catch in {fits.f_capped:,} years."
        yield Caution("evaluation", finding, key)
