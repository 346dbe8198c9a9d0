"""The tables of the spec's keys, from the blocks of its schema."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from crabsafe.inputs.spec.json_schema import descriptions
from crabsafe.inputs.spec.schema import (
    base,
    conventions,
    curve,
    evaluation,
    fishing,
    harvest,
    model,
    parameter,
    population,
    prepare,
    projection,
    reference_points,
    report,
    samples,
    survey_biomass,
)
from crabsafe.inputs.spec.schema.assessed import AssessedSpec
from crabsafe.inputs.spec.schema.base import Block
from crabsafe.inputs.spec.validation import spec_class

Row = tuple[str, str, str]
HEADERS = "Key", "Meaning", "Default"


class Section(NamedTuple):
    heading: str
    block: type[Block]
    extends: type[Block] = Block  # whose keys are in its own section, and are not repeated


def _method(name: str, extends: type[Block] = AssessedSpec) -> Section:
    return Section(f"`{name}`", spec_class(name), extends)


PAGES = {
    ("keys.md", "Keys of a stock"): [
        Section("Every stock", AssessedSpec),
        _method("average-catch"),
        _method("biomass-times-m"),
        _method("survey-biomass"),
        _method("sum-of-parts"),
        _method("adopted"),
        Section("A series", base.SeriesSpec),
        Section("A filter", base.Filter),
        Section("A survey", survey_biomass.SmoothedSurvey),
        Section("`history`", base.History),
        Section("`published`", base.PublishedFigure),
        Section("`report`", report.ReportSpec),
        Section("`harvest_strategy`", harvest.HarvestStrategy),
        Section("A file for `tac` alone", harvest.StrategyOnlySpec),
    ],
    ("model-keys.md", "Keys of a model"): [
        Section("Every model", model.SizeStructuredSpec, AssessedSpec),
        _method("length-based", model.SizeStructuredSpec),
        _method("catch-survey", model.SizeStructuredSpec),
        Section("A parameter", parameter.Parameter),
        Section("A curve", curve.CurveSpec),
        Section("`model`", model.ModelSpec),
        Section("A sex", population.Sex),
        Section("`recruitment`", population.Recruitment),
        Section("A fleet", fishing.Fleet),
        Section("A survey's gear", fishing.Survey),
        Section("A set of data", fishing.Component),
        Section("A table by year", base.YearlySource, base.Source),
        Section("`conventions`", conventions.Conventions),
        Section("`faults`", conventions.Faults),
        Section("`projection`", projection.ProjectionSpec),
        Section("`reference_points`", reference_points.ReferencePointsSpec),
        Section("`evaluation`", evaluation.EvaluationSpec),
    ],
    ("record-keys.md", "Keys of raw records"): [
        Section("`prepare`", prepare.Prepare),
        Section("The survey step", prepare.SurveyStep),
        Section("The maturity step", prepare.MaturityStep),
        Section("The observer step", prepare.ObserverStep),
        Section("The CPUE step", prepare.CpueStep),
        Section("The groundfish step", prepare.GroundfishStep),
        Section("A composition", prepare.Composition),
        Section("A table", base.Source),
        Section("A file of records", samples.RecordsSpec, base.Source),
        Section("`area_swept`", samples.AreaSwept),
        Section("`observer`", samples.Observer),
        Section("`cpue`", samples.Cpue),
    ],
}


def _link(page: str, heading: str) -> str:
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{heading[0].lower()}{heading[1:]}]({page}#{anchor})"


_LINKS = {x.block: _link(page, x.heading) for (page, _), all in PAGES.items() for x in all}


def section_rows(section: Section) -> list[Row]:
    rows = list(_rows(section.block, section.extends))
    if section.extends is Block:
        return rows
    return [*rows, ("", f"It also takes the keys of {_LINKS[section.extends]}.", "")]


def _rows(block: type[Block], extends: type[Block], prefix: str = "") -> Iterator[Row]:
    block.model_rebuild()  # until it is first used, a key may only name its block
    inherited, own = descriptions(extends), descriptions(block)
    for name, field in block.model_fields.items():
        key = field.alias or name
        # A series of weights only narrows its unit, which is not worth a row in every table.
        if inherited.get(key) == own[key] or (key == "unit" and key in inherited):
            continue
        inner, path = _block_in(field.annotation)
        described = next((each for each in inner.__mro__ if each in _LINKS), Block)
        see = f" See {_LINKS[described]}." if described is not Block else ""
        yield f"`{prefix}{key}`", own[key] + see, _default(field)
        yield from _rows(inner, described, f"{prefix}{key}{path}.")


def _block_in(annotation: Any) -> tuple[type[Block], str]:
    """The block that a value is, or is a list or mapping of; and what leads to it in a key."""
    if isinstance(annotation, type) and issubclass(annotation, Block):
        return annotation, ""
    step = {dict: ".NAME", list: "[]"}.get(get_origin(annotation), "")
    for part in get_args(annotation):
        inner, path = _block_in(part)
        if inner is not Block:
            return inner, step + path
    return Block, ""


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "Required"
    match None if field.default_factory else field.default:
        case bool(flag):
            return f"`{str(flag).lower()}`"
        case int(number) | float(number):
            return f"`{number:g}`"
        case str(word):
            return f"`{word}`"
        case [*words] if words:
            return f"`[{', '.join(words)}]`"
    return ""
