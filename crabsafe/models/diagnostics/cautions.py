"""What a reader of a fit, or of its posterior, must be told."""

import numpy as np

from crabsafe.fits import FitReport, Posterior
from crabsafe.models.estimation.optimize import LARGEST_GRADIENT

_LARGEST_MISFIT = 3
_LARGEST_R_HAT = 1.01
_FEWEST_EFFECTIVE_DRAWS = 400


def cautions(report: FitReport) -> list[str]:
    warnings: list[str] = []
    if not report.fitted:
        return warnings
    if not np.isfinite(report.objective):
        warnings.append("The objective is not a number at any start. Check the starting values.")
    elif report.max_gradient >= LARGEST_GRADIENT:
        warnings.append(
            f"The fit did not converge: its largest gradient is {report.max_gradient:.2g}, not "
            f"under {LARGEST_GRADIENT:g}. Try other starting values, phases or bounds."
        )
    elif not report.converged:
        warnings.append("The fit did not converge: its Hessian is not positive definite.")
    warnings += [
        f"{each.name} is fitted badly: its residuals are {spread:.1f} times what its CVs allow. "
        "Check its unit."
        for each in (report.series if report.converged else ())
        if (spread := np.sqrt(np.mean(each.residuals**2))) > _LARGEST_MISFIT
    ]
    if report.at_bounds:
        warnings.append(f"On a bound: {_some(report.at_bounds)}.")
    if len(report.optima) > 1:
        warnings.append(f"The starts found {len(report.optima)} optima, and the best is used.")
    if (
        report.optima
        and report.optima[0].starts == 1
        and len(report.optima) + report.failed_starts > 1
    ):
        warnings.append(
            "Only one start found the best optimum, so a better one may exist. Raise --starts."
        )
    if report.components.get("catch_above_stock", 0) > 1e-6:
        warnings.append("In some years the model has barely enough crab for the known catch.")
    return warnings + (_sampler_warnings(report.posterior) if report.posterior else [])


def _sampler_warnings(posterior: Posterior) -> list[str]:
    rows = posterior.quantities + posterior.parameters
    unmixed = [
        row.name for row in rows if row.r_hat is not None and not row.r_hat <= _LARGEST_R_HAT
    ]
    thin = [
        row.name
        for row in rows
        if row.ess is not None and not min(row.ess, row.tail_ess or 0) >= _FEWEST_EFFECTIVE_DRAWS
    ]
    found = {
        f"The chains disagree (R-hat above {_LARGEST_R_HAT})": unmixed,
        f"There are under {_FEWEST_EFFECTIVE_DRAWS} effective draws": thin,
    }
    warnings = [
        f"{problem} for {_some(names)}. Raise --draws before you rely on this posterior."
        for problem, names in found.items()
        if names
    ]
    if all(row.r_hat is None for row in rows):
        warnings.append("The chains never moved, so there is no posterior to rely on.")
    if posterior.divergences:
        warnings.append(
            f"{posterior.divergences} transitions diverged, so the posterior may be biased. "
            "Raise --acceptance."
        )
    return warnings


def _some(names: list[str], most: int = 5) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
