"""The same checks for every model that is put forward."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from crabsafe import methods
from crabsafe.analyses.diagnose import Asked, diagnose
from crabsafe.analyses.retrospective import has_smoother
from crabsafe.analyses.review import convergence
from crabsafe.analyses.workspace import Workspace
from crabsafe.errors import InputError, NotConvergedError, in_the_part
from crabsafe.results.diagnostics import Diagnostics
from crabsafe.stock import AnyStock


@dataclass(frozen=True)
class Candidate:
    """A model or a smoother, with a verdict on each of its checks."""

    stock: AnyStock
    part: str | None  # of that stock, if it has several
    checks: Diagnostics


def diagnose_scenarios(
    work: Workspace, stocks: Sequence[AnyStock], asked: Asked
) -> list[Candidate]:
    """One that does not converge is shown as that, and the others are still checked."""
    found = []
    for stock in stocks:
        found += (own := list(candidates_of(work, stock, asked)))
        if not own:
            name = stock.scenario or "base"
            work.listener.tell(f"Note: '{name}' has no fit that these checks apply to.")
    if not found:
        raise InputError(
            "No scenario has a fit that these checks apply to. Try 'crabsafe sensitivity'."
        )
    return found


def candidates_of(work: Workspace, stock: AnyStock, asked: Asked) -> Iterator[Candidate]:
    if not stock.parts and (checks := _checks(work, stock, asked)):
        yield Candidate(stock, None, checks)
    for name, part in stock.parts.items():
        other = asked.refit_with and asked.refit_with.parts.get(name)
        with in_the_part(name), work.about_part(stock, name):
            checks = _checks(work, part, replace(asked, refit_with=other))
        if checks:
            yield Candidate(stock, name, checks)


def _checks(work: Workspace, stock: AnyStock, asked: Asked) -> Diagnostics | None:
    """A smoother gets those of them that it can have."""
    if not methods.is_model(stock):
        if not has_smoother(stock) or (asked.of_models and not (asked.peels or asked.review)):
            return None
        only_peels = asked.peels and not (asked.residuals or asked.review)
        found = diagnose(work, stock, Asked(peels=asked.peels, judged=True, review=not only_peels))
        return found if found.verdicts else None
    try:
        return diagnose(work, stock, replace(asked, judged=True))
    except NotConvergedError:
        work.failed = True
        return Diagnostics(verdicts=[convergence(False, "The fit did not converge")])
