"""What one chapter does with the several parts of a stock."""

from collections.abc import Mapping, Sequence

from crabsafe.assessment import Assessment
from crabsafe.output.beside import side_by_side
from crabsafe.output.blocks import Block, Figure, Table
from crabsafe.output.numbers import scales
from crabsafe.output.report.labels import relabelled, relabeller
from crabsafe.output.report.outline import Sections
from crabsafe.output.tables.parts import WHOLE, names_of_parts

_DRAWN_TOGETHER = ("biomass",)  # figures, which the chapter has once for all parts


def sections_side_by_side(
    result: Assessment, of_parts: Mapping[str, Sections]
) -> dict[str, list[Block]]:
    """of_parts: the sections that each would have in a chapter of its own."""
    labels = result.stock.spec.report.labels

    def in_words(name: str, blocks: Sequence[Block]) -> list[Block]:
        kept = [x for x in blocks if not (isinstance(x, Figure) and x.name in _DRAWN_TOGETHER)]
        return relabelled(kept, relabeller([result.parts[name]]))

    titles = dict.fromkeys(title for sections in of_parts.values() for title in sections)
    return {
        title: side_by_side(
            {name: in_words(name, own.get(title, ())) for name, own in of_parts.items()}, labels
        )
        for title in titles
    }


def biomass_by_part(result: Assessment) -> list[Block]:
    if not result.biomass:
        return []
    named = {**names_of_parts(result), WHOLE: result}
    years = sorted({row.year for each in named.values() for row in each.biomass})
    tonnes = scales(max(row.estimate for row in result.biomass))[1]
    columns = {"Year": list(map(str, years))}
    for name, each in named.items():
        by_year = {row.year: row.estimate for row in each.biomass}
        columns[name] = tonnes.column(map(by_year.get, years))
    columns["95% low"], columns["95% high"] = (
        tonnes.column(map({row.year: getattr(row, end) for row in result.biomass}.get, years))
        for end in ("low", "high")
    )
    if not any(row.high for row in result.biomass):
        del columns["95% low"], columns["95% high"]
    when = "mating" if all(part.fit for part in result.parts.values()) else "each part's own time"
    if not any(part.fit for part in result.parts.values()):
        when = "the survey"
    table = Table.of_columns(f"Mature male biomass at {when}, by part (t)", columns)
    return [table._replace(name="biomass-by-part")]
