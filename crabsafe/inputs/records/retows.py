"""Retows, as the R package crabpack treats them.

Stations in Bristol Bay are towed again once the female red king crab have molted. For those
females the retow replaces the first tow. For all other crab it is left out.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from crabsafe.errors import InputError
from crabsafe.inputs.records.specimens import Crab
from crabsafe.inputs.spec.schema.samples import AreaSwept
from crabsafe.inputs.tables.columns import Columns

_RETOW = "17"
_RED_KING_CRAB = {"69322", "921", "rkc", "red king crab", "paralithodes camtschaticus"}


def settle_retows(
    hauls: Columns, crab: Crab, spec: AreaSwept, species: Collection[str]
) -> tuple[Columns, Crab]:
    """The hauls that count, and their crab. species: as the files of crab name it, if they do."""
    if "haul_type" not in hauls:
        return hauls, crab
    kinds = hauls.labels("haul_type")
    if len(others := sorted(set(kinds) - {_RETOW})) > 1 and not spec.hauls.where:
        hauls.warn_of_file(
            "which-rows",
            f"hauls of the types {', '.join(others[:9])} are all used. To choose, "
            f"give 'where: {{{hauls.headers['haul_type']}: [3, 17]}}'.",
        )
    retow = np.array(kinds) == _RETOW
    if not retow.any():
        return hauls, crab
    usual = "replace" if set(species) <= _RED_KING_CRAB else "leave-out"
    replaces = spec.sex != "male" and (spec.retows or usual) == "replace"
    if not spec.retows:
        hauls.warn(
            "assumed-setting",
            np.flatnonzero(retow),
            "haul_type",
            "for females, a retow replaces the station's first tow, as for Bristol Bay red king "
            "crab. For another stock, set 'retows: leave-out'."
            if replaces
            else "retows are left out.",
        )
    kept, scale = ~retow, np.ones(len(crab.haul))
    if replaces:
        if "station" not in hauls:
            raise InputError(
                f"{hauls.name} has retows and no column 'station'. Name it with 'columns.station', "
                "or set 'retows: leave-out'."
            )
        stations = list(zip(hauls.years("year"), hauls.labels("station"), strict=True))
        retowed = {station for station, again in zip(stations, retow, strict=True) if again}
        kept = retow | np.array([station not in retowed for station in stations])
        if spec.sex == "all":
            # A station's hauls are averaged, so each sex is scaled up to stand for all of them.
            towed, shares = Counter(stations), []
            for used in (kept, ~retow):
                own = Counter(s for s, counts in zip(stations, used, strict=True) if counts)
                shares.append(used * np.array([towed[s] / max(own[s], 1) for s in stations]))
            scale = np.where(crab.sex == "female", shares[0][crab.haul], shares[1][crab.haul])
            kept = np.ones_like(kept)
    scale = scale * kept[crab.haul]
    moved = replace(
        crab,
        haul=(np.cumsum(kept) - 1)[crab.haul],
        factor=np.where(scale > 0, crab.factor * scale, 0.0),
        weight=crab.weight * scale,
    )
    return hauls.subset(kept.tolist()), moved
