"""The work that a chapter needs beyond the assessment."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from crabsafe import methods
from crabsafe.analyses.candidates import Candidate, candidates_of
from crabsafe.analyses.compare import Comparison, compare
from crabsafe.analyses.diagnose import Asked, diagnose
from crabsafe.analyses.equilibrium import equilibrium
from crabsafe.analyses.rests_on import RowInfluence, rests_on
from crabsafe.analyses.review import convergence
from crabsafe.analyses.sources import OpenSpec, Reading
from crabsafe.analyses.tac import has_rule, tac
from crabsafe.analyses.workspace import Workspace
from crabsafe.assessment import Assessment
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, NotConvergedError, in_the_part
from crabsafe.inputs.spec.scenarios import merge
from crabsafe.inputs.spec.schema.report import ReportSpec
from crabsafe.results.diagnostics import Diagnostics, Profile, SampleSizes
from crabsafe.results.evaluations import Evaluation
from crabsafe.results.fits import Meaning
from crabsafe.results.forecasts import Equilibrium, Projection, Tac

_LEVELS = ("f", "recent_f", "f_msy")  # of F, which a .prj can give


@dataclass(frozen=True)
class ModelRows:
    tables: dict[str, list[Any]]  # the tidy ones
    parameters: list[Meaning]
    sample_sizes: list[SampleSizes]
    tag_fits: list[Any]
    deviations: list[Any]  # of recruitment
    correlations: list[Any]


@dataclass
class Extras:
    diagnostics: Diagnostics
    profiles: list[Profile] = field(default_factory=list)
    model: ModelRows | None = None
    equilibrium: Equilibrium | None = None
    bridge: Comparison | None = None
    projection: Projection | None = None
    evaluation: Evaluation | None = None
    tac: Tac | None = None
    rests_on: list[RowInfluence] = field(default_factory=list)
    parts: dict[str, "Extras"] = field(default_factory=dict)  # what each has of its own fit
    # Of each model that is compared, in their order: its checks, or those of its parts.
    candidates: list[list[Candidate]] = field(default_factory=list)


def main_parameters(result: Assessment) -> list[Meaning]:
    from crabsafe.models.diagnostics.meanings import meanings
    from crabsafe.models.model import Model

    return meanings(Model(result.stock.as_model), result.model_fit)


def curves_and_catchability(result: Assessment) -> dict[str, list[Any]]:
    from crabsafe.models.diagnostics.further_tables import catchability
    from crabsafe.models.diagnostics.tables import Tables
    from crabsafe.models.model import Model

    model, fit = Model(result.stock.as_model), result.model_fit
    tables = Tables(model, fit)
    return {
        "selectivity": list(tables.selectivity()),
        "molting": [row for row in tables.growth() if row["process"] == "molting"],
        "catchability": list(catchability(model, fit)),
    }


def _model_rows(result: Assessment) -> ModelRows:
    from crabsafe.models.diagnostics import further_tables
    from crabsafe.models.diagnostics.residuals import effective_sample_sizes
    from crabsafe.models.diagnostics.tables import tables
    from crabsafe.models.model import Model

    model, fit = Model(result.stock.as_model), result.model_fit
    return ModelRows(
        tables=tables(model, fit),
        parameters=main_parameters(result),
        sample_sizes=effective_sample_sizes(fit.lengths),
        tag_fits=list(further_tables.tag_fits(model, fit)),
        deviations=list(further_tables.recruitment_deviations(model, fit)),
        correlations=further_tables.correlations(model, fit),
    )


def _asked(report: ReportSpec) -> Asked:
    return Asked(report.peels, report.jitter, hindcast=report.hindcast, runs=bool(report.hindcast))


def _candidates(work: Workspace, result: Assessment, report: ReportSpec) -> list[Candidate]:
    """Each gets the checks that the chapter has, and those that need no refit."""
    if any(each.stock.at for each in (result, *result.alone.values())):
        unfitted = Diagnostics(verdicts=[convergence(None, "It was not fitted")])
        return [Candidate(result.stock, None, unfitted)]
    asked = replace(_asked(report), residuals=True, runs=True)
    return list(candidates_of(work, result.stock, asked))


def _to_project(work: Workspace, result: Assessment) -> Assessment:
    """A .prj must list an F even if it projects no year. That F is then only a placeholder."""
    stock = result.stock
    if not (result.fit and stock.gmacs_version):
        return result
    spec, given = stock.as_model.spec, stock.settings.get("projection") or {}
    overridden = any(key.startswith("projection") for key in stock.provenance.overrides)
    if "years" in given or overridden or not any(getattr(spec.projection, x) for x in _LEVELS):
        return result
    work.listener.tell(
        "Note: GMACS's files project no year, so the chapter has the usual strategies and not "
        "their F. To project at that F, give projection.years."
    )
    left_out: dict[str, Any] = {key: [] for key in _LEVELS} | (
        {} if spec.projection.rules or spec.projection.catch else {"at_most": []}
    )
    usual = spec.projection.model_copy(update=left_out)
    other = replace(
        stock,
        spec=spec.model_copy(update={"projection": usual}),
        settings=merge(stock.settings, {"projection": left_out}),
    )
    return replace(result, stock=other)


def _of_fit(work: Workspace, result: Assessment, report: ReportSpec) -> Extras:
    """The checks and tables of one model or smoother. report: the whole stock's."""
    stock = result.stock
    of_models = report.jitter or report.hindcast or report.profiles or (report.peels and result.fit)
    if of_models and (stock.at or not result.fit):
        raise InputError(
            "Peels and jitter need a model that is fitted, as do hindcasts and profiles. Omit "
            "them, or --at."
        )
    asked = _asked(report)
    found = Extras(Diagnostics() if asked.nothing else diagnose(work, stock, asked))
    for name in report.profiles:
        found.profiles += filter(None, [diagnose(work, stock, Asked(profile=name)).profile])
    if result.fit:
        with methods.placed(stock):
            found.model, found.equilibrium = _model_rows(result), equilibrium(result)
    return found


