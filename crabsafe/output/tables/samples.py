"""The results of `crabsafe survey`, `observer` and `cpue`."""

from collections.abc import Sequence
from statistics import fmean

from crabsafe.estimators.area_swept import SurveyEstimates
from crabsafe.estimators.cpue import CpueYear
from crabsafe.estimators.observer import BycatchYear
from crabsafe.output.blocks import Block, Record, Table, View
from crabsafe.output.formats.data import as_record, weights
from crabsafe.output.numbers import Scale, fixed, number, scales
from crabsafe.series import cv_of_mean
from crabsafe.units import KG, LB, TONNE, Weight


def survey_view(survey: SurveyEstimates, about: Record) -> View:
    rows = survey.estimates
    groups = {row.group: survey.biomass(row.group) for row in rows}
    means = {name: Weight(fmean(series.values.values())) for name, series in groups.items()}
    cvs = {name: cv_of_mean(series, series.values) for name, series in groups.items()}
    pounds, tonnes = Scale(LB), scales(max(means.values()))[1]
    columns = {
        "Year": [str(row.year) for row in rows],
        "Group": [row.group for row in rows],
        "Hauls": [number(row.hauls) for row in rows],
        "Biomass (lb)": pounds.column(row.biomass for row in rows),
        "Biomass (t)": tonnes.column(row.biomass for row in rows),
        "CV": [fixed(row.cv, 2) for row in rows],
        "Crab": [fixed(row.numbers, 0) for row in rows],
        "CV of crab": [fixed(row.numbers_cv, 2) for row in rows],
    }
    of_means = {
        "Group": list(means),
        "Biomass (lb)": pounds.column(means.values()),
        "Biomass (t)": tonnes.column(means.values()),
        "CV": [fixed(cv, 2) for cv in cvs.values()],
    }
    blocks: list[Block] = [
        Table.of_columns("Area-swept estimates", columns),
        Table.of_columns("Mean over years", of_means),
    ]
    json = {
        "estimates": rows,
        "means": [{"group": name, "biomass": means[name], "cv": cvs[name]} for name in groups],
        "midpoints": survey.midpoints,
        **about,
    }
    records = [
        {"year": r.year, "group": r.group, "hauls": r.hauls, **weights(biomass=r.biomass)}
        | {"cv": r.cv, "numbers": r.numbers, "numbers_cv": r.numbers_cv}
        for r in rows
    ]
    return View(blocks, json, records)


def length_records(survey: SurveyEstimates) -> list[Record]:
    """Numbers at length, as a model's `lengths` reads them, and then their CVs."""
    bins = [f"{midpoint:g}" for midpoint in survey.midpoints]
    return [
        {"year": row.year, "group": row.group, "sample_size": row.sample_size}
        | dict(zip(bins, row.numbers_at_length, strict=True))
        | {f"cv_{name}": cv for name, cv in zip(bins, row.numbers_at_length_cv, strict=True)}
        for row in survey.estimates
    ]


def observer_view(rows: Sequence[BycatchYear], about: Record) -> View:
    each = [(row, name, part) for row in rows for name, part in row.categories.items()]
    pounds, tonnes = Scale(LB), Scale(TONNE, 1)
    by_category = {
        "Year": [str(row.year) for row, _, _ in each],
        "Category": [name for _, name, _ in each],
        "Mean weight (kg)": Scale(KG, 3).column(part.mean_weight for _, _, part in each),
        "CPUE": [fixed(part.cpue, 2) for _, _, part in each],
        "Pot lifts": [fixed(row.pot_lifts, 0) for row, _, _ in each],
        "Bycatch (lb)": pounds.column(part.bycatch for _, _, part in each),
        "Bycatch (t)": tonnes.column(part.bycatch for _, _, part in each),
    }
    by_year = {
        "Year": [str(row.year) for row in rows],
        "Bycatch (lb)": pounds.column(row.bycatch for row in rows),
        "Bycatch (t)": tonnes.column(row.bycatch for row in rows),
        "Mortality (lb)": pounds.column(row.mortality for row in rows),
        "Mortality (t)": tonnes.column(row.mortality for row in rows),
    }
    blocks: list[Block] = [
        Table.of_columns("Bycatch by category", by_category),
        Table.of_columns("All categories", by_year),
    ]
    records = [
        {"year": row.year, "pot_lifts": row.pot_lifts}
        | weights(bycatch=row.bycatch, mortality=row.mortality)
        | weights(**{f"{name}_bycatch": part.bycatch for name, part in row.categories.items()})
        for row in rows
    ]
    return View(blocks, {"years": rows, **about}, records)


def cpue_view(rows: Sequence[CpueYear], about: Record) -> View:
    columns = {
        "Pots used": ("pots", 0),
        "Pots left out": ("pots_left_out", 0),
        "CPUE": ("cpue", 2),
        "CV": ("cv", 2),
        "Pot lifts": ("pot_lifts", 0),
        "Standardized effort": ("standardized_effort", 0),
        "Standardized CPUE": ("standardized_cpue", 2),
    }
    cells = [
        [str(row.year), *(fixed(getattr(row, k), n) for k, n in columns.values())] for row in rows
    ]
    power = rows[0].fishing_power
    notes = (
        [f"The fleet's fishing power is {number(power, 4)} times the survey's."] if power else []
    )
    table = Table("Crab per pot lift", ["Year", *columns], cells, notes)
    return View([table], {"years": rows, **about}, list(map(as_record, rows)))
