"""The work that a chapter needs beyond the assessment."""

from dataclasses import dataclass, field
from typing import Any

from crabsafe import methods
from crabsafe.analyses.compare import Comparison, compare
from crabsafe.analyses.diagnose import Asked, diagnose
from crabsafe.analyses.equilibrium import equilibrium
from crabsafe.analyses.rests_on import RowInfluence, rests_on
from crabsafe.analyses.tac import has_rule, tac
from crabsafe.analyses.workspace import Workspace
from crabsafe.assessment import Assessment
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, NotConvergedError, in_the_part
from crabsafe.inputs.spec.schema.report import ReportSpec
from crabsafe.results.diagnostics import Diagnostics, Profile, SampleSizes
from crabsafe.results.fits import Meaning
from crabsafe.results.forecasts import Equilibrium, Projection, Tac


@dataclass(frozen=True)
class ModelRows:
    tables: dict[str, list[Any]]  # the tidy ones
    parameters: list[Meaning]
    sample_sizes: list[SampleSizes]


@dataclass
class Extras:
    diagnostics: Diagnostics
    profiles: list[Profile] = field(default_factory=list)
    model: ModelRows | None = None
    equilibrium: Equilibrium | None = None
    bridge: Comparison | None = None
    projection: Projection | None = None
    tac: Tac | None = None
    rests_on: list[RowInfluence] = field(default_factory=list)
    parts: dict[str, "Extras"] = field(default_factory=dict)  # what each has of its own fit


def main_parameters(result: Assessment) -> list[Meaning]:
    from crabsafe.models.diagnostics.meanings import meanings
    from crabsafe.models.model import Model

    return meanings(Model(result.stock.as_model), result.model_fit)


def _model_rows(result: Assessment) -> ModelRows:
    from crabsafe.models.diagnostics.residuals import effective_sample_sizes
    from crabsafe.models.diagnostics.tables import tables
    from crabsafe.models.model import Model

    return ModelRows(
        tables=tables(Model(result.stock.as_model), result.model_fit),
        parameters=main_parameters(result),
        sample_sizes=effective_sample_sizes(result.model_fit.lengths),
    )


def _of_fit(work: Workspace, result: Assessment, report: ReportSpec) -> Extras:
    """The checks and tables of one model or smoother. report: the whole stock's."""
    stock = result.stock
    of_models = report.jitter or report.hindcast or report.profiles or (report.peels and result.fit)
    if of_models and (stock.at or not result.fit):
        raise InputError(
            "Peels and jitter need a model that is fitted, as do hindcasts and profiles. Omit "
            "them, or --at."
        )
    asked = Asked(report.peels, report.jitter, hindcast=report.hindcast, runs=bool(report.hindcast))
    found = Extras(Diagnostics() if asked.nothing else diagnose(work, stock, asked))
    for name in report.profiles:
        found.profiles += filter(None, [diagnose(work, stock, Asked(profile=name)).profile])
    if result.fit:
        with methods.placed(stock):
            found.model, found.equilibrium = _model_rows(result), equilibrium(result)
    return found


def extras(work: Workspace, result: Assessment, last_year: Assessment | None = None) -> Extras:
    stock, report = result.stock, result.stock.spec.report
    found = Extras(Diagnostics()) if result.parts else _of_fit(work, result, report)
    for name, part in result.alone.items():
        with in_the_part(name), work.about_part(stock, name):
            found.parts[name] = _of_fit(work, part, report)
    if last_year:
        found.bridge = compare(last_year, result, work.assess_quietly)
    fits = list(result.alone.values()) or [result]
    with methods.placed(stock):
        if result.is_computed and not any(each.stock.at for each in fits):  # so all were fitted
            found.rests_on = rests_on(result, work.options, work.runner(stock))
        if all(each.fit for each in fits):
            from crabsafe.analyses.projection import project

            try:
                found.projection = project(result, work.options, work.runner(stock))
                result.warn(*found.projection.warnings)
            except NotConvergedError as error:
                result.warn(Caution("projection", f"There is no projection. {error}"))
        if has_rule(stock):
            found.tac = tac(stock, result, work.options, work.runner(stock))
            result.warn(*found.tac.warnings)
    result.warn(*stock.warnings_of("report"))
    work.noted(result)
    return found
