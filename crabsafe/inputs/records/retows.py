"""Retows, as the R package crabpack treats them.

Stations in Bristol Bay are towed again once the female red king crab have molted. For those
females the retow replaces the first tow. For all other crab it is left out.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from crabsafe.errors import InputError
from crabsafe.inputs.records.screen import Records
from crabsafe.inputs.spec.schema.samples import AreaSwept

RETOW = "17"  # NMFS's type of haul
_RED_KING_CRAB = {"69322", "921", "rkc", "red king crab", "paralithodes camtschaticus"}
_STATION = ["year", "district", "station"]


def tows_that_count(hauls: pd.DataFrame, retows_replace: bool) -> pd.Series:
    """For a sex whose retows replace the station's first tow, or else are left out."""
    retowed = hauls.groupby(_STATION)["retow"].transform("any")
    return hauls["retow"] == (retowed & retows_replace)


def settle_retows(
    hauls: Records, crab: pd.DataFrame, spec: AreaSwept, species: Collection[str]
) -> tuple[Records, pd.DataFrame]:
    """The hauls that count for the spec's sex, and their crab. species: as the files name it."""
    table, tows = hauls
    if len(others := sorted(set(tows["type"]) - {RETOW})) > 1 and not spec.hauls.where:
        table.warn_of_file(
            "which-rows",
            f"hauls of the types {', '.join(others[:9])} are all used.",
            advice=f"To choose, give 'where: {{{table.headers['haul_type']}: [3, 17]}}'.",
        )
    if not tows["retow"].any():
        return hauls, crab
    replaces = _retows_replace(hauls, spec, species)
    kept = tows_that_count(tows, replaces).to_numpy()
    if replaces and spec.sex == "all":
        of_females = _standing_for_all(tows, kept)[crab["haul"]]
        of_others = _standing_for_all(tows, ~tows["retow"].to_numpy())[crab["haul"]]
        scale = np.where(crab["sex"] == "female", of_females, of_others)
        scaled = crab.assign(crab=crab["crab"] * scale, weight=crab["weight"] * scale)
        return hauls, scaled[scale > 0]
    position = np.cumsum(kept) - 1
    crab = crab[kept[crab["haul"]]]
    left = Records(table.subset(kept.tolist()), tows[kept].reset_index(drop=True))
    return left, crab.assign(haul=position[crab["haul"]])


def _standing_for_all(hauls: pd.DataFrame, used: np.ndarray) -> np.ndarray:
    """A station's hauls are averaged, so those that count for one sex must stand for them all."""
    share_used = hauls.assign(used=used).groupby(_STATION)["used"].transform("mean")
    return np.divide(1, share_used.to_numpy(), out=np.zeros(len(used)), where=used)


def _retows_replace(hauls: Records, spec: AreaSwept, species: Collection[str]) -> bool:
    usual = "replace" if set(species) <= _RED_KING_CRAB else "leave-out"
    replaces = spec.sex != "male" and (spec.retows or usual) == "replace"
    if replaces and "station" not in hauls.table:
        raise InputError(
            f"{hauls.table.name} has retows and no column 'station'. Name it with "
            "'columns.station', or set 'retows: leave-out'."
        )
    if not spec.retows and replaces:
        finding = (
            "for females, a retow replaces the station's first tow, as for Bristol Bay red king "
            "crab."
        )
        advice = "For another stock, set 'retows: leave-out'."
        hauls.warn("assumed-setting", hauls.rows["retow"], "haul_type", finding, advice=advice)
    elif not spec.retows:
        hauls.warn("assumed-setting", hauls.rows["retow"], "haul_type", "retows are left out.")
    return replaces
