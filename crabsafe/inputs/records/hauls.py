"""Haul, specimen and strata files, joined into one survey."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from crabsafe.cautions import Caution
from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.files import Files
from crabsafe.inputs.numbers import gap_reason
from crabsafe.inputs.records import checks
from crabsafe.inputs.records.checks import TOWS
from crabsafe.inputs.records.measures import KM, KM2, measure, with_units
from crabsafe.inputs.records.retows import RETOW, settle_retows
from crabsafe.inputs.records.roles import index_rows, read_records
from crabsafe.inputs.records.screen import Records
from crabsafe.inputs.records.specimens import HAUL_IDS, read_crab, specimen_table
from crabsafe.inputs.spec.schema.samples import AreaSwept, HaulRecords, SpecimenFile
from crabsafe.inputs.tables.columns import Columns, label
from crabsafe.inputs.tables.crab_size import allometry_warnings
from crabsafe.inputs.tables.species import species_in
from crabsafe.inputs.tables.table import YEAR_NAMES
from crabsafe.seasons import span
from crabsafe.series import Hauls

_STRATUM = ("stratum", "strata", "stratum code", "stratum name")
_CRABPACK_AREAS = ("AREA_SWEPT", "TOTAL_AREA")  # both in square nautical miles


def read_hauls(files: Files, spec: AreaSwept) -> Hauls:
    names = spec.specimens.names
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The specimen file {quote(repeated[0])} is named twice. Name it once.")
    strata_table = read_records(
        files,
        spec.strata,
        {"stratum": _STRATUM, "area": with_units(("area", "stratum area", "total area"), KM2)},
        {"year": YEAR_NAMES},
    )
    table = _haul_table(files, spec.hauls, spec.hauls.file in names)
    # A crab from a haul that the spec left out is dropped. One from an unknown haul is an error.
    unfiltered = spec.hauls.model_copy(update={"where": {}})
    every = _haul_table(files, unfiltered, False) if spec.hauls.where else table
    if spec.leave_out:
        table = table.subset((~_left_out(table, spec, whole=True)).tolist())
    hauls = _hauls(table)
    parts, species, measured = [], set[str](), set[int]()
    for source in spec.specimens.each:
        specimens = specimen_table(files, source, table.headers["stratum"])
        position = _join(specimens, source, table, every, spec)
        if (position < 0).any():
            specimens = specimens.subset((position >= 0).tolist())
            position = position[position >= 0]
        parts.append(read_crab(specimens, source, spec, position, hauls))
        species |= set(species_in(specimens))
        measured |= set(hauls.rows["year"][np.unique(position)])
    checks.check_files(parts, table)
    crab = pd.concat([part.rows for part in parts])
    if spec.weight and crab["size"].notna().any():
        files.warnings += allometry_warnings(spec.weight, "survey.area_swept.weight")
    hauls, crab = settle_retows(hauls, crab, spec, species)

    years = _survey_years(files, spec, set(hauls.rows["year"]), measured)
    crabpack = (table.headers.get("swept"), strata_table.headers["area"]) == _CRABPACK_AREAS
    usual = "nmi2" if crabpack and not (spec.hauls.swept_unit or spec.strata.area_unit) else None
    areas = _areas(strata_table, spec.strata.area_unit or usual, hauls.table, years)
    tows = _tows(hauls.table, spec.hauls, usual)
    checks.check_hauls(hauls._replace(rows=hauls.rows.join(tows)))
    known = list(dict.fromkeys(strata_table.labels("stratum")))
    return Hauls(
        years=years,
        year=hauls.rows["year"].to_numpy(),
        stratum=hauls.rows["stratum"].tolist(),
        station=hauls.rows["station"].tolist(),
        swept_km2=tows.prod(axis=1).to_numpy(),
        specimen_haul=crab["haul"].to_numpy(),
        specimen_length=crab["size"].to_numpy(),
        sampling_factor=crab["crab"].to_numpy(),
        catch_weight=crab["weight"].to_numpy(),
        stratum_km2=areas,
        groups={name: _members(name, items, known) for name, items in spec.groups.items()}
        or {"all": known},
        source=parts[0].table.name,
    )


def _hauls(table: Columns) -> Records:
    """A haul with no station is one of its own."""
    named = table.labels("station") if "station" in table else [""] * len(table.lines)
    stations = [
        f"haul on line {line}" if gap_reason(name) else name
        for line, name in zip(table.lines, named, strict=True)
    ]
    rows = pd.DataFrame(
        {
            "year": table.years("year"),
            "district": "",
            "stratum": table.labels("stratum"),
            "station": stations,
            "type": table.labels("haul_type") if "haul_type" in table else "",
        }
    )
    return Records(table, rows.assign(retow=rows["type"] == RETOW))


def _haul_table(files: Files, source: HaulRecords, with_crab: bool) -> Columns:
    """with_crab: whether the file is also one of crab, and so repeats each haul."""
    towed = {
        "distance": with_units(("distance fished", "distance"), KM),
        "width": with_units(("net width", "width"), KM),
    }
    swept = {"swept": with_units(("area swept", "swept area"), KM2)}
    required = {"year": YEAR_NAMES, "stratum": _STRATUM}
    optional = {
        **HAUL_IDS,
        "station": ("station", "station id", "gis station"),
        "haul_type": ("haul type",),
    }
    by_area = "swept" in source.columns or source.swept_unit
    try:
        table = read_records(files, source, required | (swept if by_area else towed), optional)
    except InputError as error:
        try:
            table = read_records(files, source, required | swept, optional)
        except InputError:
            raise error from None
    if not with_crab:
        return table
    first: dict[tuple[str, ...], int] = {}
    rows = zip(
        *(c for role, c in table.cells.items() if not role.startswith("where.")), strict=True
    )
    return table.subset([first.setdefault(row, i) == i for i, row in enumerate(rows)])


def _tows(hauls: Columns, spec: HaulRecords, usual_unit: str | None) -> pd.DataFrame:
    """The area swept, or else its distance and width, in km2 or km."""
    found = {}
    for role in TOWS:
        if role in hauls:
            unit = getattr(spec, f"{role}_unit") or usual_unit
            found[role] = measure(hauls, role, KM2 if role == "swept" else KM, unit)
    return pd.DataFrame(found)


def _areas(
    table: Columns, unit: str | None, hauls: Columns, years: list[int]
) -> dict[tuple[int, str], float]:
    """By year and stratum. A stratum with one area has it in every year."""
    names, sizes = table.labels("stratum"), measure(table, "area", KM2, unit, positive=False)
    dated = table.years("year") if "year" in table else [0] * len(names)
    rows = pd.DataFrame({"year": dated, "district": "", "stratum": names, "area": sizes})
    checks.check_areas(Records(table, rows))
    given: dict[str, dict[int, float]] = {}
    for name, year, size in zip(names, dated, sizes.tolist(), strict=True):
        given.setdefault(name, {})[year] = size
    by_year = any(len(own) > 1 for own in given.values())
    if by_year:
        checks.check_coverage(Records(table, rows[rows["year"].isin(years)]))
    else:
        checks.check_areas_per_haul(Records(table, rows), hauls.labels("stratum"))
    areas = {
        (year, name): own[year] if by_year else next(iter(own.values()))
        for name, own in given.items()
        for year in years
        if year in own or not by_year
    }
    if not by_year and "year" in table and (others := set(years) - set(dated)):
        table.warn_of_file(
            "assumed-setting",
            f"the areas of {span(dated)} are used for {span(others)} too.",
            others,
            advice="If they differ by year, keep every year's rows.",
        )
    for row, key in enumerate(zip(hauls.years("year"), hauls.labels("stratum"), strict=True)):
        if key[0] in years and key not in areas:
            raise InputError(
                f"{hauls.place(row, 'stratum')}: {quote(hauls.cells['stratum'][row])} is not in "
                f"{table.name}{f' for {key[0]}' if by_year else ''}. Add it, with its area, or "
                "leave its hauls out with 'where'."
            )
    return areas


def _keys(table: Columns, roles: list[str]) -> Iterator[tuple[Any, ...]]:
    return zip(*(table.years(r) if r == "year" else table.labels(r) for r in roles), strict=True)


def _left_out(table: Columns, spec: AreaSwept, whole: bool) -> Any:
    """Which rows 'leave_out' names. whole: whether the table must have each column that it uses."""
    found = np.zeros(len(table.lines), bool)
    for haul in spec.leave_out:
        roles: list[str] = [role for role in haul if role in table]
        if {"haul", "haul_id"} & set(roles) and (len(roles) == len(haul) or not whole):
            wanted = tuple(label(text) for role, text in haul.items() if role in table)
            found |= [tuple(map(str, key)) == wanted for key in _keys(table, roles)]
    return found


def _join(
    specimens: Columns, source: SpecimenFile, hauls: Columns, every: Columns, spec: AreaSwept
) -> Any:
    """The position in `hauls` of each specimen's haul, or -1 if the spec leaves that haul out."""
    if source.year and "year" not in specimens:
        cells = specimens.cells | {"year": [str(source.year.year)] * len(specimens.lines)}
        specimens = replace(specimens, cells=cells, headers=specimens.headers | {"year": "year"})
    shared = [role for role in ("year", *HAUL_IDS) if role in specimens and role in hauls]

    def distinct(table: Columns, roles: list[str]) -> bool:
        return len(set(_keys(table, roles))) == len(table.lines)

    # Vessel, cruise and haul come first: NMFS has renumbered its haul IDs between exports.
    roles = [role for role in shared if role != "haul_id"]
    if "haul" not in roles or ("haul_id" in shared and not distinct(every, roles)):
        roles = [role for role in shared if role in ("year", "haul_id")]
        if "haul_id" not in roles:
            raise InputError(
                f"{specimens.name} and {hauls.name} share no column that names the haul. "
                "Name it in each with 'columns.haul'."
            )
    if "year" not in roles and len(set(hauls.years("year"))) > 1:
        dated = set(_keys(every, [*roles, "year"]))
        if len({key[:-1] for key in dated}) < len(dated):
            raise InputError(
                f"{specimens.name} has no year, and {hauls.name} has the same hauls in several. "
                "Give the specimens a 'year', or name its column with 'columns.year'."
            )
    rows = index_rows(hauls, _keys(hauls, roles), f"haul (by {', '.join(roles)})")
    if every is not hauls:
        rows = dict.fromkeys(_keys(every, roles), -1) | rows
    position = np.fromiter(map(rows.get, _keys(specimens, roles), repeat(-2)), int)
    unknown = np.flatnonzero((position == -2) & ~_left_out(specimens, spec, whole=False))
    if len(unknown):
        named = list(dict.fromkeys(tuple(specimens.cells[r][i] for r in roles) for i in unknown))
        listed = (", ".join(map(": ".join, zip(roles, haul, strict=True))) for haul in named[:10])
        first = ", ".join(f"{r} {quote(cell)}" for r, cell in zip(roles, named[0], strict=True))
        raise InputError(
            f"{specimens.place(unknown[0])}: its haul ({first}) is not in {hauls.name} (such "
            f"rows: {len(unknown):,}). Add the hauls, or give the survey "
            f"'leave_out: [{', '.join(f'{{{haul}}}' for haul in listed)}]'."
        )
    return np.maximum(position, -1)


