"""The share of males that are mature at each size, from the heights of their chelae."""

import warnings

import numpy as np
import pandas as pd

from crabsafe.errors import InputError
from crabsafe.inputs.spec.schema.prepare import MaturityStep
from crabsafe.inputs.tables.columns import label
from crabsafe.preparation.tables import REGION, Run, Tidy
from crabsafe.series import Floats

_SPECIMENS = {
    "year": ("year",),
    "district": ("district",),
    "sex": ("sex",),
    "size": ("size",),
    "shell": ("shell_condition",),
    "chela": ("chela_height",),
    "sampling_factor": ("sampling_factor",),
}
_KEY = "prepare.maturity"
_USUAL_SLOPE = 0.1  # per mm, to start the fit from
_NO_OGIVE = dict.fromkeys(("l50", "l50_se", "slope", "slope_se"), np.nan)


def maturity(run: Run, spec: MaturityStep) -> None:
    crab, edges = _males(run, spec), np.array(spec.bins.edges)
    all_from = {label(name).upper(): size for name, size in spec.all_from_in.items()}
    for name in set(all_from) - {*crab["district"], REGION.upper()}:
        run.warn("unused-setting", "maturity.all_from_in", f"no crab is from the district {name}.")
    bins, ogives = [], []
    for (year, district), own in pd.concat([crab, crab.assign(district=REGION)]).groupby(
        ["year", "district"]
    ):
        measured, total, mature = (
            np.bincount(own["bin"], weights, len(edges) - 1)
            for weights in (None, own["crab"], own["crab"] * own["mature"])
        )
        share = np.divide(mature, total, out=np.zeros(len(total)), where=total > 0)
        share[edges[1:] <= spec.none_below] = 0
        share[edges[:-1] >= all_from.get(district.upper(), spec.all_from or np.inf)] = 1
        about = {"year": year, "district": district}
        columns = {"from_length": edges[:-1], "to_length": edges[1:], "sample_size": measured}
        counts = {"immature": total - mature, "mature": mature, "share_mature": share}
        bins.append(pd.DataFrame(about | columns | counts))
        # With crab of one kind alone, the curve would be drawn by the spec's two sizes.
        both_kinds = own["mature"].any() and not own["mature"].all()
        ogive = _ogive((edges[:-1] + edges[1:]) / 2, share) if both_kinds else _NO_OGIVE
        ogives.append(about | ogive)
    table, fitted = pd.concat(bins, ignore_index=True), pd.DataFrame(ogives)
    sized = (table["to_length"] > spec.none_below) & (table["share_mature"] < 1)
    message = "in {}, a bin has no crab, and the ogive takes its share as 0."
    run.warn_of_rows("thin-sample", "maturity", table[sized & (table["sample_size"] == 0)], message)
    message = "no ogive can be fitted to the shares of {}."
    run.warn_of_rows("thin-sample", "maturity", fitted[fitted["l50"].isna()], message)
    run.tables["maturity.ogives"] = Tidy("Maturity ogives of males", fitted, ["district"], digits=5)
    run.tables["maturity.bins"] = Tidy(
        "Mature males by size", table, ["district", "from_length"], counts=["immature", "mature"]
    )


def _males(run: Run, spec: MaturityStep) -> pd.DataFrame:
    raw = run.read(spec, spec.specimens, _SPECIMENS)
    crab = pd.DataFrame(
        {
            "year": raw.years(),
            "district": [name.upper() for name in raw.labels("district", needed=True)],
            "sex": raw.coded("sex", spec.sexes, f"{_KEY}.sexes"),
            "shell": raw.coded("shell", spec.shells, f"{_KEY}.shells"),
            "size": raw.sizes(),
            "chela": raw.numbers("chela", positive=True),
            "crab": raw.numbers("sampling_factor", needed=True, positive=True),
        }
    )
    raw.check_crab(crab, "crab")
    crab = raw.drop(crab, crab["sex"] != "male", "not male")
    crab = raw.drop(crab, crab["shell"] != "used", "of another shell")
    crab = raw.drop(crab, crab["chela"].isna() | crab["size"].isna(), "no chela height or size")
    raw.warn(
        "odd-record",
        raw.marks(crab.index[crab["chela"] > crab["size"]]),
        "chela",
        "this chela is larger than its crab.",
        advice="Check both.",
    )
    bins = np.searchsorted(spec.bins.edges, crab["size"], "right") - 1
    line = spec.line.intercept + spec.line.slope * np.log(crab["size"])
    crab = crab.assign(bin=bins, mature=np.log(crab["chela"]) > line)
    crab = raw.drop(crab, (bins < 0) | (bins >= len(spec.bins.edges) - 1), "outside the bins")
    if crab.empty:
        raise InputError(f"{raw.table.name} has no male with a chela height. Check 'shells'.")
    return crab


def _ogive(size: Floats, share: Floats) -> dict[str, float]:
    """A logistic, by unweighted least squares, as NMFS fits it."""
    from scipy.optimize import OptimizeWarning, curve_fit
    from scipy.special import expit

    start = [_USUAL_SLOPE, size[np.argmax(share >= 0.5)]]
    try:
        with warnings.catch_warnings(action="error", category=OptimizeWarning):
            found, covariance = curve_fit(
                lambda x, slope, l50: expit(slope * (x - l50)), size, share, start, ftol=1e-14
            )
    except (RuntimeError, TypeError, OptimizeWarning):
        return _NO_OGIVE
    errors = np.sqrt(np.diag(covariance))
    return {"l50": found[1], "l50_se": errors[1], "slope": found[0], "slope_se": errors[0]}
