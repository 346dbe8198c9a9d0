"""Retrospective peels of a survey's smoother."""

from crabsafe.errors import SpecError
from crabsafe.methods.steps.surveys import smooth, survey_mmb, surveyed
from crabsafe.results.diagnostics import Peel, Retrospective
from crabsafe.results.estimates import Residuals
from crabsafe.series import Series
from crabsafe.stock import AnyStock


def has_smoother(stock: AnyStock) -> bool:
    return bool(getattr(stock.spec, "survey", None)) and stock.survey.smoothing != "none"


def _survey(stock: AnyStock) -> Series:
    if not has_smoother(stock):
        raise SpecError(
            "method", "there is no model or smoother to diagnose. Name a --scenario that has one, "
            "or try 'crabsafe sensitivity'."
        )  # fmt: skip
    return survey_mmb(stock, [])


def smoother_peels(stock: AnyStock, peels: int) -> Retrospective:
    """Each peel drops one more of the latest surveys."""
    survey = _survey(stock)
    years = surveyed(survey)
    if peels >= len(years):
        raise SpecError(
            "survey", f"{len(years)} surveys are too few for {peels} peels. Lower --peels."
        )

    def up_to(last: int) -> dict[int, float]:
        return smooth(stock, survey.keep(lambda year: year <= last), last, []).estimates

    def peel(last: int) -> Peel:
        try:
            return Peel(last, up_to(last))
        except SpecError:  # no usable survey is left
            return Peel(last, None)

    return Retrospective(up_to(years[-1]), [peel(years[-1 - k]) for k in range(1, peels + 1)])


def smoother_residuals(stock: AnyStock) -> list[Residuals]:
    """There are none for a running average, or for Tweedie errors."""
    fit = smooth(stock, _survey(stock), stock.spec.season.year, []).fit
    return fit.residuals if fit else []
