"""Crab that are in a survey's files twice, as from two downloads that overlap."""

from collections import Counter
from itertools import combinations
from typing import Any

import numpy as np

from crabsafe.cautions import Caution
from crabsafe.errors import InputError
from crabsafe.inputs.records.specimens import Crab
from crabsafe.inputs.tables.columns import Columns
from crabsafe.seasons import span

_FEW_CRAB = 3  # of which each could have a twin by chance


def _by_haul(crab: Crab, rows: Any) -> dict[int, Counter[Any]]:
    """The crab of each haul, by sex and by length or weight."""
    found: dict[int, Counter[Any]] = {}
    sizes = np.fmax(crab.length[rows], crab.weight[rows]).tolist()
    for haul, *each in zip(crab.haul[rows].tolist(), crab.sex[rows], sizes, strict=True):
        found.setdefault(haul, Counter())[tuple(each)] += 1
    return found


def check_overlap(parts: list[Crab], names: list[str], hauls: Columns) -> None:
    """parts: the crab of each file. Files may share hauls, if they hold different crab."""
    years = np.array(hauls.years("year"))
    counts = [np.bincount(part.haul[part.factor != 0], minlength=len(years)) for part in parts]
    for i, j in combinations(range(len(parts)), 2):
        if (shared := (counts[i] > 0) & (counts[j] > 0)).any():
            one, other = (
                _by_haul(part, shared[part.haul] & (part.factor != 0))
                for part in (parts[i], parts[j])
            )
            _compare(one, other, f"{names[i]} and {names[j]}", hauls, years)
    for part, name, count in zip(parts, names, counts, strict=True):
        # One haul with an odd count clears its year, and so spares the work.
        doubtful = set(years[count > 0].tolist()) - set(years[count % 2 == 1].tolist())
        if twice := [year for year in doubtful if _all_twins(part, years[part.haul] == year)]:
            message = (
                f"every crab of {span(twice)} is there twice. If two downloads overlap, remove one."
            )
            hauls.warnings.append(Caution("counted-twice", message, where=name, years=twice))


def _all_twins(crab: Crab, rows: Any) -> bool:
    found = _by_haul(crab, rows & (crab.factor != 0))
    counts = [count for haul in found.values() for count in haul.values()]
    return len(counts) >= _FEW_CRAB and not any(count % 2 for count in counts)


def _compare(
    one: dict[int, Counter[Any]],
    other: dict[int, Counter[Any]],
    files: str,
    hauls: Columns,
    years: Any,
) -> None:
    same = [haul for haul in one if one[haul] <= other[haul] or other[haul] <= one[haul]]
    if 2 * len(same) >= len(one):
        when = span(years[same].tolist())
        raise InputError(
            f"{files} have the same crab in {len(same):,} of the hauls of {when}, "
            f"from {hauls.place(min(same))}, so those would count twice. Remove one file, or "
            "leave those hauls out of it with its own 'where'."
        )
    alike = [h for h in one if {sex for sex, _ in one[h]} & {sex for sex, _ in other[h]}]
    hauls.warn(
        "counted-twice",
        sorted(alike),
        None,
        f"{files} both have crab of one sex from this haul, and all are counted. If they are the "
        "same crab, remove them from one file.",
    )
