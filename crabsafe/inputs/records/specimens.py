"""A survey's file of crab: a row for each crab measured, or for each haul's catch weight."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from crabsafe.errors import InputError, MissingColumn, quote
from crabsafe.inputs.files import Files
from crabsafe.inputs.numbers import gap_reason
from crabsafe.inputs.records import checks
from crabsafe.inputs.records.measures import TONNES, measure, stated_unit, with_units
from crabsafe.inputs.records.roles import Names, wanted_columns
from crabsafe.inputs.records.screen import Records
from crabsafe.inputs.spec.schema.samples import AreaSwept, SpecimenFile
from crabsafe.inputs.tables.columns import Columns, label
from crabsafe.inputs.tables.lengths import LENGTH_NAMES
from crabsafe.inputs.tables.species import SPECIES_NAMES, refuse_several_species
from crabsafe.inputs.tables.table import YEAR_NAMES, Wanted, read_table, simplify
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


def specimen_table(files: Files, source: SpecimenFile, stratum: str) -> Columns:
    """stratum: the header of that column among the hauls, which the crab's is held against."""
    usual: dict[str, Sequence[str]] = {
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
    checked = {"stratum": Wanted([stratum], "", required=False, only_checked=True)}

    def read(role: str, names: Names) -> Columns:
        others = {other: each for other, each in names.items() if other != role}
        wanted = wanted_columns(source, {role: names[role]}, others)
        return read_table(files, source, wanted | checked)

    if {"weight", "count"} & set(source.columns):
        table = read("weight", usual | catch)
    else:
        try:
            table = read("length", usual)
        except MissingColumn as no_length:
            try:
                table = read("weight", usual | catch)
            except MissingColumn:
                raise no_length from None
    or_else = " If that column gives the sex, name it with 'columns.sex'."
    refuse_several_species(table, source.where, or_else)
    return table


def read_crab(
    table: Columns, source: SpecimenFile, spec: AreaSwept, haul: Any, hauls: Records
) -> Records:
    """The crab of the spec's sex. haul: each row's position among the hauls."""
    weighed = "weight" in table
    table = table.dated(hauls.rows["year"].to_numpy()[haul])
    rows = pd.DataFrame(
        {
            "haul": haul,
            "year": table.found_years,
            "crab": _counts(table) if weighed else _sampling_factors(table, source),
            "sex": pd.Categorical(_sexes(table, source, spec)),
            "size": np.nan if weighed else table.numbers("length"),
            "weight": _catch_weights(table, source, spec) if weighed else np.nan,
        }
    )
    if "sex" in table and spec.sex != "all":
        checks.warn_of_no_sex(Records(table, rows))
        if unsexed := np.count_nonzero((rows["sex"] == "unsexed") & (rows["crab"] != 0)):
            table.warn_of_file("which-rows", f"unsexed crab are left out ({unsexed:,} in all).")
        rows = rows[rows["sex"] == spec.sex]
    crab = Records(table, rows)
    checks.check_crab(crab, hauls.table)
    if weighed:
        checks.check_catch_weights(crab)
        return Records(table, rows[rows["crab"] != 0])
    if not spec.weight:
        raise InputError(
            f"{table.name} gives lengths, which need a weight at length. Give 'weight', or "
            "--weight."
        )
    return Records(table, checks.measured(crab, "length"))


def _counts(table: Columns) -> Floats:
    """Of the crab in each catch. A weight with a count of zero was not counted."""
    counts = table.numbers("count") if "count" in table else np.full(len(table.lines), np.nan)
    return np.where((counts == 0) & (table.numbers("weight") > 0), np.nan, counts)


def _sampling_factors(table: Columns, source: SpecimenFile) -> Floats:
    if "sampling_factor" not in table:
        if not source.sampling_factor:
            table.warn_of_file(
                "assumed-setting",
                "it has no sampling factor, so each row is taken as one crab.",
                advice="Confirm that with 'sampling_factor: 1', or name it with "
                "'columns.sampling_factor'.",
            )
        return np.full(len(table.lines), source.sampling_factor or 1.0)
    if source.sampling_factor:
        raise InputError(
            f"{table.name} has a sampling factor. Remove the spec's 'sampling_factor'."
        )
    return table.numbers("sampling_factor", required=True)


def _sexes(table: Columns, source: SpecimenFile, spec: AreaSwept) -> list[str]:
    """Each row's, or "" where it has none."""
    if "sex" not in table:
        _check_all_are_meant(table, spec)
        return [""] * len(table.lines)
    codes = {label(code): sex for sex, own in source.sex_codes.items() for code in own} or _SEXES
    matters = spec.sex != "all" or source.sex_codes

    def sex(cell: str) -> str:
        if matters and label(cell) not in codes and not gap_reason(label(cell)):
            hint = "Add it to 'sex_codes'." if source.sex_codes else _SEX_HINT
            raise ValueError(f"{quote(cell)} is not a sex. {hint}")
        return codes.get(label(cell), "")

    return table.convert("sex", sex)


def _check_all_are_meant(table: Columns, spec: AreaSwept) -> None:
    if spec.sex == "all":
        return
    if "weight" not in table or "sex" in spec.model_fields_set:
        raise InputError(
            f"{table.name} has no column 'sex'. Name it with 'columns.sex', or set 'sex: all'."
        )
    table.warn_of_file(
        "assumed-setting",
        "it gives catch weights with no sex or length, so the estimate is of all the crab in its "
        "rows.",
        advice="Confirm that with 'sex: all'.",
    )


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
            f"{quote(table.headers['weight'])} is read in kg, as in NMFS's catch tables.",
            advice="Confirm that with 'weight_unit: kg'.",
        )
    return measure(table, "weight", TONNES, unit, positive=False)
