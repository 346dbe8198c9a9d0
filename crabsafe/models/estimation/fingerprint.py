"""What tells one model and its data from another."""

import hashlib
import json

from crabsafe.models.model import Model
from crabsafe.series import Grid, Lengths, Records, Series


def fingerprint(model: Model) -> str:
    """Of all that the fit depends on, which leaves out the tier and the OFL's settings."""
    settings = model.stock.settings
    spec = {key: value for key, value in settings["model"].items() if key != "starts"}
    data = [
        [x.values, x.cvs] if isinstance(x, Series) else [x.midpoints, x.shares, x.sample_sizes]
        for key, x in model.stock.data.items()
        if key.startswith("model.") and isinstance(x, Series | Lengths)
    ]
    # Saved fits hold this hash, so what goes into it must never change.
    inputs = [spec, settings["natural_mortality"], model.years[-1], data]
    tables = [
        x.rows if isinstance(x, Grid) else x.columns if isinstance(x, Records) else x.totals
        for key, x in model.stock.data.items()
        if key.startswith(("model.", "natural_mortality."))
        and (isinstance(x, Grid | Records) or (isinstance(x, Lengths) and _joined(model)))
    ]
    inputs += [tables] if tables else []
    return hashlib.sha256(json.dumps(inputs, default=str).encode()).hexdigest()


def data_digest(model: Model) -> str:
    """Of the data as they are fitted, with their weights and likelihoods."""
    rows = sorted(
        repr(
            (
                x.years,
                x.spec.likelihood,
                x.spec.emphasis,
                x.observed.round(9).tolist(),
                (x.information * x.weights).round(6).tolist(),
            )
        )
        for x in model.observations.values()
    )
    growth = [
        (model.stock.data.get(f"model.{key}"), getattr(getattr(model.spec, key), "emphasis", 0))
        for key in ("tags", "increments")
    ]
    return hashlib.sha256(
        repr((rows, growth, model.conventions.likelihood_constants)).encode()
    ).hexdigest()


def _joined(model: Model) -> bool:
    return any(data.joined for data in model.spec.data.values())