def extras(
    work: Workspace,
    result: Assessment,
    last_year: Assessment | None = None,
    compared: Sequence[Assessment] = (),
) -> Extras:
    """compared: all the models, with this one, if there are others."""
    stock, report = result.stock, result.stock.spec.report
    found = Extras(Diagnostics()) if result.parts else _of_fit(work, result, report)
    for name, part in result.alone.items():
        with in_the_part(name), work.about_part(stock, name):
            found.parts[name] = _of_fit(work, part, report)
    found.candidates = [_candidates(work, each, report) for each in compared]
    if last_year:
        found.bridge = compare(last_year, result, work.assess_quietly)
    fits = list(result.alone.values()) or [result]
    with methods.placed(stock):
        if result.is_computed and not any(each.stock.at for each in fits):  # so all were fitted
            found.rests_on = rests_on(result, work.options, work.runner(stock))
        if all(each.fit for each in fits):
            from crabsafe.analyses.projection import project

            try:
                found.projection = project(
                    _to_project(work, result), work.options, work.runner(stock)
                )
                result.warn(*found.projection.warnings)
            except NotConvergedError as error:
                result.warn(Caution("projection", f"There is no projection. {error}"))
        if has_rule(stock):
            found.tac = tac(stock, result, work.options, work.runner(stock))
            result.warn(*found.tac.warnings)
    if report.evaluation:
        from crabsafe.analyses.evaluation.plan import plan
        from crabsafe.analyses.evaluation.study import evaluate

        source = OpenSpec.open(stock, Reading(), work.fits)
        found.evaluation, _ = evaluate(work, plan(work, source))
        result.warn(*found.evaluation.warnings)
    result.warn(*stock.warnings_of("report"))
    work.noted(result)
    return found
