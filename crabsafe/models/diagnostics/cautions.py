"""What a reader of a fit, or of its posterior, must be told."""

from math import ceil

import numpy as np

from crabsafe.assessment import Sampling
from crabsafe.cautions import Caution
from crabsafe.models.estimation.descent import LARGEST_GRADIENT
from crabsafe.models.parameters import Parameters
from crabsafe.results.fits import (
    FEWEST_EFFECTIVE_DRAWS,
    LARGEST_R_HAT,
    NEAR_THE_BEST,
    FitReport,
    Posterior,
)

_NOTABLE_CHANGE = 0.05  # in the OFL
_LARGEST_MISFIT = 3
_MARGIN = 1.5  # on the draws that a target seems to need. The sampler stops once it is met


def cautions(report: FitReport, parameters: Parameters) -> list[Caution]:
    warnings: list[Caution] = []
    if not report.fitted:
        return warnings

    def warn(name: str, finding: str, key: str = "", advice: str = "") -> None:
        warnings.append(Caution(name, finding, key, advice=advice))

    if not np.isfinite(report.objective):
        warn(
            "not-converged",
            "The objective is not a number at any start.",
            advice="Check the starting values.",
        )
    elif report.max_gradient >= LARGEST_GRADIENT:
        warn(
            "not-converged",
            f"The fit did not converge: its largest gradient is {report.max_gradient:.2g}, not "
            f"under {LARGEST_GRADIENT:g}.",
            advice="Try other starting values, phases or bounds.",
        )
    elif not report.converged:
        warn("not-converged", "The fit did not converge: its Hessian is not positive definite.")
    for each in report.series if report.converged else ():
        if (spread := np.sqrt(np.mean(each.residuals**2))) > _LARGEST_MISFIT:
            warn(
                "poor-fit",
                f"{each.name} is fitted badly: its residuals are {spread:.1f} times what its CVs "
                "and weights allow.",
                f"model.data.{each.name}",
                advice="Check its unit.",
            )
    on_bounds: dict[str, list[str]] = {}
    for name, slot in zip(parameters.names, parameters.owners, strict=True):
        if name in report.at_bounds:
            on_bounds.setdefault(slot.key, []).append(name)
    for key, names in on_bounds.items():
        warn(
            "on-bound",
            f"On a bound: {_some(names)}.",
            key,
            advice="Widen it, or fix the parameter.",
        )
    if len(report.optima) > 1:
        finder = "search" if report.moves else "starts"
        found = f"The {finder} found {len(report.optima)} optima, and the best is used."
        rival = _rival(report)
        warn("local-optimum", found + rival, advice="Look at what separates them." if rival else "")
    if (
        report.optima
        and not report.moves
        and report.optima[0].starts == 1
        and len(report.optima) + report.failed_starts > 1
    ):
        warn(
            "local-optimum",
            "Only one start found the best optimum, so a better one may exist.",
            advice="Give --search.",
        )
    if report.components.get("catch_above_stock", 0) > 1e-6:
        warn(
            "catch-above-biomass",
            "In some years the model has barely enough crab for the known catch.",
        )
    return warnings + (_sampler_warnings(report.posterior) if report.posterior else [])


def _rival(report: FitReport) -> str:
    """The best fit may be a less plausible stock, so the author should see what hangs on it."""
    best, *others = report.optima
    changes = {
        other.objective - best.objective: other.ofl / best.ofl - 1
        for other in others
        if best.ofl and other.ofl is not None and other.objective < best.objective + NEAR_THE_BEST
    }
    worse, change = max(changes.items(), key=lambda pair: abs(pair[1]), default=(0, 0))
    if abs(change) < _NOTABLE_CHANGE:
        return ""
    return (
        f" One that is only {worse:.2f} worse has an OFL {abs(change):.0%} "
        f"{'higher' if change > 0 else 'lower'}."
    )


def _sampler_warnings(posterior: Posterior) -> list[Caution]:
    rows = posterior.quantities + posterior.parameters
    unmixed = [row.name for row in rows if row.r_hat is not None and not row.r_hat <= LARGEST_R_HAT]
    thin = [
        row.name
        for row in rows
        if row.ess is not None and not min(row.ess, row.tail_ess or 0) >= FEWEST_EFFECTIVE_DRAWS
    ]
    found = {
        f"The chains disagree (R-hat above {LARGEST_R_HAT})": unmixed,
        f"There are under {FEWEST_EFFECTIVE_DRAWS} effective draws": thin,
    }
    advice = "Raise --draws before you rely on this posterior."
    warnings = [
        Caution("posterior", f"{problem} for {_some(names)}.", advice=advice)
        for problem, names in found.items()
        if names
    ]
    if all(row.r_hat is None for row in rows):
        finding = "The chains never moved, so there is no posterior to rely on."
        warnings.append(Caution("posterior", finding))
    if posterior.divergences:
        finding = f"{posterior.divergences} transitions diverged, so the posterior may be biased."
        warnings.append(Caution("posterior", finding, advice="Raise --acceptance."))
    return warnings


def short_of_target(posterior: Posterior, asked: Sampling) -> list[Caution]:
    watched = {"ofl": "the OFL", "last_mmb": "the last MMB"}
    sizes = [(x.ess, watched[x.name]) for x in posterior.quantities if x.name in watched and x.ess]
    if not (asked.effective and sizes) or min(sizes)[0] >= asked.effective:
        return []
    size, name = min(sizes)
    finding = (
        f"The limit of {asked.draws:,} draws in a chain came first: {name} has {size:,.0f} "
        f"effective draws, and not the {asked.effective:,} that were asked for."
    )
    needed = 100 * ceil(_MARGIN * asked.draws * asked.effective / size / 100)
    return [Caution("posterior", finding, advice=f"Give --draws {needed}.")]


def _some(names: list[str], most: int = 5) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
