"""A review panel's checks, of a model or of a survey's smoother."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import TYPE_CHECKING

from crabsafe import limits, methods
from crabsafe.analyses.retrospective import smoother_peels, smoother_residuals
from crabsafe.analyses.review import bounds, convergence, verdicts
from crabsafe.analyses.workspace import Workspace
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, NotConvergedError, in_the_part
from crabsafe.results.diagnostics import Diagnostics, Retrospective, Verdict
from crabsafe.seasons import span
from crabsafe.stock import AnyStock

if TYPE_CHECKING:
    from crabsafe.models.estimation.fitting import Fit

_USUAL_PEELS, _USUAL_JITTER, _REVIEW_JITTER = 5, 10, 20


@dataclass(frozen=True)
class Asked:
    """Which checks to make."""

    peels: int | None = None
    jitter: int | None = None
    profile: str | None = None
    values: Sequence[float] = ()  # of that profile
    self_test: int | None = None
    noise_free: bool = False
    refit_with: AnyStock | None = None  # another model, for the self-test
    francis: bool = False
    residuals: bool = False
    hindcast: int | None = None
    runs: bool = False
    review: bool = False  # all that a review usually asks for, with a verdict on each
    judged: bool = False  # a verdict on each that is named

    def __post_init__(self) -> None:
        stray = (self.values and not self.profile) or (
            self.refit_with and not (self.self_test or self.noise_free)
        )
        if stray or (self.self_test and self.noise_free):
            raise InputError(
                "--values goes with --profile, and --refit-scenario with one of --self-test and "
                "--noise-free."
            )
        if len(self.values) > limits.REPLICATES:
            raise InputError(
                f"--values has {len(self.values):,} points, over the limit of "
                f"{limits.REPLICATES:,}. A profile needs about 20."
            )

    @property
    def of_models(self) -> bool:
        """Whether any is one that only a model has."""
        refits = (self.jitter, self.profile, self.self_test, self.noise_free, self.francis)
        return any((*refits, self.hindcast, self.runs))

    @property
    def nothing(self) -> bool:
        return not (self.peels or self.of_models or self.residuals or self.review)


def converged_fit(work: Workspace, stock: AnyStock) -> "Fit":
    from crabsafe.models.estimation import fitting
    from crabsafe.models.model import Model

    fit = fitting.fit(Model(work.to_fit(stock)), work.options, work.runner(stock))
    work.warn(stock.warnings + fit.model.warnings + fit.warnings, stock)
    work.restrict(fit.model.revealing, stock)
    if not fit.converged:
        raise NotConvergedError("The fit did not converge. Run 'crabsafe fit' to see why.")
    return fit


def diagnose(work: Workspace, stock: AnyStock, asked: Asked) -> Diagnostics:
    """With nothing asked: five peels, residuals and, for a model, ten jittered starts."""
    with methods.placed(stock):
        if not asked.of_models and not methods.is_model(stock):
            found = _of_smoother(work, stock, asked)
            found.verdicts = verdicts(found) if asked.review or asked.judged else None
        elif stock.at and asked == Asked(residuals=True):
            found = Diagnostics(residuals=work.assess(stock).model_fit.residuals)
        else:
            usual = Asked(_USUAL_PEELS, _USUAL_JITTER, residuals=True, judged=asked.judged)
            found = _of_model(work, stock, usual if asked.nothing else asked)
    for name, failed in found.failures.items():
        work.warn([Caution("not-converged", f"{name}: {failed} did not converge.")], stock)
    return found


def diagnose_parts(work: Workspace, stock: AnyStock, asked: Asked) -> dict[str, Diagnostics]:
    """Each part has a fit of its own, and so has its own checks."""
    if asked.values:
        raise InputError("--values are of one part's profile. Omit them, or name a part.")
    found = {}
    work.warn(stock.warnings, stock)
    for name, part in stock.parts.items():
        other = asked.refit_with and asked.refit_with.parts.get(name)
        with in_the_part(name), work.about_part(stock, name):
            found[name] = diagnose(work, part, replace(asked, refit_with=other))
    return found


def _of_smoother(work: Workspace, stock: AnyStock, asked: Asked) -> Diagnostics:
    work.warn(stock.warnings, stock)
    found = Diagnostics()
    usual = asked.review or asked.nothing
    if asked.peels or usual:
        found.retrospective = smoother_peels(stock, asked.peels or _USUAL_PEELS)
    if asked.residuals or usual:
        found.residuals = smoother_residuals(stock) or None
    if asked.residuals and not found.residuals:
        raise InputError(
            "A running average and Tweedie errors have no such residuals. Omit --residuals."
        )
    return found


def _of_model(work: Workspace, stock: AnyStock, asked: Asked) -> Diagnostics:
    fit = converged_fit(work, stock)
    from crabsafe.models.diagnostics import refits
    from crabsafe.models.diagnostics.francis import francis
    from crabsafe.models.diagnostics.hindcast import hindcast
    from crabsafe.models.diagnostics.peels import retrospective
    from crabsafe.models.diagnostics.profiles import profile
    from crabsafe.models.diagnostics.residuals import residuals
    from crabsafe.models.diagnostics.trends import runs_tests
    from crabsafe.models.model import Model

    if asked.review:
        usual = min(_USUAL_PEELS, len(fit.model.years) - 3)
        asked = replace(
            asked,
            peels=asked.peels or usual,
            hindcast=asked.hindcast or asked.peels or usual,
            jitter=asked.jitter or _REVIEW_JITTER,
            profile=asked.profile
            or ("ofl" if refits.summary_of(fit.model, fit.best).ofl else "mmb"),
            residuals=True,
            runs=True,
        )
    found, options, runner = Diagnostics(), work.options, work.runner(stock)
    other = Model(work.model(asked.refit_with)) if asked.refit_with else None
    if asked.residuals:
        found.residuals = residuals(
            fit.model, fit.best.x, stock.spec.confidential, options.seed, fit.objective
        )
    if asked.peels:
        found.retrospective = retrospective(fit, asked.peels, runner)
        work.warn(_peels_with_two_optima(found.retrospective), stock)
    if asked.jitter:
        found.jitter = refits.jitter(fit, asked.jitter, options.seed, runner)
    if asked.profile:
        found.profile = profile(fit, asked.profile, asked.values, runner)
    if asked.hindcast:
        found.hindcast = hindcast(fit.objective, asked.hindcast, runner)
    if asked.runs:
        found.runs = runs_tests(fit.model, fit.best.x)
    if asked.self_test or asked.noise_free:
        found.self_test = refits.self_test(fit, asked.self_test, other, options, runner)
    if asked.francis:
        found.francis = francis(fit, runner)
        work.warn(found.francis.warnings, stock)
    if better := found.profile and found.profile.better:
        finding = (
            f"The profile found a better optimum, with an objective of {better.objective:,.3f} "
            f"for the fit's {fit.best.objective:,.3f}."
        )
        work.warn([Caution("local-optimum", finding, advice="Fit again with --search.")], stock)
    if asked.review or asked.judged:
        found.verdicts = [*_of_estimates(fit), *verdicts(found)]
    return found


def _of_estimates(fit: "Fit") -> list[Verdict]:
    parameters, x = fit.model.parameters, fit.best.x
    on_bound = fit.objective.free & ((x <= parameters.low) | (x >= parameters.high))
    is_share = [slot.spec.domain == (0, 1) for slot in parameters.owners]
    whole = on_bound & is_share & (parameters.natural(x) == 1)
    return [
        convergence(True, f"Largest gradient {fit.best.max_gradient:.0e}"),
        bounds(list(compress(parameters.names, on_bound & ~whole)), int(whole.sum())),
    ]


def _peels_with_two_optima(found: Retrospective) -> list[Caution]:
    gaps = {
        peel.year: peel.other_objective - peel.objective
        for peel in found.peels
        if peel.objective is not None and peel.other_objective is not None
    }
    if not gaps:
        return []
    finding = (
        f"In the peels to {span(gaps)}, the spec's starts and the full fit lead to different "
        f"optima, up to {max(gaps.values()):,.2f} apart. The better is used, but there may be "
        "others."
    )
    return [Caution("local-optimum", finding, years=sorted(gaps))]
