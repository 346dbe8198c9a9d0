"""Standard errors by the delta method, and the parameters that the data do not settle."""

from dataclasses import dataclass

import numpy as np

from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.objective import Mask
from crabsafe.models.outlook.reference_points import Outcome, limits_at
from crabsafe.series import Floats

_STEP = 1e-6
_LOOSE = 1.0  # a standard error, relative to the estimate
_LOOSE_SCALE = 0.5  # the same, of the latest MMB
_SHARE_OF_FLAT = 0.05


def stepped(x: Floats, free: Mask) -> Floats:
    """The estimates, and then a row for each free one in which it has moved one step."""
    return np.vstack([x, x + _STEP * np.eye(len(x))[free]])


def slopes(rows: Floats) -> Floats:
    """rows: a quantity at each of the `stepped` vectors."""
    return (rows[1:] - rows[0]) / _STEP


def standard_errors(rows: Floats, covariance: Floats) -> Floats:
    """covariance: of the free parameters."""
    each = slopes(rows)
    return np.sqrt(np.maximum((each * (covariance @ each)).sum(axis=0), 0))


@dataclass(frozen=True)
class Delta:
    """An outcome whose first row is at the estimates, and whose others are each one step away."""

    outcome: Outcome
    covariance: Floats

    @classmethod
    def of(cls, fit: Fit, threads: int = 1) -> "Delta":
        x, inside = fit.best.x, fit.best.inside
        return cls(
            limits_at(fit.model, stepped(x, inside), threads=threads),
            fit.covariance[np.ix_(inside, inside)],
        )

    def se(self, rows: Floats) -> Floats:
        return standard_errors(rows, self.covariance)

    def correlations(self, rows: Floats) -> Floats:
        """Of one quantity with each parameter."""
        together = self.covariance @ slopes(rows)
        return together / np.sqrt(np.diag(self.covariance)) / (self.se(rows) + 1e-300)


def poorly_identified(fit: Fit, delta: Delta | None) -> list[str]:
    parameters, inside = fit.model.parameters, fit.best.inside
    if not np.isfinite(fit.best.objective):
        return []
    names = np.array([slot.name for slot in parameters.owners])[inside]
    if delta is None:  # only the flat directions mean anything
        loadings = (fit.flat_directions**2).sum(axis=1)
        loose = np.array([loadings[names == name].sum() > _SHARE_OF_FLAT for name in names], bool)
    else:
        size = np.where(
            parameters.logged | [slot.declared.is_logarithm for slot in parameters.owners],
            1,
            np.abs(fit.best.x),
        )[inside]
        # One year's or bin's value is often vague, and that does no harm.
        single = np.array(
            [
                (len(slot.labels) == 1 or bool(slot.spec.blocks)) and not slot.declared.one_of_many
                for slot in parameters.owners
            ]
        )[inside]
        loose = single & (np.sqrt(np.diag(delta.covariance)) > _LOOSE * size)
        mmb = delta.outcome.history[:, -1]
        if delta.se(mmb) > _LOOSE_SCALE * mmb[0]:
            loose |= np.abs(delta.correlations(mmb)) > 0.8
    singly = [
        parameters.names[i]
        for mask in (fit.best.idle, fit.best.ridge)
        if mask is not None
        for i in np.flatnonzero(mask)
    ]
    return list(dict.fromkeys(names[loose].tolist() + singly))
