"""The main parameters as a reviewer thinks of them: on their natural scale, with their years."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from crabsafe.inputs.spec.schema.parameter import YEARLY_F, Change, ParameterRole
from crabsafe.models.estimation.moves import group_names
from crabsafe.models.estimation.uncertainty import standard_errors, stepped
from crabsafe.models.model import Model
from crabsafe.models.parameters import Slot
from crabsafe.models.population.mortality import natural_mortality
from crabsafe.results.fits import FitReport, Meaning
from crabsafe.series import Floats

_FEW = 5  # values of one parameter, which are then blocks and not years
_LOGARITHM = re.compile(r"(?<![^._])log_")
_EXPONENTIATED = {
    "log_offset": "ratio",
    "female_offset": "female_ratio",
    "log_numbers": "mean_numbers",
}


def meanings(model: Model, report: FitReport) -> list[Meaning]:
    """Without those that are of one year or one size."""
    parameters, x = model.parameters, report.vector
    free = np.zeros(len(x), bool) if report.covariance is None else np.diag(report.covariance) > 0
    value, ones = parameters.values(stepped(x, free)), np.ones((free.sum() + 1, 1))

    def rows(name: str, by_year: Floats, on_bound: Callable[[int], bool]) -> Iterator[Meaning]:
        """One for each value that it has over the years."""
        years = np.array(model.rules.modelled(model.years))
        by_year = (by_year * ones * np.ones(len(model.years)))[:, : len(years)]
        values = list(dict.fromkeys(by_year[0].tolist()))
        if len(values) > 2 * _FEW:
            name, by_year = f"{name}, mean", by_year.mean(axis=1, keepdims=True)
            years, values = years[:1], by_year[0].tolist()
        for each in values:
            i, se = int((own := by_year[0] == each).argmax()), None
            if report.covariance is not None:
                se = float(standard_errors(by_year[:, i], report.covariance[np.ix_(free, free)]))
            when = years[own].tolist() if len(values) > 1 else []
            yield Meaning(name, when, each, se or None, on_bound(i))

    bound = (x <= parameters.low) | (x >= parameters.high)
    of_m = [slot for slot in parameters.free if ParameterRole.NATURAL_MORTALITY in slot.roles]
    found: list[Meaning] = []
    if of_m:
        m = natural_mortality(value, model)
        m = np.broadcast_to(m, (*m.shape[:-3], *model.shape))
        groups = list(product(enumerate(model.labels), enumerate(model.spec.maturities)))
        for (s, sex), (j, state) in groups:
            crab = " ".join(
                filter(None, (state, f"{sex}s" if sex in model.sexes else f"crab, {sex}"))
            )
            sizes = (
                {"": -1}
                if not np.ptp(m[..., s, j, :], axis=-1).any()
                else {", smallest": 0, ", largest": -1}
            )
            for size, k in sizes.items():
                found += rows(f"M of {crab}{size}", m[..., s, j, k], lambda _: False)
    counts = Counter(group_names(model))
    many = {
        slot
        for slot, name in zip(parameters.owners, group_names(model), strict=True)
        if counts[name] > _FEW
    }
    for slot in parameters.all:
        changes = [parameters.of(change) for change in slot.spec.changes]
        if slot in many or _is_left_out(slot) or not any(x.in_vector for x in (slot, *changes)):
            continue
        by_year, name = value(slot.spec), slot.name
        if slot.spec is model.spec.recruitment.mean:
            name += "_size"
        if slot.is_a(ParameterRole.MEAN_RECRUITS):  # in crab, whatever the model's unit
            by_year = by_year + np.log(model.spec.numbers_unit.size)
        if _LOGARITHM.search(name) or name.endswith("female_offset"):
            by_year, name = np.exp(by_year), _without_log(name)

        def on_bound(i: int, own: tuple[Slot, ...] = (slot, *changes)) -> bool:
            acting = (
                x for x in own if not isinstance(x.spec, Change) or model.years[i] in x.spec.during
            )
            return any(bound[x.where].any() for x in acting)

        found += rows(name, by_year, on_bound)
    return found


def _is_left_out(slot: Slot) -> bool:
    by_bin = slot.is_a(ParameterRole.INITIAL_NUMBERS) or ".log_numbers." in slot.name
    of_m = ParameterRole.NATURAL_MORTALITY in slot.roles
    return bool(by_bin or of_m or isinstance(slot.spec, Change) or slot.roles & YEARLY_F)


def _without_log(name: str) -> str:
    head, _, last = name.rpartition(".")
    return _LOGARITHM.sub("", f"{head}.{_EXPONENTIATED.get(last, last)}".lstrip("."))
