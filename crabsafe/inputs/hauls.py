"""Haul, specimen and strata files, joined into one survey."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import repeat
from typing import Any

import numpy as np

from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.columns import Columns, label
from crabsafe.inputs.files import Files
from crabsafe.inputs.numbers import gap_reason
from crabsafe.inputs.records import LENGTH_NAMES, index_rows, read_records
from crabsafe.inputs.schema.samples import AreaSwept, Records
from crabsafe.inputs.table import simplify
from crabsafe.inputs.yearly import YEAR_NAMES
from crabsafe.seasons import span
from crabsafe.series import Floats, Hauls

_KM = {"km": 1.0, "m": 1e-3, "nmi": 1.852, "ft": 0.3048e-3}
_KM2 = {"km2": 1.0, "nmi2": 1.852**2, "ha": 0.01}
_IDS = {
    "vessel": ("vessel", "vessel number", "vessel id"),
    "cruise": ("cruise", "cruise number"),
    "haul": ("haul", "haul number", "tow"),
    "haul_id": ("haul id", "hauljoin", "haul join id"),
}
_STRATUM = ("stratum", "strata", "stratum code")
_SEXES = {
    **dict.fromkeys(("1", "m", "male", "males"), "male"),
    **dict.fromkeys(("2", "f", "female", "females"), "female"),
    **dict.fromkeys(("0", "3", "4", "u", "unknown", "unsexed"), "unsexed"),
}
_SEX_HINT = "Write male or 1, female or 2, or unknown."
_LONGEST_CRAB_MM = 500


def read_hauls(files: Files, spec: AreaSwept) -> Hauls:
    areas = _read_strata(files, spec)
    hauls = _haul_table(files, spec.hauls)
    # A crab from a haul that `where` left out is dropped. One from an unknown haul is an error.
    unfiltered = spec.hauls.model_copy(update={"where": {}})
    every = _haul_table(files, unfiltered) if spec.hauls.where else hauls
    row_at_line = {line: row for row, line in enumerate(hauls.lines)}
    kept = np.array([row_at_line.get(line, -1) for line in every.lines])

    def stratum(cell: str) -> str:
        if label(cell) not in areas:
            raise ValueError(f"{quote(cell)} is not in {spec.strata.file}. Add it, with its area.")
        return label(cell)

    if repeated := [name for name in spec.specimens.files if spec.specimens.files.count(name) > 1]:
        raise InputError(f"The specimen file {quote(repeated[0])} is named twice. Name it once.")
    parts = [_read_specimens(files, source, every, spec.sex) for source in spec.specimens.each]
    _refuse_overlap([part[0] for part in parts], spec.specimens.files, every)
    position, length, factor = map(np.concatenate, zip(*parts, strict=True))
    position = kept[position]
    year, strata = np.array(hauls.years("year")), hauls.convert("stratum", stratum)
    chosen = (position >= 0) & (factor > 0)
    named = hauls.labels("station") if "station" in hauls else [""] * len(year)
    return Hauls(
        years=_survey_years(
            files, spec, set(year.tolist()), set(year[position[position >= 0]].tolist())
        ),
        year=year,
        stratum=strata,
        station=[
            f"haul on line {i}" if gap_reason(s) else s
            for i, s in zip(hauls.lines, named, strict=True)
        ],
        swept_km2=_measure(hauls, "distance", _KM, spec.hauls.distance_unit)
        * _measure(hauls, "width", _KM, spec.hauls.width_unit),
        specimen_haul=position[chosen],
        specimen_length=length[chosen],
        sampling_factor=factor[chosen],
        stratum_km2=areas,
        groups={name: _members(name, items, areas) for name, items in spec.groups.items()}
        or {"all": list(areas)},
    )


def _with_units(names: tuple[str, ...], units: Collection[str]) -> list[str]:
    return [f"{name} {unit}".strip() for unit in (*units, "") for name in names]


def _haul_table(files: Files, source: Records) -> Columns:
    required = {
        "year": YEAR_NAMES,
        "stratum": _STRATUM,
        "distance": _with_units(("distance fished", "distance"), _KM),
        "width": _with_units(("net width", "width"), _KM),
    }
    return read_records(files, source, required, {**_IDS, "station": ("station", "station id")})


def _read_strata(files: Files, spec: AreaSwept) -> dict[str, float]:
    required = {"stratum": _STRATUM, "area": _with_units(("area", "stratum area"), _KM2)}
    table = read_records(files, spec.strata, required)
    names = table.labels("stratum")
    index_rows(table, names, "stratum")
    return dict(zip(names, _measure(table, "area", _KM2, spec.strata.area_unit), strict=True))


def _measure(table: Columns, role: str, sizes: Mapping[str, float], given: str | None) -> Floats:
    """A column in km or km2, by the unit in its header or in the spec."""
    header = table.headers[role]
    last_word = simplify(re.split(r"[\s_.(\[]+", header.replace("²", "2").strip(".)] "))[-1])
    stated = last_word if last_word in sizes else None
    unit = given or stated
    if not unit or (stated and stated != unit):
        raise InputError(
            f"{table.name}: the column {quote(header)} "
            f"{f'is in {stated}, but the spec says {given}' if unit else 'has no unit'}. "
            f"Set '{role}_unit' to one of {', '.join(sizes)}."
        )
    return sizes[unit] * table.numbers(role, required=True, positive=True)


def _read_specimens(files: Files, source: Records, hauls: Columns, sex: str) -> tuple[Any, ...]:
    """Each row's haul, length and sampling factor. The factor is 0 for a crab not chosen."""
    required = {"length": LENGTH_NAMES, "sampling_factor": ("sampling factor", "expansion factor")}
    optional = {**_IDS, "year": YEAR_NAMES, "species": ("species", "species code")}
    table = read_records(
        files, source, required | ({} if sex == "all" else {"sex": ("sex",)}), optional
    )
    if "species" in table and len(species := sorted(set(table.labels("species")))) > 1:
        raise InputError(
            f"{table.name} holds several species ({', '.join(species[:5])}). Choose with 'where'."
        )
    position = _join(table, hauls)
    factor, length = table.numbers("sampling_factor", required=True), table.numbers("length")
    if sex != "all":
        sexes = np.array(table.convert("sex", _sex), object)
        for row in np.flatnonzero((sexes == "") & (factor > 0))[:1]:
            raise InputError(f"{table.place(row, 'sex')}: a blank is not a sex. {_SEX_HINT}")
        if unsexed := np.count_nonzero((sexes == "unsexed") & (factor > 0)):
            files.warnings.append(f"{table.name}: unsexed crab are left out ({unsexed:,} in all).")
        factor = np.where(sexes == sex, factor, 0.0)
    for row in np.flatnonzero((factor > 0) & ~((length > 0) & (length <= _LONGEST_CRAB_MM)))[:1]:
        raise InputError(
            f"{table.place(row, 'length')}: {quote(table.cells['length'][row])} is not a crab's "
            "length in mm. Correct it; or remove the row, and raise the others' sampling factor."
        )
    return position, length, factor


