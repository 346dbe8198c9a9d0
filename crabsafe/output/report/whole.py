"""A chapter or an overview, put together from what was worked out for it."""

from dataclasses import dataclass

from crabsafe.analyses.chapter import Extras
from crabsafe.analyses.quantities import Quantities
from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, View, each_view
from crabsafe.output.figures.review import rests_on
from crabsafe.output.report.arrange import Warn
from crabsafe.output.report.chapter import chapter
from crabsafe.output.report.model import model_fit, population
from crabsafe.output.report.models import models_side_by_side
from crabsafe.output.report.overview import names_of, overview
from crabsafe.output.report.parts import sections_side_by_side
from crabsafe.output.tables.candidates import checks_of_each, name_with_part
from crabsafe.output.tables.compare import bridge_blocks
from crabsafe.output.tables.diagnostics import check_views, profile_view
from crabsafe.output.tables.equilibrium import equilibrium_blocks
from crabsafe.output.tables.evaluation import evaluation_blocks
from crabsafe.output.tables.ofl import ofl_view
from crabsafe.output.tables.projection import projection_blocks
from crabsafe.output.tables.rests_on import largest
from crabsafe.output.tables.tac import tac_blocks


@dataclass(frozen=True)
class AuthorText:
    sections: dict[str, list[Block]]  # by their heading
    hashes: dict[str, str]  # of its file


def _with_limits(blocks: list[Block], results: list[Assessment]) -> View:
    """Its JSON and CSV are those of the limits that it reports."""
    return each_view(ofl_view, results)._replace(blocks=blocks)


def overview_view(
    results: list[Assessment], chosen: int | None, text: AuthorText, warn: Warn
) -> View:
    return _with_limits(overview(results, chosen, text.sections, text.hashes, warn), results)


def _of_fit(result: Assessment, extras: Extras) -> dict[str, list[Block]]:
    checks = [*check_views(extras.diagnostics).values(), *map(profile_view, extras.profiles)]
    sections = {"Diagnostics": [block for view in checks if view for block in view.blocks]}
    if extras.model:
        sections["Model fit"] = model_fit(result, extras.model)
        sections["Population and fishing"] = population(result, extras.model)
    if extras.equilibrium:
        sections["Equilibrium yield"] = equilibrium_blocks(result, extras.equilibrium)
    return sections


def chapter_view(
    results: list[Assessment],
    chosen: int,
    quantities: Quantities,
    text: AuthorText,
    extras: Extras,
    warn: Warn,
) -> View:
    """chosen: the position of the author's preferred model among the results."""
    result = results[chosen]
    sections = _of_fit(result, extras)
    if result.parts:
        each = {name: _of_fit(result.alone[name], own) for name, own in extras.parts.items()}
        sections = sections_side_by_side(result, each)
    if rows := largest(extras.rests_on):
        sections["What the OFL rests on"] = [rests_on(result, rows)]
    if extras.bridge:
        sections["Bridge from last year"] = bridge_blocks(extras.bridge)
    if extras.projection:
        sections["Projections"] = projection_blocks(result, extras.projection, by_year=False)
    if extras.evaluation:
        sections["Harvest strategies"] = evaluation_blocks(result, extras.evaluation)
    if extras.tac:
        sections["Total allowable catch"] = tac_blocks(result.stock, extras.tac)
    if len(results) > 1:
        alike = len({each.stock.provenance.spec for each in results}) == 1
        names = [each.stock.scenario or "base" for each in results] if alike else names_of(results)
        names = [result.stock.spec.report.labels.get(name, name) for name in names]
        # Two that differ only in their overrides have one name.
        names = [f"{x} ({i + 1})" if names.count(x) > 1 else x for i, x in enumerate(names)]
        by_name = dict(zip(names, results, strict=True))
        sections["Models compared"] = models_side_by_side(by_name, names[chosen])
        checks = {
            name_with_part(name, each): each.checks
            for name, own in zip(names, extras.candidates, strict=True)
            for each in own
        }
        if checks:
            sections["Diagnostics"] = [*sections.get("Diagnostics", ()), *checks_of_each(checks)]
    sample = quantities.sample if result.distribution.known else None
    others = [each for each in results if each is not result]
    own = {title: list(blocks) for title, blocks in text.sections.items()}
    return _with_limits(chapter(result, sample, own, sections, text.hashes, others, warn), results)
