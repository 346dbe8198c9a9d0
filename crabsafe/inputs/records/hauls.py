"""Haul, specimen and strata files, joined into one survey."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.files import Files
from crabsafe.inputs.numbers import gap_reason
from crabsafe.inputs.records.measures import KM, KM2, UNLIKE_AREAS, UNLIKE_TOWS, measure, with_units
from crabsafe.inputs.records.overlap import check_overlap
from crabsafe.inputs.records.retows import settle_retows
from crabsafe.inputs.records.roles import index_rows, read_records
from crabsafe.inputs.records.specimens import HAUL_IDS, Crab, read_crab, specimen_table
from crabsafe.inputs.spec.schema.samples import AreaSwept, HaulRecords, SpecimenFile
from crabsafe.inputs.tables.columns import Columns, label
from crabsafe.inputs.tables.crab_size import allometry_warnings, warn_of_odd_years
from crabsafe.inputs.tables.species import species_in
from crabsafe.inputs.tables.table import YEAR_NAMES
from crabsafe.seasons import span
from crabsafe.series import Floats, Hauls

_STRATUM = ("stratum", "strata", "stratum code", "stratum name")
_CRABPACK_AREAS = ("AREA_SWEPT", "TOTAL_AREA")  # both in square nautical miles
# What a tow can be, in km or km2; and how many times larger or smaller than the usual one.
_POSSIBLE = {"width": (1e-3, 0.1, 4), "distance": (0.02, 30, 20), "swept": (2e-5, 3, 30)}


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
    hauls = _haul_table(files, spec.hauls, spec.hauls.file in names)
    # A crab from a haul that the spec left out is dropped. One from an unknown haul is an error.
    unfiltered = spec.hauls.model_copy(update={"where": {}})
    every = _haul_table(files, unfiltered, False) if spec.hauls.where else hauls
    if spec.leave_out:
        hauls = hauls.subset((~_left_out(hauls, spec, whole=True)).tolist())
    parts, species, dated = [], set(), np.array(hauls.years("year"))
    tables: list[Columns] = []
    for source in spec.specimens.each:
        table = specimen_table(files, source)
        position = _join(table, source, hauls, every, spec)
        if (position < 0).any():
            table = table.subset((position >= 0).tolist())
        position = position[position >= 0]
        parts.append(read_crab(table, source, spec, position, dated[position]))
        species |= set(species_in(table))
        _warn_of_other_species(table, tables)
        tables.append(table)
    check_overlap(parts, names, hauls)
    crab = Crab.joined(parts)
    if spec.weight and np.isfinite(crab.length).any():
        files.warnings += allometry_warnings(spec.weight, "survey.area_swept.weight")
    measured = set(np.array(hauls.years("year"))[crab.haul].tolist())
    hauls, crab = settle_retows(hauls, crab, spec, species)

    year, strata = np.array(hauls.years("year")), hauls.labels("stratum")
    years = _survey_years(files, spec, set(year.tolist()), measured)
    crabpack = (hauls.headers.get("swept"), strata_table.headers["area"]) == _CRABPACK_AREAS
    usual = "nmi2" if crabpack and not (spec.hauls.swept_unit or spec.strata.area_unit) else None
    areas = _areas(strata_table, spec.strata.area_unit or usual, hauls, years)
    known = list(dict.fromkeys(strata_table.labels("stratum")))
    chosen = crab.factor != 0
    named = hauls.labels("station") if "station" in hauls else [""] * len(year)
    return Hauls(
        years=years,
        year=year,
        stratum=strata,
        station=[
            f"haul on line {i}" if gap_reason(s) else s
            for i, s in zip(hauls.lines, named, strict=True)
        ],
        swept_km2=_swept(hauls, spec.hauls, usual),
        specimen_haul=crab.haul[chosen],
        specimen_length=crab.length[chosen],
        sampling_factor=crab.factor[chosen],
        catch_weight=crab.weight[chosen],
        stratum_km2=areas,
        groups={name: _members(name, items, known) for name, items in spec.groups.items()}
        or {"all": known},
    )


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


def _swept(hauls: Columns, spec: HaulRecords, usual_unit: str | None) -> Floats:
    swept = np.ones(len(hauls.lines))
    for role, (low, high, factor) in _POSSIBLE.items():
        if role in hauls:
            unit = getattr(spec, f"{role}_unit") or usual_unit
            values = measure(hauls, role, KM2 if role == "swept" else KM, unit)
            odd = np.abs(np.log(values / np.median(values))) > np.log(factor)
            impossible = (values < low) | (values > high)
            hauls.warn(
                "odd-record",
                np.flatnonzero(impossible if impossible.any() else odd),
                role,
                "this is far from that of a survey's tow, and the estimate depends on it. Check "
                "it, and its unit.",
            )
            if not impossible.any():
                advice = "Check their unit, unless the tows were really different."
                warn_of_odd_years(hauls, role, values, hauls.years("year"), UNLIKE_TOWS, advice)
            swept *= values
    return swept


def _areas(
    table: Columns, unit: str | None, hauls: Columns, years: list[int]
) -> dict[tuple[int, str], float]:
    """By year and stratum. A stratum with one area has it in every year."""
    names, sizes = table.labels("stratum"), measure(table, "area", KM2, unit, positive=False)
    dated = table.years("year") if "year" in table else [0] * len(names)
    given: dict[str, dict[int, float]] = {}
    for row, (name, year, size) in enumerate(zip(names, dated, sizes.tolist(), strict=True)):
        if given.setdefault(name, {}).setdefault(year, size) != size:
            raise InputError(
                f"{table.place(row)}: this stratum is repeated, with another area. If the areas "
                "are by year, name that column with 'columns.year'; if not, choose with 'where'."
            )
    by_year = any(len(own) > 1 for own in given.values())
    if by_year:
        usual = {name: np.median(list(own.values())) or np.inf for name, own in given.items()}
        relative = sizes / [usual[name] for name in names]
        warn_of_odd_years(table, "area", relative, dated, UNLIKE_AREAS, "Check their unit.")
    areas = {
        (year, name): own[year] if by_year else next(iter(own.values()))
        for name, own in given.items()
        for year in years
        if year in own or not by_year
    }
    if not by_year and "year" in table and (others := set(years) - set(dated)):
        table.warn_of_file(
            "assumed-setting",
            f"the areas of {span(dated)} are used for {span(others)} too. If they "
            "differ by year, keep every year's rows.",
            others,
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


def _warn_of_other_species(table: Columns, earlier: list[Columns]) -> None:
    """Only under the same header, since one file may have a code where another has a name."""
    for other in earlier:
        own, theirs = species_in(table), species_in(other)
        if (
            own
            and theirs
            and own != theirs
            and table.headers["species"] == other.headers["species"]
        ):
            table.warn_of_file(
                "several-species",
                f"its species is {quote(own[0])}, and that of {other.name} is {quote(theirs[0])}. "
                "They are pooled. If that is not meant, remove one file.",
            )
            return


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
        message = (
            f"{span(skipped)}: there are hauls but no specimens, so there is no estimate. If no "
            "crab were caught, name all the survey's years in 'years'."
        )
        files.warnings.append(
            Caution("no-specimens", message, where=spec.hauls.file, years=skipped)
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
