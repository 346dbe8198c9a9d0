"""A survey's file of crab: a row for each crab measured, or for each haul's catch weight."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from crabsafe.errors import InputError, quote
from crabsafe.inputs.files import Files
from crabsafe.inputs.numbers import gap_reason
from crabsafe.inputs.records.measures import TONNES, measure, stated_unit, with_units
from crabsafe.inputs.records.roles import read_records
from crabsafe.inputs.spec.schema.samples import AreaSwept, SpecimenFile
from crabsafe.inputs.tables.columns import Columns, label
from crabsafe.inputs.tables.crab_size import check_lengths, warn_of_odd_years
from crabsafe.inputs.tables.lengths import LENGTH_NAMES
from crabsafe.inputs.tables.species import SPECIES_NAMES, several_species
from crabsafe.inputs.tables.table import YEAR_NAMES, simplify
from crabsafe.series import Floats

HAUL_IDS = {
    "vessel": ("vessel", "vessel number", "vessel id"),
    "cruise": ("cruise", "cruise number"),
    "haul": ("haul", "haul number", "tow"),
    "haul_id": ("haul id", "hauljoin", "haul join id"),
}
_SEXES = {
    **dict.fromkeys(("1", "m", "male", "males"), "male"),
    **dict.fromkeys(("2", "f", "female", "females"), "female"),
    **dict.fromkeys(("0", "3", "4", "u", "unknown", "unsexed"), "unsexed"),
}
_SEX_HINT = (
    "Write male or 1, female or 2, or unknown; or give the specimens their own codes, as in "
    "'sex_codes: {male: 11, female: 12}'."
)
_UNLIKE_WEIGHTS = 100  # times; a year in g among kg is 1,000 times off


@dataclass(frozen=True)
class Crab:
    """A value for each row. The fields are those of `Hauls`."""

    haul: Any
    sex: Any
    length: Floats
    factor: Floats  # 0 for a crab that is not chosen
    weight: Floats

    @classmethod
    def joined(cls, parts: list["Crab"]) -> "Crab":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


def specimen_table(files: Files, source: SpecimenFile) -> Columns:
    usual = {
        **HAUL_IDS,
        "year": YEAR_NAMES,
        "species": SPECIES_NAMES,
        "sex": ("sex", "sex text"),
        "length": LENGTH_NAMES,
        "sampling_factor": ("sampling factor", "expansion factor"),
    }
    catch = {
        "weight": with_units(("weight", "wt", "catch", "catch weight", "crab"), TONNES)[:-1],
        "count": ("number fish", "crab num", "count", "number"),
    }
    by_weight = {"weight", "count"} & set(source.columns)
    problems: list[str] = []
    for role in ("weight",) if by_weight else ("length", "weight"):
        named = usual | (catch if role == "weight" else {})
        try:
            table = read_records(files, source, {role: named.pop(role)}, named)
            break
        except InputError as error:
            if "has no column" not in error.problems[0]:
                raise
            problems = problems or error.problems
    else:
        raise InputError(*problems)
    if problem := several_species(table, [f"where.{name}" for name in source.where]):
        raise InputError(
            f"{table.name} {problem}. If that column gives the sex, name it with 'columns.sex'."
        )
    return table


def read_crab(table: Columns, source: SpecimenFile, spec: AreaSwept, haul: Any, years: Any) -> Crab:
    """haul: each row's position among the hauls. years: each row's."""
    unknown = np.full(len(haul), np.nan)
    weighed = "weight" in table
    factor = _counts(table) if weighed else _sampling_factors(table, source)
    sexes = np.full(len(haul), "", object)
    if "sex" in table and (spec.sex != "all" or source.sex_codes):
        sexes = _sexes(table, source, factor)
    elif "sex" in table:
        sexes = np.array([_SEXES.get(name, "") for name in table.labels("sex")], object)
    elif spec.sex != "all" and (not weighed or "sex" in spec.model_fields_set):
        raise InputError(
            f"{table.name} has no column 'sex'. Name it with 'columns.sex', or set 'sex: all'."
        )
    elif spec.sex != "all":
        table.warn_of_file(
            "assumed-setting",
            "it gives catch weights with no sex or length, so the estimate is of all "
            "the crab in its rows. Confirm that with 'sex: all'.",
        )
    if "sex" in table and spec.sex != "all":
        if unsexed := np.count_nonzero((sexes == "unsexed") & (factor != 0)):
            table.warn_of_file("which-rows", f"unsexed crab are left out ({unsexed:,} in all).")
        factor = np.where(sexes == spec.sex, factor, 0.0)
    if weighed:
        weights = _catch_weights(table, source, spec)
        each = weights / np.where(factor > 0, factor, np.inf) if "count" in table else weights
        warn_of_odd_years(table, "weight", each, years, _UNLIKE_WEIGHTS, "Check their unit.")
        return Crab(haul, sexes, unknown, factor, weights)
    if not spec.weight:
        raise InputError(
            f"{table.name} gives lengths, which need a weight at length. Give 'weight', or "
            "--weight."
        )
    check_lengths(table, length := table.numbers("length"), factor > 0, years)
    return Crab(haul, sexes, length, factor, unknown)


def _counts(table: Columns) -> Floats:
    """Of the crab in each catch. A weight with a count of zero was not counted."""
    counts = table.numbers("count") if "count" in table else np.full(len(table.lines), np.nan)
    return np.where((counts == 0) & (table.numbers("weight") > 0), np.nan, counts)


def _sampling_factors(table: Columns, source: SpecimenFile) -> Floats:
    if "sampling_factor" not in table:
        if not source.sampling_factor:
            table.warn_of_file(
                "assumed-setting",
                "it has no sampling factor, so each row is taken as one crab. Confirm "
                "that with 'sampling_factor: 1', or name it with 'columns.sampling_factor'.",
            )
        return np.full(len(table.lines), source.sampling_factor or 1.0)
    if source.sampling_factor:
        raise InputError(
            f"{table.name} has a sampling factor. Remove the spec's 'sampling_factor'."
        )
    factor = table.numbers("sampling_factor", required=True)
    table.warn(
        "odd-record",
        np.flatnonzero((factor > 0) & (factor < 0.99)),
        "sampling_factor",
        "a sampling factor is crab caught over crab measured, so it can't be under 1. Check it.",
    )
    return factor


def _sexes(table: Columns, source: SpecimenFile, factor: Floats) -> Any:
    codes = {label(code): sex for sex, own in source.sex_codes.items() for code in own} or _SEXES

    def sex(cell: str) -> str:
        """A blank stays blank, since a row that stands for an empty haul has no sex."""
        if label(cell) not in codes and not gap_reason(label(cell)):
            hint = "Add it to 'sex_codes'." if source.sex_codes else _SEX_HINT
            raise ValueError(f"{quote(cell)} is not a sex. {hint}")
        return codes.get(label(cell), "")

    sexes = np.array(table.convert("sex", sex), object)
    for row in np.flatnonzero((sexes == "") & (factor > 0))[:1]:
        raise InputError(f"{table.place(row, 'sex')}: a blank is not a sex. {_SEX_HINT}")
    return sexes


def _catch_weights(table: Columns, source: SpecimenFile, spec: AreaSwept) -> Floats:
    if spec.maturity:
        raise InputError(
            f"{table.name} gives catch weights with no lengths, so mature crab can't be picked "
            "out. Remove 'maturity', or use a file of crab that were measured."
        )
    unit = source.weight_unit
    racebase = simplify(table.headers.get("count", "")) == "numberfish"
    if racebase and not unit and not stated_unit(table.headers["weight"], TONNES):
        unit = "kg"
        table.warn_of_file(
            "assumed-setting",
            f"{quote(table.headers['weight'])} is read in kg, as in NMFS's catch "
            "tables. Confirm that with 'weight_unit: kg'.",
        )
    return measure(table, "weight", TONNES, unit, positive=False)
