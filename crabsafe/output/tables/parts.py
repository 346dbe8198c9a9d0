"""Each part of a stock, or each area of a model, beside the whole."""

from crabsafe.assessment import Assessment, Performance, Value
from crabsafe.output.blocks import Table
from crabsafe.output.numbers import MISSING, fixed, number, scales
from crabsafe.output.tables import summary
from crabsafe.words import readable

WHOLE = "Whole stock"


def names_of_parts(result: Assessment) -> dict[str, Assessment]:
    labels = result.stock.spec.report.labels
    return {labels.get(name) or readable(name): part for name, part in result.parts.items()}


def has_one_status(result: Assessment) -> bool:
    return bool(result.parts) and result.stock.block("ofl").status == "combined"


def limits_by_part(result: Assessment) -> list[Table]:
    if not result.parts or result.ofl is None:
        return []
    named = {**names_of_parts(result), WHOLE: result}
    each, season = list(named.values()), result.stock.spec.season
    weights: dict[str, list[Value]] = {
        "OFL": [x.ofl for x in each],
        "Retained part": [x.retained_ofl for x in each],
        "ABC": [x.abc for x in each],
    }
    rates: dict[str, list[str]] = {}
    note = "The limits and verdicts are the whole stock's."
    if result.status:
        statuses = [x.status for x in each if x.status]
        proxy = "35%" if result.stock.spec.tier == 3 else "MSY"
        weights |= {
            f"MMB in {season.label(season.year - 1)}": [x.last_mmb for x in statuses],
            "Projected MMB": [x.mmb for x in statuses],
            f"B_{proxy}": [x.bmsy for x in statuses],
            "MSST": [x.msst for x in statuses],
        }
        rates = {
            "MMB / B_MSY": list(map(summary.ratio_to_bmsy, each)),
            "M": [number(x.natural_mortality) for x in each],
            f"F_{proxy}": [number(x.f_msy) for x in statuses],
            "F_OFL": [number(x.f_ofl) for x in statuses],
        }
        whose = "The whole stock's status" if has_one_status(result) else "Each part's own status"
        note += f" {whose} sets the F_OFL."
    if result.stock.spec.abc:
        note += " The ABC is shared as the OFL is."
    pounds, tonnes = scales(result.ofl)
    rows = [
        [f"{name} ({scale.name})", *scale.column(values)]
        for name, values in weights.items()
        for scale in ((pounds, tonnes) if name in ("OFL", "ABC") else (tonnes,))
    ]
    rows += [[name, *values] for name, values in rates.items()]
    shown = [row for row in rows if set(row[1:]) != {MISSING}]
    return [Table("The stock and its parts", ["", *named], shown, [note])]


def catches_by_part(result: Assessment) -> list[Table]:
    """For the seasons of the management table."""
    if not (result.parts and result.catches):
        return []
    season, tonnes = result.stock.spec.season, scales(result.ofl)[1]
    years = [row.year for row in result.performance[-(result.stock.spec.history.show or 0) :]]
    columns = {"Season": list(map(season.label, years))}
    for name, part in names_of_parts(result).items():
        recorded = {row.year: row for row in part.performance}
        caught = {row.year: row for row in part.catches if row.year < season.year}
        rows = [recorded.get(year) or Performance(year) for year in years]
        if any(row.tac is not None for row in rows):
            columns[f"{name}, {summary.tac_header(rows)}"] = summary.tac_column(rows, tonnes)
        for key, header in (("retained", "retained"), ("total_catch", "total catch")):
            values = (getattr(caught.get(year), key, None) for year in years)
            columns[f"{name}, {header}"] = tonnes.column(values)
    table = Table.of_columns("Management performance by part (t)", columns)
    return [table._replace(rows=[row for row in table.rows if set(row[1:]) != {MISSING}])]


def limits_by_area(result: Assessment) -> list[Table]:
    """Of one model of two areas."""
    if not (result.areas and result.status):
        return []
    season, areas = result.stock.spec.season, result.areas.values()
    pounds, tonnes = scales(result.ofl)
    columns = {
        "Area": list(map(readable, result.areas)),
        f"MMB in {season.label(season.year - 1)} (t)": tonnes.column(x.last_mmb for x in areas),
        "Projected MMB (t)": tonnes.column(x.mmb for x in areas),
        f"OFL ({pounds.name})": pounds.column(x.ofl for x in areas),
        "OFL (t)": tonnes.column(x.ofl for x in areas),
        "Share of the OFL": [fixed(x.ofl / result.ofl if result.ofl else None, 2) for x in areas],
    }
    return [Table.of_columns("The OFL by area", columns)]