def _survey_years(files: Files, spec: AreaSwept, towed: set[int], measured: set[int]) -> list[int]:
    years = set(spec.years or measured)
    if absent := years - towed:
        raise InputError(f"{spec.hauls.file} has no haul in {span(absent)}. Change 'years'.")
    if not years:
        raise InputError("No specimen is from the hauls that 'where' leaves. Check it.")
    if empty := years - measured:
        message = f"No specimen is from {span(empty)}, so its estimate is zero."
        files.warnings.append(Caution("no-specimens", message, where=spec.hauls.file, years=empty))
    if not spec.years and (skipped := towed - measured):
        finding = f"{span(skipped)}: there are hauls but no specimens, so there is no estimate."
        advice = "If no crab were caught, name all the survey's years in 'years'."
        files.warnings.append(
            Caution("no-specimens", finding, where=spec.hauls.file, years=skipped, advice=advice)
        )
    return sorted(years)


def _members(group: str, items: list[str], strata: Collection[str]) -> list[str]:
    members = []
    for item in map(label, items):
        ends = re.fullmatch(r"(\d{1,9}) ?[-–] ?(\d{1,9})", item)
        numbered = (name for name in strata if re.fullmatch(r"[0-9]{1,9}", name))
        found = [item] if item in strata else []
        if ends and not found:
            found = [name for name in numbered if int(ends[1]) <= int(name) <= int(ends[2])]
        if not found:
            raise InputError(
                f"The group {quote(group)} names {quote(item)}, which is not a stratum or a range "
                f"of them. {suggest(item, strata)}"
            )
        members += found
    return list(dict.fromkeys(members))
