"""Next season's folder: the stock's files, with those of each of its parts."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from crabsafe.analyses.advance import NextSeason, next_season
from crabsafe.analyses.sources import OpenSpec
from crabsafe.assessment import Assessment
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, in_the_part
from crabsafe.inputs.files import absolute
from crabsafe.loading.folders import Copy, folder_files, part_paths, place_within
from crabsafe.loading.parts import part_path
from crabsafe.loading.spec_file import SpecFile
from crabsafe.units import Unit

_SPEC = "stock.yaml"


def next_folder(
    source: OpenSpec, result: Assessment, unit_of: Callable[[Assessment], Unit]
) -> tuple[NextSeason, Copy]:
    """Next season's spec and all its files, with those of any parts. unit_of: a history."""
    spec, scenarios = source.file, []
    for name in () if result.parts else spec.scenarios:
        with suppress(InputError):  # its data may be elsewhere, and `check` will say so
            scenarios.append(spec.load(name))
    copy, parts = folder_files(spec), source.parts()
    homes = _homes(source, parts)
    following = next_season(spec, result, scenarios, unit_of(result), _entries(spec, homes))
    for name, part in parts.items():
        with in_the_part(name):
            own, its_copy = next_folder(part.as_yaml(), result.parts[name], unit_of)
        its_copy.files[homes[name].name] = its_copy.files.pop(_SPEC)
        copy.add(its_copy, homes[name].parent)
        following = _with_part(following, own, name, homes[name])
        told = (x for x in result.parts[name].warnings if x.name == "not-recorded")
        result.warn(*(caution.changed(part=name) for caution in told if not result.unmet))
    copy.files[_SPEC] = following.text.encode()
    used = {absolute(part.file.path) for part in parts.values()}
    others = (name for name in part_paths(spec) if _path_of(spec, name) not in used)
    if left := list(others):
        finding = f"These are parts only in a scenario, and are not advanced: {', '.join(left)}."
        advice = "Advance each into the new folder, or remove its scenario."
        result.warn(Caution("not-copied", finding, advice=advice))
    return following, copy


def _path_of(spec: SpecFile, name: str) -> Path | None:
    path = part_path(spec.path.parent, name)
    return path and absolute(path)


def _homes(source: OpenSpec, parts: Mapping[str, OpenSpec]) -> dict[str, PurePosixPath]:
    """Of each part's spec in the new folder: where it is now, or else in a folder of its name.

    A part that is outside the folder needs a new one, and so do two that share a spec.
    """
    places = {name: place_within(source.file.path.parent, x.file.path) for name, x in parts.items()}
    homes = {}
    for name, place in places.items():
        if place and parts[name].file.folder:
            place = place.with_name(_SPEC) if place.parent.name else None
        is_own = place and list(places.values()).count(places[name]) == 1
        homes[name] = (
            place if place and is_own else PurePosixPath(re.sub(r"[^\w-]", "-", name), _SPEC)
        )
    return homes


def _entries(spec: SpecFile, homes: Mapping[str, PurePosixPath]) -> dict[str, Any]:
    """The new spec's `parts`. How to read a GMACS folder is now in the part's own spec."""
    entries = {}
    for name, home in homes.items():
        old = spec.document.data["parts"].get(name) or {}
        path = str(home.parent if home.name == _SPEC else home)
        kept = (
            {key: x for key, x in old.items() if key in ("scenario", "set")}
            if isinstance(old, dict)
            else {}
        )
        entries[name] = {"stock": path, **kept} if kept else path
    return entries


def _with_part(whole: NextSeason, part: NextSeason, name: str, home: PurePosixPath) -> NextSeason:
    needed = [
        replace(
            x,
            series=f"{name}.{x.series}",
            file=str(home if x.file == _SPEC else home.parent / x.file),
        )
        for x in part.needed
    ]
    return replace(
        whole,
        recorded=whole.recorded | {f"{label}, {name}": row for label, row in part.recorded.items()},
        ranges=whole.ranges + [replace(x, path=(name, *x.path)) for x in part.ranges],
        needed=whole.needed + needed,
        to_review=whole.to_review + [f"{name}.{key}" for key in part.to_review],
    )
