"""What a manager weighs a strategy by. Each is a mean over years, and then over replicates."""

from typing import Any

import numpy as np

from crabsafe.analyses.runs import Paths
from crabsafe.results.evaluations import Mean, Measures
from crabsafe.rules.control_rule import MSST_SHARE
from crabsafe.units import Weight

_ROUNDING = 1e-6  # a catch that is solved for may pass its limit by this share


def _mean(by_year: Any, kind: type = float) -> Mean:
    """by_year: by replicate and year. A year that is no number has no value, and is left out."""
    each = np.ma.masked_invalid(by_year).mean(axis=1).compressed()
    if not len(each):
        return Mean(None, None)
    se = kind(each.std(ddof=1) / np.sqrt(len(each))) if len(each) > 1 else None
    return Mean(kind(each.mean()), se)


def measures(paths: Paths) -> Measures:
    retained = paths["retained"]
    # An estimate is held against the truth only in the year in which it was made.
    fresh = np.where(paths["assessed"] > paths["failed"], 1.0, np.nan)
    overfished = paths["before"] < MSST_SHARE
    with np.errstate(all="ignore"):
        changes = np.abs(np.diff(retained)).sum(axis=1) / retained[:, 1:].sum(axis=1)
        ofl_errors = np.log(paths["estimated_ofl"] / paths["ofl"])
    return Measures(
        p_overfishing=_mean(1.0 * (paths["catch"] > paths["ofl"] * (1 + _ROUNDING))),
        p_below_msst=_mean(1.0 * (paths["status"] < MSST_SHARE)),
        p_closed=_mean(1.0 * (paths["f"] == 0)),
        p_wrong_verdict=_mean(fresh * np.abs(paths["verdict"] - overfished)),
        retained=_mean(retained, Weight),
        catch_change=_mean(changes[:, None]),
        mmb_ratio=_mean(paths["status"]),
        large_males=_mean(paths["large_males"], Weight),
        ofl_error=_mean(fresh * ofl_errors),
    )
