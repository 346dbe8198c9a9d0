"""The working behind an OFL, as `--explain` and the report show it."""

from crabsafe.assessment import Assessment, Step, Term
from crabsafe.inputs.spec.schema.biomass_times_m import BiomassTimesMSpec, Discards
from crabsafe.output.blocks import Block, Heading, Paragraph, Table
from crabsafe.output.numbers import (
    MISSING,
    Scale,
    both,
    by_column,
    fixed,
    number,
    working,
    working_unit,
)
from crabsafe.seasons import Season
from crabsafe.units import LB, Unit, Weight
from crabsafe.words import readable


def explanation(result: Assessment) -> list[Block]:
    blocks: list[Block] = []
    if result.terms:
        blocks += [Heading("Means", 2), *means(result)]
    if result.biomass:
        blocks += [Heading("Biomass", 2), *biomass(result)]
    return [*blocks, Heading("Calculation", 2), *steps(result)]


def steps(result: Assessment) -> list[Block]:
    unit = working_unit(result)
    return [
        Paragraph(f"Weights are in {unit.name}."),
        *(Paragraph(f"{i}. {_step(step, unit)}") for i, step in enumerate(result.steps, 1)),
    ]


def _step(step: Step, unit: Unit) -> str:
    filled = step.filled.format(*(working(x, unit) for x in step.numbers))
    parts = filter(None, (step.formula, filled, working(step.value, unit, labelled=True)))
    return f"{step.label}: {' = '.join(parts)}"


def means(result: Assessment) -> list[Table]:
    unit, season, terms = working_unit(result), result.stock.spec.season, result.terms
    rows = [
        [
            term.symbol,
            season.span([*term.values, *term.left_out]),
            str(len(term.values)),
            working(term.mean, unit),
            working(term.sem, unit),
            fixed(term.cv, 2),
        ]
        for term in terms
    ]
    notes = [f"{term.symbol}: {term.label}.{_left_out(term, season)}" for term in terms]
    years = sorted({year for term in terms for year in term.values})
    return [
        Table(
            f"Terms (weights in {unit.name})",
            ["Term", "Years", "n", "Mean", "SEM", "CV"],
            rows,
            notes,
        ),
        Table(
            f"Yearly values (weights in {unit.name})",
            ["Season", *(term.symbol for term in terms)],
            by_column(map(season.label, years), *(_values(term, years, unit) for term in terms)),
        ),
    ]


def _values(term: Term, years: list[int], unit: Unit) -> list[str]:
    values = [term.values.get(year) for year in years]
    if isinstance(term.mean, Weight):
        return Scale(unit, 0 if unit == LB else 2).column(values)
    return [fixed(value, 4) for value in values]


def _left_out(term: Term, season: Season) -> str:
    reasons = dict.fromkeys(term.left_out.values())
    parts = [
        f"{season.span(y for y, why in term.left_out.items() if why == reason)} ({reason})"
        for reason in reasons
    ]
    return f" Left out: {'; '.join(parts)}." if parts else ""


def biomass(result: Assessment) -> list[Table]:
    unit = working_unit(result)
    scale, rows = Scale(unit, 0 if unit == LB else 1), result.biomass
    columns = {
        "Survey": scale.column(row.observed for row in rows),
        "CV": [fixed(row.cv, 2) for row in rows],
        "Estimate": scale.column(row.estimate for row in rows),
        "95% low": scale.column(row.low for row in rows),
        "95% high": scale.column(row.high for row in rows),
    }
    tables = [
        by_year(f"Mature male biomass ({unit.name})", "Year", [str(r.year) for r in rows], columns)
    ]
    if past := result.exploitation:
        columns = {
            "MMB at the fishery": scale.column(row.mmb_at_fishery for row in past),
            "MMB at mating": scale.column(row.mmb_at_mating for row in past),
            "Rate on mature males": [fixed(row.mature_rate, 3) for row in past],
            "Rate on legal males": [fixed(row.legal_rate, 3) for row in past],
        }
        seasons = [result.stock.spec.season.label(row.year) for row in past]
        tables.append(by_year(f"Exploitation (weights in {unit.name})", "Season", seasons, columns))
    return tables


def by_year(title: str, first: str, years: list[str], columns: dict[str, list[str]]) -> Table:
    """A table without the columns that are empty."""
    kept = {name: cells for name, cells in columns.items() if set(cells) != {MISSING}}
    return Table.of_columns(title, {first: years, **kept})


def parameters(result: Assessment) -> list[Table]:
    """The typed values that a modified Tier 5 OFL rests on."""
    spec = result.stock.spec
    if not isinstance(spec, BiomassTimesMSpec):
        return []

    def ratios(name: str, fishery: Discards) -> list[list[str]]:
        return [
            [f"{name}: handling mortality", number(fishery.handling_mortality)],
            [f"{name}: mature male discards / retained", number(fishery.mature_discard_ratio)],
            [f"{name}: all discards / retained", number(fishery.total_discard_ratio)],
        ]

    rows = [["Natural mortality, per year", number(spec.natural_mortality)]]
    rows += [["Mature male biomass", both(x.value)] for x in result.steps if x.key == "biomass"]
    rows += ratios("Directed fishery", spec.ofl.directed)
    for key, fishery in spec.ofl.bycatch.items():
        name = readable(key)
        if fishery.expected:
            rows.append([f"{name}: retained catch", both(fishery.expected.target_catch.value)])
            rows += ratios(name, fishery.expected)
        elif fishery.mortality:
            rows.append([f"{name}: bycatch mortality", both(fishery.mortality.value)])
            rows.append([f"{name}: share of mature males", number(fishery.mature_male_share)])
    return [Table("Parameters", ["Parameter", "Value"], rows)]


def level_c_rules(result: Assessment) -> list[Table]:
    rows = [[rule.label, both(rule.value, like=result.ofl)] for rule in result.level_c_rules]
    title = "Level c: the bycatch-only OFL under each rule that the data allow"
    return [Table(title, ["Rule", "OFL"], rows)] if rows else []
