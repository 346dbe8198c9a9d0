"""What a reader of a model with random effects must be told."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.parameter import YEARLY_F, ParameterRole
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import Outlook
from crabsafe.results.fits import MortalityChoice
from crabsafe.series import Floats
from crabsafe.units import Weight

_RECENT = 5  # years


def _has_random_m(model: Model) -> bool:
    slots = model.parameters.free
    return any(x.spec.random and ParameterRole.NATURAL_MORTALITY in x.roles for x in slots)


def mortality_choices(model: Model, x: Floats) -> list[MortalityChoice]:
    """With a random M: the limits under the stated years' M, and under other usual choices."""
    if not _has_random_m(model):
        return []
    spec = model.stock.spec
    past = tuple(model.years[:-1])
    usual = [spec.ofl.mortality_years or past, past, past[-_RECENT:], past[-1:]]
    found = []
    for years in dict.fromkeys(usual):
        ofl = spec.ofl.model_copy(update={"mortality_years": years})
        other = copy(model)
        other.stock = replace(model.stock, spec=spec.model_copy(update={"ofl": ofl}))
        with np.errstate(all="ignore"):
            outlook = Outlook(other, x[None])
            outcome = outlook.outcome()
        m = np.broadcast_to(outlook.season.rates.natural_mortality, (1, 1, *model.shape))
        choice = MortalityChoice(
            years=spec.season.span(years),
            natural_mortality=float(m[0, 0, model.sexes.index("male"), 0, -1]),  # of the largest
            f_msy=float(outcome.f_msy[0]),
            bmsy=Weight(outcome.bmsy[0]),
            ofl=Weight(outcome.ofl[0]),
        )
        found.append(choice)
    return found


def random_effects_note(model: Model) -> str:
    slots = model.parameters.free
    text = (
        f"{model.parameters.random.sum()} yearly deviations are random effects, integrated out by "
        "the Laplace approximation."
    )
    if _has_random_m(model) and any(x.roles & YEARLY_F and not x.spec.random for x in slots):
        text += " Each year's F is a fixed effect, which tends to make the SD of M too small."
    return text


def random_effect_warnings(model: Model, x: Floats) -> Iterator[Caution]:
    parameters = model.parameters
    for slot in parameters.free:
        if slot.declared.is_sd and parameters.collapsed(x)[slot.where].any():
            finding = f"{slot.name} has collapsed to zero: the data show no such variation."
            advice = "Remove those deviations, or fix their SD."
            yield Caution("sd-collapsed", finding, slot.key, advice=advice)
        low, high = slot.spec.bounds
        if slot.spec.random and not ((x[slot.where] >= low) & (x[slot.where] <= high)).all():
            finding = "random deviations have no bounds, and some lie outside these."
            yield Caution("unused-setting", finding, slot.key, advice="Remove them.")