def _sex(cell: str) -> str:
    """A blank stays blank, since a row that stands for an empty haul has no sex."""
    if label(cell) not in _SEXES and not gap_reason(label(cell)):
        raise ValueError(f"{quote(cell)} is not a sex. {_SEX_HINT}")
    return _SEXES.get(label(cell), "")


def _join(specimens: Columns, hauls: Columns) -> Any:
    """The position in `hauls` of each specimen's haul."""
    shared = [role for role in ("year", *_IDS) if role in specimens and role in hauls]

    def keys(table: Columns, roles: list[str]) -> Iterator[tuple[Any, ...]]:
        columns = (table.years(r) if r == "year" else table.labels(r) for r in roles)
        return zip(*columns, strict=True)

    # Vessel, cruise and haul come first: NMFS has renumbered its haul IDs between exports.
    roles = [role for role in shared if role != "haul_id"]
    if "haul" not in roles or (
        "haul_id" in shared and len(set(keys(hauls, roles))) < len(hauls.lines)
    ):
        roles = [role for role in shared if role in ("year", "haul_id")]
        if "haul_id" not in roles:
            raise InputError(
                f"{specimens.name} and {hauls.name} share no column that names the haul. "
                "Name it in each with 'columns.haul'."
            )
    rows = index_rows(hauls, keys(hauls, roles), f"haul (by {', '.join(roles)})")
    position = np.fromiter(map(rows.get, keys(specimens, roles), repeat(-1)), int)
    if len(unknown := np.flatnonzero(position < 0)):
        row = unknown[0]
        haul = ", ".join(f"{role} {quote(specimens.cells[role][row])}" for role in roles)
        raise InputError(
            f"{specimens.place(row)}: its haul ({haul}) is not in {hauls.name} (such rows: "
            f"{len(unknown):,}). Add the haul, or remove the rows."
        )
    return position


def _refuse_overlap(positions: list[Any], names: list[str], hauls: Columns) -> None:
    for i, earlier in enumerate(positions):
        for j in range(i + 1, len(positions)):
            if len(earlier) == len(positions[j]) and np.array_equal(earlier, positions[j]):
                raise InputError(
                    f"{names[i]} and {names[j]} have the same rows of hauls in {hauls.name}, so "
                    "their crab would count twice. Remove one."
                )


def _survey_years(files: Files, spec: AreaSwept, towed: set[int], measured: set[int]) -> list[int]:
    years = set(spec.years or measured)
    if absent := years - towed:
        raise InputError(f"{spec.hauls.file} has no haul in {span(absent)}. Change 'years'.")
    if not years:
        raise InputError("No specimen is from the hauls that 'where' leaves. Check it.")
    if empty := years - measured:
        files.warnings.append(f"No specimen is from {span(empty)}, so its estimate is zero.")
    if not spec.years and (skipped := towed - measured):
        files.warnings.append(
            f"{span(skipped)}: there are hauls but no specimens, so there is no estimate. If no "
            "crab were caught, name all the survey's years in 'years'."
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
