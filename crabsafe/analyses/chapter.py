"""The work that a chapter needs beyond the assessment."""

from dataclasses import dataclass

from crabsafe import methods
from crabsafe.analyses.diagnose import Asked, diagnose
from crabsafe.analyses.tac import tac
from crabsafe.analyses.workspace import Workspace
from crabsafe.assessment import Assessment
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, NotConvergedError
from crabsafe.results.diagnostics import Diagnostics
from crabsafe.results.forecasts import Projection, Tac


@dataclass
class Extras:
    diagnostics: Diagnostics
    projection: Projection | None = None
    tac: Tac | None = None


def extras(work: Workspace, result: Assessment) -> Extras:
    stock, report = result.stock, result.stock.spec.report
    if (report.jitter or (report.peels and result.fit)) and (stock.at or not result.fit):
        raise InputError("Peels and jitter need a model that is fitted. Omit them, or --at.")
    asked = Asked(report.peels, report.jitter)
    found = Extras(Diagnostics() if asked.nothing else diagnose(work, stock, asked))
    with methods.placed(stock):
        if result.fit:
            from crabsafe.analyses.projection import project

            try:
                found.projection = project(result, work.options, work.runner(stock))
                result.warn(*found.projection.warnings)
            except NotConvergedError as error:
                result.warn(Caution("projection", f"There is no projection. {error}"))
        if stock.spec.harvest_strategy:
            found.tac = tac(stock, result, work.options, work.runner(stock))
            result.warn(*found.tac.warnings)
    result.warn(*stock.warnings_of("report"))
    work.noted(result)
    return found
